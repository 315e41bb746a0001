package poststack

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/internal/mrf"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// Line is the traces of one line, in order along it. Add them, call Invert once, and then ask for each one's posterior.
type Line struct {
	// Misfit is the best section's: the rms over traces of the residual's norm over the data's. Expected is the noise's.
	Misfit, Expected float64
	Sweeps           float64 // the mean over the realizations

	p         *Problem
	locations []gather.Place
	observed  []prestack.Observation
	top       int // cells above the window
	noise     []float64
	gain      []float64 // of the noise in each cell; nil for 1
	section   *mrf.Section
	tally
}

// tally is what is kept of the realizations so far.
type tally struct {
	counts  [][]uint16 // for each trace, cell by cell, the realizations at each level
	cooling [][mrf.Checkpoints]float64
	kept    [][][]uint8
	best    *mrf.Realization
	updates int64
}

// NewLine starts a line.
func (p *Problem) NewLine() *Line { return &Line{p: p, Expected: p.expected()} }

// Add takes the next trace.
func (l *Line) Add(g *gather.Gather) error {
	o, err := l.p.tied.Observe(g)
	if err != nil {
		return err
	}
	l.locations, l.observed = append(l.locations, g.Place), append(l.observed, o)
	return nil
}

// trendMs is the time over which cells count as one in their tie to the low-frequency model. That is weak, and only
// keeps the levels from drifting far from the wells, which the data cannot see.
const trendMs = 60

// traces lays out the cells: the window's, and where the record goes on, those whose reflections leak into it.
func (l *Line) traces() []mrf.Trace {
	s, record, window, half := l.p.settings, l.p.record, l.observed[0].Window, len(l.p.wavelet)/2
	first := record.Index(window.StartMs)
	l.top = min(half, first)
	cells, count := l.top+window.Samples+min(half, record.Samples-first-window.Samples), len(s.Levels)
	inWindow := func(cell int) int { return min(max(cell-l.top, 0), window.Samples-1) }
	if noise := l.p.tied.Tie().Noise; s.SNR == 0 && len(noise.Gain) > 0 {
		l.gain = window.Slice(-l.top, cells).TimesMs()
		for cell, timeMs := range l.gain {
			l.gain[cell] = noise.GainAt(timeMs)
		}
	}
	traces := make([]mrf.Trace, len(l.observed))
	for j, o := range l.observed {
		trace := &traces[j]
		trace.Data, trace.Cost = slices.Repeat([]float64{math.NaN()}, cells), make([]float64, cells*count)
		if copy(trace.Data[l.top:], o.Data[0]); !s.Velis { // whose energy knows no noise
			trace.Gain = l.gain
		}
		for i := 0; i < len(trace.Cost) && !s.Velis && l.p.guided; i++ {
			off := math.Log(s.Levels[i%count]/o.PriorMedian[0][inWindow(i/count)]) / max(o.PriorSpread[0], o.TrendStd[inWindow(i/count)])
			trace.Cost[i] = off * off / 2 * window.IntervalMs / trendMs
		}
	}
	startAt := func(j int, log []float64) {
		traces[j].Start = make([]uint8, cells)
		for cell := range cells {
			value := l.observed[j].PriorMedian[0][inWindow(cell)]
			if log != nil && !math.IsNaN(log[inWindow(cell)]) {
				value = log[inWindow(cell)]
			}
			traces[j].Start[cell] = uint8(floats.NearestIdx(s.Levels, value))
		}
	}
	nearest, nearestLog, distance := len(traces)/2, []float64(nil), math.Inf(1)
	for w := 0; w < len(l.p.logs) && !s.FreeWells; w++ {
		for j, location := range l.locations {
			if d := location.DistanceM(l.p.locations[w]); d < distance {
				nearest, nearestLog, distance = j, l.p.logs[w], d
			}
			if location != l.p.locations[w] || traces[j].Well {
				continue
			}
			startAt(j, l.p.logs[w])
			traces[j].Well = true
			for t, value := range l.p.logs[w] {
				for level := 0; level < count && !math.IsNaN(value); level++ {
					if math.Abs(s.Levels[level]-value) > s.WellRange && level != int(traces[j].Start[l.top+t]) {
						traces[j].Cost[(l.top+t)*count+level] = math.Inf(1)
					}
				}
			}
		}
	}
	if traces[nearest].Start == nil { // a line with no well of its own grows from where one is nearest
		startAt(nearest, nearestLog)
	}
	return traces
}

// chooseNoise sets the noise's autocovariance, and refuses an S/N that would need the wavelet to explain frequencies
// that it lacks.
func (l *Line) chooseNoise() error {
	snr := l.p.settings.SNR
	if snr == 0 {
		noise := l.p.tied.Tie().Noise
		l.noise = floats.ScaleTo(make([]float64, len(noise.Along)), noise.Variance(), noise.Along)
		return nil
	}
	n := l.observed[0].Window.Samples
	fft := fourier.NewFFT(dsp.PowerOfTwo(max(n, len(l.p.wavelet))))
	band := dsp.Power(fft, l.p.wavelet)
	least := 1e-4 * floats.Max(band)
	var squares, live, inside, outside float64
	for _, o := range l.observed {
		series := dsp.ZeroNaN(o.Data[0])
		squares, live = squares+floats.Dot(series, series), live+float64(n-floats.Count(math.IsNaN, o.Data[0]))
		for t := range series {
			series[t] *= dsp.Tukey(t, n, 0.5)
		}
		for f, power := range dsp.Power(fft, series) {
			if band[f] < least {
				outside += power
			} else {
				inside += power
			}
		}
	}
	if snr*outside > inside {
		return fmt.Errorf("an S/N of %g cannot be reached: %.2g%% of the data's power lies outside the wavelet's band; give ‹signal-to-noise ratio› under %.3g, or check the wavelet",
			snr, 100*outside/(inside+outside), inside/outside)
	}
	l.noise = []float64{max(squares/max(live, 1)/(1+snr), 1e-30)}
	return nil
}

// ErrState is the error for a realization's state that is damaged, or comes from another line or run.
var ErrState = errors.New("the stored realizations cannot be used")

// Invert anneals the realizations in parallel, and calls done after each. The result
// depends on the random stream, and not on the workers, of which 0 means one for each core.
func (l *Line) Invert(ctx context.Context, rng *rand.Rand, workers int, done func()) error {
	return l.InvertFrom(ctx, rng, workers, nil, func(int, []byte) error { done(); return nil })
}

// InvertFrom is an Invert that can be resumed. It gives finished the state of each realization that it anneals, in
// order and counted from 0. Given as done the first states of an earlier call, with the same traces, settings and
// random stream, it anneals only the rest, and ends exactly as that call would have.
func (l *Line) InvertFrom(ctx context.Context, rng *rand.Rand, workers int, done [][]byte, finished func(realization int, state []byte) error) error {
	s, seed := l.p.settings, rng.Uint64()
	if len(done) > s.Realizations {
		return fmt.Errorf("%w: there are %d, and the line has %d", ErrState, len(done), s.Realizations)
	}
	if err := l.chooseNoise(); err != nil {
		return err
	}
	l.section = mrf.NewSection(l.traces(), s.Levels, l.p.wavelet, l.noise, l.Expected, s.field())
	l.tally, l.Sweeps = tally{cooling: make([][mrf.Checkpoints]float64, len(l.observed))}, 0
	for _, o := range l.observed {
		l.counts = append(l.counts, make([]uint16, o.Window.Samples*len(s.Levels)))
	}
	for i, state := range done {
		r, err := l.section.Restore(state, mrf.Label{Seed: seed, Index: uint64(i)})
		if err != nil {
			return fmt.Errorf("%w: realization %d: %w", ErrState, i+1, err)
		}
		l.count(r)
	}
	err := invert.Job[*rand.Rand, *mrf.Realization]{
		First: len(done), Count: s.Realizations - len(done), Workers: workers,
		Read: func(i int) (*rand.Rand, error) { return invert.Random(seed, i), nil },
		NewWorker: func() func(context.Context, int, *rand.Rand) (*mrf.Realization, error) {
			return func(ctx context.Context, _ int, rng *rand.Rand) (*mrf.Realization, error) {
				return l.section.Anneal(ctx, rng)
			}
		},
		Write: func(i int, r *mrf.Realization) error {
			l.count(r)
			return finished(i, r.Record(mrf.Label{Seed: seed, Index: uint64(i)}))
		},
	}.Run(ctx)
	if err != nil {
		return err
	}
	var misfits []float64
	for j, levels := range l.best.Best {
		misfits = append(misfits, l.section.Misfit(j, levels))
	}
	l.Misfit = math.Sqrt(stat.MomentAbout(2, slices.DeleteFunc(misfits, math.IsNaN), 0, nil))
	return nil
}

// count adds the next realization to the tally.
func (l *Line) count(r *mrf.Realization) {
	s := l.p.settings
	for j, levels := range r.Levels {
		for t, level := range levels[l.top:][:l.observed[j].Window.Samples] {
			l.counts[j][t*len(s.Levels)+int(level)]++
		}
		for stage, misfit := range r.Cooling[j] {
			l.cooling[j][stage] += misfit * misfit / float64(s.Realizations)
		}
	}
	if l.best == nil || r.Energy < l.best.Energy {
		l.best = r
	}
	if s.KeepRealizations {
		l.kept = append(l.kept, r.Levels)
	}
	l.updates, l.Sweeps = l.updates+r.Updates, l.Sweeps+float64(r.Sweeps)/float64(s.Realizations)
}

// Trace summarises the realizations at a trace, counted from 0 along the line.
func (l *Line) Trace(j int) *posterior.Trace {
	trace, levels, o := l.p.layout.NewTrace(), l.p.settings.Levels, l.observed[j]
	trace.Place, trace.RHat, trace.ESS, trace.Evaluations = l.locations[j], math.NaN(), math.NaN(), l.updates/int64(len(l.locations))
	out, n, shares := &trace.Properties[0], o.Window.Samples, make([]float64, len(levels))
	copy(posterior.Values[float32](l.p.layout, trace, "trend_std"), dsp.Single(o.TrendStd))
	for t := range n {
		for level := range levels {
			shares[level] = float64(l.counts[j][t*len(levels)+level])
			out.Marginal[t*len(levels)+level] = float32(shares[level]) / float32(l.p.settings.Realizations)
		}
		mean, variance := stat.PopMeanVariance(levels, shares)
		quantile := func(fraction float64) float32 {
			return float32(stat.Quantile(fraction, stat.Empirical, levels, shares))
		}
		out.Mean[t], out.Std[t], out.P10[t], out.P50[t], out.P90[t] = float32(mean), float32(math.Sqrt(max(variance, 0))), quantile(0.1), quantile(0.5), quantile(0.9)
		out.Best[t], out.PriorMean[t] = float32(levels[l.best.Best[j][l.top+t]]), float32(o.PriorMedian[0][t])
		for r, section := range l.kept {
			out.Realizations[r*n+t] = float32(levels[section[j][l.top+t]])
		}
	}
	gain := func(t int) float64 {
		if l.gain == nil {
			return 1
		}
		return l.gain[l.top+t]
	}
	left := l.section.Residual(j, l.best.Best[j])[l.top:]
	residual.Store(l.p.layout, trace, o.Data, [][]float64{left}, residual.Noise{Across: [][]float64{l.noise[:1]}, Gain: gain})
	cooling := posterior.Values[float32](l.p.layout, trace, "cooling")
	for stage, square := range l.cooling[j] {
		cooling[stage] = float32(math.Sqrt(square))
	}
	if missing := floats.Count(math.IsNaN, o.Data[0]); missing == n {
		trace.Status = posterior.Dead
	} else if missing > 0 {
		trace.Status = posterior.Partial
	}
	return trace
}
