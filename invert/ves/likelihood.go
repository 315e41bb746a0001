package ves

import (
	"math"

	"github.com/seisbayes/seisbayes/invert/layered"
)

// likelihood compares models with one sounding, on one goroutine.
type likelihood struct {
	Sounding
	forward   *Forward
	readings  []int // those that are not missing
	predicted []float64
}

func newLikelihood(s Sounding, f *Forward) *likelihood {
	return &likelihood{s, f.Clone(), s.live(), make([]float64, len(s.Spacing))}
}

// squares predicts the readings and sums their squared residuals: over the std where there is one, and otherwise of the
// logarithms.
func (l *likelihood) squares(m layered.Model) (sum float64) {
	l.forward.Predict(l.predicted, m[0], m[1])
	for _, i := range l.readings {
		var residual float64
		if l.Std == nil {
			residual = math.Log(l.predicted[i] / l.Rhoa[i])
		} else {
			residual = (l.predicted[i] - l.Rhoa[i]) / l.Std[i]
		}
		sum += residual * residual
	}
	return sum
}

// An unknown variance σ² of ln ρa has a scaled inverse χ² prior, worth one reading that is off by priorNoise. That
// says little, but keeps the posterior proper where a model fits exactly.
const priorNoise = 0.01

// energy is Gaussian for a known std. Otherwise σ is integrated out, which leaves Student's form.
func (l *likelihood) energy(m layered.Model) float64 {
	if l.Std != nil {
		return l.squares(m) / 2
	}
	return float64(len(l.readings)+1) / 2 * math.Log(l.squares(m)+priorNoise*priorNoise)
}

// variance returns the mean of σ² given a model's squares.
func (l *likelihood) variance(squares float64) float64 {
	return (squares + priorNoise*priorNoise) / float64(len(l.readings)-1)
}
