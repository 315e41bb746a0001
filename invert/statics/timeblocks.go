package statics

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/vec"
)

// timeSlices is how finely the window is cut. Time blocks are put together from the slices.
const timeSlices = 64

// slicedFit says from which times the slope and the curvature of the stack's power come.
type slicedFit struct {
	slopes    [][timeSlices]float32 // of half the power, for each trace
	curvature [timeSlices]float64   // summed over the traces; only its shape counts
	period    float64               // the signal's dominant period, in slices
}

// sliceFit correlates each corrected trace x with its pilot p, the rest of its stack, in each slice. The slope is taken
// as (x'p - xp')/2, which is zero at every time where the two differ only in amplitude.
func (s *state) sliceFit(ctx context.Context) *slicedFit {
	n := s.fftLength
	fft, band := fourier.NewFFT(n), make([]complex128, n/2+1)
	// inTime sets a series and its derivative. A sum over time of two such series is 2n times their spectra's dot.
	inTime := func(series, derivative []float64, z spectrum) {
		re, im := z.parts()
		used := band[s.firstFrequency:min(len(band), s.firstFrequency+len(re))]
		for f := range used {
			used[f] = complex(float64(re[f]), float64(im[f]))
		}
		fft.Sequence(series, band)
		for f := range used {
			used[f] *= complex(0, s.omega[f])
		}
		fft.Sequence(derivative, band)
	}
	sliceOf := make([]int, n)
	for t := range sliceOf { // what a correction moved before the window's start has wrapped round to the padding's end
		sliceOf[t] = (t + s.padding/2) % n * timeSlices / n
	}
	fit := &slicedFit{slopes: make([][timeSlices]float32, len(s.shifted))}
	x, dx, stack, dstack := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	var power float64
	for i, c := range s.cmps.of {
		if i == 0 || c != s.cmps.of[i-1] {
			if ctx.Err() != nil {
				break
			}
			inTime(stack, dstack, s.stacks[c])
		}
		inTime(x, dx, s.shifted[i])
		for t, slice := range sliceOf {
			fit.slopes[i][slice] += float32((dx[t]*stack[t] - x[t]*dstack[t]) / float64(4*n))
			fit.curvature[slice] += dx[t] * (dstack[t] - dx[t])
			power += x[t] * (stack[t] - x[t])
		}
	}
	fit.period = timeSlices // where nothing is coherent
	if curvature := vec.Sum(fit.curvature[:]); curvature > 0 && power > 0 {
		fit.period = timeSlices * (s.omega[1] - s.omega[0]) / math.Sqrt(curvature/power)
	}
	return fit
}

// contrast cuts the window into blocks that hold equal shares of the curvature, gives each a sign, and returns each
// trace's slope under those signs. The signs fade into each other over a period or two, since the two sides of one
// wavelet are not two arrivals. kept is the share of the curvature that the fading leaves.
func (fit *slicedFit) contrast(signs ...float64) (slopes []float64, kept float64) {
	shares := slices.Clone(fit.curvature[:])
	for j, share := range shares {
		shares[j] = max(share, 1e-300)
	}
	floats.Scale(1/vec.Sum(shares), shares)
	ends, sharp := floats.CumSum(make([]float64, timeSlices), shares), make([]float64, timeSlices)
	for j, end := range ends {
		sharp[j] = signs[min(len(signs)-1, int((end-shares[j]/2)*float64(len(signs))))]
	}
	weights := make([]float64, timeSlices)
	for j := range weights {
		var total float64
		for k, sign := range sharp {
			w := (shares[k] + 1e-9) * math.Exp(-math.Pow(float64(j-k)/(0.6*fit.period), 2)/2)
			weights[j], total = weights[j]+w*sign, total+w
		}
		weights[j] /= total
	}
	floats.AddConst(-floats.Dot(weights, shares), weights)
	slopes = make([]float64, len(fit.slopes))
	for j, w := range weights {
		kept += shares[j] * w * w
	}
	for i := range slopes {
		for j, w := range weights {
			slopes[i] += w * float64(fit.slopes[i][j])
		}
	}
	return slopes, kept
}
