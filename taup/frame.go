package taup

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

// frame is the padded Fourier transform that a gather and its panel share. Spectra are indexed by frequency, then by
// trace, and stop short of the Nyquist frequency, which cannot be delayed.
type frame struct {
	fft        *fourier.FFT
	intervalMs float64
}

const mostSpectralValues = 1 << 27

func (t *Transform) newFrame(km []float64, times, tau gather.Axis) (*frame, error) {
	if !(times.IntervalMs > 0) || math.Abs(tau.IntervalMs/times.IntervalMs-1) > 1e-6 || min(times.Samples, tau.Samples, len(km)) < 1 {
		return nil, fmt.Errorf("the gather has %d traces of %d samples at %g ms and the panel %d samples at %g ms; both need samples at one interval",
			len(km), times.Samples, times.IntervalMs, tau.Samples, tau.IntervalMs)
	}
	// The period exceeds every |t - τ - px|, so nothing wraps around; half as much again lets the filters' tails die.
	farKm := max(slices.Max(km), -slices.Min(km))
	moveoutMs := 1000 * farKm * max(-t.p[0], t.p[len(t.p)-1])
	least := 1.5 * (max(times.EndMs()-tau.StartMs, tau.EndMs()-times.StartMs) + moveoutMs + times.IntervalMs) / times.IntervalMs
	if !(least*float64(len(km)+len(t.p)) < mostSpectralValues) {
		return nil, fmt.Errorf("an offset of %.0f m moves out by %.0f ms, too much to transform; check the offsets and their unit, or take fewer ray parameters",
			1000*farKm, moveoutMs)
	}
	n := dsp.PowerOfTwo(max(16, int(least)))
	for _, eighths := range []int{5, 6} {
		if n/8*eighths >= int(least) {
			n = n / 8 * eighths
			break
		}
	}
	return &frame{fourier.NewFFT(n), times.IntervalMs}, nil
}

// omega returns frequency i in radians a second.
func (f *frame) omega(i int) float64 {
	return 2000 * math.Pi * float64(i) / (float64(f.fft.Len()) * f.intervalMs)
}

func (f *frame) empty(traces int) [][]complex128 {
	return slices.Collect(slices.Chunk(make([]complex128, f.fft.Len()/2*traces), traces))
}

// delay returns the spectrum of a delay, times a gain.
func (f *frame) delay(ms, gain float64) []complex128 {
	shift := make([]complex128, f.fft.Len()/2)
	for i := range shift {
		shift[i] = cmplx.Rect(gain, -f.omega(i)*ms/1000)
	}
	return shift
}

// spectra transforms traces, with phases that refer to time zero.
func (f *frame) spectra(traces [][]float32, axis gather.Axis) [][]complex128 {
	out, shift := f.empty(len(traces)), f.delay(axis.StartMs, 1)
	series, spectrum := make([]float64, f.fft.Len()), make([]complex128, len(out)+1)
	for j, trace := range traces {
		if !Live(trace) {
			continue
		}
		clear(series)
		for i, value := range trace[:min(len(trace), axis.Samples)] {
			series[i] = float64(value)
		}
		f.fft.Coefficients(spectrum, series)
		for i := range out {
			out[i][j] = spectrum[i] * shift[i]
		}
	}
	return out
}

// traces undoes spectra.
func (f *frame) traces(spectra [][]complex128, axis gather.Axis) [][]float32 {
	out, shift := make([][]float32, len(spectra[0])), f.delay(-axis.StartMs, 1/float64(f.fft.Len()))
	series, spectrum := make([]float64, f.fft.Len()), make([]complex128, len(spectra)+1)
	for j := range out {
		for i := range spectra {
			spectrum[i] = spectra[i][j] * shift[i]
		}
		out[j] = dsp.Single(f.fft.Sequence(series, spectrum)[:axis.Samples])
	}
	return out
}

// lowPass tapers the top fifth of the band, and returns the frequencies inside it. A maxHz of 0 keeps all.
func (f *frame) lowPass(spectra [][]complex128, maxHz float64) [][]complex128 {
	for i := 0; i < len(spectra) && maxHz > 0; i++ {
		left := 5 * (1 - f.omega(i)/(2*math.Pi*maxHz))
		if left <= 0 {
			return spectra[:i]
		}
		cmplxs.ScaleReal((1-math.Cos(math.Pi*min(left, 1)))/2, spectra[i])
	}
	return spectra
}
