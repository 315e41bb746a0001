package process

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// ApplyOptions are those of ApplyStatics.
type ApplyOptions struct {
	Options
	Table       string  // empty for the statics in the trace headers
	ToleranceM  float64 // between a station and its row
	MissingZero bool    // a station that the table lacks has no static, and is not refused
	NoPhases    bool
	// HeaderDelays says that bytes 99-104 hold delays and not corrections, and SignGiven that the user has said which.
	HeaderDelays, SignGiven bool
}

// traceStatic is what is to be taken out of one trace.
type traceStatic struct {
	delayMs float64
	lagsDeg []float64 // by band; nil for none
}

// staticSource gives each trace its static.
type staticSource interface {
	// check sees every live trace once, in order, before static does.
	check(h *segy.Header) error
	// finish follows the last check, while the output can still be withheld.
	finish() error
	// static may be called from any goroutine.
	static(h *segy.Header) traceStatic
	// report tells the user what was done, once the output is whole.
	report(p *process)
}

// ApplyStatics takes statics out of traces.
func ApplyStatics(ctx context.Context, r *record.Record, o ApplyOptions) error {
	clock := headerClock{sign: -1, trustScalar: o.Segy.TimeScalar != 0}
	if o.HeaderDelays {
		clock.sign = 1
	}
	var source staticSource = &headerStatics{clock: clock, signGiven: o.SignGiven}
	var bands gather.Bands
	if o.Table != "" {
		t, err := loadTableStatics(r, o)
		if err != nil {
			return err
		}
		source, bands = t, t.bands
	}
	p, err := o.openTraces(ctx, r)
	if err != nil {
		return err
	}
	defer p.close()
	if err := p.NeedLengths("to look the stations up by"); err != nil && o.Table != "" {
		return err
	}
	checkStaticsOnReading(p, source)
	err = p.run(ctx, func() step {
		axis := p.Axis()
		spare := make([]float32, axis.Samples)
		phases := gather.NewPhaseShifter(axis, bands)
		return func(_ context.Context, e ensemble) (ensemble, error) {
			for i, trace := range e.Traces {
				h := &e.headers[i]
				if h.Dead {
					continue
				}
				s := source.static(h)
				if s.lagsDeg == nil {
					copy(spare, trace)
				} else {
					for b := range s.lagsDeg {
						s.lagsDeg[b] *= -1
					}
					phases.Shift(spare, trace, s.lagsDeg)
				}
				gather.Shift(trace, spare, -s.delayMs/axis.IntervalMs)
				clock.addToTotal(h, s.delayMs)
			}
			return e, nil
		}
	})
	if err == nil {
		source.report(p)
	}
	return err
}

// checkStaticsOnReading checks traces where they are still in order, so that a message names the first that is wrong.
func checkStaticsOnReading(p *process, source staticSource) {
	read, count := p.read, 0
	lengthMs := float64(p.Axis().Samples) * p.Axis().IntervalMs
	p.read = func(i int) (ensemble, error) {
		e, err := read(i)
		if err != nil {
			return e, err
		}
		for j := range e.headers {
			h := &e.headers[j]
			if count++; h.Dead {
				continue
			}
			if err := source.check(h); err != nil {
				return e, fmt.Errorf("%s: trace %d: %w", p.name(), count, err)
			}
			if delayMs := source.static(h).delayMs; math.Abs(delayMs) >= lengthMs {
				return e, fmt.Errorf("%s: trace %d: a static of %g ms would empty a trace %g ms long; check the statics' unit and scalar",
					p.name(), count, delayMs, lengthMs)
			}
		}
		if i == p.Len()-1 {
			if err := source.finish(); err != nil {
				return e, fmt.Errorf("%s: %w", p.name(), err)
			}
		}
		return e, nil
	}
}

var (
	sourceStaticField = HeaderField("source_static")
	groupStaticField  = HeaderField("receiver_static")
	totalStaticField  = HeaderField("total_static")
	timeScalarField   = HeaderField("time_scalar")
)

// headerClock converts between delays and the statics of bytes 99-104.
type headerClock struct {
	sign        float64 // 1 where the header holds delays, and -1 where it holds corrections
	trustScalar bool    // the user gave the scalar
}

// unitMs returns the delay that a stored 1 stands for. Before revision 1 the scalar's bytes were free for any use, so
// only a power of ten counts.
func (k headerClock) unitMs(h *segy.Header) float64 {
	scalar := float64(h.Get(timeScalarField))
	switch {
	case scalar == 0 || !k.trustScalar && !slices.Contains([]float64{10, 100, 1000, 10000}, math.Abs(scalar)):
		return k.sign
	case scalar < 0:
		return k.sign / -scalar
	}
	return k.sign * scalar
}

// addToTotal records in bytes 103-104 that a delay has been taken out.
func (k headerClock) addToTotal(h *segy.Header, delayMs float64) {
	total := float64(h.Get(totalStaticField)) + math.Round(delayMs/k.unitMs(h))
	if math.Abs(total) > math.MaxInt16 && math.Abs(k.unitMs(h)) < 1 {
		// A fine scalar leaves two bytes too little range, so the times that share it go to whole ms.
		unitMs := math.Abs(k.unitMs(h))
		for _, f := range segy.Fields() {
			if f.Byte >= 95 && f.Byte <= 114 {
				h.Set(f, int(math.Round(float64(h.Get(f))*unitMs)))
			}
		}
		h.Set(timeScalarField, 1)
		total = math.Round(total * unitMs)
	}
	h.Set(totalStaticField, int(max(math.MinInt16, min(math.MaxInt16, total))))
}

// headerStatics takes statics from the trace headers.
type headerStatics struct {
	clock             headerClock
	signGiven         bool
	shifted, repeated int // traces
}

func (s *headerStatics) stored(h *segy.Header) int {
	return h.Get(sourceStaticField) + h.Get(groupStaticField)
}

func (s *headerStatics) static(h *segy.Header) traceStatic {
	return traceStatic{delayMs: float64(s.stored(h)) * s.clock.unitMs(h)}
}

func (s *headerStatics) check(h *segy.Header) error {
	if sum := s.stored(h); sum != 0 {
		s.shifted++
		if sum == h.Get(totalStaticField) {
			s.repeated++
		}
	}
	return nil
}

func (s *headerStatics) finish() error {
	if s.shifted == 0 {
		return errors.New("the source and group statics in bytes 99-102 add up to zero in every trace; give ‹table›, " +
			"or name their bytes with ‹header byte› source_static=BYTE and ‹header byte› receiver_static=BYTE")
	}
	return nil
}

func (s *headerStatics) report(p *process) {
	if !s.signGiven {
		p.record.Tell(notice.Guess("statics.sign", "the headers' statics are taken as corrections, so a negative one moved its trace earlier").
			Advise("‹header sign› delay reverses that").About(p.name()))
	}
	if 2*s.repeated > s.shifted {
		p.warn(notice.Warn("statics.twice", "in {traces} traces the total static applied already equalled the source and group statics, which may now be applied twice",
			s.repeated).Advise("if so, use the input as it is"))
	}
}
