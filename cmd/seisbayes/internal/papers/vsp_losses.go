package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

// lossScores is how one inversion fared.
type lossScores struct {
	reflectivity   outcome
	rise, inverseQ [2]float64 // the error, and its standard deviation
}

// invertWithLosses records a borehole under a point source, and inverts it with the defaults.
func invertWithLosses(ctx context.Context, levels int, q float64, options sample.Options, seed uint64, item int) (got lossScores, err error) {
	rng := invert.Random(seed, item)
	b := newBorehole(levels, 50, rng)
	b.physics = vsp.Physics{PointSource: true, Qp: q}
	profile, err := b.record(0.005, rng)
	if err != nil {
		return got, err
	}
	profile.CorrectSpreading()
	v, err := vsp.Prepare(profile, layersAbout(b.depthsM), vsp.Settings{BandHz: recordedBandHz, Sampler: options})
	if err != nil {
		return got, err
	}
	r, err := v.Invert(ctx, rng)
	if err != nil {
		return got, err
	}
	stored := func(name string) []float64 { return dsp.Double(posterior.Values[float32](v.Layout(), r.Trace, name)) }
	truth, draws := b.blocked()[1], stored("draw_reflectivity")
	misses := make([]float64, len(draws)/levels)
	for i, value := range draws {
		misses[i/levels] += 2 * (math.Atanh(value) - math.Atanh(truth[i%levels]))
	}
	got.reflectivity = outcomeOf(r.Trace, r.Converged, layered.Model{nil, truth})
	got.rise[0], got.rise[1] = stat.MeanStdDev(misses, nil)
	got.inverseQ = [2]float64{stored("inverse_q_mean")[0] - 1/q, stored("inverse_q_std")[0]}
	return got, nil
}

func vspLosses(ctx context.Context, s setup) error {
	earths, levels, options, qs := 6, 24, sample.Options{Workers: 1}, []float64{math.Inf(1), 100, 30}
	if s.quick {
		earths, levels, options.Evaluations, qs = 2, 6, quickEvaluations, qs[2:]
	}
	s.sayf("%d earths for each row, with %d levels 9.114 m apart under a point source, and noise of 0.5%% of the largest amplitude.\n"+
		"The rise is that of ln Zp from the first level to the last. Errors are rms, and z is an error over its own std.\n"+
		"The coverage is the reflectivity's.", earths, levels)
	rows := []string{"Q\trise's error\tits z\t1/Q's error\tits z\t" + coverageHeading}
	for k, q := range qs {
		all, err := parallel.Map(ctx, 0, earths, func(ctx context.Context, i int) (lossScores, error) {
			return invertWithLosses(ctx, levels, q, options, s.seed, k*earths+i)
		})
		if err != nil {
			return err
		}
		var outcomes []outcome
		var rms [4]float64
		for _, got := range all {
			outcomes = append(outcomes, got.reflectivity)
			for i, value := range [4]float64{got.rise[0], got.rise[0] / got.rise[1], got.inverseQ[0], got.inverseQ[0] / got.inverseQ[1]} {
				rms[i] = math.Hypot(rms[i], value/math.Sqrt(float64(earths)))
			}
		}
		rows = append(rows, fmt.Sprintf("%g\t%.3f\t%.1f\t%.4f\t%.1f\t%s", q, rms[0], rms[1], rms[2], rms[3], coverageRow(sample.Tempering, outcomes)))
	}
	return s.table(rows)
}
