package survey

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/segy"
)

// components names the trace identification codes of the sensors, from 11 on.
var components = [...]string{"pressure", "vertical", "cross-line", "in-line", "rotated vertical", "transverse", "radial"}

const firstComponent, lastSensor = 11, 41 // revision 2 has gravity, electric, magnetic and rotational sensors up to 41

// codes is a set of trace identification codes.
type codes uint64

func (c *codes) add(h *segy.Header) {
	if code := h.Code(); code == 1 || code >= firstComponent && code <= lastSensor {
		*c |= 1 << code
	}
}

// mixed warns of live traces from more than one kind of sensor.
func (c codes) mixed() notice.List {
	var names []string
	for code := range lastSensor + 1 {
		switch name := "another sensor"; {
		case c&(1<<code) == 0:
		case code == 1:
			names = append(names, "1 (seismic)")
		case code < firstComponent+len(components):
			name = components[code-firstComponent]
			fallthrough
		default:
			names = append(names, fmt.Sprintf("%d (%s)", code, name))
		}
	}
	if len(names) < 2 {
		return nil
	}
	return notice.List{notice.Warn("survey.mixed-components", "bytes 29-30 mark the traces as different components, {codes}, and gathers mix them", strings.Join(names, ", ")).
		Advise("give the traces of one component, or ‹trace code› 1 if the codes mean something else")}
}

// needSeismic refuses a scanned file that holds no traces of the earth in time.
func (f *file) needSeismic() error {
	if f.scan.auxiliary == f.scan.traces {
		return fmt.Errorf("%s: bytes 29-30 mark every trace as auxiliary, such as a sweep or a signature; give ‹trace code› 1 if they are seismic traces", f.Path)
	}
	return f.reader.RequireTime()
}

// Auxiliary calls use for each auxiliary trace, which no gather holds, that it has not given yet and that comes before
// a trace of the first input, counted from 0. With math.MaxInt it gives the rest, from every input.
func (s *Survey) Auxiliary(before int, use func(segy.Header, []float32)) (err error) {
	for n, f := range s.files {
		if f.scan.auxiliary == 0 || n > 0 && before < math.MaxInt {
			continue
		}
		if f.aside == nil { // a reader of its own, since a gzipped file cannot go back
			if f.aside, err = segy.Open(f.Path, f.options); err != nil {
				return err
			}
		}
		for ; f.nextAside < before; f.nextAside++ {
			t, err := f.aside.Next()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return f.changed(err)
			}
			if h := t.Header(); h.Auxiliary() {
				use(h, t.Samples(nil))
			}
		}
	}
	return nil
}

// Ensembles finds the traces per ensemble of a file in its own order: those of a location where they come together, and
// else those of a shot. The zero value is ready for the first trace.
type Ensembles struct {
	places, shots      ensembleRuns
	seismic, auxiliary int
	offsets            extent
	last, first        float64 // the last trace's offset, and that of the first of its shot
}

type ensembleRuns struct {
	key                 [3]int
	count, length, most int
}

func (r *ensembleRuns) add(key [3]int, fresh bool) {
	if fresh || key != r.key || r.count == 0 {
		r.key, r.count, r.length = key, r.count+1, 0
	}
	r.length++
	r.most = max(r.most, r.length)
}

// Add takes the next trace.
func (e *Ensembles) Add(h *segy.Header) {
	if e.auxiliary += count(h.Auxiliary()); h.Auxiliary() || blank(h) {
		return
	}
	e.seismic++
	place := [3]int{h.CDP, h.Inline, h.Crossline}
	e.places.add(place, place == [3]int{})
	if e.shots.add([3]int{h.Shot}, h.Offset == e.last || h.Shot == 0 && (h.Offset == e.first || place != [3]int{})); e.shots.length == 1 {
		e.first = h.Offset
	}
	e.offsets.add(h.Offset)
	e.last = h.Offset
}

// Fold returns the most traces in an ensemble, which is 1 for a stack.
func (e *Ensembles) Fold() int {
	// In shot order, the odd pair of neighbours shares a location too.
	if 3*e.places.count <= 2*e.seismic && e.places.most > 1 && (e.places.count > 1 || e.offsets.varies()) {
		return e.places.most
	}
	return max(e.shots.most, 1)
}

// Auxiliary returns the auxiliary traces to an ensemble, rounded up.
func (e *Ensembles) Auxiliary() int {
	seismic := max(e.seismic, 1)
	return (e.auxiliary*e.Fold() + seismic - 1) / seismic
}

// EnsembleFold returns the Fold of the first input's Ensembles, however the survey is grouped.
func (s *Survey) EnsembleFold() int { return s.files[0].scan.ensembles.Fold() }

// AuxiliaryPerEnsemble is that of the first input's Ensembles.
func (s *Survey) AuxiliaryPerEnsemble() int { return s.files[0].scan.ensembles.Auxiliary() }

// BelowSurface says whether a VSP's bytes 41-44 can be elevations below one surface in bytes 45-48.
func BelowSurface(receiversM, surfaceM Range) bool {
	const mostSwellM = 5
	return surfaceM != Range{} && surfaceM.Max-surfaceM.Min <= mostSwellM && receiversM.Max <= surfaceM.Max
}
