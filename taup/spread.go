package taup

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
)

// Live says whether a trace takes part in a transform: its samples are finite, and not all zero.
func Live(trace []float32) bool { return dsp.Live(trace) }

// spread is the live traces of a gather. Lengths are in km.
type spread struct {
	traces   [][]float32
	km       []float64
	widths   []float64 // each trace's share of the spread
	aperture float64
	spacing  float64 // half of the spread is sampled at least this finely
}

func (t *Transform) kilometres(offsets []float64) []float64 {
	km := make([]float64, len(offsets))
	for j, offset := range offsets {
		if km[j] = offset / 1000; t.o.FirstP >= 0 {
			km[j] = math.Abs(km[j])
		}
	}
	return km
}

func (t *Transform) spreadOf(g *gather.Gather) (*spread, error) {
	if len(g.Offsets) != len(g.Traces) {
		return nil, fmt.Errorf("the gather has %d offsets for %d traces", len(g.Offsets), len(g.Traces))
	}
	s, sharing := &spread{}, map[float64]float64{}
	for j, x := range t.kilometres(g.Offsets) {
		if Live(g.Traces[j]) && !math.IsNaN(x-x) {
			s.traces, s.km = append(s.traces, g.Traces[j]), append(s.km, x)
			sharing[x]++
		}
	}
	places := slices.Compact(slices.Sorted(slices.Values(s.km)))
	if len(places) < 2 {
		return nil, ErrFewOffsets
	}
	gaps := floats.SubTo(make([]float64, len(places)-1), places[1:], places[:len(places)-1])
	s.aperture = places[len(gaps)] - places[0]
	// A hole, such as the middle of a split spread or the way to a stray offset, is not part of the sampling.
	sorted := slices.Sorted(slices.Values(gaps))
	hole, sampled := 4*sorted[len(sorted)*3/4], 0.0
	for _, gap := range sorted {
		sampled += min(gap, hole)
	}
	for i, covered := 0, 0.0; covered < sampled/2; i++ {
		s.spacing = min(sorted[i], hole)
		covered += s.spacing
	}
	for _, x := range s.km {
		i, _ := slices.BinarySearch(places, x)
		before, after := gaps[max(i-1, 0)], gaps[min(i, len(gaps)-1)]
		s.widths = append(s.widths, (min(before, 2*s.spacing)+min(after, 2*s.spacing))/2/sharing[x])
	}
	return s, nil
}

// Alias is a frequency above which a transform is aliased, and the fraction of a gather's energy that lies there.
type Alias struct{ Hz, Energy float64 }

// Aliasing says how well a gather and the ray parameters sample each other.
type Aliasing struct {
	// Range is where traces SpacingM apart cannot tell two of the ray parameters apart.
	Range Alias
	// Step is where the step in p is too long to tell apart two offsets within ApertureM.
	Step                Alias
	SpacingM, ApertureM float64
}

// Aliasing measures a gather's aliasing, within the band that Forward keeps.
func (t *Transform) Aliasing(g *gather.Gather) (Aliasing, error) {
	s, err := t.spreadOf(g)
	if err != nil {
		return Aliasing{}, err
	}
	f, err := t.newFrame(s.km, g.Axis, g.Axis)
	if err != nil {
		return Aliasing{}, err
	}
	last := t.p[len(t.p)-1]
	width, aperture := last-t.p[0], s.aperture
	if t.o.Source == Point { // J₀ holds an outgoing and an incoming wave
		width, aperture = 2*last, 2*slices.Max(s.km)
	}
	a := Aliasing{Alias{Hz: 1 / (width * s.spacing)}, Alias{Hz: 1 / (t.o.StepP * aperture)}, 1000 * s.spacing, 1000 * aperture}
	total := math.SmallestNonzeroFloat64
	for i, values := range f.lowPass(f.spectra(s.traces, g.Axis), t.o.MaxHz) {
		var energy float64
		for _, v := range values {
			energy += real(v)*real(v) + imag(v)*imag(v)
		}
		total += energy
		for _, alias := range []*Alias{&a.Range, &a.Step} {
			if f.omega(i) > 2*math.Pi*alias.Hz {
				alias.Energy += energy
			}
		}
	}
	a.Range.Energy /= total
	a.Step.Energy /= total
	return a, nil
}
