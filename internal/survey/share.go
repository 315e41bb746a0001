package survey

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// Share is the part of a survey that one of several runs takes. Every gather can still be read.
//
// A regular survey is opened from a sample of its gathers, and what the sample suggests is checked on the share. Any
// other sorted survey is scanned once, by the first run to come, which leaves a catalogue for the rest. If the shares
// of some runs cover a survey and its files have the same Identity in each, every run saw what a whole opening sees.
type Share struct {
	// Range returns the share of so many gathers. If it is nil, the survey is always opened from a catalogue.
	Range func(gathers int) (first, count int)
	// Folder is where the catalogue is kept.
	Folder string
}

// remark notes how a Share was opened, which differs from run to run.
func (s *Survey) remark(n notice.Notice) { s.remarks.Add(n.About(s.name())) }

// remarkReadsAll notes why every run must scan the whole survey.
func (s *Survey) remarkReadsAll(reason, advice string) {
	s.remark(notice.Remark("shard.reads-all", "every shard reads all of it, since {reason}", reason).Advise(advice))
}

// seekable says whether any trace can be reached without reading those before it.
func (s *Survey) seekable() bool {
	return !slices.ContainsFunc(s.files, func(f *file) bool { return f.reader.Layout().Gzip || f.reader.Layout().Varying })
}

func openShare(ctx context.Context, inputs []Input, o Options) (*Survey, error) {
	fromCatalogue := func() (*Survey, error) {
		return openWith(inputs, o, func(s *Survey) error { return s.learnFromCatalogue(ctx, o) })
	}
	if o.Share.Range == nil {
		return fromCatalogue()
	}
	// Any failure on the way leads to a whole scan, which alone can word it rightly.
	var expected []traits
	sample, err := openWith(inputs, o, func(s *Survey) (err error) {
		expected, err = s.scanSample(ctx, o, func(int) (int, int) { return 0, 0 })
		return err
	})
	if err != nil {
		return fromCatalogue()
	}
	identity, refuted := sample.files[0].id.Identity, sample.refutedByCatalogue(o)
	if err := sample.Close(); err != nil || refuted {
		return fromCatalogue()
	}
	s, err := openWith(inputs, o, func(s *Survey) error {
		found, err := s.scanSample(ctx, o, o.Share.Range)
		if err == nil && (!slices.Equal(found, expected) || s.files[0].id.Identity != identity) {
			return errIrregular
		}
		return err
	})
	if err != nil {
		if s, err = fromCatalogue(); err == nil && s.files[0].id.Identity != identity {
			s.remark(notice.Remark("shard.irregular", "is less regular than a sample of it suggests, so shards that started before this one may have misread it").
				Advise("if merge refuses them, run them again into the same folder"))
		}
		return s, err
	}
	s.complete = func() error {
		whole, err := fromCatalogue()
		if err != nil {
			return err
		}
		if whole.files[0].id.Identity != identity {
			return errors.Join(fmt.Errorf("%s: is less regular than a sample of it suggested; "+
				"run this shard again, and it will start from the catalogue that is now beside its output", s.name()), whole.Close())
		}
		s.catalogue, whole.catalogue = whole.catalogue, nil
		return whole.Close()
	}
	return s, nil
}

// refutedByCatalogue says whether another run has scanned the files, and found them other than the sample suggests.
func (s *Survey) refutedByCatalogue(o Options) bool {
	c, err := readCatalogue(s.cataloguePath(o), len(s.files))
	if err != nil {
		return false
	}
	defer func() { _ = c.file.Close() }() // only read from
	return c.Files[0].ID.Identity != s.files[0].id.Identity
}

// learnFromCatalogue takes the survey from its catalogue, which it makes if no other run has.
func (s *Survey) learnFromCatalogue(ctx context.Context, o Options) error {
	if !s.seekable() {
		s.remarkReadsAll("a file is gzipped or its traces vary in length", "unpack it, or give the traces one length")
		return s.scanWhole(ctx, o)
	}
	path := s.cataloguePath(o)
	c, err := readCatalogue(path, len(s.files))
	if err != nil {
		unlock, failure := atomicfile.TakeTurn(ctx, path+".lock", 3*time.Minute)
		if failure != nil {
			return failure
		}
		if c, err = readCatalogue(path, len(s.files)); err != nil {
			defer unlock()
			return s.makeCatalogue(ctx, o, path)
		}
		unlock()
	}
	if c.InStep {
		s.restore(c)
		return nil
	}
	s.remarkUnsorted()
	return errors.Join(c.file.Close(), s.scanWhole(ctx, o))
}

func (s *Survey) remarkUnsorted() {
	s.remarkReadsAll("the traces are not sorted by gather or the files hold different locations", "sort it first if it is large")
}

// makeCatalogue scans the survey, and leaves what it found for the other runs.
func (s *Survey) makeCatalogue(ctx context.Context, o Options, path string) error {
	if err := s.scanWhole(ctx, o); err != nil {
		return err
	}
	err := s.writeCatalogue(ctx, path)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case s.index != nil:
		s.remarkUnsorted()
	case err != nil:
		s.remarkReadsAll("no catalogue could be left for the others: "+err.Error(), "")
	default:
		s.remark(notice.Remark("shard.catalogue", "was read whole, to leave the other shards a catalogue in {file}, which can be deleted after the merge", path))
		if c, err := readCatalogue(path, len(s.files)); err == nil {
			s.useCatalogue(c)
		}
	}
	return nil
}

// badSamples warns of samples that are not finite. The first trace counts from 1. Where only a share was checked, the
// count has another name among the figures.
func badSamples(count, firstTrace int, ofShare bool) notice.Notice {
	samples := "{samples} samples"
	if ofShare {
		samples = "{shard_samples} samples of this shard"
	}
	return notice.Warn(notice.BadSamples, samples+" are NaN, infinite or beyond 3.4e38, the first in trace {first_trace}", count, firstTrace).
		Advise("give ‹sample format› if the file's format code is wrong")
}

// Widen takes the Notices of all the shares of a survey, in order, among any others. It rewrites each that speaks only
// of its share to be what a whole opening says. Where a share has only sentences the total is unknown, and nothing changes.
func Widen(shares []notice.List) {
	if slices.ContainsFunc(shares, func(l notice.List) bool { return l.Has(notice.Sentence) }) {
		return
	}
	totals := map[string]notice.Notice{} // by file
	for _, share := range shares {
		for i, n := range share {
			if _, found := totals[n.Subject]; n.Code == notice.BadSamples && !found {
				totals[n.Subject] = badSamplesIn(shares, n)
			}
			if total := totals[n.Subject]; n.Code == notice.BadSamples {
				share[i].Finding, share[i].Figures = total.Finding, total.Figures
			}
		}
	}
}

// badSamplesIn adds up a file's bad samples, given the first share's warning of them.
func badSamplesIn(shares []notice.List, first notice.Notice) notice.Notice {
	count := 0
	for _, share := range shares {
		// A file may be opened twice, and counts once.
		i := slices.IndexFunc(share, func(n notice.Notice) bool { return n.Code == first.Code && n.Subject == first.Subject })
		switch {
		case i < 0:
		case share[i].Number("samples") > 0: // this share had the catalogue
			return share[i]
		default:
			count += int(share[i].Number("shard_samples"))
		}
	}
	return badSamples(count, int(first.Number("first_trace")), false)
}
