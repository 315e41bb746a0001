package qc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// baseTime is the property that holds the two-way time to a layer's base.
const baseTime = "twt"

// The cells of a picture against time. Each layer's window takes only a part of the columns.
const timeRows, windowColumns = 600, 480

var windowColour = figure.Scale{Label: "Probability, over the greatest in its layer", Colours: figure.Heat, Range: figure.Between(0, 1)}

// hasBaseTimes says whether the result's layers end at two-way times.
func (r *result) hasBaseTimes() bool { return r.property(baseTime) >= 0 && len(r.Vertical.Values) > 1 }

// belowWater returns an axis from just above the first of the interfaces to a little way into the half-space.
func belowWater(basesMs ...float64) figure.Axis {
	span := figure.Between(basesMs...)
	height := max(span.Max-span.Min, 100)
	return figure.Axis{Label: "Two-way time [ms]", Reversed: true, Range: figure.Between(max(0, span.Min-height/25), span.Max+height/8)}
}

// layersDown returns the layer, from 0, in the middle of each of timeRows equal rows of a span.
func layersDown(span figure.Range, basesMs []float64) []int {
	layers, layer := make([]int, timeRows), 0
	for i := range layers {
		for ms := span.Min + (float64(i)+0.5)/timeRows*(span.Max-span.Min); layer < len(basesMs)-1 && basesMs[layer] < ms; {
			layer++
		}
		layers[i] = layer
	}
	return layers
}

// timePanels draws each property's marginals against two-way time, after figure 13 of Sen and Stoffa (1996).
func (r *result) timePanels(t *posterior.Trace) []page.Panel {
	if r.Bins == 0 {
		return nil
	}
	bases := dsp.Double(t.Properties[r.property(baseTime)].Mean)
	var plots []figure.Plot
	for p := range r.Properties {
		plots = append(plots, r.timePlot(t, p, bases))
	}
	plots[len(plots)-1].Bar = &windowColour
	return []page.Panel{{
		Heading: "Marginals against time", SVG: tracks(plots, 520),
		Caption: "The coloured width is the prior window. A narrow dark stripe is a value that the data fix; an even colour is the prior, unchanged. " +
			"Layers are drawn between their mean times, and the uncertainty in each base has its own track. " +
			"Most of the water is left out, and the deepest layer goes on downwards by assumption.",
	}}
}

func (r *result) timePlot(t *posterior.Trace, p int, basesMs []float64) figure.Plot {
	property, n := r.Properties[p], len(basesMs)
	x, y := figure.Axis{Label: propertyLabel(property)}, belowWater(basesMs...)
	mean, peak, edges := dsp.Double(t.Properties[p].Mean), missing(n), make([][]float64, n)
	for layer := range n {
		edges[layer] = slices.Clone(r.edges(property, layer))
		if property.Name == baseTime { // against itself, a time would be a mere diagonal
			x.Label = "Time of the base, less its mean [ms]"
			floats.AddConst(-mean[layer], edges[layer])
			mean[layer] *= 0 // the half-space's stays NaN
		}
		switch {
		case r.free(property, layer):
			bin := floats.MaxIdx(r.marginal(t.Properties[p], layer))
			peak[layer] = (edges[layer][bin] + edges[layer][bin+1]) / 2
			x.Range.Take(edges[layer]...)
		case layer == 0: // the water's fixed values would squeeze the rest
			mean[layer] = math.NaN()
		default:
			peak[layer] = mean[layer]
			x.Range.Take(mean[layer])
		}
	}
	x.Range = x.Range.Padded()
	var rows [][]float64
	for _, layer := range layersDown(y.Range, basesMs) {
		cells := missing(windowColumns)
		if r.free(property, layer) {
			cells = acrossWindow(edges[layer], r.marginal(t.Properties[p], layer), x.Range, windowColumns)
		}
		rows = append(rows, cells)
	}
	tops := spanned(y, basesMs[:n-1])
	return figure.Plot{X: x, Y: y, Layers: []figure.Layer{shaded(rows, windowColour), stepsDown(meanPen, tops, mean), stepsDown(peakPen, tops, peak)}}
}
