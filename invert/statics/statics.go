// Package statics estimates surface-consistent residual statics: a delay for each source and each receiver, chosen
// so that the stack of NMO-corrected traces has the greatest power. The search is simulated annealing, after
// Rothman (1985), "Nonlinear inversion, statistical mechanics, and residual statics estimation", Geophysics 50.
package statics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
)

// Station is the place of a source or a receiver, in m.
type Station struct{ X, Y float64 }

// Trace is an NMO-corrected trace.
type Trace struct {
	Source, Receiver int // indices into the survey's Sources and Receivers
	CMP              int // any number that the traces of one bin share
	Samples          []float32
}

// Survey is a 2-D line or a 3-D survey, with its traces in any order.
type Survey struct {
	Axis               gather.Axis
	Sources, Receivers []Station
	Traces             []Trace
}

// Method says how a station's static is updated.
type Method string

// The methods.
const (
	HeatBath   Method = "heatbath"   // draw among all shifts, each by its Gibbs probability
	Metropolis Method = "metropolis" // propose one shift, and accept it by Metropolis's rule
	Quench     Method = "quench"     // take the best shift, from zero statics: ends at the nearest local maximum
)

// Methods lists the methods, the default first.
func Methods() []Method { return []Method{HeatBath, Metropolis, Quench} }

// Options steer Estimate. Only MaxShiftMs must be given.
type Options struct {
	MaxShiftMs float64    // bounds each source's and each receiver's static
	WindowMs   [2]float64 // the first and last time that count; two zeros mean the whole trace
	Method     Method
	Runs       int // independent anneals, of which the best is kept; 0 chooses by the fold
	Seed       uint64
	Workers    int // 0 means one for each core; the result does not depend on it
	// Progress, if set, is called before the first run and after each.
	Progress func(done, runs int)
}

// Static is a station's delay. Correcting a trace moves it earlier by its source's and its receiver's delays.
type Static struct {
	DelayMs float64
	StdMs   float64 // NaN where the data do not constrain the delay
	// StackStdMs is the part of StdMs that noise gives, and so all of it where the delays are surface-consistent.
	StackStdMs float64
}

// Constrained reports whether the data determine the delay.
func (s Static) Constrained() bool { return !math.IsNaN(s.StdMs) }

// Uncertainty holds the parts of the constrained statics' standard deviations. Each is a root mean square over the
// stations, in ms, and they add in squares. A scatter that is no more than chance is 0.
type Uncertainty struct {
	StackMs  float64 // the stack's own error, from noise
	TimeMs   float64 // the scatter between time blocks
	OffsetMs float64 // the scatter between a station's traces, by offset
	// TimeBlocks says whether the window holds enough reflections to compare early with late. If not, TimeMs is 0.
	TimeBlocks bool
}

// ScatterMs returns both kinds of scatter together.
func (u Uncertainty) ScatterMs() float64 { return math.Hypot(u.TimeMs, u.OffsetMs) }

// SurfaceConsistent reports whether one delay for each station describes the data: the scatter is within the stack's
// own error, or within half a millisecond, which does a stack no harm.
func (u Uncertainty) SurfaceConsistent() bool { return u.ScatterMs() <= max(u.StackMs, 0.5) }

// Stage is a point of the cooling. Temperature and power are in units of the input's stack power.
type Stage struct {
	Sweep              int // sweeps over all stations so far
	Temperature, Power float64
}

// Result is the statics of the best run.
type Result struct {
	Sources, Receivers  []Static
	Power               float64    // of the stack, over the input's
	RunPowers           []float64  // what each run reached
	WindowMs            [2]float64 // the times that were used
	CriticalTemperature float64    // 0 for a quench
	Cooling             []Stage
	Uncertainty         Uncertainty
}

// Estimate finds the statics that maximise the stack's power.
func Estimate(ctx context.Context, s Survey, o Options) (*Result, error) {
	o.Method = cmp.Or(o.Method, HeatBath)
	if err := check(s, o); err != nil {
		return nil, err
	}
	p, err := newProblem(ctx, s, o)
	if err != nil {
		return nil, err
	}
	plans, err := p.plan(ctx, o)
	if err != nil {
		return nil, err
	}
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	o.Progress(0, len(plans))
	var best *run
	var powers []float64
	err = parallel.InOrder(ctx, o.Workers, len(plans), func(ctx context.Context, i int) (*run, error) {
		return p.search(ctx, plans[i], invert.Random(o.Seed, i))
	}, func(i int, r *run) {
		if powers = append(powers, r.power); best == nil || r.power > best.power {
			best = r
		}
		o.Progress(i+1, len(plans))
	})
	if err != nil {
		return nil, err
	}
	statics, parts, err := p.appraise(ctx, best.delays, o)
	if err != nil {
		return nil, err
	}
	return &Result{
		Sources: statics[:p.sources:p.sources], Receivers: statics[p.sources:], Power: best.power, RunPowers: powers,
		WindowMs: p.windowMs, CriticalTemperature: best.critical, Cooling: best.cooling, Uncertainty: parts,
	}, nil
}

func check(s Survey, o Options) error {
	switch {
	case !slices.Contains(Methods(), o.Method):
		return fmt.Errorf("the method %q is not known; choose from %v", o.Method, Methods())
	case !(o.MaxShiftMs > 0):
		return errors.New("the greatest shift must be above zero")
	case o.Runs < 0:
		return errors.New("the number of runs is negative; give 0 to have it chosen")
	case !(s.Axis.IntervalMs > 0):
		return errors.New("the sample interval must be above zero")
	}
	for _, at := range slices.Concat(s.Sources, s.Receivers) {
		if !(math.Abs(at.X)+math.Abs(at.Y) < 1e15) {
			return fmt.Errorf("a station lies at x %g, y %g; give its coordinates in m", at.X, at.Y)
		}
	}
	for i, t := range s.Traces {
		if t.Source < 0 || t.Source >= len(s.Sources) || t.Receiver < 0 || t.Receiver >= len(s.Receivers) {
			return fmt.Errorf("trace %d names a source or a receiver that the survey does not list", i+1)
		}
		if len(t.Samples) != s.Axis.Samples {
			return fmt.Errorf("trace %d has %d samples, but the axis has %d", i+1, len(t.Samples), s.Axis.Samples)
		}
	}
	return nil
}
