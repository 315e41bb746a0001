package sample

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/binned"
)

// Ranking sorts one quantity's draws, and from their order gives quantiles and the convergence of their chains.
// The zero value is ready, and one Ranking serves many quantities without allocating again.
type Ranking struct {
	sorted []float32
	keys   []uint64 // a value's bits, made to sort as integers, above its place among the draws
	bucket []int32
	starts []int32

	scores                 []float32         // the normal score of each rank and half rank
	tables                 map[int][]float32 // of scores, by the number of draws
	normal, ones, repeated []float32
	means                  []float64 // of the half chains
	distances, folded      []uint64  // keys of the distance from the median: in the order of the values, and rising
}

// Sort takes the draws, which must be finite, and returns them in rising order. The result holds until the next Sort.
func (r *Ranking) Sort(draws []float32) []float32 {
	n := len(draws)
	if len(r.sorted) != n {
		r.sorted, r.keys, r.bucket, r.starts = make([]float32, n), make([]uint64, n), make([]int32, n), make([]int32, 3*n+1)
	}
	low, high := vec.Extent(draws)
	// A posterior is smooth, so a counting sort into narrow buckets leaves little for an insertion sort.
	keys, bucket, starts := r.keys[:n], r.bucket[:n], r.starts
	clear(starts)
	scale, fullest := 0.0, int32(0)
	if high > low {
		scale = (float64(len(starts)) - 1.5) / (float64(high) - float64(low))
	}
	for i, value := range draws {
		b := int32((float64(value) - float64(low)) * scale)
		bucket[i] = b
		starts[b]++
		fullest = max(fullest, starts[b])
	}
	total := int32(0)
	for b, count := range starts {
		starts[b] = total
		total += count
	}
	for i, value := range draws {
		b := bucket[i]
		keys[starts[b]] = sortKey(value, i)
		starts[b]++
	}
	if fullest > 64 {
		slices.Sort(keys)
	}
	for i := 1; i < n; i++ {
		key, j := keys[i], i
		for ; j > 0 && keys[j-1] > key; j-- {
			keys[j] = keys[j-1]
		}
		keys[j] = key
	}
	for i, key := range keys {
		r.sorted[i] = draws[uint32(key)]
	}
	return r.sorted
}

func sortKey(value float32, place int) uint64 {
	bits := math.Float32bits(value)
	bits ^= uint32(int32(bits)>>31) | 1<<31
	return uint64(bits)<<32 | uint64(place)
}

// Quantile returns the value below which the given fraction of sorted draws lies. Draw i of n stands at (i + 1/2) / n.
func Quantile(sorted []float32, fraction float64) float64 {
	at := min(max(fraction*float64(len(sorted))-0.5, 0), float64(len(sorted)-1))
	below := int(at)
	above := min(below+1, len(sorted)-1)
	return float64(sorted[below]) + (at-float64(below))*float64(sorted[above]-sorted[below])
}

// Convergence returns the rank-normalised split R-hat, the larger of its bulk and folded forms, and the bulk effective
// sample size of the draws last sorted (Vehtari, Gelman, Simpson, Carpenter and Bürkner, 2021). Those draws run step by
// step with the chains side by side, and each chain has an even number of them, at least 8. A quantity that never
// changes has an R-hat of 1 and as many effective draws as draws.
func (r *Ranking) Convergence(chains int) (rhat, ess float64) {
	n := len(r.sorted)
	if r.sorted[0] == r.sorted[n-1] {
		return 1, float64(n)
	}
	r.allot(n)
	return r.judge(chains, func() { r.fold(); r.score(r.folded) }, func() { r.score(r.keys) })
}

// allot makes room for n draws, and the normal scores of their ranks.
func (r *Ranking) allot(n int) {
	if len(r.normal) == n {
		return
	}
	r.normal, r.folded, r.distances, r.ones = resized(r.normal, n), resized(r.folded, n), resized(r.distances, n+2), resized(r.ones, n)
	for i := range r.ones {
		r.ones[i] = 1
	}
	if r.scores = r.tables[n]; r.scores != nil {
		return
	}
	r.scores = make([]float32, 2*n)
	for i := range 2*n - 1 {
		r.scores[i] = float32(distuv.UnitNormal.Quantile((float64(i)/2 + 0.625) / (float64(n) + 0.25))) // Blom
	}
	if r.tables == nil {
		r.tables = map[int][]float32{}
	}
	if n <= 2048 { // the usual lengths come again with every gather
		r.tables[n] = r.scores
	}
}

// judge calls a function that puts the folded draws' scores in normal, and then one that puts the draws' own there.
func (r *Ranking) judge(chains int, scoreFolded, scoreBulk func()) (rhat, ess float64) {
	scoreFolded()
	within, pooled := r.variances(chains)
	if rhat = 1; pooled > 1e-9 { // two values, equally common, fold into one
		rhat = math.Sqrt(pooled / within)
	}
	scoreBulk()
	within, pooled = r.variances(chains)
	r.centre(chains)
	return max(rhat, math.Sqrt(pooled/within)), r.effectiveDraws(chains, within, pooled)
}

// fold orders the draws by their distance from the median, merging the two sorted halves outward.
func (r *Ranking) fold() {
	n := len(r.sorted)
	median := (r.sorted[(n-1)/2] + r.sorted[n/2]) / 2
	half, folded := n/2, r.folded
	ordered := r.distances[:n+2] // with an end mark on each side
	ordered[0], ordered[n+1] = math.MaxUint64, math.MaxUint64
	for i, value := range r.sorted {
		ordered[i+1] = uint64(math.Float32bits(value-median)&^(1<<31))<<32 | uint64(uint32(r.keys[i]))
	}
	down := half
	for i := range folded {
		below, above := ordered[down], ordered[down+i+1]
		_, nearer := bits.Sub64(below, above, 0) // 1 where below is less
		folded[i], down = min(below, above), down-int(nearer)
	}
}

// score replaces each draw by the normal score of its rank. Equal draws share their mean rank.
func (r *Ranking) score(keys []uint64) {
	// Rejected moves make ties at random places, so both passes are written to need no branch.
	firsts, first, previous := r.bucket[:len(keys)], 0, keys[0]>>32
	for i, key := range keys {
		if key>>32 != previous {
			first = i
		}
		firsts[i], previous = int32(first), key>>32
	}
	last, normal, scores := len(keys)-1, r.normal, r.scores
	for i := len(keys) - 1; i >= 0; i-- {
		key, first := keys[i], int(firsts[i])
		normal[uint32(key)] = scores[first+last]
		if first == i {
			last = i - 1
		}
	}
}

// variances sets each half chain's mean score, and returns the variance within the half chains and the estimate of the
// whole variance that adds the spread of their means.
func (r *Ranking) variances(chains int) (within, pooled float64) {
	half := len(r.normal) / 2
	length, halves := float64(half/chains), float64(2*chains)
	r.means = resized(r.means, 2*chains)
	clear(r.means)
	var total, sum, squares float64
	for side, part := range [2][]float32{r.normal[:half], r.normal[half:]} {
		means := r.means[side*chains:][:chains]
		if chains == vec.Lanes {
			*(*[vec.Lanes]float64)(means) = vec.LaneDot(part, r.ones[:half])
			for _, lane := range vec.LaneDot(part, part) {
				total += lane
			}
			continue
		}
		for step := range slices.Chunk(part, chains) {
			for chain, score := range step {
				means[chain], total = means[chain]+float64(score), total+float64(score)*float64(score)
			}
		}
	}
	for i := range r.means {
		r.means[i] /= length
		sum, squares = sum+r.means[i], squares+r.means[i]*r.means[i]
	}
	variance := max(total/length-squares, 0) / halves
	return variance * length / (length - 1), variance + max(0, squares-sum*sum/halves)/(halves-1)
}

// centre takes each half chain's mean out of its scores.
func (r *Ranking) centre(chains int) {
	half := len(r.normal) / 2
	r.repeated = resized(r.repeated, half)
	for side, part := range [2][]float32{r.normal[:half], r.normal[half:]} {
		for chain, mean := range r.means[side*chains:][:chains] {
			r.repeated[chain] = float32(mean)
		}
		for filled := chains; filled < half; filled *= 2 {
			copy(r.repeated[filled:], r.repeated[:filled])
		}
		blas32.Implementation().Saxpy(half, -1, r.repeated, 1, part, 1)
	}
}

// autocovariance is the mean over the half chains, for draws that lie the given number of places apart.
func (r *Ranking) autocovariance(apart int) float64 {
	half, blas := len(r.normal)/2, blas32.Implementation()
	sum := blas.Sdot(half-apart, r.normal, 1, r.normal[apart:], 1) + blas.Sdot(half-apart, r.normal[half:], 1, r.normal[half+apart:], 1)
	return float64(sum) / float64(len(r.normal))
}

// effectiveDraws sums the autocorrelations in pairs for as long as the pairs stay positive and fall (Geyer, 1992).
func (r *Ranking) effectiveDraws(chains int, within, pooled float64) float64 {
	n := float64(len(r.normal))
	correlation := func(lag int) float64 {
		if lag == 0 {
			return 1
		}
		return 1 - (within-r.autocovariance(lag*chains))/pooled
	}
	time, last := -1.0, math.Inf(1)
	for lag := 0; lag+1 < len(r.normal)/2/chains; lag += 2 {
		last = min(last, correlation(lag)+correlation(lag+1))
		if last <= 0 {
			break
		}
		time += 2 * last
	}
	return n / max(time, 1/math.Log10(n))
}

// binnedConvergence is Convergence for counted draws. Where they are too crowded to count, it sorts them after all.
func (r *Ranking) binnedConvergence(h *binned.Histogram, chains int) (rhat, ess float64) {
	if h.Crowded() {
		r.Sort(h.Draws)
		return r.Convergence(chains)
	}
	r.allot(len(h.Draws))
	return r.judge(chains, func() { h.Scores(r.normal, r.scores, true) }, func() { h.Scores(r.normal, r.scores, false) })
}
