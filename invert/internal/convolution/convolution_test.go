package convolution

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestAReflectionGivesTheWaveletAboutItsOwnTimeAndRowsAgree(t *testing.T) {
	o := Operator{{1, 2, 3}, {-1, 5, 0.5}}
	if got := o.Apply([][]float64{{0, 0, 1, 0, 0}}, 0)[0]; !slices.Equal(got, []float64{0, 1, 2, 3, 0}) {
		t.Errorf("got %v", got)
	}
	series, row := []float64{3, -1, 4, 1, -5, 9, 2, 6}, make([]float64, 3)
	for a, trace := range o.Apply([][]float64{series, series}, o.Pad()) {
		o.Row(row, a, 2)
		for i, value := range trace {
			if want := floats.Dot(row, series[i+1:][:3]) / 2; len(trace) != 4 || value != want {
				t.Errorf("trace %d, sample %d of %d: %g, not %g", a, i, len(trace), value, want)
			}
		}
	}
}

func TestThePeriodOfALongToneIsItsOwn(t *testing.T) {
	tone := make([]float64, 401)
	for i := range tone {
		tone[i] = math.Sin(2 * math.Pi * float64(i) / 20)
	}
	if got := (Operator{tone}).Period(); math.Abs(got-20) > 0.2 {
		t.Errorf("got %g samples", got)
	}
}
