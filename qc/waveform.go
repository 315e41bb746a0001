package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// estimate is a cell of the layer table. Its digits go as far as the standard deviation's second.
func estimate(mean, std, p10, p90 float64) string {
	switch {
	case !figure.Finite(mean):
		return "–"
	case !(std > 1e-7*math.Abs(mean)):
		return fmt.Sprintf("%.5g", mean)
	}
	decimals := int(max(0, 1-math.Floor(math.Log10(std))))
	return fmt.Sprintf("%.*f ± %.*f\n%.*f to %.*f", decimals, mean, decimals, std, decimals, p10, decimals, p90)
}

func estimateOf(draws []float64) string {
	slices.Sort(draws)
	mean, std := stat.MeanStdDev(draws, nil)
	return estimate(mean, std, stat.Quantile(0.1, stat.Empirical, draws, nil), stat.Quantile(0.9, stat.Empirical, draws, nil))
}

// layerTable has a row for each layer. Density and thickness come from realizations, which keep the correlations.
func (r *result) layerTable(t *posterior.Trace) []page.Panel {
	table := page.Panel{Heading: "Layers", Header: []string{"Layer"}, Caption: "Mean ± standard deviation, over P10 to P90. A lone number has no uncertainty, as where the bounds fix it."}
	for _, p := range r.Properties {
		table.Header = append(table.Header, propertyLabel(p))
	}
	n := len(r.Vertical.Values)
	vp, zp, twt := r.traceExtra(t, "draw_vp"), r.traceExtra(t, "draw_zp"), r.traceExtra(t, "draw_"+baseTime)
	draws := min(len(vp), len(zp), len(twt)) / n
	if draws > 1 {
		table.Header = append(table.Header, "Density [g/cm³]", "Thickness [m]")
		table.Caption += fmt.Sprintf(" Density and thickness are worked out from %d realizations of the posterior.", draws)
	}
	for layer := range n {
		cells := []string{fmt.Sprint(layer+1, map[int]string{0: ", water", n - 1: ", half-space"}[layer])}
		for _, s := range t.Properties {
			cells = append(cells, estimate(float64(s.Mean[layer]), float64(s.Std[layer]), float64(s.P10[layer]), float64(s.P90[layer])))
		}
		if draws > 1 {
			var density, thicknessM []float64
			for i := layer; i < draws*n; i += n {
				topMs := 0.0
				if layer > 0 {
					topMs = twt[i-1]
				}
				density, thicknessM = append(density, zp[i]/vp[i]), append(thicknessM, vp[i]*(twt[i]-topMs)/2000)
			}
			cells = append(cells, estimateOf(density), estimateOf(thicknessM))
		}
		table.Rows = append(table.Rows, cells)
	}
	return []page.Panel{table}
}

// unexplained returns the rms of the data less the synthetic, over that of the data, where both exist.
func unexplained(data, synthetic []float64) float64 {
	var left, whole float64
	for i, v := range data {
		if d := v - valueAt(synthetic, i); figure.Finite(d) {
			left, whole = left+d*d, whole+v*v
		}
	}
	return math.Sqrt(left / whole)
}

// coherence returns the correlation of each trace's residual with the next one's. It is near 0 for white noise.
func coherence(data, synthetic []float64, samples int) float64 {
	var product, power float64
	for i := samples; i < len(data); i++ {
		if a, b := data[i-samples]-valueAt(synthetic, i-samples), data[i]-valueAt(synthetic, i); figure.Finite(a + b) {
			product, power = product+a*b, power+(a*a+b*b)/2
		}
	}
	return product / power
}

// waveformNoise returns the noise over the signal, and the coherence of the residual. A waveform's stored noise is an
// amplitude over all frequencies, so the residual in the band stands for it, as it does for a VSP.
func (r *result) waveformNoise(trace int) (share, coherent float64) {
	tau := r.Extra("tau").Values
	if !r.hasGathers(r.Extra("ray_parameter").Values, tau) {
		return math.NaN(), math.NaN()
	}
	data, synthetic := r.read("data", trace, 1), r.read("synthetic", trace, 1)
	return unexplained(data, synthetic), coherence(data, synthetic, len(tau))
}

func (r *result) waveformFit(t *posterior.Trace) []page.Panel {
	return r.gatherPanels(t, gatherStyle{
		acrossLabel: "Ray parameter [s/km]", across: r.Extra("ray_parameter").Values, timeLabel: "Intercept time τ [ms]", timesMs: r.Extra("tau").Values,
		reading: "and the misfit is " + number("%.2f", t.Misfit) + ". It should look like noise: an event that runs across it " +
			"is a missing layer, a multiple or an error in the wavelet. Grey is a trace left out.",
	})
}

// gatherStyle is how the data that a result stores are drawn.
type gatherStyle struct {
	acrossLabel, timeLabel string
	across, timesMs        []float64
	gained                 bool   // a weak residual is drawn again with a gain
	reading                string // ends the caption
}

func (r *result) hasGathers(across, timesMs []float64) bool {
	size := len(across) * len(timesMs)
	return size > 0 && r.holds("data", size) && r.holds("synthetic", size)
}

// firstShown returns the sample a little before the synthetic's first event, so that the water takes no room.
func firstShown(synthetic []float64, samples int) int {
	const onset = 0.1 // of the largest amplitude
	span, first := figure.Between(synthetic...), samples
	for i, v := range synthetic {
		if math.Abs(v) >= onset*max(span.Max, -span.Min) {
			first = min(first, i%samples)
		}
	}
	if first == samples {
		return 0
	}
	return max(0, first-(samples-first)/10-10)
}

// gatherPanels draws the data, the best synthetic and the residual on one colour scale.
func (r *result) gatherPanels(t *posterior.Trace, style gatherStyle) []page.Panel {
	tau := style.timesMs
	if !r.hasGathers(style.across, tau) {
		return nil
	}
	data, synthetic := r.traceExtra(t, "data"), r.traceExtra(t, "synthetic")
	order, x := acrossGather(style.acrossLabel, style.across)
	first, n := firstShown(synthetic, len(tau)), len(tau)
	half := (tau[n-1] - tau[0]) / float64(max(n-1, 1)) / 2
	y := figure.Axis{Label: style.timeLabel, Reversed: true, Range: figure.Between(tau[first]-half, tau[n-1]+half)}
	var plots []figure.Plot
	var scale figure.Scale
	residual, left := floats.SubTo(make([]float64, len(data)), data, synthetic), unexplained(data, synthetic)
	fields, titles := [][]float64{data, synthetic, residual}, []string{"Data", "Best synthetic", "Residual"}
	if gain := math.Round(0.5 / left); style.gained && gain > 1 && figure.Finite(gain) {
		fields, titles = append(fields, floats.ScaleTo(make([]float64, len(data)), gain, residual)), append(titles, fmt.Sprintf("Residual × %g", gain))
	}
	for i, values := range fields {
		var columns [][]float64
		for _, k := range order {
			columns = append(columns, pictured(row(values, k, n)[first:]))
		}
		if i == 0 {
			scale = amplitudeScale(columns)
			scale.Colours = figure.Seismic
		}
		plots = append(plots, figure.Plot{Title: titles[i], X: x, Y: y, Layers: []figure.Layer{figure.Image{Columns: columns, Scale: scale}}})
	}
	plots[len(plots)-1].Bar = &scale
	caption := fmt.Sprintf("The residual's rms is %s of the data's, %s", number("%.1f%%", 100*left), style.reading)
	if low, high := r.text("band_min_hz"), r.text("band_max_hz"); high != "" {
		caption = fmt.Sprintf("All are limited to %.6s–%.6s Hz. %s", cmp.Or(low, "0"), high, caption)
	}
	return []page.Panel{{Heading: "The data and their fit", SVG: tracks(plots, 500), Caption: caption}}
}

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
