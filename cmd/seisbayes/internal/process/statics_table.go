package process

import (
	"errors"
	"fmt"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/statictable"
	"github.com/seisbayes/seisbayes/segy"
)

// tableStatics takes statics from a table, by the coordinates of each trace's source and receiver.
type tableStatics struct {
	path        string
	index       *statictable.Index
	bands       gather.Bands
	missingZero bool

	traces, placed, found, lacking int // traces: live, with coordinates, with a station in the table, and with one not in it
	firstLacking                   string
}

func loadTableStatics(r *record.Record, o ApplyOptions) (*tableStatics, error) {
	if err := r.Guard(o.Table); err != nil {
		return nil, err
	}
	t, err := statictable.Read(o.Table)
	if err != nil {
		return nil, err
	}
	r.Tell(t.Notices...)
	s := &tableStatics{path: o.Table, missingZero: o.MissingZero}
	if !o.NoPhases {
		s.bands = t.BandsHz
	}
	s.index, err = t.Index(o.ToleranceM)
	return s, err
}

// stationsOf returns a trace's source and receiver, as locations to look up.
func stationsOf(h *segy.Header) [2]statictable.Station {
	return [2]statictable.Station{
		{Kind: statictable.Source, X: h.SourceX, Y: h.SourceY},
		{Kind: statictable.Receiver, X: h.ReceiverX, Y: h.ReceiverY},
	}
}

func (s *tableStatics) static(h *segy.Header) (sum traceStatic) {
	if len(s.bands) > 0 {
		sum.lagsDeg = make([]float64, len(s.bands))
	}
	for _, at := range stationsOf(h) {
		if row := s.index.Find(at.Kind, at.X, at.Y); row != nil {
			sum.delayMs += row.DelayMs
			for b := range sum.lagsDeg {
				sum.lagsDeg[b] += row.PhasesDeg[b]
			}
		}
	}
	return sum
}

const coordinatesCure = "put the geometry in the headers, or name its bytes with ‹header byte› source_x=BYTE and ‹header byte› receiver_x=BYTE"

func (s *tableStatics) check(h *segy.Header) error {
	s.traces++
	placed := h.SourceX != 0 || h.SourceY != 0 || h.ReceiverX != 0 || h.ReceiverY != 0
	if placed {
		s.placed++
	}
	lacks := 0
	for _, at := range stationsOf(h) {
		if s.index.Find(at.Kind, at.X, at.Y) != nil {
			continue
		}
		if lacks++; s.firstLacking != "" {
			continue
		}
		s.firstLacking = fmt.Sprintf("the %s at x %.10g, y %.10g", at.Kind, at.X, at.Y)
		switch {
		case s.missingZero:
		case !placed:
			return errors.New("bytes 73-88 hold no source or receiver coordinates to look up; " + coordinatesCure)
		default:
			return s.lacks(at)
		}
	}
	if lacks > 0 {
		s.lacking++
	}
	if lacks < 2 {
		s.found++
	}
	return nil
}

func (s *tableStatics) lacks(at statictable.Station) error {
	nearest, distanceM := s.index.Nearest(at.Kind, at.X, at.Y)
	if nearest == nil {
		return fmt.Errorf("%s has no row for any %s; add them, or give ‹missing› zero to take their statics as zero", s.path, at.Kind)
	}
	return fmt.Errorf("%s has no row for %s, and its nearest is %.4g m away; add a row, raise ‹tolerance› if that is the same station, "+
		"or give ‹missing› zero to take its static as zero", s.path, s.firstLacking, distanceM)
}

func (s *tableStatics) finish() error {
	switch {
	case s.traces > 1 && s.placed == 0:
		return errors.New("bytes 73-88 hold no source or receiver coordinates in any trace; " + coordinatesCure)
	case s.traces > 0 && s.found == 0:
		return fmt.Errorf("%s has none of its stations, such as %s; check that the table is this survey's, with x and y in m", s.path, s.firstLacking)
	}
	return nil
}

func (s *tableStatics) report(p *process) {
	if s.lacking > 0 {
		p.warn(notice.Warn("statics.missing", "{count} of {traces} live traces have a station that {} lacks, first {first}; those stations' statics were taken as zero",
			s.lacking, s.traces, s.path, s.firstLacking))
	}
}
