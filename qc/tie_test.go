package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

// withTie adds all that a tie may store to a fixture's one well.
func withTie(l *posterior.Layout) {
	n := len(l.Vertical.Values)
	wells, time := posterior.Dim{Name: "well", Size: 1}, posterior.Dim{Name: "time", Size: n}
	add := func(name string, values []float64, dims ...posterior.Dim) {
		l.Extras = append(l.Extras, posterior.Variable{Name: name, Dims: dims, Values: values})
	}
	two := func(name string) posterior.Dim { return posterior.Dim{Name: name, Size: 2} }
	add("well_md", floats.Span(make([]float64, n), 3010, 3290), wells, time)
	add("well_rho", floats.Span(make([]float64, n), 2.1, 2.4), wells, time)
	add("well_time_shift", make([]float64, n), wells, time)
	add("neighbour", []float64{-1, 1}, two("neighbour"))
	add("well_neighbours", l.Extra("well_seismic").Values, wells, two("neighbour"), time)
	l.Extras = append(l.Extras, posterior.Variable{Name: "top_name", Dims: []posterior.Dim{two("top")}, Text: []string{"<A&\x01>", "Far below"}})
	add("top_well", []float64{0, 0}, two("top"))
	add("top_time", []float64{2050, 9000}, two("top"))
	add("checkshot_well", []float64{0, 0}, two("checkshot"))
	add("checkshot_time", []float64{2010, 2100}, two("checkshot"))
	add("checkshot_drift", []float64{0, 3}, two("checkshot"))
	for name, value := range map[string]float64{"well_chance": 0.42, "well_phase": -35, "well_phase_std": 12} {
		add(name, []float64{value}, wells)
	}
	add("phase", []float64{-90, 90}, two("phase"))
	add("phase_probability", []float64{0.7, 0.3}, two("phase"))
	add("wavelet_std", []float64{0.1, 0.1, 0.1}, posterior.Dim{Name: "wavelet_time", Size: 3})
	add("rival_phase", []float64{-35, 150}, two("rival"))
	add("rival_probability", []float64{0.7, 0.3}, two("rival"))
	add("rival_shift", []float64{2, 18}, two("rival"), wells)
	add("rival_correlation", []float64{0.9, 0.85}, two("rival"), wells)
	add("amplitude_ratio", []float64{0.8, 1.2}, two("angle"))
	add("amplitude_ratio_std", []float64{0.05, 0.05}, two("angle"))
}

func TestTheTieDisplayShowsAllThatTheResultHolds(t *testing.T) {
	f := fixture{traces: 3, samples: 50, layout: withTie}
	headings(t, f.report(t)) // which parses each figure
	shown := map[string]string{}
	for _, panel := range f.open(t).tieSection().Panels {
		shown[panel.Heading] = fmt.Sprint(panel.Rows) + string(panel.SVG)
	}
	for heading, wanted := range map[string][]string{
		"":                        {"0.90 0.42 -35 ± 12"},
		"The wavelet's phase":     {"Phase [°]"},
		"Competing ties":          {"[30% +150 A-1 +18.0 0.85]"},
		"Amplitude against angle": {"Taken up by the wavelets"},
		"Tie at A-1":              {">MD<", ">3200<", ">Vp<", ">Density<", ">Zp<", "Neighbouring traces", "Checkshot less sonic", "&lt;A&amp; &gt;"},
		"Gathers at A-1":          {">30°<"},
		"Match at A-1":            {"Chance", "Envelope", ">Spectra<", "P10–P90"},
	} {
		for _, words := range wanted {
			if !strings.Contains(shown[heading], words) {
				t.Errorf("%q lacks %q", heading, words)
			}
		}
	}
	if strings.Contains(shown["Tie at A-1"], "Far below") {
		t.Error("a top outside the window is named")
	}
}

func TestTheCrossCorrelationPeaksAtTheSeismicsDelay(t *testing.T) {
	synthetic, seismic := missing(100), make([]float64, 100)
	for i := 20; i < 80; i++ {
		synthetic[i] = math.Sin(float64(i * i))
		seismic[i+3] = 5 * synthetic[i]
	}
	got := crossCorrelation([][]float64{synthetic}, [][]float64{seismic}, 10)
	if floats.MaxIdx(got) != 13 || math.Abs(slices.Max(got)-1) > 1e-9 {
		t.Errorf("got %.2f", got)
	}
}
