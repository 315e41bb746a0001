package ves

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"
)

func logSpaced(n int, first, last float64) []float64 {
	return floats.LogSpan(make([]float64, n), first, last)
}

func mustForward(t testing.TB, s Sounding) *Forward {
	t.Helper()
	f, err := NewForward(s)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func (f *Forward) predicted(resistivity, thickness []float64) []float64 {
	rhoa := make([]float64, len(f.coarse.readings))
	f.Predict(rhoa, resistivity, thickness)
	return rhoa
}

// arrays returns the ideal Schlumberger array, ones with a short and a very long MN, and Wenner's.
func arrays(spacing []float64) map[string]Sounding {
	times := func(factor float64) []float64 { return floats.ScaleTo(make([]float64, len(spacing)), factor, spacing) }
	return map[string]Sounding{
		"ideal": {Spacing: spacing}, "short MN": {Spacing: spacing, MN2: times(0.1)},
		"long MN": {Spacing: spacing, MN2: times(0.8)}, "Wenner": {Spacing: spacing, Wenner: true},
	}
}

// imageSeries is the two-layer earth's apparent resistivity over the top layer's, from the images at depths 2nh.
func imageSeries(ab2, mn2, h, contrast float64) float64 {
	k, sum, power := (contrast-1)/(contrast+1), 1.0, 1.0
	for n := 1.0; math.Abs(power) > 1e-12; n++ {
		power *= k
		inverse := func(r float64) float64 { return 1 / math.Sqrt(r*r+4*n*n*h*h) }
		if cosine := ab2 * inverse(ab2); mn2 == 0 {
			sum += 2 * power * cosine * cosine * cosine
		} else {
			sum += 2 * power * (inverse(ab2-mn2) - inverse(ab2+mn2)) / (1/(ab2-mn2) - 1/(ab2+mn2))
		}
	}
	return sum
}

func TestTwoLayersGiveTheImageSeries(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for name, s := range arrays(logSpaced(13, 0.1, 1e5)) {
		f := mustForward(t, s)
		for contrast, most := range map[float64]float64{1e-4: 5e-4, 0.009: 1e-5, 0.011: 1.5e-3, 0.1: 1.5e-4, 1: 1e-6, 1e2: 2e-5, 1e4: 1e-4} {
			worst := 0.0
			for i, got := range f.predicted([]float64{7, 7 * contrast}, []float64{3}) {
				ab2, mn2 := s.halfSpacings(i)
				worst = max(worst, math.Abs(got/7/imageSeries(ab2, mn2, 3, contrast)-1))
			}
			if t.Logf("%s, contrast %g: %.1e", name, contrast, worst); !(worst < most) {
				t.Errorf("%s at a contrast of %g is off by %.1e, over %g", name, contrast, worst, most)
			}
		}
	}
}

// integrated takes the Hankel integral by Gauss-Legendre panels, once the top layer's own share is out of it.
func integrated(ab2, mn2 float64, resistivity, thickness []float64) float64 {
	integrand := func(lambda float64) float64 {
		transform := resistivity[len(thickness)]
		for i := len(thickness) - 1; i >= 0; i-- {
			tanh := math.Tanh(lambda * thickness[i])
			transform = (transform + resistivity[i]*tanh) / (1 + transform*tanh/resistivity[i])
		}
		if transform -= resistivity[0]; mn2 == 0 {
			return transform * ab2 * ab2 * lambda * math.J1(lambda*ab2)
		}
		return transform * (math.J0(lambda*(ab2-mn2)) - math.J0(lambda*(ab2+mn2))) * (ab2*ab2 - mn2*mn2) / (2 * mn2)
	}
	nodes, weights := make([]float64, 10), make([]float64, 10)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	sum := resistivity[0]
	for lambda, width := 0.0, 1e-9; lambda < 16/thickness[0]; lambda, width = lambda+width, min(1.5*width, 2/(ab2+mn2)) {
		for i, node := range nodes {
			sum += width * weights[i] * integrand(lambda+width*node)
		}
	}
	return sum
}

func TestManyLayersAgreeWithDirectIntegration(t *testing.T) {
	for name, s := range arrays(logSpaced(9, 1, 1000)) {
		f := mustForward(t, s)
		for _, earth := range []struct {
			resistivity, thickness []float64
			most                   float64
		}{
			{[]float64{10, 390, 10}, []float64{10, 250}, 1e-4},
			{[]float64{700, 90, 300, 20, 2000}, []float64{8, 15, 2, 60}, 1e-4},
			{[]float64{5000, 0.5, 5e4, 1}, []float64{10, 5, 40}, 2e-4},
		} {
			worst := 0.0
			for i, got := range f.predicted(earth.resistivity, earth.thickness) {
				ab2, mn2 := s.halfSpacings(i)
				worst = max(worst, math.Abs(got/integrated(ab2, mn2, earth.resistivity, earth.thickness)-1))
			}
			if t.Logf("%s, %v: %.1e", name, earth.resistivity, worst); !(worst < earth.most) {
				t.Errorf("%s over %v is off by %.1e, over %g", name, earth.resistivity, worst, earth.most)
			}
		}
	}
}

func TestSplittingALayerChangesNothing(t *testing.T) {
	f := mustForward(t, Sounding{Spacing: logSpaced(7, 1, 1000)})
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) float64 { return math.Pow(10, rapid.Float64Range(0, 3).Draw(t, name)) }
		top, middle, base, h1, h2, h3 := draw("top"), draw("middle"), draw("base"), draw("h1"), draw("h2"), draw("h3")
		whole := f.predicted([]float64{top, middle, base}, []float64{h1, h2 + h3})
		split := f.predicted([]float64{top, middle, middle, base}, []float64{h1, h2, h3})
		if !floats.EqualApprox(whole, split, 1e-8) {
			t.Fatalf("whole %v, split %v", whole, split)
		}
	})
}

func TestTheEnergyDoesNotAllocate(t *testing.T) {
	s := synthetic(t, 1)
	for _, s.Std = range [][]float64{s.Std, nil} {
		energy, model := newLikelihood(s, mustForward(t, s)).energy, [][]float64{{10, 390, 10}, {10, 250}}
		if count := testing.AllocsPerRun(10, func() { energy(model) }); count != 0 {
			t.Errorf("%g allocations", count)
		}
	}
}
