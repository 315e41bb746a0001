package gather

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// Noise is the covariance of the noise in a gather: Across[a][b] × Along[|i-j|] between sample i of trace a and sample j
// of trace b, times the gain at each of the two samples.
type Noise struct {
	Across [][]float64 // covariance between traces at one time, in the data's units squared
	// Along is the autocorrelation in time from lag 0. Later lags follow the autoregression that these define, so
	// white noise has the single lag 1.
	Along []float64

	Offsets    []float64 // what tells the traces apart, as in a Gather
	IntervalMs float64   // between the lags

	// Gain is the noise's standard deviation against time, relative to Across: one value each IntervalMs from
	// GainStartMs, held beyond its ends. Nil means 1 everywhere.
	Gain        []float64
	GainStartMs float64
}

// GainAt returns the gain at a time, interpolated between its samples.
func (n *Noise) GainAt(timeMs float64) float64 {
	if len(n.Gain) == 0 {
		return 1
	}
	at, last := (timeMs-n.GainStartMs)/n.IntervalMs, len(n.Gain)-1
	if !(at > 0) {
		return n.Gain[0]
	} else if at >= float64(last) {
		return n.Gain[last]
	}
	i := int(at)
	return n.Gain[i] + (at-float64(i))*(n.Gain[i+1]-n.Gain[i])
}

// Std returns the standard deviation of one trace's noise.
func (n *Noise) Std(trace int) float64 { return math.Sqrt(n.Across[trace][trace]) }

// String describes the noise in a line.
func (n *Noise) String() string {
	text, between := fmt.Sprintf("std %.3g, correlation %.2f from sample to sample", math.Sqrt(n.Variance()), append(n.Along[:len(n.Along):len(n.Along)], 0)[1]), 0.0
	for a := 1; a < len(n.Across); a++ {
		between += n.Across[a][a-1] / n.Std(a) / n.Std(a-1) / float64(len(n.Across)-1)
	}
	if len(n.Across) > 1 {
		text += fmt.Sprintf(" and %.2f from trace to trace", between)
	}
	return text
}

// Select returns a copy of the noise for the traces with the given offsets, or an error where it was measured for others
// or at another interval.
func (n *Noise) Select(offsets []float64, intervalMs float64) (*Noise, error) {
	if math.Abs(n.IntervalMs-intervalMs) > 1e-6 {
		return nil, fmt.Errorf("the noise was measured at a sample interval of %g ms, and the data have %g ms", n.IntervalMs, intervalMs)
	}
	var traces []int
	for _, offset := range offsets {
		trace := slices.IndexFunc(n.Offsets, func(own float64) bool { return math.Abs(own-offset) < 1e-4 })
		if trace < 0 {
			return nil, fmt.Errorf("the noise was measured for %.4g, and the data have %.4g", n.Offsets, offsets)
		}
		traces = append(traces, trace)
	}
	part := &Noise{Along: n.Along, Offsets: offsets, IntervalMs: intervalMs, Gain: n.Gain, GainStartMs: n.GainStartMs}
	for _, a := range traces {
		row := make([]float64, len(traces))
		for j, b := range traces {
			row[j] = n.Across[a][b]
		}
		part.Across = append(part.Across, row)
	}
	return part, nil
}

// Variance returns the mean variance of the traces.
func (n *Noise) Variance() (variance float64) {
	for a, row := range n.Across {
		variance += row[a] / float64(len(row))
	}
	return variance
}

// White returns noise of the same variances with no correlation in time or between traces.
func (n *Noise) White() *Noise {
	white := &Noise{Along: []float64{1}, Offsets: n.Offsets, IntervalMs: n.IntervalMs, Gain: n.Gain, GainStartMs: n.GainStartMs}
	for a, row := range n.Across {
		white.Across = append(white.Across, make([]float64, len(row)))
		white.Across[a][a] = row[a]
	}
	return white
}

// Roughness returns what three neighbouring panels do not share, scaled to the noise of one: (2 b - a - c) / √6.
// A signal that changes evenly along the line cancels, and so does any noise that neighbours have in common.
func Roughness(a, b, c [][]float64) [][]float64 {
	rough := make([][]float64, len(b))
	for i, series := range b {
		rough[i] = make([]float64, len(series))
		for t, value := range series {
			rough[i][t] = (2*value - a[i][t] - c[i][t]) / math.Sqrt(6)
		}
	}
	return rough
}

// Scale multiplies the covariance by a factor.
func (n *Noise) Scale(factor float64) {
	for _, row := range n.Across {
		floats.Scale(factor, row)
	}
}

// NoiseOptions steer EstimateNoise.
type NoiseOptions struct {
	// Wavelet is the signal's. The covariance between traces is measured in its band, where it matters.
	Wavelet []float64
	Pulse   []float64 // another name for Wavelet
	// Floor is the variance of white noise that is added, so that no frequency is ever taken as exact.
	Floor float64
}

const (
	mostNoiseLags = 24
	// whiteShare of the measured noise is added as white, in time and between traces. Without it, the errors of the
	// wavelet and of the estimate itself would pass for signal wherever the measured noise happens to be faint.
	whiteShare = 0.01
)

// EstimateNoise fits a covariance to samples of noise, such as the residuals at wells. Each panel holds one series for
// each trace of a gather, with NaN where there is no sample. It also returns how many independent samples a trace has
// in the wavelet's band, over all panels.
func EstimateNoise(panels [][][]float64, o NoiseOptions) (noise *Noise, independent float64, err error) {
	s := newNoiseSpectra(panels)
	if dsp.Sum(s.live) == 0 {
		return nil, 0, errors.New("there are no samples from which to measure the noise")
	}
	everywhere := slices.Repeat([]float64{1}, s.fft.Len()/2+1)
	plain := s.covariance(everywhere)
	samples := floats.Max(s.live)

	// Traces that are alike count as one in judging how many lags the data can support.
	distinct := 1.0
	if norm := mat.Norm(plain, 2); norm > 0 {
		distinct = math.Pow(mat.Trace(plain)/norm, 2)
	}
	lags := dsp.Even(s.fft, s.meanPower())[:min(mostNoiseLags, int(samples/3))+1]
	if lags[0] = lags[0]*(1+whiteShare) + o.Floor; lags[0] == 0 {
		return nil, 0, errors.New("the noise is zero, so no error can be judged")
	}
	variance := lags[0]
	floats.Scale(1/variance, lags)
	ar := dsp.Levinson(lags)
	order, least := 0, 0.0
	for k, left := range ar.Variances {
		if akaike := samples*distinct*math.Log(left) + 2*float64(k); akaike < least {
			order, least = k, akaike
		}
	}

	// Each frequency is whitened, then weighted by how far the wavelet stands above the noise there.
	whiten, band := dsp.Power(s.fft, ar.Filters[order]), everywhere
	floats.Scale(1/ar.Variances[order], whiten)
	if o.Wavelet == nil {
		o.Wavelet = o.Pulse
	}
	if len(o.Wavelet) > 0 {
		band = dsp.Power(s.fft, o.Wavelet)
		floats.Mul(band, whiten)
		knee := 0.05 * floats.Max(band)
		for f, clear := range band {
			band[f] = clear / (clear + knee)
		}
	}
	independent = samples * math.Pow(dsp.Sum(band), 2) / floats.Dot(band, band) / float64(len(band))
	floats.Mul(whiten, band)
	floats.Scale(float64(len(band))/dsp.Sum(band), whiten)
	across := s.covariance(whiten)
	floor := o.Floor * dsp.Sum(whiten) / float64(len(whiten))
	if across, err = steady(across, s.live, independent, floor); err != nil {
		return nil, 0, err
	}
	lags[0] = 1 // whatever the scaling's rounding left
	noise = &Noise{Along: lags[:order+1]}
	for a := range s.live {
		noise.Across = append(noise.Across, across.RawRowView(a))
	}
	return noise, independent, nil
}

// noiseSpectra holds the transforms of tapered panels of noise.
type noiseSpectra struct {
	fft    *fourier.FFT
	panels [][][]complex128
	live   []float64 // for each trace, the sum of its tapers' squares: its number of samples
}

func newNoiseSpectra(panels [][][]float64) noiseSpectra {
	longest, traces := 0, 0
	for _, panel := range panels {
		longest, traces = max(longest, len(panel[0])), len(panel)
	}
	s := noiseSpectra{fft: fourier.NewFFT(dsp.PowerOfTwo(longest + 2*mostNoiseLags + 2)), live: make([]float64, traces)}
	for _, panel := range panels {
		var spectra [][]complex128
		for a, series := range panel {
			tapered := make([]float64, len(series))
			for _, run := range dsp.Runs(len(series), func(t int) bool { return !math.IsNaN(series[t]) }) {
				for t := run[0]; t < run[1]; t++ {
					taper := dsp.Tukey(t-run[0], run[1]-run[0], 0.1)
					tapered[t] = taper * series[t]
					s.live[a] += taper * taper
				}
			}
			spectra = append(spectra, dsp.Spectrum(s.fft, tapered))
		}
		s.panels = append(s.panels, spectra)
	}
	return s
}

// meanPower is the periodogram of all traces, whose mean over frequency is the variance.
func (s noiseSpectra) meanPower() []float64 {
	power, samples := make([]float64, s.fft.Len()/2+1), dsp.Sum(s.live)
	for _, panel := range s.panels {
		for _, spectrum := range panel {
			for f, c := range spectrum {
				power[f] += real(c*cmplx.Conj(c)) / samples
			}
		}
	}
	return power
}

// covariance is the weighted mean over frequency of the cross-periodograms.
func (s noiseSpectra) covariance(weights []float64) *mat.Dense {
	return linalg.Fill(len(s.live), len(s.live), func(a, b int) float64 {
		if s.live[a] == 0 || s.live[b] == 0 {
			return 0
		}
		sum := 0.0
		for _, panel := range s.panels {
			for f, weight := range weights {
				sum += weight * real(panel[a][f]*cmplx.Conj(panel[b][f]))
			}
		}
		return sum / float64(len(weights)) / math.Sqrt(s.live[a]*s.live[b])
	})
}

// steady shrinks a measured covariance towards one whose correlation falls geometrically from trace to trace, by the
// share of their difference that chance explains (after Ledoit and Wolf, 2004). An inverse of the raw estimate would
// trust whichever combinations of traces were quiet by luck.
func steady(measured *mat.Dense, live []float64, independent, floor float64) (*mat.Dense, error) {
	n := len(live)
	seen := slices.DeleteFunc(slices.Clone(live), func(samples float64) bool { return samples == 0 })
	typical := mat.Trace(measured) / float64(len(seen))
	linalg.AddToDiagonal(measured, whiteShare*typical+floor)
	neighbours, pairs := 0.0, 0.0
	for a := range n {
		if live[a] == 0 { // a trace that was never seen is taken as twice as noisy as the rest
			measured.Set(a, a, 4*typical+floor)
		} else if a > 0 && live[a-1] > 0 {
			neighbours += measured.At(a, a-1) / math.Sqrt(measured.At(a, a)*measured.At(a-1, a-1))
			pairs++
		}
	}
	simple := linalg.Fill(n, n, func(a, b int) float64 {
		return math.Sqrt(measured.At(a, a)*measured.At(b, b)) * math.Pow(neighbours/max(pairs, 1), math.Abs(float64(a-b)))
	})
	whitener, err := linalg.Whitener(simple)
	if err != nil {
		return nil, err
	}
	difference := linalg.Mul(linalg.Mul(whitener, measured), linalg.Transpose(whitener))
	linalg.AddToDiagonal(difference, -1)
	chance := float64(n*(n-1)) / independent
	share := min(1, max(chance/(1e-12+math.Pow(mat.Norm(difference, 2), 2)), float64(n)/(float64(n)+independent)))
	return linalg.Fill(n, n, func(a, b int) float64 { return share*simple.At(a, b) + (1-share)*measured.At(a, b) }), nil
}
