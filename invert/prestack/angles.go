package prestack

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

const (
	// MostAngleDeg is the angle beyond which Fatti's approximation is not used.
	MostAngleDeg = 60
	// mostStacks bounds the traces that are inverted together. The reflectivity has three terms, so stacking
	// neighbouring angles loses next to nothing, and a few wells could not measure the noise between dozens.
	mostStacks = 12
)

// stacks sorts a survey's angles into the traces that are inverted: each angle alone, or runs of neighbours.
type stacks struct {
	anglesDeg []float64 // rising
	size      int       // angles in each stack but perhaps the last
	anyOffset bool      // the one stack takes every trace
}

func newStacks(anglesDeg []float64) (stacks, error) {
	s := stacks{anglesDeg: slices.Compact(slices.Sorted(slices.Values(anglesDeg)))}
	if len(s.anglesDeg) == 0 {
		return s, fmt.Errorf("there are no angles to invert")
	}
	if near, far := s.anglesDeg[0], s.anglesDeg[len(s.anglesDeg)-1]; near < -MostAngleDeg || far > MostAngleDeg {
		return s, fmt.Errorf("the angles run from %g to %g, beyond the %d° to which the reflectivity holds; "+
			"choose a range with ‹angles›, or turn offsets into angles first", near, far, MostAngleDeg)
	}
	s.size = (len(s.anglesDeg) + mostStacks - 1) / mostStacks
	return s, nil
}

// members lists the angles of each stack.
func (s stacks) members() [][]float64 { return slices.Collect(slices.Chunk(s.anglesDeg, s.size)) }

// centresDeg returns each stack's mean angle.
func (s stacks) centresDeg() (centres []float64) {
	for _, angles := range s.members() {
		centres = append(centres, dsp.Sum(angles)/float64(len(angles)))
	}
	return centres
}

// average returns, for each stack, the mean over its angles of some values.
func (s stacks) average(values func(angleDeg float64) []float64) (means [][]float64) {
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

// weights returns each stack's weights for the first of Fatti's terms.
func (s stacks) weights(terms int) [][]float64 {
	return s.average(func(angleDeg float64) []float64 { return fatti.Weights(angleDeg)[:terms] })
}

// pulses gives a user's wavelet one pulse for each stack, at the data's interval.
func (s stacks) pulses(given *wavelet.Wavelet, intervalMs float64) (*wavelet.Wavelet, error) {
	if s.anyOffset {
		given = &wavelet.Wavelet{Axis: given.Axis, Amplitudes: [][]float64{given.Mean()}}
	}
	w, err := given.ForAngles(s.anglesDeg, intervalMs)
	if err != nil {
		return nil, err
	}
	return &wavelet.Wavelet{Axis: w.Axis, Amplitudes: s.average(w.At), AnglesDeg: s.centresDeg()}, nil
}

// panel returns a gather's stacks on an axis whose samples coincide with the gather's, and whether any sample was
// left out. A sample that is muted, not finite, or larger than loudest is missing, and a stack is NaN where more than
// half of its angles are.
func (s stacks) panel(g *gather.Gather, axis gather.Axis, loudest float64) (panel [][]float64, partial bool) {
	members := s.members()
	panel = make([][]float64, len(members))
	counts := make([][]int, len(members))
	for a := range panel {
		panel[a], counts[a] = make([]float64, axis.Samples), make([]int, axis.Samples)
	}
	first := g.Axis.Index(axis.StartMs)
	for i, trace := range g.Traces {
		index, used := slices.BinarySearch(s.anglesDeg, g.Offsets[i])
		if s.anyOffset {
			index = 0
		} else if !used {
			continue
		}
		sums, count := panel[index/s.size], counts[index/s.size]
		from := 0
		for _, mute := range append(dsp.Mutes(trace), [2]int{len(trace), len(trace)}) {
			for t := max(from, first); t < min(mute[0], first+axis.Samples); t++ {
				if value := float64(trace[t]); math.Abs(value) <= loudest {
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
