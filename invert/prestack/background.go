package prestack

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/fractal"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

// background is the prior mean that the wells give. It is held in layer time, in which every horizon is flat at its mean.
type background struct {
	horizons []Horizon
	flatMs   []float64 // of each horizon, rising
	axis     gather.Axis
	trend    [][]float64
	kriging  *fractal.Kriging // nil where the logs stay out of the mean
}

// priorSteps is the number of prior covariances, from that far from any well to that beside one. Each has a
// factorisation of its own, which all gathers that take it share.
const priorSteps = 5

// flatten orders the horizons from the top, and finds the time at which each lies flat.
func (b *background) flatten(horizons []Horizon, places []gather.Place) {
	mean := func(h Horizon) (timeMs float64) {
		for _, place := range places {
			timeMs += h(place) / float64(len(places))
		}
		return timeMs
	}
	b.horizons = slices.SortedStableFunc(slices.Values(horizons), func(x, y Horizon) int { return cmp.Compare(mean(x), mean(y)) })
	for _, h := range b.horizons {
		b.flatMs = append(b.flatMs, mean(h))
	}
}

// toLayerTime returns what is added to the seismic's time at a place to give layer time. Where horizons touch or cross,
// the layer between them is taken as very thin.
func (b *background) toLayerTime(place gather.Place) tie.Warp {
	if len(b.horizons) == 0 {
		return tie.Bulk(0)
	}
	var w tie.Warp
	timeMs := math.Inf(-1)
	for k, h := range b.horizons {
		timeMs = max(h(place), timeMs+0.01)
		w.KnotsMs, w.ShiftsMs = append(w.KnotsMs, timeMs), append(w.ShiftsMs, b.flatMs[k]-timeMs)
	}
	return w
}

// at returns the mean at a place on an axis, one property after another, and the share that the kriging explains.
func (b *background) at(place gather.Place, axis gather.Axis) (mean []float64, explained float64) {
	curves := b.trend
	if b.kriging != nil {
		curves = nil
		for _, curve := range b.trend {
			curves = append(curves, slices.Clone(curve))
		}
		explained = b.kriging.Add(curves, place)
	}
	warp := b.toLayerTime(place)
	mean = make([]float64, len(curves)*axis.Samples)
	for t := range axis.Samples {
		timeMs := axis.TimeMs(t)
		at := min(max((timeMs+warp.At(timeMs)-b.axis.StartMs)/b.axis.IntervalMs, 0), float64(b.axis.Samples-1)-1e-9)
		for q, curve := range curves {
			mean[q*axis.Samples+t] = curve[int(at)] + (at-math.Floor(at))*(curve[int(at)+1]-curve[int(at)])
		}
	}
	return mean, explained
}

// fitBackground fits the trend, the kriging and the covariance to the tied logs in layer time.
func (p *Problem) fitBackground(margin int) (err error) {
	s, b := p.settings, new(background)
	horizons := s.Horizons
	if p.follows() && len(horizons) == 0 {
		horizons = []Horizon{s.Top, s.Base}
	}
	b.flatten(horizons, p.places)
	var firsts, lasts []float64
	for _, place := range p.places {
		window, warp := p.windowAt(place), b.toLayerTime(place)
		firsts, lasts = append(firsts, window.StartMs+warp.At(window.StartMs)), append(lasts, window.EndMs()+warp.At(window.EndMs()))
	}
	first := p.window.Index(slices.Min(firsts)) - margin
	b.axis = p.window.Slice(first, p.window.Index(slices.Max(lasts))+1+margin-first)
	var logs []fractal.Log
	for i, w := range p.wells {
		logs = append(logs, p.logOf(warped(p.tied(i), b.toLayerTime(w.Gather.Place)), b.axis))
	}
	if b.trend, p.covariance, err = fractal.Fit(logs, b.axis); err != nil {
		return err
	}
	p.background = b

	cutHz := 0.0
	if len(horizons) > 0 || len(p.wells) > 1 || s.RangeM > 0 {
		cutHz = DefaultBackgroundHz
	}
	if cutHz = orElse(s.BackgroundHz, cutHz); cutHz == 0 {
		return nil
	}
	var residuals []fractal.Log
	var places []gather.Place
	for i, log := range logs {
		if !p.tie.Wells[i].LeftOut && log.Covers(b.axis.Index(vec.Mean(firsts)), b.axis.Index(vec.Mean(lasts))+1) {
			residuals, places = append(residuals, log.Less(b.trend)), append(places, p.wells[i].Gather.Place)
		}
	}
	if len(places) == 0 {
		p.notices.Add(notice.Guess("trend.not-kriged", "background: no well covers 70% of the window, so none is kriged into the trend"))
		return nil
	}
	if b.kriging, err = fractal.NewKriging(residuals, places, b.axis.IntervalMs, cutHz, s.RangeM); err == nil {
		guide := "at constant time"
		if len(horizons) > 0 {
			guide = fmt.Sprintf("along %d horizons", len(horizons))
		}
		p.notices.Add(notice.Guess("trend.kriged", "background: the logs of {kriged} of {wells} wells below {limit_hz:g} Hz, kriged {} with a range of about {range_m:.0f} m",
			len(places), len(p.wells), cutHz, guide, b.kriging.RangeM))
	}
	return err
}

// fitAboutVolumes fits the covariance to what the logs add to the user's background, or takes a typical one.
func (p *Problem) fitAboutVolumes(margin int) (err error) {
	p.covariance = fractal.Typical(p.unknowns())
	if len(p.wells) == 0 {
		return nil
	}
	var residuals []fractal.Log
	for i, w := range p.wells {
		axis := p.windowAt(w.Gather.Place).Slice(-margin, p.window.Samples+2*margin)
		mean, err := p.volumesAt(w.Gather.Place, axis)
		if err != nil {
			return err
		}
		residuals = append(residuals, p.logOf(p.tied(i), axis).Less(slices.Collect(slices.Chunk(mean, axis.Samples))))
	}
	// The volumes were probably built from these wells, and are better at them than anywhere else.
	least := p.covariance.Level
	p.covariance, err = fractal.FitAbout(residuals, p.window.IntervalMs, 0)
	p.covariance.Level = max(p.covariance.Level, least)
	return err
}

// addPredictionErrors widens the covariance for the logs that were predicted from Vp, since those show none of their own
// scatter. An error in density is one in both impedances too.
func (p *Problem) addPredictionErrors() {
	var shear, density float64
	for _, w := range p.wells {
		shear, density = shear+w.Logs.VsError*w.Logs.VsError/float64(len(p.wells)), density+w.Logs.RhoError*w.Logs.RhoError/float64(len(p.wells))
	}
	if p.settings.Stacked == "vp" {
		return
	}
	for i := range p.unknowns() {
		row := p.covariance.Across.RawRowView(i)
		if floats.AddConst(density, row); i == 1 {
			row[i] += shear
		}
	}
}

// fitPrior fits the prior, and builds the model that all gathers share.
func (p *Problem) fitPrior(ctx context.Context) error {
	pad, intervalMs := fatti.Pad(p.tie.Wavelet.Axis.Samples), p.window.IntervalMs
	fit := p.fitBackground
	if len(p.settings.Background) > 0 {
		fit = p.fitAboutVolumes
	}
	if err := fit(max(pad, p.studyMargin())); err != nil {
		return err
	}
	p.addPredictionErrors()
	p.model = &fatti.Model{
		Samples: p.window.Samples, Weights: p.stacks.weights(p.unknowns()), Pulses: p.tie.Wavelet.Amplitudes,
		Noise: p.tie.Noise, Faintest: 0.05, LinearOnly: p.settings.Method == Linear,
	}
	if p.settings.Method == Linear {
		p.model.Faintest = 1e-4
	}
	processes := []dsp.Autoregression{p.covariance.Along(intervalMs)}
	for step := 1; step < priorSteps && p.background != nil && p.background.kriging != nil; step++ {
		processes = append(processes, p.covariance.Left(intervalMs, p.background.kriging.Smoothing, float64(step)/priorSteps))
	}
	for _, along := range processes {
		prior, err := fatti.NewPrior(p.covariance.Across, along, p.model.Cells())
		if err != nil {
			return err
		}
		p.priors = append(p.priors, prior)
	}
	const quarterPeriodMs = 8 // in the seismic band
	p.model.TermStd = p.priors[0].TermStd(int(quarterPeriodMs / intervalMs))

	p.model.Background = make([]float64, p.unknowns()*p.model.Cells())
	for _, place := range p.places {
		mean, prior, err := p.priorAt(place)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if !slices.Contains(p.model.Expected, prior) {
			p.model.Expected = append(p.model.Expected, prior)
		}
		floats.AddScaled(p.model.Background, 1/float64(len(p.places)), mean)
		p.widenBins(p.output.Index(p.windowAt(place).StartMs), mean)
	}
	return nil
}

// priorAt returns the prior of the cells at a place.
func (p *Problem) priorAt(place gather.Place) (mean []float64, prior *fatti.Prior, err error) {
	cells := p.windowAt(place).Slice(-p.model.Pad(), p.model.Cells())
	if p.background == nil {
		mean, err = p.volumesAt(place, cells)
		return mean, p.priors[0], err
	}
	mean, explained := p.background.at(place, cells)
	return mean, p.priors[min(max(int(explained*priorSteps), 0), len(p.priors)-1)], nil
}

// plausible holds the values between which each background volume must lie, which catches most other units.
var plausible = map[string]struct {
	least, most float64
	unit        string
}{
	"vp": {200, 9000, "m/s"}, "vs": {20, 5500, "m/s"}, "rho": {0.8, 5, "g/cm³"},
	"zp": {300, 40_000, "(m/s)(g/cm³)"}, "zs": {30, 25_000, "(m/s)(g/cm³)"},
}

// volumesAt returns the user's background at a place on an axis, one property after another.
func (p *Problem) volumesAt(place gather.Place, axis gather.Axis) (mean []float64, err error) {
	for _, q := range p.properties[:p.unknowns()] {
		factors := []string{q.name}
		if p.settings.Background[q.name] == nil && q.name[0] == 'z' {
			factors = []string{"v" + q.name[1:], "rho"}
		}
		curve := make([]float64, axis.Samples)
		for _, name := range factors {
			volume := p.settings.Background[name]
			if volume == nil {
				return nil, fmt.Errorf("the background has no %s; give ‹low-frequency model› %s=FILE", q.name, name)
			}
			g, err := volume(place)
			if err != nil {
				return nil, err
			}
			var times, logs []float64 // zeros and NaN are gaps, which are bridged
			for t, value := range g.Traces[0] {
				if limits, timeMs := plausible[name], g.Axis.TimeMs(t); value > 0 && timeMs >= axis.StartMs-leastStudyMs && timeMs <= axis.EndMs()+leastStudyMs {
					if float64(value) < limits.least || float64(value) > limits.most {
						return nil, fmt.Errorf("the background %s is %g at %v, %g ms, outside %g to %g; give it in %s", name, value, place, timeMs, limits.least, limits.most, limits.unit)
					}
					times, logs = append(times, timeMs), append(logs, math.Log(float64(value)))
				}
			}
			if len(times) == 0 {
				return nil, fmt.Errorf("the background %s has no value at %v near %g:%g ms; fill it there, or invert the part that it covers", name, place, axis.StartMs, axis.EndMs())
			}
			for t := range curve {
				curve[t] += dsp.Linear(times, logs, axis.TimeMs(t))
			}
		}
		mean = append(mean, curve...)
	}
	return mean, nil
}
