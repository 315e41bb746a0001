package sample

import (
	"context"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/invert/internal/anneal"
)

// The anneals move one parameter at a time between its bounds, evenly in its prior, and take no notice of its Step. They
// start from a draw of the prior, at the mean change in energy of their first moves, and cool geometrically to T = 1.
const (
	// SA is Metropolis simulated annealing, with uniform steps whose reach keeps about 40% of them accepted. It cools in
	// 2,000 sweeps, or three quarters of the budget, and its uncertainty is that of the models met on the way, weighted by
	// their probability. It then quenches its best model to T = 0.001, 100 sweeps at a time, until that gains under 0.01.
	SA Method = "sa"
	// VFSA is SA with the steps of Ingber's very fast simulated annealing, whose temperatures fall from 1 to 0.001 of the
	// window. It reanneals them by each parameter's sensitivity every 50 sweeps.
	VFSA Method = "vfsa"
	// MSA repeats SA with no quench: 20 runs of 200 sweeps, and then longer ones until two halves of the runs agree.
	// Each model that they meet is weighted by its probability.
	MSA Method = "msa"
	// MVFSA repeats VFSA in the same way.
	MVFSA Method = "mvfsa"
)

func init() {
	methods[SA], methods[MSA] = once(classical.optimise), repeated(classical.cool)
	methods[VFSA], methods[MVFSA] = once(veryFast.optimise), repeated(veryFast.cool)
}

// annealing is a kind of anneal.
type annealing struct {
	steps         func(finest float64) anneal.Steps // finest is a fraction of the window
	reannealEvery int                               // sweeps
}

var (
	classical = annealing{steps: func(float64) anneal.Steps { return &anneal.Classical{} }}
	veryFast  = annealing{steps: func(finest float64) anneal.Steps { return &anneal.VeryFast{Final: finest} }, reannealEvery: 50}
)

const (
	coolingSweeps, quenchSweeps, mostQuenches = 2000, 100, 100
	quenchedTemperature, settledGain          = 1e-3, 0.01
	coolingStep, quenchStep                   = 1e-3, 1e-6
)

// cool anneals from a draw of the prior to T = 1.
func (kind annealing) cool(ctx context.Context, s *searcher, effort int64) {
	kind.drive(ctx, s.explorer, anneal.Options{Steps: kind.steps(coolingStep)}, effort, s.visit)
}

// optimise cools, and then quenches. Of the quenches' models, which crowd at the optimum, only the best carries weight.
func (kind annealing) optimise(ctx context.Context, s *searcher, o Options) (settled bool) {
	n := int64(len(s.parameters))
	budget := o.budgetOr((coolingSweeps + mostQuenches*quenchSweeps) * n)
	effort := coolingSweeps * n
	if o.Evaluations > 0 {
		effort = budget - budget/4
	}
	kind.cool(ctx, s, effort)
	for ctx.Err() == nil && !settled && s.evaluations < budget && !math.IsInf(s.best.energy, 1) {
		before, quench := s.best.energy, anneal.Options{Temperature: 1, FinalTemperature: quenchedTemperature, Steps: kind.steps(quenchStep)}
		for i, value := range s.best.model {
			quench.Start = append(quench.Start, s.parameters[i].Fraction(value))
		}
		effort = min(quenchSweeps*n, budget-s.evaluations)
		kind.drive(ctx, s.explorer, quench, effort, s.evaluate)
		settled = effort == quenchSweeps*n && before-s.best.energy < settledGain
	}
	if !math.IsInf(s.best.energy, 1) {
		s.shortlist = append(s.shortlist, visited{s.best.model, s.best.energy})
	}
	return settled
}

// drive runs one anneal in the fractions of the prior.
func (kind annealing) drive(ctx context.Context, e *explorer, o anneal.Options, effort int64, energy Energy) {
	n := len(e.parameters)
	perSweep := float64(n)
	if kind.reannealEvery > 0 {
		perSweep += 2 * float64(n) / float64(kind.reannealEvery)
	}
	o.Min, o.Max = make([]float64, n), slices.Repeat([]float64{1}, n)
	o.Iterations, o.ReannealEvery = max(int(float64(effort)/perSweep), 1), kind.reannealEvery
	model, held := make([]float64, n), slices.Repeat([]float64{-1}, n)
	for a := anneal.New(o, e.rng); !a.Done(); a.Tell(energy(model)) {
		fractions, moved := a.Propose()
		if moved == 0 && ctx.Err() != nil {
			break
		}
		for i, fraction := range fractions {
			if fraction != held[i] {
				model[i], held[i] = e.parameters[i].At(fraction), fraction
			}
		}
	}
}
