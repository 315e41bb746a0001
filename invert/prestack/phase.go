package prestack

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

// carryPhase adds the uncertainty of the wavelet's phase to every posterior. If the true wavelet is the one in use rotated
// by δ, then what the data add to the prior, u, comes out rotated by δ too, and the truth is u cos δ + H(u) sin δ, with H
// the Hilbert transform. A Gaussian prior is the same under any rotation, so a gather says nothing of δ, and its
// distribution stays the tie's.
func (p *Problem) carryPhase() {
	turns := p.tie.Phase
	if turns[0] == 1 {
		return
	}
	var cos, sin, cosCos, sinSin, cosSin float64 // means over δ
	for k, probability := range turns {
		s, c := math.Sincos(float64(k*tie.TurnDeg) * math.Pi / 180)
		cos, sin, cosCos, sinSin, cosSin = cos+probability*c, sin+probability*s, cosCos+probability*c*c, sinSin+probability*s*s, cosSin+probability*c*s
	}
	const reachMs = 400 // a period of the lowest frequency that seismic holds
	hilbert := make([]float64, 2*int(reachMs/p.frame.Window.IntervalMs)+1)
	for i := range hilbert {
		if lag := i - len(hilbert)/2; lag%2 != 0 {
			hilbert[i] = 2 / (math.Pi * float64(lag)) * dsp.Tukey(i, len(hilbert), 0.25)
		}
	}
	cumulative := floats.CumSum(make([]float64, len(turns)), turns[:])
	p.extraErrors = append(p.extraErrors, func(w *work) (e extraError) {
		var updates, quadratures [][]float64
		added, pad := floats.SubTo(make([]float64, len(w.mean)), w.mean, w.priorMean), p.model.Pad()
		for _, q := range p.properties {
			padded := q.Logarithm(added, 0)
			u := padded[pad : len(padded)-pad]
			h, shift, variance := make([]float64, len(u)), make([]float64, len(u)), make([]float64, len(u))
			dsp.Convolve(h, padded, hilbert, pad+len(hilbert)/2)
			for t := range u {
				mean := cos*u[t] + sin*h[t]
				shift[t], variance[t] = mean-u[t], max(0, cosCos*u[t]*u[t]+2*cosSin*u[t]*h[t]+sinSin*h[t]*h[t]-mean*mean)
			}
			updates, quadratures, e.shift, e.variance = append(updates, u), append(quadratures, h), append(e.shift, shift), append(e.variance, variance)
		}
		// The whole survey has one wavelet, so a realization takes the same δ at every gather. Steps of the golden ratio
		// spread any number of them evenly.
		fraction := 0.5
		e.draw = func(*rand.Rand) (errors [][]float64) {
			s, c := math.Sincos(float64(sort.SearchFloat64s(cumulative, fraction)*tie.TurnDeg) * math.Pi / 180)
			_, fraction = math.Modf(fraction + math.Phi)
			for i, u := range updates {
				series := floats.ScaleTo(make([]float64, len(u)), c-cos, u)
				errors = append(errors, floats.AddScaledTo(series, series, s-sin, quadratures[i]))
			}
			return errors
		}
		return e
	})
}
