package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/demo"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/segy"
)

func init() {
	register(cmdline.Command{
		Name:  "demo",
		Usage: "make a synthetic line, invert it and write the report",
		Args:  "-o FOLDER",
		Description: `Writes gathers.sgy and three wells, then runs invert prestack and qc on them, and prints each command.
The line has a gas sand. The wavelet and the noise are not given to the inversion, and the wells' times are 6 ms late.

Reads: Only those of its own gathers, as invert prestack does.

Writes: {offset}, as the angle in degrees, {cdp} and {cdp_x..cdp_y}. {ALWAYS}

Limits: The gathers are synthetic, flat and free of multiples, so field data will fit less well.

Examples:
  seisbayes demo -o demo`,
		Declare: demoFlags,
	})
}

func demoFlags(c *cmdline.Call) cmdline.Body {
	const nameAFolder = "name a folder with -o, and nothing else: seisbayes demo -o demo"
	gathers, dataOnly := 160, false
	outputFlags(c, "the `FOLDER` for the data, the result and the report").Required(nameAFolder)
	c.Refuse(func() bool { return len(c.Files) > 0 }, nameAFolder)
	seedFlag(c)
	c.Flag(&gathers, "gathers", "the length of the line, `N` gathers").Within(3, 10_000_000)
	c.Flag(&dataOnly, "data-only", "make the data, and only print the commands")
	return func(ctx context.Context, r *record.Record) error {
		traces, wells, err := writeDemo(ctx, r, gathers)
		inversion, result := []string{"invert", "prestack", traces}, atomicfile.In(r.Output, "posterior.h5")
		for _, well := range wells {
			inversion = append(inversion, "--well", well)
		}
		for _, line := range [][]string{append(inversion, "-o", result), {"qc", result, "-o", atomicfile.In(r.Output, "report.html")}} {
			if err != nil {
				break
			} else if r.Replace {
				line = append(line, "--force")
			}
			if r.Remark("", "demo.command", "$ seisbayes {command}", strings.Join(line, " ")); !dataOnly {
				err = c.Execute(ctx, line...)
			}
		}
		return err
	}
}

// writeDemo makes the output's folder, with a line of gathers and its wells.
func writeDemo(ctx context.Context, r *record.Record, gathers int) (traces string, wells []string, err error) {
	if err := os.MkdirAll(r.Output, 0o777); err != nil {
		return "", nil, atomicfile.Explain(r.Output, err)
	}
	line, traces := demo.New(gathers, r.Seed), atomicfile.In(r.Output, "gathers.sgy")
	options := segy.WriterOptions{Offsets: segy.Angle, Text: []string{"Synthetic angle gathers over a gas sand, made by seisbayes demo"}}
	err = model.WriteGathers(ctx, r, traces, line.Gathers, options, func(i int) (*gather.Gather, error) { return line.Gather(i), nil })
	for i := 0; i < len(line.Wells) && err == nil; i++ {
		file, cdp := line.Well(i)
		path := atomicfile.In(r.Output, fmt.Sprintf("well-%d.las", i+1))
		wells, err = append(wells, fmt.Sprintf("%s,cdp=%d", path, cdp)), r.Write(path, file.WriteLAS)
	}
	return traces, wells, err
}
