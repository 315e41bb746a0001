package dsp

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Median returns the middle of one or more values, or the mean of the middle two.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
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
