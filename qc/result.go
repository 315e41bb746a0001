package qc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/vsplog"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	logs "github.com/seisbayes/seisbayes/well"
)

// result is an open result, any of whose extras and attributes may be absent.
type result struct {
	*posterior.Layout
	kind
	path string
	file *h5io.Result
	ctx  context.Context // of the one call that the result serves
	err  error           // the first failure; see failed

	health       health
	wells, blind []well     // the second as each was when it was left out, or nil
	worst        []standing // of a result in layers, the worst first
	piled        int        // traces with a parameter against a bound
	firstPiled   standing
	names        []string // of the soundings, once soundingName has read them

	stack   *vsplog.Stack        // of a VSP, and otherwise nil
	log     *logs.Well           // to set beside it, or nil
	blocked map[string][]float64 // that log in each layer, by property
}

func newResult(ctx context.Context, file *h5io.Result, depthShiftM float64) *result {
	r := &result{Layout: file.Layout(), file: file, ctx: ctx, stack: vsplog.Of(file.Layout(), depthShiftM)}
	r.kind = kindOf(r)
	return r
}

func (r *result) layered() bool { return r.Vertical.Name == "layer" }

// The widths of figures, in points.
const fullWidth, halfWidth = 920, 452

// property returns the index of the property of that name, or -1.
func (r *result) property(name string) int {
	return slices.IndexFunc(r.Properties, func(p posterior.Property) bool { return p.Name == name })
}

// text returns an attribute, or "" if the result has none of that name.
func (r *result) text(name string) string {
	if value, ok := r.Attributes[name]; ok {
		return fmt.Sprint(value)
	}
	return ""
}

// setting returns the positive number that a flag of the run had, or else the usual one.
func (r *result) setting(flag string, usual float64) float64 {
	if v, err := strconv.ParseFloat(r.text("setting_"+flag), 64); err == nil && v > 0 && figure.Finite(v) {
		return v
	}
	return usual
}

// row returns row i of a table whose rows have n values, or nil if there is no such row.
func row(values []float64, i, n int) []float64 {
	if (i+1)*n > len(values) {
		return nil
	}
	return values[i*n : (i+1)*n]
}

// valueAt returns value i, or NaN if there is none.
func valueAt(values []float64, i int) float64 {
	if i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

// verticalAxis runs down the window, from the top of its first sample to the base of its last.
func (r *result) verticalAxis() figure.Axis {
	span, n := figure.Between(r.Vertical.Values...), len(r.Vertical.Values)
	half := 0.5
	if n > 1 {
		half = (span.Max - span.Min) / float64(n-1) / 2
	}
	span.Take(span.Min-half, span.Max+half)
	if r.layered() {
		return figure.Axis{Label: "Layer", Range: span, Reversed: true, Name: strconv.Itoa}
	}
	label := cmp.Or(map[string]string{"time": "Two-way time", "depth": "Depth"}[r.Vertical.Name], r.Vertical.Name)
	return figure.Axis{Label: withUnit(label, r.Vertical.Unit), Range: span, Reversed: true}
}

func (r *result) name(o outcome) string { return r.TraceName(r, o.trace, o.at) }
