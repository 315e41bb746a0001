package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
)

func init() {
	register(cmdline.Command{
		Name:  "model ves",
		Usage: "a synthetic resistivity sounding from layers",
		Args:  "MODEL [--like TABLE] -o OUT.csv",
		Description: `MODEL is a table of layer, property and value, or a table of bounds in which each min equals its max.
The properties are resistivity in ohm m and thickness in m. The last layer is a half-space. The output is a sounding as
invert ves reads it.

Reads: None.

Writes: None.

Limits: The layers are flat and isotropic, the array is Schlumberger's or Wenner's, and there is no noise.

Examples:
  seisbayes model ves model.csv --like sounding.csv -o synthetic.csv`,
		Declare: modelVESFlags,
	})
}

func modelVESFlags(c *cmdline.Call) cmdline.Body {
	var o model.SoundingOptions
	c.OneFile(&o.Model)
	c.Flag(&o.Like, "like", "take the spacings from this sounding `TABLE`").Else("1 to 1000 m, ten to a decade").Filled().Input()
	arrayFlag(c, &o.Array)
	outputFile(c, "the sounding, a CSV `FILE`")
	return cmdline.With(&o, model.Sounding)
}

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

Limits: The waves are vertical, with all internal multiples, and with no free surface, near field or noise.

Examples:
  seisbayes model vsp model.csv --depths 300:900:10 -o synthetic.sgy`,
		Declare: modelVSPFlags,
	})
}

func modelVSPFlags(c *cmdline.Call) cmdline.Body {
	const likeGives = "--like gives the depths and times; leave out --depths, --interval and --length"
	var o model.VSPOptions
	c.Flag(&o.Like, "like", "take the depths, times and headers from this `FILE` of a VSP").Filled().Input()
	stepsFlag(c, &o.DepthsM, "depths", "the receivers' depths without --like: `MIN:MAX:STEP`, in m", func(s *inputs.Span) error {
		return unless(s.Min >= 0 && s.Max <= inputs.DeepestWellM && s.Step > inputs.SameLevelM,
			"write MIN:MAX:STEP in m, from 0 to %d with a step over %g, as in 300:900:10", inputs.DeepestWellM, inputs.SameLevelM)
	}).Else(cmdline.Required + ", or --like")
	c.Refuse(func() bool { return o.Like != "" && o.DepthsM != nil }, likeGives)
	c.Refuse(func() bool { return o.Like == "" && o.DepthsM == nil }, "say where the receivers are: --depths MIN:MAX:STEP in m, or --like FILE")
	lengthFlag(c, &o.LengthMs, "500 ms after the two-way time to the deepest interface or receiver")
	spreadingFlag(c, &o.Spreading, inputs.NoSpreading, ": none for plane waves; time for a point source's, which invert vsp corrects by default")
	c.Flag(&o.Qp, "qp", "the quality factor `Q` of P waves in every layer, whose slowness is then that at 30 Hz").Else("no attenuation").Within(2, 1e6)
	boreholeFlags(c, &o.Borehole).Only(func() bool { return o.Like != "" }, "chooses among the traces of --like; leave it out")
	layeredModelFlags(c, &o.Options, likeGives)
	return cmdline.With(&o, model.VSP)
}

func init() {
	register(cmdline.Command{
		Name:  "model waveform",
		Usage: "a synthetic τ-p gather from elastic layers under water",
		Args:  "MODEL [--like FILE] [--wavelet TABLE] -o OUT.sgy",
		Description: `MODEL is a table of layer, property and value, or a table of bounds in which each min equals its max.
The properties are vp in m/s, zp in (m/s)(g/cm³), poisson, and twt, the vertical two-way time to the layer's base in ms.
Layer 1 is the water, with a poisson of 0.5. The last layer is a half-space.

A trace is the pressure reflected from a plane wave, with all internal multiples and conversions. With --like, the gather
is written at each of that file's locations.

Reads: Only of --like: {offset}, as the ray parameter in ns/m. {PLACE} {TIMES}

Writes: {offset}, as the ray parameter in ns/m, {cdp}, {inline}, {crossline} and {cdp_x..cdp_y}. {ALWAYS}

Limits: The layers are flat and isotropic, and there is no noise. No wave travels in the water at a ray parameter beyond
its slowness, so the traces there are not reflections.

Examples:
  seisbayes model waveform model.csv --like taup.sgy --wavelet wavelet.csv -o synthetic.sgy`,
		Declare: modelWaveformFlags,
	})
}

func modelWaveformFlags(c *cmdline.Call) cmdline.Body {
	var o model.WaveformOptions
	c.Flag(&o.Like, "like", "take the times, ray parameters and locations from this `FILE` of τ-p gathers").Filled().Input()
	stepsFlag(c, &o.Rays, "p", "the ray parameters `P0:P1:STEP`, in s/km", func(s *inputs.Span) error {
		if s.Min == s.Max {
			s.Step = 1 // any gives the one value
		}
		return unless(s.Step > 0 && max(-s.Min, s.Max) <= 100, "write P0:P1:STEP in s/km, as in 0:0.4:0.01")
	}).Else("those of --like, or 0:0.4:0.01")
	lengthFlag(c, &o.LengthMs, "500 ms after the last base, or its first surface multiple")
	physicsFlags(c, &o.Physics)
	layeredModelFlags(c, &o.Options, "--like gives the times; leave out --interval and --length")
	return cmdline.With(&o, model.Waveform)
}
