// Package wavelet holds seismic wavelets and estimates them from the data.
package wavelet

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Wavelet is a source's signature, or one for each angle. A trace is the wavelet convolved with the reflectivity, with no
// further factor.
type Wavelet struct {
	Axis       gather.Axis // time zero is where the reflection is
	Amplitudes [][]float64 // a single wavelet serves every angle
	AnglesDeg  []float64   // the angle of each wavelet, rising; nil where the wavelets follow the data's angles
}

// Ricker returns a Ricker wavelet of unit envelope, rotated by a constant phase.
func Ricker(peakHz, phaseDeg, intervalMs float64) *Wavelet {
	const padding = 4 // the Hilbert transform needs the far tails
	half := int(math.Ceil(1800 / peakHz / intervalMs))
	long := make([]float64, 2*padding*half+1)
	for i := range long {
		a := math.Pi * peakHz * float64(i-padding*half) * intervalMs / 1000
		long[i] = (1 - 2*a*a) * math.Exp(-a*a)
	}
	series, turn := make([]float64, 2*half+1), cmplx.Rect(1, phaseDeg*math.Pi/180)
	for i, value := range dsp.Analytic(long)[(padding-1)*half:][:len(series)] {
		series[i] = real(value*turn) * dsp.Tukey(i, len(series), 0.1)
	}
	return &Wavelet{Axis: centred(half, intervalMs), Amplitudes: [][]float64{series}}
}

// centred is the axis from -half to half samples.
func centred(half int, intervalMs float64) gather.Axis {
	return gather.Axis{StartMs: -float64(half) * intervalMs, IntervalMs: intervalMs, Samples: 2*half + 1}
}

// Resample returns the wavelet at the given interval, with time zero on its middle sample and with no tail that is
// zero at both ends. Frequencies beyond the new Nyquist frequency are dropped.
func (w *Wavelet) Resample(intervalMs float64) *Wavelet {
	const reach = 12 // samples
	half := int(max(math.Abs(w.Axis.StartMs), math.Abs(w.Axis.EndMs()))/intervalMs + 1e-6)
	axis, coarser := centred(half, intervalMs), max(intervalMs, w.Axis.IntervalMs)
	out := &Wavelet{AnglesDeg: slices.Clone(w.AnglesDeg)}
	needed := 0
	for _, series := range w.Amplitudes {
		resampled := make([]float64, axis.Samples)
		for i := range resampled {
			for j, amplitude := range series {
				resampled[i] += amplitude * dsp.Sinc((axis.TimeMs(i)-w.Axis.TimeMs(j))/coarser, reach) * w.Axis.IntervalMs / coarser
			}
		}
		negligible := 1e-6 * floats.Norm(resampled, math.Inf(1))
		for i, amplitude := range resampled {
			if math.Abs(amplitude) > negligible {
				needed = max(needed, i-half, half-i)
			}
		}
		out.Amplitudes = append(out.Amplitudes, resampled)
	}
	out.Axis = centred(needed, intervalMs)
	for a, series := range out.Amplitudes {
		out.Amplitudes[a] = series[half-needed : half+needed+1]
	}
	return out
}

// At returns the wavelet for an angle: interpolated between AnglesDeg, and held beyond them.
func (w *Wavelet) At(angleDeg float64) []float64 {
	above, _ := slices.BinarySearch(w.AnglesDeg, angleDeg)
	if above == 0 || above == len(w.AnglesDeg) {
		return slices.Clone(w.Amplitudes[max(above-1, 0)])
	}
	fraction := (angleDeg - w.AnglesDeg[above-1]) / (w.AnglesDeg[above] - w.AnglesDeg[above-1])
	series := floats.ScaleTo(make([]float64, w.Axis.Samples), 1-fraction, w.Amplitudes[above-1])
	floats.AddScaled(series, fraction, w.Amplitudes[above])
	return series
}

// ForAngles returns a wavelet, as Resample does, for each of some rising angles.
func (w *Wavelet) ForAngles(anglesDeg []float64, intervalMs float64) (*Wavelet, error) {
	resampled := w.Resample(intervalMs)
	if w.AnglesDeg == nil && len(w.Amplitudes) > 1 {
		if len(w.Amplitudes) != len(anglesDeg) {
			return nil, fmt.Errorf("the wavelet has %d columns of amplitudes for %d angles; give one column, one for each angle, "+
				"or name each column by its angle, as in amplitude_12", len(w.Amplitudes), len(anglesDeg))
		}
		resampled.AnglesDeg = anglesDeg
	}
	out := &Wavelet{Axis: resampled.Axis, AnglesDeg: anglesDeg}
	for _, angle := range anglesDeg {
		out.Amplitudes = append(out.Amplitudes, resampled.At(angle))
	}
	return out, nil
}

// Mean returns the mean of the wavelets.
func (w *Wavelet) Mean() []float64 {
	mean := make([]float64, w.Axis.Samples)
	for _, series := range w.Amplitudes {
		floats.AddScaled(mean, 1/float64(len(w.Amplitudes)), series)
	}
	return mean
}

// Shape describes a wavelet as an interpreter would.
type Shape struct {
	PeakHz   float64 // where the amplitude spectrum is largest
	PhaseDeg float64 // the instantaneous phase where the envelope peaks: 0 is a peak, ±180 a trough
	DelayMs  float64 // the time at which the envelope peaks
}

// Shape measures the mean wavelet.
func (w *Wavelet) Shape() Shape {
	series := w.Mean()
	fft := fourier.NewFFT(dsp.PowerOfTwo(8 * len(series)))
	peakHz := dsp.Peak(dsp.Power(fft, series)) / float64(fft.Len()) * 1000 / w.Axis.IntervalMs
	at := dsp.Peak(dsp.Envelope(series))
	var value complex128
	for i, sample := range dsp.Analytic(series) {
		value += sample * complex(dsp.Sinc(at-float64(i), 6), 0)
	}
	return Shape{PeakHz: peakHz, PhaseDeg: cmplx.Phase(value) * 180 / math.Pi, DelayMs: w.Axis.StartMs + at*w.Axis.IntervalMs}
}
