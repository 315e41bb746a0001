package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// borehole is beds of any thickness, above, among and below some levels.
type borehole struct {
	interfacesM, slowness, zp []float64
	depthsM                   []float64
	physics                   vsp.Physics
}

// drawRock returns a slowness in s/km, which falls with depth and scatters about that, and an impedance.
func drawRock(depthM float64, rng *rand.Rand) (slowness, zp float64) {
	slowness = 0.53 - 0.22*depthM/900 + 0.08*(rng.Float64()-0.5)
	return slowness, 1000 * (1.8 + 0.5*rng.Float64()) / slowness
}

// newBorehole draws beds whose thickness is exponential.
func newBorehole(levels int, meanBedM float64, rng *rand.Rand) (b borehole) {
	const firstM, spacingM = 300, 9.114
	b.depthsM = floats.Span(make([]float64, levels), firstM, firstM+spacingM*float64(levels-1))
	for depth := 0.0; depth < 900; {
		slowness, zp := drawRock(depth, rng)
		b.slowness, b.zp = append(b.slowness, slowness), append(b.zp, zp)
		depth += meanBedM * rng.ExpFloat64()
		b.interfacesM = append(b.interfacesM, depth)
	}
	b.interfacesM = b.interfacesM[:len(b.slowness)-1]
	return b
}

var recordedBandHz = [2]float64{15, 70} // in which the profiles of record are fitted

// record is recordOn for 1.6 s at 2 ms, under a wavelet of 40 Hz and any phase.
func (b borehole) record(noise float64, rng *rand.Rand) (vsp.Profile, error) {
	return b.recordOn(gather.Axis{IntervalMs: 2, Samples: 800}, wavelet.Ricker(40, 360*rng.Float64(), 2), noise, rng)
}

// recordOn returns the borehole's profile, with white noise of a share of the largest amplitude.
func (b borehole) recordOn(axis gather.Axis, source *wavelet.Wavelet, noise float64, rng *rand.Rand) (vsp.Profile, error) {
	layers := vsp.Layers{Properties: vsp.ByImpedance(), Ranges: make([][]layered.Range, 2), InterfacesM: b.interfacesM}
	for p, values := range [][]float64{b.slowness, b.zp} {
		for _, value := range values {
			layers.Ranges[p] = append(layers.Ranges[p], layered.Range{Min: value, Max: value})
		}
	}
	traces, err := b.physics.Synthetic(layers, b.depthsM, axis, source, vsp.Geophone)
	addNoise(traces, noise*floats.Norm(dsp.Double(slices.Concat(traces...)), math.Inf(1)), rng)
	return vsp.Profile{Axis: axis, DepthsM: b.depthsM, Traces: traces}, err
}

// blocked returns the slowness and the reflectivity of a layer about each level, from the means of slowness and ln Zp.
func (b borehole) blocked() layered.Model {
	const points = 200
	model, above := make(layered.Model, 2), 0.0
	for level, depth := range b.depthsM {
		var slowness, logZp float64
		for i := range points {
			bed := sort.SearchFloat64s(b.interfacesM, depth+(b.depthsM[1]-b.depthsM[0])*((float64(i)+0.5)/points-0.5))
			slowness, logZp = slowness+b.slowness[bed]/points, logZp+math.Log(b.zp[bed])/points
		}
		if level == 0 {
			above = logZp
		}
		model[0], model[1], above = append(model[0], slowness), append(model[1], math.Tanh((logZp-above)/2)), logZp
	}
	return model
}

// layersAbout returns a layer about each depth, all with the same wide bounds.
func layersAbout(depthsM []float64) vsp.Layers {
	ranges := [][]layered.Range{{{Min: 0.25, Max: 0.6}}, {{Min: -0.25, Max: 0.25}}}
	return vsp.ForEachLevel(depthsM, layered.Bounds{Properties: vsp.ByReflectivity(), Ranges: ranges})
}

// invertProfile inverts plane waves that are known to be elastic.
func invertProfile(ctx context.Context, p vsp.Profile, layers vsp.Layers, settings vsp.Settings, rng *rand.Rand) (*vsp.Result, error) {
	settings.Qp = math.Inf(1)
	v, err := vsp.Prepare(p, layers, settings)
	if err != nil {
		return nil, err
	}
	return v.Invert(ctx, rng)
}

func vspCoverage(ctx context.Context, s setup) error {
	earths, levels, options := 6, 45, sample.Options{Workers: 1}
	cases := []struct{ bedM, noise float64 }{{50, 0.005}, {50, 0.02}, {12, 0.005}}
	if s.quick {
		earths, levels, options.Evaluations, cases = 2, 6, quickEvaluations, cases[:1]
	}
	s.sayf("%d earths for each row, with %d levels 9.114 m apart and beds that end anywhere. The truth is the beds' mean over each\n"+
		"layer. The noise is a share of the largest amplitude. An exact posterior holds 80%%; ± is one standard error.", earths, levels)
	rows := []string{"mean bed, m\tnoise\tproperty\trms error\t" + coverageHeading}
	type scores struct {
		outcomes [2]outcome
		squares  [2]float64
	}
	for k, c := range cases {
		all, err := parallel.Map(ctx, 0, earths, func(ctx context.Context, i int) (got scores, err error) {
			rng := invert.Random(s.seed, k*earths+i)
			b := newBorehole(levels, c.bedM, rng)
			profile, err := b.record(c.noise, rng)
			if err != nil {
				return got, err
			}
			r, err := invertProfile(ctx, profile, layersAbout(b.depthsM), vsp.Settings{BandHz: recordedBandHz, Sampler: options}, rng)
			if err != nil {
				return got, err
			}
			for p, values := range b.blocked() {
				only := make(layered.Model, 2)
				only[p] = values
				got.outcomes[p] = outcomeOf(r.Trace, r.Converged, only)
				got.squares[p] = math.Pow(floats.Distance(values, dsp.Double(r.Trace.Properties[p].Mean), 2), 2) / float64(levels)
			}
			return got, nil
		})
		if err != nil {
			return err
		}
		for p, property := range vsp.ByReflectivity() {
			var outcomes []outcome
			squares := 0.0
			for _, got := range all {
				outcomes, squares = append(outcomes, got.outcomes[p]), squares+got.squares[p]/float64(earths)
			}
			rows = append(rows, fmt.Sprintf("%g\t%g%%\t%s\t%.4f\t%s", c.bedM, 100*c.noise, property.Name, math.Sqrt(squares), coverageRow(sample.Tempering, outcomes)))
		}
	}
	return s.table(rows)
}

func vspMethods(ctx context.Context, s setup) error {
	const firstM, spacingM, beds, levelsInBed = 300, 9.0, 4, 4
	methods, earths, budget := s.smallProblems()
	s.sayf("%d earths of %d beds, with %d levels in each and the interfaces known, and white noise of 2%% of the largest amplitude.\n"+
		"The default runs as it chooses; the others may spend about %d evaluations.", earths, beds, levelsInBed, budget)
	evenly := func(count int, fromM, stepM float64) []float64 {
		return floats.Span(make([]float64, count), fromM, fromM+stepM*float64(count-1))
	}
	return s.compareCoverage(ctx, methods, earths, budget, func(ctx context.Context, options sample.Options, rng *rand.Rand) (outcome, error) {
		layers := layersAbout(evenly(beds, firstM+spacingM*(levelsInBed-1)/2, spacingM*levelsInBed))
		b := borehole{interfacesM: layers.InterfacesM, depthsM: evenly(beds*levelsInBed, firstM, spacingM)}
		truth := make(layered.Model, 2)
		for bed := range beds {
			slowness, zp := drawRock(firstM, rng)
			b.slowness, b.zp = append(b.slowness, slowness), append(b.zp, zp)
			above := b.zp[max(bed-1, 0)]
			truth[0], truth[1] = b.slowness, append(truth[1], (zp-above)/(zp+above))
		}
		profile, err := b.record(0.02, rng)
		if err != nil {
			return outcome{}, err
		}
		r, err := invertProfile(ctx, profile, layers, vsp.Settings{BandHz: recordedBandHz, Sampler: options}, rng)
		if err != nil {
			return outcome{}, err
		}
		return outcomeOf(r.Trace, r.Converged, truth), nil
	})
}
