// Package segy reads SEG-Y (revisions 0 to 2.1) and Seismic Unix files as a stream of traces, and writes
// SEG-Y revision 1 (or 2, where that cannot hold the traces) and SU.
//
// A [Reader] works out a file's layout from its headers and its size, lists what it had to guess, and takes an
// override for each guess in [Options]. Byte positions count from 1, as in the standard. Errors and notices name an override
// in words, as in ‹byte order›.
package segy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// Limits on a file. Past one, the file is refused before anything is allocated for it.
const (
	MaxSamples      = 1 << 22 // in a trace
	MaxExtraHeaders = 255     // 240-byte headers after a trace's first
	MaxTextBlocks   = 10_000  // 3200-byte blocks of extended text, and of trailer
)

const (
	textBytes       = 3200
	fileHeaderBytes = 3600
	headerBytes     = 240
)

// The kinds of error that a caller may want to tell apart with [errors.Is].
var (
	ErrCut         = errors.New("cut short")
	ErrUnsupported = errors.New("unsupported")
	ErrNoInterval  = errors.New("no sample interval")
)

// Kind says whether a file has SEG-Y's file header.
type Kind string

// The kinds of file.
const (
	SEGY Kind = "segy"
	SU   Kind = "su"
)

// Unit is the unit of the lengths in a file's headers.
type Unit string

// The units of length.
const (
	Metres Unit = "m"
	Feet   Unit = "ft"
)

// Encoding is the character set of a textual header.
type Encoding string

// The encodings of text.
const (
	ASCII  Encoding = "ascii"
	EBCDIC Encoding = "ebcdic"
)

// OffsetKind says what bytes 37-40 of a trace header hold.
type OffsetKind string

// What bytes 37-40 may hold. [Header.Offset] is in m, degrees or s/km.
const (
	Distance     OffsetKind = "offset"        // in the file's unit of length
	Angle        OffsetKind = "angle"         // in degrees
	Centidegrees OffsetKind = "centidegrees"  // an angle in hundredths of a degree
	RayParameter OffsetKind = "ray-parameter" // in ns/m
)

// offsetLabels are the lines of a textual header that say what bytes 37-40 hold.
var offsetLabels = map[OffsetKind]string{
	Distance:     "BYTES 37-40: OFFSET IN M",
	Angle:        "BYTES 37-40: ANGLE IN DEGREES",
	Centidegrees: "BYTES 37-40: ANGLE IN HUNDREDTHS OF A DEGREE",
	RayParameter: "BYTES 37-40: RAY PARAMETER IN NS/M",
}

// perUnit is the stored number that stands for one m, degree or s/km.
func (k OffsetKind) perUnit() float64 {
	switch k {
	case Centidegrees:
		return 100
	case RayParameter:
		return 1e6
	default:
		return 1
	}
}

// Options overrides what a [Reader] would work out. The zero value overrides nothing.
type Options struct {
	Kind           Kind
	ByteOrder      binary.ByteOrder
	Encoding       Encoding
	Format         Format
	Samples        int      // in every trace
	Varying        bool     // each trace has the count of samples that its own header gives
	IntervalMs     float64  // of every trace
	DelayMs        *float64 // the time of every trace's first sample
	FirstTraceByte int64    // counted from 1: 3601 where there is no extended text
	ExtraHeaders   *int     // 240-byte headers after each trace's first
	Unit           Unit
	// The scalars replace those of every trace header: a positive one multiplies and a negative one divides.
	CoordinateScalar, ElevationScalar, TimeScalar int
	// Fields moves trace header fields, by the names of [Fields], to other bytes.
	Fields map[string]Position
	// Offsets says what bytes 37-40 hold, whatever the textual header says.
	Offsets OffsetKind
	// UsualOffsets is what bytes 37-40 hold where the textual header does not say. The default is [Distance].
	UsualOffsets OffsetKind
	// Domain, if it is [Time], overrules the trace codes and the textual header. It can be nothing else.
	Domain Domain
	// TraceCode replaces the identification code, in bytes 29-30, of every trace that is not dead.
	TraceCode int
	// IgnoreWeighting leaves integer samples as they are stored, whatever bytes 169-170 hold.
	IgnoreWeighting bool
	// AllowCut reads the whole traces of a file that is cut short, with a warning.
	AllowCut bool
	// AllowNoInterval reads a file that gives no sample interval; the interval is then zero.
	AllowNoInterval bool
}

func (o *Options) check() error {
	switch {
	case o.Samples < 0 || o.Samples > MaxSamples:
		return fmt.Errorf("‹trace samples› %d: give 1 to %d", o.Samples, MaxSamples)
	case !(o.IntervalMs >= 0) || math.IsInf(o.IntervalMs, 0):
		return fmt.Errorf("‹sample interval› %g: give a time in ms above zero", o.IntervalMs)
	case o.DelayMs != nil && (math.IsNaN(*o.DelayMs) || math.IsInf(*o.DelayMs, 0)):
		return fmt.Errorf("‹trace delay› %g: give a time in ms", *o.DelayMs)
	case o.FirstTraceByte < 0 || o.FirstTraceByte > mostHeadBytes+1:
		return fmt.Errorf("‹first trace byte› %d: give 1 to %d", o.FirstTraceByte, mostHeadBytes+1)
	case o.ExtraHeaders != nil && (*o.ExtraHeaders < 0 || *o.ExtraHeaders > MaxExtraHeaders):
		return fmt.Errorf("‹extra headers› %d: give 0 to %d", *o.ExtraHeaders, MaxExtraHeaders)
	case o.Domain != "" && o.Domain != Time:
		return fmt.Errorf("‹domain› %s: give time, or leave it out", o.Domain)
	case o.Format != 0 && o.Format.Bytes() == 0:
		return fmt.Errorf("‹sample format› %d: %w; give 1-3, 5-12, 15 or 16", int(o.Format), ErrUnsupported)
	}
	for name, at := range o.Fields {
		if _, known := fieldNamed[name]; !known {
			return unknownField(name)
		}
		if at.Byte < 1 || at.Byte > (1+MaxExtraHeaders)*headerBytes || at.Type.bytes() == 0 {
			return fmt.Errorf("‹header byte› %s=%d:%s: not a byte and a type of a trace header", name, at.Byte, at.Type)
		}
	}
	return nil
}

const mostHeadBytes = fileHeaderBytes + MaxTextBlocks*textBytes

// Layout is how a file is read.
type Layout struct {
	Kind           Kind
	Revision       string // "0", "1", "2" or "2.1"; empty for SU
	Gzip           bool
	ByteOrder      binary.ByteOrder
	Encoding       Encoding // empty for SU
	Format         Format
	Samples        int // in every trace, or in the first where they vary
	Varying        bool
	IntervalMs     float64
	FirstTraceByte int64 // counted from 1
	ExtraHeaders   int
	Traces         int // -1 for a long stream whose end has not been reached
	Unit           Unit
	Offsets        OffsetKind
	Domain         Domain
	Geographic     bool // see [Header.Geographic]
}

// Guess is something that a file does not say, or says in two ways.
type Guess struct {
	What     string // what was taken
	Reason   string
	Override string // the flag of the seisbayes command that settles it
}

// String gives the guess as one line.
func (g Guess) String() string {
	return fmt.Sprintf("%s, since %s (%s overrides)", g.What, g.Reason, g.Override)
}
