package vsp

import (
	"math"

	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// The likelihood is Gaussian, with three things integrated out.
//
//   - The downgoing wave at the first level and the upgoing wave at the last, at each frequency. Their prior is Zellner's,
//     even in the field that they make at the levels, so that integrating them out leaves the residual of least squares,
//     with two complex data fewer.
//   - The noise's variance in each of a few bands, under a prior of 1/σ. n data with the squares S then give (n/2) ln S.
//   - Where the wavelet is given, its scale instead of the two waves, and one variance.
//
// The levels barely see a zigzag from one layer to the next, so inside the bounds the prior is a random walk in slowness,
// and one in ln Zp. 1/Q and the error of the overburden's spreading have Gaussian priors.

// bandData is about the number of real data that share a noise level.
const bandData = 400

// noiseFloor is the least noise, as a share of the data's power: the theory is never right to better than 1% in amplitude.
const noiseFloor = 1e-4

// likelihood is one chain's workspace.
type likelihood struct {
	*Inversion
	parts  *cutUp
	ledger *ledger
	powers []float64 // of the weighted data, by frequency
	bands  []int     // the first frequency of each, and the end
	misfit []float64 // the weighted squares of each band
	scale  float64   // of the wavelet

	fields    [][2]complex128 // u₁ and u₂, by level and frequency
	running   []sums
	residuals []float32 // by frequency, level and part
	steps     [2][]float32
	losses    [2]float32
}

func (v *Inversion) newLikelihood() *likelihood {
	d := v.data
	l := &likelihood{
		Inversion: v, parts: v.detail.newCutUp(),
		ledger: newLedger(newColumn(v.detail.parts, d.depthsM, v.settings.Sensor, d.frequencies), v.weights, v.sensitivities, d.values),
		powers: make([]float64, d.count), fields: make([][2]complex128, len(d.values)*d.count), running: make([]sums, d.count),
		residuals: make([]float32, 2*len(d.values)*d.count),
	}
	l.steps = [2][]float32{make([]float32, len(v.detail.stepScales)), make([]float32, len(v.detail.stepScales))}
	for level, spectrum := range d.values {
		for m, value := range spectrum {
			l.powers[m] += v.weights[level] * dot(value, value)
		}
	}
	bands := 1
	if v.source == nil {
		bands = min(max(len(l.residuals)/bandData, 1), d.count)
	}
	for b := range bands + 1 {
		l.bands = append(l.bands, b*d.count/bands)
	}
	l.misfit = make([]float64, bands)
	return l
}

// freedom returns the number of real data that a band's noise has.
func (l *likelihood) freedom(band int) float64 {
	levels := len(l.weights)
	if l.source == nil {
		levels -= 2
	}
	return float64(2 * levels * (l.bands[band+1] - l.bands[band]))
}

// amplitudes returns the field that the sums and the source allow at a frequency, as its α and β.
func (l *likelihood) amplitudes(s *sums, m int) (alpha, beta complex128) {
	if l.source == nil {
		return s.fit()
	}
	return s.radiating(l.source[m])
}

// measure sets each band's misfit, and the wavelet's scale.
func (l *likelihood) measure(whole []sums) {
	for b := range l.misfit {
		var power, withData, withItself float64
		for m := l.bands[b]; m < l.bands[b+1]; m++ {
			one, other := whole[m].products(l.amplitudes(&whole[m], m))
			power, withData, withItself = power+l.powers[m], withData+one, withItself+other
		}
		if l.scale = 1; l.source != nil {
			l.scale = withData / withItself
		}
		l.misfit[b] = max(power-2*l.scale*withData+l.scale*l.scale*withItself, 0) + noiseFloor*power
	}
}

func (l *likelihood) energy(model layered.Model) (energy float64) {
	l.parts.set(model)
	l.measure(l.ledger.sumsOf(l.parts))
	for b, misfit := range l.misfit {
		energy += l.freedom(b) / 2 * math.Log(misfit) / l.crowding
	}
	for property, squares := range l.parts.steps(&l.steps) {
		energy += squares / (2 * l.stepVariances[property])
	}
	return energy + (math.Pow(l.parts.inverseQ/inverseQStd, 2)+l.parts.overburden*l.parts.overburden)/2
}

// fit passes visit the modelled field at each level and frequency.
func (l *likelihood) fit(model layered.Model, visit func(level, m int, field complex128)) {
	k := l.ledger
	l.parts.set(model)
	k.set(l.parts)
	l.measure(k.descend(l.running, l.fields))
	for m := range l.running {
		alpha, beta := l.amplitudes(&l.running[m], m)
		for level := range l.weights {
			u := l.fields[level*k.count+m]
			visit(level, m, times(alpha*u[0]+beta*u[1], l.scale))
		}
	}
}

// leastSquares gives the samplers the residuals behind the energy.
func (l *likelihood) leastSquares(model layered.Model) (squares sample.Squares) {
	levels := len(l.weights)
	l.fit(model, func(level, m int, field complex128) {
		residual, at := times(field-l.data.values[level][m], math.Sqrt(l.weights[level])), 2*(m*levels+level)
		l.residuals[at], l.residuals[at+1] = float32(real(residual)), float32(imag(residual))
	})
	for b, misfit := range l.misfit {
		squares = append(squares, sample.Term{Residuals: l.residuals[2*levels*l.bands[b] : 2*levels*l.bands[b+1]], Variance: l.crowding * misfit / l.freedom(b)})
	}
	l.parts.steps(&l.steps)
	for property, steps := range l.steps {
		squares = append(squares, sample.Term{Residuals: steps, Variance: l.stepVariances[property]})
	}
	l.losses = [2]float32{float32(l.parts.inverseQ / inverseQStd), float32(l.parts.overburden)}
	return append(squares, sample.Term{Residuals: l.losses[:], Variance: 1})
}
