package qc

import (
	"math"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// annealed says whether the result is a random field's, which records how it cooled.
func (r *result) annealed() bool { return r.Extra("sweep").Values != nil }

// bestSection is the picture of the best realization of a random field, which has one property.
func (r *result) bestSection() (best []picture) {
	for _, p := range r.Properties[:min(len(r.Properties), 1)] {
		best = append(best, picture{heading: title(p) + ", best section", variable: p.Name + "_map", scale: r.Pictures(p)[0].scale})
	}
	return best
}

// coolingPanel shows how a random field's misfit fell as it cooled, along the lines that are shown.
func (r *result) coolingPanel(lines []line) page.Panel {
	sweeps := r.Extra("sweep").Values
	var curves [][]float64
	for _, trace := range shownTraces(lines) {
		curves = append(curves, r.read("cooling", trace, 1))
	}
	misfits := make([]float64, len(sweeps))
	for stage := range misfits {
		squares := make([]float64, len(curves))
		for i, curve := range curves {
			squares[i] = valueAt(curve, stage) * valueAt(curve, stage)
		}
		misfits[stage] = math.Sqrt(figure.Mean(squares))
	}
	expected := valueAt(r.Extra("expected_misfit").Values, 0)
	x := figure.Axis{Label: "Sweep"}
	cooling := figure.Figure{Width: halfWidth, Height: 300, Plots: []figure.Plot{
		{X: x, Y: figure.Axis{Label: "Residual over data"}, Layers: []figure.Layer{
			figure.Curve{Pen: figure.Pen{Name: "Expected", Colour: figure.Grey, Dashed: true}, X: []float64{0, valueAt(sweeps, len(sweeps)-1)}, Y: []float64{expected, expected}},
			figure.Curve{Pen: figure.Pen{Name: "Misfit", Colour: figure.Blue}, X: sweeps, Y: misfits},
		}},
		{X: x, Y: figure.Axis{Label: "Temperature"}, Layers: []figure.Layer{figure.Curve{Pen: figure.Pen{Colour: figure.Red}, X: sweeps, Y: r.Extra("temperature").Values}}},
	}}
	return page.Panel{Heading: "Cooling", Half: true, SVG: cooling.SVG(), Caption: "A misfit that levels off above the expected one has stalled."}
}
