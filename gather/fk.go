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

// At each frequency the traces of a window of levels are fitted by waves exp(ikz) at their true depths,
//
//	m = W Aᴴ (A W Aᴴ + εI)⁻¹ u,  A[level, k] = exp(ikz),
//
// and the upgoing wave is the part with k > 0. The wavenumbers are those of a padded window. W starts flat and then follows
// the power of m (Sacchi and Ulrych, 1996), which carries each wave on past the window's ends instead of cutting it off.
// ε follows the power of what the waves leave unfitted.
const (
	fkLevels       = 32   // in a window; windows overlap by half, under tapers
	fkPadding      = 4    // wavenumbers for each level
	fkBandHz       = 3    // between the middles of the overlapping bands that share W
	fkPasses       = 4    // each of which refines W
	fkLeastDamping = 1e-4 // ε, over the data's power
	fkFirstDamping = 0.02
	fkFewest       = 5 // live levels
)

// Separation is the two wavefields of a vertical seismic profile, whose sum is the profile.
type Separation struct {
	Up, Down [][]float32
	// AliasHz is the frequency above which the strongest wave takes over half a period from one level to the next, and is
	// mistaken for one that goes the other way. Aliased is the share of the energy above it.
	AliasHz, Aliased float64
	// Rising says that the strongest wave goes up, as it does where the depths are upside down.
	Rising bool
}

// SeparateFK separates upgoing from downgoing waves by the sign of their wavenumber. The depths must rise, and may be uneven.
// A trace that is zero or not finite takes no part: its upgoing wave is zero.
func SeparateFK(axis Axis, depthsM []float64, traces [][]float32) (*Separation, error) {
	if len(depthsM) != len(traces) || !(axis.IntervalMs > 0) {
		return nil, errors.New("a separation needs a time axis, and a depth for each trace")
	}
	fft := fourier.NewFFT(dsp.PowerOfTwo(2 * max(axis.Samples, 1)))
	s, stepHz := &Separation{}, 1000/(float64(fft.Len())*axis.IntervalMs)
	var live []int
	var depths []float64
	var spectra, up [][]complex128
	for i, trace := range traces {
		if len(trace) != axis.Samples || !(math.Abs(depthsM[i]) < math.Inf(1)) || i > 0 && depthsM[i] <= depthsM[i-1] {
			return nil, fmt.Errorf("trace %d is not on the axis, or not below the one before; put the traces in order of depth", i+1)
		}
		if s.Up, s.Down = append(s.Up, make([]float32, len(trace))), append(s.Down, slices.Clone(trace)); dsp.Live(trace) {
			live, depths = append(live, i), append(depths, depthsM[i])
			spectra, up = append(spectra, dsp.Spectrum(fft, dsp.Double(trace))), append(up, make([]complex128, fft.Len()/2+1))
		}
	}
	if len(live) < fkFewest {
		return nil, fmt.Errorf("%d live levels are too few to tell upgoing waves from downgoing; at least %d are needed", len(live), fkFewest)
	}
	size, weights := min(fkLevels, len(live)), make([]float64, len(live))
	for first, end := 0, 0; end < len(live); first = min(first+size/2, len(live)-size) {
		end = first + size
		w := newFKWindow(depths[first:end])
		if err := w.addUpgoing(up[first:end], spectra[first:end], max(int(fkBandHz/stepHz), 2)); err != nil {
			return nil, err
		}
		floats.Add(weights[first:end], w.taper)
	}
	for j, i := range live {
		for t, value := range fft.Sequence(nil, up[j])[:axis.Samples] {
			s.Up[i][t] = float32(value / weights[j] / float64(fft.Len()))
			s.Down[i][t] -= s.Up[i][t]
		}
	}
	s.findAliasing(fft, spectra, axis.IntervalMs)
	return s, nil
}

// fkWindow holds A as a real matrix: the levels' real parts and then their imaginary ones, by two columns for each wavenumber.
type fkWindow struct {
	waves, adjoint *mat.Dense
	upShare        []float64  // of each wavenumber
	taper          []float64  // of each level
	weighted       *mat.Dense // workspace
}

func newFKWindow(depthsM []float64) *fkWindow {
	n, w := len(depthsM), &fkWindow{}
	for i := range n {
		w.taper = append(w.taper, math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(n)), 2))
	}
	gaps := floats.SubTo(make([]float64, n-1), depthsM[1:], depthsM[:n-1])
	// Two levels that nearly coincide resolve no more than one, and a long gap takes more wavenumbers.
	slices.Sort(gaps)
	wideM := gaps[3*len(gaps)/4]
	spacingM := dsp.Median(slices.DeleteFunc(gaps, func(gap float64) bool { return gap < wideM/5 }))
	count := fkPadding * int(min(max((depthsM[n-1]-depthsM[0])/spacingM, float64(n)), float64(4*n)))
	w.waves, w.upShare = mat.NewDense(2*n, 2*count, nil), make([]float64, count)
	for j := range count {
		k := (2*(float64(j)+0.5)/float64(count) - 1) * math.Pi / spacingM
		w.upShare[j] = min(max(0.5+(float64(j)+0.5-float64(count)/2)/2, 0), 1)
		for i, z := range depthsM {
			sin, cos := math.Sincos(k * (z - depthsM[0]))
			copy(w.waves.RawRowView(i)[2*j:], []float64{cos, -sin})
			copy(w.waves.RawRowView(n + i)[2*j:], []float64{sin, cos})
		}
	}
	w.adjoint, w.weighted = linalg.Transpose(w.waves), mat.NewDense(2*count, 2*n, nil)
	return w
}

// addUpgoing adds the upgoing part of each level's spectrum, under the tapers. The bands reach step frequencies each way.
func (w *fkWindow) addUpgoing(up, spectra [][]complex128, step int) error {
	n, count := len(spectra), len(spectra[0])
	for centre := 0; centre < count+step-1; centre += step {
		first, end := max(centre-step+1, 0), min(centre+step, count)
		band := linalg.Fill(2*n, end-first, func(i, m int) float64 {
			if i < n {
				return real(spectra[i][first+m])
			}
			return imag(spectra[i-n][first+m])
		})
		part, err := w.upgoing(band)
		if err != nil {
			return err
		}
		for m := first; m < end; m++ {
			taper := math.Pow(math.Cos(math.Pi/2*float64(m-centre)/float64(step)), 2)
			for i := range n {
				up[i][m] += complex(part.At(i, m-first), part.At(n+i, m-first)) * complex(taper*w.taper[i], 0)
			}
		}
	}
	return nil
}

// upgoing returns the upgoing part of a band's columns.
func (w *fkWindow) upgoing(band *mat.Dense) (*mat.Dense, error) {
	count := len(w.upShare)
	shares := slices.Repeat([]float64{1 / float64(count)}, count)
	var amplitudes *mat.Dense
	damping := fkFirstDamping
	for range fkPasses {
		w.weighted.Copy(w.adjoint)
		weighted := scaleRows(w.weighted, shares)
		covariance, solved := linalg.Mul(w.waves, weighted), mat.DenseCopyOf(band)
		linalg.AddToDiagonal(covariance, damping)
		if err := linalg.SolvePositive(covariance, solved); err != nil {
			return nil, err
		}
		amplitudes = linalg.Mul(weighted, solved)
		clear(shares)
		for row := range 2 * count {
			for _, value := range amplitudes.RawRowView(row) {
				shares[row/2] += value * value
			}
		}
		total := dsp.Sum(shares)
		if total == 0 {
			break
		}
		residual := damping * mat.Norm(solved, 2)
		damping = min(residual*residual/float64(len(w.taper))/total, 1) + fkLeastDamping
		for j := range shares {
			shares[j] = shares[j]/total + fkLeastDamping/float64(count)
		}
	}
	return linalg.Mul(w.waves, scaleRows(amplitudes, w.upShare)), nil
}

// scaleRows multiplies each wavenumber's two rows by its factor, and returns m.
func scaleRows(m *mat.Dense, factors []float64) *mat.Dense {
	for i := range 2 * len(factors) {
		floats.Scale(factors[i/2], m.RawRowView(i))
	}
	return m
}

// findAliasing takes the delay from level to level at the peak of their correlation, and its longest running median.
func (s *Separation) findAliasing(fft *fourier.FFT, spectra [][]complex128, intervalMs float64) {
	half := fft.Len() / 2
	var delaysMs []float64
	cross, power := make([]complex128, half+1), make([]float64, half+1)
	for i, spectrum := range spectra[1:] {
		for m, value := range spectrum {
			cross[m] = value * cmplx.Conj(spectra[i][m])
			power[m] += cmplx.Abs(cross[m])
		}
		lags := fft.Sequence(nil, cross)
		delaysMs = append(delaysMs, (dsp.Peak(slices.Concat(lags[half:], lags[:half]))-float64(half))*intervalMs)
	}
	longestMs, run := intervalMs, min(9, len(delaysMs))
	for i := run; i <= len(delaysMs); i++ {
		longestMs = max(longestMs, math.Abs(dsp.Median(delaysMs[i-run:i])))
	}
	s.AliasHz, s.Rising = 500/longestMs, dsp.Median(delaysMs) < 0
	if total := dsp.Sum(power); total > 0 {
		s.Aliased = dsp.Sum(power[int(float64(half)*intervalMs/longestMs)+1:]) / total
	}
}
