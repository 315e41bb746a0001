package wavelet

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert"
)

// mixedPhase is a Gabor pulse of 28 Hz, whose envelope peaks at 1 at time zero.
func mixedPhase(ms float64) float64 {
	return math.Exp(-ms*ms/500) * math.Cos(2*math.Pi*0.028*ms+1)
}

// minimumPhase is the response of three equal damped resonators in a row, which starts at time zero.
func minimumPhase(ms float64) float64 {
	x := 2 * math.Pi * 0.025 * max(0, ms)
	return 0.2 * math.Exp(-0.55*x) * ((3-x*x)*math.Sin(x) - 3*x*math.Cos(x))
}

// blindSpikes fall between samples, and two are half a period apart.
var blindSpikes = []Spike{{2101, 0.25}, {2178.5, 0.08}, {2270, -0.12}, {2366.3, 0.11}, {2385, 0.09}, {2491.7, -0.07}}

// planeWaves moves the spikes out by 5 to 8 samples, with a velocity that rises with time.
func planeWaves(pulse func(float64) float64, spikes []Spike, noise float64) *gather.Gather {
	g, random := &gather.Gather{Axis: gather.Axis{StartMs: 2000, IntervalMs: 4, Samples: 150}}, invert.Random(3, 0)
	for j := range 10 {
		p, trace := 0.01*float64(j), make([]float32, g.Axis.Samples)
		for i := range trace {
			value := noise * random.NormFloat64()
			for _, s := range spikes {
				v := 1.5 + (s.TimeMs-2100)/1500
				value += s.Amplitude * pulse(g.Axis.TimeMs(i)-s.TimeMs*math.Sqrt(1-p*p*v*v))
			}
			trace[i] = float32(value)
		}
		g.Offsets, g.Traces = append(g.Offsets, p), append(g.Traces, trace)
	}
	return g
}

func TestBlindFindsTheWaveletAndOneSpikeForEachReflection(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for name, pulse := range map[string]func(float64) float64{"mixed phase": mixedPhase, "minimum phase": minimumPhase} {
		t.Run(name, func(t *testing.T) {
			g := planeWaves(pulse, blindSpikes, 0.004)
			g.Traces[3][7] = float32(math.NaN())
			d, err := Blind(t.Context(), []*gather.Gather{g}, BlindOptions{Seafloor: 0.25, LengthMs: 160})
			if err != nil {
				t.Fatal(err)
			}
			if len(d.Spikes[0]) != len(blindSpikes) {
				t.Fatalf("spikes %v, want %v", d.Spikes[0], blindSpikes)
			}
			lateMs := d.Spikes[0][0].TimeMs - blindSpikes[0].TimeMs
			if peak := d.Wavelet.Shape().DelayMs; math.Abs(peak) > 0.1 || name == "mixed phase" && math.Abs(lateMs) > 0.7 {
				t.Errorf("the envelope peaks at %g ms, and the spikes are %g ms late", peak, lateMs)
			}
			for k, s := range d.Spikes[0] {
				if want := blindSpikes[k]; math.Abs(s.TimeMs-lateMs-want.TimeMs) > 1 || math.Abs(s.Amplitude-want.Amplitude) > 0.01 {
					t.Errorf("spike %v, want %v later by %g ms", s, want, lateMs)
				}
			}
			found, want := d.Wavelet.Amplitudes[0], d.Wavelet.Axis.TimesMs()
			for i, ms := range want {
				want[i] = pulse(ms + lateMs)
			}
			if miss := floats.Distance(found, want, 2) / floats.Norm(want, 2); miss > 0.05 {
				t.Errorf("the wavelet is off by %.3f", miss)
			}
			d.Deconvolve(g.Traces[9])
			series := dsp.Double(g.Traces[9])
			clean := dsp.Double(planeWaves(pulse, blindSpikes, 0).Traces[9])
			rebuilt := make([]float64, len(series))
			dsp.Convolve(rebuilt, series, found, len(found)/2)
			if miss := floats.Distance(rebuilt, clean, 2) / floats.Norm(clean, 2); miss > 0.07 {
				t.Errorf("the rebuilt trace is off by %.3f", miss)
			}
		})
	}
}

func TestBlindGivesTheWaveletTheSignAndDoesNotDependOnWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	gathers := []*gather.Gather{planeWaves(func(ms float64) float64 { return -1e6 * mixedPhase(ms) }, blindSpikes[:3], 4000)}
	one, err := Blind(t.Context(), gathers, BlindOptions{LengthMs: 100, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	if three, err := Blind(t.Context(), gathers, BlindOptions{LengthMs: 100, Workers: 3}); err != nil || !reflect.DeepEqual(one, three) {
		t.Errorf("three workers differ from one; error %v", err)
	}
	floor, peak := one.Spikes[0][0].Amplitude, slices.Max(dsp.Envelope(one.Wavelet.Amplitudes[0]))
	if math.Abs(floor/0.25e6-1) > 0.03 || math.Abs(peak-1) > 1e-6 {
		t.Errorf("the sea floor is %g and the envelope's peak %g", floor, peak)
	}
}

func TestBlindFindsDenseReflectionsUnderABias(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	var spikes []Spike
	for random := invert.Random(2, 0); len(spikes) < 11; {
		size := math.Copysign(0.08+0.07*random.Float64(), random.NormFloat64())
		spikes = append(spikes, Spike{2070 + 46*float64(len(spikes)) + 16*random.Float64(), size})
	}
	g := planeWaves(mixedPhase, spikes, 0.004)
	g.Traces, g.Offsets = g.Traces[:1], g.Offsets[:1]
	for i := range g.Traces[0] {
		g.Traces[0][i] += 0.05
	}
	d, err := Blind(t.Context(), []*gather.Gather{g}, BlindOptions{LengthMs: 100})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.EqualFunc(d.Spikes[0], spikes, func(a, b Spike) bool { return math.Abs(a.TimeMs-b.TimeMs) < 2 }) {
		t.Errorf("spikes %v, want %v", d.Spikes[0], spikes)
	}
}

func TestWhiteNoiseDoesNotHideASingleTracesSpikes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	g, clean := planeWaves(mixedPhase, blindSpikes, 0.035), planeWaves(mixedPhase, blindSpikes, 0)
	d, err := Blind(t.Context(), []*gather.Gather{g}, BlindOptions{LengthMs: 100})
	if err != nil {
		t.Fatal(err)
	}
	miss, pulse, rebuilt := 0.0, d.Wavelet.Amplitudes[0], make([]float64, g.Axis.Samples)
	for j, trace := range g.Traces {
		d.Deconvolve(trace)
		dsp.Convolve(rebuilt, dsp.Double(trace), pulse, len(pulse)/2)
		want := dsp.Double(clean.Traces[j])
		miss += floats.Distance(rebuilt, want, 2) / floats.Norm(want, 2) / float64(len(g.Traces))
	}
	if miss > 0.45 {
		t.Errorf("the rebuilt traces are off by %.2f", miss)
	}
}

func TestBlindRefusesByCause(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		cause           string
		noise, lengthMs float64
	}{{"stand out from the noise", 1, 80}, {"all dead", 0, 160}, {"all dead", math.NaN(), 160}, {"too short", 1, 400}, {"does not suit", 1, 8}} {
		_, err := Blind(t.Context(), []*gather.Gather{planeWaves(mixedPhase, nil, c.noise)}, BlindOptions{LengthMs: c.lengthMs})
		if err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
