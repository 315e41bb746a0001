package segy

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/segy/internal/ibm"
)

// Format is the code of a sample format, from bytes 3225-3226.
type Format int

// The formats that a [Writer] writes. A [Reader] also reads codes 2, 3, 6-12, 15 and 16.
const (
	IBM  Format = 1
	IEEE Format = 5
)

type numberKind string

const (
	ibmFloat  numberKind = "IBM float"
	ieeeFloat numberKind = "IEEE float"
	signed    numberKind = "integer"
	unsigned  numberKind = "unsigned integer"
)

var formats = [...]struct {
	bytes int
	kind  numberKind
}{
	1: {4, ibmFloat}, 2: {4, signed}, 3: {2, signed}, 5: {4, ieeeFloat}, 6: {8, ieeeFloat}, 7: {3, signed},
	8: {1, signed}, 9: {8, signed}, 10: {4, unsigned}, 11: {2, unsigned}, 12: {8, unsigned}, 15: {3, unsigned},
	16: {1, unsigned},
}

// Bytes returns the size of a sample, or 0 for a format that cannot be read.
func (f Format) Bytes() int {
	if f < 0 || int(f) >= len(formats) {
		return 0
	}
	return formats[f].bytes
}

// whole says whether the samples are integers.
func (f Format) whole() bool { return formats[f].kind == signed || formats[f].kind == unsigned }

// String names the format, as in "4-byte IBM float".
func (f Format) String() string {
	if f.Bytes() == 0 {
		return fmt.Sprintf("format %d", int(f))
	}
	return fmt.Sprintf("%d-byte %s", f.Bytes(), formats[f].kind)
}

// decode fills dst from raw, which holds as many samples.
func decode(dst []float32, raw []byte, format Format, big bool) {
	switch {
	case format == IBM:
		ibm.Decode(dst, raw, big)
	case format == IEEE && big:
		for i := range dst {
			dst[i] = math.Float32frombits(binary.BigEndian.Uint32(raw[4*i:]))
		}
	case format == IEEE:
		for i := range dst {
			dst[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:]))
		}
	default:
		for i := range dst {
			dst[i] = float32(sampleAt(raw, i, format, big))
		}
	}
}

// sampleAt returns sample i of raw in any format.
func sampleAt(raw []byte, i int, format Format, big bool) float64 {
	size := formats[format].bytes
	var word uint64
	for j, b := range raw[i*size : (i+1)*size] {
		if big {
			word = word<<8 | uint64(b)
		} else {
			word |= uint64(b) << (8 * j)
		}
	}
	switch kind := formats[format].kind; {
	case kind == signed:
		return float64(int64(word<<(64-8*size)) >> (64 - 8*size))
	case kind == unsigned:
		return float64(word)
	case kind == ibmFloat:
		return ibm.Value(uint32(word))
	case size == 4:
		return float64(math.Float32frombits(uint32(word)))
	default:
		return math.Float64frombits(word)
	}
}

// Value returns the sample at the start of raw. The format must be one that can be read.
func (f Format) Value(raw []byte, bigEndian bool) float64 { return sampleAt(raw, 0, f, bigEndian) }

// Put stores a sample at the start of raw, rounded to the nearest that the format holds. IBM floats are normalised
// and have the range of float32. For a value out of range it stores zero and returns false.
func (f Format) Put(raw []byte, value float64, bigEndian bool) bool {
	word, fits := f.word(value)
	if !fits {
		word = 0
	}
	for j, size := 0, f.Bytes(); j < size; j, word = j+1, word>>8 {
		if bigEndian {
			raw[size-1-j] = byte(word)
		} else {
			raw[j] = byte(word)
		}
	}
	return fits
}

func (f Format) word(value float64) (word uint64, fits bool) {
	// Processors differ in what they keep of a NaN's other bits, so every NaN is stored alike.
	const nan32, nan64 = 0x7fc0 << 16, 0x7ff8 << 48
	size := formats[f].bytes
	half := float64(uint64(1) << (8*size - 1))
	switch kind := formats[f].kind; {
	case kind == signed:
		value = math.Round(value)
		return uint64(int64(value)), value >= -half && value < half
	case kind == unsigned:
		value = math.Round(value)
		return uint64(value), value >= 0 && value < 2*half
	case kind == ibmFloat:
		return uint64(ibm.Word(float32(value))), math.Abs(value) <= math.MaxFloat32
	case size == 8 && math.IsNaN(value):
		return nan64, true
	case size == 8:
		return math.Float64bits(value), true
	case math.IsNaN(value):
		return nan32, true
	}
	return uint64(math.Float32bits(float32(value))), math.Abs(value) <= math.MaxFloat32 || math.IsInf(value, 0)
}
