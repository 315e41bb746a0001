package qc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
)

// ground is where the gathers of a file of traces lie.
type ground struct {
	noun     string // for a gather
	gathers  int
	metre    footprint
	grid     *grid       // of a 3-D survey with inline and crossline numbers, and otherwise nil
	line     line        // the gathers that a section shows
	columnOf map[int]int // each of those
}

func (g *ground) areal() bool { return g.grid != nil || g.metre.areal() }

// blankSection returns the columns of a section, all of them missing.
func (g *ground) blankSection(a gather.Axis) [][]float64 {
	return slices.Repeat([][]float64{missing(min(a.Samples, pictureRows))}, g.line.columns())
}

// surveyGround finds the extent of a file's gathers, and the line to show: all of them, or the middle inline in 3-D.
func surveyGround(ctx context.Context, s *survey.Survey, o TraceOptions) (g *ground, err error) {
	walk := func(visit func(int, gather.Place)) {
		err = cmp.Or(err, s.Places(func(i int, p gather.Place) bool {
			visit(i, p)
			return ctx.Err() == nil
		}), ctx.Err())
	}
	g = &ground{noun: "gather", gathers: s.Len(), columnOf: map[int]int{}}
	walk(func(_ int, p gather.Place) {
		if p.X != 0 || p.Y != 0 {
			g.metre.add(p.X, p.Y)
		}
	})
	if o.byShot(s) {
		g.noun, g.line = "shot", inOrder(s.Len(), "Shot, counted from the first")
	} else if g.grid = findGrid(walk); g.grid != nil {
		g.line = g.grid.lines([]lineName{g.grid.farthest(inlines, nil)}, mostColumns)[0]
	} else {
		g.line = wholeLine(walk, s.Len())
	}
	for column, trace := range g.line.Traces {
		g.columnOf[trace] = column
	}
	return g, err
}

// footprint measures how points lie on the ground.
type footprint struct {
	x, y                        figure.Range
	n, meanX, meanY, xx, xy, yy float64 // sums of products about the means, by Welford's update
}

func (f *footprint) add(x, y float64) {
	f.x.Take(x)
	f.y.Take(y)
	f.n++
	dx, dy := x-f.meanX, y-f.meanY
	f.meanX, f.meanY = f.meanX+dx/f.n, f.meanY+dy/f.n
	f.xx, f.xy, f.yy = f.xx+dx*(x-f.meanX), f.xy+dx*(y-f.meanY), f.yy+dy*(y-f.meanY)
}

// stds returns the standard deviations along and across the longest direction.
func (f *footprint) stds() (along, across float64) {
	mean, half := (f.xx+f.yy)/2, math.Hypot((f.xx-f.yy)/2, f.xy)
	return math.Sqrt((mean + half) / f.n), math.Sqrt(max(mean-half, 0) / f.n)
}

// areal says whether the points call for a map: they are a tenth as wide as they are long, or more.
func (f *footprint) areal() bool {
	along, across := f.stds()
	return across > along/10
}
