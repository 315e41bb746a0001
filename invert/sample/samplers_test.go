package sample

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

var exactSamplers = []Method{Tempering, Grid, MonteCarlo, Gibbs, HeatBath, PGS}

// skewedPair is a bent, correlated distribution that is cut off by its bounds and by a region that cannot be.
func skewedPair(step float64) Problem {
	p := inBox(2, 1, 5, func(m []float64) float64 {
		if m[0]+m[1] > 7.01 {
			return math.NaN()
		}
		return math.Pow(m[0]*m[1]-6, 2)/4 + m[0]/2
	})
	p.Parameters[0].Step, p.Parameters[1].Step = step, step
	return p
}

func TestEverySamplerAgreesWithDirectSums(t *testing.T) {
	for _, method := range exactSamplers {
		first, step, tolerance := 1.01, 0.02, 0.1
		switch method {
		case Grid:
			first, step, tolerance = 1, 0.5, 1e-9
		case HeatBath, PGS:
			first, step = 1, 0.5
		default:
		}
		p := skewedPair(step)
		var xs, ys, weights []float64
		for x, energy := first, p.withoutNaN().NewEnergy(); x <= 5; x += step {
			for y := first; y <= 5; y += step {
				xs, ys, weights = append(xs, x), append(ys, y), append(weights, math.Exp(-energy([]float64{x, y})))
			}
		}
		mean, std := stat.PopMeanStdDev(xs, weights)
		correlation := stat.Correlation(xs, ys, weights)
		got := mustSample(t, p, Options{Method: method, ESS: 1000}, 1)
		if off := max(math.Abs(got.Mean[0]-mean)/std, math.Abs(got.Std[0]/std-1), math.Abs(got.Correlation[0][1]-correlation)); !(off < tolerance) || !got.Converged {
			t.Errorf("%s gives %g ± %g and a correlation of %g, not %g ± %g and %g; %+v",
				method, got.Mean[0], got.Std[0], got.Correlation[0][1], mean, std, correlation, got.Diagnosis)
		}
	}
}

func TestEverySamplersP10ToP90HoldsFourTruthsInFive(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const trials = 40
	for _, method := range exactSamplers {
		rng, held := rand.New(rand.NewPCG(3, 4)), 0
		for trial := range uint64(trials) {
			truth := []float64{1 + 4*rng.Float64(), 1 + 4*rng.Float64()}
			product, difference := truth[0]*truth[1]+rng.NormFloat64(), truth[0]-truth[1]+rng.NormFloat64()
			p := inBox(2, 1, 5, func(m []float64) float64 {
				a, b := m[0]*m[1]-product, m[0]-m[1]-difference
				return (a*a + b*b) / 2
			})
			if method == HeatBath {
				p.Parameters[0].Step, p.Parameters[1].Step = 0.2, 0.2
			}
			got := mustSample(t, p, Options{Method: method, Evaluations: 2500, Workers: 1}, trial)
			for i, value := range truth {
				if got.P10[i] <= value && value <= got.P90[i] {
					held++
				}
			}
		}
		if coverage := float64(held) / (2 * trials); coverage < 0.68 || coverage > 0.92 {
			t.Errorf("%s holds %.0f%% of the truths", method, 100*coverage)
		}
	}
}

func TestEverySamplerKeepsItsBudgetAndIgnoresTheNumberOfWorkers(t *testing.T) {
	for _, method := range exactSamplers {
		o := Options{Method: method, Evaluations: 10_000, ESS: 1e6, Draws: 3, Workers: 1}
		one := mustSample(t, skewedPair(0), o, 5)
		o.Workers = 3
		if three := mustSample(t, skewedPair(0), o, 5); fmt.Sprint(one) != fmt.Sprint(three) {
			t.Errorf("%s depends on the workers", method)
		}
		if one.Evaluations < 7500 || one.Evaluations > 11_500 || one.Converged && method != Grid {
			t.Errorf("%s with a budget of 10,000 and an ESS out of reach: %+v", method, one.Diagnosis)
		}
	}
}

func TestEverySamplerStopsWhenCancelledOrNothingIsPossible(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	impossible := inBox(2, 0, 1, func([]float64) float64 { return math.Inf(1) })
	for _, method := range exactSamplers {
		o, rng := Options{Method: method, Evaluations: 1000}, rand.New(rand.NewPCG(1, 1))
		if _, err := Run(cancelled, skewedPair(0), o, rng); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", method, err)
		}
		if _, err := Run(t.Context(), impossible, o, rng); !errors.Is(err, ErrImpossible) {
			t.Errorf("%s, with no possible model: %v", method, err)
		}
	}
}

func TestGridRefusesTooManyPointsWithTheirCount(t *testing.T) {
	_, err := Run(t.Context(), skewedPair(1.0/8192), Options{Method: Grid}, rand.New(rand.NewPCG(1, 1)))
	if err == nil || !strings.Contains(err.Error(), "1073807361 points") || !strings.Contains(err.Error(), "longer steps") {
		t.Errorf("got %v", err)
	}
}

func TestChainsInSeparateModesDoNotPassAsConverged(t *testing.T) {
	if got := mustSample(t, twoModes(3), Options{Method: HeatBath, Evaluations: 100_000}, 1); got.Converged || got.RHat < 1.2 {
		t.Errorf("got %+v", got.Diagnosis)
	}
}
