// Package mrf finds blocky sections: each cell takes one of a few levels, and neighbouring cells tend to share theirs.
// It follows Velis's inversion by a Markov random field, and adds a likelihood, a start and moves that stall less.
package mrf

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Trace is one column of a section.
type Trace struct {
	// Data has a value for each cell, with NaN where there is none. The reflection above cell i sits at i.
	Data []float64
	// Gain, where not nil, is a factor on the noise's standard deviation in each cell.
	Gain []float64
	// Cost, where not nil, is the energy of each level in each cell, cell by cell: +Inf forbids a level.
	Cost []float64
	// Start, where not nil, is a column from which the section is grown.
	Start []uint8
	// Well marks a trace near which Velis's weight on continuity is greatest.
	Well bool
}

// normal is a trace's misfit as a quadratic in its reflectivity r: power - 2 rᵀ projected + rᵀ G r, after whitening.
type normal struct {
	gram      *gram
	projected []float64
	power     float64
}

// gram is the banded G = WᵀW, where W convolves with the wavelet and whitens the live samples.
type gram struct {
	reach  int
	values []float64 // row i holds columns i-reach to i+reach
}

func (g *gram) row(i int) []float64 { return g.values[i*(2*g.reach+1):][:2*g.reach+1] }

// newNormal sums the normal equations. Traces with the same live samples and gain share a gram, which known keeps.
func newNormal(data, gain, wavelet []float64, noise dsp.Autoregression, known map[string]*gram) normal {
	n, half := len(data), len(wavelet)/2
	runs := dsp.Runs(n, func(t int) bool { return !math.IsNaN(data[t]) })
	key := fmt.Sprint(n, runs, gain)
	g, shared := known[key]
	if !shared {
		g = &gram{reach: len(wavelet) - 1 + noise.Order()}
		g.values, known[key] = make([]float64, n*(2*g.reach+1)), g
	}
	out, row := normal{gram: g, projected: make([]float64, n)}, make([]float64, n)
	for _, run := range runs {
		for t := run[0]; t < run[1]; t++ {
			filter, variance := noise.At(t - run[0])
			first, end, observed := max(0, t-half-len(filter)+1), min(n, t+half+1), 0.0
			clear(row[first:end])
			for lag, weight := range filter {
				if weight /= math.Sqrt(variance); gain != nil {
					weight /= gain[t-lag]
				}
				observed += weight * data[t-lag]
				for i := max(0, t-lag-half); i < min(n, t-lag+half+1); i++ {
					row[i] += weight * wavelet[t-lag-i+half]
				}
			}
			out.power += observed * observed
			floats.AddScaled(out.projected[first:end], observed, row[first:end])
			for i := first; i < end && !shared; i++ {
				floats.AddScaled(g.row(i)[g.reach+first-i:][:end-first], row[i], row[first:end])
			}
		}
	}
	return out
}

// column is a trace's levels, with the sums that make the misfit of a change a local matter (Velis's appendix, carried
// further: a change of k coefficients costs k² steps to judge, and k wavelet lengths to make).
type column struct {
	*normal
	contrast [][]float64 // the coefficient between two levels
	levels   []uint8
	slope    []float64 // projected - G r
	misfit   float64
}

// change is a step in one reflection coefficient.
type change struct {
	at   int
	step float64
}

// reset sets the levels.
func (c *column) reset(levels []uint8) {
	c.levels, c.slope, c.misfit = append(c.levels[:0], levels...), append(c.slope[:0], c.projected...), c.power
	for t := 1; t < len(levels); t++ {
		if levels[t] != levels[t-1] {
			c.apply([]change{{t, c.contrast[levels[t-1]][levels[t]]}})
		}
	}
}

// rise returns what some changes, in order down the trace, would add to the misfit.
func (c *column) rise(changes []change) (sum float64) {
	reach := c.gram.reach
	for i, a := range changes {
		row := c.gram.row(a.at)[reach:]
		others := 0.0
		for _, b := range changes[i+1:] {
			if b.at-a.at > reach {
				break
			}
			others += b.step * row[b.at-a.at]
		}
		sum += a.step * (a.step*row[0] + 2*(others-c.slope[a.at]))
	}
	return sum
}

// apply brings the sums up to date with some changes.
func (c *column) apply(changes []change) {
	c.misfit += c.rise(changes)
	for _, a := range changes {
		first, end := max(0, a.at-c.gram.reach), min(len(c.slope), a.at+c.gram.reach+1)
		floats.AddScaled(c.slope[first:end], -a.step, c.gram.row(a.at)[c.gram.reach+first-a.at:][:end-first])
	}
}

// changesFor appends to dst the changes that come of putting a run of levels at first.
func (c *column) changesFor(dst []change, first int, run []uint8) []change {
	at := func(t int) uint8 {
		if t >= first && t < first+len(run) {
			return run[t-first]
		}
		return c.levels[t]
	}
	for t := max(first, 1); t <= min(first+len(run), len(c.levels)-1); t++ {
		if step := c.contrast[at(t-1)][at(t)] - c.contrast[c.levels[t-1]][c.levels[t]]; step != 0 {
			dst = append(dst, change{t, step})
		}
	}
	return dst
}
