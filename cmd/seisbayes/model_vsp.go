package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
)

func init() {
	register(cmdline.Command{
		Name:  "model vsp",
		Usage: "a synthetic zero-offset VSP from layers",
		Args:  "MODEL (--like FILE | --depths MIN:MAX:STEP) [--wavelet TABLE] -o OUT.sgy",
		Description: `MODEL is a table of layer, property and value. The properties are slowness in s/km; either reflectivity,
the pressure coefficient at the layer's top, or zp in (m/s)(g/cm³); and thickness in m. Layer 1 starts at depth 0, and the
last is a half-space. Without thickness the interfaces are spread along the levels. The wavelet is the downgoing wave at
depth 0.

Reads: Only of --like: {LEVELS} {TIMES}

Writes: With --like, that file's fields, in its order of traces. Otherwise {shot}, {channel}, and {receiver_elevation} as
the depth below zero. {ALWAYS}

Limits: The traces are vertical plane waves with all internal multiples, and with no free surface, attenuation or noise.

Examples:
  seisbayes model vsp model.csv --depths 300:900:10 -o synthetic.sgy`,
		Declare: modelVSPFlags,
	})
}

func modelVSPFlags(c *cmdline.Call) cmdline.Body {
	const likeGives = "--like gives the depths and times; leave out --depths, --interval and --length"
	var o model.VSPOptions
	c.Flag(&o.Like, "like", "take the depths, times and headers from this `FILE` of a VSP").Filled()
	stepsFlag(c, &o.DepthsM, "depths", "the receivers' depths without --like: `MIN:MAX:STEP`, in m", func(s *inputs.Span) error {
		return unless(s.Min >= 0 && s.Max <= inputs.DeepestWellM && s.Step > inputs.SameLevelM,
			"write MIN:MAX:STEP in m, from 0 to %d with a step over %g, as in 300:900:10", inputs.DeepestWellM, inputs.SameLevelM)
	}).Else(cmdline.Required + ", or --like")
	c.Refuse(func() bool { return o.Like != "" && o.DepthsM != nil }, likeGives)
	c.Refuse(func() bool { return o.Like == "" && o.DepthsM == nil }, "say where the receivers are: --depths MIN:MAX:STEP in m, or --like FILE")
	lengthFlag(c, &o.LengthMs, "500 ms after the two-way time to the deepest interface or receiver")
	spreadingFlag(c, &o.Spreading, inputs.NoSpreading, ": none for plane waves; time divides each sample by its time, which invert vsp undoes")
	boreholeFlags(c, &o.Borehole).Only(func() bool { return o.Like != "" }, "chooses among the traces of --like; leave it out")
	layeredModelFlags(c, &o.Options, likeGives)
	return cmdline.With(&o, model.VSP)
}
