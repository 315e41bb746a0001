package main

import (
	"context"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/poststack"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

func init() {
	register(cmdline.Command{
		Name:  "invert poststack",
		Usage: "a stacked section or cube to Zp or Vp",
		Args:  "SECTION --well WELL... -o OUT.h5",
		Description: `Inverts each trace as a wavelet convolved with the reflectivity at normal incidence. The prior, the noise,
each well's shift and, unless it is given, the wavelet are estimated at the wells.

hmc samples the nonlinear posterior. linear gives the exact posterior of the linearised problem. mrf couples the traces
of each line into a blocky section, and anneals --realizations of it (8 by default).

Reads: {PLACE} {TIMES}

Writes: None.

Limits: The stack is taken as free of multiples and true in relative amplitude, with one wavelet for all locations and
times. A full stack also holds the AVO gradient, which is here taken as noise. Only mrf couples neighbouring traces; its
uncertainty is approximate, and too small for an earth that is not blocky.

Examples:
  seisbayes invert poststack line.sgy --well a.las,inline=1177,crossline=1155,sonic-start=410 --window 1800:2600 -o line.h5`,
		Declare: poststackFlags,
	})
}

func poststackFlags(c *cmdline.Call) cmdline.Body {
	var o poststackOptions
	tieFlags(c, &o.Inputs)
	propertyFlag(c, &o.Inputs.Settings.Stacked)
	o.flags(c, []prestack.Method{prestack.HMC, prestack.Linear, poststack.Method})
	mrfFlags(c, &o)
	segyFlags(c, &o.Inputs.Options)
	return durable(&o.Options, &o, invertPoststack)
}

type poststackOptions struct {
	gatherOptions
	Field poststack.Settings
}

// invertPoststack anneals a random field a line at a time, and leaves the other methods to invertGathers.
func invertPoststack(ctx context.Context, r *run.Run, o poststackOptions) error {
	if o.Method != poststack.Method {
		return invertGathers(ctx, r, o.gatherOptions)
	}
	j, err := o.open(ctx, r.Record)
	if err != nil {
		return err
	}
	defer j.Close()
	problem, err := inputs.Prepare(j, func() (*poststack.Problem, error) { return poststack.PrepareContext(ctx, j.Wells, j.Settings, o.Field) })
	if err != nil {
		return err
	}
	lines, err := j.Lines()
	if err != nil {
		return err
	}
	r.Release()
	r.Tell(problem.Notices()...)
	var solve run.Solver[*gather.Gather] = func(ctx context.Context, u run.Unit[*gather.Gather]) (run.Traces, error) {
		line := problem.NewLine()
		for _, item := range u.Items {
			g, err := u.Read(item)
			if err == nil {
				err = line.Add(g)
			}
			if err != nil {
				return nil, err
			}
		}
		err := line.InvertFrom(ctx, u.Random, o.Workers, u.Done, func(_ int, state []byte) error { return u.Keep(state) })
		return func(item int) (*posterior.Trace, run.Findings) {
			found := run.Findings{OwnFit: true}
			if item == u.Items[0] {
				found.Notices.Add(annealed(line))
			}
			return line.Trace(item - u.Items[0]), found
		}, j.Blame(err)
	}
	return run.Work[*gather.Gather]{
		Layout: problem.Layout(), What: "traces", Tiling: run.Tiling{Lines: lines}, Read: j.Read, InInput: j.GatherOf,
		Steps: o.Field.Realizations, NewSolver: solve.ForAll,
	}.Run(ctx, r)
}

// annealed says how the annealing of a line ended.
func annealed(line *poststack.Line) notice.Notice {
	if line.Misfit > 1.02*line.Expected {
		return notice.Warn("mrf.stalled", "on the line from here, the annealing stalled above the expected misfit of {expected:.3f}, at {misfit:.3f} after {sweeps:.0f} sweeps",
			line.Expected, line.Misfit, line.Sweeps).Advise("raise --sweeps, take finer --levels, or lower --snr")
	}
	return notice.Guess("mrf.fit", "on the line from here, the best section's misfit is {misfit:.3f}, where {expected:.3f} is expected, after {sweeps:.0f} sweeps",
		line.Misfit, line.Expected, line.Sweeps)
}
