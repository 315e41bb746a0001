package tie

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// mostHalfLengthMs bounds how far an estimated wavelet reaches to each side of time zero.
const mostHalfLengthMs = 160

// rickerPeriods is the same for a Ricker wavelet.
const rickerPeriods = 1.8

// waveletPrior is what is known of the wavelet before the tie: it is short, and its power spectrum is about the seismic's
// over the reflectivity's. Its phase and sign are free.
type waveletPrior struct {
	half            int       // samples to each side of time zero
	autocorrelation []float64 // of the wavelet, from lag 0
	zeroPhase       *wavelet.Wavelet
	tilt            []float64 // each angle's position from -1, the nearest, to 1
}

// Statistical returns the wavelet that turns series with the reflectivity's spectrum into ones with the seismic's, or the
// Ricker wavelet that is asked for. It has zero phase unless that is stated. Panels may hold any number of series.
func Statistical(seismic, reflectivity Panel, o Options) *wavelet.Wavelet {
	phaseDeg := o.startDeg()
	if o.Polarity < 0 && o.PhaseDeg == nil {
		phaseDeg = 180
	}
	return Turned(newWaveletPrior(seismic, reflectivity, math.Inf(1), o).zeroPhase, phaseDeg)
}

// mostHalf returns the most samples that an estimated wavelet has to each side of time zero.
func (o Options) mostHalf() int {
	reachMs := cmp.Or(o.LengthMs/2, mostHalfLengthMs)
	if o.RickerHz > 0 {
		reachMs = cmp.Or(o.LengthMs/2, rickerPeriods*1000/o.RickerHz)
	}
	return max(2, int(reachMs/o.Frame.Window.IntervalMs))
}

// newWaveletPrior takes the number of samples that are logged at each angle.
func newWaveletPrior(seismic, reflectivity Panel, logged float64, o Options) *waveletPrior {
	intervalMs, anglesDeg := o.Frame.Window.IntervalMs, o.Frame.CentresDeg()
	most := max(o.mostHalf(), int(mostHalfLengthMs/intervalMs))
	fft := fourier.NewFFT(dsp.PowerOfTwo(8 * max(most, 4)))
	power := smoothPower(fft, seismic, most)
	periodSamples := float64(fft.Len()) / max(1, dsp.Peak(power))
	// A wavelet nearly as long as the logs could fit anything.
	p := &waveletPrior{half: max(2, min(most, int(math.Round(min(2.2*periodSamples, max(logged/3, periodSamples))))))}
	if o.LengthMs > 0 || o.RickerHz > 0 {
		p.half = o.mostHalf()
	}

	colour := smoothPower(fft, reflectivity, p.half)
	floor := 0.1*vec.Sum(colour)/float64(len(colour)) + 1e-12
	amplitude := make([]float64, len(power))
	for f := range power {
		power[f] /= colour[f] + floor
		amplitude[f] = math.Sqrt(power[f])
	}
	p.autocorrelation = dsp.Even(fft, power)

	even, shape := dsp.Even(fft, amplitude), make([]float64, 2*p.half+1)
	for i := range shape {
		shape[i] = even[max(i-p.half, p.half-i)] * dsp.Tukey(i, len(shape), 0.5)
	}
	// The taper spreads power to 0 Hz, which no seismic has, and with which an inversion would seem to see the trend.
	hann := make([]float64, len(shape))
	for i := range hann {
		hann[i] = dsp.Tukey(i, len(hann), 0.5)
	}
	floats.AddScaled(shape, -dsp.Sum(shape)/dsp.Sum(hann), hann)
	if o.RickerHz > 0 { // of the same energy, as the prior of its gain expects
		ricker, size := wavelet.Ricker(o.RickerHz, 0, intervalMs), floats.Norm(shape, 2)
		for i := range shape {
			shape[i] = dsp.Linear(ricker.Axis.TimesMs(), ricker.Amplitudes[0], float64(i-p.half)*intervalMs) * dsp.Tukey(i, len(shape), 0.1)
		}
		floats.Scale(size/floats.Norm(shape, 2), shape)
	}
	p.zeroPhase = &wavelet.Wavelet{
		Axis:      gather.Axis{StartMs: -float64(p.half) * intervalMs, IntervalMs: intervalMs, Samples: len(shape)},
		AnglesDeg: anglesDeg,
	}
	near, far := anglesDeg[0], anglesDeg[len(anglesDeg)-1]
	for _, angle := range anglesDeg {
		p.zeroPhase.Amplitudes = append(p.zeroPhase.Amplitudes, slices.Clone(shape))
		p.tilt = append(p.tilt, (2*angle-near-far)/max(far-near, 1))
	}
	return p
}

// smoothPower is the mean power spectrum of some series, from their autocorrelation under a Hann window.
func smoothPower(fft *fourier.FFT, all Panel, lags int) []float64 {
	even, samples := make([]float64, fft.Len()), 0.0
	for _, series := range all {
		samples += float64(len(series) - floats.Count(math.IsNaN, series))
		series = dsp.ZeroNaN(series)
		for lag := range lags + 1 {
			even[lag] += dsp.Correlate(series, series, lag) * dsp.Tukey(lags+lag, 2*lags+1, 0.5)
		}
	}
	even[0] /= 2
	spectrum := dsp.Spectrum(fft, even)
	power := make([]float64, len(spectrum))
	for f, c := range spectrum {
		power[f] = max(0, 2*real(c)/samples)
	}
	return power
}
