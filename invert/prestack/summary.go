package prestack

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/binned"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
)

// summarised is a target whose draws go straight into a trace's summaries.
type summarised struct {
	*fatti.Target
	solver *Solver
	work   *work
}

var _ binned.Visitor = summarised{}

func (t summarised) VisitCounted(quantity int, counted *binned.Histogram) {
	n := t.solver.p.frame.Window.Samples
	t.solver.summariseDraws(t.work, quantity/n, quantity%n, counted)
}

// leastVariance is that of a logarithm below which its draws, in single precision, show no shape.
const leastVariance = 1e-6

// summariseDraws fills in one sample of a property from the counted draws of its logarithm. An extra error moves their
// distribution by its shift, and stretches it about its mean to the variance of the sum.
func (s *Solver) summariseDraws(w *work, property, t int, counted *binned.Histogram) {
	out, n := &w.trace.Properties[property], len(counted.Draws)
	for len(s.ones) < n {
		s.ones, s.exp = append(s.ones, 1), append(s.exp, 0)
	}
	vec.Exp(s.exp[:n], counted.Draws)
	sums, products := vec.LaneDot(s.exp[:n], s.ones[:n]), vec.LaneDot(s.exp[:n], s.exp[:n])
	mean := dsp.Sum(sums[:]) / float64(n)
	relative := max(0, dsp.Sum(products[:])/(mean*mean)-float64(n)) / float64(n-1) // the variance over the squared mean

	offset, stretch := 0.0, 1.0
	if shift, extra := w.widening.at(property, t); shift != 0 || extra > 0 {
		variance := math.Log1p(relative) // these two hold for a lognormal, and to second order for any shape
		centre := math.Log(mean) - variance/2
		if variance < leastVariance {
			s.p.summariseLognormal(w, property, t, centre+shift, leastVariance+extra)
			return
		}
		stretch = math.Sqrt(1 + extra/variance)
		offset = shift + centre*(1-stretch)
		lift := math.Exp(extra / 2) // the moments of independent factors multiply
		mean, relative = mean*math.Exp(shift)*lift, (1+relative)*lift*lift-1
	}
	quantile := func(fraction float64) float32 { return float32(math.Exp(offset + stretch*counted.Quantile(fraction))) }
	out.Mean[t], out.Std[t] = float32(mean), float32(mean*math.Sqrt(relative))
	out.P10[t], out.P50[t], out.P90[t] = quantile(0.1), quantile(0.5), quantile(0.9)
	lowest, width := s.p.binnings[property].at(w.first + t)
	counted.Shares(out.Marginal[t*bins:][:bins], (lowest-offset)/stretch, width/stretch)
}

// exponentiate turns logarithms into values by the vector kernel, which takes whole lanes.
func (s *Solver) exponentiate(values []float32) {
	s.padded = append(append(s.padded[:0], values...), make([]float32, (vec.Lanes-len(values)%vec.Lanes)%vec.Lanes)...)
	vec.Exp(s.padded, s.padded)
	copy(values, s.padded)
}
