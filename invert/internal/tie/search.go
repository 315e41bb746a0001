package tie

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// search correlates a well's synthetic with the seismic at every trial of a shift, an even stretch and a gather. The
// synthetic is analytic, so one complex correlation c holds every constant phase: turned by φ, it gives Re(c exp(iφ)).
// The log is cut into short segments that move rigidly, so a stretch is only a sum over their cross-correlations.
type search struct {
	inPhase, quadrature convolution.Operator
	period              float64 // the wavelet's, in samples
	independent         float64 // samples in the overlap

	reflectivity Panel
	logged       []int    // the samples of it that can reach live seismic
	segments     [][2]int // of the synthetic
	first, last  int      // of the overlap, at no shift
	reach, fine  int      // the largest lag in samples, and the steps in each
	kernels      [][2 * sincReach]float64
	gathers      []searched
	trials       []trial
	lags         [][]int // for each stretch, each segment's lag in steps
}

// searched is one gather that the well may be tied to.
type searched struct {
	seismic       Panel     // with zeros where it is missing
	live          []float64 // the share of the angles at each time
	power, shared []float64 // under each segment at each whole lag: the seismic's energy, and its live samples
}

// trial is one way to lay the log on the seismic.
type trial struct {
	gather, stretch int
	lag             int // in steps
	strain          float64
	logPrior        float64
	overlap         float64 // as a share of the greatest
	seismicPower    float64
}

const (
	sincReach = 4
	segmentMs = 60
	// leastOverlap keeps a log from tying well by sliding off the seismic.
	leastOverlap = 0.6
)

// usualShiftMs is the half width of the shift's prior, a Cauchy distribution, by where the well's times come from.
func usualShiftMs(logs *well.Well) float64 {
	if logs.TimesFrom == well.FromCheckshot {
		return 10
	}
	return 25
}

// newSearch takes the panels of the gathers that may be chosen, the well's own first.
func newSearch(s *station, panels []Panel, w *wavelet.Wavelet, o Options) *search {
	peakHz, intervalMs := max(w.Shape().PeakHz, 5), o.axis.IntervalMs
	h := &search{inPhase: w.Amplitudes, quadrature: Turned(w, -90).Amplitudes, period: 1000 / peakHz / intervalMs, reflectivity: s.reflectivity}
	h.first, h.last = s.overlap()
	span := float64(h.last - h.first)
	// A band from half to one and a half times the peak frequency has two independent samples in each period.
	h.independent, h.fine = 2*span/h.period, int(math.Ceil(36/h.period))
	maxShift, strains := o.MaxShiftMs/intervalMs, []float64{0}
	if s.Fixed != nil {
		maxShift = 0
	} else if span*intervalMs >= leastStretchedMs {
		for step := h.period / 6 / span; float64(len(strains)/2+1)*step <= o.MaxStrain; {
			strain := float64(len(strains)/2+1) * step
			strains = append(strains, -strain, strain)
		}
	}
	moves := int(math.Ceil(maxShift + slices.Max(strains)*span/2))
	h.reach = moves + sincReach + 1
	h.cut(s, panels[0], moves, o)
	for _, panel := range panels {
		h.gathers = append(h.gathers, h.prepare(panel))
	}
	for step := range h.fine {
		var kernel [2 * sincReach]float64
		for i := range kernel {
			kernel[i] = dsp.Sinc(float64(step)/float64(h.fine)-float64(i-sincReach+1), sincReach)
		}
		h.kernels = append(h.kernels, kernel)
	}
	h.listTrials(strains, int(maxShift*float64(h.fine)+1e-9), usualShiftMs(s.Logs)/intervalMs)
	return h
}

// cut finds the part of the log that can meet live seismic, and its segments.
func (h *search) cut(s *station, seismic Panel, moves int, o Options) {
	live := dsp.Runs(o.axis.Samples, func(t int) bool {
		return slices.ContainsFunc(seismic, func(series []float64) bool { return !math.IsNaN(series[t]) })
	})
	from, to, length := live[0][0]-moves, live[len(live)-1][1]+moves, max(1, int(segmentMs/o.axis.IntervalMs))
	for _, run := range s.runs {
		for t := max(run[0], from-int(h.period)); t < min(run[1], to+int(h.period)); t++ {
			h.logged = append(h.logged, t)
		}
		for t, end := max(run[0]+o.guard(), from), min(run[1]-o.guard(), to); t < end; t += length {
			h.segments = append(h.segments, [2]int{t, min(t+length, end)})
		}
	}
}

func (h *search) prepare(panel Panel) searched {
	g, squares := searched{live: make([]float64, len(panel[0]))}, make([]float64, len(panel[0]))
	for _, series := range panel {
		g.seismic = append(g.seismic, dsp.ZeroNaN(series))
		for t, value := range series {
			if !math.IsNaN(value) {
				squares[t], g.live[t] = squares[t]+value*value, g.live[t]+1/float64(len(panel))
			}
		}
	}
	ones := slices.Repeat([]float64{1}, len(squares))
	g.power, g.shared = h.slide(nil, ones, squares), h.slide(nil, ones, g.live)
	return g
}

// slide adds to dst each segment of a series' cross-correlation with another, at every whole lag.
func (h *search) slide(dst, ofLog, ofSeismic []float64) []float64 {
	width := 2*h.reach + 1
	if dst == nil {
		dst = make([]float64, len(h.segments)*width)
	}
	for k, segment := range h.segments {
		for i := range width {
			dst[k*width+i] += dsp.Correlate(ofLog[segment[0]:segment[1]], ofSeismic, segment[0]+i-h.reach)
		}
	}
	return dst
}

// total sums what slide gave, at the whole lags nearest to a trial's.
func (h *search) total(slid []float64, t *trial) (sum float64) {
	for k, lag := range h.lags[t.stretch] {
		sum += slid[k*(2*h.reach+1)+(h.reach*h.fine+t.lag+lag+h.fine/2)/h.fine]
	}
	return sum
}

// listTrials gives half of the prior to no stretch, and half to the well's own gather.
func (h *search) listTrials(strains []float64, mostLag int, usualShift float64) {
	stretches, middle, most := make([]float64, len(strains)), float64(h.first+h.last)/2, 0.0
	for i, strain := range strains[1:] {
		stretches[i+1] = math.Exp(-math.Pow(strain/typicalStrain, 2) / 2)
	}
	stretches[0] = max(1, dsp.Sum(stretches))
	for i, strain := range strains {
		var lags []int
		for _, segment := range h.segments {
			at := min(max(float64(segment[0]+segment[1]-1)/2, float64(h.first)), float64(h.last))
			lags = append(lags, int(math.Round(strain*(at-middle)*float64(h.fine))))
		}
		h.lags = append(h.lags, lags)
		for g, gather := range h.gathers {
			prior := stretches[i]
			if g > 0 {
				prior /= float64(len(h.gathers) - 1)
			}
			for lag := -mostLag; lag <= mostLag; lag++ {
				t := trial{gather: g, stretch: i, lag: lag, strain: strain, logPrior: math.Log(prior / (1 + math.Pow(float64(lag)/float64(h.fine)/usualShift, 2)))}
				t.overlap, t.seismicPower = h.total(gather.shared, &t), h.total(gather.power, &t)
				h.trials, most = append(h.trials, t), max(most, t.overlap)
			}
		}
	}
	h.trials = slices.DeleteFunc(h.trials, func(t trial) bool { return t.overlap < leastOverlap*most })
	for i := range h.trials {
		h.trials[i].overlap /= most
	}
}

// correlate returns the complex correlation of a reflectivity's synthetic with the seismic, at each trial.
func (h *search) correlate(reflectivity Panel) []complex128 {
	parts := [2]Panel{h.inPhase.Apply(reflectivity, 0), h.quadrature.Apply(reflectivity, 0)}
	squares, scratch := make([]float64, len(reflectivity[0])), make([]float64, len(reflectivity[0]))
	for _, series := range slices.Concat(parts[0], parts[1]) {
		floats.AddScaled(squares, 0.5, floats.MulTo(scratch, series, series))
	}
	width := 2*h.reach + 1
	crosses, powers := make([][]complex128, len(h.gathers)), make([][]float64, len(h.gathers))
	for g, gather := range h.gathers {
		var slid [2][]float64
		for part, panel := range parts {
			for a, series := range panel {
				slid[part] = h.slide(slid[part], series, gather.seismic[a])
			}
		}
		powers[g], crosses[g] = h.slide(nil, squares, gather.live), make([]complex128, len(slid[0])*h.fine)
		for i := sincReach - 1; i < len(slid[0])-sincReach; i++ {
			for step := range h.kernels {
				var re, im float64
				for j, weight := range &h.kernels[step] {
					re, im = re+weight*slid[0][i-sincReach+1+j], im+weight*slid[1][i-sincReach+1+j]
				}
				crosses[g][i*h.fine+step] = complex(re, im)
			}
		}
	}
	correlations := make([]complex128, len(h.trials))
	for i := range h.trials {
		t := &h.trials[i]
		var c complex128
		for k, lag := range h.lags[t.stretch] {
			c += crosses[t.gather][(k*width+h.reach)*h.fine+t.lag+lag]
		}
		// The energies are those of whole lags and of the mean phase, so a perfect fit may come out a little over 1.
		size := max(math.Sqrt(t.seismicPower*h.total(powers[t.gather], t)), cmplx.Abs(c)/0.999, math.SmallestNonzeroFloat64)
		correlations[i] = complex(real(c)/size, imag(c)/size)
	}
	return correlations
}

// score is the logarithm of a trial's posterior at a correlation, with the gain and the noise's level left free.
func (t *trial) score(correlation, independent float64) float64 {
	return t.logPrior - independent*t.overlap/2*math.Log(1-correlation*math.Abs(correlation))
}

// best returns the most probable trial, its turn and its correlation, under the logarithm of a prior on the turn.
func (h *search) best(correlations []complex128, logPrior *Turns) (index, turn int, correlation float64) {
	top, most := math.Inf(-1), slices.Max(logPrior[:])
	for i, c := range correlations {
		t := &h.trials[i]
		if t.score(math.Sqrt(real(c)*real(c)+imag(c)*imag(c)), h.independent)+most <= top {
			continue
		}
		for k, prior := range logPrior {
			if r := turned(c, k); !math.IsInf(prior, -1) && (r > 0 || correlation <= 0) {
				if score := t.score(r, h.independent) + prior; score > top {
					top, index, turn, correlation = score, i, k, r
				}
			}
		}
	}
	return index, turn, correlation
}

// shiftMs is a trial's mean shift.
func (h *search) shiftMs(t trial, o Options) float64 {
	return float64(t.lag) / float64(h.fine) * o.axis.IntervalMs
}

// warp returns a trial as a warp of the log's own times.
func (h *search) warp(t trial, o Options) Warp {
	if t.strain == 0 {
		return Bulk(h.shiftMs(t, o))
	}
	driftMs := t.strain * float64(h.last-h.first) / 2 * o.axis.IntervalMs
	return Warp{[]float64{o.axis.TimeMs(h.first), o.axis.TimeMs(h.last)}, []float64{-driftMs, driftMs}}.plus(h.shiftMs(t, o))
}
