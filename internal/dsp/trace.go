package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Single returns a series in the single precision of stored traces.
func Single(series []float64) []float32 { return convert[float32](series) }

// Double is the inverse of Single.
func Double(trace []float32) []float64 { return convert[float64](trace) }

func convert[To, From float32 | float64](values []From) []To {
	out := make([]To, len(values))
	for i, value := range values {
		out[i] = To(value)
	}
	return out
}

// Energy returns a trace's sum of squares.
func Energy(trace []float32) (sum float64) {
	for _, value := range trace {
		sum += float64(value) * float64(value)
	}
	return sum
}

// Live says whether a trace holds data: its samples are finite, and not all zero.
func Live(trace []float32) bool {
	energy := Energy(trace)
	return energy > 0 && !math.IsInf(energy, 0)
}

// LeastMute is the shortest run of zeros inside a trace that is a mute, since data that were once integers have lone zeros.
const LeastMute = 3

// Mutes returns the runs of zeros in a trace that stand for missing data: those at its ends, and the long ones inside.
func Mutes(trace []float32) [][2]int {
	return slices.DeleteFunc(Runs(len(trace), func(t int) bool { return trace[t] == 0 }), func(run [2]int) bool {
		return run[1]-run[0] < LeastMute && run[0] > 0 && run[1] < len(trace)
	})
}

// Debias takes a recorder's constant bias off a trace of separate arrivals. That is its median, unless the median is under
// a fifth of the rms and so may be the noise's. A trace that is not finite stays as it is.
func Debias(trace []float32) {
	if !Live(trace) {
		return
	}
	if bias := Median(Double(trace)); 5*math.Abs(bias) > math.Sqrt(Energy(trace)/float64(len(trace))) {
		for i := range trace {
			trace[i] -= float32(bias)
		}
	}
}

// QuietWeights returns weights for stacking the chosen traces, which must be live and finite. They sum to 1, and fall
// with a trace's energy where that is above the median. The smallest ray parameters of a point source's decomposition
// can be ten times as noisy as the rest.
func QuietWeights(traces [][]float32, chosen []int) []float64 {
	if len(chosen) == 0 {
		return nil
	}
	weights := make([]float64, len(chosen))
	for k, j := range chosen {
		weights[k] = Energy(traces[j])
	}
	usual := Median(weights)
	for k, energy := range weights {
		weights[k] = usual / max(energy, usual)
	}
	floats.Scale(1/Sum(weights), weights)
	return weights
}

// Alike returns the traces that resemble more than half of all, themselves included. Two resemble each other where
// 2 a·b / (a·a + b·b) is over a half within reach samples of the stronger one's peak, which tests size as well as shape.
func Alike(traces [][]float32, reach int) (kept []int) {
	const mostCompared = 64
	peaks := make([]int, len(traces))
	size := func(i, t int) float32 { return max(traces[i][t], -traces[i][t]) }
	for i, trace := range traces {
		for t := range trace {
			if size(i, t) > size(i, peaks[i]) {
				peaks[i] = t
			}
		}
	}
	for i, a := range traces {
		votes := 0
		for j, b := range traces[:min(len(traces), mostCompared)] {
			peak := peaks[i]
			if size(j, peaks[j]) > size(i, peak) {
				peak = peaks[j]
			}
			var product, power float64
			for t := max(peak-reach, 0); t < min(peak+reach+1, len(a)); t++ {
				x, y := float64(a[t]), float64(b[t])
				product, power = product+x*y, power+x*x+y*y
			}
			if 4*product > power {
				votes++
			}
		}
		if 2*votes > min(len(traces), mostCompared) {
			kept = append(kept, i)
		}
	}
	return kept
}
