package sparse

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

var reflections = []Spike{{30.3, 1}, {62, -0.4}, {90.6, 0.8}, {131.9, 0.3}, {170.5, -0.6}}

func TestSpectrumGivesTheZeroPhaseFormAndItsBand(t *testing.T) {
	// chirp's power is a Gaussian of standard deviation 1 / (3 √2) rad, which fills 2 √π times that of the π there are.
	zeroPhase, band := Spectrum([][]float64{recorded([]Spike{{100, 3}}, 200)}, 60)
	if want := 2 / (3 * math.Sqrt(2*math.Pi)); math.Abs(band/want-1) > 0.02 {
		t.Errorf("the band is %.3f, want %.3f", band, want)
	}
	for i, got := range zeroPhase {
		if lag := float64(i - 60); math.Abs(got-math.Exp(-lag*lag/18)*math.Cos(0.8*lag)) > 0.01 {
			t.Errorf("at a lag of %g: %.3f", lag, got)
		}
	}
}

func TestRefitFindsTheWaveletOfKnownSpikesAndGivesThemItsScale(t *testing.T) {
	trace := recorded(reflections, 200)
	spikes, wrong := slices.Clone(reflections), chirpWavelet().Samples
	for k := range spikes {
		spikes[k] = Spike{spikes[k].At - 1.5, spikes[k].Size / 2}
	}
	slices.Reverse(wrong)
	s := Solution{Wavelet: NewWavelet(wrong), Spikes: [][]Spike{spikes}}
	s.Refit([][]float64{trace}, s.Spikes, math.Inf(1))
	left := slices.Clone(trace)
	s.Wavelet.add(left, 0, -1, s.Spikes[0])
	if miss := floats.Norm(left, 2) / floats.Norm(trace, 2); miss > 0.02 {
		t.Errorf("the wavelet and the spikes leave %.3f of the trace", miss)
	}
	if envelope := dsp.Envelope(s.Wavelet.Samples); math.Abs(dsp.Peak(envelope)-chirpHalf) > 0.01 || math.Abs(envelope[chirpHalf]-1) > 1e-9 {
		t.Errorf("the envelope peaks at sample %.3f, at %.3f", dsp.Peak(envelope), envelope[chirpHalf])
	}
	checkSpikes(t, s.Spikes[0], reflections, 0.1, 0.02) // chirp's own envelope peaks a little off zero
}

func TestBlindFindsBothFromTheWrongPhase(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	traces := [][]float64{noisy(recorded(reflections, 200), 0.01, rng)}
	zeroPhase, band := Spectrum(traces, chirpHalf)
	r := Rules{Band: band, Weakest: 0.03, Penalty: 1}
	s, err := Blind(t.Context(), traces, zeroPhase, Start{Reach: chirpHalf + 1}, r, rng)
	if err != nil || s.Left > 0.01 {
		t.Fatalf("%.3f of the energy is left: %v", s.Left, err)
	}
	checkSpikes(t, s.Spikes[0], reflections, 0.2, 0.04)
	if share := s.NoiseBand(traces, s.Spikes); share < 0.8 {
		t.Errorf("white noise fills %.2f of the frequencies", share)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Blind(ctx, traces, zeroPhase, Start{Reach: chirpHalf}, r, rng); !errors.Is(err, context.Canceled) {
		t.Errorf("after its context ended: %v", err)
	}
}

func TestAverageFindsTheMoveoutOfAConstantVelocity(t *testing.T) {
	const start, velocity = 100, 2 // samples; km/s
	rays := []float64{0, 0.04, 0.07, 0.09, 0.1}
	arrival := func(at, ray float64) float64 { return (start+at)*math.Sqrt(1-math.Pow(ray*velocity, 2)) - start }
	var traces [][]float64
	for _, ray := range rays {
		moved := slices.Clone(reflections)
		for k := range moved {
			moved[k].At = arrival(moved[k].At, ray)
		}
		traces = append(traces, recorded(moved, 200))
	}
	average, moveout := Average(traces, slices.Repeat([]float64{0.2}, 5), rays, start)
	if miss := floats.Distance(average, traces[0], 2) / floats.Norm(traces[0], 2); miss > 0.06 {
		t.Errorf("the average is off the vertical trace by %.3f", miss)
	}
	for _, s := range reflections {
		if got, want := moveout.Time(4, s.At), arrival(s.At, rays[4]); math.Abs(got-want) > 0.2 {
			t.Errorf("the reflection at %g arrives at %.2f, want %.2f", s.At, got, want)
		}
	}
}
