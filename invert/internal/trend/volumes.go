package trend

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
)

// FromVolumes takes the user's own model: for each unknown a volume of that name, or one for each of its curves. A volume
// returns the one trace at a location. The covariance is fitted to what the logs add, or else is a typical one.
func FromVolumes[Volume ~func(gather.Place) (*gather.Gather, error)](volumes map[string]Volume, o Options) (m *Model, err error) {
	if o.Velocities != nil {
		return nil, errors.New("a low-frequency model is taken as it stands, so seismic velocities cannot change it; leave out ‹velocity› or ‹low-frequency model›")
	}
	m = &Model{Covariance: prior.Typical(o.Properties.Typical()), Source: "the given low-frequency model"}
	meanAt := func(location gather.Place, axis gather.Axis) (mean []float64, _ error) {
		for _, q := range o.Properties.Unknowns() {
			factors, curve := q.Curves, make([]float64, axis.Samples)
			if volumes[q.Name] != nil {
				factors = []string{q.Name}
			}
			for _, name := range factors {
				if volumes[name] == nil {
					return nil, fmt.Errorf("the low-frequency model has no %s; give ‹low-frequency model› %s=FILE", q.Name, name)
				}
				g, err := volumes[name](location)
				if err == nil {
					err = addLogarithm(curve, axis, g, name, location)
				}
				if err != nil {
					return nil, err
				}
			}
			mean = append(mean, curve...)
		}
		return mean, nil
	}
	l, logs := newLayers(o)
	m.At = func(location gather.Place, axis gather.Axis) (local Local, err error) {
		if l.drift == nil { // there is no well to be far from
			local.Error = Error{l.loadings, axis.IntervalMs, make([]float64, axis.Samples), make([]float64, axis.Samples)}
		} else if local, err = l.at(location, axis); err != nil {
			return local, err
		}
		local.Mean, err = meanAt(location, axis)
		return local, err
	}
	if len(o.Wells) == 0 {
		return m, nil
	}
	var residuals []prior.Log
	for _, w := range o.Wells {
		axis := frame.Widen(o.Frame.WindowAt(w.Gather.Place), o.Margin)
		mean, err := meanAt(w.Gather.Place, axis)
		if err != nil {
			return nil, err
		}
		residuals = append(residuals, prior.Log(o.Properties.Log(w.Tied(), axis)).Less(slices.Collect(slices.Chunk(mean, axis.Samples))))
	}
	// The volumes were probably built from these wells, and are better at them than anywhere else.
	least := m.Covariance.Level
	if m.Covariance, err = prior.Fit(residuals, o.Frame.Window.IntervalMs, 0); err != nil {
		return nil, err
	}
	m.Covariance.Level, m.Covariance.Lateral = max(m.Covariance.Level, least), max(m.Covariance.Lateral, least)
	if _, total := prior.Measure(logs); total == 0 {
		return nil, prior.ErrTooShort
	}
	// Far from the wells they are taken to be as good as seismic velocities.
	l.drift, l.most = newDrift(l.axis, o.Wells, logs), zpPerVp*typicalVelocityStd*typicalVelocityStd
	l.drift.setNoise(m.Covariance, l.perZp())
	l.allowFor(m.Covariance)
	m.Notices.Add(l.describeDrift(o))
	return m, l.drift.krige()
}

// plausible holds the values between which each volume must lie, which catches most other units.
var plausible = map[string]struct {
	least, most float64
	unit        string
}{
	"vp": {200, 9000, "m/s"}, "vs": {20, 5500, "m/s"}, "rho": {0.8, 5, "g/cm³"},
	"zp": {300, 40_000, "(m/s)(g/cm³)"}, "zs": {30, 25_000, "(m/s)(g/cm³)"},
}

// addLogarithm adds that of a volume's trace to a curve on an axis. Zeros and NaN are gaps, which are bridged.
func addLogarithm(curve []float64, axis gather.Axis, g *gather.Gather, name string, location gather.Place) error {
	var times, logs []float64
	for t, value := range g.Traces[0] {
		if limits, timeMs := plausible[name], g.Axis.TimeMs(t); value > 0 && timeMs >= axis.StartMs-frame.LeastStudyMs && timeMs <= axis.EndMs()+frame.LeastStudyMs {
			if float64(value) < limits.least || float64(value) > limits.most {
				return fmt.Errorf("the low-frequency %s is %g at %v, %g ms, outside %g to %g; give it in %s", name, value, location, timeMs, limits.least, limits.most, limits.unit)
			}
			times, logs = append(times, timeMs), append(logs, math.Log(float64(value)))
		}
	}
	if len(times) == 0 {
		return fmt.Errorf("the low-frequency %s has no value at %v near %g:%g ms; fill it there, or invert the part that it covers", name, location, axis.StartMs, axis.EndMs())
	}
	for t := range curve {
		curve[t] += dsp.Linear(times, logs, axis.TimeMs(t))
	}
	return nil
}
