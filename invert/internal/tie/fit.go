package tie

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert/internal/noise"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// withWavelet ties with the user's wavelet. A log moves only where that clearly helps.
func withWavelet(ctx context.Context, stations []*station, o Options) (*Result, error) {
	still := make([]station, len(stations))
	for i, s := range stations {
		still[i] = *s
	}
	if _, _, err := survey(ctx, stations, o.Wavelet, where(func(deg float64) bool { return deg == 0 }), o); err != nil {
		return nil, err
	}
	asGiven, reversed := make([]float64, len(stations)), make([]float64, len(stations))
	opposite := where(func(deg float64) bool { return math.Abs(deg) == 180 }).logarithm()
	err := parallel.Each(ctx, o.Workers, len(stations), func(i int) error {
		s, unmoved := stations[i], &still[i]
		_, _, other := s.weighed.best(s.weighed.correlations, opposite)
		s.align(o.Wavelet, o)
		asGiven[i], reversed[i] = s.unexplained(), 1-other*math.Abs(other)
		unmoved.synthesise(o.Wavelet)
		byChance := 10 * float64(o.angles) / powersOf(unmoved).samples // what a shift may gain on a short log
		if s.stretch(o.Wavelet, o); s.unexplained() > (1-max(0.05, min(byChance, 0.5)))*unmoved.unexplained() {
			unmoved.weighed, unmoved.sureOfPhase = s.weighed, s.sureOfPhase
			*s = *unmoved
		}
		s.Phase = s.weighed.phase
		return nil
	})
	if err != nil {
		return nil, err
	}
	judge(stations, 0)
	result := &Result{Wavelet: o.Wavelet, Phase: *cmp.Or(o.Rotations, &Turns{0: 1}), Reversed: dsp.Sum(reversed) < 0.8*dsp.Sum(asGiven)}
	result.Noise, _, err = measureNoise(trusted(stations), o.Wavelet)
	return result, err
}

// findWavelet searches for the best tie with a wavelet of constant phase, and then refines it.
func findWavelet(ctx context.Context, stations []*station, o Options) (*Result, error) {
	var seismic, reflectivity Panel
	for _, s := range stations {
		seismic, reflectivity = append(seismic, s.seismic...), append(reflectivity, o.Reflectivity(s.Tied(), o.axis)...)
	}
	prior := newWaveletPrior(seismic, reflectivity, powersOf(stations...).samples/float64(o.angles), o)
	startDeg := o.startDeg()
	turn, posterior, err := survey(ctx, stations, Turned(prior.zeroPhase, startDeg), o.allowedTurns(), o)
	if err != nil {
		return nil, err
	}
	// A free shape would fit a tie by chance better still, and would not keep a phase that was fixed.
	free := o.PhaseDeg == nil && !o.keepsSpectrum() && slices.ContainsFunc(stations, func(s *station) bool { return s.weighed.beaten() })
	laid := make([]station, len(stations))
	for i, s := range stations {
		s.Phase = s.weighed.phase.From(turn)
		s.strays = s.disagrees() && slices.ContainsFunc(stations, func(other *station) bool { return other.weighed.beaten() && other.weighed.phase.Near(turn) > 0.5 })
		s.LeftOut = s.strays
		laid[i] = *s
	}
	phaseDeg := startDeg + float64(turn*TurnDeg)
	result, err := refine(ctx, stations, prior.about(phaseDeg, free, o), o)
	// A free shape that ends far from the tie it started at is not the one that the probabilities are for.
	if err == nil && free && (!o.allowsPolarity(result.Wavelet.Shape().PhaseDeg) || math.Abs(Wrap(result.Wavelet.Shape().PhaseDeg-phaseDeg)) > 60) {
		for i, s := range stations {
			*s = laid[i]
		}
		result, err = refine(ctx, stations, prior.about(phaseDeg, false, o), o)
	}
	if err != nil {
		return nil, err
	}
	result.Phase, result.Rivals = posterior.From(turn), findRivals(stations, turn, posterior, o)
	result.addPhaseError()
	return result, nil
}

// refine alternates between the wavelet, the noise and the shifts. A delay of the wavelet and a common shift of the
// logs explain the same data, so the shifts take it, and the wavelet's envelope peaks at time zero.
func refine(ctx context.Context, stations []*station, shapes *shapes, o Options) (*Result, error) {
	w := shapes.centre
	for _, s := range stations {
		s.synthetic = nil
	}
	noise, _, err := measureNoise(stations, w) // at first all of the seismic
	if err != nil {
		return nil, err
	}
	for round := 1; ; round++ {
		fitted, err := shapes.fit(ctx, trusted(stations), noise, w, round > 1, o)
		if err != nil {
			return nil, err
		}
		w = shapes.waveletOf(fitted)
		for _, s := range stations {
			s.synthesise(w)
		}
		if round > 1 {
			judge(stations, fitted.terms)
		}
		var independent float64
		if noise, independent, err = measureNoise(trusted(stations), w); err != nil {
			return nil, err
		}
		delayMs := w.Shape().DelayMs
		if !shapes.free { // the envelope is symmetric, even where it has two peaks
			delayMs = 0
		}
		if round == mostRounds || round > 2 && math.Abs(delayMs) < 0.25*o.axis.IntervalMs {
			// The fit took its terms' share of the noise out of the residuals, and its error adds as much again at a
			// gather that it has not seen (Akaike's final prediction error).
			share := min(fitted.terms/(independent*min(2, float64(o.angles))), 0.5)
			noise.Scale((1 + share) / (1 - share))
			w = recentred(w, delayMs, stations, o)
			return &Result{Wavelet: w, WaveletStd: fitted.std(w.Axis.Samples), Noise: noise, WaveletShare: share}, nil
		}
		err = parallel.Each(ctx, o.Workers, len(stations), func(i int) error {
			if round <= 3 {
				stations[i].stretch(w, o)
			}
			stations[i].align(w, o)
			stations[i].delay(delayMs, o)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
}

// recentred hands what is left of a wavelet's delay to the wells, if all of them are free to take it.
func recentred(w *wavelet.Wavelet, delayMs float64, stations []*station, o Options) *wavelet.Wavelet {
	if delayMs == 0 || slices.ContainsFunc(trusted(stations), func(s *station) bool { return s.Fixed != nil || math.Abs(s.Warp.MeanMs()+delayMs) > o.MaxShiftMs }) {
		return w
	}
	moved := &wavelet.Wavelet{Axis: w.Axis, AnglesDeg: w.AnglesDeg}
	filter := make([]float64, 2*w.Axis.Samples+1)
	for i := range filter {
		filter[i] = dsp.Sinc(float64(i-w.Axis.Samples)+delayMs/w.Axis.IntervalMs, 3*sincReach)
	}
	for _, amplitudes := range w.Amplitudes {
		series := make([]float64, len(amplitudes))
		dsp.Convolve(series, amplitudes, filter, w.Axis.Samples)
		moved.Amplitudes = append(moved.Amplitudes, series)
	}
	for _, s := range stations {
		s.delay(delayMs, o)
		s.synthesise(moved)
	}
	return moved
}

// addPhaseError adds to the wavelet's standard deviation what the uncertainty of its phase gives.
func (r *Result) addPhaseError() {
	for t, value := range dsp.Analytic(r.Wavelet.Mean()) {
		variance := r.WaveletStd[t] * r.WaveletStd[t]
		for k, probability := range r.Phase {
			variance += probability * math.Pow(turned(value, k)-real(value), 2)
		}
		r.WaveletStd[t] = math.Sqrt(variance)
	}
}

// judge sets each well's chance level, given the terms of the wavelet that were fitted. It leaves out the wells that tie
// poorly, at another phase or no better than chance, where another ties well.
func judge(stations []*station, waveletTerms float64) {
	best := 0.0
	for _, s := range stations {
		// The search had the gain and an even stretch. The prior on the strain holds each further knot to about half a term.
		terms := max(waveletTerms-1, 0)/float64(len(stations)) + float64(max(len(s.Warp.KnotsMs)-2, 0))/2
		level := s.weighed.level(s.Correlation, terms)
		if s.Chance = cmp.Or(s.KnownChance, level); len(s.Nearby) > 0 { // an earlier tie's level does not count this search
			s.Chance = max(s.Chance, level)
		}
		if !s.ByChance() && !s.strays {
			best = max(best, s.Correlation)
		}
	}
	for _, s := range stations {
		s.LeftOut = s.strays || best >= poorCorrelation && (s.Correlation < poorCorrelation && s.Correlation < 0.6*best || s.ByChance() && s.Correlation < 0.8*best)
	}
}

func trusted(stations []*station) []*station {
	return slices.DeleteFunc(slices.Clone(stations), func(s *station) bool { return s.LeftOut })
}

// measureNoise estimates the noise from the residuals, and counts the independent samples at each angle.
func measureNoise(stations []*station, w *wavelet.Wavelet) (*gather.Noise, float64, error) {
	var residuals []Panel
	for _, s := range stations {
		residual := make(Panel, len(s.usable))
		for a, series := range s.usable {
			if residual[a] = slices.Clone(series); s.synthetic != nil {
				floats.Sub(residual[a], s.synthetic[a])
			}
		}
		residuals = append(residuals, residual)
	}
	p := powersOf(stations...)
	return gather.EstimateNoise(residuals, gather.NoiseOptions{Pulse: w.Mean(), Floor: noise.FloorShare * p.seismic / p.samples})
}
