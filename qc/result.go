package qc

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/residual"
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

// blockTraces is the number of traces whose scalars are read at once.
const blockTraces = 8192

// failed says whether a read has failed or the work was cancelled. From then on nothing is read: a walk over the traces
// ends, and a single trace is blank. So the report's parts need not check each read, and its maker returns r.err.
func (r *result) failed() bool {
	r.err = cmp.Or(r.err, r.ctx.Err())
	return r.err != nil
}

// read returns count traces of a variable, or nil on failure.
func (r *result) read(name string, first, count int) (values []float64) {
	if !r.failed() {
		values, r.err = r.file.Read(name, first, count)
	}
	return values
}

// readLocations is read for where the traces lie.
func (r *result) readLocations(first, count int) (locations []gather.Place) {
	if !r.failed() {
		locations, r.err = r.file.Places(first, count)
	}
	return locations
}

// whole returns all that is stored of a trace.
func (r *result) whole(trace int) (t *posterior.Trace) {
	if !r.failed() {
		t, r.err = r.file.Trace(trace)
	}
	if t == nil {
		return r.NewTrace()
	}
	return t
}

// down returns one trace of a variable that has a value for each sample or layer.
func (r *result) down(name string, trace int) []float64 {
	if values := r.read(name, trace, 1); values != nil {
		return values
	}
	return missing(len(r.Vertical.Values))
}

// holds says whether each trace has a further variable of some name and size.
func (r *result) holds(name string, size int) bool {
	return slices.ContainsFunc(r.TraceExtras, func(v posterior.Variable) bool { return v.Name == name && v.Size() == size })
}

// optional reads count traces of a further variable that has one value for each. It gives NaN where the result lacks it.
func (r *result) optional(name string, first, count int) []float64 {
	if !r.holds(name, 1) {
		return missing(count)
	}
	return r.read(name, first, count)
}

// outcome is how the inversion of one trace ended.
type outcome struct {
	trace             int
	at                gather.Place
	status            posterior.Status
	rhat, ess, misfit float64
	unsettled         bool    // it failed its method's own test
	noise, coherence  float64 // the noise over the signal, and its correlation between traces, where it was inferred
	explained         float64 // the share of the energy, where it is stored
	noFit             bool    // a measure of its fit is NaN
}

func (o outcome) noChains() bool { return math.IsNaN(o.rhat) || math.IsNaN(o.ess) }

func (o outcome) dead() bool { return o.status.HoldsPrior() }

// outcomes returns those of count traces, less their noise, or none on failure.
func (r *result) outcomes(first, count int) (all []outcome) {
	status, rhat, ess, misfit := r.read("status", first, count), r.read("rhat", first, count), r.read("ess", first, count), r.read("misfit", first, count)
	converged, explained, unexplained := r.optional("converged", first, count), r.optional(residual.Explained, first, count), r.optional("unexplained", first, count)
	lacks := func(name string, value float64) bool { return math.IsNaN(value) && r.holds(name, 1) }
	for i, at := range r.readLocations(first, count) {
		all = append(all, outcome{
			trace: first + i, at: at, status: posterior.Status(status[i]), rhat: rhat[i], ess: ess[i], misfit: misfit[i], explained: explained[i],
			unsettled: converged[i] == 0 || lacks("converged", converged[i]),
			noFit:     math.IsNaN(misfit[i]) || lacks(residual.Explained, explained[i]) || lacks("unexplained", unexplained[i]),
		})
	}
	return all
}

// outcomeOf is outcomes for one trace.
func (r *result) outcomeOf(trace int) outcome { return append(r.outcomes(trace, 1), outcome{})[0] }

// blocks walks the outcomes of all traces, with their noise, size at a time.
func (r *result) blocks(size int) iter.Seq[[]outcome] {
	return func(yield func([]outcome) bool) {
		for first := 0; first < r.file.Len(); first += size {
			count := min(size, r.file.Len()-first)
			noise := r.optional(r.NoiseVariable, first, count)
			block := r.outcomes(first, count)
			for i := range block {
				o := &block[i]
				if o.noise, o.coherence = noise[i], math.NaN(); r.Noise != nil && !math.IsNaN(o.noise) {
					o.noise, o.coherence = r.Noise(r, o.trace)
				}
			}
			if r.failed() || !yield(block) {
				return
			}
		}
	}
}

// locations is the result's locationWalk.
func (r *result) locations(visit func(trace int, at gather.Place)) {
	for first := 0; first < r.file.Len(); first += blockTraces {
		for i, at := range r.readLocations(first, min(blockTraces, r.file.Len()-first)) {
			visit(first+i, at)
		}
	}
}

func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
