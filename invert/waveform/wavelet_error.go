package waveform

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// The true wavelet's spectrum is taken as the given one's times 1 + Σ σₖ aₖ φₖ(f), with each aₖ a unit Gaussian. The data
// are linear in the aₖ, so those are integrated out in closed form.

// The terms and their φ. P₁ and P₂ are the polynomials that are orthonormal in the band, weighted by the amplitude spectrum,
// whose mean frequency is f₀.
const (
	scaleTerm      = iota // 1
	phaseTerm             // i
	delayTerm             // -i f / f₀
	tiltTerm              // P₁
	curvatureTerm         // P₂
	dispersionTerm        // i P₂
	termCount
)

// delayShare is the delay's std over that of the phase. The data measure the phase and the shape, so their priors can be
// wide. They hardly tell a delay from a change of every layer's time, so its prior is no wider than an estimated wavelet needs.
const delayShare = 0.4

// waveletError is the prior of the wavelet's error.
type waveletError struct {
	stds              [termCount]float64
	terms             [termCount]*wavelet.Wavelet // the wavelet filtered by each φ, on one longer axis
	centreHz, widthHz float64                     // the mean and the std of frequency, under the amplitude spectrum
}

// newWaveletError returns nil for a wavelet that is exact.
func newWaveletError(s Settings) *waveletError {
	if s.WaveletError == 0 && s.ScaleError == 0 {
		return nil
	}
	source := s.Wavelet.Mean()
	pad := len(source)/2 + 1 // a change of phase lengthens a wavelet
	axis := s.Wavelet.Axis.Slice(-pad, len(source)+2*pad)
	fft := fourier.NewFFT(dsp.PowerOfTwo(max(2*axis.Samples, 1024)))
	spectrum := dsp.Spectrum(fft, append(make([]float64, pad), source...))
	stepHz := 1000 / (float64(fft.Len()) * axis.IntervalMs)
	weights := make([]float64, len(spectrum))
	for m, value := range spectrum {
		if hz := float64(m) * stepHz; hz > s.BandHz[0]-2*stepHz && hz < s.BandHz[1]+2*stepHz {
			weights[m] = cmplx.Abs(value)
		}
	}
	floats.Scale(1/dsp.Sum(weights), weights)
	mean := func(of func(hz float64) float64) (sum float64) {
		for m, weight := range weights {
			sum += weight * of(float64(m)*stepHz)
		}
		return sum
	}
	e := &waveletError{centreHz: mean(func(hz float64) float64 { return hz })}
	e.widthHz = math.Sqrt(mean(func(hz float64) float64 { return math.Pow(hz-e.centreHz, 2) }))
	line := func(hz float64) float64 { return (hz - e.centreHz) / e.widthHz }
	skew := mean(func(hz float64) float64 { return math.Pow(line(hz), 3) })
	parabola := func(hz float64) float64 { return line(hz)*(line(hz)-skew) - 1 }
	norm := math.Sqrt(mean(func(hz float64) float64 { return math.Pow(parabola(hz), 2) }))
	filtered := make([]complex128, len(spectrum))
	for k := range termCount {
		for m, value := range spectrum {
			hz := float64(m) * stepHz
			bend := complex(parabola(hz)/norm, 0)
			filters := [termCount]complex128{1, 1i, complex(0, -hz/e.centreHz), complex(line(hz), 0), bend, 1i * bend}
			filtered[m] = value * filters[k] / complex(float64(fft.Len()), 0)
		}
		term := fft.Sequence(nil, filtered)[:axis.Samples]
		for j := range pad {
			taper := math.Pow(math.Sin(math.Pi/2*float64(j+1)/float64(pad)), 2)
			term[j] *= taper
			term[len(term)-1-j] *= taper
		}
		e.stds[k], e.terms[k] = s.WaveletError, &wavelet.Wavelet{Axis: axis, Amplitudes: [][]float64{term}}
	}
	e.stds[scaleTerm], e.stds[delayTerm] = s.ScaleError, delayShare*s.WaveletError
	return e
}

// corrected returns the wavelet that has some errors, each in its own std.
func (e *waveletError) corrected(errs [termCount]float64) *wavelet.Wavelet {
	sum := e.terms[scaleTerm].Mean()
	for k, term := range e.terms {
		floats.AddScaled(sum, e.stds[k]*errs[k], term.Amplitudes[0])
	}
	return &wavelet.Wavelet{Axis: e.terms[scaleTerm].Axis, Amplitudes: [][]float64{sum}}
}

// waveletFit fits the wavelet's error to one model's residuals r. G has the whitened data of each term, times its std.
type waveletFit struct {
	terms [termCount][]float32 // laid out as the residuals are
	gains [termCount]float64   // from those to G
	gram  [termCount][termCount]float64
	cross [termCount]float64 // Gᵀr
	lower [][]float64        // the Cholesky factor of I + GᵀG / variance

	errs [termCount]float64 // the most probable a
	// cost is aᵀa + ln det(I + GᵀG / variance), which integrating over a adds to χ² at the most probable one.
	cost float64
}

func (o *observation) newWaveletFit() *waveletFit {
	f := &waveletFit{}
	for k := range termCount {
		f.terms[k], f.gains[k] = make([]float32, len(o.data)), o.waveletError.stds[k]*float64(o.scale)
		f.lower = append(f.lower, make([]float64, k+1))
	}
	return f
}

func dot(a, b []float32) float64 {
	lanes := vec.LaneDot(a, b)
	return dsp.Sum(lanes[:])
}

// project takes the products of the terms with each other and with the residuals.
func (f *waveletFit) project(residuals []float32) {
	for k, term := range f.terms {
		f.cross[k] = f.gains[k] * dot(term, residuals)
		for j := range k + 1 {
			f.gram[k][j] = f.gains[k] * f.gains[j] * dot(term, f.terms[j])
			f.gram[j][k] = f.gram[k][j]
		}
	}
}

// pivotFloors holds for any matrix I + GᵀG, and keeps rounding from spoiling its factor.
var pivotFloors = []float64{1, 1, 1, 1, 1, 1}

// solve minimises |r + G a|² / variance + aᵀa, given |r|², and returns |r + G a|².
func (f *waveletFit) solve(squares, variance float64) float64 {
	for k, row := range f.lower {
		floats.ScaleTo(row, 1/variance, f.gram[k][:k+1])
		row[k]++
	}
	_ = linalg.CholeskyRows(f.lower, pivotFloors) // it cannot fail with floors
	a := f.errs[:]
	for k, row := range f.lower {
		a[k] = (-f.cross[k]/variance - floats.Dot(row[:k], a[:k])) / row[k]
	}
	f.cost = 0
	for k := termCount - 1; k >= 0; k-- {
		row := f.lower[k]
		a[k] /= row[k]
		floats.AddScaled(a[:k], -a[k], row[:k])
		f.cost += a[k]*a[k] + 2*math.Log(row[k])
	}
	for k := range a {
		change := 2 * f.cross[k]
		for j := range a {
			change += f.gram[k][j] * a[j]
		}
		squares += a[k] * change
	}
	return max(squares, 0)
}

// correction is what the data say the wavelet needs.
type correction struct {
	scale, phaseDeg, delayMs float64
	shape                    float64 // the rms of the other terms, as a share of the wavelet
	farthest                 float64 // the greatest of the errors, in its std
}

// describe gives errors as a factor of scale × exp(i phase - iω delay), and what that leaves.
func (e *waveletError) describe(errs [termCount]float64) correction {
	c := correction{farthest: floats.Norm(errs[:], math.Inf(1))}
	floats.Mul(errs[:], e.stds[:])
	centre := complex(1+errs[scaleTerm], errs[phaseTerm]-errs[delayTerm])
	slope := complex(errs[tiltTerm], -errs[delayTerm]*e.widthHz/e.centreHz) / centre
	delayS := -imag(slope) / (2 * math.Pi * e.widthHz)
	c.scale, c.delayMs = cmplx.Abs(centre), 1000*delayS
	c.phaseDeg = math.Remainder(cmplx.Phase(centre)*180/math.Pi+360*e.centreHz*delayS, 360)
	c.shape = math.Hypot(real(slope), math.Hypot(errs[curvatureTerm], errs[dispersionTerm])/c.scale)
	return c
}

func correctionVariables() []posterior.Variable {
	return []posterior.Variable{
		{Name: "wavelet_scale", Unit: "1", Title: "factor by which the data would multiply the wavelet"},
		{Name: "wavelet_phase", Unit: "degree", Title: "constant phase by which the data would rotate the wavelet"},
		{Name: "wavelet_delay", Unit: "ms", Title: "time by which the data would delay the wavelet"},
		{Name: "wavelet_shape", Unit: "1", Title: "rms of the further change in the wavelet's spectrum, as a share of it"},
	}
}

// values follows correctionVariables.
func (c correction) values() []float64 { return []float64{c.scale, c.phaseDeg, c.delayMs, c.shape} }

func (c correction) notices() (list notice.List) {
	const mostStds = 3.5 // one of six Gaussians passes that once in 350 times
	list.Add(notice.Guess("waveform.wavelet",
		"the data scale the wavelet by {scale:.3f}, rotate it by {phase_deg:.1f}°, delay it by {delay_ms:.2f} ms and change its shape by {shape_percent:.1f}%",
		c.scale, c.phaseDeg, c.delayMs, 100*c.shape))
	if c.farthest > mostStds {
		list.Add(notice.Warn("waveform.wavelet-far", "the wavelet's error is {stds:.1f} times the standard deviation allowed for it, so the layers may be biased", c.farthest).
			Advise("check its polarity, scale and time zero, or estimate it again from the rays that are inverted; or else raise ‹wavelet error› or ‹scale error›"))
	}
	return list
}
