package fatti

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// toy is a small problem with lopsided wavelets that differ by angle, and coloured noise that is correlated between them.
type toy struct {
	*Model
	prior *prior.Prior
	data  [][]float64
}

func newToy(t *testing.T, samples, properties int, noiseStd float64) toy {
	m := &Model{Samples: samples, TermStd: []float64{0.5, 2, 0.3}, LeastPower: 1e-9, Noise: &gather.Noise{Along: []float64{1, 0.6, 0.2}}}
	for a, angle := range []float64{5, 22, 38} {
		m.Weights = append(m.Weights, Weights(angle)[:properties])
		m.Wavelets = append(m.Wavelets, []float64{-0.2, 0.3, 1 - 0.1*float64(a), -0.7, 0.1 * float64(a)})
		m.Noise.Across = append(m.Noise.Across, make([]float64, 3))
		for b := range 3 {
			m.Noise.Across[a][b] = noiseStd * noiseStd * math.Pow(0.5, math.Abs(float64(a-b)))
		}
	}
	for i := range properties * m.Cells() {
		m.Reference = append(m.Reference, []float64{8.7, 8, 0.8}[i/m.Cells()])
	}
	across := mat.NewDense(3, 3, []float64{0.02, 0.02, 0.002, 0.02, 0.05, 0.002, 0.002, 0.002, 0.002})
	covariance, err := prior.New(mat.DenseCopyOf(linalg.View(across, 0, 0, properties, properties)), dsp.Levinson([]float64{1, 0.7, 0.55}), m.Cells())
	if err != nil {
		t.Fatal(err)
	}
	truth := covariance.Draw(m.Cells(), rand.New(rand.NewPCG(5, 5)))
	floats.Add(truth, m.Reference)
	return toy{m, covariance, m.Predict(truth)}
}

// dense returns the inverse prior covariance, the inverse covariance of the live samples, and a function that lists them.
func (y toy) dense() (priorInverse, noiseInverse *mat.Dense, live func([][]float64) []float64) {
	var at []sampleOf
	for a, trace := range y.data {
		for s, value := range trace {
			if !math.IsNaN(value) {
				at = append(at, sampleOf{a, s})
			}
		}
	}
	along, cells := dsp.Levinson(y.Noise.Along).Autocovariance(y.Samples), y.Cells()
	gain := func(s sampleOf) float64 { return y.Noise.GainAt(1000 + float64(s.sample)*y.Noise.IntervalMs) }
	priorInverse, noiseInverse = new(mat.Dense), new(mat.Dense)
	_ = noiseInverse.Inverse(linalg.Fill(len(at), len(at), func(i, j int) float64 {
		return y.Noise.Across[at[i].trace][at[j].trace] * along[max(at[i].sample-at[j].sample, at[j].sample-at[i].sample)] * gain(at[i]) * gain(at[j])
	}))
	_ = priorInverse.Inverse(linalg.Fill(len(y.Reference), len(y.Reference), func(i, j int) float64 {
		return y.prior.Across.At(i/cells, j/cells) * y.prior.Lags[max(i%cells-j%cells, j%cells-i%cells)]
	}))
	return priorInverse, noiseInverse, func(traces [][]float64) (values []float64) {
		for _, s := range at {
			values = append(values, traces[s.trace][s.sample])
		}
		return values
	}
}

// energy is the negative log posterior, straight from its definition.
func (y toy) energy() func(m []float64) float64 {
	priorInverse, noiseInverse, live := y.dense()
	return func(m []float64) float64 {
		residual, off := live(y.Predict(m)), floats.SubTo(make([]float64, len(m)), m, y.Reference)
		floats.Sub(residual, live(y.data))
		r, x := mat.NewVecDense(len(residual), residual), mat.NewVecDense(len(off), off)
		return (mat.Inner(r, noiseInverse, r) + mat.Inner(x, priorInverse, x)) / 2
	}
}

func (y toy) target(t *testing.T) (*Target, *Gaussian) {
	g, err := y.Gaussian(y.prior, y.data, 1000)
	if err != nil {
		t.Fatal(err)
	}
	target, reduced := new(Target), g.Reduce(y.data)
	target.Set(g, y.Reference, reduced, g.Mean(y.Reference, reduced))
	return target, g
}

func (y toy) mute() {
	for s := range 9 {
		y.data[2][s] = math.NaN()
	}
	y.data[1][45] = math.NaN()
}

func TestTheGaussianIsTheTextbookOneForAFiniteDifferenceJacobian(t *testing.T) {
	checkGaussian(t, newToy(t, 70, 3, 0.01))
}

func TestTheGaussianIsTheTextbookOneForNoiseThatChangesWithTime(t *testing.T) {
	y := newToy(t, 100, 3, 0.01)
	y.Noise.IntervalMs, y.Noise.GainStartMs, y.Noise.Gain = 4, 1030, floats.Span(make([]float64, 80), 0.5, 4)
	y.mute()
	if _, err := y.Gaussian(y.prior, y.data, 1100); err != nil { // which a window at another time must not share
		t.Fatal(err)
	}
	checkGaussian(t, y)
}

func checkGaussian(t *testing.T, y toy) {
	y.mute()
	priorInverse, noiseInverse, live := y.dense()
	n, data := len(y.Reference), live(y.data)
	jacobian := mat.NewDense(len(data), n, nil)
	for j := range n {
		m := slices.Clone(y.Reference)
		m[j] += 1e-7
		jacobian.SetCol(j, floats.ScaleTo(make([]float64, len(data)), 1e7, live(y.Predict(m))))
	}
	var covariance mat.Dense
	weighted := linalg.Mul(linalg.Transpose(jacobian), noiseInverse)
	linalg.MulAdd(priorInverse, 1, weighted, jacobian)
	if err := covariance.Inverse(priorInverse); err != nil {
		t.Fatal(err)
	}
	want := linalg.Mul(&covariance, linalg.Mul(weighted, mat.NewDense(len(data), 1, data))).RawMatrix().Data
	floats.Add(want, y.Reference)

	_, g := y.target(t)
	reduced := g.Reduce(y.data)
	if off := floats.Distance(g.Mean(y.Reference, reduced), want, math.Inf(1)); off > 1e-5 {
		t.Errorf("the mean is off by %g", off)
	}
	for cell, inCell := range g.InCell {
		if want := covariance.At(cell, y.Cells()+cell); math.Abs(inCell[0][1]-want) > 1e-6 {
			t.Fatalf("cell %d: covariance %g, not %g", cell, inCell[0][1], want)
		}
	}
	rng, draws := rand.New(rand.NewPCG(1, 1)), make([]float64, 400)
	for i := range draws {
		draw := g.Draw(y.Reference, reduced, rng)
		draws[i] = draw[30] - draw[29]
	}
	if ratio := stat.Variance(draws, nil) / (covariance.At(30, 30) + covariance.At(29, 29) - 2*covariance.At(29, 30)); math.Abs(ratio-1) > 0.25 {
		t.Errorf("the draws' variance of a step is %.2f of what is due", ratio)
	}
}

func TestTheTargetsEnergyIsTheDefinitionsAndItsGradientMatchesDifferences(t *testing.T) {
	for i, properties := range []int{1, 3, 3} {
		y, oneWavelet := newToy(t, 70, properties, 0.02), i == 2
		if y.mute(); oneWavelet {
			y.Wavelets[0], y.Wavelets[2] = y.Wavelets[1], y.Wavelets[1]
		}
		target, g := y.target(t)
		if parted := slices.ContainsFunc(g.blocks, func(b placed) bool { return len(b.groups) == 3 }); parted != oneWavelet {
			t.Errorf("case %d: the data are parted by the axes: %t", i, parted)
		}
		rng, n := rand.New(rand.NewPCG(2, 2)), len(y.Reference)*lanes
		q, step, gradient := make([]float32, n), make([]float32, n), make([]float32, n)
		for i := range q {
			q[i], step[i] = float32(rng.NormFloat64()), float32(0.01*rng.NormFloat64())
		}
		got, energy := target.Energy(gradient, q), y.energy()
		for chain := range lanes {
			if got, want := got[chain]-got[0], energy(target.Model(chain))-energy(target.Model(0)); math.Abs(got-want) > 0.02 {
				t.Errorf("%d properties, chain %d: energy %g, not %g", properties, chain, got, want)
			}
		}
		var slope [lanes]float64
		ahead, behind := make([]float32, n), make([]float32, n)
		for i := range q {
			ahead[i], behind[i] = q[i]+step[i], q[i]-step[i]
			slope[i%lanes] += float64(2 * step[i] * gradient[i])
		}
		high, low := target.Energy(gradient, ahead), target.Energy(gradient, behind)
		for chain, want := range slope {
			if got := high[chain] - low[chain]; math.Abs(got-want) > 0.005 {
				t.Errorf("%d properties, chain %d: the energy changes by %g, the gradient says %g", properties, chain, got, want)
			}
		}
	}
}

func TestHMCAgreesWithImportanceSamplingFromThePrior(t *testing.T) {
	y := newToy(t, 2, 3, 0.1)
	_, noiseInverse, live := y.dense()
	rng, m, data := rand.New(rand.NewPCG(3, 3)), make([]float64, len(y.Reference)), live(y.data)
	var values, weights []float64
	for range 30_000 {
		copy(m, y.prior.Draw(y.Cells(), rng))
		floats.Add(m, y.Reference)
		residual := live(y.Predict(m))
		floats.Sub(residual, data)
		r := mat.NewVecDense(len(residual), residual)
		values, weights = append(values, m[y.Pad()]-m[y.Cells()+y.Pad()]), append(weights, math.Exp(-mat.Inner(r, noiseInverse, r)/2))
	}
	mean, std := stat.PopMeanStdDev(values, weights)

	target, _ := y.target(t)
	var draws []float64
	h := sample.HMC{ESS: 4000}
	_, err := h.Run(context.Background(), target, rng, func(quantity int, sorted []float32) {
		for i := 0; quantity == 3*y.Samples && i < len(sorted); i++ {
			draws = append(draws, float64(sorted[i]))
		}
	})
	if gotMean, gotStd := stat.MeanStdDev(draws, nil); err != nil || math.Abs(gotMean-mean) > 0.1*std || math.Abs(gotStd/std-1) > 0.07 {
		t.Errorf("%v: ln Vp/Vs is %.4f ± %.4f, not %.4f ± %.4f", err, gotMean, gotStd, mean, std)
	}
}
