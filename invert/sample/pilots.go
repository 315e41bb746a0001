package sample

import (
	"context"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/parallel"
)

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
	err := parallel.Each(ctx, workers, len(l.movers), func(k int) error {
		found[k], modes[k] = l.movers[k].pilot(ctx)
		return nil
	})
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
	chain := &gibbsChain{ // cold, with short steps, so that it stays in its basin
		plainRun: plainRun{explorer: m.explorer, walkers: []walker{start}, beta: 1, warming: true},
		steps:    slices.Repeat([]float64{0.03}, len(m.cube)),
	}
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
