package vsp_test

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func knownStack(properties []layered.Property, interfacesM []float64, values ...[]float64) vsp.Layers {
	ranges := make([][]layered.Range, len(values))
	for p, series := range values {
		for _, value := range series {
			ranges[p] = append(ranges[p], layered.Range{Min: value, Max: value})
		}
	}
	return vsp.Layers{Properties: properties, Ranges: ranges, InterfacesM: interfacesM}
}

func TestOneInterfaceGivesTheTextbookAmplitudes(t *testing.T) {
	const r = (6000.0 - 4000) / (6000 + 4000)
	ricker := func(ms float64) float64 {
		x := math.Pow(math.Pi*30*ms/1000, 2)
		return (1 - 2*x) * math.Exp(-x)
	}
	axis, slowness := gather.Axis{StartMs: 31, IntervalMs: 2, Samples: 200}, []float64{0.5, 0.3}
	for _, layers := range []vsp.Layers{
		knownStack(vsp.ByImpedance(), []float64{333}, slowness, []float64{4000, 6000}),
		knownStack(vsp.ByReflectivity(), []float64{333}, slowness, []float64{0, r}),
	} {
		for sensor, reflected := range map[vsp.Sensor]float64{vsp.Hydrophone: r, vsp.Geophone: -r} {
			traces, err := vsp.Synthetic(layers, []float64{101, 333, 500}, axis, wavelet.Ricker(30, 0, 2), sensor)
			if err != nil {
				t.Fatal(err)
			}
			for i, ms := range axis.TimesMs() {
				for level, want := range []float64{
					ricker(ms-50.5) + reflected*ricker(ms-282.5), (1 + reflected) * ricker(ms-166.5), (1 + reflected) * ricker(ms-166.5-50.1),
				} {
					if got := float64(traces[level][i]); !(math.Abs(got-want) < 1e-3) {
						t.Fatalf("%s, level %d, %g ms: got %g, want %g", sensor, level+1, ms, got, want)
					}
				}
			}
		}
	}
}

// steppedInTime sends a spike through cells that each take one sample to cross (Goupillaud, 1961), and records at their tops.
// reflects is what each cell's top gives back of a wave from above.
func steppedInTime(reflects []float64, samples int) [][]float64 {
	n := len(reflects)
	records, down, up := make([][]float64, n), make([]float64, n), make([]float64, n+1)
	for step := range samples {
		nextDown, nextUp := make([]float64, n), make([]float64, n+1)
		for cell, r := range reflects {
			fromAbove, fromBelow := 0.0, up[cell+1]
			if cell > 0 {
				fromAbove = down[cell-1]
			} else if step == 0 {
				fromAbove = 1
			}
			nextDown[cell], nextUp[cell] = (1+r)*fromAbove-r*fromBelow, r*fromAbove+(1-r)*fromBelow
			records[cell] = append(records[cell], nextDown[cell]+fromBelow)
		}
		down, up = nextDown, nextUp
	}
	return records
}

func TestSyntheticHasEveryMultipleOfAMediumSteppedInTime(t *testing.T) {
	axis := gather.Axis{IntervalMs: 2, Samples: 100}
	spike := &wavelet.Wavelet{Axis: gather.Axis{StartMs: -2, IntervalMs: 2, Samples: 3}, Amplitudes: [][]float64{{0, 1, 0}}}
	rapid.Check(t, func(t *rapid.T) {
		sensor, sign := vsp.Hydrophone, 1.0
		if rapid.Bool().Draw(t, "geophone") {
			sensor, sign = vsp.Geophone, -1
		}
		slowness := rapid.SliceOfN(rapid.Float64Range(0.2, 0.7), 1, 6).Draw(t, "slowness")
		reflectivity := make([]float64, len(slowness))
		var interfacesM, topsM, reflects []float64
		depthM := 0.0
		for l := range slowness {
			if l > 0 {
				interfacesM, reflectivity[l] = append(interfacesM, depthM), rapid.Float64Range(-0.6, 0.6).Draw(t, "reflectivity")
			}
			r := sign * reflectivity[l]
			for range rapid.IntRange(1, 3).Draw(t, "cells") {
				topsM, reflects = append(topsM, depthM), append(reflects, r)
				depthM, r = depthM+axis.IntervalMs/slowness[l], 0
			}
		}
		traces, err := vsp.Synthetic(knownStack(vsp.ByReflectivity(), interfacesM, slowness, reflectivity), topsM, axis, spike, sensor)
		if err != nil {
			t.Fatal(err)
		}
		for cell, record := range steppedInTime(reflects, axis.Samples) {
			for i, want := range record {
				if got := float64(traces[cell][i]); !(math.Abs(got-want) < 1e-4) {
					t.Fatalf("cell %d, sample %d: got %g, want %g", cell+1, i+1, got, want)
				}
			}
		}
	})
}

func TestAPointSourceSpreadsEachRayByItsOwnPath(t *testing.T) {
	// A bed from 200 to 400 m, of 4 km/s between rocks of 2 km/s, with a level in it and one above. A path is ∫v dz over v₁², in s.
	const r = 0.4
	layers := knownStack(vsp.ByReflectivity(), []float64{200, 400}, []float64{0.5, 0.25, 0.5}, []float64{0, r, -r})
	axis := gather.Axis{IntervalMs: 2, Samples: 150}
	traces, err := vsp.Physics{PointSource: true}.Synthetic(layers, []float64{100, 300}, axis, wavelet.Ricker(30, 0, 2), vsp.Hydrophone)
	if err != nil {
		t.Fatal(err)
	}
	type ray struct{ amplitude, ms, path float64 }
	for level, rays := range [][]ray{
		{{1, 50, 0.05}, {r, 150, 0.15}, {-r * (1 - r*r), 250, 0.55}, {-r * r * r * (1 - r*r), 350, 0.95}},
		{{1 + r, 125, 0.2}, {-r * (1 + r), 175, 0.4}, {r * r * (1 + r), 225, 0.6}, {-r * r * r * (1 + r), 275, 0.8}, {r * r * r * r * (1 + r), 325, 1}},
	} {
		for i, ms := range axis.TimesMs() {
			want := 0.0
			for _, ray := range rays {
				x := math.Pow(math.Pi*30*(ms-ray.ms)/1000, 2)
				want += ray.amplitude / ray.path * (1 - 2*x) * math.Exp(-x)
			}
			if got := float64(traces[level][i]); !(math.Abs(got-want) < 0.01) {
				t.Fatalf("level %d, %g ms: got %g, want %g", level+1, ms, got, want)
			}
		}
	}
}

func TestAbsorptionHasTheTextbookSpectralRatioAndDispersion(t *testing.T) {
	const q, seconds = 50, 0.2
	axis := gather.Axis{IntervalMs: 2, Samples: 500}
	layers := knownStack(vsp.ByReflectivity(), nil, []float64{0.5}, []float64{0})
	traces, err := vsp.Physics{Qp: q}.Synthetic(layers, []float64{200, 600}, axis, wavelet.Ricker(40, 0, 2), vsp.Geophone)
	if err != nil {
		t.Fatal(err)
	}
	for _, hz := range []float64{15, 30, 70} {
		var spectra [2]complex128
		for level, trace := range traces {
			for i, value := range trace {
				spectra[level] += cmplx.Rect(float64(value), -2*math.Pi*hz*axis.TimeMs(i)/1000)
			}
		}
		delay := seconds * (1 - math.Log(hz/30)/(math.Pi*q)) // Futterman's
		if got, want := spectra[1]/spectra[0], cmplx.Rect(math.Exp(-math.Pi*hz*delay/q), -2*math.Pi*hz*delay); !(cmplx.Abs(got/want-1) < 0.003) {
			t.Errorf("%g Hz: got %.4f, want %.4f", hz, got, want)
		}
	}
}
