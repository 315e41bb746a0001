package inputs

import (
	"math"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
)

func TestAnAddedPickKeepsTheLastIntervalVelocity(t *testing.T) {
	picks := []gather.VelocityPick{{TimeMs: 0, Vrms: 1800}, {TimeMs: 2000, Vrms: 2400}}
	interval := func(added []gather.VelocityPick, timeMs float64) float64 {
		field, err := gather.NewVelocities(slices.Concat(picks, added))
		if err != nil {
			t.Fatal(err)
		}
		values, err := field.Interval(gather.Place{}, gather.Axis{StartMs: timeMs, IntervalMs: 4, Samples: 1}, 200)
		if err != nil {
			t.Fatal(err)
		}
		return values[0]
	}
	picks = append(picks, gather.VelocityPick{TimeMs: 2500, Vrms: 2600})
	if got, want := interval(continued(picks, 4000), 3500), interval(nil, 2250); math.Abs(got/want-1) > 1e-9 {
		t.Errorf("below the picks the interval velocity is %.0f m/s, not %.0f", got, want)
	}
}
