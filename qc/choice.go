package qc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
)

// The limits on the lines of a 3-D result. docs/qc.md lists them for users.
const (
	usualLines     = 4 // in each direction, unless more are asked for
	mostWellLines  = 3 // of those, through wells
	mostAskedLines = 8 // in each direction
	gridColumns    = 600
	nearLines      = 5 // the distance, in lines, from which a well is projected onto a section
)

// chooseLines returns the lines that get sections, and the grid if they are those of a 3-D survey.
func (r *result) chooseLines(asked [2][]int) ([]line, *grid, error) {
	if g := findGrid(r.locations); g != nil {
		lines, err := r.gridLines(g, asked)
		return lines, g, err
	}
	if len(asked[inlines])+len(asked[crosslines]) > 0 {
		return nil, nil, fmt.Errorf("%s: its %ss cover no grid of inlines and crosslines, so there is no line to choose; leave out ‹inline› and ‹crossline›",
			r.path, r.Noun)
	}
	return []line{r.Line(r)}, nil, nil
}

// gridLines returns the lines that were asked for, then some through wells, and then some that fill the gaps.
func (r *result) gridLines(g *grid, asked [2][]int) ([]line, error) {
	var names []lineName
	var count [2]int
	add := func(n lineName, most int) {
		if count[n.direction] < most && !slices.Contains(names, n) {
			names = append(names, n)
			count[n.direction]++
		}
	}
	for d, numbers := range asked {
		if len(numbers) > mostAskedLines {
			return nil, fmt.Errorf("%s: a report has room for %d %ss, not %d; ask for the rest in another",
				r.path, mostAskedLines, strings.ToLower(g.axes[d].name), len(numbers))
		}
		for _, number := range numbers {
			add(lineName{d, number}, mostAskedLines)
		}
	}
	wells := slices.DeleteFunc(slices.Clone(r.wells), func(w well) bool { return !w.onGrid() })
	for _, w := range drawn(wells) {
		for d, a := range g.axes {
			add(lineName{d, a.of(w.at)}, mostWellLines)
		}
	}
	for range usualLines {
		for d := range g.axes {
			add(g.farthest(d, names), usualLines)
		}
	}
	slices.SortStableFunc(names[min(1, len(names)):], func(a, b lineName) int { // the first is the one on show at the start
		return cmp.Or(a.direction-b.direction, a.number-b.number)
	})
	lines := g.lines(names, gridColumns)
	for i, n := range names {
		if a := g.axes[n.direction]; lines[i].Count == 0 {
			kind := strings.ToLower(a.name)
			return nil, fmt.Errorf("%s: has no gather on %s %d; its %ss run from %d to %d in steps of %d, so choose one of those",
				r.path, kind, n.number, kind, a.first, a.last, a.step)
		}
		g.markWells(&lines[i], n, wells)
	}
	return lines, nil
}

// markWells marks the wells on a line, and those near it with their distance in line numbers.
func (g *grid) markWells(l *line, n lineName, wells []well) {
	own, along := g.axes[n.direction], g.axes[1-n.direction]
	var through []string
	var near figure.Marks
	for _, w := range wells {
		mark := figure.Mark{X: float64(along.of(w.at)), Label: w.name}
		switch off := own.of(w.at) - n.number; {
		case off == 0:
			l.wells, through = append(l.wells, mark), append(through, w.name)
			l.Traces[along.cell(w.at, gridColumns)] = w.trace
		case max(off, -off) <= nearLines*own.step:
			mark.Label = fmt.Sprintf("%.12s (%+d)", w.name, off)
			near = append(near, mark)
		}
	}
	if len(l.wells)+len(near) <= figure.MostRuled { // or they would crowd out the wells on the line
		l.wells = append(l.wells, near...)
	}
	slices.SortStableFunc(l.wells, func(a, b figure.Mark) int { return cmp.Compare(a.X, b.X) })
	if through != nil {
		l.Note = "through " + firstFew(through)
	}
}
