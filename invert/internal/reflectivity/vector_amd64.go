//go:build !purego

package reflectivity

import (
	"math"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// A block is eight frequencies. In the state it holds the real and the imaginary parts of the five minors; in the table
// of attenuation, those of the factors on 1/v² of P and of S, of the stiffening, and the frequency in Hz.
const blockFloats, tableFloats = 80, 64

// vectors is what the kernels work on.
type vectors struct {
	state, table []float32
	stacks       stacks
}

// vectorRays computes the response with the kernels, if the processor can run them.
func (m *Modeller) vectorRays() bool {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || m.Stride() == 0 {
		return false
	}
	if m.state == nil {
		m.prepare()
	}
	m.stacks.plan(m.layers, len(m.grid.Rays), len(m.state))
	size := 2 * m.Stride()
	for r, p := range m.grid.Rays {
		if dst := m.response[r*size:][:size]; m.delicate(p) || !m.vectorRay(dst, r, p) {
			m.portableRay(dst, p)
		}
	}
	return true
}

func (m *Modeller) prepare() {
	m.state = aligned(m.Stride() / 8 * blockFloats)
	if m.loss[pWave] == nil {
		return
	}
	m.table = aligned(m.Stride() / 8 * tableFloats)
	for f := range m.Stride() {
		block := m.table[f/8*tableFloats+f%8:]
		for i, z := range [...]complex128{m.loss[pWave][f], m.loss[sWave][f], m.stiffening(f), m.omega(f) / (2 * math.Pi)} {
			block[16*i], block[16*i+8] = float32(real(z)), float32(imag(z))
		}
	}
}

// grazing is the least cos² of a wave's angle for single precision. Attenuation keeps it above 1/Q.
const grazing = 1e-3

// delicate says whether single precision would lose too many digits of a ray. It does so within two degrees of
// grazing in a layer, where down- and upgoing waves become alike, and far beyond critical, where P and S do.
func (m *Modeller) delicate(p float64) bool {
	p2, last := p*p, len(m.layers)-1
	for l := 1; l <= last; l++ {
		s := &m.layers[l].slowness2
		if p2 > 3*s[sWave] {
			return true
		}
		for wave := range 2 {
			if math.Abs(s[wave]-p2) >= grazing*s[wave] || l == last && m.table == nil {
				continue
			}
			if q := [...]float64{m.physics.Qp, m.physics.Qs}[wave]; q <= 0 || q > 1/grazing {
				return true
			}
		}
	}
	return false
}

// vectorRay computes one ray, and says whether it stayed in range.
func (m *Modeller) vectorRay(dst []float32, ray int, p float64) bool {
	top, held := m.stacks.shallowest(ray)
	below := [2]float64{1, 1}
	if held != nil {
		copy(m.state, held)
		below = m.layers[top].slownesses(p)
	} else {
		top = len(m.layers) - 1
		m.start(p)
	}
	for l := top - 1; l > 0; l-- {
		if m.table != nil {
			m.riseLossy(l, p)
			m.crossLossy(l, p)
		} else {
			below = m.elasticLayer(l, p, below)
		}
		if (len(m.layers)-l)%12 == 0 {
			rescale(m.state)
		}
		m.stacks.keep(l, ray, m.state)
	}
	return m.surface(dst, p, below)
}

// slownesses returns the sizes of the vertical slownesses. At an elastic layer's top, A' and B' are held over them.
func (l *layer) slownesses(p float64) [2]float64 {
	return [2]float64{math.Sqrt(math.Abs(l.slowness2[pWave] - p*p)), math.Sqrt(math.Abs(l.slowness2[sWave] - p*p))}
}

// elasticLayer crosses the base of layer l, by the matrix of minors.rise, and then the layer. It takes the slownesses
// of the layer below and returns its own. The matrix changes from one scale to the other, and leaves [A',B] as it is.
func (m *Modeller) elasticLayer(l int, p float64, below [2]float64) [2]float64 {
	in, stride := &m.layers[l], m.Stride()
	q := in.slownesses(p)
	a, b := in.ratio+in.shear*p*p, in.shear*p
	c, e := p*(1-a), 1-b*p
	over := 1 / (below[pWave] * q[sWave] * in.ratio)
	k, both := over*q[pWave]*q[sWave], below[pWave]*below[sWave]
	var values [36]float32 // the last 16 are the kernel's own
	values[0], values[1], values[2] = float32(k*a*a), float32(k*b*b*both), float32(-2*k*a*b)
	values[3], values[4], values[5] = float32(over*c*c), float32(over*e*e*both), float32(-2*over*c*e)
	values[9] = float32(over * in.ratio * q[pWave] * below[sWave])
	k *= 4 // as the kernel's sums and differences do to the other four
	values[6], values[7], values[8] = float32(-k*a*c), float32(-k*b*e*both), float32(k*(a*e+b*c))
	fadingP, fadingS := p*p > in.slowness2[pWave], p*p > in.slowness2[sWave]
	for first := 0; first < stride; first += panel {
		m.describe((*delay)(values[10:]), q[pWave]*in.thickness, fadingP, first)
		m.describe((*delay)(values[15:]), q[sWave]*in.thickness, fadingS, first)
		switch state, blocks := &m.state[first/8*blockFloats], min(panel, stride-first)/8; {
		case fadingS:
			layerFadingAVX2(state, blocks, &values[0])
		case fadingP:
			layerFadingPAVX2(state, blocks, &values[0])
		default:
			layerAVX2(state, blocks, &values[0])
		}
	}
	return q
}

// surface crosses the sea floor and the water, and says whether the response is in range.
func (m *Modeller) surface(dst []float32, p float64, below [2]float64) bool {
	water, values := &m.layers[0], [10]float32{1}
	if m.table != nil {
		m.riseLossy(0, p)
	} else {
		a, b, k := water.ratio+water.shear*p*p, water.shear*p, 1/(water.ratio*below[pWave])
		values[0], values[1], values[2] = float32(k*a*a), float32(k*b*b*below[pWave]*below[sWave]), float32(-2*k*a*b)
	}
	q := vertical(complex(water.slowness2[pWave]-p*p, 0))
	values[3], values[4] = float32(real(q)), float32(imag(q))
	var mirror float32
	if m.physics.FreeSurface {
		if mirror = 1; math.Abs(water.slowness2[pWave]-p*p) < grazing*water.slowness2[pWave] {
			return false // the surface and the sea floor all but cancel
		}
	}
	for first, stride := 0, m.Stride(); first < stride; first += panel {
		m.describe((*delay)(values[5:]), 2*(real(q)-imag(q))*water.thickness, imag(q) < 0, first)
		if surfaceAVX2(&m.state[first/8*blockFloats], min(panel, stride-first)/8, &values[0], mirror, &dst[first], &dst[stride+first]) != 0 {
			return false
		}
	}
	return true
}

func (m *Modeller) start(p float64) {
	s, blocks := m.layers[len(m.layers)-1].slowness2, m.Stride()/8
	if m.table != nil {
		values := [...]float32{float32(s[pWave]), float32(p * p), float32(s[sWave]), float32(p * p)}
		startLossyAVX2(&m.state[0], blocks, &values[0], &m.table[0])
		return
	}
	qp, qs := complex64(vertical(complex(s[pWave]-p*p, 0))), complex64(vertical(complex(s[sWave]-p*p, 0)))
	values := [...]float32{real(qp), imag(qp), real(qs), imag(qs)}
	startAVX2(&m.state[0], blocks, &values[0])
}

// riseLossy crosses the base of layer l under attenuation.
func (m *Modeller) riseLossy(l int, p float64) {
	ratio, k, b := m.layers[l].ratio, 1/m.layers[l].ratio, m.layers[l].shear*p
	// Each of a, b, c and e is linear in the stiffening, so their products are quadratic.
	type linear struct{ fixed, slope float64 }
	la, lb, lc, le := linear{ratio, b * p}, linear{0, b}, linear{p * (1 - ratio), -b * p * p}, linear{1, -b * p}
	var values [27]float32
	set := func(i int, weight float64, x, y linear) {
		weight *= k
		values[i], values[9+i], values[18+i] = float32(weight*x.slope*y.slope), float32(weight*(x.slope*y.fixed+x.fixed*y.slope)), float32(weight*x.fixed*y.fixed)
	}
	set(0, 1, la, la)
	set(1, 1, lb, lb)
	set(2, -2, la, lb)
	set(3, 1, lc, lc)
	set(4, 1, le, le)
	set(5, -2, lc, le)
	set(6, -1, la, lc)
	set(7, -1, lb, le)
	set(8, 2, lb, lc)
	values[18+8]++ // ae + bc is the determinant plus 2bc
	riseLossyAVX2(&m.state[0], m.Stride()/8, &values[0], &m.table[0])
}

// crossLossy goes from the base of an attenuating layer to its top.
func (m *Modeller) crossLossy(l int, p float64) {
	in, blocks := &m.layers[l], m.Stride()/8
	values := [...]float32{float32(in.slowness2[pWave]), float32(p * p), float32(in.thickness), float32(-m.grid.DampingPerS / (2 * math.Pi))}
	crossPLossyAVX2(&m.state[0], blocks, &values[0], &m.table[0])
	values[0] = float32(in.slowness2[sWave])
	crossSLossyAVX2(&m.state[0], blocks, &values[0], &m.table[0])
}

// delay is the phase of exp(-iωqh) in cycles at a panel's first frequency, from one frequency to the next and from one
// block to the next; then the log₂ of its size at the first, and from one to the next.
type delay [5]float32

// describe takes whole cycles out of the phases while they are still in double precision. seconds is |q|h.
func (m *Modeller) describe(d *delay, seconds float64, fading bool, first int) {
	const octaves = 2 * math.Pi / math.Ln2
	step, damping := -seconds*m.grid.StepHz, seconds*m.grid.DampingPerS*(0.5/math.Pi)
	start := float64(first)*step - seconds*m.grid.FirstHz
	if fading {
		d[0], d[1], d[2], d[3], d[4] = fraction(damping), 0, 0, float32(octaves*start), float32(octaves*step)
	} else {
		d[0], d[1], d[2], d[3], d[4] = fraction(start), fraction(step), fraction(8*step), float32(-octaves*damping), 0
	}
}

// fraction returns what is left after the nearest whole number, which adding 1.5·2⁵² rounds to.
func fraction(cycles float64) float32 { return float32(cycles - (cycles + 0x1.8p52 - 0x1.8p52)) }

// rescale brings each frequency's minors back near 1, by a power of two, which rounds nothing.
func rescale(state []float32) {
	const exponent = 0xff << 23
	for block := range slices.Chunk(state, blockFloats) {
		for lane := range 8 {
			var largest uint32
			for i := lane; i < blockFloats; i += 8 {
				largest = max(largest, math.Float32bits(block[i])&exponent)
			}
			scale := math.Float32frombits(254<<23 - largest)
			for i := lane; i < blockFloats; i += 8 {
				block[i] *= scale
			}
		}
	}
}

// aligned returns floats whose vectors do not straddle cache lines: the allocator aligns a power of two to its size.
func aligned(count int) []float32 { return make([]float32, count, dsp.PowerOfTwo(count)) }
