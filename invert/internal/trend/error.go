package trend

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/invert/internal/property"
)

// causes holds how much each of three independent causes moves the logarithm of a curve. The first is compaction, which
// changes Vp, and with it density by Gardner's relation and Vs by the mudrock line where Vp/Vs is 2. The others are the
// rocks' departures from those two.
var causes = map[string][3]float64{"vp": {1, 0, 0}, "rho": {0.25, 0.2, 0}, "vs": {1.7, 0, 0.5}}

// zpPerVp is the variance that they give ln Zp over that of ln Vp.
const zpPerVp = 1.25*1.25 + 0.2*0.2

// loading is how much each cause moves the logarithm of a property.
type loading [3]float64

func loadings(properties property.List) []loading {
	all := make([]loading, len(properties))
	for i, q := range properties {
		for j, unknown := range properties.Unknowns() {
			for _, curve := range unknown.Curves {
				moves := causes[curve]
				floats.AddScaled(all[i][:], q.Weights[j], moves[:])
			}
		}
	}
	return all
}

// variance returns the property's, given that of compaction and of each departure, on the scale of ln Zp.
func (l loading) variance(compaction, departure float64) float64 {
	return (l[0]*l[0]*compaction + (l[1]*l[1]+l[2]*l[2])*departure) / zpPerVp
}

// Error is the error of the low-frequency model at a place, beyond what the prior's covariance holds.
type Error struct {
	loadings              []loading
	intervalMs            float64
	compaction, departure []float64 // the causes' variances at each sample
}

// Inside returns the error without some samples at each end.
func (e Error) Inside(pad int) Error {
	e.compaction, e.departure = e.compaction[pad:len(e.compaction)-pad], e.departure[pad:len(e.departure)-pad]
	return e
}

// Variances returns that of each property's logarithm at each sample.
func (e Error) Variances() [][]float64 {
	variances := slices.Collect(slices.Chunk(make([]float64, len(e.loadings)*len(e.compaction)), len(e.compaction)))
	for i, l := range e.loadings {
		floats.AddScaled(variances[i], l.variance(1, 0), e.compaction)
		floats.AddScaled(variances[i], l.variance(0, 1), e.departure)
	}
	return variances
}

// Draw returns one realization for each property. Each cause is a sum of waves with Gaussian amplitudes and frequencies, so
// it is smooth enough to make no reflection, and its correlation is exp(-(lag/rangeMs)²/2).
func (e Error) Draw(rng *rand.Rand) [][]float64 {
	const waves, rangeMs = 6, 250
	n := len(e.compaction)
	draws, series := slices.Collect(slices.Chunk(make([]float64, len(e.loadings)*n), n)), make([]float64, n)
	for cause, variances := range [][]float64{e.compaction, e.departure, e.departure} {
		clear(series)
		for range waves {
			wave, turn := complex(rng.NormFloat64(), rng.NormFloat64()), cmplx.Rect(1, rng.NormFloat64()*e.intervalMs/rangeMs)
			for t := range series {
				series[t], wave = series[t]+real(wave), wave*turn
			}
		}
		for t, variance := range variances {
			series[t] *= math.Sqrt(variance / (waves * zpPerVp))
		}
		for i, l := range e.loadings {
			floats.AddScaled(draws[i], l[cause], series)
		}
	}
	return draws
}

// lesser is a smooth minimum of two variances: what is left of either when both are known.
func lesser(a, b float64) float64 { return a * b / max(a+b, math.SmallestNonzeroFloat64) }
