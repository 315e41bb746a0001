package sample

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// Genetic steers GA.
type Genetic struct {
	// Stretched takes the operators of Nolte and Frazer (1994), which suit many parameters that trade off against each
	// other. Selection is by deterministic remainders of exp(-energy / T), where T cools, and a child competes with its own
	// parent. Then come rounds in which the genes are distances along the eigenvectors of the Hessian at the best model,
	// until those gain nothing. A parameter keeps to its Step, and one with none is continuous in the rounds.
	Stretched bool
	// Rounds is the most reparameterisations; 0 leaves it to the method, and a negative number allows none.
	Rounds int
}

// The schedule has the shape of the thesis's figure 2.4. Its temperatures are in units of the population's spread of
// energy, since an energy's scale is arbitrary.
const (
	coolingGenerations, roundGenerations = 300, 50
	hotStretch, coldStretch              = 3, 0.5
	hotUntil, coldFrom                   = 40.0 / 300, 240.0 / 300 // shares of the first run, whose cold end has the update rule
)

const (
	stretchedBudget = 10_000 // evaluations for each parameter
	// A round is idle if it gains under idleGain, and under idleShare of all that was gained since the first generation.
	idleGain, idleShare, patientRounds = 0.5, 1e-4, 3
	// lanes is the number of energies among which a generation is dealt. It is fixed, because an energy that keeps a
	// workspace may round differently after different models.
	lanes = 8
)

// breeder is a population with what Nolte and Frazer's operators need besides.
type breeder struct {
	*population
	workers  int
	budget   int64
	energies []Energy // by lane
	mover    *mover   // for the cube and the residuals' slopes
	frame    *frame   // nil while the genes are the parameters themselves
	origins  []int    // each child's parent
	trials   []trial
}

// trial is a model whose energy is to be computed.
type trial struct {
	walker
	coordinates []float64 // the values of its genes
	penalty     float64
	of          *individual
}

func newBreeder(s *searcher, o Options) *breeder {
	p, n := s.problem, len(s.parameters)
	b := &breeder{workers: o.Workers, budget: o.budgetOr(stretchedBudget * int64(n)), mover: newMover(p, s.rng)}
	b.population = newPopulation(s, populationFor(n/2, b.budget)) // one model for each parameter does as well as two, at half the cost
	for range lanes {
		b.energies = append(b.energies, p.NewEnergy())
	}
	for range b.parents {
		b.trials = append(b.trials, trial{model: make([]float64, n), place: make([]float64, n), coordinates: make([]float64, n)})
	}
	return b
}

// evolve follows the thesis's figure 2.12. The first run has at most half of the budget.
func (b *breeder) evolve(ctx context.Context, rounds int) (settled bool) {
	generations := int(min(coolingGenerations, b.budget/2/int64(len(b.parents))))
	first := b.best.energy // the least energy of the first generation that had a possible model
	for g := 0; g < generations && ctx.Err() == nil; g++ {
		progress := float64(g) / float64(generations)
		b.breedStretched(ctx, stretchAt(progress), progress >= coldFrom)
		if math.IsInf(first, 1) {
			first = b.best.energy
		}
	}
	if math.IsInf(b.best.energy, 1) {
		return false
	}
	// reach is the energy that a round may hope to gain, and sets its search intervals. It follows the last round's gain.
	reach, idle := max((first-b.best.energy)/10, b.spread()), 0
	for round := 0; idle < patientRounds && (rounds == 0 || round < rounds); round++ {
		if ctx.Err() != nil || b.evaluations+b.hessianCost()+int64(2*len(b.parents)) > b.budget {
			return false
		}
		mark := b.best.energy
		b.reparameterise(ctx, reach)
		for g := 0; g < roundGenerations && b.evaluations+int64(len(b.parents)) <= b.budget && ctx.Err() == nil; g++ {
			b.breedStretched(ctx, coldStretch, true)
		}
		gain := mark - b.best.energy
		if idle++; gain > min(idleGain, idleShare*(first-b.best.energy)) {
			idle = 0
		}
		reach = max(gain, reach/4)
	}
	return idle == patientRounds
}

// stretchAt is the cooling schedule, over a run's progress from 0 to 1.
func stretchAt(progress float64) float64 {
	return hotStretch + (coldStretch-hotStretch)*min(max((progress-hotUntil)/(coldFrom-hotUntil), 0), 1)
}

// breedStretched replaces the generation by the next, at a temperature of stretch times its spread of energy.
func (b *breeder) breedStretched(ctx context.Context, stretch float64, update bool) {
	temperature := stretch * b.spread()
	b.stretch(temperature)
	b.origins = byRemainders(b.origins[:0], b.shares)
	b.rng.Shuffle(len(b.origins), func(j, k int) { b.origins[j], b.origins[k] = b.origins[k], b.origins[j] })
	for k, origin := range b.origins {
		copy(b.children[k].genes, b.parents[origin].genes)
	}
	b.vary()
	b.assess(ctx, b.children)
	if update {
		b.updateFromOwnParents(temperature)
	}
	b.parents, b.children = b.children, b.parents
}

// byRemainders is deterministic remainder selection (the thesis's equation 6). Each model is listed as many whole times as
// its share of the population allows, and the places left go to the largest remainders. The shares are overwritten.
func byRemainders(chosen []int, shares []float64) []int {
	scale, order := float64(len(shares))/vec.Sum(shares), make([]int, len(shares))
	for k, share := range shares {
		copies, remainder := math.Modf(scale * share)
		for range int(copies) {
			chosen = append(chosen, k)
		}
		order[k], shares[k] = k, remainder
	}
	slices.SortStableFunc(order, func(j, k int) int { return cmp.Compare(shares[k], shares[j]) })
	return append(chosen, order[:len(shares)-len(chosen)]...)
}

// updateFromOwnParents keeps a child that is worse than its parent with the probability exp(-excess / temperature), and
// otherwise the parent (the thesis's equation 15).
func (b *breeder) updateFromOwnParents(temperature float64) {
	for k, origin := range b.origins {
		if parent, child := b.parents[origin], &b.children[k]; child.energy > parent.energy && !b.accepts((parent.energy-child.energy)/temperature) {
			copy(child.genes, parent.genes)
			child.energy = parent.energy
		}
	}
}

// inLanes deals some jobs among the lanes, which run on all the workers. It says whether all were done before ctx ended.
func (b *breeder) inLanes(ctx context.Context, jobs int, do func(job int, energy Energy)) (done bool) {
	return each(ctx, b.workers, lanes, func(lane int) {
		for job := lane; job < jobs && ctx.Err() == nil; job += lanes {
			do(job, b.energies[lane])
		}
	}) == nil
}

// assess gives a generation its energies, penalties included, and computes only those that the run does not remember.
func (b *breeder) assess(ctx context.Context, generation []individual) {
	trials := b.trials[:0]
	for k := range generation {
		t := &b.trials[len(trials)]
		energy, known := b.memory[b.decode(t.coordinates, generation[k].genes)]
		if t.of, generation[k].energy = &generation[k], energy; !known {
			trials = trials[:len(trials)+1]
		}
	}
	done := b.inLanes(ctx, len(trials), func(k int, energy Energy) {
		t := &trials[k]
		if copy(t.model, t.coordinates); b.frame != nil {
			t.penalty = b.frame.fill(&t.walker, t.coordinates)
		}
		t.energy = energy(t.model)
	})
	if !done {
		return
	}
	for _, t := range trials {
		b.admit(t.model, t.energy)
		t.of.energy = t.energy + t.penalty
		b.memorise(fingerprint(t.coordinates), t.of.energy)
	}
}
