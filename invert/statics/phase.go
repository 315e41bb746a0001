package statics

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// Phases is the frequency-dependent part of the statics, which Rothman proposes.
type Phases struct {
	// SourcesDeg and ReceiversDeg hold, for each station and band, the phase lag that is left once the station's delay is
	// taken out. [gather.PhaseShifter] corrects a trace when it is given minus the sum of its two stations' lags.
	SourcesDeg, ReceiversDeg [][]float64
	// SignalToNoise is one trace's, in power, in each band. It is 0, and so are the band's phases, where the traces agree
	// no better than fitted noise would.
	SignalToNoise []float64
	// Gain is the stack's power within the bands, over that of the delays alone.
	Gain float64
}

// The prior on a station's phase: near zero, and a random walk in frequency. It stands for Rothman's smoothing over ω.
const (
	phasePriorHz = 10  // the two standard deviations below are over this much frequency
	phaseWalkRad = 0.6 // of the change in phase
	phaseStdRad  = 2.0 // of the phase itself

	phaseSweeps     = 8   // over the stations, for each band in turn
	phaseIterations = 150 // of the fit of all bands together
)

// EstimatePhases maximises the stack's power over a phase for each station and band, after taking out the delays that
// [Estimate] found. Of the options it uses the window and the workers.
func EstimatePhases(ctx context.Context, s Survey, delays *Result, bands gather.Bands, o Options) (*Phases, error) {
	p, err := newPhaseProblem(ctx, s, delays, bands, o)
	if err != nil {
		return nil, err
	}
	lags := make([]float64, p.stations*len(bands)) // radians, at [station*bands+band]
	before, err := p.weigh(ctx, lags, false)
	if err != nil {
		return nil, err
	}
	// The best band goes first, and each of the others starts from its neighbour's answer, so no phase is unwrapped.
	best := floats.MaxIdx(p.signalToNoise)
	for band := best; band < len(bands) && ctx.Err() == nil; band++ {
		p.fitBand(lags, band, max(band-1, best))
	}
	for band := best - 1; band >= 0 && ctx.Err() == nil; band-- {
		p.fitBand(lags, band, band+1)
	}
	if _, err := p.weigh(ctx, lags, true); err != nil {
		return nil, err
	}
	signalToNoise := p.signalToNoise
	p.dropUnseen(ctx, lags)
	if lags, err = p.fitAll(ctx, lags); err != nil {
		return nil, err
	}
	after, err := p.weigh(ctx, lags, true)
	if err != nil {
		return nil, err
	}
	floats.Scale(180/math.Pi, lags)
	rows, sources := slices.Collect(slices.Chunk(lags, len(bands))), len(s.Sources)
	return &Phases{SourcesDeg: rows[:sources:sources], ReceiversDeg: rows[sources:], SignalToNoise: signalToNoise, Gain: after / before}, nil
}

// CheckBands says whether [EstimatePhases] can work in these bands, so that a caller can refuse them before the anneal.
func CheckBands(axis gather.Axis, bands gather.Bands, o Options) error {
	_, samples, err := window(Survey{Axis: axis}, o)
	if err != nil {
		return err
	}
	intervalMs := axis.IntervalMs
	nyquistHz, resolutionHz := 500/intervalMs, 1000/(intervalMs*float64(samples))
	if len(bands) == 0 {
		return errors.New("there is no band; give at least one")
	}
	below := 0.0
	for _, hz := range bands {
		switch {
		case !(hz > 0 && hz < nyquistHz):
			return fmt.Errorf("a band at %g Hz is outside the data's; keep the bands above 0 and below the Nyquist frequency, %g Hz", hz, nyquistHz)
		case hz-below < resolutionHz*(1-1e-9):
			return fmt.Errorf("a window of %g ms cannot tell %g Hz from %g Hz; keep the bands %.3g Hz or more from each other and from 0, or lengthen the window",
				intervalMs*float64(samples), hz, below, math.Ceil(10*resolutionHz)/10)
		}
		below = hz
	}
	return nil
}

// walkPrecision is the prior's 1/variance of the change in phase between a band and the next.
func (p *phaseProblem) walkPrecision(band int) float64 {
	return phasePriorHz / (p.bands[band+1] - p.bands[band]) / (phaseWalkRad * phaseWalkRad)
}

// phasePrecision is the prior's 1/variance of one band's phase.
func (p *phaseProblem) phasePrecision() float64 {
	spacingHz := float64(phasePriorHz)
	if n := len(p.bands); n > 1 {
		spacingHz = (p.bands[n-1] - p.bands[0]) / float64(n-1)
	}
	return spacingHz / phasePriorHz / (phaseStdRad * phaseStdRad)
}

// fitBand gives one station after another the phase that is best for one band. With the others held, the stack power
// is a cosine of that phase, so its peak is known in closed form and no cycle can be skipped.
func (p *phaseProblem) fitBand(lags []float64, band, neighbour int) {
	nb, precision := len(p.bands), p.phasePrecision()
	if neighbour != band {
		precision = p.walkPrecision(min(band, neighbour))
	}
	start, turn := make([]float64, p.stations), make([]complex128, p.stations) // turn is exp(i lag)
	for s := range start {
		start[s] = lags[s*nb+neighbour]
		turn[s] = cmplx.Rect(1, start[s])
	}
	first, weights := p.firstBin[band], p.binWeights[band]
	stacks := make([]complex128, p.cmps.count*len(weights))
	stackOf := func(trace int) []complex128 { return stacks[p.cmps.of[trace]*len(weights):][:len(weights)] }
	add := func(traces []int, sign complex128) {
		for _, i := range traces {
			stack, factor := stackOf(i), sign*turn[p.ends[i][0]]*turn[p.ends[i][1]]
			for f, bin := range p.traces[i][first:][:len(stack)] {
				stack[f] += factor * complex128(bin)
			}
		}
	}
	add(vec.Rows(0, len(p.traces)), 1)
	for range phaseSweeps {
		for s, traces := range p.members {
			add(traces, -1)
			var match complex128 // Σ stack · conj(trace), with this station's phase left out
			for _, i := range traces {
				var sum complex128
				for f, stack := range stackOf(i) {
					product := stack * cmplx.Conj(complex128(p.traces[i][first+f]))
					sum += complex(weights[f]*real(product), weights[f]*imag(product))
				}
				match += sum * cmplx.Conj(turn[p.ends[i][0]+p.ends[i][1]-s])
			}
			change := cmplx.Phase(match*cmplx.Rect(2*p.trust[band], -start[s]) + complex(precision, 0))
			lags[s*nb+band] = start[s] + change
			turn[s] = cmplx.Rect(1, lags[s*nb+band])
			add(traces, 1)
		}
	}
}

// fitAll refines all bands together by L-BFGS, with the phase running straight between the bands as it does when it is
// applied. Neither the data's gradient nor the prior's has a part in the null space, so the answer stays out of it.
func (p *phaseProblem) fitAll(ctx context.Context, start []float64) ([]float64, error) {
	var at, gradient []float64
	var cost float64
	var failure error
	evaluate := func(lags []float64) {
		if !slices.Equal(lags, at) && failure == nil {
			at = append(at[:0], lags...)
			cost, gradient, failure = p.cost(ctx, lags)
		}
	}
	if evaluate(start); failure != nil {
		return nil, failure
	}
	startCost := cost
	result, err := optimize.Minimize(optimize.Problem{
		Func:   func(lags []float64) float64 { evaluate(lags); return cost - startCost },
		Grad:   func(dst, lags []float64) { evaluate(lags); copy(dst, gradient) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, failure },
	}, start, &optimize.Settings{
		MajorIterations: phaseIterations,
		Converger:       &optimize.FunctionConverge{Absolute: 1e-4 * float64(len(start)), Iterations: 10},
	}, &optimize.LBFGS{})
	switch {
	case failure != nil:
		return nil, failure
	case result == nil:
		return nil, fmt.Errorf("fitting the phases: %w", err)
	case !(result.F < 0):
		return start, nil
	}
	return result.X, nil // a line search that finds nothing lower has only reached the limit of rounding
}

// cost returns minus the log posterior of the phases, and its gradient.
func (p *phaseProblem) cost(ctx context.Context, lags []float64) (cost float64, gradient []float64, err error) {
	sums, err := p.stack(ctx, lags)
	if err != nil {
		return 0, nil, err
	}
	cost, gradient = -floats.Dot(sums.stack, p.binTrust), sums.slopes
	floats.Scale(-1, gradient)
	nb, precision := len(p.bands), p.phasePrecision()
	for i, lag := range lags {
		cost += precision * lag * lag / 2
		gradient[i] += precision * lag
		if band := i % nb; band+1 < nb {
			walk, step := p.walkPrecision(band), lags[i+1]-lag
			cost += walk * step * step / 2
			gradient[i] -= walk * step
			gradient[i+1] += walk * step
		}
		if p.trust[i%nb] == 0 { // a band without signal is held at zero
			gradient[i] = 0
		}
	}
	return cost, gradient, nil
}

// dropUnseen zeroes the bands without signal, and takes out of the others what turns all the traces of each CMP alike: a
// constant in each kind of station, a common slope, and whatever else the geometry hides. For a small λ that part is
// λ / (curvature + λ) times the phases.
func (p *phaseProblem) dropUnseen(ctx context.Context, lags []float64) {
	n, nb := p.evenNormal(), len(p.bands)
	damping, x := filled(p.stations, 1e-7*n.meanDiagonal()), make([]float64, p.stations)
	for band := range nb {
		clear(x)
		if p.trust[band] > 0 {
			for s := range x {
				x[s] = lags[s*nb+band]
			}
			floats.Sub(x, n.solve(ctx, damping, floats.MulTo(make([]float64, len(x)), damping, x)))
			p.fixNull(x)
		}
		for s := range x {
			lags[s*nb+band] = x[s]
		}
	}
}
