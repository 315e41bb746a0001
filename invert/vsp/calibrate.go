package vsp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// problem returns the posterior under the likelihood.
func (v *Inversion) problem() sample.Problem {
	p := v.detail.unknowns.Problem(func() func(layered.Model) float64 { return v.newLikelihood().energy })
	p.NewSquares = v.detail.unknowns.Squares(func() func(layered.Model) sample.Squares { return v.newLikelihood().leastSquares })
	return p
}

// guess returns the free parameters of a model with the first arrivals' slowness, and the least contrasts that it may have.
func (v *Inversion) guess() (parameters []float64) {
	for p, ranges := range v.layers.Ranges {
		for l, r := range ranges {
			value := 0.0
			if p == slownessIndex {
				value = arrivalSlowness(v.data.depthsM, v.delaysMs, v.middleM(l), 5)
			} else if v.layers.byImpedance() {
				value = (r.Min + r.Max) / 2
			}
			if r.Min < r.Max {
				parameters = append(parameters, min(max(value, r.Min), r.Max))
			}
		}
	}
	return parameters
}

// noisyLevel is the variance, over the median level's, from which a level counts for less.
const noisyLevel = 4

// The steps' variances are learnt from the data, under a prior that is worth a few steps of the usual size.
var usualStepVariances = [2]float64{0.02 * 0.02, 0.1 * 0.1}

const usualSteps = 2

// calibrate fits a first model with its layers cut in two, and learns three things from it. A level that is badly coupled or
// noisy gets a lower weight. The errors of the theory come with the strong arrivals, so the variance that counts is that
// where the signal is. And the prior's steps are as large as those that the data resolve. Unless the layers stay cut, the
// noise is then measured again for whole ones. It returns the model and its cost, and leaves its 1/Q in v.absorption.
func (v *Inversion) calibrate(ctx context.Context, r *Result, stayCut bool, rng *rand.Rand) (model []float64, evaluations int64, err error) {
	const passes, draws = 4, 24
	whole := v.detail
	v.detail = v.newDetail(true)
	model = v.guess()
	own := len(model)
	model = append(model, make([]float64, len(v.detail.unknowns.Parameters())-own)...)
	for pass := 0; pass < passes || !stayCut && pass == passes; pass++ {
		if pass == passes {
			shared := len(whole.unknowns.Parameters()) - own
			v.detail, model = whole, slices.Concat(model[:own], model[len(model)-shared:])
		}
		d, err := sample.Descend(ctx, v.problem(), model, draws, rng)
		if err != nil {
			return nil, 0, err
		}
		model, evaluations = d.Model, evaluations+d.Evaluations
		v.absorption = v.absorptionOf(model, d.Scatter)
		variances, crowding := v.residualShape(v.detail.unknowns.Model(model))
		if v.crowding = max(crowding, 1); pass == passes {
			break
		}
		usual := dsp.Median(variances)
		for level, variance := range variances {
			if v.weights[level] = 1; variance > noisyLevel*usual {
				v.weights[level] = usual / variance
			}
		}
		v.learnSteps(d)
	}
	var noisy []float64
	for level, weight := range v.weights {
		if weight < 1 {
			noisy = append(noisy, v.data.depthsM[level])
		}
	}
	if noisy != nil {
		r.Notices.Add(notice.Guess("vsp.noisy-levels", "weighted down, for residuals over twice the usual: {levels}", levelsAt(noisy)))
	}
	r.Notices.Add(notice.Guess("vsp.noise", "the residuals are {ratio:.1f} times their rms where the signal is, and the noise is taken as that large", math.Sqrt(v.crowding)))
	r.Notices.Add(notice.Guess("vsp.prior", "the prior's steps over 10 m have a std of {slowness_s_km:.2g} s/km in slowness and {ln_zp:.2g} in ln Zp",
		math.Sqrt(v.stepVariances[0]), math.Sqrt(v.stepVariances[1])))
	return model, evaluations, nil
}

// learnSteps divides the squares of the best model's steps by the number that the data resolve (MacKay, 1992).
func (v *Inversion) learnSteps(d *sample.Descent) {
	l := v.newLikelihood()
	stepsOf := func(model []float64) [2]float64 {
		l.parts.set(v.detail.unknowns.Model(model))
		return l.parts.steps(&l.steps)
	}
	squares := stepsOf(d.Model)
	best, scatter := [2][]float32{slices.Clone(l.steps[0]), slices.Clone(l.steps[1])}, [2]float64{}
	for _, draw := range d.Scatter {
		stepsOf(draw)
		for property, steps := range l.steps {
			for i, step := range steps {
				scatter[property] += math.Pow(float64(step-best[property][i]), 2) / float64(len(d.Scatter))
			}
		}
	}
	for property, variance := range v.stepVariances {
		resolved := max(float64(len(best[property]))-scatter[property]/variance, 0)
		v.stepVariances[property] = (squares[property] + usualSteps*usualStepVariances[property]) / (resolved + usualSteps)
	}
	if std := v.settings.StepStd; std > 0 {
		v.stepVariances[0] = std * std
	}
}

// residualShape returns the variance of a model's whitened residuals at each level, and that under the signal over its mean.
func (v *Inversion) residualShape(model layered.Model) (variances []float64, crowding float64) {
	l, d := v.newLikelihood(), v.data
	fields := l.fitted(model)
	fft := fourier.NewCmplxFFT(d.axis.Samples)
	var under, signal, noise float64
	for level, field := range fields {
		residual := slices.Clone(d.values[level])
		for b, misfit := range l.misfit {
			for m, scale := l.bands[b], math.Sqrt(l.freedom(b)/misfit); m < l.bands[b+1]; m++ {
				residual[m], field[m] = times(residual[m]-field[m], scale), times(field[m], scale)
			}
		}
		variance, fitted := 0.0, d.analytic(fft, field)
		for j, value := range d.analytic(fft, residual) {
			variance += dot(value, value) / float64(len(fitted))
			under, signal = under+v.weights[level]*dot(value, value)*dot(fitted[j], fitted[j]), signal+dot(fitted[j], fitted[j])
		}
		variances, noise = append(variances, variance), noise+v.weights[level]*variance/float64(len(fields))
	}
	return variances, under / signal / noise
}

// fitted returns a model's field, by level and frequency.
func (l *likelihood) fitted(model layered.Model) [][]complex128 {
	fields := slices.Collect(slices.Chunk(make([]complex128, len(l.fields)), l.data.count))
	l.fit(model, func(level, m int, field complex128) { fields[level][m] = field })
	return fields
}
