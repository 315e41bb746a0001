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

	"github.com/seisbayes/seisbayes/segy/internal/ibm"
)

// WriterOptions describes a file to write. Samples and IntervalMs must be given.
type WriterOptions struct {
	Samples    int
	IntervalMs float64
	Kind       Kind       // the default is SEG-Y; SU is written little-endian, with IEEE samples
	Format     Format     // IEEE, the default, or IBM
	Offsets    OffsetKind // the default is Distance
	// Fold is the number of traces in an ensemble, not in the file. The default is 1, which marks a stack.
	Fold int
	// Sorting is the code of bytes 3229-3230. The default is 2 (CDP gathers), or 4 (stacked) for a fold of 1.
	Sorting int
	// Text is the free part of the textual header. Lines are wrapped at 76 characters, and the first 28 are kept.
	Text []string
	// Binary is bytes 3201-3260 of the input, from [Reader.Binary]. The fields that are not set above are kept.
	Binary [60]byte
}

// Writer writes big-endian SEG-Y revision 1, or SU. Lengths are written in m.
type Writer struct {
	out        *bufio.Writer
	o          WriterOptions
	intervalUs int
	count      int
	raw        []byte
}

// NewWriter writes the file header to w. [Writer.Flush] must follow the last trace.
func NewWriter(w io.Writer, o WriterOptions) (*Writer, error) {
	o.Format, o.Offsets, o.Fold = cmp.Or(o.Format, IEEE), cmp.Or(o.Offsets, Distance), max(o.Fold, 1)
	us := math.Round(o.IntervalMs * 1000)
	switch {
	case o.Samples < 1 || o.Samples > math.MaxUint16:
		return nil, fmt.Errorf("SEG-Y revision 1 holds 1 to 65535 samples in a trace, not %d; take a shorter window", o.Samples)
	case !(us >= 1 && us <= math.MaxUint16) || math.Abs(us-o.IntervalMs*1000) > 1e-3:
		return nil, fmt.Errorf("SEG-Y revision 1 holds a sample interval of 1 to 65535 whole µs, not %g ms; "+
			"resample, or write HDF5", o.IntervalMs)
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

// Only characters that every EBCDIC table shares are kept.
var controls, unshared = regexp.MustCompile(`[\x00-\x1f]`), regexp.MustCompile(`[^ -~]|[][^|!]`)

func (w *Writer) textHeader() []byte {
	const freeLines = 28
	var lines []string
	for _, text := range w.o.Text {
		text = unshared.ReplaceAllString(controls.ReplaceAllString(text, " "), "?")
		for ; len(text) > 76; text = text[76:] {
			lines = append(lines, text[:76])
		}
		lines = append(lines, text)
	}
	lines = append(lines, make([]string, freeLines)...)[:freeLines]
	lines = append(lines, "",
		fmt.Sprintf("%d SAMPLES AT %d US, %s, BIG-ENDIAN", w.o.Samples, w.intervalUs, strings.ToUpper(w.o.Format.String())),
		"TRACE HEADER POSITIONS; ALL LENGTHS IN M",
		"BYTES 9-12: SHOT   13-16: CHANNEL   21-24: CDP",
		offsetLabels[w.o.Offsets],
		"BYTES 73-76, 77-80: SOURCE X, Y   81-84, 85-88: RECEIVER X, Y",
		"BYTES 109-110: TIME OF FIRST SAMPLE IN MS, WITH THE SCALAR IN 215-216",
		"BYTES 115-116: SAMPLES   117-118: SAMPLE INTERVAL IN US",
		"BYTES 181-184: CDP X   185-188: CDP Y   71-72: COORDINATE SCALAR",
		"BYTES 189-192: INLINE   193-196: CROSSLINE",
		"SEG Y REV1", "END TEXTUAL HEADER")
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
		3213: fold, 3215: 0, 3217: w.intervalUs, 3221: w.o.Samples, 3225: int(w.o.Format), 3227: fold,
		3229: cmp.Or(w.o.Sorting, sorting), 3255: 1, 3501: 0x0100, 3503: 1,
		3219: cmp.Or(int(binary.BigEndian.Uint16(b[18:])), w.intervalUs),
		3223: cmp.Or(int(binary.BigEndian.Uint16(b[22:])), w.o.Samples),
	} {
		binary.BigEndian.PutUint16(b[at-1-textBytes:], uint16(value))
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
	raw := w.raw[headerBytes:]
	for i, value := range samples {
		switch {
		case w.o.Kind == SU:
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
	switch code := h.int16(traceIDAt); {
	case h.Dead && !notSeismic(code):
		h.setInt16(traceIDAt, 2)
	case !h.Dead && (code == 0 || notSeismic(code)):
		h.setInt16(traceIDAt, 1)
	}
	offset := h.Offset * w.o.Offsets.perUnit()
	if !(math.Abs(offset) <= math.MaxInt32) || w.o.Offsets == Angle && math.Abs(offset-math.Round(offset)) > 1e-6 {
		return fmt.Errorf("the %s %g does not fit bytes 37-40, which hold a whole number", w.o.Offsets, h.Offset)
	}
	h.setInt32(offsetAt, int(math.Round(offset)))
	h.setInt16(coordinateUnitsAt, cmp.Or(h.int16(coordinateUnitsAt), 1))
	h.setInt16(samplesAt, w.o.Samples)
	h.setInt16(intervalAt, w.intervalUs)
	if h.feet {
		for at := coordinateUnitsAt + 2; at < firstTimeAt; at += 2 { // the two weathering velocities
			h.setInt16(at, int(math.Round(0.3048*float64(h.int16(at)))))
		}
	}
	coordinates, elevations := h.coordinates(), h.elevations()
	if !h.storeLengths(coordinates[:], coordinatesAt[:], coordinateScalarAt) ||
		!h.storeLengths(elevations[:], elevationsAt[:], elevationScalarAt) {
		return fmt.Errorf("a coordinate or an elevation is not a number that four bytes can hold; check the input's scalars")
	}
	if !h.storeDelay(w.o.Kind != SU) {
		return fmt.Errorf("a first sample at %g ms does not fit bytes 109-110; start the window at a whole ms", h.DelayMs)
	}
	return nil
}

// storeLengths keeps the header's own scalar if that loses nothing, and else takes the finest from cm up that fits.
func (h *Header) storeLengths(values []*float64, places []int, scalarAt int) bool {
	own := h.int16(scalarAt)
	for try, scalar := range [...]int{own, -100, -10, 1, 10, 100, 1000, 10000} {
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

// storeDelay writes whole ms where it can, since many programs ignore the time scalar. The other times of bytes
// 95-114 share that scalar, so they follow it.
func (h *Header) storeDelay(hasScalar bool) bool {
	own := h.int16(timeScalarAt)
	if !powerOfTen(own) {
		own = 1
	}
	for _, scalar := range [...]int{1, -10, -100, -1000, -10000, 10, 100, 1000, 10000} {
		stored := scaled(h.DelayMs, -scalar)
		if !(math.Abs(stored) <= math.MaxInt16) || math.Abs(scaled(math.Round(stored), scalar)-h.DelayMs) > 1e-4 ||
			scalar != 1 && !hasScalar {
			continue
		}
		for at := firstTimeAt; at < samplesAt; at += 2 {
			time := math.Round(scaled(scaled(float64(h.int16(at)), own), -scalar))
			h.setInt16(at, int(max(math.MinInt16, min(math.MaxInt16, time))))
		}
		h.setInt16(delayAt, int(math.Round(stored)))
		h.setInt16(timeScalarAt, scalar)
		return true
	}
	return false
}
