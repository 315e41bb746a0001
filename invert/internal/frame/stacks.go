package frame

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// mostStacks bounds the traces that are inverted together. Reflectivity has only a few terms in angle, so stacking
// neighbouring angles loses next to nothing, and a few wells could not measure the noise between dozens.
const mostStacks = 12

// Stacks sorts a survey's angles into the traces that are inverted: each angle alone, or runs of neighbours.
type Stacks struct {
	AnglesDeg []float64 // rising
	size      int       // angles in each stack but perhaps the last
	anyOffset bool      // the one stack takes every trace
}

// Whole returns one stack, at normal incidence, that takes every trace.
func Whole() Stacks { return Stacks{AnglesDeg: []float64{0}, size: 1, anyOffset: true} }

// NewStacks refuses angles beyond mostDeg, to which the reflectivity holds.
func NewStacks(anglesDeg []float64, mostDeg float64) (Stacks, error) {
	s := Stacks{AnglesDeg: slices.Compact(slices.Sorted(slices.Values(anglesDeg)))}
	if len(s.AnglesDeg) == 0 {
		return s, fmt.Errorf("there are no angles to invert")
	}
	if near, far := s.AnglesDeg[0], s.AnglesDeg[len(s.AnglesDeg)-1]; near < -mostDeg || far > mostDeg {
		return s, fmt.Errorf("the angles run from %g to %g, beyond the %g° to which the reflectivity holds; "+
			"choose a range with ‹angles›, or turn offsets into angles first", near, far, mostDeg)
	}
	s.size = (len(s.AnglesDeg) + mostStacks - 1) / mostStacks
	return s, nil
}

// members lists the angles of each stack.
func (s Stacks) members() [][]float64 { return slices.Collect(slices.Chunk(s.AnglesDeg, s.size)) }

// CentresDeg returns each stack's mean angle.
func (s Stacks) CentresDeg() (centres []float64) {
	for _, angles := range s.members() {
		centres = append(centres, dsp.Sum(angles)/float64(len(angles)))
	}
	return centres
}

// Average returns, for each stack, the mean over its angles of some values.
func (s Stacks) Average(values func(angleDeg float64) []float64) (means [][]float64) {
	for _, angles := range s.members() {
		mean := slices.Clone(values(angles[0]))
		for _, angle := range angles[1:] {
			floats.Add(mean, values(angle))
		}
		floats.Scale(1/float64(len(angles)), mean)
		means = append(means, mean)
	}
	return means
}

// Wavelet returns a copy of a user's wavelet for each stack, at the data's interval.
func (s Stacks) Wavelet(given *wavelet.Wavelet, intervalMs float64) (*wavelet.Wavelet, error) {
	if s.anyOffset {
		given = &wavelet.Wavelet{Axis: given.Axis, Amplitudes: [][]float64{given.Mean()}}
	}
	w, err := given.ForAngles(s.AnglesDeg, intervalMs)
	if err != nil {
		return nil, err
	}
	return &wavelet.Wavelet{Axis: w.Axis, Amplitudes: s.Average(w.At), AnglesDeg: s.CentresDeg()}, nil
}

// Panel returns a gather's stacks on an axis whose samples coincide with the gather's, and whether any sample was left out.
// A sample that is muted, not finite or over the largest amplitude is missing, and a stack is NaN where more than half of
// its angles are.
func (f *Frame) Panel(g *gather.Gather, axis gather.Axis) (panel [][]float64, partial bool) {
	members := f.members()
	panel = make([][]float64, len(members))
	counts := make([][]int, len(members))
	for a := range panel {
		panel[a], counts[a] = make([]float64, axis.Samples), make([]int, axis.Samples)
	}
	first := g.Axis.Index(axis.StartMs)
	for i, trace := range g.Traces {
		index, used := slices.BinarySearch(f.AnglesDeg, g.Offsets[i])
		if f.anyOffset {
			index = 0
		} else if !used {
			continue
		}
		sums, count := panel[index/f.size], counts[index/f.size]
		from := 0
		for _, mute := range append(dsp.Mutes(trace), [2]int{len(trace), len(trace)}) {
			for t := max(from, first); t < min(mute[0], first+axis.Samples); t++ {
				if value := float64(trace[t]); math.Abs(value) <= f.largest {
					sums[t-first] += value
					count[t-first]++
				}
			}
			from = mute[1]
		}
	}
	for a, sums := range panel {
		for t, count := range counts[a] {
			partial = partial || count < len(members[a])
			if sums[t] /= float64(count); 2*count < len(members[a]) {
				sums[t] = math.NaN()
			}
		}
	}
	return panel, partial
}
