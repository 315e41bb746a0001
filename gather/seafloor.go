package gather

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// ErrNoSeafloor is the error for gathers in which no event stands above the noise on the water's moveout.
var ErrNoSeafloor = errors.New("no event stands above the noise on the water's moveout")

// SeafloorOptions steer NewSeafloor.
type SeafloorOptions struct {
	Rays     bool    // the gathers are in τ-p, with offsets in s/km; otherwise offsets are in m
	Velocity float64 // of the water, in m/s; zero fits it to the reflection's moveout
	// FromMs and ToMs bound the sea floor's vertical two-way time. With both zero, all that follows the direct wave is searched.
	FromMs, ToMs float64
}

// Seafloor picks and aligns the sea-floor reflection in the gathers of one line. It is safe for concurrent use.
type Seafloor struct {
	options SeafloorOptions
	timeMs  float64
	lateMs  float64   // how far the wavelet's envelope usually peaks after a scan's time
	height  float64   // the line's usual envelope peak, at vertical incidence
	wavelet []float64 // the line's mean reflection, with its envelope's peak at the middle sample

	calibration Calibration
}

const (
	waveletReachMs = 48
	// Sines of the angles of incidence within which the reflection is taken to keep its amplitude, and its shape.
	nearSine, wideSine = 0.17, 0.6
)

// NewSeafloor learns the reflection's wavelet, its usual time and the water's velocity from some gathers of a line, which
// share one sample interval. It returns ErrNoSeafloor if half or more of those with live traces show none.
func NewSeafloor(some []*Gather, o SeafloorOptions) (*Seafloor, error) {
	s := &Seafloor{options: o}
	s.options.Velocity = cmp.Or(o.Velocity, 1500)
	var found []*floorScan
	live := 0
	for _, g := range some {
		scan := s.scan(g)
		if len(scan.traces) > 0 {
			live++
		}
		if scan.found {
			found = append(found, scan)
		}
	}
	if 2*len(found) <= live {
		return nil, ErrNoSeafloor
	}
	if o.Velocity == 0 {
		s.fitVelocity(found)
	}
	times, lates := make([]float64, len(found)), make([]float64, len(found))
	for i, scan := range found {
		times[i] = scan.timeMs
	}
	for range 3 { // each pass stacks the wavelet at better times
		wavelet := make([]float64, 2*waveletReach(found[0].Axis)+1)
		for i, scan := range found {
			if s.wavelet != nil {
				times[i] = s.refine(scan.Gather, times[i])
			}
			own := s.stack(scan.Gather, times[i], wideSine)
			floats.AddScaled(wavelet, 1/(floats.Norm(own, 2)+math.SmallestNonzeroFloat32), own)
		}
		late := dsp.Peak(dsp.Envelope(wavelet)) - float64(len(wavelet)/2)
		s.wavelet = cut(dsp.Single(wavelet), float64(len(wavelet)/2)+late, len(wavelet)/2)
		// The times follow the wavelet, since a ringing one can move by a period, which refine would not make up.
		floats.AddConst(late*found[0].Axis.IntervalMs, times)
	}
	gathers, picks, heights := make([]*Gather, len(found)), make([]float64, len(found)), make([]float64, len(found))
	for i, scan := range found {
		gathers[i], picks[i], lates[i] = scan.Gather, s.refine(scan.Gather, times[i]), times[i]-scan.timeMs
	}
	s.timeMs, s.lateMs = dsp.Median(times), dsp.Median(lates)
	if o.Rays {
		s.calibration = s.calibrate(gathers, picks)
	}
	for i, g := range gathers {
		heights[i] = s.verticalHeight(g, picks[i])
	}
	slices.Sort(heights)
	heights = heights[len(heights)/5 : len(heights)-len(heights)/5]
	s.height = dsp.Sum(heights) / float64(len(heights))
	return s, nil
}

// TimeMs returns the median vertical two-way time of the sea floor in the gathers given to NewSeafloor.
func (s *Seafloor) TimeMs() float64 { return s.timeMs }

// Velocity returns the water's velocity in m/s, as given or as fitted.
func (s *Seafloor) Velocity() float64 { return s.options.Velocity }

// Pick returns the vertical two-way time of a gather's sea floor: that of its envelope's peak.
func (s *Seafloor) Pick(g *Gather) (timeMs float64, found bool) {
	scan := s.scan(g)
	if !scan.found {
		return 0, false
	}
	return s.refine(g, scan.timeMs+s.lateMs), true
}

// arrivalMs is √(t₀² + x²/v²), or t₀ √(1 - p²v²) in τ-p, where it is 0 for a wave that does not travel in water.
func (s *Seafloor) arrivalMs(timeMs, offset float64) float64 {
	if s.options.Rays {
		return timeMs * math.Sqrt(max(0, 1-math.Pow(s.sine(timeMs, offset), 2)))
	}
	return math.Hypot(timeMs, 1000*offset/s.options.Velocity)
}

// sine is that of the angle of incidence on the sea floor.
func (s *Seafloor) sine(timeMs, offset float64) float64 {
	if s.options.Rays {
		return math.Abs(offset) * s.options.Velocity / 1000
	}
	return 1000 * math.Abs(offset) / s.options.Velocity / s.arrivalMs(timeMs, offset)
}

// liveByOffset lists the traces that are not all zero, the nearest first.
func liveByOffset(g *Gather) (live []int) {
	for j, trace := range g.Traces {
		if slices.ContainsFunc(trace, func(value float32) bool { return value != 0 }) {
			live = append(live, j)
		}
	}
	slices.SortStableFunc(live, func(a, b int) int { return cmp.Compare(math.Abs(g.Offsets[a]), math.Abs(g.Offsets[b])) })
	return live
}

// within returns how many of the live traces meet the sea floor within an angle. The nearest three always count.
func (s *Seafloor) within(g *Gather, live []int, timeMs, sine float64) int {
	count := min(3, len(live))
	for count < len(live) && s.sine(timeMs, g.Offsets[live[count]]) <= sine {
		count++
	}
	return count
}

// cut returns the samples within reach of a position in a trace, which need not be whole.
func cut(trace []float32, centre float64, reach int) []float64 {
	first := min(max(int(centre)-reach-2*shiftReach, 0), len(trace))
	end := min(max(int(centre)+reach+2*shiftReach, first), len(trace))
	piece := make([]float32, 2*reach+1)
	Shift(piece, trace[first:end], float64(reach+first)-centre)
	return dsp.Double(piece)
}

func waveletReach(a Axis) int { return max(4, int(waveletReachMs/a.IntervalMs)) }

// reflection returns the piece of trace j about a time, tapered to leave out the events below.
func reflection(g *Gather, j int, atMs float64) []float64 {
	piece := cut(g.Traces[j], (atMs-g.Axis.StartMs)/g.Axis.IntervalMs, waveletReach(g.Axis))
	for i := range piece {
		piece[i] *= dsp.Tukey(i, len(piece), 0.15)
	}
	return piece
}

// stack returns the weighted mean reflection of the traces within an angle. The gather must have a live trace.
func (s *Seafloor) stack(g *Gather, timeMs, sine float64) []float64 {
	mean, live := make([]float64, 2*waveletReach(g.Axis)+1), liveByOffset(g)
	live = live[:s.within(g, live, timeMs, sine)]
	for k, weight := range dsp.QuietWeights(g.Traces, live) {
		j := live[k]
		floats.AddScaled(mean, weight, reflection(g, j, s.arrivalMs(timeMs, g.Offsets[j])))
	}
	return mean
}

// lag returns by how many samples, up to about most, a piece follows the wavelet, and their correlation coefficient there.
func (s *Seafloor) lag(piece []float64, most int) (samples, likeness float64) {
	products := make([]float64, 2*most+1)
	for i := range products {
		products[i] = dsp.Correlate(s.wavelet, piece, i-most)
	}
	norm := floats.Norm(s.wavelet, 2) * floats.Norm(piece, 2)
	if norm == 0 {
		return 0, 0
	}
	return dsp.Peak(products) - float64(most), floats.Max(products) / norm
}

// refine moves a pick to where the stack best matches the wavelet. Repeating it removes the parabola's bias.
func (s *Seafloor) refine(g *Gather, timeMs float64) float64 {
	for range 3 {
		late, _ := s.lag(s.stack(g, timeMs, wideSine), len(s.wavelet)/4)
		timeMs += late * g.Axis.IntervalMs
	}
	return timeMs
}

// Statics returns how late each trace's reflection comes after the moveout of a pick, in ms and up to mostMs. A trace
// whose reflection is unclear, or so wide that its phase may have turned, takes the median of its five nearest clear ones.
func (s *Seafloor) Statics(g *Gather, timeMs, mostMs float64) []float64 {
	const leastLikeness, neighbours = 0.7, 5
	statics, live := make([]float64, len(g.Traces)), liveByOffset(g)
	var picked []int
	for _, j := range live[:s.within(g, live, timeMs, wideSine)] {
		at, most := s.arrivalMs(timeMs, g.Offsets[j]), min(int(mostMs/g.Axis.IntervalMs)+2, len(s.wavelet)/2)
		first, _ := s.lag(reflection(g, j, at), most)
		second, likeness := s.lag(reflection(g, j, at+first*g.Axis.IntervalMs), 1)
		if late := (first + second) * g.Axis.IntervalMs; likeness >= leastLikeness && math.Abs(late) <= mostMs {
			statics[j], picked = late, append(picked, j)
		}
	}
	for _, j := range live {
		if len(picked) == 0 || slices.Contains(picked, j) {
			continue
		}
		slices.SortStableFunc(picked, func(a, b int) int {
			return cmp.Compare(math.Abs(g.Offsets[a]-g.Offsets[j]), math.Abs(g.Offsets[b]-g.Offsets[j]))
		})
		var near []float64
		for _, k := range picked[:min(neighbours, len(picked))] {
			near = append(near, statics[k])
		}
		statics[j] = dsp.Median(near)
	}
	return statics
}

// Move shifts each trace so that a sea floor at fromMs comes to lie on the moveout of toMs, and takes out the statics,
// which may be nil. In τ-p this is exactly a change of the water's depth. It replaces the gather's traces with new ones.
func (s *Seafloor) Move(g *Gather, fromMs, toMs float64, statics []float64) {
	moved := make([][]float32, len(g.Traces))
	for j, trace := range g.Traces {
		delayMs := s.arrivalMs(toMs, g.Offsets[j]) - s.arrivalMs(fromMs, g.Offsets[j])
		if statics != nil {
			delayMs -= statics[j]
		}
		moved[j] = make([]float32, len(trace))
		Shift(moved[j], trace, delayMs/g.Axis.IntervalMs)
	}
	g.Traces = moved
}
