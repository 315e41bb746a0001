package statics

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// normal is the curvature of half the stack's power near a maximum. If trace i holds the signal with strength q[i],
// small time errors e cost Σ q[i] q[j] (e[i]-e[j])² / 2 over the pairs of each CMP.
type normal struct {
	*geometry
	strength []float64 // q, for each trace
	total    []float64 // Σ q, for each CMP
	diagonal []float64 // for each station
}

func (g *geometry) newNormal(strength []float64) *normal {
	n := &normal{g, strength, make([]float64, g.cmps.count), make([]float64, len(g.places))}
	for i, c := range g.cmps.of {
		n.total[c] += strength[i]
	}
	for i, c := range g.cmps.of {
		for _, k := range g.ends[i] {
			n.diagonal[k] += strength[i] * (n.total[c] - strength[i])
		}
	}
	return n
}

// evenNormal is the curvature that the geometry alone gives.
func (g *geometry) evenNormal() *normal { return g.newNormal(filled(len(g.ends), 1)) }

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

func (n *normal) meanDiagonal() float64 { return vec.Mean(n.diagonal) }

// addGradient adds to each station the gradient from its traces' time errors against the mean of their CMPs.
func (n *normal) addGradient(stations, errors []float64) {
	first := 0
	for c, fold := range n.fold {
		var sum float64
		for i := first; i < first+fold; i++ {
			sum += n.strength[i] * errors[i]
		}
		for i := first; i < first+fold; i++ {
			force := n.strength[i] * (n.total[c]*errors[i] - sum)
			stations[n.ends[i][0]] += force
			stations[n.ends[i][1]] += force
		}
		first += fold
	}
}

// solve returns x for which (curvature + diag(damping)) x = b, by conjugate gradients with Jacobi's preconditioner.
// The damping bounds the condition number, so the iterations do not grow with the length of the line.
func (n *normal) solve(ctx context.Context, damping, b []float64) []float64 {
	const mostIterations, tolerance = 400, 1e-10
	size := len(b)
	x, z, direction, product := make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)
	residual, errors := slices.Clone(b), make([]float64, len(n.ends))
	scale := floats.AddTo(make([]float64, size), n.diagonal, damping)
	var first, last float64
	for iteration := 0; iteration < mostIterations && ctx.Err() == nil; iteration++ {
		norm := floats.Dot(residual, floats.DivTo(z, residual, scale))
		if iteration == 0 {
			first, last = norm, norm
		}
		if norm <= tolerance*first {
			break
		}
		floats.AddScaledTo(direction, z, norm/last, direction)
		for i, ends := range n.ends {
			errors[i] = direction[ends[0]] + direction[ends[1]]
		}
		n.addGradient(floats.MulTo(product, damping, direction), errors)
		step := norm / floats.Dot(direction, product)
		floats.AddScaled(x, step, direction)
		floats.AddScaled(residual, -step, product)
		last = norm
	}
	return x
}

// removeDrift takes out the long wavelengths that the stack hardly feels. Left alone they wander, and pin stations
// against their bounds. The filter is (λ/(curvature+λ))², which passes only the eigenvalues below about λ.
func (n *normal) removeDrift(ctx context.Context, delays []float64) {
	damping, drift := filled(len(delays), 0.01*n.meanDiagonal()), slices.Clone(delays)
	for range 2 {
		floats.Mul(drift, damping)
		drift = n.solve(ctx, damping, drift)
	}
	floats.Sub(delays, drift)
}
