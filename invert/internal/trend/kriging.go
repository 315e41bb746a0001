package trend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
)

// kriging carries the low frequencies of the logs, less their trend, between the wells. The correlation along the line
// is exp(-distance/range). A few wells say little of that range, so the weights are averaged over many ranges, each by
// how likely it makes the likeness of the logs.
type kriging struct {
	smoothing []float64 // the filter that the logs have passed
	rangeM    float64   // the geometric mean of the ranges, by their probability

	locations []gather.Place
	smooth    []prior.Log
	ranges    []candidate
}

// candidate is one range, its probability, and the covariance between the wells with its inverse.
type candidate struct {
	rangeM, probability float64
	between, inverse    *mat.Dense
}

const (
	// nugget is the share of a log's variance that says nothing even of the gather beside it.
	nugget = 0.1
	// likenessHz is the band in which logs are compared. Slower changes reach at least as far, but are too few to measure.
	likenessHz = 10
	// loneSpacingM stands for the distance between wells where there is only one.
	loneSpacingM = 1000
	// shortRangeM is always among those tried, since wells that lie far apart cannot rule it out.
	shortRangeM = 100
)

// newKriging prepares logs, less their trend, that are cut to half amplitude at cutHz. A rangeM of zero is estimated.
func newKriging(residuals []prior.Log, locations []gather.Place, intervalMs, cutHz, rangeM float64) (*kriging, error) {
	k := &kriging{smoothing: gaussian(cutHz, intervalMs), locations: locations}
	for _, residual := range residuals {
		var smooth prior.Log
		for _, series := range residual {
			smooth = append(smooth, smoothed(series, k.smoothing))
		}
		k.smooth = append(k.smooth, smooth)
	}
	ranges := []float64{rangeM}
	if rangeM == 0 {
		spacing := k.spacingM()
		ranges = floats.LogSpan(make([]float64, 8), min(spacing/16, shortRangeM), spacing*8)
	}
	n := len(locations)
	likeness, independent := compare(residuals, intervalMs)
	logs := make([]float64, len(ranges))
	for i, rangeM := range ranges {
		between := linalg.Fill(n, n, func(a, b int) float64 { return correlation(locations[a], locations[b], rangeM) })
		linalg.AddToDiagonal(between, nugget)
		whitener, err := linalg.Whitener(between)
		if err != nil {
			return nil, err
		}
		inverse := linalg.Mul(linalg.Transpose(whitener), whitener)
		logs[i] = -independent / 2 * mat.Trace(linalg.Mul(inverse, likeness))
		for a := range n {
			logs[i] += independent * math.Log(whitener.At(a, a))
		}
		k.ranges = append(k.ranges, candidate{rangeM: rangeM, between: between, inverse: inverse})
	}
	total, logRange := floats.LogSumExp(logs), 0.0
	for i := range k.ranges {
		k.ranges[i].probability = math.Exp(logs[i] - total)
		logRange += k.ranges[i].probability * math.Log(ranges[i])
	}
	k.rangeM = math.Exp(logRange)
	return k, nil
}

func correlation(a, b gather.Place, rangeM float64) float64 {
	return (1 - nugget) * math.Exp(-a.DistanceM(b)/rangeM)
}

// spacingM is the mean distance from a well to its nearest neighbour elsewhere.
func (k *kriging) spacingM() float64 {
	var nearest []float64
	for _, a := range k.locations {
		least := math.Inf(1)
		for _, b := range k.locations {
			if distance := a.DistanceM(b); distance > 0 {
				least = min(least, distance)
			}
		}
		nearest = append(nearest, least)
	}
	if spacing := dsp.Sum(nearest) / float64(len(nearest)); !math.IsInf(spacing, 1) {
		return spacing
	}
	return loneSpacingM
}

// gaussian returns the smoothing filter that halves the amplitude at cutHz.
func gaussian(cutHz, intervalMs float64) []float64 {
	std := math.Sqrt(2*math.Ln2) / (2 * math.Pi * cutHz) * 1000 / intervalMs
	filter := make([]float64, 2*int(3*std)+1)
	for i := range filter {
		filter[i] = math.Exp(-math.Pow(float64(i-len(filter)/2)/std, 2) / 2)
	}
	floats.Scale(1/vec.Sum(filter), filter)
	return filter
}

// smoothed filters a series with gaps. It keeps its level up to the ends of the log, and fades to zero beyond them.
func smoothed(series, filter []float64) []float64 {
	logged := make([]float64, len(series))
	for t, value := range series {
		if !math.IsNaN(value) {
			logged[t] = 1
		}
	}
	out, weight := make([]float64, len(series)), make([]float64, len(series))
	dsp.Convolve(out, dsp.ZeroNaN(series), filter, len(filter)/2)
	dsp.Convolve(weight, logged, filter, len(filter)/2)
	for t := range out {
		out[t] /= max(weight[t], 0.5)
	}
	return out
}

// compare returns the correlation between the wells' first properties, and the independent samples behind it. Each log
// loses its own slowest changes first, since the trend that was fitted to all of them makes those look opposed.
func compare(residuals []prior.Log, intervalMs float64) (likeness *mat.Dense, independent float64) {
	var bands [][]float64
	for _, residual := range residuals {
		band := smoothed(residual[0], gaussian(likenessHz, intervalMs))
		floats.Sub(band, smoothed(residual[0], gaussian(likenessHz/8.0, intervalMs)))
		floats.Scale(1/(floats.Norm(band, 2)+1e-12), band)
		bands = append(bands, band)
	}
	_, total := prior.Measure(residuals)
	seconds := float64(total) / float64(len(residuals)) * intervalMs / 1000
	return linalg.Fill(len(bands), len(bands), func(a, b int) float64 { return floats.Dot(bands[a], bands[b]) }), 1.5 * likenessHz * seconds
}

// addedTo returns a trend plus the kriged logs at a location, and the share of their variance that this explains.
func (k *kriging) addedTo(trend [][]float64, location gather.Place) (sum [][]float64, explained float64) {
	n := len(k.locations)
	weights, toWells, scratch := make([]float64, n), make([][]float64, len(k.ranges)), make([]float64, n)
	for i, c := range k.ranges {
		for _, well := range k.locations {
			toWells[i] = append(toWells[i], correlation(location, well, c.rangeM))
		}
		linalg.MulVec(scratch, c.inverse, toWells[i])
		floats.AddScaled(weights, c.probability, scratch)
	}
	for i, c := range k.ranges {
		linalg.MulVec(scratch, c.between, weights)
		explained += c.probability * (2*floats.Dot(weights, toWells[i]) - floats.Dot(weights, scratch))
	}
	for p, curve := range trend {
		sum = append(sum, slices.Clone(curve))
		for w, smooth := range k.smooth {
			floats.AddScaled(sum[p], weights[w], smooth[p])
		}
	}
	return sum, explained
}

// covers says whether a log has values for most of some samples, as one that is kriged must.
func covers(l prior.Log, first, end int) bool {
	inside := slices.DeleteFunc(l.Logged(), func(t int) bool { return t < first || t >= end })
	return 10*len(inside) >= 7*(end-first)
}
