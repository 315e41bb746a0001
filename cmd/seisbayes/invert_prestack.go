package main

import (
	"context"
	"math/rand/v2"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/poststack"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

func init() {
	register(cmdline.Command{
		Name:  "invert prestack",
		Usage: "angle gathers to Zp, Zs, density and Vp/Vs",
		Args:  "GATHERS... --well WELL... -o OUT.h5",
		Description: `Inverts each gather with Fatti's reflectivity and a wavelet. The prior, the noise, each well's shift and,
unless it is given, the wavelet are estimated at the wells. GATHERS is SEG-Y or SU of angle gathers, or stacks given as
FILE,angle=DEGREES.

hmc samples the nonlinear posterior. linear gives the exact posterior of the linearised problem. vfsa, mvfsa and gais
anneal from fractal initial models, and are far slower.

Reads: {offset}, as the angle in degrees. {PLACE} {TIMES}

Writes: None.

Limits: The gathers are taken as flat, free of multiples and true in relative amplitude, with angles up to 60°. Each is
inverted by itself, with one wavelet and one noise for all locations and times. Below about 40°, density comes mostly from
the prior. The uncertainty from vfsa, mvfsa and gais is approximate, and vfsa's is too small.

Examples:
  seisbayes invert prestack gathers.sgy --well a.las,cdp=120 --well b.las,cdp=480 --angles 4:36 -o line.h5`,
		Declare: prestackFlags,
	})
}

func prestackFlags(c *cmdline.Call) cmdline.Body {
	var o gatherOptions
	tieFlags(c, &o.Inputs)
	usedAnglesFlag(c, &o.Inputs.Angles)
	o.flags(c, prestack.Methods())
	segyFlags(c, &o.Inputs.Options)
	return durable(&o.Options, &o, invertGathers)
}

// gatherOptions are those of invert prestack and invert poststack.
type gatherOptions struct {
	inversionOptions[prestack.Method]
	Inputs     inputs.GatherOptions
	BlindWells bool
}

func (o *gatherOptions) flags(c *cmdline.Call, methods []prestack.Method) {
	priorFlags(c, &o.Inputs)
	c.Flag(&o.BlindWells, "blind-wells", "leave out each well in turn, and report the error and the coverage at it").
		Only(func() bool { return !o.BlindWells || o.Method != poststack.Method }, "is for the trace-by-trace methods; to test the random field, leave a well out and compare")
	o.inversionOptions.flags(c, methods)
	c.Refuse(func() bool { return o.Inputs.Wells == nil && o.Inputs.Volumes == nil && o.Method != poststack.Method },
		"give at least one --well, or --low-frequency-model volumes: the prior comes from them")
}

// open reads the inputs, of which a shard reads no more than it needs.
func (o gatherOptions) open(ctx context.Context, r *record.Record) (*inputs.Gathers, error) {
	o.Inputs.Shard, o.Inputs.Settings.Workers = o.Shard, o.Workers
	o.Inputs.ForShard(r, o.Shard, o.Inputs.Whole() && o.Method != poststack.Method)
	return o.Inputs.Open(ctx, r)
}

// invertGathers inverts each gather, or each trace of a stack, by itself.
func invertGathers(ctx context.Context, r *run.Run, o gatherOptions) error {
	j, err := o.open(ctx, r.Record)
	if err != nil {
		return err
	}
	defer j.Close()
	j.Settings.Method, j.Settings.Realizations, j.Settings.ESS, j.Settings.RHat = o.Method, o.Realizations, o.ESS, o.RHat
	problem, err := prepareGathers(ctx, r.Record, j, o.BlindWells)
	if err != nil {
		return err
	}
	work := gatherWork(problem, j.Count, j.Read)
	work.InInput = j.GatherOf
	return work.Run(ctx, r)
}

// prepareGathers ties the wells, fits the prior, runs any blind test, and tells what was found.
func prepareGathers(ctx context.Context, r *record.Record, j *inputs.Gathers, blind bool) (*prestack.Problem, error) {
	problem, err := inputs.Prepare(j, func() (*prestack.Problem, error) { return prestack.PrepareContext(ctx, j.Wells, j.Settings) })
	if err == nil && blind {
		err = j.Blame(problem.CrossValidate(ctx, r.Seed, j.Settings.Workers))
	}
	if err != nil {
		return nil, err
	}
	r.Release()
	r.Tell(problem.Notices()...)
	return problem, nil
}

func gatherWork(problem *prestack.Problem, count int, read func(int) (*gather.Gather, error)) run.Work[*gather.Gather] {
	return run.Work[*gather.Gather]{
		Layout: problem.Layout(), What: map[string]string{"prestack": "gathers", "poststack": "traces"}[problem.Layout().Kind], Tiling: run.Singly(count), Read: read,
		NewSolver: func() run.Solver[*gather.Gather] {
			s := problem.NewSolver()
			return run.Each(func(ctx context.Context, g *gather.Gather, rng *rand.Rand) (*posterior.Trace, run.Findings, error) {
				trace, err := s.Invert(ctx, g, rng)
				return trace, run.Findings{}, err
			})
		},
	}
}
