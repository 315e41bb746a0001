package qc

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/internal/vec"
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

const (
	mostSpectra     = 2000 // traces whose spectra are averaged
	longestSegment  = 512  // samples
	bandDepthDB     = 20
	spectrumDepthDB = 70 // how far below its peak a spectrum is drawn
)

// meanSpectrum averages the power spectra of tapered, half-overlapping segments (Welch, 1967) of traces spread through
// a file. Each trace has the same weight, so that a noisy one does not speak for the rest.
type meanSpectrum struct {
	intervalMs         float64
	fft                *fourier.FFT
	taper, power       []float64
	traces, seen, used int
}

func newMeanSpectrum(axis gather.Axis, traces int) *meanSpectrum {
	n := min(axis.Samples, longestSegment)
	m := &meanSpectrum{intervalMs: axis.IntervalMs, fft: fourier.NewFFT(longestSegment), traces: traces, power: make([]float64, longestSegment/2+1)}
	for i := range n {
		m.taper = append(m.taper, dsp.Tukey(i, n, 0.25))
	}
	return m
}

func (m *meanSpectrum) add(trace []float32) {
	if m.seen++; m.used*m.traces >= m.seen*mostSpectra {
		return
	}
	n := len(m.taper)
	segment, power := make([]float64, n), make([]float64, len(m.power))
	steps := (2*(len(trace)-n) + n - 1) / n
	for step := range steps + 1 {
		first := step * (len(trace) - n) / max(steps, 1)
		for i, weight := range m.taper {
			segment[i] = weight * float64(trace[first+i])
		}
		floats.Add(power, dsp.Power(m.fft, segment))
	}
	if total := vec.Sum(power); total > 0 {
		floats.AddScaled(m.power, 1/total, power)
		m.used++
	}
}

// decibels returns the spectrum relative to its peak.
func (m *meanSpectrum) decibels() (hz, dB []float64) {
	peak := slices.Max(m.power)
	for i, p := range m.power {
		hz, dB = append(hz, 1000*float64(i)/(longestSegment*m.intervalMs)), append(dB, max(10*math.Log10(p/peak), -spectrumDepthDB))
	}
	return hz, dB
}

func (m *meanSpectrum) section() page.Section {
	if m.used == 0 {
		return page.Section{}
	}
	hz, dB := m.decibels()
	var band figure.Range
	for i := range hz {
		if dB[i] >= -bandDepthDB {
			band.Take(hz[i])
		}
	}
	plot := spectrumPlot(hz, figure.Level{Pen: guidePen, Y: -bandDepthDB}, figure.Curve{Pen: plainPen, X: hz, Y: dB})
	return page.Section{Heading: "Spectrum", Panels: []page.Panel{{
		SVG: figure.SVG(fullWidth, 260, plot),
		Caption: fmt.Sprintf("The peak is at %.0f Hz, and the band within %d dB of it runs from %.0f to %.0f Hz. This is the mean over %s, each scaled to the same power.",
			hz[floats.MaxIdx(dB)], bandDepthDB, band.Min, band.Max, counted(m.used, "live trace")),
	}}}
}

func spectrumPlot(hz []float64, layers ...figure.Layer) figure.Plot {
	return figure.Plot{X: figure.Axis{Label: "Frequency [Hz]", Range: figure.Between(hz...)}, Y: figure.Axis{Label: "Relative amplitude [dB]"}, Layers: layers}
}
