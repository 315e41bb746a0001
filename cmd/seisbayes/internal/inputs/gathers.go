package inputs

import (
	"context"
	"fmt"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/segy"
)

// GatherOptions names the gathers or the stack that are tied to wells, and all that goes with them.
type GatherOptions struct {
	Traces
	Choice
	Angles   *Span
	Wells    []string // as well.ParseSpec takes them
	SearchM  float64  // how far from each well the tie may look for a gather that fits better
	Window   Window
	Horizons []string
	Volumes  []Volume // the low-frequency model
	Tie      string   // a folder, whose parts Wavelet and Noise override
	Wavelet  string
	Noise    string // a file, or a prestack.NoiseSource
	Shard    invert.Shard
	// Velocities is a file of picks or a volume, which carries the low-frequency model away from the wells.
	Velocities string
	// Settings holds what needs no file. With Stacked set to a property, the traces are a stack.
	Settings prestack.Settings
}

// Gathers is the inputs that GatherOptions names, as they were read.
type Gathers struct {
	*Part
	Settings prestack.Settings
	Wells    []prestack.Well

	o        GatherOptions
	record   *record.Record
	horizons map[string]prestack.Horizon
	sites    map[*gather.Gather]site
	open     []*survey.Survey
}

// Open reads the inputs. The caller closes them.
func (o GatherOptions) Open(ctx context.Context, r *record.Record) (*Gathers, error) {
	j := &Gathers{Settings: o.Settings, o: o, record: r, horizons: map[string]prestack.Horizon{}, sites: map[*gather.Gather]site{}}
	for _, step := range []func(context.Context) error{j.openTraces, j.loadHorizons, j.loadVolumes, j.loadVelocities, j.loadWells, j.loadTie} {
		if err := step(ctx); err != nil {
			j.Close()
			return nil, err
		}
	}
	return j, nil
}

// Close lets go of the files of traces.
func (j *Gathers) Close() {
	for _, s := range j.open {
		_ = s.Close() // it was only read
	}
}

func (j *Gathers) openTraces(ctx context.Context) error {
	holds := segy.Angle
	if j.Settings.Stacked != "" {
		holds = ""
	}
	s, err := j.o.Traces.Open(ctx, j.record, holds)
	if err != nil {
		return err
	}
	j.open = append(j.open, s)
	if angles := j.o.Angles; j.Settings.Stacked == "" {
		if angles == nil || angles.Step == 0 { // steps pick the file's own angles
			j.record.Tell(s.ClassAngles()...)
		}
		if j.Settings.AnglesDeg, err = AnglesIn(s, angles); err != nil {
			return err
		}
	} else if s.Fold() > 1 {
		return fmt.Errorf("%s: has up to %d traces at one location, so it is no stack; run `seisbayes stack` on it, or give ‹group by› trace if each trace stands alone",
			s.Files()[0].Path, s.Fold())
	}
	j.Settings.Axis, j.Settings.Places = s.Axis(), j.priorLocations
	j.Part, err = j.o.Of(s)
	return err
}

// priorLocations lists all for a window that follows horizons, and else only those that prestack.Prepare would keep,
// which spares a pass over the survey.
func (j *Gathers) priorLocations(yield func(gather.Place) bool) error {
	if j.Settings.Top != nil {
		return j.places(yield)
	}
	for item, stride := 0, prestack.LocationStride(j.Count); item < j.Count; item += stride {
		if place, err := j.place(item); err != nil || !yield(place) {
			return err
		}
	}
	return nil
}

// Blame puts the name of the traces' file before an error.
func (j *Gathers) Blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", j.survey.Files()[0].Path, err)
}
