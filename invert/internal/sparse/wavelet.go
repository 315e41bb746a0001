// Package sparse explains traces as a few spikes convolved with one wavelet, and finds both. Times are in samples, and
// need not be whole.
package sparse

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Spike is one reflection.
type Spike struct{ At, Size float64 }

const (
	fine      = 32 // points to a sample in a curve
	sincReach = 8  // samples
)

// kernel holds the interpolation weights of the samples about each fraction of a sample.
var kernel = func() (k [fine][2 * sincReach]float64) {
	for f := range k {
		for j := range k[f] {
			k[f][j] = dsp.Sinc(float64(f)/fine-float64(j-sincReach+1), sincReach)
		}
	}
	return k
}()

// curve is a band-limited series, tabulated so finely that straight lines join its points.
type curve []float64

func newCurve(series []float64) curve {
	c := make(curve, (len(series)+1)*fine+1) // from a sample before the first to a sample after the last
	for n := range c {
		first := n/fine - sincReach
		for j := max(0, -first); j < min(2*sincReach, len(series)-first); j++ {
			c[n] += kernel[n%fine][j] * series[first+j]
		}
	}
	return c
}

// at returns the value and the slope at a time from the first sample.
func (c curve) at(t float64) (value, slope float64) {
	x := (t + 1) * fine
	if !(x >= 0 && x < float64(len(c)-1)) {
		return 0, 0
	}
	n := int(x)
	rise := c[n+1] - c[n]
	return c[n] + (x-float64(n))*rise, rise * fine
}

// Wavelet is a wavelet with time zero on its middle sample.
type Wavelet struct {
	Samples []float64
	half    int
	curve   curve
	sampled [2][]float64 // as it is, and delayed by half a sample
	overlap []float64    // its autocorrelation at every half sample, with lag 0 in the middle
}

// NewWavelet takes an odd number of samples.
func NewWavelet(samples []float64) *Wavelet {
	n := len(samples)
	p := &Wavelet{Samples: samples, half: n / 2, curve: newCurve(samples), overlap: make([]float64, 4*n+1)}
	p.sampled = [2][]float64{samples, p.delayed(0.5)}
	for lag := 0; lag <= 2*n; lag++ {
		value := correlate(p.sampled[lag%2], samples, lag/2)
		p.overlap[2*n+lag], p.overlap[2*n-lag] = value, value
	}
	return p
}

func (p *Wavelet) energy() float64 { return p.overlap[len(p.overlap)/2] }

func (p *Wavelet) delayed(by float64) []float64 {
	out := make([]float64, len(p.Samples))
	for i := range out {
		out[i], _ = p.curve.at(float64(i) - by)
	}
	return out
}

// reach returns the half-open range of a trace's n samples that spikes between two times touch.
func (p *Wavelet) reach(from, to float64, n int) (first, end int) {
	first = min(n, max(0, int(math.Floor(from))-p.half))
	return first, max(first, min(n, int(math.Ceil(to))+p.half+1))
}

// add adds factor times the spikes' reflections to a trace whose first sample is at the time start.
func (p *Wavelet) add(trace []float64, start int, factor float64, spikes []Spike) {
	for _, s := range spikes {
		at := s.At - float64(start)
		first, end := p.reach(at, at, len(trace))
		for i := first; i < end; i++ {
			value, _ := p.curve.at(float64(i+p.half) - at)
			trace[i] += factor * s.Size * value
		}
	}
}

// Series returns n samples of band-limited spikes, whose convolution with a wavelet gives their reflections. A spike on
// a sample fills that sample alone.
func Series(spikes []Spike, n int) []float64 {
	series := make([]float64, n)
	for _, s := range spikes {
		for i := max(0, int(s.At)-sincReach); i < min(n, int(s.At)+sincReach+1); i++ {
			series[i] += s.Size * dsp.Sinc(float64(i)-s.At, sincReach)
		}
	}
	return series
}

// dot adds in order, so that the result does not depend on where the slices lie in memory.
func dot(a, b []float64) (sum float64) {
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

// correlate is dsp.Correlate, added in order.
func correlate(a, b []float64, lag int) float64 {
	if lag < 0 {
		a, b, lag = b, a, -lag
	}
	if lag >= len(b) {
		return 0
	}
	return dot(a[:min(len(a), len(b)-lag)], b[lag:])
}
