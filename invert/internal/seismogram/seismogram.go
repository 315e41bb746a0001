// Package seismogram turns an earth's response in frequency into a trace. The response is taken at the complex frequency
// ω - iσ, which damps what arrives a whole period late and would wrap around; the damping is undone in time.
package seismogram

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// Maker makes traces on one axis with one wavelet. It is for one goroutine.
type Maker struct {
	StepHz      float64 // of the response's frequencies, which start at 0
	Count       int
	DampingPerS float64 // σ

	axis             gather.Axis
	fft              *fourier.FFT
	source, spectrum []complex128
}

// New chooses a transform four times as long as the trace from time zero, and a damping that leaves 1e-4 of what wraps.
func New(axis gather.Axis, w *wavelet.Wavelet) (*Maker, error) {
	if w == nil || len(w.Amplitudes) == 0 || axis.Samples < 1 || !(axis.IntervalMs > 0) {
		return nil, errors.New("a synthetic needs a wavelet, and an axis with samples and an interval")
	}
	w = w.Resample(axis.IntervalMs)
	span := (max(axis.EndMs(), 0)-min(axis.StartMs, 0))/axis.IntervalMs + float64(w.Axis.Samples)
	if !(span < 1<<20) {
		return nil, fmt.Errorf("%g ms is over a million samples of %g ms from time zero; shorten the traces or lengthen the interval", axis.EndMs(), axis.IntervalMs)
	}
	n := dsp.PowerOfTwo(max(4*int(span), 2048))
	stepHz := 1000 / (float64(n) * axis.IntervalMs)
	k := &Maker{StepHz: stepHz, Count: n/2 + 1, DampingPerS: math.Log(1e4) * stepHz, axis: axis, fft: fourier.NewFFT(n)}
	k.source, k.spectrum = Source(w, 0, stepHz, k.Count, k.DampingPerS), make([]complex128, k.Count)
	for m := range k.source {
		k.source[m] *= cmplx.Rect(1/float64(n), 2*math.Pi*float64(m)*stepHz*axis.StartMs/1000)
	}
	return k, nil
}

// Trace returns the wavelet convolved with a response, which is given at each frequency's index.
func (k *Maker) Trace(response func(m int) complex128) []float32 {
	for m, source := range k.source {
		k.spectrum[m] = source * response(m)
	}
	series := k.fft.Sequence(nil, k.spectrum)[:k.axis.Samples]
	for j := range series {
		series[j] *= math.Exp(k.DampingPerS * k.axis.TimeMs(j) / 1000)
	}
	return dsp.Single(series)
}

// Source returns Σ w(t) exp(-(σ + iω) t) for a wavelet's mean over the angles, at evenly spaced frequencies.
func Source(w *wavelet.Wavelet, firstHz, stepHz float64, count int, dampingPerS float64) []complex128 {
	spectrum := make([]complex128, count)
	for j, amplitude := range w.Mean() {
		t := w.Axis.TimeMs(j) / 1000
		term, turn := cmplx.Rect(amplitude*math.Exp(-dampingPerS*t), -2*math.Pi*firstHz*t), cmplx.Rect(1, -2*math.Pi*stepHz*t)
		for m := range spectrum {
			spectrum[m] += term
			term *= turn
		}
	}
	return spectrum
}
