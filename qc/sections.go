package qc

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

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
	fromZero         bool         // or a nearly even doubt would look dramatic
	variable, over   string       // the second, if any, divides the first
}

// values reads a picture's quantity down one trace.
func (r *result) values(ctx context.Context, p picture, trace int) ([]float64, error) {
	names := []string{p.variable}
	if p.over != "" {
		names = append(names, p.over)
	}
	v, err := r.read(ctx, trace, 1, names...)
	if err != nil {
		return nil, err
	}
	if p.over != "" {
		floats.Div(v[0], v[1])
	}
	if p.scale.Log {
		return figure.Logs(v[0]...), nil
	}
	return v[0], nil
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

// estimateAndDoubt returns a property's two pictures. Resistivity spans decades, so that its mean would mislead.
func (r *result) estimateAndDoubt(property posterior.Property) []picture {
	name, label := property.Name, withUnit(title(property), property.Unit)
	if r.Kind == soundingKind {
		return []picture{
			{heading: title(property) + ", median", variable: name + "_p50", scale: figure.Scale{Label: label, Colours: figure.Viridis, Log: true}},
			{heading: title(property) + ", spread", variable: name + "_p90", over: name + "_p10", fromZero: true,
				scale: figure.Scale{Label: "P90 over P10", Colours: figure.Magma, Log: true}},
		}
	}
	return []picture{
		{heading: title(property) + ", mean", variable: name + "_mean", scale: figure.Scale{Label: label, Colours: figure.Viridis}},
		{heading: title(property) + ", standard deviation", variable: name + "_std", fromZero: true,
			scale: figure.Scale{Label: withUnit("Standard deviation", property.Unit), Colours: figure.Magma}},
	}
}

// pictures returns what is drawn along each line.
func (r *result) pictures(v view, h *health) (all []picture) {
	for _, property := range r.Properties {
		if property.Name != v.without {
			all = append(all, r.estimateAndDoubt(property)...)
		}
	}
	if r.blocky() && len(all) > 0 {
		all = append(all, picture{heading: title(r.Properties[0]) + ", best section", variable: r.Properties[0].Name + "_map", scale: all[0].scale})
	}
	if r.hasResidual(h) {
		all = append(all, picture{
			heading: "Residual", variable: "residual", caption: residualCaption + " A bright event is signal that was not explained.",
			scale: figure.Scale{Label: residualLabel, Colours: figure.Magma, Range: figure.Between(0, 3)},
		})
	}
	return all
}

// posteriorSection shows each property's estimate beside the doubt in it, along each line, in room bytes of the page.
func (r *result) posteriorSection(ctx context.Context, lines []line, h *health, wells []well, room int) (page.Section, error) {
	v, err := r.view(ctx, lines, h.dead == r.file.Len())
	if err != nil {
		return page.Section{}, err
	}
	var section page.Section
	if r.file.Len() == 1 {
		section, err = r.singleTraceSection(ctx, 0)
	} else {
		section, err = r.lineSection(ctx, lines, v, h, int(sectionShare*float64(room)))
	}
	if err != nil {
		return section, err
	}
	room -= page.Page{Sections: []page.Section{section}}.Bytes() // and so a page's fixed part once more, as a margin
	section.Marginals, err = r.marginals(ctx, lines, v, wells, min(room, mostMarginalBytes))
	return section, err
}

func (r *result) lineSection(ctx context.Context, lines []line, v view, h *health, room int) (page.Section, error) {
	section := page.Section{Heading: "Posterior", Text: "Beside each estimate is its spread. " + v.note +
		" Colours span the middle 99.8% of the values."}
	if len(lines) > 1 {
		section.Text += " All lines share them. A number after a well's name says how far off the line it lies."
	} else if l := lines[0]; l.columns() < l.count {
		section.Text += fmt.Sprintf(" Sections show %d of the %s, evenly spaced.", l.columns(), counted(l.count, h.noun))
	}
	for _, l := range lines {
		section.Lines = append(section.Lines, page.Line{Name: l.name, Note: l.note, Count: l.count, Traces: l.traces, Across: l.across, OnMap: l.onMap})
	}
	pictures, traces, coarse := r.pictures(v, h), shownTraces(lines), false
	left := len(pictures) * len(lines) // figures to draw
	for _, p := range pictures {
		rows, all := map[int][]float64{}, make([][]float64, len(traces))
		for i, trace := range traces {
			values, err := r.values(ctx, p, trace)
			if err != nil {
				return section, err
			}
			all[i] = v.down(trace, values)
			rows[trace] = all[i]
		}
		rows[noTrace] = missing(len(all[0]))
		scale := p.scaleFor(all)
		for i, l := range lines {
			image := figure.Image{Scale: scale}
			for _, trace := range l.traces {
				image.Columns = append(image.Columns, rows[trace])
			}
			panel := l.panel(v.y, image, room/left*3/4) // as the page stores 3 bytes in 4
			panel.Heading, panel.Caption = p.heading, p.caption
			section.Lines[i].Panels = append(section.Lines[i].Panels, panel)
			room, left, coarse = room-len(panel.SVG)*4/3, left-1, coarse || panel.Whole != nil
		}
	}
	if coarse {
		section.Text += " Some pictures are coarsened to keep the report small; seisbayes qc ‹figures› writes them in full."
	}
	if !r.blocky() {
		return section, nil
	}
	cooling, err := r.coolingPanel(ctx, lines)
	section.Panels = []page.Panel{cooling}
	return section, err
}

// panel draws a section along the line, with fewer pixels if it would take more bytes than most.
func (l line) panel(y figure.Axis, image figure.Image, most int) page.Panel {
	const coarsest = 16
	f := figure.Figure{Width: halfWidth, Height: 300, Plots: []figure.Plot{{X: l.axis, Y: y, Bar: &image.Scale, Layers: []figure.Layer{image, l.wells}}}}
	panel := clickable(f)
	for image.Coarseness = 1; len(panel.SVG) > most && image.Coarseness < coarsest; {
		image.Coarseness *= 1.1 * math.Sqrt(float64(len(panel.SVG))/float64(max(most, 1)))
		f.Plots[0].Layers[0] = image
		panel.Whole, panel.SVG = panel.Best(), f.SVG()
	}
	return panel
}

// clickable returns a panel whose first plot takes clicks.
func clickable(f figure.Figure) page.Panel {
	var frame page.Frame
	frame.Left, frame.Top, frame.Width, frame.Height = f.Frame()
	return page.Panel{Half: true, SVG: f.SVG(), Frame: &frame}
}
