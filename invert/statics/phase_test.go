package statics

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
)

type phaseTrace struct {
	source, receiver int // among all stations
	samples          []float32
}

// dispersiveLine is an off-end line at 4 ms with signal from 6 to 58 Hz, whose stations each turn the phase by a parabola
// and a cubic in frequency. Each gather has reflections of its own.
type dispersiveLine struct {
	gathers         [][]phaseTrace
	shots, stations int
	curves          [][2]float64
}

func (l *dispersiveLine) lagRad(station int, hz float64) float64 {
	u := (hz - 32) / 24
	return l.curves[station][0]*(u*u-0.3) + l.curves[station][1]*(u*u*u-0.6*u)
}

func newDispersiveLine(shots, channels int, sizeRad, signalToNoise float64) *dispersiveLine {
	const n = 256
	random, fft := rand.New(rand.NewPCG(1, 2)), fourier.NewFFT(n)
	l := &dispersiveLine{shots: shots, stations: 2*shots + channels - 1, gathers: make([][]phaseTrace, 2*shots+channels-2)}
	for range l.stations {
		l.curves = append(l.curves, [2]float64{sizeRad * random.NormFloat64(), sizeRad * random.NormFloat64()})
	}
	normal := func() complex128 { return complex(random.NormFloat64(), random.NormFloat64()) }
	for cmp := range l.gathers {
		earth := make([]complex128, n/2+1)
		for f := 6; f <= 59; f++ {
			earth[f] = normal()
		}
		for shot := range shots {
			if channel := cmp - 2*shot; channel >= 0 && channel < channels {
				t, spectrum := phaseTrace{source: shot, receiver: shots + shot + channel}, make([]complex128, n/2+1)
				for f := 1; f < n/2; f++ {
					hz := float64(f) * 250 / n
					spectrum[f] = earth[f]*cmplx.Rect(1, -l.lagRad(t.source, hz)-l.lagRad(t.receiver, hz)) + normal()/complex(math.Sqrt(signalToNoise), 0)
				}
				for _, value := range fft.Sequence(nil, spectrum) {
					t.samples = append(t.samples, float32(value))
				}
				l.gathers[cmp] = append(l.gathers[cmp], t)
			}
		}
	}
	return l
}

// survey returns the line, and delays of zero.
func (l *dispersiveLine) survey() (Survey, *Result) {
	s := Survey{Axis: gather.Axis{IntervalMs: 4, Samples: 256}}
	for k := range l.stations {
		if k < l.shots {
			s.Sources = append(s.Sources, Station{X: 50 * float64(k)})
		} else {
			s.Receivers = append(s.Receivers, Station{X: 50 * float64(k-l.shots+3)})
		}
	}
	for cmp, traces := range l.gathers {
		for _, t := range traces {
			s.Traces = append(s.Traces, Trace{Source: t.source, Receiver: t.receiver - l.shots, CMP: cmp, Samples: t.samples})
		}
	}
	return s, &Result{Sources: make([]Static, len(s.Sources)), Receivers: make([]Static, len(s.Receivers))}
}

type foundPhases struct {
	*Phases
	LagsDeg [][]float64 // of all stations
}

func (l *dispersiveLine) estimate(t testing.TB, bands gather.Bands, workers int) foundPhases {
	t.Helper()
	s, delays := l.survey()
	found, err := EstimatePhases(context.Background(), s, delays, bands, Options{Workers: workers})
	if err != nil {
		t.Fatal(err)
	}
	return foundPhases{found, slices.Concat(found.SourcesDeg, found.ReceiversDeg)}
}

// power stacks in the time domain, after the filter that statics apply uses.
func (l *dispersiveLine) power(bands gather.Bands, lagDeg func(station, band int) float64) (power float64) {
	shifter, out, undo := gather.NewPhaseShifter(gather.Axis{IntervalMs: 4, Samples: 256}, bands), make([]float32, 256), make([]float64, len(bands))
	for _, traces := range l.gathers {
		stack := make([]float64, len(out))
		for _, t := range traces {
			for b := range undo {
				undo[b] = -lagDeg(t.source, b) - lagDeg(t.receiver, b)
			}
			shifter.Shift(out, t.samples, undo)
			for i, value := range out {
				stack[i] += float64(value)
			}
		}
		power += floats.Dot(stack, stack)
	}
	return power
}

// errorDeg is the rms, over the traces, of what is left of the true lags after a gather's common phase is set aside.
func (l *dispersiveLine) errorDeg(hz float64, lagDeg func(station int) float64) float64 {
	var sum, count float64
	for _, traces := range l.gathers {
		var left []complex128
		var mean complex128
		for _, t := range traces {
			left = append(left, cmplx.Rect(1, l.lagRad(t.source, hz)+l.lagRad(t.receiver, hz)-(lagDeg(t.source)+lagDeg(t.receiver))*math.Pi/180))
			mean += left[len(left)-1]
		}
		for _, turn := range left {
			sum, count = sum+math.Pow(cmplx.Phase(turn/mean), 2), count+1
		}
	}
	return math.Sqrt(sum/count) * 180 / math.Pi
}

var phaseTestBands = gather.Bands{8, 16, 24, 32, 40, 48, 56}

func TestPhasesOfDispersiveStationsAreRecovered(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, sizeRad := range []float64{0.8, 2.5} { // the larger takes some stations past 180°
		l := newDispersiveLine(20, 24, sizeRad, 2)
		found := l.estimate(t, phaseTestBands, 0)
		for b, hz := range phaseTestBands {
			before := l.errorDeg(hz, func(int) float64 { return 0 })
			after := l.errorDeg(hz, func(s int) float64 { return found.LagsDeg[s][b] })
			t.Logf("size %g, %g Hz: error %.1f° from %.1f°", sizeRad, hz, after, before)
			if after > 8+4*sizeRad || after > 0.75*before {
				t.Errorf("size %g, %g Hz: the error is %.1f°, from %.1f°", sizeRad, hz, after, before)
			}
		}
		none := l.power(phaseTestBands, func(int, int) float64 { return 0 })
		truth := l.power(phaseTestBands, func(s, b int) float64 { return l.lagRad(s, phaseTestBands[b]) * 180 / math.Pi })
		got := l.power(phaseTestBands, func(s, b int) float64 { return found.LagsDeg[s][b] })
		t.Logf("size %g: power %.3f of none (reported %.3f), %.3f of the truth's", sizeRad, got/none, found.Gain, got/truth)
		if got < 0.99*truth || got < 1.1*none || math.Abs(found.Gain*none/got-1) > 0.1 {
			t.Errorf("size %g: the power is %g (gain %g), against %g for no phases and %g for the true ones", sizeRad, got, found.Gain, none, truth)
		}
	}
}

func TestPhasesHaveNoPartInTheNullSpaceOnAnyNumberOfCores(t *testing.T) {
	l := newDispersiveLine(10, 12, 1, 2)
	found := l.estimate(t, phaseTestBands, 1)
	if again := l.estimate(t, phaseTestBands, 3); !reflect.DeepEqual(found, again) {
		t.Error("three workers gave another answer than one")
	}
	// The null space, by SVD: the stations' phases that turn all of a gather's traces alike.
	var rows []float64
	for _, traces := range l.gathers {
		for _, other := range traces[1:] {
			row := make([]float64, l.stations)
			row[traces[0].source], row[traces[0].receiver], row[other.source], row[other.receiver] = 1, 1, -1, -1
			rows = append(rows, row...)
		}
	}
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(mat.NewDense(len(rows)/l.stations, l.stations, rows), mat.SVDFullV)
	svd.VTo(&v)
	if l.stations-svd.Rank(1e-10) < 3 {
		t.Fatal("the null space should hold two constants and a trend")
	}
	for k := svd.Rank(1e-10); k < l.stations; k++ {
		for b := range phaseTestBands {
			part := 0.0
			for s := range l.stations {
				part += v.At(s, k) * found.LagsDeg[s][b]
			}
			if math.Abs(part) > 0.01 {
				t.Errorf("band %d has %g° along a null vector", b+1, part)
			}
		}
	}
}

func TestPhasesStaySmallWithoutDispersionAndInBandsOfNoise(t *testing.T) {
	l, bands := newDispersiveLine(20, 24, 0, 2), gather.Bands{20, 40, 60, 80, 100}
	found := l.estimate(t, bands, 0)
	for b, hz := range bands {
		sum := 0.0
		for _, lags := range found.LagsDeg {
			sum += lags[b] * lags[b]
		}
		if rms := math.Sqrt(sum / float64(l.stations)); rms > 20 || hz > 70 && rms != 0 { // phases fitted freely to noise would give 104°
			t.Errorf("%g Hz: the phases have an rms of %.1f°", hz, rms)
		}
	}
	if ratio := found.SignalToNoise; math.Abs(ratio[1]-2) > 0.3 || ratio[4] > 0.02 || found.Gain > 1.02 {
		t.Errorf("signal to noise is %.3f and the gain %.3f; want 2 at 40 Hz, 0 at 100 Hz, and no gain", ratio, found.Gain)
	}
}

func TestPhaseGradientMatchesFiniteDifferences(t *testing.T) {
	l, ctx := newDispersiveLine(6, 8, 1, 2), context.Background()
	s, delays := l.survey()
	p, err := newPhaseProblem(ctx, s, delays, phaseTestBands, Options{})
	if err != nil {
		t.Fatal(err)
	}
	lags := make([]float64, l.stations*len(phaseTestBands))
	for i := range lags {
		lags[i] = 0.3 * math.Sin(float64(i*i))
	}
	if _, err := p.weigh(ctx, lags, false); err != nil {
		t.Fatal(err)
	}
	_, gradient, _ := p.cost(ctx, lags)
	for i := 0; i < len(lags); i += 11 {
		lags[i] += 0.01
		above, _, _ := p.cost(ctx, lags)
		lags[i] -= 0.02
		below, _, _ := p.cost(ctx, lags)
		lags[i] += 0.01
		if want := (above - below) / 0.02; math.Abs(gradient[i]-want) > 0.01+1e-3*math.Abs(want) {
			t.Errorf("phase %d: the gradient is %g, want %g", i, gradient[i], want)
		}
	}
}

func TestPhasesRefuseWhatCannotBeEstimated(t *testing.T) {
	s, delays := newDispersiveLine(4, 4, 1, 2).survey()
	for want, c := range map[string]struct {
		traces []Trace
		bands  gather.Bands
		delays *Result
	}{
		"Nyquist":           {s.Traces, gather.Bands{100, 125}, delays},
		"cannot tell":       {s.Traces, gather.Bands{10, 10.5}, delays},
		"no band":           {s.Traces, nil, delays},
		"two live traces":   {s.Traces[:1], phaseTestBands, delays},
		"no CMP has":        {nil, phaseTestBands, delays},
		"not this survey's": {s.Traces, phaseTestBands, &Result{}},
	} {
		bad := s
		bad.Traces = c.traces
		if _, err := EstimatePhases(context.Background(), bad, c.delays, c.bands, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := EstimatePhases(ctx, s, delays, phaseTestBands, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled estimate gave %v", err)
	}
}

func BenchmarkPhases(b *testing.B) {
	l := newDispersiveLine(150, 48, 1, 0.5)
	var found foundPhases
	for b.Loop() {
		found = l.estimate(b, phaseTestBands, 0)
	}
	b.ReportMetric(found.Gain, "power/delays-alone")
}
