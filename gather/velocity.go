package gather

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// VelocityPick is an rms velocity at a time and a place. Picks along a line give the place's CDP, those of a 3-D
// survey its inline and crossline, and those that hold everywhere leave it zero.
type VelocityPick struct {
	Place  Place
	TimeMs float64
	Vrms   float64 // m/s
}

// Velocities is a field of rms velocities. It is linear between picks, in time and from place to place, and constant
// beyond them. It is safe for use by many goroutines.
type Velocities struct {
	lines    [][]velocityFunction // by inline, then by crossline or CDP
	gridded  bool                 // the places are inlines and crosslines
	dixError error
}

// velocityFunction is the picks of one place, by rising time.
type velocityFunction []VelocityPick

// NewVelocities makes a field from picks in any order.
func NewVelocities(picks []VelocityPick) (*Velocities, error) {
	if len(picks) == 0 {
		return nil, errors.New("there are no velocities; give at least one time and its rms velocity")
	}
	v := &Velocities{gridded: slices.ContainsFunc(picks, func(p VelocityPick) bool { return p.Place.Inline != 0 || p.Place.Crossline != 0 })}
	picks = slices.SortedStableFunc(slices.Values(picks), func(a, b VelocityPick) int {
		return cmp.Or(cmp.Compare(a.Place.Inline, b.Place.Inline), cmp.Compare(v.along(a.Place), v.along(b.Place)), cmp.Compare(a.TimeMs, b.TimeMs))
	})
	for i, pick := range picks {
		if !(pick.Vrms > 0 && pick.TimeMs >= 0) || math.IsInf(pick.Vrms+pick.TimeMs, 0) {
			return nil, fmt.Errorf("%s%g m/s at %g ms is no pick; give a velocity above zero at a time of zero or more", pick.where(), pick.Vrms, pick.TimeMs)
		}
		if i == 0 || pick.Place.Inline != picks[i-1].Place.Inline {
			v.lines = append(v.lines, nil)
		}
		line := &v.lines[len(v.lines)-1]
		if len(*line) == 0 || v.along(pick.Place) != v.along(picks[i-1].Place) {
			*line = append(*line, velocityFunction{pick})
			continue
		}
		above := picks[i-1]
		switch {
		case pick.TimeMs == above.TimeMs && pick.Vrms == above.Vrms:
			continue
		case pick.TimeMs == above.TimeMs:
			return nil, fmt.Errorf("%s%g ms has two velocities, %g and %g m/s; keep one, or give each its location by CDP or by inline and crossline",
				pick.where(), pick.TimeMs, above.Vrms, pick.Vrms)
		case pick.moment() <= above.moment() && v.dixError == nil:
			v.dixError = fmt.Errorf("%sthe rms velocity falls from %g m/s at %g ms to %g m/s at %g ms, too fast for any real interval velocity; "+
				"raise the later pick above %.0f m/s, or remove it if it follows a multiple",
				pick.where(), above.Vrms, above.TimeMs, pick.Vrms, pick.TimeMs, math.Ceil(math.Sqrt(above.moment()/pick.TimeMs)))
		}
		function := &(*line)[len(*line)-1]
		*function = append(*function, pick)
	}
	return v, nil
}

// where starts a message about a pick.
func (p VelocityPick) where() string {
	if p.Place == (Place{}) {
		return ""
	}
	return p.Place.String() + ": "
}

// moment is t·Vrms², the integral over time of the squared interval velocity.
func (p VelocityPick) moment() float64 { return p.TimeMs * p.Vrms * p.Vrms }

func (v *Velocities) along(p Place) int {
	if v.gridded {
		return p.Crossline
	}
	return p.CDP
}

// CheckDix names the first pair of picks between which no real interval velocity exists, or returns nil.
func (v *Velocities) CheckDix() error { return v.dixError }

// RMS returns the rms velocity in m/s at each time of an axis.
func (v *Velocities) RMS(place Place, axis Axis) []float64 {
	return v.blend(place, axis, func(f velocityFunction) func(float64) float64 {
		next := 0
		return func(timeMs float64) float64 {
			above, below, part := f.around(&next, timeMs)
			return above.Vrms + part*(below.Vrms-above.Vrms)
		}
	})
}

// Interval returns the interval velocity in m/s at each time of an axis, by Dix's (1955) formula
// v² = Δ(t·Vrms²)/Δt. It is that of a window of smoothMs about each time, and at least of one sample.
func (v *Velocities) Interval(place Place, axis Axis, smoothMs float64) ([]float64, error) {
	if v.dixError != nil {
		return nil, v.dixError
	}
	half := max(smoothMs, axis.IntervalMs) / 2
	return v.blend(place, axis, func(f velocityFunction) func(float64) float64 {
		var nextOfTop, nextOfBase int
		lastMs := f[len(f)-1].TimeMs
		return func(timeMs float64) float64 {
			top, base := timeMs-half, timeMs+half
			if timeMs <= lastMs { // the constant rms velocity below the picks must not slow the last layer
				base = min(base, lastMs)
			} else {
				top = max(top, min(lastMs, base-half))
			}
			return math.Sqrt((f.moment(&nextOfBase, base) - f.moment(&nextOfTop, top)) / (base - top))
		}
	}), nil
}

// around returns the picks on either side of a time, and how far it lies from the first to the second. The search
// goes on from next, so times must not fall from call to call.
func (f velocityFunction) around(next *int, timeMs float64) (above, below *VelocityPick, part float64) {
	for *next < len(f) && f[*next].TimeMs < timeMs {
		*next++
	}
	above, below = &f[max(*next-1, 0)], &f[min(*next, len(f)-1)]
	if above != below {
		part = (timeMs - above.TimeMs) / (below.TimeMs - above.TimeMs)
	}
	return above, below, part
}

// moment returns t·Vrms² of layers whose velocity is constant from pick to pick.
func (f velocityFunction) moment(next *int, timeMs float64) float64 {
	above, below, part := f.around(next, timeMs)
	if above == below {
		return timeMs * above.Vrms * above.Vrms
	}
	return above.moment() + part*(below.moment()-above.moment())
}

// blend samples the functions around a place, along the two nearest inlines, and weights them by nearness.
func (v *Velocities) blend(place Place, axis Axis, sampler func(velocityFunction) func(timeMs float64) float64) []float64 {
	values := make([]float64, axis.Samples)
	neighbours(len(v.lines), place.Inline, func(i int) int { return v.lines[i][0][0].Place.Inline }, func(i int, ofLine float64) {
		line := v.lines[i]
		neighbours(len(line), v.along(place), func(j int) int { return v.along(line[j][0].Place) }, func(j int, weight float64) {
			at := sampler(line[j])
			for t := range values {
				values[t] += ofLine * weight * at(axis.TimeMs(t))
			}
		})
	})
	return values
}

// neighbours calls use with the weights of linear interpolation among n rising positions.
func neighbours(n, wanted int, position func(i int) int, use func(i int, weight float64)) {
	i := sort.Search(n-1, func(i int) bool { return position(i) >= wanted })
	if i == 0 || position(i) <= wanted {
		use(i, 1)
		return
	}
	part := float64(wanted-position(i-1)) / float64(position(i)-position(i-1))
	use(i-1, 1-part)
	use(i, part)
}
