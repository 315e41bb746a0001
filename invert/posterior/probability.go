package posterior

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Probability returns the probability that a property lies between above and below, either of which may be infinite.
// marginal holds the probability of each bin, and edges one value more. A marginal that does not exist gives NaN.
//
// All the probability is taken to lie within the edges, although the end bins also hold what lay beyond them. So where
// a threshold is in an end bin or past it, p may be wrong by as much as that bin holds, which is the uncertainty.
func Probability(edges, marginal []float64, above, below float64) (p, uncertainty float64) {
	bins, total := len(marginal), dsp.Sum(marginal) // packing leaves the total a little off 1
	if !(total > 0) || len(edges) != bins+1 || math.IsNaN(edges[0]+edges[bins]) {
		return math.NaN(), 0
	}
	// The two searches differ so that a fixed value, whose bins have no width, is neither above nor below itself.
	lower := sort.Search(bins+1, func(i int) bool { return edges[i] > above }) - 1
	upper := sort.Search(bins+1, func(i int) bool { return edges[i] >= below }) - 1
	p = (cumulative(edges, marginal, total, upper, below) - cumulative(edges, marginal, total, lower, above)) / total
	for _, threshold := range [...]float64{above, below} {
		switch {
		case math.IsInf(threshold, 0) || edges[0] == edges[bins]:
		case threshold < edges[1]:
			uncertainty += marginal[0] / total
		case threshold > edges[bins-1]:
			uncertainty += marginal[bins-1] / total
		}
	}
	return max(0, min(1, p)), min(1, uncertainty)
}

// cumulative returns the probability below x, which lies in the given bin: -1 is before the first edge. Inside the
// bin it is a straight line on normal probability paper, which is exact for a Gaussian however few bins it fills.
//
// That paper has no place for 0 or 1, so the outermost bins with any probability take a cubic, whose slope at each edge
// is the mean density of the two bins there. At most three times the bin's own, it keeps the cubic rising.
func cumulative(edges, marginal []float64, total float64, bin int, x float64) float64 {
	sum := dsp.Sum(marginal[:max(bin, 0)])
	if bin < 0 || bin == len(marginal) || marginal[bin] == 0 {
		return sum
	}
	share, width := marginal[bin], edges[bin+1]-edges[bin]
	u := (x - edges[bin]) / width
	if from, to := sum/total, (sum+share)/total; from > 0 && to < 1 {
		normal := distuv.UnitNormal
		return total * normal.CDF((1-u)*normal.Quantile(from)+u*normal.Quantile(to))
	}
	slopeTowards := func(next int) float64 {
		if next < 0 || next == len(marginal) || edges[next+1] == edges[next] {
			return share
		}
		return min((share+marginal[next]*width/(edges[next+1]-edges[next]))/2, 3*share)
	}
	return sum + share*u*u*(3-2*u) + u*(1-u)*((1-u)*slopeTowards(bin-1)-u*slopeTowards(bin+1))
}
