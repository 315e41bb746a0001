package inputs

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

func velocityAt(t *testing.T, picks []gather.VelocityPick, x, y float64) float64 {
	t.Helper()
	s, err := newScattered(picks)
	if err != nil {
		t.Fatal(err)
	}
	place := gather.Place{X: x, Y: y}
	return s.at(place).RMS(place, gather.Axis{StartMs: 1000, IntervalMs: 4, Samples: 1})[0]
}

func TestFunctionsPlacedByCoordinatesGiveALinearTrendBack(t *testing.T) {
	trend := func(x, y, ms float64) float64 { return 2000 + 0.1*(x-5e5) - 0.05*(y-6e6) + 0.4*(ms-1000) }
	add := func(picks []gather.VelocityPick, x, y, firstMs float64) []gather.VelocityPick {
		for _, ms := range []float64{firstMs, firstMs + 900} {
			picks = append(picks, gather.VelocityPick{Place: gather.Place{X: x, Y: y}, TimeMs: ms, Vrms: trend(x, y, ms)})
		}
		return picks
	}
	rng := rand.New(rand.NewPCG(1, 2))
	var area, line []gather.VelocityPick
	for i := range 64 {
		area = add(area, 5e5+500*float64(i%8)+100*rng.Float64(), 6e6+500*float64(i/8), 400+float64(i))
		line = add(line, 5e5+3*float64(i*i), 6e6+4*float64(i*i), 400+float64(i))
	}
	for range 50 {
		x, y, along := 5e5+600+2300*rng.Float64(), 6e6+600+2300*rng.Float64(), 3900*rng.Float64()
		if got := velocityAt(t, area, x, y); math.Abs(got-trend(x, y, 1000)) > 1e-3 {
			t.Errorf("in the area at %g, %g: got %g, want %g", x, y, got, trend(x, y, 1000))
		}
		if x, y = 5e5+3*along, 6e6+4*along; math.Abs(velocityAt(t, line, x, y)-trend(x, y, 1000)) > 1e-3 {
			t.Errorf("on the line at %g, %g: got %g, want %g", x, y, velocityAt(t, line, x, y), trend(x, y, 1000))
		}
	}
	for _, x := range []float64{5e5, 5e5 - 3000} {
		if got := velocityAt(t, line, x, 6e6+(x-5e5)*4/3); math.Abs(got-2000) > 1e-6 {
			t.Errorf("at and beyond the line's end: got %g", got)
		}
	}
}

func TestAVolumesTraceIsIntegratedAndKeptInFewPicks(t *testing.T) {
	var picks []gather.VelocityPick
	for i := range 1001 {
		picks = append(picks, gather.VelocityPick{TimeMs: 4 * float64(i), Vrms: 1500 + 1500*float64(min(i/250, 1))})
	}
	intervalToRMS(picks)
	var times, vrms []float64
	for _, pick := range fewestPicks(picks) {
		times, vrms = append(times, pick.TimeMs), append(vrms, pick.Vrms)
	}
	for ms := 4.0; ms <= 4000; ms += 4 {
		want := math.Sqrt((1500*1500*min(ms, 1000) + 3000*3000*max(ms-1000, 0)) / ms)
		if got := dsp.Linear(times, vrms, ms); math.Abs(got/want-1) > 2.1e-4 || len(times) > mostPicks {
			t.Fatalf("at %g ms: got %g from %d picks, want %g", ms, got, len(times), want)
		}
	}
}

func TestAVolumesFewPicksKeepItsIntervalVelocities(t *testing.T) {
	var picks []gather.VelocityPick
	for ms := 0.0; ms <= 4000; ms += 4 {
		picks = append(picks, gather.VelocityPick{TimeMs: ms, Vrms: 1800 + 0.3*ms})
	}
	field, err := gather.NewVelocities(fewestPicks(picks))
	if err != nil {
		t.Fatal(err)
	}
	axis := gather.Axis{StartMs: 100, IntervalMs: 20, Samples: 190}
	got, err := field.Interval(gather.Place{}, axis, 200)
	if err != nil {
		t.Fatal(err)
	}
	for i := range got { // where Vrms = a + b t, v² = Vrms² + 2 b t Vrms
		ms := axis.TimeMs(i)
		vrms := 1800 + 0.3*ms
		if want := math.Sqrt(vrms*vrms + 0.6*ms*vrms); math.Abs(got[i]/want-1) > 0.002 {
			t.Errorf("at %g ms the interval velocity is %.0f m/s, not %.0f", ms, got[i], want)
		}
	}
}
