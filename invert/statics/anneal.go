package statics

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
)

const (
	mixedCMPs  = 5  // stacked together in the first anneal
	lowFold    = 12 // below it, more runs are made, and each cools more slowly
	mostQuench = 30 // sweeps
)

// plan says how one run is to cool.
type plan struct {
	method Method
	sweeps int     // at each temperature
	sideM  float64 // of the squares in which the first anneal merges CMPs; 0 leaves them apart
	// The critical temperatures of the first anneal's stacks, and of the CMP stacks.
	first, second float64
}

// run is what a search found.
type run struct {
	delays          []float64
	power, critical float64
	cooling         []Stage
}

func (r *run) record(sweeps int, temperature, power float64) {
	if n := len(r.cooling); n > 0 {
		sweeps += r.cooling[n-1].Sweep
	}
	r.cooling = append(r.cooling, Stage{sweeps, temperature, power})
}

// plan finds the critical temperatures and lays out the runs. Merging CMPs raises the fold, and with it the chance
// that a run finds the best statics, but it blurs steep dips; so every fourth run does without.
func (p *problem) plan(ctx context.Context, o Options) ([]plan, error) {
	if o.Method == Quench {
		return []plan{{method: Quench}}, nil
	}
	sides := [2]float64{p.sideHolding(mixedCMPs), 0}
	critical, err := parallel.Map(ctx, o.Workers, len(sides), func(ctx context.Context, i int) (float64, error) {
		return p.criticalTemperature(ctx, sides[i], invert.Random(o.Seed, -1-i)), nil
	})
	if err != nil {
		return nil, err
	}
	runs, sweeps := 4, 6
	if len(p.traces) < lowFold*p.cmps.count {
		runs, sweeps = 8, 10
	}
	if o.Method == Metropolis {
		sweeps *= 5 // it tries one shift where the heat bath weighs them all
	}
	plans := make([]plan, cmp.Or(o.Runs, runs))
	for i := range plans {
		kind := i % 4 / 3
		plans[i] = plan{o.Method, sweeps, sides[kind], critical[kind], critical[1]}
	}
	return plans, nil
}

// melted returns a state of random statics.
func (p *problem) melted(rng *rand.Rand) *state {
	s := p.newState()
	for k := range s.delays {
		s.delays[k] = p.boundMs * (2*rng.Float64() - 1)
	}
	s.correct()
	return s
}

// mix stacks neighbouring CMPs together, on a grid that is laid anew each time so that it leaves no seams.
func (s *state) mix(sideM float64, rng *rand.Rand) {
	if sideM > 0 {
		s.stack(s.merged(sideM, rng.Float64(), rng.Float64()))
	}
}

// criticalTemperature cools quickly through a wide range, and returns the temperature at which the power rises
// fastest. The range is set by how much one station can change the power of a stack in disorder.
func (p *problem) criticalTemperature(ctx context.Context, sideM float64, rng *rand.Rand) float64 {
	const stages, sweeps, span, smoothing = 36, 5, 20, 2
	s := p.melted(rng)
	s.mix(sideM, rng)
	stds := []float64{1e-12}
	for k := range s.delays {
		s.lift(k)
		if std := stat.StdDev(s.scan(s.allowed(k)), nil); std > 0 {
			stds = append(stds, std)
		}
		s.drop(k, 0)
	}
	slices.Sort(stds)
	typical := stds[len(stds)/2]
	temperatures, powers := geometric(typical*span, typical*4/span, stages), make([]float64, stages)
	for i, temperature := range temperatures {
		s.mix(sideM, rng)
		for range sweeps {
			s.sweep(ctx, HeatBath, temperature, rng)
		}
		powers[i] = s.stack(p.cmps)
	}
	rises := floats.SubTo(make([]float64, stages-2*smoothing), powers[2*smoothing:], powers[:stages-2*smoothing])
	return temperatures[smoothing+floats.MaxIdx(rises)]
}

// geometric returns count values from first to last, in a constant ratio.
func geometric(first, last float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = first * math.Pow(last/first, float64(i)/float64(count-1))
	}
	return values
}

// search makes one run.
func (p *problem) search(ctx context.Context, pl plan, rng *rand.Rand) (*run, error) {
	r := &run{critical: pl.first}
	var s *state
	if pl.method == Quench {
		s = p.newState()
		r.record(0, 0, s.correct())
		for i := 0; i < mostQuench && s.sweep(ctx, Quench, 0, nil) > 0; i++ {
			r.record(1, 0, s.stack(p.cmps))
		}
	} else {
		s = p.melted(rng)
		s.anneal(ctx, pl, r, rng)
	}
	r.delays, r.power = s.delays, s.finish(ctx)
	r.record(1, 0, r.power)
	return r, ctx.Err()
}

// anneal cools slowly through the critical temperature with merged CMPs, and then again with the CMPs apart, from a
// temperature too low to melt what has formed.
func (s *state) anneal(ctx context.Context, pl plan, r *run, rng *rand.Rand) {
	drift := s.evenNormal()
	s.limitMs = slack * s.boundMs
	hold := func(temperature, sideM float64) {
		s.correct()
		s.mix(sideM, rng)
		for range pl.sweeps {
			s.sweep(ctx, pl.method, temperature, rng)
		}
		r.record(pl.sweeps, temperature, s.stack(s.cmps))
	}
	for stage, temperature := range geometric(1.35*pl.first, 0.45*pl.first, 36) {
		if ctx.Err() != nil {
			return
		}
		if stage >= 20 && stage%4 == 0 {
			s.mix(pl.sideM, rng)
			s.mendSkips(ctx, s.bins)
		}
		drift.removeDrift(ctx, s.delays)
		hold(temperature, pl.sideM)
	}
	second := min(0.75*pl.first, pl.second)
	for stage, temperature := range geometric(0.6*second, 0.1*second, 16) {
		if ctx.Err() != nil {
			return
		}
		if stage%2 == 0 && s.mendSkips(ctx, s.cmps) {
			drift.removeDrift(ctx, s.delays)
		}
		hold(temperature, 0)
	}
}
