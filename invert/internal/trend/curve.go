package trend

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
)

const (
	knotEveryMs = 600 // so the trend holds nothing above about 1 Hz, and none of a log's detail
	reachMs     = 100 // beyond the logs the trend levels off over this time
)

// fit fits one smooth curve for each property to all the logs by least squares: a straight line for up to
// 900 ms of log, and a cosine term more for each knotEveryMs. It also returns the number of terms.
func fit(logs []prior.Log, axis gather.Axis) (trend [][]float64, terms float64, err error) {
	if longest, _ := prior.Measure(logs); longest < prior.LeastSamples {
		return nil, 0, prior.ErrTooShort
	}
	first, last := axis.Samples, 0
	for _, log := range logs {
		if samples := log.Logged(); len(samples) > 0 {
			first, last = min(first, samples[0]), max(last, samples[len(samples)-1])
		}
	}
	span, reach := float64(last-first), reachMs/axis.IntervalMs
	count := 1 + max(1, int(math.Round(span*axis.IntervalMs/knotEveryMs)))
	basis := linalg.Fill(axis.Samples, count, func(t, term int) float64 {
		inside := min(max(t, first), last)
		x := float64(inside-first) / span
		if term == 1 {
			return x - 0.5 + reach*math.Tanh(float64(t-inside)/reach)/span
		}
		return math.Cos(math.Pi * float64(term) * x)
	})
	properties := len(logs[0])
	normal, right := mat.NewDense(count, count, nil), mat.NewDense(count, properties, nil)
	for _, log := range logs {
		for _, t := range log.Logged() {
			normal.RankOne(normal, 1, basis.RowView(t), basis.RowView(t))
			for p := range log {
				for term, value := range basis.RawRowView(t) {
					right.RawRowView(term)[p] += value * log[p][t]
				}
			}
		}
	}
	for term := 2; term < count; term++ { // a gap between logs must not let the cosines swing
		normal.Set(term, term, normal.At(term, term)+0.02*normal.At(0, 0))
	}
	var weights mat.Dense
	if err := weights.Solve(normal, right); err != nil {
		return nil, 0, err
	}
	curves := linalg.Mul(basis, &weights)
	for p := range properties {
		trend = append(trend, mat.Col(nil, p, curves))
	}
	return trend, float64(count), nil
}
