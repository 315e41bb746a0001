package fatti

import (
	"slices"

	"github.com/seisbayes/seisbayes/internal/vec"
)

const lanes = vec.Lanes

// Target is one gather's nonlinear posterior, for sample.HMC. Its coordinates q give m = centre + colour(q), and its
// energy is |F u(m) - y|² / 2 + (m - μ)ᵀ C⁻¹ (m - μ) / 2. Its quantities are each property's logarithm at the data's
// samples, and then ln(Vp/Vs) where there is shear. The zero value is ready for Set, and is reused from gather to gather.
//
// Every array holds a row of chains for each value, so one cell down is lanes values further on.
type Target struct {
	gaussian *Gaussian
	ops      *operators
	plane    int // the length of one property

	priorMean, centre, y []float32 // centre is less the prior mean

	deviation, m []float32 // m - μ and m
	elastic      vec.Elastic
	terms        []float32 // u(m); for three properties, turned by the model's axes
	scratch      []float32
	residual     []float32
	slope        []float32 // the gradient of the misfit by the terms
}

// Set aims the target at one gather, whose Gaussian is Informed. centre is the m at q = 0, best the Gaussian's mean.
func (t *Target) Set(g *Gaussian, priorMean, y, centre []float64) {
	t.gaussian, t.ops, t.plane = g, g.ops, g.model.Cells()*lanes
	for _, values := range []*[]float32{&t.deviation, &t.m, &t.scratch, &t.terms, &t.slope} {
		*values = slices.Grow((*values)[:0], len(priorMean)*lanes)[:len(priorMean)*lanes]
		clear(*values)
	}
	t.priorMean, t.centre, t.y = broadcast(t.priorMean, priorMean), broadcast(t.centre, centre), broadcast(t.y, y)
	t.residual = broadcast(t.residual, y)
	vec.Combine(t.centre, 1, t.centre, -1, t.priorMean)
}

// broadcast gives each value to every chain.
func broadcast(dst []float32, values []float64) []float32 {
	dst = slices.Grow(dst[:0], len(values)*lanes)[:len(values)*lanes]
	for i := range dst {
		dst[i] = float32(values[i/lanes])
	}
	return dst
}

// Size returns the number of coordinates, of quantities, and of those that are unknowns.
func (t *Target) Size() (coordinates, quantities, parameters int) {
	model := t.gaussian.model
	return len(t.m) / lanes, (model.Properties() + model.Properties()/3) * model.Samples, model.Properties() * model.Samples
}

// of returns one property's part of an array.
func (t *Target) of(values []float32, property int) []float32 {
	return values[property*t.plane : (property+1)*t.plane]
}

// above and below return the cells on the two sides of every interface; an interface's own row is below's.
func above(values []float32) []float32 { return values[:len(values)-lanes] }
func below(values []float32) []float32 { return values[lanes:] }

// Energy returns each chain's energy and sets its gradient.
func (t *Target) Energy(gradient, q []float32) [lanes]float64 {
	t.moveTo(gradient, q)
	energy, prior := vec.LaneDot(t.residual, t.residual), vec.LaneDot(t.deviation, gradient)
	for chain := range energy {
		energy[chain] = (energy[chain] + prior[chain]) / 2
	}
	t.finish(gradient)
	return energy
}

// Gradient sets that of each chain's energy.
func (t *Target) Gradient(gradient, q []float32) {
	t.moveTo(gradient, q)
	t.finish(gradient)
}

// moveTo sets m and the residual, and gradient to the prior's gradient by m, C⁻¹ (m - μ).
func (t *Target) moveTo(gradient, q []float32) {
	copy(t.deviation, q)
	t.ops.colour.Apply(t.deviation, t.deviation)
	vec.Combine(t.deviation, 1, t.deviation, 1, t.centre)
	t.predict()

	prior := t.gaussian.prior
	if across := prior.AcrossInverse.RawMatrix().Data; len(across) == 1 {
		vec.Combine(t.scratch, float32(across[0]), t.deviation, 0, t.deviation)
	} else {
		vec.Mix(t.scratch, t.deviation, t.ops.acrossInverse)
	}
	prior.AlongInverse.Apply(gradient, t.scratch)
}

// predict sets m and the residual from the deviation.
func (t *Target) predict() {
	vec.Combine(t.m, 1, t.deviation, 1, t.priorMean)
	t.reflect()
	t.ops.forward.Apply(t.residual, t.terms)
	vec.Combine(t.residual, 1, t.residual, -1, t.y)
}

// finish adds the misfit's gradient to the prior's, and carries them from m to q.
func (t *Target) finish(gradient []float32) {
	t.ops.adjoint.Apply(t.slope, t.residual)
	t.backProject(gradient)
	t.ops.colourAdjoint.Apply(gradient, gradient)
}

// reflect sets the terms as the operators take them.
func (t *Target) reflect() {
	if len(t.m) > t.plane {
		t.elastic.Set(t.m)
		vec.Mix(t.terms, t.elastic.Terms, t.ops.turn)
		return
	}
	vec.Exp(t.scratch, t.m)
	vec.Contrast(below(t.terms), above(t.scratch), below(t.scratch))
}

// backProject adds the misfit's gradient, carried from the terms to m by the chain rule through reflect.
func (t *Target) backProject(gradient []float32) {
	if len(t.m) > t.plane {
		vec.Mix(t.slope, t.slope, t.ops.turnAdjoint)
		t.elastic.AddGradient(gradient, t.slope)
		return
	}
	// R = tanh(step / 2), so dR/dstep = (1 - R²) / 2.
	vec.MulOneMinusSquare(t.slope, t.slope, t.terms)
	vec.Combine(gradient, 1, gradient, 0.5, t.slope)
	vec.Combine(above(gradient), 1, above(gradient), -0.5, below(t.slope))
}

// Quantities gives the quantities at the last q.
func (t *Target) Quantities(dst []float32) {
	model := t.gaussian.model
	first, n := model.Pad()*lanes, model.Samples*lanes
	for p := range model.Properties() {
		copy(dst[p*n:], t.of(t.m, p)[first:first+n])
	}
	if model.Properties() > 1 {
		vec.Combine(dst[3*n:4*n], 1, dst[:n], -1, dst[n:2*n])
	}
}

// Model returns one chain's m at the last q.
func (t *Target) Model(chain int) []float64 {
	m := make([]float64, len(t.m)/lanes)
	for i := range m {
		m[i] = float64(t.m[i*lanes+chain])
	}
	return m
}

// Flops returns the operations of one gradient's block products, over all chains.
func (t *Target) Flops() int {
	o := t.ops
	return o.colour.Flops() + o.forward.Flops() + o.adjoint.Flops() + t.gaussian.prior.AlongInverse.Flops() + o.colourAdjoint.Flops()
}
