package sample

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert/internal/anneal"
)

// GAIS is greedy annealed importance sampling: GIS from the best model of each of 100 short runs of VFSA, which start at
// temperatures between 1 and 100. VFSA's distribution is unknown, so the weights are normalised within each run and the
// runs count equally, but for those left in a valley of negligible probability. Its uncertainty is too narrow where the runs
// converge, and too wide along a valley so thin that they do not.
const GAIS Method = "gais"

func init() { methods[GAIS] = method{approximate: true, run: runGAIS} }

const (
	gaisRuns    = 100
	gaisHottest = 100
	gaisLevels  = 256 // greedy steps across the prior of a parameter that has no Step
)

// runGAIS has converged if a quarter of its runs end in the best valley, or in ones as deep.
func runGAIS(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	n := int64(len(p.Parameters))
	runs, effort := int64(gaisRuns), firstEffort*n
	if o.Evaluations > 0 {
		annealing := o.Evaluations - o.Evaluations/4
		runs = min(max(annealing/effort, fewestRuns), gaisRuns)
		effort = max(annealing/runs, 1)
	}
	explorers, blocks := make([]*explorer, runs), make([][]greedyModel, runs)
	for i := range explorers {
		explorers[i] = newExplorer(p, rng)
	}
	err := parallel.Each(ctx, o.Workers, len(explorers), func(i int) error {
		e := explorers[i]
		cooling := anneal.Options{Temperature: 1 + (gaisHottest-1)*e.rng.Float64(), Steps: veryFast.steps(coolingStep)}
		if err := veryFast.drive(ctx, e, cooling, effort, e.evaluate); err != nil || math.IsInf(e.best.energy, 1) {
			return err
		}
		l := newLattice(p.Parameters, e.evaluate, gaisLevels)
		for j, value := range e.best.model {
			l.origin[j] = p.Parameters[j].Fraction(value)
		}
		blocks[i] = l.climb()
		return nil
	})
	d, total := Diagnosis{RHat: math.NaN(), ESS: math.NaN(), Evaluations: evaluationsOf(explorers)}, newTally(p.Parameters, o, rng)
	if err != nil {
		return nil, d, err
	}
	for _, e := range explorers {
		total.consider(e.best.model, e.best.energy)
	}
	var counted int64
	for i, block := range blocks {
		if len(block) > 0 && explorers[i].best.energy < total.bestEnergy+negligible+float64(n) {
			total.addBlock(block, -logWeightOf(block))
			counted++
		}
	}
	d.Converged = 4*counted >= runs
	return total, d, nil
}
