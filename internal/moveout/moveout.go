// Package moveout measures the residual moveout of angle gathers.
package moveout

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Gather holds a trace for each angle, with NaN where a sample is missing.
type Gather = [][]float64

// Residual is the moveout in one block of time.
type Residual struct {
	First, End int     // the block's samples
	Lag        float64 // of the farthest angle behind zero incidence, in samples
	Clear      bool    // the traces agree better at that lag than with none, by more than noise would make them
}

// Shares returns each angle's share of the farthest one's moveout, sin²θ / sin²θmax. An error in the velocity gives that
// shape, and unlike a free lag for each trace it cannot line up noise or undo a reversal of polarity.
func Shares(anglesDeg []float64) []float64 {
	shares := make([]float64, len(anglesDeg))
	for a, angle := range anglesDeg {
		shares[a] = math.Pow(math.Sin(angle*math.Pi/180), 2)
	}
	floats.Scale(1/floats.Max(shares), shares)
	return shares
}

// Measure finds, for each block of about ten periods, the lag at which the traces of some gathers correlate best with
// one another. The period is the wavelet's, in samples.
func Measure(gathers []Gather, anglesDeg []float64, period float64) (blocks []Residual) {
	if len(gathers) == 0 || len(anglesDeg) < 2 {
		return nil
	}
	const stepsInPeriod, reachPeriods = 32, 2
	shares, samples := Shares(anglesDeg), len(gathers[0][0])
	lags := floats.Span(make([]float64, 2*reachPeriods*stepsInPeriod+1), -reachPeriods*period, reachPeriods*period)
	count := max(1, int(float64(samples)/(10*period)))
	for k := range count {
		block := Residual{First: k * samples / count, End: (k + 1) * samples / count}
		score, pairs := make([]float64, len(lags)), 0.0
		for a := range shares {
			for b := range a {
				correlation, gathered := crossCorrelation(gathers, b, a, block, int(reachPeriods*period)+sincReach)
				for i, lag := range lags {
					score[i] += between(correlation, float64(len(correlation)/2)+lag*(shares[a]-shares[b]))
				}
				pairs += gathered
			}
		}
		if pairs > 0 {
			// Unrelated traces correlate by 1/√n, with two independent samples in each period.
			chance := math.Sqrt(pairs * period / float64(2*(block.End-block.First)))
			block.Lag, block.Clear = lags[floats.MaxIdx(score)], floats.Max(score)-score[len(score)/2] > 3*chance
			blocks = append(blocks, block)
		}
	}
	return blocks
}

const sincReach = 4

// between interpolates a band-limited series.
func between(series []float64, at float64) (value float64) {
	for i := max(0, int(at)-sincReach+1); i < min(len(series), int(at)+sincReach+1); i++ {
		value += series[i] * dsp.Sinc(at-float64(i), sincReach)
	}
	return value
}

// crossCorrelation sums, over the gathers in which both are live, the normalised cross-correlation of two traces in a block.
func crossCorrelation(gathers []Gather, near, far int, block Residual, reach int) (sum []float64, gathered float64) {
	sum = make([]float64, 2*reach+1)
	for _, g := range gathers {
		x, y := dsp.ZeroNaN(g[near][block.First:block.End]), dsp.ZeroNaN(g[far][block.First:block.End])
		if size := floats.Norm(x, 2) * floats.Norm(y, 2); size > 0 {
			for i := range sum {
				sum[i] += dsp.Correlate(x, y, i-reach) / size
			}
			gathered++
		}
	}
	return sum, gathered
}
