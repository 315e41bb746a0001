package prestack

import (
	"math"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

// measureResidual records how far the best model's synthetic lies from the data, in units of the noise.
func (p *Problem) measureResidual(w *work, best []float64) {
	squares, live := make([]float64, p.frame.Window.Samples), make([]float64, p.frame.Window.Samples)
	for a, synthetic := range p.model.Predict(best) {
		for t, observed := range w.data[a] {
			if residual := observed - synthetic[t]; !math.IsNaN(observed) {
				squares[t] += residual * residual / p.noise.Across[a][a]
				live[t]++
			}
		}
	}
	var total, count float64
	sizes := posterior.Values[float32](p.layout, w.trace, residualName)
	for t := range squares {
		squares[t] /= math.Pow(p.noise.GainAt(p.frame.Output.TimeMs(w.first+t)), 2)
		sizes[t] = float32(math.Sqrt(squares[t] / live[t]))
		total, count = total+squares[t], count+live[t]
	}
	w.trace.Misfit = math.Sqrt(total / count)
}

const residualName = "residual"
