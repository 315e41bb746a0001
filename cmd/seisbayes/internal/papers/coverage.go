package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/sample"
)

func init() {
	experiments["coverage"] = experiment{"how often each layered method's P10-P90 holds the truth", measureCoverage}
}

// outcome is how one method did on one sounding.
type outcome struct {
	inside float64 // the share of the parameters
	sample.Diagnosis
}

// heldShare returns the share of the true values that lie from P10 to P90.
func heldShare(p *sample.Posterior, truth []float64) (share float64) {
	for k, v := range truth {
		if p.P10[k] <= v && v <= p.P90[k] {
			share += 1 / float64(len(truth))
		}
	}
	return share
}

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

// drawFrom returns a draw of the prior.
func drawFrom(prior []sample.Parameter, rng *rand.Rand) (values []float64) {
	for _, p := range prior {
		values = append(values, p.At(rng.Float64()))
	}
	return values
}

// trial draws an earth, records it and inverts it.
type trial func(ctx context.Context, options sample.Options, rng *rand.Rand) (outcome, error)

// compareCoverage prints the coverage of each method over the same earths. All but the default are held to a budget.
func (s setup) compareCoverage(ctx context.Context, methods []sample.Method, earths int, budget int64, try trial) error {
	rows := []string{coverageHeading}
	for _, method := range methods {
		options := sample.Options{Method: method, Workers: 1, Evaluations: budget}
		if method == sample.Tempering && !s.quick {
			options.Evaluations = 0
		}
		outcomes, err := parallel.Map(ctx, 0, earths, func(ctx context.Context, i int) (outcome, error) {
			return try(ctx, options, invert.Random(s.seed, i))
		})
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
		rows = append(rows, coverageRow(method, outcomes))
	}
	return s.table(rows)
}

const coverageHeading = "method\tspread\tin P10-P90\tconverged\tmean evaluations"

func coverageRow(method sample.Method, outcomes []outcome) string {
	var shares []float64
	var converged, evaluations int64
	for _, o := range outcomes {
		if shares, evaluations = append(shares, 100*o.inside), evaluations+o.Evaluations; o.Converged {
			converged++
		}
	}
	uncertainty, count := "exact", len(outcomes)
	if method.Approximate() {
		uncertainty = "approximate"
	}
	mean, std := stat.MeanStdDev(shares, nil)
	return fmt.Sprintf("%s\t%s\t%.0f%% ± %.0f\t%d of %d\t%d",
		method, uncertainty, mean, std/math.Sqrt(float64(count)), converged, count, evaluations/int64(count))
}
