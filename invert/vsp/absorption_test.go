package vsp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

func TestTheTrueQExplainsCleanDataAndNoneDoesNot(t *testing.T) {
	for _, known := range []bool{false, true} {
		s := Physics{Qp: 20}.newSurvey(t, 12, Geophone, known, 0, rand.New(rand.NewPCG(4, 1)))
		v := s.prepare(t)
		elastic := v.storeFit(v.blank(), s.truth)
		s.truth[inverseQIndex][0] = 1.0 / 20
		if left := v.storeFit(v.blank(), s.truth); left > 0.01 || elastic < 0.05 {
			t.Errorf("wavelet known %t: %.1f%% of the data is left, and %.1f%% with no absorption", known, 100*left, 100*elastic)
		}
	}
}

func TestTheCorrectionTurnsAPointSourcesWavesIntoPlaneOnes(t *testing.T) {
	for _, known := range []bool{false, true} {
		s := Physics{PointSource: true}.newSurvey(t, 20, Geophone, known, 0, rand.New(rand.NewPCG(4, 5)))
		s.CorrectSpreading()
		v, left := s.prepare(t), 1.0
		for stds := -2.0; stds <= 2; stds += 0.5 {
			s.truth[overburdenIndex][0] = stds
			left = min(left, v.storeFit(v.blank(), s.truth))
		}
		if left > 0.015 {
			t.Errorf("wavelet known %t: %.1f%% of the data is left", known, 100*left)
		}
	}
}

func TestTheRiseOfImpedanceHoldsUnderAPointSourceAndAbsorption(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	const levels, q = 8, 30
	rng := rand.New(rand.NewPCG(4, 2))
	s := Physics{PointSource: true, Qp: q}.newSurvey(t, levels, Geophone, false, 0.01, rng)
	s.CorrectSpreading()
	s.settings.Sampler.Evaluations = 30_000
	v := s.prepare(t)
	r, err := v.Invert(t.Context(), rng)
	if err != nil {
		t.Fatal(err)
	}
	stored := func(name string) []float32 { return posterior.Values[float32](v.Layout(), r.Trace, name) }
	misses := make([]float64, len(stored("draw_reflectivity"))/levels)
	for i, value := range stored("draw_reflectivity") {
		misses[i/levels] += 2 * (math.Atanh(float64(value)) - math.Atanh(s.truth[contrastIndex][i%levels]))
	}
	// The overburden's uncertainty must be in the draws. Absorption alone would add 0.27.
	if mean, std := stat.MeanStdDev(misses, nil); math.Abs(mean) > 2.5*std || std > 0.08 || std < 1.6*v.sensitivities[levels-1] {
		t.Errorf("the rise of ln Zp is off by %.3f ± %.3f", mean, std)
	}
	if got, std := float64(stored("inverse_q_mean")[0]), float64(stored("inverse_q_std")[0]); math.Abs(got-1.0/q) > 3*std || std > 0.005 || !r.Notices.Has("vsp.absorption") || len(r.Warnings)+len(v.Warnings()) > 0 && r.Converged {
		t.Errorf("1/Q is %.4f ± %.4f, with %q and %q", got, std, r.Estimates, r.Warnings)
	}
}

func TestTheFitnessCorrectsOnlyForAbsorptionThatIsThere(t *testing.T) {
	for _, q := range []float64{0, 30} {
		rng := rand.New(rand.NewPCG(4, 3))
		s := Physics{Qp: q}.newSurvey(t, 8, Geophone, false, 0.005, rng)
		v := s.prepare(t)
		before := v.newTarget().newFitness().of(s.truth)
		if _, err := v.fixAbsorption(t.Context(), &Result{}, rng); err != nil {
			t.Fatal(err)
		}
		after := v.newTarget().newFitness().of(s.truth)
		if q == 0 && after != before || q > 0 && (after <= before || math.Abs(v.absorption.mean*q-1) > 0.2) {
			t.Errorf("Q %g: 1/Q is %.4f, and the truth's fitness goes from %.4f to %.4f", q, v.absorption.mean, before, after)
		}
	}
}

func TestLossesThatNoRockHasDrawAWarning(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	s := Physics{Qp: 6}.newSurvey(t, 6, Geophone, false, 0.0002, rng)
	s.settings.Sampler = sample.Options{Method: sample.Gibbs, Evaluations: 200}
	if r, err := s.prepare(t).Invert(t.Context(), rng); err != nil || !r.Notices.Has("vsp.strong-absorption") {
		t.Errorf("a Q of 6: got %v, %v", r, err)
	}
	s = Physics{PointSource: true}.newSurvey(t, 6, Geophone, false, 0.01, rng)
	s.Axis.StartMs = 2000 // a time zero that is not the shot's
	if s.CorrectSpreading(); !s.prepare(t).Notices().Has("vsp.overburden") {
		t.Error("200 m in over 2 s drew no warning")
	}
}
