package wavelet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/internal/sparse"
)

// DefaultBlindLengthMs is the length of a wavelet from Blind.
const DefaultBlindLengthMs = 240

// BlindOptions steer Blind. The zero value serves.
type BlindOptions struct {
	LengthMs float64 // of the wavelet; 0 means DefaultBlindLengthMs
	Seafloor float64 // the sea floor's reflection coefficient; 0 leaves the wavelet's envelope peaking at 1
	Penalty  float64 // multiplies the price of a spike; 0 means 1
	Seed     uint64
	Workers  int // 0 means one for each core; the result does not depend on it
}

// Spike is one reflection.
type Spike struct{ TimeMs, Amplitude float64 }

// Deconvolution is a wavelet, and the reflections from which it was found.
type Deconvolution struct {
	Wavelet   *Wavelet
	Spikes    [][]Spike // of each gather, at vertical time; none for one without a live trace
	Explained float64   // the share of the averaged traces' energy that the wavelet and the spikes give back

	wavelet *sparse.Wavelet
	rules   sparse.Rules
	seed    uint64
}

// Blind finds one wavelet and sparse spikes by mean-field annealing (Sen and Stoffa, 1996). The gathers share a time
// axis. Each is a single trace, or plane waves with small ray parameters in s/km, which are averaged along their
// moveout, with less weight on noisy ones. Traces that are empty or not finite are left out.
//
// The data leave the wavelet's shift, sign and scale open. Its envelope peaks at time zero, and the median of the
// gathers' FirstStrong spikes is positive.
func Blind(ctx context.Context, gathers []*gather.Gather, o BlindOptions) (*Deconvolution, error) {
	const weakest, leastHalf, mostHalf = 0.03, 4, 300
	if !(o.LengthMs >= 0 && o.Penalty >= 0 && math.Abs(o.Seafloor) < 1) {
		return nil, errors.New("the wavelet's length and the penalty must not be negative, and the sea floor's coefficient must be below 1")
	}
	pilots, err := pilotsOf(ctx, gathers, o.Workers)
	if err != nil {
		return nil, err
	}
	axis, lengthMs := gathers[0].Axis, cmp.Or(o.LengthMs, DefaultBlindLengthMs)
	half := int(math.Round(lengthMs / 2 / axis.IntervalMs))
	if half < leastHalf || half > mostHalf {
		return nil, fmt.Errorf("a wavelet of %g ms does not suit samples %g ms apart; give it a length from %g to %g ms",
			lengthMs, axis.IntervalMs, 2*leastHalf*axis.IntervalMs, 2*mostHalf*axis.IntervalMs)
	}
	if axis.Samples < 4*half {
		return nil, fmt.Errorf("%d samples are too short for a wavelet of %g ms, which needs %d; widen the window or shorten the wavelet",
			axis.Samples, lengthMs, 4*half)
	}
	var traces [][]float64
	for _, p := range pilots {
		traces = append(traces, p.average)
	}
	zeroPhase, band := sparse.Spectrum(traces, half)
	d := &Deconvolution{rules: sparse.Rules{Band: band, Weakest: weakest, Penalty: cmp.Or(o.Penalty, 1)}, seed: o.Seed}
	best, reach, err := d.search(ctx, traces, zeroPhase, o)
	if err != nil {
		return nil, err
	}
	if best.Gain < band*float64(2*half+1) { // twice what the wavelet's own freedom gains on noise
		return nil, errors.New("no reflections stand out from the noise; choose a ‹window› with a few strong ones, or lower ‹penalty›; " +
			"in τ-p, give ‹ray parameters› the rays that the spread records")
	}
	best.Release(traces, d.rules, reach)
	d.rules.Noise = unstretch(&best, pilots, reach)
	d.finish(best, pilots, len(gathers), axis, o.Seafloor)
	return d, nil
}

// search returns the best solution of all starts, and how far its wavelet may reach, in samples. Where spikes leave much
// unexplained, a long wavelet would take in the reflections that they missed, so the best short one is kept.
func (d *Deconvolution) search(ctx context.Context, traces [][]float64, zeroPhase []float64, o BlindOptions) (sparse.Solution, float64, error) {
	const muchLeft, littleLeft = 0.25, 0.02
	var starts []sparse.Start
	best := sparse.Solution{Merit: math.Inf(-1)}
	short := best
	solve := func(ctx context.Context, i int) (sparse.Solution, error) {
		return sparse.Blind(ctx, traces, zeroPhase, starts[i], d.rules, invert.Random(o.Seed, i))
	}
	keep := func(i int, s sparse.Solution) {
		if s.Merit > best.Merit {
			best = s
		}
		if s.Merit > short.Merit && starts[i].Reach == starts[0].Reach {
			short = s
		}
	}
	for _, lenient := range []bool{false, true} {
		starts = sparse.Starts(len(zeroPhase)/2, d.rules.Band, lenient)
		if err := parallel.InOrder(ctx, o.Workers, len(starts), solve, keep); err != nil || best.Left < littleLeft {
			return best, math.Inf(1), err
		}
	}
	if best.Left > muchLeft {
		return short, starts[0].Reach, nil
	}
	return best, math.Inf(1), nil
}

// pilot is a gather's live traces and their average.
type pilot struct {
	gather  int
	traces  [][]float64
	average []float64
	moveout *sparse.Moveout
}

func pilotsOf(ctx context.Context, gathers []*gather.Gather, workers int) (pilots []pilot, err error) {
	for i, g := range gathers {
		if g.Axis != gathers[0].Axis || !(g.Axis.IntervalMs > 0) || len(g.Offsets) != len(g.Traces) ||
			slices.ContainsFunc(g.Traces, func(trace []float32) bool { return len(trace) != g.Axis.Samples }) {
			return nil, fmt.Errorf("gather %d needs the first one's time axis, and a ray parameter for each trace", i+1)
		}
	}
	pilots, err = parallel.Map(ctx, workers, len(gathers), func(_ context.Context, i int) (pilot, error) {
		g, p, live, rays := gathers[i], pilot{gather: i}, []int{}, []float64{}
		for j, recorded := range g.Traces {
			trace := slices.Clone(recorded)
			if dsp.Debias(trace); dsp.Live(trace) {
				p.traces, live, rays = append(p.traces, dsp.Double(trace)), append(live, j), append(rays, g.Offsets[j])
			}
		}
		if len(rays) > 0 {
			p.average, p.moveout = sparse.Average(p.traces, dsp.QuietWeights(g.Traces, live), rays, g.Axis.StartMs/g.Axis.IntervalMs)
		}
		return p, nil
	})
	pilots = slices.DeleteFunc(pilots, func(p pilot) bool { return !(floats.Norm(p.average, 1) > 0) })
	if err == nil && len(pilots) == 0 {
		err = errors.New("the traces that should give the wavelet are all dead, empty or not finite; choose another window or other ray parameters")
	}
	return pilots, err
}

// unstretch fits the wavelet once more, to the traces as they were recorded, since taking out moveout stretches it.
// Each counts by the inverse of what the spikes leave of it. It returns the share of the frequencies that their noise fills.
func unstretch(s *sparse.Solution, pilots []pilot, reach float64) (noiseBand float64) {
	var traces [][]float64
	var spikes [][]sparse.Spike
	for i, p := range pilots {
		for j, trace := range p.traces {
			moved := slices.Clone(s.Spikes[i])
			for k := range moved {
				moved[k].At = p.moveout.Time(j, moved[k].At)
			}
			traces, spikes = append(traces, trace), append(spikes, moved)
		}
	}
	noiseBand = s.NoiseBand(traces, spikes)
	s.Refit(traces, spikes, reach)
	return noiseBand
}

// finish fixes the sign and the scale.
func (d *Deconvolution) finish(s sparse.Solution, pilots []pilot, gathers int, axis gather.Axis, seafloor float64) {
	d.Spikes = make([][]Spike, gathers)
	var floors []float64
	var energy, misfit float64
	rebuilt := make([]float64, axis.Samples)
	for i, p := range pilots {
		dsp.Convolve(rebuilt, sparse.Series(s.Spikes[i], axis.Samples), s.Wavelet.Samples, len(s.Wavelet.Samples)/2)
		energy, misfit = energy+floats.Dot(p.average, p.average), misfit+math.Pow(floats.Distance(rebuilt, p.average, 2), 2)
		var spikes []Spike
		for _, spike := range s.Spikes[i] {
			spikes = append(spikes, Spike{axis.StartMs + spike.At*axis.IntervalMs, spike.Size})
		}
		if d.Spikes[p.gather] = spikes; len(spikes) > 0 {
			floors = append(floors, spikes[FirstStrong(spikes)].Amplitude)
		}
	}
	slices.Sort(floors)
	scale := math.Copysign(1, floors[len(floors)/2])
	if seafloor != 0 {
		scale = floors[len(floors)/2] / seafloor
	}
	for _, spikes := range d.Spikes {
		for k := range spikes {
			spikes[k].Amplitude /= scale
		}
	}
	wavelet := floats.ScaleTo(make([]float64, len(s.Wavelet.Samples)), scale, s.Wavelet.Samples)
	d.wavelet, d.Explained = sparse.NewWavelet(wavelet), 1-misfit/energy
	d.Wavelet = &Wavelet{Axis: centred(len(wavelet)/2, axis.IntervalMs), Amplitudes: [][]float64{slices.Clone(wavelet)}}
}

// FirstStrong returns the index of the first spike that is at least a third of the largest, or -1 if there are none.
// In marine data it is the sea floor.
func FirstStrong(spikes []Spike) int {
	largest := 0.0
	for _, s := range spikes {
		largest = max(largest, math.Abs(s.Amplitude))
	}
	return slices.IndexFunc(spikes, func(s Spike) bool { return math.Abs(s.Amplitude) >= largest/3 })
}

// Deconvolve replaces a trace, sampled as the wavelet is, by its spikes, and returns its sum of squares and that of
// what the spikes leave. A spike between samples is spread over its neighbours as a band-limited impulse. A trace that
// is not finite becomes zeros. Many goroutines may call it at once.
func (d *Deconvolution) Deconvolve(trace []float32) (energy, misfit float64) {
	if dsp.Debias(trace); !dsp.Live(trace) {
		clear(trace)
		return 0, 0
	}
	energy = dsp.Energy(trace)
	spikes, misfit := sparse.Deconvolve(d.wavelet, dsp.Double(trace), d.rules, invert.Random(d.seed, 0))
	copy(trace, dsp.Single(sparse.Series(spikes, len(trace))))
	return energy, misfit
}
