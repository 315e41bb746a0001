package prestack

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// The marginals' bins are even in the logarithm, and span the prior means of all gathers and edgeStds standard
// deviations each side.
const (
	bins     = 48
	edgeStds = 5
)

// binning holds a property's outermost edges at each sample of the output, in its logarithm.
type binning [][2]float64

// at returns the lowest edge at a sample of the output, and the width of a bin.
func (b binning) at(sample int) (lowest, width float64) {
	return b[sample][0], (b[sample][1] - b[sample][0]) / bins
}

// widenBins makes room for a prior mean whose window starts at the given sample of the output, and for its extra errors.
func (p *Problem) widenBins(first int, mean []float64, extra widening) {
	for i, q := range p.properties {
		if len(p.binnings) == i {
			p.binnings = append(p.binnings, slices.Repeat(binning{{math.Inf(1), math.Inf(-1)}}, p.frame.Output.Samples))
		}
		curve, variance := q.Logarithm(mean, p.model.Pad()), q.Variance(p.priors[0].Covariance)
		for sample := range p.frame.Output.Samples {
			// Beyond its window a mean is held, so that a sample which no sampled location reaches has a range too.
			t := min(max(sample-first, 0), p.frame.Window.Samples-1)
			shift, more := extra.at(i, t)
			r, reach := &p.binnings[i][sample], edgeStds*math.Sqrt(variance+more)
			r[0], r[1] = min(r[0], curve[t]+shift-reach), max(r[1], curve[t]+shift+reach)
		}
	}
}

func (p *Problem) newLayout() *posterior.Layout {
	layout := &posterior.Layout{
		Kind: "prestack", Bins: bins, Realizations: p.settings.Realizations,
		Vertical:   posterior.Axis{Name: "time", Unit: "ms", Values: p.frame.Output.TimesMs()},
		Attributes: map[string]any{"method": string(p.settings.Method), "spread": "exact"},
		Extras:     slices.Concat(p.waveletExtras(), p.wellExtras(), p.rivalExtras()),
	}
	p.prepareResidual(layout)
	layout.TraceExtras = append(layout.TraceExtras,
		variable(trendStdName, "1", "Standard deviation of the low-frequency model, in ln "+p.properties[0].Name, nil, p.timeDim()))
	if p.settings.Stacked != "" {
		layout.Kind = "poststack"
	}
	if p.settings.Method == Linear {
		layout.Attributes["spread"] = "linearised"
	} else if p.settings.Method.anneals() {
		layout.Attributes["spread"] = "approximate"
	}
	for i, q := range p.properties {
		edges := make([]float64, 0, p.frame.Output.Samples*(bins+1))
		for sample := range p.frame.Output.Samples {
			lowest, width := p.binnings[i].at(sample)
			for edge := range bins + 1 {
				edges = append(edges, math.Exp(lowest+float64(edge)*width))
			}
		}
		layout.Properties = append(layout.Properties, posterior.Property{Name: q.Name, Unit: q.Unit, Title: q.Title, Edges: edges})
	}
	return layout
}

func (p *Problem) timeDim() posterior.Dim {
	return posterior.Dim{Name: "time", Size: p.frame.Output.Samples}
}

func (p *Problem) wellDim() posterior.Dim { return posterior.Dim{Name: "well", Size: len(p.wells)} }

func (p *Problem) angleDim() posterior.Dim {
	return posterior.Dim{Name: "angle", Size: len(p.model.Weights)}
}

func variable(name, unit, title string, values []float64, dims ...posterior.Dim) posterior.Variable {
	return posterior.Variable{Name: name, Unit: unit, Title: title, Values: values, Dims: dims}
}

// waveletExtras stores the wavelet and the noise.
func (p *Problem) waveletExtras() []posterior.Variable {
	w, noise, angle := p.tie.Wavelet, p.noise, p.angleDim()
	fft := fourier.NewFFT(dsp.PowerOfTwo(4 * max(w.Axis.Samples, 64)))
	filter, _ := dsp.Levinson(noise.Along).At(len(noise.Along))
	signal, whitening := dsp.Power(fft, w.Mean()), dsp.Power(fft, filter)
	hertz := floats.Span(make([]float64, len(signal)), 0, 500/w.Axis.IntervalMs)
	largest, least := floats.Max(signal), floats.Min(whitening)
	for f := range hertz {
		signal[f], whitening[f] = 10*math.Log10(signal[f]/largest+1e-10), 10*math.Log10(least/whitening[f])
	}
	var stds []float64
	for a := range noise.Across {
		stds = append(stds, noise.Std(a))
	}
	lag, frequency := posterior.Dim{Name: "wavelet_time", Size: w.Axis.Samples}, posterior.Dim{Name: "frequency", Size: len(hertz)}
	return []posterior.Variable{
		variable("angle", "degree", "Angle of incidence", w.AnglesDeg, angle),
		variable("wavelet_time", "ms", "Time from the reflection", w.Axis.TimesMs(), lag),
		variable("wavelet", "1", "Wavelet", slices.Concat(w.Amplitudes...), angle, lag),
		variable("noise_std", "1", "Standard deviation of the noise", stds, angle),
		variable("frequency", "Hz", "Frequency", hertz, frequency),
		variable("wavelet_spectrum", "dB", "Amplitude spectrum of the wavelet, below its peak", signal, frequency),
		variable("noise_spectrum", "dB", "Amplitude spectrum of the noise, below its peak", whitening, frequency),
	}
}
