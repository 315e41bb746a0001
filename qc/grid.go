package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// mapCells bounds the cells along each side of the map of a 3-D survey.
const mapCells = 160

// gridAxis is the numbers that the inlines or the crosslines take: first, first + step, and so on to last.
type gridAxis struct {
	numbering
	first, last, step int
	seen              bool
}

func (a *gridAxis) take(number int) {
	if !a.seen {
		a.first, a.last, a.seen = number, number, true
	}
	for gap := max(number-a.first, a.first-number); gap != 0; { // Euclid's greatest common divisor
		a.step, gap = gap, a.step%gap
	}
	a.first, a.last = min(a.first, number), max(a.last, number)
}

// cells returns the number of parts into which the axis is cut, where there is room for most.
func (a gridAxis) cells(most int) int { return min((a.last-a.first)/a.step+1, most) }

// share returns how far along the axis a number lies, from 0 to 1.
func (a gridAxis) share(number int) float64 {
	return (float64(number-a.first) + float64(a.step)/2) / float64(a.last-a.first+a.step)
}

func (a gridAxis) cell(p gather.Place, most int) int {
	return int(a.share(a.of(p)) * float64(a.cells(most)))
}

func (a gridAxis) axis() figure.Axis {
	half := float64(a.step) / 2
	return figure.Axis{Label: a.name, Name: strconv.Itoa, Range: figure.Between(float64(a.first)-half, float64(a.last)+half)}
}

// The two directions of a grid's lines.
const inlines, crosslines = 0, 1

// grid is the outline of a 3-D survey, whose gathers may come in any order. Its memory does not grow with their number.
type grid struct {
	axes    [2]gridAxis
	traces  []int    // one in each cell of the map, or noTrace; the crossline runs fastest
	numbers [2][]int // in each direction, rising: a line that exists in each row of cells that has any
	walk    locationWalk
}

// findGrid returns nil for gathers that lie along a line, however crooked, or that have no inline and crossline numbers.
func findGrid(walk locationWalk) *grid {
	g := &grid{axes: [2]gridAxis{{numbering: byInline}, {numbering: byCrossline}}, walk: walk}
	walk(func(_ int, p gather.Place) {
		if p.Inline != 0 || p.Crossline != 0 { // a dead trace's blank header must not stretch the map
			g.axes[inlines].take(p.Inline)
			g.axes[crosslines].take(p.Crossline)
		}
	})
	if g.axes[inlines].step == 0 || g.axes[crosslines].step == 0 {
		return nil
	}
	g.traces = noTraces(g.axes[inlines].cells(mapCells) * g.axes[crosslines].cells(mapCells))
	walk(func(trace int, p gather.Place) {
		if g.holds(p) && g.traces[g.cell(p)] == noTrace {
			g.traces[g.cell(p)] = trace
			for d, a := range g.axes {
				g.numbers[d] = append(g.numbers[d], a.of(p))
			}
		}
	})
	for d, a := range g.axes {
		slices.Sort(g.numbers[d])
		g.numbers[d] = slices.CompactFunc(g.numbers[d], func(m, n int) bool {
			return a.cell(gather.Place{Inline: m, Crossline: m}, mapCells) == a.cell(gather.Place{Inline: n, Crossline: n}, mapCells)
		})
	}
	if !g.coversAnArea() {
		return nil
	}
	return g
}

func (g *grid) holds(p gather.Place) bool {
	i, x := &g.axes[inlines], &g.axes[crosslines]
	return i.first <= p.Inline && p.Inline <= i.last && x.first <= p.Crossline && p.Crossline <= x.last
}

// cell returns the index of a location's cell on the map.
func (g *grid) cell(p gather.Place) int {
	return g.axes[inlines].cell(p, mapCells)*g.axes[crosslines].cells(mapCells) + g.axes[crosslines].cell(p, mapCells)
}

// coversAnArea says whether a fifth of the cells with gathers are the corner of a block of four such. Along a line, few are.
func (g *grid) coversAnArea() bool {
	rows, columns := g.numbers[inlines], g.numbers[crosslines]
	has := func(i, k int) bool {
		return i < len(rows) && k < len(columns) && g.traces[g.cell(gather.Place{Inline: rows[i], Crossline: columns[k]})] != noTrace
	}
	var cells, blocks int
	for i := range rows {
		for k := range columns {
			if has(i, k) {
				cells++
				if has(i+1, k) && has(i, k+1) && has(i+1, k+1) {
					blocks++
				}
			}
		}
	}
	return 5*blocks >= cells
}

// lineName picks one line of a grid.
type lineName struct{ direction, number int }

// lines finds the gathers on some lines. Each spans the whole survey, with holes where it has no gathers.
func (g *grid) lines(names []lineName, most int) []line {
	lines := make([]line, len(names))
	for i, n := range names {
		own, along := g.axes[n.direction], g.axes[1-n.direction]
		lines[i].axis, lines[i].Line = along.axis(), page.Line{
			Name: fmt.Sprintf("%s %d", own.name, n.number), Traces: noTraces(along.cells(most)),
			Across: n.direction == inlines, OnMap: own.share(n.number),
		}
		if lines[i].Across {
			lines[i].OnMap = 1 - lines[i].OnMap // inlines rise up the map
		}
	}
	g.walk(func(trace int, p gather.Place) {
		for i, n := range names {
			if g.holds(p) && g.axes[n.direction].of(p) == n.number {
				lines[i].Count++
				lines[i].Traces[g.axes[1-n.direction].cell(p, most)] = trace
			}
		}
	})
	return lines
}

// farthest returns the line of a direction that fills the widest gap among some lines and the survey's edges.
func (g *grid) farthest(direction int, taken []lineName) lineName {
	a, best, widest := g.axes[direction], 0, math.Inf(-1)
	for _, number := range g.numbers[direction] {
		gap := 2 * min(a.share(number), 1-a.share(number)) // an edge counts for less than a line
		for _, n := range taken {
			if n.direction == direction {
				gap = min(gap, math.Abs(a.share(number)-a.share(n.number)))
			}
		}
		if gap > widest {
			best, widest = number, gap
		}
	}
	return lineName{direction, best}
}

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
