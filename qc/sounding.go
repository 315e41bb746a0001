package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

const resistivityLabel = "Resistivity [Ω·m]"

// soundingName returns a sounding's own name, or else its number.
func (r *result) soundingName(trace int, _ gather.Place) string {
	if r.names == nil {
		r.names = strings.Split(r.text("sounding_name"), "\n")
	}
	if trace < len(r.names) && r.names[trace] != "" {
		return "sounding " + r.names[trace]
	}
	return fmt.Sprintf("sounding %d", trace+1)
}

// readings returns a sounding's variables in the order of rising spacing, without their padding.
func (r *result) readings(t *posterior.Trace) func(name string) []float64 {
	spacing := r.traceExtra(t, "spacing")
	order := indicesWhere(len(spacing), func(i int) bool { return spacing[i] > 0 })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(spacing[a], spacing[b]) })
	return func(name string) (sorted []float64) {
		values := r.traceExtra(t, name)
		for _, i := range order {
			sorted = append(sorted, valueAt(values, i))
		}
		return sorted
	}
}

// soundingFit draws the readings with the posterior's fit, and what the best model leaves of them.
func (r *result) soundingFit(t *posterior.Trace) []page.Panel {
	of := r.readings(t)
	x, observed, std, best := figure.Logs(of("spacing")...), of("rhoa_observed"), of("rhoa_std"), of("rhoa_best")
	if len(x) == 0 {
		return nil
	}
	data := figure.Points{Name: "Readings, ± 1 std", Colour: figure.Black, X: x, Y: figure.Logs(observed...)}
	residual := figure.Points{Colour: figure.Black, X: x}
	for i, v := range observed {
		bar := std[i] / v / math.Ln10 // on the logarithmic axis
		data.Low, data.High = append(data.Low, data.Y[i]-bar), append(data.High, data.Y[i]+bar)
		residual.Y = append(residual.Y, math.Log10(v/best[i])/bar)
	}
	spacing := figure.Axis{Label: "Spacing: AB/2, or Wenner's a [m]", Log: true}
	plots := []figure.Plot{{
		X: spacing, Y: figure.Axis{Label: "Apparent resistivity [Ω·m]", Log: true},
		Layers: []figure.Layer{
			figure.Area{Pen: bandPen, X: x, Low: figure.Logs(of("rhoa_p10")...), High: figure.Logs(of("rhoa_p90")...)},
			figure.Curve{Pen: bestPen, X: x, Y: figure.Logs(best...)}, data,
		},
	}, {
		X: spacing, Y: figure.Axis{Label: "Reading less best model [std]"},
		Layers: []figure.Layer{
			figure.Level{Pen: guidePen, Y: -2}, figure.Level{Colour: figure.Grey}, figure.Level{Pen: guidePen, Y: 2}, residual,
		},
	}}
	return []page.Panel{{
		Heading: "The data and their fit", SVG: figure.SVG(fullWidth, 320, plots...),
		Caption: "The band holds no noise, so readings scatter beyond it. About 19 residuals in 20 should lie within ±2. " +
			"A run of one sign points to a missing layer, or to ground that is not layered.",
	}}
}

// soundingLine sets soundings at their distances along a straight line, each filling the columns that are nearest to it.
// Soundings that have no coordinates, or that lie along no line, stand side by side in the order of their table.
func (r *result) soundingLine() line {
	var extent footprint
	var first, before gather.Place
	repeats := false // the location of the sounding before, which it would hide
	r.locations(func(trace int, p gather.Place) {
		if trace == 0 {
			first = p
		}
		repeats, before = repeats || trace > 0 && p.X == before.X && p.Y == before.Y, p
		extent.add(p.X, p.Y)
	})
	name := func(trace int) string {
		return page.Clip(strings.TrimPrefix(r.soundingName(trace, first), "sounding "), 12)
	}
	if along, _ := extent.stds(); !(along > 0) || repeats || extent.areal() {
		l := inOrder(r.file.Len(), "")
		l.labelPicks("Sounding, in the order of the table and not to scale", func(column int) string { return name(l.Traces[column]) })
		return l
	}
	sin, cos := math.Sincos(math.Atan2(2*extent.xy, extent.xx-extent.yy) / 2) // of the longest direction
	if (extent.meanX-first.X)*cos+(extent.meanY-first.Y)*sin < 0 {
		sin, cos = -sin, -cos
	}
	distanceM := func(p gather.Place) float64 { return (p.X-first.X)*cos + (p.Y-first.Y)*sin }
	l := line{Count: r.file.Len(), Traces: noTraces(mostColumns), axis: figure.Axis{Label: "Distance from the first sounding [m]"}}
	r.locations(func(_ int, p gather.Place) { l.axis.Range.Take(distanceM(p)) })
	span := &l.axis.Range
	half := (span.Max - span.Min) / float64(l.Count-1) / 2
	span.Take(span.Min-half, span.Max+half)
	own, atM := noTraces(mostColumns), make([]float64, mostColumns) // a sounding that lies in each column
	r.locations(func(trace int, p gather.Place) {
		column := cell(distanceM(p), *span, mostColumns)
		own[column], atM[column] = trace, distanceM(p)
	})
	for column, x := range l.middles() {
		least := math.Inf(1)
		for k, trace := range own {
			if trace != noTrace && math.Abs(atM[k]-x) < least {
				l.Traces[column], least = trace, math.Abs(atM[k]-x)
			}
		}
		if own[column] != noTrace && l.Count <= mostListed {
			l.wells = append(l.wells, figure.Mark{X: atM[column], Label: name(own[column])})
		}
	}
	return l
}
