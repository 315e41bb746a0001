package inputs

import (
	"fmt"
	"sort"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/survey"
)

// Choice limits a survey to some of its numbers. A nil range takes them all.
type Choice struct{ CDP, Inline, Crossline *Span }

// Whole says whether nothing is left out.
func (c Choice) Whole() bool { return c == Choice{} }

// Part is the gathers of a survey that a run takes. Its items count those alone.
type Part struct {
	survey *survey.Survey
	Count  int
	runs   []partRun
}

// partRun is where a stretch of consecutive gathers starts.
type partRun struct{ item, gather int }

// Of returns the chosen part of a survey.
func (c Choice) Of(s *survey.Survey) (*Part, error) {
	if c.Whole() {
		return &Part{survey: s, Count: s.Len(), runs: []partRun{{}}}, nil
	}
	p, last := &Part{survey: s}, -2
	var ends [2]gather.Place
	err := s.Places(func(i int, place gather.Place) bool {
		if ends[1] = place; i == 0 {
			ends[0] = place
		}
		if c.CDP.Holds(float64(place.CDP)) && c.Inline.Holds(float64(place.Inline)) && c.Crossline.Holds(float64(place.Crossline)) {
			if i != last+1 {
				p.runs = append(p.runs, partRun{p.Count, i})
			}
			p.Count, last = p.Count+1, i
		}
		return true
	})
	if err == nil && p.Count == 0 {
		err = fmt.Errorf("%s: has no gather in the range of ‹cdp›, ‹inline› and ‹crossline›; it runs from %v to %v", s.Files()[0].Path, ends[0], ends[1])
	}
	return p, err
}

// GatherOf returns an item's number in the whole survey.
func (p *Part) GatherOf(item int) int {
	run := p.runs[sort.Search(len(p.runs), func(i int) bool { return p.runs[i].item > item })-1]
	return run.gather + item - run.item
}

// itemOf is the inverse of GatherOf, and is -1 for a gather that is not taken.
func (p *Part) itemOf(index int) int {
	if item, found := sort.Find(p.Count, func(item int) int { return index - p.GatherOf(item) }); found {
		return item
	}
	return -1
}

// Read returns an item.
func (p *Part) Read(item int) (*gather.Gather, error) { return p.survey.Read(p.GatherOf(item)) }

func (p *Part) place(item int) (gather.Place, error) { return p.survey.Place(p.GatherOf(item)) }

// places lists the location of each item.
func (p *Part) places(yield func(gather.Place) bool) error {
	item := 0
	return p.survey.Places(func(i int, place gather.Place) bool {
		if i != p.GatherOf(item) {
			return true
		}
		item++
		return yield(place) && item < p.Count
	})
}

// evenly returns the locations of about the given number of items, evenly spaced.
func (p *Part) evenly(most int) (places []gather.Place, err error) {
	stride := (p.Count + most - 1) / most
	for item := 0; item < p.Count-1+stride; item += stride {
		place, err := p.place(min(item, p.Count-1))
		if err != nil {
			return nil, err
		}
		places = append(places, place)
	}
	return places, nil
}

// neighbours reads runs of three adjacent gathers from along the part. A run that turns a corner, from one line to the
// next, is passed over.
func (p *Part) neighbours() (runs [][3]*gather.Gather, err error) {
	const most = 24
	count := min(most, p.Count/3)
	for i := 0; i < max(count, 1) && p.survey.Len() >= 3; i++ {
		first := min(max(p.GatherOf((2*i+1)*p.Count/(2*max(count, 1)))-1, 0), p.survey.Len()-3)
		var run [3]*gather.Gather
		for j := range run {
			if run[j], err = p.survey.Read(first + j); err != nil {
				return nil, err
			}
		}
		if before, after := run[0].Place.DistanceM(run[1].Place), run[1].Place.DistanceM(run[2].Place); max(before, after) <= 1.5*min(before, after) {
			runs = append(runs, run)
		}
	}
	return runs, nil
}

// Lines returns the length of each line of the part; see lineLengths.
func (p *Part) Lines() ([]int, error) { return lineLengths(p.Count, p.places) }

// lineLengths cuts some places into inlines or crosslines, whichever gives the fewer. A line that wanders across the
// survey's grid is left whole.
func lineLengths(count int, places func(func(gather.Place) bool) error) ([]int, error) {
	runs, err := gridRuns(places, func(p gather.Place) (int, int) { return p.Inline, p.Crossline }, count/2)
	if err != nil {
		return nil, err
	}
	most := count / 2 // with more, most traces would stand alone
	if runs != nil {
		most = len(runs) - 1
	}
	if fewer, err := gridRuns(places, func(p gather.Place) (int, int) { return p.Crossline, p.Inline }, most); err != nil {
		return nil, err
	} else if fewer != nil {
		runs = fewer
	}
	if runs == nil || wanders(runs) {
		return []int{count}, nil
	}
	lengths := make([]int, len(runs))
	for i, run := range runs {
		lengths[i] = run.traces
	}
	return lengths, nil
}

// gridRun is consecutive traces on one line of the grid, with their numbers along it.
type gridRun struct {
	line, traces int
	first, last  int
	step         int // between its last two traces
}

// gridRuns cuts the places wherever the line's number changes. It returns nil if that gives more than most runs.
func gridRuns(places func(func(gather.Place) bool) error, numbers func(gather.Place) (line, along int), most int) (runs []gridRun, err error) {
	err = places(func(place gather.Place) bool {
		line, along := numbers(place)
		if len(runs) == 0 || runs[len(runs)-1].line != line {
			runs = append(runs, gridRun{line: line, first: along, last: along})
		}
		run := &runs[len(runs)-1]
		run.traces, run.last, run.step = run.traces+1, along, max(along-run.last, run.last-along)
		return len(runs) <= most
	})
	if len(runs) > most {
		return nil, err
	}
	return runs, err
}

// wanders says whether most runs go on from where the one before ends. The lines of a cube lie side by side instead.
func wanders(runs []gridRun) bool {
	step, onward := 0, 0
	for _, run := range runs {
		step = max(step, run.step)
	}
	for i, b := range runs[1:] {
		a := runs[i]
		rising := a.first <= a.last && a.last <= b.first && b.first <= b.last
		falling := a.first >= a.last && a.last >= b.first && b.first >= b.last
		if rising && b.first-a.last <= step || falling && a.last-b.first <= step {
			onward++
		}
	}
	return 2*onward > len(runs)-1
}
