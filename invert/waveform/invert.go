package waveform

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/outcome"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

func (v *Inversion) layOut() {
	s, axis := v.settings, v.band.axis
	l := v.bounds.Layout("waveform", s.Sampler, s.Realizations)
	l.Attributes["band_min_hz"], l.Attributes["band_max_hz"] = s.BandHz[0], s.BandHz[1]
	l.Attributes["independent_data"] = int64(v.band.size() * len(s.Rays))
	rays, taus := posterior.Dim{Name: "ray_parameter", Size: len(s.Rays)}, posterior.Dim{Name: "tau", Size: axis.Samples}
	l.Extras = []posterior.Variable{
		{Name: rays.Name, Unit: "s/km", Title: "ray parameter", Dims: []posterior.Dim{rays}, Values: s.Rays},
		{Name: taus.Name, Unit: "ms", Title: "intercept time", Dims: []posterior.Dim{taus}, Values: axis.TimesMs()},
	}
	l.TraceExtras = append([]posterior.Variable{
		{Name: "data", Unit: "1", Title: "the data in the band; NaN for a trace that was left out", Dims: []posterior.Dim{rays, taus}},
		{Name: "synthetic", Unit: "1", Title: "the best model's response in the band", Dims: []posterior.Dim{rays, taus}},
		{Name: "noise", Unit: "1", Title: "inferred standard deviation of white noise; NaN where the noise was given"},
		layered.ConvergedVariable(),
	}, v.bounds.DrawVariables(outcome.Draws)...)
	if v.waveletError != nil {
		l.Attributes["wavelet_error"], l.Attributes["scale_error"] = s.WaveletError, s.ScaleError
		l.TraceExtras = append(l.TraceExtras, correctionVariables()...)
	}
	v.layout = l
}

// Layout describes the result.
func (v *Inversion) Layout() *posterior.Layout { return v.layout }

// Result is what became of one gather.
type Result struct {
	Trace     *posterior.Trace
	Converged bool
	Noise     float64 // the inferred standard deviation of white noise; NaN where the noise was given
	Notices   notice.List
	Warnings  []string // the lines of the warnings among Notices
}

// Invert finds the posterior of a gather on the settings' axis. It leaves out traces that are missing, dead or not finite
// in the window, and gives the prior where that leaves none.
func (v *Inversion) Invert(ctx context.Context, g *gather.Gather, rng *rand.Rand) (*Result, error) {
	live, rays, traces, err := v.liveTraces(g)
	if err != nil {
		return nil, err
	}
	if len(live) == 0 {
		return v.prior(ctx, g.Place, rng)
	}
	o, err := v.observe(rays, traces)
	if err != nil {
		return nil, err
	}
	found, err := v.explore(ctx, o, rng)
	if err != nil {
		return nil, err
	}
	r, t := v.resultOf(g.Place, found)
	if len(live) < len(v.settings.Rays) {
		t.Status = posterior.Partial
	}
	l, best := o.newLikelihood(), v.bounds.Model(found.Best)
	squares := l.squares(best)
	if t.Misfit = math.Sqrt(squares / o.count() / l.variance(squares)); o.inferred {
		r.Noise = math.Sqrt(l.variance(squares))
		t.Set("noise", r.Noise)
		r.Notices.Add(notice.Guess("noise.inferred", "the noise is inferred as white, with a std of {noise_std:.3g}", r.Noise))
	}
	fitted := o.synthesis
	if v.waveletError != nil {
		fitted = v.band.synthesisOn(o.grid, v.waveletError.corrected(l.fit.errs))
		c := v.meanCorrection(l, found.Draws[:outcome.Draws])
		for i, variable := range correctionVariables() {
			t.Set(variable.Name, c.values()[i])
		}
		r.Notices.Add(c.notices()...)
	}
	data, synthetic := v.band.limit(traces), v.band.limit(fitted.traces(l.modeller.Response(earthOf(best))))
	for row, ray := range live {
		n := v.band.axis.Samples
		layered.Store(t.Values("data")[ray*n:][:n], data.RawRowView(row))
		layered.Store(t.Values("synthetic")[ray*n:][:n], synthetic.RawRowView(row))
	}
	r.Notices.Add(v.cautions(found, data, synthetic)...)
	r.Warnings = r.Notices.Lines(notice.Warning)
	return r, nil
}

// meanCorrection returns the posterior mean of the wavelet's error, from draws of the layers.
func (v *Inversion) meanCorrection(l *likelihood, draws [][]float64) correction {
	var mean [termCount]float64
	for _, draw := range draws {
		l.squares(v.bounds.Model(draw))
		floats.AddScaled(mean[:], 1/float64(len(draws)), l.fit.errs[:])
	}
	return v.waveletError.describe(mean)
}

// explore runs the sampler. Where the inferred noise proves too slight to hide the synthesis's error, it gives the
// observation a finer one and starts again.
func (v *Inversion) explore(ctx context.Context, o *observation, rng *rand.Rand) (*sample.Posterior, error) {
	problem := v.bounds.Problem(func() func(layered.Model) float64 { return o.newLikelihood().energy })
	problem.NewSquares = v.bounds.Squares(func() func(layered.Model) sample.Squares { return o.newLikelihood().leastSquares })
	for spent := int64(0); ; {
		found, err := sample.Run(ctx, problem, v.settings.Sampler, rng)
		if err != nil || !o.inferred {
			return found, err
		}
		found.Evaluations += spent
		l := o.newLikelihood()
		std := math.Sqrt(l.variance(l.squares(v.bounds.Model(found.Best))))
		finer := v.synthesisFor(std)
		if o.miss <= 2*v.allowedMiss(std) || !(finer.miss < o.miss) {
			return found, nil
		}
		o.synthesis, spent = finer, found.Evaluations
	}
}

// cautions says where a converged posterior is not to be believed.
func (v *Inversion) cautions(found *sample.Posterior, data, synthetic *mat.Dense) (warnings notice.List) {
	const leastDensity, mostDensity = 1.15, 3.2 // g/cm³, from the softest mud to gabbro
	var residual mat.Dense
	residual.Sub(data, synthetic)
	if share := mat.Norm(&residual, 2) / mat.Norm(data, 2); share > 0.9 {
		warnings.Add(notice.Warn("waveform.residual", "the best model leaves {residual_percent:.0f}% of the data's rms", 100*share).
			Advise("check the wavelet's scale and polarity, and the layers' times"))
	}
	if !found.Converged {
		return warnings
	}
	mean := v.bounds.Model(found.Mean)
	for layer := 1; layer < len(mean[vpIndex]); layer++ {
		if density := mean[zpIndex][layer] / mean[vpIndex][layer]; density < leastDensity || density > mostDensity {
			warnings.Add(notice.Warn("waveform.density", "layer {layer} has a density of {density_g_cm3:.2f} g/cm³, which no rock has", layer+1, density).
				Advise("check the wavelet's scale, or narrow vp and zp"))
		}
	}
	return append(warnings, v.bounds.Notices(found)...)
}

// liveTraces returns the window of the traces that can be used, with their ray parameters and their places in the settings'.
func (v *Inversion) liveTraces(g *gather.Gather) (live []int, rays []float64, traces *mat.Dense, err error) {
	if g.Axis != v.settings.Axis || len(g.Offsets) != len(g.Traces) {
		return nil, nil, nil, fmt.Errorf("%v is not on the time axis that the inversion was prepared for", g.Place)
	}
	var samples []float64
	first, n := g.Axis.Index(v.band.axis.StartMs), v.band.axis.Samples
	for i, ray := range v.settings.Rays {
		at := slices.Index(g.Offsets, ray)
		if at < 0 {
			continue
		}
		if slices.Contains(g.Offsets[at+1:], ray) {
			return nil, nil, nil, fmt.Errorf("%v has two traces at %g s/km; give each gather its own CDP number, or stack them", g.Place, ray)
		}
		if trace := g.Traces[at][first:][:n]; dsp.Live(trace) {
			live, rays, samples = append(live, i), append(rays, ray), append(samples, dsp.Double(trace)...)
		}
	}
	if len(live) > 0 {
		traces = mat.NewDense(len(live), n, samples)
	}
	return live, rays, traces, nil
}

// resultOf stores a posterior, with no fit yet.
func (v *Inversion) resultOf(place gather.Place, found *sample.Posterior) (*Result, outcome.Trace) {
	t := outcome.New(v.bounds, v.layout, found)
	t.Place, t.Misfit = place, math.NaN()
	for _, name := range []string{"data", "synthetic", "noise"} {
		t.Set(name)
	}
	if v.waveletError != nil {
		for _, variable := range correctionVariables() {
			t.Set(variable.Name)
		}
	}
	return &Result{Trace: t.Trace, Converged: found.Converged, Noise: math.NaN()}, t
}

// prior draws from the bounds, less the models whose times cross.
func (v *Inversion) prior(ctx context.Context, place gather.Place, rng *rand.Rand) (*Result, error) {
	o := v.settings.Sampler
	o.Method, o.Evaluations, o.ESS = sample.MonteCarlo, 0, 10_000
	found, err := sample.Run(ctx, v.bounds.Problem(func() func(layered.Model) float64 {
		return func(model layered.Model) float64 {
			if slices.IsSorted(model[twtIndex]) {
				return 0
			}
			return math.Inf(1)
		}
	}), o, rng)
	if err != nil {
		return nil, err
	}
	found.Converged, found.RHat, found.ESS, found.Evaluations = true, math.NaN(), math.NaN(), 0
	r, t := v.resultOf(place, found)
	t.Status = posterior.Dead
	return r, nil
}
