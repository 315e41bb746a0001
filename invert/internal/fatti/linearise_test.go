package fatti

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// withBed records the toy's reference with a bed of coal in it, without noise.
func (y toy) withBed(first, end int) toy {
	truth := slices.Clone(y.Reference)
	for p := range y.Properties() {
		floats.AddConst([]float64{-0.7, -0.9, -0.3}[p], truth[p*y.Cells():][first:end])
	}
	y.data = y.Predict(truth)
	return y
}

// ownTarget returns the target about the mode, with its Gaussian and the mode.
func (y toy) ownTarget(t *testing.T) (*Target, *Gaussian, []float64) {
	target, g := y.target(t)
	reduced := g.Reduce(y.data)
	own, mode, _, err := g.AtMode(t.Context(), y.Reference, reduced)
	if err != nil {
		t.Fatal(err)
	}
	target.Set(own, y.Reference, reduced, mode)
	return target, own, mode
}

// laplace returns the covariance at a model, from a Jacobian by central differences.
func (y toy) laplace(t *testing.T, at []float64) *mat.Dense {
	precision, noiseInverse, live := y.dense()
	jacobian := mat.NewDense(len(live(y.data)), len(at), nil)
	for j := range at {
		high, low := slices.Clone(at), slices.Clone(at)
		high[j], low[j] = at[j]+5e-6, at[j]-5e-6
		column := live(y.Predict(high))
		floats.Sub(column, live(y.Predict(low)))
		floats.Scale(1e5, column)
		jacobian.SetCol(j, column)
	}
	linalg.MulAdd(precision, 1, linalg.Mul(linalg.Transpose(jacobian), noiseInverse), jacobian)
	covariance := new(mat.Dense)
	if err := covariance.Inverse(precision); err != nil {
		t.Fatal(err)
	}
	return covariance
}

func TestAGathersOwnGaussianIsTheLaplaceApproximation(t *testing.T) {
	for _, properties := range []int{1, 3} {
		y := newToy(t, 40, properties, 0.003).withBed(30, 36)
		_, own, mode := y.ownTarget(t)
		covariance, energy, last := y.laplace(t, mode), y.energy(), properties-1
		slope := mat.NewVecDense(len(mode), nil)
		for j := range mode {
			high, low := slices.Clone(mode), slices.Clone(mode)
			high[j], low[j] = mode[j]+5e-6, mode[j]-5e-6
			slope.SetVec(j, 1e5*(energy(high)-energy(low)))
		}
		if left := mat.Inner(slope, covariance, slope) / 2; left > 0.5 {
			t.Errorf("%d properties: Newton's step would gain %g more", properties, left)
		}
		for cell, inCell := range own.InCell {
			if want := covariance.At(cell, last*y.Cells()+cell); math.Abs(inCell[0][last]-want) > 1e-6 {
				t.Fatalf("%d properties, cell %d: covariance %g, not %g", properties, cell, inCell[0][last], want)
			}
		}
	}
}

func TestHMCAboutTheModeAgreesWithARandomWalkAtAStrongContrast(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, properties := range []int{1, 3} {
		y := newToy(t, 2, properties, 0.012).withBed(3, 6) // a signal-to-noise power of about 500
		target, _, now := y.ownTarget(t)
		n, energy, rng := len(now), y.energy(), rand.New(rand.NewPCG(4, 4))
		factor := y.laplace(t, now)
		if err := linalg.Cholesky(factor); err != nil {
			t.Fatal(err)
		}
		// Of the last property, which the data see least, and of the first one's step, which they see best.
		var values, steps []float64
		white, level := make([]float64, n), energy(now)
		for range 3000 * n {
			next := make([]float64, n)
			for i := range white {
				white[i] = 2 * rng.NormFloat64() / math.Sqrt(float64(n))
			}
			linalg.MulVec(next, factor, white)
			floats.Add(next, now)
			if e := energy(next); e-level < rng.ExpFloat64() {
				now, level = next, e
			}
			values, steps = append(values, now[(properties-1)*y.Cells()+y.Pad()]), append(steps, now[y.Pad()+1]-now[y.Pad()])
		}

		h := sample.HMC{ESS: 2000}
		report, err := h.Run(t.Context(), target, rng, func(int, []float32) {})
		if err != nil {
			t.Fatal(err)
		}
		var gotValues, gotSteps []float64
		for draw, q := 0, make([]float32, (properties+properties/3)*y.Samples); draw < report.Draws; draw++ {
			h.Draw(q, draw)
			gotValues, gotSteps = append(gotValues, float64(q[(properties-1)*y.Samples])), append(gotSteps, float64(q[1]-q[0]))
		}
		for _, pair := range [][2][]float64{{gotValues, values}, {gotSteps, steps}} {
			gotMean, gotStd := stat.MeanStdDev(pair[0], nil)
			if mean, std := stat.MeanStdDev(pair[1], nil); math.Abs(gotMean-mean) > 0.15*std || math.Abs(gotStd/std-1) > 0.1 {
				t.Errorf("%d properties: %.4f ± %.4f, not %.4f ± %.4f", properties, gotMean, gotStd, mean, std)
			}
		}
	}
}

func TestSinglePrecisionKeepsTheEnergyOfVeryCleanData(t *testing.T) {
	y := newToy(t, 70, 3, 0.001) // a signal-to-noise power of some thousands
	target, _, _ := y.ownTarget(t)
	rng, q := rand.New(rand.NewPCG(2, 2)), make([]float32, len(y.Reference)*lanes)
	for i := range q {
		q[i] = float32(0.3 * rng.NormFloat64())
	}
	got, energy := target.Energy(make([]float32, len(q)), q), y.energy()
	for chain := range lanes {
		if got, want := got[chain]-got[0], energy(target.Model(chain))-energy(target.Model(0)); math.Abs(got-want) > 0.05 {
			t.Errorf("chain %d: energy %g, not %g", chain, got, want)
		}
	}
}

func TestATrajectoryThatOverflowsLeavesNothingInTheTarget(t *testing.T) {
	for _, properties := range []int{1, 3} {
		y := newToy(t, 20, properties, 0.02)
		target, _ := y.target(t)
		n := len(y.Reference) * lanes
		q, want, got := slices.Repeat([]float32{0.1}, n), make([]float32, n), make([]float32, n)
		energy := target.Energy(want, q)
		for _, wild := range []float64{1e30, math.Inf(-1), math.NaN()} {
			target.Energy(got, slices.Repeat([]float32{float32(wild)}, n))
			if target.Energy(got, q) != energy || !slices.Equal(got, want) {
				t.Errorf("%d properties: the energy or its gradient changes after %g", properties, wild)
			}
		}
	}
}
