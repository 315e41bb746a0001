package h5io

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/segy"
)

// TracesFormat is the format attribute of a file of traces, whose layout is in docs/convert.md.
const TracesFormat = "seisbayes-traces"

var tracesFormat = format{name: TracesFormat, version: 1, noun: "a file of traces that seisbayes convert wrote"}

// The variables and attributes from which the source is rebuilt.
const (
	dataName        = "data"
	timeName        = "time"
	samplesName     = "samples"
	headerBytesName = "raw_header_bytes"
	weightName      = "weight"
	rawHeaderName   = "raw_header"
	rawSamplesName  = "raw_samples"
	rawHeadName     = "raw_head"
	rawTailName     = "raw_tail"

	sourceKindAttribute = "source_kind"
	orderAttribute      = "source_byte_order"
	sampleAttribute     = "source_sample_format"
	digestAttribute     = "source_sha256"
)

// blockTraces is how many traces make a chunk of about 256 kB, and so how many are read at a time.
func blockTraces(samples, headerBytes int) int { return max(1, (256<<10)/(4*samples+headerBytes)) }

// coding is how the source stores a sample.
type coding struct {
	format segy.Format
	big    bool
	wide   bool // data holds float64, not float32
}

// split fills values with a trace's samples, and lost with the bytes of those that their values would not give back.
// The rest of lost is zero, which is free to mean "none" since a sample of zero bytes always comes back.
func (c coding) split(values []float64, lost, raw []byte) (anyLost bool) {
	size := c.format.Bytes()
	clear(lost)
	var again [8]byte
	for i := range values {
		sample := raw[i*size:][:size]
		if values[i] = c.format.Value(sample, c.big); !c.wide {
			values[i] = float64(float32(values[i]))
		}
		if c.format.Put(again[:], values[i], c.big); !bytes.Equal(again[:size], sample) {
			copy(lost[i*size:], sample)
			anyLost = true
		}
	}
	return anyLost
}

// join undoes split. On entry raw holds the lost bytes, which are kept unless the value has since been changed.
func (c coding) join(raw []byte, values []float64) error {
	size := c.format.Bytes()
	var none [8]byte
	for i, value := range values {
		sample := raw[i*size:][:size]
		if !bytes.Equal(sample, none[:size]) {
			if was := c.format.Value(sample, c.big); was == value || float64(float32(was)) == value || math.IsNaN(was) && math.IsNaN(value) {
				continue
			}
		}
		if fits := c.format.Put(sample, value, c.big); !fits && math.IsNaN(value) {
			return fmt.Errorf("sample %d is missing, which the source's %v cannot hold; replace it, with 0 if it is muted", i+1, c.format)
		} else if !fits {
			return fmt.Errorf("sample %d is %g, which the source's %v cannot hold; scale or replace it", i+1, value, c.format)
		}
	}
	return nil
}

// extent is the least and the greatest of some values.
type extent struct {
	least, most float64
	seen        bool
}

func (e *extent) add(value float64) {
	if !e.seen {
		*e = extent{value, value, true}
	}
	e.least, e.most = min(e.least, value), max(e.most, value)
}

func (e *extent) varies() bool { return e.least != e.most }

// traceScan is what must be known of the whole source before its variables can be defined.
type traceScan struct {
	coding
	layout                     segy.Layout
	traces, headerBytes        int
	lengths, delays, intervals extent      // the last two of live traces, if there is one
	inUse                      segy.Header // the bits that are set in any standard header
	anyLost, anyWeight         bool
	tail                       []byte
	digest                     string
}

// eachTrace visits every trace from the first.
func eachTrace(ctx context.Context, r *segy.Reader, visit func(*segy.Trace) error) error {
	if err := r.SeekTrace(0); err != nil {
		return err
	}
	for ctx.Err() == nil {
		t, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(t)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

func scanTraces(ctx context.Context, r *segy.Reader) (*traceScan, error) {
	l, digest := r.Layout(), sha256.New()
	s := &traceScan{format: l.Format, big: l.ByteOrder == binary.BigEndian, headerBytes: len(segy.Header{}.Standard)}
	s.wide = l.Format.Bytes() >= 4 && l.Format != segy.IBM && l.Format != segy.IEEE
	digest.Write(r.Head())
	var values []float64
	var lost []byte
	var allDelays extent
	err := eachTrace(ctx, r, func(t *segy.Trace) error {
		digest.Write(t.Raw)
		h := t.Header()
		s.traces, s.headerBytes = s.traces+1, max(s.headerBytes, len(t.RawHeader()))
		s.lengths.add(float64(t.Len()))
		s.anyWeight = s.anyWeight || t.Weight() != 1
		if allDelays.add(h.DelayMs); !h.Dead {
			s.delays.add(h.DelayMs)
			s.intervals.add(h.IntervalMs)
		}
		for i, b := range h.Standard {
			s.inUse.Standard[i] |= b
		}
		values, lost = resized(values, t.Len()), resized(lost, len(t.RawSamples()))
		if s.split(values, lost, t.RawSamples()) {
			s.anyLost = true
			// IBM floats reach 7e75, far beyond float32.
			s.wide = s.wide || l.Format == segy.IBM && slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) })
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !s.delays.seen {
		s.delays = allDelays
	}
	if s.traces == 0 {
		s.lengths.add(float64(l.Samples))
	}
	s.tail, err = r.Tail()
	digest.Write(s.tail)
	s.layout, s.digest = r.Layout(), hex.EncodeToString(digest.Sum(nil))
	return s, err
}

func resized[T any](room []T, n int) []T { return slices.Grow(room[:0], n)[:n] }

// headerColumn is a variable with one value for each trace.
type headerColumn struct {
	name, unit, title string
	kind              hdf5.Type
	value             func(*segy.Trace, *segy.Header) float64
}

// headerColumns lists the named fields in the product's units, then every other field in use as it is stored.
func (s *traceScan) headerColumns() []headerColumn {
	type header = segy.Header
	whole := func(name, title string, field func(*header) int) headerColumn {
		return headerColumn{name, "1", title, hdf5.Int64, func(_ *segy.Trace, h *header) float64 { return float64(field(h)) }}
	}
	measure := func(name, unit, title string, field func(*header) float64) headerColumn {
		return headerColumn{name, unit, title, hdf5.Float64, func(_ *segy.Trace, h *header) float64 { return field(h) }}
	}
	offsetUnit, offsetTitle := "degree", "angle"
	switch s.layout.Offsets {
	case segy.Distance:
		offsetUnit, offsetTitle = "m", "offset"
	case segy.RayParameter:
		offsetUnit, offsetTitle = "s/km", "ray parameter"
	}
	xUnit, yUnit := coordinateUnits(s.layout.Geographic)
	list := []headerColumn{
		whole("shot", "field record number", func(h *header) int { return h.Shot }),
		whole("channel", "trace number in the field record", func(h *header) int { return h.Channel }),
		whole("cdp", "CDP number", func(h *header) int { return h.CDP }),
		whole("inline", "inline number", func(h *header) int { return h.Inline }),
		whole("crossline", "crossline number", func(h *header) int { return h.Crossline }),
		measure("offset", offsetUnit, offsetTitle, func(h *header) float64 { return h.Offset }),
		measure("cdp_x", xUnit, "CDP x coordinate", func(h *header) float64 { return h.CDPX }),
		measure("cdp_y", yUnit, "CDP y coordinate", func(h *header) float64 { return h.CDPY }),
		measure("source_x", xUnit, "source x coordinate", func(h *header) float64 { return h.SourceX }),
		measure("source_y", yUnit, "source y coordinate", func(h *header) float64 { return h.SourceY }),
		measure("receiver_x", xUnit, "receiver x coordinate", func(h *header) float64 { return h.ReceiverX }),
		measure("receiver_y", yUnit, "receiver y coordinate", func(h *header) float64 { return h.ReceiverY }),
		measure("receiver_elevation", "m", "receiver elevation", func(h *header) float64 { return h.ReceiverElevation }),
		measure("source_elevation", "m", "surface elevation at the source", func(h *header) float64 { return h.SourceElevation }),
		measure("source_depth", "m", "source depth", func(h *header) float64 { return h.SourceDepth }),
		measure("receiver_datum", "m", "datum at the receiver", func(h *header) float64 { return h.ReceiverDatum }),
		measure("source_datum", "m", "datum at the source", func(h *header) float64 { return h.SourceDatum }),
		measure("source_water_depth", "m", "water depth at the source", func(h *header) float64 { return h.SourceWaterDepth }),
		measure("receiver_water_depth", "m", "water depth at the receiver", func(h *header) float64 { return h.ReceiverWaterDepth }),
		measure("delay", "ms", "time of the trace's first sample", func(h *header) float64 { return h.DelayMs }),
		measure("interval", "ms", "sample interval", func(h *header) float64 { return h.IntervalMs }),
		{samplesName, "1", "samples in the trace", hdf5.Int64, func(t *segy.Trace, _ *header) float64 { return float64(t.Len()) }},
		{headerBytesName, "1", "bytes in the trace's headers", hdf5.Int64,
			func(t *segy.Trace, _ *header) float64 { return float64(len(t.RawHeader())) }},
	}
	if s.anyWeight {
		list = append(list, headerColumn{weightName, "1", "the factor by which data exceeds the stored integers", hdf5.Float64,
			func(t *segy.Trace, _ *header) float64 { return t.Weight() }})
	}
	for _, f := range segy.Fields() {
		if s.inUse.Get(f) != 0 && !slices.ContainsFunc(list, func(c headerColumn) bool { return c.name == f.Name }) {
			list = append(list, whole(f.Name, fmt.Sprintf("bytes %v, as stored", f.Position), func(h *header) int { return h.Get(f) }))
		}
	}
	return list
}
