package qc

import (
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

const (
	residualLabel   = "Residual over noise"
	residualCaption = "What the best model leaves, over the noise; rms over any angles. It should scatter about 1 or a little less."
)

func (r *result) hasResidual() bool {
	return r.health.live > 0 && r.holds("residual", len(r.Vertical.Values))
}

// fitSection shows the diagnostics of every gather, or the residual of a lone one.
func (r *result) fitSection() page.Section {
	section := page.Section{Heading: "Fit and convergence"}
	if r.file.Len() > 1 {
		section.Panels = r.healthPanels(r.fileLine())
	} else if r.hasResidual() {
		section.Panels = []page.Panel{r.residualCurve(r.down("residual", 0))}
	}
	return section
}

func (r *result) residualCurve(residual []float64) page.Panel {
	y := r.Vertical.Values
	return page.Panel{Heading: "Residual", Half: true, Caption: residualCaption, SVG: figure.SVG(halfWidth, 300, figure.Plot{
		X: figure.Axis{Label: residualLabel, Range: figure.Between(0, max(2, 1.05*figure.Between(residual...).Max))},
		Y: r.verticalAxis(),
		Layers: []figure.Layer{
			figure.Curve{Pen: guidePen, X: []float64{1, 1}, Y: []float64{y[0], y[len(y)-1]}},
			figure.Curve{Pen: plainPen, X: residual, Y: y},
		},
	})}
}

// healthPanels plots each diagnostic that exists along all the traces.
func (r *result) healthPanels(l line) []page.Panel {
	h, x := &r.health, l.middles()
	var panels []page.Panel
	add := func(heading, caption string, y figure.Axis, values []float64, more ...figure.Layer) {
		pen := figure.Pen{Name: "Each " + r.Noun, Colour: figure.Blue}
		if l.columns() < l.Count {
			pen.Name = "Worst of neighbouring " + r.Noun + "s"
		}
		plot := figure.Plot{X: l.axis, Y: y, Layers: append(more, figure.Curve{Pen: pen, X: x, Y: values}, l.wells)}
		panels = append(panels, page.Panel{Heading: heading, Caption: caption, SVG: figure.SVG(halfWidth, 260, plot), Half: true})
	}
	for _, d := range []struct {
		*gauge
		heading, label, caption string
		floor                   float64
	}{
		{&h.misfit, "Misfit", "Rms residual over noise", "About 1 where the best model explains the data down to the noise.", 0},
		{&h.explained, "Energy explained", "Share of the energy", "By the best model. The rest was taken as noise.", 0},
		{&h.rhat, "R-hat", "Worst R-hat", "Near 1 where the chains agree with each other.", 1},
		{&h.ess, "Effective sample size", "Least ESS", "How many independent draws the chains are worth.", 0},
	} {
		if d.Count > 0 {
			y := figure.Axis{Label: d.label, Include: []float64{d.floor}}
			add(d.heading, d.caption, y, d.perColumn, figure.Level{Pen: limitPen, Y: d.limit})
		}
	}
	if h.dead+h.partial+h.loud+h.failed > 0 {
		y := figure.Axis{Include: []float64{0, 2}, Ticks: []float64{0, 1, 2},
			Name: func(flaw int) string { return flawNames[flaw] }}
		caption := "A dead " + r.Noun + " holds only the prior. A partial one had " + r.LeftOut + " left out."
		if h.loud+h.failed > 0 {
			y.Ticks, caption = append(y.Ticks, 3, 4), caption+" A loud one is not to be trusted, and a failed one holds only the prior."
		}
		add("Status", caption, y, h.flawPerColumn)
	}
	return panels
}
