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

// Where the energy is a sum of squares, the modes are found by descent, which costs far less than cooling a population
// through a posterior that fills a tiny part of its bounds. Descents start from the prior, and then from the best optima
// with a few parameters drawn afresh (basin hopping, Wales and Doye, 1997). The search has settled when some rounds have
// found nothing more probable, and several descents have reached the most probable basin from outside it. Where the problem has
// a guess, the first descents start about that, and it is enough that most of them agree.
const (
	firstRounds = 2 // of descents from the prior
	idleRounds  = 5
	fewestFinds = 3
	mostBasins  = 32
)

// basin is an optimum and its Laplace approximation at T = 1.
type basin struct {
	optimum
	fit     gaussian
	logMass float64
	finds   int // descents that came from outside it
}

// holds says whether a shallower optimum lies in the basin. Down one basin's flank the energy rises by half the squared
// distance, and between two basins it does not.
func (b *basin) holds(other *basin, scratch []float64) bool {
	return b.energy <= other.energy && b.fit.distance(other.place, b.place, scratch) < float64(len(scratch))/2+4*(other.energy-b.energy)
}

// findBasins returns the distinct optima that it finds, the most probable first, and whether it settled within the budget.
func findBasins(ctx context.Context, movers []*mover, workers int, budget int64) (basins []basin, settled bool, err error) {
	mostMass := math.Inf(-1)
	for round, idle := 0, 0; round == 0 || !settled && evaluationsOf(movers) < budget; round++ {
		found := make([]*basin, len(movers))
		var known []basin
		if round >= firstRounds {
			known = basins
		}
		err := each(ctx, workers, len(movers), func(k int) { found[k] = movers[k].seek(ctx, known, k, budget/int64(len(movers))) })
		if err != nil {
			return nil, false, err
		}
		for _, b := range found {
			if b != nil {
				basins = withBasin(basins, *b, movers[0].scratch)
			}
		}
		if len(basins) == 0 {
			return nil, false, ErrImpossible
		}
		if idle++; basins[0].logMass > mostMass+1 || round < firstRounds {
			mostMass, idle = basins[0].logMass, 0
		}
		agreed := movers[0].guess != nil && 2*basins[0].finds > (round+1)*len(movers)
		patience := idleRounds
		if basins[0].excess > 4 { // it does not fit, so a better one may well exist
			patience *= 4
		}
		settled = agreed || idle >= patience && basins[0].finds >= fewestFinds
	}
	return basins, settled, nil
}

// seek makes one descent: afresh where no basins are known and for one mover in eight, and else from a kick.
func (m *mover) seek(ctx context.Context, known []basin, turn int, budget int64) *basin {
	var from *basin
	var start walker
	ceiling := math.Inf(1)
	if len(known) > 0 {
		ceiling = known[0].energy + negligible
	}
	switch {
	case len(known) > 0 && turn%8 > 0:
		from = &known[int(float64(len(known))*math.Pow(m.rng.Float64(), 5))] // the most probable about half of the time
		start = m.kick(from, turn%4 > 0)
	case m.guess != nil:
		reach := 0.4 * float64(turn) / replicaCount // of the way to a draw of the prior
		start = m.drawPossible(func(i int) float64 { return m.guess[i] + reach*(m.fromPrior(i)-m.guess[i]) })
		m.cube.locate(&start)
	default:
		start = m.drawPossible(m.fromPrior)
		m.cube.locate(&start)
	}
	o, ok := m.descend(ctx, start, ceiling, budget)
	if !ok {
		return nil
	}
	b := &basin{optimum: o, finds: 1}
	if b.fit, b.logMass = o.laplace(1); from != nil && (from.holds(b, m.scratch) || b.holds(from, m.scratch)) {
		b.finds = 0
	}
	return b
}

// withBasin adds a basin to a list, most probable first. Of two that are the same it keeps the deeper.
func withBasin(basins []basin, b basin, scratch []float64) []basin {
	for i := range basins {
		if basins[i].holds(&b, scratch) {
			basins[i].finds += b.finds
			return basins
		}
	}
	basins = slices.DeleteFunc(basins, func(old basin) bool {
		same := b.holds(&old, scratch)
		if same {
			b.finds += old.finds
		}
		return same
	})
	basins = append(basins, b)
	slices.SortStableFunc(basins, func(a, b basin) int { return cmp.Compare(b.logMass, a.logMass) })
	return basins[:min(len(basins), mostBasins)]
}

// kick draws a few parameters of an optimum afresh: up to three anywhere, or a run of neighbours, since layers that have gone
// wrong together must come right together. Most kicks only climb the basin's flank, which shows in an energy as high as its
// curvature foretells. A choosy kick is the lowest of several that do not.
func (m *mover) kick(b *basin, choosy bool) (w walker) {
	n, lowest, run := len(b.place), math.Inf(1), m.rng.IntN(2)*(2+m.rng.IntN(4))
	for try := 0; try == 0 || choosy && try < 2*n; try++ {
		trial := b.clone()
		for i, first := 0, m.rng.IntN(n); i < run; i++ {
			trial.place[(first+i)%n] = m.rng.Float64()
		}
		for i := m.rng.IntN(3); run == 0 && i >= 0; i-- {
			trial.place[m.rng.IntN(n)] = m.rng.Float64()
		}
		m.cube.fill(&trial)
		trial.energy = m.evaluate(trial.model)
		foretold := b.fit.distance(trial.place, b.place, m.scratch) / 2
		if beyond := foretold > 8 && foretold > 3*(trial.energy-b.energy); beyond && trial.energy < lowest {
			w, lowest = trial, trial.energy
		} else if try == 0 {
			w = trial
		}
	}
	return w
}

// hotRungs is the number above T = 1 in a ladder that is built on basins. They need only cross the ridges between those.
const hotRungs = 5

// ladderOnBasins gives each rung a mixture of the basins' Laplace approximations, and starts the replicas from it.
func ladderOnBasins(ctx context.Context, movers []*mover, workers int, budget int64, rng *rand.Rand) (*ladder, error) {
	basins, settled, err := findBasins(ctx, movers, workers, budget)
	if err != nil {
		return nil, err
	}
	n := len(movers[0].parameters)
	l := &ladder{movers: movers, starts: make([][]walker, len(movers)), onBasins: true, unsettled: !settled}
	spacing := 1 + 2/math.Sqrt(float64(n)) // at which neighbours swap about a third of the time
	for rung := hotRungs; rung >= 0; rung-- {
		beta := math.Pow(spacing, -float64(rung))
		fit := mixBasins(basins, beta)
		p := newProposal(beta, fit.cloud(rng), fit, firstTuning(n), rng)
		l.rungs = append(l.rungs, p)
		err := each(ctx, workers, len(movers), func(k int) { l.starts[k] = append(l.starts[k], movers[k].startIn(basins, p, k)) })
		if err != nil {
			return nil, err
		}
		p.tuning = p.retuned(movers)
	}
	return l, nil
}

// mixBasins returns the mixture of the first basins at a temperature. The weights are drawn together, since the
// approximate masses may be out by a good factor, and the chains will find the true ones.
func mixBasins(basins []basin, beta float64) (fit mixture) {
	var logMasses []float64
	for _, b := range basins[:min(len(basins), mostParts)] {
		g, logMass := b.laplace(beta)
		if len(fit) > 0 && logMass < logMasses[0]-lightBasin {
			break
		}
		fit, logMasses = append(fit, g), append(logMasses, logMass)
	}
	top := floats.Max(logMasses)
	for k := range logMasses {
		logMasses[k] = math.Exp((logMasses[k] - top) / 2)
	}
	for k := range fit {
		fit[k].weight = logMasses[k] / dsp.Sum(logMasses)
		fit[k].logPeak = math.Log(fit[k].weight) - fit[k].logSize
	}
	return fit
}

// lightBasin is how far the logarithm of a basin's approximate mass may lie below the greatest for it to count.
const lightBasin = 8

// cloud returns draws of the mixture.
func (m mixture) cloud(rng *rand.Rand) (c cloud) {
	var weights []float64
	for _, g := range m {
		weights = append(weights, g.weight)
	}
	normal := make([]float64, len(m[0].mean))
	for range archiveSize {
		g := &m[pick(weights, rng)]
		point := slices.Clone(g.mean)
		g.scatter(point, 1, normal, rng)
		c.points, c.weights = append(c.points, point), append(c.weights, 1.0/archiveSize)
	}
	return c
}

// startIn moves a walker out from an optimum. The replicas start in different basins, so that R-hat tells whether they mix.
func (m *mover) startIn(basins []basin, p *proposal, replica int) walker {
	w := basins[replica%len(p.fit)].clone()
	for range min(4*len(w.place), 128) {
		m.step(&w, p, true)
	}
	return w
}
