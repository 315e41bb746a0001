package mrf

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Checkpoints is the number of stages of an anneal, after each of which the misfit is recorded.
const Checkpoints = 40

// Realization is the outcome of one anneal. Its sections are indexed by trace, then cell.
type Realization struct {
	Levels [][]uint8
	// Best is Levels after a quench, and Energy is its energy. With Velis's energy there is no quench, and Energy is the misfit.
	Best   [][]uint8
	Energy float64

	Cooling [][Checkpoints]float64 // each trace's Misfit after each stage
	Sweeps  int64
	Updates int64 // changes that were judged
}

// annealer is one anneal under way.
type annealer struct {
	*Section
	rng     *rand.Rand
	columns []column // one that has no levels yet is no one's neighbour
	updates int64

	// The trace at hand, the temperature, and the energy of each level in each of its cells from all but its own trace.
	j           int
	column      *column
	temperature float64
	beta        float64
	cost        []float64

	energies []float64
	changes  []change
	run      []uint8
}

// Stage returns the number of sweeps that are done at a checkpoint, and the temperature then.
func (s Settings) Stage(checkpoint int) (sweep int, temperature float64) {
	sweep = max(1, (checkpoint+1)*s.Sweeps/Checkpoints)
	return sweep, s.temperatureAt(sweep)
}

func (s Settings) temperatureAt(sweep int) float64 {
	if s.Velis {
		return s.T0 / math.Log(1+float64(sweep))
	}
	const cooling = 0.8 // of the sweeps; the rest settle at T = 1
	return math.Pow(s.T0, max(0, 1-float64(sweep)/(cooling*float64(s.Sweeps))))
}

func (s *Section) newAnnealer(rng *rand.Rand) *annealer {
	a := &annealer{Section: s, rng: rng, columns: make([]column, len(s.traces)), energies: make([]float64, len(s.values))}
	for j := range a.columns {
		a.columns[j] = column{normal: &s.normals[j], contrast: s.contrast}
	}
	return a
}

// Anneal makes one realization.
func (s *Section) Anneal(ctx context.Context, rng *rand.Rand) (*Realization, error) {
	a := s.newAnnealer(rng)
	if err := a.start(ctx); err != nil {
		return nil, err
	}
	r, stopped := &Realization{Cooling: make([][Checkpoints]float64, len(s.traces))}, false
	for checkpoint := range Checkpoints {
		for until, _ := s.Stage(checkpoint); int(r.Sweeps) < until && !stopped; {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			r.Sweeps++
			a.sweep(int(r.Sweeps), s.temperatureAt(int(r.Sweeps)))
			stopped = s.Velis && a.meanMisfit() <= s.expected
		}
		for j, c := range a.columns {
			r.Cooling[j][checkpoint] = s.Misfit(j, c.levels)
		}
	}
	r.Levels = a.levels()
	r.Best, r.Energy = r.Levels, a.meanMisfit()
	if !s.Velis {
		for step := range 12 {
			a.sweep(int(r.Sweeps), 0.8*math.Pow(0.75, float64(step)))
		}
		r.Best, r.Energy = a.levels(), a.energy()
	}
	r.Updates = a.updates
	return r, nil
}

func (a *annealer) levels() (section [][]uint8) {
	for _, c := range a.columns {
		section = append(section, slices.Clone(c.levels))
	}
	return section
}

// meanMisfit is Velis's χ, equation 15, over the live traces.
func (a *annealer) meanMisfit() float64 {
	var sum, live float64
	for _, c := range a.columns {
		if c.power > 0 {
			sum, live = sum+c.misfit/c.power, live+1
		}
	}
	return math.Sqrt(sum / max(live, 1))
}

// energy is that of the whole section. Each trace's own counts the cliques with other traces, which two share.
func (a *annealer) energy() (sum float64) {
	for j, trace := range a.traces {
		a.visit(j, 1)
		sum += a.traceEnergy()
		for t, level := range a.column.levels {
			at := t*len(a.values) + int(level)
			if sum -= a.cost[at] / 2; trace.Cost != nil {
				sum += trace.Cost[at] / 2
			}
		}
	}
	return sum
}

// traceEnergy is the energy that depends on the trace at hand.
func (a *annealer) traceEnergy() float64 {
	return a.misfitEnergy(a.column.misfit) + a.runEnergy(0, a.column.levels)
}

func (a *annealer) misfitEnergy(misfit float64) float64 {
	switch {
	case !a.Velis:
		return misfit / 2
	case a.column.power == 0:
		return 0
	}
	return (1 - a.beta) * math.Sqrt(max(misfit, 0)/a.column.power)
}

// runEnergy is the potentials' energy of a run of levels, were it put at first.
func (a *annealer) runEnergy(first int, run []uint8) float64 {
	levels, count := a.column.levels, len(a.values)
	var cost, steps float64
	above := run[0]
	if first > 0 {
		above = levels[first-1]
	}
	for i, level := range run {
		cost += a.cost[(first+i)*count+int(level)]
		steps += a.potential[above][level]
		above = level
	}
	if end := first + len(run); end < len(levels) {
		steps += a.potential[above][levels[end]]
	}
	return cost + a.Vertical*steps
}

// visit takes up a trace.
func (a *annealer) visit(j, sweep int) {
	count, cells, scale := len(a.values), len(a.traces[j].Data), 1.0
	a.j, a.column = j, &a.columns[j]
	if a.Velis {
		a.beta = a.Section.beta(j, sweep)
		scale = a.beta
	}
	a.cost = slices.Grow(a.cost[:0], cells*count)[:cells*count]
	clear(a.cost)
	copy(a.cost, a.traces[j].Cost)
	for _, c := range a.cliques {
		if other := j + c.across; other >= 0 && other < len(a.columns) && c.weight > 0 {
			levels := a.columns[other].levels
			for t := max(0, -c.down); t < len(levels)-max(0, c.down); t++ {
				floats.AddScaled(a.cost[t*count:(t+1)*count], scale*c.weight, a.potential[levels[t+c.down]])
			}
		}
	}
}

func (a *annealer) sweep(number int, temperature float64) {
	a.temperature = temperature
	for i := range a.columns {
		if number%2 == 0 && !a.Velis { // to and fro, so that neither direction is favoured
			i = len(a.columns) - 1 - i
		}
		a.visit(i, number)
		a.pass()
	}
}

// start fills the section at random, or grows it outward: each trace is annealed alone, from its finished neighbour.
func (a *annealer) start(ctx context.Context) error {
	away := distances(a.traces, func(t Trace) bool { return t.Start != nil })
	order := a.rng.Perm(len(a.traces))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(away[i], away[j]) })
	for _, j := range order {
		if err := ctx.Err(); err != nil {
			return err
		}
		levels := slices.Clone(a.traces[j].Start)
		for _, other := range []int{j - 1, j + 1} {
			if levels == nil && other >= 0 && other < len(a.columns) {
				levels = slices.Clone(a.columns[other].levels)
			}
		}
		if a.RandomStart || levels == nil {
			levels = make([]uint8, len(a.traces[j].Data))
			for t := range levels {
				levels[t] = uint8(a.rng.IntN(len(a.values)))
			}
		}
		a.allow(j, levels)
		if a.columns[j].reset(levels); !a.RandomStart {
			a.grow(j)
		}
	}
	return nil
}

// allow moves each level that is forbidden to the nearest that is not.
func (a *annealer) allow(j int, levels []uint8) {
	count, cost := len(a.values), a.traces[j].Cost
	for t := 0; t < len(levels) && cost != nil; t++ {
		nearest, from := count, int(levels[t])
		for level, c := range cost[t*count : (t+1)*count] {
			if distance := max(level-from, from-level); distance < nearest && !math.IsInf(c, 1) {
				nearest, levels[t] = distance, uint8(level)
			}
		}
	}
}

// grow anneals one trace from its start twice, gently and then from hotter, and keeps the best outcome.
func (a *annealer) grow(j int) {
	a.visit(j, 1)
	unit := 1.0
	if a.Velis {
		unit = a.temperatureAt(a.Sweeps)
	}
	start, best, least := slices.Clone(a.column.levels), slices.Clone(a.column.levels), a.traceEnergy()
	const passes = 40
	for _, hottest := range []float64{1.5, 3} {
		a.column.reset(start)
		for pass := range passes {
			a.temperature = unit * hottest * math.Pow(0.3/hottest, float64(pass)/float64(passes-1))
			a.pass()
		}
		if energy := a.traceEnergy(); energy < least {
			least = energy
			copy(best, a.column.levels)
		}
	}
	a.column.reset(best)
}
