package sample

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// HeatBath samples the levels at T = 1 by Rothman's rule: it finds the energy at every level of one parameter, and draws
// a level by exp(-Energy). A parameter with no Step has 64 levels. Eight independent chains each drop 60 sweeps, in
// which they cool, and stop as those of Gibbs do. With Options.Critical it has 32 levels, and up to eight chains cool
// from T = 10 to 1 in about 100 sweeps to find the best model. Its uncertainty is then that at T = 10, where they mix better.
const HeatBath Method = "heatbath"

func init() { methods[HeatBath] = method{run: runHeatBath} }

func runHeatBath(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	if o.Critical {
		return annealToCritical(ctx, p, o, rng)
	}
	levels := levelsOf(p.Parameters, 64)
	newRun := func(r *plainRun) markovRun { return &heatBathChain{plainRun: r, levels: levels} }
	return plainPlan{runs: 8, width: 1, burnIn: 60, levels: levels, newRun: newRun}.sample(ctx, p, o, rng)
}

type heatBathChain struct {
	*plainRun
	levels           [][]float64
	energies, shares []float64
	thrifty          bool // whether most sweeps try only the levels near the present one
	sweeps           int
}

// A cold chain gives nearly all its probability to a few neighbouring levels. A thrifty sweep cuts the levels into blocks at
// a random place, and draws within the block that it is in, which leaves the same distribution unchanged.
const (
	blockLevels = 5
	wholeEvery  = 12 // sweeps, between those that try every level
)

// block returns the levels about a value, or all of them.
func (c *heatBathChain) block(levels []float64, value float64) []float64 {
	if !c.thrifty || c.sweeps%wholeEvery == 0 {
		return levels
	}
	at, _ := slices.BinarySearch(levels, value)
	first := at - c.rng.IntN(blockLevels)
	return levels[max(first, 0):min(first+blockLevels, len(levels))]
}

// draw makes a sweep.
func (c *heatBathChain) draw() []walker {
	w := &c.walkers[0]
	for i, levels := range c.levels {
		old := w.model[i]
		levels = c.block(levels, old)
		c.energies, c.shares = c.energies[:0], c.shares[:0]
		for _, level := range levels {
			energy := w.energy
			if w.model[i] = level; level != old {
				energy = c.evaluate(w.model)
			}
			c.energies = append(c.energies, energy)
		}
		least := slices.Min(c.energies)
		for _, energy := range c.energies {
			c.shares = append(c.shares, math.Exp(c.beta*(least-energy)))
		}
		chosen := pick(c.shares, c.rng)
		w.model[i], w.energy = levels[chosen], c.energies[chosen]
	}
	c.sweeps++
	return c.walkers
}

// An energy that is not a log-likelihood, such as a correlation, has no temperature of its own. Basu and Frazer (1990) take
// the one at which short runs get furthest: hotter runs stay melted, and colder ones freeze where they start.
const (
	criticalLevels = 32 // of a parameter with no Step
	trialRungs     = 11 // temperatures, two to a decade, down from the standard deviation of the prior's energies
	trialStarts    = 2
	trialSweeps    = 20
	// trialTie is the share of the whole fall in energy within which two temperatures do equally well.
	trialTie = 0.002
)

// CriticalTemperature returns T* for an energy whose scale is arbitrary, and the evaluations spent. It makes short
// heat-bath runs at constant temperatures, with the same random numbers at each, and takes the hottest whose mean energy
// ties with the least. They have 20 sweeps, or as few as one if a quarter of Options.Evaluations pays for no more.
// Divide the energy by T*, and give it to Run with Options.Critical.
func CriticalTemperature(ctx context.Context, p Problem, o Options, rng *rand.Rand) (temperature float64, evaluations int64, err error) {
	if err := p.check(); err != nil {
		return 0, 0, err
	}
	p = p.withoutNaN()
	var levels [][]float64
	for _, parameter := range p.Parameters {
		if parameter.levelCount(0) > 2*criticalLevels { // finer steps would only cost more
			parameter.Step = 0
		}
		levels = append(levels, parameter.levels(criticalLevels))
	}
	pilot := plainRun{explorer: newExplorer(p, rng)}
	starts := pilot.collect(ctx, nil, 64, 4*startTries, pilot.fromLevels(levels))
	if len(starts) == 0 {
		return 0, pilot.evaluations, cmp.Or(ctx.Err(), ErrImpossible)
	}
	var energies []float64
	for _, w := range starts {
		energies = append(energies, w.energy)
	}
	melted, std := stat.PopMeanStdDev(energies, nil)
	if !(std > 0) { // a flat energy is the same at every temperature
		return 1, pilot.evaluations, ctx.Err()
	}
	if p.Guess != nil { // as the anneal will; from the prior, the luck of the valley hides the temperature's effect
		if pilot.startNear(p.Guess, levels); pilot.walkers != nil {
			starts = pilot.walkers
		}
	}
	rung := func(k int) float64 { return std * math.Pow(10, -float64(k)/2) }
	runs, seed := make([]*heatBathChain, trialRungs*trialStarts), rng.Uint64()
	sweeps := int(min(max(o.budgetOr(math.MaxInt64)/4/int64(len(runs))/sweepCost(levels), 1), trialSweeps))
	held := make([]float64, len(runs))
	err = each(ctx, o.Workers, len(runs), func(k int) {
		start := k % trialStarts
		runs[k] = &heatBathChain{levels: levels, thrifty: true, plainRun: &plainRun{
			explorer: newExplorer(p, rand.New(rand.NewPCG(seed, uint64(start)))),
			walkers:  []walker{starts[start%len(starts)].clone()}, beta: 1 / rung(k/trialStarts),
		}}
		for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
			if energy := runs[k].draw()[0].energy; sweep >= sweeps/2 { // the first half remembers the start
				held[k] += energy / float64(sweeps-sweeps/2)
			}
		}
	})
	if err != nil {
		return 0, 0, err
	}
	var means []float64
	for same := range slices.Chunk(held, trialStarts) {
		means = append(means, vec.Mean(same))
	}
	least := slices.Min(means)
	best := slices.IndexFunc(means, func(mean float64) bool { return mean <= least+trialTie*math.Abs(melted-least) })
	return rung(max(best, 0)), pilot.evaluations + evaluationsOf(runs), nil
}

// sweepCost returns about the mean evaluations in a sweep of a thrifty heat bath.
func sweepCost(levels [][]float64) (evaluations int64) {
	for _, values := range levels {
		evaluations += int64(len(values) - 1 + (wholeEvery-1)*(min(len(values), blockLevels)-1))
	}
	return max(evaluations/wholeEvery, 1)
}

// MeltingFactor is the temperature, over T*, from which HeatBath anneals and at which it bins under Options.Critical.
const MeltingFactor = 10

const (
	criticalRuns             = 8
	criticalCooling          = 130 // sweeps
	criticalSweeps           = 200 // of a run in all, unless the parameters are so few that more cost little
	leastBudget, usualBudget = 1_000_000, 6_000_000
)

// annealToCritical is the heat bath of Nolte and Frazer (1994), for an energy in units of T*. Independent runs start
// from the guess, if there is one, and cool from 10 to 1. Their further sweeps at 10 are binned. A small budget goes to
// fewer runs, not to faster ones, and a lone run is never said to have converged.
func annealToCritical(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	levels := levelsOf(p.Parameters, criticalLevels)
	run := criticalSweeps * sweepCost(levels)
	o.Evaluations = o.budgetOr(max(min(criticalRuns*run, usualBudget), 2*run, leastBudget))
	plan := plainPlan{
		runs: int(min(max(o.Evaluations/run, 1), criticalRuns)), width: 1, burnIn: criticalCooling, levels: levels, meltedAt: MeltingFactor,
		newRun: func(r *plainRun) markovRun { return &heatBathChain{plainRun: r, levels: levels, thrifty: true} },
	}
	t, d, err := plan.sample(ctx, p, o, rng)
	d.Converged = d.Converged && plan.runs > 1
	return t, d, err
}
