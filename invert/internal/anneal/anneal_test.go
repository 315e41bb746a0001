package anneal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func stream(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 1)) }

func window(n int, half float64) Options {
	return Options{Min: slices.Repeat([]float64{-half}, n), Max: slices.Repeat([]float64{half}, n), Steps: &VeryFast{}}
}

func finish(a *Annealer, energy func([]float64) float64) *Annealer {
	for !a.Done() {
		model, _ := a.Propose()
		a.Tell(energy(model))
	}
	return a
}

// rastrigin has a valley at every whole number, and the least, 0, at the origin. The next lowest is 0.995.
func rastrigin(model []float64) (energy float64) {
	for _, x := range model {
		energy += x*x + 10 - 10*math.Cos(2*math.Pi*x)
	}
	return energy
}

func TestVeryFastStepsFollowIngbersDistribution(t *testing.T) {
	const draws = 20_000
	for _, temperature := range []float64{10, 0.1, 1e-5} {
		v, rng, steps := &VeryFast{First: temperature}, stream(1), make([]float64, draws)
		v.start(1, schedule{1})
		for i := range steps {
			steps[i] = v.draw(0, rng)
		}
		slices.Sort(steps)
		worst := 0.0
		for i, y := range steps {
			want := 0.5 + math.Copysign(0.5, y)*math.Log(1+math.Abs(y)/temperature)/math.Log(1+1/temperature)
			worst = max(worst, math.Abs(want-(float64(i)+0.5)/draws))
		}
		if worst > 1.63/math.Sqrt(draws) { // Kolmogorov's limit at 1%
			t.Errorf("at T = %g the distribution is off by %g", temperature, worst)
		}
	}
}

func TestCoolingIsGeometric(t *testing.T) {
	o := window(3, 1)
	o.Iterations, o.Temperature, o.FinalTemperature = 28, 1000, 1 // a decade in nine sweeps
	for a := New(o, stream(1)); !a.Done(); a.Tell(0) {
		if want := 1000 * math.Pow(10, -float64(a.iteration)/9); math.Abs(a.temperature/want-1) > 1e-9 {
			t.Fatalf("iteration %d is at %g, not %g", a.iteration, a.temperature, want)
		}
		a.Propose()
	}
}

func TestEveryKindOfAnnealFindsTheDeepestOfManyValleys(t *testing.T) {
	for _, c := range []struct {
		name                   string
		parameters, iterations int
		steps                  Steps
	}{
		{"very fast", 20, 1000, &VeryFast{}},
		{"classical", 5, 2000, &Classical{}},
	} {
		for seed := range uint64(3) {
			o := window(c.parameters, 5.12)
			o.Iterations, o.Steps, o.FinalTemperature = c.iterations, c.steps, 1e-3
			if _, energy := finish(New(o, stream(seed)), rastrigin).Best(); energy > 0.1 {
				t.Errorf("%s, seed %d: the least energy is %g", c.name, seed, energy)
			}
		}
	}
}

func TestASteadyTemperatureGivesBoltzmannsVariance(t *testing.T) {
	o := window(1, 1000)
	o.Iterations, o.Temperature, o.FinalTemperature, o.Start = 100_000, 4, 4, []float64{0}
	o.Steps = &VeryFast{First: 1e-3, Final: 1e-3}
	variance := 0.0
	for a := New(o, stream(1)); !a.Done(); {
		model, _ := a.Propose()
		a.Tell(model[0] * model[0] / 2)
		_, energy := a.Current()
		variance += 2 * energy / float64(o.Iterations)
	}
	if math.Abs(variance-4) > 0.2 {
		t.Errorf("the variance at T = 4 is %g", variance)
	}
}

func TestReannealingKeepsInsensitiveParametersMoving(t *testing.T) {
	widths := []float64{1e-6, 1e-4, 1e-2}
	travel := func(every int) (distance float64, v *VeryFast) {
		o, v := window(3, 1), &VeryFast{Final: 1e-7}
		o.Iterations, o.Steps, o.ReannealEvery = 2001, v, every
		for a := New(o, stream(1)); !a.Done(); {
			model, _ := a.Propose()
			current, _ := a.Current()
			step, energy := math.Abs(model[2]-current[2]), 0.0
			for i, x := range model {
				energy += x * x / widths[i] / widths[i] / 2
			}
			if a.Tell(energy) && a.iteration > 1500 {
				distance += step
			}
		}
		return distance, v
	}
	plain, _ := travel(0)
	reannealed, v := travel(50)
	if reannealed < 1.3*plain {
		t.Errorf("the widest parameter travels %g with reannealing, and %g without", reannealed, plain)
	}
	for i, width := range widths {
		if ratio := v.temperature[i] / v.Final / (width / widths[0]); ratio < 0.25 || ratio > 4 {
			t.Errorf("a parameter of width %g ends at a temperature of %g", width, v.temperature[i])
		}
	}
}

func TestAnnealsKeepTheirPromisesWhateverTheEnergies(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(1, 4).Draw(t, "parameters"), stream(rapid.Uint64().Draw(t, "seed"))
		o := window(n, 2)
		o.Iterations, o.ReannealEvery = rapid.IntRange(0, 12).Draw(t, "iterations"), rapid.IntRange(0, 3).Draw(t, "every")
		o.Start = rapid.SliceOfN(rapid.Float64Range(-3, 3), n, n).Draw(t, "start")
		a := New(o, rng)
		o.Steps = &VeryFast{}
		twin := New(o, rng)
		best, least := []float64(nil), math.Inf(1)
		for !a.Done() {
			model, moved := a.Propose()
			if _, other := twin.Propose(); other != moved || twin.Done() {
				t.Fatal("two anneals fell out of step")
			}
			current, _ := a.Current()
			for i, x := range model {
				if !(math.Abs(x) <= 2) || i != moved && x != current[i] {
					t.Fatalf("moving %d from %v gave %v", moved, current, model)
				}
			}
			energy := []float64{math.NaN(), math.Inf(1), rng.Float64(), rastrigin(model)}[rng.IntN(4)]
			if a.Tell(energy) && energy <= least {
				best, least = slices.Clone(current), energy
			}
			twin.Tell(rng.Float64())
		}
		if model, energy := a.Best(); energy != least || least < math.Inf(1) && !slices.Equal(model, best) {
			t.Fatalf("the best is %v at %g, not %v at %g", model, energy, best, least)
		}
	})
}

func TestAMoveDoesNotAllocate(t *testing.T) {
	o := window(3, 1)
	o.Iterations, o.ReannealEvery = 1000, 1
	a := New(o, stream(1))
	if n := testing.AllocsPerRun(1, func() {
		for range 50 {
			model, _ := a.Propose()
			a.Tell(rastrigin(model))
		}
	}); n > 0 {
		t.Errorf("%g allocations", n)
	}
}
