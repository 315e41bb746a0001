package main

import (
	"errors"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/invert/statics"
)

func init() {
	register(cmdline.Command{
		Name:  "statics estimate",
		Usage: "find the statics that give the strongest stack",
		Args:  "IN --max-shift MS -o TABLE",
		Description: `Finds surface-consistent residual statics by simulated annealing, for a 2-D line or a 3-D survey. IN is
NMO-corrected, in any order. The table has the columns kind, x, y, delay_ms and std_ms; std_ms is empty where the data do
not constrain the static.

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
