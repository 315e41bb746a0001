package vsp

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/seisbayes/seisbayes/invert/layered"
)

// At one frequency a vertical wave is the pair (u, q): u is what the sensor measures, and q is -i times the other of
// pressure and particle velocity, brought to the same unit by the layer's impedance. Down a thickness h the pair turns,
//
//	u' = u cos θ + q sin θ,  q' = q cos θ - u sin θ,  θ = ω × slowness × h,
//
// and at an interface q is scaled by a ratio of impedances. Both steps are real. A downgoing wave has q = -i u.

// frequencies is an even series of them.
type frequencies struct {
	firstHz, stepHz float64
	count           int
}

func (f frequencies) hz(m int) float64 { return f.firstHz + float64(m)*f.stepHz }

// segment is a stretch of one layer that ends at a level, or at the layer's base.
type segment struct {
	thicknessM float64
	level      int          // -1 at the base
	turns      []complex128 // cos θ + i sin θ at each frequency
}

// column is the layers from the source down, cut at the levels, and one model's steps through them. It is for one goroutine.
type column struct {
	frequencies
	sensor      Sensor
	byImpedance bool

	segments         [][]segment // by layer
	slowness, scales []float64   // by layer: s/km, and the factor on q at its top
	ratios           []float64   // a workspace
}

func newColumn(layers Layers, depthsM []float64, sensor Sensor, f frequencies) *column {
	n := len(layers.InterfacesM) + 1
	c := &column{
		frequencies: f, sensor: sensor, byImpedance: layers.byImpedance(),
		segments: make([][]segment, n), slowness: make([]float64, n), scales: make([]float64, n), ratios: make([]float64, n),
	}
	level, depth := 0, 0.0
	for l := range n {
		reach := func(endM float64, level int) {
			c.segments[l], depth = append(c.segments[l], segment{endM - depth, level, make([]complex128, f.count)}), endM
		}
		for ; level < len(depthsM) && (l == n-1 || depthsM[level] <= layers.InterfacesM[l]); level++ {
			reach(depthsM[level], level)
		}
		if l < n-1 && layers.InterfacesM[l] > depth {
			reach(layers.InterfacesM[l], -1)
		} else if c.segments[l] == nil { // its interface still needs a step
			reach(depth, -1)
		}
	}
	return c
}

// set takes a model, and returns the first layer whose steps it changes and the one after the last.
func (c *column) set(model layered.Model) (first, end int) {
	for l := range c.ratios {
		c.ratios[l] = impedanceRatio(model, l, c.byImpedance)
	}
	return c.setSteps(model[slownessIndex], c.ratios)
}

// setSteps is set for each layer's slowness, and its impedance over that of the one above.
func (c *column) setSteps(slownesses, ratios []float64) (first, end int) {
	first = len(c.segments)
	for l, slowness := range slownesses {
		scale := ratios[l]
		if c.sensor != Hydrophone {
			scale = 1 / scale
		}
		if slowness == c.slowness[l] && scale == c.scales[l] {
			continue
		}
		if slowness != c.slowness[l] {
			c.turn(c.segments[l], slowness)
		}
		c.slowness[l], c.scales[l], first, end = slowness, scale, min(first, l), l+1
	}
	return first, end
}

func (c *column) turn(segments []segment, slowness float64) {
	for i, s := range segments {
		if i > 0 && math.Abs(s.thicknessM-segments[i-1].thicknessM) < 1e-9 { // a level midway
			copy(s.turns, segments[i-1].turns)
			continue
		}
		perHz := 2 * math.Pi * slowness * s.thicknessM / 1000
		turn, step := cmplx.Rect(1, perHz*c.firstHz), cmplx.Rect(1, perHz*c.stepHz)
		for m := range s.turns {
			s.turns[m] = turn
			turn *= step
		}
	}
}

// wave is the state at one depth and frequency.
type wave struct{ u, q complex128 }

func (w wave) down() complex128 { return (w.u + complex(-imag(w.q), real(w.q))) / 2 }

// downgoing returns rows of a unit downgoing wave at each frequency, which is all that the half-space holds.
func (c *column) downgoing(rows int) []wave { return slices.Repeat([]wave{{1, -1i}}, rows*c.count) }

// climb carries the waves up through the layers above end, and passes visit those at each level. tops holds them just above
// each layer, and last in the half-space, so that a move costs only the layers from its own up.
func (c *column) climb(tops [][]wave, end int, visit func(level int, waves []wave)) {
	for l := end - 1; l >= 0; l-- {
		now := tops[l]
		copy(now, tops[l+1])
		for i := len(c.segments[l]) - 1; i >= 0; i-- {
			s, inverse := &c.segments[l][i], 1.0
			if i == 0 {
				inverse = 1 / c.scales[l]
			}
			if s.level >= 0 {
				visit(s.level, now)
			}
			for m, turn := range s.turns[:len(now)] {
				w, cos, sin := &now[m], real(turn), imag(turn)
				w.u, w.q = times(w.u, cos)-times(w.q, sin), times(times(w.q, cos)+times(w.u, sin), inverse)
			}
		}
	}
}

func times(z complex128, x float64) complex128 { return complex(real(z)*x, imag(z)*x) }
