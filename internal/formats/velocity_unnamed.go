package formats

import (
	"math"
	"slices"
)

// pickOrder names the columns of a velocity table with no header, or returns nil. One or two columns hold a place for
// several rows, over which the next rises, as time does. The last is the velocity. A horizon's lines have that shape too,
// but typical says that the picks lie far apart in time and grow faster, as a horizon's crosslines and times do not.
func pickOrder(c [][]float64) (names []string, typical bool) {
	const waterVelocity, leastStepMs = 1400, 20 // a first time is less than the former, which tells it from a velocity
	if len(c) != 3 && len(c) != 4 {
		return nil, false
	}
	places, times, vrms := c[:len(c)-2], c[len(c)-2], c[len(c)-1]
	if first := slices.Min(times); first < 0 || first >= min(slices.Min(vrms), waterVelocity) || slices.Max(vrms) > Fastest {
		return nil, false
	}
	functions, usual := 0, 0
	for top, row := 0, 1; row <= len(times); row++ {
		if row < len(times) && !slices.ContainsFunc(places, func(place []float64) bool { return place[row] != place[top] }) {
			if times[row] <= times[row-1] {
				return nil, false
			}
			continue
		}
		base := row - 1
		if functions++; vrms[base] > 1.1*vrms[top] && times[base] > 2*times[top] && times[base]-times[top] >= leastStepMs*float64(base-top) {
			usual++
		}
		top = row
	}
	fraction := func(v float64) bool { return v != math.Trunc(v) }
	switch {
	case 2*functions > len(times):
		return nil, false
	case len(places) == 2 && isMapPlace(places[0][0], places[1][0]):
		names = []string{"x", "y"}
	case slices.ContainsFunc(slices.Concat(places...), fraction):
		return nil, false
	case len(places) == 2:
		names = []string{"inline", "crossline"}
	default:
		names = []string{"cdp"}
	}
	return append(names, "time", "vrms"), len(places) == 2 || 2*usual > functions
}
