// Package residual measures and stores what a model in time leaves of the seismic, and holds the limits by which a run
// and its report judge that.
package residual

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

// The names of the variables that Store fills in.
const (
	Size      = "residual"
	Signed    = "signed_residual"
	Explained = "explained"
)

// Shares of the seismic's energy. The true earth explains S/(S + N), which is a half at a signal-to-noise ratio of 1.
const (
	LittleExplained = 0.25 // a correlation of 0.5, under which there is no fit
	WellExplained   = 0.4
)

// Residuals are rounded to these steps, in units of the noise. A power of two leaves the low bytes of a float32 zero,
// and they then take no room in a file.
const sizeStep, signedStep = 1.0 / 1024, 1.0 / 32

// Variables declares what Store fills in.
func Variables(time posterior.Dim) []posterior.Variable {
	dims := []posterior.Dim{time}
	return []posterior.Variable{
		{Name: Size, Unit: "1", Title: "Residual of the best model over the noise, rms over angles", Dims: dims},
		{Name: Signed, Unit: "1", Title: "Data less the best model's synthetic, stacked over angles, over the noise of that stack", Dims: dims},
		{Name: Explained, Unit: "1", Title: "Share of the data's energy that the best model explains"},
	}
}

// Noise is the noise of a gather.
type Noise struct {
	Across [][]float64         // the covariance between angles
	Gain   func(t int) float64 // of the standard deviation, at a sample
}

// stackStd returns the standard deviation of the sum of the live angles, each of which is over its own.
func (n Noise) stackStd(live []bool) float64 {
	var variance float64
	for a, row := range n.Across {
		for b, covariance := range row {
			if live[a] && live[b] {
				variance += covariance / math.Sqrt(row[a]*n.Across[b][b])
			}
		}
	}
	return math.Sqrt(variance)
}

// Store sets a trace's misfit and, from their first sample, its Variables. For each angle, data is NaN where a sample
// is missing, and left is the data less the synthetic.
func Store(l *posterior.Layout, trace *posterior.Trace, data, left [][]float64, noise Noise) {
	sizes, signed := posterior.Values[float32](l, trace, Size), posterior.Values[float32](l, trace, Signed)
	stds, live := make([]float64, len(data)), make([]bool, len(data))
	for a := range stds {
		stds[a] = math.Sqrt(noise.Across[a][a])
	}
	var energy, leftEnergy, allSquares, allCount, stackStd float64
	for t := range data[0] {
		var sum, squares, count float64
		gain, changed := noise.Gain(t), false
		for a := range data {
			if is := !math.IsNaN(data[a][t]); is != live[a] {
				live[a], changed = is, true
			}
			if live[a] {
				r := left[a][t] / (stds[a] * gain)
				sum, squares, count = sum+r, squares+r*r, count+1
				energy, leftEnergy = energy+data[a][t]*data[a][t], leftEnergy+left[a][t]*left[a][t]
			}
		}
		if changed {
			stackStd = noise.stackStd(live)
		}
		sizes[t], signed[t] = rounded(math.Sqrt(squares/count), sizeStep), rounded(sum/stackStd, signedStep)
		allSquares, allCount = allSquares+squares, allCount+count
	}
	trace.Misfit = math.Sqrt(allSquares / allCount)
	posterior.Values[float32](l, trace, Explained)[0] = float32(explained(leftEnergy, energy))
}

func rounded(v, step float64) float32 { return float32(math.Round(v/step) * step) }

// explained is 0 for a synthetic that does worse than none, and NaN where there is no energy to explain.
func explained(leftEnergy, energy float64) float64 {
	if energy == 0 {
		return math.NaN()
	}
	return max(0, 1-leftEnergy/energy)
}

// ExplainedByLogs returns the share of the seismic's energy at a well that the synthetic of its logs explains. Unlike a
// model, a log cannot bend to the noise. Of several wells it takes the median, or the better of the middle two, so that
// one mistied well does not speak for the rest. It is NaN where no well was tied.
func ExplainedByLogs(l *posterior.Layout) float64 {
	seismic, synthetic, correlations := l.Extra("well_seismic").Values, l.Extra("well_synthetic").Values, l.Extra("well_correlation").Values
	if len(synthetic) != len(seismic) {
		return math.NaN()
	}
	var shares []float64
	for w, correlation := range correlations {
		var energy, leftEnergy float64
		for each, i := len(seismic)/len(correlations), 0; i < each; i++ {
			if d, left := seismic[w*each+i], seismic[w*each+i]-synthetic[w*each+i]; !math.IsNaN(left) {
				energy, leftEnergy = energy+d*d, leftEnergy+left*left
			}
		}
		if share := explained(leftEnergy, energy); !math.IsNaN(share + correlation) {
			shares = append(shares, share)
		}
	}
	if shares == nil {
		return math.NaN()
	}
	slices.Sort(shares)
	return shares[len(shares)/2]
}
