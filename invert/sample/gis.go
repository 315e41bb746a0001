package sample

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/seisbayes/seisbayes/invert/internal/anneal"
	"github.com/seisbayes/seisbayes/invert/internal/greedy"
)

// GIS is greedy importance sampling (Schuurmans and Southey, 2000). Each draw of the prior is followed downhill in fixed
// steps, and the points on the way are weighted so that the estimate stays unbiased. A posterior much narrower than a
// step needs very many draws.
const GIS Method = "gis"

func init() { methods[GIS] = method{run: runGIS} }

const (
	gisLevels      = 16 // steps across the prior of a parameter that has no Step
	greedyDepth    = 30 // as in the paper on GAIS
	gisEvaluations = 4_000_000
	gisStreams     = 8
	gisRound       = 2000 // evaluations in each stream between tests of convergence
)

// lattice makes greedy blocks around any model. It moves a parameter by its Step, or else by a share of its prior.
type lattice struct {
	parameters    []Parameter
	steps         []float64 // as shares of the prior
	origin, model []float64 // the start, as shares of the prior; and the last model asked for
	search        greedy.Search
}

func newLattice(parameters []Parameter, energy Energy, levels int) *lattice {
	n := len(parameters)
	l := &lattice{parameters: parameters, origin: make([]float64, n), model: make([]float64, n)}
	for _, parameter := range parameters {
		l.steps = append(l.steps, cmp.Or(parameter.Step/(parameter.Max-parameter.Min), 1/float64(levels)))
	}
	l.search = greedy.Search{Depth: greedyDepth, Energy: func(at []int) float64 {
		if !l.place(at) {
			return math.Inf(1)
		}
		return energy(l.model)
	}}
	return l
}

// place sets the model to a point, and says whether that lies inside the bounds.
func (l *lattice) place(at []int) bool {
	const rounding = 1e-9
	for i, parameter := range l.parameters {
		fraction := l.origin[i] + float64(at[i])*l.steps[i]
		if fraction < -rounding || fraction > 1+rounding {
			return false
		}
		l.model[i] = parameter.At(max(fraction, 0))
	}
	return true
}

// greedyModel is a member of a block, with the weight α P.
type greedyModel struct {
	model             []float64
	energy, logWeight float64
}

// climb returns the origin's block.
func (l *lattice) climb() (block []greedyModel) {
	for _, point := range l.search.Block(make([]int, len(l.origin))) {
		l.place(point.At)
		block = append(block, greedyModel{slices.Clone(l.model), point.Energy, point.LogWeight()})
	}
	return block
}

// addBlock counts a block with its weights multiplied by exp(logFactor).
func (t *tally) addBlock(block []greedyModel, logFactor float64) {
	for _, m := range block {
		t.add(m.model, m.energy, m.logWeight+logFactor)
	}
}

// logWeightOf returns the logarithm of a block's whole weight.
func logWeightOf(block []greedyModel) float64 {
	total := math.Inf(-1)
	for _, m := range block {
		total = logSum(total, m.logWeight)
	}
	return total
}

// logSum returns ln(exp a + exp b).
func logSum(a, b float64) float64 {
	if math.IsInf(min(a, b), -1) {
		return max(a, b)
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}

// gisStream is a share of the starts. The points of a block are not independent, so its sums count whole blocks.
type gisStream struct {
	*explorer
	lattice               *lattice
	tally                 *tally
	logWeight, logSquares float64
}

// spend climbs from draws of the prior until the stream has used the given evaluations. A start between the levels
// takes its lattice with it, so the estimate is that of the continuous posterior.
func (s *gisStream) spend(evaluations int64) {
	for s.evaluations < evaluations {
		for i, parameter := range s.parameters {
			if s.lattice.origin[i] = s.rng.Float64(); parameter.Step > 0 {
				s.lattice.origin[i] = float64(s.rng.IntN(parameter.levelCount(0))) * s.lattice.steps[i]
			}
		}
		block := s.lattice.climb()
		s.tally.addBlock(block, 0) // Q is uniform
		weight := logWeightOf(block)
		s.logWeight, s.logSquares = logSum(s.logWeight, weight), logSum(s.logSquares, 2*weight)
	}
}

// runGIS stops when the blocks' weights are worth ten times the ESS in equal draws. The margin is for Kish's formula,
// which flatters heavy-tailed weights.
func runGIS(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	streams := make([]*gisStream, gisStreams)
	for i := range streams {
		e := newExplorer(p, rng)
		streams[i] = &gisStream{e, newLattice(p.Parameters, e.evaluate, gisLevels), newTally(p.Parameters, o, rng), math.Inf(-1), math.Inf(-1)}
	}
	d, budget := Diagnosis{RHat: math.NaN(), ESS: math.NaN()}, o.budgetOr(gisEvaluations)
	for !d.Converged && d.Evaluations < budget {
		share := min(d.Evaluations/gisStreams+gisRound, budget/gisStreams+1)
		if err := each(ctx, o.Workers, gisStreams, func(i int) { streams[i].spend(share) }); err != nil {
			return nil, d, err
		}
		logWeight, logSquares := math.Inf(-1), math.Inf(-1)
		for _, s := range streams {
			logWeight, logSquares = logSum(logWeight, s.logWeight), logSum(logSquares, s.logSquares)
		}
		d.Evaluations, d.Converged = evaluationsOf(streams), math.Exp(2*logWeight-logSquares) >= 10*o.ESS
	}
	total := newTally(p.Parameters, o, rng)
	for _, s := range streams {
		total.merge(s.tally)
	}
	return total, d, nil
}

// GAIS is greedy annealed importance sampling: GIS from the best model of each of 100 short runs of VFSA, which start at
// temperatures between 1 and 100. VFSA's distribution is unknown, so the weights are normalised within each run and the
// runs count equally, but for those left in a valley of negligible probability. Its uncertainty is too narrow where the runs
// converge, and too wide along a valley so thin that they do not.
const GAIS Method = "gais"

func init() { methods[GAIS] = method{approximate: true, run: runGAIS} }

const (
	gaisRuns    = 100
	gaisHottest = 100
	gaisLevels  = 256 // greedy steps across the prior of a parameter that has no Step
)

// runGAIS has converged if a quarter of its runs end in the best valley, or in ones as deep.
func runGAIS(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	n := int64(len(p.Parameters))
	runs, effort := int64(gaisRuns), firstEffort*n
	if o.Evaluations > 0 {
		annealing := o.Evaluations - o.Evaluations/4
		runs = min(max(annealing/effort, fewestRuns), gaisRuns)
		effort = max(annealing/runs, 1)
	}
	explorers, blocks := make([]*explorer, runs), make([][]greedyModel, runs)
	for i := range explorers {
		explorers[i] = newExplorer(p, rng)
	}
	err := each(ctx, o.Workers, len(explorers), func(i int) {
		e := explorers[i]
		cooling := anneal.Options{Temperature: 1 + (gaisHottest-1)*e.rng.Float64(), Steps: veryFast.steps(coolingStep)}
		if veryFast.drive(ctx, e, cooling, effort, e.evaluate); ctx.Err() != nil || math.IsInf(e.best.energy, 1) {
			return
		}
		l := newLattice(p.Parameters, e.evaluate, gaisLevels)
		for j, value := range e.best.model {
			l.origin[j] = p.Parameters[j].Fraction(value)
		}
		blocks[i] = l.climb()
	})
	d, total := Diagnosis{RHat: math.NaN(), ESS: math.NaN(), Evaluations: evaluationsOf(explorers)}, newTally(p.Parameters, o, rng)
	if err != nil {
		return nil, d, err
	}
	for _, e := range explorers {
		total.best.consider(e.best.model, e.best.energy)
	}
	var counted int64
	for i, block := range blocks {
		if len(block) > 0 && explorers[i].best.energy < total.best.energy+negligible+float64(n) {
			total.addBlock(block, -logWeightOf(block))
			counted++
		}
	}
	d.Converged = 4*counted >= runs
	return total, d, nil
}
