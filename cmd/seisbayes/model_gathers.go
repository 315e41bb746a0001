package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
)

func init() {
	register(cmdline.Command{
		Name:  "model prestack",
		Usage: "synthetic angle gathers from a well or a result",
		Args:  "MODEL -o OUT.sgy",
		Description: `MODEL is a well with times, as --well of invert prestack takes it, which gives one gather; or a pre-stack
result, which gives a gather for the best model of each trace. There are no reflections where the model has no values.

Reads: Only of --like: {offset}, as the angle in degrees. {TIMES}

Writes: {offset}, as the angle in degrees, and the model's {cdp}, {inline}, {crossline} and {cdp_x..cdp_y}. {ALWAYS}

Limits: The traces hold primaries only, and no noise. The angles are whole degrees. Beyond a critical angle, zoeppritz
gives the real part of the coefficient.

Examples:
  seisbayes model prestack a.las --like gathers.sgy --wavelet wavelet.csv --equation zoeppritz -o synthetic.sgy`,
		Declare: modelPrestackFlags,
	})
}

func modelPrestackFlags(c *cmdline.Call) cmdline.Body {
	o := model.GatherOptions{Equation: "fatti"}
	c.Flag(&o.Equation, "equation", "the reflectivity's `EQUATION`: fatti, which the inversion uses, or the exact zoeppritz").OneOf("fatti", "zoeppritz")
	spanFlag(c, &o.Angles, "angles", "the angles `A0:A1:STEP`, in degrees").Else("those of --like or of the result, or 0:40:4")
	return modelGatherFlags(c, &o)
}

func init() {
	register(cmdline.Command{
		Name:  "model poststack",
		Usage: "a synthetic stack from a well or a result",
		Args:  "MODEL -o OUT.sgy",
		Description: `MODEL is a well, as --well of invert poststack takes it, which gives one trace; or a result, which gives a
trace for each best model. A trace is the wavelet convolved with (below - above) / (below + above).

Reads: Only of --like: {TIMES}

Writes: The model's {cdp}, {inline}, {crossline} and {cdp_x..cdp_y}. {ALWAYS}

Limits: The traces hold primaries at normal incidence only, and no noise.

Examples:
  seisbayes model poststack a.las --like line.sgy --ricker 25 -o synthetic.sgy`,
		Declare: modelPoststackFlags,
	})
}

func modelPoststackFlags(c *cmdline.Call) cmdline.Body {
	o := model.GatherOptions{Equation: "normal-incidence"}
	propertyFlag(c, &o.Stacked)
	return modelGatherFlags(c, &o)
}

func modelGatherFlags(c *cmdline.Call, o *model.GatherOptions) cmdline.Body {
	c.Flag(&o.Like, "like", "take the times, and any angles, from this `FILE` of traces").Filled().Input()
	syntheticFlags(c, &o.Options, "the result's, or a Ricker")
	return cmdline.With(o, model.Gathers)
}

// syntheticFlags declares those of every command that makes synthetic traces. It takes the words for the wavelet that
// is used where none is given, and returns --interval.
func syntheticFlags(c *cmdline.Call, o *model.Options, usualWavelet string) *cmdline.Flag {
	o.IntervalMs, o.RickerHz = 2, 30
	c.OneFile(&o.Model)
	interval := c.Flag(&o.IntervalMs, "interval", "the sample interval, in `MS`, unless --like or a result gives it").Within(0.05, 32)
	waveletFlag(c, &o.Wavelet, usualWavelet)
	c.Flag(&o.RickerHz, "ricker", "the Ricker wavelet's peak frequency, in `HZ`").Within(1, 1000).Sets(&o.RickerSet)
	outputFile(c, "the traces, a `FILE`: SU if it ends in .su, and otherwise SEG-Y")
	suOrderFlag(c, &c.Output)
	segyFlags(c, &o.Reading.Options)
	return interval
}

// layeredModelFlags is syntheticFlags for a model of layers. It refuses, with a message, times beside --like.
func layeredModelFlags(c *cmdline.Call, o *model.Options, message string) {
	interval := syntheticFlags(c, o, "a Ricker")
	c.Refuse(func() bool { return o.Wavelet != "" && o.RickerSet }, "--wavelet and --ricker each give the wavelet; leave one out")
	c.Refuse(func() bool { return o.Like != "" && (interval.Given || o.LengthMs > 0) }, message)
}

func lengthFlag(c *cmdline.Call, lengthMs *float64, otherwise string) {
	c.Flag(lengthMs, "length", "the last time without --like, in `MS`").Else(otherwise).Within(1, 120_000)
}
