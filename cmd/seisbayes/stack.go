package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
)

func init() {
	register(cmdline.Command{
		Name:  "stack",
		Usage: "stack each gather to one trace",
		Args:  "IN -o OUT",
		Description: `Each sample is the mean of the traces that are live at its time, so mutes and dead traces do not dim it.
IN is NMO-corrected gathers or angle gathers, as SEG-Y or SU in any order.

Reads: {offset}, to find the nearest trace. {PLACE} {TIMES}

Writes: {offset} as 0, and {horizontal_stack} as the count of live traces. {SUMMED} {FOUND} {ALWAYS}

Limits: All live traces weigh alike, and no moveout is corrected. --bin takes the line as straight.

Examples:
  seisbayes stack flat.sgy -o stack.sgy`,
		Declare: stackFlags,
	})
}

func stackFlags(c *cmdline.Call) cmdline.Body {
	var o process.Options
	binFlag(c, &o.BinM)
	processFlags(c, &o)
	return cmdline.With(&o, process.Stack)
}
