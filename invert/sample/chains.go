package sample

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// markovRun is one of a method's independent runs: a chain, or a population of them.
type markovRun interface {
	// draw moves on, and returns the run's walkers at T = 1, which hold until the next call.
	draw() []walker
	record() *explorer
}

func evaluationsOf[R interface{ record() *explorer }](runs []R) (sum int64) {
	for _, run := range runs {
		sum += run.record().evaluations
	}
	return sum
}

// traceSize is about the most draws of one parameter that are held for R-hat and ESS.
const traceSize = 1 << 15

// fewestRows is the shortest chain that Ranking can judge.
const fewestRows = 8

// ensemble advances independent runs side by side. Every draw goes to its run's tally, if there are tallies. Every
// stride-th also goes to a trace, and when that is full the stride doubles and every other row is dropped.
type ensemble struct {
	runs    []markovRun
	workers int
	width   int // walkers in each run
	tallies []*tally

	trace        [][]float32 // for each run, by row, walker and parameter, less the origin
	origin       []float64   // a model near the draws, so that float32 can tell them apart
	rows, stride int
	spentBefore  int64 // evaluations before the first draw
	rankings     []Ranking
}

func newEnsemble(runs []markovRun, width, workers int) *ensemble {
	e := &ensemble{runs: runs, workers: workers, width: width, trace: make([][]float32, len(runs)), stride: 1}
	e.origin, e.spentBefore = make([]float64, len(runs[0].record().parameters)), evaluationsOf(runs)
	copy(e.origin, runs[0].record().best.model)
	e.rankings = make([]Ranking, min(workers, len(e.origin), 8))
	return e
}

// draws returns the number that each run has made.
func (e *ensemble) draws() int { return e.rows * e.stride }

// extend lengthens each run to about the given number of draws. If ctx ends they are left uneven, and diagnose refuses them.
func (e *ensemble) extend(ctx context.Context, draws int) {
	mostRows := max(traceSize/(len(e.runs)*e.width), 4*fewestRows) &^ 3
	for {
		rows := min(max((draws/e.stride+1)&^1, e.rows+2, fewestRows), mostRows)
		err := each(ctx, e.workers, len(e.runs), func(k int) { e.extendRun(ctx, k, rows-e.rows) })
		if e.rows = rows; err != nil || rows < mostRows || e.draws() >= draws {
			return
		}
		size := e.width * len(e.origin)
		e.rows, e.stride = e.rows/2, e.stride*2
		for k, trace := range e.trace {
			for row := range e.rows {
				copy(trace[row*size:(row+1)*size], trace[(2*row+1)*size:])
			}
			e.trace[k] = trace[:e.rows*size]
		}
	}
}

func (e *ensemble) extendRun(ctx context.Context, k, rows int) {
	trace := e.trace[k]
	for draw := 1; draw <= rows*e.stride && ctx.Err() == nil; draw++ {
		walkers := e.runs[k].draw()
		for w := range walkers {
			if e.tallies != nil {
				e.tallies[k].add(walkers[w].model, walkers[w].energy, 0)
			}
			if draw%e.stride == 0 {
				for i, value := range walkers[w].model {
					trace = append(trace, float32(value-e.origin[i]))
				}
			}
		}
	}
	e.trace[k] = trace
}

// diagnose returns the worst R-hat and ESS of any parameter.
func (e *ensemble) diagnose(ctx context.Context) (Diagnosis, error) {
	n, chains := len(e.origin), len(e.runs)*e.width
	rhat, ess := make([]float64, n), make([]float64, n)
	err := each(ctx, e.workers, len(e.rankings), func(worker int) {
		column := make([]float32, e.rows*chains)
		for i := worker; i < n; i += len(e.rankings) {
			for k, trace := range e.trace {
				for row := range e.rows {
					for w := range e.width {
						column[row*chains+k*e.width+w] = trace[(row*e.width+w)*n+i]
					}
				}
			}
			e.rankings[worker].Sort(column)
			rhat[i], ess[i] = e.rankings[worker].Convergence(chains)
		}
	})
	return Diagnosis{RHat: slices.Max(rhat), ESS: slices.Min(ess), Evaluations: evaluationsOf(e.runs)}, err
}

// affordable returns the length that the runs can reach within a budget of evaluations.
func (e *ensemble) affordable(budget int64) int {
	spent := max(evaluationsOf(e.runs)-e.spentBefore, int64(e.draws()))
	return int(min(float64(e.draws())*float64(budget-e.spentBefore)/float64(spent), 1e15))
}

// stoppingRule says when runs are long enough. They must meet the options' R-hat and ESS, within the budget.
type stoppingRule struct {
	budget int64
	// The runs go on to wantedESS, for precision, as long as they have spent fewer evaluations than cheap.
	wantedESS float64
	cheap     int64
	agreement bool // whether the runs must also pass runsAgree
}

// converge tallies the runs' draws until the rule stops them.
func (e *ensemble) converge(ctx context.Context, o Options, rule stoppingRule, rng *rand.Rand) (*tally, Diagnosis, error) {
	parameters := e.runs[0].record().parameters
	for range e.runs {
		e.tallies = append(e.tallies, newTally(parameters, o, rng))
	}
	pool := func(first, every int) *tally {
		t := newTally(parameters, o, rng)
		for k := first; k < len(e.runs); k += every {
			t.merge(e.tallies[k])
			t.best.consider(e.runs[k].record().best.model, e.runs[k].record().best.energy)
		}
		return t
	}
	for length := fewestRows; ; {
		e.extend(ctx, length)
		most := e.affordable(rule.budget)
		if length = min(32*fewestRows/e.width, most); e.draws() < length*9/10 && ctx.Err() == nil {
			continue // too short yet to judge
		}
		d, err := e.diagnose(ctx)
		if err != nil {
			return nil, d, err
		}
		d.Converged = d.RHat <= o.RHat && d.ESS >= o.ESS && (!rule.agreement || runsAgree(pool(0, 2), pool(1, 2)))
		drawn := float64(e.draws())
		length = int(drawn * min(max(1.1*rule.wantedESS/d.ESS, 1.25), 8))
		if d.Converged {
			most = min(most, e.affordable(rule.cheap))
		} else {
			length = min(max(length, e.draws()*3/2), max(e.draws()*3/2, e.affordable(rule.cheap)))
		}
		if d.Converged && d.ESS >= rule.wantedESS || float64(most) < 1.05*drawn+2 {
			return pool(0, 1), d, nil
		}
		length = min(length, most)
	}
}

// runsAgree is Sen and Stoffa's test, that independent runs give the same marginals, means and covariance. They judged
// by eye. Here two halves of the runs must agree to 0.05 in every cumulative marginal, to 0.1 of a standard deviation in
// every mean and standard deviation, and to 0.1 in every correlation.
func runsAgree(a, b *tally) bool {
	for i, fine := range a.fine {
		apart := 0.0
		for bin, w := range fine {
			if apart += w/a.weight - b.fine[i][bin]/b.weight; math.Abs(apart) > 0.05 {
				return false
			}
		}
	}
	return a.agrees(b, 0.1, func(i, j int) float64 {
		return (a.correlation(i, j) - b.correlation(i, j)) * math.Sqrt(a.covariance(i, i)*a.covariance(j, j))
	})
}
