package vsp

import (
	"cmp"
	"errors"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/seismogram"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// Synthetic returns the trace at each depth, with every multiple, for layers whose values are all fixed. The wavelet is the
// downgoing plane wave at depth 0, as the sensor would record it. There is no free surface.
func Synthetic(layers Layers, depthsM []float64, axis gather.Axis, w *wavelet.Wavelet, sensor Sensor) ([][]float32, error) {
	if err := cmp.Or(layers.Check(), checkDepths("level", depthsM)); err != nil {
		return nil, err
	}
	if len(layers.Parameters()) > 0 {
		return nil, errors.New("a synthetic needs one value for each layer's property, not a range")
	}
	maker, err := seismogram.New(axis, w)
	if err != nil {
		return nil, err
	}
	c := newColumn(layers, depthsM, sensor, frequencies{0, maker.StepHz, maker.Count})
	c.dampingPerS = maker.DampingPerS
	c.set(layers.Model(nil))
	field, traces := c.field(), make([][]float32, len(depthsM))
	for level := range traces {
		traces[level] = maker.Trace(func(m int) complex128 { return field[level*c.count+m].u })
	}
	return traces, nil
}
