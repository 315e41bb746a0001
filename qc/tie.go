package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The bytes of figures after which no further well gets a tie display. A result that holds only the gathers at its wells
// has no sections to leave room for.
const tieBytes, tieBytesAlone = 3_000_000, 11_000_000

// tieSection shows how each well ties, and what the wells say together of the phase and of amplitude against angle.
func (r *result) tieSection() page.Section {
	section := page.Section{Heading: "Well ties"}
	if len(r.wells) == 0 {
		return section
	}
	section.Panels = slices.Concat([]page.Panel{r.tieTable()}, r.phasePanels(), r.rivalPanels(), r.balancePanels())
	room := tieBytes
	if r.file.Len() <= len(r.wells) {
		room = tieBytesAlone
	}
	displays := make([][]page.Panel, len(r.wells))
	for drawn, w := range slices.SortedStableFunc(slices.Values(r.wells), func(a, b well) int { return cmp.Compare(r.tieMargin(a), r.tieMargin(b)) }) {
		if room < 0 || r.failed() {
			section.Text = fmt.Sprintf("There is room for the displays of the %d poorest ties of %d. To see the others, run seisbayes tie on fewer wells.", drawn, len(r.wells))
			break
		}
		displays[w.index] = r.tieDisplay(w)
		for _, panel := range displays[w.index] {
			room -= len(panel.SVG)
		}
	}
	section.Panels = append(section.Panels, slices.Concat(displays...)...)
	return section
}

// ofWell returns a well's value of a variable, or NaN.
func (r *result) ofWell(name string, w well) float64 { return valueAt(r.Extra(name).Values, w.index) }

// tieMargin is by how much a tie beats chance, or its correlation where chance was not measured. A well with no tie comes last.
func (r *result) tieMargin(w well) float64 {
	if chance := r.ofWell("well_chance", w); figure.Finite(chance - w.correlation) {
		return w.correlation - chance
	} else if figure.Finite(w.correlation) {
		return w.correlation
	}
	return math.Inf(1)
}

func (r *result) tieTable() page.Panel {
	table := page.Panel{Header: []string{"Well", "Location", "Shift [ms]", "Largest stretch", "Correlation"}}
	chance, phase := r.Extra("well_chance").Values != nil, r.Extra("well_phase").Values != nil
	if chance {
		table.Header = append(table.Header, "Chance")
		table.Caption = "Chance is the correlation that the same fit reaches one time in 20 where the logs and the seismic are unrelated. "
	}
	if phase {
		table.Header = append(table.Header, "Phase [°]")
		table.Caption += "The phase is what that well alone says of the wavelet, ± one standard deviation."
	}
	for _, w := range r.wells {
		cells := []string{w.name, w.location, number("%+.1f", w.shiftMs), number("%.1f%%", 100*r.ofWell("well_stretch", w)), number("%.2f", w.correlation)}
		if chance {
			cells = append(cells, number("%.2f", r.ofWell("well_chance", w)))
		}
		if phase {
			text := number("%+.0f", r.ofWell("well_phase", w))
			if std := r.ofWell("well_phase_std", w); figure.Finite(std) {
				text += number(" ± %.0f", std)
			}
			cells = append(cells, text)
		}
		table.Rows = append(table.Rows, cells)
	}
	return table
}

// mostWellsCompared bounds the wells that are named side by side, in a legend or a cell.
const mostWellsCompared = 6

// phasePanels draws the probability of the wavelet's phase, from all wells and from each.
func (r *result) phasePanels() []page.Panel {
	phases, together := r.Extra("phase").Values, r.Extra("phase_probability").Values
	if len(phases) < 2 || len(together) != len(phases) {
		return nil
	}
	curve := func(pen figure.Pen, probability []float64) figure.Layer { // over its own peak, so that a broad one shows beside a sharp one
		scaled := floats.ScaleTo(make([]float64, len(probability)), 1/figure.Between(probability...).Max, probability)
		if pen.Colour == figure.PaleBlue {
			return figure.Area{Pen: pen, X: phases, Low: make([]float64, len(phases)), High: scaled}
		}
		return figure.Curve{Pen: pen, X: phases, Y: scaled}
	}
	plot := figure.Plot{
		X:      figure.Axis{Label: "Phase [°]", Range: figure.Between(-180, 180), Ticks: []float64{-180, -90, 0, 90, 180}},
		Y:      figure.Axis{Label: "Probability over its peak", Range: figure.Between(0, 1.05)},
		Layers: []figure.Layer{curve(figure.Pen{Name: "All wells", Colour: figure.PaleBlue}, together)},
	}
	plot.X.Range.Take(phases...)
	for k, i := range evenly(len(r.wells), 4*mostWellsCompared) {
		own := row(r.Extra("well_phase_probability").Values, i, len(phases))
		if own == nil || len(r.wells) == 1 {
			break
		}
		pen := figure.Pen{Name: "Each well", Colour: figure.Grey}
		if len(r.wells) <= mostWellsCompared {
			pen = figure.Pen{Name: page.Clip(r.wells[i].name, 50/len(r.wells)-5), Colour: figure.Viridis.At(0.9 * float64(k) / float64(len(r.wells))), Dashed: k%2 == 1}
		}
		plot.Layers = append(plot.Layers, curve(pen, own))
	}
	plot.Layers = append(plot.Layers, curve(plainPen, together))
	return []page.Panel{{
		Heading: "The wavelet's phase", Half: true, SVG: figure.SVG(halfWidth, 240, plot),
		Caption: "At 0° an increase in impedance is a peak, and at ±180° a trough. Peaks far apart are competing ties.",
	}}
}

// rivalPanels lists the competing ties, unless one stands alone.
func (r *result) rivalPanels() []page.Panel {
	table := page.Panel{Heading: "Competing ties", Half: true, Header: []string{"Probability", "Phase [°]", "Well", "Shift [ms]", "Correlation"}}
	table.Caption = "The first is used. Shifts and correlations are those before a tie is refined."
	if len(r.wells) > mostWellsCompared {
		table.Caption += fmt.Sprintf(" These are the first %d wells; the result's rival_shift and rival_correlation hold all.", mostWellsCompared)
	}
	for k, phase := range r.Extra("rival_phase").Values {
		lead := []string{number("%.0f%%", 100*valueAt(r.Extra("rival_probability").Values, k)), number("%+.0f", phase)}
		for _, w := range r.wells[:min(len(r.wells), mostWellsCompared)] {
			of := func(name string) float64 { return valueAt(r.Extra(name).Values, k*len(r.wells)+w.index) }
			table.Rows = append(table.Rows, append(lead, w.name, number("%+.1f", of("rival_shift")), number("%.2f", of("rival_correlation"))))
			lead = make([]string, len(lead))
		}
	}
	if len(r.Extra("rival_phase").Values) < 2 {
		return nil
	}
	return []page.Panel{table}
}

// balancePanels draws the seismic's amplitude over the synthetic's against angle, and how much of that the wavelets take up.
func (r *result) balancePanels() []page.Panel {
	angles, ratios, stds := r.Extra("angle").Values, r.Extra("amplitude_ratio").Values, r.Extra("amplitude_ratio_std").Values
	known := slices.DeleteFunc(slices.Clone(ratios), math.IsNaN)
	if len(known) < 2 || len(ratios) != len(angles) || len(stds) != len(angles) {
		return nil
	}
	side := func(by float64) []float64 { return floats.AddScaledTo(make([]float64, len(ratios)), ratios, by, stds) }
	level := dsp.Sum(known) / float64(len(known))
	plot := figure.Plot{
		X: figure.Axis{Label: "Angle [°]"}, Y: figure.Axis{Label: "Seismic over synthetic", Include: []float64{0.6 * level, 1.4 * level}},
		Layers: []figure.Layer{
			figure.Level{Pen: guidePen, Y: level},
			figure.Points{Pen: figure.Pen{Name: "Measured, ± 2 standard deviations", Colour: figure.Black}, X: angles, Y: ratios, Low: side(-2), High: side(2)},
		},
	}
	if each := r.wavelets(); len(each) == len(angles) && varies(each) {
		mean, scales := stacked(each), make([]float64, len(each))
		for a, own := range each {
			scales[a] = level * dsp.Correlate(own, mean, 0) / dsp.Correlate(mean, mean, 0)
		}
		plot.Layers = append(plot.Layers, figure.Curve{Pen: figure.Pen{Name: "Taken up by the wavelets", Colour: figure.Red}, X: angles, Y: scales})
	}
	return []page.Panel{{
		Heading: "Amplitude against angle", Half: true, SVG: figure.SVG(halfWidth, 240, plot),
		Caption: "The factor that best scales the synthetic of one wavelet to the seismic. It is level where the gathers keep the logs' AVO. " +
			"The bars are those of each angle's departure from the level.",
	}}
}
