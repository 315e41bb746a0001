package statics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
)

const (
	leastSamples   = 8    // in the window
	stepsPerPeriod = 10   // trial shifts in the dominant period
	mostSteps      = 100  // trial shifts between zero and the bound
	slack          = 1.5  // the search's bounds over the user's, which leaves the null space room to wander
	bandLoss       = 1e-3 // the share of the power that is left out beyond each end of the band
)

// problem is a survey made ready for the search, which all runs share. Stations are the sources, then the receivers.
// Traces are the live ones, as spectra, scaled so that the input's stack power is 1.
type problem struct {
	*geometry
	windowMs           [2]float64
	boundMs, stepMs    float64
	omega              []float64 // rad/ms, of each frequency in the band
	firstFrequency     int       // the index of omega[0] in the transform
	fftLength, padding int       // in samples; the padding follows the window
	traces             []spectrum
	steps              []spectrum // phasors of whole steps, from -reach to reach
	reach              int
}

func newProblem(ctx context.Context, s Survey, o Options) (*problem, error) {
	first, count, err := window(s, o)
	if err != nil {
		return nil, err
	}
	p := &problem{boundMs: o.MaxShiftMs, windowMs: [2]float64{s.Axis.TimeMs(first), s.Axis.TimeMs(first + count - 1)}}
	live := liveByCMP(s, first, count)
	if len(live) == 0 {
		return nil, fmt.Errorf("every trace is zero from %g to %g ms; choose a window that holds reflections", p.windowMs[0], p.windowMs[1])
	}
	if p.geometry = newGeometry(s, live); p.cmps.count == len(live) {
		return nil, errors.New("no CMP has two live traces, so statics cannot change the stack; give unstacked traces with their CMP numbers")
	}
	for i, t := range live {
		live[i].Samples = t.Samples[first : first+count]
	}
	if err := p.transform(ctx, live, s.Axis.IntervalMs); err != nil {
		return nil, err
	}
	p.reach = int(math.Ceil(2*slack*p.boundMs/p.stepMs)) + 1
	p.steps = newSpectra(2*p.reach+1, len(p.omega))
	for i, z := range p.steps {
		z.setAdvance(p.omega, float64(i-p.reach)*p.stepMs)
	}
	return p, nil
}

// liveByCMP returns the traces that hold data in a window, in order of CMP.
func liveByCMP(s Survey, first, count int) []Trace {
	live := slices.DeleteFunc(slices.Clone(s.Traces), func(t Trace) bool {
		return !slices.ContainsFunc(t.Samples[first:first+count], func(v float32) bool { return v != 0 && finite(v) })
	})
	slices.SortStableFunc(live, func(a, b Trace) int { return cmp.Compare(a.CMP, b.CMP) })
	return live
}

// tapered sets dst to a window's finite samples, faded at its edges, which would otherwise align. It returns dst.
func tapered(dst []float64, samples []float32) []float64 {
	for i, v := range samples {
		if dst[i] = 0; finite(v) {
			dst[i] = float64(v) * dsp.Tukey(i, len(samples), 0.05)
		}
	}
	return dst
}

func finite(v float32) bool { return math.Abs(float64(v)) <= math.MaxFloat32 }

// window returns the samples that count.
func window(s Survey, o Options) (first, count int, err error) {
	a := s.Axis
	from, to := 0.0, float64(a.Samples-1)
	if o.WindowMs != [2]float64{} {
		from = max(from, math.Ceil((o.WindowMs[0]-a.StartMs)/a.IntervalMs-1e-6))
		to = min(to, math.Floor((o.WindowMs[1]-a.StartMs)/a.IntervalMs+1e-6))
	}
	if !(to-from+1 >= leastSamples) {
		return 0, 0, fmt.Errorf("the window holds fewer than %d samples; choose a longer one within the traces' %g to %g ms", leastSamples, a.StartMs, a.EndMs())
	}
	if lengthMs := (to - from) * a.IntervalMs; 2*o.MaxShiftMs > lengthMs {
		return 0, 0, fmt.Errorf("two statics of %g ms would move a trace out of a window of %g ms; lower the greatest shift or lengthen the window", o.MaxShiftMs, lengthMs)
	}
	return int(from), int(to-from) + 1, nil
}

// transform sets the band, the step of the trial shifts and the traces' spectra.
func (p *problem) transform(ctx context.Context, live []Trace, intervalMs float64) error {
	count := len(live[0].Samples)
	n := fastLength(count + int(4*p.boundMs/intervalMs)) // two traces differ by four statics, which must not wrap round
	fft, series := fourier.NewFFT(n), make([]float64, count)
	spectrumOf := func(t Trace) []complex128 { return dsp.Spectrum(fft, tapered(series, t.Samples)) }
	power := make([]float64, (n+1)/2) // without 0 Hz and the Nyquist frequency, which have no phase to shift
	for _, t := range live {
		for f, v := range spectrumOf(t)[1:len(power)] {
			power[f+1] += real(v)*real(v) + imag(v)*imag(v)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	total := vec.Sum(power)
	if total == 0 {
		return errors.New("the traces are zero but at the window's edges; choose a window that holds reflections")
	}
	below := floats.CumSum(make([]float64, len(power)), power)
	low, _ := slices.BinarySearch(below, bandLoss*total)
	high, _ := slices.BinarySearch(below, (1-bandLoss)*total)
	p.firstFrequency, p.fftLength, p.padding = low, n, n-count
	p.omega = make([]float64, (high-low+vec.Lanes)/vec.Lanes*vec.Lanes)
	for f := range p.omega {
		p.omega[f] = 2 * math.Pi * float64(low+f) / (float64(n) * intervalMs)
	}
	var meanSquare float64
	for f, v := range power[low : high+1] {
		meanSquare += p.omega[f] * p.omega[f] * v / total
	}
	p.stepMs = min(max(2*math.Pi/math.Sqrt(meanSquare)/stepsPerPeriod, p.boundMs/mostSteps), p.boundMs/2)

	p.traces = newSpectra(len(live), len(p.omega))
	scale := 1 / math.Sqrt(total)
	for i, t := range live {
		re, im := p.traces[i].parts()
		for f, v := range spectrumOf(t)[low : high+1] {
			re[f], im[f] = float32(real(v)*scale), float32(imag(v)*scale)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	input := stackInto(newSpectra(p.cmps.count, len(p.omega)), p.traces, p.cmps)
	if input < 1e-9 {
		return errors.New("the traces of every CMP cancel; check their polarity")
	}
	for _, z := range p.traces {
		vec.Combine(z, float32(1/math.Sqrt(input)), z, 0, z)
	}
	return nil
}

// fastLength returns the least length from n on whose only prime factors are 2, 3 and 5.
func fastLength(n int) int {
	for ; ; n++ {
		rest := n
		for _, factor := range []int{2, 3, 5} {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			return n
		}
	}
}
