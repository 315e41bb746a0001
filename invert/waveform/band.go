package waveform

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/reflectivity"
	"github.com/seisbayes/seisbayes/invert/internal/seismogram"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// A trace of T seconds holds about 2 B T independent numbers in a band of B hertz. They are its products with the
// band's prolate spheroidal sequences (Slepian, 1978): the orthonormal series of that length with the most energy in the
// band. The likelihood is of those products alone. They are exact for a trace that is cut off at both ends, which
// Fourier coefficients are not, and need the response at little more than the band's frequencies.

// leastConcentration is the share of its energy that a sequence must have in the band.
const leastConcentration = 0.99

// band is the independent data of one trace.
type band struct {
	axis         gather.Axis // of the window
	lowHz, topHz float64
	sequences    *mat.Dense // (datum, sample)
	whitening    *mat.Dense // (datum, sample): combinations of the sequences in which the noise is white in time
}

func newBand(axis gather.Axis, lowHz, topHz float64, noise *gather.Noise) (*band, error) {
	n, dt := axis.Samples, axis.IntervalMs/1000
	passed := make([]float64, n) // the ideal filter's response at each lag
	passed[0] = 2 * (topHz - lowHz) * dt
	for lag := 1; lag < n; lag++ {
		angle := 2 * math.Pi * float64(lag) * dt
		passed[lag] = (math.Sin(angle*topHz) - math.Sin(angle*lowHz)) / (math.Pi * float64(lag))
	}
	b := &band{axis: axis, lowHz: lowHz, topHz: topHz}
	if b.sequences = linalg.Eigenrows(toeplitz(passed), leastConcentration); b.sequences == nil {
		return nil, fmt.Errorf("%g to %g Hz holds no independent data in %.0f ms; widen the band or the window", lowHz, topHz, axis.EndMs()-axis.StartMs)
	}
	if b.whitening = b.sequences; noise == nil {
		return b, nil
	}
	gained := linalg.Fill(b.size(), n, func(k, j int) float64 { return b.sequences.At(k, j) * noise.GainAt(axis.TimeMs(j)) })
	covariance := linalg.Mul(linalg.Mul(gained, toeplitz(dsp.Levinson(noise.Along).Autocovariance(n))), linalg.Transpose(gained))
	whitener, err := linalg.Whitener(covariance)
	if err != nil {
		return nil, fmt.Errorf("the noise has no power somewhere in %g to %g Hz; narrow the band", lowHz, topHz)
	}
	b.whitening = linalg.Mul(whitener, b.sequences)
	return b, nil
}

func toeplitz(lags []float64) *mat.Dense {
	return linalg.Fill(len(lags), len(lags), func(i, j int) float64 { return lags[max(i-j, j-i)] })
}

// size returns the number of independent data in a trace.
func (b *band) size() int { return b.sequences.RawMatrix().Rows }

// limit returns the part of each row of traces that the likelihood sees.
func (b *band) limit(traces *mat.Dense) *mat.Dense {
	return linalg.Mul(linalg.Mul(traces, linalg.Transpose(b.sequences)), b.sequences)
}

// synthesis is the way from a response in frequency to the band's data.
type synthesis struct {
	grid       reflectivity.Grid
	toTrace    *mat.Dense    // (real then imaginary part by frequency, sample)
	toWhitened *vec.Operator // from a row for each part and frequency to a row for each datum
	miss       float64       // the norm of its error in a typical model's whitened data
	// termsToWhitened is toWhitened for each term of the wavelet's error after the scale, made when first needed.
	termsToWhitened func() []*vec.Operator
}

// wrappedShare is how much damping leaves of a wave that arrives a period late and so wraps around. More damping would
// magnify the errors at the window's end.
const wrappedShare = 0.1

// newSynthesis samples the response for a period, over the band and a margin each side into which the sequences leak.
func (b *band) newSynthesis(rays []float64, w *wavelet.Wavelet, periodS, marginHz float64) *synthesis {
	step := 1 / periodS
	// The frequencies are odd multiples of half a step. That leaves out zero, and only changes the sign of what wraps.
	first := (math.Floor(max(b.lowHz-marginHz, 0)/step) + 0.5) * step
	count := (int((b.topHz+marginHz-first)/step)/vec.Lanes + 1) * vec.Lanes
	return b.synthesisOn(reflectivity.Grid{Rays: rays, FirstHz: first, StepHz: step, Count: count, DampingPerS: -math.Log(wrappedShare) / periodS}, w)
}

// synthesisOn returns the synthesis of a wavelet at a grid's frequencies.
func (b *band) synthesisOn(grid reflectivity.Grid, w *wavelet.Wavelet) *synthesis {
	first, step, count, dt := grid.FirstHz, grid.StepHz, grid.Count, b.axis.IntervalMs/1000
	s := &synthesis{grid: grid, toTrace: mat.NewDense(2*count, b.axis.Samples, nil)}
	source := seismogram.Source(w, first, step, count, s.grid.DampingPerS)
	for m := 0; m < count && first+float64(m)*step < 0.5/dt; m++ {
		rate := complex(s.grid.DampingPerS, 2*math.Pi*(first+float64(m)*step))
		for j := range b.axis.Samples {
			term := complex(2*step*dt, 0) * source[m] * cmplx.Exp(rate*complex(b.axis.TimeMs(j)/1000, 0))
			s.toTrace.Set(m, j, real(term))
			s.toTrace.Set(count+m, j, -imag(term))
		}
	}
	weights := linalg.Mul(b.whitening, linalg.Transpose(s.toTrace))
	s.toWhitened = vec.NewOperator([]vec.Block{{Out: vec.Rows(0, b.size()), In: vec.Rows(0, 2*count), Weights: weights.RawMatrix().Data}})
	return s
}

// traces returns the traces of a response, by ray. They are right only in the band.
func (s *synthesis) traces(response []float32) *mat.Dense {
	width := 2 * s.grid.Count
	return linalg.Mul(linalg.Fill(len(response)/width, width, func(ray, m int) float64 { return float64(response[ray*width+m]) }), s.toTrace)
}
