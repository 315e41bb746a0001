package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// line is gathers drawn across a figure, in at most mostColumns columns.
type line struct {
	page.Line   // in which a hole is noTrace, and only a line of a 3-D survey has a name and lies on a map
	axis        figure.Axis
	wells       figure.Marks
	start, step float64 // where the line is the whole file, trace i stands at start + i*step on the axis
}

// noTrace stands in a hole of a survey.
const noTrace = -1

func noTraces(n int) []int { return slices.Repeat([]int{noTrace}, n) }

func (l line) columns() int { return len(l.Traces) }

func (l line) x(trace int) float64 { return l.start + float64(trace)*l.step }

// middles returns the middle of each column on the axis.
func (l line) middles() []float64 {
	left, right := l.axis.Range.Min, l.axis.Range.Max
	if l.axis.Reversed {
		left, right = right, left
	}
	x := make([]float64, l.columns())
	for column := range x {
		x[column] = left + (right-left)*(float64(column)+0.5)/float64(len(x))
	}
	return x
}

// numbering is a way to number the locations along a line.
type numbering struct {
	name string
	of   func(gather.Place) int
}

var (
	byCDP       = numbering{"CDP", func(p gather.Place) int { return p.CDP }}
	byInline    = numbering{"Inline", func(p gather.Place) int { return p.Inline }}
	byCrossline = numbering{"Crossline", func(p gather.Place) int { return p.Crossline }}
)

// locationWalk visits the location of every gather of a result or of a file of traces, in order. It ends early on a
// failure, which whoever made it keeps.
type locationWalk func(visit func(trace int, at gather.Place))

// inOrder returns count gathers side by side, counted from 1. A column shows the middle one of those that it spans.
func inOrder(count int, label string) line {
	axis := figure.Axis{Label: label, Name: strconv.Itoa, Range: figure.Between(0.5, float64(count)+0.5)}
	return line{Count: count, Traces: midway(count, mostColumns), axis: axis, start: 1, step: 1}
}

// wholeLine returns all of a file's gathers in order, labelled by whichever of their numbers tells them apart.
func wholeLine(walk locationWalk, count int) line {
	l := inOrder(count, "Gather, in the order of the file")
	var locations []gather.Place // of the columns
	walk(func(trace int, at gather.Place) {
		if len(locations) < l.columns() && trace == l.Traces[len(locations)] {
			locations = append(locations, at)
		}
	})
	varies := func(n numbering) bool {
		return slices.ContainsFunc(locations, func(p gather.Place) bool { return n.of(p) != n.of(locations[0]) })
	}
	switch inline, crossline := varies(byInline), varies(byCrossline); {
	case len(locations) < l.columns(): // the walk failed
	case inline && crossline:
		l.labelPicks("Inline/crossline", func(column int) string {
			return fmt.Sprintf("%d/%d", locations[column].Inline, locations[column].Crossline)
		})
	case inline:
		l.number(byInline, locations)
	case crossline:
		l.number(byCrossline, locations)
	case varies(byCDP):
		l.number(byCDP, locations)
	}
	return l
}

// number puts the line on a true scale of n where n steps evenly, and otherwise labels single traces with it.
func (l *line) number(n numbering, locations []gather.Place) {
	last := len(locations) - 1
	step := float64(n.of(locations[last])-n.of(locations[0])) / float64(l.Traces[last]-l.Traces[0])
	start := float64(n.of(locations[0])) - step*float64(l.Traces[0])
	for column, p := range locations {
		if math.Abs(start+step*float64(l.Traces[column])-float64(n.of(p))) > 1e-3 {
			l.labelPicks(n.name, func(column int) string { return strconv.Itoa(n.of(locations[column])) })
			return
		}
	}
	l.start, l.step, l.axis.Label, l.axis.Reversed = start, step, n.name, step < 0
	l.axis.Range = figure.Between(l.x(0)-step/2, l.x(l.Count-1)+step/2)
}

// labelPicks ticks a few of the columns, each with the name of its own trace.
func (l *line) labelPicks(label string, name func(column int) string) {
	names := map[int]string{}
	for _, column := range midway(l.columns(), 5) {
		x := l.x(l.Traces[column])
		l.axis.Ticks, names[int(x)] = append(l.axis.Ticks, x), name(column)
	}
	l.axis.Label, l.axis.Name = label, func(x int) string { return names[x] }
}

// fileLine returns all of a result's traces in order, with its wells.
func (r *result) fileLine() line { return wholeLine(r.locations, r.file.Len()).withWells(r.wells) }

// withWells marks the wells on a whole line, and has each well's column show the trace at the well.
func (l line) withWells(wells []well) line {
	for _, w := range slices.SortedStableFunc(slices.Values(wells), func(a, b well) int { return cmp.Compare(a.trace, b.trace) }) {
		if w.trace != noTrace {
			l.wells = append(l.wells, figure.Mark{X: l.x(w.trace), Label: w.name})
			l.Traces[(2*w.trace+1)*l.columns()/(2*l.Count)] = w.trace
		}
	}
	return l
}

// indicesWhere returns the indices below n that pass a test.
func indicesWhere(n int, test func(i int) bool) []int {
	return slices.DeleteFunc(evenly(n, n), func(i int) bool { return !test(i) })
}

// evenly returns up to most of the indices below n, evenly spread, with the first and the last.
func evenly(n, most int) []int {
	indices := make([]int, min(n, most))
	for k := 1; k < len(indices); k++ {
		indices[k] = k * (n - 1) / (len(indices) - 1)
	}
	return indices
}

// midway returns the middle index of each of up to most equal parts of the indices below n.
func midway(n, most int) []int {
	indices := make([]int, min(n, most))
	for k := range indices {
		indices[k] = (2*k + 1) * n / (2 * len(indices))
	}
	return indices
}
