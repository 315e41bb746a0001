package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

func init() {
	experiments["vsp-anneal"] = experiment{"annealing and the genetic algorithm on a VSP whose source is unknown", annealOnVSP}
}

// annealTrial is a row of the table.
type annealTrial struct {
	method       sample.Method
	nothingBelow bool
	budget       int64
	published    string
}

// annealOnVSP follows Nolte and Frazer's synthetic example. Their earth is printed only as a figure, so this one is our own.
func annealOnVSP(ctx context.Context, s setup) error {
	const values = 32
	levels, search := 45, int64(0)
	trials := []annealTrial{
		{sample.HeatBath, true, 113_920, "0.9812\t113920"},
		{sample.GA, true, 177_020, "0.9786\t177020"},
		{sample.HeatBath, false, 113_920, "-\t-"},
		{sample.GA, false, 177_020, "-\t-"},
	}
	if s.quick {
		levels, search, trials = 6, 2000, trials[:2]
		trials[0].budget, trials[1].budget = search, search
	}
	rng := invert.Random(s.seed, 0)
	b := newBorehole(levels, 50, rng)
	profile, err := b.record(0, rng)
	if err != nil {
		return err
	}
	layers := vsp.ForEachLevel(b.depthsM, layered.Bounds{Properties: vsp.ByReflectivity(), Ranges: [][]layered.Range{
		{{Min: 0.25, Max: 0.6, Step: 0.35 / (values - 1)}}, {{Min: -0.25, Max: 0.25, Step: 0.5 / (values - 1)}},
	}})
	run := func(ctx context.Context, item int, t annealTrial, temperature float64) (*vsp.Result, error) {
		v, err := vsp.Prepare(profile, layers, vsp.Settings{
			BandHz: [2]float64{15, 70}, Objective: vsp.Fitness, Sampler: sample.Options{Method: t.method, Evaluations: t.budget},
			Fitness: vsp.FitnessSettings{Frequencies: 7, Temperature: temperature, NothingBelow: t.nothingBelow},
		})
		if err != nil {
			return nil, err
		}
		return v.Invert(ctx, invert.Random(s.seed, item))
	}
	pilot, err := run(ctx, 1, annealTrial{method: sample.HeatBath, nothingBelow: true, budget: search}, 0)
	if err != nil {
		return err
	}
	s.sayf("%d levels 9.114 m apart, %d unknowns of %d values and 7 frequencies. The beds end anywhere, and go on below the levels.\n"+
		"Short runs give T* = %.1e (published 5e-05), whose search the rows do not count, as the thesis does not. Unlike the\n"+
		"thesis's, the data are plane waves and the heat bath starts from the first arrivals' slowness.", levels, 2*levels-1, values, pilot.Temperature)
	results, err := parallel.Map(ctx, 0, len(trials), func(ctx context.Context, i int) (*vsp.Result, error) {
		return run(ctx, 2+i, trials[i], pilot.Temperature)
	})
	if err != nil {
		return err
	}
	rows := []string{"method\twaves from below\tfitness\tforward models\tslowness error, s/km\treflectivity error\tpublished fitness\tand models"}
	for i, r := range results {
		var errs [2]float64 // rms, of the best model
		for p, truth := range b.blocked() {
			errs[p] = floats.Distance(truth, dsp.Double(r.Trace.Properties[p].Best), 2) / math.Sqrt(float64(levels))
		}
		below := "fitted"
		if trials[i].nothingBelow {
			below = "ignored"
		}
		rows = append(rows, fmt.Sprintf("%s\t%s\t%.4f\t%d\t%.4f\t%.4f\t%s", trials[i].method, below, r.Fitness, r.Trace.Evaluations, errs[0], errs[1], trials[i].published))
	}
	return s.table(rows)
}
