package prestack

import (
	"math"
	"math/rand/v2"
)

// extraError is an error that the inversion of a gather does not see, and that is independent of its posterior. It is in
// the logarithm, and each field holds a series down the window for every property.
type extraError struct {
	shift    [][]float64 // its mean; nil for zero
	variance [][]float64
	draw     func(*rand.Rand) [][]float64 // returns one realization of it, less the shift
	ofPrior  bool                         // it is part of the prior, whose mean its variance raises too
}

// widening is the errors to add to one gather's posterior. They must be listed before it is summarised. The best model
// stays as it is.
type widening []extraError

// at returns the shift and the variance of all the errors at one sample of a property.
func (errs widening) at(property, t int) (shift, variance float64) {
	for i := range errs {
		e := &errs[i]
		if variance += e.variance[property][t]; e.shift != nil {
			shift += e.shift[property][t]
		}
	}
	return shift, variance
}

// inPrior returns the part of that variance which belongs to the prior.
func (errs widening) inPrior(property, t int) (variance float64) {
	for i := range errs {
		if errs[i].ofPrior {
			variance += errs[i].variance[property][t]
		}
	}
	return variance
}

// widenRealizations gives each realization its own draw of every error.
func (w *work) widenRealizations(count int) {
	for r := range count {
		for _, e := range w.widening {
			for property, series := range e.draw(w.rng) {
				realization := w.trace.Properties[property].Realizations[r*len(series):]
				for t, value := range series {
					if e.shift != nil {
						value += e.shift[property][t]
					}
					realization[t] *= float32(math.Exp(value))
				}
			}
		}
	}
}
