package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/sample"
)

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

// smallProblems returns the methods, the number of earths and the evaluations for each. The two small problems have
// seven unknowns, so that even the grid can be run on them.
func (s setup) smallProblems() (methods []sample.Method, earths int, budget int64) {
	if s.quick {
		return []sample.Method{sample.Gibbs}, 2, 100
	}
	return sample.Methods(), 20, 20_000
}
