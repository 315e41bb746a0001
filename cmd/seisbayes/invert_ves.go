package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/ves"
)

func init() {
	register(cmdline.Command{
		Name:  "invert ves",
		Usage: "resistivity soundings to layers",
		Args:  "TABLE... (--bounds TABLE | --layers N) -o OUT.h5",
		Description: `Inverts Schlumberger or Wenner soundings for flat layers over a half-space.

TABLE has ab2_m (or a_m for Wenner) and rhoa_ohmm, and may have mn2_m and std_ohmm. Without std_ohmm the noise is
inferred. Several files, or a station column with optional x and y, give a trace each.

The bounds have the columns layer, property, min, max and optionally step and scale (linear or log). The properties are
resistivity in ohm m and thickness in m. min = max fixes a value.

Reads: None.

Writes: None.

Limits: The layers are flat and isotropic, and their number is taken as known. A thin layer shows only its thickness
times, or over, its resistivity. ` + approximateMethods() + `

Examples:
  seisbayes invert ves sounding.csv --layers 4 -o sounding.h5`,
		Declare: vesFlags,
	})
}

func vesFlags(c *cmdline.Call) cmdline.Body {
	var o vesOptions
	c.SomeFiles(&o.Files, "a sounding")
	o.boundsFlag(c, cmdline.Required+", or --layers")
	c.Flag(&o.Layers, "layers", "choose bounds from the data for `N` layers, the half-space among them").Else("none").Within(1, 30)
	c.Refuse(func() bool { return (o.Bounds == "") == (o.Layers == 0) }, "give either --bounds TABLE, or --layers N to have the bounds chosen from the data")
	o.evaluationsFlag(c, "sounding")
	arrayFlag(c, &o.Array)
	o.flags(c, sample.Methods())
	return durable(&o.Options, &o, invertVES)
}

func arrayFlag(c *cmdline.Call, array *string) {
	c.Flag(array, "array", "the electrodes' `ARRAY`: schlumberger or wenner").Else("wenner for a column named a, otherwise schlumberger").OneOf(inputs.Schlumberger, inputs.Wenner)
}

type vesOptions struct {
	layeredOptions
	Files  []string
	Layers int // in place of Bounds
	Array  string
}

func invertVES(ctx context.Context, r *run.Run, o vesOptions) error {
	var soundings []ves.Sounding
	for _, path := range o.Files {
		more, err := inputs.Soundings(r.Record, path, o.Array, true)
		if err != nil {
			return err
		}
		soundings = append(soundings, more...)
	}
	bounds, err := o.bounds(r.Record, soundings)
	if err != nil {
		return err
	}
	problem, err := ves.Prepare(soundings, bounds, ves.Settings{Realizations: o.Realizations, Sampler: o.sampler(len(soundings))})
	if err != nil {
		return err
	}
	solve := run.Each(func(ctx context.Context, i int, rng *rand.Rand) (*posterior.Trace, run.Findings, error) {
		result, err := problem.Invert(ctx, i, rng)
		if err != nil {
			return nil, run.Findings{}, fmt.Errorf("%s: %w", soundings[i].Name, err)
		}
		return result.Trace, run.Findings{Name: soundings[i].Name, Unconverged: !result.Converged, OwnFit: !math.IsNaN(result.Noise), Notices: result.Notices}, nil
	})
	return run.Work[int]{
		Layout: problem.Layout(), What: "soundings", Tiling: run.Singly(len(soundings)), Read: run.Numbers, NewSolver: solve.ForAll,
		Advice: run.Advice{
			Partial:     "have readings with no value, which were left out (status 2)",
			Unconverged: "raise --evaluations, or use fewer layers or narrower bounds",
			Far:         "add a layer, widen the bounds or check the readings' std",
		},
	}.Run(ctx, r)
}

// bounds reads the table, or chooses them for the layers.
func (o vesOptions) bounds(r *record.Record, soundings []ves.Sounding) (layered.Bounds, error) {
	if o.Bounds != "" {
		return inputs.Bounds(r, o.Bounds, ves.Properties(), false)
	}
	b := ves.ChooseBounds(soundings, o.Layers)
	for p, property := range b.Properties {
		if ranges := b.Ranges[p]; len(ranges) > 0 {
			r.Hold(notice.Guess("bounds.chosen", "bounds chosen from the data: each layer's {property} is {min} to {max} {unit}, uniform in the logarithm",
				property.Name, ranges[0].Min, ranges[0].Max, property.Unit).Advise("set others with --bounds"))
		}
	}
	return b, nil
}
