package qc

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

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
	span := figure.Between(slices.Concat(slices.Concat(data...), slices.Concat(model...))...)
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
