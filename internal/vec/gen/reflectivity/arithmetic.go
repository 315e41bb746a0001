package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const vectorBytes = 32

// number is eight complex numbers, in registers or in memory.
type number struct{ re, im Op }

// at is the i-th number in memory.
func at(base Register, i int) number {
	return number{Mem{Base: base, Disp: 2 * i * vectorBytes}, Mem{Base: base, Disp: (2*i + 1) * vectorBytes}}
}

func fresh() number { return number{YMM(), YMM()} }

func move(from, to number) number {
	VMOVUPS(from.re, to.re)
	VMOVUPS(from.im, to.im)
	return to
}

func load(from number) number { return move(from, fresh()) }

// apply returns b op a, in the assembler's order of operands.
func apply(op func(...Op), a, b Op) Op {
	out := YMM()
	op(a, b, out)
	return out
}

// times returns a·b. Here and below, only a may be in memory.
func times(a, b number) number {
	out := number{apply(VMULPS, a.re, b.re), apply(VMULPS, a.re, b.im)}
	VFNMADD231PS(a.im, b.im, out.re)
	VFMADD231PS(a.im, b.re, out.im)
	return out
}

// accumulate adds a·b to sum or, with the fused instructions for plus and minus exchanged, takes it away.
func accumulate(plus, minus func(...Op), a, b, sum number) {
	plus(a.re, b.re, sum.re)
	plus(a.re, b.im, sum.im)
	minus(a.im, b.im, sum.re)
	plus(a.im, b.re, sum.im)
}

func addProduct(a, b, sum number)      { accumulate(VFMADD231PS, VFNMADD231PS, a, b, sum) }
func subtractProduct(a, b, sum number) { accumulate(VFNMADD231PS, VFMADD231PS, a, b, sum) }

func squared(z number) number {
	out := number{apply(VMULPS, z.re, z.re), apply(VMULPS, z.re, apply(VADDPS, z.im, z.im))}
	VFNMADD231PS(z.im, z.im, out.re)
	return out
}

// butterfly returns a + b and a - b or, if turned, a + ib and a - ib.
func butterfly(a, b number, turned bool) (sum, difference number) {
	if turned {
		sum.re, difference.re = apply(VSUBPS, b.im, a.re), apply(VADDPS, b.im, a.re)
		sum.im, difference.im = apply(VADDPS, b.re, a.im), apply(VSUBPS, b.re, a.im)
	} else {
		sum.re, difference.re = apply(VADDPS, b.re, a.re), apply(VSUBPS, b.re, a.re)
		sum.im, difference.im = apply(VADDPS, b.im, a.im), apply(VSUBPS, b.im, a.im)
	}
	return sum, difference
}

// unbutterfly returns twice what butterfly was given.
func unbutterfly(sum, difference number, turned bool) (a, b number) {
	if !turned {
		return butterfly(sum, difference, false)
	}
	a.re, b.im = apply(VADDPS, sum.re, difference.re), apply(VSUBPS, sum.re, difference.re)
	a.im, b.re = apply(VADDPS, difference.im, sum.im), apply(VSUBPS, difference.im, sum.im)
	return a, b
}

// norm returns |z|².
func norm(z number) Op {
	out := apply(VMULPS, z.re, z.re)
	VFMADD231PS(z.im, z.im, out)
	return out
}

func broadcast(from Mem) Op {
	v := YMM()
	VBROADCASTSS(from, v)
	return v
}

var constants = map[uint32]Mem{}

// constant returns a register with the value in every element.
func constant(value float64) Op {
	bits := math.Float32bits(float32(value))
	if _, known := constants[bits]; !known {
		constants[bits] = ConstData(fmt.Sprintf("float%08x", bits), U32(bits))
	}
	return broadcast(constants[bits])
}

// series returns, for each x, the sum of term(k)·x^k for k from 0 to last. The sums go in step, to hide their latency.
func series(xs []Op, last int, term func(k float64) float64) (sums []Op) {
	for range xs {
		sums = append(sums, constant(term(float64(last))))
	}
	for k := last - 1; k >= 0; k-- {
		c := constant(term(float64(k)))
		for i, x := range xs {
			VFMADD213PS(c, x, sums[i])
		}
	}
	return sums
}

// split returns the nearest integer to x, and what is left.
func split(x Op) (whole, rest Op) {
	whole = YMM()
	VROUNDPS(U8(8), x, whole)
	return whole, apply(VSUBPS, whole, x)
}

// exponent stands for 2^octaves·exp(2πi·cycles).
type exponent struct{ cycles, octaves Op }

// phasors evaluates exponents, by Taylor series for half the angle. None falls below 2^-40, since subnormal numbers
// are slow.
func phasors(exponents ...exponent) (out []number) {
	n := len(exponents)
	wholes, rests, turns, squares := make([]Op, n), make([]Op, n), make([]Op, n), make([]Op, n)
	for i, e := range exponents {
		wholes[i], rests[i] = split(apply(VMAXPS, constant(-40), e.octaves))
		VCVTPS2DQ(wholes[i], wholes[i])
		VPSLLD(U8(23), wholes[i], wholes[i])
	}
	sizes := series(rests, 7, func(k float64) float64 { return math.Pow(math.Ln2, k) / math.Gamma(k+1) })
	for i, e := range exponents {
		VPADDD(wholes[i], sizes[i], sizes[i])
		_, turns[i] = split(e.cycles)
		squares[i] = apply(VMULPS, turns[i], turns[i])
	}
	sines := series(squares, 6, func(k float64) float64 { return math.Pi * math.Pow(-math.Pi*math.Pi, k) / math.Gamma(2*k+2) })
	for i, sine := range sines {
		VMULPS(turns[i], sine, sine)
	}
	cosines := series(squares, 6, func(k float64) float64 { return math.Pow(-math.Pi*math.Pi, k) / math.Gamma(2*k+1) })
	for i, sine := range sines {
		twice := apply(VMULPS, apply(VADDPS, sine, sine), sizes[i])
		VFNMADD231PS(twice, sine, sizes[i])
		out = append(out, number{sizes[i], apply(VMULPS, twice, cosines[i])})
	}
	return out
}

// root returns the square root of z whose real part is not negative and whose imaginary part is not positive, and |z|.
func root(z number) (q number, size Op) {
	size, sign := norm(z), constant(math.Copysign(0, -1))
	VSQRTPS(size, size)
	larger := apply(VMULPS, constant(0.5), apply(VADDPS, size, apply(VANDNPS, z.re, sign)))
	VSQRTPS(larger, larger)
	smaller := apply(VDIVPS, apply(VADDPS, larger, larger), apply(VANDNPS, z.im, sign))
	q = fresh()
	VBLENDVPS(z.re, smaller, larger, q.re)
	VBLENDVPS(z.re, larger, smaller, q.im)
	VORPS(sign, q.im, q.im)
	return q, size
}
