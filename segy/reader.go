package segy

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/klauspost/compress/gzip"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// markEvery is how many traces of varying length lie between remembered positions.
const markEvery = 64

// Reader reads the traces of a SEG-Y or SU file. It is for one goroutine at a time.
//
// [Reader.Head], every trace's Raw and [Reader.Tail], joined, are the file byte for byte (after unpacking gzip).
type Reader struct {
	name    string
	o       Options
	source  source
	closer  io.Closer
	shape   shape
	layout  Layout
	head    []byte
	tail    []byte
	moved   []move
	guesses []Guess
	notices notice.List

	big          bool
	ownIntervals bool // each trace header's interval is believed
	firstCount   int  // the count of samples in the first trace header
	gzipCut      bool

	sample           []*Trace // see SampleHeaders
	notTime          string   // why the domain is not time
	noTimeScalar     bool     // bytes 215-216 hold something else
	noCDPCoordinates bool     // and so do bytes 181-188
	startsAtLag      bool     // lag time A stands for the delay

	trace Trace
	index int   // of the next trace
	at    int64 // where it starts, counted from 0
	marks []int64
}

// Open opens a file, which may be gzipped or a pipe. The name "-" stands for standard input.
func Open(path string, o Options) (*Reader, error) {
	if path == "-" {
		return NewReader(os.Stdin, "standard input", o)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; check the name", path, withoutPath(err))
	}
	r, err := NewReader(file, path, o)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	r.closer = file
	return r, nil
}

func withoutPath(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	return err
}

// NewReader reads from in, which messages call name. A regular [os.File], or an [io.ReaderAt] with a Size method, is
// read from its start and allows [Reader.SeekTrace] in any order; anything else is read once, as a stream.
func NewReader(in io.Reader, name string, o Options) (*Reader, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	r := &Reader{name: name, o: o}
	if err := r.start(in); err != nil {
		return nil, r.named(err)
	}
	return r, nil
}

func (r *Reader) named(err error) error { return fmt.Errorf("%s: %w", r.name, withoutPath(err)) }

func (r *Reader) start(in io.Reader) error {
	p, err := r.attach(in)
	if err != nil {
		return err
	}
	d := &detector{probe: p, o: &r.o, head: p.read(0, fileHeaderBytes)}
	r.shape, err = d.detect(r.name)
	if err := cmp.Or(p.err, err); err != nil {
		return err
	}
	s := &r.shape
	r.head, r.at, r.marks = p.read(0, int(s.start)), s.start, []int64{s.start}
	if err := r.checkEnd(p); err != nil {
		return err
	}
	return r.settle(d)
}

// checkEnd refuses a file of known size whose last trace is not whole.
func (r *Reader) checkEnd(p *probe) error {
	s := &r.shape
	switch {
	case s.end < 0:
		return nil
	case s.whole == s.end:
		return r.checkCount(s.traces, s.end)
	}
	if bad := p.firstStranger(s); bad >= 0 {
		// The trace before the first stranger is the one that lost or gained bytes.
		s.traces, s.whole = bad-1, s.start+int64(bad-1)*s.traceBytes()
		return r.cutf(s.traces, "or damaged in trace %d, which starts at byte %d: the headers after it are out of step",
			bad, s.whole+1)
	}
	return r.cutIn(s.traces, s.whole, s.end)
}

// checkCount catches a file cut between two traces, where its own count or gzip can tell.
func (r *Reader) checkCount(traces int, end int64) error {
	if r.gzipCut {
		return r.cutf(traces, "after trace %d, at byte %d: the gzip stream stops early", traces, end)
	}
	if stated := r.binary(binTraces); stated > float64(traces) && r.head[3500] == 2 {
		r.warn(notice.Warn("segy.trace-count", "bytes 3513-3520 count {stated:.0f} traces, but the file holds {traces}", stated, traces).
			Advise("check that it was copied whole"))
	}
	return nil
}

func (r *Reader) cutIn(index int, start, end int64) error {
	return r.cutf(index, "in trace %d, which starts at byte %d: the file ends at byte %d", index+1, start+1, end)
}

// cutf returns the error for a cut file, or only warns where the user allows it.
func (r *Reader) cutf(whole int, format string, a ...any) error {
	where := fmt.Sprintf(format, a...)
	switch {
	case whole == 0:
		return fmt.Errorf("%w %s; copy the file again, or give ‹trace samples› if its headers are wrong", ErrCut, where)
	case r.o.AllowCut:
		r.warn(notice.Warn("segy.cut", "{} {}; the {traces} whole traces are used", ErrCut, where, whole))
		return nil
	}
	return fmt.Errorf("%w %s; copy the file again, or give ‹allow cut› to use the %d whole traces", ErrCut, where, whole)
}

// sized returns in as a file that can be read anywhere, if it is one.
func sized(in io.Reader) (*io.SectionReader, error) {
	switch file := in.(type) {
	case *os.File:
		info, err := file.Stat()
		switch {
		case err != nil:
			return nil, err
		case info.IsDir():
			return nil, errors.New("is a folder; name a SEG-Y or SU file")
		case info.Mode().IsRegular():
			return io.NewSectionReader(file, 0, info.Size()), nil
		}
	case interface {
		io.ReaderAt
		Size() int64
	}:
		return io.NewSectionReader(file, 0, file.Size()), nil
	}
	return nil, nil
}

// attach sets up the source, and returns a probe of as much as can be seen without using it up.
func (r *Reader) attach(in io.Reader) (*probe, error) {
	file, err := sized(in)
	if err != nil {
		return nil, err
	}
	if file != nil {
		in = file
	}
	buffered := bufio.NewReader(in)
	magic, _ := buffered.Peek(3) // a failure comes again with the next read
	r.layout.Gzip = string(magic) == "\x1f\x8b\x08"
	if file != nil && !r.layout.Gzip {
		r.source = source{file: file}
		return &probe{file: file, seen: file.Size(), size: file.Size()}, nil
	}
	r.source = source{stream: buffered}
	if r.layout.Gzip {
		if r.source.stream, err = r.unzip(buffered); err != nil {
			return nil, err
		}
		if file != nil {
			r.source.again = func() (io.Reader, error) { return r.unzip(io.NewSectionReader(file, 0, file.Size())) }
		}
	}
	preview, err := io.ReadAll(io.LimitReader(r.source.stream, streamPreview))
	if err != nil {
		return nil, fmt.Errorf("cannot be read past byte %d (%w); copy it again", len(preview), withoutPath(err))
	}
	p := &probe{file: bytes.NewReader(preview), seen: int64(len(preview)), size: -1}
	if p.seen < streamPreview {
		r.source, p.size = source{file: p.file}, p.seen
	} else {
		r.source.window = preview
	}
	return p, nil
}

func (r *Reader) unzip(in io.Reader) (io.Reader, error) {
	stream, err := gzip.NewReader(in)
	if err != nil {
		return nil, fmt.Errorf("the gzip header is damaged (%w); copy the file again", err)
	}
	return unzipped{stream, &r.gzipCut}, nil
}

// Next returns the next trace, or [io.EOF] after the last. It allocates nothing for each trace.
func (r *Reader) Next() (*Trace, error) {
	s := &r.shape
	if r.index == r.layout.Traces {
		return nil, io.EOF
	}
	headers, samples := s.headerBytes(), s.samples
	if s.varying || r.layout.Traces < 0 {
		header, err := r.source.bytes(r.at, headers)
		if err != nil {
			return nil, r.unreadable(err)
		}
		if r.layout.Traces < 0 && r.pastLastTrace(header) {
			return nil, r.finishWhole()
		}
		headers, samples = s.lengths(header)
		if err := r.checkLength(header, samples); err != nil {
			return nil, r.named(err)
		}
	}
	size := headers + samples*s.format.Bytes()
	raw, err := r.source.bytes(r.at, size)
	if err != nil {
		return nil, r.unreadable(err)
	}
	if len(raw) < size {
		return nil, r.finish(r.cutIn(r.index, r.at, r.at+int64(len(raw))))
	}
	if s.varying && r.index == len(r.marks)*markEvery {
		r.marks = append(r.marks, r.at)
	}
	r.trace = Trace{Index: r.index, Byte: r.at + 1, Raw: raw, headers: headers, reader: r}
	r.index, r.at = r.index+1, r.at+int64(size)
	return &r.trace, nil
}

func (r *Reader) unreadable(err error) error {
	if errors.Is(err, errOnePass) {
		return r.named(err)
	}
	return r.named(fmt.Errorf("trace %d at byte %d cannot be read (%w); copy the file again", r.index+1, r.at+1, withoutPath(err)))
}

// pastLastTrace says whether a stream has come to its end or to its trailer.
func (r *Reader) pastLastTrace(header []byte) bool {
	return len(header) == 0 || startsAsText(header) ||
		r.index > 0 && r.binary(binTrailers) != 0 && r.binary(binTraces) == float64(r.index)
}

// checkLength refuses a count of samples that is impossible, or that changes in a stream with no size to check it by.
func (r *Reader) checkLength(header []byte, samples int) error {
	if samples == 0 || samples > MaxSamples {
		return fmt.Errorf("trace %d at byte %d gives no count of samples from 1 to %d; give ‹trace samples›",
			r.index+1, r.at+1, MaxSamples)
	}
	if r.shape.varying || r.o.Samples > 0 || len(header) < r.shape.headerBytes() || r.firstCount != samples {
		return nil
	}
	if count := r.shape.stated(header); count != 0 && count != samples {
		return fmt.Errorf("trace %d at byte %d gives %d samples after traces of %d, and a stream has no size to settle it; "+
			"give ‹trace samples› %d or ‹trace samples› varying", r.index+1, r.at+1, count, samples, samples)
	}
	return nil
}

// finishWhole ends a stream between two traces, provided that only a trailer of whole blocks follows.
func (r *Reader) finishWhole() error {
	if err := r.finish(nil); !errors.Is(err, io.EOF) {
		return err
	}
	if len(r.tail)%textBytes != 0 {
		return r.finish(r.cutIn(r.index, r.at, r.at+int64(len(r.tail))))
	}
	return r.finish(r.checkCount(r.index, r.at))
}

// finish ends a stream at the present trace, unless err says why it may not end there.
func (r *Reader) finish(err error) error {
	if err != nil {
		return r.named(err)
	}
	r.layout.Traces, r.shape.whole = r.index, r.at
	if _, err := r.Tail(); err != nil {
		return err
	}
	return io.EOF
}

// SeekTrace makes trace i, counted from 0, the next. Going back fails on a pipe, and unpacks a gzipped file again.
func (r *Reader) SeekTrace(i int) error {
	switch {
	case i < 0 || r.layout.Traces >= 0 && i > r.layout.Traces:
		return fmt.Errorf("%s: there is no trace %d", r.name, i+1)
	case i == r.index:
	case r.trace.Raw != nil && i == r.trace.Index:
		r.index, r.at = i, r.trace.Byte-1
	case !r.shape.varying && r.layout.Traces >= 0:
		r.index, r.at = i, r.shape.start+int64(i)*r.shape.traceBytes()
	default:
		if mark := min(i/markEvery, len(r.marks)-1); i < r.index || mark*markEvery > r.index {
			r.index, r.at = mark*markEvery, r.marks[mark]
		}
		for r.index < i {
			if _, err := r.Next(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Trace returns trace i, counted from 0, or [io.EOF] for the one after the last.
func (r *Reader) Trace(i int) (*Trace, error) {
	if err := r.SeekTrace(i); err != nil {
		return nil, err
	}
	return r.Next()
}

// RandomAccess says whether traces can be read in any order at no extra cost.
func (r *Reader) RandomAccess() bool { return r.source.file != nil }

// Layout returns how the file is read.
func (r *Reader) Layout() Layout { return r.layout }

// Notices lists what was guessed, and what the user should look into. The end of a stream may add to it.
func (r *Reader) Notices() notice.List { return slices.Clone(r.notices) }

// Guesses lists what the file left open, and how it was settled.
func (r *Reader) Guesses() []Guess { return slices.Clone(r.guesses) }

// Warnings gives the warnings among the Notices as lines, in which an override is named as in a Guess.
func (r *Reader) Warnings() []string { return r.notices.Reworded(withFlags).Lines(notice.Warning) }

// Head returns the bytes before the first trace: the textual, binary and extended textual headers.
func (r *Reader) Head() []byte { return r.head }

// Tail returns the bytes after the last whole trace: a trailer, or what is left of a cut trace.
// A stream must have been read to its end.
func (r *Reader) Tail() ([]byte, error) {
	if r.layout.Traces < 0 {
		return nil, fmt.Errorf("%s: the trailer of a stream comes after its last trace; read the traces first", r.name)
	}
	const most = MaxTextBlocks * textBytes
	if r.tail == nil {
		var tail []byte
		for more := true; more; {
			part, err := r.source.bytes(r.shape.whole+int64(len(tail)), mostReadAhead)
			if err != nil {
				return nil, r.unreadable(err)
			}
			if tail, more = append(tail, part...), len(part) == mostReadAhead; len(tail) > most {
				return nil, fmt.Errorf("%s: more than %d bytes follow the last whole trace, which ends at byte %d; "+
					"copy the file again", r.name, most, r.shape.whole)
			}
		}
		r.tail = append([]byte{}, tail...)
	}
	return r.tail, nil
}

func (r *Reader) mainText() []string {
	if r.shape.kind == SU {
		return nil
	}
	return textLines(r.head[:min(len(r.head), textBytes)], r.layout.Encoding)
}

// Text returns the lines of the textual header and of the extended ones, free of control characters.
func (r *Reader) Text() []string {
	lines := r.mainText()
	if r.shape.kind == SEGY && len(r.head) > fileHeaderBytes {
		for block := range slices.Chunk(r.head[fileHeaderBytes:], textBytes) {
			lines = append(lines, textLines(block, encodingOf(block))...)
		}
	}
	return lines
}

// Close closes the file that [Open] opened.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	closer := r.closer
	r.closer = nil
	return closer.Close()
}
