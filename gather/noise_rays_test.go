package gather

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/linalg"
)

// addKnownNoise adds noise whose correlation is 0.8 to the next ray and 0.6 to the next sample, and whose std is knownStd.
func addKnownNoise(g *Gather, random *rand.Rand) {
	state := make([]float64, len(g.Traces))
	for i := -20; i < g.Axis.Samples; i++ {
		fresh := random.NormFloat64()
		for a := range state {
			fresh = 0.8*fresh + 0.6*random.NormFloat64()
			if state[a] = 0.6*state[a] + 0.8*fresh; i >= 0 {
				g.Traces[a][i] += float32(knownStd(a, g.Axis.TimeMs(i)) * state[a])
			}
		}
	}
}

func knownStd(ray int, ms float64) float64 { return 0.004 * (1 + float64(ray)/15) * (1 + ms/800) }

func TestRayNoiseRecoversAKnownCovarianceUnderADippingSeafloor(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	random := rand.New(rand.NewPCG(7, 8))
	var line []*Gather
	for k := range 20 {
		line = append(line, seaGather(true, 900+1.1*float64(k), 0, nil, random))
		addKnownNoise(line[k], random)
	}
	clear(line[2].Traces[5])
	clear(line[6].Traces[9][:200])
	floor := learnSea(t, SeafloorOptions{Rays: true}, line...)
	noise, _, err := RayNoise(line, RayNoiseOptions{Seafloor: floor, FromMs: 200, ToMs: 1500})
	if err != nil {
		t.Fatal(err)
	}
	var ratios []float64
	for a := range noise.Across {
		for ms := 200.0; ms <= 1500; ms += 20 {
			ratios = append(ratios, noise.Std(a)*noise.GainAt(ms)/knownStd(a, ms))
		}
	}
	between := noise.Across[10][11] / noise.Std(10) / noise.Std(11)
	t.Logf("std over the truth %.2f to %.2f; %v", slices.Min(ratios), slices.Max(ratios), noise)
	if slices.Min(ratios) < 0.85 || slices.Max(ratios) > 1.25 || math.Abs(noise.Along[1]-0.6) > 0.03 || math.Abs(between-0.8*(1-ownShare)) > 0.05 {
		t.Error("wanted the true stds, 0.6 from sample to sample and 0.72 from trace to trace")
	}
	if unaligned, _, _ := RayNoise(line, RayNoiseOptions{}); unaligned.Std(0)*unaligned.GainAt(910) < 3*knownStd(0, 910) {
		t.Error("without alignment the dip should count as noise")
	}
}

// Noise that is smooth from ray to ray has a singular covariance, and few gathers see little of it.
func TestRayNoiseUnderstatesNoCombinationOfManyRaysByMuch(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const rays, samples = 200, 120
	random := rand.New(rand.NewPCG(9, 10))
	mix := linalg.Fill(rays, rays, func(a, b int) float64 { return math.Exp(-math.Pow(float64(a-b)/4, 2)) * (1 + float64(a)/50) })
	var line []*Gather
	for range 10 {
		g, panel := &Gather{Axis: Axis{IntervalMs: 4, Samples: samples}}, linalg.Mul(mix, linalg.Fill(rays, samples, func(int, int) float64 { return random.NormFloat64() }))
		for a := range rays {
			g.Offsets, g.Traces = append(g.Offsets, 0.002*float64(a)), append(g.Traces, make([]float32, samples))
			for i, value := range panel.RawRowView(a) {
				g.Traces[a][i] = float32(value)
			}
		}
		line = append(line, g)
	}
	noise, _, err := RayNoise(line, RayNoiseOptions{})
	if err != nil {
		t.Fatal(err)
	}
	whitener, err := linalg.Whitener(mat.NewDense(rays, rays, slices.Concat(noise.Across...)))
	if err != nil {
		t.Fatal(err)
	}
	var svd mat.SVD
	svd.Factorize(linalg.Mul(whitener, mix), mat.SVDNone)
	worst := svd.Values(nil)[0]
	t.Logf("the true std is at most %.2f times the measured", worst)
	if worst > 1.35 || worst < 0.9 {
		t.Error("wanted 0.9 to 1.35")
	}
}

func TestRayNoiseRefusesTooFewGathersAndCopies(t *testing.T) {
	g := seaGather(true, 900, 0.01, nil, rand.New(rand.NewPCG(1, 2)))
	if _, _, err := RayNoise([]*Gather{g, g}, RayNoiseOptions{}); !errors.Is(err, ErrFewGathers) {
		t.Errorf("two gathers: %v", err)
	}
	if _, _, err := RayNoise([]*Gather{g, g, g}, RayNoiseOptions{}); err == nil || errors.Is(err, ErrFewGathers) {
		t.Errorf("copies: %v", err)
	}
}

func TestTheGainIsInterpolatedHeldAndCarried(t *testing.T) {
	n := &Noise{Across: [][]float64{{1}}, Along: []float64{1}, Offsets: []float64{0}, IntervalMs: 4, Gain: []float64{1, 2, 4}, GainStartMs: 100}
	part, err := n.White().Select([]float64{0}, 4)
	if err != nil {
		t.Fatal(err)
	}
	if got := []float64{part.GainAt(0), part.GainAt(106), part.GainAt(900), new(Noise).GainAt(5)}; !slices.Equal(got, []float64{1, 3, 4, 1}) {
		t.Errorf("got %v", got)
	}
}
