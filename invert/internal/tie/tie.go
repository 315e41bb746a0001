// Package tie matches the reflectivity of well logs to the seismic beside them. It finds each well's shift and stretch,
// the wavelet where none is given, and the noise, which is whatever the synthetic leaves unexplained.
package tie

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/noise"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Panel is one series for each angle, on the tie's time axis, with NaN where there is no value.
type Panel = [][]float64

// Well is one well and the seismic at it.
type Well struct {
	Logs   *well.Well
	Gather *gather.Gather
	Fixed  *Warp // of an earlier tie, which is then kept

	Elsewhere *gather.Place // where the well lies, if that is not at its gather
}

// Location is where the well lies.
func (w Well) Location() gather.Place { return *cmp.Or(w.Elsewhere, &w.Gather.Place) }

// offM is the distance from the well to its gather.
func (w Well) offM() float64 { return w.Location().DistanceM(w.Gather.Place) }

// Options steer Solve.
type Options struct {
	Frame *frame.Frame
	// Reflectivity returns the reflection coefficients of some logs, for each of the frame's stacks.
	Reflectivity func(*well.Well, gather.Axis) Panel
	MaxShiftMs   float64
	MaxStrain    float64 // the largest stretch or squeeze, as a fraction
	// Wavelet, where given, has amplitudes for each stack at the data's interval, with time zero in the middle.
	Wavelet *wavelet.Wavelet
	Scale   bool // scale that wavelet, in place, to the seismic
	Workers int  // goroutines that share the work; 0 means one

	axis   gather.Axis // of every panel
	angles int
}

// Result is a finished tie.
type Result struct {
	Wavelet *wavelet.Wavelet // for each stack, with time zero in the middle
	Noise   *gather.Noise
	Wells   []Match
	// Gain is the factor by which the wavelet would best be scaled. It is near 1 unless the wavelet was given.
	Gain float64
	// Reversed is true where a given wavelet ties clearly better with its sign changed.
	Reversed bool
	// WaveletShare is the variance that an estimated wavelet's error adds to a synthetic, as a share of the noise's.
	// Noise includes it.
	WaveletShare float64
	// SignalToNoise is the power of the synthetics over that of the residuals.
	SignalToNoise float64
	// Scaling says by how much a given wavelet was scaled.
	Scaling notice.List
}

// Match is how one well ties.
type Match struct {
	Well
	Warp        Warp
	Correlation float64 // of the synthetic with the seismic, over all angles
	LeftOut     bool    // of the wavelet and the noise, because it ties far worse than the others
	Untied      bool    // because it lies far from the seismic; the correlation is then NaN
}

// Tied returns the well's logs in the seismic's time.
func (m Match) Tied() *well.Well { return m.Warp.Apply(m.Logs) }

const (
	// poorCorrelation is the correlation below which a tie is not to be trusted.
	poorCorrelation = 0.4
	// guardMs is the time next to the end of a log in which the seismic is not used, since it holds reflections that
	// the log lacks.
	guardMs      = 16
	leastSamples = 16
	mostRounds   = 6
)

// station is a well as it is being tied.
type station struct {
	Match
	seismic      Panel
	reflectivity Panel // with zeros where unlogged
	synthetic    Panel
	usable       Panel // the seismic where the logs explain it
}

// move sets the warp, unless it is fixed.
func (s *station) move(warp Warp, o Options) {
	if s.Fixed != nil {
		warp = *s.Fixed
	}
	s.Warp, s.reflectivity, s.usable = warp, o.Reflectivity(warp.Apply(s.Logs), o.axis), nil
	guard := int(math.Ceil(guardMs / o.axis.IntervalMs))
	for a, series := range s.reflectivity {
		usable := slices.Repeat([]float64{math.NaN()}, len(series))
		for _, run := range dsp.Runs(len(series), func(t int) bool { return !math.IsNaN(series[t]) }) {
			for t := run[0] + guard; t < run[1]-guard; t++ {
				usable[t] = s.seismic[a][t]
			}
		}
		s.reflectivity[a], s.usable = dsp.ZeroNaN(series), append(s.usable, usable)
	}
}

// synthesise makes the synthetic and measures its correlation.
func (s *station) synthesise(w *wavelet.Wavelet) {
	s.synthetic = convolution.Operator(w.Amplitudes).Apply(s.reflectivity, 0)
	p := powersOf(s)
	s.Correlation = p.cross / math.Sqrt(p.seismic*p.synthetic+math.SmallestNonzeroFloat64)
}

// powers are sums over the usable samples.
type powers struct{ seismic, synthetic, cross, samples float64 }

func powersOf(stations ...*station) (p powers) {
	for _, s := range stations {
		for a, series := range s.usable {
			for t, d := range series {
				if math.IsNaN(d) {
					continue
				}
				p.seismic, p.samples = p.seismic+d*d, p.samples+1
				if s.synthetic != nil {
					p.synthetic, p.cross = p.synthetic+s.synthetic[a][t]*s.synthetic[a][t], p.cross+d*s.synthetic[a][t]
				}
			}
		}
	}
	return p
}

// align moves the log to where its synthetic agrees best with the seismic, within the largest shift. With anyPhase it
// takes the envelope of their cross-correlation, which does not depend on the wavelet's phase.
func (s *station) align(w *wavelet.Wavelet, o Options, anyPhase bool) {
	s.synthesise(w)
	if s.Fixed != nil {
		return
	}
	margin := w.Axis.Samples // keeps the envelope's own edges away
	first := int(math.Ceil((-o.MaxShiftMs-s.Warp.MeanMs())/o.axis.IntervalMs-1e-9)) - margin
	last := int(math.Floor((o.MaxShiftMs-s.Warp.MeanMs())/o.axis.IntervalMs+1e-9)) + margin
	agreement := make([]float64, last-first+1)
	for a, synthetic := range s.synthetic {
		seismic := dsp.ZeroNaN(s.seismic[a])
		for i := range agreement {
			agreement[i] += dsp.Correlate(synthetic, seismic, first+i)
		}
	}
	if anyPhase {
		agreement = dsp.Envelope(agreement)
	}
	if allowed := agreement[margin : len(agreement)-margin]; len(allowed) > 0 && floats.Max(allowed) > 0 {
		s.move(s.Warp.plus((float64(first+margin)+dsp.Peak(allowed))*o.axis.IntervalMs), o)
		s.synthesise(w)
	}
}

// withWavelet ties with the user's wavelet. A log moves only where that clearly helps.
func withWavelet(ctx context.Context, stations []*station, o Options) (*Result, error) {
	opposite := &wavelet.Wavelet{Axis: o.Wavelet.Axis}
	for _, amplitudes := range o.Wavelet.Amplitudes {
		opposite.Amplitudes = append(opposite.Amplitudes, floats.ScaleTo(make([]float64, len(amplitudes)), -1, amplitudes))
	}
	asGiven, reversed := make([]float64, len(stations)), make([]float64, len(stations))
	err := parallel.Each(ctx, o.Workers, len(stations), func(i int) error {
		s := stations[i]
		s.synthesise(o.Wavelet)
		still, other := *s, *s
		other.align(opposite, o, false)
		s.align(o.Wavelet, o, false)
		s.align(o.Wavelet, o, false)
		asGiven[i], reversed[i] = s.unexplained(), other.unexplained()
		byChance := 10 * float64(o.angles) / powersOf(&still).samples // what a shift may gain on a short log
		if s.stretch(ctx, o.Wavelet, o); s.unexplained() > (1-max(0.05, min(byChance, 0.5)))*still.unexplained() {
			*s = still
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	judge(stations)
	noise, _, err := measureNoise(trusted(stations), o.Wavelet)
	return &Result{Wavelet: o.Wavelet, Noise: noise, Reversed: dsp.Sum(reversed) < 0.8*dsp.Sum(asGiven)}, err
}

// unexplained is the share of the seismic's power that the synthetic leaves at its best positive gain, and over 1 where
// they are opposed.
func (s *station) unexplained() float64 { return 1 - s.Correlation*math.Abs(s.Correlation) }

// findWavelet alternates between the wavelet, the noise and the shifts. A delay of the wavelet and a common shift of the
// logs explain the same data, so the shifts take it, and the wavelet's envelope peaks at time zero.
func findWavelet(ctx context.Context, stations []*station, o Options) (*Result, error) {
	var seismic, reflectivity Panel
	for _, s := range stations {
		seismic, reflectivity = append(seismic, s.seismic...), append(reflectivity, o.Reflectivity(s.Tied(), o.axis)...)
	}
	prior := newWaveletPrior(seismic, reflectivity, powersOf(stations...).samples/float64(o.angles), o.Frame)
	w := prior.zeroPhase
	for _, s := range stations {
		s.align(w, o, true)
		s.synthetic = nil
	}
	noise, _, err := measureNoise(stations, w) // at first all of the seismic
	if err != nil {
		return nil, err
	}
	for round := 1; ; round++ {
		var terms, independent float64
		if w, terms, err = prior.fit(ctx, trusted(stations), noise, w, round > 1, o); err != nil {
			return nil, err
		}
		for _, s := range stations {
			s.synthesise(w)
		}
		if round > 1 {
			judge(stations)
		}
		if noise, independent, err = measureNoise(trusted(stations), w); err != nil {
			return nil, err
		}
		delayMs := w.Shape().DelayMs
		if round == mostRounds || round > 3 && math.Abs(delayMs) < 0.05*o.axis.IntervalMs {
			// The fit took its terms' share of the noise out of the residuals, and its error adds as much again at a
			// gather that it has not seen (Akaike's final prediction error).
			share := min(terms/(independent*min(2, float64(o.angles))), 0.5)
			noise.Scale((1 + share) / (1 - share))
			return &Result{Wavelet: w, Noise: noise, WaveletShare: share}, nil
		}
		err = parallel.Each(ctx, o.Workers, len(stations), func(i int) error {
			s := stations[i]
			if round <= 3 {
				s.stretch(ctx, w, o)
			}
			if len(stations) > 1 {
				s.align(w, o, false)
			}
			shiftMs := s.Warp.MeanMs()
			s.move(s.Warp.plus(min(max(shiftMs+delayMs, -o.MaxShiftMs), o.MaxShiftMs)-shiftMs), o)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
}

// judge leaves out the wells that tie poorly, where another ties well.
func judge(stations []*station) {
	best := slices.MaxFunc(stations, func(a, b *station) int { return cmp.Compare(a.Correlation, b.Correlation) }).Correlation
	for _, s := range stations {
		s.LeftOut = s.Correlation < poorCorrelation && s.Correlation < 0.6*best && best >= poorCorrelation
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
