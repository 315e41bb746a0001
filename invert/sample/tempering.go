package sample

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Parallel tempering, the default. It works in three parts, and tunes only in the first two, whose models are dropped.
//
//  1. A population cools from the prior. That finds the modes, and gives the ladder and each rung's proposal (ladder.go).
//     Pilot chains then look for narrow modes that it has missed. A problem that is a sum of squares
//     finds its modes by descent instead, and builds a short ladder on them (optima.go).
//  2. Sixteen replicas of the ladder run for doubling lengths, and the proposal at T = 1 is refitted to each length's
//     draws, until the replicas roughly agree or half the budget is spent.
//  3. The replicas run on with no contact, so that R-hat compares independent chains. They stop when R-hat and ESS meet
//     the options, and either the ESS is 10,000, which puts a mean within about 1% of a standard deviation (1,000 for
//     a sum of squares), or the evaluations pass both cheapEvaluations and 1.25 times those of the first two parts. If
//     they have not converged by three times those, they refit and start afresh.
//
// The default budget is 60,000 evaluations for each parameter, and at least two million; for a sum of squares, two million.
// Replicas run in parallel, so one problem can use up to sixteen cores.
func init() { methods[Tempering] = method{run: runTempering} }

const (
	replicaCount = 16
	preciseESS   = 10_000
	costlyESS    = 1000 // for a sum of squares, which has many data and so is dear
)

// cheapEvaluations is how many may go on precision beyond what the options ask. An energy's cost is not known, and the
// clock would make results vary, but energies of few parameters are the cheap ones.
func cheapEvaluations(n int) int64 { return min(max(8_000_000/int64(n), 400_000), 1_000_000) }

// replica is a walker at each rung of the ladder, the hottest first.
type replica struct {
	*mover
	rungs       []*proposal
	walkers     []walker
	movesInDraw int
	moves       int // made at T = 1
	turn        int // counts the moves of the hotter rungs, which take turns
}

// draw makes some moves at T = 1, and among them the hotter rungs' share.
func (r *replica) draw() []walker {
	cold := len(r.rungs) - 1
	coldShare := 2 + len(r.cube)/16 // moves at T = 1 for each at a hotter rung
	for range r.movesInDraw {
		r.step(&r.walkers[cold], r.rungs[cold], r.moves%3 == 0) // scoring some is enough
		if r.moves++; cold == 0 || r.moves%coldShare != 0 {
			continue
		}
		rung := r.turn % cold
		r.step(&r.walkers[rung], r.rungs[rung], false)
		if r.turn++; rung == cold-1 {
			r.swap(r.turn / cold % 2)
		}
	}
	return r.walkers[cold:]
}

// swap offers every other pair of neighbours an exchange. Taking even and odd pairs in turn carries a walker along the
// ladder faster than choosing at random does (Syed, Bouchard-Côté, Deligiannidis and Doucet, 2022).
func (r *replica) swap(first int) {
	for i := first; i+1 < len(r.rungs); i += 2 {
		hot, cold := &r.walkers[i], &r.walkers[i+1]
		if r.accepts((r.rungs[i+1].beta - r.rungs[i].beta) * (cold.energy - hot.energy)) {
			*hot, *cold = *cold, *hot
		}
	}
}

func runTempering(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	build, budget := ladderByCooling, o.budgetOr(max(2_000_000, 60_000*int64(len(p.Parameters))))
	if p.NewSquares != nil {
		build, budget = ladderOnBasins, o.budgetOr(2_000_000)
	}
	movers := make([]*mover, replicaCount)
	for k := range movers {
		movers[k] = newMover(p, rng)
	}
	l, err := build(ctx, movers, o.Workers, budget*2/5, rng)
	if err != nil {
		return nil, Diagnosis{}, err
	}
	for k, m := range movers {
		r := &replica{mover: m, rungs: l.rungs, walkers: l.starts[k], movesInDraw: 2 + len(p.Parameters)/4}
		if l.onBasins { // most moves then change every parameter
			r.movesInDraw = min(r.movesInDraw, 10)
		}
		l.replicas, l.runs = append(l.replicas, r), append(l.runs, r)
	}
	l.warmUp(ctx, o.Workers, budget/2, rng)
	for {
		// An attempt that fails, as when a mode turns up late, becomes more warm-up.
		spent := evaluationsOf(movers)
		rule := stoppingRule{budget: 3 * spent, wantedESS: preciseESS, cheap: max(cheapEvaluations(len(p.Parameters)), spent*5/4)}
		if l.onBasins {
			rule.wantedESS = costlyESS
		}
		if rule.budget = max(rule.budget, rule.cheap); rule.budget > budget*2/3 {
			rule.budget = budget
		}
		e := newEnsemble(l.runs, 1, o.Workers)
		t, d, err := e.converge(ctx, o, rule, rng)
		if err != nil || d.Converged || rule.budget == budget {
			d.Converged = d.Converged && !l.unsettled
			return t, d, err
		}
		l.refitCold(e, d.ESS, rng)
	}
}

// warmUp runs the replicas for doubling lengths, and refits the proposal at T = 1 after each. It stops when ctx ends.
func (l *ladder) warmUp(ctx context.Context, workers int, budget int64, rng *rand.Rand) {
	for length := 64; evaluationsOf(l.movers) < budget; length *= 2 {
		e := newEnsemble(l.runs, 1, workers)
		e.extend(ctx, fewestRows)
		e.extend(ctx, min(length, e.affordable(budget)))
		d, err := e.diagnose(ctx)
		if err != nil {
			return
		}
		moved := l.refitCold(e, d.ESS, rng)
		wantedESS := max(500, 10*float64(len(e.origin)))
		if l.onBasins { // their shapes are known, and the draws need only centre them
			wantedESS = 250
		}
		agreed := !moved && d.RHat < 1.1 && d.ESS > wantedESS
		// While it costs little, go on until the proposal is good enough for a precise result.
		cheap := cheapEvaluations(len(e.origin))
		slow := !l.onBasins && float64(d.Evaluations-e.spentBefore)/d.ESS*preciseESS > float64(cheap)/2 && d.Evaluations < cheap/4
		if agreed && !slow || e.affordable(budget) < 2*e.draws() { // a shorter length would give a worse fit
			return
		}
	}
}

// refitCold replaces the proposal at T = 1, in the rungs that the replicas share, by one fitted to their draws. It then
// rescues stuck replicas, and says whether there were any.
func (l *ladder) refitCold(e *ensemble, ess float64, rng *rand.Rand) (moved bool) {
	n, space := len(e.origin), l.movers[0].cube
	var c cloud
	every := max(1, e.rows*len(e.runs)/(300*n))
	for _, trace := range e.trace {
		for row := e.rows - 1; row >= 0; row -= every {
			w := walker{model: slices.Clone(e.origin)}
			for i, value := range trace[row*n : (row+1)*n] {
				w.model[i] = min(max(w.model[i]+float64(value), space[i].Min), space[i].Max)
			}
			space.locate(&w)
			c.points = append(c.points, w.place)
		}
	}
	count := float64(len(c.points))
	c.weights = slices.Repeat([]float64{1 / count}, len(c.points))
	// The ESS is the worst parameter's, and is next to nothing while replicas sit in different modes.
	c.effective = min(count, max(2*ess, count/8))
	cold := &l.rungs[len(l.rungs)-1]
	var fit mixture
	if l.onBasins { // the basins' own shapes are better than a fit to few draws
		c.effective = min(count, 2*ess)
		fit = c.adjust((*cold).fit)
	} else {
		fit = c.fitMixture(mostParts, 5)
	}
	*cold = newProposal(1, c, fit, (*cold).retuned(l.movers), rng)
	return rescue(l.replicas)
}

// rescue moves to the best replica's place any replica that is stuck in a mode of no weight, and says whether there was
// one.
func rescue(replicas []*replica) (moved bool) {
	cold := len(replicas[0].rungs) - 1
	p, logMass := replicas[0].rungs[cold], make([]float64, len(replicas))
	for k, r := range replicas {
		logMass[k] = r.logMass(&r.walkers[cold], p)
	}
	best := floats.MaxIdx(logMass)
	for k, r := range replicas {
		if logMass[k] < logMass[best]-massUncertainty(len(r.cube)) {
			r.walkers[cold], moved = replicas[best].walkers[cold].clone(), true
		}
	}
	return moved
}
