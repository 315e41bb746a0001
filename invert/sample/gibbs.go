package sample

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Gibbs is Sen and Stoffa's Gibbs sampler: Metropolis's rule at T = 1 on continuous values, one parameter at a time.
// Eight independent chains each drop 300 sweeps, in which they cool and tune each parameter's step. They stop when
// R-hat and ESS meet the options and two halves of the chains agree in their marginals, means and covariance, or after
// four million evaluations.
const Gibbs Method = "gibbs"

func init() { methods[Gibbs] = method{run: runGibbs} }

func runGibbs(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	newRun := func(r *plainRun) markovRun { return newGibbsChain(r, 0.2) }
	return plainPlan{runs: 8, width: 1, burnIn: 300, newRun: newRun}.sample(ctx, p, o, rng)
}

type gibbsChain struct {
	*plainRun
	steps []float64 // as fractions of each parameter's prior
}

func newGibbsChain(r *plainRun, step float64) *gibbsChain {
	return &gibbsChain{plainRun: r, steps: slices.Repeat([]float64{step}, len(r.parameters))}
}

// draw makes a sweep.
func (c *gibbsChain) draw() []walker {
	w := &c.walkers[0]
	for i, p := range c.parameters {
		old, accepted := w.model[i], 0.0
		if fraction := p.Fraction(old) + c.steps[i]*c.rng.NormFloat64(); fraction >= 0 && fraction <= 1 {
			w.model[i] = p.At(fraction)
			if energy := c.evaluate(w.model); c.accepts(c.beta * (w.energy - energy)) {
				w.energy, accepted = energy, 1
			} else {
				w.model[i] = old
			}
		}
		if c.warming { // toward the best acceptance in one dimension
			c.steps[i] *= math.Exp(0.3 * (accepted - 0.44))
		}
	}
	return c.walkers
}
