package tie

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// station is a well as it is being tied.
type station struct {
	Match
	seismic      Panel
	reflectivity Panel // with zeros where unlogged
	synthetic    Panel
	usable       Panel    // the seismic where the logs explain it
	runs         [][2]int // of logged samples

	gathers []*gather.Gather // that it may be tied to, its own first
	panels  []Panel          // of those
	weighed *weighed
	strays  bool // its phase rules out that of other wells
}

// move sets the warp, unless it is fixed.
func (s *station) move(warp Warp, o Options) {
	if s.Fixed != nil {
		warp = *s.Fixed
	}
	s.Warp, s.reflectivity, s.usable = warp, o.Reflectivity(warp.Apply(s.Logs), o.axis), nil
	for a, series := range s.reflectivity {
		usable := slices.Repeat([]float64{math.NaN()}, len(series))
		s.runs = dsp.Runs(len(series), func(t int) bool { return !math.IsNaN(series[t]) })
		for _, run := range s.runs {
			for t := run[0] + o.guard(); t < run[1]-o.guard(); t++ {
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

// unexplained is the share of the seismic's power that the synthetic leaves at its best positive gain, and over 1 where
// they are opposed.
func (s *station) unexplained() float64 { return 1 - s.Correlation*math.Abs(s.Correlation) }

// overlap returns the first and the last sample at which the logs meet live seismic.
func (s *station) overlap() (first, last int) {
	first = len(s.usable[0])
	for _, series := range s.usable {
		for _, run := range dsp.Runs(len(series), func(t int) bool { return !math.IsNaN(series[t]) }) {
			first, last = min(first, run[0]), max(last, run[1]-1)
		}
	}
	return first, last
}

// align moves the log to where its synthetic agrees best with the seismic, within the largest shift and without leaving
// its cycle.
func (s *station) align(w *wavelet.Wavelet, o Options) {
	s.synthesise(w)
	if s.Fixed != nil {
		return
	}
	reach := 1 + int(convolution.Operator(w.Amplitudes).Period()/3)
	agreement := make([]float64, 2*reach+1)
	for a, synthetic := range s.synthetic {
		seismic := dsp.ZeroNaN(s.seismic[a])
		for i := range agreement {
			agreement[i] += dsp.Correlate(synthetic, seismic, i-reach)
		}
	}
	if floats.Max(agreement) > 0 {
		s.delay((dsp.Peak(agreement)-float64(reach))*o.axis.IntervalMs, o)
		s.synthesise(w)
	}
}

// delay adds to the shift, as far as the largest allows.
func (s *station) delay(byMs float64, o Options) {
	shiftMs := s.Warp.MeanMs()
	s.move(s.Warp.plus(min(max(shiftMs+byMs, -o.MaxShiftMs), o.MaxShiftMs)-shiftMs), o)
}
