package segy

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// guess notes what was taken and why, and the option that overrides it.
func (r *Reader) guess(code notice.Code, option, reason, wording string, values ...any) {
	n := notice.Guess(code, wording, values...)
	r.guesses = append(r.guesses, Guess{n.Finding, reason, withFlags(option)})
	n.Finding = Guess{n.Finding, reason, option}.String()
	r.notices.Add(n)
}

// withFlags spells the options that a text names as flags: ‹byte order› is --byte-order.
func withFlags(text string) string {
	return notice.Spell(text, func(option string) string { return "--" + strings.ReplaceAll(option, " ", "-") })
}

// warn adds a warning once, however often the file is read.
func (r *Reader) warn(n notice.Notice) {
	if !slices.Contains(r.notices.Lines(notice.Warning), n.String()) {
		r.notices.Add(n)
	}
}

// binary returns a field of the binary header, which is 0 for SU.
func (r *Reader) binary(at Position) float64 {
	if r.shape.kind == SU {
		return 0
	}
	return at.read(r.head, r.shape.order)
}

// settle fills in the layout from the chosen shape, and lists what was guessed.
func (r *Reader) settle(d *detector) error {
	s, l := &r.shape, &r.layout
	first := d.read(s.start, s.headerBytes())
	_, samples := s.lengths(first)
	*l = Layout{Kind: s.kind, Gzip: l.Gzip, ByteOrder: s.order, Format: s.format, Samples: samples, Varying: s.varying,
		FirstTraceByte: s.start + 1, ExtraHeaders: s.extra, Traces: s.traces}
	if s.end < 0 {
		l.Traces = -1
	}
	r.big, r.firstCount = s.order.Uint16([]byte{0, 1}) == 1, s.stated(first)
	for name, at := range r.o.Fields {
		if at.Byte+at.Type.bytes()-1 > s.headerBytes() {
			return fmt.Errorf("‹header byte› %s=%d: a trace header ends at byte %d", name, at.Byte, s.headerBytes())
		}
		r.moved = append(r.moved, move{from: at, to: fieldNamed[name]})
	}
	if s.kind == SEGY {
		l.Revision, l.Encoding = d.revision(), cmp.Or(r.o.Encoding, encodingOf(d.head[:textBytes]))
	}
	r.explainShape(first)
	r.settleUnits()
	r.checkFloats(d)
	if err := r.settleInterval(d, first); err != nil {
		return err
	}
	r.settleMeanings(d)
	return nil
}

func (r *Reader) explainShape(first []byte) {
	s, o := &r.shape, &r.o
	fits := "that fits the file's size"
	if s.whole != s.end {
		fits = "the trace headers repeat at that spacing"
	}
	if s.kind == SU && o.Kind == "" {
		r.guess("segy.kind", "‹file kind›", "it starts with a trace header", "SU with no file header")
	}
	switch {
	case o.ByteOrder != nil || r.binary(binByteOrder) == 0x01020304:
	case s.kind == SU || Format(r.binary(binFormat)).Bytes() == 0:
		r.guess("segy.byte-order", "‹byte order›", fits, "{order}", strings.ToLower(strings.Replace(s.order.String(), "E", "-e", 1)))
	case !r.big:
		r.guess("segy.byte-order", "‹byte order›", "the format code makes sense only that way", "little-endian")
	}
	if r.layout.Encoding == ASCII && o.Encoding == "" {
		r.guess("segy.text-encoding", "‹text encoding›", "it reads as words that way", "the textual header is ASCII")
	}
	inFile, inTrace := int(r.binary(binSamples)), s.stated(first)
	switch {
	case o.Samples > 0 || o.Varying:
	case s.varying:
		r.guess("segy.trace-samples", "‹trace samples›", "each header's own count leads to the next header", "the traces vary in length")
	case inTrace != 0 && inTrace != s.samples || s.kind == SEGY && inFile != s.samples:
		r.guess("segy.trace-samples", "‹trace samples›", fmt.Sprintf("%s; the binary header gives %d and the first trace header %d", fits, inFile, inTrace),
			"{samples} samples in a trace, from {}", s.samples, s.from)
	}
	if blocks := r.binary(binTextBlocks); s.kind == SEGY && o.FirstTraceByte == 0 && !r.endsByStanza() &&
		float64(s.start) != fileHeaderBytes+blocks*textBytes && float64(s.start) != r.binary(binFirstTrace) {
		r.guess("segy.first-trace", "‹first trace byte›", fmt.Sprintf("the text ends there; bytes 3505-3506 count %.0f extended headers", blocks),
			"the first trace starts at byte {byte}", s.start+1)
	}
	stated := r.binary(binExtraHeaders)
	if r.layout.Revision == "2" {
		stated = r.binary(binExtraHeaders20)
	}
	if o.ExtraHeaders == nil && (s.extra > 0) != (stated != 0 && r.layout.Revision >= "2") {
		r.guess("segy.extra-headers", "‹extra headers›", fits, "{headers} extra trace headers", s.extra)
	}
	if s.support == sizeOnly && o.Samples == 0 {
		r.warn(notice.Warn("segy.headers-unlike", "with {samples} samples in a trace the file's size fits, but the trace headers do not look alike", s.samples).
			Advise("check the traces, and give ‹trace samples› or ‹sample format› if they are wrong"))
	}
}

func (r *Reader) endsByStanza() bool {
	return r.binary(binTextBlocks) == -1 && len(r.head) > fileHeaderBytes && endsText(r.head[len(r.head)-textBytes:])
}

func (r *Reader) metresPerUnit() float64 {
	if r.layout.Unit == Feet {
		return 0.3048
	}
	return 1
}

func (r *Reader) settleUnits() {
	l := &r.layout
	l.Unit = cmp.Or(r.o.Unit, Metres)
	switch code := r.binary(binUnit); {
	case r.o.Unit != "" || code == 1:
	case code == 2:
		l.Unit = Feet
		r.guess("segy.length-unit", "‹length unit›", "bytes 3255-3256 say so", "lengths are in feet and are converted to m")
	default:
		r.guess("segy.length-unit", "‹length unit›", "the file names no unit", "lengths are in m")
	}
	// The last label counts, since a Writer puts its own below the user's text.
	for _, line := range r.mainText() {
		for kind, label := range offsetLabels {
			if len(line) > 4 && line[4:] == label {
				l.Offsets = kind
			}
		}
	}
	l.Offsets = cmp.Or(r.o.Offsets, l.Offsets, r.o.UsualOffsets, Distance)
}

// settleInterval picks among the intervals of the binary header and the first trace header that has one.
func (r *Reader) settleInterval(d *detector, first []byte) error {
	const option = "‹sample interval›"
	s := &r.shape
	if r.layout.IntervalMs = r.o.IntervalMs; r.o.IntervalMs > 0 {
		return nil
	}
	inFile, inTrace := r.binary(binInterval), r.statedInterval(first)
	for i := 1; inTrace <= 0 && inFile <= 0 && i < min(s.traces, 1000) && !s.varying; i++ {
		if later := r.statedInterval(d.header(s, i)); later > 0 {
			inTrace = later
		}
	}
	stated := fmt.Sprintf("the binary header gives %g µs and the trace header %g µs", inFile, inTrace)
	us, long := inFile, r.binary(binLongInterval)
	wide := cmp.Or(unsignedInterval(inFile, inTrace), unsignedInterval(inTrace, inFile))
	extended := r.layout.Revision >= "2" && long >= 1e-6 && long <= 1e9
	switch {
	case extended && (inFile <= 0 || inTrace != inFile || math.Abs(math.Mod(long, 1<<16)-inFile) < 1 || inFile == math.MaxInt16):
		us = long
	case extended:
		if long < 16*inFile && inFile < 16*long { // as the standard has it, unless the number is wild
			us = long
		}
		r.warn(notice.Warn("segy.two-intervals", "two sample intervals: {}", fmt.Sprintf("bytes 3273-3280 give %g µs and the other fields %g µs", long, inFile)).
			Advise("{interval_ms:g} ms is used, so give {} if that is wrong", us/1000, option))
	case s.kind == SU && inTrace < -1:
		us = inTrace + 1<<16 // SU's field has no sign
	case wide > 0:
		us = wide
		r.guess("segy.interval", option, "the headers give that when read without a sign", "a sample interval of {interval_ms:g} ms", us/1000)
	case inFile > 0 && inTrace > 0 && math.Abs(inFile-inTrace) >= 1:
		if s.samples != int(r.binary(binSamples)) {
			us = inTrace // the binary header is wrong about the count too
		}
		r.warn(notice.Warn("segy.two-intervals", "two sample intervals: {}", stated).
			Advise("{interval_ms:g} ms is used, so give {} if that is wrong", us/1000, option))
	case inFile > 0 && inTrace > 0, s.kind == SU && inTrace > 0:
		us, r.ownIntervals = inTrace, true
	case inFile > 0 || inTrace > 0:
		us = max(inFile, inTrace)
		r.guess("segy.interval", option, stated, "a sample interval of {interval_ms:g} ms", us/1000)
	case r.o.AllowNoInterval:
		us = 0
		r.warn(notice.Warn("segy.no-interval", "{} in the headers", ErrNoInterval).Advise("give it in ms with {}", option))
	default:
		return fmt.Errorf("%w in bytes 3217-3218 or in bytes %s of the trace headers; give it in ms with %s",
			ErrNoInterval, s.intervalAt, option)
	}
	r.layout.IntervalMs = us / 1000
	return nil
}

// unsignedInterval returns an interval above 32,767 µs that has been read as negative, or 0 where the number is more
// likely rubbish. The other header must have the same bits, or else the interval must be a round one and the other
// header have none, or what a signed field would make of it.
func unsignedInterval(stated, other float64) float64 {
	us := stated + 1<<16
	switch {
	case stated >= -1:
		return 0
	case other == stated && math.Mod(stated, 250) != 0, // -4000 is a slip of the sign
		math.Mod(us, 100) == 0 && (other <= 0 || other == us-1<<15 || other == -stated || other == math.MaxInt16):
		return us
	}
	return 0
}

// statedInterval returns a trace header's interval in µs. Its two standard bytes are read with a sign, since a
// negative number there is far more often rubbish than an interval above 32.767 ms.
func (r *Reader) statedInterval(header []byte) float64 {
	if us := (Position{145, Float64}).read(extension(header), r.shape.order); us >= 1e-6 && us <= 1e9 {
		return us
	}
	at := r.shape.intervalAt
	if at == (Position{117, Uint16}) {
		at.Type = Int16
	}
	return at.read(header, r.shape.order)
}

func powerOfTen(scalar int) bool {
	return slices.Contains([]int{1, 10, 100, 1000, 10000}, max(scalar, -scalar))
}

// checkFloats warns of IEEE floats labelled IBM, and the reverse. The first hexadecimal digit of an IBM mantissa is
// not zero once normalised, while the same four bits of IEEE data are zero about one time in sixteen.
func (r *Reader) checkFloats(d *detector) {
	s := &r.shape
	if r.o.Format != 0 || s.kind == SU || s.format != IBM && s.format != IEEE {
		return
	}
	words, firstBytes, unnormalised := map[uint32]bool{}, map[uint32]bool{}, 0
	tried := min(s.traces, 16)
	if s.varying {
		tried = min(tried, 1)
	}
	for i := range tried {
		at := s.start + int64(i*s.traces/tried)*s.traceBytes() + int64(s.headerBytes())
		for raw := d.read(at, 4*min(r.layout.Samples, 4096)); len(raw) >= 4 && len(words) < 4096; raw = raw[4:] {
			if word := s.order.Uint32(raw); word&0xffffff != 0 && !words[word] {
				words[word], firstBytes[word>>24] = true, true
				if word&0xf00000 == 0 {
					unnormalised++
				}
			}
		}
	}
	if s.format == IBM && unnormalised*100 > len(words) {
		r.warn(notice.Warn("segy.like-ieee", "the samples are labelled IBM floats, but {unnormalised} of {tried} tried are not normalised, as happens with IEEE data",
			unnormalised, len(words)).Advise("they are read as IBM, so give ‹sample format› ieee if the amplitudes look wrong"))
	}
	if s.format == IEEE && unnormalised == 0 && len(words) >= 1000 && len(firstBytes) >= 4 {
		r.warn(notice.Warn("segy.like-ibm", "the samples are labelled IEEE floats, but all {tried} tried have the bit pattern of IBM floats", len(words)).
			Advise("they are read as IEEE, so give ‹sample format› ibm if the amplitudes look wrong"))
	}
}

// Binary returns bytes 3201-3260 of the file, big-endian, for [WriterOptions]. They are zero for SU.
func (r *Reader) Binary() (b [60]byte) {
	if r.shape.kind == SU || len(r.head) < fileHeaderBytes {
		return b
	}
	for at := 0; at < 12; at += 4 {
		binary.BigEndian.PutUint32(b[at:], r.shape.order.Uint32(r.head[textBytes+at:]))
	}
	for at := 12; at < len(b); at += 2 {
		binary.BigEndian.PutUint16(b[at:], r.shape.order.Uint16(r.head[textBytes+at:]))
	}
	return b
}
