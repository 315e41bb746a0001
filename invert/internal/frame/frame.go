// Package frame says which part of each gather is inverted: its stacks of angles, and a window of time that may follow
// horizons.
package frame

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
)

const (
	// MostSamples bounds the window. The memory of the linearised posterior grows with its square.
	MostSamples  = 3000
	leastSamples = 4
	// LeastStudyMs is the time over which the wells are studied, however short the window.
	LeastStudyMs = 500
	// MostLocations is how many locations stand for the survey.
	MostLocations = 200
	// largestFactor times the rms of the seismic is no reflection, but a bad sample.
	largestFactor = 100
)

// Span is a range of two-way time, both ends included.
type Span struct{ FirstMs, LastMs float64 }

// Horizon returns a surface's two-way time in ms at any location.
type Horizon = func(gather.Place) float64

// Frame is the part of a survey that is inverted. Set the first fields, and call Visit, Choose and FindLargest.
type Frame struct {
	Stacks
	Record    gather.Axis // of every gather
	Asked     *Span       // nil means the time that the wells cover
	Top, Base Horizon     // both together give a window that follows them, in place of Asked

	Locations []gather.Place // evenly through the survey
	Output    gather.Axis    // of the result
	Window    gather.Axis    // as long as what is inverted at each gather; see WindowAt
	largest   float64        // the amplitude beyond which a sample is bad
}

// Follows says whether the window follows horizons.
func (f *Frame) Follows() bool { return f.Top != nil }

// samplesIn returns the part of the record that lies in a span.
func (f *Frame) samplesIn(s Span) gather.Axis {
	data := f.Record
	first := min(max(math.Ceil((s.FirstMs-data.StartMs)/data.IntervalMs-1e-6), 0), float64(data.Samples))
	last := max(min(math.Floor((s.LastMs-data.StartMs)/data.IntervalMs+1e-6), float64(data.Samples-1)), -1)
	return data.Slice(int(first), max(0, int(last-first)+1))
}

// WantedAt returns the samples whose posterior is wanted at a location.
func (f *Frame) WantedAt(location gather.Place) gather.Axis {
	if f.Follows() {
		return f.samplesIn(Span{f.Top(location), f.Base(location)})
	}
	return f.Window
}

// WindowAt returns the samples that are inverted at a location. They are as many everywhere, so that all gathers share
// one factorisation: those that are wanted, and then more below, or above where the output ends.
func (f *Frame) WindowAt(location gather.Place) gather.Axis {
	first := min(max(f.Output.Index(f.WantedAt(location).StartMs), 0), f.Output.Samples-f.Window.Samples)
	return f.Output.Slice(first, f.Window.Samples)
}

// Widen returns an axis with some more samples at each end.
func Widen(axis gather.Axis, margin int) gather.Axis {
	return axis.Slice(-margin, axis.Samples+2*margin)
}

// StudyMargin is the number of samples to add to each side of the window to study the wells over LeastStudyMs.
func (f *Frame) StudyMargin() int {
	return max(0, int(LeastStudyMs/f.Window.IntervalMs)-f.Window.Samples) / 2
}

// Visit keeps an even sample of the survey's locations, and finds the extent of a window that follows horizons.
func (f *Frame) Visit(ctx context.Context, locations func(yield func(gather.Place) bool) error) error {
	if (f.Top == nil) != (f.Base == nil) {
		return errors.New("a window that follows horizons needs both a top and a base")
	}
	if locations == nil {
		return nil
	}
	seen, stride, thickest, span := 0, 1, 0, Span{math.Inf(1), math.Inf(-1)}
	err := locations(func(location gather.Place) bool {
		if seen%stride == 0 {
			if f.Locations = append(f.Locations, location); len(f.Locations) > MostLocations {
				for i := 0; i < len(f.Locations); i += 2 {
					f.Locations[i/2] = f.Locations[i]
				}
				f.Locations, stride = f.Locations[:(len(f.Locations)+1)/2], 2*stride
			}
		}
		seen++
		if wanted := f.WantedAt(location); f.Follows() && wanted.Samples > 0 {
			thickest, span = max(thickest, wanted.Samples), Span{min(span.FirstMs, wanted.StartMs), max(span.LastMs, wanted.EndMs())}
		}
		return ctx.Err() == nil
	})
	if err = cmp.Or(err, ctx.Err()); err != nil || !f.Follows() {
		return err
	}
	if thickest < leastSamples || thickest > MostSamples {
		return fmt.Errorf("the window between the horizons holds at most %d samples of the data, which run from %g to %g ms, and must hold %d to %d; "+
			"put the top first, and check that the horizons are two-way times in ms", thickest, f.Record.StartMs, f.Record.EndMs(), leastSamples, MostSamples)
	}
	f.Output = f.samplesIn(span)
	f.Window = f.Output.Slice(0, thickest)
	return nil
}

// Choose takes the window that was asked for, or else the time that is logged, or where that is nil the whole record.
func (f *Frame) Choose(logged *Span) error {
	if f.Follows() {
		return nil
	}
	data := f.Record
	asked, what := Span{data.StartMs, data.EndMs()}, "the record"
	if f.Asked != nil {
		asked, what = *f.Asked, "the window"
	} else if logged != nil { // with the samples that are half covered
		asked, what = Span{logged.FirstMs - data.IntervalMs/2, logged.LastMs - data.IntervalMs/2}, "the time that the wells cover,"
	}
	f.Window = f.samplesIn(asked)
	f.Output = f.Window
	switch {
	case f.Window.Samples < leastSamples:
		return fmt.Errorf("%s %.6g:%.6g ms holds %d samples of the data, which run from %g to %g ms; "+
			"give a ‹window› inside the data, and check the wells' times", what, asked.FirstMs, asked.LastMs, f.Window.Samples, data.StartMs, data.EndMs())
	case f.Window.Samples > MostSamples:
		return fmt.Errorf("%s %.6g:%.6g ms holds %d samples, over the limit of %d; invert it in parts with ‹window›",
			what, asked.FirstMs, asked.LastMs, f.Window.Samples, MostSamples)
	}
	return nil
}

// FindLargest sets the amplitude beyond which a sample is bad. It goes by a quantile, so that bad samples have no say.
func (f *Frame) FindLargest(gathers []*gather.Gather) {
	var sizes []float64
	unbounded := Frame{Stacks: f.Stacks, largest: math.MaxFloat64}
	for _, g := range gathers {
		panel, _ := unbounded.Panel(g, Widen(f.WindowAt(g.Place), f.StudyMargin()))
		for _, value := range slices.Concat(panel...) {
			if !math.IsNaN(value) {
				sizes = append(sizes, math.Abs(value))
			}
		}
	}
	if len(sizes) > 0 {
		slices.Sort(sizes)
		f.largest = largestFactor * stat.Quantile(0.98, stat.Empirical, sizes, nil) / 2.33
	}
}

// Notices says how the window and the stacks were chosen.
func (f *Frame) Notices(withWells bool) (said notice.List) {
	switch first, last, step := f.Output.StartMs, f.Output.EndMs(), f.Output.IntervalMs; {
	case f.Follows():
		said.Add(notice.Guess("window.chosen", "window: between the horizons, within {first_ms:g}:{last_ms:g} ms and at most {samples} samples thick", first, last, f.Window.Samples))
	case f.Asked == nil && withWells:
		said.Add(notice.Guess("window.chosen", "window: {first_ms:g}:{last_ms:g} ms, the time that the wells cover", first, last))
	case f.Asked == nil:
		said.Add(notice.Guess("window.chosen", "window: {first_ms:g}:{last_ms:g} ms, the whole record", first, last))
	case f.Asked.FirstMs <= first-step || f.Asked.LastMs >= last+step:
		said.Add(notice.Warn("window.beyond-data", "the window {asked_first_ms:g}:{asked_last_ms:g} ms reaches beyond the data, so {first_ms:g}:{last_ms:g} ms is inverted",
			f.Asked.FirstMs, f.Asked.LastMs, first, last))
	}
	if angles := f.AnglesDeg; f.size > 1 {
		said.Add(notice.Guess("angles.stacked", "angles: {angles} from {first_deg:g}° to {last_deg:g}°, stacked {each} at a time", len(angles), angles[0], angles[len(angles)-1], f.size))
	}
	return said
}
