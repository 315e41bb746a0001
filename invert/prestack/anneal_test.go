package prestack

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// shortSurvey is small enough to anneal in a test.
func shortSurvey() *survey {
	s := newSurvey(24, 4, 5, 25)
	s.wavelet = wavelet.Ricker(40, 16, 4)
	return s
}

// against returns the rms distance between two means of Zp in the second's standard deviations, and the ratio of spreads.
func against(got, want *posterior.Trace) (distance, spread float64) {
	g, w := got.Properties[0], want.Properties[0]
	for t := range w.Mean {
		distance += math.Pow(float64((g.Mean[t]-w.Mean[t])/w.Std[t]), 2) / float64(len(w.Mean))
		spread += float64(g.Std[t]/w.Std[t]) / float64(len(w.Mean))
	}
	return math.Sqrt(distance), spread
}

func TestTheAnnealsComeCloseToHMCAndVFSAHasTheNarrowestSpread(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	s := shortSurvey()
	wells, g := s.wells(0, 0, 0), s.gather(100)
	want, spreads := solve(t, prepare(t, wells, s.settings(HMC)).NewSolver(), g), map[Method]float64{}
	// One gather's ratio of spreads moves by about 0.05 with the random stream.
	for method, least := range map[Method]float64{VFSA: 0.45, MVFSA: 0.8, GAIS: 0.75} {
		settings := s.settings(method)
		settings.Realizations = 2
		p := prepare(t, wells, settings)
		got := solve(t, p.NewSolver(), g)
		distance, spread := against(got, want)
		if spreads[method] = spread; distance > 0.35 || spread < least || spread > 1.1 || math.Abs(got.Misfit/want.Misfit-1) > 0.05 {
			t.Errorf("%s: the mean is %.2f std off, the spread %.2f of hmc's, the misfit %.3f for %.3f", method, distance, spread, got.Misfit, want.Misfit)
		}
		if p.Layout().Attributes["spread"] != "approximate" || !math.IsNaN(got.RHat) || !math.IsNaN(got.ESS) || got.Evaluations == 0 {
			t.Errorf("%s: attributes %v, R-hat %g, ESS %g, %d evaluations", method, p.Layout().Attributes, got.RHat, got.ESS, got.Evaluations)
		}
		for _, summary := range got.Properties {
			var total float64
			for _, share := range summary.Marginal[:bins] {
				total += float64(share)
			}
			if first, second := summary.Realizations[0], summary.Realizations[s.axis.Samples]; math.Abs(total-1) > 1e-4 || !(first > 0) || first == second {
				t.Errorf("%s: a marginal sums to %g, and realizations start at %g and %g", method, total, first, second)
			}
		}
	}
	if spreads[VFSA] >= spreads[GAIS] {
		t.Errorf("spreads over hmc's: %v", spreads)
	}
}

// endsAfter is a context that ends once it has been asked a number of times.
type endsAfter struct {
	context.Context
	left int
}

func (c *endsAfter) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnAnnealStopsWhenCancelledAndLeavesNoMarkOnTheNextGather(t *testing.T) {
	s := shortSurvey()
	p := prepare(t, s.wells(0, 0, 0), s.settings(VFSA))
	used := p.NewSolver()
	if _, err := used.Invert(&endsAfter{t.Context(), 100}, s.gather(101), invert.Random(1, 1)); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	if !reflect.DeepEqual(solve(t, used, s.gather(100)).Properties, solve(t, p.NewSolver(), s.gather(100)).Properties) {
		t.Error("the result depends on the gather before")
	}
}
