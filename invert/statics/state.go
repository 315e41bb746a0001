package statics

import (
	"context"
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// state is one run's statics, with the traces that they correct and the stacks of these.
type state struct {
	*problem
	delays          []float64 // ms
	limitMs         float64   // the bound in force
	bins            bins
	shifted, stacks []spectrum
	phasors         []spectrum // for each station
	work            product
	pilot           spectrum // the cross-spectrum of a station's traces with the rest of their stacks
	gains           []float64
}

func (p *problem) newState() *state {
	n := len(p.omega)
	return &state{
		problem: p, delays: make([]float64, len(p.places)), limitMs: p.boundMs, bins: p.cmps,
		shifted: newSpectra(len(p.traces), n), stacks: newSpectra(p.cmps.count, n), phasors: newSpectra(len(p.places), n),
		work: newProduct(n), pilot: make(spectrum, 2*n), gains: make([]float64, len(p.steps)),
	}
}

// correct applies the delays afresh, stacks by CMP, and returns the power.
func (s *state) correct() float64 {
	for k, z := range s.phasors {
		z.setAdvance(s.omega, s.delays[k])
	}
	for i, z := range s.shifted {
		s.work.multiply(z, s.traces[i], s.phasors[s.ends[i][0]])
		s.work.multiply(z, z, s.phasors[s.ends[i][1]])
	}
	return s.stack(s.cmps)
}

// stack stacks the corrected traces in other bins, and returns the power.
func (s *state) stack(b bins) float64 {
	s.bins = b
	return stackInto(s.stacks, s.shifted, b)
}

// lift takes a station's traces out of their stacks, and correlates them with what is left.
func (s *state) lift(station int) {
	for _, i := range s.members[station] {
		s.stacks[s.bins.of[i]].add(-1, s.shifted[i])
	}
	s.work.reset()
	for _, i := range s.members[station] {
		s.work.add(s.shifted[i], s.stacks[s.bins.of[i]])
	}
	s.work.cross(s.pilot)
}

// drop puts a lifted station's traces back, with ms more of delay taken out.
func (s *state) drop(station int, ms float64) {
	if ms != 0 {
		s.delays[station] += ms
		s.phasors[station].setAdvance(s.omega, ms)
	}
	for _, i := range s.members[station] {
		if ms != 0 {
			s.work.multiply(s.shifted[i], s.shifted[i], s.phasors[station])
		}
		s.stacks[s.bins.of[i]].add(1, s.shifted[i])
	}
}

// gain returns the part of the stack's power that depends on the lifted station, were it moved by whole steps.
func (s *state) gain(steps int) float64 { return 2 * s.pilot.dot(s.steps[s.reach+steps]) }

// allowed returns the least and the most steps that keep a station within bounds, or no further beyond them.
func (s *state) allowed(station int) (least, most int) {
	least = int(math.Ceil((-s.limitMs - s.delays[station]) / s.stepMs))
	most = int(math.Floor((s.limitMs - s.delays[station]) / s.stepMs))
	return max(-s.reach, min(0, least)), min(s.reach, max(0, most))
}

// scan returns the gain of each step from least to most.
func (s *state) scan(least, most int) []float64 {
	gains := s.gains[:most-least+1]
	for i := range gains {
		gains[i] = s.gain(least + i)
	}
	return gains
}

// confine puts the user's bound in force, and moves the delays that lie beyond it onto it. The traces must then be corrected.
func (s *state) confine() {
	s.limitMs = s.boundMs
	for k, d := range s.delays {
		s.delays[k] = max(-s.boundMs, min(s.boundMs, d))
	}
}

// sweep updates every station once, and returns how many moved. Heat-bath and Metropolis updates both leave the
// Gibbs distribution, exp(power/temperature), unchanged.
func (s *state) sweep(ctx context.Context, method Method, temperature float64, rng *rand.Rand) (moved int) {
	for k := range s.delays {
		if k%64 == 0 && ctx.Err() != nil {
			return 0
		}
		s.lift(k)
		least, most := s.allowed(k)
		steps := 0
		switch method {
		case HeatBath:
			steps = least + draw(s.scan(least, most), temperature, rng)
		case Metropolis:
			if trial := least + rng.IntN(most-least+1); s.gain(trial)-s.gain(0) > -temperature*rng.ExpFloat64() {
				steps = trial
			}
		case Quench:
			if best := least + floats.MaxIdx(s.scan(least, most)); s.gain(best) > s.gain(0) {
				steps = best
			}
		}
		if s.drop(k, float64(steps)*s.stepMs); steps != 0 {
			moved++
		}
	}
	return moved
}

// draw picks an index with probability in proportion to exp(gain/temperature). It overwrites the gains.
func draw(gains []float64, temperature float64, rng *rand.Rand) int {
	top, sum := floats.Max(gains), 0.0
	for i, gain := range gains {
		if x := (gain - top) / temperature; x > -14 {
			sum += math.Exp(x)
		}
		gains[i] = sum
	}
	u := rng.Float64() * sum
	return sort.Search(len(gains)-1, func(i int) bool { return u < gains[i] })
}
