package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

const (
	mostMarginals    = 24 // of one trace, each in a plot of its own
	marginalsAcross  = 4
	mostLabelled     = 13 // rows of a matrix that can all be named in half the page
	mostLabelledWide = 37 // and in the whole of it
)

// logarithmic says whether edges are even in the logarithm rather than in the value.
func logarithmic(edges []float64) bool {
	n := len(edges) - 1
	return n > 1 && edges[0] > 0 && edges[n]-edges[n-1] > 1.0001*(edges[1]-edges[0])
}

// marginalPanels draws each free parameter's marginal from bound to bound.
func (r *result) marginalPanels(t *posterior.Trace) []page.Panel {
	var plots []figure.Plot
	for p, property := range r.Properties {
		s := t.Properties[p]
		for layer := range s.Mean {
			edges, marginal := r.edges(property, layer), r.marginal(s, layer)
			if !r.free(property, layer) {
				continue
			}
			marks := dsp.Double([]float32{s.P10[layer], s.P90[layer], s.Best[layer]})
			x := figure.Axis{Label: propertyLabel(property), Log: logarithmic(edges)}
			if x.Log {
				edges, marks = figure.Logs(edges...), figure.Logs(marks...)
			}
			x.Range = figure.Between(edges...)
			height := []float64{0, 1.08 * figure.Between(marginal...).Max}
			layers := []figure.Layer{figure.Histogram(figure.Pen{Name: "Marginal", Colour: figure.PaleBlue}, edges, marginal)}
			for i, pen := range []figure.Pen{outerPen, outerPen, bestPen} {
				layers = append(layers, figure.Curve{Pen: pen, X: []float64{marks[i], marks[i]}, Y: height})
			}
			plots = append(plots, figure.Plot{
				Title: fmt.Sprintf("Layer %d", layer+1), X: x, Y: figure.Axis{Label: "Probability", Range: figure.Between(height...)}, Layers: layers,
			})
		}
	}
	var panels []page.Panel
	for part := range slices.Chunk(plots[:min(len(plots), mostMarginals)], marginalsAcross) {
		width := figure.Length(fullWidth * len(part) / marginalsAcross)
		panels = append(panels, page.Panel{SVG: figure.SVG(max(width, 300), 190, part...)})
	}
	if len(panels) > 0 {
		caption := "Each plot runs from the parameter's lower bound to its upper one. A flat marginal is the prior, which the data have not changed."
		if len(plots) > mostMarginals {
			caption += fmt.Sprintf(" These are the first %d of %d.", mostMarginals, len(plots))
		}
		panels[0].Heading, panels[len(panels)-1].Caption = "Each parameter's marginal", caption
	}
	return panels
}

// shortName turns a name such as "resistivity 2" into "ρ2", to fit under a column of a matrix.
func shortName(name string) string {
	property, layer, _ := strings.Cut(name, " ")
	symbols := map[string]string{"resistivity": "ρ", "thickness": "h", "poisson": "σ", "slowness": "s", "reflectivity": "r", "vp": "V", "zp": "Z", "twt": "t"}
	return cmp.Or(symbols[property], property) + layer
}

// correlationPanels draws the matrix.
func (r *result) correlationPanels(t *posterior.Trace) []page.Panel {
	n := len(r.Parameters)
	if n < 2 {
		return nil
	}
	x := figure.Axis{Range: figure.Between(0.5, float64(n)+0.5), Name: func(i int) string { return shortName(r.Parameters[i-1]) }}
	for i := 0; i < n; i += (n + mostLabelledWide - 1) / mostLabelledWide {
		x.Ticks = append(x.Ticks, float64(i+1))
	}
	width, height := figure.Length(halfWidth), figure.Length(370)
	if n > mostLabelled {
		width, height = fullWidth, 700
	}
	y := x
	y.Reversed = true
	scale := figure.Scale{Label: "Correlation", Colours: figure.BlueRed, Range: figure.Between(-1, 1)}
	matrix := figure.Matrix{Columns: slices.Collect(slices.Chunk(t.Correlation, n)), Scale: scale}
	return []page.Panel{{
		Heading: "Correlation", Half: n <= mostLabelled, Caption: strings.TrimSpace(r.tradeOffs(t.Correlation) + " " + r.Symbols),
		SVG: figure.SVG(width, height, figure.Plot{X: x, Y: y, Layers: []figure.Layer{matrix}, Bar: &scale}),
	}}
}

// tradeOffs names the pairs of parameters that the data cannot tell apart.
func (r *result) tradeOffs(correlation []float64) string {
	const strong = 0.8
	n := len(r.Parameters)
	cells := indicesWhere(len(correlation), func(k int) bool { return k%n < k/n && math.Abs(correlation[k]) >= strong })
	slices.SortStableFunc(cells, func(a, b int) int { return cmp.Compare(math.Abs(correlation[b]), math.Abs(correlation[a])) })
	var pairs []string
	for _, k := range cells {
		pairs = append(pairs, fmt.Sprintf("%s and %s (%+.2f)", r.Parameters[k%n], r.Parameters[k/n], correlation[k]))
	}
	if len(pairs) == 0 {
		return fmt.Sprintf("No pair has a correlation beyond ±%g.", strong)
	}
	return "The data fix these better together than apart: " + firstFew(pairs) + "."
}
