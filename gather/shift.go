package gather

import (
	"math"
	"math/cmplx"
	"sort"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// shiftReach is half the interpolator's length in samples. It passes three quarters of the band below Nyquist.
const shiftReach = 12

// Shift sets dst to src delayed by a number of samples, whole or not: dst[i] = src(i - samples). A negative number
// moves events earlier. The interpolation is band-limited, a whole shift is exact, zeros move in at the ends, and
// mutes move with the trace and stay zero. dst and src must not overlap.
func Shift(dst, src []float32, samples float64) {
	clear(dst)
	if !(math.Abs(samples) < float64(len(dst)+len(src))) {
		return
	}
	whole, fraction := splitShift(samples)
	if fraction == 0 {
		if first, end := max(whole, 0), min(len(dst), len(src)+whole); first < end {
			copy(dst[first:end], src[first-whole:])
		}
		return
	}
	// dst[i] = Σ taps[k] src[i-whole-shiftReach+k]
	var taps [2 * shiftReach]float32
	for k := range taps {
		taps[k] = float32(dsp.Sinc(float64(k-shiftReach)+fraction, shiftReach))
	}
	for i := max(whole, 0); i < min(len(dst), len(src)+whole+1); i++ {
		first := i - whole - shiftReach
		if first >= 0 && first+len(taps) <= len(src) {
			x := (*[len(taps)]float32)(src[first:])
			var a, b, c, d float32 // four sums, so that no addition waits for the last
			for k := 0; k <= len(taps)-4; k += 4 {
				a += taps[k] * x[k]
				b += taps[k+1] * x[k+1]
				c += taps[k+2] * x[k+2]
				d += taps[k+3] * x[k+3]
			}
			dst[i] = (a + b) + (c + d)
			continue
		}
		for k := max(0, -first); k < min(len(taps), len(src)-first); k++ {
			dst[i] += taps[k] * src[first+k]
		}
	}
	keepMutes(dst, src, samples)
}

// splitShift returns the whole samples below a shift and the fraction left, which is 0 if it is only rounding.
func splitShift(samples float64) (whole int, fraction float64) {
	if nearest := math.Round(samples); math.Abs(samples-nearest) < 1e-6 {
		return int(nearest), 0
	}
	return int(math.Floor(samples)), samples - math.Floor(samples)
}

// keepMutes zeroes the samples of dst, which is src delayed, that come from within a mute of src or beyond its ends.
func keepMutes(dst, src []float32, samples float64) {
	whole, fraction := splitShift(samples)
	late := whole
	if fraction > 0 {
		late++
	}
	zero := func(first, end int) {
		if first, end = max(first, 0), min(end, len(dst)); first < end {
			clear(dst[first:end])
		}
	}
	zero(0, whole)
	zero(len(src)+late, len(dst))
	for _, mute := range dsp.Mutes(src) {
		first, end := mute[0], mute[1]
		from, to := first+late, end+whole
		if first == 0 {
			from = 0
		}
		if end == len(src) {
			to = len(dst)
		}
		zero(from, to)
	}
}

// Bands holds the rising centres, in Hz, at which a phase is given. The phase runs straight from one centre to the
// next, and fades to zero one band's spacing beyond the first and the last, or at 0 Hz if that comes sooner.
type Bands []float64

// Weight returns the share of a band's phase in the phase at a frequency: a triangle that is 1 at the band's centre.
func (b Bands) Weight(band int, hz float64) float64 {
	centre, last := b[band], len(b)-1
	low, high := 0.0, 2*centre
	if band > 0 {
		low, high = b[band-1], 2*centre-b[band-1]
	}
	if band < last {
		high = b[band+1]
		if band == 0 {
			low = max(0, 2*centre-high)
		}
	}
	return max(0, min((hz-low)/(centre-low), (high-hz)/(high-centre)))
}

// Phase returns the phase at a frequency, given one for each band. It does not wrap: 350° to 10° passes through 180°.
func (b Bands) Phase(phases []float64, hz float64) (phase float64) {
	above := sort.SearchFloat64s(b, hz)
	for band := max(above-1, 0); band <= min(above, len(b)-1); band++ {
		phase += b.Weight(band, hz) * phases[band]
	}
	return phase
}

// PhaseShifter shifts the phase of traces by an angle that depends on frequency. It is for one goroutine at a time.
type PhaseShifter struct {
	bands    Bands
	stepHz   float64
	fft      *fourier.FFT
	series   []float64
	spectrum []complex128
}

// NewPhaseShifter prepares for traces on an axis.
func NewPhaseShifter(axis Axis, bands Bands) *PhaseShifter {
	n := dsp.PowerOfTwo(2 * max(axis.Samples, 64)) // the padding keeps the filter's tails from wrapping round
	return &PhaseShifter{
		bands: bands, stepHz: 1000 / (axis.IntervalMs * float64(n)),
		fft: fourier.NewFFT(n), series: make([]float64, n), spectrum: make([]complex128, n/2+1),
	}
}

// Shift sets dst to src with a phase lag in degrees for each band: cos(ωt) becomes cos(ωt - lag), so a positive lag
// delays. Mutes stay zero. dst and src have the axis's length and must not overlap.
func (p *PhaseShifter) Shift(dst, src []float32, lagsDeg []float64) {
	clear(p.series)
	for i, value := range src {
		p.series[i] = float64(value)
	}
	p.fft.Coefficients(p.spectrum, p.series)
	for f := range p.spectrum {
		if lag := p.bands.Phase(lagsDeg, float64(f)*p.stepHz); lag != 0 {
			p.spectrum[f] *= cmplx.Rect(1, -lag*math.Pi/180)
		}
	}
	p.fft.Sequence(p.series, p.spectrum)
	for i := range dst {
		dst[i] = float32(p.series[i] / float64(len(p.series)))
	}
	keepMutes(dst, src, 0)
}
