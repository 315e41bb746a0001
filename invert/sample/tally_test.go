package sample

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"
)

func TestMergedTalliesAgreeWithDirectSums(t *testing.T) {
	parameters, o := []Parameter{{Min: 0, Max: 1}, {Min: 1, Max: 100, Log: true}}, Options{Bins: 4}
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
		offset := rapid.Float64Range(-1e4, 1e4).Draw(t, "offset") // far beyond the range of exp
		parts := []*tally{newTally(parameters, o, rng), newTally(parameters, o, rng)}
		parts[0].add([]float64{0.5, 5}, 1, offset-500) // so that the unit has to rise
		var xs, ys, weights []float64
		low := 0.0
		for range 50 {
			x, logWeight := rng.Float64(), rng.NormFloat64()
			y := 1 + 50*x + 40*rng.Float64()
			xs, ys, weights = append(xs, x), append(ys, y), append(weights, math.Exp(logWeight))
			parts[rng.IntN(2)].add([]float64{x, y}, x, offset+logWeight)
			if y < 10 {
				low += math.Exp(logWeight)
			}
		}
		parts[0].merge(parts[1])
		got, sum := parts[0].posterior(Diagnosis{}), floats.Sum(weights)
		mean, std := stat.PopMeanStdDev(ys, weights)
		want := []float64{mean, std, stat.Correlation(xs, ys, weights), low / sum, sum * sum / floats.Dot(weights, weights), floats.Min(xs)}
		have := []float64{got.Mean[1], got.Std[1], got.Correlation[0][1], floats.Sum(got.Marginals[1][:2]), parts[0].effectiveDraws(), got.BestEnergy}
		stat.SortWeighted(xs, weights)
		if !floats.EqualApprox(have, want, 1e-9) || math.Abs(got.P90[0]-stat.Quantile(0.9, stat.Empirical, xs, weights)) > 1.0/fineBins {
			t.Fatalf("got %v and a P90 of %g, want %v", have, got.P90[0], want)
		}
	})
}

func TestTallyKeepsDrawsByTheirWeight(t *testing.T) {
	parameters, o, rng := []Parameter{{Min: 0, Max: 1}}, Options{Bins: 4, Draws: 4000}, rand.New(rand.NewPCG(1, 1))
	a, b := newTally(parameters, o, rng), newTally(parameters, o, rng)
	a.add([]float64{0}, 0, math.Log(5))
	a.add([]float64{1}, 0, math.Log(2))
	b.add([]float64{0}, 0, math.Log(2))
	b.add([]float64{1}, 0, 0)
	a.merge(b)
	ones := 0.0
	for _, draw := range a.draws {
		ones += draw[0]
	}
	if math.Abs(ones/4000-0.3) > 0.025 {
		t.Errorf("%g of 4000 draws have the value whose weight is 0.3", ones)
	}
}

// With 60 bins each holds 69 fine ones, so every other starts off a 16-byte boundary.
func TestBinsOfEqualWeightsHaveEqualProbabilitiesWhereverTheyLie(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	counted := newTally([]Parameter{{Min: 0, Max: 1}}, Options{Bins: 60}, rng)
	counted.weight = 1
	for range 20 {
		fine := counted.fine[0]
		for k := range fine {
			if fine[k] = rng.Float64(); k >= len(fine)/60 {
				fine[k] = fine[k-len(fine)/60]
			}
		}
		if bins := counted.marginal(0); floats.Min(bins) != floats.Max(bins) {
			t.Fatalf("the bins hold from %v to %v", floats.Min(bins), floats.Max(bins))
		}
	}
}
