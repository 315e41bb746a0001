package trend

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/internal/property"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

// layers is what the wells give. It is held in layer time, in which every horizon is flat at its mean.
type layers struct {
	horizons []frame.Horizon
	flatMs   []float64 // of each horizon, rising
	axis     gather.Axis
	window   frame.Span // on average

	loadings   []loading
	curves     [][]float64 // of each unknown, and with velocities of ln Vp too
	kriging    *kriging    // nil where the logs stay out of the mean
	drift      *drift
	velocities *calibrated // or nil
	counted    float64     // the variance of the drift, as for ln Zp, that the prior's covariance allows for
	most       float64     // that the drift can reach; 0 for no limit
}

// newLayers lays out layer time, and returns the tied logs in it.
func newLayers(o Options) (l *layers, logs []prior.Log) {
	f, horizons := o.Frame, o.Horizons
	if f.Follows() && len(horizons) == 0 {
		horizons = []frame.Horizon{f.Top, f.Base}
	}
	l = flatten(horizons, f.Locations)
	var firsts, lasts []float64
	for _, location := range f.Locations {
		window, warp := f.WindowAt(location), l.toLayerTime(location)
		firsts, lasts = append(firsts, window.StartMs+warp.At(window.StartMs)), append(lasts, window.EndMs()+warp.At(window.EndMs()))
	}
	first := f.Window.Index(slices.Min(firsts)) - o.Margin
	l.axis = f.Window.Slice(first, f.Window.Index(slices.Max(lasts))+1+o.Margin-first)
	l.window, l.loadings = frame.Span{FirstMs: vec.Mean(firsts), LastMs: vec.Mean(lasts)}, loadings(o.Properties)
	for _, w := range o.Wells {
		flat := l.toLayerTime(w.Location()).Apply(w.Tied())
		log := o.Properties.Log(flat, l.axis)
		if o.Velocities != nil {
			log = append(log, property.Stacked["vp"].Log(flat, l.axis)...)
		}
		logs = append(logs, log)
	}
	return l, logs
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

// toSeismicTime is the inverse of toLayerTime.
func (l *layers) toSeismicTime(location gather.Place) tie.Warp {
	w := l.toLayerTime(location)
	floats.Add(w.KnotsMs, w.ShiftsMs)
	floats.Scale(-1, w.ShiftsMs)
	return w
}

// between is a place between two samples of a series.
type between struct {
	sample int
	part   float64
}

// placeOn finds a time on an axis of two samples or more. Beyond it, the ends are held.
func placeOn(axis gather.Axis, timeMs float64) between {
	at := min(max((timeMs-axis.StartMs)/axis.IntervalMs, 0), float64(axis.Samples-1)-1e-9)
	return between{int(at), at - float64(int(at))}
}

func (b between) of(series []float64) float64 {
	return series[b.sample] + b.part*(series[b.sample+1]-series[b.sample])
}

// perZp is the variance of the first property's drift over that of ln Zp.
func (l *layers) perZp() float64 { return l.loadings[0].variance(1, 1) }

// allowFor notes how much of the drift a covariance holds already, so that it is not counted twice.
func (l *layers) allowFor(c prior.Covariance) { l.counted = c.Lateral * c.Across.At(0, 0) / l.perZp() }

// slowAt returns what the drift and the velocities add to each curve at a location, and the variances of its causes, at each knot.
func (l *layers) slowAt(location gather.Place) (levels [][]float64, compaction, departure []float64, err error) {
	s := l.drift.at(location, len(l.curves))
	compaction = floats.AddTo(make([]float64, len(s.lateral)), s.lateral, s.vertical)
	departure = slices.Clone(compaction)
	if l.velocities != nil {
		err = l.velocities.update(l, location, s, compaction, departure)
	}
	for _, variances := range [][]float64{compaction, departure} {
		for k, variance := range variances {
			if l.most > 0 {
				variance = lesser(variance, l.most)
			}
			variances[k] = variance - lesser(min(variance, s.lateral[k]), l.counted)
		}
	}
	return s.levels, compaction, departure, err
}

// at returns the model at a location. Without curves it has only the error.
func (l *layers) at(location gather.Place, axis gather.Axis) (Local, error) {
	levels, compaction, departure, err := l.slowAt(location)
	curves, n := l.curves, axis.Samples
	if l.velocities != nil {
		curves = curves[:len(curves)-1]
	}
	local := Local{Mean: make([]float64, len(curves)*n), Error: Error{l.loadings, axis.IntervalMs, make([]float64, n), make([]float64, n)}}
	if l.kriging != nil {
		curves, local.Explained = l.kriging.addedTo(curves, location)
	}
	warp := l.toLayerTime(location)
	for t := range n {
		timeMs := axis.TimeMs(t)
		timeMs += warp.At(timeMs)
		sample, knot := placeOn(l.axis, timeMs), placeOn(l.drift.knots, timeMs)
		for q, curve := range curves {
			local.Mean[q*n+t] = sample.of(curve) + knot.of(levels[q])
		}
		local.Error.compaction[t], local.Error.departure[t] = knot.of(compaction), knot.of(departure)
	}
	return local, err
}
