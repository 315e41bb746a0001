package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/statics"
)

func init() {
	experiments["statics-coverage"] = experiment{"how often the statics' error bars hold the true delays", staticsCoverage}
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
