package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
)

func init() {
	register(cmdline.Command{
		Name:  "separate",
		Usage: "wavefield separation of a VSP in f-k",
		Args:  "IN --up FILE --down FILE",
		Description: `Separates the upgoing and downgoing waves by the sign of their vertical wavenumber. The levels may be uneven, missing, repeated and in
any order. Each output has the input's traces, and the two add up to the input. What is not upgoing goes to --down, as do
dead traces and other components. One of the two outputs is enough.

Reads: {LEVELS} {TIMES}

Writes: The input's fields are kept. {ALWAYS}

Limits: It needs five live levels. Above its velocity over twice the levels' spacing, a wave is aliased and seems to go
the other way. Tube waves alias soonest, so remove them first.

Examples:
  seisbayes separate vsp.sgy --up up.sgy --down down.sgy`,
		Declare: separateFlags,
	})
}

func separateFlags(c *cmdline.Call) cmdline.Body {
	var o process.SeparateOptions
	c.OneFile(&o.Input)
	checkOutputs(c, c.Flag(&o.Up, "up", "the upgoing waves, a SEG-Y or SU `FILE`"), c.Flag(&o.Down, "down", "the downgoing waves, a SEG-Y or SU `FILE`"))
	c.Refuse(func() bool { return o.Up == "" && o.Down == "" }, "name the outputs with --up and --down, or one of them")
	spreadingFlag(c, &o.Spreading, inputs.NoSpreading, " to correct: none, or time, which multiplies each sample by its time first; the outputs keep it")
	boreholeFlags(c, &o.BoreholeOptions)
	forceFlag(c)
	suOrderFlag(c, &o.Up, &o.Down)
	segyFlags(c, &o.Options)
	return cmdline.With(&o, process.Separate)
}
