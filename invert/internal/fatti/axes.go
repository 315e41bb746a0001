package fatti

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

// Where every angle has the same wavelet and nothing is muted, the data fall into three independent stacks, much like
// intercept, gradient and curvature, and each sees one combination of the three terms. Along those axes a row of F has
// a third of its weights. Elsewhere the axes do no harm.

// axes returns the combinations as orthonormal columns, for terms that are divided by TermStd.
func (m *Model) axes() *mat.Dense {
	n, traces := m.Properties(), len(m.Weights)
	whitener, err := linalg.Whitener(linalg.Fill(traces, traces, func(a, b int) float64 { return m.Noise.Across[a][b] }))
	if err != nil || n == 1 {
		return linalg.Identity(n)
	}
	seen := linalg.Mul(whitener, linalg.Fill(traces, n, func(a, term int) float64 {
		return m.Weights[a][term] * m.TermStd[term] * floats.Norm(m.Wavelets[a], 2)
	}))
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, linalg.Mul(linalg.Transpose(seen), seen).RawMatrix().Data), true) {
		return linalg.Identity(n)
	}
	axes := new(mat.Dense)
	eigen.VectorsTo(axes)
	return axes
}

// alongAxes returns a map from the terms at some interfaces as one from the axes.
func (m *Model) alongAxes(fromTerms *mat.Dense, width int) *mat.Dense {
	rows, columns := fromTerms.Dims()
	axes, fromAxes := m.axes(), mat.NewDense(rows, columns, nil)
	for i := range rows {
		for term, std := range m.TermStd[:m.Properties()] {
			for axis := range m.Properties() {
				floats.AddScaled(fromAxes.RawRowView(i)[axis*width:][:width], std*axes.At(term, axis), fromTerms.RawRowView(i)[term*width:][:width])
			}
		}
	}
	return fromAxes
}

// leadingRows returns the combinations of the data that a signal can change, and the sizes of their groups: one for each
// axis if the axes' data are independent, and otherwise one for all.
func (m *Model) leadingRows(signal *mat.Dense, width int) (leading *mat.Dense, groups []int) {
	rows, _ := signal.Dims()
	var parts []*mat.Dense
	for axis := range m.Properties() {
		parts = append(parts, linalg.View(signal, 0, axis*width, rows, width))
	}
	overlap := 0.0
	for i, part := range parts {
		for _, other := range parts[:i] {
			overlap += mat.Norm(linalg.Mul(linalg.Transpose(other), part), 2)
		}
	}
	if overlap > 1e-12*math.Pow(mat.Norm(signal, 2), 2) {
		parts = []*mat.Dense{signal}
	}
	var all []float64
	for _, part := range parts {
		if found := linalg.LeadingRows(linalg.Mul(part, linalg.Transpose(part)), m.LeastPower); found != nil {
			all, groups = append(all, found.RawMatrix().Data...), append(groups, found.RawMatrix().Rows)
		}
	}
	if all == nil {
		return nil, nil
	}
	return mat.NewDense(len(all)/rows, rows, all), groups
}

// withoutRounding zeroes the weights that single precision would lose beside the largest.
func withoutRounding(m *mat.Dense) *mat.Dense {
	weights := m.RawMatrix().Data
	least := 1e-8 * floats.Norm(weights, math.Inf(1))
	for i, weight := range weights {
		if math.Abs(weight) < least {
			weights[i] = 0
		}
	}
	return m
}

// singles returns a 3 by 3 matrix as vec.Mix takes it.
func singles(m *mat.Dense) *[9]float32 {
	var weights [9]float32
	for i := range weights {
		weights[i] = float32(m.At(i/3, i%3))
	}
	return &weights
}
