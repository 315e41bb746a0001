package qc

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

const (
	residualLabel   = "Residual over noise"
	residualCaption = "What the best model leaves, over the noise; rms over any angles. It should scatter about 1 or a little less."
)

func (r *result) hasResidual() bool {
	return r.health.live > 0 && r.holds("residual", len(r.Vertical.Values))
}

// fitSection shows the diagnostics of every gather, or the residual of a lone one, and the well ties.
func (r *result) fitSection() page.Section {
	section := page.Section{Heading: "Fit and convergence"}
	if r.file.Len() > 1 {
		section.Panels = r.healthPanels(r.fileLine())
	} else if r.hasResidual() {
		section.Panels = []page.Panel{r.residualCurve(r.down("residual", 0))}
	}
	for _, w := range drawn(r.wells) {
		section.Panels = append(section.Panels, r.tiePanels(w)...)
	}
	return section
}

func (r *result) residualCurve(residual []float64) page.Panel {
	y := r.Vertical.Values
	return page.Panel{Heading: "Residual", Half: true, Caption: residualCaption, SVG: figure.SVG(halfWidth, 300, figure.Plot{
		X: figure.Axis{Label: residualLabel, Range: figure.Between(0, max(2, 1.05*figure.Between(residual...).Max))},
		Y: r.verticalAxis(),
		Layers: []figure.Layer{
			figure.Curve{Pen: guidePen, X: []float64{1, 1}, Y: []float64{y[0], y[len(y)-1]}},
			figure.Curve{Pen: plainPen, X: residual, Y: y},
		},
	})}
}

// healthPanels plots each diagnostic that exists along all the traces.
func (r *result) healthPanels(l line) []page.Panel {
	h, x := &r.health, l.middles()
	var panels []page.Panel
	add := func(heading, caption string, y figure.Axis, values []float64, more ...figure.Layer) {
		pen := figure.Pen{Name: "Each " + r.Noun, Colour: figure.Blue}
		if l.columns() < l.Count {
			pen.Name = "Worst of neighbouring " + r.Noun + "s"
		}
		plot := figure.Plot{X: l.axis, Y: y, Layers: append(more, figure.Curve{Pen: pen, X: x, Y: values}, l.wells)}
		panels = append(panels, page.Panel{Heading: heading, Caption: caption, SVG: figure.SVG(halfWidth, 260, plot), Half: true})
	}
	for _, d := range []struct {
		*gauge
		heading, label, caption string
		floor                   float64
	}{
		{&h.misfit, "Misfit", "Rms residual over noise", "About 1 where the best model explains the data down to the noise.", 0},
		{&h.explained, "Energy explained", "Share of the energy", "By the best model. The rest was taken as noise.", 0},
		{&h.rhat, "R-hat", "Worst R-hat", "Near 1 where the chains agree with each other.", 1},
		{&h.ess, "Effective sample size", "Least ESS", "How many independent draws the chains are worth.", 0},
	} {
		if d.Count > 0 {
			y := figure.Axis{Label: d.label, Include: []float64{d.floor}}
			add(d.heading, d.caption, y, d.perColumn, figure.Level{Pen: limitPen, Y: d.limit})
		}
	}
	if h.dead+h.partial+h.loud+h.failed > 0 {
		y := figure.Axis{Include: []float64{0, 2}, Ticks: []float64{0, 1, 2},
			Name: func(flaw int) string { return flawNames[flaw] }}
		caption := "A dead " + r.Noun + " holds only the prior. A partial one had " + r.LeftOut + " left out."
		if h.loud+h.failed > 0 {
			y.Ticks, caption = append(y.Ticks, 3, 4), caption+" A loud one is not to be trusted, and a failed one holds only the prior."
		}
		add("Status", caption, y, h.flawPerColumn)
	}
	return panels
}

// mostWiggles bounds the angles drawn in a tie.
const mostWiggles = 10

// tiePanels draws the seismic at a well over the synthetic from its logs, and their difference on the same scale.
func (r *result) tiePanels(w well) []page.Panel {
	const widestSwing = 0.8 // of the way to the next trace
	y := r.Vertical.Values
	seismic, synthetic := r.Extra("well_seismic"), r.Extra("well_synthetic")
	if len(seismic.Dims) != 3 || seismic.Dims[2].Size != len(y) || len(synthetic.Values) != len(seismic.Values) {
		return nil
	}
	angles := seismic.Dims[1].Size
	shown := evenly(angles, mostWiggles)
	var data, model, difference [][]float64
	for _, a := range shown {
		d, m := row(seismic.Values, w.index*angles+a, len(y)), row(synthetic.Values, w.index*angles+a, len(y))
		data, model, difference = append(data, d), append(model, m), append(difference, floats.SubTo(make([]float64, len(d)), d, m))
	}
	span := figure.Between(slices.Concat(slices.Concat(data, model)...)...)
	peak := max(-span.Min, span.Max)
	if peak == 0 {
		return nil
	}
	x := figure.Axis{Label: "Angle", Name: func(k int) string { return r.angleName(shown[k]) }}
	x.Range = figure.Between(-0.8, float64(len(shown))-0.2).Padded()
	for k := range shown {
		x.Ticks = append(x.Ticks, float64(k))
	}
	wiggles := func(pen figure.Pen, traces [][]float64) (curves []figure.Layer) {
		for k, trace := range traces {
			swings := make([]float64, len(trace))
			for i, amplitude := range trace {
				swings[i] = float64(k) + amplitude/(peak/widestSwing)
			}
			curves = append(curves, figure.Curve{Pen: pen, X: swings, Y: y})
		}
		return curves
	}
	both := slices.Concat(wiggles(figure.Pen{Name: "Seismic", Colour: figure.Black}, data),
		wiggles(figure.Pen{Name: "Synthetic from the logs", Colour: figure.Red}, model))
	return []page.Panel{{
		Heading: "Tie at " + w.name,
		Caption: fmt.Sprintf("Correlation %s after a shift of %s ms. Both plots have one amplitude scale; peaks swing right.",
			number("%.2f", w.correlation), number("%+.1f", w.shiftMs)),
		SVG: tracks([]figure.Plot{
			{Title: "Seismic and synthetic", X: x, Y: r.verticalAxis(), Layers: both},
			{Title: "Seismic less synthetic", X: x, Y: r.verticalAxis(), Layers: wiggles(plainPen, difference)},
		}, 380),
	}}
}
