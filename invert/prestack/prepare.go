// Package prestack inverts angle gathers for P impedance, S impedance and density. A stacked trace is its special case of
// one angle and one property.
//
// Prepare estimates at the wells whatever the user left out: the wavelet, each well's shift, the noise and the prior.
// Each worker then takes a Solver, which turns a gather into a summary of its posterior.
package prestack

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/fractal"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Method is a way to find the posterior.
type Method string

// The methods.
const (
	HMC    Method = "hmc"    // samples the nonlinear posterior
	Linear Method = "linear" // the exact Gaussian posterior of the linearised problem
)

// Methods lists the methods, the default first.
func Methods() []Method { return []Method{HMC, Linear, VFSA, MVFSA, GAIS} }

// Problem is an inversion that is ready to run. It is safe for many goroutines.
type Problem struct {
	settings   Settings
	properties []property
	stacks     stacks
	places     []gather.Place // a spread of the survey's
	output     gather.Axis    // of the result
	window     gather.Axis    // as long as what is inverted at each gather; see windowAt
	loudest    float64

	wells       []Well
	tie         *tie.Result
	noiseSource string

	background *background // nil where the user gives volumes
	covariance fractal.Covariance
	priors     []*fatti.Prior // from far from any well to beside one
	model      *fatti.Model
	binnings   []binning // for each property

	layout  *posterior.Layout
	notices notice.List
}

// newProblem settles the angles and a first window.
func newProblem(ctx context.Context, wells []Well, s Settings) (p *Problem, err error) {
	p = &Problem{settings: s, wells: wells, properties: elastic}
	if s.Stacked == "" {
		p.stacks, err = newStacks(s.AnglesDeg)
	} else if p.stacks, p.properties = (stacks{anglesDeg: []float64{0}, size: 1, anyOffset: true}), stacked[s.Stacked]; p.properties == nil {
		err = fmt.Errorf("a stack cannot be inverted for %q; choose zp or vp", s.Stacked)
	}
	if err != nil {
		return nil, err
	}
	for _, step := range []func() error{p.checkWells, func() error { return p.visitPlaces(ctx) }, p.chooseWindow, p.findLoudest} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, w := range wells { // the prior mean is furthest from the trend at the wells
		p.places = append(p.places, w.Gather.Place)
	}
	return p, nil
}

// Prepare ties the wells and fits the prior.
func Prepare(wells []Well, s Settings) (*Problem, error) {
	return PrepareContext(context.Background(), wells, s)
}

// PrepareContext is Prepare, and stops when ctx ends.
func PrepareContext(ctx context.Context, wells []Well, s Settings) (*Problem, error) {
	if s.Method == "" {
		s.Method = HMC
	}
	if !slices.Contains(Methods(), s.Method) {
		return nil, fmt.Errorf("%q is not a method; choose from %v", s.Method, Methods())
	}
	if len(wells) == 0 && len(s.Background) == 0 {
		return nil, errors.New("the prior comes from wells or from background volumes; give ‹well› or ‹low-frequency model›")
	}
	p, err := newProblem(ctx, wells, s)
	if err != nil {
		return nil, err
	}
	fitPrior := func() error { return p.fitPrior(ctx) }
	steps := []func() error{func() error { return p.tieWells(ctx) }, p.chooseNoise, fitPrior}
	if len(wells) == 0 {
		steps = []func() error{p.withoutWells, fitPrior}
	}
	for _, step := range steps {
		if err := step(); errors.Is(err, fractal.ErrTooShort) {
			return nil, fmt.Errorf("%w: no well has %d samples in or near the window %g:%g ms; move the window, or give another well",
				err, fractal.LeastSamples, p.output.StartMs, p.output.EndMs())
		} else if err != nil {
			return nil, err
		}
	}
	p.describe()
	p.layout = p.newLayout()
	return p, nil
}

// Layout describes the result.
func (p *Problem) Layout() *posterior.Layout { return p.layout }

// Notices holds what was estimated, and what the user should act on.
func (p *Problem) Notices() notice.List { return p.notices }

// Estimates says, a line each, what was estimated.
func (p *Problem) Estimates() []string { return p.notices.Lines(notice.Estimate) }

// Warnings says, a line each, what the user should act on.
func (p *Problem) Warnings() []string { return p.notices.Lines(notice.Warning) }

// unknowns is the number of properties that are inverted for; the rest follow from them.
func (p *Problem) unknowns() int { return min(len(p.properties), 3) }
