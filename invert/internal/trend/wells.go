// Package trend gives the low-frequency model, which is the prior's mean, and the covariance of the logs about it. It
// comes from the wells, kriged along the horizons, or from the user's own volumes.
package trend

import (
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

	Velocities *Velocities // nil if there are none
}

// Model is a low-frequency model. It is safe for many goroutines.
type Model struct {
	At         func(location gather.Place, axis gather.Axis) (Local, error)
	Covariance prior.Covariance
	Smoothing  []float64 // the filter that the kriged logs have passed; nil if there are none
	Source     string    // in words
	Notices    notice.List
}

// Local is a model at one location.
type Local struct {
	Mean      []float64 // the unknowns, one after another
	Explained float64   // the share of their variance that kriging explains
	Error     Error
}

// FromWells fits the trend, its drift, the kriging and the covariance to the tied logs in layer time.
func FromWells(o Options) (m *Model, err error) {
	l, logs := newLayers(o)
	limitHz := 0.0
	if o.LimitHz != nil {
		limitHz = *o.LimitHz
	} else if len(l.horizons) > 0 || len(o.Wells) > 1 || o.RangeM > 0 {
		limitHz = DefaultLimitHz
	}
	m = &Model{At: l.at, Source: "a smooth trend through the wells"}
	beds, terms, err := l.fitTrend(o, logs, limitHz > 0)
	if err != nil {
		return nil, err
	}
	if m.Covariance, err = prior.Fit(beds, l.axis.IntervalMs, terms); err != nil {
		return nil, err
	}
	l.allowFor(m.Covariance)
	if limitHz > 0 {
		if err := l.krigeBeds(o, m, beds, limitHz); err != nil {
			return nil, err
		}
	}
	m.Notices.Add(l.describeDrift(o))
	known := *tie.Logged(o.Wells)
	if v := o.Velocities; v != nil {
		var said notice.List
		if l.velocities, said, err = calibrate(o, l, less(logs, l.curves)); err != nil {
			return nil, err
		}
		m.Source, m.Notices = m.Source+" and the seismic velocities", append(m.Notices, said...)
		known = frame.Span{FirstMs: min(known.FirstMs, v.FirstMs), LastMs: max(known.LastMs, v.LastMs)}
	}
	const farMs = 150
	if beyondMs := max(known.FirstMs-o.Frame.Output.StartMs, o.Frame.Output.EndMs()-known.LastMs); len(l.horizons) == 0 && beyondMs > farMs {
		what, cure := "wells", "shorten ‹window›, or give longer logs or ‹velocity›"
		if o.Velocities != nil {
			what, cure = "wells and the seismic velocities", "shorten ‹window›, or give longer logs or picks"
		}
		m.Notices.Add(notice.Warn("window.beyond-logs", "the {} cover only {first_ms:.0f}:{last_ms:.0f} ms; beyond that the trend is held level, which is a guess, "+
			"and the error bars widen for it by up to {error_percent:.0f}%", what, known.FirstMs, known.LastMs, 100*math.Sqrt(l.perZp()*walk(beyondMs))).Advise(cure))
	}
	return m, nil
}

func less(logs []prior.Log, curves [][]float64) (residuals []prior.Log) {
	for _, log := range logs {
		residuals = append(residuals, log.Less(curves))
	}
	return residuals
}

// fitTrend fits the curves and the drift, which enters the mean only if it is kriged. It returns the unknowns of each log
// less that mean, and the number of terms that were fitted to them.
func (l *layers) fitTrend(o Options, logs []prior.Log, kriged bool) (beds []prior.Log, terms float64, err error) {
	if l.curves, terms, err = fit(logs, l.axis); err != nil {
		return nil, 0, err
	}
	unknowns, residuals := len(o.Properties.Unknowns()), less(logs, l.curves)
	var centred []prior.Log
	for _, residual := range residuals {
		centred = append(centred, residual[:1].Centred())
	}
	own, err := prior.Fit(centred, l.axis.IntervalMs, terms+float64(len(logs)-1))
	if err != nil {
		return nil, 0, err
	}
	d := newDrift(l.axis, o.Wells, logs)
	l.drift = d
	d.setNoise(own, l.perZp())
	d.setLevels(residuals)
	d.fitScale(l.perZp())
	if kriged && len(d.wells) > 1 {
		if err := d.krige(); err != nil {
			return nil, 0, err
		}
		// Where the log of a fast well ends, the curves would take a step. So they and the levels are fitted in turn.
		const rounds = 5
		for range rounds {
			if l.curves, _, err = fit(l.lessDrift(o, logs), l.axis); err != nil {
				return nil, 0, err
			}
			residuals = less(logs, l.curves)
			d.setLevels(residuals)
		}
		var ownWeights []float64
		for _, w := range d.wells {
			ownWeights = append(ownWeights, d.at(w.location, len(l.curves)).greatestWeight)
		}
		residuals, terms = l.lessDrift(o, residuals), terms*vec.Sum(ownWeights)
	} else {
		for i := range d.wells {
			d.wells[i].levels = nil
		}
	}
	for _, residual := range residuals {
		beds = append(beds, residual[:unknowns])
	}
	return beds, terms, nil
}

// lessDrift returns each well's log less the drift at it.
func (l *layers) lessDrift(o Options, logs []prior.Log) (residuals []prior.Log) {
	for i, log := range logs {
		var curves [][]float64
		for _, level := range l.drift.at(o.Wells[i].Location(), len(log)).levels {
			curve := l.axis.TimesMs()
			for t, timeMs := range curve {
				curve[t] = placeOn(l.drift.knots, timeMs).of(level)
			}
			curves = append(curves, curve)
		}
		residuals = append(residuals, log.Less(curves))
	}
	return residuals
}

// krigeBeds carries what the logs add to the trend, up to a frequency, between the wells that cover the window.
func (l *layers) krigeBeds(o Options, m *Model, beds []prior.Log, limitHz float64) (err error) {
	var residuals []prior.Log
	var locations []gather.Place
	for i, log := range beds {
		if w := o.Wells[i]; !w.LeftOut && covers(log, l.axis.Index(l.window.FirstMs), l.axis.Index(l.window.LastMs)+1) {
			residuals, locations = append(residuals, log), append(locations, w.Location())
		}
	}
	if len(locations) == 0 {
		m.Notices.Add(notice.Guess("trend.not-kriged", "low-frequency model: no well covers 70% of the window, so none is kriged into the trend, but for its level"))
		return nil
	}
	if l.kriging, err = newKriging(residuals, locations, l.axis.IntervalMs, limitHz, o.RangeM); err != nil {
		return err
	}
	guide := "at constant time"
	if m.Smoothing = l.kriging.smoothing; len(l.horizons) > 0 {
		guide = fmt.Sprintf("along %d horizons", len(l.horizons))
	}
	m.Notices.Add(notice.Guess("trend.kriged", "low-frequency model: the logs of {kriged} of {wells} wells below {limit_hz:g} Hz, kriged {} with a range of about {range_m:.0f} m",
		len(locations), len(o.Wells), limitHz, guide, l.kriging.rangeM))
	return nil
}

// describeDrift says how the trend is taken to wander.
func (l *layers) describeDrift(o Options) notice.Notice {
	basis := "as is typical"
	if l.most > 0 {
		basis = fmt.Sprintf("as is typical, but by at most %.0f%% from the given model", 100*math.Sqrt(l.perZp()*l.most))
	} else if wells := len(l.drift.wells); wells > 1 {
		basis = fmt.Sprintf("by typical values and these %d wells", wells)
	}
	if !slices.ContainsFunc(o.Frame.Locations, func(p gather.Place) bool { return p.X != 0 || p.Y != 0 }) {
		basis += "; with no coordinates, lines or CDPs count as 25 m apart"
	}
	percent := func(variance float64) float64 { return 100 * math.Sqrt(l.perZp()*variance) }
	return notice.Guess("trend.drift", "low-frequency model: the trend of {property} is taken to wander by {at_1_km_percent:.1f}% in 1 km from a well, "+
		"{at_10_km_percent:.1f}% in 10 km and {at_100_ms_percent:.1f}% in 100 ms beyond the logs, {}", o.Properties[0].Name,
		percent(l.drift.scale*variogram(1000)), percent(l.drift.scale*variogram(10_000)), percent(walk(100)), basis)
}
