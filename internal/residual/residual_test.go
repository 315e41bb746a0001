package residual

import (
	"math"
	"testing"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestStoreAgreesWithSumsByHand(t *testing.T) {
	nan := math.NaN()
	l := &posterior.Layout{TraceExtras: Variables(posterior.Dim{Name: "time", Size: 4})}
	trace := l.NewTrace()
	// The angles have a noise of 1 and of 2 and correlate at 0.125, so the sum of both has a standard deviation of 1.5.
	noise := Noise{Across: [][]float64{{1, 0.25}, {0.25, 4}}, Gain: func(t int) float64 { return []float64{1, 1, 1, 2}[t] }}
	Store(l, trace, [][]float64{{nan, 4, 4, 4}, {nan, nan, 8, 8}}, [][]float64{{nan, -1, 3, 2}, {nan, nan, 6, -4}}, noise)
	for name, want := range map[string][]float64{Size: {nan, 1, 3, 1}, Signed: {nan, -1, 4, 0}, Explained: {1 - 66.0/176}} {
		for i, got := range posterior.Values[float32](l, trace, name) {
			if float64(got) != want[i] && !(math.IsNaN(want[i]) && math.IsNaN(float64(got))) {
				t.Errorf("%s[%d] is %g, not %g", name, i, got, want[i])
			}
		}
	}
	if want := math.Sqrt(21.0 / 5); math.Abs(trace.Misfit-want) > 1e-12 {
		t.Errorf("the misfit is %g, not %g", trace.Misfit, want)
	}
}

func TestOneMistiedWellDoesNotSpeakForTheRest(t *testing.T) {
	nan := math.NaN()
	l := &posterior.Layout{Extras: []posterior.Variable{
		{Name: "well_correlation", Values: []float64{-1, 0.9, nan}},
		{Name: "well_seismic", Values: []float64{2, 2, 2, 9, 2, 2}},
		{Name: "well_synthetic", Values: []float64{-2, -2, 1, nan, 0, 0}},
	}}
	if got := ExplainedByLogs(l); got != 0.75 {
		t.Errorf("the logs explain %g, not 0.75", got)
	}
	if got := ExplainedByLogs(&posterior.Layout{}); !math.IsNaN(got) {
		t.Errorf("with no well they explain %g", got)
	}
}
