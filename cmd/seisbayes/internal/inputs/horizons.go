package inputs

import (
	"context"
	"slices"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/horizon"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/segy"
)

// horizonPlaces is how many of the gathers a horizon is checked against.
const horizonPlaces = 200

// loadHorizons reads those that steer the trend, which include the window's.
func (j *Gathers) loadHorizons(context.Context) error {
	steering := slices.Clone(j.o.Horizons)
	for _, end := range j.o.Window.Ends {
		if end.Horizon != "" && !slices.Contains(steering, end.Horizon) {
			steering = append(steering, end.Horizon)
		}
	}
	for _, arg := range steering {
		h, err := j.loadHorizon(arg)
		if err != nil {
			return err
		}
		j.Settings.Horizons = append(j.Settings.Horizons, h)
	}
	return nil
}

// loadHorizon reads a horizon as the command line gives it, and checks it against the traces.
func (j *Gathers) loadHorizon(arg string) (prestack.Horizon, error) {
	if known := j.horizons[arg]; known != nil {
		return known, nil
	}
	places, err := j.evenly(horizonPlaces)
	if err != nil {
		return nil, err
	}
	source, axis := horizon.ParseSource(arg), j.Settings.Axis
	h, err := horizon.Read(source, formats.Traces{Places: places, FirstMs: axis.StartMs, LastMs: axis.EndMs(), InFeet: j.survey.LengthUnit() == segy.Feet})
	if err != nil {
		return nil, err
	}
	j.record.Hold(h.Notices...)
	j.horizons[arg] = h.TimeMs
	return h.TimeMs, j.record.Input(source.Path)
}
