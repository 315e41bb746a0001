package qc

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// How the page's bytes are shared out. docs/qc.md tells users.
const (
	leastLineBytes    = 7_000_000 // are kept for the sections and the marginals together
	sectionShare      = 0.6       // of their room, which the sections may fill
	mostMarginalBytes = 8_000_000
)

// picture is one quantity that sections and maps show.
type picture struct {
	heading, caption string
	scale            figure.Scale // whose range, if empty, is that of the values
	fromZero         bool         // or a nearly even uncertainty would look dramatic
	variable, over   string       // the second, if any, divides the first
}

// values reads a picture's quantity down one trace.
func (r *result) values(p picture, trace int) []float64 {
	values := r.down(p.variable, trace)
	if p.over != "" {
		floats.Div(values, r.down(p.over, trace))
	}
	if p.scale.Log {
		return figure.Logs(values...)
	}
	return values
}

// scaleFor returns the picture's scale, with a range that suits the values.
func (p picture) scaleFor(columns [][]float64) figure.Scale {
	if p.scale.Range == (figure.Range{}) {
		p.scale.Range = figure.Bulk(columns)
	}
	if p.fromZero {
		p.scale.Range.Take(0)
	}
	return p.scale
}

func meanAndStd(p posterior.Property) []picture {
	return []picture{
		{heading: title(p) + ", mean", variable: p.Name + "_mean", scale: figure.Scale{Label: propertyLabel(p), Colours: figure.Viridis}},
		{heading: title(p) + ", standard deviation", variable: p.Name + "_std", fromZero: true,
			scale: figure.Scale{Label: withUnit("Standard deviation", p.Unit), Colours: figure.Magma}},
	}
}

// medianAndRatio is for a property that spans decades, as resistivity does, so that its mean would mislead.
func medianAndRatio(p posterior.Property) []picture {
	return []picture{
		{heading: title(p) + ", median", variable: p.Name + "_p50", scale: figure.Scale{Label: propertyLabel(p), Colours: figure.Viridis, Log: true}},
		{heading: title(p) + ", uncertainty", variable: p.Name + "_p90", over: p.Name + "_p10", fromZero: true,
			scale: figure.Scale{Label: "P90 over P10", Colours: figure.Magma, Log: true}},
	}
}

// linePictures returns what is drawn along each line.
func (r *result) linePictures(v view) (all []picture) {
	for _, property := range r.Properties {
		if property.Name != v.without {
			all = append(all, r.Pictures(property)...)
		}
	}
	if r.MorePictures != nil {
		all = append(all, r.MorePictures(r)...)
	}
	if r.hasResidual() {
		all = append(all, picture{
			heading: "Residual", variable: "residual", caption: residualCaption + " A bright event is signal that was not explained.",
			scale: figure.Scale{Label: residualLabel, Colours: figure.Magma, Range: figure.Between(0, 3)},
		})
	}
	if r.health.live > 0 && r.holds(residual.Signed, len(r.Vertical.Values)) {
		all = append(all, picture{
			heading: "Signed residual", variable: residual.Signed,
			scale:   figure.Scale{Label: residualLabel, Colours: figure.Greys, Range: figure.Between(-3, 3)},
			caption: "The data less the best model's synthetic, stacked over any angles. Random noise is speckle; an event that runs on is not noise.",
		})
	}
	return all
}

// posteriorSection shows each property's estimate beside its uncertainty, along each line, in room bytes of the page.
func (r *result) posteriorSection(lines []line, room int) (section page.Section) {
	v := r.view(lines)
	if r.file.Len() == 1 {
		section = r.singleTraceSection()
	} else {
		section = r.lineSection(lines, v, int(sectionShare*float64(room)))
	}
	room -= page.Page{Sections: []page.Section{section}}.Bytes() // and so a page's fixed part once more, as a margin
	section.Marginals = r.marginals(lines, v, min(room, mostMarginalBytes))
	return section
}

func (r *result) lineSection(lines []line, v view, room int) page.Section {
	section := page.Section{Heading: "Posterior", Text: "Beside each estimate is its uncertainty. " + v.note +
		" Colours span the middle 99.8% of the values."}
	if len(lines) > 1 {
		section.Text += " All lines share them. A number after a well's name says how far off the line it lies."
	} else if l := lines[0]; l.columns() < l.Count {
		section.Text += fmt.Sprintf(" Sections show %d of the %s, evenly spaced.", l.columns(), counted(l.Count, r.Noun))
	}
	for _, l := range lines {
		section.Lines = append(section.Lines, l.Line)
	}
	pictures, traces, coarse := r.linePictures(v), shownTraces(lines), false
	left := len(pictures) * len(lines) // figures to draw
	for _, p := range pictures {
		rows, all := map[int][]float64{}, make([][]float64, len(traces))
		for i, trace := range traces {
			all[i] = v.down(trace, r.values(p, trace))
			rows[trace] = all[i]
		}
		if r.failed() {
			return section
		}
		rows[noTrace] = missing(len(all[0]))
		scale := p.scaleFor(all)
		for i, l := range lines {
			image := figure.Image{Scale: scale}
			for _, trace := range l.Traces {
				image.Columns = append(image.Columns, rows[trace])
			}
			panel := l.panel(p, v.y, image, room/left*3/4) // as the page stores 3 bytes in 4
			section.Lines[i].Panels = append(section.Lines[i].Panels, panel)
			room, left, coarse = room-len(panel.SVG)*4/3, left-1, coarse || panel.Whole != nil
		}
	}
	if coarse {
		section.Text += " Some pictures are coarsened to keep the report small; seisbayes qc ‹figures› writes them in full."
	}
	if r.BelowLines != nil {
		section.Panels = []page.Panel{r.BelowLines(r, lines)}
	}
	return section
}

// panel draws a section along the line, with fewer pixels if it would take more bytes than most.
func (l line) panel(p picture, y figure.Axis, image figure.Image, most int) page.Panel {
	const coarsest = 16
	panel := p.panel(image.On(l.axis, y, l.wells))
	for image.Coarseness = 1; len(panel.SVG) > most && image.Coarseness < coarsest; {
		image.Coarseness *= 1.1 * math.Sqrt(float64(len(panel.SVG))/float64(max(most, 1)))
		panel.Whole, panel.SVG = panel.Best(), p.panel(image.On(l.axis, y, l.wells)).SVG
	}
	return panel
}

// panel draws the picture in a plot that takes clicks.
func (p picture) panel(plot figure.Plot) page.Panel {
	f := figure.Figure{Width: halfWidth, Height: 300, Plots: []figure.Plot{plot}}
	return page.Panel{Heading: p.heading, Caption: p.caption, Half: true, SVG: f.SVG(), Frame: f.Frame()}
}

// singleTraceSection draws curves in place of sections one trace wide.
func (r *result) singleTraceSection() page.Section {
	profiles := r.profiles(0)
	var stds []figure.Plot
	for p, property := range r.Properties {
		span := figure.Between(0, 1.05*figure.Between(profiles[p].std...).Max)
		curve := figure.Curve{Pen: plainPen, X: profiles[p].std, Y: r.Vertical.Values}
		stds = append(stds, figure.Plot{X: figure.Axis{Label: propertyLabel(property), Range: span}, Y: r.verticalAxis(), Layers: []figure.Layer{curve}})
	}
	return page.Section{
		Heading: "Posterior", Text: "The result has one " + r.Noun + ", so curves stand in place of sections.",
		Panels: []page.Panel{
			{Heading: "Mean and P10–P90", SVG: tracks(r.profilePlots(profiles), 340)},
			{Heading: "Standard deviation", SVG: tracks(stds, 260)},
		},
	}
}

// annealed says whether the result is a random field's, which records how it cooled.
func (r *result) annealed() bool { return r.Extra("sweep").Values != nil }

// bestSection is the picture of the best realization of a random field, which has one property.
func (r *result) bestSection() (best []picture) {
	for _, p := range r.Properties[:min(len(r.Properties), 1)] {
		best = append(best, picture{heading: title(p) + ", best section", variable: p.Name + "_map", scale: r.Pictures(p)[0].scale})
	}
	return best
}

// coolingPanel shows how a random field's misfit fell as it cooled, along the lines that are shown.
func (r *result) coolingPanel(lines []line) page.Panel {
	sweeps := r.Extra("sweep").Values
	var curves [][]float64
	for _, trace := range shownTraces(lines) {
		curves = append(curves, r.read("cooling", trace, 1))
	}
	misfits := make([]float64, len(sweeps))
	for stage := range misfits {
		squares := make([]float64, len(curves))
		for i, curve := range curves {
			squares[i] = valueAt(curve, stage) * valueAt(curve, stage)
		}
		misfits[stage] = math.Sqrt(figure.Mean(squares))
	}
	expected := valueAt(r.Extra("expected_misfit").Values, 0)
	x := figure.Axis{Label: "Sweep"}
	cooling := figure.Figure{Width: halfWidth, Height: 300, Plots: []figure.Plot{
		{X: x, Y: figure.Axis{Label: "Residual over data"}, Layers: []figure.Layer{
			figure.Curve{Name: "Expected", Colour: figure.Grey, Dashed: true, X: []float64{0, valueAt(sweeps, len(sweeps)-1)}, Y: []float64{expected, expected}},
			figure.Curve{Name: "Misfit", Colour: figure.Blue, X: sweeps, Y: misfits},
		}},
		{X: x, Y: figure.Axis{Label: "Temperature"}, Layers: []figure.Layer{figure.Curve{Colour: figure.Red, X: sweeps, Y: r.Extra("temperature").Values}}},
	}}
	return page.Panel{Heading: "Cooling", Half: true, SVG: cooling.SVG(), Caption: "A misfit that levels off above the expected one has stalled."}
}
