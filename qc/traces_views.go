package qc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
	"github.com/seisbayes/seisbayes/segy"
)

const (
	mostGathersDrawn = 4
	mostGatherTraces = 240
	pictureRows      = 600
	clippedShare     = 0.02 // of the live samples, which take the colours of the scale's ends
)

// pictured cuts a trace down to the rows of a picture. A row keeps its largest sample, since a mean would cancel
// the short wavelengths.
func pictured[T float32 | float64](trace []T) []float64 {
	rows := make([]float64, min(len(trace), pictureRows))
	for i, v := range trace {
		if r := i * len(rows) / len(trace); math.Abs(float64(v)) > math.Abs(rows[r]) || math.IsNaN(float64(v)) {
			rows[r] = float64(v)
		}
	}
	return rows
}

// amplitudeScale returns a scale about zero that only the strongest samples pass.
func amplitudeScale(columns [][]float64) figure.Scale {
	var sizes []float64
	for _, column := range columns {
		for _, v := range column {
			if v != 0 && figure.Finite(v) {
				sizes = append(sizes, math.Abs(v))
			}
		}
	}
	scale := figure.Scale{Label: "Amplitude", Colours: figure.Greys}
	if slices.Sort(sizes); len(sizes) > 0 {
		clip := sizes[int((1-clippedShare)*float64(len(sizes)))]
		scale.Range = figure.Between(-clip, clip)
	}
	return scale
}

func (g *ground) sectionFigure(axis gather.Axis, columns [][]float64, scale figure.Scale, width figure.Length) []byte {
	return figure.SVG(width, 460, figure.Image{Columns: columns, Scale: scale}.On(g.line.axis, timeAxis(axis)))
}

// gatherSections draws a few gathers, after a few shot records where the file comes in that order.
func gatherSections(ctx context.Context, s *survey.Survey, path string, o TraceOptions, inShotOrder bool) ([]page.Section, error) {
	var sections []page.Section
	if inShotOrder && o.GroupBy == "" {
		asShot := TraceOptions{Segy: o.Segy, GroupBy: string(survey.ByShot)}
		shots, err := asShot.open(ctx, path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = shots.Close() }() // it was only read
		if sections, err = gatherSections(ctx, shots, path, asShot, false); err != nil {
			return nil, err
		}
	}
	n := min(s.Len(), mostGathersDrawn)
	row := figure.Figure{Width: fullWidth, Height: 460, SharedY: true}
	var all [][][]float64
	for _, i := range midway(s.Len(), n) {
		plot, columns, err := gatherPlot(s, o, i)
		if err != nil {
			return nil, err
		}
		row.Plots, all = append(row.Plots, plot), append(all, columns)
	}
	scale := amplitudeScale(slices.Concat(all...))
	for k, columns := range all {
		row.Plots[k].Layers = []figure.Layer{figure.Image{Columns: columns, Scale: scale}}
	}
	row.Plots[n-1].Bar = &scale
	heading := "Gathers"
	if o.byShot(s) {
		heading = "Shot records"
	}
	panel := page.Panel{SVG: row.SVG(), Caption: "No gain is applied, and peaks are dark."}
	if n < s.Len() {
		panel.Caption = fmt.Sprintf("%d of the %d, evenly spaced. %s", n, s.Len(), panel.Caption)
	}
	return append(sections, page.Section{Heading: heading, Panels: []page.Panel{panel}}), nil
}

// acrossGather returns the traces to draw, by rising offset, and an axis that names a few of them.
func acrossGather(label string, offsets []float64) (shown []int, x figure.Axis) {
	order := evenly(len(offsets), len(offsets))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(offsets[a], offsets[b]) })
	for _, k := range evenly(len(order), mostGatherTraces) {
		shown = append(shown, order[k])
	}
	x = figure.Axis{Label: label, Range: figure.Between(-0.5, float64(len(shown))-0.5), Ticks: []float64{}}
	x.Name = func(k int) string { return fmt.Sprintf("%.5g", offsets[shown[k]]) }
	for _, k := range midway(len(shown), 4) {
		x.Ticks = append(x.Ticks, float64(k))
	}
	return shown, x
}

// gatherPlot returns the axes for gather i, and its traces in the order of rising offset.
func gatherPlot(s *survey.Survey, o TraceOptions, i int) (figure.Plot, [][]float64, error) {
	g, origins, err := s.ReadWithOrigins(i)
	if err != nil {
		return figure.Plot{}, nil, err
	}
	label := cmp.Or(map[segy.OffsetKind]string{segy.Angle: "Angle [°]", segy.RayParameter: "Ray parameter [s/km]"}[s.Holds()], "Offset [m]")
	order, x := acrossGather(label, g.Offsets)
	var columns [][]float64
	for _, k := range order {
		zeroBadSamples(g.Traces[k])
		columns = append(columns, pictured(g.Traces[k]))
	}
	name := locationName(i, g.Place)
	if o.byShot(s) && len(origins) > 0 {
		name = fmt.Sprintf("Shot %d", origins[0].Header.Shot)
	}
	return figure.Plot{Title: name, X: x, Y: timeAxis(g.Axis)}, columns, nil
}
