package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/ves"
)

// table1 is the paper's search window and its increments, in ohm-m and m.
var table1 = []sample.Parameter{
	{Name: "rho1", Min: 5, Max: 15, Step: 1},
	{Name: "rho2", Min: 300, Max: 450, Step: 10},
	{Name: "rho3", Min: 1, Max: 20, Step: 1},
	{Name: "h1", Min: 1, Max: 20, Step: 1},
	{Name: "h2", Min: 150, Max: 400, Step: 10},
}

// publishedEvaluations is what the paper spent. Its count for the grid is not the product of its own table.
var publishedEvaluations = map[sample.Method]int64{
	"grid": 669_600, "gibbs": 50_000, "pgs": 80_000, "mvfsa": 12_000, "msa": 20_000, "mga": 22_000,
}

const soundingNoise = 0.1 // of each reading, as in the paper

// spacingsM are our AB/2, six to a decade. The paper gives its own, and its true model, only in a picture.
var spacingsM = floats.LogSpan(make([]float64, 19), 10, 10_000)

var electrodes = sync.OnceValues(func() (*ves.Forward, error) { return ves.NewForward(ves.Sounding{Spacing: spacingsM}) })

// sounding records an earth with noise, and returns the problem of finding it again. The noise is Gaussian in the
// logarithm, so that the likelihood is exactly that of the data.
func sounding(earth []float64, prior []sample.Parameter, rng *rand.Rand) (sample.Problem, error) {
	shared, err := electrodes()
	if err != nil {
		return sample.Problem{}, err
	}
	observed := make([]float64, len(spacingsM))
	shared.Clone().Predict(observed, earth[:3], earth[3:])
	for i := range observed {
		observed[i] *= math.Exp(soundingNoise * rng.NormFloat64())
	}
	return sample.Problem{Parameters: prior, NewEnergy: func() sample.Energy {
		forward, rhoa := shared.Clone(), make([]float64, len(spacingsM))
		return func(model []float64) (energy float64) {
			forward.Predict(rhoa, model[:3], model[3:])
			for i, predicted := range rhoa {
				residual := math.Log(predicted/observed[i]) / soundingNoise
				energy += residual * residual / 2
			}
			return energy
		}
	}}, nil
}

func compareMethods(ctx context.Context, s setup) error {
	earth, prior := []float64{10, 390, 10, 10, 250}, slices.Clone(table1)
	methods := slices.Insert(slices.DeleteFunc(sample.Methods(), func(m sample.Method) bool { return m == sample.Grid }), 0, sample.Grid)
	if s.quick {
		for i := range prior {
			prior[i].Step *= 4
		}
	}
	problem, err := sounding(earth, prior, invert.Random(s.seed, -1))
	if err != nil {
		return err
	}
	s.sayf("The bounds, the grid and the 10%% noise are the paper's. The earth is ours: rho %v ohm-m and h %v m, read at %d\n"+
		"spacings from %.0f to %.0f m. A method gets the paper's evaluations at most, where it gives any; other samplers get a million.\n"+
		"Each cell is the mean ± the standard deviation. The std ratio is that to the grid's, averaged over the parameters.",
		earth[:3], earth[3:], len(spacingsM), spacingsM[0], spacingsM[len(spacingsM)-1])
	moments := []string{"method\trho1\trho2\trho3\th1\th2"}
	figures := []string{"method\tstd ratio\tcorr(rho1, h1)\tcorr(rho2, h2)\tconverged\tevaluations\tpublished"}
	var grid *sample.Posterior
	for i, method := range methods {
		options, published := sample.Options{Method: method}, "-"
		if !method.Approximate() { // an optimiser would stretch itself to fill a budget
			options.Evaluations = 1_000_000
		}
		if n, ok := publishedEvaluations[method]; ok {
			options.Evaluations, published = n, fmt.Sprint(n)
		}
		if method == sample.Grid {
			options.Evaluations = 0
		} else if s.quick {
			options.Evaluations = quickEvaluations
		}
		p, err := sample.Run(ctx, problem, options, invert.Random(s.seed, i))
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
		if method == sample.Grid {
			grid = p
		}
		row, ratio := string(method), 0.0
		for k, mean := range p.Mean {
			row += fmt.Sprintf("\t%.4g ± %.3g", mean, p.Std[k])
			ratio += p.Std[k] / grid.Std[k] / float64(len(p.Std))
		}
		moments = append(moments, row)
		figures = append(figures, fmt.Sprintf("%s\t%.2f\t%+.2f\t%+.2f\t%t\t%d\t%s",
			method, ratio, p.Correlation[0][3], p.Correlation[1][4], p.Converged, p.Evaluations, published))
	}
	figures = append(figures, "(published)\tsee below\tover +0.9\tstrongly negative\t\t\t")
	if err := cmp.Or(s.table(moments), s.table(figures)); err != nil {
		return err
	}
	s.sayf("Published, as pictures only: gibbs and pgs match the grid, and the stds of mvfsa, msa and mga are slightly lower.")
	return nil
}

const quickEvaluations = 2000

func measureCoverage(ctx context.Context, s setup) error {
	count, budget := 100, int64(50_000)
	if s.quick {
		count, budget = 2, quickEvaluations
	}
	prior := slices.Clone(table1)
	for i := range prior {
		prior[i].Step = 0 // the earths lie on no grid
	}
	s.sayf("%d earths drawn from the bounds of Sen and Stoffa's sounding, recorded with 10%% noise. The default method runs as it\n"+
		"chooses; the others may spend about %d evaluations on each, the paper's figure for Gibbs.\n"+
		"An exact posterior holds 80%%; ± is one standard error.", count, budget)
	return s.compareCoverage(ctx, sample.Methods(), count, budget, func(ctx context.Context, options sample.Options, rng *rand.Rand) (outcome, error) {
		earth := drawFrom(prior, rng)
		problem, err := sounding(earth, prior, rng)
		if err != nil {
			return outcome{}, err
		}
		p, err := sample.Run(ctx, problem, options, rng)
		if err != nil {
			return outcome{}, err
		}
		return outcome{heldShare(p, earth), p.Diagnosis}, nil
	})
}
