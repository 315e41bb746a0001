package ves

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// synthetic returns a sounding of 20 m at 100 Ω·m over 10 Ω·m, with 5% noise.
func synthetic(t testing.TB, seed uint64) Sounding {
	s, rng := Sounding{Spacing: logSpaced(12, 1, 1000)}, invert.Random(seed, 0)
	for _, rhoa := range mustForward(t, s).predicted([]float64{100, 10}, []float64{20}) {
		s.Rhoa, s.Std = append(s.Rhoa, rhoa*(1+0.05*rng.NormFloat64())), append(s.Std, 0.05*rhoa)
	}
	return s
}

type outcomeOf struct {
	*Result
	layout *posterior.Layout
}

func (o outcomeOf) values(name string) []float32 {
	return posterior.Values[float32](o.layout, o.Trace, name)
}

func inverted(t *testing.T, s Sounding, method sample.Method, ranges ...[]layered.Range) outcomeOf {
	t.Helper()
	v, err := Prepare([]Sounding{s}, layered.Bounds{Properties: Properties(), Ranges: ranges}, Settings{Sampler: sample.Options{Method: method}})
	if err != nil {
		t.Fatal(err)
	}
	result, err := v.Invert(t.Context(), 0, invert.Random(1, 0))
	if err != nil {
		t.Fatal(err)
	}
	return outcomeOf{result, v.Layout()}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %g, not %g", what, got, want)
	}
}

func TestAHalfSpaceWithKnownNoiseHasTheWeightedMean(t *testing.T) {
	s := Sounding{Spacing: []float64{1, 3, 10, 30}, Rhoa: []float64{98, math.NaN(), 104, 101}, Std: []float64{2, 1, 4, 4}}
	result := inverted(t, s, "grid", []layered.Range{{Min: 80, Max: 120, Step: 0.1}}, nil)
	got := result.Trace.Properties[0]
	near(t, "the mean", float64(got.Mean[0]), (4*98+104+101)/6.0, 1e-5)
	near(t, "the std", float64(got.Std[0]), 4/math.Sqrt(6), 1e-3)
	near(t, "the predictions' P90", float64(result.values("rhoa_p90")[1]), float64(got.P90[0]), 0.01)
	if result.Trace.Status != posterior.Partial || !math.IsNaN(result.Noise) {
		t.Errorf("status %d and noise %g, for a missing reading and a given std", result.Trace.Status, result.Noise)
	}
}

func TestAHalfSpaceWithUnknownNoiseHasStudentsSpread(t *testing.T) {
	s, logs := Sounding{Spacing: logSpaced(8, 1, 100), Rhoa: []float64{98, 104, 101, 95, 103, 97, 100, 106}}, []float64{}
	for _, rhoa := range s.Rhoa {
		logs = append(logs, math.Log(rhoa))
	}
	variance := (7*stat.Variance(logs, nil) + priorNoise*priorNoise) / 6 // the mean of σ², with 8 degrees of freedom
	result := inverted(t, s, "grid", []layered.Range{{Min: 80, Max: 125, Step: 0.1}}, nil)
	got := result.Trace.Properties[0]
	near(t, "the relative std", float64(got.Std[0]/got.Mean[0]), math.Sqrt(variance/8), 0.01)
	near(t, "the noise", result.Noise, math.Sqrt(variance), 0.02)
}

func TestTooFewLayersAreNoticedAsUnexplained(t *testing.T) {
	s := synthetic(t, 2)
	s.Std = nil
	result := inverted(t, s, "grid", []layered.Range{{Min: 1, Max: 200, Step: 1}}, nil)
	if got := result.Notices; !got.Has(notice.Unexplained) || got[0].Number("noise_percent") != 100*result.Noise {
		t.Errorf("a noise of %g gives %v", result.Noise, got)
	}
}

func TestChosenBoundsFindTwoLayers(t *testing.T) {
	s := synthetic(t, 2)
	s.Std = nil
	result := inverted(t, s, sample.Tempering, ChooseBounds([]Sounding{s}, 2).Ranges...)
	rho, h := result.Trace.Properties[0], result.Trace.Properties[1]
	near(t, "the top's resistivity", float64(rho.P50[0]), 100, 0.08)
	near(t, "the base's resistivity", float64(rho.P50[1]), 10, 0.1)
	near(t, "the thickness", float64(h.P50[0]), 20, 0.1)
	near(t, "the noise", result.Noise, 0.05, 0.5)
	if !result.Converged || result.Piled != nil {
		t.Errorf("converged: %v; warnings: %q", result.Converged, result.Piled)
	}
	draws := result.values("draw_thickness")
	if !slices.ContainsFunc(draws, func(v float32) bool { return v > draws[0] || v < draws[0] }) || !math.IsNaN(float64(draws[1])) {
		t.Errorf("the draws of thickness begin %v", draws[:6])
	}
}
