package vsp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/outcome"
	"github.com/seisbayes/seisbayes/invert/internal/seismogram"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// Objective is the measure of a model's fit.
type Objective string

// The objectives.
const (
	Likelihood Objective = "likelihood" // Gaussian, of the whole waveforms
	Fitness    Objective = "fitness"    // the thesis's normalised correlation, whose uncertainty is approximate
)

// Settings steer an inversion. BandHz is needed, and the zero values of the rest give the defaults.
type Settings struct {
	BandHz    [2]float64
	WindowMs  [2]float64 // zeros take from just before the first waves to where they die away
	Sensor    Sensor
	Objective Objective
	// Wavelet, where it is known, is the downgoing wave at depth 0, but for its scale. The layers must then describe the whole
	// earth: the first reaches up to the source, and nothing comes from below the last.
	Wavelet *wavelet.Wavelet
	// StepStd is the likelihood's prior on the change of slowness over 10 m, in s/km; 0 infers it.
	StepStd float64
	// Qp is the constant quality factor along the hole: 0 infers it, and +Inf is no absorption.
	Qp      float64
	Fitness FitnessSettings

	Sampler      sample.Options // its Draws and Genetic.Stretched are set here
	Realizations int
}

// Inversion is one profile, ready to be inverted.
type Inversion struct {
	settings Settings
	layers   Layers
	place    gather.Place
	partial  bool // levels were left out

	data     *spectra
	source   []complex128 // the wavelet's spectrum, or nil
	delaysMs []float64    // of the direct wave at each level, after the first
	onsetMs  float64      // of the direct wave at the first level

	inverseQ, overburden layered.Range // the bounds of the unknowns that all layers share
	sensitivities        []float64     // of each level's ln amplitude to the second; nil where spreading was not corrected

	// These are the likelihood's, and calibrate sets them.
	detail        *detail
	stepVariances [2]float64 // of slowness and of ln Zp over 10 m
	weights       []float64  // of each level: one over its noise's relative variance
	crowding      float64    // the noise's variance where the signal is, over its mean
	absorption    estimate   // of 1/Q, by the first fit

	layout  *posterior.Layout
	notices notice.List
}

// fewestLevels leaves some data at each frequency, after the two waves that are fitted there.
const fewestLevels = 5

// Prepare checks a profile, which has been corrected for spreading, against the layers and the settings. It leaves out the
// levels that are dead or not finite. After [Profile.CorrectSpreading], it refines that correction by the first arrivals.
func Prepare(p Profile, layers Layers, s Settings) (*Inversion, error) {
	if err := cmp.Or(layers.Check(), checkDepths("level", p.DepthsM), s.check(p)); err != nil {
		return nil, err
	}
	s.Sampler.Draws = max(outcome.Draws, s.Realizations)
	s.Sampler.Genetic.Stretched = true
	v := &Inversion{settings: s, layers: layers, place: p.Place, crowding: 1}
	if v.keepLive(&p); len(p.Traces) < fewestLevels {
		return nil, fmt.Errorf("%d live levels are too few to tell upgoing waves from downgoing; at least %d are needed", len(p.Traces), fewestLevels)
	}
	recorded := p.recorded()
	window, err := v.window(recorded)
	if err != nil {
		return nil, err
	}
	if v.data, err = newSpectra(&p, window, s.BandHz); err != nil {
		return nil, err
	}
	v.delaysMs, v.weights = v.data.delaysMs(), slices.Repeat([]float64{1}, len(p.Traces))
	if err := v.checkArrivals(); err != nil {
		return nil, err
	}
	direct, fineAxis := directWave(recorded, v.delaysMs)
	v.onsetMs = onsetMs(direct, fineAxis)
	v.notices.Add(notice.Guess("vsp.levels",
		"{levels} levels from {top_m:g} to {base_m:g} m, {frequencies} frequencies; the direct wave begins at {onset_ms:.1f} ms at the first level",
		len(p.Traces), float32(p.DepthsM[0]), float32(p.DepthsM[len(p.DepthsM)-1]), v.data.count, v.onsetMs))
	if p.gained {
		shape := v.undoSpreading(recorded, centroidMs(direct, fineAxis, v.onsetMs, v.onsetMs+waveletMs(s.BandHz)))
		if s.Wavelet != nil {
			s.Wavelet = reshaped(s.Wavelet, shape)
		}
		if v.data, err = newSpectra(recorded, window, s.BandHz); err != nil {
			return nil, err
		}
	}
	if err := v.boundAbsorption(); err != nil {
		return nil, err
	}
	if s.Wavelet != nil {
		v.source = seismogram.Source(s.Wavelet.Resample(p.Axis.IntervalMs), v.data.firstHz, v.data.stepHz, v.data.count, 0)
		if !slices.ContainsFunc(v.source, func(value complex128) bool { return value != 0 }) {
			return nil, errors.New("the wavelet is zero everywhere; leave it out, and the source is solved for")
		}
	}
	v.detail, v.stepVariances = v.newDetail(false), usualStepVariances
	v.layOut()
	return v, nil
}

func (s Settings) check(p Profile) error {
	switch b := s.BandHz; {
	case !(p.Axis.IntervalMs > 0) || len(p.Traces) != len(p.DepthsM) ||
		slices.ContainsFunc(p.Traces, func(trace []float32) bool { return len(trace) != p.Axis.Samples }):
		return errors.New("a profile needs a time axis, and on it a trace for each depth")
	case !(b[0] >= 0 && b[0] < b[1]):
		return fmt.Errorf("the band %g to %g Hz is empty or below zero; give the lower frequency first", b[0], b[1])
	case b[1] > 500/p.Axis.IntervalMs:
		return fmt.Errorf("the band ends at %g Hz, past the Nyquist frequency of %g Hz; lower it", b[1], 500/p.Axis.IntervalMs)
	case !slices.Contains([]Sensor{"", Geophone, Hydrophone}, s.Sensor) || !slices.Contains([]Objective{"", Likelihood, Fitness}, s.Objective):
		return fmt.Errorf("the sensor %q or the objective %q is not known", s.Sensor, s.Objective)
	}
	return s.Fitness.check()
}

// Notices lists what Prepare chose, and what it found that the user should look into.
func (v *Inversion) Notices() notice.List { return v.notices }

// Estimates returns the lines of the estimates among Notices.
func (v *Inversion) Estimates() []string { return v.notices.Lines(notice.Estimate) }

// Warnings returns the lines of the warnings among Notices.
func (v *Inversion) Warnings() []string { return v.notices.Lines(notice.Warning) }

// keepLive drops the levels that are zero or not finite.
func (v *Inversion) keepLive(p *Profile) {
	var depths, lost []float64
	var traces [][]float32
	for level, trace := range p.Traces {
		if dsp.Live(trace) {
			depths, traces = append(depths, p.DepthsM[level]), append(traces, trace)
		} else {
			lost = append(lost, p.DepthsM[level])
		}
	}
	if p.DepthsM, p.Traces, v.partial = depths, traces, lost != nil; v.partial {
		v.notices.Add(notice.Warn("vsp.dead-levels", "left out, as dead or not finite: {levels}", levelsAt(lost)))
	}
}

// levelsAt names the first few of some levels.
func levelsAt(depthsM []float64) string {
	const most = 8
	text := fmt.Sprintf("the level at %g", float32(depthsM[0]))
	if len(depthsM) > 1 {
		text = fmt.Sprintf("the %d levels at %g", len(depthsM), float32(depthsM[0]))
	}
	for _, depth := range depthsM[1:min(len(depthsM), most)] {
		text += fmt.Sprintf(", %g", float32(depth))
	}
	if len(depthsM) > most {
		text += ", ..."
	}
	return text + " m"
}

func (v *Inversion) window(p *Profile) (gather.Axis, error) {
	times := v.settings.WindowMs
	if times == [2]float64{} {
		window := chooseWindow(p)
		v.notices.Add(notice.Guess("window.chosen", "window: {first_ms:g} to {last_ms:g} ms", window.StartMs, window.EndMs()))
		return window, nil
	}
	first, last := max(p.Axis.Index(times[0]), 0), min(p.Axis.Index(times[1]), p.Axis.Samples-1)
	if last <= first {
		return gather.Axis{}, fmt.Errorf("the window %g to %g ms misses the traces, which run from %g to %g ms; change it", times[0], times[1], p.Axis.StartMs, p.Axis.EndMs())
	}
	return p.Axis.Slice(first, last-first+1), nil
}
