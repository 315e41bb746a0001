package model

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
)

// VSPOptions are those of VSP.
type VSPOptions struct {
	Options
	Borehole  inputs.BoreholeOptions
	DepthsM   []float64 // of the receivers, without Like
	Spreading inputs.Spreading
	Qp        float64 // 0 is no absorption
}

// VSP writes the zero-offset VSP of some layers.
func VSP(ctx context.Context, r *record.Record, o VSPOptions) (err error) {
	f, path, sensor := &inputs.Borehole{IntervalMs: o.IntervalMs, DepthsM: o.DepthsM}, o.Model, o.Borehole.Sensor
	if o.Borehole.Traces = o.Reading; o.Like != "" {
		if f, err = o.Borehole.Read(ctx, r, o.Like); err != nil {
			return err
		}
	}
	layers, err := inputs.Layers(r, path, f.DepthsM, true)
	if err != nil {
		return err
	}
	if f.Traces == nil {
		if err := addTraces(f, layers, o.LengthMs); err != nil {
			return err
		}
	}
	w, err := o.wavelet(r, f.IntervalMs)
	if err != nil {
		return err
	}
	if err := synthesize(f, vsp.Physics{PointSource: o.Spreading == inputs.WithTime, Qp: o.Qp}, layers, w, sensor); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	text := []string{"Synthetic zero-offset VSP by seisbayes, for a " + string(sensor), "Model: " + path, "Spreading: " + string(o.Spreading)}
	if o.Qp > 0 {
		text = append(text, fmt.Sprintf("Q: %g", o.Qp))
	}
	if err := process.WriteBorehole(r, r.Output, f, f.Traces, text...); err != nil {
		return err
	}
	r.Release()
	if r.Remark(r.Output, "output.written", "{traces} traces", len(f.Traces)); o.Spreading != inputs.WithTime {
		r.Remark("", "model.plane-waves", "these are plane waves: invert them with ‹spreading› none")
	}
	return nil
}

// addTraces gives each level a header and a trace of zeros.
func addTraces(f *inputs.Borehole, layers vsp.Layers, lengthMs float64) error {
	if lengthMs == 0 {
		topM, basesM := 0.0, append(slices.Clone(layers.InterfacesM), slices.Max(f.DepthsM))
		lengthMs = 500
		for l, slowness := range layers.Model(nil)[0] {
			lengthMs, topM = lengthMs+2*slowness*max(basesM[l]-topM, 0), basesM[l]
		}
	}
	samples := int(lengthMs/f.IntervalMs+1e-9) + 1
	if samples > math.MaxUint16 || samples*len(f.DepthsM) > inputs.MostProfileSamples {
		return notice.WrongCallf("%d traces of %d samples are too many; shorten ‹length›, or lengthen ‹interval› or the step of ‹depths›", len(f.DepthsM), samples)
	}
	for i, depthM := range f.DepthsM {
		h := segy.Header{Shot: 1, Channel: i + 1, ReceiverElevation: -depthM}
		f.Headers, f.Traces, f.Levels = append(f.Headers, h), append(f.Traces, make([]float32, samples)), append(f.Levels, []int{i})
	}
	return nil
}

// synthesize replaces the samples. Dead traces, and those of other components, become zeros.
func synthesize(f *inputs.Borehole, physics vsp.Physics, layers vsp.Layers, w *wavelet.Wavelet, sensor vsp.Sensor) error {
	const together = 64 // levels, which bounds the memory that their spectra take
	for _, trace := range f.Traces {
		clear(trace)
	}
	for first := 0; first < len(f.Levels); first += together {
		end, byAxis := min(first+together, len(f.Levels)), map[gather.Axis][][]float32{}
		for level, members := range f.Levels[first:end] {
			for _, i := range members {
				axis := f.AxisOf(i)
				if byAxis[axis] == nil {
					traces, err := physics.Synthetic(layers, f.DepthsM[first:end], axis, w, sensor)
					if err != nil {
						return err
					}
					byAxis[axis] = traces
				}
				if !f.Headers[i].Dead {
					copy(f.Traces[i], byAxis[axis][level])
				}
			}
		}
	}
	return nil
}
