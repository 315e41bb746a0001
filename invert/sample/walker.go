package sample

import (
	"context"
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

// consider copies a model into a walker that holds the best so far, if it is better.
func (w *walker) consider(model []float64, energy float64) {
	if energy < w.energy {
		w.model, w.energy = append(w.model[:0], model...), energy
	}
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
	e.best.consider(model, energy)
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

// collect adds possible draws to some walkers, until there are count or the explorer has spent its budget.
func (e *explorer) collect(ctx context.Context, walkers []walker, count int, budget int64, value func(parameter int) float64) []walker {
	for len(walkers) < count && e.evaluations < budget && ctx.Err() == nil {
		if w := e.drawPossible(value); !math.IsInf(w.energy, 1) {
			walkers = append(walkers, w)
		}
	}
	return walkers
}

// fromLevels returns a way to draw a parameter's value from its levels, or from its prior if there are none.
func (e *explorer) fromLevels(levels [][]float64) func(parameter int) float64 {
	if levels == nil {
		return e.fromPrior
	}
	return func(i int) float64 { return levels[i][e.rng.IntN(len(levels[i]))] }
}

// fromPrior draws a parameter's value from its prior.
func (e *explorer) fromPrior(i int) float64 { return e.parameters[i].At(e.rng.Float64()) }
