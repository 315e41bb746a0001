package qc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vsplog"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// layerTrack is one quantity of a vertical seismic profile, with a value for each layer.
type layerTrack struct {
	key, name, unit string
	p10, p50, p90   []float64
	log             []float64                                    // nil without one
	shade           func(layer int, span figure.Range) []float64 // its marginal across valueColumns cells
}

// profileTracks returns each property, and then the relative impedance.
func (r *result) profileTracks(t *posterior.Trace) (all []layerTrack) {
	for p, property := range r.Properties {
		s := t.Properties[p]
		all = append(all, layerTrack{
			key: property.Name, name: title(property), unit: property.Unit, log: r.blocked[property.Name],
			p10: dsp.Double(s.P10), p50: dsp.Double(s.P50), p90: dsp.Double(s.P90),
			shade: func(layer int, span figure.Range) []float64 {
				if !r.free(property, layer) {
					return missing(valueColumns)
				}
				return acrossWindow(r.edges(property, layer), r.marginal(s, layer), span, valueColumns)
			},
		})
	}
	counts, log := r.stack.Measured, r.blocked["zp"]
	if log != nil { // the two must be scaled over the same layers
		counts = func(layer int) bool { return figure.Finite(r.blocked["zp"][layer]) }
		log = vsplog.Relative(log, counts)
	}
	draws := r.stack.RelativeDraws(func(name string) []float64 { return r.traceExtra(t, name) }, counts)
	if draws == nil {
		return all
	}
	return append(all, layerTrack{
		key: "relative_zp", name: "Relative impedance", log: log,
		p10: vsplog.Quantiles(draws, 0.1), p50: vsplog.Quantiles(draws, 0.5), p90: vsplog.Quantiles(draws, 0.9),
		shade: func(layer int, span figure.Range) []float64 {
			cells := make([]float64, valueColumns)
			for _, z := range draws[layer] {
				if z >= span.Min && z <= span.Max {
					cells[cell(z, span, valueColumns)]++
				}
			}
			return cells
		},
	})
}

func (r *result) levelCount() string {
	return fmt.Sprintf("%s from %s m", counted(len(r.stack.LevelsM), "level"), spanText("%.1f", figure.Between(r.stack.LevelsM...)))
}

// profileMarginals shows the earth of a vertical seismic profile.
func (r *result) profileMarginals(t *posterior.Trace) []page.Panel {
	var plots []figure.Plot
	for _, track := range r.profileTracks(t) {
		plots = append(plots, r.trackPlot(track))
	}
	if plots == nil {
		return nil
	}
	plots[len(plots)-1].Bar = &shading
	return []page.Panel{{
		Heading: "Marginals against depth", SVG: tracks(plots, 640),
		Caption: "From the first level to the last: the layers go on beyond them by assumption, not by evidence. A reflection coefficient belongs to the top " +
			"of its layer. The waves fix only ratios of impedance, so each realization is divided by its geometric mean, as is a log; its trend is less sure than its steps.",
	}}
}

func (r *result) profileFit(t *posterior.Trace) []page.Panel {
	style := gatherStyle{
		acrossLabel: "Depth [m]", timeLabel: "Time [ms]", timesMs: r.Extra("record_time").Values,
		gained: true, // beside the direct wave, a residual is too weak to read
		reading: "with every level weighted alike. It should look like noise: a steep, slow event is a tube wave, one that starts at a depth is " +
			"an interface that the layers lack, and a single level of large amplitude is poorly clamped. Levels stand side by side, whatever their spacing.",
	}
	for _, depth := range r.stack.LevelsM {
		style.across = append(style.across, math.Round(10*depth)/10) // they only label the ticks
	}
	return r.gatherPanels(t, style)
}

func (r *result) depthAxis() figure.Axis {
	return figure.Axis{Label: "Depth [m]", Range: figure.Between(r.stack.LevelsM...), Reversed: true}
}

// stepped draws a value for each layer, leaving out the layers beyond the levels.
func (r *result) stepped(pen figure.Pen, values []float64) figure.Curve {
	first, last := r.stack.LayerAt(math.Inf(-1)), r.stack.LayerAt(math.Inf(1))
	return stepsDown(pen, r.stack.EdgesM[first:last+2], values[first:last+1])
}

func (r *result) trackPlot(track layerTrack) figure.Plot {
	x, y := figure.Axis{Label: withUnit(track.name, track.unit)}, r.depthAxis()
	curves := []figure.Layer{r.stepped(outerPen, track.p10), r.stepped(outerPen, track.p90), r.stepped(medianPen, track.p50)}
	if track.log != nil {
		curves = append(curves, r.stepped(blockedPen, track.log))
	}
	x.Range, _ = figure.Plot{Layers: curves}.Extent()
	x.Range = x.Range.Padded().Padded()
	var rows [][]float64
	for _, layer := range layersDown(y.Range, r.stack.EdgesM[1:]) {
		rows = append(rows, track.shade(layer, x.Range))
	}
	return figure.Plot{X: x, Y: y, Layers: append([]figure.Layer{shaded(rows, shading)}, curves...)}
}

// velocities turns slowness in s/km into m/s.
func velocities(slowness []float64) []float64 {
	return floats.DivTo(make([]float64, len(slowness)), slices.Repeat([]float64{1000}, len(slowness)), slowness)
}

// arrivalPanels draws the times against depth, the picks' departure from them, and the interval velocity.
func (r *result) arrivalPanels(t *posterior.Trace) []page.Panel {
	depths, p := r.stack.LevelsM, r.property("slowness")
	picks, mean, std, n := r.traceExtra(t, "first_arrival"), r.traceExtra(t, "owt_mean"), r.traceExtra(t, "owt_std"), len(depths)
	if p < 0 || len(picks) != n || len(mean) != n || len(std) != n {
		return nil
	}
	const z90 = 1.2816 // P90 of a standard normal
	scaled := func(by float64) []float64 { return floats.ScaleTo(make([]float64, n), by, std) }
	line := figure.Pen{Name: "Posterior", Colour: figure.Blue}
	late, s := floats.SubTo(make([]float64, n), picks, mean), t.Properties[p]
	slow, fast := r.stepped(bandPen, velocities(dsp.Double(s.P90))), r.stepped(bandPen, velocities(dsp.Double(s.P10)))
	speeds := []figure.Layer{figure.Band{Pen: bandPen, Low: slow.X, High: fast.X, Y: slow.Y}}
	if r.log != nil {
		speeds = append(speeds, r.sonicCurve())
	}
	y := r.depthAxis()
	plots := []figure.Plot{{
		X: figure.Axis{Label: "One-way time [ms]"}, Y: y,
		Layers: []figure.Layer{figure.Curve{Pen: line, X: mean, Y: depths}, figure.Points{Pen: pickPen, X: picks, Y: depths}},
	}, {
		X: figure.Axis{Label: "Pick less the posterior's time [ms]"}, Y: y,
		Layers: []figure.Layer{figure.Band{Pen: bandPen, Low: scaled(-z90), High: scaled(z90), Y: depths}, figure.Points{Pen: pickPen, X: late, Y: depths}},
	}, {
		X: figure.Axis{Label: "Interval velocity [m/s]"}, Y: y, Layers: append(speeds, r.stepped(line, velocities(dsp.Double(s.P50)))),
	}}
	return []page.Panel{{
		Heading: "Times and velocity", SVG: tracks(plots, 480),
		Caption: fmt.Sprintf("The times hang from the onset picked at the first level, whose own error is not in the band. The picks differ from them by %s ms rms. "+
			"The picks are summed from level to level and reflections bend them, so they may drift away; a lone jump points to a wrong depth or a late trigger.",
			number("%.2f", floats.Norm(late, 2)/math.Sqrt(float64(n)))),
	}}
}

func (r *result) profileTable(t *posterior.Trace) []page.Panel {
	all := r.profileTracks(t)
	table := page.Panel{Heading: "Layers", Header: []string{"Layer", "Depth [m]"}, Caption: "P50, with P10 to P90 in brackets."}
	for _, track := range all {
		table.Header = append(table.Header, withUnit(track.name, track.unit))
	}
	for layer := range r.stack.Layers() {
		cells := []string{fmt.Sprint(layer + 1), "beyond the levels"}
		if r.stack.Measured(layer) {
			cells[1] = fmt.Sprintf("%.1f to %.1f", r.stack.EdgesM[layer], r.stack.EdgesM[layer+1])
		}
		for _, track := range all {
			format := "%.3f"
			if track.p50[layer] >= 100 {
				format = "%.0f"
			}
			cells = append(cells, fmt.Sprintf("%s (%s to %s)", number(format, track.p50[layer]), number(format, track.p10[layer]), number(format, track.p90[layer])))
		}
		table.Rows = append(table.Rows, cells)
	}
	return []page.Panel{table}
}
