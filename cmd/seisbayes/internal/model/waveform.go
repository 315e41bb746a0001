package model

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/waveform"
	"github.com/seisbayes/seisbayes/segy"
)

// WaveformOptions are those of Waveform.
type WaveformOptions struct {
	Options
	Physics waveform.Physics
	Rays    []float64 // s/km; nil takes those of Like, or 0 to 0.4
}

// Waveform writes the τ-p gather of elastic layers under water.
func Waveform(ctx context.Context, r *record.Record, o WaveformOptions) error {
	path := o.Model
	fixed, err := inputs.ElasticBounds(r, path, true)
	if err != nil {
		return err
	}
	model := fixed.Model(nil)
	waterVp, lastBaseMs := model[0][0], slices.Max(model[3])
	g, places, err := o.planeWaveLayout(ctx, r, lastBaseMs)
	if err != nil {
		return err
	}
	w, err := o.wavelet(r, g.Axis.IntervalMs)
	if err != nil {
		return err
	}
	if g.Traces, err = waveform.Synthetic(model, g.Offsets, g.Axis, w, o.Physics); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	r.Release()
	if max(-slices.Min(g.Offsets), slices.Max(g.Offsets)) >= 1000/waterVp {
		r.Tell(notice.Warn("model.evanescent", "no wave travels in the water at {p_s_km:.4g} s/km or more, so the traces there are not reflections", 1000/waterVp))
	}
	text := []string{"Synthetic tau-p traces by seisbayes, with the reflectivity method", "Model: " + path}
	err = WriteGathers(ctx, r, r.Output, len(places), segy.WriterOptions{Offsets: segy.RayParameter, Text: text}, func(i int) (*gather.Gather, error) {
		g.Place = places[i]
		return g, nil
	})
	if err == nil {
		r.Remark(r.Output, "output.written", "{traces} traces", len(places)*len(g.Traces))
	}
	return err
}

// planeWaveLayout returns a gather with times and ray parameters but no traces, and the locations to write it at.
func (o WaveformOptions) planeWaveLayout(ctx context.Context, r *record.Record, lastBaseMs float64) (g *gather.Gather, places []gather.Place, err error) {
	if g = (&gather.Gather{Offsets: o.Rays}); o.Rays == nil {
		g.Offsets = inputs.Span{Max: 0.4, Step: 0.01}.Values()
	}
	if o.Like == "" {
		lengthMs := lastBaseMs + 500
		if o.Physics.FreeSurface {
			lengthMs += lastBaseMs
		}
		g.Axis = gather.Axis{IntervalMs: o.IntervalMs, Samples: int(cmp.Or(o.LengthMs, lengthMs)/o.IntervalMs+1e-9) + 1}
		if g.Axis.Samples > math.MaxUint16 || g.Axis.Samples*len(g.Offsets) > 1<<27 {
			return nil, nil, notice.WrongCallf("%d traces of %d samples are too many; shorten ‹length›, or lengthen ‹interval› or the step of ‹ray parameters›", len(g.Offsets), g.Axis.Samples)
		}
		return g, []gather.Place{{CDP: 1}}, nil
	}
	like, err := o.Reading.Like(o.Like).Open(ctx, r, segy.RayParameter)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = like.Close() }()
	if g.Axis = like.Axis(); o.Rays == nil {
		g.Offsets = like.Offsets()
		// Offsets in metres, read as ns/m, would all be within a degree or two of the vertical.
		if least, most := like.OffsetRange(); len(g.Offsets) == 0 || len(g.Offsets) > 1 && max(-least, most) < 0.02 {
			return nil, nil, fmt.Errorf("%s: bytes 37-40 hold no ray parameters in ns/m, so it is not in τ-p; give the output of seisbayes taup, or add ‹ray parameters›", o.Like)
		}
	}
	err = like.Places(func(_ int, p gather.Place) bool {
		places = append(places, p)
		return true
	})
	return g, places, err
}
