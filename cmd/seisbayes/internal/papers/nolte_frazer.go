package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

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
		return invertProfile(ctx, profile, layers, vsp.Settings{
			BandHz: recordedBandHz, Objective: vsp.Fitness, Sampler: sample.Options{Method: t.method, Evaluations: t.budget},
			Fitness: vsp.FitnessSettings{Frequencies: 7, Temperature: temperature, NothingBelow: t.nothingBelow},
		}, invert.Random(s.seed, item))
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

// elevenLayers is an earth like that of Nolte and Frazer's chapter 2, with a receiver every 10 m.
var elevenLayers = borehole{
	interfacesM: floats.Span(make([]float64, 10), 50, 950), depthsM: floats.Span(make([]float64, 100), 10, 1000),
	slowness: []float64{0.63, 0.60, 0.55, 0.57, 0.53, 0.49, 0.52, 0.50, 0.46, 0.47, 0.43},
	zp:       []float64{2700, 3000, 3650, 3300, 3800, 4500, 3950, 4200, 4900, 4650, 5300},
}

// errors returns the rms errors of slowness and Zp, and that of Zp in percent once its scale is fitted.
func (b borehole) errors(r *vsp.Result) string {
	slowness, zp := dsp.Double(r.Trace.Properties[0].Mean), dsp.Double(r.Trace.Properties[1].Mean)
	root, ratios := math.Sqrt(float64(len(zp))), make([]float64, len(zp))
	for l := range zp {
		ratios[l] = math.Log(zp[l] / b.zp[l])
	}
	return fmt.Sprintf("%.4f\t%.0f\t%.1f%%", floats.Distance(slowness, b.slowness, 2)/root, floats.Distance(zp, b.zp, 2)/root, 100*stat.PopStdDev(ratios, nil))
}

func vspGenetic(ctx context.Context, s setup) error {
	b, source, budget := elevenLayers, wavelet.Ricker(14, 0, 4), int64(0)
	source.Axis.StartMs = 0 // so that the shallowest levels record all of it
	if s.quick {
		b.depthsM, budget = floats.Span(make([]float64, 12), 10, 230), 600
	}
	layers := vsp.Layers{InterfacesM: b.interfacesM, Properties: vsp.ByImpedance(), Ranges: [][]layered.Range{
		slices.Repeat([]layered.Range{{Min: 0.4, Max: 0.67}}, len(b.zp)), slices.Repeat([]layered.Range{{Min: 2250, Max: 5750}}, len(b.zp)),
	}}
	s.sayf("The thesis's earth is only drawn, so ours is another: 11 layers of 100 m and %d receivers, fitted from 8 to 20 Hz.\n"+
		"The noise is a share of the largest amplitude. The fitness is the best model's, less its roughness penalty, and the errors\n"+
		"are rms. The waves see only ratios of Zp, so its error is also given with the scale fitted. The thesis prints no fitness\n"+
		"or errors here. Its budget is 50 models a generation, for 300 generations and 50 in each round, and 253 for each Hessian.\n"+
		"The penalty draws the fitness's best model from the truth, towards smooth layers and a low Zp. The likelihood is for comparison.", len(b.depthsM))
	rows := []string{"noise\tobjective\trounds\tfitness\tslowness error, s/km\tZp error\tscale fitted\tforward models\tin the thesis"}
	for k, c := range []struct {
		noise  float64
		rounds int // that the thesis took
	}{{0, 2}, {0.05, 6}} {
		profile, err := b.recordOn(gather.Axis{IntervalMs: 4, Samples: 400}, source, c.noise, invert.Random(s.seed, k))
		if err != nil {
			return err
		}
		// The runs share a seed, so that each carries on from where the one before it stopped.
		for _, run := range []struct {
			objective vsp.Objective
			rounds    int
		}{{vsp.Fitness, -1}, {vsp.Fitness, c.rounds}, {vsp.Fitness, 0}, {vsp.Likelihood, -1}, {vsp.Likelihood, 0}} {
			r, err := invertProfile(ctx, profile, layers, vsp.Settings{
				BandHz: [2]float64{8, 20}, Objective: run.objective, Wavelet: source,
				Sampler: sample.Options{Method: sample.GA, Evaluations: budget, Genetic: sample.Genetic{Rounds: run.rounds}},
				Fitness: vsp.FitnessSettings{Temperature: 1e-4}, // selection needs no T*, so no models are spent on finding it
			}, invert.Random(s.seed+1, k))
			if err != nil {
				return err
			}
			rounds, fitness, published := fmt.Sprint(max(run.rounds, 0)), fmt.Sprintf("%.4f", r.Fitness), fmt.Sprint(50*300+max(run.rounds, 0)*(50*50+253))
			if run.rounds == 0 {
				rounds, published = "until settled", ""
			}
			if run.objective == vsp.Likelihood {
				fitness, published = "", ""
			}
			rows = append(rows, fmt.Sprintf("%g%%\t%s\t%s\t%s\t%s\t%d\t%s", 100*c.noise, run.objective, rounds, fitness, b.errors(r), r.Trace.Evaluations, published))
		}
	}
	return s.table(rows)
}
