package qc

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// mostWellsDrawn bounds the wells that get figures, and so the size of the report. Tables list every well.
const mostWellsDrawn = 8

// well is a well and the posterior at it.
type well struct {
	index                int // in the result's well variables
	name, location       string
	trace                int // noTrace where the result has none at the well
	at                   gather.Place
	dead                 bool
	shiftMs, correlation float64
	profiles             []profile        // by property, of a well that is drawn
	scores               []logscore.Score // by property; empty with no trace
}

func (w well) onGrid() bool { return w.at.Inline != 0 || w.at.Crossline != 0 }

func (p profile) score() (s logscore.Score) {
	for i, v := range p.log {
		s.Add(v, p.mean[i], p.prior[i], p.p10[i], p.p90[i])
	}
	return s
}

// scoreWells scores every well, and keeps the curves of those that will be drawn.
func (r *result) scoreWells() {
	for i, name := range r.Extra("well_name").Text {
		w := well{
			index: i, name: name, location: "not in this result", trace: noTrace,
			shiftMs: valueAt(r.Extra("well_shift").Values, i), correlation: valueAt(r.Extra("well_correlation").Values, i),
		}
		if trace := valueAt(r.Extra("well_trace").Values, i); trace >= 0 && trace < float64(r.file.Len()) {
			o := r.outcomeOf(int(trace))
			w.trace, w.at, w.location, w.dead = o.trace, o.at, locationName(o.trace, o.at), o.dead()
			if w.dead {
				w.location += " (dead)"
			}
			for _, p := range r.profilesAt(w) { // which are not kept, as those of hundreds of wells would outweigh all else
				w.scores = append(w.scores, p.score())
			}
		}
		r.wells = append(r.wells, w)
	}
	for _, w := range drawn(r.wells) {
		if w.trace != noTrace {
			r.wells[w.index].profiles = r.profilesAt(w)
		}
	}
	r.blind = r.blindWells()
}

// profilesAt returns the posterior at a well, with its logs.
func (r *result) profilesAt(w well) []profile {
	profiles := r.profiles(w.trace)
	for p, property := range r.Properties {
		profiles[p].log = row(r.Extra("well_"+property.Name).Values, w.index, len(r.Vertical.Values))
		if edges := property.Edges; r.Discrete && len(edges) > 1 { // a level stands for all values nearer to it than to the next
			floats.AddConst(-(edges[1]-edges[0])/2, profiles[p].p10)
			floats.AddConst((edges[1]-edges[0])/2, profiles[p].p90)
		}
	}
	return profiles
}

// drawn returns the wells that get figures: all of a few, or those of many whose logs the posterior covers least.
func drawn(wells []well) []well {
	if len(wells) <= mostWellsDrawn {
		return wells
	}
	least := func(w well) float64 {
		coverage := 2.0
		for _, s := range w.scores {
			if s.Samples > 0 {
				coverage = min(coverage, s.Coverage())
			}
		}
		return coverage
	}
	return slices.SortedStableFunc(slices.Values(wells), func(a, b well) int { return cmp.Compare(least(a), least(b)) })[:mostWellsDrawn]
}

func (r *result) wellSection() page.Section { return r.logSection("Wells", "", r.wells) }

// logSection sets the logs of some wells against the posterior.
func (r *result) logSection(heading, opening string, wells []well) page.Section {
	section := page.Section{Heading: heading, Text: opening + "An honest P10–P90 band holds about 80% of a log. " +
		"An error ratio below 1 means that the seismic brought the estimate nearer to the log than the prior was."}
	if len(wells) == 0 {
		return section
	}
	if len(wells) > mostWellsDrawn {
		section.Text += fmt.Sprintf(" Figures show the %d wells whose logs are covered least.", mostWellsDrawn)
	}
	table := page.Panel{Header: []string{"Well", "Location", "Property", "Samples", "Inside P10–P90", "Rms error", "Prior's rms error", "Error ratio"}}
	for _, w := range wells {
		lead := []string{w.name, w.location}
		if len(w.scores) == 0 {
			table.Rows = append(table.Rows, append(lead, "–", "–", "–", "–", "–", "–"))
		}
		for p, s := range w.scores {
			table.Rows = append(table.Rows, append(lead, propertyLabel(r.Properties[p]),
				fmt.Sprint(s.Samples), number("%.0f%%", 100*s.Coverage()),
				threeFigures(s.RMS()), threeFigures(s.PriorRMS()), number("%.2f", s.ErrorRatio())))
			lead = make([]string, len(lead))
		}
	}
	section.Panels = []page.Panel{table}
	for _, w := range drawn(wells) {
		if w.profiles != nil {
			section.Panels = append(section.Panels, page.Panel{Heading: w.name + " at " + w.location, SVG: r.logFigure(w), Half: len(w.profiles) == 1})
		}
	}
	return section
}

func (r *result) logFigure(w well) []byte {
	plots := r.profilePlots(w.profiles)
	for p, s := range w.scores {
		plots[p].Title = "no log"
		if s.Samples > 0 {
			plots[p].Title = fmt.Sprintf("%.0f%% inside, error ratio %s", 100*s.Coverage(), number("%.2f", s.ErrorRatio()))
		}
	}
	return tracks(plots, 400)
}

// blindWells returns the wells with the posterior that each had when it was left out, or nil where that was not tried.
func (r *result) blindWells() []well {
	if len(r.Properties) == 0 || r.Extra("blind_"+r.Properties[0].Name+"_mean").Values == nil {
		return nil
	}
	blind := slices.Clone(r.wells)
	for i := range blind {
		w := &blind[i]
		w.profiles, w.scores = nil, nil
		for _, property := range r.Properties {
			part := func(name string) []float64 {
				return row(r.Extra("blind_"+property.Name+"_"+name).Values, w.index, len(r.Vertical.Values))
			}
			p := profile{mean: part("mean"), p10: part("p10"), p90: part("p90"), prior: part("prior_mean"), log: part("log")}
			if p.mean == nil || p.p10 == nil || p.p90 == nil || p.prior == nil {
				return nil
			}
			w.profiles, w.scores = append(w.profiles, p), append(w.scores, p.score())
		}
	}
	return blind
}

func (r *result) blindSection() page.Section {
	const opening = "Each well was left out of the wavelet, the prior and the noise, and the gather at it inverted again. "
	return r.logSection("Blind wells", opening, r.blind)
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
		layers := []figure.Layer{figure.Band{Pen: bandPen, Low: p.p10, High: p.p90, Y: y}, figure.Curve{Pen: priorPen, X: p.prior, Y: y}}
		if p.log != nil {
			layers = append(layers, figure.Curve{Name: "Log", Colour: figure.Black, X: p.log, Y: y})
		}
		layers = append(layers, figure.Curve{Name: "Posterior mean", Colour: figure.Blue, X: p.mean, Y: y})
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
