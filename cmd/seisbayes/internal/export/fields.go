package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// field is a variable to write, stored or worked out.
type field struct {
	posterior.Variable // Dims leaves out the trace; a variable of the whole run has its values here

	read        func(first, count int) ([]float64, error) // nil for a variable of the whole run
	edges       []float64                                 // of a marginal's bins
	uncertainty float64                                   // the most that a probability read so far may be off
}

// chooseFields turns the variables that are asked for into fields.
func (e *export) chooseFields() error {
	names := e.Variables
	if len(names) == 0 {
		names = e.propertyNames()
	}
	for _, name := range names {
		fields, err := e.fieldsNamed(name)
		if err != nil {
			return err
		}
		for _, f := range fields {
			if !slices.ContainsFunc(e.fields, func(other *field) bool { return other.Name == f.Name }) {
				e.fields = append(e.fields, f)
			}
		}
	}
	if len(e.fields) == 0 {
		return notice.WrongCallf("%s: has no properties; name a variable with ‹variable›", e.Input)
	}
	return nil
}

func (e *export) propertyNames() (names []string) {
	for _, p := range e.layout.Properties {
		names = append(names, p.Name)
	}
	return names
}

// property returns the property that has the name, with or without the suffix, or else nil.
func (e *export) property(name, suffix string) *posterior.Property {
	for i, p := range e.layout.Properties {
		if strings.EqualFold(name, p.Name) || strings.EqualFold(name, p.Name+suffix) {
			return &e.layout.Properties[i]
		}
	}
	return nil
}

func (e *export) verticalDims() []posterior.Dim {
	return []posterior.Dim{{Name: e.layout.Vertical.Name, Size: len(e.layout.Vertical.Values)}}
}

func (e *export) fieldsNamed(name string) (fields []*field, err error) {
	derive, p := e.realization, e.property(name, "_realization")
	switch {
	case e.thresholds():
		derive, p = e.probability, e.property(name, "_marginal")
	case e.Realization == nil:
		return e.storedFields(name)
	}
	if p == nil {
		return nil, notice.WrongCallf("%s: has no property %q, which a threshold or ‹realization› needs; choose from %s", e.Input, name, list(e.propertyNames()))
	}
	f, err := derive(p)
	return []*field{f}, err
}

// storedFields returns a variable, or a property's five statistics.
func (e *export) storedFields(name string) (fields []*field, err error) {
	names := []string{name}
	if e.property(name, "") != nil {
		names = []string{name + "_mean", name + "_std", name + "_p10", name + "_p50", name + "_p90"}
	}
	for _, name := range names {
		f, err := e.stored(name)
		if err != nil {
			return nil, err
		}
		if f == nil {
			var known []string
			for _, v := range e.result.Variables() {
				known = append(known, v.Name)
			}
			if e.stack != nil {
				known = append(known, checkshotKey)
			}
			return nil, notice.WrongCallf("%s: has no variable %q; choose from %s", e.Input, name, list(known))
		}
		fields = append(fields, f)
	}
	return fields, nil
}

// stored returns nil where the result has no such variable.
func (e *export) stored(name string) (f *field, err error) {
	named := func(v posterior.Variable) bool { return strings.EqualFold(v.Name, name) }
	if i := slices.IndexFunc(e.layout.Extras, named); i >= 0 {
		return &field{Variable: e.layout.Extras[i]}, nil
	}
	variables := e.result.Variables()
	for _, v := range variables {
		if !named(v) {
			continue
		}
		f = &field{Variable: v}
		switch {
		case v.Dims[0].Name == "trace": // only extras can lack dimensions
			f.Dims = v.Dims[1:]
			f.read = func(first, count int) ([]float64, error) { return e.result.Read(v.Name, first, count) }
			if p := e.property(v.Name, "_marginal"); p != nil && len(f.Dims) == 2 {
				f.edges = p.Edges
			}
		case v.Name == "parameter" || v.Name == "parameter2":
			f.Text = e.layout.Parameters
		default:
			f.Values, err = e.result.Read(v.Name, 0, v.Dims[0].Size)
		}
	}
	return f, err
}

// derived makes a field down the vertical axis from a larger variable, which is read one trace at a time.
func (e *export) derived(v posterior.Variable, source string, reduce func(row []float64) []float64) *field {
	v.Dims = e.verticalDims()
	return &field{Variable: v, read: func(first, count int) (values []float64, err error) {
		values = make([]float64, 0, count*v.Size())
		for i := range count {
			row, err := e.result.Read(source, first+i, 1)
			if err := cmp.Or(err, e.stopped()); err != nil {
				return nil, err
			}
			values = append(values, reduce(row)...)
		}
		return values, nil
	}}
}

func (e *export) realization(p *posterior.Property) (*field, error) {
	n, kept, samples := *e.Realization, e.layout.Realizations, len(e.layout.Vertical.Values)
	if kept == 0 {
		return nil, fmt.Errorf("%s: holds no realizations; invert again with ‹realizations› N", e.Input)
	}
	if n < 1 || n > kept {
		return nil, notice.WrongCallf("%s: has no realization %d; choose from 1 to %d", e.Input, n, kept)
	}
	v := posterior.Variable{
		Name: fmt.Sprintf("%s_realization_%d", p.Name, n), Unit: p.Unit,
		Title: fmt.Sprintf("%s, realization %d of %d from the posterior", cmp.Or(p.Title, p.Name), n, kept),
	}
	return e.derived(v, p.Name+"_realization", func(row []float64) []float64 { return row[(n-1)*samples:][:samples] }), nil
}

func (e *export) probability(p *posterior.Property) (*field, error) {
	bins := e.layout.Bins
	if bins == 0 {
		return nil, fmt.Errorf("%s: holds no marginals, which a probability needs; export %s_p10 and %s_p90 instead", e.Input, p.Name, p.Name)
	}
	limits, name, conditions := [2]float64{math.Inf(-1), math.Inf(1)}, p.Name, []string{}
	for i, threshold := range [...]*float64{e.Above, e.Below} {
		if side := [...]string{"above", "below"}[i]; threshold != nil {
			limits[i] = *threshold
			name += "_" + side + "_" + table.Format(limits[i])
			conditions = append(conditions, strings.TrimSpace(side+" "+table.Format(limits[i])+" "+table.ShownUnit(p.Unit)))
			e.noteOutside(p, side, limits[i])
		}
	}
	v := posterior.Variable{Name: name, Unit: "1", Title: "Probability that " + cmp.Or(p.Title, p.Name) + " is " + strings.Join(conditions, " and ")}
	var f *field
	f = e.derived(v, p.Name+"_marginal", func(row []float64) []float64 {
		values := make([]float64, len(row)/bins)
		for k := range values {
			value, uncertainty := posterior.Probability(p.Edges[k*(bins+1):][:bins+1], row[k*bins:][:bins], limits[0], limits[1])
			values[k], f.uncertainty = float64(float32(value)), max(f.uncertainty, uncertainty)
		}
		return values
	})
	return f, nil
}

// noteOutside warns of a threshold that no marginal reaches, which is most often one in another unit.
func (e *export) noteOutside(p *posterior.Property, side string, threshold float64) {
	edges := slices.DeleteFunc(slices.Clone(p.Edges), math.IsNaN)
	if len(edges) > 0 && (threshold < slices.Min(edges) || threshold > slices.Max(edges)) {
		e.warnings.Add(notice.Warn("export.threshold-outside", "‹{}› {threshold} is outside every marginal of {property}, which span {span}", side, threshold, p.Name,
			strings.TrimSpace(fmt.Sprintf("%.5g to %.5g %s", slices.Min(edges), slices.Max(edges), table.ShownUnit(p.Unit)))).Advise("check its unit"))
	}
}

// shape names a field's dimensions, as in "(trace, time)".
func (f *field) shape() string {
	var names []string
	if f.read != nil {
		names = append(names, "trace")
	}
	for _, d := range f.Dims {
		names = append(names, d.Name)
	}
	return "(" + list(names) + ")"
}

// needTimeTraces refuses what a format of traces or logs in time cannot hold.
func (e *export) needTimeTraces(format string) error {
	if e.layout.Vertical.Name != "time" {
		return notice.WrongCallf("%s: runs along %s, not time, so %s cannot hold it; write .csv", e.Input, e.layout.Vertical.Name, format)
	}
	for _, f := range e.fields {
		if f.read != nil && slices.Equal(f.Dims, e.verticalDims()) {
			continue
		}
		cure := "write .csv"
		if e.property(f.Name, "_realization") != nil {
			cure = "choose one with ‹realization› N, or write .csv"
		} else if f.edges != nil {
			cure = "give ‹below› or ‹above› for a probability, or write .csv"
		}
		return notice.WrongCallf("%s: %s runs along %s, and %s needs (trace, time); %s", e.Input, f.Name, f.shape(), format, cure)
	}
	return e.noteStatuses()
}

// origin says where an output came from.
func (e *export) origin() string {
	text := fmt.Sprintf("Exported by seisbayes %s from a %s inversion", e.record.Version, e.layout.Kind)
	if method, ok := e.layout.Attributes["method"].(string); ok {
		text += " by " + method
	}
	return text
}
