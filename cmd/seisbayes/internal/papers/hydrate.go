package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/waveform"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// hydrateEarth is water, soft sediment, a hydrate layer over free gas, and what lies below: vp, zp, poisson and twt.
var hydrateEarth = layered.Model{
	{1500, 1530, 1620, 1700, 1760, 2050, 1480, 1790, 1920},
	{1545, 2360, 2620, 2830, 3010, 3500, 2480, 3130, 3480},
	{0.5, 0.465, 0.455, 0.445, 0.435, 0.4, 0.34, 0.415, 0.4},
	{260, 335, 420, 495, 590, 735, 790, 870},
}

const hydrateLayer = 5 // from 0

// windowsAbout returns bounds in which each true value lies anywhere with equal chance, as the prior says it does.
func windowsAbout(earth layered.Model, rng *rand.Rand) layered.Bounds {
	b := layered.Bounds{Properties: waveform.Properties(), Ranges: make([][]layered.Range, len(earth))}
	for p, width := range []float64{400, 800, 0.05, 16} {
		for layer, value := range earth[p] {
			low := value - width*rng.Float64()
			r := layered.Range{Min: low, Max: min(low+width, max(b.Properties[p].Most-0.01, value))}
			if layer == 0 && !b.Properties[p].NoHalfSpace {
				r = layered.Range{Min: value, Max: value}
			}
			b.Ranges[p] = append(b.Ranges[p], r)
		}
	}
	return b
}

// hydrateSize returns the step through the paper's 35 ray parameters, and the default method's budget.
func (s setup) hydrateSize() (step int, budget int64) {
	if s.quick {
		return 17, 300
	}
	return 1, 0
}

// marineGather records an earth in the paper's band at every step-th of its rays, with white noise of a third of the rms.
func marineGather(earth layered.Model, samples, step int, rng *rand.Rand) (*gather.Gather, waveform.Settings, error) {
	s := waveform.Settings{Axis: gather.Axis{IntervalMs: 4, Samples: samples}, Wavelet: wavelet.Ricker(22, 0, 4), BandHz: [2]float64{10, 40}}
	for i := 0; i < 35; i += step {
		s.Rays = append(s.Rays, 0.01*float64(i))
	}
	traces, err := waveform.Synthetic(earth, s.Rays, s.Axis, s.Wavelet, waveform.Physics{})
	if err != nil {
		return nil, s, err
	}
	power := 0.0
	for _, trace := range traces {
		for _, value := range trace {
			power += float64(value * value)
		}
	}
	s.NoiseStd = math.Sqrt(power/float64(len(traces)*s.Axis.Samples)) / 3
	addNoise(traces, s.NoiseStd, rng)
	return &gather.Gather{Axis: s.Axis, Offsets: s.Rays, Traces: traces}, s, nil
}

// addNoise adds white noise of a standard deviation.
func addNoise(traces [][]float32, std float64, rng *rand.Rand) {
	for _, trace := range traces {
		for j := range trace {
			trace[j] += float32(std * rng.NormFloat64())
		}
	}
}

func invertGather(ctx context.Context, g *gather.Gather, b layered.Bounds, s waveform.Settings, rng *rand.Rand) (*waveform.Result, error) {
	v, err := waveform.Prepare(b, s)
	if err != nil {
		return nil, err
	}
	return v.Invert(ctx, g, rng)
}

// outcomeOf counts the share of the free values that lie from P10 to P90.
func outcomeOf(t *posterior.Trace, converged bool, earth layered.Model) outcome {
	held, free := 0.0, 0.0
	for p, values := range earth {
		for layer, value := range values {
			if s := t.Properties[p]; s.PriorMean[layer] != s.Best[layer] || s.Std[layer] > 0 {
				if free++; float64(s.P10[layer]) <= value && value <= float64(s.P90[layer]) {
					held++
				}
			}
		}
	}
	return outcome{held / free, sample.Diagnosis{Converged: converged, Evaluations: t.Evaluations}}
}

func compareOnHydrate(ctx context.Context, s setup) error {
	const budget = 400_000
	rng := invert.Random(s.seed, -1)
	bounds := windowsAbout(hydrateEarth, rng)
	step, own := s.hydrateSize()
	g, settings, err := marineGather(hydrateEarth, 300, step, rng)
	if err != nil {
		return err
	}
	settings.Sampler.Evaluations = own
	s.sayf("Eight layers under water, 32 unknowns, 35 ray parameters and 10-40 Hz, as in the paper; the earth is ours. The hydrate's\n"+
		"true Vp is %g m/s. The paper's methods get %d evaluations. The std ratio is the mean of each std over the default's.",
		hydrateEarth[0][hydrateLayer], budget)
	rows := []string{"method\thydrate's Vp\tstd ratio\ttruth in P10-P90\tmisfit\tconverged\tevaluations"}
	var reference *posterior.Trace
	for i, method := range []sample.Method{sample.Tempering, sample.Gibbs, sample.PGS, sample.MVFSA} {
		if settings.Sampler.Method = method; i > 0 && !s.quick {
			settings.Sampler.Evaluations = budget
		}
		r, err := invertGather(ctx, g, bounds, settings, invert.Random(s.seed, i))
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
		t, ratio := r.Trace, 0.0
		if i == 0 {
			reference = t
		}
		for p, summary := range reference.Properties {
			for layer, std := range summary.Std {
				if std > 0 {
					ratio += float64(t.Properties[p].Std[layer]/std) / float64(len(bounds.Parameters()))
				}
			}
		}
		vp, inside := t.Properties[0], outcomeOf(t, r.Converged, hydrateEarth).inside
		rows = append(rows, fmt.Sprintf("%s\t%.0f ± %.1f\t%.2f\t%.0f%%\t%.4f\t%t\t%d",
			method, vp.Mean[hydrateLayer], vp.Std[hydrateLayer], ratio, 100*inside, t.Misfit, r.Converged, t.Evaluations))
	}
	return s.table(rows)
}

func waveformCoverage(ctx context.Context, s setup) error {
	earths := 12
	if s.quick {
		earths = 2
	}
	s.sayf("%d earths are drawn from windows about the hydrate model, and each is recorded and inverted by the default.", earths)
	step, budget := s.hydrateSize()
	return s.compareCoverage(ctx, []sample.Method{sample.Tempering}, earths, budget, func(ctx context.Context, options sample.Options, rng *rand.Rand) (outcome, error) {
		return marineTrial(ctx, windowsAbout(hydrateEarth, rng), 300, step, options, rng)
	})
}

// marineTrial draws an earth from its bounds, records it as marineGather does, and inverts it.
func marineTrial(ctx context.Context, bounds layered.Bounds, samples, step int, options sample.Options, rng *rand.Rand) (outcome, error) {
	earth := bounds.Model(drawFrom(bounds.Parameters(), rng))
	g, settings, err := marineGather(earth, samples, step, rng)
	if err != nil {
		return outcome{}, err
	}
	settings.Sampler = options
	r, err := invertGather(ctx, g, bounds, settings, rng)
	if err != nil {
		return outcome{}, err
	}
	return outcomeOf(r.Trace, r.Converged, earth), nil
}

func waveformMethods(ctx context.Context, s setup) error {
	methods, earths, budget := s.smallProblems()
	s.sayf("%d earths of one layer and a half-space under water of known depth, at 7 ray parameters and 10-40 Hz, with white noise\n"+
		"of a third of the rms. The default runs as it chooses; the others may spend about %d evaluations.", earths, budget)
	about := layered.Model{{1500, 1700, 2050}, {1545, 2830, 3500}, {0.5, 0.445, 0.4}, {120, 220}}
	return s.compareCoverage(ctx, methods, earths, budget, func(ctx context.Context, options sample.Options, rng *rand.Rand) (outcome, error) {
		bounds := windowsAbout(about, rng)
		bounds.Ranges[3][0] = layered.Range{Min: about[3][0], Max: about[3][0]}
		return marineTrial(ctx, bounds, 90, 5, options, rng)
	})
}
