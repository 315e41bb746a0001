package sparse

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
)

// Spectrum returns the zero-phase wavelet, of 2 half + 1 samples, that has the traces' smoothed amplitude spectrum, and
// the share of the frequencies that they fill: (Σ P)² / (n Σ P²) for n powers P.
func Spectrum(traces [][]float64, half int) (zeroPhase []float64, band float64) {
	fft := fourier.NewFFT(dsp.PowerOfTwo(8 * half))
	lags := make([]float64, fft.Len())
	for _, trace := range traces {
		energy := dot(trace, trace)
		for lag := -half; lag <= half; lag++ {
			lags[(lag+len(lags))%len(lags)] += correlate(trace, trace, lag) / energy * dsp.Tukey(lag+half, 2*half+1, 0.5)
		}
	}
	var power []float64
	for _, value := range dsp.Spectrum(fft, lags) {
		power = append(power, max(0, real(value)))
	}
	band = math.Pow(dsp.Sum(power), 2) / dot(power, power) / float64(len(power))
	noise := slices.Sorted(slices.Values(power))[len(power)/4]
	for i := range power {
		power[i] = math.Sqrt(max(0, power[i]-noise) + 1e-6*noise)
	}
	even := dsp.Even(fft, power)
	for lag := -half; lag <= half; lag++ {
		zeroPhase = append(zeroPhase, even[max(lag, -lag)]/even[0])
	}
	return zeroPhase, band
}

// Solution is a wavelet, whose envelope peaks at 1 at time zero, and the spikes of each trace.
type Solution struct {
	Wavelet *Wavelet
	Spikes  [][]Spike
	Gain    float64 // how far the penalised misfit lies below that of no spikes
	Merit   float64 // Gain less the price of the wavelet's length
	Left    float64 // the mean share of a trace's energy that is not explained
}

// Start is one way into the search.
type Start struct {
	PhaseRad float64
	Reach    float64 // the wavelet stays within this many samples of time zero
	// Lenient makes spikes cheap until the last rounds. Among dense reflections no few of them pay for themselves, though all
	// together do.
	Lenient bool
}

// Starts returns constant phases over half a turn, since the other half only changes the sign, each with a short, a
// middling and the longest wavelet.
func Starts(half int, band float64, lenient bool) (starts []Start) {
	const phases = 5
	longest := float64(half + 1)
	for i, reach := range slices.Compact([]float64{min(3/band, longest), min(4.5/band, longest), longest}) {
		for phase := range phases {
			starts = append(starts, Start{math.Pi * (float64(phase) + float64(i)/3) / phases, reach, lenient})
		}
	}
	return starts
}

// Blind alternates between spikes and a least-squares wavelet, from the zero-phase wavelet turned by a constant phase.
// The first rounds allow only strong spikes and a short wavelet. Otherwise weak spikes would patch a wrong wavelet, or a
// long wavelet swallow the next reflection, and neither would be undone.
func Blind(ctx context.Context, traces [][]float64, zeroPhase []float64, from Start, r Rules, random *rand.Rand) (Solution, error) {
	const rounds, lastRounds, discount = 8, 2, 0.35
	half, reach := len(zeroPhase)/2, min(3/r.Band, from.Reach)
	start := make([]float64, len(zeroPhase))
	for i, value := range dsp.Analytic(zeroPhase) {
		start[i] = real(value*cmplx.Rect(1, from.PhaseRad)) * taper(float64(i-half), reach)
	}
	s := Solution{Wavelet: NewWavelet(start), Spikes: make([][]Spike, len(traces))}
	for round := range rounds + lastRounds {
		now := r
		now.Weakest = max(r.Weakest, 0.3*math.Pow(0.65, float64(round)))
		if from.Lenient && round < rounds {
			now.Penalty *= discount
		}
		for j, trace := range traces {
			if err := ctx.Err(); err != nil {
				return s, err
			}
			f := newFit(s.Wavelet, trace, now, s.Spikes[j])
			switch {
			case round == rounds && from.Lenient:
				f.polish()
			case round >= rounds:
				f.settle()
			default:
				f.polish()
				f.complete(random)
				if fresh := annealed(s.Wavelet, trace, now, random); fresh.cost() < f.cost() {
					f = fresh
				}
			}
			s.Spikes[j] = f.spikes
		}
		s.Refit(traces, s.Spikes, reach)
		reach = min(1.3*reach, from.Reach)
	}
	for j, trace := range traces {
		f := newFit(s.Wavelet, trace, r, s.Spikes[j])
		gain := newFit(s.Wavelet, trace, r, nil).cost() - f.cost()
		s.Left += f.misfit / dot(trace, trace) / float64(len(traces))
		// The wavelet has 2 reach band independent values, and each costs a quarter of a spike.
		s.Gain, s.Merit = s.Gain+gain, s.Merit+gain-f.price*reach*r.Band/2
	}
	return s, nil
}

// Release lets the wavelet reach further, now that the reflections are known, and converges both.
func (s *Solution) Release(traces [][]float64, r Rules, reach float64) {
	const rounds = 6
	for range rounds {
		s.Refit(traces, s.Spikes, reach)
		for j, trace := range traces {
			f := newFit(s.Wavelet, trace, r, s.Spikes[j])
			f.settle()
			s.Spikes[j] = f.spikes
		}
	}
}

// NoiseBand returns the share of the frequencies that the noise seems to fill, in the median of some traces: the power of
// what their spikes leave, over its power under the wavelet's spectrum. It is 1 for white noise.
func (s *Solution) NoiseBand(traces [][]float64, spikes [][]Spike) float64 {
	shares := make([]float64, len(traces))
	for j, trace := range traces {
		left := slices.Clone(trace)
		s.Wavelet.add(left, 0, -1, spikes[j])
		field := newMeanField(s.Wavelet, left).field // at every half sample
		shares[j] = 2 * dot(left, left) * s.Wavelet.energy() / (dot(field, field) + math.SmallestNonzeroFloat64)
	}
	return min(dsp.Median(shares), 1)
}

// taper is 1 out to two thirds of reach, and falls to 0 there.
func taper(t, reach float64) float64 {
	return 0.5 + 0.5*math.Cos(math.Pi*min(1, max(0, 3*math.Abs(t)/reach-2)))
}

// Refit replaces the wavelet by the one, within reach samples of time zero, that best fits some traces with the given
// spikes. It then centres and scales the wavelet, and moves the solution's own spikes to match.
//
// The fit is w = C (G C + I)⁻¹ b, for the normal equations G w = b weighted by each trace's noise. The prior covariance
// C takes the envelope and the spectrum of the pass before, so that times and frequencies with no signal stay quiet.
func (s *Solution) Refit(traces [][]float64, spikes [][]Spike, reach float64) {
	half := s.Wavelet.half
	n := 2*half + 1
	normal, right := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	for j, trace := range traces {
		left := slices.Clone(trace)
		s.Wavelet.add(left, 0, -1, spikes[j])
		weight := float64(len(trace)) / (dot(left, left) + 1e-6*dot(trace, trace))
		padded := slices.Clone(spikes[j])
		for k := range padded {
			padded[k].At += float64(half)
		}
		series := Series(padded, len(trace)+n)
		column := func(a int) []float64 { return series[n-1-a:][:len(trace)] }
		for a := range n {
			right.Set(a, 0, right.At(a, 0)+weight*dot(column(a), trace))
			sum := dot(column(0), column(a))
			for i, k := 0, a; k < n; i, k = i+1, k+1 { // down a diagonal, one product enters and one leaves
				if i > 0 {
					sum += series[n-1-i]*series[n-1-k] - series[n-1-i+len(trace)]*series[n-1-k+len(trace)]
				}
				normal.Set(i, k, normal.At(i, k)+weight*sum)
				normal.Set(k, i, normal.At(i, k))
			}
		}
	}
	wavelet := s.Wavelet.Samples
	for pass := range 3 {
		prior := waveletPrior(wavelet, min(reach, float64(half+1)), pass == 0)
		system := linalg.Mul(normal, prior)
		linalg.AddToDiagonal(system, 1)
		var solved mat.Dense
		if solved.Solve(system, right) != nil {
			break
		}
		next := linalg.Mul(prior, &solved)
		if size := mat.Norm(next, 2); !(size > 1e-6) {
			break
		}
		wavelet = mat.Col(nil, 0, next)
	}
	s.Wavelet = NewWavelet(wavelet)
	s.centre()
}

// waveletPrior returns a covariance with a wavelet's smoothed spectrum and, unless flat, its smoothed envelope.
func waveletPrior(wavelet []float64, reach float64, flat bool) *mat.Dense {
	n := len(wavelet)
	envelope, std, lags := dsp.Envelope(wavelet), make([]float64, n), make([]float64, n)
	for i := range n {
		near := envelope[max(0, i-3):min(n, i+4)]
		if std[i] = math.Sqrt(dot(near, near) / float64(2*len(near))); flat {
			std[i] = 0.3 * slices.Max(envelope)
		}
		std[i] *= taper(float64(i-n/2), reach)
		lags[i] = correlate(wavelet, wavelet, i) / dot(wavelet, wavelet) * math.Exp(-math.Pow(4*float64(i)/float64(n), 2))
	}
	if lags[0] += 1e-5; flat {
		lags[0] += 0.01
	}
	return linalg.Fill(n, n, func(i, j int) float64 { return std[i] * std[j] * lags[max(i-j, j-i)] })
}

// centre puts the peak of the wavelet's envelope at time zero and at 1.
func (s *Solution) centre() {
	p, late := s.Wavelet, 0.0
	samples := p.Samples
	for range 4 {
		late += dsp.Peak(dsp.Envelope(samples)) - float64(p.half)
		samples = p.delayed(-late)
	}
	peak := dsp.Envelope(samples)[p.half]
	floats.Scale(1/peak, samples)
	s.Wavelet = NewWavelet(samples)
	for _, spikes := range s.Spikes {
		for k := range spikes {
			spikes[k] = Spike{spikes[k].At + late, spikes[k].Size * peak}
		}
	}
}
