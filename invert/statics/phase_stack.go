package statics

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
)

// phaseProblem is the stack power as a function of the phases. By Parseval's theorem it is a sum over frequency.
type phaseProblem struct {
	*geometry
	bands             gather.Bands
	stations, workers int
	traces            [][]complex64 // Fourier transforms, over the frequencies that the bands reach

	binsHz      []float64
	independent float64     // the window's length over the padded transform's: what one bin is worth
	firstBin    []int       // of each band
	binWeights  [][]float64 // of each band, from its first bin

	signalToNoise   []float64
	trust, binTrust []float64 // log likelihood for a unit of stack power, by band and by bin
}

// phaseBatch is how many CMPs a worker takes at a time.
const phaseBatch = 16

// newPhaseProblem takes the delays out of the traces, and transforms their windows.
func newPhaseProblem(ctx context.Context, s Survey, delays *Result, bands gather.Bands, o Options) (*phaseProblem, error) {
	if err := check(s, Options{Method: HeatBath, MaxShiftMs: 1}); err != nil { // only the survey is in question
		return nil, err
	}
	if err := CheckBands(s.Axis, bands, o); err != nil {
		return nil, err
	}
	if delays == nil || len(delays.Sources) != len(s.Sources) || len(delays.Receivers) != len(s.Receivers) {
		return nil, errors.New("the delays are not this survey's; give one for each source and each receiver")
	}
	first, count, _ := window(s, o) // CheckBands has tried it
	live := liveByCMP(s, first, count)
	g := newGeometry(s, live)
	if g.cmps.count == len(live) {
		return nil, errors.New("no CMP has two live traces, so no phase can be estimated; check the CMP numbers and the window")
	}
	p := &phaseProblem{geometry: g, bands: bands, stations: len(g.places), workers: o.Workers, traces: make([][]complex64, len(live))}
	n := fastLength(count * 5 / 4)
	p.independent = float64(count) / float64(n)
	lowest := p.layBins(n, s.Axis.IntervalMs)
	const batch = 256
	return p, parallel.Each(ctx, o.Workers, (len(live)+batch-1)/batch, func(item int) error {
		fft, series, shifted := fourier.NewFFT(n), make([]float64, count), make([]float32, count)
		for i := item * batch; i < min((item+1)*batch, len(live)); i++ {
			delayMs := delays.Sources[live[i].Source].DelayMs + delays.Receivers[live[i].Receiver].DelayMs
			gather.Shift(shifted, live[i].Samples, -delayMs/s.Axis.IntervalMs-float64(first))
			p.traces[i] = make([]complex64, len(p.binsHz))
			for f, bin := range dsp.Spectrum(fft, tapered(series, shifted))[lowest:][:len(p.binsHz)] {
				p.traces[i][f] = complex64(bin)
			}
		}
		return nil
	})
}

// layBins finds the frequencies of a transform of length n that each band reaches, and returns the lowest one's index.
func (p *phaseProblem) layBins(n int, intervalMs float64) (lowest int) {
	p.firstBin, p.binWeights = make([]int, len(p.bands)), make([][]float64, len(p.bands))
	for f := 1; 2*f < n; f++ {
		hz, reached := float64(f)*1000/(intervalMs*float64(n)), false
		for band := range p.bands {
			if weight := p.bands.Weight(band, hz); weight > 0 {
				if p.binWeights[band] == nil {
					p.firstBin[band] = len(p.binsHz)
				}
				p.binWeights[band], reached = append(p.binWeights[band], weight), true
			}
		}
		if reached {
			p.binsHz = append(p.binsHz, hz)
			lowest = f + 1 - len(p.binsHz)
		}
	}
	return lowest
}

// phaseSums holds, for each frequency, the power of the CMPs' sums and that of their traces.
type phaseSums struct {
	stack, traces []float64
	slopes        []float64 // the gradient of Σ binTrust × stack power, by band and by station or trace
}

// stack takes the lags out and stacks. The slopes are by station.
func (p *phaseProblem) stack(ctx context.Context, lags []float64) (phaseSums, error) {
	nb, nf := len(p.bands), len(p.binsHz)
	turns, phase := make([]complex64, p.stations*nf), make([]float64, nf)
	for s := range p.stations {
		clear(phase)
		for band, weights := range p.binWeights {
			floats.AddScaled(phase[p.firstBin[band]:][:len(weights)], lags[s*nb+band], weights)
		}
		for f := range phase {
			turns[s*nf+f] = complex64(cmplx.Rect(1, phase[f]))
		}
	}
	sums, rest := phaseSums{make([]float64, nf), make([]float64, nf), make([]float64, len(lags))}, p.ends
	return sums, parallel.InOrder(ctx, p.workers, (p.cmps.count+phaseBatch-1)/phaseBatch, func(_ context.Context, item int) (phaseSums, error) {
		return p.stackCMPs(item*phaseBatch, min((item+1)*phaseBatch, p.cmps.count), turns), nil
	}, func(_ int, part phaseSums) {
		floats.Add(sums.stack, part.stack)
		floats.Add(sums.traces, part.traces)
		for slopes := range slices.Chunk(part.slopes, nb) {
			floats.Add(sums.slopes[rest[0][0]*nb:][:nb], slopes)
			floats.Add(sums.slopes[rest[0][1]*nb:][:nb], slopes)
			rest = rest[1:]
		}
	})
}

// stackCMPs stacks the CMPs from first up to end, given exp(i lag) for each station and frequency. The slopes are by trace.
func (p *phaseProblem) stackCMPs(first, end int, turns []complex64) phaseSums {
	nf := len(p.binsHz)
	sums := phaseSums{stack: make([]float64, nf), traces: make([]float64, nf)}
	var turned []complex128
	stack, slope := make([]complex128, nf), make([]float64, nf)
	for c := first; c < end; c++ {
		turned = slices.Grow(turned[:0], p.fold[c]*nf)
		clear(stack)
		for i := sort.SearchInts(p.cmps.of, c); len(turned) < p.fold[c]*nf; i++ {
			source, receiver := turns[p.ends[i][0]*nf:][:nf], turns[p.ends[i][1]*nf:][:nf]
			for f, bin := range p.traces[i] {
				d := complex128(bin) * complex128(source[f]) * complex128(receiver[f])
				turned = append(turned, d)
				stack[f] += d
				sums.traces[f] += real(d)*real(d) + imag(d)*imag(d)
			}
		}
		for f, sum := range stack {
			sums.stack[f] += real(sum)*real(sum) + imag(sum)*imag(sum)
		}
		for i := range p.fold[c] {
			for f, d := range turned[i*nf:][:nf] { // ∂|stack|²/∂lag = 2 Im(stack · conj(trace))
				slope[f] = 2 * p.binTrust[f] * (imag(stack[f])*real(d) - real(stack[f])*imag(d))
			}
			for band, weights := range p.binWeights {
				sums.slopes = append(sums.slopes, floats.Dot(weights, slope[p.firstBin[band]:][:len(weights)]))
			}
		}
	}
	return sums
}

// weigh measures each band's signal S and noise N with the lags taken out, and returns the stack power. For Gaussian
// signal and noise at fold n, the log likelihood is the stack power times S / (N (N + n S)), which weighs the data
// against the prior: a band of noise alone counts for nothing.
func (p *phaseProblem) weigh(ctx context.Context, lags []float64, fitted bool) (power float64, err error) {
	p.binTrust = make([]float64, len(p.binsHz))
	sums, err := p.stack(ctx, lags)
	if err != nil {
		return 0, err
	}
	if power = dsp.Sum(sums.stack); !(power > 0) || math.IsInf(power, 0) {
		return 0, errors.New("the traces hold no measurable power in the bands; choose bands and a window that hold reflections")
	}
	traces, pairs := float64(len(p.traces)), 0.0
	for _, fold := range p.fold {
		pairs += float64(fold * (fold - 1))
	}
	// A band far below the strongest holds only what leaks from the others through the window's edges.
	leastNoise := 1e-3 * floats.Max(sums.traces) / traces
	p.signalToNoise, p.trust = make([]float64, len(p.bands)), make([]float64, len(p.bands))
	for band, weights := range p.binWeights {
		mean := func(bins []float64) float64 {
			return floats.Dot(weights, bins[p.firstBin[band]:][:len(weights)]) / max(dsp.Sum(weights), 1e-9)
		}
		total := mean(sums.traces) / traces
		signal := max(0, mean(sums.stack)-mean(sums.traces)) / pairs
		noise := max(total-signal, 0.01*total, leastNoise)
		if fitted {
			// Phases fitted to noise alone make it look coherent by about this much: each station picks the best turn
			// of a random sum, which has a term for each pair of traces and each frequency.
			terms := 2 * pairs / float64(p.stations) * p.independent * dsp.Sum(weights)
			signal = max(0, signal-2*total/math.Sqrt(max(terms, 1)))
		}
		if signal < 1e-3*leastNoise { // 60 dB down
			signal = 0
		}
		p.signalToNoise[band] = signal / noise
		p.trust[band] = p.independent * signal / (noise * (noise + (1+pairs/traces)*signal))
	}
	for band, weights := range p.binWeights {
		floats.AddScaled(p.binTrust[p.firstBin[band]:][:len(weights)], p.trust[band], weights)
	}
	return power, nil
}
