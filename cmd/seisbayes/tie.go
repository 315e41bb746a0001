package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

func init() {
	register(cmdline.Command{
		Name:  "tie",
		Usage: "find the wavelet, the wells' shifts and the noise",
		Args:  "IN... --well WELL... -o FOLDER",
		Description: `Ties all wells at once, as invert does when it is given no wavelet: a wavelet for each angle, with its phase
and polarity, and a shift and a gentle stretch for each well. Review them before a long run.

It writes wavelet.csv, shifts.csv, phase.csv and noise.h5, for invert --tie FOLDER; the tables may be edited. Give invert
the same --angles. report.html shows each tie, wells.h5 holds the linear inversion at the wells, and time-depth-WELL.csv
has each well's tied times, as a checkshot. A well with a deviation survey is tied along its path.

Reads: {offset}, as the angle in degrees, unless the traces are a stack. {PLACE} {TIMES}

Writes: None.

Limits: One wavelet serves all locations and times. With one short log, the wavelet's phase trades off against
the well's shift.

Examples:
  seisbayes tie gathers.sgy --well a.las,cdp=120 --well b.las,cdp=480 --angles 4:36 -o tie`,
		Declare: tieCommandFlags,
	})
}

func tieCommandFlags(c *cmdline.Call) cmdline.Body {
	var o inputs.GatherOptions
	c.Refuse(func() bool { return c.Output == "" || o.Wells == nil }, "give at least one --well, and a folder with -o")
	tieFlags(c, &o)
	usedAnglesFlag(c, &o.Angles)
	stackedFlags(c, &o.Settings.Stacked)
	outputFlags(c, "the `FOLDER` to write")
	workersFlag(c, &o.Settings.Workers)
	segyFlags(c, &o.Options)
	return func(ctx context.Context, r *record.Record) error {
		folder := r.Output
		if err := tieWells(ctx, r, o); err != nil {
			return err
		}
		return c.Execute(ctx, "qc", "-o", atomicfile.In(folder, tieReport), fmt.Sprint("--force=", r.Replace), "--", atomicfile.In(folder, tieResult))
	}
}

// The files in a tie's folder that an inversion does not read.
const tieResult, tieReport = "wells.h5", "report.html"

// tieWells fills the output's folder, but for the report.
func tieWells(ctx context.Context, r *record.Record, o inputs.GatherOptions) error {
	folder := r.Output
	in := func(name string) string { return atomicfile.In(folder, name) }
	_, err := os.Stat(folder)
	isNew := err != nil
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return atomicfile.Explain(folder, err)
	}
	if isNew {
		defer func() { _ = os.Remove(folder) }() // which succeeds only while it is empty
	}
	for _, name := range []string{inputs.TieWavelet, inputs.TieShifts, inputs.TiePhase, inputs.TieNoise, tieResult, tieReport} {
		if err := r.Writable(in(name)); err != nil {
			return err
		}
	}
	r.Output = in(tieResult)
	j, err := o.Open(ctx, r)
	if err != nil {
		return err
	}
	defer j.Close()
	j.Settings.Method = prestack.Linear
	tables := j.TimeDepthNames()
	for i := range j.Wells {
		j.Wells[i].Trace = i
		if nearby := j.Wells[i].Nearby; nearby != nil {
			for k := range *nearby {
				(*nearby)[k].Trace = i
			}
		}
		if tables[i] == "" {
			r.Remark(j.Wells[i].Logs.Spec.Path, "tie.no-depths", "well {well} has no depths, and so gets no time-depth table", j.Wells[i].Logs.Name)
		} else if err := r.Writable(in(tables[i])); err != nil {
			return err
		}
	}
	problem, err := prepareGathers(ctx, r, j, false)
	if err != nil {
		return err
	}
	tied := problem.TiedWells()
	atWell := func(i int) (*gather.Gather, error) { return tied[i].Gather, nil }
	work := gatherWork(problem, len(j.Wells), atWell)
	if err := run.Claim(r, run.Options{Workers: o.Settings.Workers}, func(held *run.Run) error { return work.Run(ctx, held) }); err != nil {
		return err
	}
	for i, name := range tables {
		if name == "" {
			continue
		} else if err := r.Write(in(name), func(w io.Writer) error { return inputs.WriteTimeDepth(w, tied[i].Logs) }); err != nil {
			return err
		}
	}
	tie := problem.Tie()
	wavelet := &formats.Wavelet{TimeMs: tie.Wavelet.Axis.TimesMs(), Amplitudes: tie.Wavelet.Amplitudes}
	if o.Settings.Stacked == "" {
		wavelet.AnglesDeg = tie.Wavelet.AnglesDeg
	}
	return cmp.Or(
		r.Write(in(inputs.TieWavelet), func(w io.Writer) error { return wavelet.Write(w, formats.WaveletCSV, "") }),
		r.Write(in(inputs.TieShifts), func(w io.Writer) error { return j.WriteShifts(w, tie) }),
		r.Write(in(inputs.TiePhase), func(w io.Writer) error { return inputs.WritePhase(w, tie) }),
		writeNoise(r, in(inputs.TieNoise), tie.Noise, inputs.AngleUnit),
	)
}
