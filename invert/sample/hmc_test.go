package sample

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

// logGamma is the distribution of independent x = ln g, with g from a gamma distribution, in q = (x - centre) √shape.
type logGamma struct {
	size          int
	shape, centre float64
	last          []float32
}

func (l *logGamma) Size() (int, int, int) { return l.size, l.size, l.size }

func (l *logGamma) Energy(gradient, q []float32) (energy [Chains]float64) {
	l.last = l.last[:0]
	for i := range q {
		x := l.centre + float64(q[i])/math.Sqrt(l.shape)
		energy[i%Chains] += math.Exp(x) - l.shape*x
		gradient[i], l.last = float32((math.Exp(x)-l.shape)/math.Sqrt(l.shape)), append(l.last, float32(math.Exp(x)))
	}
	return energy
}

func (l *logGamma) Quantities(dst []float32) { copy(dst, l.last) }

func TestHMCDrawsASkewedDistributionThatItsGaussianMisses(t *testing.T) {
	target, want := &logGamma{size: 4, shape: 2, centre: 1}, distuv.Gamma{Alpha: 2, Beta: 1}
	worst := make([]float64, target.size)
	h := HMC{ESS: 5000}
	report, err := h.Run(context.Background(), target, rand.New(rand.NewPCG(1, 2)), func(quantity int, sorted []float32) {
		worst[quantity] = 0
		for _, fraction := range []float64{0.02, 0.1, 0.5, 0.9, 0.98} {
			off := (want.CDF(Quantile(sorted, fraction)) - fraction) / math.Sqrt(fraction*(1-fraction)/5000)
			worst[quantity] = max(worst[quantity], math.Abs(off))
		}
	})
	if err != nil || report.ESS < 5000 || report.RHat > 1.01 || slices.Max(worst) > 4 {
		t.Errorf("%v, %+v, quantiles off by %.1f standard errors", err, report, worst)
	}
	chain, _ := h.Mode(target)
	if got := target.last[chain]; math.Abs(float64(got)-2) > 0.1 {
		t.Errorf("the mode is at %g, not 2", got)
	}
}

func TestHMCStopsWhenCancelledAndRefusesAnInfiniteStart(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	rng := rand.New(rand.NewPCG(1, 2))
	if _, err := new(HMC).Run(ctx, &logGamma{size: 2, shape: 2}, rng, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if _, err := new(HMC).Run(ctx, &logGamma{size: 2, shape: 2, centre: 1e3}, rng, nil); !errors.Is(err, ErrNoStart) {
		t.Errorf("got %v", err)
	}
}

// strayStart moves one chain's start far up the steep side of its target.
type strayStart struct {
	*logGamma
	started bool
}

func (s *strayStart) Energy(gradient, q []float32) [Chains]float64 {
	if !s.started {
		q[3], s.started = 25, true
	}
	return s.logGamma.Energy(gradient, q)
}

func TestHMCRescuesAChainThatStartsWhereItCannotMove(t *testing.T) {
	target := &strayStart{logGamma: &logGamma{size: 4, shape: 2, centre: 1}}
	report, err := new(HMC).Run(t.Context(), target, rand.New(rand.NewPCG(1, 2)), func(int, []float32) {})
	if err != nil || report.RHat > 1.05 || report.Draws > 2000 {
		t.Errorf("%v, %+v", err, report)
	}
}

func TestHMCGivesUpEarlyOnlyWhereItsGaussianFitsBadly(t *testing.T) {
	h, rng := HMC{GiveUpSteps: 5}, rand.New(rand.NewPCG(1, 2))
	if _, err := h.Run(t.Context(), &logGamma{size: 4, shape: 50, centre: math.Log(50)}, rng, func(int, []float32) {}); err != nil {
		t.Errorf("near a Gaussian: %v", err)
	}
	report, err := h.Run(t.Context(), &logGamma{size: 40, shape: 0.1, centre: 0}, rng, func(int, []float32) {})
	if !errors.Is(err, ErrFarFromGaussian) || report.Evaluations == 0 || report.Evaluations > 8000 {
		t.Errorf("far from one: %v, %+v", err, report)
	}
}

func TestSortAgreesWithTheLibrarys(t *testing.T) {
	var r Ranking
	rapid.Check(t, func(t *rapid.T) {
		draws := rapid.SliceOfN(rapid.OneOf(rapid.Float32Range(-1e30, 1e30), rapid.Float32Range(1, 1.001), rapid.Just[float32](3)), 1, 400).Draw(t, "draws")
		if got := r.Sort(draws); !slices.Equal(got, slices.Sorted(slices.Values(draws))) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestConvergenceMeasuresMemoryAndSeesAChainApart(t *testing.T) {
	const chains, length = 4, 5000
	measure := func(keep float64, distort func(chain int, x float64) float64) (rhat, ess float64) {
		rng, draws, state := rand.New(rand.NewPCG(3, 4)), make([]float32, chains*length), make([]float64, chains)
		for i := range draws {
			state[i%chains] = keep*state[i%chains] + math.Sqrt(1-keep*keep)*rng.NormFloat64()
			draws[i] = float32(distort(i%chains, state[i%chains]))
		}
		var r Ranking
		r.Sort(draws)
		return r.Convergence(chains)
	}
	for _, keep := range []float64{0, 0.7} {
		rhat, ess := measure(keep, func(_ int, x float64) float64 { return math.Exp(3 * x) })
		if want := chains * length * (1 - keep) / (1 + keep); rhat > 1.005 || math.Abs(ess/want-1) > 0.12 {
			t.Errorf("correlation %g: R-hat %.3f, ESS %.0f where %.0f is due", keep, rhat, ess, want)
		}
	}
	if rhat, _ := measure(0, func(chain int, x float64) float64 { return x + float64(chain/3) }); rhat < 1.08 {
		t.Errorf("a shifted chain gives %.3f", rhat)
	}
	if rhat, _ := measure(0, func(chain int, x float64) float64 { return x * float64(1+2*(chain/3)) }); rhat < 1.08 {
		t.Errorf("a wider chain gives %.3f", rhat)
	}
	if rhat, _ := measure(0, func(_ int, x float64) float64 { return math.Round(x) }); rhat > 1.005 {
		t.Errorf("tied draws give %.3f", rhat)
	}
}
