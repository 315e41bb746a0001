package marquardt

import (
	"math"
	"slices"
	"testing"
)

func TestTheDampingFollowsTheSteps(t *testing.T) {
	script, linearised := []bool{true, true, false, false, true, false, false, false}, 0
	var dampings []float64
	Schedule{First: 8, Raise: 2, LeastRaised: 5, Lower: 4, Least: 1, MostRefused: 3}.Descend(
		func() bool { linearised++; return true },
		func(damping float64) (taken, done bool) {
			dampings = append(dampings, damping)
			return script[len(dampings)-1], false
		})
	if want := []float64{8, 2, 1, 5, 10, 2.5, 5, 10}; !slices.Equal(dampings, want) || linearised != 4 {
		t.Errorf("dampings %v and %d linearisations, want %v and 4", dampings, linearised, want)
	}
}

// From beyond 1.39, undamped steps towards the root of atan x grow without bound.
func TestItConvergesWhereGaussNewtonDiverges(t *testing.T) {
	x, slope := 5.0, 0.0
	Schedule{First: 1e-6, Raise: 10, Lower: 4, MostRefused: 10}.Descend(
		func() bool { slope = 1 / (1 + x*x); return math.Abs(x) > 1e-9 },
		func(damping float64) (taken, done bool) {
			next := x - slope*math.Atan(x)/(slope*slope+damping)
			if taken = math.Abs(next) < math.Abs(x); taken {
				x = next
			}
			return taken, false
		})
	if math.Abs(x) > 1e-9 {
		t.Errorf("ended at %g", x)
	}
}
