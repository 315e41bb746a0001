package sample

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func stretched(o Options, rounds int) Options {
	o.Method, o.Genetic = GA, Genetic{Stretched: true, Rounds: rounds}
	return o
}

// travelTimes fits the running sums of n parameters, which are all 0.3, as a borehole's times do its slowness. Its
// Hessian is scale × (n - max(i, j)).
func travelTimes(n int, scale float64, withSquares bool) Problem {
	residuals := func(m []float64) (r []float32) {
		sum := 0.0
		for _, x := range m {
			sum += x - 0.3
			r = append(r, float32(sum))
		}
		return r
	}
	p := inBox(n, 0, 1, func(m []float64) (energy float64) {
		for _, r := range residuals(m) {
			energy += scale * float64(r) * float64(r) / 2
		}
		return energy
	})
	if withSquares {
		p.NewSquares = func() func([]float64) Squares {
			return func(m []float64) Squares { return Squares{{residuals(m), 1 / scale}} }
		}
	}
	return p
}

func breederOf(p Problem) *breeder {
	return newBreeder(newSearcher(p, rand.New(rand.NewPCG(1, 1))), Options{Workers: 2})
}

func TestRemaindersGiveEachModelItsShareToWithinOne(t *testing.T) {
	if got := byRemainders(nil, []float64{2.3, 0.6, 0.1, 1}); !slices.Equal(got, []int{0, 0, 3, 1}) {
		t.Errorf("chose %v", got)
	}
	rapid.Check(t, func(r *rapid.T) {
		shares := append(rapid.SliceOfN(rapid.Float64Range(0, 1), 0, 40).Draw(r, "shares"), 1)
		left := floats.ScaleTo(make([]float64, len(shares)), float64(len(shares))/floats.Sum(shares), shares)
		chosen := byRemainders(nil, slices.Clone(shares))
		for _, k := range chosen {
			left[k]--
		}
		if len(chosen) != len(shares) || floats.Norm(left, math.Inf(1)) > 1+1e-9 {
			r.Fatalf("chose %v", chosen)
		}
	})
}

func TestAWorseChildSurvivesByBoltzmannsFactor(t *testing.T) {
	const size = 10_000
	b := breederOf(inBox(1, 0, 1, eggBox))
	b.population = newPopulation(b.searcher, size)
	for k := range b.parents {
		b.origins, b.parents[k].energy, b.children[k].energy = append(b.origins, k), 0, float64(2*(k%2)-1)*2*math.Log(4)
	}
	b.updateFromOwnParents(2)
	var kept [2]float64
	for k, child := range b.children {
		if child.energy != 0 {
			kept[k%2] += 2.0 / size
		} else if !slices.Equal(child.genes, b.parents[k].genes) {
			t.Fatal("a child has its parent's energy but not its genes")
		}
	}
	if math.Abs(kept[0]-1) > 1e-9 || math.Abs(kept[1]-0.25) > 0.02 {
		t.Errorf("%g of the better children and %g of the worse were kept, not 1 and 0.25", kept[0], kept[1])
	}
}

func TestBothHessiansMatchTheClosedFormAndTheirFrameUncouplesTheGenes(t *testing.T) {
	const n = 5
	for _, withSquares := range []bool{false, true} {
		b := breederOf(travelTimes(n, 1, withSquares))
		at := b.mover.walkerAt(slices.Repeat([]float64{0.3}, n))
		hessian := b.hessian(t.Context(), at)
		want := mat.NewDense(n, n, nil)
		want.Apply(func(i, j int, _ float64) float64 { return float64(n - max(i, j)) }, want)
		if !mat.EqualApprox(hessian, want, 1e-3) {
			t.Fatalf("the Hessian is\n%v", mat.Formatted(hessian))
		}
		f, w, coordinates := newFrame(b.mover.cube, at.place, hessian), at.clone(), []float64{0.1, -0.05, 0.08, 0.02, -0.1}
		sum := 0.0
		for i, x := range coordinates {
			sum += f.curvatures[i] * x * x / 2
		}
		if penalty := f.fill(&w, coordinates); penalty != 0 || math.Abs(b.energy(w.model)/sum-1) > 1e-3 {
			t.Errorf("the energy is %g and the penalty %g, not %g and 0", b.energy(w.model), penalty, sum)
		}
	}
}

func TestAModelOutsideTheBoundsIsMovedToThemAndPays(t *testing.T) {
	f := newFrame(newCube([]Parameter{{Min: -2, Max: 2}}), []float64{0.5}, mat.NewDense(1, 1, []float64{8}))
	w := walker{model: make([]float64, 1), place: make([]float64, 1)}
	if penalty := f.fill(&w, []float64{1}); penalty != 1 || math.Abs(w.model[0]) != 2 {
		t.Errorf("the model %v pays %g, not 8 × 0.5² / 2", w.model, penalty)
	}
}

func TestReparameterisingSolvesCoupledParametersAtAnyScale(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const n = 12
	off := func(p *Posterior) float64 {
		return floats.Distance(p.Best, slices.Repeat([]float64{0.3}, n), math.Inf(1))
	}
	for scale, withSquares := range map[float64]bool{1e-3: false, 1e5: true} {
		p := travelTimes(n, scale, withSquares)
		before, after := mustSample(t, p, stretched(Options{}, -1), 1), mustSample(t, p, stretched(Options{}, 0), 1)
		if off(after) > 0.005 || off(after) > off(before)/5 || !after.Converged || before.Converged {
			t.Errorf("at the scale %g, the error goes from %g to %g; %+v", scale, off(before), off(after), after.Diagnosis)
		}
	}
}

func TestTheStretchedSearchFindsTheDeepestOfManyValleys(t *testing.T) {
	if got := mustSample(t, inBox(4, -5, 5, eggBox), stretched(Options{}, 0), 1); got.BestEnergy > 0.05 {
		t.Errorf("%v has the energy %g", got.Best, got.BestEnergy)
	}
}

func TestTheStretchedSearchIsTheSameForAnyWorkersThoughEnergiesRemember(t *testing.T) {
	p := travelTimes(4, 100, false)
	exact := p.NewEnergy()
	p.NewEnergy = func() Energy {
		calls := 0.0
		return func(m []float64) float64 { calls++; return exact(m) + 1e-9*calls }
	}
	one := mustSample(t, p, stretched(Options{Evaluations: 3000, Workers: 1}, 0), 1)
	many := mustSample(t, p, stretched(Options{Evaluations: 3000, Workers: 3}, 0), 1)
	if one.BestEnergy != many.BestEnergy || !reflect.DeepEqual(one.Covariance, many.Covariance) {
		t.Errorf("the least energy is %g with one worker and %g with three", one.BestEnergy, many.BestEnergy)
	}
}

func TestTheRoundsKeepToEachParametersSteps(t *testing.T) {
	p := travelTimes(3, 100, false)
	p.Parameters[1].Step = 0.07
	if got := mustSample(t, p, stretched(Options{}, 0), 1); math.Abs(got.Best[1]-0.28) > 1e-12 || math.Abs(got.Best[2]-0.31) > 0.002 {
		t.Errorf("the best model is %v, not 0.31, 0.28, 0.31", got.Best)
	}
}

func TestTheStretchedSearchCopesWithImpossibleModelsAndStopsWhenCancelled(t *testing.T) {
	o, rng := stretched(Options{Evaluations: 4000}, 0), rand.New(rand.NewPCG(1, 1))
	corner := inBox(2, 0, 1, func(x []float64) float64 { return math.Sqrt(0.3 - x[0] - x[1]) })
	if got := mustSample(t, corner, o, 1); !(got.Mean[0]+got.Mean[1] < 0.3) {
		t.Errorf("the mean %v is impossible", got.Mean)
	}
	if _, err := Run(t.Context(), inBox(2, 0, 1, func([]float64) float64 { return math.Inf(1) }), o, rng); !errors.Is(err, ErrImpossible) {
		t.Errorf("an impossible problem gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Run(ctx, inBox(2, 0, 1, func(x []float64) float64 { cancel(); return x[0] }), o, rng); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}
