package gather

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// AngleOptions says which angle traces to make.
type AngleOptions struct {
	AnglesDeg []float64 // from 0 to below 90
	WidthDeg  float64   // of the bin about each angle; zero interpolates between the two nearest traces
	MaxGapDeg float64   // the widest gap between traces, beside any within a bin, across which to interpolate
	SmoothMs  float64   // the window over which interval velocities are taken
}

// Angles turns an NMO-corrected gather with offsets in m into one of angles of incidence.
//
// The ray parameter is the slope of the moveout hyperbola, so sin θ = x·v / (t·Vrms²), with v the interval velocity
// and t the moved-out time. The traces of a bin that lie below its angle are averaged, as are those
// above, and the two means are interpolated in sin²θ. So amplitudes A + B sin²θ come out exactly, however the offsets
// are spread. An angle that the live offsets do not reach is zero.
func Angles(g *Gather, v *Velocities, o AngleOptions) (*Gather, error) {
	bins, err := o.bins()
	if err != nil {
		return nil, err
	}
	interval, err := v.Interval(g.Place, g.Axis, o.SmoothMs)
	if err != nil {
		return nil, err
	}
	vrms := v.RMS(g.Place, g.Axis)
	out := &Gather{Place: g.Place, Axis: g.Axis, Offsets: slices.Clone(o.AnglesDeg), Traces: make([][]float32, len(bins))}
	for a := range bins {
		out.Traces[a] = make([]float32, g.Axis.Samples)
	}
	order, live := liveByOffset(g), make([][]bool, len(g.Traces))
	for _, i := range order {
		live[i] = make([]bool, len(g.Traces[i]))
		markLive(live[i], g.Traces[i])
	}

	var rays fan
	for t := range g.Axis.Samples {
		path := vrms[t] * g.Axis.TimeMs(t) / 1000 // m, down and up at zero offset
		if path <= 0 {
			continue
		}
		bend := interval[t] * interval[t] / (vrms[t] * vrms[t])
		rays.sin2, rays.amplitudes = rays.sin2[:0], rays.amplitudes[:0]
		for _, i := range order {
			x2 := g.Offsets[i] * g.Offsets[i]
			if sin2 := bend * x2 / (path*path + x2); live[i][t] && sin2 < 1 {
				rays.sin2, rays.amplitudes = append(rays.sin2, sin2), append(rays.amplitudes, float64(g.Traces[i][t]))
			}
		}
		for a, bin := range bins {
			out.Traces[a][t] = float32(rays.amplitudeIn(bin, o.MaxGapDeg*math.Pi/180))
		}
	}
	for _, trace := range out.Traces {
		widenMutes(trace)
	}
	return out, nil
}

// angleBin holds sin²θ at a bin's edges and at its angle.
type angleBin struct{ low, centre, high float64 }

func (o AngleOptions) bins() ([]angleBin, error) {
	if len(o.AnglesDeg) == 0 || !(o.WidthDeg >= 0 && o.MaxGapDeg >= 0 && o.SmoothMs >= 0) {
		return nil, errors.New("give at least one angle, and a width, a gap and a smoothing of zero or more")
	}
	sin2 := func(deg float64) float64 { return math.Pow(math.Sin(max(0, min(deg, 90))*math.Pi/180), 2) }
	bins := make([]angleBin, len(o.AnglesDeg))
	for a, angle := range o.AnglesDeg {
		if !(angle >= 0 && angle < 90) {
			return nil, fmt.Errorf("%g° is no angle of incidence; give angles from 0 to below 90", angle)
		}
		bins[a] = angleBin{sin2(angle - o.WidthDeg/2), sin2(angle), sin2(angle + o.WidthDeg/2)}
	}
	return bins, nil
}

// fan is the live samples of one time, by rising angle.
type fan struct{ sin2, amplitudes []float64 }

// sameAngle is the difference in sin²θ within which traces stand for an angle that lies just beyond them, as those up
// to 2.9° do for 0°. It costs at most this part of the gradient.
const sameAngle = 0.0025

// amplitudeIn returns the amplitude at a bin's angle, or zero where the rays do not reach it.
func (f *fan) amplitudeIn(bin angleBin, maxGapRad float64) float64 {
	split := sort.SearchFloat64s(f.sin2, bin.centre)
	first, end := f.within(split, bin.low, bin.high)
	bracketed := split > 0 && split < len(f.sin2)
	if bracketed && (first == split || end == split) { // a side with no trace in the bin borrows the nearest outside it
		bracketed = math.Asin(math.Sqrt(f.sin2[split]))-math.Asin(math.Sqrt(f.sin2[split-1])) <= maxGapRad
	}
	if !bracketed {
		_, amplitude := f.mean(f.within(split, max(bin.low, bin.centre-sameAngle), min(bin.high, bin.centre+sameAngle)))
		return amplitude
	}
	near, nearAmplitude := f.mean(min(first, split-1), split)
	far, farAmplitude := f.mean(split, max(end, split+1))
	return nearAmplitude + (farAmplitude-nearAmplitude)*(bin.centre-near)/(far-near)
}

// within returns the half-open range of rays about split whose sin²θ lies from low to high.
func (f *fan) within(split int, low, high float64) (first, end int) {
	first, end = split, split
	for first > 0 && f.sin2[first-1] >= low {
		first--
	}
	for end < len(f.sin2) && f.sin2[end] <= high {
		end++
	}
	return first, end
}

// mean averages a range of rays. An empty one gives zeros.
func (f *fan) mean(first, end int) (sin2, amplitude float64) {
	for i := first; i < end; i++ {
		sin2, amplitude = sin2+f.sin2[i], amplitude+f.amplitudes[i]
	}
	count := float64(max(end-first, 1))
	return sin2 / count, amplitude / count
}
