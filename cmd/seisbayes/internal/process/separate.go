package process

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/vsp"
)

// SeparateOptions are those of Separate.
type SeparateOptions struct {
	inputs.BoreholeOptions
	Input, Up, Down string // an output that is empty is not written
	Spreading       inputs.Spreading
}

// Separate separates a VSP's upgoing and downgoing wavefields in f-k.
func Separate(ctx context.Context, r *record.Record, o SeparateOptions) error {
	if err := cmp.Or(checkKind(o.Up), checkKind(o.Down)); err != nil {
		return err
	}
	f, err := o.Read(ctx, r, o.Input)
	if err != nil {
		return err
	}
	for i := range f.Traces {
		if o.Spreading == inputs.WithTime && !f.Headers[i].Auxiliary() {
			(&vsp.Profile{Axis: f.AxisOf(i), Traces: f.Traces[i : i+1]}).CorrectSpreading()
		}
	}
	p, err := f.Stack(r)
	if err != nil {
		return err
	}
	s, err := gather.SeparateFK(p.Axis, p.DepthsM, p.Traces)
	if err != nil {
		return fmt.Errorf("%s: %w", o.Input, err)
	}
	r.Release()
	if s.Aliased > 0.01 {
		r.Tell(notice.Warn("separate.aliased", "the spacing of the levels aliases the direct wave above {alias_hz:.0f} Hz, where {energy_percent:.0f}% of the energy lies, "+
			"so some of it comes out as upgoing", s.AliasHz, 100*s.Aliased).Advise("filter the traces to below that first").About(o.Input))
	}
	if s.Rising {
		r.Tell(notice.Warn("separate.rising", "the strongest wave goes up, as if bytes 41-44 held heights").
			Advise("if they do, give ‹header byte› receiver_elevation=BYTE for the depths").About(o.Input))
	}
	up, down := wavefields(f, s.Up, p.Axis)
	for i, traces := range [][][]float32{up, down} {
		way, path := []string{"up", "down"}[i], []string{o.Up, o.Down}[i]
		if path == "" {
			continue
		}
		text := []string{"The " + way + "going waves of a VSP, separated in f-k by seisbayes", "Input: " + o.Input, "Correction for spreading: " + string(o.Spreading)}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := WriteBorehole(r, path, f, traces, text...); err != nil {
			return err
		}
		r.Remark(path, "output.written", "{traces} traces of {}going waves", len(traces), way)
	}
	return nil
}

// wavefields gives each trace its level's upgoing wave, on its own axis, and what that leaves of it.
func wavefields(f *inputs.Borehole, upByLevel [][]float32, axis gather.Axis) (up, down [][]float32) {
	for _, trace := range f.Traces {
		up, down = append(up, make([]float32, len(trace))), append(down, slices.Clone(trace))
	}
	for level, members := range f.Levels {
		for _, i := range members {
			up[i] = inputs.OnAxis(upByLevel[level], axis, f.AxisOf(i))
			for t, value := range up[i] {
				down[i][t] -= value
			}
		}
	}
	return up, down
}
