// Package dsp holds the signal helpers that several methods share.
package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Convolve sets dst[i] = Σ filter[k] x[i+lead-k], taking x as zero beyond its ends. With lead the index of the
// filter's time zero, dst and x start at the same time.
func Convolve(dst, x, filter []float64, lead int) {
	clear(dst)
	for k, weight := range filter {
		first, end := max(0, k-lead), min(len(dst), len(x)+k-lead)
		if weight != 0 && first < end {
			floats.AddScaled(dst[first:end], weight, x[first+lead-k:end+lead-k])
		}
	}
}

// Correlate returns Σ a[i] b[i+lag] over the samples that both have.
func Correlate(a, b []float64, lag int) float64 {
	first, end := max(0, -lag), min(len(a), len(b)-lag)
	if first >= end {
		return 0
	}
	return floats.Dot(a[first:end], b[first+lag:end+lag])
}

// Sinc is the band-limited interpolation kernel sin(πx)/(πx), under a Blackman window that ends at ±reach samples.
func Sinc(x, reach float64) float64 {
	switch {
	case x == 0:
		return 1
	case math.Abs(x) >= reach:
		return 0
	}
	c := math.Cos(math.Pi * x / reach)
	return math.Sin(math.Pi*x) / (math.Pi * x) * (0.34 + 0.5*c + 0.16*c*c)
}

// Tukey returns sample i of n of a window that is 1 but for a cosine taper over the given fraction at each end.
func Tukey(i, n int, fraction float64) float64 {
	fromEnd := (float64(min(i, n-1-i)) + 0.5) / (fraction * float64(n))
	if fromEnd >= 1 {
		return 1
	}
	return 0.5 - 0.5*math.Cos(math.Pi*fromEnd)
}

// Peak returns the position of the largest value, in samples, refined by a parabola through its neighbours.
func Peak(values []float64) float64 {
	i := floats.MaxIdx(values)
	if i == 0 || i == len(values)-1 {
		return float64(i)
	}
	before, at, after := values[i-1], values[i], values[i+1]
	return float64(i) + 0.5*(before-after)/(before-2*at+after)
}

// Runs returns the half-open ranges of 0 to n-1 over which holds is true.
func Runs(n int, holds func(i int) bool) [][2]int {
	var runs [][2]int
	for i := 0; i < n; i++ {
		first := i
		for i < n && holds(i) {
			i++
		}
		if i > first {
			runs = append(runs, [2]int{first, i})
		}
	}
	return runs
}

// ZeroNaN returns a copy of a series with zeros for its missing values.
func ZeroNaN(series []float64) []float64 {
	out := make([]float64, len(series))
	for t, value := range series {
		if !math.IsNaN(value) {
			out[t] = value
		}
	}
	return out
}

// Linear interpolates between points whose x rise, and holds the end values beyond them.
func Linear(xs, ys []float64, x float64) float64 {
	above, _ := slices.BinarySearch(xs, x)
	if above == 0 || above == len(xs) {
		return ys[max(above-1, 0)]
	}
	return ys[above-1] + (x-xs[above-1])/(xs[above]-xs[above-1])*(ys[above]-ys[above-1])
}

// Sum adds values one by one, in their order. vec.Sum is as repeatable, but adds eight at a time and so rounds otherwise.
func Sum(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

// Median returns the middle of one or more values, or the mean of the middle two.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
