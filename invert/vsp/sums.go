package vsp

import (
	"slices"

	"gonum.org/v1/gonum/cmplxs"
)

// Whatever the source, the overburden and the waves from below, the field at one frequency is α u₁ + β u₂, where u₁ and
// u₂ are the real fields that start as (1, 0) and (0, 1). Fitting α and β needs only a few sums over the levels. Those are
// kept for the layers above each interface and for those below, so that a move in one layer costs that layer alone.

// sums describes some adjacent layers at one frequency, in terms of (u, q) at their top.
type sums struct {
	u1, u2, q1, q2 float64    // the two fields at the base
	g11, g12, g22  float64    // Σ weight × uᵢ uⱼ
	d1, d2         complex128 // Σ weight × uᵢ × data
}

// followedBy returns the sums of two stacks, one above the other.
func (a *sums) followedBy(b *sums) sums {
	// b's normal matrix, acting on each of a's two fields
	x1, y1, x2, y2 := b.g11*a.u1+b.g12*a.q1, b.g12*a.u1+b.g22*a.q1, b.g11*a.u2+b.g12*a.q2, b.g12*a.u2+b.g22*a.q2
	return sums{
		u1: b.u1*a.u1 + b.u2*a.q1, u2: b.u1*a.u2 + b.u2*a.q2, q1: b.q1*a.u1 + b.q2*a.q1, q2: b.q1*a.u2 + b.q2*a.q2,
		g11: a.g11 + a.u1*x1 + a.q1*y1, g12: a.g12 + a.u2*x1 + a.q2*y1, g22: a.g22 + a.u2*x2 + a.q2*y2,
		d1: a.d1 + times(b.d1, a.u1) + times(b.d2, a.q1), d2: a.d2 + times(b.d1, a.u2) + times(b.d2, a.q2),
	}
}

// fit returns the α and β of least squares.
func (s *sums) fit() (alpha, beta complex128) {
	ridge := 1e-12 * (s.g11 + s.g22) // the two fields are alike at the levels where those alias
	g11, g22 := s.g11+ridge, s.g22+ridge
	inverse := 1 / (g11*g22 - s.g12*s.g12)
	return times(times(s.d1, g22)-times(s.d2, s.g12), inverse), times(times(s.d2, g11)-times(s.d1, s.g12), inverse)
}

// radiating returns the α and β under a given downgoing wave at the top, where nothing comes up from below.
func (s *sums) radiating(source complex128) (alpha, beta complex128) {
	alpha, beta = complex(s.u2, -s.q2), -complex(s.u1, -s.q1) // so that u - i q is 0 at the base
	scale := source / wave{alpha, beta}.down()
	return alpha * scale, beta * scale
}

// products returns the weighted products of the field α u₁ + β u₂ with the data, and with itself.
func (s *sums) products(alpha, beta complex128) (withData, withItself float64) {
	return dot(alpha, s.d1) + dot(beta, s.d2), s.g11*dot(alpha, alpha) + 2*s.g12*dot(alpha, beta) + s.g22*dot(beta, beta)
}

func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// ledger keeps a column's sums. It is for one goroutine.
type ledger struct {
	*column
	weights  []float64      // by level
	weighted [][]complex128 // the data times the weights, by level and frequency

	above, below       [][]sums // by frequency, for the layers before l and for those from l on
	aboveTo, belowFrom int      // how far each is up to date
	changedTo          int      // the layer after the deepest that has changed since whole was made
	whole              []sums
}

func newLedger(c *column, weights []float64, data [][]complex128) *ledger {
	n, none := len(c.segments), slices.Repeat([]sums{{u1: 1, q2: 1}}, c.count) // the sums of no layers
	k := &ledger{column: c, weights: weights, belowFrom: n, whole: make([]sums, c.count)}
	for level, spectrum := range data {
		k.weighted = append(k.weighted, cmplxs.ScaleRealTo(make([]complex128, c.count), weights[level], spectrum))
	}
	for range n + 1 {
		k.above, k.below = append(k.above, slices.Clone(none)), append(k.below, slices.Clone(none))
	}
	return k
}

// set takes a model, and notes which sums it puts out of date. It returns the span of the layers that changed.
func (k *ledger) set(model *cutUp) (changed int) {
	first, end := k.setSteps(model.slowness, model.ratios)
	if first < end {
		k.aboveTo, k.belowFrom, k.changedTo = min(k.aboveTo, first), max(k.belowFrom, end), max(k.changedTo, end)
	}
	return end - first
}

// sumsOf returns the sums of a model's whole column. The stacks above and below meet under the deepest change.
func (k *ledger) sumsOf(model *cutUp) []sums {
	if 2*k.set(model) > len(k.segments) { // a move of everything leaves nothing worth keeping
		k.changedTo = 0
		return k.descend(k.whole, nil)
	}
	end := k.changedTo
	if k.changedTo = 0; end == 0 {
		return k.whole
	}
	for ; k.aboveTo < end; k.aboveTo++ {
		copy(k.above[k.aboveTo+1], k.above[k.aboveTo])
		k.cross(k.above[k.aboveTo+1], k.aboveTo, nil)
	}
	for ; k.belowFrom > end; k.belowFrom-- {
		l := k.belowFrom - 1
		copy(k.whole, k.above[0])
		k.cross(k.whole, l, nil)
		for m := range k.whole {
			k.below[l][m] = k.whole[m].followedBy(&k.below[l+1][m])
		}
	}
	for m := range k.whole {
		k.whole[m] = k.above[end][m].followedBy(&k.below[end][m])
	}
	return k.whole
}

// descend sets the whole column's sums in one pass. fields is as for cross.
func (k *ledger) descend(all []sums, fields [][2]float64) []sums {
	copy(all, k.above[0])
	for layer := range k.segments {
		k.cross(all, layer, fields)
	}
	return all
}

// cross extends sums down through a layer. fields, unless it is nil, gets u₁ and u₂ by level and frequency.
func (k *ledger) cross(all []sums, layer int, fields [][2]float64) {
	scale := k.scales[layer]
	for _, part := range k.segments[layer] {
		var weight float64
		var data []complex128
		if part.level >= 0 {
			weight, data = k.weights[part.level], k.weighted[part.level]
		}
		for m, turn := range part.turns {
			s, cos, sin := &all[m], real(turn), imag(turn)
			q1, q2 := scale*s.q1, scale*s.q2
			u1, u2 := s.u1*cos+q1*sin, s.u2*cos+q2*sin
			s.u1, s.u2, s.q1, s.q2 = u1, u2, q1*cos-s.u1*sin, q2*cos-s.u2*sin
			if data != nil {
				s.g11, s.g12, s.g22 = s.g11+weight*u1*u1, s.g12+weight*u1*u2, s.g22+weight*u2*u2
				s.d1, s.d2 = s.d1+times(data[m], u1), s.d2+times(data[m], u2)
			}
		}
		for m := 0; fields != nil && data != nil && m < len(all); m++ {
			fields[part.level*len(all)+m] = [2]float64{all[m].u1, all[m].u2}
		}
		scale = 1
	}
}
