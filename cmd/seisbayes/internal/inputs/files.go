package inputs

import (
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Well reads a well as the command line gives it.
func Well(r *record.Record, arg string) (*well.Well, error) {
	spec, err := well.ParseSpec(arg)
	if err != nil {
		return nil, notice.WrongCall{Err: err}
	}
	logs, err := well.Load(spec)
	if err != nil {
		return nil, err
	}
	first, last := logs.SpanMs()
	r.Hold(notice.Guess("well.read", "well {well}, {curves}, {first_ms:.0f} to {last_ms:.0f} ms", logs.Name, logs.Sources, first, last).About(spec.Path))
	r.Hold(logs.Notices...)
	for _, path := range spec.Files() {
		if err == nil {
			err = r.Input(path)
		}
	}
	return logs, err
}

// locate returns the gather at a well.
func locate(s *survey.Survey, spec well.Spec) (int, error) {
	switch {
	case spec.CDP != nil:
		return s.FindCDP(*spec.CDP)
	case spec.Inline != nil && spec.Crossline != nil:
		return s.FindLine(*spec.Inline, *spec.Crossline)
	case s.Len() == 1:
		return 0, nil
	case spec.X != nil && spec.Y != nil:
		return s.FindXY(*spec.X, *spec.Y)
	}
	return 0, fmt.Errorf("the well's location among the %d gathers is not known; add ,cdp=N or ,inline=N,crossline=N or ,x=X,y=Y after its name", s.Len())
}

// Wavelet reads a wavelet, and returns nil for an empty path.
func Wavelet(r *record.Record, path string) (*wavelet.Wavelet, error) {
	if path == "" {
		return nil, nil
	}
	t, err := Table(r, path, formats.KindWavelet, formats.ReadWavelet)
	if err != nil {
		return nil, err
	}
	n := len(t.TimeMs)
	const reachMs = 2000
	if t.TimeMs[0] < -reachMs || t.TimeMs[n-1] > reachMs {
		return nil, fmt.Errorf("%s: its times run from %g to %g ms; give them from the reflection, within %d ms of it", path, t.TimeMs[0], t.TimeMs[n-1], reachMs)
	}
	w := &wavelet.Wavelet{
		Axis:       gather.Axis{StartMs: t.TimeMs[0], IntervalMs: (t.TimeMs[n-1] - t.TimeMs[0]) / float64(n-1), Samples: n},
		Amplitudes: slices.Clone(t.Amplitudes),
	}
	if t.AnglesDeg != nil {
		w.AnglesDeg = slices.Sorted(slices.Values(t.AnglesDeg))
		for i, angle := range w.AnglesDeg {
			w.Amplitudes[i] = t.Amplitudes[slices.Index(t.AnglesDeg, angle)]
		}
	}
	return w, nil
}

// Noise reads a data covariance, whose traces must be told apart in the given unit.
func Noise(r *record.Record, path, unit string) (*gather.Noise, error) {
	noise, stored, err := h5io.ReadNoise(path)
	if err != nil {
		return nil, err
	}
	if stored != unit {
		return nil, fmt.Errorf("%s: is the noise of traces in %s, not in %s; make it again from these data", path, stored, unit)
	}
	return noise, r.Input(path)
}

// Table reads a table that is one of a command's inputs, and holds its notices.
func Table[T any](r *record.Record, path string, kind formats.Kind, parse func(*table.Table) (T, error)) (none T, err error) {
	t, err := formats.Open(path, kind)
	if err != nil {
		return none, err
	}
	parsed, err := parse(t)
	if err != nil {
		return none, err
	}
	r.Hold(t.Close()...)
	return parsed, r.Input(path)
}

// The units in which a noise file tells its traces apart.
const AngleUnit, RayUnit = "degree", "s/km"

// NeededLogs says which logs a stack's property needs, or angle gathers for "".
func NeededLogs(stacked string) well.Prediction {
	return well.Prediction{Vs: stacked == "", Rho: stacked != "vp"}
}
