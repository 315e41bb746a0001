package prestack

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/property"
)

// Earth is an elastic model in time. Sample i holds from t[i] to t[i]+dt, and the reflection between samples i-1 and i
// sits at sample i.
type Earth struct {
	Zp, Zs []float64 // (m/s)(g/cm³)
	Rho    []float64 // g/cm³
}

// Fatti returns the PP reflection coefficients at an angle of incidence by the approximation of Fatti and others (1994):
//
//	R(θ) = (1 + tan²θ) Rp - 8 k sin²θ Rs - (tan²θ - 4 k sin²θ) Rρ
//
// Each R is (below - above) / (below + above), and k = (Vs/Vp)² comes from the two sides of the interface.
func (e Earth) Fatti(angleDeg float64) []float64 {
	return fatti.Reflectivity(property.Logarithms(slices.Concat(e.Zp, e.Zs, e.Rho)), [][]float64{fatti.Weights(angleDeg)})[0]
}

// Zoeppritz returns the exact PP reflection coefficients of plane waves at an angle of incidence, in the closed form of
// Aki and Richards. Beyond a critical angle a coefficient is complex, and its real part is given.
func (e Earth) Zoeppritz(angleDeg float64) []float64 {
	type side struct{ rho, mu, qp, qs complex128 } // with the shear modulus and the vertical slownesses
	series := make([]float64, len(e.Zp))
	for i := 1; i < len(series); i++ {
		p := math.Sin(angleDeg*math.Pi/180) * e.Rho[i-1] / e.Zp[i-1]
		at := func(i int) side {
			vertical := func(impedance float64) complex128 {
				return cmplx.Sqrt(complex(math.Pow(e.Rho[i]/impedance, 2)-p*p, 0))
			}
			return side{complex(e.Rho[i], 0), complex(e.Zs[i]*e.Zs[i]/e.Rho[i], 0), vertical(e.Zp[i]), vertical(e.Zs[i])}
		}
		above, below, p2 := at(i-1), at(i), complex(p*p, 0)
		d := 2 * (below.mu - above.mu)
		a, b, c := below.rho-above.rho-d*p2, below.rho-d*p2, above.rho+d*p2
		f, h := b*above.qs+c*below.qs, a-d*below.qp*above.qs
		numerator := (b*above.qp-c*below.qp)*f - (a+d*above.qp*below.qs)*h*p2
		series[i] = real(numerator / ((b*above.qp+c*below.qp)*f + (a-d*above.qp*below.qs)*h*p2))
	}
	return series
}

// Trace convolves reflection coefficients with a wavelet whose middle sample is at time zero.
func Trace(reflectivity, wavelet []float64) []float64 {
	return convolution.Operator{wavelet}.Apply([][]float64{reflectivity}, 0)[0]
}
