package vsp

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// spectra is the live levels' traces in a window and a band. The window's transform is not padded, so that its values
// are independent.
type spectra struct {
	frequencies
	axis    gather.Axis // of the window
	first   int         // the band's place in the transform
	depthsM []float64
	values  [][]complex128 // by level and frequency, with time zero at the source's
}

// taperShare is the part of the window over which its end fades.
const taperShare = 0.15

func newSpectra(p *Profile, window gather.Axis, bandHz [2]float64) (*spectra, error) {
	n, stepHz := window.Samples, 1000/(float64(window.Samples)*window.IntervalMs)
	first, last := max(int(math.Ceil(bandHz[0]/stepHz)), 1), min(int(bandHz[1]/stepHz), (n-1)/2)
	if last-first < 2 {
		return nil, fmt.Errorf("%g to %g Hz holds fewer than 3 independent frequencies in %.0f ms; widen the band or the window", bandHz[0], bandHz[1], 1000/stepHz)
	}
	s := &spectra{frequencies: frequencies{float64(first) * stepHz, stepHz, last - first + 1}, axis: window, first: first, depthsM: p.DepthsM}
	fft := fourier.NewFFT(n)
	for _, trace := range p.Traces {
		series := dsp.Double(trace[p.Axis.Index(window.StartMs):][:n])
		for j := n / 2; j < n; j++ {
			series[j] *= dsp.Tukey(j, n, taperShare)
		}
		spectrum := slices.Clone(dsp.Spectrum(fft, series)[first : last+1])
		for m := range spectrum {
			spectrum[m] *= cmplx.Rect(1, -2*math.Pi*s.hz(m)*window.StartMs/1000)
		}
		s.values = append(s.values, spectrum)
	}
	return s, nil
}

// analytic returns a spectrum of the band as a complex trace over the window, whose real part is the trace.
func (s *spectra) analytic(fft *fourier.CmplxFFT, spectrum []complex128) []complex128 {
	whole := make([]complex128, s.axis.Samples)
	for m, value := range spectrum {
		whole[s.first+m] = value * cmplx.Rect(2/float64(len(whole)), 2*math.Pi*s.hz(m)*s.axis.StartMs/1000)
	}
	return fft.Sequence(whole, whole)
}

// chooseWindow returns the times from just before the first waves to where they have sunk into the noise, or to a hundredth
// of the direct wave. Later times would cost frequencies and add nothing. Those that it keeps after the direct wave's last
// arrival are at least twice its time through the levels, in which every reflection among them returns.
func chooseWindow(p *Profile) gather.Axis {
	n := p.Axis.Samples
	power, peaks := make([]float64, n), make([]float64, len(p.Traces))
	for level, trace := range p.Traces {
		envelope := dsp.Envelope(dsp.Double(trace))
		top := floats.Max(envelope)
		peaks[level] = float64(slices.IndexFunc(envelope, func(v float64) bool { return v >= top/2 }))
		for j, value := range envelope {
			power[j] += value * value / (top * top * float64(len(p.Traces)))
		}
	}
	slices.Sort(peaks)
	spare := len(peaks) / 20 // a few levels may be all noise
	early, late := int(peaks[spare]), int(peaks[len(peaks)-1-spare])
	margin := max((late-early)/4, int(100/p.Axis.IntervalMs))
	floor := max(2*slices.Sorted(slices.Values(power))[n/10], 1e-4)
	last := late + 2*(late-early) + margin
	reach := int(10 / p.Axis.IntervalMs) // of a mean, since noise alone tops the floor now and then
	for j := last; j < min(n, late+6*(late-early)+4*margin); j++ {
		if vec.Mean(power[max(j-reach, 0):min(j+reach+1, n)]) > floor {
			last = j
		}
	}
	first := max(early-margin, 0)
	return p.Axis.Slice(first, min(int(float64(last-first)/(1-taperShare)), n-first))
}
