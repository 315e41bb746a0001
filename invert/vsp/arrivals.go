package vsp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

// delaysMs returns how long after the first level the direct wave reaches each. The downgoing waves are most of the energy,
// so they set the lag at which neighbouring traces correlate best. Their polarity counts, which rules out half cycles.
func (s *spectra) delaysMs() []float64 {
	const fastest, slowest = -1.0, 5.0 // s/km; a negative one shows depths that run the wrong way
	delays, periodMs := make([]float64, len(s.values)), 1000/s.hz(s.count/2)
	for level := 1; level < len(delays); level++ {
		gapM := s.depthsM[level] - s.depthsM[level-1]
		delays[level] = delays[level-1] + s.lagMs(s.values[level], s.values[level-1], fastest*gapM-periodMs/8, slowest*gapM+periodMs/8)
	}
	// The upgoing waves shorten each lag a little, and that adds up. Lags against the stack of all levels do not.
	for range 5 {
		stack := make([]complex128, s.count)
		for level, spectrum := range s.values {
			for m, value := range spectrum {
				stack[m] += value * cmplx.Rect(1, 2*math.Pi*s.hz(m)*delays[level]/1000)
			}
		}
		for level, delay := range delays {
			delays[level] = s.lagMs(s.values[level], stack, delay-periodMs/4, delay+periodMs/4)
		}
		floats.AddConst(-delays[0], delays)
	}
	return delays
}

// lagMs returns the delay, between two limits, that makes a pilot most like a trace.
func (s *spectra) lagMs(trace, pilot []complex128, firstMs, lastMs float64) float64 {
	stepMs := 50 / s.hz(s.count-1)
	scores := make([]float64, int(min(lastMs-firstMs, 500/s.stepHz)/stepMs)+2)
	for i := range scores {
		for m, value := range pilot {
			scores[i] += dot(trace[m], value*cmplx.Rect(1, -2*math.Pi*s.hz(m)*(firstMs+float64(i)*stepMs)/1000))
		}
	}
	return firstMs + dsp.Peak(scores)*stepMs
}

// arrivalSlowness returns the slowness of the first arrivals about a depth, in s/km: the median over the nearest gaps.
func arrivalSlowness(depthsM, delaysMs []float64, depthM float64, gaps int) float64 {
	gaps = min(gaps, len(depthsM)-1)
	first := min(max(sort.SearchFloat64s(depthsM, depthM)-1-gaps/2, 0), len(depthsM)-1-gaps)
	slownesses := make([]float64, gaps)
	for i := range slownesses {
		slownesses[i] = (delaysMs[first+i+1] - delaysMs[first+i]) / (depthsM[first+i+1] - depthsM[first+i])
	}
	return dsp.Median(slownesses)
}

func (v *Inversion) middleM(layer int) float64 {
	return middleM(v.layers.InterfacesM, v.data.depthsM, layer)
}

// checkArrivals refuses a band that the levels alias, and bounds that the first arrivals contradict.
func (v *Inversion) checkArrivals() error {
	const stretch, uncertainty = 7, 0.1 // gaps, and the error of their slowness
	depths, gaps := v.data.depthsM, make([]float64, len(v.data.depthsM)-1)
	floats.SubTo(gaps, depths[1:], depths[:len(gaps)])
	mean := arrivalSlowness(depths, v.delaysMs, 0, len(gaps))
	if mean <= 0 {
		return errors.New("the first arrivals do not come later with depth; check that bytes 41-44 hold the receivers' depths, and that the downgoing waves were not removed")
	}
	for l, r := range v.layers.Ranges[slownessIndex] {
		depth := v.middleM(l)
		// A thin layer may differ from the stretch about it, so all the layers of the stretch have a say.
		for other, o := range v.layers.Ranges[slownessIndex] {
			if math.Abs(v.middleM(other)-depth) <= stretch*dsp.Median(gaps) {
				r.Min, r.Max = min(r.Min, o.Min), max(r.Max, o.Max)
			}
		}
		if seen := arrivalSlowness(depths, v.delaysMs, depth, stretch); seen < r.Min*(1-uncertainty) || seen > r.Max*(1+uncertainty) {
			return fmt.Errorf("the first arrivals give a slowness of %.3g s/km about %.0f m, outside the bounds of %g to %g; widen them, check the depths' unit, or choose a window that leaves out strong noise",
				seen, depth, r.Min, r.Max)
		}
	}
	if topHz := 500 / (mean * dsp.Median(gaps)); v.settings.BandHz[1] > topHz {
		return fmt.Errorf("levels %.3g m apart alias waves of %.3g s/km above %.0f Hz, so that upgoing look like downgoing; end the band below that, not at %g Hz",
			dsp.Median(gaps), mean, topHz, v.settings.BandHz[1])
	}
	return nil
}

// fine is how many times more finely the direct wave is sampled than the traces.
const fine = 8

// directWave returns the stack of the first few whole traces along their delays, on a finer axis.
func directWave(p *Profile, delaysMs []float64) ([]float64, gather.Axis) {
	n := dsp.PowerOfTwo(2 * p.Axis.Samples)
	fft, stack := fourier.NewFFT(n), make([]complex128, fine*n/2+1)
	for level, trace := range p.Traces[:min(len(p.Traces), 10)] {
		for m, value := range dsp.Spectrum(fft, dsp.Double(trace)) {
			stack[m] += value * cmplx.Rect(1, 2*math.Pi*float64(m)/float64(n)*delaysMs[level]/p.Axis.IntervalMs)
		}
	}
	axis := gather.Axis{StartMs: p.Axis.StartMs, IntervalMs: p.Axis.IntervalMs / fine, Samples: fine * p.Axis.Samples}
	return fourier.NewFFT(fine*n).Sequence(nil, stack)[:axis.Samples], axis
}

// onsetMs returns when the direct wave begins at the first level: where its stack first reaches a fifth of its peak and stands
// out of its noise, carried back along its slope there to zero.
func onsetMs(trace []float64, axis gather.Axis) float64 {
	sizes := make([]float64, len(trace))
	for j, value := range trace {
		sizes[j] = math.Abs(value)
	}
	const aloft = 5 / 0.6745 // five stds of Gaussian noise, over its median size
	peak := floats.Max(sizes)
	noise := min(dsp.Median(sizes), dsp.Median(sizes[:floats.MaxIdx(sizes)+1])) // waves may fill either
	threshold := min(max(peak/5, aloft*noise), 0.8*peak)
	at := slices.IndexFunc(sizes, func(size float64) bool { return size >= threshold })
	onset := float64(at)
	if at > 0 {
		onset -= min(trace[at]/(trace[at]-trace[at-1]), 4*fine)
	}
	return axis.StartMs + onset*axis.IntervalMs
}

// waveletMs is about the length of a wavelet: three periods of its band's centre.
func waveletMs(bandHz [2]float64) float64 { return 6000 / (bandHz[0] + bandHz[1]) }

// centroidMs returns the centre of a trace's energy between two times, or its start if it has none.
func centroidMs(trace []float64, axis gather.Axis, firstMs, lastMs float64) float64 {
	var moment, energy float64
	for j, value := range trace {
		if ms := axis.TimeMs(j); ms >= firstMs && ms < lastMs {
			moment, energy = moment+(ms-axis.StartMs)*value*value, energy+value*value
		}
	}
	return axis.StartMs + moment/cmp.Or(energy, 1)
}
