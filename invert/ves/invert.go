package ves

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/outcome"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// Settings steer an inversion. The zero value gives the defaults.
type Settings struct {
	Sampler      sample.Options // for each sounding; its Draws is set here
	Realizations int
}

// Inversion is soundings that share their bounds and a result. Several goroutines may use it at once.
type Inversion struct {
	soundings []Sounding
	bounds    layered.Bounds
	options   sample.Options
	layout    *posterior.Layout
}

// Result is what became of one sounding.
type Result struct {
	Trace     *posterior.Trace
	Converged bool
	Noise     float64     // the inferred standard deviation of ln ρa; NaN where the sounding gave its own
	Piled     []string    // a warning for each bound against which the posterior piles up
	Notices   notice.List // those warnings, and what there is to say of the noise
}

// Prepare checks soundings and bounds, which have this package's Properties.
func Prepare(soundings []Sounding, bounds layered.Bounds, settings Settings) (*Inversion, error) {
	if len(soundings) == 0 || !slices.Equal(bounds.Properties, Properties()) {
		return nil, errors.New("an inversion needs a sounding, and bounds on resistivity and thickness")
	}
	if err := bounds.Check(); err != nil {
		return nil, err
	}
	reading, names := posterior.Dim{Name: "reading"}, make([]string, len(soundings))
	for i, s := range soundings {
		if err := s.Check(); err != nil {
			return nil, fmt.Errorf("sounding %d: %w", i+1, err)
		}
		reading.Size, names[i] = max(reading.Size, len(s.Spacing)), strings.Join(strings.Fields(s.Name), " ")
	}
	v := &Inversion{soundings, bounds, settings.Sampler, bounds.Layout("ves", settings.Sampler, settings.Realizations)}
	v.options.Draws = max(outcome.Draws, settings.Realizations)
	v.layout.Attributes["sounding_name"] = strings.Join(names, "\n")
	curve := []posterior.Dim{reading}
	v.layout.TraceExtras = slices.Concat([]posterior.Variable{
		{Name: "spacing", Unit: "m", Title: "AB/2, or Wenner's a", Dims: curve},
		{Name: "rhoa_observed", Unit: "ohm m", Title: "observed apparent resistivity", Dims: curve},
		{Name: "rhoa_std", Unit: "ohm m", Title: "standard deviation of the reading, given or inferred", Dims: curve},
		{Name: "rhoa_best", Unit: "ohm m", Title: "apparent resistivity of the best model", Dims: curve},
		{Name: "rhoa_p10", Unit: "ohm m", Title: "10th percentile of the draws' apparent resistivity", Dims: curve},
		{Name: "rhoa_p90", Unit: "ohm m", Title: "90th percentile of the draws' apparent resistivity", Dims: curve},
	}, bounds.DrawVariables(outcome.Draws), []posterior.Variable{
		{Name: "noise", Unit: "1", Title: "inferred standard deviation of ln apparent resistivity; NaN where a std was given"},
		layered.ConvergedVariable(),
	})
	return v, nil
}

// Layout describes the result.
func (v *Inversion) Layout() *posterior.Layout { return v.layout }

// Invert finds the posterior of the sounding with the given index.
func (v *Inversion) Invert(ctx context.Context, sounding int, rng *rand.Rand) (*Result, error) {
	s := v.soundings[sounding]
	forward, err := NewForward(s)
	if err != nil {
		return nil, err
	}
	problem := v.bounds.Problem(func() func(layered.Model) float64 { return newLikelihood(s, forward).energy })
	found, err := sample.Run(ctx, problem, v.options, rng)
	if err != nil {
		return nil, err
	}
	t := outcome.New(v.bounds, v.layout, found)
	t.Place.X, t.Place.Y = s.X, s.Y
	if len(s.live()) < len(s.Spacing) {
		t.Status = posterior.Partial
	}
	r := &Result{Trace: t.Trace, Converged: found.Converged, Noise: v.storeFit(t, newLikelihood(s, forward), found), Piled: v.bounds.Piled(found)}
	if !math.IsNaN(r.Noise) {
		r.Notices.Add(notice.Guess("noise.inferred", "the noise is inferred as {noise_percent:.2g}% of the apparent resistivity", 100*r.Noise))
	}
	r.Notices.Add(v.bounds.Notices(found)...)
	if r.Noise > suspectNoise {
		r.Notices.Add(notice.Warn(notice.Unexplained, "the layers leave much unexplained, which was taken as noise").
			Advise("add a layer, widen the bounds or look for bad readings"))
	}
	return r, nil
}

// suspectNoise is the inferred standard deviation of ln ρa above which the layers are more likely wrong than the readings.
const suspectNoise = 0.2

// storeFit adds the data and the draws' predictions to a trace, and returns the inferred noise.
func (v *Inversion) storeFit(t outcome.Trace, l *likelihood, found *sample.Posterior) (noise float64) {
	predictions, variance := make([][]float64, len(l.Spacing)), 0.0
	for _, draw := range found.Draws[:outcome.Draws] {
		variance += l.variance(l.squares(v.bounds.Model(draw))) / outcome.Draws
		for i, rhoa := range l.predicted {
			predictions[i] = append(predictions[i], rhoa)
		}
	}
	var p10, p90 []float64
	for _, values := range predictions {
		slices.Sort(values)
		p10, p90 = append(p10, stat.Quantile(0.1, stat.Empirical, values, nil)), append(p90, stat.Quantile(0.9, stat.Empirical, values, nil))
	}
	t.Misfit = math.Sqrt(l.squares(v.bounds.Model(found.Best)) / float64(len(l.readings)))
	noise, std := math.NaN(), l.Std
	if std == nil {
		noise = math.Sqrt(variance)
		t.Misfit /= noise
		for _, rhoa := range l.Rhoa {
			std = append(std, noise*rhoa)
		}
	}
	for name, values := range map[string][]float64{
		"spacing": l.Spacing, "rhoa_observed": l.Rhoa, "rhoa_std": std, "rhoa_best": l.predicted, "rhoa_p10": p10, "rhoa_p90": p90, "noise": {noise},
	} {
		t.Set(name, values...)
	}
	return noise
}

// likelihood compares models with one sounding, on one goroutine.
type likelihood struct {
	Sounding
	forward   *Forward
	readings  []int // those that are not missing
	predicted []float64
}

func newLikelihood(s Sounding, f *Forward) *likelihood {
	return &likelihood{s, f.Clone(), s.live(), make([]float64, len(s.Spacing))}
}

// squares predicts the readings and sums their squared residuals: over the std where there is one, and otherwise of the
// logarithms.
func (l *likelihood) squares(m layered.Model) (sum float64) {
	l.forward.Predict(l.predicted, m[0], m[1])
	for _, i := range l.readings {
		var residual float64
		if l.Std == nil {
			residual = math.Log(l.predicted[i] / l.Rhoa[i])
		} else {
			residual = (l.predicted[i] - l.Rhoa[i]) / l.Std[i]
		}
		sum += residual * residual
	}
	return sum
}

// An unknown variance σ² of ln ρa has a scaled inverse χ² prior, worth one reading that is off by priorNoise. That
// says little, but keeps the posterior proper where a model fits exactly.
const priorNoise = 0.01

// energy is Gaussian for a known std. Otherwise σ is integrated out, which leaves Student's form.
func (l *likelihood) energy(m layered.Model) float64 {
	if l.Std != nil {
		return l.squares(m) / 2
	}
	return float64(len(l.readings)+1) / 2 * math.Log(l.squares(m)+priorNoise*priorNoise)
}

// variance returns the mean of σ² given a model's squares.
func (l *likelihood) variance(squares float64) float64 {
	return (squares + priorNoise*priorNoise) / float64(len(l.readings)-1)
}
