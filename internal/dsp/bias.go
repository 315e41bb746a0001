package dsp

import "math"

// Debias takes a recorder's constant bias off a trace of separate arrivals. That is its median, unless the median is under
// a fifth of the rms and so may be the noise's. A trace that is not finite stays as it is.
func Debias(trace []float32) {
	if !Live(trace) {
		return
	}
	if bias := Median(Double(trace)); 5*math.Abs(bias) > math.Sqrt(Energy(trace)/float64(len(trace))) {
		for i := range trace {
			trace[i] -= float32(bias)
		}
	}
}
