package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

func init() {
	register(cmdline.Command{
		Name:  "convert",
		Usage: "convert between SEG-Y, SU and HDF5, or LAS to CSV",
		Args:  "IN OUT",
		Description: `OUT's extension says what to write: .h5, .sgy, .su or .csv. SEG-Y or SU that went to HDF5 comes back byte
for byte. Traces may be gzipped, and "-" reads them from standard input.

Reads: All, {line_sequence..unassigned_237}. HDF5 has a variable for each that is in use.

Writes: From HDF5 to the kind that it came from, all as they were. Otherwise they are kept, and a field that
--header-byte moves goes to its standard bytes. {ALWAYS}

Limits: SEG-Y is written with IEEE floats, as revision 1, or 2 above 32,767 samples or µs. That and SU drop extra
trace headers, with a warning. Only HDF5 that convert wrote goes back to traces; for a result, use export.

Examples:
  seisbayes convert gathers.sgy gathers.h5
  seisbayes convert gathers.h5 gathers.sgy
  seisbayes convert shots.su shots.sgy
  seisbayes convert well.las well.csv`,
		Declare: convertFlags,
	})
}

func convertFlags(c *cmdline.Call) cmdline.Body {
	var o process.ConvertOptions
	c.Check(func() error {
		if len(c.Files) != 2 {
			return notice.WrongCallf("give two files, not %d: %s", len(c.Files), c.Usage())
		}
		o.In, o.Out, c.Files = c.Files[0], c.Files[1], c.Files[:1] // which are the inputs
		return nil
	})
	forceFlag(c)
	suOrderFlag(c, &o.Out)
	reading := readingFlags(c, &o.Segy, nil)
	o.Recall = func(stored []string) (segy.Options, error) {
		for _, line := range stored {
			name, value, _ := strings.Cut(line, "=")
			if flag := c.Find(name); slices.Contains(reading, flag) && c.Assume(flag, value) != nil {
				return o.Segy, fmt.Errorf("its stored override %s is not valid; give --%s", line, name)
			}
		}
		return o.Segy, nil
	}
	return func(ctx context.Context, r *record.Record) error {
		for _, flag := range reading {
			if flag.Given {
				o.Overrides = append(o.Overrides, flag.Name+"="+strings.Join(flag.Texts(), ","))
			}
		}
		return process.Convert(ctx, r, o)
	}
}
