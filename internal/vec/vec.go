// Package vec holds the vector kernels of the samplers' hot loops.
//
// Eight Markov chains run side by side. A row is Lanes consecutive float32,
// one for each chain, and no kernel ever mixes lanes.
//
// Each kernel exists in portable Go and, on amd64, in AVX2 and AVX-512
// assembly written by the program in the gen folder (make generate). The
// widest set that the processor supports is chosen at start-up. The two
// assembly sets do the same operations in the same order, so they agree bit
// for bit; portable Go agrees with them to rounding.
//
// The element-by-element functions take slices of one length, a multiple of
// Lanes, and dst may be one of the inputs. Shapes that do not fit are a
// mistake in the calling code, and panic before any memory is touched.
package vec

import "fmt"

// Lanes is the number of float32 in a row: one for each chain.
const Lanes = 8

// kernels is one implementation of every inner loop. None checks its bounds.
type kernels struct {
	name              string
	panels            func(dst, src []float32, program []uint32, weights []float32)
	exp               func(dst, x []float32)
	mul               func(dst, a, b []float32)
	mulAdd            func(dst, a, b []float32)
	combine           func(dst, a, b []float32, alpha, beta float32)
	contrast          func(dst, a, b []float32)
	mulOneMinusSquare func(dst, a, r []float32)
	kickRotate        func(to, q, p, gradient []float32, length, cos, sin float32)
	mix               func(x, y, z, a, b, c, weights []float32)
	contrasts         func(rp, rs, rr, bracket, logK, zp, zs, rho []float32)
	bySteps           func(byP, byS, byR, k, rp, rs, rr, shear []float32)
	byCells           func(zp, zs, rho, byP, byS, byR, byLogK []float32)
	extent            func(values, ends []float32) // widens a row of least values and one of greatest
	laneDot           func(a, b []float32) [Lanes]float64
	copyLanes         func(dst, src []float32, laneBits uint32)

	// tile adds alpha a b to tileRows x tileCols elements of c. The rows of b
	// are contiguous; strides count elements.
	tile     func(c []float64, cStride int, a []float64, aStride int, b []float64, depth int, alpha float64)
	tileCols int

	spin func(rounds int) // 12 multiply-adds of tileCols float32 in each round; nil in portable Go
}

// active is the fastest set of kernels that this processor can run.
var active = supported()[0]

// Spin keeps the processor at its float32 peak for a moment, so that a benchmark can time that, and returns the operations
// that it did: none in portable Go.
func Spin() (flops int) {
	const rounds = 100_000
	if active.spin == nil {
		return 0
	}
	active.spin(rounds)
	return rounds * 12 * 2 * active.tileCols
}

// Exp sets dst = exp(x) to about 1 ulp. It clamps x to ±80, so that results
// neither overflow nor become denormal. NaN stays NaN.
func Exp(dst, x []float32) {
	checkRows(dst, x, x)
	active.exp(dst, x)
}

// Mul sets dst = a b.
func Mul(dst, a, b []float32) {
	checkRows(dst, a, b)
	active.mul(dst, a, b)
}

// MulAdd sets dst += a b.
func MulAdd(dst, a, b []float32) {
	checkRows(dst, a, b)
	active.mulAdd(dst, a, b)
}

// Combine sets dst = alpha a + beta b.
func Combine(dst []float32, alpha float32, a []float32, beta float32, b []float32) {
	checkRows(dst, a, b)
	active.combine(dst, a, b, alpha, beta)
}

// Contrast sets dst = (b-a)/(b+a), the reflection coefficient from impedance a to b.
func Contrast(dst, a, b []float32) {
	checkRows(dst, a, b)
	active.contrast(dst, a, b)
}

// MulOneMinusSquare sets dst = a (1 - r²), the chain rule through a contrast r.
func MulOneMinusSquare(dst, a, r []float32) {
	checkRows(dst, a, r)
	active.mulOneMinusSquare(dst, a, r)
}

// KickRotate adds length (q - gradient) to p, and then sets to, p = cos q + sin p, cos p - sin q: the exact Hamiltonian flow
// of a unit Gaussian, after a kick by what that leaves of a gradient. to may be q.
func KickRotate(to, q, p, gradient []float32, length, cos, sin float32) {
	checkRows(to, q, p)
	checkRows(to, gradient, gradient)
	active.kickRotate(to, q, p, gradient, length, cos, sin)
}

// LaneDot returns, for each lane, the sum over rows of a b. Products and sums
// are taken in float64.
func LaneDot(a, b []float32) [Lanes]float64 {
	checkRows(a, b, b)
	return active.laneDot(a, b)
}

// Extent returns the least and the greatest of one or more values, none of which is NaN.
func Extent(values []float32) (least, greatest float32) {
	var ends [2 * Lanes]float32
	for i := range ends {
		ends[i] = values[0]
	}
	whole := len(values) / Lanes * Lanes
	active.extent(values[:whole], ends[:])
	least, greatest = values[0], values[0]
	for _, some := range [2][]float32{ends[:], values[whole:]} {
		for _, value := range some {
			if value < least {
				least = value
			}
			if value > greatest {
				greatest = value
			}
		}
	}
	return least, greatest
}

// CopyLanes copies the chosen lanes of every row of src to dst.
func CopyLanes(dst, src []float32, lanes [Lanes]bool) {
	checkRows(dst, src, src)
	var bits uint32
	for lane, chosen := range lanes {
		if chosen {
			bits |= 1 << lane
		}
	}
	active.copyLanes(dst, src, bits)
}

func checkRows(a, b, c []float32) {
	if len(a)%Lanes != 0 || len(b) != len(a) || len(c) != len(a) {
		panic(fmt.Sprintf("vec: lengths %d, %d and %d are not one multiple of %d", len(a), len(b), len(c), Lanes))
	}
}
