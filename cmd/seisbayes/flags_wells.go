package main

import (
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
		"tops=FILE; top=M and base=M limit its depths; well=NAME chooses it in a table of several. Repeat it for each well").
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
		c.Flag(s.MaxShiftMs, "max-shift", "how far the tie may move a well, in `MS`").Within(0, 1000),
		c.Flag(&stretchPercent, "max-stretch", "how far the tie may stretch or squeeze a well, in `PERCENT`").Within(0, 20),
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
