package sparse

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// chirp is a wavelet in closed form, with next to no energy near the Nyquist frequency. It is neither even nor odd.
func chirp(t float64) float64 { return math.Exp(-t*t/18) * math.Cos(0.8*t+0.6) }

const chirpHalf = 16

func chirpWavelet() *Wavelet { return NewWavelet(recorded([]Spike{{chirpHalf, 1}}, 2*chirpHalf+1)) }

// recorded returns the reflections of some spikes, from the closed form.
func recorded(spikes []Spike, samples int) []float64 {
	trace := make([]float64, samples)
	for i := range trace {
		for _, s := range spikes {
			trace[i] += s.Size * chirp(float64(i)-s.At)
		}
	}
	return trace
}

func TestACurveGivesTheValueAndTheSlopeBetweenSamples(t *testing.T) {
	c := chirpWavelet().curve
	for at := -12.0; at < 12; at += 0.137 {
		value, slope := c.at(at + chirpHalf)
		if want := (chirp(at+1e-5) - chirp(at-1e-5)) / 2e-5; math.Abs(value-chirp(at)) > 1e-3 || math.Abs(slope-want) > 0.015 {
			t.Errorf("at %.3f: %.4f and a slope of %.4f, want %.4f and %.4f", at, value, slope, chirp(at), want)
		}
	}
	for _, at := range []float64{-1.01, 2*chirpHalf + 1, math.NaN()} {
		if value, slope := c.at(at); value != 0 || slope != 0 {
			t.Errorf("at %g, beyond the series: %g and %g", at, value, slope)
		}
	}
}

func TestTheOverlapIsTheAutocorrelationAtEveryHalfSample(t *testing.T) {
	w := chirpWavelet()
	for k, got := range w.overlap {
		lag := float64(k-len(w.overlap)/2) / 2
		if want := floats.Dot(recorded([]Spike{{50, 1}}, 100), recorded([]Spike{{50 + lag, 1}}, 100)); math.Abs(got-want) > 2e-3 {
			t.Errorf("at a lag of %g: %.4f, want %.4f", lag, got, want)
		}
	}
}

func TestReflectionsAndTheConvolvedSeriesMatchTheClosedForm(t *testing.T) {
	w, spikes := chirpWavelet(), []Spike{{20.3, 1}, {41, -0.5}, {58.75, 0.7}}
	want, added, convolved := recorded(spikes, 80), make([]float64, 50), make([]float64, 80)
	w.add(added, 15, 1, spikes)
	dsp.Convolve(convolved, Series(spikes, 80), w.Samples, chirpHalf)
	if !floats.EqualApprox(added, want[15:65], 1e-3) || !floats.EqualApprox(convolved, want, 1e-3) {
		t.Errorf("added %.3f\nconvolved %.3f\nwant %.3f", added, convolved, want)
	}
}
