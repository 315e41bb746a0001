package survey

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/segy"
)

// index lists the traces of each gather, for files whose gathers are not runs. Gathers are in the order of their keys.
type index struct {
	traces []traceRef
	starts []int // gather i is traces[starts[i]:starts[i+1]]
}

type traceRef struct {
	trace uint32
	file  uint16
	dead  bool
}

// join settles how the files' traces make gathers: run by run where that works, and through an index otherwise.
func (s *Survey) join(ctx context.Context) error {
	first := s.files[0]
	if slices.ContainsFunc(s.files, func(f *file) bool { return f.group != first.group }) {
		for _, f := range s.files {
			if cdp := f.scan.groups[ByCDP]; f.group == ByLine && cdp.count != f.runs.count || f.groupBy(ByCDP) != nil {
				return fmt.Errorf("%s: the inputs do not number their locations in the same way, so they cannot be joined; "+
					"give ‹group by›, and ‹header byte› if need be", f.Path)
			}
		}
	}
	inStep := true
	for _, f := range s.files {
		if !f.group.keyed() && f.runs.count != first.runs.count {
			return fmt.Errorf("%s: holds %d gathers and %s holds %d, with no numbers to join them by; "+
				"say where the CDP is with ‹header byte› cdp=BYTE", f.Path, f.runs.count, first.Path, first.runs.count)
		}
		inStep = inStep && f.runs.sorted() && f.runs.count == first.runs.count && f.runs.sequence == first.runs.sequence
		s.fold += f.runs.fold
	}
	if s.count = first.runs.count; inStep {
		for _, f := range s.files {
			if f.runs.even(f.scan.traces) {
				f.setFold(f.runs.fold)
			}
		}
		return nil
	}
	return s.buildIndex(ctx)
}

func (s *Survey) buildIndex(ctx context.Context) error {
	const mostTraces = 1 << 30
	if s.Traces() > mostTraces {
		return fmt.Errorf("%s: %d traces are not in the order of their gathers, and the limit for that is %d; sort them",
			s.name(), s.Traces(), mostTraces)
	}
	type entry struct {
		key key
		traceRef
	}
	entries := make([]entry, 0, s.Traces())
	for i, f := range s.files {
		var h segy.Header
		from := len(entries)
		if err := f.each(ctx, func(t *segy.Trace) {
			if h = f.header(t); !f.runs.skips(&h) {
				entries = append(entries, entry{f.runs.keyOf(t, &h), traceRef{uint32(t.Index), uint16(i), h.Dead}})
			}
		}); err != nil {
			return err
		}
		if !f.reader.RandomAccess() && !slices.IsSortedFunc(entries[from:], func(a, b entry) int { return compareKeys(a.key, b.key) }) {
			return fmt.Errorf("%s: is gzipped and not sorted by gather, so its traces cannot be fetched in order; "+
				"unpack it with gunzip", f.Path)
		}
		if !f.runs.sorted() {
			f.guess("survey.unsorted", "the traces are not sorted by {grouping}, so gathers are collected through an index and come in rising order "+
				"(‹group by› overrides)", f.group)
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(compareKeys(a.key, b.key), cmp.Compare(a.file, b.file), cmp.Compare(a.trace, b.trace))
	})
	s.index = &index{traces: make([]traceRef, len(entries))}
	for i, e := range entries {
		if s.index.traces[i] = e.traceRef; i == 0 || e.key != entries[i-1].key {
			s.index.starts = append(s.index.starts, i)
		}
	}
	s.finishIndex()
	return nil
}

// finishIndex ends the last gather, finds the fold, and warns of files that miss places.
func (s *Survey) finishIndex() {
	s.count, s.fold = len(s.index.starts), 0
	s.index.starts = append(s.index.starts, len(s.index.traces))
	places := make([]int, len(s.files))
	for i := range s.count {
		traces := s.index.of(i)
		s.fold = max(s.fold, len(traces))
		live := 0 // of this file's traces
		for j, ref := range traces {
			if j == 0 || ref.file != traces[j-1].file {
				places[ref.file]++
				live = 0
			}
			live += count(!ref.dead)
			own := s.files[ref.file].runs
			own.liveFold = max(own.liveFold, live)
		}
	}
	for i, f := range s.files {
		if places[i] < s.count {
			f.notices.Add(notice.Warn("survey.missing-locations", "has traces at {locations} of the {gathers} locations that the inputs cover; "+
				"the other gathers go without it", places[i], s.count))
		}
	}
}

func (x *index) of(i int) []traceRef { return x.traces[x.starts[i]:x.starts[i+1]] }

// CDPRange returns the least and the greatest CDP number in the first input's headers: zeros where it has none.
func (s *Survey) CDPRange() (least, greatest int) {
	all := s.files[0].scan.groups[ByCDP].keys[0]
	return int(all.Min), int(all.Max)
}

// HasLines says whether the places have inline and crossline numbers.
func (s *Survey) HasLines() bool { return s.files[0].lines != nil }

// HasStations says whether the first input's headers place sources and receivers apart from one another.
func (s *Survey) HasStations() bool {
	xy := &s.files[0].scan.xy
	return (xy[ofReceiver][0].used() || xy[ofReceiver][1].used()) && xy[ofReceiver] != xy[ofSource]
}

// BinMidpoints regroups the first input into bins of sizeM along the straight line that best fits its midpoints, and
// returns each new gather's place. CDPs count from 1 towards the east, or the north if the line runs more that way.
func (s *Survey) BinMidpoints(ctx context.Context, sizeM float64) ([]gather.Place, error) {
	f := s.files[0]
	if !s.HasStations() {
		return nil, fmt.Errorf("%s: has no source and receiver coordinates in bytes 73-88, so there are no midpoints to bin; "+
			"say where they are with ‹header byte› source_x=BYTE,source_y=BYTE,receiver_x=BYTE,receiver_y=BYTE", f.Path)
	}
	if err := s.NeedLengths("to bin midpoints by"); err != nil {
		return nil, err
	}
	if !f.reader.RandomAccess() {
		return nil, fmt.Errorf("%s: is gzipped, so its traces cannot be fetched by midpoint; unpack it with gunzip", f.Path)
	}
	var traces []traceRef
	var xs, ys []float64
	if err := f.each(ctx, func(t *segy.Trace) {
		if h := f.header(t); !h.Dead {
			traces = append(traces, traceRef{trace: uint32(t.Index)})
			xs, ys = append(xs, (h.SourceX+h.ReceiverX)/2), append(ys, (h.SourceY+h.ReceiverY)/2)
		}
	}); err != nil {
		return nil, err
	}
	if len(traces) < 2 {
		return nil, fmt.Errorf("%s: has fewer than two live traces, which make no line to bin along; leave out ‹bin›", f.Path)
	}
	centre, heading := fitLine(xs, ys)
	along, across := make([]float64, len(xs)), make([]float64, len(xs))
	var phase complex128 // the circular mean puts the bins' centres where the midpoints cluster
	for i := range xs {
		at := (complex(xs[i], ys[i]) - centre) / heading
		along[i], across[i] = real(at), imag(at)
		phase += cmplx.Rect(1, 2*math.Pi*along[i]/sizeM)
	}
	if aside := stat.StdDev(across, nil); aside > max(2*sizeM, stat.StdDev(along, nil)/5) {
		return nil, fmt.Errorf("%s: the midpoints lie %.0f m (rms) to the side of a straight line, and ‹bin› is for 2-D lines; "+
			"number the bins beforehand, and say where the numbers are with ‹header byte›", f.Path, aside)
	}
	shift, order := cmplx.Phase(phase)/(2*math.Pi), make([]int, len(traces))
	for i := range along {
		along[i], order[i] = math.Round(along[i]/sizeM-shift), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(along[a], along[b]) })
	var places []gather.Place
	s.index, s.places = &index{}, nil
	for n, i := range order {
		if n == 0 || along[i] != along[order[n-1]] {
			at := centre + heading*complex((along[i]+shift)*sizeM, 0)
			places = append(places, gather.Place{CDP: int(along[i]-along[order[0]]) + 1, X: real(at), Y: imag(at)})
			s.index.starts = append(s.index.starts, n)
		}
		s.index.traces = append(s.index.traces, traces[i])
	}
	if s.finishIndex(); s.fold > MaxFold || s.fold*s.axis.Samples > MaxGatherSamples {
		return nil, fmt.Errorf("%s: a bin of %g m has %d traces, which is too many to hold; give a smaller ‹bin›", f.Path, sizeM, s.fold)
	}
	return places, nil
}

// fitLine returns the centre of some points and their principal direction, each as x + iy.
func fitLine(xs, ys []float64) (centre, heading complex128) {
	heading = cmplx.Rect(1, math.Atan2(2*stat.Covariance(xs, ys, nil), stat.Variance(xs, nil)-stat.Variance(ys, nil))/2)
	if imag(heading) < -real(heading) {
		heading = -heading
	}
	return complex(vec.Mean(xs), vec.Mean(ys)), heading
}
