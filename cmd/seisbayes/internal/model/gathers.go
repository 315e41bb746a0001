package model

import (
	"context"
	"fmt"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/results"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
)

// GatherOptions are those of Gathers.
type GatherOptions struct {
	Options
	Equation string       // fatti, zoeppritz or normal-incidence
	Stacked  string       // the property whose contrasts give a stack; empty for angle gathers
	Angles   *inputs.Span // degrees
}

// Gathers writes angle gathers or a stack, from a well or a result.
func Gathers(ctx context.Context, r *record.Record, o GatherOptions) (err error) {
	var e *earths
	if format, _ := h5io.Format(o.Model); format == "" {
		e, err = earthOfWell(r, o.Model, o.Stacked, o.IntervalMs)
	} else {
		var result *h5io.Result
		if result, err = results.OpenFilled(o.Model); err != nil {
			return err
		}
		defer func() { _ = result.Close() }()
		e, err = earthsOfResult(o.Model, result, o.Stacked)
	}
	if err != nil {
		return err
	}
	if err := e.follow(ctx, r, o); err != nil {
		return err
	}
	reflect := prestack.Earth.Fatti
	if o.Equation == "zoeppritz" {
		reflect = prestack.Earth.Zoeppritz
	}
	holds := segy.Angle
	if o.Stacked != "" {
		holds, e.wavelet = segy.Distance, &wavelet.Wavelet{Axis: e.wavelet.Axis, Amplitudes: [][]float64{e.wavelet.Mean()}}
	}
	wavelets, err := e.wavelet.ForAngles(e.anglesDeg, e.axis.IntervalMs)
	if err != nil {
		return fmt.Errorf("%s: %w", o.Wavelet, err)
	}
	r.Release()
	text := []string{"Synthetic traces by seisbayes, with the " + o.Equation + " reflectivity", "Model: " + o.Model}
	err = WriteGathers(ctx, r, r.Output, e.count, segy.WriterOptions{Offsets: holds, Text: text}, func(i int) (*gather.Gather, error) {
		pad := wavelets.Axis.Samples/2 + 1
		earth, place, err := e.earth(i, e.axis.Slice(-pad, e.axis.Samples+2*pad))
		if err != nil {
			return nil, err
		}
		g := &gather.Gather{Place: place, Axis: e.axis, Offsets: e.anglesDeg}
		for a, angle := range e.anglesDeg {
			trace := prestack.Trace(dsp.ZeroNaN(reflect(earth, angle)), wavelets.Amplitudes[a])
			g.Traces = append(g.Traces, dsp.Single(trace[pad:pad+e.axis.Samples]))
		}
		return g, nil
	})
	if err == nil {
		r.Remark(r.Output, "output.written", "{traces} traces", e.count*len(e.anglesDeg))
	}
	return err
}
