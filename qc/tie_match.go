package qc

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// matchPanel draws the cross-correlation, the spectra and the wavelet.
func (t *tie) matchPanel() page.Panel {
	plots := []figure.Plot{t.correlationPlot(), t.spectraPlot()}
	if wavelet := t.waveletPlot(1); wavelet.Layers != nil {
		wavelet.Title = "Wavelet"
		plots = append(plots, wavelet)
	}
	return page.Panel{
		Heading: "Match at " + t.well.name, SVG: figure.SVG(fullWidth, 230, plots...),
		Caption: "A good tie has one peak, at zero lag and under the peak of its envelope, and a residual well below the seismic across the band. " +
			"At a positive lag the seismic is later than the synthetic.",
	}
}

// crossCorrelation returns, for lags from -most to most samples, Σ s(t) d(t+lag) / √(Σ s(t)² Σ d(t+lag)²) over all angles.
// The first sum of squares takes all of the synthetic, so that a short overlap cannot score well.
func crossCorrelation(synthetic, seismic [][]float64, most int) []float64 {
	cross, power, energy := make([]float64, 2*most+1), make([]float64, 2*most+1), 0.0
	for a := range synthetic {
		model, data := dsp.ZeroNaN(synthetic[a]), dsp.ZeroNaN(seismic[a])
		logged, squares := make([]float64, len(model)), floats.MulTo(make([]float64, len(data)), data, data)
		for i, value := range synthetic[a] {
			if !math.IsNaN(value) {
				logged[i], energy = 1, energy+value*value
			}
		}
		for i := range cross {
			cross[i] += dsp.Correlate(model, data, i-most)
			power[i] += dsp.Correlate(logged, squares, i-most)
		}
	}
	for i := range cross {
		if cross[i] != 0 {
			cross[i] /= math.Sqrt(energy * power[i])
		}
	}
	return cross
}

func (t *tie) correlationPlot() figure.Plot {
	const reachMs, parts = 120, 4
	shown := max(int(min(reachMs/t.intervalMs, float64(len(t.timesMs)-1))), 1)
	correlation := crossCorrelation(t.synthetic, t.seismic, 2*shown) // the envelope is poor near the ends
	middle := func(values []float64) []float64 { return interpolated(values, parts)[parts*shown : 3*parts*shown+1] }
	lagsMs := floats.Span(make([]float64, 2*parts*shown+1), -float64(shown)*t.intervalMs, float64(shown)*t.intervalMs)
	plot := figure.Plot{
		Title: "Cross-correlation",
		X:     figure.Axis{Label: "Lag [ms]", Range: figure.Between(lagsMs...)}, Y: figure.Axis{Label: "Correlation", Range: figure.Between(-1, 1.05)},
		Layers: []figure.Layer{
			figure.Level{Pen: guidePen}, figure.Curve{Pen: guidePen, X: []float64{0, 0}, Y: []float64{-1, 1.05}},
			figure.Curve{Pen: figure.Pen{Name: "Envelope", Colour: figure.Green}, X: lagsMs, Y: middle(dsp.Envelope(correlation))},
			figure.Curve{Pen: seismicPen, X: lagsMs, Y: middle(correlation)},
		},
	}
	if chance := t.ofWell("well_chance", t.well); figure.Finite(chance) {
		plot.Layers = append(plot.Layers, figure.Level{Pen: figure.Pen{Name: "Chance, 1 in 20", Colour: figure.Black, Dashed: true}, Y: chance})
	}
	return plot
}

// spectraPlot compares the spectra over the samples that both the seismic and the logs have, up to where all have died away.
func (t *tie) spectraPlot() figure.Plot {
	const segmentMs, depthDB = 400, 40
	length := max(int(min(segmentMs/t.intervalMs, float64(len(t.timesMs)))), 2)
	fft := fourier.NewFFT(dsp.PowerOfTwo(4 * length))
	seismic := t.power(fft, t.seismic, length)
	hertz, peak := floats.Span(make([]float64, len(seismic)), 0, 500/t.intervalMs), floats.Max(seismic)
	plot, highestHz := spectrumPlot(hertz), hertz[len(hertz)/8]
	plot.Title, plot.Y.Range = "Spectra", figure.Between(-depthDB, 3)
	add := func(pen figure.Pen, power []float64) {
		for f := range power {
			if power[f] = 10 * math.Log10(power[f]/peak); power[f] > 10-depthDB {
				highestHz = max(highestHz, min(1.15*hertz[f], hertz[len(hertz)-1]))
			}
		}
		plot.Y.Range.Take(floats.Max(power) + 3)
		plot.Layers = append(plot.Layers, figure.Curve{Pen: pen, X: hertz, Y: power})
	}
	add(named(atWellPen, "Seismic"), seismic)
	add(named(syntheticPen, "Synthetic"), t.power(fft, t.synthetic, length))
	add(named(residualPen, "Residual"), t.power(fft, t.residual, length))
	plot.X.Range = figure.Between(0, highestHz)
	return plot
}

// power sums the power spectra of tapered segments that overlap by half or more (Welch's method), wherever there is a residual.
func (t *tie) power(fft *fourier.FFT, traces [][]float64, length int) []float64 {
	sum := make([]float64, fft.Len()/2+1)
	for a, trace := range traces {
		for _, run := range dsp.Runs(len(trace), func(i int) bool { return figure.Finite(t.residual[a][i]) }) {
			segment := make([]float64, min(length, run[1]-run[0]))
			starts := run[1] - run[0] - len(segment) + 1
			for _, start := range evenly(starts, 2+2*starts/length) {
				for i := range segment {
					segment[i] = trace[run[0]+start+i] * dsp.Tukey(i, len(segment), 0.5)
				}
				floats.Add(sum, dsp.Power(fft, segment))
			}
		}
	}
	return sum
}
