package tie

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// Rival is one of the competing ties: a phase, and a cycle at each well.
type Rival struct {
	TurnDeg     float64 // from the phase of the wavelet that is used
	Probability float64
}

// Alternative is a well's part in a rival.
type Alternative struct{ ShiftMs, Correlation float64 }

// weighed is a well's search, and how probable it makes each turn.
type weighed struct {
	*search
	correlations []complex128
	samples      float64 // independent ones, in the residual
	phase        Turns   // the posterior of the turn, from this well alone
	fixedMs      float64 // the mean shift that the logs had already
	odds
}

// weigh searches one well.
func weigh(s *station, w *wavelet.Wavelet, o Options) *weighed {
	h := &weighed{search: newSearch(s, s.panels, w, o), fixedMs: s.Warp.MeanMs()}
	h.correlations = h.correlate(h.reflectivity)
	index, turn, correlation := h.best(h.correlations, new(Turns))
	at := *s
	at.take(h, index, o)
	at.synthesise(Turned(w, float64(turn*TurnDeg)))
	// The trials are 10° apart, and cannot resolve a likelihood that is sharper than about 3°.
	const finest = 3 * math.Pi / 180
	h.samples = max(4, min(at.independent(h.period)-3, (1/(correlation*correlation)-1)/(finest*finest)))

	bounds := make([]float64, len(h.trials))
	for i, c := range h.correlations {
		bounds[i] = h.trials[i].score(cmplx.Abs(c), h.samples)
	}
	var sum Turns
	top := floats.Max(bounds)
	for i, c := range h.correlations {
		for k := 0; k < len(sum) && bounds[i] > top-25; k++ { // a negative gain is another turn's
			sum[k] += math.Exp(h.trials[i].score(max(turned(c, k), 0), h.samples) - top)
		}
	}
	for k := range sum { // which evens out the steps between the trials
		h.phase[k] = sum[round(k-1)] + 2*sum[k] + sum[round(k+1)]
	}
	floats.Scale(1/dsp.Sum(h.phase[:]), h.phase[:])
	return h
}

// independent returns the number of independent samples in the residual, as the synthetic sees it: the product of their
// energies over the variance of their cross-correlation (Bartlett, 1935). Small lags count more where they give more
// variance, as they do when the residual is strong just where the reflections are.
func (s *station) independent(period float64) float64 {
	p := powersOf(s)
	first, last := s.overlap()
	n := last - first + 1
	cross := make([]float64, 2*n-1)
	for a, usable := range s.usable {
		synthetic, residual := make([]float64, n), make([]float64, n)
		for t := range n {
			if d := usable[first+t]; !math.IsNaN(d) {
				synthetic[t] = s.synthetic[a][first+t]
				residual[t] = d - p.cross/p.synthetic*synthetic[t]
			}
		}
		for i := range cross {
			cross[i] += dsp.Correlate(synthetic, residual, i-n+1)
		}
	}
	near := min(n-1, int(4*period))
	everywhere, nearby := floats.Dot(cross, cross)/float64(n), math.Pow(floats.Norm(cross[n-1-near:n+near], 2), 2)/float64(2*near+1)
	independent := (p.seismic*p.synthetic - p.cross*p.cross) / max(everywhere, (everywhere+nearby)/2)
	if math.IsNaN(independent) { // a log with no reflections
		return 0
	}
	return independent
}

// take lays the station as a trial does.
func (s *station) take(h *weighed, index int, o Options) {
	t := h.trials[index]
	s.Chosen, s.seismic, s.Gather = t.gather, s.panels[t.gather], s.gathers[t.gather]
	s.move(h.warp(t, o), o)
}

// strayShare is the probability that a well's phase is not the others', as where its logs or its times are bad.
const strayShare = 0.03

// jointPhase returns the posterior of the turn that the wells share, less any that is passed over.
func jointPhase(stations []*station, prior Turns, without *station, doubt func(*station) float64) Turns {
	for _, s := range stations {
		if s != without {
			prior = prior.times(s.weighed.phase.doubted(doubt(s)))
		}
	}
	return prior
}

// survey searches every well, judges it against chance, and lays it as the most probable phase has it. It returns that
// turn of the wavelet, and the posterior of the turn.
func survey(ctx context.Context, stations []*station, w *wavelet.Wavelet, prior Turns, o Options) (turn int, posterior Turns, err error) {
	err = parallel.Each(ctx, o.Workers, len(stations), func(i int) error {
		stations[i].weighed = weigh(stations[i], w, o)
		return nil
	})
	stray := func(*station) float64 { return strayShare }
	if err == nil && !o.trial {
		err = parallel.Each(ctx, o.Workers, len(stations), func(i int) (err error) {
			h, logPrior := stations[i].weighed, jointPhase(stations, prior, stations[i], stray).logarithm()
			_, _, own := h.best(h.correlations, logPrior)
			if o.Wavelet != nil && o.Scale { // which chose the wavelet's sign too
				logPrior[TurnOf(180)] = logPrior[0]
			}
			h.odds, err = h.againstChance(ctx, own, logPrior)
			return err
		})
	}
	if err != nil {
		return 0, posterior, err
	}
	posterior = jointPhase(stations, prior, nil, func(s *station) float64 {
		if len(stations) > 1 {
			return max(strayShare, s.weighed.doubt())
		}
		return s.weighed.doubt()
	})
	turn = posterior.likeliest()
	for _, s := range stations {
		h := s.weighed
		if h.phase.Near(turn) < unlikelyShare && !o.trial {
			_, _, own := h.best(h.correlations, new(Turns))
			alone, err := h.againstChance(ctx, own, new(Turns))
			if s.sureOfPhase = alone.beaten(); err != nil {
				return 0, posterior, err
			}
		}
		s.take(h, h.cycles(turn, o)[0].trial, o)
	}
	return turn, posterior, nil
}

// cycle is the trials within half a period of one.
type cycle struct {
	trial int
	share float64
	Alternative
}

// cycles sorts a well's trials under one turn into cycles, the most probable first.
func (h *weighed) cycles(turn int, o Options) (found []cycle) {
	weights := make([]float64, len(h.trials))
	for i := range weights {
		weights[i] = h.trials[i].score(max(turned(h.correlations[i], turn), 0), h.samples)
	}
	top := floats.Max(weights)
	for i, score := range weights {
		weights[i] = math.Exp(score - top)
	}
	for total := dsp.Sum(weights); len(found) < 3 && floats.Max(weights) > 0; {
		best := floats.MaxIdx(weights)
		c := cycle{trial: best, ShiftMs: h.fixedMs + h.shiftMs(h.trials[best], o), Correlation: turned(h.correlations[best], turn)}
		for i, t := range h.trials {
			if math.Abs(float64(t.lag-h.trials[best].lag)) <= h.period*float64(h.fine)/2 {
				c.share, weights[i] = c.share+weights[i]/total, 0
			}
		}
		found = append(found, c)
	}
	slices.SortStableFunc(found, func(a, b cycle) int { return cmp.Compare(b.share, a.share) })
	return found
}

// findRivals lists the competing ties, and gives each well its part in them. The first is the one that was laid. The rest
// have another phase, or one well on another cycle, in falling order of probability.
func findRivals(stations []*station, used int, posterior Turns, o Options) []Rival {
	const most, leastProbability = 6, 0.01
	type tie struct {
		Rival
		wells []Alternative
	}
	var ties []tie
	for turn := used; len(ties) == 0 || posterior.Near(turn) >= leastProbability; turn = posterior.likeliest() {
		first := tie{Rival: Rival{Wrap(float64((turn - used) * TurnDeg)), posterior.Near(turn)}}
		all := make([][]cycle, len(stations))
		for i, s := range stations {
			all[i] = s.weighed.cycles(turn, o)
			if first.wells = append(first.wells, all[i][0].Alternative); !s.LeftOut {
				first.Probability *= all[i][0].share
			}
		}
		ties = append(ties, first)
		for i, cycles := range all {
			for _, c := range cycles[1:] {
				skipped := tie{Rival{first.TurnDeg, first.Probability * c.share / cycles[0].share}, slices.Clone(first.wells)}
				if skipped.wells[i] = c.Alternative; !stations[i].LeftOut && skipped.Probability >= leastProbability {
					ties = append(ties, skipped)
				}
			}
		}
		for k := -sector; k <= sector; k++ {
			posterior[round(turn+k)] = 0
		}
	}
	slices.SortStableFunc(ties[1:], func(a, b tie) int { return cmp.Compare(b.Probability, a.Probability) })
	var rivals []Rival
	for _, t := range ties[:min(len(ties), most)] {
		rivals = append(rivals, t.Rival)
		for i, s := range stations {
			s.Alternatives = append(s.Alternatives, t.wells[i])
		}
	}
	return rivals
}
