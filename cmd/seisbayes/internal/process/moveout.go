package process

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// NMOOptions are those of NMO.
type NMOOptions struct {
	Options
	Velocities     string  // a file of picks, or a volume
	StretchPercent float64 // beyond which a sample is muted; 0 mutes nothing
}

// nmoCard is the line that NMO adds to a textual header: its command as it was typed.
var nmoCard = regexp.MustCompile(`seisbayes (-\S+ )*nmo `)

// NMO corrects traces for normal moveout.
func NMO(ctx context.Context, r *record.Record, o NMOOptions) error {
	velocities, err := inputs.ReadVelocities(ctx, r, o.Velocities)
	if err != nil {
		return err
	}
	open := o.openTraces
	if o.BinM > 0 {
		open = o.openBins
	}
	p, err := open(ctx, r)
	if err != nil {
		return err
	}
	defer p.close()
	if err := p.place(velocities); err != nil {
		return err
	}
	if err := velocities.CheckDix(); err != nil {
		r.Tell(notice.Warn("velocities.no-dix", "{}", err).About(velocities.Path))
	}
	if slices.ContainsFunc(p.Text(), nmoCard.MatchString) {
		p.warn(notice.Warn("nmo.twice", "its textual header says that it has been through nmo already").Advise("give the uncorrected traces"))
	}
	options := gather.NMOOptions{MaxStretch: o.StretchPercent / 100}
	return p.run(ctx, func() step {
		return func(_ context.Context, e ensemble) (ensemble, error) {
			return ensemble{gather.NMO(e.Gather, velocities.At(e.Place), options), e.headers}, nil
		}
	})
}

// AngleOptions are those of Angles.
type AngleOptions struct {
	Options
	gather.AngleOptions
	Velocities string // a file of picks, or a volume
}

// Angles turns NMO-corrected offset gathers into angle gathers.
func Angles(ctx context.Context, r *record.Record, o AngleOptions) error {
	for a, angle := range o.AnglesDeg {
		o.AnglesDeg[a] = math.Round(100*angle) / 100 // as a header holds it
	}
	velocities, err := inputs.ReadVelocities(ctx, r, o.Velocities)
	if err != nil {
		return err
	}
	if err := velocities.CheckDix(); err != nil {
		return fmt.Errorf("%s: %w", velocities.Path, err)
	}
	p, err := o.openMidpoints(ctx, r)
	if err != nil {
		return err
	}
	defer p.close()
	if err := p.place(velocities); err != nil {
		return err
	}
	p.sums, p.output.Fold, p.output.Sorting, p.output.Offsets = true, len(o.AnglesDeg), 0, segy.Angle
	if slices.ContainsFunc(o.AnglesDeg, func(angle float64) bool { return angle != math.Round(angle) }) {
		p.output.Offsets = segy.Centidegrees
	}
	reached := make([]atomic.Bool, len(o.AnglesDeg))
	err = p.run(ctx, func() step {
		return func(_ context.Context, e ensemble) (ensemble, error) {
			g, err := gather.Angles(e.Gather, velocities.At(e.Place), o.AngleOptions)
			if err != nil {
				return e, err
			}
			for a, trace := range g.Traces {
				if inputs.Live(trace) {
					reached[a].Store(true)
				}
			}
			return e.summed(g), nil
		}
	})
	var empty []string
	for a, angle := range o.AnglesDeg {
		if !reached[a].Load() {
			empty = append(empty, fmt.Sprintf("%g°", angle))
		}
	}
	if err == nil && empty != nil {
		p.warn(notice.Warn("angles.unreached", "no live offsets reach {angles} at any time, so those traces are zero", strings.Join(empty, ", ")).
			Advise("narrow ‹angles›, or check the offsets' unit, the fold and the stretch mute"))
	}
	return err
}

// Stack stacks each gather to one trace.
func Stack(ctx context.Context, r *record.Record, o Options) error {
	p, err := o.openMidpoints(ctx, r)
	if err != nil {
		return err
	}
	defer p.close()
	if p.Fold() == 1 {
		p.warn(notice.Warn("stack.single-fold", "every gather has one trace, so the stack is a copy").Advise("check ‹bin›, ‹group by› and ‹header byte›"))
	}
	p.sums, p.output.Fold, p.output.Sorting, p.output.Offsets = true, 1, 0, segy.Distance
	foldField := HeaderField("horizontal_stack")
	return p.run(ctx, func() step {
		return func(_ context.Context, e ensemble) (ensemble, error) {
			fold := 0
			for _, trace := range e.Traces {
				if inputs.Live(trace) {
					fold++
				}
			}
			out := e.summed(gather.Stack(e.Gather))
			out.headers[0].Set(foldField, min(fold, math.MaxInt16))
			return out, nil
		}
	})
}

// place relates velocities to the traces.
func (p *process) place(v *inputs.Velocities) error {
	if err := p.needOffsets(); err != nil {
		return err
	}
	err := v.Place(p.record, p.Survey, p.o.BinM > 0)
	if errors.Is(err, inputs.ErrNoCDPs) {
		return p.noCDPs("the velocities of " + v.Path + " cannot be placed")
	}
	return err
}
