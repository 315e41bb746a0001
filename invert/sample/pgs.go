package sample

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// PGS is Sen and Stoffa's parallel Gibbs sampler: a genetic algorithm on the levels with no selection, whose children
// replace their parents by Metropolis's rule at T = 1. As printed it lacks detailed balance. Here crossover and mutation
// are each their own reverse, and two children are accepted or refused together, so every member samples the posterior.
//
// A parameter with no Step has 256 levels. There are ten independent populations, as in the paper, of 10 models where it
// has 50, since every member has to burn in. A pair crosses with the paper's probability of 0.5, and mutates otherwise.
// Each population drops 100 generations for each parameter, in which it cools, and they stop as the chains of Gibbs do.
const PGS Method = "pgs"

func init() { methods[PGS] = method{run: runPGS} }

func runPGS(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	n, levels := len(p.Parameters), levelsOf(p.Parameters, 256)
	newRun := func(r *plainRun) markovRun {
		return &pgsPopulation{plainRun: r, levels: levels, children: [2][]float64{make([]float64, n), make([]float64, n)}}
	}
	return plainPlan{runs: 10, width: 10, burnIn: 100, levels: levels, newRun: newRun}.sample(ctx, p, o, rng)
}

type pgsPopulation struct {
	*plainRun
	levels   [][]float64
	children [2][]float64
}

// draw breeds a generation for each parameter.
func (g *pgsPopulation) draw() []walker {
	for range g.levels {
		for pair := range slices.Chunk(g.rng.Perm(len(g.walkers)), 2) {
			a, b := &g.walkers[pair[0]], &g.walkers[pair[1]]
			if g.rng.IntN(2) == 0 {
				g.cross(a, b)
			} else {
				g.mutate(a)
				g.mutate(b)
			}
		}
	}
	return g.walkers
}

// cross exchanges a random set of parameters between two models.
func (g *pgsPopulation) cross(a, b *walker) {
	first, second := g.children[0], g.children[1]
	for i := range first {
		if first[i], second[i] = a.model[i], b.model[i]; g.rng.IntN(2) == 0 {
			first[i], second[i] = second[i], first[i]
		}
	}
	if slices.Equal(first, a.model) || slices.Equal(first, b.model) {
		return // the children are their parents
	}
	one, other := g.evaluate(first), g.evaluate(second)
	if g.accepts(g.beta * (a.energy + b.energy - one - other)) {
		a.energy, b.energy = one, other
		copy(a.model, first)
		copy(b.model, second)
	}
}

// mutate shifts one parameter, or two, up or down by some levels: mostly by few, but at times across the range.
func (g *pgsPopulation) mutate(w *walker) {
	child := g.children[0]
	copy(child, w.model)
	for range 1 + g.rng.IntN(2) {
		i := g.rng.IntN(len(child))
		levels := g.levels[i]
		level, _ := slices.BinarySearch(levels, child[i])
		level += (2*g.rng.IntN(2) - 1) * int(math.Pow(float64(len(levels)), g.rng.Float64()*g.rng.Float64()))
		if level < 0 || level >= len(levels) {
			return
		}
		child[i] = levels[level]
	}
	if energy := g.evaluate(child); g.accepts(g.beta * (w.energy - energy)) {
		w.energy = energy
		copy(w.model, child)
	}
}
