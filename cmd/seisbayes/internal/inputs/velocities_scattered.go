package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

// scattered is velocity functions at any points of the map.
type scattered struct {
	functions map[r2.Vec]*velocityFunction
	tree      *kdtree.Tree
	along     r2.Vec // a unit vector, along the line where the functions lie on one
	dixError  error
}

type velocityFunction struct{ timesMs, vrms []float64 }

func newScattered(picks []gather.VelocityPick) (*scattered, error) {
	s, picksAt := &scattered{functions: map[r2.Vec]*velocityFunction{}}, map[r2.Vec][]gather.VelocityPick{}
	var points kdtree.Points
	for _, pick := range picks {
		at := r2.Vec{X: pick.Place.X, Y: pick.Place.Y}
		if picksAt[at] == nil {
			points = append(points, kdtree.Point{at.X, at.Y})
		}
		picksAt[at] = append(picksAt[at], gather.VelocityPick{TimeMs: pick.TimeMs, Vrms: pick.Vrms})
	}
	for _, point := range points {
		at := r2.Vec{X: point[0], Y: point[1]}
		field, err := gather.NewVelocities(picksAt[at])
		if err != nil {
			return nil, fmt.Errorf("x %.10g, y %.10g: %w", at.X, at.Y, err)
		}
		if err := field.CheckDix(); err != nil && s.dixError == nil {
			s.dixError = fmt.Errorf("x %.10g, y %.10g: %w", at.X, at.Y, err)
		}
		f := &velocityFunction{}
		for _, pick := range slices.Compact(slices.SortedFunc(slices.Values(picksAt[at]), func(a, b gather.VelocityPick) int { return cmp.Compare(a.TimeMs, b.TimeMs) })) {
			f.timesMs, f.vrms = append(f.timesMs, pick.TimeMs), append(f.vrms, pick.Vrms)
		}
		s.functions[at] = f
		if span := r2.Sub(at, r2.Vec{X: points[0][0], Y: points[0][1]}); r2.Norm(span) > r2.Norm(s.along) {
			s.along = span
		}
	}
	s.along, s.tree = r2.Unit(s.along), kdtree.New(points, false)
	return s, nil
}

// neighbour is a function's place from the point where velocities are wanted, and its share in them.
type neighbour struct {
	at, from r2.Vec
	weight   float64
}

// neighbours gives Laplace's natural-neighbour weights (Belikov and others, 1997): the length of the side that the point's
// Voronoi cell shares with each function's, over the distance to that function. They reproduce a linear trend, and along
// a line they are those of linear interpolation.
func (s *scattered) neighbours(point r2.Vec) (near []neighbour) {
	const most = 16
	nearest, reach := kdtree.NewNKeeper(most), 0.0
	s.tree.NearestSet(nearest, kdtree.Point{point.X, point.Y})
	for _, found := range nearest.Heap {
		if p, is := found.Comparable.(kdtree.Point); is {
			reach = max(reach, math.Sqrt(found.Dist))
			near = append(near, neighbour{at: r2.Vec{X: p[0], Y: p[1]}, from: r2.Vec{X: p[0] - point.X, Y: p[1] - point.Y}})
		}
	}
	// The tree is built with random pivots. Leaving out the farthest, which may tie, and sorting keep that out of the result.
	if len(s.functions) > most {
		near = slices.DeleteFunc(near, func(n neighbour) bool { return r2.Norm(n.from) >= reach*(1-1e-9) })
	}
	slices.SortFunc(near, func(a, b neighbour) int {
		return cmp.Or(cmp.Compare(r2.Norm(a.from), r2.Norm(b.from)), cmp.Compare(a.at.X, b.at.X), cmp.Compare(a.at.Y, b.at.Y))
	})
	if len(near) == 0 {
		p := nearest.Heap[0].Comparable.(kdtree.Point)
		return []neighbour{{at: r2.Vec{X: p[0], Y: p[1]}, weight: 1}}
	}
	total, across := 0.0, r2.Vec{X: -s.along.Y, Y: s.along.X}
	for i, n := range near {
		// The side lies on the line middle + u·way, which the other bisectors and a square of the reach cut short.
		middle, way := r2.Scale(0.5, n.from), r2.Unit(r2.Vec{X: -n.from.Y, Y: n.from.X})
		low, high := math.Inf(-1), math.Inf(1)
		within := func(normal r2.Vec, limit float64) {
			slope, room := r2.Dot(way, normal), limit-r2.Dot(middle, normal)
			if slope > 0 {
				high = min(high, room/slope)
			} else if slope < 0 {
				low = max(low, room/slope)
			} else if room < 0 {
				high = low
			}
		}
		for _, normal := range []r2.Vec{s.along, across, r2.Scale(-1, s.along), r2.Scale(-1, across)} {
			within(normal, reach)
		}
		for j, other := range near {
			if j != i {
				within(other.from, r2.Norm2(other.from)/2)
			}
		}
		if high > low {
			near[i].weight = (high - low) / r2.Norm(n.from)
			total += near[i].weight
		}
	}
	const samePlaceM = 1e-3
	if r2.Norm(near[0].from) < samePlaceM || !(total > 0) || math.IsInf(total, 0) {
		return []neighbour{{at: near[0].at, weight: 1}}
	}
	for i := range near {
		near[i].weight /= total
	}
	return slices.DeleteFunc(near, func(n neighbour) bool { return n.weight < 1e-9 })
}

// at blends the functions around a place, at each time at which one of them has a pick.
func (s *scattered) at(place gather.Place) *gather.Velocities {
	near := s.neighbours(r2.Vec{X: place.X, Y: place.Y})
	var timesMs []float64
	for _, n := range near {
		timesMs = append(timesMs, s.functions[n.at].timesMs...)
	}
	slices.Sort(timesMs)
	var picks []gather.VelocityPick
	moment := -1.0
	for _, timeMs := range slices.Compact(timesMs) {
		vrms := 0.0
		for _, n := range near {
			vrms += n.weight * dsp.Linear(s.functions[n.at].timesMs, s.functions[n.at].vrms, timeMs)
		}
		// Functions that each obey Dix's formula must give a blend that does.
		if timeMs*vrms*vrms > moment || s.dixError != nil {
			picks, moment = append(picks, gather.VelocityPick{TimeMs: timeMs, Vrms: vrms}), timeMs*vrms*vrms
		}
	}
	field, _ := gather.NewVelocities(picks) // the times are distinct, and each velocity is a mean of good ones
	return field
}
