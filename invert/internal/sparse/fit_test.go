package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

var rules = Rules{Band: 0.35, Weakest: 0.03, Penalty: 1}

func noisy(trace []float64, std float64, rng *rand.Rand) []float64 {
	for i := range trace {
		trace[i] += std * rng.NormFloat64()
	}
	return trace
}

func checkSpikes(t *testing.T, got, want []Spike, samples, size float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b Spike) bool { return math.Abs(a.At-b.At) <= samples && math.Abs(a.Size-b.Size) <= size }) {
		t.Errorf("spikes %.3f, want %.3f", got, want)
	}
}

func TestADescentEndsWhereNoFiniteDifferenceLowersTheMisfit(t *testing.T) {
	truth := []Spike{{30.4, 1}, {36.1, -0.6}}
	trace, spikes := noisy(recorded(truth, 70), 0.01, rand.New(rand.NewPCG(1, 1))), []Spike{{31, 0.7}, {35.5, -0.3}}
	left := newFit(chirpWavelet(), trace, rules, nil).descend(trace, 0, spikes, 20, 50)
	checkSpikes(t, spikes, truth, 0.05, 0.03)
	least := floats.Distance(trace, recorded(spikes, 70), 2)
	if got := floats.Norm(left, 2); math.Abs(got/least-1) > 0.01 {
		t.Errorf("the residual's norm is %g, want %g", got, least)
	}
	for _, value := range []*float64{&spikes[0].At, &spikes[0].Size, &spikes[1].At, &spikes[1].Size} {
		for _, step := range []float64{-0.005, 0.005} {
			*value += step
			if moved := floats.Distance(trace, recorded(spikes, 70), 2); moved < least {
				t.Errorf("%.3f leave %g, under the descent's %g", spikes, moved, least)
			}
			*value -= step
		}
	}
}

func TestADescentKeepsSpikesInsideTheirTimesAndAGapApart(t *testing.T) {
	trace := recorded([]Spike{{30, 1}}, 70)
	f := newFit(chirpWavelet(), trace, rules, nil)
	one, two := []Spike{{31.5, 1}}, []Spike{{29, 0.5}, {31, 0.5}}
	f.descend(trace, 0, one, 31, 40)
	f.descend(trace, 0, two, 20, 40)
	if one[0].At != 31 || two[1].At-two[0].At < f.gap()-1e-9 {
		t.Errorf("%.3f from 31 on, and %.3f with a gap of %.3f", one, two, f.gap())
	}
}

func TestTheMeanFieldStaysTheCorrelationWithTheResidual(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	trace := recorded([]Spike{{40.5, 1}, {60, -0.8}}, 100)
	m := newMeanField(chirpWavelet(), trace)
	m.sweep(rng.Perm(len(m.field)), 0.6)
	for site, mean := range m.mean {
		floats.Sub(trace, recorded([]Spike{{float64(site) / 2, mean}}, 100))
	}
	if floats.Norm(m.mean, 1) < 1 {
		t.Fatalf("the sweep left the means at %.3f", m.mean)
	}
	for site, got := range m.field {
		if want := floats.Dot(trace, recorded([]Spike{{float64(site) / 2, 1}}, 100)); math.Abs(got-want) > 5e-3 {
			t.Errorf("site %d sees %.4f, want %.4f", site, got, want)
		}
	}
}

func TestATrainOfSpikesGivesWayToThePairThatItMimics(t *testing.T) {
	truth := []Spike{{40, 1}, {42.5, -0.9}}
	f := newFit(chirpWavelet(), recorded(truth, 90), rules, []Spike{{36, -0.2}, {39, 0.6}, {43.5, -0.5}})
	if !f.tryBestPair(0, 3) {
		t.Fatal("no pair was taken")
	}
	checkSpikes(t, f.spikes, truth, 0.01, 0.01)
}

func TestDeconvolveFindsEachReflectionAndNoneInNoise(t *testing.T) {
	for _, truth := range [][]Spike{{{30.3, 1}, {62, -0.3}, {66.6, 0.8}, {120.9, 0.15}, {170.5, -0.5}}, nil} {
		rng := rand.New(rand.NewPCG(2, 1))
		trace := noisy(recorded(truth, 200), 0.01, rng)
		spikes, misfit := Deconvolve(chirpWavelet(), trace, rules, rng)
		checkSpikes(t, spikes, truth, 0.15, 0.03)
		if want := math.Pow(floats.Distance(trace, recorded(spikes, 200), 2), 2); math.Abs(misfit/want-1) > 0.01 {
			t.Errorf("the misfit is %g, and its spikes leave %g", misfit, want)
		}
	}
}

// BenchmarkCholesky solves normal equations of three spikes in Gonum's way, as descend does, and in linalg's. The two
// round differently, so it also reports the share of the steps that are not Gonum's to the last bit.
func BenchmarkCholesky(b *testing.B) {
	const n, systems = 6, 100
	rng := rand.New(rand.NewPCG(1, 1))
	random := func(int, int) float64 { return rng.NormFloat64() }
	var normals []*mat.Dense
	for range systems {
		normals = append(normals, linalg.Gram(linalg.Fill(n, 40, random)))
	}
	gradient := linalg.Fill(n, 1, random)
	var factor mat.Cholesky
	gonums := func(normal, step *mat.Dense) error {
		factor.Factorize(mat.NewSymDense(n, normal.RawMatrix().Data))
		return factor.SolveTo(step, step)
	}
	solved := func(solve func(normal, step *mat.Dense) error, system int) *mat.Dense {
		step := mat.DenseCopyOf(gradient)
		if err := solve(mat.DenseCopyOf(normals[system%systems]), step); err != nil {
			b.Fatal(err)
		}
		return step
	}
	for name, solve := range map[string]func(normal, step *mat.Dense) error{"gonum": gonums, "linalg": linalg.SolvePositive} {
		b.Run(name, func(b *testing.B) {
			for system := 0; b.Loop(); system++ {
				solved(solve, system)
			}
			changed := 0.0
			for system := range systems {
				if !mat.Equal(solved(solve, system), solved(gonums, system)) {
					changed += 100.0 / systems
				}
			}
			b.ReportMetric(changed, "%changed")
		})
	}
}
