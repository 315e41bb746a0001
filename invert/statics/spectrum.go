package statics

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas/gonum"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// spectrum holds the real parts of a band of frequencies, then the imaginary parts. In this form a shift of any
// fraction of a sample is exact, and a station's cross-correlations add up before any lag is evaluated.
type spectrum []float32

func newSpectra(count, frequencies int) []spectrum {
	return slices.AppendSeq(make([]spectrum, 0, count), slices.Chunk(make(spectrum, 2*frequencies*count), 2*frequencies))
}

func (z spectrum) parts() (re, im []float32) { return z[:len(z)/2], z[len(z)/2:] }

func (z spectrum) add(factor float32, x spectrum) { vec.Combine(z, 1, z, factor, x) }

// dot returns Re Σ conj(z) x, which is the product of two traces summed over time.
func (z spectrum) dot(x spectrum) float64 {
	return float64(gonum.Implementation{}.Sdot(len(z), z, 1, x, 1))
}

// setAdvance sets z = exp(iωt), which moves a trace earlier by t. The frequencies are evenly spaced.
func (z spectrum) setAdvance(omega []float64, ms float64) {
	re, im := z.parts()
	phasor, turn := cmplx.Rect(1, omega[0]*ms), cmplx.Rect(1, (omega[1]-omega[0])*ms)
	for f := range re {
		re[f], im[f] = float32(real(phasor)), float32(imag(phasor))
		phasor *= turn
	}
}

// product sums the four real products of two spectra: re re and im im in same, re im and im re in mixed.
type product struct{ same, mixed spectrum }

func newProduct(frequencies int) product {
	z := newSpectra(2, frequencies)
	return product{z[0], z[1]}
}

func (p product) reset() { clear(p.same); clear(p.mixed) }

func (p product) add(a, b spectrum) {
	n := len(a) / 2
	vec.MulAdd(p.same, a, b)
	vec.MulAdd(p.mixed[:n], a[:n], b[n:])
	vec.MulAdd(p.mixed[n:], a[n:], b[:n])
}

// cross sets z = Σ conj(a) b over the pairs that were added. Its dot with exp(iωt) is the correlation of the b with
// the a moved earlier by t.
func (p product) cross(z spectrum) {
	n := len(z) / 2
	vec.Combine(z[:n], 1, p.same[:n], 1, p.same[n:])
	vec.Combine(z[n:], 1, p.mixed[:n], -1, p.mixed[n:])
}

// multiply sets z = a b, with p as its workspace. z may be a.
func (p product) multiply(z, a, b spectrum) {
	n := len(z) / 2
	vec.Mul(p.same, a, b)
	vec.Mul(z[n:], a[n:], b[:n])
	vec.MulAdd(z[n:], a[:n], b[n:])
	vec.Combine(z[:n], 1, p.same[:n], -1, p.same[n:])
}

// derivatives returns the slope and the negative curvature, at zero lag, of the correlation with the spectrum z.
func (z spectrum) derivatives(omega []float64) (slope, curvature float64) {
	re, im := z.parts()
	for f, w := range omega {
		slope += w * float64(im[f])
		curvature += w * w * float64(re[f])
	}
	return slope, curvature
}

// stackInto sums the traces of each bin, and returns the stack's power.
func stackInto(stacks, traces []spectrum, b bins) (power float64) {
	for _, z := range stacks[:b.count] {
		clear(z)
	}
	for i, z := range traces {
		stacks[b.of[i]].add(1, z)
	}
	for _, z := range stacks[:b.count] {
		power += z.dot(z)
	}
	return power
}
