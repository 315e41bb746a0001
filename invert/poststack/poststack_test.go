package poststack

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// line is dipping layers with one well, at its third trace.
type line struct {
	truth   [][]float64
	gathers []*gather.Gather
	wells   []prestack.Well
	stack   prestack.Settings
	field   Settings
}

func newLine(traces, cells int, preset string) *line {
	l := &line{stack: prestack.Settings{Axis: gather.Axis{IntervalMs: 4, Samples: cells}, Stacked: "vp", Wavelet: wavelet.Ricker(30, 20, 4)}}
	l.field, _ = Preset(preset)
	l.field.Levels, l.field.SNR, l.field.Realizations = []float64{1500, 2000, 2500, 3000, 3500, 4000}, 10, 3
	rng := invert.Random(1, 1)
	for j := range traces {
		vp := make([]float64, cells)
		for t := range vp {
			vp[t] = []float64{2000, 3000, 2500, 4000, 1500}[(t+j/6)/8%5]
		}
		trace := prestack.Trace(prestack.Earth{Zp: vp, Zs: vp, Rho: vp}.Fatti(0), l.stack.Wavelet.Amplitudes[0])
		for t := range trace {
			trace[t] += 0.028 * rng.NormFloat64()
		}
		l.truth = append(l.truth, vp)
		l.gathers = append(l.gathers, &gather.Gather{Place: gather.Place{CDP: j + 1}, Axis: l.stack.Axis, Offsets: []float64{0}, Traces: [][]float32{dsp.Single(trace)}})
	}
	logs := &well.Well{Name: "A", Vp: slices.Clone(l.truth[2]), TimeMs: gather.Axis{StartMs: 2, IntervalMs: 4, Samples: cells}.TimesMs()}
	l.wells = []prestack.Well{{Logs: logs, Gather: l.gathers[2], Trace: 2}}
	return l
}

func (l *line) invert(workers int) (*Line, []*posterior.Trace, error) {
	return l.run(func(line *Line) error {
		return line.Invert(context.Background(), invert.Random(1, 0), workers, func() {})
	})
}

func (l *line) run(anneal func(*Line) error) (*Line, []*posterior.Trace, error) {
	p, err := Prepare(l.wells, l.stack, l.field)
	if err != nil {
		return nil, nil, err
	}
	line := p.NewLine()
	for _, g := range l.gathers {
		if err := line.Add(g); err != nil {
			return nil, nil, err
		}
	}
	if err := anneal(line); err != nil {
		return nil, nil, err
	}
	var traces []*posterior.Trace
	for j := range l.gathers {
		traces = append(traces, line.Trace(j))
	}
	return line, traces, nil
}

func (l *line) right(traces []*posterior.Trace, first, end int) (share float64) {
	for j := first; j < end; j++ {
		for t, truth := range l.truth[j] {
			if float64(traces[j].Properties[0].Best[t]) == truth {
				share += 1 / float64((end-first)*len(l.truth[j]))
			}
		}
	}
	return share
}

func TestLayersAreRecoveredThroughADeadTraceForAnyWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	l := newLine(16, 40, "default")
	clear(l.gathers[9].Traces[0])
	_, traces, err := l.invert(1)
	if err != nil {
		t.Fatal(err)
	}
	if l.right(traces, 0, 16) < 0.95 || l.right(traces, 2, 3) < 0.9999 || l.right(traces, 9, 10) < 0.85 || traces[9].Status != posterior.Dead {
		t.Errorf("%.2f of the cells are right, %.2f at the well and %.2f at the dead trace", l.right(traces, 0, 16), l.right(traces, 2, 3), l.right(traces, 9, 10))
	}
	if _, again, _ := l.invert(3); !reflect.DeepEqual(traces[12].Properties, again[12].Properties) {
		t.Error("the result depends on the workers")
	}
}

func TestThePapersAnnealingStopsAtTheExpectedMisfit(t *testing.T) {
	l := newLine(8, 32, "velis")
	l.field.Realizations = 1
	line, traces, err := l.invert(1)
	if err != nil || line.Misfit > line.Expected || line.Sweeps >= 3000 || l.right(traces, 0, 8) < 0.6 {
		t.Errorf("%v: misfit %.3f after %g sweeps, %.2f right", err, line.Misfit, line.Sweeps, l.right(traces, 0, 8))
	}
}

func TestAWrongLogIsHeldExactlyOrWithinItsRangeOrNotAtAll(t *testing.T) {
	for want, loosen := range map[float32]func(*Settings){
		1500: func(*Settings) {}, 2500: func(s *Settings) { s.WellRange = 1000 }, 4000: func(s *Settings) { s.FreeWells = true },
	} {
		l := newLine(6, 40, "default")
		for t := 24; t < 32; t++ {
			l.wells[0].Logs.Vp[t] = 1500
		}
		l.stack.MaxShiftMs, l.field.Realizations = new(0.0), 1
		loosen(&l.field)
		_, traces, err := l.invert(1)
		if err != nil {
			t.Fatal(err)
		}
		if got := traces[2].Properties[0].Best[28]; got > want || want > 1500 && got < want-1000 || want == 2500 && got == 1500 {
			t.Errorf("the bed at the well is %g, where about %g is due", got, want)
		}
	}
}

func TestLevelsAndNoiseComeFromTheWellWhereTheyAreLeftOut(t *testing.T) {
	l := newLine(8, 80, "default")
	l.field.Levels, l.field.SNR, l.field.Realizations, l.field.Sweeps = nil, 0, 2, 30
	line, traces, err := l.invert(0)
	if err != nil {
		t.Fatal(err)
	}
	off := 0.0
	for t, truth := range l.truth[7] {
		off += math.Abs(float64(traces[7].Properties[0].Mean[t])-truth) / 80
	}
	if off > 200 || math.Abs(line.Misfit/line.Expected-1) > 0.25 {
		t.Errorf("the mean is off by %.0f m/s; misfit %.2f where %.2f is expected", off, line.Misfit, line.Expected)
	}
}

func TestLevelsOrAnSNRThatCannotServeAreRefusedByCause(t *testing.T) {
	for words, spoil := range map[string]func(*Settings){
		"outside the levels": func(s *Settings) { s.Levels = s.Levels[:3] },
		"must be 2 to 64":    func(s *Settings) { s.Levels = gather.Axis{StartMs: 1000, IntervalMs: 10, Samples: 400}.TimesMs() },
		"cannot be reached":  func(s *Settings) { s.SNR = 1000 },
	} {
		l := newLine(6, 40, "default")
		spoil(&l.field)
		if _, _, err := l.invert(1); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("wanted %q, got %v", words, err)
		}
	}
}

// resume returns the whole outcome in words, and the states of the realizations that were annealed.
func (l *line) resume(t *testing.T, seed uint64, workers int, done [][]byte) (outcome string, states [][]byte, err error) {
	line, traces, err := l.run(func(line *Line) error {
		return line.InvertFrom(t.Context(), invert.Random(seed, 0), workers, done, func(realization int, state []byte) error {
			if realization != len(done)+len(states) {
				t.Errorf("realization %d came after %d others", realization, len(done)+len(states))
			}
			states = append(states, state)
			return nil
		})
	})
	if err != nil {
		return "", nil, err
	}
	outcome = fmt.Sprint(line.Misfit, line.Sweeps)
	for _, trace := range traces {
		outcome += fmt.Sprint(*trace)
	}
	return outcome, states, nil
}

func TestALineResumedAfterAnyRealizationEndsAsAnUnbrokenOne(t *testing.T) {
	l := newLine(4, 32, "default")
	l.field.Sweeps, l.field.KeepRealizations = 10, true
	want, states, err := l.resume(t, 1, 1, nil)
	if err != nil {
		t.Fatal(err)
	}
	for k := range len(states) + 1 {
		got, rest, err := l.resume(t, 1, 1+k, states[:k])
		if err != nil || got != want || !slices.EqualFunc(rest, states[k:], slices.Equal) {
			t.Errorf("after %d realizations, %d more were annealed and the result differs (%v)", k, len(rest), err)
		}
	}
}

func TestDamagedOrForeignStatesAreRefused(t *testing.T) {
	l, longer := newLine(4, 32, "default"), newLine(5, 32, "default")
	l.field.Sweeps, longer.field.Sweeps = 2, 2
	_, states, _ := l.resume(t, 1, 1, nil)
	_, otherSeed, _ := l.resume(t, 2, 1, nil)
	_, otherLine, _ := longer.resume(t, 1, 1, nil)
	flipped := slices.Clone(states[0])
	flipped[len(flipped)/2] ^= 1
	for name, done := range map[string][][]byte{
		"empty": {nil}, "cut": {states[0][:len(states[0])-1]}, "flipped": {flipped}, "out of order": states[1:],
		"too many": append(slices.Clone(states), states[0]), "of another seed": otherSeed, "of another line": otherLine,
	} {
		if _, _, err := l.resume(t, 1, 1, done); !errors.Is(err, ErrState) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestOnlyEstimatesThatAreUsedAreTold(t *testing.T) {
	for preset, snr := range map[string]float64{"default": 0, "velis": 10} {
		l := newLine(4, 32, preset)
		l.field.SNR = snr
		p, err := PrepareContext(t.Context(), l.wells, l.stack, l.field)
		if err != nil {
			t.Fatal(err)
		}
		if used := snr == 0; p.Notices().Has(notice.NoiseFound) != used || p.Notices().Has(notice.PriorFound) != used {
			t.Errorf("%s: got %q", preset, p.Estimates())
		}
	}
}

func TestALevelGainOnTheNoiseActsAsItsVarianceWould(t *testing.T) {
	var outcomes []string
	for variance, gain := range map[float64][]float64{1.0 / 64: nil, 1.0 / 1024: {4}} {
		l := newLine(4, 32, "default")
		l.field.SNR, l.field.Sweeps = 0, 10
		l.stack.Noise = &gather.Noise{Across: [][]float64{{variance}}, Along: []float64{1}, Offsets: []float64{0}, IntervalMs: 4, Gain: gain}
		outcome, _, err := l.resume(t, 1, 1, nil)
		if err != nil {
			t.Fatal(err)
		}
		outcomes = append(outcomes, outcome)
	}
	if outcomes[0] != outcomes[1] {
		t.Error("the results differ")
	}
}

// BenchmarkSection times, on all cores, 20 realizations of 100 by 50 cells and 2 of Marmousi's 384 by 120.
func BenchmarkSection(b *testing.B) {
	for b.Loop() {
		for name, size := range map[string][3]int{"s/20x100x50": {100, 50, 20}, "s/2x384x120": {384, 120, 2}} {
			l, start := newLine(size[0], size[1], "default"), time.Now()
			l.field.Levels, l.field.Realizations = gather.Axis{StartMs: 1000, IntervalMs: 500, Samples: 10}.TimesMs(), size[2]
			if _, _, err := l.invert(0); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(time.Since(start).Seconds(), name)
		}
	}
}

func TestAResultSaysHowLittleItsSpreadHoldsAndHowMuchItExplains(t *testing.T) {
	line, traces, err := newLine(4, 40, "default").invert(1)
	if err != nil {
		t.Fatal(err)
	}
	layout := line.p.Layout()
	if !line.p.Notices().At(notice.Warning).Has("mrf.narrow") || layout.Attributes["spread_coverage"] != 0.45 {
		t.Errorf("the warnings are %q, and the attributes %v", line.p.Warnings(), layout.Attributes)
	}
	for j, trace := range traces { // Velis's misfit is the root of what is not explained
		got, want := posterior.Values[float32](layout, trace, "explained")[0], 1-math.Pow(line.section.Misfit(j, line.best.Best[j]), 2)
		if !(math.Abs(float64(got)-want) < 1e-6) {
			t.Errorf("trace %d explains %g, not %g", j+1, got, want)
		}
	}
}

func TestAWellIsHonouredAtTheGatherThatTheSearchChose(t *testing.T) {
	l := newLine(3, 80, "default")
	w, unrelated := &l.wells[0], *l.gathers[0]
	unrelated.Traces = [][]float32{make([]float32, 80)}
	for i, rng := 0, invert.Random(2, 2); i < 80; i++ {
		unrelated.Traces[0][i] = float32(0.1 * rng.NormFloat64())
	}
	w.Gather, w.Trace, w.Nearby = &unrelated, 0, &prestack.Neighbours{{Gather: l.gathers[2], Trace: 2}}
	p, err := Prepare(l.wells, l.stack, l.field)
	if err != nil {
		t.Fatal(err)
	} else if p.locations[0] != l.gathers[2].Place {
		t.Errorf("it is honoured at %v", p.locations[0])
	}
}
