// Package fatti finds the posterior of one gather under the convolutional model with Fatti's reflectivity,
//
//	R(θ) = (1 + tan²θ) Rp + sin²θ · k (4 Rρ - 8 Rs) - tan²θ Rρ,
//
// where each R is (below - above) / (below + above) of Zp, Zs or density, and k = (Vs/Vp)² at the interface.
//
// The unknowns m are ln Zp, ln Zs and ln density in each cell, one property after another; a stacked trace has the first
// alone. The three terms u(m) = (Rp, k (4 Rρ - 8 Rs), Rρ) hold all that is nonlinear, and the data are linear in them.
package fatti

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
)

// Model is what the gathers of a survey share. Set its fields once; it is then safe for many goroutines.
type Model struct {
	Samples  int         // of data in each trace
	Weights  [][]float64 // for each trace, the weight of each term
	Wavelets convolution.Operator
	Noise    *gather.Noise
	// Reference is the m about which the problem is linearised.
	Reference []float64
	// A combination of the data is dropped where white terms of the sizes TermStd would give it less than LeastPower
	// times the power of its noise.
	TermStd    []float64
	LeastPower float64
	// LinearOnly promises that nothing will sample or search, which saves each Gaussian the operators for that.
	LinearOnly bool
	// Expected lists the priors that gathers are likely to take. It changes no result.
	Expected []*prior.Prior

	blocks    cache[blockKey, *block]
	gaussians cache[gaussianKey, *Gaussian]
}

// Weights returns the weight of each term at an angle.
func Weights(angleDeg float64) []float64 {
	sin, cos := math.Sincos(angleDeg * math.Pi / 180)
	return []float64{1 / (cos * cos), sin * sin, -sin * sin / (cos * cos)}
}

// TermStd returns the size of white terms that have a prior's power at a period of about twice the given samples.
func TermStd(p *prior.Prior, samples int) []float64 {
	const k = 0.3 // on the high side for rocks
	samples = min(max(samples, 1), len(p.Lags)-1)
	stds := make([]float64, p.Across.RawMatrix().Rows)
	for i := range stds {
		stds[i] = math.Sqrt(p.Across.At(i, i) * (p.Lags[0] - p.Lags[samples]) / float64(2*samples))
	}
	if len(stds) > 1 {
		stds[1] *= 8 * k
	}
	return stds
}

// Pad returns the number of cells above the first sample, and below the last.
func (m *Model) Pad() int { return m.Wavelets.Pad() }

// Cells returns the number of cells.
func (m *Model) Cells() int { return m.Samples + 2*m.Pad() }

// Properties returns the number of unknowns in a cell, which is also the number of terms.
func (m *Model) Properties() int { return len(m.Weights[0]) }

// terms returns u(m) for the given number of properties. The interface between cells i-1 and i is at i.
func terms(m []float64, properties int) []float64 {
	u, cells := make([]float64, len(m)), len(m)/properties
	for i := range m {
		if i%cells > 0 {
			u[i] = math.Tanh((m[i] - m[i-1]) / 2)
		}
	}
	for i := 1; i < cells && properties > 1; i++ {
		u[cells+i] = shearFactor(m, i) * (4*u[2*cells+i] - 8*u[cells+i])
	}
	return u
}

// shearFactor is k at the interface above cell i: the product of Vs/Vp on its two sides.
func shearFactor(m []float64, i int) float64 {
	cells := len(m) / 3
	return math.Exp(m[cells+i-1] - m[i-1] + m[cells+i] - m[i])
}

// Reflectivity returns a model's reflection coefficients for each trace, which are the sum of its terms under that
// trace's weights.
func Reflectivity(m []float64, weights [][]float64) [][]float64 {
	u, cells, panel := terms(m, len(weights[0])), len(m)/len(weights[0]), make([][]float64, len(weights))
	for a := range panel {
		panel[a] = make([]float64, cells)
		for term, weight := range weights[a] {
			floats.AddScaled(panel[a], weight, u[term*cells:(term+1)*cells])
		}
	}
	return panel
}

// Predict returns the data of a model.
func (m *Model) Predict(model []float64) [][]float64 {
	return m.Wavelets.Apply(Reflectivity(model, m.Weights), m.Pad())
}
