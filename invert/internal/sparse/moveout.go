package sparse

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Moveout says how reflections come earlier with the ray parameter p: τ = t₀ √(1 - p²v²), with v a function of t₀.
type Moveout struct {
	start         float64   // the time of the first sample, in samples
	shares        []float64 // each trace's p² over the largest
	knots, shifts []float64 // times, and how much earlier a reflection at each is at the largest p
}

// Time returns when, on a trace, the reflection arrives whose vertical time is t.
func (m *Moveout) Time(trace int, t float64) float64 {
	return m.shifted(trace, t, dsp.Linear(m.knots, m.shifts, t))
}

func (m *Moveout) shifted(trace int, t, shift float64) float64 {
	t0 := m.start + t
	if t0 <= shift {
		return t - shift*m.shares[trace]
	}
	return math.Sqrt(t0*t0-m.shares[trace]*shift*(2*t0-shift)) - m.start
}

// Average returns the weighted mean of plane-wave traces at vertical time, along the moveout that gives it the most
// energy. The weights sum to 1, the ray parameters are in s/km, and start is the time of the first sample, in samples.
func Average(traces [][]float64, weights, rays []float64, start float64) ([]float64, *Moveout) {
	const fastest, knotEvery = 4.5, 24 // km/s; samples
	n, largest := len(traces[0]), max(slices.Max(rays), -slices.Min(rays))
	m := &Moveout{start: start, shares: make([]float64, len(rays)), knots: []float64{0}, shifts: []float64{0}}
	curves := make([]curve, len(traces))
	for j, trace := range traces {
		curves[j], m.shares[j] = newCurve(trace), math.Pow(rays[j]/max(largest, 1e-9), 2)
	}
	mean := func(t int, shift float64) (sum float64) {
		for j, c := range curves {
			value, _ := c.at(m.shifted(j, float64(t), shift))
			sum += weights[j] * value
		}
		return sum
	}
	if slices.Min(m.shares) < slices.Max(m.shares) {
		m.search(mean, dot(weights, m.shares), n, knotEvery, 1-math.Sqrt(max(0.25, 1-math.Pow(largest*fastest, 2))))
	}
	average := make([]float64, n)
	for t := range average {
		average[t] = mean(t, dsp.Linear(m.knots, m.shifts, float64(t)))
	}
	return average, m
}

// search finds the shifts by dynamic programming. They are straight between knots, and rise no faster than steepest.
func (m *Moveout) search(mean func(t int, shift float64) float64, meanShare float64, n, every int, steepest float64) {
	const mostStates = 1000
	greatest := steepest * max(0, m.start+float64(n))
	step := max(0.125, greatest/mostStates)
	states, rises := int(greatest/step)+1, int(math.Ceil(steepest*float64(every)/step))
	best, power := make([]float64, states), make([]float64, every*states)
	var from [][]int
	for first := 0; first < n; first += every {
		samples := min(every, n-first)
		allowed := min(states, int(steepest*max(0, m.start+float64(first+every))/step)+1)
		for i := range samples {
			for state := range allowed {
				value := mean(first+i, float64(state)*step)
				power[i*states+state] = value * value
			}
		}
		next, came := make([]float64, states), make([]int, states)
		for state := range allowed {
			next[state] = -1
			for rise := range min(rises, state) + 1 {
				sum := 0.0
				for i := range samples {
					sum += power[i*states+state-rise+(rise*i+every/2)/every]
				}
				// Stretching a wavelet adds energy, which must not count.
				if sum = best[state-rise] + sum*(1-meanShare*float64(rise)*step/float64(every)); sum > next[state] {
					next[state], came[state] = sum, state-rise
				}
			}
		}
		best, from = next, append(from, came)
	}
	m.knots, m.shifts = make([]float64, len(from)+1), make([]float64, len(from)+1)
	for k, state := len(from), slices.Index(best, slices.Max(best)); k >= 0; k-- {
		m.knots[k], m.shifts[k] = float64(k*every), float64(state)*step
		if k > 0 {
			state = from[k-1][state]
		}
	}
}
