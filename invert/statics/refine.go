package statics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// fit is the stack's power near the present statics, as a quadratic.
type fit struct {
	*normal
	slopes      []float64 // of half the power, for each station
	traceSlopes []float64 // the same for each trace
	errorMs     []float64 // the standard deviation of each trace's own time
	prior       float64   // the curvature that stands for statics spread evenly within their bounds
}

// priorStdMs is the standard deviation of a static of which only the bounds are known.
func (p *problem) priorStdMs() float64 { return p.boundMs / math.Sqrt(3) }

// linearise needs the traces to be stacked by CMP. A trace's strength is its amplitude, times the coherence of the
// survey, times how its source and its receiver compare with that. Its time error is measured from how far single
// traces lie from their stacks, so it holds for noise of any colour.
func (s *state) linearise() fit {
	count := len(s.traces)
	slopes, curvatures, strength, clarity := make([]float64, count), make([]float64, count), make([]float64, count), filled(count, 1)
	f := fit{slopes: make([]float64, len(s.places)), traceSlopes: slopes, errorMs: make([]float64, count)}
	measure := func(a, b spectrum) (slope, curvature float64) {
		s.work.reset()
		s.work.add(a, b)
		s.work.cross(s.pilot)
		return s.pilot.derivatives(s.omega)
	}
	for i, x := range s.shifted {
		_, own := measure(x, x)
		slopes[i], curvatures[i] = measure(x, s.stacks[s.cmps.of[i]])
		curvatures[i], strength[i] = curvatures[i]-own, math.Sqrt(own)+1e-15
	}
	perfect := s.newNormal(strength)
	coherence := max(0.01, 2*vec.Sum(curvatures)/vec.Sum(perfect.diagonal))
	for k, members := range s.members {
		var curvature float64
		for _, i := range members {
			f.slopes[k] += slopes[i]
			curvature += curvatures[i]
		}
		for _, i := range members {
			clarity[i] *= max(0.1, min(2, curvature/(coherence*perfect.diagonal[k]+1e-300)))
		}
	}
	floats.Mul(strength, clarity)
	floats.Scale(math.Sqrt(coherence), strength)
	f.normal = s.newNormal(strength)

	// A slope is q (Q e - Σ q e), so for time errors of σ/clarity its variance is σ² times what is summed here.
	others := make([]float64, s.cmps.count)
	for i, c := range s.cmps.of {
		others[c] += math.Pow(strength[i]/clarity[i], 2)
	}
	var expected, weights float64
	for i, c := range s.cmps.of {
		q, rest := strength[i], f.total[c]-strength[i]
		expected += q * q * (math.Pow(rest/clarity[i], 2) + others[c] - math.Pow(q/clarity[i], 2))
		weights += q * rest
	}
	free := float64(count - s.cmps.count)
	variance := floats.Dot(slopes, slopes) / (expected + 1e-300) * free / max(1, free-float64(len(s.places)))
	for i := range f.errorMs {
		f.errorMs[i] = math.Sqrt(variance) / clarity[i]
	}
	f.prior = max(variance*weights/free/math.Pow(s.priorStdMs(), 2), 1e-6*f.meanDiagonal(), 1e-100)
	return f
}

// newton moves all statics at once, by any fraction of a sample. The prior holds what the stack does not feel near
// zero, and a spring draws statics that lie beyond the user's bound back to it.
func (s *state) newton(ctx context.Context, iterations int) {
	power := s.correct()
	excess := func(d float64) float64 { return d - max(-s.boundMs, min(s.boundMs, d)) }
	for range iterations {
		f := s.linearise()
		// The spring is as stiff as a station's own traces, so it takes up the null space's slack and little more.
		penalty := func() (sum float64) {
			for k, d := range s.delays {
				sum += f.prior*d*d + f.diagonal[k]*excess(d)*excess(d)
			}
			return sum
		}
		damping := filled(len(s.delays), f.prior)
		for k, d := range s.delays {
			if f.slopes[k] -= f.prior*d + f.diagonal[k]*excess(d); excess(d) != 0 {
				damping[k] += f.diagonal[k]
			}
		}
		step, start, before := f.solve(ctx, damping, f.slopes), slices.Clone(s.delays), power-penalty()
		for _, share := range []float64{1, 0.5, 0.2, 0.05, 0} {
			floats.AddScaledTo(s.delays, start, share, step)
			if power = s.correct(); power-penalty() > before {
				break
			}
		}
		if slices.Equal(s.delays, start) || ctx.Err() != nil {
			return
		}
	}
}

// level fixes the null space by the stations that have signal, if the bounds allow, since the others' delays are
// noise and would tilt the stack.
func (s *state) level() {
	sound, delays, masked := make([]float64, len(s.delays)), slices.Clone(s.delays), make([]float64, len(s.delays))
	for k := range sound {
		if s.score(k) >= leastScore {
			sound[k] = 1
		}
	}
	s.fixNullBy(sound, delays)
	if floats.Norm(floats.MulTo(masked, sound, delays), math.Inf(1)) <= s.boundMs {
		copy(s.delays, delays)
		s.confine()
		s.correct()
	}
}

// finish takes the statics to the top of their maximum within the user's bounds, and returns the power.
func (s *state) finish(ctx context.Context) float64 {
	s.fixNull(s.delays)
	for range 2 {
		s.newton(ctx, 6)
		s.confine()
		s.correct()
		s.sweep(ctx, Quench, 0, nil)
	}
	s.level()
	for range 3 {
		for k, d := range s.delays {
			s.lift(k)
			var ms float64
			if slope, curvature := s.pilot.derivatives(s.omega); curvature > 0 {
				ms = max(-s.stepMs/2, -s.boundMs-d, min(s.stepMs/2, s.boundMs-d, slope/curvature))
			}
			s.drop(k, ms)
		}
	}
	s.confine()
	for k := range s.delays {
		if !s.tied(k) {
			s.delays[k] = 0
		}
	}
	return s.correct()
}
