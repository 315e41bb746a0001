package vec

import "fmt"

// The arrays here are three planes of rows, one after another.

func planes(values []float32, rows int) (first, second, third []float32) {
	n := rows * Lanes
	if len(values) != 3*n || n == 0 {
		panic(fmt.Sprintf("vec: %d values are not three planes of %d rows", len(values), rows))
	}
	return values[:n], values[n : 2*n], values[2*n:]
}

// Mix sets plane i of dst to the sum over j of weights[3i+j] times plane j of src, which dst may be.
func Mix(dst, src []float32, weights *[9]float32) {
	x, y, z := planes(dst, len(dst)/Lanes/3)
	a, b, c := planes(src, len(dst)/Lanes/3)
	active.mix(x, y, z, a, b, c, weights[:])
}

// Elastic holds the three terms of Fatti's reflectivity, and what their derivatives need. The zero value is ready.
type Elastic struct {
	Terms []float32 // Rp, k (4 Rρ - 8 Rs) and Rρ, for the interface above each row; the first row of each is zero
	rs, k []float32
}

// Set takes the planes ln Zp, ln Zs and ln ρ. Each R is tanh(step / 2), to 1e-7 for a step of up to 1.5, and k is the
// product of Zs/Zp on the interface's two sides.
func (e *Elastic) Set(m []float32) {
	rows := len(m) / Lanes / 3
	if len(e.Terms) != len(m) {
		e.Terms, e.rs, e.k = make([]float32, len(m)), make([]float32, rows*Lanes), make([]float32, rows*Lanes)
	}
	zp, zs, rho := planes(m, rows)
	rp, shear, rr := planes(e.Terms, rows)
	clear(e.k[:Lanes]) // AddGradient works in this row, and a NaN left there would outlast every later Set
	active.contrasts(rp[Lanes:], e.rs[Lanes:], rr[Lanes:], shear[Lanes:], e.k[Lanes:], zp, zs, rho)
	Exp(e.k[Lanes:], e.k[Lanes:])
	Mul(shear, shear, e.k)
}

// AddGradient adds to gradient that by m of a function whose gradient by the terms is slope, at the m of the last Set. The
// first row of each plane of slope must be zero. It spoils slope, and may be called once for each Set.
func (e *Elastic) AddGradient(gradient, slope []float32) {
	rows := len(e.k) / Lanes
	zp, zs, rho := planes(gradient, rows)
	byP, byS, byR := planes(slope, rows)
	rp, shear, rr := planes(e.Terms, rows)
	active.bySteps(byP, byS, byR, e.k, rp, e.rs, rr, shear)
	last := (rows - 1) * Lanes
	active.byCells(zp[:last], zs, rho, byP, byS, byR, e.k)
	for i := last; i < len(zp); i++ { // with no interface below
		zp[i], zs[i], rho[i] = zp[i]+byP[i]-e.k[i], zs[i]+byS[i]+e.k[i], rho[i]+byR[i]
	}
}
