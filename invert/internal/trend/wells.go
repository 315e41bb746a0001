// Package trend gives the low-frequency model, which is the prior's mean, and the covariance of the logs about it. It
// comes from the wells, kriged along the horizons, or from the user's own volumes.
package trend

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/linalg"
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
		logs = append(logs, o.Properties.Log(l.toLayerTime(w.Location()).Apply(w.Tied()), l.axis))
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
			residuals, locations = append(residuals, log.Less(l.curves)), append(locations, w.Location())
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

const (
	knotEveryMs = 600 // so the trend holds nothing above about 1 Hz, and none of a log's detail
	reachMs     = 100 // beyond the logs the trend levels off over this time
)

// fit fits one smooth curve for each property to all the logs by least squares: a straight line for up to
// 900 ms of log, and a cosine term more for each knotEveryMs. It also returns the covariance about them.
func fit(logs []prior.Log, axis gather.Axis) (trend [][]float64, c prior.Covariance, err error) {
	if longest, _ := prior.Measure(logs); longest < prior.LeastSamples {
		return nil, c, prior.ErrTooShort
	}
	first, last := axis.Samples, 0
	for _, log := range logs {
		if samples := log.Logged(); len(samples) > 0 {
			first, last = min(first, samples[0]), max(last, samples[len(samples)-1])
		}
	}
	span, reach := float64(last-first), reachMs/axis.IntervalMs
	count := 1 + max(1, int(math.Round(span*axis.IntervalMs/knotEveryMs)))
	basis := linalg.Fill(axis.Samples, count, func(t, term int) float64 {
		inside := min(max(t, first), last)
		x := float64(inside-first) / span
		if term == 1 {
			return x - 0.5 + reach*math.Tanh(float64(t-inside)/reach)/span
		}
		return math.Cos(math.Pi * float64(term) * x)
	})
	properties := len(logs[0])
	normal, right := mat.NewDense(count, count, nil), mat.NewDense(count, properties, nil)
	for _, log := range logs {
		for _, t := range log.Logged() {
			normal.RankOne(normal, 1, basis.RowView(t), basis.RowView(t))
			for p := range log {
				for term, value := range basis.RawRowView(t) {
					right.RawRowView(term)[p] += value * log[p][t]
				}
			}
		}
	}
	for term := 2; term < count; term++ { // a gap between logs must not let the cosines swing
		normal.Set(term, term, normal.At(term, term)+0.02*normal.At(0, 0))
	}
	var weights mat.Dense
	if err := weights.Solve(normal, right); err != nil {
		return nil, c, err
	}
	curves := linalg.Mul(basis, &weights)
	for p := range properties {
		trend = append(trend, mat.Col(nil, p, curves))
	}
	var residuals []prior.Log
	for _, log := range logs {
		residuals = append(residuals, log.Less(trend))
	}
	c, err = prior.Fit(residuals, axis.IntervalMs, float64(count))
	return trend, c, err
}
