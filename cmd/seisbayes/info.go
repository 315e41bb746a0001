package main

import (
	"context"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/info"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/survey"
)

func init() {
	register(cmdline.Command{
		Name:  "info",
		Usage: "say what a file holds, and what was guessed",
		Args:  "FILE",
		Description: `FILE is SEG-Y, SU, LAS, a CSV of logs or HDF5. For traces it gives the format, times (ms), amplitudes,
gathers, geometry (m) and the header fields in use. For logs: each curve's unit, range and nulls, and which would be taken
for Vp, Vs, density and time. For a result: its method, size, convergence and variables. Each guess comes with its
reason, and "-" reads traces from standard input.

Reads: All, {line_sequence..unassigned_237}, to list those in use.

Writes: None.

Limits: The whole file is read once. The gathers of a stream cannot always be counted.

Examples:
  seisbayes info gathers.sgy
  seisbayes info survey.sgy --header-byte inline=9,crossline=21
  seisbayes info well.las --json`,
		Declare: infoFlags,
	})
}

func infoFlags(c *cmdline.Call) cmdline.Body {
	var path string
	var o survey.Options
	c.OneFile(&path)
	segyFlags(c, &o)
	return func(ctx context.Context, r *record.Record) error {
		facts, err := info.Read(ctx, r, path, o)
		if err != nil || c.Facts(facts) {
			return err
		}
		return info.Write(r, path, facts)
	}
}
