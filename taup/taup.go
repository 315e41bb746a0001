// Package taup decomposes gathers into plane waves by damped least squares, and puts them together again.
// It knows no file format.
//
// With offsets x in km, ray parameters p in s/km and spectra Σ d(t) exp(-iωt), a panel m stands for the gather
//
//	d(x, ω) =     ∫ m(p, ω) exp(-iωpx) dp    for a line source,
//	d(x, ω) = -iω ∫ m(p, ω) J₀(ωpx) p dp     for a point source.
//
// These are integrals, so amplitudes do not depend on the steps in p and x. By Sommerfeld's integral, the spherical
// wave w(t - R/v)/R from a depth z has the point-source panel w(τ - qz)/q, where q = √(1/v² - p²).
package taup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/gather"
)

// Source is the shape of the source, which decides the waves that a gather is made of.
type Source string

// The sources.
const (
	Line  Source = "line"  // plane waves in two dimensions: the slant stack
	Point Source = "point" // cylindrical waves over flat layers
)

// DefaultDamping is the damping where Options gives none.
const DefaultDamping = 0.003

// ErrFewOffsets is the error for a gather that has nothing to tell ray parameters apart.
var ErrFewOffsets = errors.New("fewer than two different offsets have live traces")

// Options describe a transform.
type Options struct {
	// The ray parameters are FirstP, FirstP+StepP and so on, in s/km. Offsets keep their signs only if FirstP is
	// negative, which takes a line source.
	FirstP, StepP float64
	Count         int
	Source        Source // the default is Line
	// Damping is a fraction of the squared gain of a well-recorded wave, which loses that fraction of its amplitude.
	Damping float64
	// MaxHz, if above zero, is the highest frequency that Forward keeps. Its top fifth is tapered.
	MaxHz float64
	// SurfaceVelocity, if above zero, is the velocity at the source in m/s. Each trace of a panel is then multiplied
	// by the vertical slowness q there, which leaves the plane-wave reflection response times the wavelet.
	SurfaceVelocity float64
}

// Transform goes between gathers and τ-p panels. Goroutines may share one.
type Transform struct {
	o       Options
	p       []float64 // s/km
	measure []float64 // each ray parameter's share of the integral: dp, or p dp
	scale   []float64 // q, or 1
	factors factorCache
}

const mostRayParameters = 4001

// New checks the options and returns their transform.
func New(o Options) (*Transform, error) {
	o.Source, o.Damping = cmp.Or(o.Source, Line), cmp.Or(o.Damping, DefaultDamping)
	last := o.FirstP + float64(o.Count-1)*o.StepP
	reach := max(-o.FirstP, last)
	switch {
	case o.Source != Line && o.Source != Point:
		return nil, fmt.Errorf("the source %q is not known; choose line or point", o.Source)
	case o.Count < 2 || o.Count > mostRayParameters || !(o.StepP > 0):
		return nil, fmt.Errorf("the range has %d ray parameters; give 2 to %d that rise by an even step", o.Count, mostRayParameters)
	case !(reach <= 20):
		return nil, fmt.Errorf("a ray parameter of %g s/km is slower than any seismic wave; give it in s/km, in which 1500 m/s is 0.667", reach)
	case o.Source == Point && o.FirstP < 0:
		return nil, errors.New("a point source's waves have no negative ray parameter; start the range at 0, or take a line source")
	case !(o.Damping >= 1e-8 && o.Damping <= 1):
		return nil, fmt.Errorf("the damping is %g; give a value from 1e-8 to 1", o.Damping)
	case !(o.SurfaceVelocity >= 0 && reach*o.SurfaceVelocity < 1000):
		return nil, fmt.Errorf("no wave of %g s/km travels at a surface velocity of %g m/s; end the range below %.4g s/km",
			reach, o.SurfaceVelocity, 1000/o.SurfaceVelocity)
	}
	t := &Transform{o: o}
	for k := range o.Count {
		p, measure, scale := o.FirstP+float64(k)*o.StepP, o.StepP, 1.0
		if o.Source == Point {
			measure *= max(p, o.StepP/12) // at p = 0, the Euler-Maclaurin correction of the trapezoidal rule
		}
		if o.SurfaceVelocity > 0 {
			scale = math.Sqrt(1e6/(o.SurfaceVelocity*o.SurfaceVelocity) - p*p)
		}
		t.p, t.measure, t.scale = append(t.p, p), append(t.measure, measure), append(t.scale, scale)
	}
	return t, nil
}

// Forward returns the panel, on the intercept times tau, that best explains a gather with offsets in m.
// It leaves out the traces that are not Live. The two axes must have one interval.
func (t *Transform) Forward(ctx context.Context, g *gather.Gather, tau gather.Axis) (*gather.Gather, error) {
	s, err := t.spreadOf(g)
	if err != nil {
		return nil, err
	}
	f, err := t.newFrame(s.km, g.Axis, tau)
	if err != nil {
		return nil, err
	}
	data, model := f.lowPass(f.spectra(s.traces, g.Axis), t.o.MaxHz), f.empty(len(t.p))
	solve, done := t.lineSolver(s), func() {}
	if t.o.Source == Point {
		solve, done = t.pointSolver(s, f, len(data))
	}
	for i, d := range data {
		if err := cmp.Or(ctx.Err(), solve(i, f.omega(i), d, model[i])); err != nil {
			return nil, err
		}
		for k, scale := range t.scale {
			model[i][k] *= complex(scale, 0)
		}
	}
	done()
	return &gather.Gather{Place: g.Place, Axis: tau, Offsets: append([]float64(nil), t.p...), Traces: f.traces(model, tau)}, nil
}

// Inverse returns the gather that a panel stands for, at any offsets in m. Traces that are not Live count as zero.
func (t *Transform) Inverse(ctx context.Context, panel *gather.Gather, offsets []float64, times gather.Axis) (*gather.Gather, error) {
	if len(panel.Traces) != len(t.p) {
		return nil, fmt.Errorf("the panel has %d traces for %d ray parameters", len(panel.Traces), len(t.p))
	}
	km := t.kilometres(offsets)
	f, err := t.newFrame(km, times, panel.Axis)
	if err != nil {
		return nil, err
	}
	model, data, waves := f.spectra(panel.Traces, panel.Axis), f.empty(len(km)), t.wavesAt(km)
	for i, m := range model {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for k := range m {
			m[k] *= complex(t.measure[k]/t.scale[k], 0)
		}
		waves.spread(f.omega(i), m, data[i])
	}
	return &gather.Gather{Place: panel.Place, Axis: times, Offsets: offsets, Traces: f.traces(data, times)}, nil
}

// waves is the matrix W[j][k] of each ray parameter's wave at each offset, at one angular frequency.
type waves interface {
	spread(omega float64, m, d []complex128) // d = W m
	stack(omega float64, d, m []complex128)  // m = Wᴴ d
}

func (t *Transform) wavesAt(km []float64) waves {
	if t.o.Source == Point {
		return newCylinders(km, t.p)
	}
	return planes{km, t.o.FirstP, t.o.StepP}
}

// solver sets m to the panel for the data d at frequency i. It may overwrite d.
type solver func(i int, omega float64, d, m []complex128) error
