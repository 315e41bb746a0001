package prior

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// Prior is the covariance of a model m about its mean: C = S ⊗ K, with S between the properties and K between the cells.
// A model holds one property after another.
type Prior struct {
	Across, AcrossFactor, AcrossInverse *mat.Dense // S, its Cholesky factor and its inverse

	Lags         []float64     // K[i][j] = Lags[|i-j|]
	AlongInverse *vec.Operator // K⁻¹, on each property
	along        dsp.Autoregression
}

// New prepares a covariance for the given number of cells.
func New(across *mat.Dense, along dsp.Autoregression, cells int) (*Prior, error) {
	p := &Prior{Across: across, AcrossFactor: mat.DenseCopyOf(across), along: along, Lags: along.Autocovariance(cells)}
	if err := linalg.Cholesky(p.AcrossFactor); err != nil {
		return nil, err
	}
	properties, _ := across.Dims()
	whitener := linalg.Identity(properties)
	linalg.SolveLower(p.AcrossFactor, whitener)
	p.AcrossInverse = linalg.Mul(linalg.Transpose(whitener), whitener)

	// K⁻¹ is the sum over cells of each prediction-error filter's outer product, over its variance.
	order := along.Order()
	band := mat.NewDense(cells, order+1, nil) // band[i][k] = K⁻¹[i][i-k]
	for t := range cells {
		filter, variance := along.At(t)
		for j, a := range filter {
			for k, b := range filter[j:] {
				band.RawRowView(t - j)[k] += a * b / variance
			}
		}
	}
	var blocks []vec.Block
	for top := 0; top < cells; top += vec.PanelRows {
		end := min(top+vec.PanelRows, cells)
		first, last := max(0, top-order), min(end+order, cells)
		weights := linalg.Fill(end-top, last-first, func(i, j int) float64 {
			later, earlier := max(top+i, first+j), min(top+i, first+j)
			if later-earlier > order {
				return 0
			}
			return band.At(later, later-earlier)
		})
		for base := 0; base < properties*cells; base += cells {
			blocks = append(blocks, vec.Block{Out: vec.Rows(base+top, base+end), In: vec.Rows(base+first, base+last), Weights: weights.RawMatrix().Data})
		}
	}
	p.AlongInverse = vec.NewOperator(blocks)
	return p, nil
}

// Covariance returns the covariance of two properties in one cell.
func (p *Prior) Covariance(first, second int) float64 { return p.Across.At(first, second) * p.Lags[0] }

// Draw returns a draw of zero mean for n cells.
func (p *Prior) Draw(n int, rng *rand.Rand) []float64 {
	properties, _ := p.Across.Dims()
	dst := make([]float64, properties*n)
	for from := properties - 1; from >= 0; from-- {
		series := dst[from*n : (from+1)*n]
		for t := range series {
			filter, variance := p.along.At(t)
			series[t] = math.Sqrt(variance) * rng.NormFloat64()
			for k := 1; k < len(filter); k++ {
				series[t] -= filter[k] * series[t-k]
			}
		}
		for to := from + 1; to < properties; to++ {
			floats.AddScaled(dst[to*n:(to+1)*n], p.AcrossFactor.At(to, from), series)
		}
		floats.Scale(p.AcrossFactor.At(from, from), series)
	}
	return dst
}

// TimesCovariance adds G C to dst, for a G that covers some cells from the given one, one property after another.
func (p *Prior) TimesCovariance(dst, g *mat.Dense, cell int) {
	properties, _ := p.Across.Dims()
	rows, columns := g.Dims()
	width, cells := columns/properties, len(p.Lags)
	along, mixed := mat.NewDense(width, cells, nil), mat.NewDense(rows, width, nil)
	for i := range width {
		row := along.RawRowView(i)
		copy(row, p.Lags[1:cell+i+1])
		slices.Reverse(row[:cell+i])
		copy(row[cell+i:], p.Lags)
	}
	for to := range properties {
		mixed.Zero()
		for i := range rows {
			for from, weight := range p.Across.RawRowView(to) {
				floats.AddScaled(mixed.RawRowView(i), weight, g.RawRowView(i)[from*width:][:width])
			}
		}
		linalg.MulAdd(linalg.View(dst, 0, to*cells, rows, cells), 1, mixed, along)
	}
}

// CovarianceTimes returns C x, and spoils x. With the prediction-error filters as the rows of A and their variances in D,
// K = A⁻¹ D A⁻ᵀ, which is one recursion up the trace and one down.
func (p *Prior) CovarianceTimes(x []float64) []float64 {
	product, cells := make([]float64, len(x)), len(p.Lags)
	for from := range len(x) / cells {
		series := x[from*cells:][:cells]
		for t := cells - 1; t >= 0; t-- {
			filter, variance := p.along.At(t)
			value := series[t]
			for k := 1; k < len(filter); k++ {
				series[t-k] -= filter[k] * value
			}
			series[t] = variance * value
		}
		for t, value := range series {
			filter, _ := p.along.At(t)
			for k := len(filter) - 1; k > 0; k-- {
				value -= filter[k] * series[t-k]
			}
			series[t] = value
		}
		for to, weight := range p.Across.RawRowView(from) {
			floats.AddScaled(product[to*cells:][:cells], weight, series)
		}
	}
	return product
}
