// Package anneal is simulated annealing as a state machine: it proposes a model and is told its energy. The caller keeps
// the loop, so it can update an energy cheaply after one parameter has moved, or evaluate several anneals at once.
//
//	for a := anneal.New(options, rng); !a.Done(); {
//		model, _ := a.Propose()
//		a.Tell(energy(model))
//	}
//
// The parameters move one at a time, in turn. Anneals with the same number of them, and the same Iterations and
// ReannealEvery, stay in step: they move the same parameter at the same call, and end together.
package anneal

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Options describe an anneal. Min, Max, Iterations and Steps are needed.
type Options struct {
	Min, Max []float64 // the search window, finite and with Min below Max
	Start    []float64 // moved into the window if it lies outside; nil draws one uniformly

	Iterations int  // sweeps through the parameters
	OneAtATime bool // has no effect: every anneal moves so

	// The acceptance temperature falls from Temperature to FinalTemperature, in units of energy. A Temperature of 0
	// means the mean change in energy over the first moves, and a FinalTemperature of 0 means 1.
	Temperature, FinalTemperature float64

	// Steps chooses the moves. Each anneal needs its own.
	Steps Steps
	// ReannealEvery is the number of iterations between two measurements of each parameter's sensitivity, which Steps
	// then follows. One costs two energies for each parameter. 0 means never.
	ReannealEvery int
}

// Steps is a way of choosing moves, in fractions of each parameter's window: VeryFast or Classical.
type Steps interface {
	start(parameters int, s schedule)
	draw(parameter int, rng *rand.Rand) float64
	learn(parameter int, accepted bool)
	cool()
	reanneal(sensitivity []float64)
}

// atStart stands for the parameter that moves in the first proposal, which is the start itself.
const atStart = -1

// Annealer is one run. It does not allocate after New.
type Annealer struct {
	o        Options
	rng      *rand.Rand
	schedule schedule

	current, proposal, best []float64
	energy, bestEnergy      float64
	bestIsCurrent           bool // and has not been copied yet

	iteration, moved int
	temperature      float64
	gauged, toGauge  int // moves that have set the starting temperature, and that are to

	probe       int // counts the energies of a measurement of sensitivity; -1 outside one
	nearEnergy  float64
	sensitivity []float64
}

// New starts an anneal.
func New(o Options, rng *rand.Rand) *Annealer {
	n := len(o.Min)
	a := &Annealer{
		o: o, rng: rng, schedule: schedule{float64(max(o.Iterations-1, 1))}, current: make([]float64, n),
		energy: math.Inf(1), bestEnergy: math.Inf(1), moved: atStart, probe: -1, sensitivity: make([]float64, n),
	}
	if o.Temperature == 0 {
		a.toGauge = max(20, n)
	}
	a.o.FinalTemperature = cmp.Or(o.FinalTemperature, 1)
	a.o.Steps.start(n, a.schedule)
	for i := range a.current {
		if o.Start == nil {
			a.current[i] = o.Min[i] + rng.Float64()*(o.Max[i]-o.Min[i])
		} else {
			a.current[i] = min(max(o.Start[i], o.Min[i]), o.Max[i])
		}
	}
	a.proposal, a.best = slices.Clone(a.current), slices.Clone(a.current)
	a.setTemperature()
	return a
}

// Done says whether the last iteration is over.
func (a *Annealer) Done() bool { return a.moved != atStart && a.iteration >= a.o.Iterations }

// Current returns the model last accepted, and its energy. The slice is the annealer's own.
func (a *Annealer) Current() (model []float64, energy float64) { return a.current, a.energy }

// Best returns the accepted model of least energy. The slice is the annealer's own.
func (a *Annealer) Best() (model []float64, energy float64) {
	a.saveBest()
	return a.best, a.bestEnergy
}

func (a *Annealer) saveBest() {
	if a.bestIsCurrent {
		copy(a.best, a.current)
		a.bestIsCurrent = false
	}
}

// Propose returns the model whose energy Tell must be given next, and the one parameter in which it differs from Current,
// or -1 for the first, which is the start. The slice is the annealer's own, and holds until Tell.
func (a *Annealer) Propose() (model []float64, moved int) {
	if a.probe >= 0 {
		i := a.probe / 2
		inward := math.Copysign(a.o.Max[i]-a.o.Min[i], (a.o.Min[i]+a.o.Max[i])/2-a.current[i])
		a.proposal[i] = a.current[i] + float64(1+a.probe%2)*probeStep*inward
		return a.proposal, i
	}
	if a.moved != atStart {
		a.move(a.moved)
	}
	return a.proposal, a.moved
}

// move draws until the parameter lands inside its window, which at least half of the draws do.
func (a *Annealer) move(i int) {
	for {
		a.proposal[i] = a.current[i] + a.o.Steps.draw(i, a.rng)*(a.o.Max[i]-a.o.Min[i])
		if !(a.proposal[i] < a.o.Min[i] || a.proposal[i] > a.o.Max[i]) {
			return
		}
	}
}

// Tell takes the energy of the last proposal, and says whether Metropolis's rule has made it the current model. An
// impossible model has an energy of +Inf or NaN; from one, the anneal walks freely until it finds a possible one.
func (a *Annealer) Tell(energy float64) (accepted bool) {
	if math.IsNaN(energy) {
		energy = math.Inf(1)
	}
	switch {
	case a.moved == atStart:
		a.moved, a.energy, a.bestEnergy = 0, energy, energy
		return true
	case a.probe >= 0:
		a.measure(energy)
		return false
	}
	a.gauge(math.Abs(energy - a.energy))
	accepted = energy <= a.energy || energy-a.energy < a.temperature*a.rng.ExpFloat64()
	i := a.moved
	if accepted {
		if energy <= a.bestEnergy {
			a.bestEnergy, a.bestIsCurrent = energy, true
		} else {
			a.saveBest()
		}
		a.energy = energy
		a.current[i] = a.proposal[i]
	} else {
		a.proposal[i] = a.current[i]
	}
	a.o.Steps.learn(i, accepted)
	if a.moved = (i + 1) % len(a.current); a.moved == 0 {
		a.endIteration()
	}
	return accepted
}

// gauge sets the starting temperature to the mean size of the first changes in energy.
func (a *Annealer) gauge(change float64) {
	if a.gauged < a.toGauge && change < math.Inf(1) {
		a.gauged++
		a.o.Temperature += (change - a.o.Temperature) / float64(a.gauged)
		a.setTemperature()
	}
}

func (a *Annealer) setTemperature() {
	a.temperature = a.schedule.at(float64(a.iteration), max(a.o.Temperature, a.o.FinalTemperature), a.o.FinalTemperature)
}

func (a *Annealer) endIteration() {
	a.iteration++
	a.setTemperature()
	a.o.Steps.cool()
	if a.o.ReannealEvery > 0 && a.iteration%a.o.ReannealEvery == 0 {
		a.probe = 0
	}
}

// probeStep is the finite difference for a sensitivity, as a fraction of the window.
const probeStep = 1e-3

// measure takes the energies one and two probe steps from the current model, for each parameter in turn. Ingber's
// sensitivity is the size of the slope, which vanishes at a minimum however narrow that is. A chain at a temperature T has a mean
// square slope of T × curvature there, so the sensitivity is taken as √(slope² + T × curvature).
func (a *Annealer) measure(energy float64) {
	i := a.probe / 2
	a.proposal[i] = a.current[i]
	if a.probe++; a.probe%2 == 1 {
		a.nearEnergy = energy
		return
	}
	near, far := a.nearEnergy-a.energy, energy-a.energy
	slope, curvature := 2*near-far/2, far-2*near
	a.sensitivity[i] = math.Sqrt(slope*slope+a.temperature*math.Abs(curvature)) / probeStep
	if i == len(a.current)-1 {
		a.probe = -1
		a.o.Steps.reanneal(a.sensitivity)
	}
}

// schedule is Ingber's cooling for parameters that move one at a time, T(k) = T₀ exp(-c k), with the c that reaches a
// final temperature at the last iteration.
type schedule struct{ last float64 }

func (s schedule) at(k, first, final float64) float64 {
	return first * math.Pow(final/first, min(k/s.last, 1))
}

// when is the inverse of at.
func (s schedule) when(temperature, first, final float64) float64 {
	return s.last * (math.Log(temperature/first) / math.Log(final/first))
}
