package sample

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// plainRun is what Sen and Stoffa's samplers share: walkers at one temperature, which is constant after the burn-in.
type plainRun struct {
	*explorer
	walkers []walker
	beta    float64
	warming bool
}

// startNear adds a walker on the levels nearest to a model, if that is possible.
func (r *plainRun) startNear(model []float64, levels [][]float64) {
	var w walker
	for i, values := range levels {
		w.model = append(w.model, values[floats.NearestIdx(values, model[i])])
	}
	if w.energy = r.evaluate(w.model); !math.IsInf(w.energy, 1) {
		r.walkers = append(r.walkers, w)
	}
}

// burnIn brings a run from its random start to the posterior in some draws, or fewer if they would take more than the
// given evaluations. It cools through the first half, since a quench would leave many walkers in local minima. If
// meltedAt is not 0 it follows annealAndMelt instead. run is the sampler that embeds r.
func (r *plainRun) burnIn(ctx context.Context, run markovRun, draws int, evaluations int64, meltedAt float64) {
	first, start := r.evaluations, r.walkers[0].energy
	r.warming = true
	for draw, done := 0, 0.0; done < 1 && ctx.Err() == nil; draw++ {
		// The temperature starts from the fall in energy so far, shared among the parameters.
		hottest := max(1, (start-r.best.energy)/float64(len(r.parameters)))
		r.beta = math.Pow(hottest, min(2*done-1, 0))
		if meltedAt > 0 {
			r.beta = 1 / annealAndMelt(meltedAt, done)
		}
		run.draw()
		done = max(float64(draw+1)/float64(draws), float64(r.evaluations-first)/float64(evaluations+1))
	}
	r.beta, r.warming = 1/max(meltedAt, 1), false
}

// annealAndMelt returns the temperature when a share of a burn-in is done. It falls linearly to 1, stays there while the best
// model is sought, and goes back to where it began, since runs that are frozen would each bin one model.
func annealAndMelt(meltedAt, done float64) float64 {
	const cooled, sought = 0.7, 0.9
	if done >= sought {
		return meltedAt
	}
	return meltedAt + min(done/cooled, 1)*(1-meltedAt)
}

// plainPlan describes one of Sen and Stoffa's samplers.
type plainPlan struct {
	runs, width int     // independent runs, and walkers in each
	burnIn      int     // draws to drop, if a quarter of the budget pays for them
	meltedAt    float64 // where known, the temperature from which they cool and at which they draw; the burn-in may then take two thirds
	levels      [][]float64
	newRun      func(*plainRun) markovRun
}

// sample starts the runs from the prior, on the levels if there are any, and draws until R-hat and ESS meet the options
// and the runs agree, or four million evaluations are spent.
func (plan plainPlan) sample(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	budget := o.budgetOr(4_000_000)
	plain, runs := make([]*plainRun, plan.runs), make([]markovRun, plan.runs)
	var possible []walker
	for k := range runs {
		r := &plainRun{explorer: newExplorer(p, rng)}
		if plan.meltedAt > 0 && p.Guess != nil {
			r.startNear(p.Guess, plan.levels)
		}
		r.walkers = r.collect(ctx, r.walkers, plan.width, startTries, r.fromLevels(plan.levels))
		plain[k], runs[k], possible = r, plan.newRun(r), append(possible, r.walkers...)
	}
	if len(possible) == 0 && ctx.Err() == nil {
		return nil, Diagnosis{}, ErrImpossible
	}
	for _, r := range plain { // where possible models are rare, the unlucky borrow their starts
		for len(r.walkers) < plan.width && len(possible) > 0 {
			r.walkers = append(r.walkers, possible[rng.IntN(len(possible))].clone())
		}
	}
	warming := budget / 4
	if plan.meltedAt > 0 {
		warming = budget / 3 * 2
	}
	err := each(ctx, o.Workers, len(runs), func(k int) {
		plain[k].burnIn(ctx, runs[k], plan.burnIn, warming/int64(len(runs)), plan.meltedAt)
	})
	if err != nil {
		return nil, Diagnosis{}, err
	}
	return newEnsemble(runs, plan.width, o.Workers).converge(ctx, o, stoppingRule{budget: budget, agreement: len(runs) > 1}, rng)
}
