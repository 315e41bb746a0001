package vsp

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// term is the data of one of the fitness's two correlations, scaled so that their squares sum to its weight.
type term struct {
	probe
	reversed     probe     // of the conjugates
	norms, sizes []float64 // by frequency: of the scaled data, and the factor that undoes the scaling
	norm         float64
}

// newTerm scales data so that their squares sum to a share, which the weights divide among the frequencies.
func newTerm(data plane, weights []float64, share float64) term {
	rows, count := data.rows(), len(weights)
	t := term{
		probe: newProbe(rows, count), reversed: newProbe(rows, count),
		norms: make([]float64, count), sizes: make([]float64, count), norm: math.Sqrt(share),
	}
	for m, weight := range weights {
		if norm := math.Sqrt(data.power(m)); norm > 0 {
			t.norms[m] = math.Sqrt(share * weight / dsp.Sum(weights))
			t.sizes[m] = norm / t.norms[m]
			for row := range rows {
				value := times(data.at(row, m), 1/t.sizes[m])
				t.set(row, m, value)
				t.reversed.set(row, m, cmplx.Conj(value))
			}
		}
	}
	return t
}

// probe is some data and i times them, whose real products with a field make up the complex one.
type probe struct{ data, turned plane }

func newProbe(rows, frequencies int) probe {
	return probe{newPlane(rows, frequencies), newPlane(rows, frequencies)}
}

func (p probe) set(row, m int, value complex128) {
	p.data.set(row, m, value)
	p.turned.set(row, m, 1i*value)
}

// times returns Σ d* s at each frequency of a bank.
func (p probe) times(bank int, s plane) (products [vec.Lanes]complex128) {
	re, im := vec.LaneDot(p.data[bank], s[bank]), vec.LaneDot(p.turned[bank], s[bank])
	for lane := range products {
		products[lane] = complex(re[lane], im[lane])
	}
	return products
}

// plainProducts returns Σ a b, with no conjugate, at each frequency of two banks.
func plainProducts(a, b []float32) (products [vec.Lanes]complex128) {
	reA, imA := halves(a)
	reB, imB := halves(b)
	both, imIm, reIm, imRe := vec.LaneDot(reA, reB), vec.LaneDot(imA, imB), vec.LaneDot(reA, imB), vec.LaneDot(imA, reB)
	for lane := range products {
		products[lane] = complex(both[lane]-imIm[lane], reIm[lane]+imRe[lane])
	}
	return products
}

// match is how a term's synthetics s stand to its data d, by frequency.
type match struct {
	products []complex128 // Σ d* s
	squares  []float64    // Σ s* s
	gains    []complex128 // that give s the scale and phase of d
}

func newMatch(frequencies int) match {
	return match{make([]complex128, frequencies), make([]float64, frequencies), make([]complex128, frequencies)}
}

func (m match) measure(t *term, synthetic plane) {
	for bank, rows := range synthetic {
		products, squares := t.times(bank, synthetic), vec.LaneDot(rows, rows)
		copy(m.products[bank*vec.Lanes:], products[:])
		copy(m.squares[bank*vec.Lanes:], squares[:])
	}
}

// plane is a complex field by level or by wavenumber, at several frequencies. Each bank holds vec.Lanes frequencies side by
// side: the rows of real parts, and then those of imaginary parts.
type plane [][]float32

func newPlane(rows, frequencies int) plane {
	size := 2 * rows * vec.Lanes
	return slices.Collect(slices.Chunk(make([]float32, (frequencies+vec.Lanes-1)/vec.Lanes*size), size))
}

func (p plane) rows() int { return len(p[0]) / (2 * vec.Lanes) }

func (p plane) at(row, m int) complex128 {
	re, im := halves(p[m/vec.Lanes])
	return complex(float64(re[row*vec.Lanes+m%vec.Lanes]), float64(im[row*vec.Lanes+m%vec.Lanes]))
}

func (p plane) set(row, m int, value complex128) {
	re, im := halves(p[m/vec.Lanes])
	re[row*vec.Lanes+m%vec.Lanes], im[row*vec.Lanes+m%vec.Lanes] = float32(real(value)), float32(imag(value))
}

func halves(rows []float32) (first, second []float32) { return rows[:len(rows)/2], rows[len(rows)/2:] }

// power returns the sum of squares at a frequency.
func (p plane) power(m int) float64 { return vec.LaneDot(p[m/vec.Lanes], p[m/vec.Lanes])[m%vec.Lanes] }

// splitter takes a field from the levels to vertical wavenumbers, whose sign tells downgoing waves from upgoing. It is the
// Fourier integral with each level standing for the depths nearest to it, so for even levels it is the discrete transform.
// Uneven ones leak between the signs, but they do so alike in data and synthetics.
type splitter struct {
	wavenumbers int           // of each sign; zero and Nyquist's have none
	transform   *vec.Operator // the rows of cosines, and then of sines
}

// newSplitter takes wavenumbers below the levels' Nyquist, and up to about the given cycles per metre.
func newSplitter(depthsM []float64, mostPerM float64) splitter {
	n := len(depthsM)
	gaps := floats.SubTo(make([]float64, n-1), depthsM[1:], depthsM[:n-1])
	usual := dsp.Median(gaps)
	lengthM := depthsM[n-1] - depthsM[0] + usual
	count := int(max(min(lengthM/usual/2-0.25, mostPerM*lengthM+2, float64(2*n)), 2))
	block := vec.Block{Out: vec.Rows(0, 2*count), In: vec.Rows(0, n), Weights: make([]float64, 2*count*n)}
	for level, depth := range depthsM {
		// A level beside a long gap cannot stand for all of it.
		width := min((gaps[max(level-1, 0)]+gaps[min(level, n-2)])/2/usual, 1.5)
		for k := range count {
			sin, cos := math.Sincos(2 * math.Pi * float64(k+1) * (depth - depthsM[0]) / lengthM)
			block.Weights[k*n+level], block.Weights[(count+k)*n+level] = width*cos, width*sin
		}
	}
	return splitter{count, vec.NewOperator([]vec.Block{block})}
}

// wavefield is a field at the levels, and its two halves by wavenumber.
type wavefield struct {
	whole, down, up plane
	scratch         []float32
}

func (s splitter) newWavefield(levels, frequencies int) wavefield {
	return wavefield{
		newPlane(levels, frequencies), newPlane(s.wavenumbers, frequencies), newPlane(s.wavenumbers, frequencies),
		make([]float32, 4*s.wavenumbers*vec.Lanes),
	}
}

// split sets the halves from the whole. A downgoing wave is exp(-i k z).
func (s splitter) split(w *wavefield) {
	ofRe, ofIm := halves(w.scratch)
	cosRe, sinRe := halves(ofRe)
	cosIm, sinIm := halves(ofIm)
	for bank, whole := range w.whole {
		re, im := halves(whole)
		s.transform.Apply(ofRe, re)
		s.transform.Apply(ofIm, im)
		re, im = halves(w.down[bank])
		vec.Combine(re, 1, cosRe, -1, sinIm)
		vec.Combine(im, 1, cosIm, 1, sinRe)
		re, im = halves(w.up[bank])
		vec.Combine(re, 1, cosRe, 1, sinIm)
		vec.Combine(im, 1, cosIm, -1, sinRe)
	}
}

// store sets a row to what the sensor measures of some waves.
func (p plane) store(row int, waves []wave) {
	for bank, rows := range p {
		re, im := (*[vec.Lanes]float32)(rows[row*vec.Lanes:]), (*[vec.Lanes]float32)(rows[len(rows)/2+row*vec.Lanes:])
		some := waves[bank*vec.Lanes:]
		for lane := 0; lane < vec.Lanes && lane < len(some); lane++ {
			re[lane], im[lane] = float32(real(some[lane].u)), float32(imag(some[lane].u))
		}
	}
}
