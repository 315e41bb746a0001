package gather

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// A plane wave has its true amplitude only if the spread holds the whole Fresnel zone about the offset at which its ray
// emerges. Nearer to an end of the spread the amplitude swings, and beyond it fades. A τ-p gather does not say where the
// spread ended, so the recorded rays are found from the sea floor itself: they are those on which its amplitude follows
// the trend A (1 + B sin²θ) of a reflection coefficient.

// Calibration says which rays of a line's τ-p gathers give the sea floor's amplitude at vertical incidence.
type Calibration struct {
	FirstRay, LastRay float64 // s/km, of either sign
	// Gap says that the gathers hold rays below FirstRay, and that those leave the trend.
	Gap bool
	// Uneven says that no rays keep to a trend for a Fresnel zone, so that the strongest are used as they are.
	Uneven bool
	// Gradient is the B by which the amplitudes are taken back to vertical; 0 where the rays within 10° serve.
	Gradient float64
	// Error is the standard deviation of the amplitude, as a share of it; 0 where the rays within 10° serve.
	Error float64

	vertical bool    // the rays within 10° serve
	step     float64 // of the sine, between bins
	bins     []int   // those that are used
}

// Calibration returns the rays that Scale goes by. It is zero for offset gathers.
func (s *Seafloor) Calibration() Calibration { return s.calibration }

// rayBin is the sea floor on the rays in one step of the angle's sine.
type rayBin struct {
	index           int
	least, greatest float64 // s/km
	square          float64 // the mean of sin²θ
	height, noise   float64 // of the stack's envelope
}

// profile stacks the sea floor of some τ-p gathers in bins out to 37°, and leaves out the bins that are empty.
func (s *Seafloor) profile(gathers []*Gather, timesMs []float64, step float64) (bins []rayBin) {
	type sums struct {
		rayBin
		weight       float64
		floor, water []float64
	}
	all := map[int]*sums{}
	for i, g := range gathers {
		live := liveByOffset(g)
		for k, weight := range dsp.QuietWeights(g.Traces, live) {
			j := live[k]
			ray, sine, atMs := math.Abs(g.Offsets[j]), s.sine(0, g.Offsets[j]), s.arrivalMs(timesMs[i], g.Offsets[j])
			if !(sine < wideSine) {
				continue
			}
			b := all[int(sine/step)]
			if b == nil {
				n := 2*waveletReach(g.Axis) + 1
				b = &sums{rayBin: rayBin{index: int(sine / step), least: ray}, floor: make([]float64, n), water: make([]float64, n)}
				all[b.index] = b
			}
			b.least, b.greatest, b.square, b.weight = min(b.least, ray), max(b.greatest, ray), b.square+weight*sine*sine, b.weight+weight
			floats.AddScaled(b.floor, weight, reflection(g, j, atMs))
			floats.AddScaled(b.water, weight, reflection(g, j, atMs-2.5*waveletReachMs))
		}
	}
	for _, index := range slices.Sorted(maps.Keys(all)) {
		b := all[index]
		b.square, b.height = b.square/b.weight, envelopeAtMiddle(b.floor)/b.weight
		b.noise = floats.Norm(b.water, 2) / math.Sqrt(float64(len(b.water))) / b.weight
		bins = append(bins, b.rayBin)
	}
	return bins
}

// fresnelSine is how far the first Fresnel zone reaches from a ray near vertical, in the angle's sine: 1/√(f t₀).
func (s *Seafloor) fresnelSine(intervalMs, timeMs float64) float64 {
	fft := fourier.NewFFT(dsp.PowerOfTwo(4 * len(s.wavelet)))
	power, cycles := dsp.Power(fft, s.wavelet), 0.0
	for m, value := range power {
		cycles += value * fft.Freq(m) * timeMs / intervalMs
	}
	return math.Sqrt(dsp.Sum(power) / cycles)
}

// trend is a height of A (1 + B sin²θ).
type trend struct{ a, b float64 }

const (
	// gradientStd is the prior of B. Mud gives about -0.3, sand about 0, and a hard floor more.
	gradientStd = 0.4
	// ripple is the std of a recorded bin about the trend, as a share of it, from the streaks of the spread's ends.
	ripple = 0.025
	// zoneBins is the number of bins in a Fresnel zone.
	zoneBins = 4
	// mostStds is how far from the trend a recorded bin may lie.
	mostStds = 2.5
)

func (t trend) at(b rayBin) float64 { return t.a * (1 + t.b*b.square) }

// distance is that of a bin from the trend, in stds.
func (t trend) distance(b rayBin) float64 {
	return math.Abs(b.height-t.at(b)) / math.Hypot(ripple*t.at(b), b.noise)
}

// commonTrend returns the trend, through one of the strong bins, that the most of the profile follows. Each bin votes with its
// height, since unrecorded rays are weak and may be evenly so.
func commonTrend(bins []rayBin, strongest float64) (best trend) {
	most := math.Inf(-1)
	for _, through := range bins {
		for b := -0.8; b <= 2 && through.height >= 0.4*strongest; b += 0.05 {
			t := trend{through.height / (1 + b*through.square), b}
			votes := -through.height * math.Abs(b)
			for _, bin := range bins {
				votes += min(bin.height, t.at(bin)) * math.Exp(-math.Pow(t.distance(bin), 2)/2)
			}
			if votes > most {
				best, most = t, votes
			}
		}
	}
	return best
}

// fitTrend fits bins of about some height by least squares, and returns the std of A as a share of it.
func fitTrend(bins []rayBin, height float64) (t trend, std float64) {
	var w, wx, wxx, wy, wxy float64
	for _, b := range bins {
		weight := 1 / (zoneBins * (math.Pow(ripple*height, 2) + b.noise*b.noise)) // the bins of a zone err together
		w, wx, wxx = w+weight, wx+weight*b.square, wxx+weight*b.square*b.square
		wy, wxy = wy+weight*b.height, wxy+weight*b.square*b.height
	}
	wxx += 1 / math.Pow(gradientStd*height, 2)
	determinant := w*wxx - wx*wx
	t.a = (wxx*wy - wx*wxy) / determinant
	t.b = (w*wxy - wx*wy) / determinant / t.a
	return t, math.Sqrt(wxx/determinant) / t.a
}

// calibrate finds the first run of rays that keeps to the trend for a Fresnel zone.
func (s *Seafloor) calibrate(gathers []*Gather, timesMs []float64) Calibration {
	const leastZone, mostZone = 0.1, 0.2 // in shallow water a whole zone would leave no rays within 37°
	zone := min(max(s.fresnelSine(gathers[0].Axis.IntervalMs, dsp.Median(timesMs)), leastZone), mostZone)
	c := Calibration{vertical: true, step: zone / zoneBins, LastRay: 1000 * nearSine / s.options.Velocity}
	if math.IsNaN(zone) {
		return c
	}
	bins, strongest := s.profile(gathers, timesMs, c.step), 0.0
	for _, b := range bins {
		strongest = max(strongest, b.height)
	}
	if len(bins) < zoneBins || strongest == 0 {
		return c
	}
	common := commonTrend(bins, strongest)
	runs := dsp.Runs(len(bins), func(i int) bool { return common.distance(bins[i]) <= mostStds })
	var used []rayBin
	if at := slices.IndexFunc(runs, func(run [2]int) bool { return run[1]-run[0] >= zoneBins }); at >= 0 {
		used = bins[runs[at][0]:runs[at][1]]
		end := used[len(used)-1]
		if used[0] == bins[0] && used[0].greatest < c.LastRay && end.greatest >= min(c.LastRay, bins[len(bins)-1].greatest) {
			c.FirstRay, c.LastRay = used[0].least, min(c.LastRay, end.greatest)
			return c
		}
		// From either end of the spread, the amplitude meets its trend half way through the zone, and then overshoots.
		near, far := used[0] != bins[0], end != bins[len(bins)-1]
		for range zoneBins / 2 {
			if near && len(used) > 3 {
				used = used[1:]
			}
			if far && len(used) > 3 {
				used = used[:len(used)-1]
			}
		}
		fitted, std := fitTrend(used, common.at(used[0]))
		c.Gradient, c.Error = fitted.b, std
	} else {
		used = slices.DeleteFunc(slices.Clone(bins), func(b rayBin) bool { return b.height < 0.8*strongest })
		c.Uneven, c.Error = true, 0.15 // as far as an amplitude swings beside the spread's end
	}
	c.vertical, c.Gap, c.FirstRay, c.LastRay = false, used[0] != bins[0], used[0].least, used[len(used)-1].greatest
	for _, b := range used {
		c.bins = append(c.bins, b.index)
	}
	return c
}

// verticalHeight returns the peak that the sea floor's envelope has at vertical incidence. The gather must have a live trace.
// Wide rays are stacked bin by bin, since an error in the water's velocity would weaken one stack of them all.
func (s *Seafloor) verticalHeight(g *Gather, timeMs float64) float64 {
	c := s.calibration
	if c.vertical || !s.options.Rays {
		return envelopeAtMiddle(s.stack(g, timeMs, nearSine))
	}
	var heights, expected float64
	for _, b := range s.profile([]*Gather{g}, []float64{timeMs}, c.step) {
		if slices.Contains(c.bins, b.index) {
			heights, expected = heights+b.height, expected+trend{1, c.Gradient}.at(b)
		}
	}
	if expected == 0 { // it has none of those rays
		return s.height
	}
	return heights / expected
}

// Scaling says what shares one factor in Seafloor.Scale.
type Scaling string

// The scalings.
const (
	ScaleLine   Scaling = "line"   // keeps the variation with angle and from place to place
	ScaleGather Scaling = "gather" // keeps the variation with angle
	ScaleTrace  Scaling = "trace"  // keeps neither; a trace whose sea floor is under a fifth of its gather's takes the gather's factor
)

// Scale multiplies a gather so that the envelope of the sea floor at vertical incidence peaks at the coefficient; see Calibration.
// timeMs is the gather's pick, which ScaleLine does not need. It returns the gather's factor, which is 0 where there is
// no reflection at that time and nothing was done.
func (s *Seafloor) Scale(g *Gather, timeMs, coefficient float64, by Scaling) float64 {
	vertical := s.height
	if by != ScaleLine && len(liveByOffset(g)) > 0 {
		vertical = s.verticalHeight(g, timeMs)
	}
	if vertical == 0 {
		return 0
	}
	for j, trace := range g.Traces {
		height := vertical
		if by == ScaleTrace && s.sine(timeMs, g.Offsets[j]) < 1 {
			if own := envelopeAtMiddle(reflection(g, j, s.arrivalMs(timeMs, g.Offsets[j]))); own > vertical/5 {
				height = own
			}
		}
		for i, value := range trace {
			trace[i] = float32(float64(value) * coefficient / height)
		}
	}
	return coefficient / vertical
}

func envelopeAtMiddle(piece []float64) float64 { return dsp.Envelope(piece)[len(piece)/2] }

// LacksSmallRays says whether the sea floor at timeMs leaves its trend on the smallest ray parameters of one τ-p gather, as
// it does with a gap before the first receiver. The gather's scale, and so the coefficient, makes no difference.
func (s *Seafloor) LacksSmallRays(g *Gather, timeMs, coefficient float64) bool {
	return s.options.Rays && s.calibrate([]*Gather{g}, []float64{timeMs}).Gap
}
