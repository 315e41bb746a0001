package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
)

// line is gathers drawn across a figure, in at most mostColumns columns.
type line struct {
	name, note string // of a line of a 3-D survey
	count      int    // of its gathers
	traces     []int  // the one that each column shows, or noTrace
	axis       figure.Axis
	wells      figure.Marks

	start, step float64 // where the line is the whole file, trace i stands at start + i*step on the axis
	across      bool    // where it is of a 3-D survey, it runs across the map and not down it
	onMap       float64 // at this share of the way from the top or the left
}

// noTrace stands in a hole of a survey.
const noTrace = -1

func noTraces(n int) []int { return slices.Repeat([]int{noTrace}, n) }

func (l line) columns() int { return len(l.traces) }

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
	l := line{count: count, traces: make([]int, min(count, mostColumns)), start: 1, step: 1}
	for column := range l.traces {
		l.traces[column] = (2*column + 1) * count / (2 * l.columns())
	}
	l.axis = figure.Axis{Label: label, Name: strconv.Itoa, Range: figure.Between(0.5, float64(count)+0.5)}
	return l
}

// wholeLine returns all of a file's gathers in order, labelled by whichever of their numbers tells them apart.
func wholeLine(walk locationWalk, count int) line {
	l := inOrder(count, "Gather, in the order of the file")
	var locations []gather.Place // of the columns
	walk(func(trace int, at gather.Place) {
		if len(locations) < l.columns() && trace == l.traces[len(locations)] {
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
	step := float64(n.of(locations[last])-n.of(locations[0])) / float64(l.traces[last]-l.traces[0])
	start := float64(n.of(locations[0])) - step*float64(l.traces[0])
	for column, p := range locations {
		if math.Abs(start+step*float64(l.traces[column])-float64(n.of(p))) > 1e-3 {
			l.labelPicks(n.name, func(column int) string { return strconv.Itoa(n.of(locations[column])) })
			return
		}
	}
	l.start, l.step, l.axis.Label, l.axis.Reversed = start, step, n.name, step < 0
	l.axis.Range = figure.Between(l.x(0)-step/2, l.x(l.count-1)+step/2)
}

// labelPicks ticks a few of the columns, each with the name of its own trace.
func (l *line) labelPicks(label string, name func(column int) string) {
	names, ticks := map[int]string{}, min(l.columns(), 5)
	for k := range ticks {
		column := (2*k + 1) * l.columns() / (2 * ticks)
		x := l.x(l.traces[column])
		l.axis.Ticks, names[int(x)] = append(l.axis.Ticks, x), name(column)
	}
	l.axis.Label, l.axis.Name = label, func(x int) string { return names[x] }
}

// fileLine returns all of a result's traces in order, with its wells.
func (r *result) fileLine() line { return wholeLine(r.locations, r.file.Len()).withWells(r.wells) }

// withWells marks the wells on a whole line, and has each well's column show the trace at the well.
func (l line) withWells(wells []well) line {
	l.traces = slices.Clone(l.traces)
	for _, w := range slices.SortedStableFunc(slices.Values(wells), func(a, b well) int { return cmp.Compare(a.trace, b.trace) }) {
		if w.trace != noTrace {
			l.wells = append(l.wells, figure.Mark{X: l.x(w.trace), Label: w.name})
			l.traces[(2*w.trace+1)*l.columns()/(2*l.count)] = w.trace
		}
	}
	return l
}
