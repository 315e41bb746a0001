package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
)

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
	c.Flag(&o.Like, "like", "take the times, ray parameters and locations from this `FILE` of τ-p gathers").Filled()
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
