package prior

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

// mostTrendShare bounds the share of the variance that is put down to the trend's error. A log of a few ranges cannot
// tell a long range from a large variance, and would otherwise choose both.
const mostTrendShare = 0.15

// halfSquares returns half the mean outer product of the differences between samples a lag apart; at lag 0, the mean
// outer product of the samples themselves, which is the variogram's sill. It is nil where there are no pairs.
func halfSquares(residuals []Log, lag int) *mat.Dense {
	properties := len(residuals[0])
	sum, difference, pairs := mat.NewDense(properties, properties, nil), make([]float64, properties), 0.0
	for _, residual := range residuals {
		for t := lag; t < len(residual[0]); t++ {
			logged := true
			for p, series := range residual {
				if difference[p] = series[t]; lag > 0 {
					difference[p] = (series[t] - series[t-lag]) / math.Sqrt2
				}
				logged = logged && !math.IsNaN(difference[p])
			}
			if logged {
				pairs++
				for i := range properties * properties {
					sum.RawMatrix().Data[i] += difference[i/properties] * difference[i%properties]
				}
			}
		}
	}
	if pairs == 0 {
		return nil
	}
	sum.Scale(1/pairs, sum)
	return sum
}

// fitVariogram fits the range, the exponent and the covariance between properties. Its lags are spaced evenly in their
// logarithm, so that every octave of the spectrum has a say; a likelihood would heed only the highest.
// termsPerSample is the trend's share of the samples, and trendError the share of the variance that it took out.
func fitVariogram(residuals []Log, intervalMs float64, longest int, termsPerSample float64) (c Covariance, trendError float64) {
	sill := halfSquares(residuals, 0)
	properties, _ := sill.Dims()
	var lags, shares []float64
	var variograms []*mat.Dense
	for lag := 1; lag <= longest/4; lag += 1 + lag/3 {
		variogram, share := halfSquares(residuals, lag), 1e-6
		if variogram == nil {
			continue
		}
		for p := range properties {
			share += (variogram.At(p, p) + leastStd*leastStd) / (sill.At(p, p) + leastStd*leastStd) / float64(properties)
		}
		lags, shares, variograms = append(lags, float64(lag)), append(shares, share), append(variograms, variogram)
	}
	// Long lags have few independent pairs.
	weight := func(lag float64) float64 { return 1 / (1 + lag*intervalMs/20) }

	least := math.Inf(1)
	for exponent := 0.3; exponent < 1.55; exponent += 0.1 {
		for reach := 0.3; reach < float64(longest)/4; reach *= 1.1 {
			removed := min(mostTrendShare, termsPerSample*memory(reach, exponent, longest))
			misfit := 0.0
			for i, lag := range lags {
				model := -math.Expm1(-math.Pow(lag/reach, exponent)) / (1 - removed)
				misfit += weight(lag) * math.Pow(math.Log(model/shares[i]), 2)
			}
			if misfit < least {
				least, c.RangeMs, c.Exponent, trendError = misfit, reach*intervalMs, exponent, removed
			}
		}
	}

	c.Across = mat.NewDense(properties, properties, nil)
	c.Across.Scale(1/(1-trendError), sill)
	total := 1.0
	for i, lag := range lags {
		variograms[i].Scale(-weight(lag)/math.Expm1(-math.Pow(lag*intervalMs/c.RangeMs, c.Exponent)), variograms[i])
		c.Across.Add(c.Across, variograms[i])
		total += weight(lag)
	}
	c.Across.Scale(1/total, c.Across)
	linalg.AddToDiagonal(c.Across, leastStd*leastStd)
	return c, trendError
}
