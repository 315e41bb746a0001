package vec

import "math"

// expLimit bounds the argument of Exp.
const expLimit = 80

var portable = &kernels{
	name:     "portable",
	panels:   panelsPortable,
	tile:     tilePortable,
	tileCols: portableTileCols,
	exp: func(dst, x []float32) {
		for i, v := range x {
			dst[i] = float32(math.Exp(float64(min(max(v, -expLimit), expLimit))))
		}
	},
	mul: func(dst, a, b []float32) {
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	},
	mulAdd: func(dst, a, b []float32) {
		for i := range dst {
			dst[i] += a[i] * b[i]
		}
	},
	combine: func(dst, a, b []float32, alpha, beta float32) {
		for i := range dst {
			dst[i] = alpha*a[i] + beta*b[i]
		}
	},
	contrast: func(dst, a, b []float32) {
		for i := range dst {
			dst[i] = (b[i] - a[i]) / (b[i] + a[i])
		}
	},
	mulOneMinusSquare: func(dst, a, r []float32) {
		for i := range dst {
			dst[i] = a[i] * (1 - r[i]*r[i])
		}
	},
	kickRotate: func(to, q, p, gradient []float32, length, cos, sin float32) {
		for i := range q {
			kicked := p[i] + length*(q[i]-gradient[i])
			to[i], p[i] = cos*q[i]+sin*kicked, cos*kicked-sin*q[i]
		}
	},
	laneDot: func(a, b []float32) (sums [Lanes]float64) {
		for i := range a {
			sums[i%Lanes] += float64(a[i]) * float64(b[i])
		}
		return sums
	},
	extent: func(values, ends []float32) {
		for i, value := range values {
			ends[i%Lanes], ends[Lanes+i%Lanes] = min(ends[i%Lanes], value), max(ends[Lanes+i%Lanes], value)
		}
	},
	copyLanes: func(dst, src []float32, laneBits uint32) {
		for i := range dst {
			if laneBits>>(i%Lanes)&1 != 0 {
				dst[i] = src[i]
			}
		}
	},
	mix: func(x, y, z, a, b, c, w []float32) {
		for i := range x {
			x[i], y[i], z[i] = w[0]*a[i]+w[1]*b[i]+w[2]*c[i], w[3]*a[i]+w[4]*b[i]+w[5]*c[i], w[6]*a[i]+w[7]*b[i]+w[8]*c[i]
		}
	},
	contrasts: func(rp, rs, rr, bracket, logK, zp, zs, rho []float32) {
		contrast := func(values []float32, i int) float32 {
			x := values[i+Lanes] - values[i]
			return x * ((x*x+420)*x*x + 15120) / ((30*x*x+3360)*x*x + 30240)
		}
		for i := range rp {
			rp[i], rs[i], rr[i] = contrast(zp, i), contrast(zs, i), contrast(rho, i)
			bracket[i], logK[i] = 4*rr[i]-8*rs[i], zs[i]-zp[i]+zs[i+Lanes]-zp[i+Lanes]
		}
	},
	// bySteps turns gradients by the terms into those by the steps, with dR/dstep = (1 - R²) / 2, and k into that by ln k.
	bySteps: func(byP, byS, byR, k, rp, rs, rr, shear []float32) {
		for i := range byP {
			scaled := byS[i] * k[i]
			k[i], byP[i] = byS[i]*shear[i], byP[i]*(1-rp[i]*rp[i])/2
			byS[i], byR[i] = -8*scaled*(1-rs[i]*rs[i])/2, (byR[i]+4*scaled)*(1-rr[i]*rr[i])/2
		}
	},
	byCells: func(zp, zs, rho, byP, byS, byR, byLogK []float32) {
		for i := range zp {
			both := byLogK[i] + byLogK[i+Lanes]
			zp[i], zs[i], rho[i] = zp[i]+byP[i]-byP[i+Lanes]-both, zs[i]+byS[i]-byS[i+Lanes]+both, rho[i]+byR[i]-byR[i+Lanes]
		}
	},
}

func panelsPortable(dst, src []float32, program []uint32, weights []float32) {
	for len(program) > 0 {
		outputs, inputs, w := int(program[0]), int(program[1]), weights[program[2]:]
		in, out := program[panelHeader:][:inputs], program[panelHeader+inputs:][:outputs]
		program = program[panelHeader+inputs+outputs:]

		var sums [PanelRows][Lanes]float32
		for i := range out {
			sums[i] = weightedRowSum(src, in, w, i, paddedRows(outputs))
		}
		for i, offset := range out {
			copy(dst[offset/floatBytes:][:Lanes], sums[i][:])
		}
	}
}

// weightedRowSum sums the rows of src at the byte offsets in, weighted by
// w[first], w[first+stride], ... Named sums stay in registers; an array would not.
func weightedRowSum(src []float32, in []uint32, w []float32, first, stride int) [Lanes]float32 {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	for k, offset := range in {
		x, weight := (*[Lanes]float32)(src[offset/floatBytes:]), w[first+k*stride]
		s0 += weight * x[0]
		s1 += weight * x[1]
		s2 += weight * x[2]
		s3 += weight * x[3]
		s4 += weight * x[4]
		s5 += weight * x[5]
		s6 += weight * x[6]
		s7 += weight * x[7]
	}
	return [Lanes]float32{s0, s1, s2, s3, s4, s5, s6, s7}
}

const portableTileCols = 4

func tilePortable(c []float64, cStride int, a []float64, aStride int, b []float64, depth int, alpha float64) {
	for i := range tileRows {
		var s0, s1, s2, s3 float64
		for k, v := range a[i*aStride:][:depth] {
			x := (*[portableTileCols]float64)(b[k*portableTileCols:])
			s0 += v * x[0]
			s1 += v * x[1]
			s2 += v * x[2]
			s3 += v * x[3]
		}
		for j, sum := range [...]float64{s0, s1, s2, s3} {
			c[i*cStride+j] += alpha * sum
		}
	}
}
