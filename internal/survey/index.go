package survey

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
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
		f.liveFold = f.runs.liveFold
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
	s.count, s.index.starts = len(s.index.starts), append(s.index.starts, len(entries))
	s.measureIndex()
	return nil
}

// measureIndex finds the fold, and warns of files that miss places.
func (s *Survey) measureIndex() {
	s.fold = 0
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
			s.files[ref.file].liveFold = max(s.files[ref.file].liveFold, live)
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
