// Package convolution is the wavelet's operator, which turns reflection coefficients r into seismic traces:
// d[t] = Σ w[k] r[t + half - k], for a wavelet w of 2 half + 1 samples.
package convolution

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Operator holds a wavelet for each trace of a gather. All are as long, with time zero in the middle.
type Operator [][]float64

// Pad returns the number of cells above and below some data whose reflections are carried into them.
func (o Operator) Pad() int { return len(o[0])/2 + 1 }

// Apply returns the traces of a series of coefficients each, less pad samples at each end.
func (o Operator) Apply(reflectivity [][]float64, pad int) [][]float64 {
	traces := make([][]float64, len(reflectivity))
	for a, series := range reflectivity {
		traces[a] = make([]float64, len(series)-2*pad)
		dsp.Convolve(traces[a], series, o[a], pad+len(o[a])/2)
	}
	return traces
}

// Row sets dst to a multiple of one sample's weights on the coefficients, from the first that reaches it.
func (o Operator) Row(dst []float64, trace int, factor float64) {
	for k, amplitude := range o[trace] {
		dst[len(o[trace])-1-k] = factor * amplitude
	}
}

// Period returns the first wavelet's, in samples, from its rms frequency.
func (o Operator) Period() float64 {
	w, steps := o[0], 0.0
	for i := 1; i < len(w); i++ {
		steps += (w[i] - w[i-1]) * (w[i] - w[i-1])
	}
	return 2 * math.Pi * floats.Norm(w, 2) / math.Sqrt(steps+1e-300)
}
