package process

import (
	"context"
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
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
