// Package trend gives the low-frequency model, which is the prior's mean, and the covariance of the logs about it. It
// comes from the wells, kriged along the horizons, or from the user's own volumes.
package trend

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/internal/property"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

// DefaultLimitHz is the frequency up to which logs are kriged where there is a horizon, a range or a second well.
const DefaultLimitHz = 4

// Options are what a model is made from.
type Options struct {
	Frame      *frame.Frame
	Properties property.List
	Wells      []tie.Match
	Margin     int // samples to each side of the window over which the model is needed, and the logs are studied

	Horizons []frame.Horizon // steer the trend between the wells
	LimitHz  *float64        // up to which the logs are kriged; 0 keeps them out, and nil is the default
	RangeM   float64         // the correlation range; 0 has it estimated
}

// Model is a low-frequency model. It is safe for many goroutines.
type Model struct {
	// At returns the unknowns at a location, one after another, and the share of their variance that kriging explains.
	At         func(location gather.Place, axis gather.Axis) (mean []float64, explained float64, err error)
	Covariance prior.Covariance
	Smoothing  []float64 // the filter that the kriged logs have passed; nil if there are none
	Source     string    // in words
	Notices    notice.List
}

// layers is the model that the wells give. It is held in layer time, in which every horizon is flat at its mean.
type layers struct {
	horizons []frame.Horizon
	flatMs   []float64 // of each horizon, rising
	axis     gather.Axis
	curves   [][]float64
	kriging  *kriging // nil where the logs stay out of the mean
}

// flatten orders the horizons from the top, and finds the time at which each lies flat.
func flatten(horizons []frame.Horizon, locations []gather.Place) *layers {
	mean := func(h frame.Horizon) (timeMs float64) {
		for _, location := range locations {
			timeMs += h(location) / float64(len(locations))
		}
		return timeMs
	}
	l := &layers{horizons: slices.SortedStableFunc(slices.Values(horizons), func(x, y frame.Horizon) int { return cmp.Compare(mean(x), mean(y)) })}
	for _, h := range l.horizons {
		l.flatMs = append(l.flatMs, mean(h))
	}
	return l
}

// toLayerTime returns what is added to the seismic's time at a location to give layer time. Where horizons touch or
// cross, the layer between them is taken as very thin.
func (l *layers) toLayerTime(location gather.Place) tie.Warp {
	if len(l.horizons) == 0 {
		return tie.Bulk(0)
	}
	var w tie.Warp
	timeMs := math.Inf(-1)
	for k, h := range l.horizons {
		timeMs = max(h(location), timeMs+0.01)
		w.KnotsMs, w.ShiftsMs = append(w.KnotsMs, timeMs), append(w.ShiftsMs, l.flatMs[k]-timeMs)
	}
	return w
}

func (l *layers) at(location gather.Place, axis gather.Axis) (mean []float64, explained float64, _ error) {
	curves := l.curves
	if l.kriging != nil {
		curves, explained = l.kriging.addedTo(curves, location)
	}
	warp := l.toLayerTime(location)
	mean = make([]float64, len(curves)*axis.Samples)
	for t := range axis.Samples {
		timeMs := axis.TimeMs(t)
		at := min(max((timeMs+warp.At(timeMs)-l.axis.StartMs)/l.axis.IntervalMs, 0), float64(l.axis.Samples-1)-1e-9)
		for q, curve := range curves {
			mean[q*axis.Samples+t] = curve[int(at)] + (at-math.Floor(at))*(curve[int(at)+1]-curve[int(at)])
		}
	}
	return mean, explained, nil
}

// FromWells fits the trend, the kriging and the covariance to the tied logs in layer time.
func FromWells(o Options) (m *Model, err error) {
	f, horizons := o.Frame, o.Horizons
	if f.Follows() && len(horizons) == 0 {
		horizons = []frame.Horizon{f.Top, f.Base}
	}
	l := flatten(horizons, f.Locations)
	var firsts, lasts []float64
	for _, location := range f.Locations {
		window, warp := f.WindowAt(location), l.toLayerTime(location)
		firsts, lasts = append(firsts, window.StartMs+warp.At(window.StartMs)), append(lasts, window.EndMs()+warp.At(window.EndMs()))
	}
	first := f.Window.Index(slices.Min(firsts)) - o.Margin
	l.axis = f.Window.Slice(first, f.Window.Index(slices.Max(lasts))+1+o.Margin-first)
	var logs []prior.Log
	for _, w := range o.Wells {
		logs = append(logs, o.Properties.Log(l.toLayerTime(w.Gather.Place).Apply(w.Tied()), l.axis))
	}
	m = &Model{At: l.at, Source: "a smooth trend through the wells"}
	if l.curves, m.Covariance, err = fit(logs, l.axis); err != nil {
		return nil, err
	}
	const farMs = 150
	if logged := tie.Logged(o.Wells); len(horizons) == 0 && (f.Output.StartMs < logged.FirstMs-farMs || f.Output.EndMs() > logged.LastMs+farMs) {
		m.Notices.Add(notice.Warn("window.beyond-logs", "the wells cover only {first_ms:.0f}:{last_ms:.0f} ms; beyond that the trend is held level "+
			"and the error bars are too narrow", logged.FirstMs, logged.LastMs).Advise("shorten ‹window›, or give longer logs"))
	}

	limitHz := 0.0
	if o.LimitHz != nil {
		limitHz = *o.LimitHz
	} else if len(horizons) > 0 || len(o.Wells) > 1 || o.RangeM > 0 {
		limitHz = DefaultLimitHz
	}
	if limitHz == 0 {
		return m, nil
	}
	var residuals []prior.Log
	var locations []gather.Place
	for i, log := range logs {
		if w := o.Wells[i]; !w.LeftOut && covers(log, l.axis.Index(vec.Mean(firsts)), l.axis.Index(vec.Mean(lasts))+1) {
			residuals, locations = append(residuals, log.Less(l.curves)), append(locations, w.Gather.Place)
		}
	}
	if len(locations) == 0 {
		m.Notices.Add(notice.Guess("trend.not-kriged", "low-frequency model: no well covers 70% of the window, so none is kriged into the trend"))
		return m, nil
	}
	if l.kriging, err = newKriging(residuals, locations, l.axis.IntervalMs, limitHz, o.RangeM); err != nil {
		return nil, err
	}
	guide := "at constant time"
	if m.Smoothing = l.kriging.smoothing; len(horizons) > 0 {
		guide = fmt.Sprintf("along %d horizons", len(horizons))
	}
	m.Notices.Add(notice.Guess("trend.kriged", "low-frequency model: the logs of {kriged} of {wells} wells below {limit_hz:g} Hz, kriged {} with a range of about {range_m:.0f} m",
		len(locations), len(o.Wells), limitHz, guide, l.kriging.rangeM))
	return m, nil
}
