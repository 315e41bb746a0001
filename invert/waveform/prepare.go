package waveform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/outcome"
	"github.com/seisbayes/seisbayes/invert/internal/reflectivity"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// Settings describe the gathers and steer their inversion. Axis, Rays and Wavelet are needed.
type Settings struct {
	Axis    gather.Axis
	Rays    []float64 // the ray parameters to use, in s/km, rising
	Wavelet *wavelet.Wavelet
	Physics Physics

	// BandHz is the lowest and highest frequency; zeros take those at which the wavelet has a tenth of its peak.
	BandHz [2]float64
	// WindowMs is the first and last τ; zeros take from the sea floor to half as far again as the last interface.
	WindowMs [2]float64

	// Noise is the data covariance. Without it the noise is white, with a std of NoiseStd, or one that is inferred.
	Noise    *gather.Noise
	NoiseStd float64

	// ScaleError is the standard deviation of the wavelet's scale, as a share of it. WaveletError is that of its phase, in
	// radians, and of each of three smooth changes of its spectrum; that of its delay turns the phase at its mean frequency by
	// 0.4 times as much. Zeros take the wavelet as exact.
	WaveletError, ScaleError float64

	Sampler      sample.Options // for each gather; its Draws is set here
	Realizations int
}

// Inversion is what gathers that share their bounds and a result have in common. Several goroutines may use it at once.
type Inversion struct {
	settings  Settings
	bounds    layered.Bounds
	band      *band
	syntheses []*synthesis // the cheapest first
	signal    float64      // the norm of a typical model's whitened data
	layout    *posterior.Layout
	notices   notice.List

	waveletError *waveletError // nil for an exact wavelet
}

// mostSamples bounds the window, whose band costs the cube of its length to find.
const mostSamples = 4096

// Prepare checks the settings and the bounds, which have this package's Properties, and fills in what was left out.
func Prepare(bounds layered.Bounds, s Settings) (*Inversion, error) {
	if err := CheckBounds(bounds); err != nil {
		return nil, err
	}
	if len(s.Rays) == 0 || s.Wavelet == nil || !(s.Axis.IntervalMs > 0) || !(s.NoiseStd >= 0) {
		return nil, errors.New("an inversion needs ray parameters, a time axis, a wavelet and a noise that is not negative")
	}
	if !(s.WaveletError >= 0 && s.WaveletError <= 1 && s.ScaleError >= 0 && s.ScaleError <= 1) {
		return nil, fmt.Errorf("‹wavelet error› is %g and ‹scale error› %g; give each as a share of the wavelet, from 0 to 1", s.WaveletError, s.ScaleError)
	}
	if s.Wavelet = s.Wavelet.Resample(s.Axis.IntervalMs); floats.Norm(s.Wavelet.Mean(), 2) == 0 {
		return nil, errors.New("the wavelet is zero everywhere; estimate one with seisbayes decon")
	}
	s.Sampler.Draws = max(outcome.Draws, s.Realizations)
	v := &Inversion{settings: s, bounds: bounds}
	if err := v.chooseBand(); err != nil {
		return nil, err
	}
	window, err := v.chooseWindow()
	if err != nil {
		return nil, err
	}
	if s.Noise != nil {
		if v.settings.Noise, err = s.Noise.Select(s.Rays, s.Axis.IntervalMs); err != nil {
			return nil, err
		}
	}
	if v.band, err = newBand(window, v.settings.BandHz[0], v.settings.BandHz[1], v.settings.Noise); err != nil {
		return nil, err
	}
	v.notices.Add(notice.Guess("waveform.data", "{data} independent data in each of {traces} traces", v.band.size(), len(s.Rays)))
	v.waveletError = newWaveletError(v.settings)
	v.gradeSyntheses()
	v.layOut()
	return v, nil
}

// Notices lists what Prepare chose.
func (v *Inversion) Notices() notice.List { return v.notices }

// Estimates returns the lines of Notices.
func (v *Inversion) Estimates() []string { return v.notices.Lines(notice.Estimate) }

func (v *Inversion) chooseBand() error {
	s := &v.settings
	source, nyquistHz := s.Wavelet.Mean(), 500/s.Axis.IntervalMs
	power := dsp.Power(fourier.NewFFT(dsp.PowerOfTwo(max(4*len(source), 1024))), source)
	peak := floats.Max(power)
	strong := dsp.Runs(len(power), func(i int) bool { return power[i] >= peak/100 })
	stepHz := nyquistHz / float64(len(power)-1)
	low, top := math.Round(float64(strong[0][0])*stepHz), math.Floor(float64(strong[len(strong)-1][1]-1)*stepHz)
	switch b := s.BandHz; {
	case b == [2]float64{}:
		s.BandHz = [2]float64{low, top}
		v.notices.Add(notice.Guess("band.chosen", "band: {low_hz:g} to {high_hz:g} Hz, where the wavelet has a tenth of its peak or more", low, top))
	case !(b[0] >= 0 && b[0] < b[1]):
		return fmt.Errorf("the band %g to %g Hz is empty or below zero; give the lower frequency first", b[0], b[1])
	case b[1] > nyquistHz:
		return fmt.Errorf("the band ends at %g Hz, past the Nyquist frequency of %g Hz for %g ms samples; lower it", b[1], nyquistHz, s.Axis.IntervalMs)
	case b[0] >= top || b[1] <= low:
		return fmt.Errorf("the wavelet has next to no energy in the band %g to %g Hz; choose one within %g to %g Hz", b[0], b[1], low, top)
	}
	return nil
}

// seaFloorMs returns the earliest τ at which the sea floor can send anything.
func (v *Inversion) seaFloorMs() float64 {
	vp, twt := v.bounds.Ranges[vpIndex][0].Max, v.bounds.Ranges[twtIndex][0].Min
	sine := max(-v.settings.Rays[0], v.settings.Rays[len(v.settings.Rays)-1]) * vp / 1000
	return twt*math.Sqrt(max(1-sine*sine, 0)) + v.settings.Wavelet.Axis.StartMs
}

func (v *Inversion) chooseWindow() (gather.Axis, error) {
	s, times := v.settings, v.bounds.Ranges[twtIndex]
	window, top, base := s.WindowMs, times[0], times[len(times)-1]
	if window == [2]float64{} {
		// Converted waves, which tell Poisson's ratio, come well after the P waves of their interface.
		window = [2]float64{v.seaFloorMs(), base.Max + (base.Max-top.Min)/2 + s.Wavelet.Axis.EndMs()}
	}
	first, last := max(s.Axis.Index(window[0]), 0), min(s.Axis.Index(window[1]), s.Axis.Samples-1)
	axis := s.Axis.Slice(first, last-first+1)
	switch {
	case axis.Samples < 2 || axis.EndMs() < top.Min || axis.StartMs > base.Max:
		return axis, fmt.Errorf("the interfaces lie from %g to %g ms, but the traces run from %g to %g ms and the window from %.0f to %.0f ms; "+
			"give twt in ms, and a window that holds them", top.Min, base.Max, s.Axis.StartMs, s.Axis.EndMs(), window[0], window[1])
	case axis.Samples > mostSamples:
		return axis, fmt.Errorf("the window holds %d samples, over the limit of %d; shorten it, or resample the traces", axis.Samples, mostSamples)
	case s.WindowMs == [2]float64{}:
		v.notices.Add(notice.Guess("window.chosen", "window: τ from {first_ms:g} to {last_ms:g} ms", axis.StartMs, axis.EndMs()))
	}
	return axis, nil
}

// gradeSyntheses makes syntheses with ever more frequencies, and measures their errors. It judges by models from the corners
// of the bounds, whose contrasts are the strongest and ring the longest, against a period many times as long.
func (v *Inversion) gradeSyntheses() {
	s, b := v.settings, v.band
	spanS := (b.axis.EndMs() - min(v.seaFloorMs(), b.axis.StartMs)) / 1000
	model := v.bounds.Model(nil)
	for p, ranges := range v.bounds.Ranges {
		for layer, r := range ranges {
			if model[p][layer] = r.Min + (r.Max-r.Min)*(0.3+0.4*float64(layer%2)); p == twtIndex {
				model[p][layer] = (r.Min + r.Max) / 2
			}
		}
	}
	slices.Sort(model[twtIndex])
	try := func(stretch float64) (*synthesis, *mat.Dense) {
		y := b.newSynthesis(s.Rays, s.Wavelet, stretch*spanS, stretch*stretch/spanS)
		traces := y.traces(reflectivity.New(y.grid, reflectivity.Physics(s.Physics)).Response(earthOf(model)))
		return y, linalg.Mul(traces, linalg.Transpose(b.whitening))
	}
	_, exact := try(12)
	v.signal = mat.Norm(exact, 2)
	for _, stretch := range []float64{1.25, 1.5, 1.75, 2, 2.5, 3, 4, 6} {
		y, data := try(stretch)
		data.Sub(data, exact)
		y.termsToWhitened = sync.OnceValue(func() (operators []*vec.Operator) {
			for _, term := range v.waveletError.terms[scaleTerm+1:] {
				operators = append(operators, b.synthesisOn(y.grid, term).toWhitened)
			}
			return operators
		})
		y.miss, v.syntheses = mat.Norm(data, 2), append(v.syntheses, y)
		if y.miss <= v.allowedMiss(max(v.givenStd(), v.leastStd())) {
			return
		}
	}
}

// givenStd returns the std of the noise in the whitened data, or 0 where it is to be inferred.
func (v *Inversion) givenStd() float64 {
	if v.settings.Noise != nil {
		return math.Sqrt(v.settings.Noise.Variance())
	}
	return v.settings.NoiseStd
}

// leastStd is the white noise that hides the rounding of single precision. Cleaner data are taken to have that much.
func (v *Inversion) leastStd() float64 { return 2.5e-5 * v.signal }

// allowedMiss is the error that is lost in noise of some std: its χ² may reach 4. A std of 0 is not known yet.
func (v *Inversion) allowedMiss(std float64) float64 {
	return min(cmp.Or(2*std, 2e-3*v.signal), 1e-2*v.signal)
}

// synthesisFor returns the cheapest synthesis that noise of some std allows, or else the best.
func (v *Inversion) synthesisFor(std float64) *synthesis {
	for _, y := range v.syntheses {
		if y.miss <= v.allowedMiss(std) {
			return y
		}
	}
	return v.syntheses[len(v.syntheses)-1]
}
