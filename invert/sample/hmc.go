package sample

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/binned"
)

// Chains is the number of chains that HMC runs side by side. Its arrays hold one row for each coordinate, and in each
// row one value for each chain, so that a vector instruction serves them all.
const Chains = vec.Lanes

// NearGaussian is a distribution exp(-E(q)) in coordinates where it is close to a unit Gaussian: those that whiten its
// linearised form.
type NearGaussian interface {
	// Size returns the number of coordinates, and of the quantities whose distribution is wanted. The first of those
	// are the parameters, by which convergence is judged; the rest follow from them.
	Size() (coordinates, quantities, parameters int)
	// Energy returns E for each chain and sets its gradient.
	Energy(gradient, q []float32) [Chains]float64
	// Quantities gives the quantities at the q of the last call to Energy.
	Quantities(dst []float32)
}

// gradientAlone is a NearGaussian that can spare itself the energy, which only a trajectory's end needs.
type gradientAlone interface{ Gradient(gradient, q []float32) }

// HMC is split Hamiltonian Monte Carlo (Shahbaba, Lan, Johnson and Neal, 2014). It moves exactly along the orbits of a
// unit Gaussian and kicks with the rest of the gradient alone, so a quarter of an orbit gives a nearly independent draw
// in a few steps. The zero value is ready, and one HMC serves many runs without allocating again.
type HMC struct {
	RHat float64 // sampling goes on until every R-hat is at most this; 0 means 1.05
	ESS  float64 // and every effective sample size at least this; 0 means 100
	Keep int     // and there are at least this many draws
	// GiveUpSteps, unless it is 0, is for a caller who can find better coordinates. Run then ends with ErrFarFromGaussian
	// where a trajectory needs more steps than this, or the chains several times the draws that independent ones would.
	GiveUpSteps int

	target         NearGaussian
	rng            *rand.Rand
	now, next      state
	momentum       []float32
	steps          int
	rule           splitting
	evaluations    int64
	draws, scratch []float32
	ranking        Ranking
	histogram      binned.Histogram
	suspects       []int // parameters that have failed, or nearly
}

// state is where the chains are.
type state struct {
	q, gradient, quantities []float32
	energy                  [Chains]float64
}

// Report says how a run went.
type Report struct {
	RHat, ESS   float64 // the worst of any quantity
	Draws       int
	Evaluations int64 // of the energy and its gradient, counting each chain's
}

const (
	firstDraws    = 50     // in each chain; with fewer, chance alone lifts the worst of a thousand R-hats over 1.05
	mostDraws     = 2000   // in each chain, unless the settings ask for more
	mostSteps     = 96     // in one trajectory
	mostWork      = 30_000 // steps of each chain
	slowest       = 3      // with GiveUpSteps, times the draws that independent ones would need
	acceptEnough  = 0.72   // below this, chains stick often enough to cost more draws than longer steps save
	acceptAmple   = 0.96   // above this, three steps are tried in place of four
	acceptOfThree = 0.85   // and above this they are the cheaper
)

// ErrNoStart is the error for a target whose energy is not finite where the chains start.
var ErrNoStart = errors.New("the energy is not finite where the chains start")

// ErrFarFromGaussian is the error of a run that gave up. Its report holds the evaluations spent.
var ErrFarFromGaussian = errors.New("the target is far from a unit Gaussian")

// Run samples until the chains have converged or the budget is spent, which the report's R-hat and ESS tell apart.
// It hands visit each quantity's draws in rising order. A quantity may be visited again after more draws; the last
// visit counts.
func (h *HMC) Run(ctx context.Context, target NearGaussian, rng *rand.Rand, visit func(quantity int, sorted []float32)) (Report, error) {
	visitCounted := func(quantity int, counted *binned.Histogram) { visit(quantity, h.ranking.Sort(counted.Draws)) }
	if quick, is := target.(binned.Visitor); is {
		visitCounted = quick.VisitCounted
	}
	if err := h.start(ctx, target, rng); err != nil {
		return Report{Evaluations: h.evaluations}, err
	}
	rhat, ess := cmp.Or(h.RHat, defaultRHat), cmp.Or(h.ESS, defaultESS)
	wanted := max(firstDraws, int(math.Ceil(max(ess, float64(h.Keep))/Chains)))
	_, quantities, parameters := target.Size()
	most, drawn, last := max(min(mostDraws, mostWork/h.steps), 4*wanted), 0, 0
	// For independent draws, R-hat - 1 falls as one over their number.
	patience := slowest * max(float64(wanted), firstDraws*(defaultRHat-1)/(rhat-1))
	// passes judges a parameter, and says too whether it does so narrowly.
	passes := func(parameter int, report *Report) (ok, narrowly bool) {
		h.histogram.Count(h.column(parameter, drawn))
		r, e := h.ranking.binnedConvergence(&h.histogram, Chains)
		report.RHat, report.ESS = max(report.RHat, r), min(report.ESS, e)
		return r <= rhat && e >= ess || drawn >= most, r-1 > 0.8*(rhat-1) || e < 1.2*ess
	}
	for h.suspects = h.suspects[:0]; ; wanted += wanted / 16 {
		for wanted += wanted % 2; drawn < wanted; drawn++ {
			if err := ctx.Err(); err != nil {
				return Report{}, err
			}
			h.move()
			h.draws = append(h.draws, h.now.quantities...)
		}
		// Those that did badly before are the likeliest to fail again, and one failure spares judging the rest.
		report, ok := Report{ESS: math.Inf(1), Draws: drawn * Chains, Evaluations: h.evaluations}, true
		for i, top := len(h.suspects)-1, len(h.suspects)-1; i >= 0 && ok; i-- {
			if ok, _ = passes(h.suspects[i], &report); !ok {
				h.suspects[i], h.suspects[top] = h.suspects[top], h.suspects[i]
			}
		}
		for checked := 0; checked < parameters && ok; checked++ {
			var narrowly bool
			last = (last + 1) % parameters
			if ok, narrowly = passes(last, &report); narrowly && !slices.Contains(h.suspects, last) {
				h.suspects = append(h.suspects, last)
			}
			visitCounted(last, &h.histogram)
		}
		if ok {
			for quantity := parameters; quantity < quantities; quantity++ {
				h.histogram.Count(h.column(quantity, drawn))
				visitCounted(quantity, &h.histogram)
			}
			return report, nil
		}
		if h.GiveUpSteps > 0 && float64(drawn) >= patience {
			return report, ErrFarFromGaussian
		}
	}
}

// Draw copies the quantities of one draw of the last run into dst. Draws run along each chain in turn.
func (h *HMC) Draw(dst []float32, draw int) {
	size := len(h.now.quantities)
	length := len(h.draws) / size
	from := h.draws[draw%length*size+draw/length:]
	for i := range dst {
		dst[i] = from[i*Chains]
	}
}

// column collects one quantity's draws.
func (h *HMC) column(quantity, drawn int) []float32 {
	h.scratch = resized(h.scratch, drawn*Chains)
	for step := range drawn {
		*(*[Chains]float32)(h.scratch[step*Chains:]) = [Chains]float32(h.draws[step*len(h.now.quantities)+quantity*Chains:])
	}
	return h.scratch
}

func resized[T any](values []T, n int) []T {
	if cap(values) < n {
		return make([]T, n, n+n/4)
	}
	return values[:n]
}

// allot makes room for a target.
func (h *HMC) allot(target NearGaussian) {
	coordinates, quantities, _ := target.Size()
	for _, values := range []*[]float32{&h.now.q, &h.now.gradient, &h.next.q, &h.next.gradient, &h.momentum} {
		*values = resized(*values, coordinates*Chains)
		clear(*values)
	}
	h.now.quantities, h.next.quantities = resized(h.now.quantities, quantities*Chains), resized(h.next.quantities, quantities*Chains)
	h.target, h.evaluations = target, 0
}

func (h *HMC) evaluate(s *state) {
	s.energy = h.target.Energy(s.gradient, s.q)
	h.evaluations += Chains
}

// start draws each chain from the unit Gaussian, and warms them up.
func (h *HMC) start(ctx context.Context, target NearGaussian, rng *rand.Rand) error {
	h.allot(target)
	h.rng, h.draws = rng, h.draws[:0]
	fillNormal(h.now.q, rng)
	h.evaluate(&h.now)
	target.Quantities(h.now.quantities)
	for _, energy := range h.now.energy {
		if math.IsNaN(energy) || math.IsInf(energy, 0) {
			return ErrNoStart
		}
	}
	return h.warmUp(ctx)
}

// warmUp lets the chains forget their starts, and shortens the step until enough trajectories are accepted.
// Nothing adapts afterwards, so the draws are those of a fixed Markov chain.
func (h *HMC) warmUp(ctx context.Context) error {
	// The starts lie off the posterior's ridge, where it is stiffer, so the first trajectory takes more steps.
	h.setSteps(8)
	h.move()
	h.setSteps(4)
	accepted := 0.0
	for good := 0; good < h.trials() && ctx.Err() == nil; {
		if good++; h.rescue() {
			good = 0
		}
		if accepted = h.acceptance(); accepted < acceptEnough && h.steps < mostSteps {
			good = 0
			if h.setSteps(min(h.steps+1+h.steps/5, mostSteps)); h.GiveUpSteps > 0 && h.steps > h.GiveUpSteps {
				return ErrFarFromGaussian
			}
		}
	}
	if h.steps == 4 && accepted > acceptAmple {
		if h.setSteps(3); h.acceptance() < acceptOfThree {
			h.setSteps(4)
		}
	}
	return ctx.Err()
}

// trials returns the number of times running that the acceptance must be enough. Where the posterior needs many steps, it
// is stiffer in some places than in others, and a short trial may miss them. A run that can give up takes that risk.
func (h *HMC) trials() int {
	if h.steps > 5 && h.GiveUpSteps == 0 {
		return 5
	}
	return 2
}

// rescue moves the chains that lie far up a stiff wall, where every trajectory is rejected, to the lowest chain. It
// says whether there were any. Among draws of a Gaussian, the energy's variance is half the number of coordinates.
func (h *HMC) rescue() (moved bool) {
	s := &h.now
	lowest := floats.MinIdx(s.energy[:])
	for chain, energy := range s.energy {
		if energy < s.energy[lowest]+10*(1+math.Sqrt(float64(len(s.q))/Chains/2)) {
			continue
		}
		for _, values := range [][]float32{s.q, s.gradient, s.quantities} {
			for row := range slices.Chunk(values, Chains) {
				row[chain] = row[lowest]
			}
		}
		s.energy[chain], moved = s.energy[lowest], true
	}
	return moved
}

// acceptance makes two trajectories.
func (h *HMC) acceptance() float64 { return (h.move() + h.move()) / 2 }

func (h *HMC) setSteps(steps int) { h.steps, h.rule = steps, splittingOf(steps) }

// move takes every chain along one trajectory, and returns their mean probability of acceptance.
func (h *HMC) move() float64 {
	now, next, p := &h.now, &h.next, h.momentum
	fillNormal(p, h.rng)
	before := vec.LaneDot(p, p)
	// A quarter turn forgets the start, and a little more does so along a bent ridge too. The jitter keeps any direction from falling into step with it.
	turn, rule := math.Pi/2*(1.12+0.1*h.rng.Float64()), h.rule
	quick, _ := h.target.(gradientAlone)
	for step, from := 1, now; step <= h.steps; step, from = step+1, next {
		sin, cos := math.Sincos(turn * (rule.places[step] - rule.places[step-1]))
		vec.KickRotate(next.q, from.q, p, from.gradient, float32(turn*rule.kicks[step-1]), float32(cos), float32(sin))
		if quick == nil || step == h.steps {
			h.evaluate(next)
			continue
		}
		quick.Gradient(next.gradient, next.q)
		h.evaluations += Chains
	}
	vec.KickRotate(next.q, next.q, p, next.gradient, float32(turn*rule.kicks[h.steps]), 1, 0)
	after := vec.LaneDot(p, p)

	var stays [Chains]bool
	mean := 0.0
	for chain := range stays {
		gain := now.energy[chain] - next.energy[chain] + (before[chain]-after[chain])/2
		probability := 0.0
		if !math.IsNaN(gain) { // a trajectory that overflowed is rejected
			probability = math.Exp(min(gain, 0))
		}
		if stays[chain] = h.rng.Float64() >= probability; stays[chain] {
			next.energy[chain] = now.energy[chain]
		}
		mean += probability / Chains
	}
	h.target.Quantities(next.quantities)
	// Most chains move, so the few that stay are copied over the new state, which then takes the old one's place.
	if stays != [Chains]bool{} {
		vec.CopyLanes(next.q, now.q, stays)
		vec.CopyLanes(next.gradient, now.gradient, stays)
		vec.CopyLanes(next.quantities, now.quantities, stays)
	}
	*now, *next = *next, *now
	return mean
}

// splitting is where along a trajectory the kicks fall, and how long they are, as shares of the whole turn. It must be
// symmetric, which makes the trajectory reversible; the Metropolis test then corrects for any error.
type splitting struct{ places, kicks []float64 }

// tunedSplittings have the least error in energy over a quarter turn, in the manner of Blanes, Casas and Sanz-Serna (2014).
// They were found by a simplex search on pre-stack posteriors, whose curvature is up to several times the Gaussian's. Four
// of these steps do as well as six even ones.
var tunedSplittings = map[int]splitting{
	3: {[]float64{0, 0.317, 0.683, 1}, []float64{0.158, 0.360, 0.360, 0.158}},
	4: {[]float64{0, 0.216, 0.5, 0.784, 1}, []float64{0.092, 0.271, 0.293, 0.271, 0.092}},
	5: {[]float64{0, 0.168, 0.392, 0.608, 0.832, 1}, []float64{0.068, 0.215, 0.222, 0.222, 0.215, 0.068}},
}

// splittingOf returns the rule for a number of steps. The kicks are a quadrature of what the Gaussian leaves of the
// gradient. Drawing them a little towards the ends, as Gauss-Lobatto's rule does, cuts its error; drawing them further would
// make the middle steps unstable.
func splittingOf(steps int) (s splitting) {
	if s, tuned := tunedSplittings[steps]; tuned {
		return s
	}
	n := float64(steps)
	for step := range steps + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(step) / n)
		s.places, s.kicks = append(s.places, (float64(step)-0.12*sin)/n), append(s.kicks, (1-2*math.Pi*0.12/n*cos)/n)
	}
	s.kicks[0], s.kicks[steps] = s.kicks[0]/2, s.kicks[steps]/2
	return s
}
