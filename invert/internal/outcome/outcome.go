// Package outcome fills in what every layered inversion stores, and sets a problem's own variables by name.
package outcome

import (
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// Draws is the number of whole models that a result keeps, and from which the uncertainty of its predictions is taken.
const Draws = 300

// Trace is a result's trace, with the layout that names its variables.
type Trace struct {
	*posterior.Trace
	Layout *posterior.Layout
}

// New stores a posterior with at least Draws draws. The layout declares layered.ConvergedVariable and b.DrawVariables(Draws).
func New(b layered.Bounds, l *posterior.Layout, found *sample.Posterior) Trace {
	t := Trace{b.Trace(l, found), l}
	if found.Converged {
		t.Set(layered.ConvergedVariable().Name, 1)
	}
	var arrays [][]float32
	for _, v := range b.DrawVariables(Draws) {
		arrays = append(arrays, t.Values(v.Name))
	}
	b.StoreDraws(arrays, found.Draws[:Draws])
	return t
}

// Values returns the named variable, to be filled in.
func (t Trace) Values(name string) []float32 {
	return posterior.Values[float32](t.Layout, t.Trace, name)
}

// Set copies values to the named variable, and fills the rest of it with NaN.
func (t Trace) Set(name string, values ...float64) { layered.Store(t.Values(name), values) }
