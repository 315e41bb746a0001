package statics

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert"
)

const (
	draws = 128 // give each standard deviation to about 6%
	// leastScore is how many standard deviations a station's correlation must stand above that of unrelated traces.
	// The best of twenty independent lags passes it by chance once in two hundred times.
	leastScore = 3.5
)

// appraise gives each delay its standard deviation: the stack's own error, and the scatter of delays that vary with
// time or offset, which the stack's curvature does not see.
func (p *problem) appraise(ctx context.Context, delays []float64, o Options) ([]Static, Uncertainty, error) {
	s := p.newState()
	copy(s.delays, delays)
	s.correct()
	f := s.linearise()
	variance, err := p.stackVariance(ctx, f, o)
	if err != nil {
		return nil, Uncertainty{}, err
	}
	statics, sound := make([]Static, len(delays)), make([]float64, len(delays))
	for k, d := range delays {
		statics[k] = Static{DelayMs: d, StdMs: math.NaN(), StackStdMs: math.NaN()}
		if std := math.Sqrt(variance[k]); p.tied(k) && s.score(k) >= leastScore && std <= 0.75*p.priorStdMs() {
			statics[k].StackStdMs, sound[k] = std, 1
		}
	}
	if vec.Sum(sound) == 0 {
		return statics, Uncertainty{}, nil
	}
	scatter := newScatterer(f, o, sound, variance)
	byTime, blocks := scatter.byTime(ctx, s.sliceFit(ctx))
	byOffset := scatter.byOffset(ctx)
	for k := range statics {
		if sound[k] == 1 {
			statics[k].StdMs = math.Sqrt(variance[k] + byTime[k] + byOffset[k])
		}
	}
	rms := func(variance []float64) float64 { return math.Sqrt(floats.Dot(variance, sound) / vec.Sum(sound)) }
	return statics, Uncertainty{StackMs: rms(variance), TimeMs: rms(byTime), OffsetMs: rms(byOffset), TimeBlocks: blocks}, ctx.Err()
}

// stackVariance solves the linearised problem for independent time errors of the traces and random draws of the prior,
// and takes the null space out of each answer.
func (p *problem) stackVariance(ctx context.Context, f fit, o Options) ([]float64, error) {
	damping, variance := filled(len(p.places), f.prior), make([]float64, len(p.places))
	err := parallel.InOrder(ctx, o.Workers, draws, func(ctx context.Context, draw int) ([]float64, error) {
		rng := invert.Random(o.Seed, -10-draw)
		forces, errors := make([]float64, len(p.places)), make([]float64, len(p.traces))
		for k := range forces {
			forces[k] = f.prior * p.priorStdMs() * rng.NormFloat64()
		}
		for i := range errors {
			errors[i] = f.errorMs[i] * rng.NormFloat64()
		}
		f.addGradient(forces, errors)
		x := f.solve(ctx, damping, forces)
		p.fixNull(x)
		return floats.MulTo(x, x, x), ctx.Err()
	}, func(_ int, squares []float64) { floats.AddScaled(variance, 1.0/draws, squares) })
	return variance, err
}

// score returns the correlation of a station's traces with the rest of their stacks, over the standard deviation
// that it would have if their phases were unrelated.
func (s *state) score(station int) float64 {
	s.lift(station)
	defer s.drop(station, 0)
	var variance, quadratures float64
	for _, i := range s.members[station] {
		re, im := s.shifted[i].parts()
		stackRe, stackIm := s.stacks[s.bins.of[i]].parts()
		quadratures += math.Pow(spectrum(re).dot(stackIm)-spectrum(im).dot(stackRe), 2)
		for f := range re {
			variance += float64(re[f]*re[f]+im[f]*im[f]) * float64(stackRe[f]*stackRe[f]+stackIm[f]*stackIm[f]) / 2
		}
	}
	// Where mutes or a few strong events hold the energy, chance does more. The traces turned by 90° show how much.
	if n := float64(len(s.members[station])); n > 1 {
		variance = max(variance, quadratures*n/(n-1))
	}
	// Noise that repeats from trace to trace, such as hum, does not average out. It shows in the imaginary part.
	_, im := s.pilot.parts()
	return s.gain(0) / 2 / math.Sqrt(max(variance, spectrum(im).dot(im)))
}
