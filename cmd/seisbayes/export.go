package main

import (
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/export"
)

func init() {
	register(cmdline.Command{
		Name:  "export",
		Usage: "write a result as SEG-Y, SU, LAS or CSV",
		Args:  "RESULT.h5 --variable NAME -o OUT.sgy|.su|.las|.csv",
		Description: `The output's extension chooses the format. "seisbayes info RESULT.h5" lists the variables and their units.
SEG-Y and SU take one variable along trace and time. SEG-Y is revision 1, stacked, with big-endian IEEE floats.

LAS and CSV take several variables at one trace: by default, every property's mean, std, p10, p50 and p90. CSV also takes
rhat, misfit and status of all traces with their locations, marginals, covariances, layered results, the wavelet and any
other variable. With --below, --above or both, the output is a property's probability, from 0 to 1.

With --well, LAS holds the variables at that well's trace against measured depth, by the times of its tie, with TWT and
TVDSS.

Of a VSP, LAS holds logs against depth: two-way time, slowness as DT in us/ft, and by default the velocity and the
reflectivity or impedance too. --variable checkshot writes a CSV table of depths and times for
--well LOG.las,checkshot=OUT.csv.

Reads: None.

Writes: {cdp}, {cdp_trace}, {inline}, {crossline}, and the coordinates in both {cdp_x..cdp_y} and {source_x..receiver_y}.
A 2-D line becomes inline 1, with its CDP as the crossline, {source_point} and {shotpoint}. {ALWAYS}

Limits: A result in layers cannot go to SEG-Y or SU. A probability is of one property at one sample, and is as fine as
the marginals' bins. A dead trace holds the prior, and looks like any other.

Examples:
  seisbayes export line.h5 --variable zp_mean -o zp.sgy
  seisbayes export line.h5 --variable vpvs --below 1.8 -o sand.sgy
  seisbayes export line.h5 --variable zp --realization 3 -o draw.sgy
  seisbayes export line.h5 --cdp 1012 -o well.las
  seisbayes export line.h5 --well a.las,cdp=1012 -o a-posterior.las
  seisbayes export line.h5 --variable rhat --variable misfit -o map.csv
  seisbayes export marine.h5 --cdp 1602 --variable data,synthetic -o fit.csv
  seisbayes export tie/wells.h5 --angle 20 -o mid.wlt
  seisbayes export line.h5 --wavelet-format hampson-russell -o wavelet.txt
  seisbayes export vsp.h5 -o vsp.las
  seisbayes export vsp.h5 --variable checkshot -o checkshot.csv`,
		Declare: exportFlags,
	})
}

func exportFlags(c *cmdline.Call) cmdline.Body {
	var o export.Options
	c.OneFile(&o.Input)
	outputFile(c, "the `FILE` to write: .sgy, .segy, .su, .las, .csv, or .wlt for a wavelet")
	var lists []string
	c.Flag(&lists, "variable", "the variable or property `NAME`; repeat it for LAS or CSV").Else("every property").Read(func(list string) error {
		for name := range strings.SplitSeq(list, ",") {
			o.Variables = append(o.Variables, strings.TrimSpace(name))
		}
		return nil
	})
	c.Flag(&o.Realization, "realization", "the property's realization `N`, from 1").Else("none")
	c.Flag(&o.Below, "below", "the probability of lying below `VALUE`, in the property's unit").Else("none").Within(-1e30, 1e30)
	c.Flag(&o.Above, "above", "the probability of lying above `VALUE`, in the property's unit").Else("none").Within(-1e30, 1e30)
	c.Refuse(func() bool { return (o.Above != nil || o.Below != nil) && len(lists) != 1 },
		"a threshold is for one property; name it with --variable, as in --variable vpvs --below 1.8")
	c.Flag(&o.CDP, "cdp", "only the trace at CDP `N`").Else("none")
	c.Flag(&o.Inline, "inline", "only the trace at inline `N` and --crossline").Else("none")
	c.Flag(&o.Crossline, "crossline", "only the trace at crossline `N` and --inline").Else("none")
	c.Flag(&o.Trace, "trace", "only the result's trace `N`, from 1").Else("none")
	c.Flag(&o.Well, "well", "LAS: write along this `WELL` in measured depth: its file and keys as invert took them, or its name in the result").
		Else("none, so logs are in time").Filled()
	c.Flag(&o.AllTraces, "all-traces", "CSV: write every trace, one under another")
	c.Flag(&o.Null, "null", "SEG-Y, SU: write `VALUE` where the result has none; nan keeps NaN")
	c.Flag(&o.WholeMs, "whole-ms", "SEG-Y, SU: start at the next whole ms, interpolating linearly")
	suOrderFlag(c, &c.Output)
	waveletFormatFlag(c, &o.WaveletFormat).Else("petrel for .wlt, csv for .csv")
	c.Flag(&o.AngleDeg, "angle", "only the wavelet at this angle, in `DEGREES`").Else("all in CSV, and otherwise their mean").Within(-90, 90)
	depthShiftFlag(c, &o.DepthShiftM)
	return cmdline.With(&o, export.Write)
}
