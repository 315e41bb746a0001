package sample

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// The ladder of temperatures comes from cooling a population from the prior to the posterior, as in sequential Monte
// Carlo (Del Moral, Doucet and Jasra, 2006). Each stage is as much colder than the last as leaves half of the models'
// weight effective, which is also a spacing at which neighbours swap often. The stage's models shape its proposal.
// The population lives on islands that are resampled apart, so that a mode which one loses survives on another.
const (
	islands   = 4
	snapshots = 3   // of each walker in a stage
	mostRungs = 200 // the last goes straight to T = 1
	// An island is resettled from the best when its evidence lags by this much in the logarithm.
	hopelessLag = 20
)

// ladder is a population on its way down, and the rungs that it has left behind, the hottest first.
type ladder struct {
	movers   []*mover // each moves an equal share of the walkers, island after island
	visited  [islands][]walker
	evidence [islands]float64
	size     int // walkers for each mover
	steps    int // moves between snapshots

	onBasins  bool // the rungs came from descents, and there was no population
	unsettled bool // their search ran out of its budget

	rungs  []*proposal
	starts [][]walker // for each mover, a walker at each rung

	replicas []*replica
	runs     []markovRun // the same replicas
}

// ladderByCooling cools a population, and hurries if that would take more evaluations than the budget.
func ladderByCooling(ctx context.Context, movers []*mover, workers int, budget int64, rng *rand.Rand) (*ladder, error) {
	n := len(movers[0].parameters)
	l := &ladder{movers: movers, size: min(12+n/2, 32), steps: min((n+2)/3, 12), starts: make([][]walker, len(movers))}
	stages := 6 * math.Sqrt(float64(n)) // as is usual
	if share := float64(budget) / (stages * float64(len(movers)*l.size*l.steps*snapshots)); share < 1 {
		l.size, l.steps = max(2, int(float64(l.size)*math.Sqrt(share))), max(1, int(float64(l.steps)*math.Sqrt(share)))
	}
	if err := l.populate(ctx, workers); err != nil {
		return nil, err
	}
	tuned := firstTuning(n)
	for beta := 0.0; beta < 1; {
		next := l.nextBeta(beta)
		if len(l.rungs) == mostRungs-1 || evaluationsOf(movers) > budget {
			next = 1
		}
		walkers, c := l.reweigh(next-beta, rng)
		rung := newProposal(next, c, c.fitMixture(4, 3), tuned, rng)
		if err := l.explore(ctx, workers, walkers, rung); err != nil {
			return nil, err
		}
		beta, tuned, l.rungs = next, tuned.retuned(movers), append(l.rungs, rung)
	}
	return l, l.sendPilots(ctx, workers, budget/4)
}

// populate draws the first models from the prior.
func (l *ladder) populate(ctx context.Context, workers int) error {
	found := make([][]walker, len(l.movers))
	err := each(ctx, workers, len(l.movers), func(k int) {
		m := l.movers[k]
		found[k] = m.collect(ctx, nil, l.size*snapshots, startTries, m.fromPrior)
		for i := range found[k] {
			m.cube.locate(&found[k][i])
		}
	})
	all := slices.Concat(found...)
	if err != nil || len(all) == 0 {
		return cmp.Or(err, ErrImpossible)
	}
	for i := range max(len(all), islands) {
		l.visited[i%islands] = append(l.visited[i%islands], all[i%len(all)])
	}
	return nil
}

// coolingWeights returns the weights, which sum to 1, that cool walkers by a rise in beta, and the logarithm of their
// mean before that scaling.
func coolingWeights(walkers []walker, rise float64) (weights []float64, logMean float64) {
	weights = make([]float64, len(walkers))
	for i := range walkers {
		weights[i] = -rise * walkers[i].energy
	}
	top := floats.Max(weights)
	for i := range weights {
		weights[i] = math.Exp(weights[i] - top)
	}
	sum := dsp.Sum(weights)
	floats.Scale(1/sum, weights)
	return weights, top + math.Log(sum/float64(len(weights)))
}

// nextBeta finds, by bisection in the logarithm of the rise, the coldest stage that leaves half the weight effective.
func (l *ladder) nextBeta(beta float64) float64 {
	gentle := func(rise float64) bool {
		share := 0.0
		for _, walkers := range l.visited {
			weights, _ := coolingWeights(walkers, rise)
			share += 1 / floats.Dot(weights, weights) / float64(len(weights)) / islands
		}
		return share >= 0.5
	}
	low, high := max(beta/100, 1e-30), 1-beta
	if low >= high || gentle(high) {
		return 1
	}
	for high > 1.1*low {
		if middle := math.Sqrt(low * high); gentle(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return beta + low
}

// reweigh cools the visited models, and returns walkers drawn from them, island after island, and all of them as a cloud.
func (l *ladder) reweigh(rise float64, rng *rand.Rand) (walkers []walker, c cloud) {
	var weights [islands][]float64
	for i, visited := range l.visited {
		var gain float64
		weights[i], gain = coolingWeights(visited, rise)
		l.evidence[i] += gain
	}
	best := floats.MaxIdx(l.evidence[:])
	for i, visited := range l.visited {
		if l.evidence[i] < l.evidence[best]-hopelessLag {
			visited, weights[i], l.evidence[i] = l.visited[best], weights[best], l.evidence[best]
		}
		for _, k := range resample(weights[i], l.size*len(l.movers)/islands, rng) {
			walkers = append(walkers, visited[k].clone())
		}
		for k, w := range weights[i] {
			if w > 1e-3/float64(len(visited)) {
				c.points, c.weights = append(c.points, visited[k].place), append(c.weights, w)
			}
		}
	}
	floats.Scale(1/dsp.Sum(c.weights), c.weights)
	c.effective = 0.5 / floats.Dot(c.weights, c.weights) // a walker's snapshots are alike
	return walkers, c
}

// explore moves the walkers at a rung, and keeps what they visit.
func (l *ladder) explore(ctx context.Context, workers int, walkers []walker, rung *proposal) error {
	visited := make([]walker, len(walkers)*snapshots)
	for i := range l.visited {
		l.visited[i] = visited[i*len(visited)/islands : (i+1)*len(visited)/islands]
	}
	return each(ctx, workers, len(l.movers), func(k int) {
		for i := k * l.size; i < (k+1)*l.size && ctx.Err() == nil; i++ {
			for shot := range snapshots {
				for range l.steps {
					l.movers[k].step(&walkers[i], rung, true)
				}
				visited[i*snapshots+shot] = walkers[i].clone()
			}
		}
		l.starts[k] = append(l.starts[k], walkers[k*l.size])
	})
}

// A cooling population follows the weight at each temperature, and a narrow mode has next to none until the end, so it
// can be lost though it matters at T = 1. A lone chain falls into whichever basin it starts in, however narrow its
// floor. So each replica sends out such a pilot chain, and one that finds a probable mode which the proposal at T = 1 does not
// reach adds a Gaussian there. The replicas then jump to it as often as it deserves.
const (
	pilotSweeps = 80  // to settle, and half as many again to measure the mode
	pilotWeight = 0.1 // in the mixture, beside 1 for all that it had
)

// sendPilots sends out the pilot chains, if the budget pays for them.
func (l *ladder) sendPilots(ctx context.Context, workers int, budget int64) error {
	n := len(l.movers[0].parameters)
	if int64(len(l.movers)*n*pilotSweeps*3/2) > budget {
		return nil
	}
	found, modes := make([]walker, len(l.movers)), make([]gaussian, len(l.movers))
	err := each(ctx, workers, len(l.movers), func(k int) { found[k], modes[k] = l.movers[k].pilot(ctx) })
	if err != nil {
		return err
	}
	last := len(l.rungs) - 1
	cold, m := l.rungs[last], l.movers[0]
	// A walker's posterior density over the mixture's is much the same wherever the mixture fits.
	mostMass, excess := math.Inf(-1), math.Inf(-1)
	for _, starts := range l.starts {
		w := &starts[last]
		mostMass, excess = max(mostMass, m.logMass(w, cold)), max(excess, w.logPrior-w.energy-w.logFit)
	}
	for k := range found {
		w, mode := &found[k], modes[k]
		if w.place == nil || len(cold.fit) == mostParts {
			continue
		}
		m.refit(w, cold)
		if w.logPrior-w.energy+mode.logSize > mostMass-massUncertainty(n) && w.logPrior-w.energy-w.logFit > excess+3 {
			wider := *cold
			mode.weight, mode.logPeak = pilotWeight, math.Log(pilotWeight)-mode.logSize
			wider.fit, wider.weights = append(slices.Clone(cold.fit), mode), append(slices.Clone(cold.weights), pilotWeight)
			cold, l.starts[k][last] = &wider, *w
		}
	}
	l.rungs[last] = cold
	return nil
}

// pilot runs a Gibbs chain from the prior, and returns where it ends and a Gaussian for its last draws.
func (m *mover) pilot(ctx context.Context) (last walker, mode gaussian) {
	start := m.drawPossible(m.fromPrior)
	if math.IsInf(start.energy, 1) {
		return last, mode
	}
	// It is cold, with short steps, so that it stays in its basin.
	chain := newGibbsChain(&plainRun{explorer: m.explorer, walkers: []walker{start}, beta: 1, warming: true}, 0.03)
	for sweep := 0; sweep < pilotSweeps && ctx.Err() == nil; sweep++ {
		chain.draw()
	}
	c := cloud{effective: pilotSweeps / 8}
	for len(c.points) < pilotSweeps/2 && ctx.Err() == nil {
		last = chain.draw()[0].clone()
		m.cube.locate(&last)
		c.points, c.weights = append(c.points, last.place), append(c.weights, 2.0/pilotSweeps)
	}
	if ctx.Err() != nil {
		return last, mode
	}
	return last, c.fitGaussian(c.weights)
}

// logMass estimates the weight of a walker's mode, as the density there times the size of the Gaussian that holds it.
func (m *mover) logMass(w *walker, p *proposal) float64 {
	m.refit(w, p)
	shares := w.shares[:len(p.fit)]
	return w.logPrior - w.energy + p.fit[slices.Index(shares, slices.Max(shares))].logSize
}

// massUncertainty is the most by which logMass may be wrong, for n parameters.
func massUncertainty(n int) float64 { return 15 + 3*math.Sqrt(float64(n)) }
