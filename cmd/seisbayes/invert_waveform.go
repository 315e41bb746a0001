package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/waveform"
)

func init() {
	register(cmdline.Command{
		Name:  "invert waveform",
		Usage: "marine τ-p gathers to elastic layers",
		Args:  "TAUP --bounds TABLE --wavelet TABLE -o OUT.h5",
		Description: `Inverts plane-wave gathers for flat elastic layers under water, with all multiples and conversions. With
neither --noise nor --noise-std, the noise is taken as white and its level is inferred.

The bounds have the columns layer, property, min, max and optionally step. The properties are vp in m/s, zp in
(m/s)(g/cm³), poisson, and twt, the two-way time to the layer's base in ms. Layer 1 is the water. seisbayes decon writes
a first table, and the wavelet, whose scale must be that of the data.

Reads: {offset}, as the ray parameter in ns/m. {PLACE} {TIMES}

Writes: None.

Limits: The layers are flat and isotropic, and their number is fixed. Only smooth errors of the wavelet, the same on
every ray, are allowed for. No search can prove that it has found the main mode, so run a second --seed.
` + approximateMethods() + `

Examples:
  seisbayes invert waveform taup.sgy --bounds bounds.csv --wavelet wavelet.csv --noise noise.h5 --band 10:40 -o layers.h5`,
		Declare: waveformFlags,
	})
}

func waveformFlags(c *cmdline.Call) cmdline.Body {
	var o waveformOptions
	s := &o.Settings
	c.SomeFiles(&o.Traces.Files, "a file of τ-p gathers")
	o.boundsFlag(c, cmdline.Required)
	waveletFlag(c, &o.Wavelet, cmdline.Required)
	c.Refuse(func() bool { return o.Bounds == "" || o.Wavelet == "" }, "give --bounds and --wavelet; seisbayes decon writes a first table of each")
	s.WaveletError = 0.1
	scaleGiven := false
	c.Flag(&s.WaveletError, "wavelet-error", "the uncertainty of the wavelet's phase, delay and spectral shape, as a `FRACTION` of it: 0.1 is 6°, and 0.3 ms at 20 Hz; 0 for an exact wavelet").Within(0, 1)
	c.Flag(&s.ScaleError, "scale-error", "the standard deviation of the wavelet's scale, as a `FRACTION` of it; include that of the sea floor's coefficient").
		Else("a fifth of --wavelet-error").Within(0, 1).Sets(&scaleGiven)
	c.Check(func() error {
		if !scaleGiven {
			s.ScaleError = s.WaveletError / 5
		}
		return nil
	})
	c.Flag(&o.Noise, "noise", "the data covariance, a `FILE` from seisbayes noise").Else("white noise").Filled().Input()
	c.Flag(&s.NoiseStd, "noise-std", "the standard deviation `S` of white noise, in the data's units").Else("inferred").Within(1e-30, 1e30)
	c.Refuse(func() bool { return o.Noise != "" && s.NoiseStd > 0 }, "give --noise or --noise-std, not both")
	bandFlag(c, &s.BandHz).Else("where the wavelet has a tenth of its peak")
	windowFlag(c, &s.WindowMs, "from the sea floor to half as far again as the last interface")
	spanFlag(c, &o.Rays, "p", "use only the ray parameters `P0:P1[:STEP]`, in s/km").Else("all")
	o.evaluationsFlag(c, "gather")
	physicsFlags(c, &s.Physics)
	choiceFlags(c, &o.Choice)
	o.flags(c, sample.Methods())
	segyFlags(c, &o.Traces.Options)
	return durable(&o.Options, &o, invertWaveform)
}

func physicsFlags(c *cmdline.Call, p *waveform.Physics) {
	p.ReferenceHz = 30
	c.Flag(&p.FreeSurface, "free-surface", "model the multiples of a sea surface at time zero")
	c.Flag(&p.Qp, "qp", "the quality factor `Q` of P waves below the sea floor").Else("no attenuation").Within(2, 1e6)
	c.Flag(&p.Qs, "qs", "the quality factor `Q` of S waves").Else("that of --qp").Within(2, 1e6)
	c.Check(func() error { p.Qs = cmp.Or(p.Qs, p.Qp); return nil })
	c.Flag(&p.ReferenceHz, "q-frequency", "the frequency at which attenuating layers have their velocities, in `HZ`").Within(0.1, 1e5).
		Only(func() bool { return p.Qs > 0 }, "has no meaning without attenuation; add --qp, or leave it out")
}

type waveformOptions struct {
	layeredOptions
	Traces         inputs.Traces
	Choice         inputs.Choice
	Rays           *inputs.Span // s/km
	Wavelet, Noise string
	Settings       waveform.Settings
}

func invertWaveform(ctx context.Context, r *run.Run, o waveformOptions) error {
	s := o.Settings
	bounds, err := inputs.ElasticBounds(r.Record, o.Bounds, false)
	if err != nil {
		return err
	}
	if s.Wavelet, err = inputs.Wavelet(r.Record, o.Wavelet); err != nil {
		return err
	}
	if o.Noise != "" {
		if s.Noise, err = inputs.Noise(r.Record, o.Noise, inputs.RayUnit); err != nil {
			return err
		}
	}
	o.Traces.ForShard(r.Record, o.Shard, o.Choice.Whole())
	gathers, err := o.Traces.OpenRays(ctx, r.Record)
	if err != nil {
		return err
	}
	defer func() { _ = gathers.Close() }()
	path := gathers.Files()[0].Path
	s.Axis, s.Rays = gathers.Axis(), slices.DeleteFunc(slices.Clone(gathers.Offsets()), func(p float64) bool { return !o.Rays.Holds(p) })
	if len(s.Rays) == 0 {
		least, greatest := gathers.OffsetRange()
		return fmt.Errorf("%s: no live trace has a ray parameter to invert: they run from %g to %g s/km; change --p", path, least, greatest)
	}
	part, err := o.Choice.Of(gathers)
	if err != nil {
		return err
	}
	s.Realizations, s.Sampler = o.Realizations, o.sampler(part.Count)
	problem, err := waveform.Prepare(bounds, s)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	r.Hold(problem.Notices()...)
	solve := run.Each(func(ctx context.Context, g *gather.Gather, rng *rand.Rand) (*posterior.Trace, run.Findings, error) {
		result, err := problem.Invert(ctx, g, rng)
		if err != nil {
			return nil, run.Findings{}, fmt.Errorf("%s: %w", path, err)
		}
		return result.Trace, run.Findings{Name: g.Place.String(), Unconverged: !result.Converged, OwnFit: !math.IsNaN(result.Noise), Notices: result.Notices}, nil
	})
	return run.Work[*gather.Gather]{
		Layout: problem.Layout(), What: "gathers", Tiling: run.Singly(part.Count), Read: part.Read, InInput: part.GatherOf, NewSolver: solve.ForAll,
		Advice: run.Advice{
			Partial:     "have traces that are missing, dead or not finite, which were left out (status 2)",
			Unconverged: "raise --evaluations, or use fewer layers, narrower bounds or a lower band",
			Far:         "check the wavelet's scale and the noise, add layers, or widen the bounds",
		},
	}.Run(ctx, r)
}
