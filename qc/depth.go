package qc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The cells of a picture of marginals.
const depthRows, valueColumns = 120, 72

var shading = figure.Scale{Label: "Probability, over the greatest in its row", Colours: figure.Blues, Range: figure.Between(0, 1)}

// layerPanels draws each property's marginals, whose bins may differ from layer to layer, against the layer's number.
func (r *result) layerPanels(t *posterior.Trace) (panels []page.Panel) {
	if r.Bins == 0 {
		return nil
	}
	for p, property := range r.Properties {
		s, span := t.Properties[p], figure.Between(property.Edges...)
		rows, tops := make([][]float64, len(s.Mean)), []float64{0.5}
		for layer := range rows {
			rows[layer] = acrossWindow(r.edges(property, layer), r.marginal(s, layer), span, valueColumns)
			tops = append(tops, float64(layer)+1.5)
		}
		plot := shaded(rows, shading).On(figure.Axis{Label: propertyLabel(property), Range: span}, r.verticalAxis(),
			stepsDown(outerPen, tops, dsp.Double(s.P10)), stepsDown(outerPen, tops, dsp.Double(s.P90)), stepsDown(bestPen, tops, dsp.Double(s.Best)))
		panels = append(panels, page.Panel{Heading: title(property) + " against layer", Half: true, SVG: figure.SVG(halfWidth, 380, plot)})
	}
	return panels
}

func (r *result) marginal(s posterior.Summary, layer int) []float64 {
	return dsp.Double(s.Marginal[layer*r.Bins : (layer+1)*r.Bins])
}

// stepsDown draws a value for each layer, from its top to the next.
func stepsDown(pen figure.Pen, tops, values []float64) figure.Curve {
	y, x := figure.Steps(tops, values)
	return figure.Curve{Pen: pen, X: x, Y: y}
}

// spanned returns the tops of layers that fill an axis, and the last one's base, given the interfaces between them.
func spanned(y figure.Axis, interfaces []float64) []float64 {
	return slices.Concat([]float64{y.Range.Min}, interfaces, []float64{y.Range.Max})
}

// acrossWindow gives each of n equal cells of a span the greatest probability among the bins that it meets, so that
// no sharp peak is lost. A cell that meets no bin is NaN.
func acrossWindow(edges, marginal []float64, span figure.Range, n int) []float64 {
	cells := missing(n)
	for bin, probability := range marginal {
		from := cell(edges[bin], span, n)
		for c := from; c < max(cell(edges[bin+1], span, n), from+1) && figure.Finite(probability); c++ {
			cells[c] = figure.Between(cells[c], probability).Max
		}
	}
	return cells
}

// cell returns which of n equal parts of a span holds v, or the nearest part.
func cell(v float64, span figure.Range, n int) int {
	at := (v - span.Min) / (span.Max - span.Min) * float64(n)
	if !(at > 0) {
		return 0
	}
	return int(min(at, float64(n-1)))
}

// shaded scales each row to its greatest value, so that a broad marginal shows as well as a sharp one.
func shaded(rows [][]float64, scale figure.Scale) figure.Image {
	columns := make([][]float64, len(rows[0]))
	for _, values := range rows {
		most := max(figure.Between(values...).Max, math.SmallestNonzeroFloat64)
		for c, v := range values {
			columns[c] = append(columns[c], v/most)
		}
	}
	return figure.Image{Columns: columns, Scale: scale}
}

// column is a layered earth, in common logarithms.
type column struct{ resistivity, bases []float64 }

func newColumn(resistivity, thicknessM []float64) column {
	bases := thicknessM[:len(resistivity)-1]
	return column{figure.Logs(resistivity...), figure.Logs(floats.CumSum(make([]float64, len(bases)), bases)...)}
}

// realizations returns those that a sounding's result holds.
func (r *result) realizations(t *posterior.Trace) []column {
	n := len(r.Vertical.Values)
	resistivity, thickness := r.traceExtra(t, "draw_resistivity"), r.traceExtra(t, "draw_thickness")
	var models []column
	for i := range min(len(resistivity), len(thickness)) / n {
		m := newColumn(row(resistivity, i, n), row(thickness, i, n))
		if n > 1 && figure.Finite(vec.Sum(m.resistivity)+vec.Sum(m.bases)) {
			models = append(models, m)
		}
	}
	return models
}

func (r *result) best(t *posterior.Trace, name string) []float64 {
	if p := r.property(name); p >= 0 {
		return dsp.Double(t.Properties[p].Best)
	}
	return missing(len(r.Vertical.Values))
}

// logDepthAxis reaches a factor of 2 beyond some interfaces, whose depths are common logarithms.
func logDepthAxis(bases figure.Range) figure.Axis {
	return figure.Axis{Label: "Depth [m]", Range: figure.Between(bases.Min-0.3, bases.Max+0.3), Reversed: true, Log: true}
}

// depthProfile is the distribution of the logarithm of resistivity in rows of equal height in the logarithm of depth.
type depthProfile struct {
	axis                  figure.Axis
	values                figure.Range
	edges, middles        []float64
	counts                [][]float64
	p10, p50, p90, breaks []float64 // breaks is the mean number of interfaces in each row
}

func newDepthProfile(models []column) depthProfile {
	var d depthProfile
	var bases, values [][]float64
	for _, m := range models {
		bases, values = append(bases, m.bases), append(values, m.resistivity)
	}
	span := figure.Bulk(values)
	d.axis, d.values = logDepthAxis(figure.Bulk(bases)), figure.Between(span.Min-0.1, span.Max+0.1)
	d.edges, d.breaks = floats.Span(make([]float64, depthRows+1), d.axis.Range.Min, d.axis.Range.Max), make([]float64, depthRows)
	for i := range depthRows {
		depth, counts, here := (d.edges[i]+d.edges[i+1])/2, make([]float64, valueColumns), make([]float64, len(models))
		for k, m := range models {
			layer, _ := slices.BinarySearch(m.bases, depth)
			here[k] = m.resistivity[layer]
			counts[cell(here[k], d.values, valueColumns)]++
		}
		slices.Sort(here)
		quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, here, nil) }
		d.middles, d.counts = append(d.middles, depth), append(d.counts, counts)
		d.p10, d.p50, d.p90 = append(d.p10, quantile(0.1)), append(d.p50, quantile(0.5)), append(d.p90, quantile(0.9))
	}
	for _, base := range slices.Concat(bases...) {
		d.breaks[cell(base, d.axis.Range, depthRows)] += 1 / float64(len(models))
	}
	return d
}

// depthPanels draws the marginals against depth where the result holds realizations, and otherwise against the layers.
func (r *result) depthPanels(t *posterior.Trace) []page.Panel {
	models := r.realizations(t)
	if len(models) == 0 {
		return r.layerPanels(t)
	}
	d, best := newDepthProfile(models), newColumn(r.best(t, "resistivity"), r.best(t, "thickness"))
	breakY, breakX := figure.Steps(d.edges, d.breaks)
	resistivity := shaded(d.counts, shading).On(figure.Axis{Label: resistivityLabel, Range: d.values, Log: true}, d.axis,
		figure.Curve{Pen: outerPen, X: d.p10, Y: d.middles}, figure.Curve{Pen: outerPen, X: d.p90, Y: d.middles},
		figure.Curve{Pen: medianPen, X: d.p50, Y: d.middles}, stepsDown(bestPen, spanned(d.axis, best.bases), best.resistivity))
	interfaces := figure.Plot{
		X: figure.Axis{Label: "Probability of an interface", Range: figure.Between(0, 1.05*floats.Max(d.breaks))}, Y: d.axis,
		Layers: []figure.Layer{figure.Band{Pen: plainPen, Low: make([]float64, len(breakX)), High: breakX, Y: breakY}},
	}
	return []page.Panel{{
		Heading: "Marginals against depth", SVG: figure.SVG(fullWidth, 400, resistivity, interfaces),
		Caption: fmt.Sprintf("From %d realizations of the posterior, so an uncertain interface blurs the layers on both sides. "+
			"The deepest layer goes on downwards by assumption, not by evidence.", len(models)),
	}}
}
