package survey

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

const (
	sampledSpots      = 16 // each of two adjacent gathers
	mostSampledFold   = 10_000
	overlappedGathers = 2 // on each side of a share, so that neighbouring shares agree on the way the keys run
)

var errIrregular = errors.New("the survey is not regular")

// stretch is the gathers, or the traces, from first to before end.
type stretch struct{ first, end int }

// stretchesOf returns the sample of a survey together with a share of it, in order and without repeats.
func stretchesOf(gathers, first, count int) (joined []stretch) {
	var all []stretch
	for i := range sampledSpots {
		at := i * max(gathers-2, 0) / (sampledSpots - 1)
		all = append(all, stretch{at, at + 2})
	}
	if count > 0 {
		all = append(all, stretch{max(first-overlappedGathers, 0), first + count + overlappedGathers})
	}
	slices.SortFunc(all, func(a, b stretch) int { return a.first - b.first })
	done := 0
	for _, s := range all {
		if s = (stretch{max(s.first, done), min(s.end, gathers)}); s.first < s.end {
			joined, done = append(joined, s), s.end
		}
	}
	return joined
}

// firstFold counts the traces at the start of the file that have the same numbers.
func (f *file) firstFold(ctx context.Context) (int, error) {
	var first [3]int
	for fold := 0; fold <= mostSampledFold && ctx.Err() == nil; fold++ {
		if fold == f.reader.Layout().Traces {
			return fold, nil
		}
		t, err := f.reader.Trace(fold)
		if err != nil {
			return 0, err
		}
		h := t.Header()
		if numbers := [3]int{h.CDP, h.Inline, h.Crossline}; fold == 0 {
			first = numbers
		} else if numbers != first {
			return fold, nil
		}
	}
	return 0, errIrregular
}

// scanSample scans a sample of the gathers and a share as though the files held nothing else, and takes the rest to be
// like them. It fails unless each file is sorted by CDP or by line, with one fold throughout and the same gathers.
func (s *Survey) scanSample(ctx context.Context, o Options, share func(int) (first, count int)) ([]traits, error) {
	if !s.seekable() {
		return nil, errIrregular
	}
	all, lead := make([]traits, len(s.files)), s.files[0]
	for i, f := range s.files {
		fold, err := f.firstFold(ctx)
		if err != nil {
			return nil, err
		}
		traces := f.reader.Layout().Traces
		if fold == 0 || traces%fold != 0 || i > 0 && traces/fold != s.count {
			return nil, errIrregular
		}
		s.count, s.fold = traces/fold, s.fold+fold
		first, count := share(s.count)
		f.scan.share = &stretch{first * fold, (first + count) * fold}
		add := f.startScan()
		for _, part := range stretchesOf(s.count, first, count) {
			if err := f.eachBetween(ctx, part.first*fold, part.end*fold, add); err != nil {
				return nil, err
			}
		}
		f.id = File{Path: f.Path, Bytes: f.stat.Size(), SHA256: hex.EncodeToString(f.digest.Sum(nil)), Partial: true}
		if err := cmp.Or(f.needSeismic(), f.chooseGeometry(o.Group)); err != nil {
			return nil, err
		}
		all[i] = f.traits(fold)
		if !all[i].settle(f) || f.group != lead.group || f.runs.sequence != lead.runs.sequence {
			return nil, errIrregular
		}
		f.scan.traces, f.runs.count = traces, s.count
		f.setFold(fold)
	}
	return all, s.settle(o)
}

// traits are the facts about a file from which its geometry follows. Each is either shown by one example, or is true
// of all traces or all neighbours. So where a sample has the same traits with each share as without, and the shares
// cover the file, the whole file has them too.
type traits struct {
	cdp, chosen keyTraits
	pairs       [mostLinePairs]keyTraits
	broken      [2]bool // the chosen grouping's orders
	cdpSorted   bool
	xy          [3][2]extentTraits
	live        bool
	rest        string // the axis, the offsets and the notes
}

type extentTraits struct{ used, varies bool }

type keyTraits struct {
	numbers     [2]extentTraits
	lineNumbers bool
	gathers     bool // the key's runs are the gathers
	counter     bool
	forLines    bool
}

func (k keyTraits) constant() bool { return !k.numbers[0].varies && !k.numbers[1].varies }

func (f *file) traits(fold int) traits {
	s := &f.scan
	ofExtent := func(e extent) extentTraits { return extentTraits{e.used(), e.varies()} }
	ofKey := func(r *runs) keyTraits {
		return keyTraits{[2]extentTraits{ofExtent(r.keys[0]), ofExtent(r.keys[1])}, r.lineNumbers(),
			r.fold == fold && r.even(s.traces), r.counts(), r.forLines()}
	}
	t := traits{cdp: ofKey(s.groups[ByCDP]), chosen: ofKey(f.runs), cdpSorted: s.groups[ByCDP].sorted(), live: s.live.any,
		broken: [2]bool{f.runs.orders[0].broken, f.runs.orders[1].broken},
		rest:   fmt.Sprint(s.times(), s.delays.varies(), s.offsets, len(s.distinct), s.codes, f.notices.At(notice.Estimate))}
	for i, pair := range s.pairs {
		t.pairs[i] = ofKey(pair)
	}
	for i, xy := range s.xy {
		t.xy[i] = [2]extentTraits{ofExtent(xy[0]), ofExtent(xy[1])}
	}
	return t
}

// settle says whether the traits alone force chooseGeometry's choice. Its other tests weigh counts over the whole file.
func (t traits) settle(f *file) bool {
	if !t.chosen.gathers || !f.runs.sorted() || f.group != ByCDP && f.group != ByLine {
		return false
	}
	if standard := t.pairs[0]; f.moved("inline", "crossline") || standard.lineNumbers && f.reader.Layout().Kind == segy.SEGY {
		splitsNoCDP := standard.gathers && (t.cdp.gathers || t.cdp.constant() || !t.cdpSorted)
		return standard.constant() || splitsNoCDP
	}
	return !slices.ContainsFunc(t.pairs[:], func(pair keyTraits) bool {
		cdpIsEnough := !pair.forLines && pair.gathers && t.cdp.gathers && t.cdpSorted
		return pair.lineNumbers && pair.numbers[0].varies && pair.numbers[1].varies && !pair.counter && !cdpIsEnough
	})
}
