package vsp

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/seismogram"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// Physics is what a synthetic has beside the multiples. The zero value is elastic plane waves.
type Physics struct {
	// PointSource weakens each ray by ∫v dz along its own path, as in the far field of a source at depth 0. The scale is such
	// that a wave in the first layer is divided by its travel time in s.
	PointSource bool
	Qp          float64 // the constant quality factor of all layers, which have their slowness at 30 Hz; 0 is no absorption
}

// Synthetic returns the trace at each depth, with every multiple, for layers whose values are all fixed. The wavelet is the
// downgoing plane wave at depth 0, as the sensor would record it. There is no free surface.
func Synthetic(layers Layers, depthsM []float64, axis gather.Axis, w *wavelet.Wavelet, sensor Sensor) ([][]float32, error) {
	return Physics{}.Synthetic(layers, depthsM, axis, w, sensor)
}

// Synthetic is the function [Synthetic] under this physics.
func (p Physics) Synthetic(layers Layers, depthsM []float64, axis gather.Axis, w *wavelet.Wavelet, sensor Sensor) ([][]float32, error) {
	inverseQ, err := inverseOf(p.Qp)
	if err := cmp.Or(layers.Check(), checkDepths("level", depthsM), err); err != nil {
		return nil, err
	}
	if len(layers.Parameters()) > 0 {
		return nil, errors.New("a synthetic needs one value for each layer's property, not a range")
	}
	maker, err := seismogram.New(axis, w)
	if err != nil {
		return nil, err
	}
	c := newColumn(layers, depthsM, sensor, frequencies{})
	c.set(layers.Model(nil))
	legs, weights := c.legs(p.PointSource)
	field := make([]complex128, len(depthsM)*maker.Count)
	for m := range maker.Count {
		kappa := propagation(complex(maker.DampingPerS, 2*math.Pi*float64(m)*maker.StepHz), inverseQ)
		for i := range legs {
			legs[i].passage = cmplx.Exp(times(kappa, -legs[i].seconds))
		}
		for term, weight := range weights {
			respond(legs, term, func(level int, u complex128) { field[level*maker.Count+m] += times(u, weight) })
		}
	}
	traces := make([][]float32, len(depthsM))
	for level := range traces {
		traces[level] = maker.Trace(func(m int) complex128 { return field[level*maker.Count+m] })
	}
	return traces, nil
}

// leg is a segment as a synthetic sees it.
type leg struct {
	level             int // at its base, or -1
	seconds, reflects float64
	dampings          []float64 // of a wave that crosses it, in each term of the sum for a point source

	passage, through, echo complex128 // workspace; the last two are for the wave at its base
}

// legs returns the column's segments, and the weights of the damped plane waves that sum to the field. A ray's spreading is
// 1/n, where n = ∫v dz. Since 1/n = ∫exp(-a n) da, and exp(-a n) is a product over the legs, a sum over a spreads every multiple
// by its own path. The trapezoidal rule in ln a is right to 1e-4.
func (c *column) legs(pointSource bool) (legs []leg, weights []float64) {
	const firstRate, lastRate, step = 1e-5, 2e4, 0.75 // per s in the first layer: for rays of 10 s to 0.5 ms
	rates, weights := []float64{0}, []float64{1}
	if pointSource {
		weights[0] = firstRate * step / math.Expm1(step) // all the rates below the first
		for rate := firstRate; rate < lastRate; rate *= math.Exp(step) {
			rates, weights = append(rates, rate), append(weights, rate*step)
		}
	}
	for l, segments := range c.segments {
		reflects := (c.scales[l] - 1) / (c.scales[l] + 1)
		for _, s := range segments {
			g := leg{level: s.level, seconds: c.slowness[l] * s.thicknessM / 1000, reflects: reflects}
			for _, rate := range rates {
				g.dampings = append(g.dampings, math.Exp(-rate*g.seconds*math.Pow(c.slowness[0]/c.slowness[l], 2)))
			}
			legs, reflects = append(legs, g), 0
		}
	}
	return legs, weights
}

// respond passes visit the field at each level under a unit downgoing wave. It works with the ratio of the upgoing wave to
// the downgoing, from the base up, so that no loss however strong can overflow.
func respond(legs []leg, term int, visit func(level int, u complex128)) {
	echo := 0i
	for i := len(legs) - 1; i >= 0; i-- {
		g := &legs[i]
		g.echo, g.through = echo, times(g.passage, g.dampings[term])
		if echo *= g.through * g.through; g.reflects != 0 {
			reverberation := 1 / (1 + times(echo, g.reflects))
			g.through, echo = times(g.through*reverberation, 1+g.reflects), (complex(g.reflects, 0)+echo)*reverberation
		}
	}
	down := 1 + 0i
	for i := range legs {
		if down *= legs[i].through; legs[i].level >= 0 {
			visit(legs[i].level, down*(1+legs[i].echo))
		}
	}
}
