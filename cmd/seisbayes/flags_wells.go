package main

import (
	"math"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/well"
)

// This file declares the flags of the commands that tie wells to gathers or to a stack.

// tieFlags declares which seismic is used, and how the wells are tied to it. It returns those that are only for a tie.
func tieFlags(c *cmdline.Call, o *inputs.GatherOptions) []*cmdline.Flag {
	s, stretchPercent := &o.Settings, 100*prestack.DefaultMaxStretch
	s.MaxShiftMs = new(float64(prestack.DefaultMaxShiftMs))
	c.SomeFiles(&o.Files, "a file of traces")
	wells := c.Flag(&o.Wells, "well", "a `WELL`: FILE.las or FILE.csv, then keys after commas: "+
		"cdp=N, inline=N,crossline=N or x=X,y=Y; vp=, vs=, rho= and time= choose curves, and vp-unit= and the like their units; "+
		"checkshot=FILE, deviation=FILE, kb=M or sonic-start=MS give its times; time-kind=one-way|two-way; "+
		"tops=FILE; top=M and base=M limit its depths, and skip=TOP:BASE leaves some out; shift=MS fixes its bulk shift; "+
		"well=NAME chooses it in a table of several. Repeat it for each well").
		Else("none, but tie needs one, and so does invert without --low-frequency-model").Inputs(func(text string) ([]string, error) {
		spec, err := well.ParseSpec(text)
		return spec.Files(), err
	})
	c.Text("window", "use only the times `T0:T1`, in ms; either may be a horizon's file, or a formation top of the well that has tops=FILE, "+
		"with an offset in ms, as in top.csv-20:base.csv+20 or \"Top Hugin-20:Base Hugin+20\"", func(text string) (err error) {
		o.Window, err = inputs.ParseWindow(text)
		return err
	}).Else("what the wells cover")
	c.Check(func() error {
		err := o.Window.CheckTops(o.Wells)
		return cmdline.Wrong(err != nil, "--window: %v", err)
	})
	defer choiceFlags(c, &o.Choice)
	c.Check(func() error { s.MaxStretch = new(stretchPercent / 100); return nil })
	return []*cmdline.Flag{
		wells, waveletFlag(c, &o.Wavelet, "estimated"),
		c.Flag(&s.ScaleWavelet, "scale-wavelet", "scale the given wavelet to the seismic, and set its polarity"),
		c.Flag(&s.PhaseDeg, "phase", "fix the estimated wavelet's phase, in `DEGREES`; 0 is a peak for an increase in impedance, and 180 a trough").Else("estimated").Read(func(string) error {
			return unless(math.Abs(*s.PhaseDeg) <= 360, "out of range; give a value from -360 to 360 degrees")
		}),
		c.Text("polarity", "the `POLARITY`, normal or reversed, which keeps that phase within 90 degrees of a peak or of a trough", func(text string) error {
			s.Polarity = map[string]int{"normal": 1, "reversed": -1}[text]
			return unless(s.Polarity != 0, "give normal or reversed")
		}).Else("estimated"),
		c.Flag(&s.WaveletLengthMs, "wavelet-length", "fix the estimated wavelet's length from end to end, in `MS`").Else("about four periods").Within(1, 2000),
		c.Flag(&s.RickerHz, "ricker", "take a Ricker wavelet, scaled to the seismic, with this peak frequency in `HZ`").Else("none").Within(1, 1000),
		c.Flag(&s.StatisticalWavelet, "statistical-wavelet", "take a wavelet with the seismic's spectrum, scaled to the seismic"),
		c.Flag(s.MaxShiftMs, "max-shift", "how far the tie may move a well, in `MS`").Within(0, 1000),
		c.Flag(&stretchPercent, "max-stretch", "how far the tie may stretch or squeeze a well, in `PERCENT`").Within(0, 20),
		c.Flag(&o.SearchM, "tie-search", "tie each well to the gather that fits it best within this distance, in `M`").Within(0, 2000),
	}
}

func usedAnglesFlag(c *cmdline.Call, angles **inputs.Span) *cmdline.Flag {
	return spanFlag(c, angles, "angles", "use only the angles `A0:A1[:STEP]`, in degrees").Else("all")
}

func propertyFlag(c *cmdline.Call, property *string) *cmdline.Flag {
	*property = "zp"
	return c.Flag(property, "property", "the `PROPERTY` whose contrasts give a stack's reflections: zp, or vp at constant density").OneOf("zp", "vp")
}

// stackedFlags declares whether the traces are a stack, for a command that takes angle gathers too.
func stackedFlags(c *cmdline.Call, stacked *string) {
	var stack bool
	c.Flag(&stack, "stack", "the traces are a stack, not angle gathers")
	property := propertyFlag(c, stacked)
	c.Check(func() error {
		if !stack && !property.Given {
			*stacked = ""
		}
		return nil
	})
}
