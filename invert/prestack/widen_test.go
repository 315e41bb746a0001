package prestack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestAnExtraErrorMovesEverySummaryAsItsDrawsDo(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const n, at, shift, std = 24, 12, 0.05, 0.08
	s := newSurvey(n, 4, 5, 25)
	even := func(value float64) [][]float64 {
		return slices.Repeat([][]float64{slices.Repeat([]float64{value}, n)}, 4)
	}
	extra := extraError{shift: even(shift), variance: even(std * std), draw: func(rng *rand.Rand) [][]float64 { return even(std * rng.NormFloat64()) }}
	for _, c := range []struct {
		method Method
		dead   bool
	}{{Linear, false}, {HMC, false}, {HMC, true}, {MVFSA, false}} {
		settings, g := s.settings(c.method), s.gather(9)
		settings.Realizations = 400
		for i := 0; c.dead && i < len(g.Traces); i++ {
			clear(g.Traces[i])
		}
		p := prepare(t, s.wells(0, 0), settings)
		before := solve(t, p.NewSolver(), g).Properties[0]
		p.extraErrors = append(p.extraErrors, func(*work) extraError { return extra })
		after := solve(t, p.NewSolver(), g).Properties[0]

		ln := func(values []float32) float64 { return math.Log(float64(values[at])) }
		centre, spread := ln(before.P50)+shift, math.Hypot((ln(before.P90)-ln(before.P10))/2.563, std)
		var draws []float64
		for r := range settings.Realizations {
			draws = append(draws, ln(after.Realizations[r*n:]))
		}
		drawnMean, drawnStd := stat.MeanStdDev(draws, nil)
		inside, _ := posterior.Probability(p.Layout().Properties[0].Edges[at*(bins+1):][:bins+1], dsp.Double(after.Marginal[at*bins:][:bins]),
			float64(after.P10[at]), float64(after.P90[at]))
		for what, off := range map[string]float64{
			"P50": ln(after.P50) - centre, "P10 to P90": (ln(after.P90)-ln(after.P10))/2.563 - spread,
			"mean": ln(after.Mean) - centre - spread*spread/2, "std": float64(after.Std[at]/after.Mean[at]) - spread,
			"realizations' mean": drawnMean - centre, "realizations' std": drawnStd - spread,
		} {
			if math.Abs(off) > 0.13*spread {
				t.Errorf("%+v: the %s is off by %.2f standard deviations", c, what, off/spread)
			}
		}
		if math.Abs(inside-0.8) > 0.02 || after.Best[at] != before.Best[at] {
			t.Errorf("%+v: the marginal has %.3f between P10 and P90, and the best model went from %g to %g", c, inside, before.Best[at], after.Best[at])
		}
	}
}
