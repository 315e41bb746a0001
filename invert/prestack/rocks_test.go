package prestack

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// rock is a bed's Zp, Zs and density, as factors on the shale's.
type rock [3]float64

var gasSand, coal, carbonate = rock{0.65, 1, 0.88}, rock{0.45, 0.45, 0.62}, rock{2, 2.3, 1.17}

// withBeds puts three beds of a rock, 8 to 24 ms thick, into each earth from the given one on.
func (s *survey) withBeds(r rock, from int) {
	plain := *s
	s.earthOf = func(index int) Earth {
		e, rng := plain.earth(index), invert.Random(s.seed+2000, index)
		for bed := 0; bed < 3 && index >= from; bed++ {
			thickness, third := int(math.Round((8+16*rng.Float64())/s.axis.IntervalMs)), s.axis.Samples/3
			top := earthPad + bed*third + rng.IntN(third-thickness)
			for t := top; t < top+thickness; t++ {
				e.Zp[t], e.Zs[t], e.Rho[t] = e.Zp[t]*r[0], e.Zs[t]*r[1], e.Rho[t]*r[2]
			}
		}
		return e
	}
}

func louder(g *gather.Gather, gain float32) *gather.Gather {
	for _, trace := range g.Traces {
		for t := range trace {
			trace[t] *= gain
		}
	}
	return g
}

func TestCleanDataAndStrongContrastsConvergeAndTheirErrorBarsHold(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		name string
		snr  float64
		beds rock
	}{{"shale", 500, rock{1, 1, 1}}, {"gas sand", 50, gasSand}, {"coal", 500, coal}, {"carbonate", 50, carbonate}} {
		for stacked, angles := range map[string][]float64{"": {4, 14, 24, 34}, "zp": {0}} {
			s := newSurvey(60, 4, angles...)
			s.snr = c.snr
			s.withBeds(c.beds, 0)
			settings := s.settings(HMC)
			settings.Stacked = stacked
			solver := prepare(t, s.wells(0, 0, 0, 0), settings).NewSolver()
			const gathers = 8
			coverage := 0.0
			for index := 100; index < 100+gathers; index++ {
				trace := solve(t, solver, s.gather(index))
				if trace.Status != posterior.Inverted || !(trace.RHat <= 1.05 && trace.Misfit < posterior.PoorMisfit) || trace.Evaluations > 12_000 {
					t.Errorf("%s %s: status %d, R-hat %g, misfit %g after %d gradients", c.name, stacked, trace.Status, trace.RHat, trace.Misfit, trace.Evaluations)
				}
				for i, zp := range s.earth(index).Zp[earthPad:][:s.axis.Samples] {
					if got := trace.Properties[0]; float64(got.P10[i]) <= zp && zp <= float64(got.P90[i]) {
						coverage += 1 / float64(gathers*s.axis.Samples)
					}
				}
			}
			if coverage < 0.68 || coverage > 0.95 {
				t.Errorf("%s %s: P10 to P90 holds %.2f of Zp", c.name, stacked, coverage)
			}
		}
	}
}

func TestAWildGatherIsFlaggedAndLeavesNothingForTheNext(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	s := newSurvey(24, 4, 5, 20, 35)
	for _, method := range Methods() {
		p := prepare(t, s.wells(0, 0, 0), s.settings(method))
		want, solver := solve(t, p.NewSolver(), s.gather(9)), p.NewSolver()
		if trace := solve(t, solver, louder(s.gather(8), 6)); trace.Status != posterior.Loud || want.Status != posterior.Inverted {
			t.Errorf("%s: status %d for a loud gather, and %d for a plain one", method, trace.Status, want.Status)
		}
		if !method.anneals() { // which take long, and stay within their search window
			solve(t, solver, louder(s.gather(8), 40))
		}
		got := solve(t, solver, s.gather(9))
		if !reflect.DeepEqual(got.Properties, want.Properties) || got.Misfit != want.Misfit || got.Evaluations != want.Evaluations {
			t.Errorf("%s: a gather's result depends on the one before", method)
		}
	}
}

func TestAGatherThatOverflowsGivesThePrior(t *testing.T) {
	s := newSurvey(24, 4, 5, 20, 35)
	for _, method := range []Method{HMC, Linear} {
		settings := s.settings(method)
		settings.Realizations = 2
		p := prepare(t, s.wells(0, 0, 0), settings)
		p.frame.FindLargest([]*gather.Gather{louder(s.gather(8), 1e8)}) // or its samples would be left out as bad
		solver := p.NewSolver()
		failed, dead := solve(t, solver, louder(s.gather(8), 1e8)), solve(t, solver, louder(s.gather(8), 0))
		if failed.Status != posterior.Failed || !slices.Equal(failed.Properties[1].P90, dead.Properties[1].P90) || !(slices.Min(failed.Properties[1].Realizations) > 0) {
			t.Errorf("%s: status %d, and a P90 of %g where the prior's is %g", method, failed.Status, failed.Properties[1].P90[0], dead.Properties[1].P90[0])
		}
		if !reflect.DeepEqual(solve(t, solver, s.gather(9)).Properties, solve(t, p.NewSolver(), s.gather(9)).Properties) {
			t.Errorf("%s: a gather's result depends on a failure before it", method)
		}
	}
}
