package inputs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/horizon"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// Window is the times to invert. Its zero value leaves them to the wells.
type Window struct {
	Flat *Span     // ms; a step must be the traces' own
	Ends []Surface // the top and the base, where either follows a horizon
}

// Surface is a time, or a horizon's file and a time from that.
type Surface struct {
	Horizon string
	TimeMs  float64
}

var horizonAndOffset = regexp.MustCompile(`^(.+)([+-]\d+\.?\d*)$`)

// ParseWindow reads a range of times, or two ends of which one or both are a horizon with an optional offset.
func ParseWindow(text string) (w Window, err error) {
	ends := strings.Split(text, ":")
	if w.Flat, err = ParseSpan(text); len(ends) != 2 {
		return w, err
	}
	horizons := false
	for _, end := range ends {
		timeMs, notTime := strconv.ParseFloat(strings.TrimSpace(end), 64)
		if notTime == nil {
			w.Ends = append(w.Ends, Surface{TimeMs: timeMs})
			continue
		}
		if _, err := os.Stat(end); err != nil && horizonAndOffset.MatchString(end) {
			parts := horizonAndOffset.FindStringSubmatch(end)
			timeMs, _ = strconv.ParseFloat(parts[2], 64)
			end = parts[1]
		}
		if _, err := os.Stat(end); err != nil {
			return w, fmt.Errorf("%q is neither a time nor a file; write T0:T1, or horizons as in top.csv-20:base.csv+20", end)
		}
		w.Ends, horizons = append(w.Ends, Surface{end, timeMs}), true
	}
	if horizons {
		return w, nil
	}
	return Window{Flat: w.Flat}, err
}

// Volume is a file with one trace of a property at each location.
type Volume struct{ Property, Path string }

// loadGeology reads the window, the horizons and the low-frequency model.
func (j *Gathers) loadGeology(ctx context.Context) (err error) {
	s, steering := &j.Settings, slices.Clone(j.o.Horizons)
	if w := j.o.Window.Flat; w != nil {
		if s.Window = (&prestack.Window{FirstMs: w.Min, LastMs: w.Max}); w.Step != 0 && math.Abs(w.Step/s.Axis.IntervalMs-1) > 1e-6 {
			return notice.WrongCallf("‹window› %v: a result has the traces' own step, %g ms; leave the step out, or resample the traces", w, s.Axis.IntervalMs)
		}
	}
	for i, end := range j.o.Window.Ends {
		timeMs := prestack.Horizon(func(gather.Place) float64 { return 0 })
		if end.Horizon != "" {
			if timeMs, err = j.loadHorizon(end.Horizon); err != nil {
				return err
			} else if !slices.Contains(steering, end.Horizon) {
				steering = append(steering, end.Horizon)
			}
		}
		*[]*prestack.Horizon{&s.Top, &s.Base}[i] = func(place gather.Place) float64 { return timeMs(place) + end.TimeMs }
	}
	for _, path := range steering {
		h, err := j.loadHorizon(path)
		if err != nil {
			return err
		}
		s.Horizons = append(s.Horizons, h)
	}
	s.Background = map[string]prestack.Volume{}
	for _, v := range j.o.Volumes {
		if s.Background[v.Property], err = j.loadVolume(ctx, v.Path); err != nil {
			return err
		}
	}
	return nil
}

// loadHorizon reads a horizon, and checks that it lies in the data.
func (j *Gathers) loadHorizon(path string) (prestack.Horizon, error) {
	if known := j.horizons[path]; known != nil {
		return known, nil
	}
	places, err := j.evenly(200)
	if err != nil {
		return nil, err
	}
	h, err := horizon.Read(path, places)
	if err != nil {
		return nil, err
	}
	axis := j.Settings.Axis
	if !slices.ContainsFunc(places, func(p gather.Place) bool { return h.TimeMs(p) >= axis.StartMs && h.TimeMs(p) <= axis.EndMs() }) {
		return nil, fmt.Errorf("%s: misses the line in time: it is at %.6g ms at %v, and the data run from %g to %g ms; give two-way times, with the unit in the column's name",
			path, h.TimeMs(places[0]), places[0], axis.StartMs, axis.EndMs())
	}
	j.record.Hold(h.Notices...)
	j.horizons[path] = h.TimeMs
	return h.TimeMs, j.record.Input(path)
}

// loadVolume opens a volume of one trace for each location, and checks that it has every gather's.
func (j *Gathers) loadVolume(ctx context.Context, path string) (prestack.Volume, error) {
	s, err := openSurvey(ctx, j.record, []survey.Input{{Path: path}}, survey.Options{Share: j.o.Share})
	if err != nil {
		return nil, err
	}
	j.open = append(j.open, s)
	if s.Fold() > 1 {
		return nil, fmt.Errorf("%s: has up to %d traces at one location; a low-frequency model has one, with the gathers' CDP or inline and crossline numbers", path, s.Fold())
	}
	find, err := matcher(s, s.Grouping() == survey.ByLine && j.survey.Grouping() == survey.ByLine)
	if err != nil {
		return nil, err
	}
	first, count := j.o.Shard.Range(j.Count)
	for item := first; item < first+count; item++ {
		place, err := j.place(item)
		if err == nil {
			_, err = find(place)
		}
		if err != nil {
			return nil, err
		}
	}
	var lock sync.Mutex
	return func(place gather.Place) (*gather.Gather, error) {
		lock.Lock()
		defer lock.Unlock()
		i, err := find(place)
		if err != nil {
			return nil, err
		}
		return s.Read(i)
	}, nil
}

// matcher returns the function that finds a volume's trace at a location, by its line numbers or else by its CDP.
func matcher(s *survey.Survey, byLine bool) (func(gather.Place) (int, error), error) {
	path := s.Files()[0].Path
	keyOf := func(p gather.Place) [2]int {
		if byLine {
			return [2]int{p.Inline, p.Crossline}
		}
		return [2]int{p.CDP}
	}
	missing := func(place gather.Place) error {
		return fmt.Errorf("%s: has no trace at %v; give a low-frequency model that covers the gathers, or choose a part with ‹cdp›, ‹inline› or ‹crossline›", path, place)
	}
	if s.FindsQuickly() && (byLine || s.Grouping() == survey.ByCDP) {
		next := 0 // most often the trace that is wanted
		return func(place gather.Place) (i int, err error) {
			if at, failure := s.Place(next); failure == nil && keyOf(at) == keyOf(place) {
				i = next
			} else if byLine {
				i, err = s.FindLine(place.Inline, place.Crossline)
			} else {
				i, err = s.FindCDP(place.CDP)
			}
			if next = i + 1; errors.Is(err, survey.ErrNoGather) {
				err = missing(place)
			}
			return i, err
		}, nil
	}
	index := map[[2]int]int{}
	if err := s.Places(func(i int, p gather.Place) bool { index[keyOf(p)] = i; return true }); err != nil {
		return nil, err
	}
	if len(index) < s.Len() {
		return nil, fmt.Errorf("%s: cannot be matched to the gathers, since its CDP numbers repeat and only one of the two has line numbers; give both the same numbering", path)
	}
	return func(place gather.Place) (int, error) {
		if i, found := index[keyOf(place)]; found {
			return i, nil
		}
		return 0, missing(place)
	}, nil
}
