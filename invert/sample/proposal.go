package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// cube maps the unit cube onto the bounds. A positive parameter moves in its logarithm, which straightens a ridge such
// as resistivity × thickness = constant; if its prior is uniform, its density in the cube then rises with its value.
type cube []cubeAxis

type cubeAxis struct {
	Parameter
	logRange float64 // ln(Max/Min), or 0 for a parameter that moves linearly
}

func newCube(parameters []Parameter) (c cube) {
	for _, p := range parameters {
		axis := cubeAxis{Parameter: p}
		if p.Log || p.Min > 1e-6*p.Max && p.Min > 0 {
			axis.logRange = math.Log(p.Max / p.Min)
		}
		c = append(c, axis)
	}
	return c
}

// fill gives a walker the model and the prior of its place, and returns false if that is out of bounds.
func (c cube) fill(w *walker) bool {
	for _, u := range w.place {
		if !(u >= 0 && u <= 1) {
			return false
		}
	}
	w.logPrior = 0
	for i, u := range w.place {
		axis := &c[i]
		if axis.logRange == 0 {
			w.model[i] = axis.At(u)
			continue
		}
		w.model[i] = min(axis.Min*math.Exp(u*axis.logRange), axis.Max)
		if !axis.Log {
			w.logPrior += u * axis.logRange
		}
	}
	return true
}

// locate gives a walker the place of its model.
func (c cube) locate(w *walker) {
	w.place = make([]float64, len(c))
	for i, axis := range c {
		axis.Log = axis.logRange != 0
		w.place[i] = min(max(axis.Fraction(w.model[i]), 0), 1)
	}
	c.fill(w)
}

// The moves of tempering. Each has detailed balance by itself.
const (
	moveOne        = iota // one parameter, by about its standard deviation given the others, or now and then anywhere
	moveDifference        // by the difference of two archived models (ter Braak and Vrugt, 2008)
	moveNear              // a Crank–Nicolson step within the mixture's part that holds the walker
	moveFresh             // an independent draw from the mixture, which also jumps between modes
	moveKinds
)

// tuning is how long each kind of move is, and how often it is made.
type tuning struct{ scale, often [moveKinds]float64 }

// moveScores is how each kind of move has fared.
type moveScores [moveKinds]struct{ tried, accepted, evaluated, travelled float64 }

func firstTuning(n int) tuning {
	step := 1.5 / math.Sqrt(float64(n))
	return tuning{scale: [moveKinds]float64{2, step, min(step, 1), 1}, often: [moveKinds]float64{1, 1, 1, 1}}
}

// retuned steers each scale toward a good acceptance, and favours the moves that travel farthest for an evaluation.
// It clears the movers' scores.
func (t tuning) retuned(movers []*mover) tuning {
	best := 1e-300
	for kind, target := range [moveKinds]float64{0.35, 0.25, 0.25, 0} {
		tried, accepted, evaluated, travelled := 1.0, target, 1.0, 0.0
		for _, m := range movers {
			s := m.scores[kind]
			tried, accepted, evaluated, travelled = tried+s.tried, accepted+s.accepted, evaluated+s.evaluated, travelled+s.travelled
		}
		if kind != moveFresh {
			t.scale[kind] *= min(max(accepted/tried/target, 0.3), 2)
		}
		t.often[kind] = travelled / (evaluated + tried/10)
		best = max(best, t.often[kind])
	}
	t.scale[moveNear] = min(t.scale[moveNear], 1)
	for kind, least := range [moveKinds]float64{0.15, 0.08, 0.08, 0.04} {
		t.often[kind] = max(math.Pow(t.often[kind]/best, 2), least)
	}
	for _, m := range movers {
		m.scores = moveScores{}
	}
	return t
}

// proposal is the moves for one temperature. It is never changed once made, so all chains share it.
type proposal struct {
	tuning
	beta    float64 // 1 / temperature
	fit     mixture
	weights []float64 // of the mixture's parts
	stds    []float64 // of each parameter given the others
	archive [][]float64
}

// archiveSize is the number of models whose differences make moves.
const archiveSize = 256

func newProposal(beta float64, c cloud, fit mixture, t tuning, rng *rand.Rand) *proposal {
	p := &proposal{tuning: t, beta: beta, fit: fit, stds: make([]float64, len(c.points[0]))}
	for _, g := range fit {
		p.weights = append(p.weights, g.weight)
		for i := range p.stds {
			precision := 0.0
			for _, row := range g.inverse[i:] {
				precision += row[i] * row[i]
			}
			p.stds[i] += g.weight / math.Sqrt(precision)
		}
	}
	for _, i := range resample(c.weights, archiveSize, rng) {
		p.archive = append(p.archive, slices.Clone(c.points[i]))
	}
	return p
}

// resample returns count indices, each as often as its weight deserves to within one. The weights sum to 1.
func resample(weights []float64, count int, rng *rand.Rand) (chosen []int) {
	next, sum, last := rng.Float64(), 0.0, 0
	for i, w := range weights {
		if w > 0 {
			last = i
		}
		for sum += w * float64(count); next < sum && len(chosen) < count; next++ {
			chosen = append(chosen, i)
		}
	}
	for len(chosen) < count { // rounding
		chosen = append(chosen, last)
	}
	return chosen
}

// mover moves walkers by proposals.
type mover struct {
	*explorer
	cube    cube
	trial   walker
	scratch []float64
	scores  moveScores

	guess   []float64
	squares func(model []float64) Squares // nil unless the problem has them
	slopes  *mat.Dense                    // of the residuals along each parameter, and then the residuals
}

func newMover(p Problem, rng *rand.Rand) *mover {
	n := len(p.Parameters)
	m := &mover{
		explorer: newExplorer(p, rng), cube: newCube(p.Parameters), guess: p.Guess, scratch: make([]float64, n),
		trial: walker{model: make([]float64, n), place: make([]float64, n)},
	}
	if p.NewSquares != nil {
		m.squares = p.NewSquares()
		for i := range m.cube { // such data tend to fix sums of parameters, which the logarithm would bend
			if !m.cube[i].Log {
				m.cube[i].logRange = 0
			}
		}
	}
	return m
}

// refit finds a walker's density under a proposal's mixture, unless it is known.
func (m *mover) refit(w *walker, p *proposal) {
	if w.under != p {
		w.under, w.logFit = p, p.fit.logDensity(w.place, w.shares[:], m.scratch)
	}
}

// step makes one Metropolis–Hastings move, and adds it to the scores if asked.
func (m *mover) step(w *walker, p *proposal, scored bool) {
	kind, trial := pick(p.often[:], m.rng), &m.trial
	m.propose(kind, w, p)
	score := &m.scores[kind]
	if !scored {
		unscored := *score
		score = &unscored
	}
	score.tried++
	if !m.cube.fill(trial) {
		return
	}
	logRatio := trial.logPrior - w.logPrior
	if kind >= moveNear { // these leave the mixture unchanged, so its density divides out
		m.refit(w, p)
		m.refit(trial, p)
		logRatio += w.logFit - trial.logFit
	}
	trial.energy = m.evaluate(trial.model)
	score.evaluated++
	if math.IsInf(trial.energy, 1) || !m.accepts(logRatio-p.beta*(trial.energy-w.energy)) {
		return
	}
	if score.accepted++; scored {
		score.travelled += min(p.fit[pick(p.weights, m.rng)].distance(trial.place, w.place, m.scratch), 2*float64(len(w.place)))
	}
	*w, *trial = *trial, *w
}

// propose puts the trial at a new place.
func (m *mover) propose(kind int, w *walker, p *proposal) {
	place, scale, rng := m.trial.place, p.scale[kind], m.rng
	m.trial.under = nil
	switch kind {
	case moveOne:
		copy(place, w.place)
		if i := rng.IntN(len(place)); rng.IntN(4) == 0 {
			place[i] = rng.Float64()
		} else {
			place[i] += scale * p.stds[i] * rng.NormFloat64()
		}
	case moveDifference:
		a, b := p.archive[rng.IntN(archiveSize)], p.archive[rng.IntN(archiveSize)]
		if scale *= rng.ExpFloat64(); rng.IntN(10) == 0 {
			scale = 1 // from one mode to another
		}
		for i := range place {
			place[i] = w.place[i] + scale*(a[i]-b[i])
		}
	case moveNear:
		m.refit(w, p)
		g, kept := &p.fit[pick(w.shares[:len(p.fit)], rng)], math.Sqrt(1-scale*scale)
		for i, mean := range g.mean {
			place[i] = mean + kept*(w.place[i]-mean)
		}
		g.scatter(place, scale, m.scratch, rng)
	default:
		g := &p.fit[pick(p.weights, rng)]
		copy(place, g.mean)
		g.scatter(place, 1, m.scratch, rng)
	}
}
