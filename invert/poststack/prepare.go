package poststack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/mrf"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

const (
	// MostLevels bounds the levels. A sweep's cost grows with their number, and their steps soon fall below the noise.
	MostLevels    = 64
	defaultLevels = 16
)

// Problem is a random field that is ready for its lines.
type Problem struct {
	settings  Settings
	tied      *prestack.Problem
	guided    bool // by wells or a low-frequency model
	record    gather.Axis
	wavelet   []float64
	locations []gather.Place // of the wells
	logs      [][]float64    // of the wells over the window, with NaN where they have none

	layout  *posterior.Layout
	notices notice.List
}

// Prepare ties the wells to a stack as package prestack does, and sets up the field. With no well and no
// low-frequency model it needs the levels, the S/N and the wavelet.
func Prepare(wells []prestack.Well, stack prestack.Settings, s Settings) (*Problem, error) {
	return PrepareContext(context.Background(), wells, stack, s)
}

// PrepareContext is Prepare, and stops when ctx ends.
func PrepareContext(ctx context.Context, wells []prestack.Well, stack prestack.Settings, s Settings) (*Problem, error) {
	if stack.Stacked == "" || stack.Top != nil {
		return nil, errors.New("the random field needs a stack, and one window for all traces; give ‹window› in ms")
	}
	guided := len(wells) > 0 || len(stack.Background) > 0
	if !guided {
		if len(s.Levels) == 0 || s.SNR == 0 || stack.Wavelet == nil {
			return nil, errors.New("with no well, the levels, the S/N and the wavelet cannot be estimated; give ‹levels›, ‹signal-to-noise ratio› and ‹wavelet›")
		}
		middle := &gather.Gather{Axis: stack.Axis, Traces: [][]float32{slices.Repeat([]float32{float32(s.Levels[len(s.Levels)/2])}, stack.Axis.Samples)}}
		stack.Background = map[string]prestack.Volume{stack.Stacked: func(gather.Place) (*gather.Gather, error) { return middle, nil }}
		stack.Places = func(yield func(gather.Place) bool) error { yield(gather.Place{}); return nil }
	}
	tied, err := prestack.PrepareContext(ctx, wells, stack)
	if err != nil {
		return nil, err
	}
	base := tied.Layout()
	if s.Realizations < 1 || s.Order < 1 || s.Sweeps < 1 || !(s.T0 > 0) || !(s.Power > 0) || !(s.Epsilon > 0) {
		return nil, errors.New("the realizations, order, sweeps, T0, power and epsilon must be above zero; start from a preset")
	}
	p := &Problem{settings: s, tied: tied, guided: guided, record: stack.Axis, wavelet: tied.Tie().Wavelet.Amplitudes[0]}
	if p.notices = slices.Clone(tied.Notices()); s.SNR > 0 { // an estimate that is not used is not told
		p.notices = p.notices.Without(notice.NoiseFound)
	}
	if s.Velis || !guided {
		p.notices = p.notices.Without(notice.PriorFound)
	}
	property, n := base.Properties[0], len(base.Vertical.Values)
	p.logs = slices.Collect(slices.Chunk(base.Extra("well_"+property.Name).Values, n))
	found := tied.Tie()
	for i, w := range found.Wells {
		if p.locations = append(p.locations, w.Gather.Place); math.IsNaN(found.Correlations[i]) {
			p.locations[i] = *w.Location // too far from its gather to be honoured there
		}
	}
	if err := p.chooseLevels(property); err != nil {
		return nil, err
	}
	levels := p.settings.Levels
	step := levels[1] - levels[0]
	for i, log := range p.logs {
		for t, value := range log {
			if reach := max(step/2, s.WellRange); !s.FreeWells && (value < levels[0]-reach || value > levels[len(levels)-1]+reach) {
				return nil, fmt.Errorf("well %s has a %s of %.5g at %g ms, outside the levels %g to %g; widen ‹levels›, or leave it out to have them chosen",
					wells[i].Logs.Name, property.Name, value, base.Vertical.Values[t], levels[0], levels[len(levels)-1])
			}
		}
	}

	layout := *base
	property.Edges = slices.Repeat(floats.Span(make([]float64, len(levels)+1), levels[0]-step/2, levels[len(levels)-1]+step/2), n)
	layout.Properties, layout.Bins, layout.Realizations = []posterior.Property{property}, len(levels), 0
	if s.KeepRealizations {
		layout.Realizations = s.Realizations
	}
	layout.Attributes = maps.Clone(base.Attributes)
	layout.Attributes["method"], layout.Attributes["spread"] = Method, "approximate"
	layout.Attributes["spread_coverage"] = logscore.BlockyCoverage
	p.notices.Add(notice.Warn("mrf.narrow", "a blocky section's P10–P90 shows only where the anneals disagree, and held {coverage_percent:.0f}% of a continuous synthetic earth, where 80% is due",
		100*logscore.BlockyCoverage).Advise("take the layers from it, and error bars from the default ‹method›"))
	stage := []posterior.Dim{{Name: "sweep", Size: mrf.Checkpoints}}
	var sweeps, temperatures []float64
	for checkpoint := range mrf.Checkpoints {
		sweep, temperature := s.field().Stage(checkpoint)
		sweeps, temperatures = append(sweeps, float64(sweep)), append(temperatures, temperature)
	}
	layout.Extras = append(slices.Clone(base.Extras),
		posterior.Variable{Name: "sweep", Unit: "1", Title: "Sweeps done", Dims: stage, Values: sweeps},
		posterior.Variable{Name: "temperature", Unit: "1", Title: "Temperature", Dims: stage, Values: temperatures},
		posterior.Variable{Name: "expected_misfit", Unit: "1", Title: "Norm of the noise over that of the signal", Values: []float64{p.expected()}})
	layout.TraceExtras = append(slices.Clone(base.TraceExtras),
		posterior.Variable{Name: "cooling", Unit: "1", Title: "Norm of the residual over that of the data, rms over realizations", Dims: stage})
	p.layout = &layout
	return p, nil
}

// chooseLevels checks the user's levels, or spans the logs with a margin for rocks that no well met.
func (p *Problem) chooseLevels(property posterior.Property) error {
	s := &p.settings
	if s.Levels == nil {
		values := slices.DeleteFunc(slices.Concat(p.logs...), math.IsNaN)
		if len(values) == 0 {
			return errors.New("no well has a log in the window from which to choose the levels; give ‹levels› MIN:MAX:STEP")
		}
		const margin = 1.08
		low, high := floats.Min(values)/margin, floats.Max(values)*margin
		unit := math.Pow(10, math.Floor(math.Log10((high-low)/defaultLevels))-1)
		step := math.Ceil((high-low)/(defaultLevels-1)/unit) * unit
		for low = math.Floor(low/unit) * unit; len(s.Levels) < defaultLevels; low += step {
			s.Levels = append(s.Levels, low)
		}
		p.notices.Add(notice.Guess("levels.estimated", "levels: {least:.6g}:{most:.6g}:{step:.6g} {unit}, which span the logs", s.Levels[0], s.Levels[defaultLevels-1], step, property.Unit))
	}
	if n := len(s.Levels); n < 2 || n > MostLevels || !(s.Levels[0] > 0) || !(s.Levels[1] > s.Levels[0]) {
		return fmt.Errorf("there are %d levels, and there must be 2 to %d, all above zero; change the step or the range of ‹levels›", n, MostLevels)
	}
	return nil
}

// expected is the misfit that the noise should leave: Velis's equation 15.
func (p *Problem) expected() float64 {
	snr := cmp.Or(p.settings.SNR, p.tied.Tie().SignalToNoise)
	return 1 / math.Sqrt(max(snr, 1))
}

// Layout describes the result.
func (p *Problem) Layout() *posterior.Layout { return p.layout }

// Notices holds what was estimated or chosen, and what the user should act on.
func (p *Problem) Notices() notice.List { return p.notices }

// Estimates says, a line each, what was chosen.
func (p *Problem) Estimates() []string { return p.notices.Lines(notice.Estimate) }

// Warnings says, a line each, what the user should act on.
func (p *Problem) Warnings() []string { return p.notices.Lines(notice.Warning) }
