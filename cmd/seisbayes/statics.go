package main

import (
	"errors"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/internal/statictable"
	"github.com/seisbayes/seisbayes/invert/statics"
)

func init() {
	register(cmdline.Command{
		Name:  "statics apply",
		Usage: "take statics out, from a table or the trace headers",
		Args:  "IN (--table TABLE | --headers) -o OUT",
		Description: `Moves each trace earlier by its source's and its receiver's delay, and turns its phase where the table has
phases by band. A shift of whole samples is exact, and others use a windowed sinc. IN is SEG-Y or SU in any order, which
the output keeps.

Reads: {source_x..receiver_y}, to find the stations in the table, or with --headers {source_static} and
{receiver_static}; and {total_static}. {PLACE} {TIMES}

Writes: The shift is added to {total_static}. The times of {source_uphole..mute_end} are rounded to whole ms, unless the
delay needs a finer scalar. The other fields are kept. {FOUND} {ALWAYS}

Limits: One shift serves the whole trace, and zeros move in at its ends. A static as long as the trace is refused.

Examples:
  seisbayes statics apply shots.sgy --table statics.csv -o corrected.sgy
  seisbayes statics apply shots.sgy --headers -o datumed.sgy`,
		Declare: applyFlags,
	})
}

func applyFlags(c *cmdline.Call) cmdline.Body {
	o := process.ApplyOptions{ToleranceM: statictable.DefaultToleranceM}
	missing, sign, headers := "refuse", "correction", false
	c.Flag(&o.Table, "table", "the `TABLE` of delays to take out: kind,x,y,delay_ms").Else(cmdline.Required + ", or --headers").Input()
	c.Refuse(func() bool { return (o.Table != "") == headers }, "say where the statics are: give either --table TABLE or --headers")
	for _, flag := range []*cmdline.Flag{
		c.Flag(&o.ToleranceM, "tolerance", "how far a station may lie from its row's x and y, in `M`").Within(0, 10_000),
		c.Flag(&missing, "missing", "`WHAT` to do with a station that the table lacks: refuse, or zero").OneOf("refuse", "zero"),
		c.Flag(&o.NoPhases, "no-phases", "apply only the delays of a table that has phases by band"),
	} {
		flag.Only(func() bool { return !headers }, "is for a table; leave it out with --headers")
	}
	c.Flag(&headers, "headers", "apply the source and group statics of bytes 99-102, and no table")
	c.Flag(&sign, "header-sign", "the `SIGN` of bytes 99-104: correction (positive moves events later) or delay (positive moves them earlier, as in Seismic Unix)").
		OneOf("correction", "delay").Sets(&o.SignGiven)
	c.Check(func() error { o.MissingZero, o.HeaderDelays = missing == "zero", sign == "delay"; return nil })
	processFlags(c, &o.Options)
	return cmdline.With(&o, process.ApplyStatics)
}

func init() {
	register(cmdline.Command{
		Name:  "statics estimate",
		Usage: "find the statics that give the strongest stack",
		Args:  "IN --max-shift MS -o TABLE",
		Description: `Finds surface-consistent residual statics by simulated annealing, for a 2-D line or a 3-D survey. IN is
NMO-corrected, in any order. The table has the columns kind, x, y, delay_ms and std_ms. std_ms holds the noise and the
scatter of the delays with time and offset, and is empty where the data do not constrain the static.

Reads: {source_x..receiver_y}, to tell the stations apart, and {offset}, to notice traces that lack them. {PLACE} {TIMES}

Writes: None.

Limits: The survey is held in memory. A station must keep its coordinates, which a streamer's receivers do not. A constant
or a slope in the statics cannot be told from structure, and std_ms does not cover a skipped cycle.

Examples:
  seisbayes statics estimate nmo.sgy --max-shift 24 --window 400:1600 -o statics.csv`,
		Declare: estimateFlags,
	})
}

func estimateFlags(c *cmdline.Call) cmdline.Body {
	const mostBands = 200
	o := process.EstimateOptions{}
	o.Files = make([]string, 1)
	c.OneFile(&o.Files[0])
	outputFile(c, "the statics, a CSV `TABLE`")
	c.Flag(&o.Statics.MaxShiftMs, "max-shift", "the most that one source or one receiver may delay a trace, in `MS`").Within(0.001, 10_000).
		Required("give --max-shift MS, the most that one source or one receiver may delay a trace")
	windowFlag(c, &o.Statics.WindowMs, "the whole trace")
	methodFlag(c, &o.Statics.Method, statics.Methods())
	c.Flag(&o.Statics.Runs, "runs", "keep the best of `N` anneals, which run side by side").Else("4, or 8 at low fold").Within(1, 1000)
	spanFlag(c, &o.Bands, "bands", "after the delays, find each station's phase shift in bands centred on `F0:F1:STEP`, in Hz").Else("delays alone").Read(func(string) error {
		if o.Bands.Step == 0 {
			return errors.New("give the step too, as in 10:60:10")
		}
		return unless(len(o.Bands.Values()) <= mostBands, "more than %d bands; take a longer step", mostBands)
	})
	binFlag(c, &o.BinM)
	seedFlag(c)
	workersFlag(c, &o.Workers)
	segyFlags(c, &o.Options.Options)
	return cmdline.With(&o, process.EstimateStatics)
}
