// Package model holds the bodies of the commands that make synthetic data.
package model

import (
	"cmp"
	"context"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
)

// Options are what every command takes that makes synthetic traces.
type Options struct {
	Model      string // a file
	Like       string // a file of traces, which gives the times and the geometry
	Reading    inputs.Traces
	IntervalMs float64 // unless Like or a result gives it
	LengthMs   float64 // of a layered model's traces; 0 suits the model
	Wavelet    string  // a table, in place of a Ricker
	RickerHz   float64
	RickerSet  bool // by the user
}

// wavelet reads the table, or else makes the Ricker.
func (o Options) wavelet(r *record.Record, intervalMs float64) (*wavelet.Wavelet, error) {
	if o.Wavelet != "" {
		return inputs.Wavelet(r, o.Wavelet)
	}
	r.Hold(notice.Guess("model.ricker", "wavelet: a zero-phase Ricker of {peak_hz} Hz", o.RickerHz))
	return wavelet.Ricker(o.RickerHz, 0, intervalMs), nil
}

// WriteGathers writes one or more gathers that have no input headers to keep. The first gives the file its times and its fold.
func WriteGathers(ctx context.Context, r *record.Record, path string, count int, o segy.WriterOptions, next func(i int) (*gather.Gather, error)) error {
	g, err := next(0)
	if err != nil {
		return err
	}
	o.Samples, o.IntervalMs, o.Fold = g.Axis.Samples, g.Axis.IntervalMs, len(g.Traces)
	return process.WriteTraces(r, path, o, func(write func(*segy.Header, []float32) error) (err error) {
		for i := 1; err == nil; i++ {
			for a := 0; a < len(g.Traces) && err == nil; a++ {
				err = write(&segy.Header{
					CDP: g.Place.CDP, Inline: g.Place.Inline, Crossline: g.Place.Crossline, CDPX: g.Place.X, CDPY: g.Place.Y,
					Offset: g.Offsets[a], DelayMs: g.Axis.StartMs,
				}, g.Traces[a])
			}
			if err = cmp.Or(err, ctx.Err()); err != nil || i == count {
				break
			}
			g, err = next(i)
		}
		return err
	})
}
