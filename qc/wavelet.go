package qc

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

func (r *result) angleName(a int) string {
	return number("%.3g°", valueAt(r.Extra("angle").Values, a))
}

// waveletSection shows the wavelet, its spectrum over the noise's, and the noise at each angle.
func (r *result) waveletSection() page.Section {
	section := page.Section{Heading: "Wavelet and noise"}
	add := func(heading, caption string, plot figure.Plot) {
		if len(plot.Layers) > 0 {
			section.Panels = append(section.Panels, page.Panel{Heading: heading, Caption: caption, SVG: figure.SVG(halfWidth, 240, plot), Half: true})
		}
	}
	add("Wavelet", "An increase in impedance returns the wavelet as drawn.", r.waveletPlot(6))
	add("Spectra", "Each peaks at 0 dB, so compare their shapes and not their levels.", r.spectra())
	if angles, noise := r.Extra("angle").Values, r.Extra("noise_std").Values; len(noise) > 1 && len(angles) == len(noise) {
		add("Noise by angle", "Noisier angles weigh less in the inversion.", figure.Plot{
			X:      figure.Axis{Label: "Angle [°]"},
			Y:      figure.Axis{Label: "Standard deviation", Range: figure.Between(0, 1.1*figure.Between(noise...).Max)},
			Layers: []figure.Layer{figure.Curve{Colour: figure.Red, X: angles, Y: noise}},
		})
	}
	return section
}

// waveletPlot draws the wavelets of up to most angles over the band of their mean. It draws only that mean where most is 1,
// or all angles share it.
func (r *result) waveletPlot(most int) figure.Plot {
	plot := figure.Plot{X: figure.Axis{Label: "Time [ms]"}, Y: figure.Axis{Label: "Amplitude"}}
	times, each := r.Extra("wavelet_time").Values, r.wavelets()
	if each == nil {
		return plot
	}
	mean := stacked(each)
	if std := r.Extra("wavelet_std").Values; len(std) == len(mean) {
		const p90 = 1.2816 // standard deviations
		side := func(stds float64) []float64 { return floats.AddScaledTo(make([]float64, len(mean)), mean, stds, std) }
		plot.Layers = append(plot.Layers, figure.Area{Pen: bandPen, X: times, Low: side(-p90), High: side(p90)})
	}
	plot.Layers = append(plot.Layers, figure.Level{Pen: guidePen})
	if most == 1 || !varies(each) {
		plot.Layers = append(plot.Layers, figure.Curve{Pen: plainPen, X: times, Y: mean})
		return plot
	}
	for _, a := range evenly(len(each), most) {
		pen := figure.Pen{Name: r.angleName(a), Colour: figure.Viridis.At(0.85 * float64(a) / float64(len(each)))}
		plot.Layers = append(plot.Layers, figure.Curve{Pen: pen, X: times, Y: each[a]})
	}
	return plot
}

// wavelets returns that of each angle, or nil.
func (r *result) wavelets() (each [][]float64) {
	values, n := r.Extra("wavelet").Values, len(r.Extra("wavelet_time").Values)
	for a := 0; n > 0 && a < len(values)/n; a++ {
		each = append(each, row(values, a, n))
	}
	return each
}

func varies(rows [][]float64) bool {
	return slices.ContainsFunc(rows, func(row []float64) bool { return !slices.Equal(row, rows[0]) })
}

func (r *result) spectra() figure.Plot {
	frequencies := r.Extra("frequency").Values
	plot := spectrumPlot(frequencies)
	add := func(variable string, pen figure.Pen) {
		if values := r.Extra(variable).Values; len(values) > 0 && len(values) == len(frequencies) {
			plot.Layers = append(plot.Layers, figure.Curve{Pen: pen, X: frequencies, Y: values})
			own := figure.Between(values...)
			plot.Y.Range.Take(own.Max+3, max(own.Min-3, own.Max-spectrumDepthDB))
		}
	}
	add("wavelet_spectrum", figure.Pen{Name: "Wavelet", Colour: figure.Blue})
	add("noise_spectrum", figure.Pen{Name: "Noise", Colour: figure.Red})
	return plot
}
