package fatti

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
)

// Gaussian is the posterior of the linearised problem y = G m + unit white noise. With G C Gᵀ + I = L Lᵀ and
// V = L⁻¹ G C, its covariance is C - VᵀV, and its mean μ + C Gᵀ L⁻ᵀ L⁻¹ (y - G μ). All gathers with the same prior
// covariance and the same live samples share one, whatever their data and their prior mean μ.
type Gaussian struct {
	model  *Model
	prior  *prior.Prior
	blocks []placed
	rows   int // the length of y

	linear []*mat.Dense // G, block by block
	factor *mat.Dense   // L
	power  float64      // the trace of L Lᵀ: what the prior and the noise lead one to expect of |y|²

	// InCell holds, for each cell, the covariance between its properties.
	InCell [][3][3]float64

	ops *operators // nil where the model is LinearOnly, or the data say nothing
}

type gaussianKey struct {
	prior   *prior.Prior
	live    string
	startMs float64 // 0 unless the noise changes with time
}

// cacheBytes bounds the memory of the Gaussians kept for gathers with other mutes or another prior.
const cacheBytes = 96 << 20

// Gaussian returns the linearised posterior for data from a time, with NaN where a sample is missing.
func (m *Model) Gaussian(covariance *prior.Prior, data [][]float64, startMs float64) (*Gaussian, error) {
	key := gaussianKey{covariance, pattern(data), m.noiseTime(startMs)}
	capacity := min(max(cacheBytes/(12*m.Properties()*m.Cells()*m.Samples), 8), 32)
	wanted := m.gaussians.entry(key, capacity, m.newGaussian)
	// Neighbouring gathers want the same one at the same time. Rather than wait, a worker makes one for further along.
	for _, key.prior = range m.Expected {
		if wanted.making.Load() {
			m.gaussians.anticipate(key, capacity, m.newGaussian)
		}
	}
	return wanted.value()
}

func (m *Model) newGaussian(key gaussianKey) (*Gaussian, error) {
	blocks, rows, err := m.likelihood(key.live, key.startMs)
	if err != nil {
		return nil, err
	}
	g := &Gaussian{model: m, prior: key.prior, blocks: blocks, rows: rows}
	gc, err := g.factorise(m.weakContrasts())
	if err != nil {
		return nil, err
	}
	return g, g.complete(gc)
}

// factorise sets G and L, which is enough for a mean, and returns G C.
func (g *Gaussian) factorise(at []tangent) (gc *mat.Dense, err error) {
	cells, properties := g.model.Cells(), g.model.Properties()
	size := max(g.rows, 1) // with no data, one row of zeros leaves the prior as it is
	gc = mat.NewDense(size, properties*cells, nil)
	g.linear, g.factor = nil, linalg.Identity(size)
	for _, b := range g.blocks {
		linear := g.model.linearised(b, at)
		g.linear = append(g.linear, linear)
		g.prior.TimesCovariance(linalg.View(gc, b.row, 0, b.rows(), properties*cells), linear, b.sample)
		upTo, width, transposed := b.row+b.rows(), b.width+1, linalg.Transpose(linear)
		for p := range properties {
			linalg.MulAdd(linalg.View(g.factor, 0, b.row, upTo, b.rows()), 1,
				linalg.View(gc, 0, p*cells+b.sample, upTo, width), linalg.View(transposed, p*width, 0, width, b.rows()))
		}
	}
	g.power = mat.Trace(g.factor)
	return gc, linalg.Cholesky(g.factor)
}

// complete finds the covariance and the sampler's operators from G C, which it spoils.
func (g *Gaussian) complete(gc *mat.Dense) (err error) {
	linalg.SolveLower(g.factor, gc)
	g.findInCell(gc)
	if !g.model.LinearOnly && g.Informed() {
		g.ops, err = g.newOperators(gc)
	}
	return err
}

// findInCell takes InCell from C - VᵀV.
func (g *Gaussian) findInCell(v *mat.Dense) {
	cells := g.model.Cells()
	explained := make([]float64, cells)
	g.InCell = make([][3][3]float64, cells)
	for p := range g.model.Properties() {
		for q := range p + 1 {
			clear(explained)
			for i := range g.rows {
				first, second := v.RawRowView(i)[p*cells:][:len(explained)], v.RawRowView(i)[q*cells:][:len(explained)]
				for cell := range explained {
					explained[cell] += first[cell] * second[cell]
				}
			}
			for cell, part := range explained {
				left := g.prior.Covariance(p, q) - part
				g.InCell[cell][p][q], g.InCell[cell][q][p] = left, left
			}
		}
	}
}

// Informed says whether the data hold anything that the model can change.
func (g *Gaussian) Informed() bool { return g.rows > 0 }

// Reduce returns y.
func (g *Gaussian) Reduce(data [][]float64) []float64 {
	y := make([]float64, g.rows)
	var live []float64
	for _, b := range g.blocks {
		live = live[:0]
		for _, s := range b.live {
			live = append(live, data[s.trace][b.sample+s.sample])
		}
		linalg.MulVec(y[b.row:b.row+b.rows()], b.reduce, live)
	}
	return y
}

// times returns G m.
func (g *Gaussian) times(m []float64) []float64 {
	cells, product := g.model.Cells(), make([]float64, g.rows)
	var local []float64 // of one block
	for j, b := range g.blocks {
		local = local[:0]
		for p := range g.model.Properties() {
			local = append(local, m[p*cells+b.sample:][:b.width+1]...)
		}
		linalg.MulVec(product[b.row:b.row+b.rows()], g.linear[j], local)
	}
	return product
}

// Loudness returns the rms of y over the rms that the prior and the noise together would give it. It is about 1.
func (g *Gaussian) Loudness(y []float64) float64 { return math.Sqrt(floats.Dot(y, y) / g.power) }

// Mean returns the posterior mean.
func (g *Gaussian) Mean(priorMean, y []float64) []float64 {
	mean := g.prior.CovarianceTimes(g.dual(priorMean, y))
	floats.Add(mean, priorMean)
	return mean
}

// dual returns C⁻¹ (mean - μ).
func (g *Gaussian) dual(priorMean, y []float64) []float64 {
	cells, properties := g.model.Cells(), g.model.Properties()
	innovation := g.times(priorMean)
	for i, observed := range y {
		row := g.factor.RawRowView(i)
		innovation[i] = (observed - innovation[i] - floats.Dot(row[:i], innovation[:i])) / row[i]
	}
	for i := g.rows - 1; i >= 0; i-- {
		row := g.factor.RawRowView(i)
		innovation[i] /= row[i]
		floats.AddScaled(innovation[:i], -innovation[i], row[:i])
	}
	gradient := make([]float64, len(priorMean))
	var local []float64 // of one block
	for j, b := range g.blocks {
		local = slices.Grow(local[:0], properties*(b.width+1))[:properties*(b.width+1)]
		clear(local)
		for i, weight := range innovation[b.row : b.row+b.rows()] {
			floats.AddScaled(local, weight, g.linear[j].RawRowView(i))
		}
		for p := range properties {
			floats.Add(gradient[p*cells+b.sample:][:b.width+1], local[p*(b.width+1):][:b.width+1])
		}
	}
	return gradient
}

// Draw returns a draw from the posterior: the mean for a prior mean and data that are each perturbed by a draw of their
// own error.
func (g *Gaussian) Draw(priorMean, y []float64, rng *rand.Rand) []float64 {
	start, noisy := g.prior.Draw(g.model.Cells(), rng), make([]float64, len(y))
	floats.Add(start, priorMean)
	for i, observed := range y {
		noisy[i] = observed + rng.NormFloat64()
	}
	return g.Mean(start, noisy)
}
