package fatti

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func eigenbasisOf(t *testing.T, y toy) *Eigenbasis {
	g, err := y.Gaussian(y.prior, y.data, 1000)
	if err != nil {
		t.Fatal(err)
	}
	e := new(Eigenbasis)
	if err := e.Set(g, y.Reference, g.Reduce(y.data)); err != nil {
		t.Fatal(err)
	}
	return e
}

func TestTheEigenbasisEnergyIsTheDenseOneAfterAnyMoves(t *testing.T) {
	for _, properties := range []int{1, 3} {
		y, rng := newToy(t, 20, properties, 0.03), rand.New(rand.NewPCG(1, 2))
		e := eigenbasisOf(t, y)
		priorInverse, noiseInverse, live := y.dense()
		half := func(a, b []float64, inverse *mat.Dense) float64 {
			off := mat.NewVecDense(len(a), floats.SubTo(make([]float64, len(a)), a, b))
			return mat.Inner(off, inverse, off) / 2
		}
		var z [lanes][]float64
		for lane := 1; lane < lanes; lane++ {
			z[lane] = e.Start(rng)
		}
		for range 500 {
			z[1+rng.IntN(lanes-1)][rng.IntN(e.Size())] = rng.NormFloat64()
			e.Energies(&z)
		}
		for lane, got := range e.Energies(&z) {
			if lane == 0 {
				continue
			}
			m := e.Model(z[lane])
			want := half(live(y.Predict(m)), live(y.data), noiseInverse) + half(m, y.Reference, priorInverse)
			if math.Abs(got/want-1) > 1e-3 {
				t.Errorf("%d properties: the energy is %g, not %g", properties, got, want)
			}
		}
	}
}

func TestStartsWithTheirUnseenModesDrawnAgainHaveThePriorsVariance(t *testing.T) {
	y, rng := newToy(t, 20, 3, 0.1), rand.New(rand.NewPCG(3, 4))
	e := eigenbasisOf(t, y)
	if e.Size() > len(y.Reference)*2/3 {
		t.Errorf("%d of %d modes are searched in noisy data", e.Size(), len(y.Reference))
	}
	const draws = 400
	var variances [3]float64
	for range draws {
		z := e.Start(rng)
		deviation := e.Draw(z, rng)
		floats.Sub(deviation, y.Reference)
		if !floats.EqualApprox(e.coordinates(deviation), z, 1e-8) {
			t.Fatal("drawing the unseen modes moved the others")
		}
		for i, value := range deviation {
			variances[i/y.Cells()] += value * value / float64(draws*y.Cells())
		}
	}
	for p, got := range variances {
		if want := y.prior.Covariance(p, p); math.Abs(got/want-1) > 0.1 {
			t.Errorf("property %d has the variance %g, not %g", p+1, got, want)
		}
	}
}
