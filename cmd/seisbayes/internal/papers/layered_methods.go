package main

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// These two problems have seven unknowns, so that even the grid can be run on them.
func init() {
	experiments["waveform-methods"] = experiment{"each layered method's coverage on a small τ-p gather", waveformMethods}
	experiments["vsp-methods"] = experiment{"each layered method's coverage on a short VSP", vspMethods}
}

// smallProblems returns the methods, the number of earths and the evaluations for each.
func (s setup) smallProblems() (methods []sample.Method, earths int, budget int64) {
	if s.quick {
		return []sample.Method{sample.Gibbs}, 2, 100
	}
	return sample.Methods(), 20, 20_000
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
		r, err := invertProfile(ctx, profile, layers, options, rng)
		if err != nil {
			return outcome{}, err
		}
		return outcomeOf(r.Trace, r.Converged, truth), nil
	})
}
