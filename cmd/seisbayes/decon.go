package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func init() {
	register(cmdline.Command{
		Name:  "decon",
		Usage: "find a wavelet, spikes and layers from the traces alone",
		Args:  "TRACES --wavelet-out TABLE -o SPIKES.sgy",
		Description: `Blind deconvolution by mean-field annealing, for τ-p gathers, stacks or other traces. One wavelet serves
the file, and its convolution with the spikes rebuilds the traces. Its envelope peaks at time zero, and the first strong
spike, the sea floor, is positive. The envelope's peak is 1, which suits traces that seisbayes seafloor has scaled; for
others give --coefficient.

Reads: {offset}, as the ray parameter in ns/m, or else to find each gather's nearest trace. {PLACE} {TIMES}

Writes: The input's fields are kept. {FOUND} {ALWAYS}

Limits: The reflections must be sparse: those under about 3% of the strongest, or closer than about a fifth of a period,
get no spike. Multiples become spikes and layers. The wavelet does not change with time or angle.

Examples:
  seisbayes decon taup.sgy --coefficient 0.21 --wavelet-out wavelet.csv --bounds-out bounds.csv -o spikes.sgy`,
		Declare: deconFlags,
	})
}

func deconFlags(c *cmdline.Call) cmdline.Body {
	o := process.DeconOptions{Blind: wavelet.BlindOptions{LengthMs: wavelet.DefaultBlindLengthMs, Penalty: 1}, Layers: 12, WaterVelocity: 1500}
	const forBounds = "is for the bounds table; add --bounds-out, or leave it out"
	bounded := func() bool { return o.BoundsOut != "" }
	waveletOut := c.Flag(&o.WaveletOut, "wavelet-out", "write the wavelet to this `TABLE`").Required("name the wavelet's table with --wavelet-out")
	waveletFormatFlag(c, &o.WaveletFormat).Else("csv")
	boundsOut := c.Flag(&o.BoundsOut, "bounds-out", "write first bounds for invert waveform to this `TABLE`")
	spanFlag(c, &o.Rays, "p", "average the ray parameters `P0:P1`, in s/km and of either sign, for the wavelet and the layers").Else("0:0.09")
	windowFlag(c, &o.WindowMs, "the whole trace")
	c.Flag(&o.Blind.LengthMs, "wavelet-length", "the wavelet's length in `MS`").Within(1, 4000).Sets(&o.FixedLength)
	c.Flag(&o.Blind.Seafloor, "coefficient", "scale the wavelet so that the sea floor's spike is the reflection coefficient `R`").Else("none").Within(0.01, wavelet.LargestCoefficient)
	c.Flag(&o.Blind.Penalty, "penalty", "a `FACTOR` on the price of a spike; less gives more spikes").Within(0.1, 100)
	c.Flag(&o.CDP, "cdp", "take the layers from CDP `N`").Else("the middle gather").Only(bounded, forBounds)
	c.Flag(&o.Layers, "layers", "at most `N` layers, with the water and the half-space").Within(2, 200).Only(bounded, forBounds)
	c.Flag(&o.WaterVelocity, "water-velocity", "the water's velocity, in `M/S`").Within(1300, 1700).Only(bounded, forBounds)
	seedFlag(c)
	processFlags(c, &o.Options)
	checkOutputs(c, c.Find("output"), waveletOut, boundsOut)
	return cmdline.With(&o, process.Decon)
}
