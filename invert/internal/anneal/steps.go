package anneal

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// VeryFast draws the steps of very fast simulated annealing (Ingber, 1989). A step y, as a fraction of the window, has the
// density 1 / (2 (|y| + T) ln(1 + 1/T)) between -1 and 1: every size from T to the whole window is about as likely.
// Each parameter has a generating temperature T of its own.
type VeryFast struct {
	// T falls from First to Final, which should be about the finest step worth taking. 0 means 1 and 1e-4.
	First, Final float64

	schedule          schedule
	iteration         float64
	clock             []float64 // each parameter's place in the schedule, which reannealing turns back
	temperature, span []float64 // T and ln(1 + 1/T)
}

func (v *VeryFast) start(parameters int, s schedule) {
	v.First, v.Final, v.schedule, v.iteration = cmp.Or(v.First, 1), cmp.Or(v.Final, 1e-4), s, 0
	v.clock, v.temperature, v.span = make([]float64, parameters), make([]float64, parameters), make([]float64, parameters)
	v.setTemperatures()
}

func (v *VeryFast) setTemperatures() {
	for i, k := range v.clock {
		if i > 0 && k == v.clock[i-1] {
			v.temperature[i], v.span[i] = v.temperature[i-1], v.span[i-1]
			continue
		}
		v.temperature[i] = v.schedule.at(k, v.First, v.Final)
		v.span[i] = math.Log1p(1 / v.temperature[i])
	}
}

// draw inverts the distribution: y = sign(u) T ((1 + 1/T)^|u| - 1), for u uniform between -1 and 1.
func (v *VeryFast) draw(i int, rng *rand.Rand) float64 {
	u := 2*rng.Float64() - 1
	return math.Copysign(v.temperature[i]*(math.Exp(math.Abs(u)*v.span[i])-1), u)
}

func (*VeryFast) learn(int, bool) {}

func (v *VeryFast) cool() {
	v.iteration++
	for i := range v.clock {
		v.clock[i]++
	}
	v.setTemperatures()
}

// reanneal leaves the most sensitive parameter on the schedule, and heats each other by the ratio of that sensitivity to
// its own, to First at most. The ratio multiplies the schedule's temperature, so that repeated reannealing does not
// compound it. A parameter whose probe met an impossible model stays as it is.
func (v *VeryFast) reanneal(sensitivity []float64) {
	most := 0.0
	for _, s := range sensitivity {
		if s < math.Inf(1) {
			most = max(most, s)
		}
	}
	if most == 0 || v.Final >= v.First {
		return
	}
	scheduled := v.schedule.at(v.iteration, v.First, v.Final)
	for i, s := range sensitivity {
		if s < math.Inf(1) {
			v.clock[i] = v.schedule.when(min(scheduled*most/s, v.First), v.First, v.Final)
		}
	}
	v.setTemperatures()
}

// Classical draws the uniform steps of Metropolis annealing. Each parameter's reach starts as its whole window, and then
// follows the cooling by keeping the share of accepted moves near 0.4 (after Corana, Marchesi, Martini and Ridella, 1987).
// One move in five spans the whole window still, so that a cold run can leave a poor valley.
type Classical struct {
	reach []float64
	wide  []bool // whether the last move spanned the window
}

func (c *Classical) start(parameters int, _ schedule) {
	c.reach, c.wide = slices.Repeat([]float64{1}, parameters), make([]bool, parameters)
}

func (c *Classical) draw(i int, rng *rand.Rand) float64 {
	if c.wide[i] = rng.IntN(5) == 0; c.wide[i] {
		return 2*rng.Float64() - 1
	}
	return c.reach[i] * (2*rng.Float64() - 1)
}

func (c *Classical) learn(i int, accepted bool) {
	const longer, shorter = 1.2, 0.8855 // longer^0.4 shorter^0.6 = 1
	switch {
	case c.wide[i]:
	case accepted:
		c.reach[i] = min(c.reach[i]*longer, 1)
	default:
		c.reach[i] = max(c.reach[i]*shorter, 1e-12)
	}
}

func (*Classical) cool()              {}
func (*Classical) reanneal([]float64) {}
