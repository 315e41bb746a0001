package fatti

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

// tangent is what the derivatives of the terms need at one interface.
type tangent struct {
	slope    [3]float64 // of each property's R by the step in its logarithm: (1 - R²) / 2
	k, shear float64    // shear is the second term, k (4 Rρ - 8 Rs)
}

// weakContrasts returns the tangents that all gathers share: each R is half the step in a logarithm, and k is the
// reference's.
func (m *Model) weakContrasts() []tangent {
	at := make([]tangent, m.Cells())
	for i := 1; i < len(at); i++ {
		if at[i].slope = [3]float64{0.5, 0.5, 0.5}; m.Properties() > 1 {
			at[i].k = shearFactor(m.Reference, i)
		}
	}
	return at
}

// tangents returns those of a model.
func (m *Model) tangents(model []float64) []tangent {
	cells, u := m.Cells(), terms(model, m.Properties())
	at := make([]tangent, cells)
	for i := 1; i < cells; i++ {
		for p := range m.Properties() {
			r := math.Tanh((model[p*cells+i] - model[p*cells+i-1]) / 2)
			at[i].slope[p] = (1 - r*r) / 2
		}
		if m.Properties() > 1 {
			at[i].k, at[i].shear = shearFactor(model, i), u[cells+i]
		}
	}
	return at
}

// linearised returns G = F ∂u/∂m for a block, over its width+1 cells from cell p.sample, one property after another.
func (m *Model) linearised(p placed, at []tangent) *mat.Dense {
	cells := p.width + 1
	g := mat.NewDense(p.rows(), m.Properties()*cells, nil)
	for i := range p.rows() {
		f, row := p.forward.RawRowView(i), g.RawRowView(i)
		for j, t := range at[p.sample+1:][:p.width] {
			// Each property acts through its step across the interface, and through k by its sum on the two sides.
			steps, sums := [3]float64{f[j] * t.slope[0]}, [3]float64{}
			if m.Properties() > 1 {
				shear := f[p.width+j]
				steps[1], steps[2] = -8*t.k*shear*t.slope[1], (4*t.k*shear+f[2*p.width+j])*t.slope[2]
				sums[0], sums[1] = -shear*t.shear, shear*t.shear
			}
			for property, step := range steps[:m.Properties()] {
				row[property*cells+j] += sums[property] - step
				row[property*cells+j+1] += sums[property] + step
			}
		}
	}
	return g
}

// residual returns y - F u(m).
func (g *Gaussian) residual(m, y []float64) []float64 {
	cells, u, residual := g.model.Cells(), terms(m, g.model.Properties()), make([]float64, g.rows)
	var local []float64 // of one block
	for _, b := range g.blocks {
		local = local[:0]
		for term := range g.model.Properties() {
			local = append(local, u[term*cells+b.sample+1:][:b.width]...)
		}
		linalg.MulVec(residual[b.row:b.row+b.rows()], b.forward, local)
	}
	return floats.SubTo(residual, y, residual)
}

// AtMode returns one gather's most probable model, and the Gaussian that is linearised about it. It takes Gauss-Newton
// steps from the prior mean, each halved until the energy falls. It also returns the
// forward models spent.
func (g *Gaussian) AtMode(ctx context.Context, priorMean, y []float64) (own *Gaussian, mode []float64, evaluations int64, err error) {
	const mostIterations, shortestStep, smallGain = 20, 1.0 / 256, 0.5
	n := len(priorMean)
	// With dual = C⁻¹ (m - μ) carried along, the prior's energy needs no inverse.
	type point struct {
		m, dual, residual []float64
		energy            float64
	}
	at := func(dual []float64) point {
		m := g.prior.CovarianceTimes(slices.Clone(dual))
		prior := floats.Dot(dual, m)
		floats.Add(m, priorMean)
		residual := g.residual(m, y)
		evaluations++
		return point{m, dual, residual, (floats.Dot(residual, residual) + prior) / 2}
	}
	own = &Gaussian{model: g.model, prior: g.prior, blocks: g.blocks, rows: g.rows}
	now, gain := at(make([]float64, n)), math.Inf(1)
	for iteration := 0; ctx.Err() == nil; iteration++ {
		gc, err := own.factorise(g.model.tangents(now.m))
		if err != nil {
			return nil, nil, evaluations, err
		}
		if gain < smallGain || iteration == mostIterations {
			return own, now.m, evaluations, own.complete(gc)
		}
		linearData := own.times(now.m)
		floats.Add(linearData, now.residual)
		step := own.dual(priorMean, linearData)
		floats.Sub(step, now.dual)
		gain = 0
		for length := 1.0; length >= shortestStep && gain == 0; length /= 2 {
			if next := at(floats.AddScaledTo(make([]float64, n), now.dual, length, step)); next.energy < now.energy {
				now, gain = next, now.energy-next.energy
			}
		}
	}
	return nil, nil, evaluations, ctx.Err()
}
