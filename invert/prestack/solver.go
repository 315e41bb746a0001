package prestack

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// Solver inverts one gather after another. It holds a workspace, so each goroutine needs its own.
type Solver struct {
	p                     *Problem
	target                fatti.Target
	basis                 fatti.Eigenbasis
	variancesOf           *fatti.Gaussian
	variances             []float64
	hmc                   sample.HMC
	quantities, exp, ones []float32
	padded                []float32
}

// NewSolver returns a solver for the problem.
func (p *Problem) NewSolver() *Solver {
	return &Solver{
		p:          p,
		hmc:        sample.HMC{RHat: p.settings.RHat, ESS: p.settings.ESS, Keep: p.settings.Realizations},
		quantities: make([]float32, len(p.properties)*p.frame.Window.Samples),
	}
}

// Observation is a gather as the inversion sees it, for a method that is built on a prepared problem.
type Observation struct {
	Window gather.Axis
	Data   [][]float64 // for each stack of angles, with NaN where a sample is missing
	// For each property that is inverted for: the prior's median down the window, and the standard deviation of its logarithm.
	PriorMedian [][]float64
	PriorSpread []float64
	// TrendStd is the standard deviation of the low-frequency model down the window, in the first property's logarithm.
	TrendStd []float64
}

// Observe returns a gather's live samples in the window, and the prior there.
func (p *Problem) Observe(g *gather.Gather) (Observation, error) {
	o := Observation{Window: p.frame.WindowAt(g.Place)}
	o.Data, _ = p.frame.Panel(g, o.Window)
	mean, prior, drift, err := p.priorAt(g.Place)
	if err != nil {
		return o, err
	}
	o.TrendStd = p.trendStd(drift)
	for i, q := range p.properties.Unknowns() {
		median := q.Logarithm(mean, p.model.Pad())
		for t, value := range median {
			median[t] = math.Exp(value)
		}
		o.PriorMedian, o.PriorSpread = append(o.PriorMedian, median), append(o.PriorSpread, math.Sqrt(prior.Covariance(i, i)))
	}
	return o, nil
}

// work is one gather on its way to a posterior.
type work struct {
	data      [][]float64 // NaN where missing
	first     int         // the sample of the output at which the window starts
	priorMean []float64
	prior     *prior.Prior
	gaussian  *fatti.Gaussian
	y, mean   []float64 // the reduced data, and the Gaussian's mean
	widening  widening
	rng       *rand.Rand
	trace     *posterior.Trace
}

// Invert returns the posterior of a gather. It depends on the gather and the random stream alone. A gather whose
// inversion fails gives the prior, with the status Failed.
func (s *Solver) Invert(ctx context.Context, g *gather.Gather, rng *rand.Rand) (*posterior.Trace, error) {
	p := s.p
	window := p.frame.WindowAt(g.Place)
	w := &work{first: p.frame.Output.Index(window.StartMs), rng: rng, trace: p.newTrace()}
	w.trace.Place, w.trace.RHat, w.trace.ESS = g.Place, math.NaN(), math.NaN()
	var partial bool
	if w.data, partial = p.frame.Panel(g, window); partial {
		w.trace.Status = posterior.Partial
	}
	var err error
	w.widening = make(widening, 1)
	if w.priorMean, w.prior, w.widening[0], err = p.priorAt(g.Place); err != nil {
		return nil, err
	}
	fresh := *w
	if err = s.solve(ctx, w, window.StartMs); ctx.Err() == nil && (err != nil || !w.sound()) {
		w = fresh.withoutData(p)
		err = s.solve(ctx, w, window.StartMs)
		w.trace.Status = posterior.Failed
	}
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, fmt.Errorf("%v: %w", g.Place, err)
	}
	copy(posterior.Values[float32](p.layout, w.trace, trendStdName), dsp.Single(p.trendStd(w.widening[0])))
	if p.frame.Follows() {
		p.moveToOutput(w)
	}
	return w.trace, nil
}

// solve fills in the trace over a window that starts at the given time.
func (s *Solver) solve(ctx context.Context, w *work, startMs float64) (err error) {
	p := s.p
	if w.gaussian, err = p.model.Gaussian(w.prior, w.data, startMs); err != nil {
		return err
	}
	w.y = w.gaussian.Reduce(w.data)
	w.mean = w.gaussian.Mean(w.priorMean, w.y)
	if w.gaussian.Loudness(w.y) > posterior.MostLoudness {
		w.trace.Status = posterior.Loud
	}
	for _, source := range p.extraErrors {
		w.widening = append(w.widening, source(w))
	}

	best := w.mean
	switch {
	case !w.gaussian.Informed():
		w.trace.Status = posterior.Dead
		s.summariseGaussian(w)
	case p.settings.Method == Linear:
		w.trace.Evaluations = 1
		s.summariseGaussian(w)
	case p.settings.Method.anneals():
		best, err = s.anneal(ctx, w)
	default:
		best, err = s.sample(ctx, w)
	}
	if err != nil {
		return err
	}
	w.widenRealizations(p.settings.Realizations)
	for i, q := range p.properties {
		summary, variance := &w.trace.Properties[i], q.Variance(w.prior.Covariance)
		priorMean := q.Logarithm(w.priorMean, p.model.Pad())
		for t, value := range q.Logarithm(best, p.model.Pad()) {
			summary.Best[t], summary.PriorMean[t] = float32(value), float32(priorMean[t]+(variance+w.widening.inPrior(i, t))/2)
		}
		s.exponentiate(summary.Best)
		s.exponentiate(summary.PriorMean)
	}
	p.measureResidual(w, best)
	return nil
}

// sound says whether the trace holds numbers wherever its status promises them.
func (w *work) sound() bool {
	t := w.trace
	if t.Status == posterior.Dead {
		return true
	}
	// Each property is positive, so one at zero has underflowed.
	wild := func(value float32) bool { return !(value > 0 && value <= math.MaxFloat32) }
	for _, s := range t.Properties {
		for _, values := range [][]float32{s.Mean, s.Std, s.P10, s.P90, s.Best, s.Realizations} {
			if slices.ContainsFunc(values, wild) {
				return false
			}
		}
	}
	return t.Misfit < math.Inf(1) && !math.IsInf(t.RHat, 0) && math.IsNaN(t.RHat) == math.IsNaN(t.ESS)
}

// withoutData returns unstarted work with every sample missing, and a new trace.
func (w work) withoutData(p *Problem) *work {
	for _, trace := range w.data {
		for t := range trace {
			trace[t] = math.NaN()
		}
	}
	spoilt := w.trace
	w.trace = p.newTrace()
	w.trace.Place, w.trace.RHat, w.trace.ESS, w.trace.Evaluations = spoilt.Place, math.NaN(), math.NaN(), spoilt.Evaluations
	return &w
}

// newTrace returns room for the properties over the window, and for the other variables over the whole output.
func (p *Problem) newTrace() *posterior.Trace {
	layout := *p.layout
	layout.Vertical.Values = layout.Vertical.Values[:p.frame.Window.Samples]
	return layout.NewTrace()
}

// moveToOutput puts a posterior on the result's time axis. Outside the horizons that a window follows, it is NaN.
func (p *Problem) moveToOutput(w *work) {
	wanted := p.frame.WantedAt(w.trace.Place)
	first := min(max(p.frame.Output.Index(wanted.StartMs), w.first), w.first+p.frame.Window.Samples)
	count := min(wanted.Samples, w.first+p.frame.Window.Samples-first)
	move := func(values *[]float32, each int) {
		var moved []float32
		for series := range slices.Chunk(*values, p.frame.Window.Samples*each) {
			whole := slices.Repeat([]float32{float32(math.NaN())}, p.frame.Output.Samples*each)
			copy(whole[first*each:], series[(first-w.first)*each:][:count*each])
			moved = append(moved, whole...)
		}
		*values = moved
	}
	for i := range w.trace.Properties {
		s := &w.trace.Properties[i]
		for _, values := range []*[]float32{&s.Mean, &s.Std, &s.P10, &s.P50, &s.P90, &s.Best, &s.PriorMean, &s.Realizations} {
			move(values, 1)
		}
		move(&s.Marginal, bins)
	}
	for _, name := range slices.Concat(residualNames[:], []string{trendStdName}) {
		values := posterior.Values[float32](p.layout, w.trace, name)
		moved := values[:p.frame.Window.Samples]
		move(&moved, 1)
		copy(values, moved)
	}
}
