package process

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/taup"
)

// TaupOptions are those of ForwardTaup and InverseTaup.
type TaupOptions struct {
	Options
	Transform   taup.Options // but for its ray parameters; an inverse takes a surface velocity of 0 from the panels
	Rays        *inputs.Span // s/km
	LeadMs      float64      // of the intercept times, before the gathers' first sample
	Like        string       // the gathers whose offsets, times and headers an inverse takes
	SourceGiven bool         // or else an inverse takes it from the panels
}

// taupCard is the line of the textual header that says how the panels are normalised.
const taupCard = "TAU-P OF A %s SOURCE, SURFACE VELOCITY %g M/S (0 IS NONE)"

// ForwardTaup decomposes gathers into plane waves.
func ForwardTaup(ctx context.Context, r *record.Record, options TaupOptions) error {
	o, rays := options.Transform, options.Rays
	o.FirstP, o.StepP, o.Count = rays.Min, rays.Step, len(rays.Values())
	transform, err := taup.New(o)
	if err != nil {
		return notice.WrongCallf("‹ray parameters› %s: %w", rays, err)
	}
	p, err := options.openGathers(ctx, r, segy.Distance)
	if err != nil {
		return err
	}
	defer p.close()
	if err := checkTaupSampling(p, transform, rays); err != nil {
		return err
	}
	lead := int(math.Ceil(options.LeadMs / p.Axis().IntervalMs))
	tau, read, fit := p.Axis().Slice(-lead, p.Axis().Samples+lead), p.read, &taupFit{}
	p.sums, p.output.Offsets, p.output.Fold, p.output.Samples = true, segy.RayParameter, o.Count, tau.Samples
	p.output.Text = slices.Insert(p.output.Text, 0, fmt.Sprintf(taupCard, o.Source, o.SurfaceVelocity))
	p.read = func(i int) (ensemble, error) {
		e, err := read(i)
		for j := 0; err == nil && j < len(e.Traces); j++ {
			if !taup.Live(e.Traces[j]) { // before its NaNs become zeros, which would be fitted
				clear(e.Traces[j])
				fit.leftOut++
			}
		}
		return e, err
	}
	forward := func(ctx context.Context, e ensemble) (ensemble, error) {
		panel, err := transform.Forward(ctx, e.Gather, tau)
		empty := errors.Is(err, taup.ErrFewOffsets)
		if empty {
			panel, err = &gather.Gather{Place: e.Place, Axis: tau, Offsets: rays.Values(),
				Traces: slices.Repeat([][]float32{make([]float32, tau.Samples)}, o.Count)}, nil
			fit.addEmpty()
		} else if err == nil {
			err = fit.add(ctx, transform, e.Gather, panel)
		}
		if err != nil {
			return e, fmt.Errorf("%s: %v: %w", p.name(), e.Place, err)
		}
		out := e.summed(panel)
		for i := range out.headers {
			h := &out.headers[i]
			if h.Dead = empty; p.Grouping() == survey.ByShot {
				h.SourceX, h.SourceY = e.headers[0].SourceX, e.headers[0].SourceY
			}
		}
		return out, nil
	}
	if err := p.run(ctx, func() step { return forward }); err != nil {
		return err
	}
	fit.report(p, o)
	return nil
}

// checkTaupSampling looks for missing offsets, and for aliasing in the fullest of some gathers along the line.
func checkTaupSampling(p *process, transform *taup.Transform, rays *inputs.Span) error {
	const looks, warnAbove, refuseAbove = 15, 0.01, 0.9
	least, greatest := p.OffsetRange()
	if least == greatest {
		return p.oneOffset(least)
	}
	regroup := ""
	if p.Grouping() != survey.ByShot {
		regroup = "; for shot records, add ‹group by› shot"
	}
	if p.Fold() < 2 {
		return fmt.Errorf("%s: each gather has one trace, and τ-p needs many offsets%s", p.name(), regroup)
	}
	var worst taup.Aliasing
	var place gather.Place
	for look, most, count := 0, 0, min(looks, p.Len()); look < count; look++ {
		g, err := p.Read((2*look + 1) * p.Len() / (2 * count))
		if err != nil {
			return err
		}
		if len(g.Traces) <= most {
			continue
		}
		switch a, err := transform.Aliasing(g); {
		case err == nil:
			worst, place, most = a, g.Place, len(g.Traces)
		case !errors.Is(err, taup.ErrFewOffsets):
			return fmt.Errorf("%s: %v: %w", p.name(), g.Place, err)
		}
	}
	if p.Fold() >= 12 {
		regroup = ""
	}
	for _, a := range []struct {
		taup.Alias
		cause, cure string
	}{
		{worst.Range, fmt.Sprintf("traces %.4g m apart alias the range", worst.SpacingM), "narrow the range"},
		{worst.Step, fmt.Sprintf("an aperture of %.0f m aliases the step", worst.ApertureM), "shorten the step"},
	} {
		aliased := notice.Warn("taup.aliased", "{location}: {} of ‹ray parameters› {} above {alias_hz:.0f} Hz, where {energy_percent:.0f}% of the energy lies", place, a.cause, rays, a.Hz, 100*a.Energy).
			Advise("{}, or give ‹max frequency› {:.0f}{}", a.cure, max(1, math.Floor(a.Hz)), regroup)
		if a.Energy > refuseAbove {
			return errors.New(aliased.About(p.name()).String())
		} else if a.Energy > warnAbove {
			p.warn(aliased)
		}
	}
	if p.Fold() < 12 {
		p.warn(notice.Warn("taup.low-fold", "at most {fold} traces in a gather barely tell ray parameters apart{}", p.Fold(), regroup))
	}
	if least < 0 && greatest > 0 && rays.Min >= 0 {
		p.record.Hold(notice.Guess("taup.sides", "the two sides of the spread are fitted as one").Advise("a line source with ‹ray parameters› from below zero keeps them apart").About(p.name()))
	}
	return nil
}

// taupFit adds up how well the panels give back their gathers.
type taupFit struct {
	leftOut      int // traces, counted by the reader alone
	mutex        sync.Mutex
	empty        int // gathers
	energy, miss float64
}

func (f *taupFit) addEmpty() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.empty++
}

func (f *taupFit) add(ctx context.Context, transform *taup.Transform, g, panel *gather.Gather) error {
	back, err := transform.Inverse(ctx, panel, g.Offsets, g.Axis)
	if err != nil {
		return err
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for j, trace := range g.Traces {
		if !taup.Live(trace) {
			continue
		}
		for i, value := range trace {
			v, miss := float64(value), float64(value-back.Traces[j][i])
			f.energy, f.miss = f.energy+v*v, f.miss+miss*miss
		}
	}
	return nil
}

func (f *taupFit) report(p *process, o taup.Options) {
	if f.leftOut > 0 {
		p.record.Remark(p.name(), "traces.left-out", "traces left out as dead, empty or not finite: {traces}", f.leftOut)
	}
	if f.empty > 0 {
		p.warn(notice.Warn("taup.dead-panels", "panels marked dead, for want of live traces at two different offsets: {panels}", f.empty))
	}
	if f.energy == 0 {
		return
	}
	miss := math.Sqrt(f.miss / f.energy)
	fit := notice.Remark("taup.fit", "the panels give back the gathers with an rms error of {error_percent:.1f}%", 100*miss).About(p.name())
	if miss >= 0.3 && o.MaxHz > 0 {
		fit = fit.Advise("the rest lies above ‹max frequency›, outside ‹ray parameters› or before the first intercept time (‹lead›)")
	} else if miss >= 0.3 {
		fit = fit.Advise("widen ‹ray parameters› for steeper or reversed dips, or give ‹lead› for earlier intercept times")
		fit.Level = notice.Warning
	}
	p.record.Tell(fit)
}
