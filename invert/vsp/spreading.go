package vsp

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// CorrectSpreading multiplies each sample by its time in s, which turns the spherical waves of a point source into plane
// waves where the velocity is constant. Samples up to time zero become zero. [Prepare] then allows for the velocity.
func (p *Profile) CorrectSpreading() {
	p.gained = true
	for _, trace := range p.Traces {
		for i := range trace {
			trace[i] *= float32(max(p.Axis.TimeMs(i), 0) / 1000)
		}
	}
}

// recorded returns the profile without its correction for spreading, under which late noise may outgrow the direct wave.
func (p *Profile) recorded() *Profile {
	if !p.gained {
		return p
	}
	raw := &Profile{Axis: p.Axis, DepthsM: p.DepthsM}
	for level, trace := range p.Traces {
		raw.Traces = append(raw.Traces, slices.Clone(trace))
		Spread(raw.Traces[level], p.Axis)
	}
	return raw
}

// Spread divides each sample of a trace by its time in s, which [Profile.CorrectSpreading] undoes. Samples up to time zero
// become zero.
func Spread(trace []float32, axis gather.Axis) {
	for i := range trace {
		if ms := axis.TimeMs(i); ms > 1e-6*axis.IntervalMs {
			trace[i] /= float32(ms / 1000)
		} else {
			trace[i] = 0
		}
	}
}

// A point source's wave weakens as 1/n, where n = ∫v dz along its path (Newman, 1973). Among the levels the first arrivals give
// n. Above them they give only the average velocity, and n = z²/t × (rms velocity / average)².
const (
	// overburdenExcess is the mean and the std of the logarithm of that last factor. It is 0.04 where the velocity doubles
	// evenly from the surface, and 0.1 where it trebles.
	overburdenExcess = 0.05
	// The average velocities that an overburden can have, in km/s.
	slowestOverburden, fastestOverburden = 0.2, 7.0
)

// undoSpreading multiplies a recorded profile by n. The direct wave, whose energy is centred at centreMs on the first level,
// has its level's n. A later sample is taken as a primary reflection, with the path down to its reflector and back.
//
// A gain that grows across the wavelet reshapes it, and if that differed from level to level it would pass for absorption. So
// the direct wave gets one shape of gain at all levels, which is returned.
func (v *Inversion) undoSpreading(p *Profile, centreMs float64) (shape func(afterMs float64) float64) {
	const deepestGaps = 15 // whose velocity is carried on below the levels
	above, std := v.overburdenPath(centreMs)
	timesMs, paths := v.paths()
	last := len(paths) - 1
	slopeFrom := func(level int) float64 { return (paths[last] - paths[level]) / (timesMs[last] - timesMs[level]) } // v², in (km/s)²
	below, perMs := slopeFrom(max(last-deepestGaps, 0)), slopeFrom(0)/(above+paths[last/2])
	shape = func(afterMs float64) float64 { return math.Exp(perMs*min(afterMs, 0)) + perMs*max(afterMs, 0) }
	scale, lengthMs := 1000*above/max(centreMs, 1), waveletMs(v.settings.BandHz) // the scale keeps the gain near the time in s
	for level, trace := range p.Traces {
		n := above + paths[level]
		for j := range trace {
			afterMs := p.Axis.TimeMs(j) - centreMs - v.delaysMs[level]
			gain := n * shape(afterMs)
			if reflectorMs := timesMs[level] + afterMs/2; afterMs > 0 {
				reflector := dsp.Linear(timesMs, paths, min(reflectorMs, timesMs[last])) + below*max(reflectorMs-timesMs[last], 0)
				direct := math.Exp(-math.Pow(afterMs/lengthMs, 4))
				gain = direct*gain + (1-direct)*(above+2*reflector-paths[level])
			}
			trace[j] *= float32(gain / scale)
		}
		v.sensitivities = append(v.sensitivities, std*(1-above/n))
	}
	v.overburden = layered.Range{Min: -4, Max: 4}
	v.notices.Add(notice.Guess("vsp.spreading",
		"spreading weakens the direct wave {ratio:.2f} times across the levels; the overburden's share is uncertain by {overburden_percent:.0f}%, or {ln_zp:.2f} in the rise of ln Zp",
		1+paths[last]/above, 100*std, 2*v.sensitivities[last]))
	return shape
}

// reshaped returns a known wavelet under the shape of gain that the direct wave got.
func reshaped(w *wavelet.Wavelet, shape func(afterMs float64) float64) *wavelet.Wavelet {
	amplitudes := slices.Clone(w.Mean())
	centreMs := centroidMs(amplitudes, w.Axis, math.Inf(-1), math.Inf(1))
	for j := range amplitudes {
		amplitudes[j] *= shape(w.Axis.TimeMs(j) - centreMs)
	}
	return &wavelet.Wavelet{Axis: w.Axis, Amplitudes: [][]float64{amplitudes}}
}

// overburdenPath returns n down to the first level, in m km/s, and the std of its logarithm. The travel time is the onset
// of a causal source and the centre of a zero-phase one, so it is taken midway, and as uncertain by half their difference.
func (v *Inversion) overburdenPath(centreMs float64) (n, std float64) {
	depthM, pickedMs, errorMs := max(v.data.depthsM[0], 1), (v.onsetMs+centreMs)/2, (centreMs-v.onsetMs)/2
	timeMs := min(max(pickedMs, depthM/fastestOverburden), depthM/slowestOverburden)
	if math.Abs(timeMs-pickedMs) > 2*errorMs {
		v.notices.Add(notice.Warn("vsp.overburden", "no rock brings the direct wave to {depth_m:g} m at {time_ms:.0f} ms, so the correction for spreading and the impedance's trend are unreliable",
			float32(v.data.depthsM[0]), pickedMs).Advise("check that time zero is the shot's and that depths are below the source, or give ‹spreading› none if it is corrected already"))
	}
	return depthM * depthM / timeMs * math.Exp(overburdenExcess), min(math.Hypot(overburdenExcess, errorMs/timeMs), 0.5)
}

// paths returns each level's time and n from the first, by the first arrivals' slowness.
func (v *Inversion) paths() (timesMs, n []float64) {
	const gaps = 3 // whose median rejects one bad pick
	depths := v.data.depthsM
	least, most := extent(v.layers.Ranges[slownessIndex])
	timesMs, n = make([]float64, len(depths)), make([]float64, len(depths))
	for level := 1; level < len(depths); level++ {
		gapM := depths[level] - depths[level-1]
		slowness := min(max(arrivalSlowness(depths, v.delaysMs, depths[level]-gapM/2, gaps), least), most)
		timesMs[level], n[level] = timesMs[level-1]+gapM*slowness, n[level-1]+gapM/slowness
	}
	return timesMs, n
}
