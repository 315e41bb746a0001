package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// step is one pass through the body of an element-by-element loop.
type step struct {
	isa
	slices map[string]Register
	index  Register // of the first element
}

// at addresses this step's elements of a slice parameter.
func (p step) at(slice string) Mem { return Mem{Base: p.slices[slice], Index: p.index, Scale: 4} }

func (p step) load(slice string) VecVirtual {
	v := p.vector()
	VMOVUPS(p.at(slice), v)
	return v
}

// fit narrows a register that was filled before the loop to this step's width.
func (p step) fit(v VecVirtual) Register {
	if p.isa == avx2 {
		return v.AsY()
	}
	return v
}

// each emits body over all elements of the named slices and ends the kernel.
// AVX-512 takes two rows a step, and an odd last row at half its width.
func (s isa) each(names []string, body func(step)) {
	p := step{s, map[string]Register{}, GP64()}
	for _, name := range names {
		p.slices[name] = base(name)
	}
	length, whole := Load(Param(names[0]).Len(), GP64()), GP64()
	MOVQ(length, whole)
	ANDQ(I8(-s.bytes/4), whole)
	XORQ(p.index, p.index)
	JMP(LabelRef("test"))
	Label("loop")
	body(p)
	ADDQ(U8(s.bytes/4), p.index)
	Label("test")
	CMPQ(p.index, whole)
	JLT(LabelRef("loop"))
	if s == avx512 {
		CMPQ(p.index, length)
		JEQ(LabelRef("done"))
		p.isa = avx2
		body(p)
		Label("done")
	}
	end()
}

// exp uses e^x = 2^n e^r, with n the integer nearest to x/ln 2 and |r| <= ln(2)/2.
// The Taylor series of e^r is cut after r^7/7!, which leaves a tenth of an ulp.
func (s isa) exp() {
	const (
		limit   = 80
		degree  = 7
		ln2High = float32(math.Ln2)
		// Adding 1.5 2^23 rounds to an integer and leaves it in the low bits;
		// the 127 makes it a biased exponent.
		rounder = 0x1.8p23 + 127
	)
	s.begin("exp", "(dst, x []float32)")
	upper, lower := s.constant("expUpper", limit), s.constant("expLower", -limit)
	log2e, round := s.constant("log2e", math.Log2E), s.constant("rounder", rounder)
	high, low := s.constant("ln2High", ln2High), s.constant("ln2Low", float32(math.Ln2-float64(ln2High)))
	inverseFactorial := []VecVirtual{s.constant("one", 1)}
	inverseFactorial = append(inverseFactorial, inverseFactorial[0])
	for k, factorial := 2, float32(2); k <= degree; k++ {
		inverseFactorial = append(inverseFactorial, s.constant(fmt.Sprint("inverseFactorial", k), 1/factorial))
		factorial *= float32(k + 1)
	}
	s.each([]string{"dst", "x"}, func(p step) {
		r, scale, sum := p.vector(), p.vector(), p.vector()
		Comment("Clamp. In this order of operands NaN passes through.")
		VMINPS(p.at("x"), p.fit(upper), r)
		VMAXPS(r, p.fit(lower), r)
		Comment("r = x - n ln 2, scale = 2^n")
		VMOVAPS(p.fit(round), scale)
		VFMADD231PS(p.fit(log2e), r, scale)
		n := p.vector()
		VSUBPS(p.fit(round), scale, n)
		VFNMADD231PS(p.fit(high), n, r)
		VFNMADD231PS(p.fit(low), n, r)
		VPSLLD(U8(23), scale, scale)
		Comment("Horner's rule")
		VMOVAPS(p.fit(inverseFactorial[degree]), sum)
		for k := degree - 1; k >= 0; k-- {
			VFMADD213PS(p.fit(inverseFactorial[k]), r, sum)
		}
		VMULPS(scale, sum, sum)
		VMOVUPS(sum, p.at("dst"))
	})
}

// arithmetic emits the kernels of the form dst = f(a, b).
func (s isa) arithmetic() {
	const signature = "(dst, a, b []float32)"
	// binary loads a, lets f work on it in place and stores it.
	binary := func(f func(p step, a VecVirtual)) {
		s.each([]string{"dst", "a", "b"}, func(p step) {
			a := p.load("a")
			f(p, a)
			VMOVUPS(a, p.at("dst"))
		})
	}

	s.begin("mul", signature)
	binary(func(p step, a VecVirtual) { VMULPS(p.at("b"), a, a) })

	s.begin("mulAdd", signature)
	binary(func(p step, a VecVirtual) { VFMADD213PS(p.at("dst"), p.load("b"), a) })

	s.begin("combine", "(dst, a, b []float32, alpha, beta float32)")
	alpha, beta := s.splat(address(Param("alpha"))), s.splat(address(Param("beta")))
	binary(func(p step, a VecVirtual) {
		VMULPS(p.fit(alpha), a, a)
		VFMADD231PS(p.at("b"), p.fit(beta), a)
	})

	s.begin("contrast", signature)
	binary(func(p step, a VecVirtual) {
		b, sum := p.load("b"), p.vector()
		VADDPS(a, b, sum)
		VSUBPS(a, b, a)
		VDIVPS(sum, a, a)
	})

	s.begin("mulOneMinusSquare", signature)
	one := s.constant("one", 1)
	binary(func(p step, a VecVirtual) {
		b := p.load("b")
		VFNMADD213PS(p.fit(one), b, b)
		VMULPS(b, a, a)
	})
}

func (s isa) kickRotate() {
	s.begin("kickRotate", "(to, q, p, gradient []float32, length, cos, sin float32)")
	length, cos, sin := s.splat(address(Param("length"))), s.splat(address(Param("cos"))), s.splat(address(Param("sin")))
	s.each([]string{"to", "q", "p", "gradient"}, func(e step) {
		q, p, newQ := e.load("q"), e.load("p"), e.vector()
		VFMADD231PS(e.fit(length), e.with(VSUBPS, q, e.at("gradient")), p)
		VMULPS(e.fit(cos), q, newQ)
		VFMADD231PS(e.fit(sin), p, newQ)
		VMULPS(e.fit(cos), p, p)
		VFNMADD231PS(e.fit(sin), q, p)
		VMOVUPS(newQ, e.at("to"))
		VMOVUPS(p, e.at("p"))
	})
}

// copyLanes selects bitwise, dst ^= (dst ^ src) & mask, which both widths can do alike.
func (s isa) copyLanes() {
	s.begin("copyLanes", "(dst, src []float32, laneBits uint32)")
	shifts := make([]uint32, 2*lanes)
	for i := range shifts {
		shifts[i] = uint32(31 - i%lanes)
	}
	Comment("Move each lane's bit to its sign, and spread it.")
	mask := s.splat(address(Param("laneBits")))
	VPSLLVD(table("laneToSign", shifts...), mask, mask)
	VPSRAD(U8(31), mask, mask)
	s.each([]string{"dst", "src"}, func(p step) {
		dst, change := p.load("dst"), p.vector()
		VXORPS(p.at("src"), dst, change)
		VANDPS(p.fit(mask), change, change)
		VXORPS(change, dst, dst)
		VMOVUPS(dst, p.at("dst"))
	})
}

// The kernels below do many operations in one pass over their arrays, which do not fit in the first cache together.

// wide returns memory with x in every element, for kernels that have too few registers for their constants.
func wide(name string, x float32) Mem {
	return table("wide"+name, slices.Repeat([]uint32{math.Float32bits(x)}, 2*lanes)...)
}

// next addresses the row after this step's.
func (p step) next(slice string) Mem { return p.at(slice).Offset(rowBytes) }

// with returns a new register that holds a op b.
func (p step) with(op func(...Op), a VecVirtual, b Op) VecVirtual {
	v := p.vector()
	op(b, a, v)
	return v
}

func (s isa) fused(name, arrays string, body func(step)) {
	s.begin(name, "("+arrays+" []float32)")
	s.each(strings.Split(arrays, ", "), body)
}

// contrast returns tanh(step / 2) by its Padé approximant of degrees 5 and 4.
func (p step) contrast(slice string) VecVirtual {
	x := p.vector()
	VMOVUPS(p.next(slice), x)
	VSUBPS(p.at(slice), x, x)
	square := p.with(VMULPS, x, x)
	above, below := p.with(VADDPS, square, wide("420", 420)), p.with(VMULPS, square, wide("30", 30))
	VADDPS(wide("3360", 3360), below, below)
	VFMADD213PS(wide("15120", 15120), square, above)
	VFMADD213PS(wide("30240", 30240), square, below)
	VMULPS(x, above, above)
	return p.with(VDIVPS, above, below)
}

func (s isa) elastic() {
	s.fused("contrasts", "rp, rs, rr, bracket, logK, zp, zs, rho", func(p step) {
		VMOVUPS(p.contrast("zp"), p.at("rp"))
		rs, rr := p.contrast("zs"), p.contrast("rho")
		VMOVUPS(rs, p.at("rs"))
		VMOVUPS(rr, p.at("rr"))
		VMULPS(wide("4", 4), rr, rr)
		VFNMADD231PS(wide("8", 8), rs, rr)
		VMOVUPS(rr, p.at("bracket"))
		logK := p.with(VSUBPS, p.load("zs"), p.at("zp"))
		VADDPS(p.next("zs"), logK, logK)
		VSUBPS(p.next("zp"), logK, logK)
		VMOVUPS(logK, p.at("logK"))
	})
	s.fused("bySteps", "byP, byS, byR, k, rp, rs, rr, shear", func(p step) {
		store := func(slope VecVirtual, contrast, to string) {
			r := p.load(contrast)
			VFNMADD213PS(wide("1", 1), r, r)
			VMULPS(wide("Half", 0.5), r, r)
			VMOVUPS(p.with(VMULPS, slope, r), p.at(to))
		}
		byShear, byR := p.load("byS"), p.load("byR")
		scaled := p.with(VMULPS, byShear, p.at("k"))
		VMOVUPS(p.with(VMULPS, byShear, p.at("shear")), p.at("k"))
		VFMADD231PS(wide("4", 4), scaled, byR)
		store(p.load("byP"), "rp", "byP")
		store(p.with(VMULPS, scaled, wide("Minus8", -8)), "rs", "byS")
		store(byR, "rr", "byR")
	})
	s.fused("byCells", "zp, zs, rho, byP, byS, byR, byLogK", func(p step) {
		both := p.with(VADDPS, p.load("byLogK"), p.next("byLogK"))
		for i, names := range [][2]string{{"zp", "byP"}, {"zs", "byS"}, {"rho", "byR"}} {
			sum := p.with(VSUBPS, p.load(names[1]), p.next(names[1]))
			if i < 2 {
				sum = p.with([]func(...Op){VSUBPS, VADDPS}[i], sum, both)
			}
			VMOVUPS(p.with(VADDPS, sum, p.at(names[0])), p.at(names[0]))
		}
	})
}

func (s isa) mix() {
	s.begin("mix", "(x, y, z, a, b, c, weights []float32)")
	var weights [9]VecVirtual
	for i, first := 0, base("weights"); i < len(weights); i++ {
		weights[i] = s.splat(Mem{Base: first, Disp: 4 * i})
	}
	s.each([]string{"x", "y", "z", "a", "b", "c"}, func(p step) {
		a, b, c := p.load("a"), p.load("b"), p.load("c")
		for i, to := range []string{"x", "y", "z"} {
			sum := p.with(VMULPS, a, p.fit(weights[3*i]))
			VFMADD231PS(p.fit(weights[3*i+1]), b, sum)
			VFMADD231PS(p.fit(weights[3*i+2]), c, sum)
			VMOVUPS(sum, p.at(to))
		}
	})
}

// extent takes a row at a time at either width.
func (s isa) extent() {
	s.begin("extent", "(values, ends []float32)")
	ends, least, greatest := base("ends"), YMM(), YMM()
	VMOVUPS(Mem{Base: ends}, least)
	VMOVUPS(Mem{Base: ends, Disp: rowBytes}, greatest)
	avx2.each([]string{"values"}, func(p step) {
		VMINPS(p.at("values"), least, least)
		VMAXPS(p.at("values"), greatest, greatest)
		VMOVUPS(least, Mem{Base: ends})
		VMOVUPS(greatest, Mem{Base: ends, Disp: rowBytes})
	})
}
