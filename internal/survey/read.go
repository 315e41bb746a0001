package survey

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/segy"
)

// Origin says where a trace of a gather came from.
type Origin struct {
	Trace int // in its file, counted from 0
	// Header has the line numbers and CDP coordinates that the scan found, and the delay of the survey's axis,
	// so it can go to a segy.Writer with the gather's trace.
	Header segy.Header
}

// Read returns gather i, counted from 0, freshly allocated. Its traces are in the order of the files, and those marked
// dead are zeros. Reading is cheapest when i rises by one.
func (s *Survey) Read(i int) (*gather.Gather, error) { return s.read(i, nil) }

// ReadWithOrigins is like Read, and gives each trace's header and position too.
func (s *Survey) ReadWithOrigins(i int) (*gather.Gather, []Origin, error) {
	var origins []Origin
	g, err := s.read(i, &origins)
	return g, origins, err
}

func (s *Survey) read(i int, origins *[]Origin) (*gather.Gather, error) {
	g := &gather.Gather{Axis: s.axis}
	var err error
	g.Place, err = s.visit(i, func(_ int, t *segy.Trace, h *segy.Header) {
		trace := make([]float32, s.axis.Samples)
		if !h.Dead {
			s.scratch = t.Samples(s.scratch)
			shift(trace, s.scratch, (h.DelayMs-s.axis.StartMs)/s.axis.IntervalMs)
		}
		g.Offsets, g.Traces = append(g.Offsets, h.Offset), append(g.Traces, trace)
		if origins != nil {
			h.DelayMs = s.axis.StartMs
			*origins = append(*origins, Origin{t.Index, *h})
		}
	})
	if err != nil {
		return nil, err
	}
	g.Offsets = s.classes.of(g.Offsets)
	return g, nil
}

// visit calls use for each trace of gather i, and returns the gather's place: the numbers of its first trace and the
// mean of its traces' coordinates, which for a shot are the source's.
func (s *Survey) visit(i int, use func(file int, t *segy.Trace, h *segy.Header)) (gather.Place, error) {
	place := gather.Place{Geographic: s.geographic()}
	if i < 0 || i >= s.count {
		return place, fmt.Errorf("%s: there is no gather %d among its %d", s.name(), i+1, s.count)
	}
	seen, located := 0, 0.0
	err := s.eachTrace(i, func(file int, t *segy.Trace, h *segy.Header) {
		f := s.files[file]
		f.locate(t, h)
		if seen++; seen == 1 {
			if place.CDP = h.CDP; f.lines != nil {
				place.Inline, place.Crossline = h.Inline, h.Crossline
			}
		}
		x, y := h.CDPX, h.CDPY
		if f.group == ByShot {
			x, y = h.SourceX, h.SourceY
		}
		if x != 0 || y != 0 || f.coordinates == ofMidpoint && !h.Dead {
			located++
			place.X, place.Y = place.X+(x-place.X)/located, place.Y+(y-place.Y)/located
		}
		use(file, t, h)
	})
	if first := s.files[0]; s.count > 1 && first.lines == nil && !first.scan.groups[ByCDP].used() {
		place.CDP = i + 1 // so that a well can be placed and a message can name the gather
	}
	return place, err
}

func (s *Survey) eachTrace(i int, use func(file int, t *segy.Trace, h *segy.Header)) error {
	if s.index == nil {
		for n, f := range s.files {
			if err := f.run(i, func(t *segy.Trace, h *segy.Header) { use(n, t, h) }); err != nil {
				return err
			}
		}
		return nil
	}
	var h segy.Header
	for _, ref := range s.index.of(i) {
		f := s.files[ref.file]
		t, err := f.reader.Trace(int(ref.trace))
		if err != nil {
			return f.changed(err)
		}
		h = f.header(t)
		use(int(ref.file), t, &h)
	}
	return nil
}

// run calls use for each trace of the file's run i, going on from the last run read or from the nearest mark.
func (f *file) run(i int, use func(*segy.Trace, *segy.Header)) error {
	if f.firstTrace == nil {
		if mark := i / f.runs.stride; i < f.nextGather || mark*f.runs.stride > f.nextGather {
			f.nextGather, f.nextTrace = mark*f.runs.stride, f.runs.marks[mark]
		}
	} else if i != f.nextGather {
		trace, err := f.firstTrace(i)
		if err != nil {
			return err
		}
		f.nextGather, f.nextTrace = i, trace
	}
	if err := f.reader.SeekTrace(f.nextTrace); err != nil {
		return f.changed(err)
	}
	c := cutter{group: f.group, at: f.runs.at}
	var h segy.Header
	for at := f.nextGather - 1; ; {
		t, err := f.reader.Next()
		if errors.Is(err, io.EOF) && at == i && f.reader.Layout().Traces == f.scan.traces {
			return nil
		}
		if err != nil {
			return f.changed(err)
		}
		if h = f.header(t); c.skips(&h) {
			continue
		}
		if c.starts(t, &h) {
			at++
			f.nextGather, f.nextTrace = at, t.Index
		}
		if at > i {
			return nil
		}
		if at == i {
			use(t, &h)
		}
	}
}

// setFold says that every run has so many traces, with none between.
func (f *file) setFold(fold int) {
	f.firstTrace = func(gather int) (int, error) { return gather * fold, nil }
}

func (f *file) changed(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, segy.ErrCut) {
		return fmt.Errorf("%s: has changed since it was scanned; run again once nothing is writing to it", f.Path)
	}
	return err
}

// onGrid is the part of a sample by which a time may miss the axis and still count as on it.
const onGrid = 1e-3

// shift puts src into dst, which holds zeros, with its first sample at position by. Between samples it interpolates
// with a Lanczos window of eight points, and leaves zero what lies next to a mute.
func shift(dst, src []float32, by float64) {
	first := int(math.Ceil(by - onGrid))
	if first < 0 || first >= len(dst) {
		return
	}
	dst = dst[first:]
	fraction := float64(first) - by
	if fraction < onGrid {
		copy(dst, src)
		return
	}
	const half = 4
	var weights [2 * half]float64
	sum := 0.0
	for k := range weights {
		x := math.Pi * (float64(k-half+1) - fraction)
		weights[k] = math.Sin(x) * math.Sin(x/half) / (x * x)
		sum += weights[k]
	}
	for i := range min(len(dst), len(src)-1) {
		if src[i] == 0 && (i == 0 || src[i-1] == 0) || src[i+1] == 0 && (i+2 == len(src) || src[i+2] == 0) {
			continue
		}
		value := 0.0
		for k, weight := range weights {
			value += weight * float64(src[max(0, min(len(src)-1, i+k-half+1))])
		}
		dst[i] = float32(value / sum)
	}
}
