package prestack

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// prepareResidual declares the residual's variables, and warns before any gather is inverted if the residual will be
// most of the seismic. The misfit cannot tell that, since the noise is fitted to the same residual.
func (p *Problem) prepareResidual(l *posterior.Layout) {
	l.TraceExtras = append(l.TraceExtras, residual.Variables(p.timeDim())...)
	byLogs, ratio := residual.ExplainedByLogs(l), p.tie.SignalToNoise
	switch signal := ratio / (1 + ratio); {
	case p.settings.Wavelet != nil && p.tie.Gain > 2: // the tie warns that the wavelet is too weak, which is the cause
	case byLogs < residual.LittleExplained:
		outcome := "the result will be mostly the low-frequency model"
		if p.tie.Noise != nil && p.noise.Variance() < p.tie.Noise.Variance()/2 {
			outcome = "the result will follow seismic that the wells do not bear out"
		}
		p.notices.Add(notice.Warn(notice.Unexplained, "the wells' logs explain only {explained_percent:.0f}% of the seismic's energy, so {}", 100*byLogs, outcome).
			Advise("look at the ties with seisbayes tie, or choose a ‹window› where they hold"))
	case math.IsNaN(byLogs) && signal > 0 && signal < residual.LittleExplained:
		p.notices.Add(notice.Warn(notice.Unexplained, "only {explained_percent:.0f}% of the seismic's energy is taken for signal, so the result will be mostly the low-frequency model", 100*signal).
			Advise("choose a ‹window› with stronger reflections, or check ‹noise›"))
	}
}

// measureResidual records how far the best model's synthetic lies from the data.
func (p *Problem) measureResidual(w *work, best []float64) {
	left := p.model.Predict(best)
	for a, synthetic := range left {
		floats.SubTo(synthetic, w.data[a], synthetic)
	}
	gain := func(t int) float64 { return p.noise.GainAt(p.frame.Output.TimeMs(w.first + t)) }
	residual.Store(p.layout, w.trace, w.data, left, residual.Noise{Across: p.noise.Across, Gain: gain})
}

// residualNames are the residual's variables that run down the window.
var residualNames = []string{residual.Size, residual.Signed}
