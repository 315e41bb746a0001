package qc

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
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
		if !p.Geographic && (p.X != 0 || p.Y != 0) {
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

const (
	foldMapCells  = 200  // along each side of a map, at most
	mostThinShare = 0.35 // of the gathers; the tapers at a line's ends hold fewer, unless it is only a few spreads long
)

// foldCount tallies the live traces in each gather, in memory that does not grow with their number.
type foldCount struct {
	*ground
	histogram   map[int]int
	traces      int
	least, most []float64           // in each column along a line
	cells       map[[2]int]foldCell // of a map
}

type foldCell struct{ x, y, traces, gathers float64 } // sums

func newFoldCount(g *ground) *foldCount {
	return &foldCount{ground: g, histogram: map[int]int{}, cells: map[[2]int]foldCell{}}
}

func (f *foldCount) add(i int, p gather.Place, live int) {
	f.histogram[live]++
	f.traces += live
	fold := float64(live)
	if !f.areal() {
		if column := i * f.line.columns() / f.gathers; column == len(f.least) {
			f.least, f.most = append(f.least, fold), append(f.most, fold)
		} else {
			f.least[column], f.most[column] = min(f.least[column], fold), max(f.most[column], fold)
		}
		return
	}
	x, y, xs, ys := p.X, p.Y, f.metre.x, f.metre.y
	if f.grid != nil && f.grid.holds(p) {
		x, y, xs, ys = float64(p.Crossline), float64(p.Inline), f.grid.axes[crosslines].axis().Range, f.grid.axes[inlines].axis().Range
	} else if f.grid != nil || p.Geographic || x == 0 && y == 0 {
		return
	}
	at := [2]int{cell(x, xs, foldMapCells), cell(y, ys, foldMapCells)}
	sum := f.cells[at]
	f.cells[at] = foldCell{sum.x + x, sum.y + y, sum.traces + fold, sum.gathers + 1}
}

// finding counts the gathers with under half the usual fold, which is that of the median live trace's gather.
func (f *foldCount) finding() page.Finding {
	folds := slices.Sorted(maps.Keys(f.histogram))
	var passed, usual, thin int
	for _, fold := range folds {
		if 2*passed < f.traces {
			usual, passed = fold, passed+fold*f.histogram[fold]
		}
	}
	for _, fold := range folds {
		if 2*fold < usual {
			thin += f.histogram[fold]
		}
	}
	finding := page.Finding{Code: "verdict.fold", Grade: page.Good, Question: "Is the fold even?", Answer: fmt.Sprintf("Yes: every %s has %s.", f.noun, counted(usual, "live trace"))}
	finding.Figures = page.Figures{"least": float64(folds[0]), "most": float64(folds[len(folds)-1]), "usual": float64(usual), "thin": float64(thin)}
	if len(folds) > 1 {
		finding.Answer = fmt.Sprintf("It runs from %d to %d, and is usually %d. Under half of that: %d of %s.",
			folds[0], folds[len(folds)-1], usual, thin, counted(f.gathers, f.noun))
	}
	if float64(thin) > mostThinShare*float64(f.gathers) || folds[0] == 0 {
		finding.Grade = page.Check
		finding.Advice = "Expect noisier stacks and wider error bars where it is low. If the pattern is not the survey's, check the geometry, or give ‹group by›."
	}
	return finding
}

func (f *foldCount) panel() page.Panel {
	const label = "Live traces"
	if !f.areal() {
		var edges []float64
		for column := range len(f.least) + 1 {
			edges = append(edges, f.line.x(0)+f.line.step*(float64(column*f.gathers)/float64(len(f.least))-0.5))
		}
		return page.Panel{SVG: figure.SVG(fullWidth, 220, figure.Plot{
			X: f.line.axis, Y: figure.Axis{Label: label, Range: figure.Between(0, 1.08*slices.Max(f.most))}, Layers: f.profile(edges),
		})}
	}
	dots := figure.Dots{Scale: figure.Scale{Label: label, Colours: figure.Viridis, Range: figure.Between(0)}}
	for _, at := range slices.SortedFunc(maps.Keys(f.cells), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
		c := f.cells[at]
		dots.Add(c.x/c.gathers, c.y/c.gathers, c.traces/c.gathers)
	}
	plot := mapPlot(dots)
	if f.grid != nil {
		plot.X.Label, plot.Y.Label = byCrossline.name, byInline.name
	}
	return page.Panel{SVG: figure.SVG(fullWidth, 520, plot)}
}

// profile draws the fold as steps, or as its least and greatest where a column holds several gathers.
func (f *foldCount) profile(edges []float64) []figure.Layer {
	if 2*f.gathers <= mostColumns {
		x, y := figure.Steps(edges, f.most)
		return []figure.Layer{figure.Histogram(figure.Pen{Colour: figure.PaleBlue}, edges, f.most), figure.Curve{Pen: plainPen, X: x, Y: y}}
	}
	x := make([]float64, len(f.most))
	for i := range x {
		x[i] = (edges[i] + edges[i+1]) / 2
	}
	return []figure.Layer{
		figure.Area{Name: "Most among neighbours", Colour: figure.PaleBlue, X: x, Low: make([]float64, len(x)), High: f.most},
		figure.Curve{Name: "Least", Colour: figure.Blue, X: x, Y: f.least},
	}
}

func mapPlot(dots figure.Dots) figure.Plot {
	whole := strconv.Itoa // a northing has more digits than a plain tick shows
	x, y := figure.Axis{Label: "x [m]", Name: whole}, figure.Axis{Label: "y [m]", Name: whole}
	if span := figure.Between(dots.Y...); max(span.Max, -span.Min) >= 1e5 { // too wide for the margin
		origin := 1000 * math.Floor(span.Min/1000)
		y = figure.Axis{Label: fmt.Sprintf("y less %.0f [m]", origin)}
		dots.Y = slices.Clone(dots.Y)
		floats.AddConst(-origin, dots.Y)
	}
	return figure.Plot{X: x, Y: y, Bar: &dots.Scale, Layers: []figure.Layer{dots}}
}
