package sample

import (
	"math"
	"math/rand/v2"
	"slices"
)

// walker is a model and its energy. For tempering it also has a place in the unit cube, where proposals are made.
type walker struct {
	model  []float64
	energy float64

	place    []float64
	logPrior float64   // the prior's density in the cube
	under    *proposal // the one for which the next two hold, or nil
	logFit   float64   // the mixture's density
	shares   [mostParts]float64
}

func (w *walker) clone() walker {
	c := *w
	c.model, c.place = slices.Clone(w.model), slices.Clone(w.place)
	return c
}

// explorer is what one chain needs to itself: an energy, a random stream, and a record of what it has computed.
type explorer struct {
	parameters  []Parameter
	energy      Energy
	rng         *rand.Rand
	evaluations int64
	best        walker
}

func newExplorer(p Problem, rng *rand.Rand) *explorer {
	return &explorer{parameters: p.Parameters, energy: p.NewEnergy(), rng: branch(rng), best: walker{energy: math.Inf(1)}}
}

func (e *explorer) record() *explorer { return e }

func (e *explorer) evaluate(model []float64) float64 { return e.note(model, e.energy(model)) }

// note counts an evaluation, and returns its energy.
func (e *explorer) note(model []float64, energy float64) float64 {
	e.evaluations++
	if energy < e.best.energy {
		e.best.model, e.best.energy = append(e.best.model[:0], model...), energy
	}
	return energy
}

// accepts is Metropolis's rule, for the logarithm of the ratio of probabilities. It refuses NaN.
func (e *explorer) accepts(logRatio float64) bool {
	return logRatio >= 0 || e.rng.ExpFloat64() > -logRatio
}

// startTries is the number of draws from the prior in which a walker must find a possible model.
const startTries = 2000

// drawPossible draws models until one has a finite energy, or gives up and returns one that has not.
func (e *explorer) drawPossible(value func(parameter int) float64) walker {
	w := walker{model: make([]float64, len(e.parameters)), energy: math.Inf(1)}
	for try := 0; try < startTries && math.IsInf(w.energy, 1); try++ {
		for i := range w.model {
			w.model[i] = value(i)
		}
		w.energy = e.evaluate(w.model)
	}
	return w
}

// fromPrior draws a parameter's value from its prior.
func (e *explorer) fromPrior(i int) float64 { return e.parameters[i].At(e.rng.Float64()) }
