package vsp_test

import (
	"math"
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
