package tie

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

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
			result.Wells = slices.Insert(result.Wells, i, Match{Well: w, Warp: *cmp.Or(w.Fixed, new(Bulk(0))), Correlation: math.NaN(), Untied: true})
		}
	}
	return result, err
}

// scaled ties the wells, and scales a given wavelet where that is asked for.
func scaled(ctx context.Context, wells []Well, o Options) (*Result, error) {
	result, err := solve(ctx, wells, o)
	if err != nil || o.Wavelet == nil || !o.Scale {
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
	pad, find := int(mostHalfLengthMs/f.Window.IntervalMs), findWavelet
	if o.Wavelet != nil {
		pad, find = convolution.Operator(o.Wavelet.Amplitudes).Pad(), withWavelet
	}
	o.axis, o.angles = frame.Widen(frame.Widen(f.Output, margin), pad), len(f.CentresDeg())
	stations := make([]*station, len(wells))
	for i, w := range wells {
		s, first := &station{Well: w}, f.Output.Index(f.WindowAt(w.Gather.Place).StartMs)+pad
		s.seismic, _ = f.Panel(w.Gather, o.axis)
		for _, series := range s.seismic {
			for t := range series {
				if t < first || t >= first+f.Window.Samples+2*margin {
					series[t] = math.NaN()
				}
			}
		}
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

// Notices says what the tie under these options found, and what looks wrong with it.
func (r *Result) Notices(o Options) (said notice.List) {
	const rescale = "give ‹scale wavelet›, or leave out ‹wavelet›"
	switch shape, gain := r.Wavelet.Shape(), r.Gain; {
	case o.Wavelet == nil:
		source, polarity := "the wells", "normal"
		if len(r.Wells) == 0 {
			source = "the seismic's spectrum"
		}
		if math.Abs(shape.PhaseDeg) > 90 {
			polarity = "reversed"
		}
		said.Add(notice.Guess("wavelet.estimated", "wavelet: from {source}; peak {peak_hz:.0f} Hz, phase {phase_deg:.0f}° ({polarity} polarity), {length_ms:g} ms long",
			source, shape.PeakHz, shape.PhaseDeg, polarity, -2*r.Wavelet.Axis.StartMs))
	case r.Reversed:
		said.Add(notice.Warn("wavelet.reversed", "the wells tie better with the wavelet's polarity reversed").Advise(rescale))
	case len(r.Wells) > 0 && (gain < 0.6 || gain > 1/0.6), gain < 0.15 || gain > 1/0.15: // with no well the gain is a rough guess
		said.Add(notice.Warn("wavelet.off-scale", "the wavelet would fit the seismic best if scaled by {factor:.3g}", gain).Advise(rescale))
	}
	for _, m := range r.Wells {
		name, stretch := m.Logs.Name, ""
		if m.Untied {
			said.Add(notice.Guess("tie.far", "well {well}: not tied, as it lies {distance_m:.0f} m from the seismic; its logs inform the prior", name, m.offM()))
			continue
		}
		if shifts := m.Warp.ShiftsMs; len(shifts) > 1 {
			stretch = fmt.Sprintf(" (%+.1f at the top to %+.1f at the base, stretched by up to %.1f%%)", shifts[0], shifts[len(shifts)-1], 100*m.Warp.Strain())
		}
		said.Add(notice.Guess("tie.well", "well {well}: shifted by {shift_ms:+.1f} ms{}, correlation {correlation:.2f}", name, m.Warp.MeanMs(), stretch, m.Correlation))
		const poor, cure = "well {well} ties poorly (correlation {correlation:.2f})", "check its location and its times, give it a checkshot, or raise ‹max shift›"
		switch {
		case m.LeftOut:
			said.Add(notice.Warn("tie.left-out", poor+" and is left out of the wavelet, the noise and the kriging", name, m.Correlation).Advise(cure))
		case m.Correlation < poorCorrelation:
			said.Add(notice.Warn("tie.poor", poor+", so the seismic adds little to the prior", name, m.Correlation).Advise(cure))
		case o.MaxShiftMs > 0 && m.Fixed == nil && math.Abs(m.Warp.MeanMs()) > o.MaxShiftMs-o.Frame.Window.IntervalMs/2:
			said.Add(notice.Warn("tie.largest-shift", "well {well} needs the largest shift allowed, {shift_ms:g} ms", name, o.MaxShiftMs).Advise(cure))
		}
	}
	return said
}
