package h5io

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// PosteriorFormat is what Format returns for a result.
const PosteriorFormat = "seisbayes-posterior"

var posteriorFormat = format{name: PosteriorFormat, version: 1, noun: "a result of seisbayes invert"}

// The attributes from which a Layout is rebuilt.
const (
	kindAttribute       = "kind"
	verticalAttribute   = "vertical_dimension"
	propertiesAttribute = "property_names"
	titleAttribute      = "property_title" // of P_mean
)

const traceDim = "trace"

// A column is a variable with a row for each trace.
type column struct {
	netcdf.Definition
	// field points into a trace: a slice of numbers, a *float64, *int, *int64 or *posterior.Status.
	field    func(*posterior.Trace) any
	rowSize  int  // values in a row
	ownChunk bool // each row is a chunk, compressed by Pack
}

// Chunks are sized for how results are read: marginals and draws at one trace, sections and maps along many.
const (
	sectionRows   = 32
	scalarRows    = 1024
	ownChunkBytes = 16 << 10 // a longer row is a chunk by itself
)

func newColumn(v posterior.Variable, kind hdf5.Type, traces int, field func(*posterior.Trace) any) column {
	c := column{field: field, rowSize: v.Size()}
	v.Values, v.Text = nil, nil
	v.Dims = append([]posterior.Dim{{Name: traceDim, Size: traces}}, v.Dims...)
	c.Definition = netcdf.Definition{Variable: v, Type: kind, ChunkRows: sectionRows}
	if c.rowSize == 1 {
		c.ChunkRows = scalarRows
	}
	c.ChunkRows = max(1, min(c.ChunkRows, traces))
	if c.rowBytes() > ownChunkBytes {
		return c.chunkedByTrace()
	}
	return c
}

func (c column) chunkedByTrace() column {
	c.ownChunk, c.ChunkRows = true, 1
	return c
}

func (c column) rowBytes() int { return c.rowSize * c.Type.Size() }

func variable(name, unit, title string, dims ...posterior.Dim) posterior.Variable {
	return posterior.Variable{Name: name, Unit: unit, Title: title, Dims: dims}
}

func verticalDim(l *posterior.Layout) posterior.Dim {
	return posterior.Dim{Name: l.Vertical.Name, Size: len(l.Vertical.Values)}
}

func parameterDims(l *posterior.Layout) []posterior.Dim {
	return []posterior.Dim{{Name: "parameter", Size: len(l.Parameters)}, {Name: "parameter2", Size: len(l.Parameters)}}
}

// columns lists every variable that runs along the traces. Writing and reading both follow this one list.
func columns(l *posterior.Layout, traces int) []column {
	type trace = posterior.Trace
	all := placeColumns(traces, isGeographic(l))
	add := func(v posterior.Variable, kind hdf5.Type, field func(*trace) any) {
		all = append(all, newColumn(v, kind, traces, field))
	}
	for p := range l.Properties {
		all = append(all, propertyColumns(l, p, traces)...)
	}
	if len(l.Parameters) > 0 {
		add(variable("covariance", "", "posterior covariance, in the product of the two parameters' units", parameterDims(l)...),
			hdf5.Float64, func(t *trace) any { return t.Covariance })
		add(variable("correlation", "1", "posterior correlation", parameterDims(l)...),
			hdf5.Float64, func(t *trace) any { return t.Correlation })
	}
	add(variable("rhat", "1", "worst rank-normalised split R-hat"), hdf5.Float64, func(t *trace) any { return &t.RHat })
	add(variable("ess", "1", "least bulk effective sample size"), hdf5.Float64, func(t *trace) any { return &t.ESS })
	add(variable("misfit", "1", "rms of the best model's residual over the noise"),
		hdf5.Float64, func(t *trace) any { return &t.Misfit })
	add(variable("evaluations", "1", "forward models spent"), hdf5.Int64, func(t *trace) any { return &t.Evaluations })
	add(variable("status", "1", "0 inverted; 1 dead, so the prior is given; 2 inverted with bad samples or traces left out; "+
		"3 inverted, but far louder than the model allows; 4 failed, so the prior is given"),
		hdf5.Uint8, func(t *trace) any { return &t.Status })
	for i, v := range l.TraceExtras {
		add(v, netcdf.TypeOf(v, hdf5.Float32), func(t *trace) any {
			switch v.DataType {
			case posterior.Float64:
				return posterior.Values[float64](l, t, v.Name)
			case posterior.Int64:
				return posterior.Values[int64](l, t, v.Name)
			case posterior.Uint8:
				return posterior.Values[uint8](l, t, v.Name)
			}
			return t.Extras[i]
		})
	}
	return all
}

// isGeographic says whether a result's coordinates are degrees of longitude and latitude.
func isGeographic(l *posterior.Layout) bool { return l.Attributes["coordinate_units"] == "degree" }

func coordinateUnits(geographic bool) (x, y string) {
	if geographic {
		return "degree_east", "degree_north"
	}
	return "m", "m"
}

func placeColumns(traces int, geographic bool) []column {
	type trace = posterior.Trace
	xUnit, yUnit := coordinateUnits(geographic)
	return []column{
		newColumn(variable("cdp", "1", "CDP number"), hdf5.Int64, traces, func(t *trace) any { return &t.Place.CDP }),
		newColumn(variable("inline", "1", "inline number"), hdf5.Int64, traces, func(t *trace) any { return &t.Place.Inline }),
		newColumn(variable("crossline", "1", "crossline number"), hdf5.Int64, traces, func(t *trace) any { return &t.Place.Crossline }),
		newColumn(variable("cdp_x", xUnit, "CDP x coordinate"), hdf5.Float64, traces, func(t *trace) any { return &t.Place.X }),
		newColumn(variable("cdp_y", yUnit, "CDP y coordinate"), hdf5.Float64, traces, func(t *trace) any { return &t.Place.Y }),
	}
}

func propertyColumns(l *posterior.Layout, p, traces int) []column {
	type summary = posterior.Summary
	property, vertical := l.Properties[p], verticalDim(l)
	of := func(suffix, title string, kind hdf5.Type, field func(*summary) any, dims ...posterior.Dim) column {
		v := variable(property.Name+suffix, property.Unit, cmp.Or(property.Title, property.Name)+", "+title, dims...)
		return newColumn(v, kind, traces, func(t *posterior.Trace) any { return field(&t.Properties[p]) })
	}
	all := []column{
		of("_mean", "posterior mean", hdf5.Float32, func(s *summary) any { return s.Mean }, vertical),
		of("_std", "posterior standard deviation", hdf5.Float32, func(s *summary) any { return s.Std }, vertical),
		of("_p10", "10th percentile (the low value)", hdf5.Float32, func(s *summary) any { return s.P10 }, vertical),
		of("_p50", "median", hdf5.Float32, func(s *summary) any { return s.P50 }, vertical),
		of("_p90", "90th percentile (the high value)", hdf5.Float32, func(s *summary) any { return s.P90 }, vertical),
		of("_map", "best model found", hdf5.Float32, func(s *summary) any { return s.Best }, vertical),
		of("_prior_mean", "prior mean", hdf5.Float32, func(s *summary) any { return s.PriorMean }, vertical),
	}
	all[0].Attributes = map[string]any{titleAttribute: property.Title}
	if l.Bins > 0 {
		c := of("_marginal", "probability of each bin", hdf5.Uint16, func(s *summary) any { return s.Marginal },
			vertical, posterior.Dim{Name: "bin", Size: l.Bins})
		c.Unit = "1"
		c.Attributes = map[string]any{netcdf.ScaleFactor: float32(1.0 / certainty), netcdf.FillValue: uint16(noProbability)}
		all = append(all, c.chunkedByTrace())
	}
	if l.Realizations > 0 {
		c := of("_realization", "draws from the posterior", hdf5.Float32, func(s *summary) any { return s.Realizations },
			posterior.Dim{Name: "realization", Size: l.Realizations}, vertical)
		all = append(all, c.chunkedByTrace())
	}
	return all
}

// definitions lists every variable of a result in the file's order: those of the whole run around the columns.
func definitions(l *posterior.Layout, columns []column) []netcdf.Definition {
	axis := variable(l.Vertical.Name, l.Vertical.Unit, l.Vertical.Name, verticalDim(l))
	if axis.Name == "time" {
		axis.Title = "two-way time"
	}
	axis.Values = l.Vertical.Values
	all := []netcdf.Definition{netcdf.Whole(axis)}
	for _, c := range columns {
		all = append(all, c.Definition)
	}
	for _, p := range l.Properties {
		if l.Bins > 0 {
			edges := variable(p.Name+"_edges", p.Unit, cmp.Or(p.Title, p.Name)+", edges of the marginal's bins",
				verticalDim(l), posterior.Dim{Name: "edge", Size: l.Bins + 1})
			edges.Values = p.Edges
			all = append(all, netcdf.Whole(edges))
		}
	}
	for _, d := range parameterDims(l) {
		if d.Size > 0 {
			names := variable(d.Name, "", "free parameter", d)
			names.Text = l.Parameters
			all = append(all, netcdf.Whole(names))
		}
	}
	for _, v := range l.Extras {
		all = append(all, netcdf.Whole(v))
	}
	return all
}

// checkLayout refuses what could be written but not read back. netcdf.Check checks names and sizes.
func checkLayout(l *posterior.Layout) error {
	if len(l.Vertical.Values) == 0 {
		return errors.New("the layout's vertical axis is empty")
	}
	if l.Bins < 0 || l.Realizations < 0 {
		return fmt.Errorf("the layout asks for %d bins and %d realizations", l.Bins, l.Realizations)
	}
	for _, p := range l.Properties {
		if strings.Contains(p.Name, " ") {
			return fmt.Errorf("the name of property %q holds a space", p.Name)
		}
	}
	for _, v := range slices.Concat(l.Extras, l.TraceExtras) {
		if slices.ContainsFunc(v.Dims, func(d posterior.Dim) bool { return d.Name == traceDim }) {
			return fmt.Errorf("%s names the trace dimension; declare it in TraceExtras, and leave that dimension out", v.Name)
		}
	}
	return nil
}
