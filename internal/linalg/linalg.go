// Package linalg is dense algebra whose inner loop is vec.MatMulAdd. Gonum's own products are several times slower and
// start goroutines, which matters where workers factorise while they invert.
package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// ErrNotPositive is the error for a covariance that is not positive definite.
var ErrNotPositive = errors.New("a covariance is not positive definite")

// leaf is the size below which the recursive routines use plain loops.
const leaf = 16

// View returns the part of m with the given first row and column and the given size, sharing its storage.
func View(m *mat.Dense, row, column, rows, columns int) *mat.Dense {
	return m.Slice(row, row+rows, column, column+columns).(*mat.Dense)
}

// Fill returns the matrix whose elements the function gives.
func Fill(rows, columns int, element func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	for i := range rows {
		row := m.RawRowView(i)
		for j := range row {
			row[j] = element(i, j)
		}
	}
	return m
}

// Transpose returns a copy of mᵀ.
func Transpose(m *mat.Dense) *mat.Dense {
	from := m.RawMatrix()
	data := make([]float64, from.Rows*from.Cols)
	for top := 0; top < from.Rows; top += leaf {
		for j := range from.Cols {
			for i := top; i < min(top+leaf, from.Rows); i++ {
				data[j*from.Rows+i] = from.Data[i*from.Stride+j]
			}
		}
	}
	return mat.NewDense(from.Cols, from.Rows, data)
}

// MulAdd adds alpha a b to c.
func MulAdd(c *mat.Dense, alpha float64, a, b *mat.Dense) {
	vec.MatMulAdd(c.RawMatrix(), alpha, a.RawMatrix(), b.RawMatrix())
}

// Mul returns a b.
func Mul(a, b *mat.Dense) *mat.Dense {
	c := mat.NewDense(a.RawMatrix().Rows, b.RawMatrix().Cols, nil)
	MulAdd(c, 1, a, b)
	return c
}

// AddSquare adds aᵀa to the symmetric c, with little more than half the work of the whole product.
func AddSquare(c, a *mat.Dense) {
	const strip = 48
	rows, n := a.Dims()
	for top := 0; top < n; top += strip {
		height := min(strip, n-top)
		MulAdd(View(c, top, top, height, n-top), 1, Transpose(View(a, 0, top, rows, height)), View(a, 0, top, rows, n-top))
	}
	raw := c.RawMatrix()
	for i := range n {
		for j := range i {
			raw.Data[i*raw.Stride+j] = raw.Data[j*raw.Stride+i]
		}
	}
}

// MulVec sets dst to m x.
func MulVec(dst []float64, m *mat.Dense, x []float64) {
	for i := range dst {
		dst[i] = floats.Dot(m.RawRowView(i), x)
	}
}

// AddToDiagonal adds value to each element on the diagonal of m.
func AddToDiagonal(m *mat.Dense, value float64) {
	for i := range m.RawMatrix().Rows {
		m.RawRowView(i)[i] += value
	}
}

// Cholesky overwrites the symmetric m with the lower triangle L for which L Lᵀ = m. It reads the upper triangle.
func Cholesky(m *mat.Dense) error {
	n, _ := m.Dims()
	if n > leaf {
		half := n / 2
		top, right, corner := View(m, 0, 0, half, half), View(m, 0, half, half, n-half), View(m, half, half, n-half, n-half)
		if err := Cholesky(top); err != nil {
			return err
		}
		SolveLower(top, right)
		below := Transpose(right)
		MulAdd(corner, -1, below, right)
		View(m, half, 0, n-half, half).Copy(below)
		right.Zero()
		return Cholesky(corner)
	}
	var rows [leaf][]float64
	for i := range n {
		rows[i] = m.RawRowView(i)
		for j := range i {
			rows[i][j], rows[j][i] = rows[j][i], 0
		}
	}
	return CholeskyRows(rows[:n], nil)
}

// CholeskyRows is Cholesky, with no blocking, for the rows of a lower triangle. least, which may be nil, holds a floor for
// the square of each of L's diagonal elements.
func CholeskyRows(rows [][]float64, least []float64) error {
	for j, pivot := range rows {
		square := pivot[j] - floats.Dot(pivot[:j], pivot[:j])
		if least != nil {
			square = max(square, least[j])
		} else if !(square > 0) {
			return ErrNotPositive
		}
		pivot[j] = math.Sqrt(square)
		for _, row := range rows[j+1:] {
			row[j] = (row[j] - floats.Dot(row[:j], pivot[:j])) / pivot[j]
		}
	}
	return nil
}

// SolveLower overwrites b with L⁻¹ b, for a lower triangle L.
func SolveLower(l, b *mat.Dense) {
	n, columns := b.Dims()
	if n > leaf {
		half := n / 2
		top, bottom := View(b, 0, 0, half, columns), View(b, half, 0, n-half, columns)
		SolveLower(View(l, 0, 0, half, half), top)
		MulAdd(bottom, -1, View(l, half, 0, n-half, half), top)
		SolveLower(View(l, half, half, n-half, n-half), bottom)
		return
	}
	for i := range n {
		row, weights := b.RawRowView(i), l.RawRowView(i)
		for j := range i {
			floats.AddScaled(row, -weights[j], b.RawRowView(j))
		}
		floats.Scale(1/weights[i], row)
	}
}

// SolveRight overwrites b with b L⁻¹, for a lower triangle L.
func SolveRight(l, b *mat.Dense) {
	rows, n := b.Dims()
	if n > leaf {
		half := n / 2
		left, right := View(b, 0, 0, rows, half), View(b, 0, half, rows, n-half)
		SolveRight(View(l, half, half, n-half, n-half), right)
		MulAdd(left, -1, right, View(l, half, 0, n-half, half))
		SolveRight(View(l, 0, 0, half, half), left)
		return
	}
	for i := range rows {
		row := b.RawRowView(i)
		for j := n - 1; j >= 0; j-- {
			weights := l.RawRowView(j)
			row[j] /= weights[j]
			floats.AddScaled(row[:j], -row[j], weights[:j])
		}
	}
}

// Identity returns the n by n identity.
func Identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	AddToDiagonal(m, 1)
	return m
}

// Whitener returns L⁻¹, where L Lᵀ is the covariance: the map from values with that covariance to unit white noise.
func Whitener(covariance *mat.Dense) (*mat.Dense, error) {
	l := mat.DenseCopyOf(covariance)
	if err := Cholesky(l); err != nil {
		return nil, err
	}
	inverse := Identity(l.RawMatrix().Rows)
	SolveLower(l, inverse)
	return inverse, nil
}

// LeadingRows returns, as orthonormal rows, the eigenvectors of a positive semidefinite matrix whose eigenvalues exceed
// least; nil where there are none. A pivoted Cholesky factor finds the range first, so the cost follows the rank.
func LeadingRows(m *mat.Dense, least float64) *mat.Dense { return leadingRows(m, least, least/4) }

// Eigenrows is LeadingRows to full precision, at the cost of a larger range.
func Eigenrows(m *mat.Dense, least float64) *mat.Dense { return leadingRows(m, least, 1e-9*least) }

// leadingRows leaves out a part of m whose trace is at most ignored.
func leadingRows(m *mat.Dense, least, ignored float64) *mat.Dense {
	n, _ := m.Dims()
	left := make([]float64, n) // the diagonal of m - RᵀR
	for i := range left {
		left[i] = m.At(i, i)
	}
	floor := max(ignored, 1e-13*vec.Sum(left))
	var factor []float64
	for len(factor) < n*n && vec.Sum(left) > floor {
		pivot := floats.MaxIdx(left)
		row := append([]float64(nil), m.RawRowView(pivot)...)
		for at := 0; at < len(factor); at += n {
			floats.AddScaled(row, -factor[at+pivot], factor[at:at+n])
		}
		floats.Scale(1/math.Sqrt(left[pivot]), row)
		for i, value := range row {
			left[i] = max(0, left[i]-value*value)
		}
		left[pivot] = 0
		factor = append(factor, row...)
	}
	rank := len(factor) / n
	if rank == 0 {
		return nil
	}
	r := mat.NewDense(rank, n, factor)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(rank, Mul(r, Transpose(r)).RawMatrix().Data), true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, kept := eigen.Values(nil), 0
	for kept < rank && values[rank-1-kept] > max(least, floor) {
		kept++
	}
	if kept == 0 {
		return nil
	}
	return Mul(Fill(kept, rank, func(i, j int) float64 { return vectors.At(j, rank-1-i) / math.Sqrt(values[rank-1-i]) }), r)
}

// Gram returns m mᵀ, for a matrix of long rows.
func Gram(m *mat.Dense) *mat.Dense {
	const chunk = 256 // columns that stay in the cache
	rows, columns := m.Dims()
	products, turned := mat.NewDense(rows, rows, nil), mat.NewDense(chunk, rows, nil)
	for first := 0; first < columns; first += chunk {
		part := View(m, 0, first, rows, min(chunk, columns-first))
		flat := turned.RawMatrix().Data
		for i := range rows {
			for k, value := range part.RawRowView(i) {
				flat[k*rows+i] = value
			}
		}
		MulAdd(products, 1, part, View(turned, 0, 0, min(chunk, columns-first), rows))
	}
	return products
}

// SolvePositive overwrites b with m⁻¹ b, for a positive definite m, which it spoils.
func SolvePositive(m, b *mat.Dense) error {
	if err := Cholesky(m); err != nil {
		return err
	}
	SolveLower(m, b)
	turned := Transpose(b)
	SolveRight(m, turned)
	b.Copy(turned.T())
	return nil
}
