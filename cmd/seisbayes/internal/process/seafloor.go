package process

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/taup"
)

// SeafloorOptions are those of Seafloor.
type SeafloorOptions struct {
	Options
	ToMs          float64    // the vertical time to move it to; 0 is its median
	WindowMs      [2]float64 // in which to look for it; zeros for all after the direct wave
	WaterVelocity float64    // m/s; 0 has it fitted
	MaxStaticMs   float64    // of a trace in an offset gather
	StaticsAsked  bool       // the user has set that
	Coefficient   float64    // to scale τ-p gathers to; 0 leaves them as they are
	Scaling       gather.Scaling
}

// seafloorJob aligns gathers, and adds up what it did.
type seafloorJob struct {
	*gather.Seafloor
	SeafloorOptions

	mutex          sync.Mutex
	times, factors extremes
	statics        extremes
	missed         int
	firstMissed    gather.Place
}

// extremes is the range of the values seen so far.
type extremes struct {
	least, most float64
	count       int
}

func (e *extremes) add(values ...float64) {
	for _, value := range values {
		if e.count++; e.count == 1 {
			e.least, e.most = value, value
		}
		e.least, e.most = min(e.least, value), max(e.most, value)
	}
}

// Seafloor aligns and scales marine gathers on the sea floor.
func Seafloor(ctx context.Context, r *record.Record, o SeafloorOptions) error {
	j, holds := &seafloorJob{SeafloorOptions: o}, segy.Distance
	pick := gather.SeafloorOptions{Rays: o.HoldsRays(), Velocity: o.WaterVelocity, FromMs: o.WindowMs[0], ToMs: o.WindowMs[1]}
	if pick.Rays {
		holds, j.MaxStaticMs = segy.RayParameter, 0
	}
	p, err := o.openGathers(ctx, r, holds)
	if err != nil {
		return err
	}
	defer p.close()
	if err := o.checkInput(p, pick.Rays); err != nil {
		return err
	}
	if j.Seafloor, err = learnSeafloor(p, pick); err != nil {
		return err
	}
	if axis := p.Axis(); o.ToMs == 0 {
		j.ToMs = axis.TimeMs(axis.Index(j.TimeMs()))
	} else if o.ToMs > axis.EndMs() || o.ToMs < min(axis.StartMs, j.TimeMs()-axis.IntervalMs) {
		return fmt.Errorf("%s: ‹time› %g lies outside its traces, %g to %g ms; the sea floor is near %.0f ms", p.name(), o.ToMs, axis.StartMs, axis.EndMs(), j.TimeMs())
	}
	if err := p.run(ctx, func() step { return j.step }); err != nil {
		return err
	}
	j.report(p)
	return nil
}

func (o SeafloorOptions) checkInput(p *process, rays bool) error {
	least, greatest := p.OffsetRange()
	switch {
	case rays && o.StaticsAsked:
		return notice.WrongCallf("‹max shift› is for offset gathers, and %s is in τ-p; leave it out", p.name())
	case rays:
		return o.CheckRays(p.Survey)
	case o.Coefficient > 0:
		return fmt.Errorf("%s: is not in τ-p, and only a plane wave's amplitude is a reflection coefficient; run `seisbayes taup` before ‹coefficient›", p.name())
	case least == greatest && p.Fold() > 1:
		return p.oneOffset(least)
	}
	return nil
}

// learnSeafloor looks at gathers from along the line.
func learnSeafloor(p *process, o gather.SeafloorOptions) (*gather.Seafloor, error) {
	some := make([]*gather.Gather, min(15, p.Len()))
	for look := range some {
		g, err := p.Read((2*look + 1) * p.Len() / (2 * len(some)))
		if err != nil {
			return nil, err
		}
		inputs.MuteNonFinite(g.Traces)
		some[look] = g
	}
	floor, err := gather.NewSeafloor(some, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; give gathers without NMO, and a ‹window› about the sea floor within their %g to %g ms",
			p.name(), err, p.Axis().StartMs, p.Axis().EndMs())
	}
	return floor, nil
}

func (j *seafloorJob) step(_ context.Context, e ensemble) (ensemble, error) {
	timeMs, found := j.Pick(e.Gather)
	var statics []float64
	factor := 0.0
	if j.Coefficient > 0 && found {
		factor = j.Scale(e.Gather, timeMs, j.Coefficient, j.Scaling)
	} else if j.Coefficient > 0 { // keeps it in the units of the others
		j.Scale(e.Gather, 0, j.Coefficient, gather.ScaleLine)
	}
	if found {
		if j.MaxStaticMs > 0 {
			statics = j.Statics(e.Gather, timeMs, j.MaxStaticMs)
		}
		j.Move(e.Gather, timeMs, j.ToMs, statics)
	}
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if found {
		j.times.add(timeMs)
		j.factors.add(factor)
		j.statics.add(statics...)
	} else if slices.ContainsFunc(e.Traces, taup.Live) {
		if j.missed++; j.missed == 1 || e.Place.CDP < j.firstMissed.CDP {
			j.firstMissed = e.Place
		}
	}
	return e, nil
}

func (j *seafloorJob) report(p *process) {
	r, name := p.record, p.name()
	r.Remark(name, "seafloor.moved", "sea floor at {least_ms:.1f} to {most_ms:.1f} ms under water of {velocity_m_s:.0f} m/s, moved to {time_ms} ms",
		j.times.least, j.times.most, j.Velocity(), math.Round(1000*j.ToMs)/1000)
	if j.statics.count > 0 {
		r.Remark(name, "seafloor.statics", "trace statics of {least_ms:.1f} to {most_ms:.1f} ms taken out", j.statics.least, j.statics.most)
	}
	if j.Coefficient > 0 {
		r.Remark(name, "seafloor.scaled", "gathers multiplied by {factors}", table.FromTo(j.factors.least, j.factors.most, 4))
		j.reportRays(p)
	}
	if j.missed > 0 {
		p.warn(notice.Warn("seafloor.missed", "gathers not moved, with no sea floor above the noise: {gathers}, such as {first}", j.missed, j.firstMissed).Advise("check ‹window›"))
	}
}

// reportRays says which rays gave the scale, and which to leave out of the next steps.
func (j *seafloorJob) reportRays(p *process) {
	const deconSpan = 0.09 // s/km, as wide as its default
	c := j.Calibration()
	first, last := math.Floor(1000*c.FirstRay+1e-6)/1000, math.Ceil(1000*c.LastRay-1e-6)/1000
	if c.Error == 0 {
		p.record.Remark(p.name(), "seafloor.rays", "the scale comes from the rays of {first_s_km} to {last_s_km} s/km", first, last)
	} else {
		p.record.Remark(p.name(), "seafloor.extrapolated",
			"the scale comes from the rays of {first_s_km} to {last_s_km} s/km, taken to vertical along 1 {gradient:+.2f} sin²θ, and has a std of about {error_percent:.0f}%",
			first, last, c.Gradient, max(1, 100*c.Error))
	}
	if c.Uneven {
		p.warn(notice.Warn("seafloor.uneven", "the sea floor's amplitude follows no trend within 37°, so the scale may be {error_percent:.0f}% or more out", 100*c.Error).
			Advise("if the sea floor's time is wrong, give a ‹window›; or else the spread is too short or starts too far out for this depth, so give invert waveform a ‹scale error› of {:.2f}", c.Error))
	}
	if c.Gap {
		p.warn(notice.Warn("seafloor.no-small-rays",
			"rays below {first_s_km} s/km are weak or distorted, as where the spread lacks the near offsets; gathers scaled without them: {gathers}", first, j.times.count).
			Advise("leave them out: give decon ‹ray parameters› {}:{decon_last_s_km:.3g}, and start that of invert waveform at {}", first, min(last, first+deconSpan), first))
	}
}
