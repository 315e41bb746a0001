package sample

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// This file turns an optimiser into an estimate of the posterior, as Sen and Stoffa (1996) do: each distinct model whose
// energy was computed counts once, with the weight exp(-energy). On levels that tends to enumeration as the runs cover
// them. Between continuous bounds the runs crowd about the best models, so the uncertainty comes out too small.

// search is one run of an optimiser. It computes energies through s, about as many as effort, and never many more.
// It stops early when ctx ends.
type search func(ctx context.Context, s *searcher, effort int64)

const (
	// negligible is the energy above the best at which a model's weight no longer matters.
	negligible = 25
	// mostShortlisted bounds the numbers in a run's shortlist, and mostRemembered the models known to have been counted.
	mostShortlisted, mostRemembered = 1 << 19, 1 << 20
)

// searcher is an explorer that keeps a shortlist of the models that carry weight.
type searcher struct {
	*explorer
	problem   Problem
	shortlist []visited
	ceiling   float64 // the energy from which a full shortlist has dropped models
}

type visited struct {
	model  []float64
	energy float64
}

func newSearcher(p Problem, rng *rand.Rand) *searcher {
	return &searcher{explorer: newExplorer(p, rng), problem: p, ceiling: math.Inf(1)}
}

// visit computes an energy and shortlists the model.
func (s *searcher) visit(model []float64) float64 { return s.admit(model, s.energy(model)) }

// admit counts an evaluation, and shortlists the model if it carries weight. A full shortlist keeps its better half.
func (s *searcher) admit(model []float64, energy float64) float64 {
	if s.note(model, energy) >= min(s.ceiling, s.best.energy+negligible) {
		return energy
	}
	s.shortlist = append(s.shortlist, visited{slices.Clone(model), energy})
	if len(s.shortlist) > 1+mostShortlisted/(len(model)+4) {
		slices.SortFunc(s.shortlist, func(a, b visited) int { return cmp.Compare(a.energy, b.energy) })
		half := len(s.shortlist) / 2
		s.ceiling = s.shortlist[half].energy
		s.shortlist = slices.Delete(s.shortlist, half, len(s.shortlist))
	}
	return energy
}

// fingerprint mixes a model's bits into 64, which tell it from any other model that a run is likely to meet.
func fingerprint(model []float64) (hash uint64) {
	for _, value := range model {
		hash += math.Float64bits(value) + 0x9e3779b97f4a7c15 // and SplitMix64's rounds (Steele, Lea and Flood, 2014)
		hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
		hash = (hash ^ hash>>27) * 0x94d049bb133111eb
		hash ^= hash >> 31
	}
	return hash
}

// census is a tally of distinct models. Once it remembers mostRemembered, a later one counts once for each time it is
// shortlisted; by then no single model is likely to be both new and weighty.
type census struct {
	*tally
	counted map[uint64]struct{}
}

func newCensus(p Problem, o Options, rng *rand.Rand) census {
	return census{newTally(p.Parameters, o, rng), map[uint64]struct{}{}}
}

func (c census) count(s *searcher) {
	c.best.consider(s.best.model, s.best.energy)
	for _, v := range s.shortlist {
		key := fingerprint(v.model)
		if _, known := c.counted[key]; known || v.energy > s.best.energy+negligible {
			continue
		}
		if len(c.counted) < mostRemembered {
			c.counted[key] = struct{}{}
		}
		c.add(v.model, v.energy, -v.energy)
	}
}

// once makes a method of a single run, which says whether it settled before its budget was spent.
func once(run func(ctx context.Context, s *searcher, o Options) (settled bool)) method {
	return method{approximate: true, run: func(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
		s, all := newSearcher(p, rng), newCensus(p, o, rng)
		settled := run(ctx, s, o)
		all.count(s)
		return all.tally, Diagnosis{RHat: math.NaN(), ESS: math.NaN(), Evaluations: s.evaluations, Converged: settled}, ctx.Err()
	}}
}

const (
	runsInRound = 10
	fewestRuns  = 20 // the paper's number
	// These are evaluations for each parameter: in a run of the first rounds, and in all unless the options say otherwise.
	firstEffort, repeatedBudget = 200, 100_000
	// roughly is how far two halves of the runs may differ, in standard deviations: about the method's own bias. The
	// chains' test, runsAgree, would spend ten times as much on a precision that it cannot use.
	roughly = 0.25
)

// repeated makes a method of many runs from independent starts, in rounds that run in parallel. It stops when the odd and
// the even runs give roughly the same estimates. While they do not, each round's runs are half as long again as
// the last's, since runs too short to reach the same valley never would.
func repeated(run search) method {
	return method{approximate: true, run: func(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
		n, d := int64(len(p.Parameters)), Diagnosis{RHat: math.NaN(), ESS: math.NaN()}
		all := newCensus(p, o, rng)
		o.Draws = 0
		halves := [2]census{newCensus(p, o, rng), newCensus(p, o, rng)}
		budget := o.budgetOr(repeatedBudget * n)
		effort := max(min(firstEffort*n, budget/fewestRuns), 1)
		// A run is charged its whole effort, so that runs which meet few new models still come to an end.
		for runs, left := runsInRound, budget; ; runs += runsInRound {
			round := make([]*searcher, runsInRound)
			for i := range round {
				round[i] = newSearcher(p, rng)
			}
			if err := each(ctx, o.Workers, len(round), func(i int) { run(ctx, round[i], effort) }); err != nil {
				return nil, d, err
			}
			for i, s := range round {
				all.count(s)
				halves[i%2].count(s)
			}
			d.Evaluations += evaluationsOf(round)
			if left -= runsInRound * effort; runs < fewestRuns {
				continue
			}
			odd, even := halves[0].tally, halves[1].tally
			d.Converged = odd.agrees(even, roughly, func(i, j int) float64 { return odd.covariance(i, j) - even.covariance(i, j) })
			if d.Converged || left <= runsInRound*effort/2 {
				return all.tally, d, nil
			}
			effort = min(effort+(effort+1)/2, left/runsInRound+1)
		}
	}}
}
