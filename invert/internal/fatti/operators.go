package fatti

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// operators are the sampler's matrices, in the form that the vector kernels take.
type operators struct {
	// F is forward after turn, which takes three terms to the model's axes, and Fᵀ is turnAdjoint after adjoint.
	forward, adjoint  *vec.Operator
	turn, turnAdjoint *[9]float32
	acrossInverse     *[9]float32 // the prior's, for three properties
	// colour turns unit white noise, in place, into a draw with nearly the Gaussian's covariance. colourAdjoint is its
	// transpose.
	colour, colourAdjoint *vec.Operator
}

// memory returns the number of unknowns above it on which each depends in colouring: those of about a period of the
// wavelet. Fewer cost steps of the sampler, and more gain none.
func (m *Model) memory() int {
	return vec.PanelRows * int(min(max(math.Round(0.85*m.Wavelets.Period()*float64(m.Properties())/vec.PanelRows), 3), 6))
}

func (g *Gaussian) newOperators(v *mat.Dense) (ops *operators, err error) {
	cells, properties := g.model.Cells(), g.model.Properties()
	var forward, adjoint []vec.Block
	for _, b := range g.blocks {
		var in []int
		for term := range properties {
			in = append(in, vec.Rows(term*cells+b.sample+1, term*cells+b.sample+1+b.width)...)
		}
		first := 0
		for _, rows := range b.groups {
			for panels := (rows + vec.PanelRows - 1) / vec.PanelRows; panels > 0; panels-- { // even ones, which run fastest
				take := min((rows/panels+1)&^1, rows)
				weights := b.turned.RawMatrix().Data[first*len(in):][:take*len(in)]
				forward = append(forward, vec.Block{Out: vec.Rows(b.row+first, b.row+first+take), In: in, Weights: weights})
				first, rows = first+take, rows-take
			}
		}
	}
	for term := range properties {
		for top := 0; top < cells; top += vec.PanelRows {
			adjoint = append(adjoint, g.adjointPanel(term, top, min(top+vec.PanelRows, cells)))
		}
	}
	ops = &operators{forward: vec.NewOperator(forward), adjoint: vec.NewOperator(adjoint)}
	if properties == 3 {
		axes := g.model.axes()
		turn := linalg.Fill(3, 3, func(axis, term int) float64 { return axes.At(term, axis) / g.model.TermStd[term] })
		singles := func(m *mat.Dense) *[9]float32 { return (*[9]float32)(dsp.Single(m.RawMatrix().Data)) }
		ops.turn, ops.turnAdjoint, ops.acrossInverse = singles(turn), singles(linalg.Transpose(turn)), singles(g.prior.AcrossInverse)
	}
	ops.colour, ops.colourAdjoint, err = g.colouring(v)
	return ops, err
}

// adjointPanel returns the rows of Fᵀ for one term at the interfaces top to end-1.
func (g *Gaussian) adjointPanel(term, top, end int) vec.Block {
	panel := vec.Block{Out: vec.Rows(term*g.model.Cells()+top, term*g.model.Cells()+end)}
	touching := slices.DeleteFunc(slices.Clone(g.blocks), func(b placed) bool { return end <= b.sample+1 || top > b.sample+b.width })
	for _, b := range touching {
		panel.In = append(panel.In, vec.Rows(b.row, b.row+b.rows())...)
	}
	for cell := top; cell < end; cell++ {
		for _, b := range touching {
			for i := range b.rows() {
				weight := 0.0
				if j := cell - b.sample - 1; j >= 0 && j < b.width {
					weight = b.turned.RawRowView(i)[term*b.width+j]
				}
				panel.Weights = append(panel.Weights, weight)
			}
		}
	}
	return panel
}

// colouring approximates the Gaussian by one in which each few unknowns, taken down the trace, depend only on a fixed
// number before them (Vecchia, 1988). That one is whitened by a banded triangle R, so colouring is a banded solve where
// the exact factor would be dense. The sampler corrects for the difference, which costs it steps but no accuracy.
// It reorders the columns of V.
func (g *Gaussian) colouring(v *mat.Dense) (colour, adjoint *vec.Operator, err error) {
	const step = vec.PanelRows
	memory := g.model.memory()
	cells, properties := g.model.Cells(), g.model.Properties()
	n := cells * properties
	place := make([]int, n) // in m, of the unknowns in order down the trace
	for i := range place {
		place[i] = i%properties*cells + i/properties
	}
	rows, was := g.rows, make([]float64, n)
	for i := range rows {
		row := v.RawRowView(i)
		copy(was, row)
		for j, from := range place {
			row[j] = was[from]
		}
	}
	vt := linalg.Transpose(v)

	var covariance, triangle, corner []*mat.Dense // for each step: its rows of C - VᵀV and of R, and the inverse of R's corner
	var down, up []vec.Block
	for top := 0; top < n; top += step {
		first, end := max(0, top-memory), min(top+step, n)
		own, size := end-top, end-first
		strip := linalg.Fill(own, size, func(i, j int) float64 {
			a, b := top+i, first+j
			return g.prior.Across.At(a%properties, b%properties) * g.prior.Lags[max(a/properties-b/properties, b/properties-a/properties)]
		})
		linalg.MulAdd(strip, -1, linalg.View(vt, top, 0, own, rows), linalg.View(v, 0, first, rows, size))
		covariance = append(covariance, strip)

		factor := mat.NewDense(size, size, nil)
		for later := first; later < end; later++ {
			row := covariance[later/step].RawRowView(later % step)[first-max(0, later/step*step-memory):]
			for j := range later - first + 1 {
				factor.RawRowView(j)[later-first] = row[j]
			}
		}
		if err := linalg.Cholesky(factor); err != nil {
			return nil, nil, err
		}
		r := mat.NewDense(own, size, nil)
		linalg.View(r, 0, size-own, own, own).Copy(linalg.Identity(own))
		linalg.SolveRight(factor, r)
		triangle, corner = append(triangle, r), append(corner, mat.DenseCopyOf(linalg.View(factor, size-own, size-own, own, own)))
		down = append(down, substitution(corner[top/step], place[top:end], place[first:top], r.At))
	}
	for top := (n - 1) / step * step; top >= 0; top -= step {
		end := min(top+step, n)
		up = append(up, substitution(linalg.Transpose(corner[top/step]), place[top:end], place[end:min(end+memory, n)], func(i, j int) float64 {
			later := end + j
			return triangle[later/step].At(later%step, top+i-max(0, later/step*step-memory))
		}))
	}
	return vec.NewOperator(down), vec.NewOperator(up), nil
}

// substitution is one step of a triangular solve in place: own = corner (own - coupling · solved).
func substitution(corner *mat.Dense, own, solved []int, coupling func(i, j int) float64) vec.Block {
	weights := linalg.Fill(len(own), len(solved)+len(own), func(i, j int) float64 {
		switch {
		case j < len(solved):
			return -coupling(i, j)
		case j == len(solved)+i:
			return 1
		}
		return 0
	})
	return vec.Block{Out: own, In: slices.Concat(solved, own), Weights: linalg.Mul(corner, weights).RawMatrix().Data}
}
