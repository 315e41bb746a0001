package gather_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
)

var fkAxis = gather.Axis{IntervalMs: 4, Samples: 256}

// boreholeWaves returns a direct 30 Hz Ricker, a multiple, and three reflections a tenth as strong, the first of which
// starts among the levels. The velocity is 2000 m/s + 0.8 z.
func boreholeWaves(depthsM []float64) (whole, up [][]float32) {
	oneWayS := func(z float64) float64 { return math.Log(1+0.8*z/2000) / 0.8 }
	ricker := func(s float64) float64 {
		x := math.Pow(math.Pi*30*s, 2)
		return (1 - 2*x) * math.Exp(-x)
	}
	for _, z := range depthsM {
		all, rising := make([]float32, fkAxis.Samples), make([]float32, fkAxis.Samples)
		for i, ms := range fkAxis.TimesMs() {
			for j, reflectorM := range []float64{700, 950, 1100} {
				if z < reflectorM {
					rising[i] += float32(0.1 * math.Pow(-1, float64(j)) * ricker(ms/1000-2*oneWayS(reflectorM)+oneWayS(z)))
				}
			}
			all[i] = rising[i] + float32(ricker(ms/1000-oneWayS(z))-0.3*ricker(ms/1000-0.15-oneWayS(z)))
		}
		whole, up = append(whole, all), append(up, rising)
	}
	return whole, up
}

func levelsFrom300(count int, stepM, jitterM float64) (depthsM []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range count {
		depthsM = append(depthsM, 300+stepM*float64(i)+jitterM*(2*random.Float64()-1))
	}
	return depthsM
}

func TestFKRecoversTheUpgoingWaves(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	even := levelsFrom300(60, 10, 0)
	for _, c := range []struct {
		name    string
		depthsM []float64
		dead    []int
	}{
		{"even", even, nil},
		{"uneven", levelsFrom300(60, 10, 4), nil},
		{"missing and dead", slices.Delete(slices.Clone(even), 20, 23), []int{5, 33, 34}},
		{"a change of spacing", slices.Concat(levelsFrom300(20, 14, 0), even[28:]), nil},
		{"twelve levels", even[:12], nil},
	} {
		whole, up := boreholeWaves(c.depthsM)
		for _, level := range c.dead {
			clear(whole[level])
			clear(up[level])
		}
		s, err := gather.SeparateFK(fkAxis, c.depthsM, whole)
		if err != nil {
			t.Fatal(err)
		}
		var misfit, power float64
		got := slices.Concat(s.Up...)
		for i, want := range slices.Concat(up...) {
			misfit, power = misfit+math.Pow(float64(got[i]-want), 2), power+float64(want*want)
		}
		miss := math.Sqrt(misfit / power)
		if t.Logf("%s: %.3f", c.name, miss); !(miss < 0.06) || s.Aliased > 0.01 || s.Rising {
			t.Errorf("%s: the upgoing waves are off by %.3f of their rms; aliased %g, rising %v", c.name, miss, s.Aliased, s.Rising)
		}
	}
}

func TestFKTellsOfAliasingAndOfDepthsUpsideDown(t *testing.T) {
	depthsM := levelsFrom300(10, 40, 0)
	whole, _ := boreholeWaves(depthsM)
	slices.Reverse(whole)
	s, err := gather.SeparateFK(fkAxis, depthsM, whole)
	if err != nil {
		t.Fatal(err)
	}
	if want := (2000 + 0.8*480) / (2 * 40); math.Abs(s.AliasHz-want) > 1 || s.Aliased < 0.3 || !s.Rising {
		t.Errorf("aliased above %g Hz, want %g; share %g, rising %v", s.AliasHz, want, s.Aliased, s.Rising)
	}
}

func TestFKPartsOfAnyTracesAddUpToThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		axis := gather.Axis{IntervalMs: 4, Samples: rapid.IntRange(1, 12).Draw(t, "samples")}
		depthsM := rapid.SliceOfN(rapid.Float64Range(0.01, 500), 5, 8).Draw(t, "gaps")
		traces := make([][]float32, len(depthsM))
		for i := range traces {
			depthsM[i] += depthsM[max(i-1, 0)]
			traces[i] = rapid.SliceOfN(rapid.Float32Range(-1, 1), axis.Samples, axis.Samples).Draw(t, "trace")
			traces[i][0] = 1
		}
		s, err := gather.SeparateFK(axis, depthsM, traces)
		if err != nil {
			t.Fatal(err)
		}
		up, down := slices.Concat(s.Up...), slices.Concat(s.Down...)
		for i, want := range slices.Concat(traces...) {
			if !(math.Abs(float64(up[i]+down[i]-want)) < 1e-5) {
				t.Fatalf("%g + %g is not %g", up[i], down[i], want)
			}
		}
	})
}

func BenchmarkSeparateFK(b *testing.B) {
	depthsM := levelsFrom300(200, 4, 1)
	whole, _ := boreholeWaves(depthsM)
	for b.Loop() {
		if _, err := gather.SeparateFK(fkAxis, depthsM, whole); err != nil {
			b.Fatal(err)
		}
	}
}

// Noise has no direction, so half its power should go each way, however the levels lie.
func TestFKDoesNotMagnifyNoise(t *testing.T) {
	pairs := slices.Sorted(slices.Values(slices.Concat(levelsFrom300(12, 15, 0), levelsFrom300(12, 15, 0.5))))
	for name, depthsM := range map[string][]float64{
		"uneven": levelsFrom300(24, 10, 4.9), "close pairs": pairs, "a long gap": slices.Delete(levelsFrom300(64, 10, 0), 12, 52),
		"a change of spacing": slices.Concat(levelsFrom300(11, 20, 0), levelsFrom300(57, 5, 0)[44:]),
	} {
		whole, up := boreholeWaves(depthsM)
		random := rand.New(rand.NewPCG(3, 4))
		for _, trace := range whole {
			for i := range trace {
				trace[i] += float32(0.02 * random.NormFloat64())
			}
		}
		s, err := gather.SeparateFK(fkAxis, depthsM, whole)
		if err != nil {
			t.Fatal(err)
		}
		misfit, got := 0.0, slices.Concat(s.Up...)
		for i, want := range slices.Concat(up...) {
			misfit += math.Pow(float64(got[i]-want), 2)
		}
		gain := math.Sqrt(misfit/float64(len(got))) / 0.02
		if t.Logf("%s: %.2f", name, gain); !(gain < 1) {
			t.Errorf("%s: the upgoing waves are off by %.2f of the noise", name, gain)
		}
	}
}
