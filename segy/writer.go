package segy

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy/internal/ibm"
)

// WriterOptions describes a file to write. Samples and IntervalMs must be given.
type WriterOptions struct {
	Samples    int
	IntervalMs float64
	Kind       Kind       // the default is SEG-Y; SU has IEEE samples
	Format     Format     // IEEE, the default, or IBM
	Offsets    OffsetKind // the default is Distance
	// SUByteOrder is that of SU, and little-endian by default. SEG-Y is always big-endian.
	SUByteOrder binary.ByteOrder
	// Domain, if [Time] or [Depth], is stated in the textual header, and overrules whatever Text says.
	Domain Domain
	// Auxiliary is the number of auxiliary traces in an ensemble.
	Auxiliary int
	// Fold is the number of traces in an ensemble, not in the file. The default is 1, which marks a stack.
	Fold int
	// Sorting is the code of bytes 3229-3230. The default is 2 (CDP gathers), or 4 (stacked) for a fold of 1.
	Sorting int
	// Text is the free part of the textual header. Lines are wrapped at 76 characters, and the first 28 are kept.
	Text []string
	// Binary is bytes 3201-3260 of the input, from [Reader.Binary]. The fields that are not set above are kept.
	Binary [60]byte
}

// Writer writes big-endian SEG-Y, or SU. Lengths are written in m. The revision is 1, or 2 for a count of samples or an
// interval in µs above 32,767.
type Writer struct {
	out        *bufio.Writer
	o          WriterOptions
	intervalUs int
	count      int
	raw        []byte
	rounded    int // traces whose statics or mutes lost digits
}

// NewWriter writes the file header to w. [Writer.Flush] must follow the last trace.
func NewWriter(w io.Writer, o WriterOptions) (*Writer, error) {
	o.Format, o.Offsets, o.Fold = cmp.Or(o.Format, IEEE), cmp.Or(o.Offsets, Distance), max(o.Fold, 1)
	us := math.Round(o.IntervalMs * 1000)
	o.SUByteOrder = cmp.Or[binary.ByteOrder](o.SUByteOrder, binary.LittleEndian)
	kind, mostSamples, mostUs := "SEG-Y", MaxSamples, int(1e9)
	if o.Kind == SU {
		kind, mostSamples, mostUs = "SU", math.MaxUint16, math.MaxUint16
	}
	switch {
	case o.Samples < 1 || o.Samples > mostSamples:
		return nil, fmt.Errorf("%s is written with 1 to %d samples in a trace, not %d; take a shorter window", kind, mostSamples, o.Samples)
	case !(us >= 1 && us <= float64(mostUs)) || math.Abs(us-o.IntervalMs*1000) > 1e-3:
		return nil, fmt.Errorf("%s is written with a sample interval of 1 to %d whole µs, not %g ms; "+
			"resample, or write HDF5", kind, mostUs, o.IntervalMs)
	case o.Format != IEEE && (o.Format != IBM || o.Kind == SU):
		return nil, fmt.Errorf("writing samples as %v is %w; write IEEE floats, or IBM floats in SEG-Y", o.Format, ErrUnsupported)
	case offsetLabels[o.Offsets] == "":
		return nil, fmt.Errorf("writing %q in bytes 37-40 is %w", o.Offsets, ErrUnsupported)
	}
	out := &Writer{out: bufio.NewWriterSize(w, 1<<16), o: o, intervalUs: int(us), raw: make([]byte, headerBytes+4*o.Samples)}
	if o.Kind == SU {
		return out, nil
	}
	_, err := out.out.Write(append(out.textHeader(), out.binaryHeader()...))
	return out, err
}

// revision2 says whether the traces do not fit revision 1, whose fields have a sign.
func (w *Writer) revision2() bool {
	return w.o.Kind != SU && max(w.o.Samples, w.intervalUs) > math.MaxInt16
}

// twoBytes returns a count for a field of two bytes, which is 0 where only revision 2's longer field can hold it.
func twoBytes(count int) int {
	if count > math.MaxUint16 {
		return 0
	}
	return count
}

// Notices lists what the reader of the file should know, of the traces written so far.
func (w *Writer) Notices() (list notice.List) {
	if w.revision2() {
		list.Add(notice.Remark("output.revision-2", "is SEG-Y revision 2, since revision 1 cannot hold {samples} samples at {interval_ms:g} ms", w.o.Samples, w.o.IntervalMs).
			Advise("older programs may not read it"))
	}
	if w.rounded > 0 {
		list.Add(notice.Warn("output.times-rounded", "the statics or mutes in the headers of {traces} traces are rounded", w.rounded).
			Advise("SU has no scalar for them, and in SEG-Y they share the delay's"))
	}
	return list
}

const delayLabel = "BYTES 109-110: TIME OF FIRST SAMPLE IN MS, WITH THE SCALAR IN 215-216"

// Only characters that every EBCDIC table shares are kept.
var controls, unshared = regexp.MustCompile(`[\x00-\x1f]`), regexp.MustCompile(`[^ -~]|[][^|!]`)

func (w *Writer) textHeader() []byte {
	var lines []string
	for _, text := range w.o.Text {
		text = unshared.ReplaceAllString(controls.ReplaceAllString(text, " "), "?")
		for ; len(text) > 76; text = text[76:] {
			lines = append(lines, text[:76])
		}
		lines = append(lines, text)
	}
	lines = append(lines, make([]string, domainCard)...)[:domainCard]
	domain, revision := "", "SEG Y REV1"
	if w.o.Domain == Time || w.o.Domain == Depth {
		domain = domainLabel(w.o.Domain)
	}
	if w.revision2() {
		revision = "SEG-Y_REV2.0"
	}
	lines = append(lines, domain,
		fmt.Sprintf("%d SAMPLES AT %d US, %s, BIG-ENDIAN", w.o.Samples, w.intervalUs, strings.ToUpper(w.o.Format.String())),
		"TRACE HEADER POSITIONS; ALL LENGTHS IN M",
		"BYTES 9-12: SHOT   13-16: CHANNEL   21-24: CDP",
		offsetLabels[w.o.Offsets],
		"BYTES 73-76, 77-80: SOURCE X, Y   81-84, 85-88: RECEIVER X, Y",
		delayLabel,
		"BYTES 115-116: SAMPLES   117-118: INTERVAL IN US   105-106: MINUS THE DELAY",
		"BYTES 181-184: CDP X   185-188: CDP Y   71-72: COORDINATE SCALAR",
		"BYTES 189-192: INLINE   193-196: CROSSLINE   89-90: UNIT OF COORDINATES",
		revision, "END TEXTUAL HEADER")
	text := make([]byte, 0, fileHeaderBytes)
	for i, line := range lines {
		for _, r := range fmt.Sprintf("C%2d %-76s", i+1, line) {
			b, _ := charmap.CodePage037.EncodeRune(r)
			text = append(text, b)
		}
	}
	return text
}

func (w *Writer) binaryHeader() []byte {
	b := make([]byte, fileHeaderBytes-textBytes)
	copy(b, w.o.Binary[:])
	fold, sorting := min(w.o.Fold, math.MaxInt16), 2
	if fold == 1 {
		sorting = 4
	}
	for at, value := range map[int]int{
		3213: fold, 3215: min(w.o.Auxiliary, math.MaxInt16), 3217: twoBytes(w.intervalUs), 3221: twoBytes(w.o.Samples), 3225: int(w.o.Format), 3227: fold,
		3229: cmp.Or(w.o.Sorting, sorting), 3255: 1, 3501: 0x0100, 3503: 1,
		3219: cmp.Or(int(binary.BigEndian.Uint16(b[18:])), twoBytes(w.intervalUs)),
		3223: cmp.Or(int(binary.BigEndian.Uint16(b[22:])), twoBytes(w.o.Samples)),
	} {
		binary.BigEndian.PutUint16(b[at-1-textBytes:], uint16(value))
	}
	if w.revision2() {
		field := func(at Position) []byte { return b[at.Byte-1-textBytes:] }
		b[3501-1-textBytes] = 2
		binary.BigEndian.PutUint32(field(binLongSamples), uint32(w.o.Samples))
		binary.BigEndian.PutUint64(field(binLongInterval), math.Float64bits(float64(w.intervalUs)))
		binary.BigEndian.PutUint32(field(binByteOrder), 0x01020304)
		binary.BigEndian.PutUint64(field(binFirstTrace), fileHeaderBytes)
	}
	return b
}

// Write writes one trace. It leaves its arguments unchanged.
func (w *Writer) Write(header *Header, samples []float32) error {
	h := *header
	if len(samples) != w.o.Samples {
		return fmt.Errorf("trace %d has %d samples, and the file's traces have %d", w.count+1, len(samples), w.o.Samples)
	}
	if err := w.complete(&h); err != nil {
		return fmt.Errorf("trace %d: %w", w.count+1, err)
	}
	copy(w.raw, h.Standard[:])
	raw, little := w.raw[headerBytes:], w.o.Kind == SU && w.o.SUByteOrder.Uint16([]byte{1, 0}) == 1
	for i, value := range samples {
		switch {
		case little:
			binary.LittleEndian.PutUint32(raw[4*i:], math.Float32bits(value))
		case w.o.Format == IEEE:
			binary.BigEndian.PutUint32(raw[4*i:], math.Float32bits(value))
		case math.IsNaN(float64(value)) || math.IsInf(float64(value), 0):
			return fmt.Errorf("trace %d: sample %d is %v, which IBM floats cannot hold; write IEEE floats", w.count+1, i+1, value)
		default:
			binary.BigEndian.PutUint32(raw[4*i:], ibm.Word(value))
		}
	}
	if w.o.Kind == SU {
		clear(w.raw[suOwnAt:headerBytes])
	}
	if little {
		for _, f := range fields {
			slices.Reverse(w.raw[f.Byte-1:][:f.Type.bytes()])
		}
	}
	w.count++
	_, err := w.out.Write(w.raw)
	return err
}

// Flush writes what is buffered. It does not close the file.
func (w *Writer) Flush() error { return w.out.Flush() }

// complete stores the named fields of h in h.Standard.
func (w *Writer) complete(h *Header) error {
	h.setInt32(0, cmp.Or(h.int32(0), w.count+1))
	h.setInt32(4, w.count+1)
	for i, number := range h.numbers() {
		if *number != int(int32(*number)) {
			return fmt.Errorf("%d does not fit bytes %d-%d; renumber the traces", *number, numbersAt[i]+1, numbersAt[i]+4)
		}
		h.setInt32(numbersAt[i], *number)
	}
	switch {
	case h.Dead && !h.notSeismic():
		h.setInt16(traceIDAt, 2)
	case !h.Dead && (h.Code() == 0 || h.notSeismic() && h.Code() <= 8): // a caller may label a signature or a sweep without calling it dead
		h.setInt16(traceIDAt, 1)
	}
	if w.o.Kind == SU && w.o.Domain == Depth && !h.Dead {
		h.setInt16(traceIDAt, suDepthCode) // as it has no textual header to say so
	}
	offset := h.Offset * w.o.Offsets.perUnit()
	if !(math.Abs(offset) <= math.MaxInt32) || w.o.Offsets == Angle && math.Abs(offset-math.Round(offset)) > 1e-6 {
		return fmt.Errorf("the %s %g does not fit bytes 37-40, which hold a whole number", w.o.Offsets, h.Offset)
	}
	h.setInt32(offsetAt, int(math.Round(offset)))
	h.setInt16(samplesAt, twoBytes(w.o.Samples))
	h.setInt16(intervalAt, twoBytes(w.intervalUs))
	if h.weighted {
		h.setInt16(weightingAt, 0)
	}
	if h.feet {
		for at := coordinateUnitsAt + 2; at < firstTimeAt; at += 2 { // the two weathering velocities
			h.setInt16(at, int(math.Round(0.3048*float64(h.int16(at)))))
		}
	}
	coordinates, elevations := h.coordinates(), h.elevations()
	scalars := lengthScalars
	if h.Geographic() {
		scalars = angleScalars
		for _, value := range coordinates {
			*value = fromDegrees(*value, h.int16(coordinateUnitsAt))
		}
	} else {
		h.setInt16(coordinateUnitsAt, lengthCode)
	}
	if !h.storeLengths(coordinates[:], coordinatesAt[:], coordinateScalarAt, scalars) ||
		!h.storeLengths(elevations[:], elevationsAt[:], elevationScalarAt, lengthScalars) {
		return fmt.Errorf("a coordinate or an elevation is not a number that four bytes can hold; check the input's scalars")
	}
	if h.storeDelay(w.o.Kind != SU, true) {
		return nil
	}
	if w.rounded++; !h.storeDelay(w.o.Kind != SU, false) {
		return fmt.Errorf("a first sample at %g ms does not fit bytes 109-110; start the window at a whole ms", h.DelayMs)
	}
	return nil
}

// The scalars to try where a header's own loses digits: for lengths from cm up, and for angles the finest.
var lengthScalars, angleScalars = [...]int{-100, -10, 1, 10, 100, 1000, 10000}, [...]int{-10000, -1000, -100, -10, 1, 10, 100}

// storeLengths keeps the header's own scalar if that loses nothing, and else takes the first of scalars that fits.
func (h *Header) storeLengths(values []*float64, places []int, scalarAt int, scalars [7]int) bool {
	own := h.int16(scalarAt)
	all := [8]int{own}
	copy(all[1:], scalars[:])
	for try, scalar := range all {
		fits := try > 0 || powerOfTen(own)
		for i, value := range values {
			stored := scaled(*value, -scalar)
			fits = fits && math.Abs(stored) <= math.MaxInt32 && (try > 0 || math.Abs(stored-math.Round(stored)) < 1e-4)
			h.setInt32(places[i], int(math.Round(stored)))
		}
		if fits {
			h.setInt16(scalarAt, scalar)
			return true
		}
	}
	return false
}

// storeDelay writes whole ms where it can, since many programs ignore the time scalar. The statics and mutes of bytes
// 95-114 share that scalar, and if exact is set must lose nothing by it. Lag time A gets the delay with its sign
// reversed, which is where some workstations look for it.
func (h *Header) storeDelay(hasScalar, exact bool) bool {
	own := h.int16(timeScalarAt)
	if !powerOfTen(own) {
		own = 1
	}
	for _, scalar := range [...]int{1, own, -10, -100, -1000, -10000, 10, 100, 1000, 10000} {
		var times [(samplesAt - firstTimeAt) / 2]int
		fits := scalar == 1 || hasScalar
		for i := 0; i < len(times) && fits; i++ {
			at := firstTimeAt + 2*i
			ms := scaled(float64(h.int16(at)), own)
			switch at {
			case delayAt:
				ms = h.DelayMs
			case lagAt:
				ms = -h.DelayMs
			}
			stored := max(-math.MaxInt16-1, min(math.MaxInt16, math.Round(scaled(ms, -scalar))))
			times[i], fits = int(stored), math.Abs(scaled(stored, scalar)-ms) <= 1e-4 || !exact && at != delayAt
		}
		if fits {
			for i, time := range times {
				h.setInt16(firstTimeAt+2*i, time)
			}
			h.setInt16(timeScalarAt, scalar)
			return true
		}
	}
	return false
}
