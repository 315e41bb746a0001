package h5io

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Result is an open result. Only the variables of the whole run are held in memory. Several goroutines may read at once.
type Result struct {
	input
	layout  *posterior.Layout
	columns []column
	traces  int
}

// Open opens a finished result. For a missing file the error wraps fs.ErrNotExist.
func Open(path string) (*Result, error) {
	r := new(Result)
	if err := r.open(path, posteriorFormat, r.load); err != nil {
		return nil, err
	}
	return r, nil
}

// Layout returns the layout that the result was created with, and any attributes set later. Do not change it.
func (r *Result) Layout() *posterior.Layout { return r.layout }

// Len returns the number of traces.
func (r *Result) Len() int { return r.traces }

// Places returns where count traces lie, from trace first, counted from 0.
func (r *Result) Places(first, count int) ([]gather.Place, error) {
	var places []gather.Place
	var t posterior.Trace
	geographic := isGeographic(r.layout)
	for _, c := range placeColumns(r.traces, geographic) {
		values, err := r.Read(c.Name, first, count)
		if err != nil {
			return nil, err
		}
		if places == nil {
			places = slices.Repeat([]gather.Place{{Geographic: geographic}}, count)
		}
		for i := range places {
			if t.Place = places[i]; math.IsNaN(values[i]) {
				continue // which leaves 0, as where the input gave none
			}
			c.decode(&t, values[i:])
			places[i] = t.Place
		}
	}
	return places, nil
}

// Trace returns all that is stored of trace i, counted from 0.
func (r *Result) Trace(i int) (*posterior.Trace, error) {
	if i < 0 || i >= r.traces {
		return nil, fmt.Errorf("%s: has no trace %d; choose from 1 to %d", r.path, i+1, r.traces)
	}
	t := r.layout.NewTrace()
	for _, c := range r.columns {
		row, err := r.Read(c.Name, i, 1)
		if err != nil {
			return nil, err
		}
		c.decode(t, row)
	}
	return t, nil
}

// dimSize returns 0 for a dimension that the named variable lacks, or where there is no such variable.
func (r *Result) dimSize(name string, axis int) int {
	if v := r.find(name); v != nil && axis < len(v.Dims) {
		return v.Dims[axis].Size
	}
	return 0
}

func (r *Result) loadVariable(name string) (posterior.Variable, error) {
	if v := r.find(name); v != nil {
		return v.Load()
	}
	return posterior.Variable{}, fmt.Errorf("the variable %q is missing", name)
}

// load rebuilds the layout, and checks that the file holds what that layout implies.
func (r *Result) load() error {
	take := func(name string) string {
		text, _ := r.attributes[name].(string)
		delete(r.attributes, name)
		return text
	}
	l := &posterior.Layout{Kind: take(kindAttribute), Attributes: r.attributes}
	r.layout, r.traces = l, r.dimSize("cdp", 0)
	axis, err := r.loadVariable(take(verticalAttribute))
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(axis.Values, math.IsNaN); i >= 0 {
		return fmt.Errorf("value %d of %s is missing", i+1, axis.Name)
	}
	l.Vertical = posterior.Axis{Name: axis.Name, Unit: axis.Unit, Values: axis.Values}
	for name := range strings.FieldsSeq(take(propertiesAttribute)) {
		if err := r.loadProperty(name); err != nil {
			return err
		}
	}
	if r.find("covariance") != nil && r.find("parameter") != nil {
		names, err := r.loadVariable("parameter")
		if err != nil {
			return err
		}
		l.Parameters = names.Text
	}
	if err := r.loadExtras(); err != nil {
		return err
	}
	r.columns = columns(l, r.traces)
	for _, c := range r.columns {
		if c.rowSize < 0 || c.rowSize > hdf5.MaxValues {
			return fmt.Errorf("%s: %w", c.Name, hdf5.ErrTooLarge)
		}
	}
	return nil
}

func (r *Result) loadProperty(name string) error {
	l, p := r.layout, posterior.Property{Name: name}
	if mean := r.find(name + "_mean"); mean != nil {
		p.Unit = mean.Unit
		p.Title, _ = mean.Attributes[titleAttribute].(string)
	}
	l.Bins = max(l.Bins, r.dimSize(name+"_marginal", 2))
	l.Realizations = max(l.Realizations, r.dimSize(name+"_realization", 1))
	if l.Bins > 0 {
		edges, err := r.loadVariable(name + "_edges")
		if err != nil {
			return err
		}
		p.Edges = edges.Values
	}
	l.Properties = append(l.Properties, p)
	return nil
}

// loadExtras checks the standard variables, and takes every other as an extra.
func (r *Result) loadExtras() error {
	l, standard := r.layout, map[string]bool{}
	for _, want := range definitions(l, columns(l, r.traces)) {
		standard[want.Name] = true
		switch v := r.find(want.Name); {
		case v == nil:
			return fmt.Errorf("the variable %q is missing", want.Name)
		case !slices.Equal(v.Dims, want.Dims) || v.Dataset.IsText != (want.Type == hdf5.Text):
			return fmt.Errorf("%s has the wrong type or dimensions: %v, for %v", want.Name, v.Dims, want.Dims)
		}
	}
	for _, v := range r.variables {
		switch {
		case standard[v.Name]:
		case len(v.Dims) > 0 && v.Dims[0] == posterior.Dim{Name: traceDim, Size: r.traces} && !v.Dataset.IsText:
			extra := v.Variable
			extra.Dims = append([]posterior.Dim(nil), v.Dims[1:]...)
			l.TraceExtras = append(l.TraceExtras, extra)
		default:
			whole, err := v.Load()
			if err != nil {
				return err
			}
			l.Extras = append(l.Extras, whole)
		}
	}
	return nil
}
