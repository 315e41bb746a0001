package sample

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
)

// glass is a rugged energy of coupled parameters, in units of scale.
func glass(scale float64) Problem {
	return inBox(6, 0, 1, func(m []float64) (energy float64) {
		for i := range m {
			energy += math.Cos(9*(m[i]-m[(i+1)%6])+float64(i)) + 2*(m[i]-0.4)*(m[i]-0.4)
		}
		return scale * energy
	})
}

func TestTheCriticalTemperatureScalesWithTheEnergyWhateverTheWorkers(t *testing.T) {
	find := func(scale float64, workers int) float64 {
		temperature, spent, err := CriticalTemperature(t.Context(), glass(scale), Options{Workers: workers, Evaluations: 200_000}, rand.New(rand.NewPCG(1, 1)))
		if err != nil || spent > 51_000 {
			t.Fatalf("%d evaluations: %v", spent, err)
		}
		return temperature / scale
	}
	// The valleys are about 2 deep, so it melts above 1, and is frozen well above 0.002.
	if one, other := find(1, 1), find(0x1p-20, 3); one != other || one > 1 || one < 0.002 {
		t.Errorf("got %g and %g", one, other)
	}
}

func TestTheCriticalTemperatureOfNothingPossibleOrACancelledSearchIsAnError(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	if _, _, err := CriticalTemperature(t.Context(), glass(math.NaN()), Options{}, rng); !errors.Is(err, ErrImpossible) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := CriticalTemperature(ctx, glass(1), Options{}, rng); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBinningAfterTheAnnealAgreesWithEnumerationWhateverTheWorkers(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	p := inBox(2, 0, 1, func(m []float64) float64 { return 30*(m[0]-m[1]*m[1])*(m[0]-m[1]*m[1]) + 4*m[1] })
	want := mustSample(t, p, Options{Method: Grid, Evaluations: criticalLevels * criticalLevels}, 1)
	melted := p.NewEnergy()
	p = inBox(2, 0, 1, func(m []float64) float64 { return MeltingFactor * melted(m) })
	o := Options{Method: HeatBath, Critical: true, Workers: 1}
	got := mustSample(t, p, o, 1)
	for i, std := range want.Std {
		if math.Abs(got.Mean[i]-want.Mean[i]) > 0.1*std || math.Abs(got.Std[i]-std) > 0.1*std || got.Best[i] != want.Best[i] || !got.Converged {
			t.Errorf("got %g ± %g, converged %t; want %g ± %g", got.Mean[i], got.Std[i], got.Converged, want.Mean[i], std)
		}
	}
	if o.Workers = 3; !reflect.DeepEqual(got, mustSample(t, p, o, 1)) {
		t.Error("the result depends on the workers")
	}
}

func TestFrozenOrLoneAnnealsAreNotCalledConverged(t *testing.T) {
	if found := mustSample(t, glass(1000), Options{Method: HeatBath, Critical: true, Evaluations: 300_000}, 1); found.Converged {
		t.Errorf("frozen runs pass, with an R-hat of %g", found.RHat)
	}
	if found := mustSample(t, glass(0.01), Options{Method: HeatBath, Critical: true, Evaluations: 70_000}, 1); found.Converged || found.Evaluations > 75_000 {
		t.Errorf("a lone run: %+v", found.Diagnosis)
	}
}
