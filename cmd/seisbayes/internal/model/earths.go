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
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/well"
)

// earths is the models for which gathers are made.
type earths struct {
	count     int
	axis      gather.Axis // of the output
	anglesDeg []float64
	wavelet   *wavelet.Wavelet
	// earth returns a model on an axis that has the output's samples and more, with NaN where it has no values.
	earth func(i int, axis gather.Axis) (prestack.Earth, gather.Place, error)
}

// follow applies the options over what the model suggests.
func (e *earths) follow(ctx context.Context, r *record.Record, o GatherOptions) (err error) {
	holds, angles, stacked := segy.Angle, o.Angles, o.Stacked
	if stacked != "" {
		holds, e.anglesDeg = "", []float64{0}
	}
	switch {
	case o.Like != "":
		like, err := o.Reading.Like(o.Like).Open(ctx, r, holds)
		if err != nil {
			return err
		}
		defer func() { _ = like.Close() }()
		if e.axis = like.Axis(); stacked != "" {
			break
		}
		if e.anglesDeg, err = inputs.AnglesIn(like, angles); err != nil {
			return err
		}
	case angles != nil:
		e.anglesDeg = inputs.Span{Min: angles.Min, Max: angles.Max, Step: cmp.Or(angles.Step, 4)}.Values()
	}
	if near, far := slices.Min(e.anglesDeg), slices.Max(e.anglesDeg); near <= -90 || far >= 90 {
		return notice.WrongCallf("the angles run from %g to %g, but incidence ends at 90°; choose a range with ‹angles›", near, far)
	}
	if o.Wavelet != "" || o.RickerSet || e.wavelet == nil {
		e.wavelet, err = o.wavelet(r, e.axis.IntervalMs)
	}
	if err == nil && o.Wavelet != "" && o.RickerSet {
		r.Tell(notice.Warn("model.two-wavelets", "‹wavelet› and ‹ricker› each give the wavelet, and ‹wavelet› is taken").Advise("leave one out"))
	}
	return err
}

func earthOfWell(r *record.Record, arg, stacked string, intervalMs float64) (*earths, error) {
	logs, err := inputs.Well(r, arg)
	if err != nil {
		return nil, err
	}
	r.Hold(well.PredictLogs([]*well.Well{logs}, inputs.NeededLogs(stacked))...)
	first, last := logs.SpanMs()
	start := math.Round(first / intervalMs)
	place := gather.Place{CDP: *cmp.Or(logs.Spec.CDP, new(1)), Inline: *cmp.Or(logs.Spec.Inline, new(0)), Crossline: *cmp.Or(logs.Spec.Crossline, new(0)),
		X: *cmp.Or(logs.Spec.X, new(0.0)), Y: *cmp.Or(logs.Spec.Y, new(0.0))}
	return &earths{
		count: 1, anglesDeg: inputs.Span{Max: 40, Step: 4}.Values(),
		axis: gather.Axis{StartMs: start * intervalMs, IntervalMs: intervalMs, Samples: max(1, int(math.Round(last/intervalMs)-start))},
		earth: func(_ int, axis gather.Axis) (prestack.Earth, gather.Place, error) {
			blocked := logs.Upscale(axis, 0)
			if stacked != "" {
				return acoustic(map[string][]float64{"zp": blocked.Zp, "vp": blocked.Vp}[stacked]), place, nil
			}
			return prestack.Earth{Zp: blocked.Zp, Zs: blocked.Zs, Rho: blocked.Rho}, place, nil
		},
	}, nil
}

// acoustic returns an earth whose reflections at normal incidence are the contrasts of one series.
func acoustic(series []float64) prestack.Earth {
	return prestack.Earth{Zp: series, Zs: series, Rho: series}
}

func earthsOfResult(path string, result *h5io.Result, stacked string) (*earths, error) {
	layout, extras := result.Layout(), map[string][]float64{}
	for _, v := range layout.Extras {
		extras[v.Name] = v.Values
	}
	if layout.Kind != "prestack" && (layout.Kind != "poststack" || stacked == "") || extras["wavelet"] == nil {
		return nil, fmt.Errorf("%s: is a %s result; give a pre-stack result or a well", path, layout.Kind)
	}
	times, lags := layout.Vertical.Values, extras["wavelet_time"]
	own := gather.Axis{StartMs: times[0], IntervalMs: times[1] - times[0], Samples: len(times)}
	return &earths{
		count: result.Len(), axis: own, anglesDeg: extras["angle"],
		wavelet: &wavelet.Wavelet{
			Axis:       gather.Axis{StartMs: lags[0], IntervalMs: own.IntervalMs, Samples: len(lags)},
			Amplitudes: slices.Collect(slices.Chunk(extras["wavelet"], len(lags))), AnglesDeg: extras["angle"],
		},
		earth: func(i int, axis gather.Axis) (prestack.Earth, gather.Place, error) {
			trace, err := result.Trace(i)
			if err != nil {
				return prestack.Earth{}, gather.Place{}, err
			}
			on := func(property int) []float64 { // each sample takes the result's cell that holds its middle
				values := slices.Repeat([]float64{math.NaN()}, axis.Samples)
				for t := range values {
					if cell := (axis.TimeMs(t) + axis.IntervalMs/2 - own.StartMs) / own.IntervalMs; cell >= 0 && int(cell) < own.Samples {
						values[t] = float64(trace.Properties[property].Best[int(cell)])
					}
				}
				return values
			}
			if stacked != "" {
				return acoustic(on(0)), trace.Place, nil
			}
			return prestack.Earth{Zp: on(0), Zs: on(1), Rho: on(2)}, trace.Place, nil
		},
	}, nil
}
