package qc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// mapSection shows a 3-D result from above: a slice of its first property and of its uncertainty, that uncertainty's
// average down the window, and the misfit.
func (r *result) mapSection(g *grid, lines []line) page.Section {
	section := page.Section{Heading: "Map", Text: "Rings are wells, and dashed lines are those that have sections below; " +
		"a click chooses the nearest. Grey is a dead " + r.Noun + ", or no data. The axes count lines, so the map is not to scale."}
	if len(r.Properties) == 0 {
		return section
	}
	misfits, live := r.worstMisfits(g)
	pictures := r.Pictures(r.Properties[0])
	level := r.liveliestLevel(pictures[0], live)
	cells := indicesWhere(len(live), func(at int) bool { return live[at] != noTrace })
	slices.SortFunc(cells, func(a, b int) int { return live[a] - live[b] }) // the order of the file is the quickest to read
	slice, average := [2][]float64{missing(len(live)), missing(len(live))}, missing(len(live))
	for _, at := range cells {
		for k, p := range pictures {
			values := r.values(p, live[at])
			if slice[k][at] = values[level]; k == 1 {
				average[at] = figure.Mean(values)
			}
		}
	}
	overlay := g.overlay(lines, r.wells)
	add := func(p picture, where string, values []float64) {
		p.heading += where
		section.Panels = append(section.Panels, g.mapPanel(p, values, overlay))
	}
	add(pictures[0], ", at "+r.levelName(level), slice[0])
	section.Panels[0].Caption = "This is where it varies most across the survey."
	add(pictures[1], ", at "+r.levelName(level), slice[1])
	if !r.layered() {
		add(pictures[1], ", window average", average)
	}
	add(picture{
		heading: "Misfit", caption: "The worst in each cell. It is about 1 where the best model explains the data.",
		scale: figure.Scale{Label: "Rms residual over noise", Colours: figure.Magma, Range: figure.Between(0, 3)},
	}, "", misfits)
	return section
}

// levelName names a sample's time, or a layer.
func (r *result) levelName(level int) string {
	if r.layered() {
		return fmt.Sprintf("layer %d", level+1)
	}
	return fmt.Sprintf("%.7g %s", r.Vertical.Values[level], r.Vertical.Unit)
}

// worstMisfits returns the greatest misfit in each cell of the map, and a trace there that is not dead, or noTrace.
func (r *result) worstMisfits(g *grid) (misfits []float64, live []int) {
	misfits, live = missing(len(g.traces)), noTraces(len(g.traces))
	for block := range r.blocks(blockTraces) {
		for _, o := range block {
			if o.dead() || !g.holds(o.at) {
				continue
			}
			at := g.cell(o.at)
			if live[at] = o.trace; math.IsNaN(misfits[at]) || o.misfit > misfits[at] {
				misfits[at] = o.misfit
			}
		}
	}
	return misfits, live
}

// liveliestLevel returns the sample or layer at which a quantity varies most among some of the traces.
func (r *result) liveliestLevel(p picture, traces []int) int {
	const enough = 200
	traces = shownTraces([]line{{Traces: traces}})
	levels := make([][]float64, len(r.Vertical.Values))
	for _, k := range evenly(len(traces), enough) {
		for level, v := range r.values(p, traces[k]) {
			if figure.Finite(v) {
				levels[level] = append(levels[level], v)
			}
		}
	}
	best, most := len(levels)/2, 0.0
	for level, values := range levels {
		if squares := float64(len(values)) * stat.PopVariance(values, nil); squares > most {
			best, most = level, squares
		}
	}
	return best
}

// overlay returns the lines and the wells, to be drawn on a map.
func (g *grid) overlay(lines []line, wells []well) []figure.Layer {
	var rules figure.Rules
	x, y := g.axes[crosslines].axis().Range, g.axes[inlines].axis().Range
	for _, l := range lines {
		if l.Across {
			rules.Y = append(rules.Y, y.Max-l.OnMap*(y.Max-y.Min))
		} else {
			rules.X = append(rules.X, x.Min+l.OnMap*(x.Max-x.Min))
		}
	}
	var sites figure.Sites
	for _, w := range wells {
		if w.onGrid() {
			sites = append(sites, figure.Mark{X: float64(w.at.Crossline), Y: float64(w.at.Inline), Label: w.name})
		}
	}
	return []figure.Layer{rules, sites}
}

// mapPanel draws a value for each cell, with crosslines rising to the right and inlines upwards.
func (g *grid) mapPanel(p picture, values []float64, overlay []figure.Layer) page.Panel {
	columns := make([][]float64, g.axes[crosslines].cells(mapCells))
	for _, inline := range slices.Backward(slices.Collect(slices.Chunk(values, len(columns)))) {
		for k, v := range inline {
			columns[k] = append(columns[k], v)
		}
	}
	image := figure.Image{Columns: columns, Scale: p.scaleFor(columns)}
	return p.panel(image.On(g.axes[crosslines].axis(), g.axes[inlines].axis(), overlay...))
}
