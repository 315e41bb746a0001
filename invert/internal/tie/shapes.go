package tie

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// shapes is the priors among which the evidence chooses the wavelet's. Each adds to a wavelet of constant phase, with a free
// gain, a part of that phase that corrects its spectrum, and a part in quadrature that lets the phase vary with frequency.
type shapes struct {
	*waveletPrior
	centre  *wavelet.Wavelet
	priors  []shape
	free    bool // the phase may move from the centre's
	byAngle bool // the wavelet may change with angle
}

// shape is a prior of zero mean.
type shape struct {
	covariance, factor *mat.Dense
	constantPhase      bool
}

// about returns the priors about a phase. Unless they are free, they keep exactly that phase at every frequency.
func (p *waveletPrior) about(phaseDeg float64, free bool, o Options) *shapes {
	s := &shapes{waveletPrior: p, centre: Turned(p.zeroPhase, phaseDeg), free: free, byAngle: len(p.tilt) > 1 && !o.keepsSpectrum()}
	n, centre := 2*p.half+1, s.centre.Amplitudes[0]
	// The search weighs all frequencies alike, so the fit, which knows the noise, may move its phase and its delay a little.
	quadrature, slope := make([]float64, n), make([]float64, n)
	if free {
		const moveRad = 0.5
		floats.ScaleTo(quadrature, moveRad, Turn(centre, 90))
		floats.SubTo(slope[1:n-1], centre[2:], centre[:n-2])
		floats.Scale(moveRad*floats.Norm(centre, 2)/floats.Norm(slope, 2), slope)
	}
	add := func(constantPhase bool, rest func(i, j int) float64) {
		covariance := linalg.Fill(n, n, func(i, j int) float64 {
			return centre[i]*centre[j] + quadrature[i]*quadrature[j] + slope[i]*slope[j] + rest(i, j)
		})
		linalg.AddToDiagonal(covariance, 1e-9*p.autocorrelation[0])
		s.priors = append(s.priors, shape{covariance: covariance, constantPhase: constantPhase})
	}
	if add(true, func(int, int) float64 { return 0 }); o.keepsSpectrum() {
		return s
	}
	// The Hilbert transform's kernel is 2 / (π k) at odd lags k.
	sin, cos := math.Sincos(phaseDeg * math.Pi / 180)
	rotation := linalg.Fill(n, n, func(i, j int) float64 {
		if i == j {
			return cos
		}
		return -sin * float64((i-j)&1) * 2 / (math.Pi * float64(i-j))
	})
	for _, width := range []float64{0.3, 0.45, 0.7} {
		tapered := p.covariance(width)
		even := linalg.Fill(n, n, func(i, j int) float64 { return (tapered.At(i, j) + tapered.At(i, n-1-j)) / 2 })
		even = linalg.Mul(linalg.Mul(rotation, even), linalg.Transpose(rotation))
		add(true, func(i, j int) float64 { return 0.1 * even.At(i, j) })
		if free {
			add(false, func(i, j int) float64 { return 0.1 * (even.At(i, j) + tapered.At(i, j)) })
			add(false, tapered.At)
		}
	}
	return s
}

// fit returns the wavelet's posterior under the given noise, and the prior with the greatest evidence. With byAngle, the
// wavelet at an angle may be a common one plus a second times the angle's tilt.
func (p *shapes) fit(ctx context.Context, stations []*station, noise *gather.Noise, last *wavelet.Wavelet, byAngle bool, o Options) (best posteriorWavelet, err error) {
	n := 2*p.half + 1
	normal := mat.NewDense(2*n+1, 2*n+1, nil)
	equations := func(_ context.Context, i int) (*mat.Dense, error) { return p.normalEquations(stations[i], noise) }
	if err := parallel.InOrder(ctx, o.Workers, len(stations), equations, func(_ int, part *mat.Dense) { normal.Add(normal, part) }); err != nil {
		return best, err
	}
	choose := func(priors []shape) (posteriorWavelet, error) {
		candidates, err := parallel.Map(ctx, o.Workers, len(priors), func(_ context.Context, i int) (posteriorWavelet, error) {
			candidate, err := solveWavelet(normal, &priors[i])
			if err == nil && i > 0 && candidate.constantPhase && !p.resembles(candidate.mean[:n]) {
				candidate.evidence = math.Inf(-1)
			}
			return candidate, err
		})
		if err != nil {
			return posteriorWavelet{}, err
		}
		return slices.MaxFunc(candidates, func(a, b posteriorWavelet) int { return cmp.Compare(a.evidence, b.evidence) }), nil
	}
	if best, err = choose(p.priors); err != nil || !byAngle || !p.byAngle {
		return best, err
	}
	tilted, err := choose([]shape{best.tilted(0.02, last.Mean()), best.tilted(0.1, last.Mean())})
	if tilted.evidence > best.evidence+2 { // one wavelet for all angles, unless the data clearly want more
		return tilted, err
	}
	return best, err
}

// resembles says whether a wavelet has the centre's sign, and an envelope that peaks near time zero. One of constant phase
// that has not has changed its sign in part of the band, which is another phase.
func (p *shapes) resembles(amplitudes []float64) bool {
	centre, reach := p.centre.Amplitudes[0], 0.25
	if p.free {
		reach = convolution.Operator{centre}.Period() / 6
	}
	return floats.Dot(centre, amplitudes) > 0 && math.Abs(dsp.Peak(dsp.Envelope(amplitudes))-float64(p.half)) <= reach
}

// tilted returns the prior with a second wavelet that has a share of its variance: half of any shape, half a plain gain.
func (s shape) tilted(share float64, last []float64) shape {
	n := len(last)
	return shape{constantPhase: s.constantPhase, covariance: linalg.Fill(2*n, 2*n, func(i, j int) float64 {
		switch {
		case i < n && j < n:
			return s.covariance.At(i, j)
		case i >= n && j >= n:
			return share * (s.covariance.At(i-n, j-n) + last[i-n]*last[j-n]) / 2
		}
		return 0
	})}
}

func (p *shapes) waveletOf(fitted posteriorWavelet) *wavelet.Wavelet {
	w, n := &wavelet.Wavelet{Axis: p.centre.Axis, AnglesDeg: p.centre.AnglesDeg}, p.centre.Axis.Samples
	for _, tilt := range p.tilt {
		amplitudes := slices.Clone(fitted.mean[:n])
		if len(fitted.mean) > n {
			floats.AddScaled(amplitudes, tilt, fitted.mean[n:])
		}
		w.Amplitudes = append(w.Amplitudes, amplitudes)
	}
	return w
}

// covariance is that of wavelets of any phase with the expected spectrum, under a Gaussian taper whose width is a share of
// the half length.
func (p *waveletPrior) covariance(width float64) *mat.Dense {
	n := 2*p.half + 1
	taper := make([]float64, n)
	for i := range taper {
		x := float64(i-p.half) / float64(p.half) / width
		taper[i] = math.Exp(-x*x/2) * dsp.Tukey(i, n, 0.15)
	}
	floats.Scale(1/floats.Norm(taper, 2), taper)
	tapered := linalg.Fill(n, n, func(i, j int) float64 { return taper[i] * taper[j] * p.autocorrelation[max(i-j, j-i)] })
	linalg.AddToDiagonal(tapered, 1e-7*p.autocorrelation[0])
	// The taper spreads power to 0 Hz, which no seismic has. Conditioning on a sum near zero takes it out again.
	sums := make([]float64, n)
	for i := range sums {
		sums[i] = vec.Sum(tapered.RawRowView(i))
	}
	total := 1.001 * vec.Sum(sums)
	return linalg.Fill(n, n, func(i, j int) float64 { return tapered.At(i, j) - sums[i]*sums[j]/total })
}

type posteriorWavelet struct {
	shape
	mean     []float64
	evidence float64    // its logarithm, less a constant
	terms    float64    // the trace of the resolution matrix
	whitener *mat.Dense // of M
}

// solveWavelet combines the normal equations [N b], whose last column is b, with a prior of zero mean and covariance
// L Lᵀ. With M = I + LᵀN L, the mean is L M⁻¹ Lᵀ b and the evidence (bᵀ mean - ln det M) / 2. It keeps L in the prior.
func solveWavelet(normal *mat.Dense, prior *shape) (posteriorWavelet, error) {
	n, _ := prior.covariance.Dims()
	if prior.factor == nil {
		prior.factor = mat.DenseCopyOf(prior.covariance)
		if err := linalg.Cholesky(prior.factor); err != nil {
			return posteriorWavelet{}, err
		}
	}
	transposed := linalg.Transpose(prior.factor)
	m := linalg.Mul(linalg.Mul(transposed, linalg.View(normal, 0, 0, n, n)), prior.factor)
	linalg.AddToDiagonal(m, 1)
	whitener, err := linalg.Whitener(m)
	if err != nil {
		return posteriorWavelet{}, err
	}
	projected := linalg.Mul(whitener, linalg.Mul(transposed, linalg.View(normal, 0, normal.RawMatrix().Cols-1, n, 1)))
	found := posteriorWavelet{
		shape: *prior, whitener: whitener,
		mean:     linalg.Mul(prior.factor, linalg.Mul(linalg.Transpose(whitener), projected)).RawMatrix().Data,
		evidence: math.Pow(mat.Norm(projected, 2), 2) / 2,
		terms:    float64(n) - math.Pow(mat.Norm(whitener, 2), 2),
	}
	for i := range n {
		found.evidence += math.Log(whitener.At(i, i))
	}
	return found, nil
}

// std returns that of the first samples, from the covariance L M⁻¹ Lᵀ.
func (w posteriorWavelet) std(samples int) []float64 {
	root, stds := linalg.Mul(w.factor, linalg.Transpose(w.whitener)), make([]float64, samples)
	for i := range stds {
		stds[i] = floats.Norm(root.RawRowView(i), 2)
	}
	return stds
}
