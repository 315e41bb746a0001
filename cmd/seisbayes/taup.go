package main

import (
	"context"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/taup"
)

func init() {
	register(cmdline.Command{
		Name:  "taup",
		Usage: "decompose gathers into plane waves, or go back",
		Args:  "GATHERS --p P0:P1:STEP -o OUT.sgy",
		Description: `Damped least squares at each frequency, on any offsets. Amplitudes do not depend on the steps in p and
offset. For true plane-wave amplitudes from field data, take --source point and --surface-velocity. Offsets keep their
signs only if the range of p starts below zero.

Reads: {offset}, in m, and with --inverse also as the panels' ray parameter in ns/m. {PLACE} {TIMES}

Writes: {offset}, as the ray parameter in ns/m. {SUMMED} A shot keeps its source. With --inverse, the fields are those of
--like. {FOUND} {ALWAYS}

Limits: Amplitudes hold only for rays that emerge inside the spread, whose ends leave streaks. Dips outside --p leak into
the panel's edges. Aliasing of over 1% of the energy gets a warning, and of over 90% a refusal.

Examples:
  seisbayes taup cmps.sgy --p 0:0.6:0.002 --source point --surface-velocity 1480 -o taup.sgy
  seisbayes taup taup.sgy --inverse --like cmps.sgy -o back.sgy`,
		Declare: taupFlags,
	})
}

func taupFlags(c *cmdline.Call) cmdline.Body {
	o, inverse := process.TaupOptions{Transform: taup.Options{Source: taup.Line, Damping: taup.DefaultDamping}}, false
	const notBack = "has no meaning with --inverse, which takes the panels as they are; leave it out"
	t, forward := &o.Transform, func() bool { return !inverse }
	c.Check(func() error {
		return cmdline.Wrong(inverse && len(c.Files) > 1, "give one file, not %d: %s", len(c.Files), c.Usage())
	})
	spanFlag(c, &o.Rays, "p", "the ray parameters `P0:P1:STEP`, in s/km").Else(cmdline.Required+" without --inverse").Only(forward, notBack)
	c.Flag(&t.Source, "source", "the source's `SHAPE`: line or point").OneOf(cmdline.Words(taup.Line, taup.Point)...).Sets(&o.SourceGiven)
	c.Flag(&t.SurfaceVelocity, "surface-velocity", "the velocity at the source in `M/S`, to take the source's obliquity out of the amplitudes").Else("none").Within(50, 10_000)
	c.Flag(&t.Damping, "damping", "the `FRACTION` of amplitude given up to hold down noise").Within(1e-8, 1).Only(forward, notBack)
	c.Flag(&t.MaxHz, "max-frequency", "the highest frequency to keep, in `HZ`").Else("all").Within(1, 1e6).Only(forward, notBack)
	c.Flag(&o.LeadMs, "lead", "how long before the gathers' first sample the intercept times start, in `MS`").Within(0, 60_000).Only(forward, notBack)
	c.Flag(&inverse, "inverse", "turn τ-p panels back into gathers")
	c.Flag(&o.Like, "like", "with --inverse, take offsets, times and headers from this `FILE` of gathers").Else(cmdline.Required+" with --inverse").Input().
		Only(func() bool { return inverse }, "is for the way back to gathers; add --inverse, or leave it out")
	c.Refuse(func() bool { return inverse && o.Like == "" }, "--inverse needs offsets; name the gathers that have them with --like")
	c.Refuse(func() bool { return !inverse && (o.Rays == nil || o.Rays.Step < 1e-5) }, "give the ray parameters in s/km with a step of at least 0.00001, as in --p 0:0.4:0.004")
	processFlags(c, &o.Options)
	return func(ctx context.Context, r *record.Record) error {
		if inverse {
			return process.InverseTaup(ctx, r, o)
		}
		return process.ForwardTaup(ctx, r, o)
	}
}
