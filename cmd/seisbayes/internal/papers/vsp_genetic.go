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
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func init() {
	experiments["vsp-genetic"] = experiment{"the genetic algorithm on a VSP with a known wavelet, before and after reparameterisation", vspGenetic}
}

// elevenLayers is an earth like that of Nolte and Frazer's chapter 2, with a receiver every 10 m.
func elevenLayers() borehole {
	return borehole{
		interfacesM: floats.Span(make([]float64, 10), 50, 950), depthsM: floats.Span(make([]float64, 100), 10, 1000),
		slowness: []float64{0.63, 0.60, 0.55, 0.57, 0.53, 0.49, 0.52, 0.50, 0.46, 0.47, 0.43},
		zp:       []float64{2700, 3000, 3650, 3300, 3800, 4500, 3950, 4200, 4900, 4650, 5300},
	}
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
	b, source, budget := elevenLayers(), wavelet.Ricker(14, 0, 4), int64(0)
	source.Axis.StartMs = 0 // so that the shallowest levels record all of it
	if s.quick {
		b.depthsM, budget = floats.Span(make([]float64, 12), 10, 230), 600
	}
	layers := vsp.Layers{InterfacesM: b.interfacesM, Bounds: layered.Bounds{Properties: vsp.ByImpedance(), Ranges: [][]layered.Range{
		slices.Repeat([]layered.Range{{Min: 0.4, Max: 0.67}}, len(b.zp)), slices.Repeat([]layered.Range{{Min: 2250, Max: 5750}}, len(b.zp)),
	}}}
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
			v, err := vsp.Prepare(profile, layers, vsp.Settings{
				BandHz: [2]float64{8, 20}, Objective: run.objective, Wavelet: source,
				Sampler: sample.Options{Method: sample.GA, Evaluations: budget, Genetic: sample.Genetic{Rounds: run.rounds}},
				Fitness: vsp.FitnessSettings{Temperature: 1e-4}, // selection needs no T*, so no models are spent on finding it
			})
			if err != nil {
				return err
			}
			r, err := v.Invert(ctx, invert.Random(s.seed+1, k))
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
