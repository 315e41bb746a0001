package sample

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// GA is the genetic algorithm of Stoffa and Sen (1991), on each parameter's levels (256 where it has no Step) in Gray's
	// code. A generation of 50 models, or two for each parameter if that is more, is selected in proportion to
	// exp(-energy / T), where T is the population's spread of energy but at least 1. Pairs cross each parameter's bits with
	// a probability of 0.6, and about one parameter of each child mutates. A child that is worse than a model drawn from
	// the last generation gives way to it with a probability of 0.9. The run stops when 200 generations gain under 0.01.
	// Its uncertainty is that of the distinct models met, weighted by their probability. Options.Genetic gives it other operators.
	GA Method = "ga"
	// MGA repeats GA: 20 short runs, and then longer ones until two halves of the runs agree. Each distinct model counts
	// once among all the runs, so the result tends to that of enumeration.
	MGA Method = "mga"
)

func init() { methods[GA], methods[MGA] = once(evolveUntilSettled), repeated(evolveFor) }

const (
	geneLevels, leastPopulation             = 256, 50
	crossoverProbability, updateProbability = 0.6, 0.9
	patientGenerations                      = 200
	geneticBudget                           = 50_000  // evaluations for each parameter
	mostMemorised                           = 1 << 16 // energies that a run keeps, so as not to compute them again
)

// individual is a model as a level for each parameter.
type individual struct {
	genes  []int
	energy float64
}

// population is one run of the genetic algorithm. Each of its operators is a method of its own.
type population struct {
	*searcher
	levels            [][]float64
	parents, children []individual
	model, shares     []float64
	memory            map[uint64]float64
}

// newPopulation draws the first generation from the prior.
func newPopulation(s *searcher, size int) *population {
	n := len(s.parameters)
	size += size % 2
	p := &population{searcher: s, model: make([]float64, n), shares: make([]float64, size), memory: map[uint64]float64{}}
	p.levels = levelsOf(s.parameters, geneLevels)
	for range size {
		genes := make([]int, n)
		for i := range genes {
			genes[i] = p.rng.IntN(len(p.levels[i]))
		}
		p.parents, p.children = append(p.parents, individual{genes, p.energyOf(genes)}), append(p.children, individual{genes: make([]int, n)})
	}
	return p
}

// populationFor returns the size of a generation, which a small effort cuts so as to leave ten of them.
func populationFor(parameters int, effort int64) int {
	return int(max(min(int64(max(leastPopulation, 2*parameters)), effort/10), 2))
}

// evolveFor breeds as many children as the effort allows, counting those that were met before.
func evolveFor(ctx context.Context, s *searcher, effort int64) {
	p := newPopulation(s, populationFor(len(s.parameters), effort))
	for generation := int64(1); generation < effort/int64(len(p.parents)) && ctx.Err() == nil; generation++ {
		p.breed()
	}
}

// evolveUntilSettled runs GA with the operators that the options ask for.
func evolveUntilSettled(ctx context.Context, s *searcher, o Options) (settled bool) {
	if o.Genetic.Stretched {
		return newBreeder(s, o).evolve(ctx, o.Genetic.Rounds)
	}
	budget := o.budgetOr(geneticBudget * int64(len(s.parameters)))
	p := newPopulation(s, populationFor(len(s.parameters), budget))
	mark, idle := s.best.energy, 0
	for ; idle < patientGenerations && s.evaluations < budget && ctx.Err() == nil; idle++ {
		if p.breed(); s.best.energy < mark-settledGain {
			mark, idle = s.best.energy, -1
		}
	}
	return idle == patientGenerations
}

// energyOf decodes a model, and computes its energy unless the run remembers it.
func (p *population) energyOf(genes []int) float64 {
	key := p.decode(p.model, genes)
	energy, known := p.memory[key]
	if !known {
		energy = p.visit(p.model)
		p.memorise(key, energy)
	}
	return energy
}

// decode sets the values of some genes, and returns their fingerprint.
func (p *population) decode(values []float64, genes []int) uint64 {
	for i, level := range genes {
		values[i] = p.levels[i][level]
	}
	return fingerprint(values)
}

func (p *population) memorise(key uint64, energy float64) {
	if len(p.memory) == mostMemorised {
		clear(p.memory)
	}
	p.memory[key] = energy
}

// breed replaces the generation by the next.
func (p *population) breed() {
	p.selectParents(max(p.spread(), 1))
	p.vary()
	for k, child := range p.children {
		p.children[k].energy = p.energyOf(child.genes)
	}
	p.update()
	p.parents, p.children = p.children, p.parents
}

// vary crosses the children in pairs, and mutates them.
func (p *population) vary() {
	for pair := range slices.Chunk(p.children, 2) {
		p.cross(pair[0].genes, pair[1].genes)
	}
	for _, child := range p.children {
		p.mutate(child.genes)
	}
}

// spread is the median of the finite energies less the least. At that temperature the best model is chosen e times as
// often as a middling one, whatever their scale. It falls as the population gathers.
func (p *population) spread() float64 {
	energies := p.shares[:0]
	for _, parent := range p.parents {
		if !math.IsInf(parent.energy, 1) {
			energies = append(energies, parent.energy)
		}
	}
	if slices.Sort(energies); len(energies) == 0 {
		return 1
	}
	return energies[len(energies)/2] - energies[0]
}

// stretch sets the parents' shares of the next generation in proportion to exp(-energy / temperature).
func (p *population) stretch(temperature float64) {
	for k, parent := range p.parents {
		p.shares[k] = parent.energy
	}
	least := floats.Min(p.shares)
	for k, energy := range p.shares {
		if p.shares[k] = 1; energy > least { // all are equal where none is possible
			p.shares[k] = math.Exp((least - energy) / temperature)
		}
	}
}

// selectParents fills the children with copies of parents, drawn by their shares.
func (p *population) selectParents(temperature float64) {
	p.stretch(temperature)
	for _, child := range p.children {
		copy(child.genes, p.parents[pick(p.shares, p.rng)].genes)
	}
}

// In Gray's code, neighbouring levels differ by one bit.
func grayCode(level int) int { return level ^ level>>1 }

func grayLevel(code int) (level int) {
	for ; code > 0; code >>= 1 {
		level ^= code
	}
	return level
}

// geneBits returns the length of a parameter's code.
func (p *population) geneBits(i int) int { return max(bits.Len(uint(len(p.levels[i])-1)), 1) }

// cross exchanges, in each parameter that it takes, the bits to the right of a random place. Where either code would be
// beyond the last level, it exchanges the whole parameter.
func (p *population) cross(a, b []int) {
	for i := range a {
		if a[i] == b[i] || p.rng.Float64() >= crossoverProbability {
			continue
		}
		codeA, codeB := grayCode(a[i]), grayCode(b[i])
		differing := (codeA ^ codeB) & (2<<p.rng.IntN(p.geneBits(i)) - 1)
		if newA, newB := grayLevel(codeA^differing), grayLevel(codeB^differing); max(newA, newB) < len(p.levels[i]) {
			a[i], b[i] = newA, newB
		} else {
			a[i], b[i] = b[i], a[i]
		}
	}
}

// mutate changes one parameter on average, by flipping a bit unless the new code is beyond the last level. One mutation in
// four draws the level afresh instead, since a population that has gathered reaches few other valleys by single bits.
func (p *population) mutate(genes []int) {
	for i := range genes {
		if p.rng.IntN(max(len(genes), 2)) > 0 {
			continue
		}
		if p.rng.IntN(4) == 0 {
			genes[i] = p.rng.IntN(len(p.levels[i]))
		} else if level := grayLevel(grayCode(genes[i]) ^ 1<<p.rng.IntN(p.geneBits(i))); level < len(p.levels[i]) {
			genes[i] = level
		}
	}
}

// update compares each child with a parent drawn at random and used once, which takes its place with updateProbability if
// it is better.
func (p *population) update() {
	p.rng.Shuffle(len(p.parents), func(j, k int) { p.parents[j], p.parents[k] = p.parents[k], p.parents[j] })
	for k, parent := range p.parents {
		if parent.energy < p.children[k].energy && p.rng.Float64() < updateProbability {
			p.parents[k], p.children[k] = p.children[k], parent
		}
	}
}
