package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/gather"
)

func init() {
	register(cmdline.Command{
		Name:  "seafloor",
		Usage: "align and scale marine gathers on the sea floor",
		Args:  "GATHERS -o OUT.sgy",
		Description: `Picks the first strong event on the water's moveout, in offset or τ-p gathers, and moves it to one vertical
time. Offset gathers also get a static for each trace, which puts the reflection on its hyperbola. τ-p gathers can be
scaled to the sea floor's reflection coefficient.

Reads: {offset}, in m or as the ray parameter in ns/m. {PLACE} {TIMES}

Writes: The input's fields are kept, and the shifts are not recorded in them. {FOUND} {ALWAYS}

Limits: The gathers must not have had NMO. In offset the move is exact only for the sea floor. The scale comes from the
rays within 10° of vertical, or, across a near-offset gap, from the trend of those that were recorded within 37°. The
coefficient is taken on trust.

Examples:
  seisbayes seafloor cmps.sgy -o aligned.sgy
  seisbayes seafloor taup.sgy --coefficient 0.21 -o scaled.sgy`,
		Declare: seafloorFlags,
	})
}

func seafloorFlags(c *cmdline.Call) cmdline.Body {
	o := process.SeafloorOptions{MaxStaticMs: 8, Scaling: gather.ScaleLine}
	c.Flag(&o.ToMs, "time", "move the sea floor to this vertical two-way time, in `MS`").Else("its median along the line").Within(1, 1e6)
	endsFlag(c, &o.WindowMs, "window", "look for the sea floor between the vertical times `T0:T1`, in ms").Else("after the direct wave")
	c.Flag(&o.WaterVelocity, "water-velocity", "the water's velocity, in `M/S`").Else("fitted").Within(1000, 2000)
	c.Flag(&o.MaxStaticMs, "max-shift", "on offset gathers, the greatest static of a trace, in `MS`; 0 applies none").Within(0, 40).Sets(&o.StaticsAsked)
	c.Flag(&o.Coefficient, "coefficient", "on τ-p gathers, scale the sea floor's envelope to this reflection coefficient `R`").Else("no scaling").Within(0.001, 1)
	c.Flag(&o.Scaling, "scale", "`WHAT` gets one factor: line, gather or trace; trace removes the variation with angle").
		OneOf(cmdline.Words(gather.ScaleLine, gather.ScaleGather, gather.ScaleTrace)...).
		Only(func() bool { return o.Coefficient > 0 }, "needs the sea floor's reflection coefficient; add --coefficient")
	processFlags(c, &o.Options)
	return cmdline.With(&o, process.Seafloor)
}
