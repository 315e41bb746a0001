package survey

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"math"
	"os"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// extent is the range of the values added to it.
type extent struct {
	Range
	any bool
}

func (e *extent) add(value float64) {
	switch {
	case !e.any:
		*e = extent{Range{value, value}, true}
	case value < e.Min:
		e.Min = value
	case value > e.Max:
		e.Max = value
	}
}

func (e *extent) varies() bool { return e.Min != e.Max }
func (e *extent) used() bool   { return e.Min != 0 || e.Max != 0 }

// file is one input, with what its scan found.
type file struct {
	Input
	options segy.Options
	reader  *segy.Reader
	id      File
	digest  hash.Hash
	scan    scan
	notices notice.List

	group       Grouping
	runs        *runs // of the chosen grouping
	lines       *runs // where the inline and crossline are; nil for none
	coordinates coordinates

	nextGather, nextTrace int // where reading runs in order has come to
	// firstTrace says where a gather starts, where arithmetic or a catalogue can tell.
	firstTrace func(gather int) (int, error)

	aside     *segy.Reader // of the auxiliary traces, once they are asked for
	nextAside int

	fingerprint string
	stat        os.FileInfo
}

func openFile(input Input, o Options) (*file, error) {
	f := &file{Input: input, options: o.Segy, digest: sha256.New()}
	f.options.UsualOffsets = cmp.Or(f.options.UsualOffsets, o.Holds)
	var err error
	if f.reader, err = segy.Open(input.Path, f.options); err != nil {
		return nil, err
	}
	if o.Holds != "" && f.holds() != o.Holds {
		return nil, errors.Join(fmt.Errorf("%s: each trace is marked with its %s, and this command needs its %s; "+
			"use `seisbayes angles` or `taup` to get it, or give ‹offset holds› if the mark is wrong",
			f.Path, f.holds(), o.Holds), f.reader.Close())
	}
	return f, nil
}

func (f *file) holds() segy.OffsetKind {
	if kind := f.reader.Layout().Offsets; !f.HasAngle && kind != segy.Centidegrees {
		return kind
	}
	return segy.Angle
}

func (f *file) guess(code notice.Code, wording string, values ...any) {
	f.notices.Add(notice.Guess(code, wording, values...))
}

func (f *file) allNotices() notice.List {
	all := append(f.reader.Notices(), f.notices...)
	if s := &f.scan; s.badSamples > 0 {
		all.Add(badSamples(s.badSamples, s.firstBad+1, s.share != nil))
	}
	return all
}

// scan is what one pass over a file finds. Its size does not depend on the file's length.
type scan struct {
	thorough bool     // the amplitudes and the fields are wanted, for a Summary
	share    *stretch // if set, the only traces whose samples are checked, so that no two shares count the same

	traces, dead, empty         int
	auxiliary                   int   // of the traces, and not among the dead
	codes                       codes // of live traces
	ensembles                   Ensembles
	badSamples, firstBad        int
	samples                     int64 // finite ones, of live traces
	sumOfSquares                float64
	amplitudes                  extent
	delays, lengths             extent // of live traces
	live, all                   extent // times in ms
	receiverZ, surfaceZ, depths extent // of live traces: bytes 41-44 and 45-48, and the first's magnitude
	receiverX, receiverY        extent
	offsets                     extent
	offsetChanges               int
	distinct                    map[float64]bool // offsets, up to one more than MaxOffsets
	otherInterval               notice.List      // of the first trace with another sample interval
	fields                      []extent         // by segy.Fields
	xy                          [3][2]extent     // of the CDP, the source and the receiver
	groups                      map[Grouping]*runs
	pairs                       []*runs // the places where an inline and a crossline may be
	tried                       []*runs // groups and pairs together
	last                        segy.Header
}

var standardFields = segy.Fields()

// times covers the live traces, or all where none is live.
func (s *scan) times() extent { return cmp.Or(s.live, s.all) }

// each calls visit for every trace from the first, and now and then checks ctx.
func (f *file) each(ctx context.Context, visit func(*segy.Trace)) error {
	return f.eachBetween(ctx, 0, math.MaxInt, visit)
}

// eachBetween is like each, for the traces from first to before end.
func (f *file) eachBetween(ctx context.Context, first, end int, visit func(*segy.Trace)) error {
	if err := f.reader.SeekTrace(first); err != nil {
		return err
	}
	for range end - first {
		t, err := f.reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case t.Index%256 == 0 && ctx.Err() != nil:
			return ctx.Err()
		}
		visit(t)
	}
	return nil
}

// startScan returns the function that adds a trace to the file's scan and digest.
func (f *file) startScan() func(*segy.Trace) {
	s := &f.scan
	s.distinct, s.fields = map[float64]bool{}, make([]extent, len(standardFields))
	f.startRuns()
	hashed := f.digest != nil && !f.reader.Layout().Gzip
	if hashed {
		f.digest.Write(f.reader.Head())
		f.id.Bytes = int64(len(f.reader.Head()))
	}
	var samples []float32
	var h segy.Header
	return func(t *segy.Trace) {
		if hashed {
			f.digest.Write(t.Raw)
			f.id.Bytes += int64(len(t.Raw))
		}
		h = f.header(t)
		s.addHeader(t, &h, f.reader.Layout().IntervalMs)
		if !h.Dead && (s.share == nil || s.share.first <= t.Index && t.Index < s.share.end) {
			if samples = t.Samples(samples); s.thorough || !allFinite(samples) {
				s.addSamples(t.Index, samples)
			}
		}
	}
}

// identify finishes the digest with the bytes that the scan did not see: those after the last whole trace, or all of
// a gzipped file, whose digest is that of its packed bytes.
func (f *file) identify() error {
	file, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	rest, err := io.Copy(f.digest, io.NewSectionReader(file, f.id.Bytes, math.MaxInt64-f.id.Bytes))
	f.id = File{Path: f.Path, Bytes: f.id.Bytes + rest, SHA256: hex.EncodeToString(f.digest.Sum(nil))}
	return errors.Join(err, file.Close())
}

func (s *scan) addHeader(t *segy.Trace, h *segy.Header, intervalMs float64) {
	if s.thorough || !s.offsets.varies() { // missingOffsets looks among them
		for i := range standardFields {
			s.fields[i].add(float64(h.Get(standardFields[i])))
		}
	}
	s.traces++
	if s.ensembles.Add(h); h.Auxiliary() {
		s.auxiliary++
		for _, r := range s.tried {
			r.skipped = true
		}
		return
	}
	end := h.DelayMs + float64(t.Len()-1)*intervalMs
	s.all.add(h.DelayMs)
	s.all.add(end)
	for _, r := range s.tried {
		r.add(t, h, &s.last)
	}
	if h.Dead {
		s.dead++
	} else {
		s.codes.add(h)
		s.receiverZ.add(h.ReceiverElevation)
		s.surfaceZ.add(h.SourceElevation)
		s.depths.add(math.Abs(h.ReceiverElevation))
		s.receiverX.add(h.ReceiverX)
		s.receiverY.add(h.ReceiverY)
		s.live.add(h.DelayMs)
		s.live.add(end)
		s.delays.add(h.DelayMs)
		s.lengths.add(float64(t.Len()))
		s.offsets.add(h.Offset)
		if len(s.distinct) <= MaxOffsets {
			s.distinct[h.Offset] = true
		}
		if h.IntervalMs != intervalMs && s.otherInterval == nil {
			s.otherInterval.Add(notice.Warn("survey.other-interval", "trace {trace} has a sample interval of {interval_ms:g} ms after traces of {earlier_ms:g} ms",
				t.Index+1, h.IntervalMs, intervalMs).Advise("resample it, or give ‹sample interval› if its header is wrong"))
		}
	}
	if blank(h) {
		return
	}
	for i, xy := range [...][2]float64{{h.CDPX, h.CDPY}, {h.SourceX, h.SourceY}, {h.ReceiverX, h.ReceiverY}} {
		s.xy[i][0].add(xy[0])
		s.xy[i][1].add(xy[1])
	}
	if s.traces > s.auxiliary+1 && h.Offset != s.last.Offset {
		s.offsetChanges++
	}
	s.last = *h
}

// allFinite needs no branch: adding one to an exponent carries into the sign only where it is all ones.
func allFinite(samples []float32) bool {
	var carries uint32
	for _, value := range samples {
		carries |= math.Float32bits(value)&0x7f800000 + 0x00800000
	}
	return carries>>31 == 0
}

func (s *scan) addSamples(index int, samples []float32) {
	least, greatest, sum, bad := float32(math.MaxFloat32), float32(-math.MaxFloat32), 0.0, 0
	for _, value := range samples {
		if math.Float32bits(value)&0x7f800000 == 0x7f800000 { // NaN or infinite
			bad++
			continue
		}
		if value < least {
			least = value
		}
		if value > greatest {
			greatest = value
		}
		sum += float64(value) * float64(value)
	}
	if s.badSamples == 0 {
		s.firstBad = index
	}
	s.badSamples += bad
	if bad < len(samples) {
		s.amplitudes.add(float64(least))
		s.amplitudes.add(float64(greatest))
		s.samples, s.sumOfSquares = s.samples+int64(len(samples)-bad), s.sumOfSquares+sum
	}
	if sum == 0 && bad == 0 {
		s.empty++
	}
}

// inBorehole says whether the receivers differ in depth by more than they do in place, as those of a VSP do.
func (s *scan) inBorehole() bool {
	return s.receiverZ.varies() && s.receiverZ.Max-s.receiverZ.Min > max(s.receiverX.Max-s.receiverX.Min, s.receiverY.Max-s.receiverY.Min, s.offsets.Max-s.offsets.Min)
}
