package horizon

import (
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// checkTimes sets a horizon's times against the record's.
func (r *reading) checkTimes(h *Horizon) error {
	s := r.Traces
	var outside []gather.Place
	for _, p := range s.Places {
		if timeMs := h.TimeMs(p); !(timeMs >= s.FirstMs && timeMs <= s.LastMs) {
			outside = append(outside, p)
		}
	}
	if len(outside) == len(s.Places) {
		return fmt.Errorf("%s: misses the line in time: it is at %.6g ms at %v, and the data run from %g to %g ms; give two-way times, with the unit in the column's name",
			r.table.Path, h.TimeMs(outside[0]), outside[0], s.FirstMs, s.LastMs)
	} else if outside != nil {
		r.table.Say(notice.Warn("horizon.outside-record", "lies outside the data's {first_ms:g} to {last_ms:g} ms at about {outside_percent:.2g}% of the gathers, as at {place}, where it is at {time_ms:.6g} ms",
			s.FirstMs, s.LastMs, 100*float64(len(outside))/float64(len(s.Places)), outside[0], h.TimeMs(outside[0])).Advise("check that it is in two-way time, from the traces' datum"))
	}
	return nil
}

// checkSpikes warns of an earliest or latest time that stands far from all others and from the picks around it, as a null
// does that the file has not declared.
func (r *reading) checkSpikes(h *Horizon) {
	const leastGapMs, leastOthers = 100, 5
	p := &h.picks
	for _, sign := range []float64{-1, 1} {
		first, count, extreme, next := 0, 0, math.Inf(-1), math.Inf(-1)
		for i := range p.count {
			switch v := sign * p.times.at(i); {
			case v > extreme:
				first, count, extreme, next = i, 1, v, extreme
			case v == extreme:
				if count++; p.lines.at(i) < p.lines.at(first) {
					first = i
				}
			case v > next:
				next = v
			}
		}
		gapMs := (extreme - next) * math.Abs(h.toMs)
		if gapMs < leastGapMs || p.count-count < leastOthers {
			continue
		}
		least := math.Inf(1)
		most := -least
		for _, n := range p.nearest(p.place(first), sign*extreme) {
			least, most = min(least, n.time), max(most, n.time)
		}
		// Two flat levels of like extent are more likely the sides of a fault.
		if reliefMs := (most - least) * math.Abs(h.toMs); gapMs > 3*reliefMs && (reliefMs > 0 || 10*count <= p.count) {
			r.table.Say(notice.Warn("horizon.spike", "the value {value:g}, on line {line} and in {count} picks in all, is {gap_ms:.0f} ms from every other, and is used as a time",
				sign*extreme, int(p.lines.at(first)), count, gapMs).Advise("if it means no pick, add a first line \"# null: {}\"", sign*extreme))
		}
	}
}
