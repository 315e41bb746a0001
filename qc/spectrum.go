package qc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

const (
	mostSpectra     = 2000 // traces whose spectra are averaged
	longestSegment  = 512  // samples
	bandDepthDB     = 20
	spectrumDepthDB = 70 // how far below its peak a spectrum is drawn
)

// meanSpectrum averages the power spectra of tapered, half-overlapping segments (Welch, 1967) of traces spread through
// a file. Each trace has the same weight, so that a noisy one does not speak for the rest.
type meanSpectrum struct {
	intervalMs         float64
	fft                *fourier.FFT
	taper, power       []float64
	traces, seen, used int
}

func newMeanSpectrum(axis gather.Axis, traces int) *meanSpectrum {
	n := min(axis.Samples, longestSegment)
	m := &meanSpectrum{intervalMs: axis.IntervalMs, fft: fourier.NewFFT(longestSegment), traces: traces, power: make([]float64, longestSegment/2+1)}
	for i := range n {
		m.taper = append(m.taper, dsp.Tukey(i, n, 0.25))
	}
	return m
}

func (m *meanSpectrum) add(trace []float32) {
	if m.seen++; m.used*m.traces >= m.seen*mostSpectra {
		return
	}
	n := len(m.taper)
	segment, power := make([]float64, n), make([]float64, len(m.power))
	steps := (2*(len(trace)-n) + n - 1) / n
	for step := range steps + 1 {
		first := step * (len(trace) - n) / max(steps, 1)
		for i, weight := range m.taper {
			segment[i] = weight * float64(trace[first+i])
		}
		floats.Add(power, dsp.Power(m.fft, segment))
	}
	if total := vec.Sum(power); total > 0 {
		floats.AddScaled(m.power, 1/total, power)
		m.used++
	}
}

// decibels returns the spectrum relative to its peak.
func (m *meanSpectrum) decibels() (hz, dB []float64) {
	peak := slices.Max(m.power)
	for i, p := range m.power {
		hz, dB = append(hz, 1000*float64(i)/(longestSegment*m.intervalMs)), append(dB, max(10*math.Log10(p/peak), -spectrumDepthDB))
	}
	return hz, dB
}

func (m *meanSpectrum) section() page.Section {
	if m.used == 0 {
		return page.Section{}
	}
	hz, dB := m.decibels()
	var band figure.Range
	for i := range hz {
		if dB[i] >= -bandDepthDB {
			band.Take(hz[i])
		}
	}
	plot := spectrumPlot(hz, figure.Level{Pen: guidePen, Y: -bandDepthDB}, figure.Curve{Pen: plainPen, X: hz, Y: dB})
	return page.Section{Heading: "Spectrum", Panels: []page.Panel{{
		SVG: figure.SVG(fullWidth, 260, plot),
		Caption: fmt.Sprintf("The peak is at %.0f Hz, and the band within %d dB of it runs from %.0f to %.0f Hz. This is the mean over %s, each scaled to the same power.",
			hz[floats.MaxIdx(dB)], bandDepthDB, band.Min, band.Max, counted(m.used, "live trace")),
	}}}
}

func spectrumPlot(hz []float64, layers ...figure.Layer) figure.Plot {
	return figure.Plot{X: figure.Axis{Label: "Frequency [Hz]", Range: figure.Between(hz...)}, Y: figure.Axis{Label: "Relative amplitude [dB]"}, Layers: layers}
}
