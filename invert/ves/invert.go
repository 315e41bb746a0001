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

// keptDraws is the number of models from which the predictions' percentiles are taken, and which a result keeps.
const keptDraws = 300

// The order of a result's TraceExtras.
const (
	extraSpacing = iota
	extraObserved
	extraStd
	extraBest
	extraP10
	extraP90
	extraResistivity
	extraThickness
	extraNoise
	extraConverged
)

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
	v.options.Draws = max(keptDraws, settings.Realizations)
	v.layout.Attributes["sounding_name"] = strings.Join(names, "\n")
	curve, draws := []posterior.Dim{reading}, bounds.DrawVariables(keptDraws)
	v.layout.TraceExtras = []posterior.Variable{
		extraSpacing:     {Name: "spacing", Unit: "m", Title: "AB/2, or Wenner's a", Dims: curve},
		extraObserved:    {Name: "rhoa_observed", Unit: "ohm m", Title: "observed apparent resistivity", Dims: curve},
		extraStd:         {Name: "rhoa_std", Unit: "ohm m", Title: "standard deviation of the reading, given or inferred", Dims: curve},
		extraBest:        {Name: "rhoa_best", Unit: "ohm m", Title: "apparent resistivity of the best model", Dims: curve},
		extraP10:         {Name: "rhoa_p10", Unit: "ohm m", Title: "10th percentile of the draws' apparent resistivity", Dims: curve},
		extraP90:         {Name: "rhoa_p90", Unit: "ohm m", Title: "90th percentile of the draws' apparent resistivity", Dims: curve},
		extraResistivity: draws[0],
		extraThickness:   draws[1],
		extraNoise:       {Name: "noise", Unit: "1", Title: "inferred standard deviation of ln apparent resistivity; NaN where a std was given"},
		extraConverged:   layered.ConvergedVariable(),
	}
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
	t := v.bounds.Trace(v.layout, found)
	t.Place.X, t.Place.Y = s.X, s.Y
	if len(s.live()) < len(s.Spacing) {
		t.Status = posterior.Partial
	}
	if found.Converged {
		t.Extras[extraConverged][0] = 1
	}
	r := &Result{Trace: t, Converged: found.Converged, Noise: v.storeFit(t, newLikelihood(s, forward), found), Piled: v.bounds.Piled(found)}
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

// storeFit adds the data, the draws and their predictions to a trace, and returns the inferred noise.
func (v *Inversion) storeFit(t *posterior.Trace, l *likelihood, found *sample.Posterior) (noise float64) {
	v.bounds.StoreDraws(t.Extras[extraResistivity:], found.Draws[:keptDraws])
	predictions, variance := make([][]float64, len(l.Spacing)), 0.0
	for _, draw := range found.Draws[:keptDraws] {
		variance += l.variance(l.squares(v.bounds.Model(draw))) / keptDraws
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
	for extra, values := range map[int][]float64{
		extraSpacing: l.Spacing, extraObserved: l.Rhoa, extraStd: std, extraBest: l.predicted, extraP10: p10, extraP90: p90, extraNoise: {noise},
	} {
		layered.Store(t.Extras[extra], values)
	}
	return noise
}
