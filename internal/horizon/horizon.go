// Package horizon reads interpreted horizons, and gives their time at any location.
package horizon

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// Horizon is a surface of two-way times. It is safe for many goroutines.
type Horizon struct {
	Notices notice.List // what was guessed

	path      string
	key       key
	tree      *kdtree.Tree
	timesMs   map[[2]float64]float64
	low, high [2]float64 // the corners of the picks
}

// key is a way to say where a pick lies.
type key struct {
	name    string
	columns []table.Column
	at      func(gather.Place) [2]float64
	slack   float64 // how far beyond the picks a place is still on the horizon
}

var (
	byLine = key{"inline and crossline", []table.Column{table.Inline, table.Crossline}, func(p gather.Place) [2]float64 { return [2]float64{float64(p.Inline), float64(p.Crossline)} }, 5}
	byCDP  = key{"CDP", []table.Column{table.CDP}, func(p gather.Place) [2]float64 { return [2]float64{float64(p.CDP)} }, 5}
	byMap  = key{"x and y", []table.Column{table.X, table.Y}, func(p gather.Place) [2]float64 { return [2]float64{p.X, p.Y} }, 125}
)

// Read reads a table of times by inline and crossline, by CDP, or by x and y. Where it has several of these, or has no
// header to say which, it takes the first that covers most of the given places. With no header the time comes last.
func Read(path string, places []gather.Place) (*Horizon, error) {
	t, err := table.Read(path)
	if err != nil {
		return nil, err
	}
	timesMs, err := t.Numbers(table.Time.WithGaps().At(len(t.Headings)))
	if err != nil {
		return nil, err
	}
	var missed error
	for _, k := range []key{byLine, byCDP, byMap} {
		h, err := read(t, k, timesMs)
		if err != nil {
			return nil, err
		}
		if h == nil {
			continue
		}
		covered := len(slices.DeleteFunc(slices.Clone(places), func(p gather.Place) bool { return !h.covers(p) }))
		if 2*covered >= len(places) {
			if covered < len(places) {
				h.guess("horizon.misses", "its picks miss about {missed_percent:.0f}% of the gathers, where the nearest are held", 100-100*float64(covered)/float64(len(places)))
			}
			if !t.HasHeader() {
				h.guess("horizon.no-header", "has no header, and is taken as {columns}, then time, which fits the survey", k.name)
			}
			return h, nil
		}
		n, first, last := len(k.columns), k.at(places[0]), k.at(places[len(places)-1])
		missed = cmp.Or(missed, fmt.Errorf("%s: misses the line: its picks run over %s %.10g to %.10g, and the gathers from %.10g to %.10g; "+
			"give a horizon that covers them, or invert only the part that it covers", path, k.name, h.low[:n], h.high[:n], first[:n], last[:n]))
	}
	return nil, cmp.Or(missed, fmt.Errorf("%s: has no picks with a location; give columns inline,crossline,time_ms or cdp,time_ms or x,y,time_ms", path))
}

func (h *Horizon) guess(code notice.Code, wording string, values ...any) {
	h.Notices.Add(notice.Guess(code, wording, values...).About(h.path))
}

// read returns the picks by one key, or nil where the table has none.
func read(t *table.Table, k key, timesMs []float64) (*Horizon, error) {
	const nullMs = 1e5 // workstations write 1e30 and the like where there is no pick
	if !t.HasHeader() && (len(t.Headings) == 2) != (len(k.columns) == 1) {
		return nil, nil
	}
	coordinates := make([][2]float64, t.Len())
	for axis, column := range k.columns {
		values, err := t.Numbers(column.OrAbsent().WithGaps().At(axis + 1))
		if values == nil {
			return nil, err
		}
		for row, value := range values {
			coordinates[row][axis] = value
		}
	}
	h := &Horizon{Notices: slices.Clone(t.Notices), path: t.Path, key: k, timesMs: map[[2]float64]float64{}}
	var points kdtree.Points
	downward := true
	for row, at := range coordinates {
		if !(math.Abs(timesMs[row]) < nullMs) || math.IsNaN(at[0]+at[1]) {
			continue
		}
		if earlier, again := h.timesMs[at]; again && earlier != timesMs[row] {
			return nil, t.Errorf(row, "is a second time at %s %.10g; keep one horizon in each file", k.name, at[:len(k.columns)])
		} else if again {
			continue
		}
		h.timesMs[at], points, downward = timesMs[row], append(points, at[:]), downward && timesMs[row] < 0
	}
	if points == nil {
		return nil, nil
	}
	if downward {
		h.guess("horizon.negative", "its times are all negative, as Petrel writes them, so their sign is changed")
		for at := range h.timesMs {
			h.timesMs[at] *= -1
		}
	}
	corners := points.Bounds()
	h.low, h.high = [2]float64(corners.Min.(kdtree.Point)), [2]float64(corners.Max.(kdtree.Point))
	h.tree = kdtree.New(points, false)
	return h, nil
}

func (h *Horizon) covers(place gather.Place) bool {
	at := h.key.at(place)
	for axis, value := range at {
		if value < h.low[axis]-h.key.slack || value > h.high[axis]+h.key.slack {
			return false
		}
	}
	return true
}

// TimeMs returns the pick at a place, or else a plane through the nearest picks, weighted by the inverse fourth power of
// distance and kept within their range.
func (h *Horizon) TimeMs(place gather.Place) float64 {
	const neighbours = 8
	at := h.key.at(place)
	if timeMs, picked := h.timesMs[at]; picked {
		return timeMs
	}
	// The tree's shape is random, so which of several equally distant picks it finds is too. All of them are taken.
	nearest := kdtree.NewNKeeper(neighbours)
	h.tree.NearestSet(nearest, kdtree.Point(at[:]))
	within := kdtree.NewDistKeeper(nearest.Heap[nearest.Len()-1].Dist * (1 + 1e-9))
	h.tree.NearestSet(within, kdtree.Point(at[:]))
	slices.SortFunc(within.Heap, func(a, b kdtree.ComparableDist) int {
		return slices.Compare(a.Comparable.(kdtree.Point), b.Comparable.(kdtree.Point))
	})
	var xs, ys, times, weights []float64
	for _, pick := range within.Heap {
		point := [2]float64(pick.Comparable.(kdtree.Point))
		xs, ys = append(xs, point[0]-at[0]), append(ys, point[1]-at[1])
		times, weights = append(times, h.timesMs[point]), append(weights, 1/(pick.Dist*pick.Dist))
	}
	floats.Scale(1/vec.Sum(weights), weights)
	x, y, t := floats.Dot(weights, xs), floats.Dot(weights, ys), floats.Dot(weights, times)
	var xx, xy, yy, xt, yt float64
	for i, w := range weights {
		dx, dy, dt := xs[i]-x, ys[i]-y, times[i]-t
		xx, xy, yy, xt, yt = xx+w*dx*dx, xy+w*dx*dy, yy+w*dy*dy, xt+w*dx*dt, yt+w*dy*dt
	}
	ridge := 1e-4*(xx+yy) + 1e-12 // picks along one line give no dip across it
	xx, yy = xx+ridge, yy+ridge
	t -= (x*(yy*xt-xy*yt) + y*(xx*yt-xy*xt)) / (xx*yy - xy*xy)
	return min(max(t, floats.Min(times)), floats.Max(times))
}
