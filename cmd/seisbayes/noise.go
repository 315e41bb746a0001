package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

func init() {
	register(cmdline.Command{
		Name:  "noise",
		Usage: "measure the data covariance, for --noise",
		Args:  "IN... -o NOISE.h5",
		Description: `Measures the noise's colour in time and its correlation between angles. With --well it takes the residuals
of the tie, which include the errors of the wavelet and the model. With none it takes what each of up to 24 gathers does
not share with its two neighbours. Give invert the same --angles.

On τ-p gathers it takes how neighbouring CMPs differ from their mean, once their sea floors are aligned, and also
measures the noise's strength against time. Choose a flat stretch with --cdp.

Reads: {offset}, as the angle in degrees or the ray parameter in ns/m. {PLACE} {TIMES}

Writes: None.

Limits: Neighbours cannot show noise that is coherent along the line, and they count steep dips and changes of geology as
noise. One covariance serves the whole line.

Examples:
  seisbayes noise gathers.sgy --angles 4:36 --window 1800:2600 -o noise.h5
  seisbayes noise taup.sgy --cdp 1592:1611 -o noise.h5`,
		Declare: noiseFlags,
	})
}

func noiseFlags(c *cmdline.Call) cmdline.Body {
	var o noiseOptions
	forTies := append(tieFlags(c, &o.GatherOptions), usedAnglesFlag(c, &o.Angles))
	stackedFlags(c, &o.Settings.Stacked)
	c.Check(func() error { o.Rays = o.Settings.Stacked == "" && o.HoldsRays(); return nil })
	for _, flag := range forTies {
		flag.Only(func() bool { return !o.Rays }, "has no meaning for τ-p gathers, whose noise comes from neighbouring CMPs; leave it out")
	}
	c.Refuse(func() bool {
		w := o.Window.Flat
		return o.Rays && (o.Window.Ends != nil || w != nil && (w.Step != 0 || w.Min == w.Max))
	}, "--window: for τ-p gathers, write MIN:MAX, with two different times and no step")
	c.Flag(&o.CMPs, "cmps", "for τ-p gathers, the `COUNT` of neighbours to take from the middle of the range").
		Else(fmt.Sprintf("%d, or all that --cdp, --inline and --crossline choose, up to %d", usualCMPs, mostCMPs)).Within(3, mostCMPs).
		Only(func() bool { return o.Rays }, "is for τ-p gathers, and these are not; leave it out, or give --offset-holds ray-parameter")
	workersFlag(c, &o.Settings.Workers)
	outputFile(c, "the covariance, an HDF5 `FILE`")
	segyFlags(c, &o.Options)
	return cmdline.With(&o, measureNoise)
}

const usualCMPs, mostCMPs = 20, 200

type noiseOptions struct {
	inputs.GatherOptions
	Rays bool // the gathers are in τ-p
	CMPs int
}

func measureNoise(ctx context.Context, r *record.Record, o noiseOptions) error {
	if o.Rays {
		return measureRayNoise(ctx, r, o)
	}
	j, err := o.Open(ctx, r)
	if err != nil {
		return err
	}
	defer j.Close()
	if len(j.Wells) > 0 {
		problem, err := prepareGathers(ctx, r, j, false)
		if err != nil {
			return err
		}
		return writeNoise(r, r.Output, problem.Tie().Noise, inputs.AngleUnit)
	}
	noise, err := prestack.NeighbourNoiseContext(ctx, j.Settings)
	if err != nil {
		return j.Blame(err)
	}
	r.Release()
	r.Tell(notice.Guess(notice.NoiseFound, "noise: from neighbouring gathers; {}", noise))
	return writeNoise(r, r.Output, noise, inputs.AngleUnit)
}

func measureRayNoise(ctx context.Context, r *record.Record, o noiseOptions) error {
	s, err := o.OpenRays(ctx, r)
	if err != nil {
		return err
	}
	defer func() { _ = s.Close() }()
	name, count := s.Files()[0].Path, usualCMPs
	if !o.Whole() {
		count = mostCMPs
	}
	gathers, err := o.MiddleRays(s, cmp.Or(o.CMPs, count))
	if err != nil {
		return err
	}
	var options gather.RayNoiseOptions
	if w := o.Window.Flat; w != nil {
		options.FromMs, options.ToMs = w.Min, w.Max
	}
	var unaligned error
	options.Seafloor, unaligned = gather.NewSeafloor(gathers, gather.SeafloorOptions{Rays: true})
	noise, factor, err := gather.RayNoise(gathers, options)
	if errors.Is(err, gather.ErrFewGathers) {
		return fmt.Errorf("%s: %w, and about %d serve best; widen --cdp or --window, give a file with more CMPs, or give invert waveform --noise-std", name, err, usualCMPs)
	} else if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	r.Tell(notice.Guess(notice.NoiseFound, "noise: from {gathers} gathers, {first} to {last}; {}; gain {least_gain:.2f} to {most_gain:.2f} with time",
		len(gathers), gathers[0].Place, gathers[len(gathers)-1].Place, noise, floats.Min(noise.Gain), floats.Max(noise.Gain)))
	if factor > 1.1 {
		r.Tell(notice.Guess("noise.factor", "noise: that std includes a factor of {factor:.2f}, since the noise favours the signal's dips and frequencies", math.Sqrt(factor)))
	}
	if unaligned != nil {
		r.Tell(notice.Warn("noise.unaligned", "{}, so the gathers are compared as they are, and any dip counts as noise", unaligned).About(name))
	}
	return writeNoise(r, r.Output, noise, inputs.RayUnit)
}

// writeNoise stores a covariance between traces that are told apart in the given unit.
func writeNoise(r *record.Record, path string, noise *gather.Noise, unit string) error {
	attributes := map[string]any{}
	r.Describe(attributes)
	if err := cmp.Or(r.Writable(path), r.Unchanged()); err != nil {
		return err
	}
	if err := h5io.WriteNoise(path, noise, unit, attributes, h5io.Options{Replace: r.Replace}); err != nil {
		return err
	}
	r.Remark(path, "output.written", "the noise's covariance")
	return nil
}
