package statics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func (l synthetic) solve(t testing.TB, o Options) *Result {
	t.Helper()
	r, err := Estimate(t.Context(), l.Survey, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// atTruth returns a state that holds the true statics.
func (l synthetic) atTruth(t testing.TB, boundMs float64) *state {
	t.Helper()
	p, err := newProblem(t.Context(), l.Survey, Options{MaxShiftMs: boundMs})
	if err != nil {
		t.Fatal(err)
	}
	s := p.newState()
	s.delays = slices.Concat(l.sourceMs, l.receiverMs)
	s.correct()
	return s
}

func TestAnnealingReachesTheTruePowerWhereAQuenchDoesNot(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	l := shoot(offEnd(14, 10), 40, 24, 2, 1)
	for _, method := range Methods() {
		r := l.solve(t, Options{MaxShiftMs: 24, Method: method, Runs: 1})
		if share := l.share(r); (share > 0.99) == (method == Quench) {
			t.Errorf("%s reaches %.3f of the true power", method, share)
		}
		if want := l.share(r) * l.stackPower(l.sourceMs, l.receiverMs) / l.stackPower(make([]float64, 14), make([]float64, 23)); math.Abs(r.Power/want-1) > 0.01 {
			t.Errorf("%s reports a power of %.3f, and the stack has %.3f", method, r.Power, want)
		}
		if most := floats.Norm(delaysOf(slices.Concat(r.Sources, r.Receivers)), math.Inf(1)); most > 24 {
			t.Errorf("%s gives a static of %g ms", method, most)
		}
	}
}

func TestASurveyInThreeDimensionsIsSolvedAlikeOnAnyNumberOfCores(t *testing.T) {
	l := shoot(patch(3), 40, 12, 4, 2)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(l.Traces), func(i, j int) { l.Traces[i], l.Traces[j] = l.Traces[j], l.Traces[i] })
	one, three := l.solve(t, Options{MaxShiftMs: 16, Runs: 2, Workers: 1}), l.solve(t, Options{MaxShiftMs: 16, Runs: 2, Workers: 3})
	if fmt.Sprint(one) != fmt.Sprint(three) {
		t.Error("the result depends on the number of workers")
	}
	if share := l.share(one); share < 0.99 {
		t.Errorf("reached %.3f of the true power", share)
	}
}

func TestUpdatesDrawFromTheGibbsDistribution(t *testing.T) {
	// Two traces in one CMP have four stations of five shifts each, so every state can be listed.
	layout := Survey{Sources: []Station{{X: 0}, {X: 1}}, Receivers: []Station{{X: 3}, {X: 2}}, Traces: []Trace{{}, {Source: 1, Receiver: 1}}}
	const temperature, sweeps = 0.3, 4000
	s := shoot(layout, 24, 0, 1, 3).atTruth(t, 4)
	var sum, weights float64
	for n := range 625 {
		for k, place := range []int{1, 5, 25, 125} {
			s.delays[k] = float64(n/place%5-2) * s.stepMs
		}
		power := s.correct()
		sum, weights = sum+power*math.Exp(power/temperature), weights+math.Exp(power/temperature)
	}
	for _, method := range []Method{HeatBath, Metropolis} {
		rng, mean := rand.New(rand.NewPCG(1, 2)), 0.0
		for range sweeps {
			s.sweep(t.Context(), method, temperature, rng)
			mean += s.correct() / sweeps
		}
		if want := sum / weights; math.Abs(mean-want) > 0.015 {
			t.Errorf("%s: the mean power is %.3f, want %.3f", method, mean, want)
		}
	}
}

func TestABlockMoveGainsWhatRestackingFinds(t *testing.T) {
	s := shoot(offEnd(8, 6), 24, 12, 1, 4).atTruth(t, 12)
	order := s.inOrder(0, len(s.places), false)
	rapid.Check(t, func(t *rapid.T) {
		copy(s.delays, rapid.SliceOfN(rapid.Float64Range(-12, 12), len(order), len(order)).Draw(t, "delays"))
		before, at := s.correct(), rapid.IntRange(0, len(order)-1).Draw(t, "cut")
		best := s.cuts(order)[at]
		for _, k := range order[:at+1] {
			s.delays[k] += float64(best.steps) * s.stepMs
		}
		if gain := s.correct() - before; math.Abs(gain-best.gain) > 1e-4 {
			t.Fatalf("the move gains %g, and %g was foreseen", gain, best.gain)
		}
	})
}

func TestStandardDeviationsMatchTheErrors(t *testing.T) {
	var squares, count float64
	for seed := range uint64(6) {
		s := shoot(offEnd(16, 16), 60, 8, 1, seed).atTruth(t, 16)
		miss := slices.Clone(s.delays)
		s.finish(t.Context())
		statics, parts, err := s.appraise(t.Context(), s.delays, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if parts.ScatterMs() > parts.StackMs/3 {
			t.Errorf("surface-consistent delays are given the scatter %+v", parts)
		}
		floats.Sub(miss, s.delays)
		for k := range miss {
			if !s.tied(k) {
				miss[k] = 0
			}
		}
		s.fixNull(miss)
		for k, static := range statics {
			if static.Constrained() {
				squares, count = squares+math.Pow(miss[k]/static.StdMs, 2), count+1
			}
		}
	}
	rms := math.Sqrt(squares / count)
	if t.Logf("the errors of %g statics are %.2f standard deviations (rms)", count, rms); count < 250 || rms < 0.7 || rms > 1.3 {
		t.Fail()
	}
}

func TestStationsWithNoSignalAreReportedAsUnconstrained(t *testing.T) {
	l, noise := shoot(offEnd(12, 10), 60, 8, 4, 5), shoot(offEnd(12, 10), 60, 8, 4, 6)
	const dead, noisy, good = 8, 10, 12
	for i, trace := range l.Traces {
		switch trace.Receiver {
		case dead:
			clear(trace.Samples)
			trace.Samples[3] = float32(math.NaN())
		case noisy:
			copy(trace.Samples, noise.Traces[i].Samples)
		}
	}
	r := l.solve(t, Options{MaxShiftMs: 12, Runs: 1}).Receivers
	if r[dead].Constrained() || r[dead].DelayMs != 0 || r[noisy].Constrained() || !r[good].Constrained() {
		t.Errorf("dead %v, noisy %v, good %v", r[dead], r[noisy], r[good])
	}
}

func TestWhatCannotBeSolvedIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Survey, *Options){
		"above zero":        func(_ *Survey, o *Options) { o.MaxShiftMs = math.NaN() },
		"out of a window":   func(_ *Survey, o *Options) { o.MaxShiftMs = 500 },
		"fewer than 8":      func(_ *Survey, o *Options) { o.WindowMs = [2]float64{900, 1000} },
		"not known":         func(_ *Survey, o *Options) { o.Method = "guess" },
		"does not list":     func(s *Survey, _ *Options) { s.Traces[0].Source = 99 },
		"has 0 samples":     func(s *Survey, _ *Options) { s.Traces[0].Samples = nil },
		"no CMP has two":    func(s *Survey, _ *Options) { s.Traces = s.Traces[:4] },
		"every trace is ze": func(s *Survey, _ *Options) { s.Traces = nil },
	} {
		s, o := shoot(offEnd(4, 4), 24, 4, 1, 1).Survey, Options{MaxShiftMs: 8}
		spoil(&s, &o)
		if _, err := Estimate(t.Context(), s, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestACancelledSearchStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := Options{MaxShiftMs: 8, Runs: 1000, Progress: func(int, int) { cancel() }}
	if _, err := Estimate(ctx, shoot(offEnd(4, 4), 24, 4, 1, 1).Survey, o); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// timed solves a line, and returns the seconds taken and the share of the true statics' power.
func (l synthetic) timed(b *testing.B, boundMs float64) (seconds, share float64) {
	start := time.Now()
	r := l.solve(b, Options{MaxShiftMs: boundMs})
	seconds = time.Since(start).Seconds()
	b.StopTimer()
	defer b.StartTimer()
	return seconds, l.share(r)
}

func BenchmarkRothmansLine(b *testing.B) {
	for l := shoot(offEnd(55, 12), 100, 40, 1.0/3, 1); b.Loop(); {
		_, share := l.timed(b, 40)
		b.ReportMetric(share, "power/true")
	}
}

func BenchmarkLineOf7200Traces(b *testing.B) {
	for l := shoot(offEnd(150, 48), 250, 32, 0.3, 1); b.Loop(); {
		_, share := l.timed(b, 32)
		b.ReportMetric(share, "power/true")
	}
}

func BenchmarkLineTenTimesAsLong(b *testing.B) {
	short, long := shoot(offEnd(55, 12), 100, 40, 1.0/3, 1), shoot(offEnd(550, 12), 100, 40, 1.0/3, 1)
	for b.Loop() {
		once, _ := short.timed(b, 40)
		tenfold, share := long.timed(b, 40)
		b.ReportMetric(tenfold/once, "long/short")
		b.ReportMetric(share, "power/true")
	}
}
