package main

import (
	"context"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/info"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
)

func init() {
	register(cmdline.Command{
		Name:  "info",
		Usage: "say what a file holds, and what was guessed",
		Args:  "FILE | WELL",
		Description: `FILE is SEG-Y, SU, LAS, HDF5, or a side file such as a horizon, a checkshot or velocities. For traces it gives
the format, times (ms), amplitudes, gathers, geometry (m) and the header fields in use. For logs: each curve's unit, range and
nulls, and which would be taken for Vp, Vs, density and time. For a side file: its kind and layout, and what becomes of each
column, header line and row. For a result: its method, size, convergence and variables. WELL is logs with the keys of a
well, and shows the time-depth relation that results. Each guess comes with its reason, and "-" reads traces from standard
input.

Reads: All, {line_sequence..unassigned_237}, to list those in use.

Writes: None.

Limits: The whole file is read once. The gathers of a stream cannot always be counted.

Examples:
  seisbayes info gathers.sgy
  seisbayes info survey.sgy --header-byte inline=9,crossline=21
  seisbayes info well.las --json
  seisbayes info picks.txt --as velocities
  seisbayes info well.las,checkshot=shots.txt,tops=tops.txt`,
		Declare: infoFlags,
	})
}

func infoFlags(c *cmdline.Call) cmdline.Body {
	var path string
	var o info.Options
	c.OneFile(&path)
	c.Flag(&o.As, "as", "the `KIND` of side file: horizon, checkshot, deviation, tops, wavelet, velocities, sounding, bounds, statics or logs").
		Else("found from its content").OneOf(cmdline.Words(info.Kinds()...)...)
	segyFlags(c, &o.Options)
	return func(ctx context.Context, r *record.Record) error {
		facts, err := info.Read(ctx, r, path, o)
		if err != nil || c.Facts(facts) {
			return err
		}
		return info.Write(r, path, facts)
	}
}
