package gather

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// ErrFewGathers is the error of RayNoise for fewer than three gathers with live samples.
var ErrFewGathers = errors.New("the noise needs at least 3 live gathers")

// RayNoiseOptions steer RayNoise.
type RayNoiseOptions struct {
	// Seafloor aligns the gathers, and gives the band in which the covariance matters. Nil takes them as they are.
	Seafloor *Seafloor
	// FromMs and ToMs are the intercept times to measure. Both zero means all.
	FromMs, ToMs float64
}

const (
	// ownShare of each ray's variance is taken as its own. A transform leaves some combinations of rays almost free of
	// noise, but those are the ones that it does not recover, so a synthetic must not be held to them.
	ownShare = 0.1
	// leastGain keeps a quiet stretch of time from being taken as exact.
	leastGain = 0.25
)

// RayNoise measures the noise of τ-p gathers from how neighbouring CMPs differ from their aligned mean (Sen and Stoffa,
// 1996), with its correlations and its gain against time. The gathers must share their times and ray parameters, and
// are not changed. A transform's noise is not exactly a product of one covariance across and one along, so the result
// is multiplied by a factor of at least 1, also returned, that makes it true for patterns like the signal's.
func RayNoise(gathers []*Gather, o RayNoiseOptions) (noise *Noise, factor float64, err error) {
	gathers = slices.DeleteFunc(slices.Clone(gathers), func(g *Gather) bool { return len(liveByOffset(g)) == 0 })
	if len(gathers) < 3 {
		return nil, 0, ErrFewGathers
	}
	axis, rays := gathers[0].Axis, gathers[0].Offsets
	for _, g := range gathers {
		if g.Axis != axis || !slices.Equal(g.Offsets, rays) {
			return nil, 0, fmt.Errorf("%v and %v differ in their times or ray parameters", gathers[0].Place, g.Place)
		}
	}
	first, end := 0, axis.Samples
	if o.FromMs != 0 || o.ToMs != 0 {
		first, end = axis.Index(max(o.FromMs, axis.StartMs)), axis.Index(min(o.ToMs, axis.EndMs()))+1
	}
	if end-first < 8 {
		return nil, 0, fmt.Errorf("under 8 samples lie in the window; the traces run from %g to %g ms", axis.StartMs, axis.EndMs())
	}
	mean, residuals := aboutMean(gathers, o.Seafloor, first, end)
	stds, gain := levelOut(residuals, axis.IntervalMs)
	signal := 0.0
	for _, series := range mean {
		signal = max(signal, floats.Norm(series, math.Inf(1)))
	}
	if stds == nil {
		return nil, 0, ErrFewGathers
	} else if floats.Max(stds) <= 1e-5*signal {
		return nil, 0, errors.New("the gathers are copies of one another, so they show no noise")
	}
	var band NoiseOptions
	if o.Seafloor != nil {
		band.Wavelet = o.Seafloor.wavelet[max(0, len(o.Seafloor.wavelet)-(end-first))/2:][:min(len(o.Seafloor.wavelet), end-first)]
	}
	if noise, _, err = EstimateNoise(residuals, band); err != nil {
		return nil, 0, err
	}
	for a, row := range noise.Across {
		own := row[a]
		floats.Scale(1-ownShare, row)
		row[a] = own
		floats.Div(mean[a], gain)
		floats.Scale(1/stds[a], mean[a])
	}
	if factor, err = noise.excessLike(mean, residuals); err != nil {
		return nil, 0, err
	}
	factor = max(factor, 1)
	for a, row := range noise.Across {
		for b := range row {
			row[b] *= factor * (stds[a] * stds[b])
		}
	}
	noise.Offsets, noise.IntervalMs, noise.Gain, noise.GainStartMs = slices.Clone(rays), axis.IntervalMs, gain, axis.TimeMs(first)
	return noise, factor, nil
}

// aboutMean returns samples first to end of the gathers' aligned mean, and of each gather's difference from it, with NaN
// in mutes. The mean is moved to each gather, and not the reverse, as interpolation would take high frequencies off the noise.
func aboutMean(gathers []*Gather, floor *Seafloor, first, end int) (mean [][]float64, residuals [][][]float64) {
	picks, usualMs := make([]float64, len(gathers)), 0.0
	move := func(g Gather, fromMs, toMs float64) [][]float32 {
		if floor != nil {
			floor.Move(&g, fromMs, toMs, nil)
		}
		return g.Traces
	}
	for k := 0; floor != nil && k < len(gathers); k++ {
		timeMs, _ := floor.Pick(gathers[k])
		picks[k], usualMs = cmp.Or(timeMs, floor.TimeMs()), floor.TimeMs()
	}
	centre := Gather{Axis: gathers[0].Axis, Offsets: gathers[0].Offsets}
	var counts [][]float64
	for range centre.Offsets {
		mean, counts = append(mean, make([]float64, centre.Axis.Samples)), append(counts, make([]float64, centre.Axis.Samples))
	}
	for k, g := range gathers {
		for a, trace := range move(*g, picks[k], usualMs) {
			for t, value := range unmuted(trace) {
				if !math.IsNaN(value) {
					counts[a][t]++
					mean[a][t] += (value - mean[a][t]) / counts[a][t]
				}
			}
		}
	}
	for a := range mean {
		centre.Traces, mean[a] = append(centre.Traces, dsp.Single(mean[a])), mean[a][first:end]
	}
	for k, g := range gathers {
		var panel [][]float64
		for a, expected := range move(centre, usualMs, picks[k]) {
			series := unmuted(g.Traces[a])[first:end]
			for i := range series {
				if n := counts[a][first+i]; n >= 2 { // each gather has a share of 1/n in the mean
					series[i] = (series[i] - float64(expected[first+i])) * math.Sqrt(n/(n-1))
				} else {
					series[i] = math.NaN()
				}
			}
			panel = append(panel, series)
		}
		residuals = append(residuals, panel)
	}
	return mean, residuals
}

// unmuted returns a trace with NaN for the samples that are muted or not finite.
func unmuted(trace []float32) []float64 {
	series := dsp.Double(trace)
	for t, value := range series {
		if math.IsInf(value, 0) {
			series[t] = math.NaN()
		}
	}
	for _, mute := range dsp.Mutes(trace) {
		for t := mute[0]; t < mute[1]; t++ {
			series[t] = math.NaN()
		}
	}
	return series
}

// levelOut divides the residuals by a standard deviation for each ray and a smooth gain for each time, and returns both.
// It returns nil where there are no samples.
func levelOut(residuals [][][]float64, intervalMs float64) (stds, gain []float64) {
	const smoothMs, enough = 40, 2000 // the smoother reaches this far each way, and further until it holds enough samples
	rays, samples := len(residuals[0]), len(residuals[0][0])
	each := func(visit func(a, t int, value *float64)) {
		for _, panel := range residuals {
			for a, series := range panel {
				for t := range series {
					if !math.IsNaN(series[t]) {
						visit(a, t, &series[t])
					}
				}
			}
		}
	}
	stds, live := make([]float64, rays), make([]float64, rays)
	each(func(a, _ int, value *float64) { stds[a], live[a] = stds[a]+*value**value, live[a]+1 })
	if dsp.Sum(live) == 0 {
		return nil, nil
	}
	for a := range stds {
		stds[a] = math.Sqrt(stds[a] / max(live[a], 1))
	}
	largest := max(floats.Max(stds), math.SmallestNonzeroFloat32)
	for a := range stds {
		stds[a] = cmp.Or(stds[a], largest)
	}
	power, count := make([]float64, samples), make([]float64, samples)
	each(func(a, t int, value *float64) {
		*value /= stds[a]
		power[t], count[t] = power[t]+*value**value, count[t]+1
	})
	reach := max(int(smoothMs/intervalMs), enough/(rays*len(residuals)), 1)
	hann := make([]float64, 2*reach+1)
	for i := range hann {
		hann[i] = 1 + math.Cos(math.Pi*float64(i-reach)/float64(reach+1))
	}
	gain, weight := make([]float64, samples), make([]float64, samples)
	dsp.Convolve(gain, power, hann, reach)
	dsp.Convolve(weight, count, hann, reach)
	for t := range gain {
		if weight[t] > 0 {
			gain[t] = max(math.Sqrt(gain[t]/weight[t]), leastGain)
		} else {
			gain[t] = 1
		}
	}
	each(func(_, t int, value *float64) { *value /= gain[t] })
	return stds, gain
}

// excessLike returns the variance of the residuals' matches with a pattern, at every lag, over what the noise predicts.
// With u and r whitened, that is Σ |uᴴr|² / Σ |u|² over frequency, for each live sample of r.
func (n *Noise) excessLike(pattern [][]float64, residuals [][][]float64) (float64, error) {
	rays := len(pattern)
	whitener, err := linalg.Whitener(linalg.Fill(rays, rays, func(a, b int) float64 { return n.Across[a][b] }))
	if err != nil {
		return 0, err
	}
	spectra := newNoiseSpectra(residuals)
	ar := dsp.Levinson(n.Along)
	whiten := dsp.Power(spectra.fft, ar.Filters[ar.Order()])
	floats.Scale(1/ar.Variances[ar.Order()], whiten)
	plain := linalg.Fill(rays, len(pattern[0]), func(a, t int) float64 { return pattern[a][t] * dsp.Tukey(t, len(pattern[0]), 0.05) })
	weighted := linalg.Mul(linalg.Transpose(whitener), linalg.Mul(whitener, plain))
	filters, predicted, measured := make([][]complex128, rays), 0.0, 0.0
	for a := range filters {
		filters[a] = dsp.Spectrum(spectra.fft, weighted.RawRowView(a))
		for f, value := range dsp.Spectrum(spectra.fft, plain.RawRowView(a)) {
			filters[a][f] = cmplx.Conj(filters[a][f]) * complex(whiten[f], 0)
			predicted += real(filters[a][f] * value)
		}
	}
	for _, panel := range spectra.panels {
		for f := range whiten {
			var match complex128
			for a, filter := range filters {
				match += filter[f] * panel[a][f]
			}
			measured += real(match * cmplx.Conj(match))
		}
	}
	if !(predicted > 0) {
		return 1, nil
	}
	return measured / predicted / (dsp.Sum(spectra.live) / float64(rays)), nil
}
