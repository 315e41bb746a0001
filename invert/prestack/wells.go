package prestack

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/fractal"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// loudestFactor times the rms of the seismic is no reflection, but a bad sample.
const loudestFactor = 100

// Tie is what was found at the wells. Given back through Settings and Well.Shifts, it is used as it stands.
type Tie struct {
	Wavelet       *wavelet.Wavelet
	Noise         *gather.Noise
	Shifts        []Shifts // in the order of the wells
	Correlations  []float64
	SignalToNoise float64 // in power; 0 where it was not measured
}

// Tie returns the wavelet, the noise and the wells' shifts that the problem uses.
func (p *Problem) Tie() Tie {
	t := Tie{Wavelet: p.tie.Wavelet, Noise: p.tie.Noise, SignalToNoise: p.tie.SignalToNoise}
	for _, match := range p.tie.Wells {
		t.Shifts, t.Correlations = append(t.Shifts, Shifts(match.Warp)), append(t.Correlations, match.Correlation)
	}
	return t
}

func (p *Problem) checkWells() error {
	for _, w := range p.wells {
		switch first, _ := w.Logs.SpanMs(); {
		case w.Logs.Vs == nil && p.settings.Stacked == "":
			return fmt.Errorf("%s: has no shear log; name its curve with vs=CURVE, or have it predicted", w.Logs.Spec.Path)
		case w.Logs.Rho == nil && p.settings.Stacked != "vp":
			return fmt.Errorf("%s: has no density log; name its curve with rho=CURVE, or have it predicted", w.Logs.Spec.Path)
		case math.IsNaN(first):
			return fmt.Errorf("%s: its logs have no time in common; choose other curves, or leave the well out", w.Logs.Spec.Path)
		}
	}
	return nil
}

// warped returns a well whose times have a warp added.
func warped(logs *well.Well, warp tie.Warp) *well.Well {
	moved := *logs
	moved.TimeMs = make([]float64, len(logs.TimeMs))
	for i, timeMs := range logs.TimeMs {
		moved.TimeMs[i] = timeMs + warp.At(timeMs)
	}
	return &moved
}

// tied returns a well's logs in the seismic's time, as far as that is known.
func (p *Problem) tied(i int) *well.Well {
	if p.tie == nil {
		return p.wells[i].Logs
	}
	return warped(p.wells[i].Logs, p.tie.Wells[i].Warp)
}

// logOf returns a well's unknowns on an axis.
func (p *Problem) logOf(logs *well.Well, axis gather.Axis) fractal.Log {
	blocked := logs.Upscale(axis, 0)
	log := make(fractal.Log, p.unknowns())
	for i := range log {
		log[i] = logarithms(p.properties[i].of(blocked))
	}
	return log
}

// tieOptions describes a tie over the given samples and some more, since the logs' reflections leak in from beyond the
// seismic. It also returns that padding.
func (p *Problem) tieOptions(seismic gather.Axis, given *wavelet.Wavelet) (o tie.Options, pad int) {
	if pad = int(tie.MostHalfLengthMs / seismic.IntervalMs); given != nil {
		pad = fatti.Pad(given.Axis.Samples)
	}
	return tie.Options{
		Axis: seismic.Slice(-pad, seismic.Samples+2*pad), AnglesDeg: p.stacks.centresDeg(), Wavelet: given, Workers: p.settings.Workers,
		MaxShiftMs: orElse(p.settings.MaxShiftMs, DefaultMaxShiftMs), MaxStrain: orElse(p.settings.MaxStretch, DefaultMaxStretch),
	}, pad
}

// solveTie ties some wells, each in and around its window, with a wavelet that is estimated unless it is given.
func (p *Problem) solveTie(ctx context.Context, wells []Well, given *wavelet.Wavelet) (*tie.Result, error) {
	margin := p.studyMargin()
	if p.settings.Window == nil && !p.follows() { // the window will follow the shifts
		margin = max(margin, int(orElse(p.settings.MaxShiftMs, DefaultMaxShiftMs)/p.window.IntervalMs)+1)
	}
	o, pad := p.tieOptions(p.output.Slice(-margin, p.output.Samples+2*margin), given)
	ties := make([]tie.Well, len(wells))
	for i, w := range wells {
		seismic, _ := p.stacks.panel(w.Gather, o.Axis, p.loudest)
		first := p.output.Index(p.windowAt(w.Gather.Place).StartMs) + pad
		for _, series := range seismic {
			for t := range series {
				if t < first || t >= first+p.window.Samples+2*margin {
					series[t] = math.NaN()
				}
			}
		}
		ties[i] = tie.Well{Name: w.Logs.Name, Seismic: seismic, Fixed: (*tie.Warp)(w.Shifts), Reflectivity: func(warp tie.Warp) tie.Panel {
			return p.reflectivity(slices.Concat(p.logOf(warped(w.Logs, warp), o.Axis)...))
		}}
	}
	return tie.Solve(ctx, ties, o)
}

// givenWavelet returns the user's wavelet with a pulse for each stack, or nil.
func (p *Problem) givenWavelet() (*wavelet.Wavelet, error) {
	if p.settings.Wavelet == nil {
		return nil, nil
	}
	return p.stacks.pulses(p.settings.Wavelet, p.window.IntervalMs)
}

func scale(w *wavelet.Wavelet, factor float64) {
	for _, pulse := range w.Amplitudes {
		floats.Scale(factor, pulse)
	}
}

// tieWells ties the wells, and then settles the window, which may follow their shifts.
func (p *Problem) tieWells(ctx context.Context) error {
	given, err := p.givenWavelet()
	if err != nil {
		return err
	}
	result, err := p.solveTie(ctx, p.wells, given)
	if err == nil && given != nil && p.settings.ScaleWavelet {
		factor := 1.0
		if result.Reversed {
			factor = -1
			scale(given, factor)
			if result, err = p.solveTie(ctx, p.wells, given); err != nil {
				return err
			}
		}
		p.notices.Add(notice.Guess("wavelet.scaled", "wavelet: scaled by {factor:.4g} to match the seismic at the wells", factor*result.Gain))
		scale(given, result.Gain)
		result, err = p.solveTie(ctx, p.wells, given)
	}
	if err != nil {
		return err
	}
	p.tie = result
	return p.chooseWindow()
}

// findLoudest sets the amplitude beyond which a sample is bad. It goes by a quantile, so that bad samples have no say.
func (p *Problem) findLoudest() error {
	var gathers []*gather.Gather
	for _, w := range p.wells {
		gathers = append(gathers, w.Gather)
	}
	for _, run := range p.settings.Neighbours {
		gathers = append(gathers, run[1])
	}
	var sizes []float64
	for _, g := range gathers {
		margin := p.studyMargin()
		panel, _ := p.stacks.panel(g, p.windowAt(g.Place).Slice(-margin, p.window.Samples+2*margin), math.MaxFloat64)
		for _, value := range slices.Concat(panel...) {
			if !math.IsNaN(value) {
				sizes = append(sizes, math.Abs(value))
			}
		}
	}
	if len(sizes) > 0 {
		slices.Sort(sizes)
		p.loudest = loudestFactor * stat.Quantile(0.98, stat.Empirical, sizes, nil) / 2.33
	}
	return nil
}

// reflectivity returns a model's reflection coefficients for each stack, with NaN where it has no values.
func (p *Problem) reflectivity(model []float64) (panel tie.Panel) {
	terms := fatti.Terms(model, p.unknowns())
	terms[0] = math.NaN()
	for _, weights := range p.stacks.weights(p.unknowns()) {
		panel = append(panel, fatti.Reflectivity(terms, weights))
	}
	return panel
}
