package gather

import (
	"math"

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
