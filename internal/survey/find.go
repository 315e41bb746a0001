package survey

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/segy"
)

// ErrNoGather is wrapped by FindCDP and FindLine where the survey has such numbers, but not the ones asked for.
var ErrNoGather = errors.New("has no gather")

// mostKeptPlaces bounds the survey whose places are kept after one pass, to spare later ones.
const mostKeptPlaces = 1 << 15

// Places calls yield with every gather's place in order, until it returns false. It decodes no samples.
func (s *Survey) Places(yield func(i int, p gather.Place) bool) error {
	if s.complete != nil {
		if err := s.complete(); err != nil {
			return err
		}
		s.complete = nil
	}
	for i := range s.count {
		place, err := s.Place(i)
		if err != nil {
			return err
		}
		if s.count <= mostKeptPlaces && i == len(s.places) {
			s.places = append(s.places, place)
		}
		if !yield(i, place) {
			break
		}
	}
	return nil
}

// Place returns the place of gather i, counted from 0.
func (s *Survey) Place(i int) (gather.Place, error) {
	switch {
	case i >= 0 && i < len(s.places):
		return s.places[i], nil
	case i >= 0 && i < s.count && s.catalogue != nil:
		place, err := s.catalogue.place(i)
		place.Geographic = s.geographic()
		return place, err
	}
	return s.visit(i, func(int, *segy.Trace, *segy.Header) {})
}

// FindsQuickly says whether the survey is sorted and any gather can be reached at once, so that a gather that it has is
// found in a few reads: by FindCDP if it is grouped by CDP, and by FindLine if by line.
func (s *Survey) FindsQuickly() bool {
	return s.index == nil && s.seekable() && !slices.ContainsFunc(s.files, func(f *file) bool { return f.firstTrace == nil })
}

// bisect looks for a key among gathers that are sorted by the given grouping, so that no key comes twice. It supposes
// that the key's first number runs one way, and the second one way along each line. A miss proves nothing.
func (s *Survey) bisect(group Grouping, wanted key, keyOf func(gather.Place) key) (int, bool) {
	if s.index != nil || s.Grouping() != group || !s.seekable() {
		return 0, false
	}
	failed := false
	number := func(i, n int) int {
		place, err := s.Place(i)
		failed = failed || err != nil // the search in order meets it again, and reports it
		return keyOf(place)[n]
	}
	first, end := 0, s.count
	for n := range wanted {
		sign := cmp.Or(cmp.Compare(number(end-1, n), number(first, n)), 1)
		from := func(least int) int {
			return first + sort.Search(end-first, func(i int) bool { return sign*cmp.Compare(number(first+i, n), wanted[n]) >= least })
		}
		if first, end = from(0), from(1); first >= end {
			return 0, false
		}
	}
	return first, number(first, 0) == wanted[0] && number(first, 1) == wanted[1] && !failed
}

// FindCDP returns the gather with a CDP number.
func (s *Survey) FindCDP(cdp int) (int, error) {
	if i, found := s.bisect(ByCDP, key{cdp}, func(p gather.Place) key { return key{p.CDP} }); found {
		return i, nil
	}
	var all extent
	found, again := -1, false
	err := s.Places(func(i int, p gather.Place) bool {
		if all.add(float64(p.CDP)); p.CDP == cdp {
			if again = found >= 0; !again {
				found = i
			}
		}
		return !again && (found < 0 || s.Grouping() != ByCDP)
	})
	switch {
	case err != nil:
		return 0, err
	case again:
		return 0, fmt.Errorf("%s: CDP %d is at more than one location; give inline=N,crossline=N or x=X,y=Y", s.name(), cdp)
	case found >= 0:
		return found, nil
	case !all.used():
		return 0, fmt.Errorf("%s: has no CDP %d, since its traces have no CDP numbers; give the location in another way, "+
			"or say where they are with ‹header byte› cdp=BYTE", s.name(), cdp)
	}
	return 0, fmt.Errorf("%s: %w at CDP %d; its CDPs run from %.0f to %.0f, so choose one that it has",
		s.name(), ErrNoGather, cdp, all.Min, all.Max)
}

// FindLine returns the gather at an inline and a crossline.
func (s *Survey) FindLine(inline, crossline int) (int, error) {
	if i, found := s.bisect(ByLine, key{inline, crossline}, func(p gather.Place) key { return key{p.Inline, p.Crossline} }); found {
		return i, nil
	}
	if i, found := s.bisect(ByLine, key{crossline, inline}, func(p gather.Place) key { return key{p.Crossline, p.Inline} }); found {
		return i, nil
	}
	var inlines, crosslines extent
	found := -1
	err := s.Places(func(i int, p gather.Place) bool {
		inlines.add(float64(p.Inline))
		crosslines.add(float64(p.Crossline))
		if p.Inline == inline && p.Crossline == crossline {
			found = i
		}
		return found < 0
	})
	switch {
	case err != nil:
		return 0, err
	case s.files[0].lines == nil:
		return 0, fmt.Errorf("%s: has no inline %d crossline %d, since its traces have no line numbers; give cdp=N, "+
			"or say where they are with ‹header byte› inline=BYTE,crossline=BYTE", s.name(), inline, crossline)
	case found < 0:
		return 0, fmt.Errorf("%s: %w at inline %d crossline %d; its inlines run from %.0f to %.0f and its "+
			"crosslines from %.0f to %.0f, so choose a location that it has",
			s.name(), ErrNoGather, inline, crossline, inlines.Min, inlines.Max, crosslines.Min, crosslines.Max)
	}
	return found, nil
}

// FindXY returns the gather nearest to a point in m. It refuses a point more than three bins from any gather, where a
// bin is the distance from that gather to its nearest neighbour in the file's order, and at least 12.5 m.
func (s *Survey) FindXY(x, y float64) (int, error) {
	const bins, leastBin = 3, 12.5
	if s.geographic() {
		return 0, fmt.Errorf("%s: its coordinates are latitude and longitude, so x=%.10g,y=%.10g in m cannot be found; "+
			"give cdp=N or inline=N,crossline=N, or ‹length unit› if bytes 89-90 are wrong", s.name(), x, y)
	}
	var xs, ys extent
	var nearest, last gather.Place
	found, distance, bin, lastIndex := -1, math.Inf(1), 0.0, -1
	err := s.Places(func(i int, p gather.Place) bool {
		step := math.Inf(1)
		if apart := math.Hypot(p.X-last.X, p.Y-last.Y); lastIndex >= 0 && apart > 0 {
			step = apart
		}
		if found == lastIndex {
			bin = min(bin, step)
		}
		if d := math.Hypot(p.X-x, p.Y-y); d < distance {
			found, distance, nearest, bin = i, d, p, step
		}
		xs.add(p.X)
		ys.add(p.Y)
		last, lastIndex = p, i
		return true
	})
	if math.IsInf(bin, 1) {
		bin = leastBin
	}
	switch {
	case err != nil:
		return 0, err
	case !xs.used() && !ys.used() || s.count > 1 && !xs.varies() && !ys.varies():
		return 0, fmt.Errorf("%s: has no coordinates to find x=%.10g,y=%.10g by; give cdp=N, or say where they are with "+
			"‹header byte› cdp_x=BYTE,cdp_y=BYTE", s.name(), x, y)
	case !(distance <= bins*max(bin, leastBin)):
		return 0, fmt.Errorf("%s: x=%.10g,y=%.10g is %.0f m from the nearest gather, %v; the survey covers x from %.0f to %.0f "+
			"and y from %.0f to %.0f m, so check the coordinates and ‹coordinate scalar›, or give the location by its numbers",
			s.name(), x, y, distance, nearest, xs.Min, xs.Max, ys.Min, ys.Max)
	}
	return found, nil
}
