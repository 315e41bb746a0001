package tie

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

func TestTheNormalEquationsAreThoseOfGeneralisedLeastSquaresAcrossAGap(t *testing.T) {
	const samples, half, n = 170, 13, 2*13 + 1
	rng, prior, s := rand.New(rand.NewPCG(1, 2)), &waveletPrior{half: half, tilt: []float64{-1, 1}}, new(station)
	noise := &gather.Noise{Across: [][]float64{{2, 0.5}, {0.5, 1}}, Along: []float64{1, 0.6, 0.2}}
	stretch := func(t int) int { return t / 100 } // the noise is taken to start afresh after the gap
	var live [][2]int
	for a := range prior.tilt {
		s.usable, s.reflectivity = append(s.usable, make([]float64, samples)), append(s.reflectivity, make([]float64, samples))
		for t := range samples {
			if s.usable[a][t], s.reflectivity[a][t] = rng.NormFloat64(), rng.NormFloat64(); t >= 90 && t < 100 {
				s.usable[a][t] = math.NaN()
			} else {
				live = append(live, [2]int{a, t})
			}
		}
	}
	lags := dsp.Levinson(noise.Along).Autocovariance(samples)
	covariance := linalg.Fill(len(live), len(live), func(i, j int) float64 {
		p, q := live[i], live[j]
		if stretch(p[1]) != stretch(q[1]) {
			return 0
		}
		return noise.Across[p[0]][q[0]] * lags[max(p[1]-q[1], q[1]-p[1])]
	})
	rows := linalg.Fill(len(live), 2*n+1, func(i, j int) float64 {
		a, from := live[i][0], live[i][1]+half-j%n
		switch {
		case j == 2*n:
			return s.usable[a][live[i][1]]
		case from < 0 || from >= samples:
			return 0
		case j < n:
			return s.reflectivity[a][from]
		}
		return prior.tilt[a] * s.reflectivity[a][from]
	})
	var weighted, want mat.Dense
	if err := weighted.Solve(covariance, rows); err != nil {
		t.Fatal(err)
	}
	want.Mul(rows.T(), &weighted)
	if got, err := prior.normalEquations(s, noise); err != nil || !mat.EqualApprox(got, &want, 1e-9) {
		t.Errorf("the equations differ, with the error %v", err)
	}
}
