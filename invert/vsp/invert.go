package vsp

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/outcome"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

func (v *Inversion) layOut() {
	s, d := v.settings, v.data
	l := v.layers.Layout("vsp", s.Sampler, s.Realizations)
	l.Attributes["band_min_hz"], l.Attributes["band_max_hz"] = s.BandHz[0], s.BandHz[1]
	l.Attributes["objective"], l.Attributes["sensor"] = string(cmp.Or(s.Objective, Likelihood)), string(cmp.Or(s.Sensor, Geophone))
	if s.Objective == Fitness {
		l.Attributes["spread"] = "approximate"
	}
	level, time := posterior.Dim{Name: "level", Size: len(d.depthsM)}, posterior.Dim{Name: "record_time", Size: d.axis.Samples}
	levels, layers := []posterior.Dim{level}, []posterior.Dim{{Name: "layer", Size: v.layers.Layers()}}
	l.Extras = []posterior.Variable{
		{Name: level.Name, Unit: "m", Title: "depth of the live levels", Dims: levels, Values: d.depthsM},
		{Name: time.Name, Unit: "ms", Title: "time from the source", Dims: []posterior.Dim{time}, Values: d.axis.TimesMs()},
		{Name: "top", Unit: "m", Title: "depth of the layer's top", Dims: layers, Values: slices.Concat([]float64{0}, v.layers.InterfacesM)},
	}
	l.TraceExtras = append([]posterior.Variable{
		{Name: "data", Unit: "1", Title: "the data in the window and the band", Dims: []posterior.Dim{level, time}},
		{Name: "synthetic", Unit: "1", Title: "the best model's field under the source that fits", Dims: []posterior.Dim{level, time}},
		{Name: "level_weight", Unit: "1", Title: "the level's weight in the likelihood", Dims: levels},
		{Name: "first_arrival", Unit: "ms", Title: "one-way time of the direct wave's onset, as picked", Dims: levels},
		{Name: "owt_mean", Unit: "ms", Title: "one-way time from the source, by the posterior's slowness", Dims: levels},
		{Name: "owt_std", Unit: "ms", Title: "its standard deviation, given the time at the first level", Dims: levels},
		{Name: "inverse_q_mean", Unit: "1", Title: "absorption along the hole, as 1/Q"},
		{Name: "inverse_q_std", Unit: "1", Title: "its standard deviation; 0 where Q was stated"},
		{Name: "unexplained", Unit: "1", Title: "rms of the best model's residual over that of the data"},
		{Name: "fitness", Unit: "1", Title: "the best model's fitness, less its penalty; NaN under the likelihood"},
		layered.ConvergedVariable(),
	}, v.layers.DrawVariables(outcome.Draws)...)
	v.layout = l
}

// Layout describes the result.
func (v *Inversion) Layout() *posterior.Layout { return v.layout }

// Result is what became of a profile.
type Result struct {
	Trace               *posterior.Trace
	Converged           bool
	Fitness             float64 // of the best model; NaN under the likelihood
	Temperature         float64 // the critical one of the fitness; 0 under the likelihood
	Notices             notice.List
	Estimates, Warnings []string // the lines of Notices
}

// poorFit is the residual's share of the data's rms from which the layers do not explain the waves.
const poorFit = 0.5

// Invert finds the posterior.
func (v *Inversion) Invert(ctx context.Context, rng *rand.Rand) (*Result, error) {
	run := *v // calibration changes it
	run.weights = slices.Clone(v.weights)
	r, find := &Result{Fitness: math.NaN()}, run.sampleLikelihood
	if v.settings.Objective == Fitness {
		find = run.maximiseFitness
	}
	found, err := find(ctx, r, rng)
	if err != nil {
		return nil, err
	}
	own := firstOf(found, len(v.layers.Parameters()))
	t := outcome.New(v.layers.Bounds, v.layout, own)
	if t.Place, r.Trace, r.Converged = v.place, t.Trace, found.Converged; v.partial {
		t.Status = posterior.Partial
	}
	t.Set("fitness", r.Fitness)
	t.Set("inverse_q_mean", run.absorption.mean)
	t.Set("inverse_q_std", run.absorption.std)
	run.storeTimes(t, found.Draws[:outcome.Draws])
	unexplained := run.storeFit(t, run.detail.unknowns.Model(found.Best))
	r.Notices.Add(notice.Guess("vsp.residual", "the best model leaves {residual_percent:.1f}% of the data's rms, which is taken as noise", 100*unexplained))
	if unexplained > poorFit {
		r.Notices.Add(notice.Warn(notice.Unexplained, "the layers leave much unexplained").Advise("check the spreading and the band, and look for tube waves"))
	}
	if found.Converged {
		r.Notices.Add(v.layers.Notices(own)...)
	}
	r.Estimates, r.Warnings = r.Notices.Lines(notice.Estimate), r.Notices.Lines(notice.Warning)
	return r, nil
}

func (v *Inversion) sampleLikelihood(ctx context.Context, r *Result, rng *rand.Rand) (*sample.Posterior, error) {
	// Only the default can afford twice the unknowns.
	usual := cmp.Or(v.settings.Sampler.Method, sample.Tempering) == sample.Tempering
	guess, spent, err := v.calibrate(ctx, r, usual, rng)
	if err != nil {
		return nil, err
	}
	r.Notices.Add(v.checkAbsorption()...)
	if e := v.absorption; !usual && v.settings.Qp == 0 { // their few values of 1/Q must fall within its peak
		v.inverseQ = layered.Range{Min: max(e.mean-4*e.std, 0), Max: min(e.mean+4*e.std, v.inverseQ.Max)}
		v.detail = v.newDetail(false)
	}
	problem := v.problem()
	problem.Guess = guess
	found, err := sample.Run(ctx, problem, v.settings.Sampler, rng)
	if err != nil {
		return nil, err
	}
	found.Evaluations += spent
	if v.absorption = (estimate{mean: v.inverseQ.Min}); v.settings.Qp == 0 {
		v.absorption = v.absorptionOf(found.Mean, found.Draws)
		r.Notices.Add(v.absorptionNotice(found))
	}
	return found, nil
}

// storeFit adds the data and a model's field to a trace, and returns the residual's share of the data's rms. The misfit is
// 1 by construction, since the noise is inferred.
func (v *Inversion) storeFit(t outcome.Trace, model layered.Model) float64 {
	n, data, modelled := v.data.axis.Samples, t.Values("data"), t.Values("synthetic")
	fft := fourier.NewCmplxFFT(n)
	var residual, power float64
	for level, field := range v.newLikelihood().fitted(model) {
		synthetic := v.data.analytic(fft, field)
		for j, value := range v.data.analytic(fft, v.data.values[level]) {
			data[level*n+j], modelled[level*n+j] = float32(real(value)), float32(real(synthetic[j]))
			residual, power = residual+v.weights[level]*dot(value-synthetic[j], value-synthetic[j]), power+v.weights[level]*dot(value, value)
		}
	}
	t.Misfit = 1
	t.Set("level_weight", v.weights...)
	t.Set("unexplained", math.Sqrt(residual/power))
	return math.Sqrt(residual / power)
}

// storeTimes adds the one-way times of the levels to a trace. The picked onset at the first level fixes their constant,
// unless that level is too noisy to pick: the median level's pick then does.
func (v *Inversion) storeTimes(t outcome.Trace, draws [][]float64) {
	depths := v.data.depthsM
	times := slices.Collect(slices.Chunk(make([]float64, len(depths)*len(draws)), len(draws)))
	c, parts := newColumn(v.detail.parts, depths, Geophone, frequencies{}), v.detail.newCutUp()
	for d, draw := range draws {
		elapsedMs, firstMs := 0.0, 0.0
		parts.set(v.detail.unknowns.Model(draw))
		for layer, slowness := range parts.slowness {
			for _, s := range c.segments[layer] {
				if elapsedMs += slowness * s.thicknessM; s.level == 0 {
					firstMs = elapsedMs
				}
				if s.level >= 0 {
					times[s.level][d] = v.onsetMs + elapsedMs - firstMs
				}
			}
		}
	}
	lateMs := make([]float64, len(depths))
	for level := 0; level < len(depths) && v.weights[0] < 1; level++ {
		lateMs[level] = v.onsetMs + v.delaysMs[level] - vec.Mean(times[level])
	}
	shiftMs := dsp.Median(lateMs)
	for level := range depths {
		mean, std := stat.MeanStdDev(times[level], nil)
		t.Values("first_arrival")[level] = float32(v.onsetMs + v.delaysMs[level])
		t.Values("owt_mean")[level], t.Values("owt_std")[level] = float32(mean+shiftMs), float32(std)
	}
}

// firstOf returns the posterior of the first n parameters alone, with the rest integrated out. It shares p's storage.
func firstOf(p *sample.Posterior, n int) *sample.Posterior {
	columns := func(rows [][]float64) (cut [][]float64) {
		for _, row := range rows {
			cut = append(cut, row[:n])
		}
		return cut
	}
	return &sample.Posterior{
		Diagnosis: p.Diagnosis, Mean: p.Mean[:n], Std: p.Std[:n], P10: p.P10[:n], P50: p.P50[:n], P90: p.P90[:n],
		Best: p.Best[:n], BestEnergy: p.BestEnergy, Covariance: columns(p.Covariance[:n]), Correlation: columns(p.Correlation[:n]),
		Marginals: p.Marginals[:n], Draws: columns(p.Draws),
	}
}
