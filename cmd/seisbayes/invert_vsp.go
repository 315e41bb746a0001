package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

func init() {
	register(cmdline.Command{
		Name:  "invert vsp",
		Usage: "a zero-offset VSP to slowness and impedance",
		Args:  "FILE --band F0:F1 --slowness MIN:MAX --reflectivity MIN:MAX -o OUT.h5",
		Description: `Inverts a vertical seismic profile for the layers along the borehole, as vertical plane waves with all
multiples. Neither the source nor the earth above and below the levels need be known. Spreading is corrected by the
integral of velocity over depth, and absorption is inferred. The error bars carry the uncertainty of both.

Without --bounds there is a layer for each level, with the interfaces midway. The bounds have the columns layer,
property, min, max and optionally step, and the properties slowness in s/km, reflectivity or zp, and optionally a fixed
thickness in m.

Reads: {LEVELS} {offset} or {source_x..receiver_y}, with {coordinate_scalar}, warn of a source far from the well. The
result's location is the receiver's, with {cdp}, {inline} and {crossline}. {TIMES}

Writes: None.

Limits: The hole is vertical, the layers are flat, and one Q holds for them all. Tube waves and converted waves count as
noise, and a timing error at one level is read as slowness. ` + approximateMethods() + ` So does every method with
--objective fitness.

Examples:
  seisbayes invert vsp vsp.sgy --band 15:70 --slowness 0.25:0.6 --reflectivity -0.25:0.25 -o well.h5`,
		Declare: vspFlags,
	})
}

func vspFlags(c *cmdline.Call) cmdline.Body {
	o := vspOptions{Settings: vsp.Settings{Objective: vsp.Likelihood}}
	s := &o.Settings
	c.OneFile(&o.Path)
	bandFlag(c, &s.BandHz).Required("give --band F0:F1, the frequencies at which the signal stands above the noise")
	layerFlag := func(property layered.Property, usage string) *cmdline.Flag {
		var span *inputs.Span
		return spanFlag(c, &span, property.Name, usage).Read(func(string) error {
			r := layered.Range{Min: span.Min, Max: span.Max, Step: span.Step}
			o.Layer.Properties, o.Layer.Ranges = append(o.Layer.Properties, property), append(o.Layer.Ranges, []layered.Range{r})
			err := property.Check(r)
			return cmdline.Wrong(err != nil, "--%s: %v", property.Name, err)
		})
	}
	slowness := layerFlag(vsp.ByReflectivity()[0], "every layer's range `MIN:MAX[:STEP]`, in s/km").Else(cmdline.Required + ", or --bounds")
	layerFlag(vsp.ByReflectivity()[1], "the range `MIN:MAX[:STEP]` of the pressure coefficient at every layer's top").Else(cmdline.Required + ", or --zp or --bounds")
	layerFlag(vsp.ByImpedance()[1], "in place of --reflectivity, every layer's impedance `MIN:MAX[:STEP]`, in (m/s)(g/cm³)")
	o.boundsFlag(c, "a layer for each level")
	c.Refuse(func() bool {
		return o.Bounds != "" && o.Layer.Ranges != nil || o.Bounds == "" && (!slowness.Given || len(o.Layer.Ranges) != 2)
	},
		"give --slowness with one of --reflectivity and --zp, or else --bounds TABLE alone")
	c.Flag(&s.Objective, "objective", "`WHAT` scores a model: likelihood, or fitness for the normalised correlation").OneOf(cmdline.Words(vsp.Likelihood, vsp.Fitness)...)
	spreadingFlag(c, &o.Spreading, inputs.WithTime, " to correct: time is a point source's, by a gain in time that follows the velocity; none is for data that are corrected already")
	c.Flag(&s.Qp, "qp", "the quality factor `Q` of P waves along the hole; 1e6 is no absorption").Else("inferred").Within(2, 1e6)
	boreholeFlags(c, &o.Borehole)
	c.Flag(&o.Wavelet, "wavelet", "a `TABLE` of the downgoing wave at depth 0; the first layer then reaches the source, and nothing comes from below the last").Else("solved for").Input()
	windowFlag(c, &s.WindowMs, "from the first waves to where they die away")
	c.Flag(&s.StepStd, "step-std", "the prior std `S` of the change in slowness over 10 m, in s/km").Else("inferred").Within(1e-5, 10)
	for _, flag := range []*cmdline.Flag{
		c.Flag(&s.Fitness.Frequencies, "frequencies", "the most frequencies `N` that the fitness compares").Else("8, or 24 with --wavelet").Within(2, 10_000),
		c.Flag(&s.Fitness.UpgoingShare, "upgoing-share", "the upgoing waves' weight `W` in the fitness, under 1").Else("0.5, or 0.2 with --wavelet").Within(0.001, 0.999),
		c.Flag(&s.Fitness.Temperature, "temperature", "the critical temperature `T` of the fitness").Else("found from short runs").Within(1e-9, 10),
		c.Flag(&s.Fitness.NothingBelow, "nothing-below", "let the fitness take no wave from below the last layer, as Nolte and Frazer's does"),
	} {
		flag.Only(func() bool { return s.Objective == vsp.Fitness }, "steers only the fitness; add --objective fitness, or leave it out")
	}
	o.evaluationsFlag(c, "profile")
	o.flags(c, sample.Methods())
	segyFlags(c, &o.Borehole.Options)
	return durable(&o.Options, &o, invertVSP)
}

type vspOptions struct {
	layeredOptions
	Path, Wavelet string
	Borehole      inputs.BoreholeOptions
	Spreading     inputs.Spreading
	Layer         layered.Bounds // of every layer, in place of Bounds
	Settings      vsp.Settings
}

func invertVSP(ctx context.Context, r *run.Run, o vspOptions) (err error) {
	s := o.Settings
	s.Sensor, s.Realizations, s.Sampler = o.Borehole.Sensor, o.Realizations, o.sampler(1)
	if s.Wavelet, err = inputs.Wavelet(r.Record, o.Wavelet); err != nil {
		return err
	}
	profile, err := o.Borehole.Profile(ctx, r.Record, o.Path)
	if err := cmp.Or(err, o.Spreading.Correct(&profile)); err != nil {
		return err
	}
	var layers vsp.Layers
	if o.Bounds == "" {
		layers = vsp.ForEachLevel(profile.DepthsM, o.Layer)
	} else if layers, err = inputs.Layers(r.Record, o.Bounds, profile.DepthsM, false); err != nil {
		return err
	}
	problem, err := vsp.Prepare(profile, layers, s)
	if err != nil {
		return fmt.Errorf("%s: %w", o.Path, err)
	}
	r.Release()
	r.Tell(problem.Notices()...)
	solve := run.Each(func(ctx context.Context, _ int, rng *rand.Rand) (*posterior.Trace, run.Findings, error) {
		result, err := problem.Invert(ctx, rng)
		if err != nil {
			return nil, run.Findings{}, fmt.Errorf("%s: %w", o.Path, err)
		}
		return result.Trace, run.Findings{Name: o.Path, Unconverged: !result.Converged, OwnFit: true, Notices: result.Notices}, nil
	})
	return run.Work[int]{
		Layout: problem.Layout(), What: "profiles", Tiling: run.Singly(1), Read: run.Numbers, NewSolver: solve.ForAll,
		Advice: run.Advice{Partial: "have levels that were left out (status 2)", Unconverged: "raise --evaluations, or use fewer layers or narrower bounds"},
	}.Run(ctx, r)
}
