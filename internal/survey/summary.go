package survey

import (
	"context"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// Range is the least and the greatest of some values.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// FieldUse is a trace header field that is not always zero, with its values as stored.
type FieldUse struct {
	Name  string `json:"name"`
	Bytes string `json:"bytes"`
	Range
}

// Summary is what one pass over a file finds. A range that the file does not give is nil.
type Summary struct {
	Path         string    `json:"path"`
	Kind         segy.Kind `json:"kind"`
	Revision     string    `json:"revision,omitempty"`
	Gzip         bool      `json:"gzip"`
	BigEndian    bool      `json:"big_endian"`
	FormatCode   int       `json:"format_code"`
	Format       string    `json:"format"`
	ExtraHeaders int       `json:"extra_headers"`
	Unit         segy.Unit `json:"length_unit"` // of the file; the ranges below are in m

	Traces          int `json:"traces"`
	DeadTraces      int `json:"dead_traces"`      // marked so
	AuxiliaryTraces int `json:"auxiliary_traces"` // which are in no gather
	EmptyTraces     int `json:"empty_traces"`     // not marked, but all zeros
	BadSamples      int `json:"bad_samples"`      // NaN, infinite or beyond float32

	Domain     segy.Domain `json:"domain"`      // unless it is time, the two below are the file's own numbers, whatever they stand for
	Samples    Range       `json:"samples"`     // in a trace
	IntervalMs float64     `json:"interval_ms"` // 0 where the file gives none
	TimeMs     Range       `json:"time_ms"`
	Amplitude  Range       `json:"amplitude"`
	RMS        float64     `json:"rms"`

	Grouping Grouping `json:"grouping,omitempty"`
	Sorted   bool     `json:"sorted"`
	// Gathers and Fold, the most traces in one, are 0 for an unsorted file that can be read only in order.
	Gathers int `json:"gathers"`
	Fold    int `json:"fold"`

	CDP            *Range          `json:"cdp,omitempty"`
	Inline         *Range          `json:"inline,omitempty"`
	Crossline      *Range          `json:"crossline,omitempty"`
	InlineByte     int             `json:"inline_byte,omitempty"`
	CrosslineByte  int             `json:"crossline_byte,omitempty"`
	X              *Range          `json:"x,omitempty"` // for midpoints, the area of the sources and receivers
	Y              *Range          `json:"y,omitempty"`
	Geographic     bool            `json:"geographic,omitempty"` // X and Y are in degrees
	CoordinatesIn  string          `json:"coordinates_in,omitempty"`
	Holds          segy.OffsetKind `json:"offset_holds"`
	Offset         Range           `json:"offset"`
	Depth          *Range          `json:"receiver_depth,omitempty"` // in m, of a VSP
	DistinctOffset []float64       `json:"offsets,omitempty"`        // nil past MaxOffsets

	Fields  []FieldUse  `json:"fields"`
	Text    []string    `json:"text,omitempty"`
	Notices notice.List `json:"notices"`
}

var noTraces = notice.Warn("survey.no-traces", "holds a file header but no traces").Advise("check that it was written whole")

// Summarize describes a file, which may be a pipe, have no traces or give no sample interval.
func Summarize(ctx context.Context, path string, o Options) (*Summary, error) {
	o.Segy.AllowNoInterval = true
	f, err := openFile(Input{Path: path}, o)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.reader.Close() }() // only read from
	f.digest, f.scan.thorough = nil, true
	if err := f.each(ctx, f.startScan()); err != nil {
		return nil, err
	}
	s, l := &f.scan, f.reader.Layout()
	m := &Summary{Path: path, Kind: l.Kind, Revision: l.Revision, Gzip: l.Gzip, BigEndian: l.ByteOrder == binary.BigEndian,
		FormatCode: int(l.Format), Format: l.Format.String(), ExtraHeaders: l.ExtraHeaders, Unit: l.Unit,
		Traces: s.traces, DeadTraces: s.dead, AuxiliaryTraces: s.auxiliary, Domain: l.Domain, Geographic: l.Geographic, EmptyTraces: s.empty, BadSamples: s.badSamples,
		Samples: s.lengths.Range, IntervalMs: l.IntervalMs, TimeMs: s.times().Range, Amplitude: s.amplitudes.Range,
		RMS: math.Sqrt(s.sumOfSquares / float64(max(s.samples, 1))), Holds: f.holds(), Offset: s.offsets.Range,
		Fields: []FieldUse{}, Text: f.reader.Text()}
	if !s.lengths.any {
		m.Samples = Range{float64(l.Samples), float64(l.Samples)}
	}
	if len(s.distinct) <= MaxOffsets {
		m.DistinctOffset = slices.Sorted(maps.Keys(s.distinct))
	}
	for i, field := range standardFields {
		field.Position = f.reader.Position(field.Name)
		if s.fields[i].used() {
			m.Fields = append(m.Fields, FieldUse{field.Name, field.String(), s.fields[i].Range})
		}
	}
	if s.traces == 0 {
		f.notices.Add(noTraces)
	} else if s.auxiliary == s.traces {
		f.notices.Add(notice.Warn("survey.all-auxiliary", "bytes 29-30 mark every trace as auxiliary").Advise("give ‹trace code› 1 if they are seismic traces"))
	} else if err := m.addGeometry(ctx, f, o.Group); err != nil {
		return nil, err
	}
	m.Notices = f.allNotices()
	return m, nil
}

func (m *Summary) addGeometry(ctx context.Context, f *file, group Grouping) error {
	if err := f.chooseGeometry(group); err != nil {
		return err
	}
	if m.Grouping, m.Sorted = f.group, f.runs.sorted(); m.Sorted || f.reader.RandomAccess() {
		s := &Survey{files: []*file{f}}
		if err := s.join(ctx); err != nil {
			return err
		}
		m.Gathers, m.Fold = s.count, s.fold
	}
	if cdp := f.scan.groups[ByCDP]; cdp.used() {
		m.CDP = &cdp.keys[0].Range
	}
	if f.lines != nil {
		m.Inline, m.Crossline = &f.lines.keys[0].Range, &f.lines.keys[1].Range
		m.InlineByte, m.CrosslineByte = f.lines.at[0].Byte, f.lines.at[1].Byte
	}
	var xy [2]extent
	for from := range ofMidpoint {
		if from == f.coordinates || f.coordinates == ofMidpoint && from != ofCDP {
			for i, e := range f.scan.xy[from] {
				xy[i].add(e.Min)
				xy[i].add(e.Max)
			}
		}
	}
	if x := f.reader.Position("cdp_x"); xy[0].used() || xy[1].used() {
		if m.X, m.Y, m.CoordinatesIn = &xy[0].Range, &xy[1].Range, f.coordinates.String(); f.coordinates == ofCDP && (f.moved("cdp_x") || x.Byte != 181) {
			m.CoordinatesIn = "bytes " + x.String()
		}
	}
	if f.scan.inBorehole() {
		m.Depth = &f.scan.depths.Range
		if z, surface := f.scan.receiverZ, f.scan.surfaceZ; BelowSurface(z.Range, surface.Range) {
			m.Depth = &Range{surface.Max - z.Max, surface.Max - z.Min}
		}
	} else if n, missing := f.missingOffsets(); missing {
		f.notices.Add(n)
	}
	f.notices.Add(f.scan.otherInterval...)
	return nil
}
