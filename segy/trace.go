package segy

import (
	"encoding/binary"
	"math"
	"slices"
)

// Header is a trace header with its scalars applied and its lengths in m.
type Header struct {
	Shot, Channel          int // the field record, and the trace's number in it
	CDP, Inline, Crossline int
	Offset                 float64 // m, degrees or s/km; see [OffsetKind]

	SourceX, SourceY, ReceiverX, ReceiverY, CDPX, CDPY float64 // m, or degrees if [Header.Geographic]

	ReceiverElevation, SourceElevation, SourceDepth float64 // m
	ReceiverDatum, SourceDatum                      float64 // m
	SourceWaterDepth, ReceiverWaterDepth            float64 // m

	DelayMs    float64 // the time of the first sample
	IntervalMs float64 // a [Writer] uses its own
	Dead       bool    // marked dead, dummy or auxiliary

	// Standard is the whole header, big-endian, with each field at its standard bytes. A [Writer] takes from it
	// the fields that are not named above. SU's own fields, from byte 181 on, are left out.
	Standard [headerBytes]byte

	feet     bool // the lengths in Standard are in feet
	lengths  bool // the coordinates are lengths, whatever bytes 89-90 say
	weighted bool // the factor of bytes 169-170 is in the samples, or is to be ignored
}

// Places in [Header.Standard], counted from 0.
const (
	traceIDAt          = 28
	offsetAt           = 36
	elevationScalarAt  = 68
	coordinateScalarAt = 70
	coordinateUnitsAt  = 88
	firstTimeAt        = 94
	lagAt              = 104
	delayAt            = 108
	samplesAt          = 114
	intervalAt         = 116
	weightingAt        = 168
	suOwnAt            = 180
	timeScalarAt       = 214
)

// The places of the fields that [Header] names, in the standard header and in extension 1, counted from 0.
var (
	numbersAt             = [...]int{8, 12, 20, 188, 192}
	coordinatesAt         = [...]int{72, 76, 80, 84, 180, 184}
	extendedCoordinatesAt = [...]int{96, 104, 112, 120, 160, 168}
	elevationsAt          = [...]int{40, 44, 48, 52, 56, 60, 64}
	extendedElevationsAt  = [...]int{32, 48, 56, 64, 72, 80, 88}
)

func (h *Header) numbers() [5]*int {
	return [...]*int{&h.Shot, &h.Channel, &h.CDP, &h.Inline, &h.Crossline}
}

func (h *Header) coordinates() [6]*float64 {
	return [...]*float64{&h.SourceX, &h.SourceY, &h.ReceiverX, &h.ReceiverY, &h.CDPX, &h.CDPY}
}

func (h *Header) elevations() [7]*float64 {
	return [...]*float64{&h.ReceiverElevation, &h.SourceElevation, &h.SourceDepth, &h.ReceiverDatum, &h.SourceDatum,
		&h.SourceWaterDepth, &h.ReceiverWaterDepth}
}

func (h *Header) int16(at int) int { return int(int16(binary.BigEndian.Uint16(h.Standard[at:]))) }
func (h *Header) int32(at int) int { return int(int32(binary.BigEndian.Uint32(h.Standard[at:]))) }

func (h *Header) setInt16(at, value int) { binary.BigEndian.PutUint16(h.Standard[at:], uint16(value)) }
func (h *Header) setInt32(at, value int) { binary.BigEndian.PutUint32(h.Standard[at:], uint32(value)) }

// Get returns one of [Fields] from Standard, as stored and with no scalar applied.
func (h *Header) Get(f Field) int {
	switch f.Type {
	case Int32:
		return h.int32(f.Byte - 1)
	case Uint16:
		return h.int16(f.Byte-1) & 0xffff
	default:
		return h.int16(f.Byte - 1)
	}
}

// Set stores one of [Fields] in Standard.
func (h *Header) Set(f Field, value int) {
	if f.Type == Int32 {
		h.setInt32(f.Byte-1, value)
	} else {
		h.setInt16(f.Byte-1, value)
	}
}

// scaled applies a scalar: a positive one multiplies, a negative one divides and zero stands for one.
func scaled(value float64, scalar int) float64 {
	if scalar < 0 {
		return value / float64(-scalar)
	}
	return value * float64(max(scalar, 1))
}

// move is a field that the user has placed at other bytes, or that was found there.
type move struct {
	from, to Position
	unscaled bool
}

// Trace is a trace as the file stores it. It is valid until its [Reader] is next used.
type Trace struct {
	Index int    // counted from 0
	Byte  int64  // where it starts in the file, counted from 1
	Raw   []byte // its headers, then its samples

	headers int
	reader  *Reader
}

// RawHeader returns the trace's header and extra headers as stored.
func (t *Trace) RawHeader() []byte { return t.Raw[:t.headers] }

// RawSamples returns the trace's samples as stored.
func (t *Trace) RawSamples() []byte { return t.Raw[t.headers:] }

// Len returns the number of samples.
func (t *Trace) Len() int { return len(t.RawSamples()) / t.reader.shape.format.Bytes() }

// At returns the number stored at any position of the trace's headers, or 0 outside them.
func (t *Trace) At(p Position) float64 { return p.read(t.RawHeader(), t.reader.shape.order) }

// Samples decodes the samples into dst, which it grows if need be. A value beyond float32 becomes infinite.
// Integers are multiplied by [Trace.Weight].
func (t *Trace) Samples(dst []float32) []float32 {
	dst = slices.Grow(dst[:0], t.Len())[:t.Len()]
	decode(dst, t.RawSamples(), t.reader.shape.format, t.reader.big)
	if weight := float32(t.Weight()); weight != 1 {
		for i := range dst {
			dst[i] *= weight
		}
	}
	return dst
}

// Samples64 is like Samples, and is exact for every format but integers beyond 2^53.
func (t *Trace) Samples64(dst []float64) []float64 {
	dst = slices.Grow(dst[:0], t.Len())[:t.Len()]
	weight := t.Weight()
	for i := range dst {
		dst[i] = weight * sampleAt(t.RawSamples(), i, t.reader.shape.format, t.reader.big)
	}
	return dst
}

// Header decodes the trace's headers.
func (t *Trace) Header() Header {
	r := t.reader
	h := Header{IntervalMs: r.layout.IntervalMs, feet: r.layout.Unit == Feet, lengths: !r.layout.Geographic, weighted: r.shape.format.whole()}
	t.standardise(&h)
	for i, number := range h.numbers() {
		*number = h.int32(numbersAt[i])
	}
	h.Dead = h.notSeismic()
	r.noteDomain(t.Index, &h)
	ext, metres := extension(t.RawHeader()), r.metresPerUnit()
	if shot := (Position{17, Int64}).read(ext, r.shape.order); shot != 0 && r.o.Fields["shot"].Byte == 0 {
		h.Shot = int(shot)
	}
	if cdp := (Position{25, Int64}).read(ext, r.shape.order); cdp != 0 && r.o.Fields["cdp"].Byte == 0 {
		h.CDP = int(cdp)
	}
	for i, value := range h.coordinates() {
		*value = t.length(&h, ext, coordinatesAt[i], extendedCoordinatesAt[i], h.int16(coordinateScalarAt))
		if _, moved := t.movedTo(coordinatesAt[i]); !moved && t.extended(ext, extendedCoordinatesAt[i^1]) != 0 {
			*value = t.extended(ext, extendedCoordinatesAt[i]) // a point is not made of both headers, so this may be 0
		}
		if h.Geographic() {
			*value = toDegrees(*value, h.int16(coordinateUnitsAt))
		} else {
			*value *= metres
		}
	}
	if r.noCDPCoordinates {
		h.CDPX, h.CDPY = 0, 0
	}
	for i, value := range h.elevations() {
		*value = metres * t.length(&h, ext, elevationsAt[i], extendedElevationsAt[i], h.int16(elevationScalarAt))
	}
	if h.Offset = t.length(&h, ext, offsetAt, 128, 1) / r.layout.Offsets.perUnit(); r.layout.Offsets == Distance {
		h.Offset *= metres
	}
	h.DelayMs = t.delayMs(&h)
	if r.ownIntervals {
		if us := r.statedInterval(t.RawHeader()); us > 0 {
			h.IntervalMs = us / 1000
		}
	}
	return h
}

// standardise fills h.Standard.
func (t *Trace) standardise(h *Header) {
	r := t.reader
	copy(h.Standard[:], t.Raw)
	if !r.big {
		for _, f := range fields {
			slices.Reverse(h.Standard[f.Byte-1:][:f.Type.bytes()])
		}
	}
	if r.shape.kind == SU {
		clear(h.Standard[suOwnAt:])
	}
	for _, m := range r.moved {
		h.Set(Field{Position: m.to}, int(math.Round(max(math.MinInt32, min(math.MaxInt32, t.At(m.from))))))
	}
	if r.noTimeScalar {
		h.setInt16(timeScalarAt, 0)
	}
	if code := h.Code(); r.o.TraceCode != 0 && code != 2 && code != 3 {
		h.setInt16(traceIDAt, r.o.TraceCode)
	}
	if domain, _ := h.domain(r.shape.kind); domain != Time && r.o.Domain == Time {
		h.setInt16(traceIDAt, 1)
	}
	for _, given := range [...][2]int{{coordinateScalarAt, r.o.CoordinateScalar}, {elevationScalarAt, r.o.ElevationScalar},
		{timeScalarAt, r.o.TimeScalar}} {
		if given[1] != 0 {
			h.setInt16(given[0], given[1])
		}
	}
}

// movedTo returns the move of the field whose standard place is at, if there is one.
func (t *Trace) movedTo(at int) (move, bool) {
	for _, m := range t.reader.moved {
		if m.to.Byte == at+1 {
			return m, true
		}
	}
	return move{}, false
}

// extended returns a length of extension 1, which is 0 where that is nil.
func (t *Trace) extended(ext []byte, at int) float64 {
	if ext == nil {
		return 0
	}
	return Position{at + 1, Float64}.read(ext, t.reader.shape.order)
}

// length returns a length in the file's unit: from where the user says, else from extension 1, else from its own bytes.
func (t *Trace) length(h *Header, ext []byte, at, extendedAt, scalar int) float64 {
	if m, moved := t.movedTo(at); m.unscaled {
		return t.At(m.from)
	} else if moved {
		return scaled(t.At(m.from), scalar)
	}
	if value := t.extended(ext, extendedAt); value != 0 {
		return value
	}
	return scaled(float64(h.int32(at)), scalar)
}

func (t *Trace) delayMs(h *Header) float64 {
	o := &t.reader.o
	if o.DelayMs != nil {
		return *o.DelayMs
	}
	delay := float64(h.int16(delayAt))
	if m, moved := t.movedTo(delayAt); moved {
		delay = t.At(m.from)
	} else if delay == 0 && t.reader.startsAtLag {
		delay = float64(-h.int16(lagAt))
	}
	if scalar := h.int16(timeScalarAt); powerOfTen(scalar) || o.TimeScalar != 0 {
		return scaled(delay, scalar)
	}
	return delay
}
