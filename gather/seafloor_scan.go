package gather

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// floorScan is a gather's first strong event, to about a sample.
type floorScan struct {
	*Gather
	traces   []int          // the live ones, the nearest first
	analytic [][]complex128 // of those, made when first needed
	weights  []float64      // of those
	near     int            // how many of them were stacked
	timeMs   float64
	found    bool
}

// directMs is how long the direct wave is taken to last.
const directMs = 100

// scan stacks the nearest traces along the water's moveout for every vertical time, and takes the first strong peak of the
// stack's envelope. A stack passes over bursts on single traces, and an envelope does not depend on the wavelet's phase.
// In shallow water the small ray parameters emerge short of the first receiver and hold little, so larger ones get a second try.
func (s *Seafloor) scan(g *Gather) *floorScan {
	// Times the envelope's lower quartile. Gaussian noise passes the first once in 30,000 samples. A second try needs more,
	// as it is made only where noise is the likely answer.
	const aboveNoise, wellAboveNoise = 6, 9
	scan := s.scanWithin(g, nearSine, aboveNoise)
	if !scan.found && s.options.Rays {
		return s.scanWithin(g, wideSine, wellAboveNoise)
	}
	return scan
}

// scanWithin stacks at least the rays of a τ-p gather that lie within an angle.
func (s *Seafloor) scanWithin(g *Gather, sine, aboveNoise float64) *floorScan {
	const (
		mostTraces = 12
		strong     = 0.25 // of the greatest peak
	)
	scan := &floorScan{Gather: g, traces: liveByOffset(g)}
	if len(scan.traces) == 0 {
		return scan
	}
	scan.analytic, scan.weights = make([][]complex128, len(scan.traces)), dsp.QuietWeights(g.Traces, scan.traces)
	scan.near = min(len(scan.traces), mostTraces, max(3, len(scan.traces)/3))
	if s.options.Rays { // with fine steps, the first dozen rays are all among the noisy smallest
		scan.near = max(scan.near, s.within(g, scan.traces, 0, sine))
	}
	from, to := s.options.FromMs, s.options.ToMs
	if from == 0 && to == 0 {
		from, to = directMs, math.Inf(1)
	}
	var times, envelope, heard []float64
	// A gather that is cut from a later time may hold a sea floor whose vertical time lies before its first sample.
	step, nearest := g.Axis.IntervalMs, g.Offsets[scan.traces[0]]
	for t := step * math.Max(1, math.Ceil(s.verticalMs(g.Axis.StartMs, nearest)/step)); t <= g.Axis.EndMs(); t += step {
		height := s.coherent(scan, t, scan.near)
		if height > 0 && s.arrivalMs(t, nearest) >= s.arrivalMs(0, nearest)+min(from, directMs) {
			heard = append(heard, height)
		}
		if t >= from-step && t <= to+step {
			times, envelope = append(times, t), append(envelope, height)
		}
	}
	if len(heard) == 0 || len(times) < 3 {
		return scan
	}
	slices.Sort(heard)
	least, reach := max(strong*floats.Max(envelope), aboveNoise*heard[len(heard)/4]), max(1, int(waveletReachMs/2/step))
	for i := 1; i < len(envelope)-1; i++ {
		if envelope[i] > least && envelope[i] == floats.Max(envelope[max(0, i-reach):min(len(envelope), i+reach+1)]) {
			scan.timeMs, scan.found = times[i-1]+step*dsp.Peak(envelope[i-1:i+2]), true
			break
		}
	}
	return scan
}

// verticalMs is the inverse of arrivalMs, and 0 where there is none.
func (s *Seafloor) verticalMs(arrivalMs, offset float64) float64 {
	if !s.options.Rays {
		return math.Sqrt(max(0, math.Pow(max(arrivalMs, 0), 2)-math.Pow(s.arrivalMs(0, offset), 2)))
	}
	if cosine := s.arrivalMs(1, offset); cosine > 0 {
		return arrivalMs / cosine
	}
	return 0
}

// coherent returns the envelope of the stack of the nearest traces at one vertical time.
func (s *Seafloor) coherent(scan *floorScan, timeMs float64, traces int) float64 {
	var sum complex128
	for k, j := range scan.traces[:traces] {
		if scan.analytic[k] == nil {
			scan.analytic[k] = dsp.Analytic(s.afterDirectWave(scan.Gather, j))
		}
		at := (s.arrivalMs(timeMs, scan.Offsets[j]) - scan.Axis.StartMs) / scan.Axis.IntervalMs
		i := int(at)
		if at < 0 || i+1 >= len(scan.analytic[k]) || scan.Traces[j][i] == 0 && scan.Traces[j][i+1] == 0 {
			continue
		}
		// Amplitude and phase are interpolated apart, since a straight line between the values would lose amplitude.
		a, b, part := scan.analytic[k][i], scan.analytic[k][i+1], at-float64(i)
		sum += cmplx.Rect(scan.weights[k]*((1-part)*cmplx.Abs(a)+part*cmplx.Abs(b)), cmplx.Phase(a)+part*cmplx.Phase(b*cmplx.Conj(a)))
	}
	return cmplx.Abs(sum)
}

// afterDirectWave returns a trace without its direct wave, or whole if the caller has said where the sea floor lies.
func (s *Seafloor) afterDirectWave(g *Gather, j int) []float64 {
	series, endMs := dsp.Double(g.Traces[j]), s.arrivalMs(0, g.Offsets[j])+directMs
	for i := 0; i < len(series) && s.options.FromMs == 0 && s.options.ToMs == 0; i++ {
		series[i] *= min(1, max(0, 1+(g.Axis.TimeMs(i)-endMs)/(0.3*directMs)))
	}
	return series
}

// fitVelocity takes the water's velocity that stacks the picked events best out to wide angles, and moves the picks to suit.
func (s *Seafloor) fitVelocity(scans []*floorScan) {
	const slowest, fastest, step = 1420, 1580, 4 // m/s
	start, trial := *s, *s
	retimed := func(scan *floorScan) float64 { // keeps the arrival among the near traces, where it was picked
		offset := scan.Offsets[scan.traces[scan.near/2]]
		return trial.verticalMs(start.arrivalMs(scan.timeMs, offset), offset)
	}
	var power []float64
	for v := slowest; v <= fastest; v += step {
		trial.options.Velocity = float64(v)
		sum := 0.0
		for _, scan := range scans {
			sum += trial.coherent(scan, retimed(scan), start.within(scan.Gather, scan.traces, scan.timeMs, wideSine))
		}
		power = append(power, sum)
	}
	if floats.Max(power) < 1.01*floats.Min(power) { // too little moveout to tell, or to matter
		return
	}
	trial.options.Velocity = slowest + step*dsp.Peak(power)
	for _, scan := range scans {
		scan.timeMs = retimed(scan)
	}
	*s = trial
}
