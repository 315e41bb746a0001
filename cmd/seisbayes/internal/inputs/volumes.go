package inputs

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// Volume is a file with one trace of a property at each location.
type Volume struct{ Property, Path string }

// loadVolumes opens the user's low-frequency model.
func (j *Gathers) loadVolumes(ctx context.Context) (err error) {
	j.Settings.Background = map[string]prestack.Volume{}
	for _, v := range j.o.Volumes {
		if j.Settings.Background[v.Property], err = j.loadVolume(ctx, v.Path); err != nil {
			return err
		}
	}
	return nil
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
