package statics

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// bins says which traces are stacked together.
type bins struct {
	of    []int // for each trace
	count int
}

// geometry ties the live traces to their stations and CMPs.
type geometry struct {
	sources   int
	places    []Station // about the survey's centre, with X along its long axis
	ends      [][2]int  // each trace's source and receiver
	members   [][]int   // each station's traces
	cmps      bins
	fold      []int       // of each CMP
	midpoints []Station   // of each CMP
	null      [][]float64 // orthonormal changes of the statics that only move the stack's structure
}

// newGeometry takes traces that are sorted by CMP.
func newGeometry(s Survey, live []Trace) *geometry {
	g := &geometry{sources: len(s.Sources), places: slices.Concat(s.Sources, s.Receivers)}
	g.members = make([][]int, len(g.places))
	for i, t := range live {
		if i == 0 || t.CMP != live[i-1].CMP {
			g.cmps.count++
			g.fold = append(g.fold, 0)
		}
		g.fold[g.cmps.count-1]++
		g.cmps.of, g.ends = append(g.cmps.of, g.cmps.count-1), append(g.ends, [2]int{t.Source, g.sources + t.Receiver})
		for _, k := range g.ends[i] {
			g.members[k] = append(g.members[k], i)
		}
	}
	alongLongAxis(g.places)
	g.midpoints = make([]Station, g.cmps.count)
	for i, c := range g.cmps.of {
		for _, k := range g.ends[i] {
			g.midpoints[c].X += g.places[k].X / float64(2*g.fold[c])
			g.midpoints[c].Y += g.places[k].Y / float64(2*g.fold[c])
		}
	}
	g.findNull()
	return g
}

// alongLongAxis centres places and turns them to their principal axes.
func alongLongAxis(places []Station) {
	var x0, y0, xx, xy, yy float64
	for _, p := range places {
		x0, y0 = x0+p.X/float64(len(places)), y0+p.Y/float64(len(places))
	}
	for _, p := range places {
		x, y := p.X-x0, p.Y-y0
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	for i, p := range places {
		x, y := p.X-x0, p.Y-y0
		places[i] = Station{x*cos + y*sin, y*cos - x*sin}
	}
}

// tied reports whether any trace of a station shares its CMP with another station's of the same kind.
func (g *geometry) tied(station int) bool {
	own := map[int]int{}
	for _, i := range g.members[station] {
		own[g.cmps.of[i]]++
	}
	for c, count := range own {
		if count < g.fold[c] {
			return true
		}
	}
	return false
}

// findNull lists a constant in the sources, a constant in the receivers, and a slope in both along each axis.
// Each of these delays the traces of a CMP alike.
func (g *geometry) findNull() {
	shapes := slices.Collect(slices.Chunk(make([]float64, 4*len(g.places)), len(g.places)))
	var length, width float64
	for _, m := range g.midpoints {
		length, width = max(length, math.Abs(m.X)), max(width, math.Abs(m.Y))
	}
	for k, at := range g.places {
		if g.tied(k) {
			shapes[min(1, k/g.sources)][k], shapes[2][k], shapes[3][k] = 1, at.X, at.Y
		}
	}
	if width <= 0.02*length { // a line, whose small wander is not a second dimension
		shapes = shapes[:3]
	}
	for _, shape := range shapes {
		before := floats.Norm(shape, 2)
		g.fixNull(shape)
		if norm := floats.Norm(shape, 2); norm > 1e-6*before {
			floats.Scale(1/norm, shape)
			g.null = append(g.null, shape)
		}
	}
}

// fixNull takes the null space out of a set of delays.
func (g *geometry) fixNull(delays []float64) {
	for _, shape := range g.null {
		floats.AddScaled(delays, -floats.Dot(delays, shape), shape)
	}
}

// fixNullBy takes out of all delays the part of the null space that best fits the stations where sound is 1, not 0.
func (g *geometry) fixNullBy(sound, delays []float64) {
	masked := make([]float64, len(delays))
	for range 100 { // Landweber's iteration for the least squares
		for _, shape := range g.null {
			floats.AddScaled(delays, -floats.Dot(floats.MulTo(masked, sound, delays), shape), shape)
		}
	}
}

// merged stacks together the CMPs in each square of a grid, which is moved by a share of its side along each axis.
func (g *geometry) merged(sideM, shareX, shareY float64) bins {
	cells, cellOf := map[[2]float64]int{}, make([]int, g.cmps.count)
	for c, m := range g.midpoints {
		cell := [2]float64{math.Floor(m.X/sideM + shareX), math.Floor(m.Y/sideM + shareY)}
		if _, seen := cells[cell]; !seen {
			cells[cell] = len(cells)
		}
		cellOf[c] = cells[cell]
	}
	b := bins{make([]int, len(g.ends)), len(cells)}
	for i, c := range g.cmps.of {
		b.of[i] = cellOf[c]
	}
	return b
}

// sideHolding returns the side of a square that holds about so many CMPs, in m, or 0 where there are too few.
func (g *geometry) sideHolding(cmps int) float64 {
	var side float64
	for _, m := range g.midpoints {
		side = max(side, math.Abs(m.X-g.midpoints[0].X), math.Abs(m.Y-g.midpoints[0].Y))
	}
	for ; side > 1e-3; side *= 0.9 {
		if g.merged(side, 0.5, 0.5).count*cmps >= g.cmps.count {
			return side
		}
	}
	return 0
}

// inOrder returns the stations from first up to end, sorted along the survey's long axis or across it. A station
// counts as lying at the mean of its midpoints, which puts a source among the receivers that record it.
func (g *geometry) inOrder(first, end int, across bool) []int {
	order, position := vec.Rows(first, end), make([]float64, end)
	for _, k := range order {
		for _, i := range g.members[k] {
			m := g.midpoints[g.cmps.of[i]]
			if across {
				m.X = m.Y
			}
			position[k] += m.X / float64(len(g.members[k]))
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(position[a], position[b]) })
	return order
}
