package sample

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// inBox returns a problem whose parameters share their bounds.
func inBox(n int, low, high float64, energy Energy) Problem {
	return Problem{Parameters: slices.Repeat([]Parameter{{Name: "x", Min: low, Max: high}}, n), NewEnergy: func() Energy { return energy }}
}

func mustSample(t testing.TB, p Problem, o Options, seed uint64) *Posterior {
	t.Helper()
	got, err := Run(t.Context(), p, o, rand.New(rand.NewPCG(seed, 1)))
	if err != nil {
		t.Fatal(err)
	}
	return got
}

// twoModes has 30% of its weight at -5 with a standard deviation of 0.1, and the rest at 5 with one of 0.4. Each mode's
// basin is half of the prior, but above T = 1 the wide one has nearly all the weight.
func twoModes(n int) Problem {
	return inBox(n, -10, 10, func(m []float64) float64 {
		weight, centre, std := 0.7, 5.0, 0.4
		if m[0] < 0 {
			weight, centre, std = 0.3, -5, 0.1
		}
		energy := float64(n)*math.Log(std) - math.Log(weight)
		for _, x := range m {
			energy += (x - centre) * (x - centre) / (2 * std * std)
		}
		return energy
	})
}

func TestTemperingWeighsSeparateModesOfUnequalWidth(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for seed := range uint64(2) {
		got := mustSample(t, twoModes(2+2*int(seed)), Options{Bins: 2}, seed)
		if weight := got.Marginals[0][0]; math.Abs(weight-0.3) > 0.02 || !got.Converged {
			t.Errorf("seed %d: the narrow mode weighs %.3f, not 0.3; %+v", seed, weight, got.Diagnosis)
		}
	}
}

// chained is a Gaussian about 1 whose neighbours correlate by 0.9, with standard deviations from 0.01 to 0.1.
func chained(n int) (p Problem, std func(i int) float64) {
	std = func(i int) float64 { return 0.01 + 0.09*float64(i)/float64(n) }
	return inBox(n, -1, 2, func(m []float64) (energy float64) {
		last := (m[0] - 1) / std(0)
		energy = last * last / 2
		for i := 1; i < n; i++ {
			z := (m[i] - 1) / std(i)
			energy, last = energy+(z-0.9*last)*(z-0.9*last)/(2*0.19), z
		}
		return energy
	}), std
}

func TestTemperingDrawsACorrelatedGaussian(t *testing.T) {
	p, std := chained(6)
	got := mustSample(t, p, Options{}, 1)
	for i := range got.Mean {
		if math.Abs(got.Mean[i]-1) > 0.04*std(i) || math.Abs(got.Std[i]/std(i)-1) > 0.03 {
			t.Errorf("parameter %d is %g ± %g, not 1 ± %g", i, got.Mean[i], got.Std[i], std(i))
		}
	}
	if math.Abs(got.Correlation[3][4]-0.9) > 0.01 || !got.Converged || got.ESS < 5000 {
		t.Errorf("the correlation is %g, not 0.9; %+v", got.Correlation[3][4], got.Diagnosis)
	}
}

func TestTemperingFollowsABentRidgeUnderBothPriors(t *testing.T) {
	// Only the product xy is known, to 1%. With x uniform in the logarithm and y uniform, x has the density 1/x².
	p := inBox(2, 1, 100, func(m []float64) float64 { return math.Pow(math.Log(m[0]*m[1]/100)/0.01, 2) / 2 })
	p.Parameters[0].Log, p.Parameters[1].Min, p.Parameters[1].Max = true, 0.5, 200
	got := mustSample(t, p, Options{}, 1)
	if mean, median := math.Log(100)/0.99, 1/0.505; math.Abs(got.Mean[0]-mean) > 0.35 || math.Abs(got.P50[0]-median) > 0.08 {
		t.Errorf("the mean and median are %g and %g, not %g and %g", got.Mean[0], got.P50[0], mean, median)
	}
}

func BenchmarkTempering(b *testing.B) {
	p, _ := chained(5)
	var got *Posterior
	for b.Loop() {
		got = mustSample(b, p, Options{}, 1)
	}
	b.ReportMetric(float64(got.Evaluations)/got.ESS, "evaluations/draw")
}
