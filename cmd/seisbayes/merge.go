package main

import (
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
)

func init() {
	register(cmdline.Command{
		Name:  "merge",
		Usage: "join the shards of an inversion into one result",
		Args:  "SHARD.h5... -o OUT.h5",
		Description: `Joins what seisbayes invert wrote with --shard 1/N to N/N, given in any order. The result holds exactly the
numbers of a whole run. The shards are left as they are.

Reads: None.

Writes: None.

Limits: It needs all N shards, finished, from the same inputs, settings and version of seisbayes.

Examples:
  seisbayes merge part1.h5 part2.h5 part3.h5 -o line.h5`,
		Declare: mergeFlags,
	})
}

func mergeFlags(c *cmdline.Call) cmdline.Body {
	var shards []string
	c.SomeFiles(&shards, "the shards")
	outputFlags(c, "the result, an HDF5 `FILE`").Required(nameTheOutput)
	return cmdline.With(&shards, run.Merge)
}
