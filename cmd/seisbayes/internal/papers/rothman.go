package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/statics"
)

// Rothman's survey. He gives neither the traces' length nor the fault's throw.
const (
	cableGroups, cableGap, lineFold = 12, 2, 6
	groupSpacingM                   = 50.0
	lineIntervalMs                  = 4.0
	mostStaticSamples, throwSamples = 10, 6
)

// staticsLine is a line whose statics are known.
type staticsLine struct {
	survey             statics.Survey
	sources, receivers []statics.Static
}

// bandLimited returns a random series of unit power, with a flat spectrum from 5 to 60 Hz.
func bandLimited(random *rand.Rand, samples int) []float64 {
	spectrum := make([]complex128, samples/2+1)
	for f := range spectrum {
		if hz := 1000 * float64(f) / (float64(samples) * lineIntervalMs); hz >= 5 && hz <= 60 {
			spectrum[f] = complex(random.NormFloat64(), random.NormFloat64())
		}
	}
	series := fourier.NewFFT(samples).Sequence(nil, spectrum)
	floats.Scale(math.Sqrt(float64(samples))/floats.Norm(series, 2), series)
	return series
}

// newStaticsLine shoots off-end at every group and keeps the midpoints of full fold. One signal, faulted at the middle of
// the line, lies under noise that leaves the true stack a signal-to-noise power ratio of stackedRatio.
func newStaticsLine(random *rand.Rand, midpoints, samples int, stackedRatio float64) staticsLine {
	l := staticsLine{survey: statics.Survey{Axis: gather.Axis{IntervalMs: lineIntervalMs, Samples: samples}}}
	station := func(indices map[int]int, group int, places *[]statics.Station, truth *[]statics.Static) int {
		if _, known := indices[group]; !known {
			indices[group] = len(*places)
			*places = append(*places, statics.Station{X: groupSpacingM * float64(group)})
			*truth = append(*truth, statics.Static{DelayMs: lineIntervalMs * float64(random.IntN(2*mostStaticSamples+1)-mostStaticSamples)})
		}
		return indices[group]
	}
	const margin = 2*mostStaticSamples + throwSamples
	signal, sources, receivers := bandLimited(random, samples+2*margin), map[int]int{}, map[int]int{}
	for cmp := range midpoints {
		for offset := cableGap + 1; offset <= cableGap+cableGroups; offset++ {
			twiceShot := cmp + 2*cableGroups - offset
			if twiceShot%2 != 0 {
				continue
			}
			t := statics.Trace{
				CMP:      cmp,
				Source:   station(sources, twiceShot/2, &l.survey.Sources, &l.sources),
				Receiver: station(receivers, twiceShot/2+offset, &l.survey.Receivers, &l.receivers),
			}
			late := int((l.sources[t.Source].DelayMs+l.receivers[t.Receiver].DelayMs)/lineIntervalMs) + throwSamples*(2*cmp/midpoints)
			trace := bandLimited(random, samples)
			floats.Scale(math.Sqrt(lineFold/stackedRatio), trace)
			floats.Add(trace, signal[margin-late:][:samples])
			t.Samples = dsp.Single(trace)
			l.survey.Traces = append(l.survey.Traces, t)
		}
	}
	return l
}

// power is Σ over midpoints and times of (Σ traces)², once some statics are taken out. It owes nothing to the
// estimator's own sums, and the stacks are long enough to lose no sample.
func (l staticsLine) power(sources, receivers []statics.Static) (power float64) {
	const margin = 8 * mostStaticSamples
	shifted, stacks := make([]float32, l.survey.Axis.Samples+2*margin), make([][]float64, len(l.survey.Traces)/lineFold)
	for _, t := range l.survey.Traces {
		gather.Shift(shifted, t.Samples, margin-(sources[t.Source].DelayMs+receivers[t.Receiver].DelayMs)/lineIntervalMs)
		if stacks[t.CMP] == nil {
			stacks[t.CMP] = make([]float64, len(shifted))
		}
		for i, v := range shifted {
			stacks[t.CMP][i] += float64(v)
		}
	}
	for _, stack := range stacks {
		power += floats.Dot(stack, stack)
	}
	return power
}

func annealAgainstQuench(ctx context.Context, s setup) error {
	// The paper gives the stack's signal-to-noise ratio as about 2, but its gain in power of 3.399 needs about 6.
	ratios, midpoints, samples, runs := []float64{2, 6}, 100, 128, 0
	if s.quick {
		ratios, midpoints, samples, runs = ratios[1:], 2, 32, 1
	}
	published := map[statics.Method]string{statics.HeatBath: "not tried", statics.Metropolis: "0.987", statics.Quench: "a poor local maximum"}
	for _, ratio := range ratios {
		l := newStaticsLine(invert.Random(s.seed, 0), midpoints, samples, ratio)
		none := make([]statics.Static, len(l.sources)+len(l.receivers))
		input, truth := l.power(none, none), l.power(l.sources, l.receivers)
		s.sayf("%d midpoints of %d samples. The true stack's signal has %g times the power of its noise.", midpoints, samples, ratio)
		rows := []string{"statics\tpower over the input's\tover the true statics'\tpublished", fmt.Sprintf("true\t%.3f\t1\t3.399 times the input's", truth/input)}
		for _, method := range statics.Methods() {
			r, err := statics.Estimate(ctx, l.survey, statics.Options{MaxShiftMs: mostStaticSamples * lineIntervalMs, Method: method, Runs: runs, Seed: s.seed})
			if err != nil {
				return err
			}
			power := l.power(r.Sources, r.Receivers)
			rows = append(rows, fmt.Sprintf("%s\t%.3f\t%.3f\t%s", method, power/input, power/truth, published[method]))
		}
		if err := s.table(rows); err != nil {
			return err
		}
	}
	return nil
}

// misses returns the error and the std of each constrained delay. The errors lose what no stack can see: a constant in the
// sources, another in the receivers, and one slope in both.
func (l staticsLine) misses(sources, receivers []statics.Static) (errorsMs, stdsMs []float64) {
	var xs []float64
	for kind, found := range [][]statics.Static{sources, receivers} {
		truth, places := [][]statics.Static{l.sources, l.receivers}[kind], [][]statics.Station{l.survey.Sources, l.survey.Receivers}[kind]
		first := len(xs)
		for k, static := range found {
			if static.Constrained() {
				errorsMs, stdsMs, xs = append(errorsMs, static.DelayMs-truth[k].DelayMs), append(stdsMs, static.StdMs), append(xs, places[k].X)
			}
		}
		for _, values := range [][]float64{errorsMs[first:], xs[first:]} {
			floats.AddConst(-vec.Mean(values), values)
		}
	}
	if squares := floats.Dot(xs, xs); squares > 0 {
		floats.AddScaled(errorsMs, -floats.Dot(errorsMs, xs)/squares, xs)
	}
	return errorsMs, stdsMs
}

func staticsCoverage(ctx context.Context, s setup) error {
	lines, midpoints, samples, stackedRatio, runs := 6, 60, 128, 6.0, 0
	if s.quick {
		lines, midpoints, samples, stackedRatio, runs = 1, 4, 48, 600, 1
	}
	s.sayf("%d lines like Rothman's, of %d midpoints, whose true stack has %g times the power of its noise. P10-P90 is the delay\n"+
		"± 1.28 std_ms, at the stations that have one.", lines, midpoints, stackedRatio)
	rows := []string{"method\tin P10-P90\tstations with a std\tmedian error, ms\tmedian std, ms"}
	for _, method := range statics.Methods() {
		var sizes, stds []float64
		inside, stations := 0.0, 0
		for i := range lines {
			l := newStaticsLine(invert.Random(s.seed, i), midpoints, samples, stackedRatio)
			r, err := statics.Estimate(ctx, l.survey, statics.Options{MaxShiftMs: mostStaticSamples * lineIntervalMs, Method: method, Runs: runs, Seed: s.seed})
			if err != nil {
				return fmt.Errorf("%s: %w", method, err)
			}
			errorsMs, stdsMs := l.misses(r.Sources, r.Receivers)
			for k, errorMs := range errorsMs {
				if sizes = append(sizes, math.Abs(errorMs)); math.Abs(errorMs) <= distuv.UnitNormal.Quantile(0.9)*stdsMs[k] {
					inside++
				}
			}
			stds, stations = slices.Concat(stds, stdsMs), stations+len(l.sources)+len(l.receivers)
		}
		if len(stds) == 0 {
			rows = append(rows, fmt.Sprintf("%s\t\t0 of %d\t\t", method, stations))
			continue
		}
		rows = append(rows, fmt.Sprintf("%s\t%.0f%%\t%d of %d\t%.2f\t%.2f", method, 100*inside/float64(len(stds)), len(stds), stations, dsp.Median(sizes), dsp.Median(stds)))
	}
	return s.table(rows)
}
