package main

import (
	"context"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/slurm"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// This file declares the flags that the inversions share.

// inversionOptions are what every inversion takes.
type inversionOptions[Method ~string] struct {
	run.Options
	Method       Method
	Realizations int
}

// flags declares them. The first method is the default.
func (o *inversionOptions[Method]) flags(c *cmdline.Call, methods []Method) {
	o.ESS, o.RHat, o.Requeued = 100, 1.05, slurm.Requeued()
	outputFlags(c, "the result, an HDF5 `FILE`").Required(nameTheOutput)
	methodFlag(c, &o.Method, methods)
	c.Flag(&o.Realizations, "realizations", "keep `N` realizations of each posterior").Within(0, 10_000)
	c.Flag(&o.ESS, "ess", "sample until every parameter has `N` effective draws").Within(10, 100_000)
	c.Flag(&o.RHat, "rhat", "sample until every parameter's R-hat is at most `R`").Within(1.001, 2)
	c.Flag(&o.Resume, "resume", "go on from where a run onto the same output stopped, if one did").Aside()
	c.Text("shard", "invert only share `I/N` of the data; seisbayes merge joins the shares", func(text string) error {
		var ok bool
		o.Shard, ok = run.ParseShard(text)
		return unless(ok, "give I/N, with I from 1 to N and N at most %d, as in 2/8", run.MostShards)
	}).Else("all of it").Aside()
	seedFlag(c)
	workersFlag(c, &o.Workers)
}

// durable returns the body that claims the output for a run, and then inverts with the options as they will have been read.
func durable[Options any](claim *run.Options, o *Options, invert func(context.Context, *run.Run, Options) error) cmdline.Body {
	return func(ctx context.Context, r *record.Record) error {
		return run.Claim(r, *claim, func(held *run.Run) error { return invert(ctx, held, *o) })
	}
}

// layeredOptions are what every inversion for a stack of layers takes.
type layeredOptions struct {
	inversionOptions[sample.Method]
	Bounds      string // a table
	Evaluations int64
}

func (o *layeredOptions) boundsFlag(c *cmdline.Call, otherwise string) {
	c.Flag(&o.Bounds, "bounds", "a `TABLE` of each layer's ranges").Else(otherwise).Filled().Input()
}

func (o *layeredOptions) evaluationsFlag(c *cmdline.Call, each string) {
	c.Flag(&o.Evaluations, "evaluations", "spend at most about `N` forward models on each "+each).Else("the method's own").Within(100, 1e12)
}

// sampler returns the options for each of some problems, which run at once.
func (o layeredOptions) sampler(problems int) sample.Options {
	return sample.Options{Method: o.Method, Evaluations: o.Evaluations, ESS: o.ESS, RHat: o.RHat, Workers: o.WorkersForEach(problems)}
}

func bandFlag(c *cmdline.Call, bandHz *[2]float64) *cmdline.Flag {
	return endsFlag(c, bandHz, "band", "use only the frequencies `F0:F1`, in Hz")
}

// approximateMethods is the help's warning about the methods that do not sample the posterior.
func approximateMethods() string {
	approximate := slices.DeleteFunc(sample.Methods(), func(m sample.Method) bool { return !m.Approximate() })
	return "These methods give only an approximate uncertainty: " + strings.Join(cmdline.Words(approximate...), ", ") + "."
}
