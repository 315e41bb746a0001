package sample

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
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
	newRun := func(r plainRun) plainSampler { return &heatBathChain{plainRun: r, levels: levels} }
	return plainPlan{runs: 8, width: 1, burnIn: 60, levels: levels, newRun: newRun}.sample(ctx, p, o, rng)
}

type heatBathChain struct {
	plainRun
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
