package qc

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The pens of the report's figures.
var (
	plainPen   = figure.Pen{Colour: figure.Blue}
	guidePen   = figure.Pen{Colour: figure.Grey, Dashed: true}
	limitPen   = figure.Pen{Name: "Limit", Colour: figure.Red, Dashed: true}
	bandPen    = figure.Pen{Name: "P10–P90", Colour: figure.PaleBlue}
	outerPen   = figure.Pen{Name: "P10 and P90", Colour: figure.Black, Dashed: true}
	medianPen  = figure.Pen{Name: "P50", Colour: figure.Black}
	meanPen    = figure.Pen{Name: "Mean", Colour: figure.Black, Dashed: true}
	peakPen    = figure.Pen{Name: "Peak of the marginal", Colour: figure.Black}
	priorPen   = figure.Pen{Name: "Prior mean", Colour: figure.Red, Dashed: true}
	bestPen    = figure.Pen{Name: "Best model", Colour: figure.Red}
	blockedPen = figure.Pen{Name: "Log, averaged to the layers", Colour: figure.Red}
	rawLogPen  = figure.Pen{Name: "Log", Colour: figure.Grey}
	pickPen    = figure.Pen{Name: "Picked first arrivals", Colour: figure.Black}
)

func title(p posterior.Property) string { return cmp.Or(p.Title, p.Name) }

func propertyLabel(p posterior.Property) string { return withUnit(title(p), p.Unit) }

func withUnit(name, unit string) string {
	if unit == "" || unit == "1" {
		return name
	}
	return name + " [" + strings.NewReplacer("cm3", "cm³", "ohm m", "Ω·m").Replace(unit) + "]"
}

// number formats a value for a table, with a dash for one that does not exist.
func number(format string, v float64) string {
	if !figure.Finite(v) {
		return "–"
	}
	return fmt.Sprintf(format, v)
}

// locationName names a trace by its numbers, or by its order in the file where it has none.
func locationName(trace int, p gather.Place) string {
	if p.CDP == 0 && p.Inline == 0 && p.Crossline == 0 {
		return fmt.Sprintf("gather %d", trace+1)
	}
	return p.String()
}

// counted returns, say, "1 gather" or "2 gathers".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func sentences(notices notice.List) (lines []string) {
	for _, n := range notices {
		lines = append(lines, n.String())
	}
	return lines
}

func firstFew(items []string) string {
	var few []string
	for _, item := range items[:min(len(items), mostNamed)] {
		few = append(few, page.Clip(item, 400))
	}
	text := strings.Join(few, "; ")
	if len(items) > mostNamed {
		text += fmt.Sprintf("; and %d more", len(items)-mostNamed)
	}
	return strings.TrimSuffix(text, ".")
}

func spanText(format string, r figure.Range) string {
	low, high := number(format, r.Min), number(format, r.Max)
	if low == high {
		return low
	}
	return low + " to " + high
}

func threeFigures(v float64) string {
	if v >= 100 {
		return number("%.0f", v)
	}
	return number("%.3g", v)
}
