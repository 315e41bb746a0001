package prestack

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/anneal"
	"github.com/seisbayes/seisbayes/invert/internal/binned"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/greedy"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// The methods that anneal from fractal initial models. Their uncertainty is approximate.
const (
	VFSA  Method = "vfsa"  // very fast simulated annealing: the best of a few runs, cooled until it freezes
	MVFSA Method = "mvfsa" // many runs, which stop cooling at T = 1 and count equally
	GAIS  Method = "gais"  // greedy annealed importance sampling: greedy searches from the models of MVFSA
)

func (m Method) anneals() bool { return m == VFSA || m == MVFSA || m == GAIS }

const (
	searchStds   = 6   // the search window, each side of the prior mean
	hottest      = 100 // runs start at temperatures between 1 and this
	frozen       = 0.01
	manyRuns     = 2 * vec.Lanes
	fewestDraws  = 480
	greedyDepth  = 30
	greedyStride = 0.5 // in a coordinate's Width
	priorLike    = 0.9 // the Width above which a greedy search would only shrink the prior

	// These count sweeps through the coordinates.
	coolingSweeps, freezingSweeps, quenchSweeps = 50, 80, 80
	restSweeps                                  = 4 // at T = 1, before each model that is kept
	keptInRun                                   = 4
)

// run is one anneal of one gather, in the prior's eigenbasis.
type run struct {
	basis  *fatti.Eigenbasis
	energy sample.Energy
	rng    *rand.Rand

	now, best  []float64
	bestEnergy float64
	kept       [][]float64 // equally weighted models for the summary
}

// anneal makes the runs, summarises the models that they keep and returns the best.
func (s *Solver) anneal(ctx context.Context, w *work) (best []float64, err error) {
	if err := s.basis.Set(w.gaussian, w.priorMean, w.y); err != nil {
		return nil, err
	}
	method, runs := s.p.settings.Method, make([]run, manyRuns)
	if method == VFSA {
		runs = runs[:vec.Lanes]
	}
	for i := range runs {
		rng := rand.New(rand.NewPCG(w.rng.Uint64(), w.rng.Uint64()))
		runs[i] = run{basis: &s.basis, rng: rng, now: s.basis.Start(rng), bestEnergy: math.Inf(1)}
	}
	w.trace.Evaluations, err = inLockstep(ctx, &s.basis, len(runs), func(i int, energy sample.Energy) {
		runs[i].energy = energy
		runs[i].explore(method)
	})
	if err != nil {
		return nil, err
	}
	winner := slices.MinFunc(runs, func(a, b run) int { return cmp.Compare(a.bestEnergy, b.bestEnergy) })
	var kept [][]float64
	if method == VFSA {
		kept = winner.kept
	} else {
		for k := range keptInRun * len(runs) { // run by run in turn, so that a few realizations are independent
			kept = append(kept, runs[k%len(runs)].kept[k/len(runs)])
		}
		spent, err := inLockstep(ctx, &s.basis, 1, func(_ int, energy sample.Energy) {
			winner.energy, winner.now = energy, winner.best
			winner.cool(1, frozen, quenchSweeps, nil)
		})
		if w.trace.Evaluations += spent; err != nil {
			return nil, err
		}
	}
	s.summariseModels(w, kept)
	return s.basis.Model(winner.best), nil
}

// explore cools from the initial model to T = 1, and goes on to gather the method's models.
func (r *run) explore(method Method) {
	r.coolLikelihood(1 + (hottest-1)*r.rng.Float64())
	if method == VFSA {
		r.cool(1, frozen, freezingSweeps, func(z []float64) { r.kept = append(r.kept, slices.Clone(z)) })
		return
	}
	for range keptInRun {
		r.cool(1, 1, restSweeps, nil)
		z := slices.Clone(r.now)
		if method == GAIS {
			r.climb(z)
		}
		r.kept = append(r.kept, z)
	}
}

// coolLikelihood cools to T = 1 with the prior's part of the energy multiplied by T, so that only the likelihood is hot.
// A heated prior would swell what a mute hides from the data, and single moves are too short to shrink that again.
func (r *run) coolLikelihood(from float64) {
	energy := r.energy
	for sweep := range coolingSweeps {
		t := math.Pow(from, 1-float64(sweep)/(coolingSweeps-1))
		r.energy = func(z []float64) float64 { return energy(z) + (t-1)*floats.Dot(z, z)/2 }
		r.cool(t, t, 1, nil)
	}
	r.energy, r.bestEnergy = energy, math.Inf(1)
}

// cool runs VFSA between two temperatures, and shows the model after each sweep to swept, unless that is nil. The
// generating temperature follows the width of the narrowest coordinate, which goes as √T.
func (r *run) cool(from, to float64, sweeps int, swept func(z []float64)) {
	n, finest := r.basis.Size(), 1.0
	for i := range n {
		finest = min(finest, r.basis.Width(i)/(2*searchStds))
	}
	a := anneal.New(anneal.Options{
		Min: slices.Repeat([]float64{-searchStds}, n), Max: slices.Repeat([]float64{searchStds}, n), Start: r.now,
		Iterations: sweeps, OneAtATime: true, Temperature: from, FinalTemperature: to,
		Steps: &anneal.VeryFast{First: finest * math.Sqrt(from), Final: finest * math.Sqrt(to)},
	}, r.rng)
	for !a.Done() {
		z, moved := a.Propose()
		if a.Tell(r.energy(z)); moved == n-1 && swept != nil {
			z, _ = a.Current()
			swept(z)
		}
	}
	r.now, _ = a.Current()
	if best, energy := a.Best(); !(energy > r.bestEnergy) {
		r.best, r.bestEnergy = best, energy
	}
}

// climb takes a model through greedy importance sampling. Counting the neighbours that step into a point costs the square
// of the number of coordinates, so it searches two at a time, as the paper does in each layer. Each pair then takes one
// point of its block, drawn by the weights α P normalised within the block.
func (r *run) climb(z []float64) {
	var first int
	var origin, weights []float64
	place := func(at []int) {
		for i, steps := range at {
			z[first+i] = origin[i] + float64(steps)*greedyStride*r.basis.Width(first+i)
		}
	}
	search := greedy.Search{Depth: greedyDepth, Energy: func(at []int) float64 { place(at); return r.energy(z) }}
	for ; first < len(z); first += 2 {
		origin = append(origin[:0], z[first:min(first+2, len(z))]...)
		if min(r.basis.Width(first), r.basis.Width(first+len(origin)-1)) > priorLike {
			continue
		}
		block := search.Block(make([]int, len(origin)))
		copy(z[first:], origin)
		// The greatest of ln weight plus Gumbel noise is a draw by weight.
		weights = weights[:0]
		for _, point := range block {
			weights = append(weights, point.LogWeight()-math.Log(r.rng.ExpFloat64()))
		}
		if len(block) > 0 {
			place(block[floats.MaxIdx(weights)].At)
		}
	}
}

// summariseModels fills in every property from equally weighted models. Each is used several times, with fresh detail
// from the prior where the data are blind.
func (s *Solver) summariseModels(w *work, kept [][]float64) {
	p, n := s.p, s.p.frame.Window.Samples
	models := make([][]float64, (max(fewestDraws, p.settings.Realizations)+len(kept)-1)/len(kept)*len(kept))
	for i := range models {
		models[i] = s.basis.Draw(kept[i%len(kept)], w.rng)
	}
	logs, counted := make([]float32, len(models)), new(binned.Histogram)
	for i, q := range p.properties {
		curves := make([][]float64, len(models))
		for j, model := range models {
			curves[j] = q.Logarithm(model, p.model.Pad())
		}
		for t := range n {
			for j, curve := range curves {
				logs[j] = float32(curve[t])
			}
			for r := range p.settings.Realizations {
				w.trace.Properties[i].Realizations[r*n+t] = float32(math.Exp(float64(logs[r])))
			}
			counted.Count(logs)
			s.summariseDraws(w, i, t, counted)
		}
	}
}

// abandoned unwinds a run whose energies are no longer wanted.
type abandoned struct{}

// inLockstep makes some runs, a lane each, so that one pass of the vector kernels serves eight of them. Each is a
// coroutine that waits in its energy function until all have asked. It returns the number of energies computed.
func inLockstep(ctx context.Context, basis *fatti.Eigenbasis, runs int, run func(index int, energy sample.Energy)) (evaluations int64, err error) {
	var next [vec.Lanes]func() ([]float64, bool)
	var models [vec.Lanes][]float64
	var energies [vec.Lanes]float64
	for lane := range next {
		var stop func()
		next[lane], stop = iter.Pull(func(ask func([]float64) bool) {
			defer func() {
				if cause := recover(); cause != nil && cause != (abandoned{}) {
					panic(cause)
				}
			}()
			for index := lane; index < runs; index += vec.Lanes {
				run(index, func(z []float64) float64 {
					if !ask(z) {
						panic(abandoned{})
					}
					return energies[lane]
				})
			}
		})
		defer stop()
	}
	for ctx.Err() == nil {
		before := evaluations
		for lane := range next {
			var asked bool
			if models[lane], asked = next[lane](); asked {
				evaluations++
			}
		}
		if evaluations == before {
			return evaluations, nil
		}
		energies = basis.Energies(&models)
	}
	return evaluations, ctx.Err()
}
