package statics

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert"
)

const (
	bootstrapDraws = 32
	// A disagreement stands out at this many standard deviations above chance. Its mean square has few degrees of
	// freedom, and so a longer tail than the gain in power has.
	leastGainScore, leastSquareScore = 5, 10
)

// disagreement is the response of the statics to some errors in the traces' times.
type disagreement struct {
	squares []float64 // ms², for each station
	square  float64   // their mean over the sound stations, each over its shape, so that a few weak ones do not rule it
	gain    float64   // in the stack's power, were the statics to follow the errors
}

// less returns what is left of a disagreement beyond another, shared among the stations as before.
func (d disagreement) less(other disagreement) disagreement {
	share := max(0, 1-other.square/(d.square+1e-300))
	return disagreement{floats.ScaleTo(make([]float64, len(d.squares)), share, d.squares), share * d.square, max(0, d.gain-other.gain)}
}

func mean(draws []disagreement) disagreement {
	m, n := disagreement{squares: make([]float64, len(draws[0].squares))}, float64(len(draws))
	for _, d := range draws {
		floats.AddScaled(m.squares, 1/n, d.squares)
		m.square, m.gain = m.square+d.square/n, m.gain+d.gain/n
	}
	return m
}

// timeErrors returns the residual delays, in ms about the mean of each CMP, that give the traces these slopes.
func (s *scatterer) timeErrors(slopes []float64) []float64 {
	errors := make([]float64, len(slopes))
	for i, c := range s.cmps.of {
		if s.fold[c] > 1 {
			errors[i] = slopes[i] / (s.strength[i] * s.total[c])
		}
	}
	return errors
}

// follow returns the change in the statics that best fits some errors of the traces, and the power that it gains.
func (s *scatterer) follow(ctx context.Context, errors []float64) (change []float64, gain float64) {
	forces := make([]float64, len(s.sound))
	s.addGradient(forces, errors)
	change = s.solve(ctx, filled(len(forces), s.prior), forces)
	return change, floats.Dot(change, forces)
}

// respond sums the responses to the errors of each cluster, times a factor, with the null space fixed as the delays' is.
func (s *scatterer) respond(ctx context.Context, factor float64, clusters ...[]float64) disagreement {
	d := disagreement{squares: make([]float64, len(s.sound))}
	for _, errors := range clusters {
		change, gain := s.follow(ctx, errors)
		s.fixNullBy(s.sound, change)
		floats.AddScaled(d.squares, factor, floats.MulTo(change, change, change))
		d.gain += factor * gain
	}
	d.square = floats.Dot(floats.DivTo(make([]float64, len(s.shape)), d.squares, s.shape), s.sound) / vec.Sum(s.sound)
	return d
}

// unexplained returns what neither the statics nor the CMPs' own times can take out of some errors.
func (s *scatterer) unexplained(ctx context.Context, errors []float64) []float64 {
	change, _ := s.follow(ctx, errors)
	rest, means := make([]float64, len(errors)), make([]float64, s.cmps.count)
	for i, c := range s.cmps.of {
		rest[i] = errors[i] - change[s.ends[i][0]] - change[s.ends[i][1]]
		means[c] += s.strength[i] * rest[i] / s.total[c]
	}
	for i, c := range s.cmps.of {
		rest[i] -= means[c]
	}
	return rest
}

// restored returns unexplained errors at the size that they had before the CMPs and the stations were fitted to them.
func (s *scatterer) restored(errors []float64) []float64 {
	sizes, free := make([]float64, len(errors)), float64(len(errors)-s.cmps.count)
	for i, c := range s.cmps.of {
		sizes[i] = errors[i] * math.Sqrt(free/max(1, free-float64(len(s.sound)))/max(0.1, 1-s.strength[i]/s.total[c]))
	}
	return sizes
}

// signsByTrace draws a sign for each trace.
func (s *scatterer) signsByTrace(rng *rand.Rand) []float64 { return randomSigns(rng, len(s.ends)) }

// signsByStation draws a sign for each station, and gives each trace the sum of its source's and its receiver's.
func (s *scatterer) signsByStation(rng *rand.Rand) []float64 {
	stations, traces := randomSigns(rng, len(s.sound)), make([]float64, len(s.ends))
	for i, ends := range s.ends {
		traces[i] = stations[ends[0]] + stations[ends[1]]
	}
	return traces
}

func randomSigns(rng *rand.Rand, count int) []float64 {
	signs := make([]float64, count)
	for i := range signs {
		signs[i] = float64(2*rng.IntN(2) - 1)
	}
	return signs
}

// bootstrap responds to errors under random signs, many times over. This is the wild bootstrap, whose mean square is
// the sandwich variance with the clusters that share a sign.
func (s *scatterer) bootstrap(ctx context.Context, factor float64, contrasts [][]float64, signs func(*rand.Rand) []float64) []disagreement {
	var draws []disagreement
	err := parallel.InOrder(ctx, s.options.Workers, bootstrapDraws, func(ctx context.Context, draw int) (disagreement, error) {
		rng, signed := invert.Random(s.options.Seed, -1000-draw), make([][]float64, len(contrasts))
		for j, errors := range contrasts {
			signed[j] = signs(rng)
			floats.Mul(signed[j], errors)
		}
		return s.respond(ctx, factor, signed...), ctx.Err()
	}, func(_ int, d disagreement) { draws = append(draws, d) })
	if err != nil { // cancelled, which appraise learns from the context
		return []disagreement{s.respond(ctx, factor)}
	}
	return draws
}

// beyondChance is respond, less what the errors would give were they independent from trace to trace, since the stack's
// own error holds that already. It also reports whether the disagreement stands out from such chance.
func (s *scatterer) beyondChance(ctx context.Context, factor float64, contrasts ...[]float64) (disagreement, bool) {
	sizes := make([][]float64, len(contrasts))
	for j, errors := range contrasts {
		sizes[j] = s.restored(s.unexplained(ctx, errors))
	}
	d, draws := s.respond(ctx, factor, contrasts...), s.bootstrap(ctx, factor, sizes, s.signsByTrace)
	chance := mean(draws)
	var gainVariance, squareVariance float64
	for _, draw := range draws {
		gainVariance += math.Pow(draw.gain-chance.gain, 2) / (bootstrapDraws - 1)
		squareVariance += math.Pow(draw.square-chance.square, 2) / (bootstrapDraws - 1)
	}
	excess := d.less(chance)
	return excess, excess.gain > leastGainScore*math.Sqrt(gainVariance) || excess.square > leastSquareScore*math.Sqrt(squareVariance)
}
