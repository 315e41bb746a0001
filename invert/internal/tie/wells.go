package tie

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// farM is the distance beyond which the beds at a well are not those of its gather.
const farM = 1000

// Solve ties the wells, each in and around its window. One that lies far from its gather keeps its own times, unless all do.
func Solve(ctx context.Context, wells []Well, o Options) (*Result, error) {
	o.Workers = max(o.Workers, 1)
	far := func(w Well) bool { return w.offM() > farM }
	near := slices.DeleteFunc(slices.Clone(wells), far)
	if len(near) == 0 {
		return scaled(ctx, wells, o)
	}
	result, err := scaled(ctx, near, o)
	for i, w := range wells {
		if far(w) && err == nil {
			result.Wells = slices.Insert(result.Wells, i, Match{Well: w, Warp: *cmp.Or(w.Fixed, new(Bulk(0))), Correlation: math.NaN(), Chance: math.NaN(), Untied: true})
		}
	}
	return result, err
}

// scaled ties the wells, and scales a given wavelet where that is asked for.
func scaled(ctx context.Context, wells []Well, o Options) (*Result, error) {
	o.trial = o.Wavelet != nil && o.Scale
	result, err := solve(ctx, wells, o)
	if err != nil || !o.trial {
		return result, err
	}
	sign := 1.0
	if result.Reversed {
		sign = -1
		Scale(o.Wavelet, sign)
		if result, err = solve(ctx, wells, o); err != nil {
			return nil, err
		}
	}
	scaling := notice.Guess("wavelet.scaled", "wavelet: scaled by {factor:.4g} to match the seismic at the wells", sign*result.Gain)
	Scale(o.Wavelet, result.Gain)
	o.trial = false
	if result, err = solve(ctx, wells, o); err == nil {
		result.Scaling.Add(scaling)
	}
	return result, err
}

// Scale multiplies a wavelet by a factor.
func Scale(w *wavelet.Wavelet, factor float64) {
	for _, amplitudes := range w.Amplitudes {
		floats.Scale(factor, amplitudes)
	}
}

// solve ties the wells once. Its axis reaches beyond the seismic that is used, since the logs' reflections leak in from there.
func solve(ctx context.Context, wells []Well, o Options) (*Result, error) {
	f, margin := o.Frame, o.Frame.StudyMargin()
	if f.Asked == nil && !f.Follows() { // the window will follow the shifts
		margin = max(margin, int(o.MaxShiftMs/f.Window.IntervalMs)+1)
	}
	pad, find := o.mostHalf(), findWavelet
	if o.Wavelet != nil {
		pad, find = convolution.Operator(o.Wavelet.Amplitudes).Pad(), withWavelet
	}
	o.axis, o.angles = frame.Widen(frame.Widen(f.Output, margin), pad), len(f.CentresDeg())
	stations := make([]*station, len(wells))
	for i, w := range wells {
		s, first := &station{Well: w, gathers: append([]*gather.Gather{w.Gather}, w.Nearby...)}, f.Output.Index(f.WindowAt(w.Gather.Place).StartMs)+pad
		for _, g := range s.gathers {
			panel, _ := f.Panel(g, o.axis)
			for _, series := range panel {
				for t := range series {
					if t < first || t >= first+f.Window.Samples+2*margin {
						series[t] = math.NaN()
					}
				}
			}
			s.panels = append(s.panels, panel)
		}
		s.seismic = s.panels[0]
		s.move(Bulk(0), o)
		if p := powersOf(s); p.samples < float64(leastSamples*o.angles)/2 || p.seismic == 0 {
			return nil, fmt.Errorf("well %s: its logs share fewer than %d samples with live seismic in or near the window; "+
				"check its times and its location, or leave it out", w.Logs.Name, leastSamples)
		}
		stations[i] = s
	}
	result, err := find(ctx, stations, o)
	if err != nil {
		return nil, err
	}
	p := powersOf(trusted(stations)...)
	result.Gain, result.SignalToNoise = p.cross/p.synthetic, p.synthetic/(p.seismic+p.synthetic-2*p.cross)
	for _, s := range stations {
		result.Wells = append(result.Wells, s.Match)
	}
	return result, nil
}

// Logged returns the time from the first of any well's tied logs to the last, or nil if there is no well.
func Logged(wells []Match) (span *frame.Span) {
	for _, w := range wells {
		first, last := w.Tied().SpanMs()
		if span != nil {
			first, last = min(span.FirstMs, first), max(span.LastMs, last)
		}
		span = &frame.Span{FirstMs: first, LastMs: last}
	}
	return span
}
