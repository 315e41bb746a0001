package segy

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Fields of the binary header, by their place in the file (SEG-Y 2.1, table 2).
var (
	binInterval     = Position{3217, Int16}
	binSamples      = Position{3221, Uint16}
	binFormat       = Position{3225, Int16}
	binUnit         = Position{3255, Int16}
	binLongSamples  = Position{3269, Int32}
	binLongInterval = Position{3273, Float64}
	binByteOrder    = Position{3297, Uint32}
	binTextBlocks   = Position{3505, Int16}
	binExtraHeaders = Position{3507, Uint16}
	binTraces       = Position{3513, Int64}
	binFirstTrace   = Position{3521, Int64}
	binTrailers     = Position{3529, Int32}

	// Revision 2.0 gave the count of extra headers four bytes, of which 2.1 took the last two for the survey's type.
	binExtraHeaders20 = Position{3507, Uint32}
)

// detector lists the shapes that a file's headers allow, and picks the one that the file bears out best.
type detector struct {
	*probe
	o    *Options
	head []byte // the first 3600 bytes, or as many as there are
	// search allows counts of samples that no header gives, once those that one does have failed.
	search bool
}

func (d *detector) detect(name string) (shape, error) {
	if len(d.head) == 0 {
		return shape{}, errors.New("the file is empty; check that it was copied whole")
	}
	namedSU := strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".su")
	if d.o.Kind == SU {
		return d.asSU()
	}
	best, err := d.asSEGY()
	if d.o.Kind == SEGY || startsAsText(d.head) {
		return best, err
	}
	su, suErr := d.asSU()
	switch {
	case namedSU && (err != nil || su.support >= best.support):
		return su, suErr
	case suErr == nil && su.support >= headersOnly && su.support > best.support:
		return su, nil
	}
	return best, err
}

func (d *detector) orders() []binary.ByteOrder {
	if d.o.ByteOrder != nil {
		return []binary.ByteOrder{d.o.ByteOrder}
	}
	return []binary.ByteOrder{binary.BigEndian, binary.LittleEndian}
}

func (d *detector) base(kind Kind, order binary.ByteOrder, format Format) shape {
	position := func(name string) Position { return cmp.Or(d.o.Fields[name], fieldNamed[name]) }
	return shape{kind: kind, order: order, format: cmp.Or(d.o.Format, format), end: d.size,
		countAt: position("samples"), intervalAt: position("interval")}
}

func (d *detector) asSU() (shape, error) {
	var best shape
	for _, order := range d.orders() {
		s := d.base(SU, order, IEEE)
		s.start = max(0, d.o.FirstTraceByte-1)
		s = d.withSamples(s)
		if s.support > best.support || s.support == best.support && s.support > refuted && d.digits(&s) < d.digits(&best) {
			best = s
		}
	}
	if best.support == refuted {
		return best, errors.New("not an SU file: bytes 115-116 of the first trace give no count of samples; " +
			"give ‹trace samples› if it is one")
	}
	return best, nil
}

// digits measures the numbers in the first trace header, which are small when read in the right byte order.
func (d *detector) digits(s *shape) (sum float64) {
	header := d.header(s, 0)
	for _, f := range fields {
		sum += math.Log1p(math.Abs(f.read(header, s.order)))
	}
	return sum
}

func (d *detector) asSEGY() (shape, error) {
	orders, err := d.segyOrders()
	if err != nil {
		return shape{}, err
	}
	best := d.bestSEGY(orders)
	if best.support < headersOnly {
		d.search = true
		best = d.bestSEGY(orders)
	}
	if best.support == refuted {
		return best, d.whyNoShape(orders[0])
	}
	return best, nil
}

func (d *detector) bestSEGY(orders []binary.ByteOrder) (best shape) {
	for _, order := range orders {
		s := d.base(SEGY, order, Format(binFormat.read(d.head, order)))
		ends := d.ends(order)
		for _, s.start = range d.starts(order) {
			for _, s.extra = range d.extras(order, s.start) {
				for _, s.end = range ends {
					if tried := d.withSamples(s); tried.support > best.support {
						best = tried
					}
					if best.support == complete {
						return best
					}
				}
			}
		}
	}
	return best
}

func (d *detector) whyNoShape(order binary.ByteOrder) error {
	if count := binLongSamples.read(d.head, order); count > MaxSamples && binSamples.read(d.head, order) == 0 {
		return fmt.Errorf("bytes 3269-3272 give %.0f samples in a trace, and the limit is %d; "+
			"give ‹trace samples› if they are wrong", count, MaxSamples)
	}
	if startsAsText(d.read(fileHeaderBytes, headerBytes)) {
		return errors.New("no trace follows the extended textual headers; copy the file again, " +
			"or give ‹first trace byte› and ‹trace samples›")
	}
	return errors.New("no count of samples in bytes 3221-3222 or in the first trace header fits the file; give ‹trace samples›")
}

// segyOrders returns the byte order in which the format code makes sense, or both where only the user gives a format.
func (d *detector) segyOrders() ([]binary.ByteOrder, error) {
	switch {
	case bytes.HasPrefix(d.head, []byte("\x89HDF")):
		return nil, errors.New("is an HDF5 file, not SEG-Y or SU; `seisbayes convert` or `export` makes SEG-Y of it")
	case startsAsText(d.head) && bytes.IndexByte(d.head, 0) < 0 && bytes.IndexByte(d.head, '\n') >= 0:
		return nil, errors.New("is a text file, not SEG-Y or SU; check the order of the files in the command")
	case len(d.head) < fileHeaderBytes:
		return nil, fmt.Errorf("%w: it ends at byte %d, inside the 3600 bytes of a SEG-Y file header; copy it again",
			ErrCut, len(d.head))
	case binByteOrder.read(d.head, binary.BigEndian) == 0x02010403 && d.o.ByteOrder == nil:
		return nil, fmt.Errorf("bytes 3297-3300 say that bytes are swapped in pairs, which is %w; "+
			"write the file again big-endian, or give ‹byte order› if they are wrong", ErrUnsupported)
	}
	for _, order := range d.orders() {
		code := Format(binFormat.read(d.head, order))
		if code == 4 && d.o.Format == 0 {
			return nil, fmt.Errorf("sample format 4 (fixed point with gain) is %w; write the file again as floats, "+
				"or give ‹sample format› if bytes 3225-3226 are wrong", ErrUnsupported)
		}
		if code.Bytes() > 0 {
			return []binary.ByteOrder{order}, nil
		}
	}
	if d.o.Format == 0 {
		return nil, fmt.Errorf("not SEG-Y or SU: bytes 3225-3226 hold %.0f, which is no sample format; "+
			"give ‹sample format› if it is SEG-Y, or ‹file kind› su", binFormat.read(d.head, d.orders()[0]))
	}
	return d.orders(), nil
}

// starts lists where the first trace may start, the likeliest first.
func (d *detector) starts(order binary.ByteOrder) []int64 {
	if d.o.FirstTraceByte > 0 {
		return []int64{d.o.FirstTraceByte - 1}
	}
	var starts []int64
	add := func(start float64) {
		if start >= fileHeaderBytes && start <= float64(min(d.seen, mostHeadBytes)) && !slices.Contains(starts, int64(start)) {
			starts = append(starts, int64(start))
		}
	}
	next := d.read(fileHeaderBytes, headerBytes)
	if !startsAsText(next) && len(bytes.Trim(next, "\x00")) > 0 && d.revision() < "2" {
		add(fileHeaderBytes) // before revision 1 the counts below were unassigned, and old files leave rubbish there
	}
	add(binFirstTrace.read(d.head, order))
	blocks := binTextBlocks.read(d.head, order)
	add(fileHeaderBytes + blocks*textBytes)
	at := int64(fileHeaderBytes)
	for ; at < min(d.seen, mostHeadBytes); at += textBytes {
		block := d.read(at, textBytes)
		if endsText(block) {
			at += textBytes
			break
		}
		if !startsAsText(block) && (blocks != -1 || at == fileHeaderBytes) {
			break
		}
	}
	if at < d.seen || blocks != -1 {
		add(float64(at))
	}
	add(fileHeaderBytes)
	return starts
}

// extras lists how many extra headers each trace may have, the likeliest first. A size that fits proves little, since
// a trace with extra headers can be as long as two without.
func (d *detector) extras(order binary.ByteOrder, start int64) []int {
	if d.o.ExtraHeaders != nil {
		return []int{*d.o.ExtraHeaders}
	}
	count := func(at Position) []int {
		if n := at.read(d.head, order); n > 0 && n <= MaxExtraHeaders {
			return []int{int(n)}
		}
		return nil
	}
	short, long, none := count(binExtraHeaders), count(binExtraHeaders20), []int{0}
	switch named := extension(d.read(start, 2*headerBytes)) != nil; {
	case d.revision() < "2":
		return slices.Concat(none, short, long)
	case named:
		return slices.Concat(short, long, none)
	case d.revision() == "2":
		return slices.Concat(short, none, long)
	}
	return slices.Concat(short, none)
}

// ends lists where the last trace may end: at the end of the file, or before a trailer.
func (d *detector) ends(order binary.ByteOrder) []int64 {
	ends := []int64{d.size}
	if d.size < 0 {
		return ends
	}
	text := d.size
	for d.size-text < MaxTextBlocks*textBytes && text-textBytes > fileHeaderBytes && startsAsText(d.read(text-textBytes, 16)) {
		text -= textBytes
	}
	if text < d.size {
		ends = append(ends, text)
	}
	if blocks := int64(binTrailers.read(d.head, order)); blocks > 0 && blocks <= MaxTextBlocks {
		switch end := d.size - blocks*textBytes; {
		case end < fileHeaderBytes:
		case end == text:
			return []int64{end, d.size}
		case d.revision() >= "2":
			ends = append(ends, end)
		}
	}
	return ends
}

// withSamples gives a shape the count of samples that the file bears out best.
func (d *detector) withSamples(s shape) shape {
	var best shape
	try := func(count int, from string, least support) {
		// A count that takes two traces for one fits as well as the true one, so a smaller count may still win.
		if count > 0 && count <= MaxSamples && (best.support < complete || count < best.samples) {
			s.samples, s.from = count, from
			if tried := d.tryFixed(s); tried.support >= least && (tried.support > best.support || tried.support == complete) {
				best = tried
			}
		}
	}
	if d.o.Samples > 0 {
		try(d.o.Samples, "‹trace samples›", unsupported)
		return best
	}
	short, long, own := 0, 0, s.stated(d.header(&s, 0))
	if s.kind == SEGY {
		short, long = int(binSamples.read(d.head, s.order)), int(binLongSamples.read(d.head, s.order))
	}
	if d.o.Varying {
		s.samples = short
		return d.tryVarying(s, true)
	}
	if d.revision() >= "2" {
		try(long, "bytes 3269-3272", unsupported)
	}
	try(short, "bytes 3221-3222", unsupported)
	try(own, "the first trace header", unsupported)
	try(long, "bytes 3269-3272", headersOnly)
	if best.support < complete {
		s.samples = short
		if tried := d.tryVarying(s, false); tried.support >= max(best.support, headersOnly) {
			best = tried
		}
	}
	if best.support >= headersOnly || !d.search && s.kind == SEGY {
		return best
	}
	// Writers with two bytes for the count keep only its remainder.
	for wraps := 1 << 16; wraps < MaxSamples; wraps += 1 << 16 {
		try(short+wraps, "the file's size", complete)
		try(own+wraps, "the file's size", complete)
	}
	// With no usable count, headers that repeat at a spacing which divides the file still give it.
	if s.kind == SEGY && s.end > 0 && s.intervalAt.read(d.header(&s, 0), s.order) != 0 {
		for s.samples = 1; s.samples < 1<<16 && 2*s.traceBytes() <= s.end-s.start; s.samples++ {
			if (s.end-s.start)%s.traceBytes() == 0 {
				try(s.samples, "the file's size", complete)
			}
		}
	}
	return best
}

// revisions goes by bytes 3501-3502, which many little-endian writers swap as if they were one number.
var revisions = map[[2]byte]string{{1, 0}: "1", {0, 1}: "1", {2, 0}: "2", {0, 2}: "2", {2, 1}: "2.1", {1, 2}: "2.1"}

func (d *detector) revision() string {
	if len(d.head) < fileHeaderBytes {
		return "0"
	}
	return cmp.Or(revisions[[2]byte(d.head[3500:])], "0")
}
