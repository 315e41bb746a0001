package tie

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// mostHalfLengthMs bounds how far an estimated wavelet reaches to each side of time zero.
const mostHalfLengthMs = 160

// waveletPrior is what is known of the wavelet before the tie: it is short, and its power spectrum is about the seismic's
// over the reflectivity's. Its phase and sign are free.
type waveletPrior struct {
	half            int       // samples to each side of time zero
	autocorrelation []float64 // of the wavelet, from lag 0
	zeroPhase       *wavelet.Wavelet
	tilt            []float64 // each angle's position from -1, the nearest, to 1
}

// Statistical returns the zero-phase wavelet that turns series with the reflectivity's spectrum into ones with the
// seismic's. Panels may hold any number of series.
func Statistical(seismic, reflectivity Panel, f *frame.Frame) *wavelet.Wavelet {
	return newWaveletPrior(seismic, reflectivity, math.Inf(1), f).zeroPhase
}

// newWaveletPrior takes the number of samples that are logged at each angle.
func newWaveletPrior(seismic, reflectivity Panel, logged float64, f *frame.Frame) *waveletPrior {
	intervalMs, anglesDeg := f.Window.IntervalMs, f.CentresDeg()
	most := int(mostHalfLengthMs / intervalMs)
	fft := fourier.NewFFT(dsp.PowerOfTwo(8 * max(most, 4)))
	power := smoothPower(fft, seismic, most)
	periodSamples := float64(fft.Len()) / max(1, dsp.Peak(power))
	// A wavelet nearly as long as the logs could fit anything.
	p := &waveletPrior{half: max(2, min(most, int(math.Round(min(2.2*periodSamples, max(logged/3, periodSamples))))))}

	colour := smoothPower(fft, reflectivity, p.half)
	floor := 0.1*vec.Sum(colour)/float64(len(colour)) + 1e-12
	amplitude := make([]float64, len(power))
	for f := range power {
		power[f] /= colour[f] + floor
		amplitude[f] = math.Sqrt(power[f])
	}
	p.autocorrelation = dsp.Even(fft, power)

	even, shape := dsp.Even(fft, amplitude), make([]float64, 2*p.half+1)
	for i := range shape {
		shape[i] = even[max(i-p.half, p.half-i)] * dsp.Tukey(i, len(shape), 0.5)
	}
	p.zeroPhase = &wavelet.Wavelet{
		Axis:      gather.Axis{StartMs: -float64(p.half) * intervalMs, IntervalMs: intervalMs, Samples: len(shape)},
		AnglesDeg: anglesDeg,
	}
	near, far := anglesDeg[0], anglesDeg[len(anglesDeg)-1]
	for _, angle := range anglesDeg {
		p.zeroPhase.Amplitudes = append(p.zeroPhase.Amplitudes, slices.Clone(shape))
		p.tilt = append(p.tilt, (2*angle-near-far)/max(far-near, 1))
	}
	return p
}

// smoothPower is the mean power spectrum of some series, from their autocorrelation under a Hann window.
func smoothPower(fft *fourier.FFT, all Panel, lags int) []float64 {
	even, samples := make([]float64, fft.Len()), 0.0
	for _, series := range all {
		samples += float64(len(series) - floats.Count(math.IsNaN, series))
		series = dsp.ZeroNaN(series)
		for lag := range lags + 1 {
			even[lag] += dsp.Correlate(series, series, lag) * dsp.Tukey(lags+lag, 2*lags+1, 0.5)
		}
	}
	even[0] /= 2
	spectrum := dsp.Spectrum(fft, even)
	power := make([]float64, len(spectrum))
	for f, c := range spectrum {
		power[f] = max(0, 2*real(c)/samples)
	}
	return power
}

// fit returns the wavelet's posterior mean under the given noise, and the number of terms that the data determined.
// The wavelet at an angle is a common one plus a second times the angle's tilt. The wavelet's length, and with byAngle
// how much it varies, are those with the greatest evidence.
func (p *waveletPrior) fit(ctx context.Context, stations []*station, noise *gather.Noise, last *wavelet.Wavelet, byAngle bool, o Options) (*wavelet.Wavelet, float64, error) {
	n, variations := 2*p.half+1, []float64{0}
	if byAngle && len(p.tilt) > 1 {
		variations = append(variations, 0.02, 0.1)
	}
	normal := mat.NewDense(2*n+1, 2*n+1, nil)
	equations := func(_ context.Context, i int) (*mat.Dense, error) { return p.normalEquations(stations[i], noise) }
	if err := parallel.InOrder(ctx, o.Workers, len(stations), equations, func(_ int, part *mat.Dense) { normal.Add(normal, part) }); err != nil {
		return nil, 0, err
	}
	widths := []float64{0.3, 0.45, 0.7}
	candidates, err := parallel.Map(ctx, o.Workers, len(variations)*len(widths), func(_ context.Context, i int) (posteriorWavelet, error) {
		variation := variations[i/len(widths)]
		candidate, err := solveWavelet(normal, p.covariance(widths[i%len(widths)], variation, last.Mean()))
		if variation > 0 {
			candidate.evidence -= 2 // one wavelet for all angles, unless the data clearly want more
		}
		return candidate, err
	})
	if err != nil {
		return nil, 0, err
	}
	best := slices.MaxFunc(candidates, func(a, b posteriorWavelet) int { return cmp.Compare(a.evidence, b.evidence) })
	w := &wavelet.Wavelet{Axis: p.zeroPhase.Axis, AnglesDeg: p.zeroPhase.AnglesDeg}
	for _, tilt := range p.tilt {
		amplitudes := slices.Clone(best.mean[:n])
		if len(best.mean) > n {
			floats.AddScaled(amplitudes, tilt, best.mean[n:])
		}
		w.Amplitudes = append(w.Amplitudes, amplitudes)
	}
	return w, best.terms, nil
}

// covariance is the prior of the wavelet under a Gaussian taper, whose width is a share of the half length. With a
// variation, the second wavelet follows with that share of the variance: half of any shape, half a plain gain.
func (p *waveletPrior) covariance(width, variation float64, last []float64) *mat.Dense {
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
		// vec.Sum rounds the odd rows otherwise, which would change the last bits of every estimated wavelet.
		sums[i] = floats.Sum(tapered.RawRowView(i)) //nolint:forbidigo // the matrix always starts on a 16-byte boundary
	}
	total := 1.001 * vec.Sum(sums)
	common := func(i, j int) float64 { return tapered.At(i, j) - sums[i]*sums[j]/total }
	if variation == 0 {
		return linalg.Fill(n, n, common)
	}
	return linalg.Fill(2*n, 2*n, func(i, j int) float64 {
		switch {
		case i < n && j < n:
			return common(i, j)
		case i >= n && j >= n:
			return variation * (common(i-n, j-n) + last[i-n]*last[j-n]) / 2
		}
		return 0
	})
}

type posteriorWavelet struct {
	mean     []float64
	evidence float64 // its logarithm, less a constant
	terms    float64 // the trace of the resolution matrix
}

// solveWavelet combines the normal equations [N b], whose last column is b, with a prior of zero mean and covariance
// L Lᵀ. With M = I + LᵀN L, the mean is L M⁻¹ Lᵀ b and the evidence (bᵀ mean - ln det M) / 2.
func solveWavelet(normal, prior *mat.Dense) (posteriorWavelet, error) {
	n, _ := prior.Dims()
	if err := linalg.Cholesky(prior); err != nil {
		return posteriorWavelet{}, err
	}
	transposed := linalg.Transpose(prior)
	m := linalg.Mul(linalg.Mul(transposed, linalg.View(normal, 0, 0, n, n)), prior)
	linalg.AddToDiagonal(m, 1)
	whitener, err := linalg.Whitener(m)
	if err != nil {
		return posteriorWavelet{}, err
	}
	projected := linalg.Mul(whitener, linalg.Mul(transposed, linalg.View(normal, 0, normal.RawMatrix().Cols-1, n, 1)))
	found := posteriorWavelet{
		mean:     linalg.Mul(prior, linalg.Mul(linalg.Transpose(whitener), projected)).RawMatrix().Data,
		evidence: math.Pow(mat.Norm(projected, 2), 2) / 2,
		terms:    float64(n) - math.Pow(mat.Norm(whitener, 2), 2),
	}
	for i := range n {
		found.evidence += math.Log(whitener.At(i, i))
	}
	return found, nil
}

// equations are those of one angle at a well, filtered so that their noise is white in time.
type equations struct {
	seismic, reflectivity []float64
	along                 dsp.Autoregression
	half                  int
	tilt                  float64
	backward              []float64 // the reflectivity under the whole filter, from half samples after its end to as many before its start
	run                   int       // the live samples just before the next
}

func (p *waveletPrior) equationsOf(s *station, a int, along dsp.Autoregression) *equations {
	e := &equations{seismic: s.usable[a], reflectivity: s.reflectivity[a], along: along, half: p.half, tilt: p.tilt[a]}
	e.backward = make([]float64, len(e.reflectivity)+2*p.half)
	filter, _ := along.At(along.Order())
	dsp.Convolve(e.backward, e.reflectivity, filter, -p.half)
	slices.Reverse(e.backward)
	return e
}

// fill writes the equation of sample t, or zeros where it is missing. Samples must come in order.
func (e *equations) fill(row []float64, t int) {
	if math.IsNaN(e.seismic[t]) {
		clear(row)
		e.run = 0
		return
	}
	n := 2*e.half + 1
	filter, variance := e.along.At(e.run)
	if e.run++; e.run > e.along.Order() {
		copy(row[:n], e.backward[len(e.seismic)-1-t:])
	} else { // a run starts with shorter filters
		dsp.Convolve(row[:n], e.reflectivity, filter, t-e.half)
		slices.Reverse(row[:n])
	}
	floats.ScaleTo(row[n:2*n], e.tilt, row[:n])
	row[2*n] = 0
	for lag, weight := range filter {
		row[2*n] += weight * e.seismic[t-lag]
	}
	floats.Scale(1/math.Sqrt(variance), row)
}

// normalEquations returns AᵀA for a well's equations A, scaled so that their noise is white and of unit variance. The
// columns of A are the two wavelets' samples, and last the seismic.
func (p *waveletPrior) normalEquations(s *station, noise *gather.Noise) (*mat.Dense, error) {
	const batchRows = 256 // that stay in the cache
	columns, angles, along := 2*(2*p.half+1)+1, len(s.usable), dsp.Levinson(noise.Along)
	all := make([]*equations, angles)
	for a := range all {
		all[a] = p.equationsOf(s, a, along)
	}
	normal, batch, filled := mat.NewDense(columns, columns, nil), mat.NewDense(max(batchRows, angles), columns, nil), 0
	live, last := make([]bool, angles), make([]bool, angles)
	var factor *mat.Dense
	for t := range s.usable[0] {
		if filled+angles > batch.RawMatrix().Rows {
			linalg.AddSquare(normal, linalg.View(batch, 0, 0, filled, columns))
			filled = 0
		}
		for a, e := range all {
			e.fill(batch.RawRowView(filled+a), t)
			live[a] = e.run > 0
		}
		if !slices.Contains(live, true) {
			continue
		}
		if !slices.Equal(live, last) { // a missing angle's row is zero, and is kept apart from the others
			factor = linalg.Fill(angles, angles, func(a, b int) float64 {
				if a == b || live[a] && live[b] {
					return noise.Across[a][b]
				}
				return 0
			})
			if err := linalg.Cholesky(factor); err != nil {
				return nil, err
			}
			copy(last, live)
		}
		linalg.SolveLower(factor, linalg.View(batch, filled, 0, angles, columns))
		filled += angles
	}
	if filled > 0 {
		linalg.AddSquare(normal, linalg.View(batch, 0, 0, filled, columns))
	}
	return normal, nil
}
