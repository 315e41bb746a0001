package tie

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// odds is how a well's best trial compares with those of its log scrambled.
type odds struct {
	own, chance float64 // the correlations: the well's, and that which chance reaches one time in 20
	probability float64 // that chance reaches the well's
	perTerm     float64 // the share of the seismic's energy that one more free term explains by chance
}

func (o odds) beaten() bool { return o.own > o.chance }

// doubt is the probability that the log has nothing to do with the seismic: the bound of Sellke, Bayarri and Berger (2001)
// on the Bayes factor of a p-value, with prior odds of 2 to 1 that it has.
func (o odds) doubt() float64 {
	p := min(max(o.probability, 1e-12), 1/math.E)
	factor := -math.E * p * math.Log(p)
	return factor / (factor + 2)
}

// againstChance repeats the search with scrambled logs. The greatest of many correlations r makes -ln(1 - r²) follow
// Gumbel's distribution, which is fitted by its moments. A few scrambles suffice where the well stands far above them.
func (h *search) againstChance(ctx context.Context, own float64, logPrior *Turns) (odds, error) {
	const fewest, most, eulerGamma = 16, 160, 0.5772157
	strength := func(r float64) float64 { return -math.Log(1 - r*math.Abs(r)) }
	o, rng := odds{own: own}, rand.New(rand.NewPCG(1, 1)) // the tie does not depend on the seed
	var strengths []float64
	var squares float64
	for len(strengths) < most && (len(strengths) != fewest || o.probability > 1e-4) {
		if err := ctx.Err(); err != nil {
			return o, err
		}
		correlations := h.correlate(h.scrambled(rng))
		for _, c := range correlations {
			squares += (real(c)*real(c) + imag(c)*imag(c)) / float64(2*len(correlations))
		}
		_, _, r := h.best(correlations, logPrior)
		strengths = append(strengths, strength(r))

		mean, std := stat.PopMeanStdDev(strengths, nil)
		scale := max(std, 1e-9) * math.Sqrt(6) / math.Pi
		mode := mean - eulerGamma*scale
		o.chance = math.Sqrt(max(0, -math.Expm1(-mode+scale*math.Log(-math.Log(0.95)))))
		o.probability, o.perTerm = -math.Expm1(-math.Exp((mode-strength(own))/scale)), squares/float64(len(strengths))
	}
	return o, nil
}

// scrambled returns the reflectivity cut into blocks of about a period and a half, which are shuffled, and turned over or
// negated at random. That keeps its spectrum, its few strong reflections and its change with angle.
func (h *search) scrambled(rng *rand.Rand) Panel {
	length := max(2, min(1.5*h.period, float64(len(h.logged))/5))
	var blocks [][]int
	for rest := h.logged; len(rest) > 0; {
		n := min(len(rest), 1+int(length*(0.5+rng.Float64())))
		blocks, rest = append(blocks, rest[:n]), rest[n:]
	}
	rng.Shuffle(len(blocks), func(i, j int) { blocks[i], blocks[j] = blocks[j], blocks[i] })
	panel, to := make(Panel, len(h.reflectivity)), h.logged
	for a := range panel {
		panel[a] = make([]float64, len(h.reflectivity[a]))
	}
	for _, block := range blocks {
		sign := float64(2*rng.IntN(2) - 1)
		if rng.IntN(2) == 0 {
			block = slices.Clone(block)
			slices.Reverse(block)
		}
		for a, series := range h.reflectivity {
			for i, t := range block {
				panel[a][to[i]] = sign * series[t]
			}
		}
		to = to[len(block):]
	}
	return panel
}

// level returns the chance level of the finished tie. Its further free terms would lift a scrambled log too: by what
// so many terms explain on average, but by no more than they did explain. A well that did not beat chance in the search
// never does so by being refined.
func (o odds) level(correlation, terms float64) float64 {
	left := min(1, (1-correlation*math.Abs(correlation))/(1-o.own*math.Abs(o.own))) // of what the search did not explain
	if o.beaten() {
		left = max(left, 1-terms*o.perTerm)
	}
	return math.Sqrt(1 - (1-o.chance*o.chance)*left)
}
