package qc

import (
	"slices"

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
	add("Wavelet", "An increase in impedance returns the wavelet as drawn.", figure.Plot{
		X: figure.Axis{Label: "Time [ms]"}, Y: figure.Axis{Label: "Amplitude"}, Layers: r.waveletCurves(),
	})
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

// waveletCurves draws a few angles' wavelets, or one where all angles share it.
func (r *result) waveletCurves() []figure.Layer {
	times, values := r.Extra("wavelet_time").Values, r.Extra("wavelet").Values
	n := len(times)
	if n == 0 || len(values) < n {
		return nil
	}
	angles := len(values) / n
	layers := []figure.Layer{figure.Level{Pen: guidePen}}
	if slices.Equal(values[n:], values[:len(values)-n]) {
		return append(layers, figure.Curve{Pen: plainPen, X: times, Y: values[:n]})
	}
	for _, a := range evenly(angles, 6) {
		pen := figure.Pen{Name: r.angleName(a), Colour: figure.Viridis.At(0.85 * float64(a) / float64(angles))}
		layers = append(layers, figure.Curve{Pen: pen, X: times, Y: row(values, a, n)})
	}
	return layers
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
