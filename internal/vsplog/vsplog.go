// Package vsplog turns the layers of an inverted vertical seismic profile into logs, and logs into layers.
package vsplog

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Kind is that of a profile's result.
const Kind = "vsp"

// Stack is the part of a profile's layers that its levels measure.
type Stack struct {
	LevelsM []float64
	// EdgesM holds each layer's top and the last one's base, kept between the first level and the last. A layer that
	// lies beyond the levels has no thickness.
	EdgesM []float64
}

// Of returns the stack of a result, with shiftM added to its depths, or nil if the result is not a profile's.
func Of(l *posterior.Layout, shiftM float64) *Stack {
	depths := func(name string) (values []float64) {
		for _, depth := range l.Extra(name).Values {
			values = append(values, depth+shiftM)
		}
		return values
	}
	levels, tops := depths("level"), depths("top")
	if l.Kind != Kind || len(levels) < 2 || len(tops) == 0 || len(tops) != len(l.Vertical.Values) {
		return nil
	}
	s := &Stack{LevelsM: levels}
	first, last := levels[0], levels[len(levels)-1]
	for _, depth := range append(tops, last) {
		s.EdgesM = append(s.EdgesM, min(max(depth, first), last))
	}
	if !(first < last) || math.IsInf(last-first, 0) || !slices.IsSorted(s.EdgesM) {
		return nil
	}
	return s
}

// Layers returns the number of layers.
func (s *Stack) Layers() int { return len(s.EdgesM) - 1 }

// Measured says whether some of a layer lies among the levels.
func (s *Stack) Measured(layer int) bool { return s.EdgesM[layer+1] > s.EdgesM[layer] }

// LayerAt returns the measured layer that holds a depth, or the nearest. An interface belongs to the layer below.
func (s *Stack) LayerAt(depthM float64) int {
	found := -1
	for layer := range s.Layers() {
		if s.Measured(layer) && (found < 0 || s.EdgesM[layer] <= depthM) {
			found = layer
		}
	}
	return max(found, 0)
}

// Integral sums a value of each layer times its thickness in m, from the first level to a depth. Of slowness in s/km, it
// is the one-way time in ms.
func (s *Stack) Integral(values []float64, depthM float64) (sum float64) {
	for layer, value := range values {
		if thickness := min(depthM, s.EdgesM[layer+1]) - s.EdgesM[layer]; thickness > 0 {
			sum += value * thickness
		}
	}
	return sum
}

// Average returns a log's mean over each layer, by thickness, or NaN where the log covers less than half of it.
func (s *Stack) Average(depthsM, log []float64) []float64 {
	means := make([]float64, s.Layers())
	for layer := range means {
		top, base := s.EdgesM[layer], s.EdgesM[layer+1]
		var sum, covered float64
		for i := 1; i < len(log); i++ {
			value := (log[i-1] + log[i]) / 2
			if overlap := min(base, depthsM[i]) - max(top, depthsM[i-1]); overlap > 0 && !math.IsNaN(value) {
				sum, covered = sum+value*overlap, covered+overlap
			}
		}
		if means[layer] = sum / covered; covered < (base-top)/2 {
			means[layer] = math.NaN()
		}
	}
	return means
}

// Relative divides impedances by their geometric mean over the layers that count, since the waves fix only their ratios.
func Relative(impedances []float64, counts func(layer int) bool) []float64 {
	var counted []float64
	for layer, z := range impedances {
		if counts(layer) {
			counted = append(counted, z)
		}
	}
	mean, relative := stat.GeometricMean(counted, nil), make([]float64, len(impedances))
	for layer, z := range impedances {
		relative[layer] = z / mean
	}
	return relative
}

// RelativeDraws returns, for each layer, the sorted relative impedances of a result's whole draws, or nil if it has none.
// extra gives a variable of the trace by name. Below a reflection coefficient r the impedance is (1 + r)/(1 − r) times that above.
func (s *Stack) RelativeDraws(extra func(name string) []float64, counts func(layer int) bool) [][]float64 {
	n, draws := s.Layers(), extra("draw_zp")
	if len(draws) == 0 {
		draws = slices.Clone(extra("draw_reflectivity"))
		for i, r := range draws {
			if draws[i] = 1; i%n > 0 {
				draws[i] = draws[i-1] * (1 + r) / (1 - r)
			}
		}
	}
	if len(draws) == 0 || len(draws)%n != 0 {
		return nil
	}
	byLayer := make([][]float64, n)
	for draw := range slices.Chunk(draws, n) {
		for layer, z := range Relative(draw, counts) {
			byLayer[layer] = append(byLayer[layer], z)
		}
	}
	for _, values := range byLayer {
		slices.Sort(values)
	}
	return byLayer
}

// Quantiles returns the same quantile of each layer's sorted draws.
func Quantiles(byLayer [][]float64, p float64) []float64 {
	values := make([]float64, len(byLayer))
	for layer, draws := range byLayer {
		values[layer] = stat.Quantile(p, stat.Empirical, draws, nil)
	}
	return values
}
