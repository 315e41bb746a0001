package qc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

var (
	seismicPen   = figure.Pen{Colour: figure.Black}
	syntheticPen = figure.Pen{Colour: figure.Blue}
	atWellPen    = figure.Pen{Colour: figure.Red}
	residualPen  = figure.Pen{Colour: figure.Grey}
)

func named(pen figure.Pen, name string) figure.Pen {
	pen.Name = name
	return pen
}

// tie is the part of a result that one well's display shows: the time of its logs, and a little more.
type tie struct {
	*result
	well       well
	first, end int // of the result's samples
	timesMs    []float64
	intervalMs float64
	// For each angle. The synthetic and the residual are NaN wherever the seismic is.
	seismic, synthetic, residual [][]float64
}

// tieDisplay returns a well's tracks, its gathers where it has several angles, and the measures of its match.
func (r *result) tieDisplay(w well) []page.Panel {
	t := r.tieAt(w)
	if t == nil {
		return nil
	}
	caption := fmt.Sprintf("Correlation %s after a shift of %s ms. ", number("%.2f", w.correlation), number("%+.1f", w.shiftMs))
	if math.IsNaN(w.correlation) {
		caption = "This well is not tied. "
	}
	caption += "All traces have one amplitude scale, and peaks are filled."
	if len(t.seismic) > 1 {
		caption += " They are stacks of the angles that are used."
	}
	panels := []page.Panel{{Heading: "Tie at " + w.name, Caption: caption, SVG: t.tracks()}}
	if len(t.seismic) > 1 {
		panels = append(panels, page.Panel{Heading: "Gathers at " + w.name, SVG: t.gathers()})
	}
	return append(panels, t.matchPanel())
}

// tieAt returns nil where the result has no seismic or no synthetic at the well.
func (r *result) tieAt(w well) *tie {
	const marginMs = 60
	times, n := r.Vertical.Values, len(r.Vertical.Values)
	seismic, synthetic := r.Extra("well_seismic"), r.Extra("well_synthetic")
	if n < 2 || !(times[1] > times[0]) || len(seismic.Dims) != 3 || seismic.Dims[2].Size != n ||
		len(synthetic.Values) != len(seismic.Values) || w.index >= seismic.Dims[0].Size {
		return nil
	}
	angles := seismic.Dims[1].Size
	logged := dsp.Runs(n, func(i int) bool { return angles > 0 && figure.Finite(synthetic.Values[w.index*angles*n+i]) })
	if len(logged) == 0 {
		return nil
	}
	t := &tie{result: r, well: w, intervalMs: times[1] - times[0]}
	margin := int(min(marginMs/t.intervalMs, float64(n))) + 1
	t.first, t.end = max(logged[0][0]-margin, 0), min(logged[len(logged)-1][1]+margin, n)
	t.timesMs = times[t.first:t.end]
	for a := range angles {
		data, model := t.part("well_seismic", w.index*angles+a), slices.Clone(t.part("well_synthetic", w.index*angles+a))
		for i, value := range data {
			if math.IsNaN(value) {
				model[i] = value
			}
		}
		t.seismic, t.synthetic = append(t.seismic, data), append(t.synthetic, model)
		t.residual = append(t.residual, floats.SubTo(make([]float64, len(data)), data, model))
	}
	return t
}

// part returns the display's samples of one row of a variable in time, or nil where it has no value there.
func (t *tie) part(name string, index int) []float64 {
	values := row(t.Extra(name).Values, index, len(t.Vertical.Values))
	if values == nil {
		return nil
	}
	return values[t.first:t.end]
}

// curve is part for a variable of each well. It is nil unless it has some value.
func (t *tie) curve(name string) []float64 {
	if values := t.part(name, t.well.index); slices.ContainsFunc(values, figure.Finite) {
		return values
	}
	return nil
}

// stacked returns the mean of some traces, at each sample over those that have a value.
func stacked(traces [][]float64) []float64 {
	mean := make([]float64, len(traces[0]))
	for i := range mean {
		count := 0.0
		for _, trace := range traces {
			if !math.IsNaN(trace[i]) {
				mean[i], count = mean[i]+trace[i], count+1
			}
		}
		mean[i] /= count
	}
	return mean
}

// The widths of tracks, in steps from one trace to the next.
const depthTrack, logTrack, topsTrack = 2.9, 5, 6.5

// tracks draws the logs, the synthetic, the seismic about the well, the residual and the drift.
func (t *tie) tracks() []byte {
	const repeats = 5
	seismic, synthetic := stacked(t.seismic), stacked(t.synthetic)
	step := traceStep(seismic, synthetic)
	repeated := func(title string, pen figure.Pen, trace []float64, count int) figure.Plot {
		return t.traceTrack(title, pen, slices.Repeat([][]float64{trace}, count), step)
	}
	section, middle := t.neighbours(seismic)
	about := repeated("Seismic", named(atWellPen, "Seismic at the well"), seismic, repeats)
	if len(section) > 1 {
		about = t.traceTrack("Seismic", named(seismicPen, "Neighbouring traces"), section, step)
		marked := about.Layers[middle].(figure.Wiggle)
		marked.Pen = named(atWellPen, "Seismic at the well")
		about.Layers[middle] = marked
		about.X.Label, about.X.Ticks = "Traces from the well", []float64{0, float64(middle), float64(len(section) - 1)}
		about.X.Name = func(k int) string { return fmt.Sprint(k - middle) }
	}
	traces := []figure.Plot{repeated("Synthetic", syntheticPen, synthetic, repeats), about, repeated("Residual", residualPen, stacked(t.residual), 2)}
	return t.display(slices.Concat(t.logTracks(), traces, t.driftTrack()), 640)
}

// neighbours returns the traces along the line with the well's own among them, and where that is.
func (t *tie) neighbours(own []float64) (section [][]float64, middle int) {
	count := len(t.Extra("neighbour").Values)
	for k := range count {
		if trace := t.part("well_neighbours", t.well.index*count+k); trace != nil {
			section = append(section, trace)
		}
	}
	return slices.Insert(section, len(section)/2, own), len(section) / 2
}

// gathers draws the synthetic, the seismic and the residual at a few angles.
func (t *tie) gathers() []byte {
	const most = 8
	stride := (len(t.seismic) + most - 1) / most
	shown := evenly(len(t.seismic), (len(t.seismic)-1)/stride+1)
	step := traceStep(slices.Concat(t.seismic, t.synthetic)...)
	track := func(title string, pen figure.Pen, all [][]float64) figure.Plot {
		var traces [][]float64
		var ticks []float64
		for k, a := range shown {
			traces, ticks = append(traces, all[a]), append(ticks, float64(k))
		}
		plot := t.traceTrack(title, pen, traces, step)
		plot.X.Label, plot.X.Ticks, plot.X.Name = "Angle", ticks, func(k int) string { return t.angleName(shown[k]) }
		plot.Width = 16
		return plot
	}
	return t.display([]figure.Plot{track("Synthetic", syntheticPen, t.synthetic), track("Seismic", atWellPen, t.seismic), track("Residual", residualPen, t.residual)}, 480)
}

// traceStep returns the amplitude that swings a trace as far as the next. The few largest peaks go a little beyond.
func traceStep(traces ...[]float64) float64 {
	var sizes []float64
	for _, value := range slices.Concat(traces...) {
		if figure.Finite(value) && value != 0 {
			sizes = append(sizes, math.Abs(value))
		}
	}
	if sizes == nil {
		return 1
	}
	slices.Sort(sizes)
	return sizes[len(sizes)*99/100] / 1.1
}

// traceTrack sets traces side by side, a layer for each.
func (t *tie) traceTrack(title string, pen figure.Pen, traces [][]float64, step float64) figure.Plot {
	const margin = 1.4
	plot := figure.Plot{Title: title, Width: float64(len(traces)-1) + 2*margin}
	plot.X = figure.Axis{Range: figure.Between(-margin, float64(len(traces)-1)+margin), Ticks: []float64{}}
	parts := min(max(400/len(t.timesMs), 1), 4) // of a sample, so that a short trace is smooth
	times := floats.Span(make([]float64, parts*(len(t.timesMs)-1)+1), t.timesMs[0], t.timesMs[len(t.timesMs)-1])
	for k, trace := range traces {
		swings := interpolated(trace, parts)
		floats.Scale(1/step, swings)
		plot.Layers = append(plot.Layers, figure.Wiggle{Pen: pen, X: float64(k), Swings: swings, Y: times})
	}
	return plot
}

// interpolated returns a band-limited trace with each interval in several parts. It is NaN next to a missing sample.
func interpolated(trace []float64, parts int) []float64 {
	const reach = 4
	fine := make([]float64, parts*(len(trace)-1)+1)
	for j := range fine {
		i := j / parts
		if fine[j] = trace[i]; j%parts == 0 {
			continue
		}
		fine[j] = 0
		for k := max(i-reach+1, 0); k <= min(i+reach, len(trace)-1); k++ {
			if k == i || k == i+1 || !math.IsNaN(trace[k]) {
				fine[j] += trace[k] * dsp.Sinc(float64(j)/float64(parts)-float64(k), reach)
			}
		}
	}
	return fine
}

// logTracks draws the logs as they were upscaled, from which the velocities follow.
func (t *tie) logTracks() (plots []figure.Plot) {
	rho := t.curve("well_rho")
	velocity := func(impedance string) []float64 {
		if z := t.curve(impedance); z != nil && rho != nil {
			return floats.DivTo(make([]float64, len(z)), z, rho)
		}
		return nil
	}
	add := func(title, unit string, values []float64, predicted bool) {
		if values == nil {
			return
		}
		pen := figure.Pen{Colour: figure.Black}
		if predicted {
			title, pen.Colour = title+" (pred.)", figure.Grey
		}
		plots = append(plots, figure.Plot{
			Title: title, Width: logTrack, X: figure.Narrow(unit, figure.Between(values...)), Layers: []figure.Layer{figure.Curve{Pen: pen, X: values, Y: t.timesMs}},
		})
	}
	vp := t.curve("well_vp")
	if vp == nil {
		vp = velocity("well_zp")
	}
	add("Vp", "m/s", vp, false)
	add("Vs", "m/s", velocity("well_zs"), t.ofWell("well_vs_predicted", t.well) == 1)
	add("Density", "g/cm³", rho, t.ofWell("well_rho_predicted", t.well) == 1)
	add("Zp", "(m/s)(g/cm³)", t.curve("well_zp"), false)
	return plots
}

// listed returns the well's rows of a list that holds those of all wells, where they lie within the display.
func (t *tie) listed(list string) (rows []int) {
	times := t.Extra(list + "_time").Values
	for i, owner := range t.Extra(list + "_well").Values {
		if at := valueAt(times, i); owner == float64(t.well.index) && at >= t.timesMs[0] && at <= t.timesMs[len(t.timesMs)-1] {
			rows = append(rows, i)
		}
	}
	return rows
}

// driftTrack draws the checkshot's drift from the sonic, and the shift that the tie adds.
func (t *tie) driftTrack() []figure.Plot {
	plot := figure.Plot{Title: "Drift", Width: logTrack}
	levels := figure.Points{Pen: figure.Pen{Name: "Checkshot less sonic", Colour: figure.Grey}}
	for _, i := range t.listed("checkshot") {
		levels.X, levels.Y = append(levels.X, valueAt(t.Extra("checkshot_drift").Values, i)), append(levels.Y, t.Extra("checkshot_time").Values[i])
	}
	if levels.X != nil {
		plot.Layers = append(plot.Layers, levels)
	}
	if shifts := t.curve("well_time_shift"); shifts != nil {
		plot.Layers = append(plot.Layers, figure.Curve{Pen: named(syntheticPen, "The tie's shift"), X: shifts, Y: t.timesMs})
	}
	if plot.Layers == nil {
		return nil
	}
	span, _ := plot.Extent()
	span.Take(-4, 4)
	plot.X = figure.Narrow("ms", span)
	plot.Layers = append(plot.Layers, figure.Curve{Pen: guidePen, X: []float64{0, 0}, Y: []float64{t.timesMs[0], t.timesMs[len(t.timesMs)-1]}})
	return []figure.Plot{plot}
}

// display sets tracks between the scales of time and depth and the names of the tops, which run across them.
func (t *tie) display(plots []figure.Plot, height figure.Length) []byte {
	tops, names := figure.Levels{Colour: figure.Green}, t.Extra("top_name").Text
	for _, i := range t.listed("top") {
		if i < len(names) {
			tops.Marks = append(tops.Marks, figure.Mark{Y: t.Extra("top_time").Values[i], Label: names[i]})
		}
	}
	if tops.Marks != nil {
		for i := range plots {
			plots[i].Layers = append(plots[i].Layers, tops)
		}
		tops.Labelled = true
		plots = append(plots, labelTrack("Tops", "", topsTrack, tops))
	}
	plots = append(t.depthScale(), plots...)
	for i := range plots {
		plots[i].Y = t.verticalAxis()
		plots[i].Y.Range = figure.Between(t.timesMs[0]-t.intervalMs/2, t.timesMs[len(t.timesMs)-1]+t.intervalMs/2)
	}
	height *= figure.Length(min(max(float64(len(t.timesMs))/500, 1), 1.5))
	return figure.Figure{Width: fullWidth, Height: height, Plots: plots, SharedY: true, Gap: 6}.SVG()
}

func labelTrack(title, unit string, width float64, labels figure.Levels) figure.Plot {
	return figure.Plot{Title: title, Width: width, X: figure.Axis{Label: unit, Ticks: []float64{}}, Layers: []figure.Layer{labels}}
}

// depthScale marks round depths at their tied times: measured ones, or else those below sea level.
func (t *tie) depthScale() []figure.Plot {
	title, depths := "MD", t.curve("well_md")
	if depths == nil {
		title, depths = "TVDSS", t.curve("well_tvdss")
	}
	var downM, timesMs []float64
	for i, depthM := range depths {
		if figure.Finite(depthM) && (downM == nil || depthM > downM[len(downM)-1]) {
			downM, timesMs = append(downM, depthM), append(timesMs, t.timesMs[i])
		}
	}
	if len(downM) < 2 {
		return nil
	}
	scale := figure.Levels{Colour: figure.Black, Labelled: true}
	for _, depthM := range figure.RoundValues(figure.Between(downM...), 20) {
		scale.Marks = append(scale.Marks, figure.Mark{Y: dsp.Linear(downM, timesMs, depthM), Label: fmt.Sprintf("%.6g", depthM)})
	}
	return []figure.Plot{labelTrack(title, "m", depthTrack, scale)}
}
