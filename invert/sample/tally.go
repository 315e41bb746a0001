package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// fineBins is about the number of bins, across the prior, from which quantiles are read.
const fineBins = 4096

// tally keeps the weighted moments and marginals of the models that it is given, and none of the models but the best and
// a few draws. Weights come as logarithms, and are held relative to exp(logUnit) so that they cannot overflow.
type tally struct {
	parameters []Parameter
	bins       int
	rng        *rand.Rand

	logUnit, weight, squaredWeight float64
	mean, off                      []float64
	scatter                        [][]float64 // Σ w (x - mean)(x - mean)ᵀ, the lower triangle (West, 1979)
	fine                           [][]float64
	draws                          [][]float64
	best                           walker
}

// newTally starts a tally, which takes a stream of its own from rng.
func newTally(parameters []Parameter, o Options, rng *rand.Rand) *tally {
	n := len(parameters)
	t := &tally{
		parameters: parameters, bins: o.Bins, rng: branch(rng), logUnit: math.Inf(-1), best: walker{energy: math.Inf(1)},
		scatter: triangle(n), mean: make([]float64, n), off: make([]float64, n), draws: make([][]float64, o.Draws),
	}
	for range n {
		t.fine = append(t.fine, make([]float64, (fineBins+o.Bins-1)/o.Bins*o.Bins))
	}
	return t
}

// add counts a model with the weight exp(logWeight): 0 for a chain's draw, and -energy for a point of a grid.
func (t *tally) add(model []float64, energy, logWeight float64) {
	t.best.consider(model, energy)
	w := t.relative(logWeight)
	if w <= 1e-30*t.weight || math.IsInf(energy, 1) { // too light to show in any sum
		return
	}
	t.join(model, w)
	t.squaredWeight += w * w
	for i, value := range model {
		fine := t.fine[i]
		fine[min(max(int(t.parameters[i].Fraction(value)*float64(len(fine))), 0), len(fine)-1)] += w
	}
	t.replaceDraws(w/t.weight, func(int) []float64 { return model })
}

// relative returns a weight in the tally's unit, which it first raises if need be.
func (t *tally) relative(logWeight float64) float64 {
	if math.IsInf(logWeight, -1) {
		return 0
	}
	if logWeight > t.logUnit+100 { // seldom, since every sum has to follow
		factor := math.Exp(t.logUnit - logWeight)
		t.logUnit, t.weight, t.squaredWeight = logWeight, t.weight*factor, t.squaredWeight*factor*factor
		for i := range t.fine {
			floats.Scale(factor, t.fine[i])
			floats.Scale(factor, t.scatter[i])
		}
	}
	return math.Exp(logWeight - t.logUnit)
}

// join moves the mean and the scatter for a weight w at a point.
func (t *tally) join(point []float64, w float64) {
	floats.SubTo(t.off, point, t.mean)
	share := w / (t.weight + w)
	for i, row := range t.scatter {
		floats.AddScaled(row, t.weight*share*t.off[i], t.off[:i+1])
	}
	floats.AddScaled(t.mean, share, t.off)
	t.weight += w
}

// replaceDraws replaces each draw with the given probability, skipping from one to the next by a geometric jump.
func (t *tally) replaceDraws(probability float64, with func(draw int) []float64) {
	for at := 0.0; len(t.draws) > 0; at++ {
		if probability < 1 {
			at += math.Floor(t.rng.ExpFloat64() / -math.Log1p(-probability))
		}
		if !(at < float64(len(t.draws))) {
			return
		}
		t.draws[int(at)] = append(t.draws[int(at)][:0], with(int(at))...)
	}
}

// effectiveDraws returns Kish's (Σw)² / Σw².
func (t *tally) effectiveDraws() float64 { return t.weight * t.weight / t.squaredWeight }

// merge adds another tally.
func (t *tally) merge(other *tally) {
	t.best.consider(other.best.model, other.best.energy)
	if other.weight == 0 {
		return
	}
	w := t.relative(other.logUnit + math.Log(other.weight))
	if w == 0 {
		return
	}
	factor := w / other.weight
	t.join(other.mean, w)
	t.squaredWeight += factor * factor * other.squaredWeight
	for i := range t.fine {
		floats.AddScaled(t.fine[i], factor, other.fine[i])
		floats.AddScaled(t.scatter[i], factor, other.scatter[i])
	}
	t.replaceDraws(w/t.weight, func(draw int) []float64 { return other.draws[draw] })
}

// covariance returns that of two parameters.
func (t *tally) covariance(i, j int) float64 { return t.scatter[max(i, j)][min(i, j)] / t.weight }

// correlation returns that of two parameters, or 0 if either never changes.
func (t *tally) correlation(i, j int) float64 {
	if i == j {
		return 1
	}
	if product := math.Sqrt(t.covariance(i, i)) * math.Sqrt(t.covariance(j, j)); product > 0 {
		return t.covariance(i, j) / product
	}
	return 0
}

// agrees says whether two tallies have every mean and standard deviation the same to a tolerance, in standard deviations,
// and every covariance to that tolerance in the product of two. apart measures how two covariances differ.
func (t *tally) agrees(other *tally, tolerance float64, apart func(i, j int) float64) bool {
	std := make([]float64, len(t.mean))
	for i, p := range t.parameters {
		own, others := math.Sqrt(t.covariance(i, i)), math.Sqrt(other.covariance(i, i))
		std[i] = max(own, others, p.Step/2, 1e-12*(p.Max-p.Min)) // levels resolve nothing finer
		worst := max(math.Abs(t.mean[i]-other.mean[i]), math.Abs(own-others))
		for j := range i {
			worst = max(worst, math.Abs(apart(i, j))/std[j])
		}
		if !(worst <= tolerance*std[i]) { // an empty tally gives NaN
			return false
		}
	}
	return true
}

// marginal returns the probability of each of a parameter's bins.
func (t *tally) marginal(i int) (bins []float64) {
	for part := range slices.Chunk(t.fine[i], len(t.fine[i])/t.bins) {
		bins = append(bins, vec.Sum(part)/t.weight)
	}
	return bins
}

// quantile interpolates in the fine bins.
func (t *tally) quantile(i int, fraction float64) float64 {
	left := fraction * t.weight
	for bin, w := range t.fine[i] {
		if w >= left && w > 0 {
			return t.parameters[i].At((float64(bin) + left/w) / float64(len(t.fine[i])))
		}
		left -= w
	}
	return t.parameters[i].Max
}

func (t *tally) posterior(d Diagnosis) *Posterior {
	p := &Posterior{Diagnosis: d, Mean: t.mean, Best: t.best.model, BestEnergy: t.best.energy, Draws: t.draws}
	for i := range t.parameters {
		p.Std, p.Marginals = append(p.Std, math.Sqrt(t.covariance(i, i))), append(p.Marginals, t.marginal(i))
		p.P10, p.P50, p.P90 = append(p.P10, t.quantile(i, 0.1)), append(p.P50, t.quantile(i, 0.5)), append(p.P90, t.quantile(i, 0.9))
		covariance, correlation := make([]float64, len(t.mean)), make([]float64, len(t.mean))
		for j := range covariance {
			covariance[j], correlation[j] = t.covariance(i, j), t.correlation(i, j)
		}
		p.Covariance, p.Correlation = append(p.Covariance, covariance), append(p.Correlation, correlation)
	}
	return p
}
