package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/statictable"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// A static is loose, or not constrained by the data, if it has no standard deviation where others have one, or if
// that is over both of these.
const (
	looseStdMs     = 4.0
	looseOverUsual = 5.0  // times the median
	alwaysLooseMs  = 10.0 // or over this, whatever the others have
)

// stationSet is a table's stations by kind.
type stationSet struct {
	of          [2][]statictable.Station
	extent      footprint
	medianStdMs float64 // NaN if no station has one
	annealed    bool    // the table comes from an estimate, in which an empty std_ms means a loose static
}

func newStationSet(stations []statictable.Station, annealed bool) *stationSet {
	set := &stationSet{medianStdMs: math.NaN(), annealed: annealed}
	var stds []float64
	for _, s := range stations {
		set.of[s.Kind] = append(set.of[s.Kind], s)
		set.extent.add(s.X, s.Y)
		if figure.Finite(s.StdMs) {
			stds = append(stds, s.StdMs)
		}
	}
	if slices.Sort(stds); len(stds) > 0 {
		set.medianStdMs = stds[len(stds)/2]
	}
	return set
}

func (set *stationSet) loose(s statictable.Station) bool {
	if math.IsNaN(set.medianStdMs) {
		return set.annealed
	}
	return !(s.StdMs <= min(max(looseStdMs, looseOverUsual*set.medianStdMs), alwaysLooseMs))
}

func stationName(s statictable.Station) string {
	return fmt.Sprintf("the %s at x %.10g, y %.10g", s.Kind, s.X, s.Y)
}

func (set *stationSet) finding() page.Finding {
	all := slices.Concat(set.of[:]...)
	var delays figure.Range
	var loose []string
	for _, s := range all {
		if delays.Take(s.DelayMs); set.loose(s) {
			loose = append(loose, stationName(s))
		}
	}
	f := page.Finding{Code: "verdict.statics", Grade: gradeShare(len(loose), len(all)), Question: "Are the statics constrained?"}
	f.Figures = page.Figures{"stations": float64(len(all)), "unconstrained": float64(len(loose)), "median_std_ms": set.medianStdMs}
	sizes := fmt.Sprintf("The delays run from %.1f to %.1f ms", delays.Min, delays.Max)
	switch {
	case math.IsNaN(set.medianStdMs) && !set.annealed:
		f.Grade, f.Answer = page.Note, "Not known: the table gives no std_ms. "+sizes+"."
		return f
	case len(loose) == 0:
		f.Answer = "Yes."
	default:
		f.Answer = fmt.Sprintf("The data do not constrain %d of %d: %s.", len(loose), len(all), firstFew(loose))
		f.Advice = "Expect this at the ends of a line, where the fold is low. Elsewhere, look for dead or noisy traces, or widen ‹window›."
	}
	if figure.Finite(set.medianStdMs) {
		f.Answer += fmt.Sprintf(" %s, and their median standard deviation is %.2g ms.", sizes, set.medianStdMs)
	}
	return f
}

func (set *stationSet) section() page.Section {
	section := page.Section{Heading: "Statics", Text: "A positive delay is a late trace. Stack power cannot tell a constant or a slope from structure, so neither is measured."}
	for kind, heading := range []string{"Sources", "Receivers"} {
		switch stations := set.of[kind]; {
		case len(stations) == 0:
		case set.extent.areal():
			section.Panels = append(section.Panels, page.Panel{Heading: heading, SVG: set.maps(stations), Caption: "A cross is a static that the data do not constrain."})
		default:
			section.Panels = append(section.Panels, set.profiles(heading, stations)...)
		}
	}
	return section
}

// profiles draws the statics against whichever coordinate changes more, a stretch of the line to a panel.
func (set *stationSet) profiles(heading string, stations []statictable.Station) (panels []page.Panel) {
	const mostPanels, perPanel = 8, 500
	x, along := figure.Axis{Label: "x [m]", Include: []float64{set.extent.x.Min, set.extent.x.Max}}, func(s statictable.Station) float64 { return s.X }
	if set.extent.yy > set.extent.xx {
		x, along = figure.Axis{Label: "y [m]", Include: []float64{set.extent.y.Min, set.extent.y.Max}}, func(s statictable.Station) float64 { return s.Y }
	}
	slices.SortStableFunc(stations, func(a, b statictable.Station) int { return cmp.Compare(along(a), along(b)) })
	parts := min((len(stations)+perPanel-1)/perPanel, mostPanels)
	if parts > 1 {
		x.Include = nil
	}
	for part := range slices.Chunk(stations, (len(stations)+parts-1)/parts) {
		firm := figure.Points{Name: "Delay, ± 1 std", Colour: figure.Blue}
		loose := figure.Points{Name: "Not constrained", Colour: figure.Red}
		var stds []float64
		stride := (len(part) + perPanel - 1) / perPanel
		for i, s := range part {
			points := &loose
			if !set.loose(s) {
				if i%stride != 0 {
					continue
				}
				points, stds = &firm, append(stds, s.StdMs)
			}
			points.X, points.Y = append(points.X, along(s)), append(points.Y, s.DelayMs)
			points.Low, points.High = append(points.Low, s.DelayMs-s.StdMs), append(points.High, s.DelayMs+s.StdMs)
		}
		if math.IsNaN(set.medianStdMs) {
			firm.Name, firm.Low = "Delay", nil
		}
		layers := []figure.Layer{figure.Level{Pen: guidePen}, firm}
		if len(loose.X) > 0 {
			layers = append(layers, loose)
		}
		plot := figure.Plot{X: x, Y: figure.Axis{Label: "Delay [ms]"}, Layers: layers}
		panels = append(panels, page.Panel{Heading: heading, SVG: figure.SVG(fullWidth, 250, plot)})
		if len(stds) > 0 && figure.Finite(set.medianStdMs) { // a small error bar hides under its dot
			plot.Y, plot.Layers = figure.Axis{Label: "Std [ms]", Include: []float64{0}}, []figure.Layer{figure.Points{Pen: plainPen, X: firm.X, Y: stds}}
			panels = append(panels, page.Panel{SVG: figure.SVG(fullWidth, 130, plot)})
		}
	}
	return panels
}

func (set *stationSet) maps(stations []statictable.Station) []byte {
	delay := figure.Dots{Scale: figure.Scale{Label: "Delay [ms]", Colours: figure.Viridis}}
	std := figure.Dots{Scale: figure.Scale{Label: "Standard deviation [ms]", Colours: figure.Viridis, Range: figure.Between(0)}}
	for _, s := range stations {
		if set.loose(s) {
			s.DelayMs, s.StdMs = math.NaN(), math.NaN()
		}
		delay.Add(s.X, s.Y, s.DelayMs)
		std.Add(s.X, s.Y, s.StdMs)
	}
	plots := []figure.Plot{mapPlot(delay)}
	if figure.Finite(set.medianStdMs) {
		plots = append(plots, mapPlot(std))
	}
	return figure.SVG(fullWidth, 380, plots...)
}
