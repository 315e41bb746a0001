package trend

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
)

func TestFitRecoversTheTrendAndTheCovarianceOfItsOwnDraws(t *testing.T) {
	axis, rng := gather.Axis{IntervalMs: 2, Samples: 400}, rand.New(rand.NewPCG(1, 1))
	want := prior.Covariance{Across: mat.NewDense(2, 2, []float64{0.01, 0.012, 0.012, 0.0225}), RangeMs: 10, Exponent: 0.8}
	steps, err := want.Steps(2, nil, axis.Samples)
	if err != nil {
		t.Fatal(err)
	}
	var logs []prior.Log
	for w := range 12 {
		draw := steps[0].Draw(axis.Samples, rng)
		for i := range draw {
			if draw[i] += 8 + 0.001*float64(i%axis.Samples); i < 10*w {
				draw[i] = math.NaN()
			}
		}
		logs = append(logs, slices.Collect(slices.Chunk(draw, axis.Samples)))
	}
	fitted := func(logs []prior.Log, axis gather.Axis) (trend [][]float64, c prior.Covariance, err error) {
		trend, terms, err := fit(logs, axis)
		if err == nil {
			c, err = prior.Fit(less(logs, trend), axis.IntervalMs, terms)
		}
		return trend, c, err
	}
	trend, got, err := fitted(logs, axis)
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(trend[1][300]-8.3) > 0.03 || math.Abs(got.RangeMs/10-1) > 0.25 || math.Abs(got.Exponent-0.8) > 0.15 ||
		!mat.EqualApprox(got.Across, want.Across, 0.002) || got.Level <= 0 || got.Level > 0.06 {
		t.Errorf("trend %.3f, %+v, across %v", trend[1][300], got, got.Across.RawMatrix().Data)
	}
	for w, log := range logs {
		for i := range 2 * axis.Samples {
			log[i%2][i/2] += 0.1 * float64(w%2*2-1)
		}
	}
	if _, apart, _ := fitted(logs, axis); apart.Level < 0.2 {
		t.Errorf("wells at different levels give the trend an error of only %.2f", apart.Level)
	}
	if _, _, err := fitted([]prior.Log{{{1, 2, 3}}}, gather.Axis{IntervalMs: 2, Samples: 3}); !errors.Is(err, prior.ErrTooShort) {
		t.Errorf("three samples gave %v", err)
	}
}
