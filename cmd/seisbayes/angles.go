package main

import (
	"cmp"
	"context"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
)

func init() {
	register(cmdline.Command{
		Name:  "angles",
		Usage: "turn offset gathers into angle gathers",
		Args:  "IN --velocity TABLE --angles A0:A1:STEP -o OUT",
		Description: `Finds each sample's angle of incidence from the Dix interval velocity and the moved-out time, and averages
the offsets in each angle's bin, keeping their amplitudes. IN is NMO-corrected, as SEG-Y or SU in any order. An angle
that the live offsets do not reach is exactly zero, which invert prestack takes as missing.

Reads: {offset}, in m. {PLACE} {TIMES}

Writes: {offset}, as the angle in degrees, or in hundredths if any is not whole. {SUMMED} {FOUND} {ALWAYS}

Limits: The layers are taken as flat and the moveout as hyperbolic. Below the last pick the angles come out too small.
At low fold, neighbouring angles share traces and so share noise. There are at most 1000 angles.

Examples:
  seisbayes angles flat.sgy --velocity velocity.csv --angles 6:30:4 -o angles.sgy`,
		Declare: anglesFlags,
	})
}

func anglesFlags(c *cmdline.Call) cmdline.Body {
	const mostAngles = 1000
	var o process.AngleOptions
	o.AnglesDeg, o.MaxGapDeg, o.SmoothMs = inputs.Span{Max: 40, Step: 4}.Values(), 10, 100
	stepDeg := 4.0
	velocityFlag(c, &o.Velocities)
	stepsFlag(c, &o.AnglesDeg, "angles", "the angles `A0:A1:STEP`, in degrees", func(s *inputs.Span) error {
		s.Step = cmp.Or(s.Step, stepDeg)
		stepDeg = s.Step
		return cmp.Or(unless(s.Min >= 0 && s.Max <= 89.99, "not angles of incidence; give degrees from 0 to below 90"),
			unless((s.Max-s.Min)/s.Step+1e-9 < mostAngles && s.Step >= 0.01, "the limits are %d angles and a step of 0.01°; take a longer step", mostAngles))
	}).Else("0:40:4")
	width := c.Flag(&o.WidthDeg, "width", "the width of each angle's bin, in `DEGREES`").Else("the step").Within(0, 90)
	c.Flag(&o.MaxGapDeg, "max-gap", "the widest gap between traces that is interpolated and not muted, in `DEGREES`").Within(0, 90)
	c.Flag(&o.SmoothMs, "smooth", "the window over which interval velocities are taken, in `MS`").Within(0, 10_000)
	moveoutFlags(c, &o.Options)
	return func(ctx context.Context, r *record.Record) error {
		if !width.Given {
			o.WidthDeg = stepDeg
		}
		return process.Angles(ctx, r, o)
	}
}
