// Package prior is the Gaussian prior about a low-frequency model, and its fit to well logs. Its covariance is a stretched
// exponential in time, exp(-(lag/range)^exponent): a fractal process, with a power-law spectrum as logs have.
package prior

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// Log is one well's logarithms of each property on a time axis, with NaN where it has none.
type Log [][]float64

// Covariance is Across[p][q] × Along(|i-j|) between property p at sample i and property q at sample j.
type Covariance struct {
	Across   *mat.Dense
	RangeMs  float64
	Exponent float64 // twice the Hurst coefficient
	// Level is the variance of the trend's own error, as a share of Across. It keeps the frequencies below the
	// seismic band uncertain.
	Level float64
	// Lateral is the part of Level that allows for the trend's change from place to place, however near.
	Lateral float64
}

const (
	levelRangeMs = 1500 // the time over which the trend's error changes
	// unseenLevel is the Level assumed before wells are compared, and counts as much as one of them.
	unseenLevel = 0.12
	// loneLevel is the same for a single well, whose log is all that is known of the variance too.
	loneLevel = 0.3
	// order is the number of lags that are matched exactly. Later ones follow by maximum entropy, which makes the
	// inverse covariance banded.
	order = 18
	// leastStd keeps a log that hardly varies, such as a constant density, from making the covariance singular.
	leastStd = 0.003
	// LeastSamples is the number of logged samples below which no covariance is fitted.
	LeastSamples = 16
)

// ErrTooShort is the error for logs with fewer than LeastSamples in the longest.
var ErrTooShort = errors.New("the logs are too short to fit a prior")

// Typical returns the covariance for where there is no log, given that between the properties.
func Typical(across *mat.Dense) Covariance {
	return Covariance{Across: across, RangeMs: 10, Exponent: 0.8, Level: unseenLevel, Lateral: unseenLevel}
}

// Steps holds priors from that far from any well to that beside one. Each has a factorisation of its own, which all
// gathers that take it share.
type Steps []*Prior

const stepCount = 5

// Steps prepares the priors of some cells, for logs that are kriged under a smoothing filter. With none there is one prior.
func (c Covariance) Steps(intervalMs float64, smoothing []float64, cells int) (steps Steps, err error) {
	steps = make(Steps, stepCount)
	if smoothing == nil {
		steps, smoothing = steps[:1], []float64{1}
	}
	for i := range steps {
		if steps[i], err = New(c.Across, c.left(intervalMs, smoothing, float64(i)/stepCount), cells); err != nil {
			return nil, err
		}
	}
	return steps, nil
}

// For returns the prior where kriging explains the given share of the logs' variance.
func (s Steps) For(explained float64) *Prior {
	return s[min(max(int(explained*stepCount), 0), len(s)-1)]
}

// left returns the process that is left once logs nearby, under a symmetric smoothing filter H, have been kriged and
// taken away. Where the kriging explains the given share, the spectrum falls by that share of 2 H - H².
func (c Covariance) left(intervalMs float64, smoothing []float64, explained float64) dsp.Autoregression {
	at := func(lag int) float64 {
		lagMs := math.Abs(float64(lag)) * intervalMs
		return math.Exp(-math.Pow(lagMs/c.RangeMs, c.Exponent)) + c.Level*math.Exp(-lagMs/levelRangeMs)
	}
	reach := len(smoothing) - 1
	removed := make([]float64, 2*reach+1)
	dsp.Convolve(removed, smoothing, smoothing, 0)
	floats.Scale(-1, removed)
	floats.AddScaled(removed[reach/2:][:len(smoothing)], 2, smoothing)
	lags := make([]float64, order+1)
	for k := range lags {
		lags[k] = at(k)
		for j, weight := range removed {
			lags[k] -= explained * weight * at(k+j-reach)
		}
	}
	return dsp.Levinson(lags)
}

// Fit returns the covariance of logs from which a trend has been taken, with the given number of terms fitted to them.
func Fit(residuals []Log, intervalMs, terms float64) (Covariance, error) {
	longest, total := Measure(residuals)
	if longest < LeastSamples {
		return Covariance{}, ErrTooShort
	}
	residuals = slices.DeleteFunc(slices.Clone(residuals), func(log Log) bool { return len(log.Logged()) == 0 })
	c, trendError := fitVariogram(residuals, intervalMs, longest, terms/float64(total))
	wells := float64(len(residuals))
	if c.Lateral = loneLevel; wells > 1 {
		c.Lateral = (unseenLevel + (wells-1)*c.levelBetween(residuals, intervalMs)) / wells
	}
	c.Level = trendError + c.Lateral
	return c, nil
}

// OfMean returns the variance that the fractal process gives the mean of some samples of the first property.
func (c Covariance) OfMean(samples int, intervalMs float64) float64 {
	return c.Across.At(0, 0) * memory(c.RangeMs/intervalMs, c.Exponent, samples) / float64(samples)
}

// Centred returns the log less its mean.
func (l Log) Centred() (centred Log) {
	samples := l.Logged()
	for p, series := range l {
		centred = append(centred, slices.Clone(series))
		floats.AddConst(-meanAt(series, samples), centred[p])
	}
	return centred
}

func meanAt(series []float64, samples []int) (mean float64) {
	for _, t := range samples {
		mean += series[t] / float64(len(samples))
	}
	return mean
}

// Less returns the log less a trend.
func (l Log) Less(trend [][]float64) Log {
	residual := make(Log, len(l))
	for p := range l {
		residual[p] = floats.SubTo(make([]float64, len(l[p])), l[p], trend[p])
	}
	return residual
}

// Measure counts the logged samples of the longest log, and of all.
func Measure(logs []Log) (longest, total int) {
	for _, log := range logs {
		logged := len(log.Logged())
		longest, total = max(longest, logged), total+logged
	}
	return longest, total
}

// Logged lists the samples at which a log has every property.
func (l Log) Logged() (samples []int) {
	for t := range l[0] {
		if !slices.ContainsFunc(l, func(series []float64) bool { return math.IsNaN(series[t]) }) {
			samples = append(samples, t)
		}
	}
	return samples
}

// memory returns the number of samples that count as one in the mean of a series of n.
func memory(rangeSamples, exponent float64, n int) float64 {
	sum := 1.0
	for k := 1; k < n; k++ {
		correlation := math.Exp(-math.Pow(float64(k)/rangeSamples, exponent))
		if sum += 2 * (1 - float64(k)/float64(n)) * correlation; correlation < 1e-3 {
			break
		}
	}
	return sum
}

// levelBetween measures how much more the wells' means differ than the fractal process alone would make them.
func (c Covariance) levelBetween(residuals []Log, intervalMs float64) float64 {
	wells, excess := float64(len(residuals)), 0.0
	for _, residual := range residuals {
		samples := residual.Logged()
		for p, series := range residual {
			mean := meanAt(series, samples)
			excess += mean * mean / c.Across.At(p, p) / float64(len(residual)) / (wells - 1)
		}
		excess -= memory(c.RangeMs/intervalMs, c.Exponent, len(samples)) / float64(len(samples)) / wells
	}
	return max(0, excess)
}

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
			for p, series := range residual {
				if difference[p] = series[t]; lag > 0 {
					difference[p] = (series[t] - series[t-lag]) / math.Sqrt2
				}
			}
			if !slices.ContainsFunc(difference, math.IsNaN) {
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

	c.Across = sill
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
