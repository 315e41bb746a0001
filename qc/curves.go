package qc

import (
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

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

// profile is one property's posterior down one trace, with the log where there is one.
type profile struct{ mean, std, p10, p90, prior, log []float64 }

func (r *result) profiles(trace int) (all []profile) {
	for _, p := range r.Properties {
		of := func(part string) []float64 { return r.down(p.Name+part, trace) }
		all = append(all, profile{mean: of("_mean"), std: of("_std"), p10: of("_p10"), p90: of("_p90"), prior: of("_prior_mean")})
	}
	return all
}

func (r *result) profilePlots(profiles []profile) []figure.Plot {
	var plots []figure.Plot
	y := r.Vertical.Values
	for i, p := range profiles {
		layers := []figure.Layer{
			figure.Band{Pen: bandPen, Low: p.p10, High: p.p90, Y: y},
			figure.Curve{Pen: figure.Pen{Name: "Prior mean", Colour: figure.Red, Dashed: true}, X: p.prior, Y: y},
		}
		if p.log != nil {
			layers = append(layers, figure.Curve{Pen: figure.Pen{Name: "Log", Colour: figure.Black}, X: p.log, Y: y})
		}
		layers = append(layers, figure.Curve{Pen: figure.Pen{Name: "Posterior mean", Colour: figure.Blue}, X: p.mean, Y: y})
		x := figure.Axis{Label: propertyLabel(r.Properties[i])}
		plots = append(plots, figure.Plot{X: x, Y: r.verticalAxis(), Layers: layers})
	}
	return plots
}

// tracks sets plots side by side on one vertical axis, like the tracks of a log.
func tracks(plots []figure.Plot, height figure.Length) []byte {
	width := min(fullWidth, figure.Length(len(plots))*halfWidth)
	return figure.Figure{Width: max(width, halfWidth), Height: height, Plots: plots, SharedY: true}.SVG()
}
