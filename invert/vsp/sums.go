package vsp

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
)

// Whatever the source, the overburden and the waves from below, the field at one frequency is α u₁ + β u₂, where u₁ starts
// as a unit downgoing wave and u₂ as a unit upgoing one. Fitting α and β needs only a few sums over the levels. Those are
// kept for the layers above each interface and for those below, so that a move in one layer costs that layer alone.

// sums describes some adjacent layers at one frequency, in terms of the two waves at their top.
type sums struct {
	down1, down2, up1, up2 complex128 // the two fields at the base
	g11, g22               float64    // Σ weight × uᵢ* uⱼ
	g12                    complex128
	d1, d2                 complex128 // Σ weight × uᵢ* × data
}

// followedBy returns the sums of two stacks, one above the other.
func (a *sums) followedBy(b *sums) sums {
	// b's normal matrix, acting on each of a's two fields
	x1, y1 := times(a.down1, b.g11)+b.g12*a.up1, inner(b.g12, a.down1)+times(a.up1, b.g22)
	x2, y2 := times(a.down2, b.g11)+b.g12*a.up2, inner(b.g12, a.down2)+times(a.up2, b.g22)
	return sums{
		down1: b.down1*a.down1 + b.down2*a.up1, down2: b.down1*a.down2 + b.down2*a.up2,
		up1: b.up1*a.down1 + b.up2*a.up1, up2: b.up1*a.down2 + b.up2*a.up2,
		g11: a.g11 + dot(a.down1, x1) + dot(a.up1, y1), g22: a.g22 + dot(a.down2, x2) + dot(a.up2, y2),
		g12: a.g12 + inner(a.down1, x2) + inner(a.up1, y2),
		d1:  a.d1 + inner(a.down1, b.d1) + inner(a.up1, b.d2), d2: a.d2 + inner(a.down2, b.d1) + inner(a.up2, b.d2),
	}
}

// fit returns the α and β of least squares.
func (s *sums) fit() (alpha, beta complex128) {
	const ridge = 1 + 2e-12 // the two fields are alike at the levels where those alias
	g11, g22 := s.g11*ridge, s.g22*ridge
	inverse := 1 / (g11*g22 - dot(s.g12, s.g12))
	return times(times(s.d1, g22)-s.g12*s.d2, inverse), times(times(s.d2, g11)-inner(s.g12, s.d1), inverse)
}

// radiating returns the α and β under a given downgoing wave at the top, where nothing comes up from below.
func (s *sums) radiating(source complex128) (alpha, beta complex128) {
	return source, -source * s.up1 / s.up2
}

// products returns the weighted products of the field α u₁ + β u₂ with the data, and with itself.
func (s *sums) products(alpha, beta complex128) (withData, withItself float64) {
	return dot(alpha, s.d1) + dot(beta, s.d2), s.g11*dot(alpha, alpha) + 2*dot(alpha, s.g12*beta) + s.g22*dot(beta, beta)
}

func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// inner returns a* b.
func inner(a, b complex128) complex128 { return complex(dot(a, b), real(a)*imag(b)-imag(a)*real(b)) }

// ledger keeps a column's sums. It is for one goroutine.
type ledger struct {
	*column
	weights  []float64      // by level
	weighted [][]complex128 // the data times the weights, by level and frequency

	inverseQ, overburden float64      // the model's
	rates                []complex128 // lossRate, by frequency
	sensitivities, gains []float64    // by level: ln gain for a unit of overburden, and the model's gain

	above, below       [][]sums // by frequency, for the layers before l and for those from l on
	aboveTo, belowFrom int      // how far each is up to date
	changedTo          int      // the layer after the deepest that has changed since whole was made
	whole              []sums
}

func newLedger(c *column, weights, sensitivities []float64, data [][]complex128) *ledger {
	n, none := len(c.segments), slices.Repeat([]sums{{down1: 1, up2: 1}}, c.count) // the sums of no layers
	k := &ledger{column: c, weights: weights, belowFrom: n, whole: make([]sums, c.count)}
	k.rates, k.sensitivities, k.gains = make([]complex128, c.count), sensitivities, slices.Repeat([]float64{1}, len(weights))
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
	if model.inverseQ != k.inverseQ || model.overburden != k.overburden {
		k.inverseQ, k.overburden, first, end = model.inverseQ, model.overburden, 0, len(k.segments)
		for m := range k.rates {
			k.rates[m] = lossRate(k.hz(m), k.inverseQ)
		}
		for level, sensitivity := range k.sensitivities {
			k.gains[level] = math.Exp(sensitivity * k.overburden)
		}
	}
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
func (k *ledger) descend(all []sums, fields [][2]complex128) []sums {
	copy(all, k.above[0])
	for layer := range k.segments {
		k.cross(all, layer, fields)
	}
	return all
}

// cross extends sums down through a layer. fields, unless it is nil, gets u₁ and u₂ by level and frequency.
func (k *ledger) cross(all []sums, layer int, fields [][2]complex128) {
	mixed := (k.scales[layer] - 1) / 2 // the interface keeps down + up, and scales down - up
	for _, part := range k.segments[layer] {
		k.travel(all, part.turns, k.slowness[layer]*part.thicknessM/1000, mixed)
		if mixed = 0; part.level < 0 {
			continue
		}
		gain, weight, data := k.gains[part.level], k.weights[part.level], k.weighted[part.level][:len(all)]
		for m := range all {
			s := &all[m]
			u1, u2 := times(s.down1+s.up1, gain), times(s.down2+s.up2, gain)
			s.g11, s.g22, s.g12 = s.g11+weight*dot(u1, u1), s.g22+weight*dot(u2, u2), s.g12+times(inner(u1, u2), weight)
			s.d1, s.d2 = s.d1+inner(u1, data[m]), s.d2+inner(u2, data[m])
			if fields != nil {
				fields[part.level*len(all)+m] = [2]complex128{u1, u2}
			}
		}
	}
}

// travel takes the two fields through an interface, and then down a segment with its absorption.
func (k *ledger) travel(all []sums, turns []complex128, seconds, mixed float64) {
	const smallLoss = 0.2 // below which three terms of the series give exp to 1e-4
	rates, all := k.rates[:len(turns)], all[:len(turns)]
	small := cmplx.Abs(rates[len(rates)-1])*seconds < smallLoss
	for m, turn := range turns {
		var down, up complex128
		if x := times(rates[m], seconds); small {
			half := times(x*x, 0.5)
			cosh, sinh := 1+half, x+times(x*half, 1.0/3)
			down, up = inner(turn, cosh-sinh), turn*(cosh+sinh)
		} else {
			up = turn * cmplx.Exp(x)
			down = 1 / up
		}
		s := &all[m]
		one := times(s.down1-s.up1, mixed)
		s.down1, s.up1 = (s.down1+one)*down, (s.up1-one)*up
		two := times(s.down2-s.up2, mixed)
		s.down2, s.up2 = (s.down2+two)*down, (s.up2-two)*up
	}
}
