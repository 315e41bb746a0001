package inputs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/segy"
)

// A profile is held in memory. These limits are far above any borehole's.
const (
	mostProfileTraces  = 100_000
	MostProfileSamples = 1 << 27
)

// BoreholeOptions says how to read a VSP's file.
type BoreholeOptions struct {
	Traces
	Sensor    vsp.Sensor
	Depths    DepthRule // empty to go by the headers
	Component [2]int    // of every so many traces at a level, the second number, use the first; zeros go by the traces' codes
}

// Spreading says how a VSP's amplitudes fall off.
type Spreading string

// The kinds of spreading.
const WithTime, NoSpreading Spreading = "time", "none"

// Correct undoes the spreading. It first takes off any bias, which the correction would turn into a ramp.
func (s Spreading) Correct(p *vsp.Profile) error {
	for _, trace := range p.Traces {
		dsp.Debias(trace)
	}
	if s != WithTime {
		return nil
	}
	if p.Axis.EndMs() <= 0 {
		return fmt.Errorf("the traces end at %g ms, before the source fires, so spreading cannot be corrected; give ‹trace delay›, or ‹spreading› none", p.Axis.EndMs())
	}
	p.CorrectSpreading()
	return nil
}

// Profile reads a zero-offset VSP as one trace for each level. A level with no live trace is zeros.
func (o BoreholeOptions) Profile(ctx context.Context, r *record.Record, path string) (vsp.Profile, error) {
	f, err := o.Read(ctx, r, path)
	if err != nil {
		return vsp.Profile{}, err
	}
	p, err := f.Stack(r)
	if err != nil {
		return p, err
	}
	f.warnOfOffset(r)
	// Past a trace's end the zeros would be fitted as data.
	endMs := p.Axis.EndMs()
	for _, i := range slices.Concat(f.Levels...) {
		endMs = min(endMs, f.AxisOf(i).EndMs())
	}
	if samples := p.Axis.Index(endMs) + 1; samples < p.Axis.Samples && 2*samples >= p.Axis.Samples {
		p.Axis.Samples = samples
		for level, trace := range p.Traces {
			p.Traces[level] = trace[:samples]
		}
		r.Hold(notice.Guess("vsp.traces-cut", "the traces are used up to {end_ms} ms, where the first of them ends", p.Axis.EndMs()).About(path))
	} else if samples < p.Axis.Samples {
		r.Tell(notice.Warn("vsp.short-trace", "a trace ends at {end_ms} ms, long before others, and is taken as zero after that", endMs).
			Advise("mark it dead, or end the window there").About(path))
	}
	return p, nil
}

// Borehole is a VSP's file as it is stored, and the levels that its traces belong to.
type Borehole struct {
	path         string
	Binary       [60]byte
	IntervalMs   float64
	Headers      []segy.Header
	Traces       [][]float32
	belowSurface bool // see DepthRule

	DepthsM []float64 // of the levels, rising
	Levels  [][]int   // the traces of each
}

// AxisOf returns the times of a trace.
func (f *Borehole) AxisOf(i int) gather.Axis {
	return gather.Axis{StartMs: f.Headers[i].DelayMs, IntervalMs: f.IntervalMs, Samples: len(f.Traces[i])}
}

// Read reads a whole file, and sorts the traces of the wanted component into levels.
func (o BoreholeOptions) Read(ctx context.Context, r *record.Record, path string) (*Borehole, error) {
	reader, err := segy.Open(path, o.Segy)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // only read from
	f := &Borehole{path: path, Binary: reader.Binary(), IntervalMs: reader.Layout().IntervalMs}
	if err := cmp.Or(f.readTraces(ctx, reader), reader.RequireTime()); err != nil {
		return nil, err
	}
	if err := r.Input(path); err != nil {
		return nil, err
	}
	f.settleDepths(r, o.Depths)
	if err := f.findLevels(r, o); err != nil {
		return nil, err
	}
	r.Hold(reader.Notices().About(path)...)
	if reader.Layout().Unit == segy.Feet {
		r.Hold(notice.Guess("vsp.feet", "the depths are in feet, and are converted to m").About(path))
	}
	return f, nil
}

func (f *Borehole) readTraces(ctx context.Context, reader *segy.Reader) error {
	for samples := 0; ctx.Err() == nil; {
		t, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF) && f.Traces == nil:
			return fmt.Errorf("%s: holds a file header but no traces; check that it was written whole", f.path)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if samples += t.Len(); samples > MostProfileSamples || t.Index >= mostProfileTraces {
			return fmt.Errorf("%s: holds over %d traces or %d samples, too many for one VSP; give the traces of one source position", f.path, mostProfileTraces, MostProfileSamples)
		}
		h := t.Header()
		if math.Abs(h.IntervalMs-f.IntervalMs) > 1e-6*f.IntervalMs && !h.Dead {
			return fmt.Errorf("%s: trace %d is sampled every %g ms and the first every %g ms; resample, or give ‹sample interval› if the header is wrong", f.path, t.Index+1, h.IntervalMs, f.IntervalMs)
		}
		f.Headers, f.Traces = append(f.Headers, h), append(f.Traces, t.Samples(nil))
	}
	return ctx.Err()
}

// warnOfOffset warns where a straight ray would be over 15° from the vertical, which makes a slowness 3.5% too low.
func (f *Borehole) warnOfOffset(r *record.Record) {
	const mostDegrees = 15
	var oblique, offsetM, deepestM float64
	for _, i := range slices.Concat(f.Levels...) {
		h := &f.Headers[i]
		distance := math.Abs(h.Offset)
		if (h.SourceX != 0 || h.SourceY != 0) && (h.ReceiverX != 0 || h.ReceiverY != 0) {
			source, receiver := gather.Place{X: h.SourceX, Y: h.SourceY, Geographic: h.Geographic()}, gather.Place{X: h.ReceiverX, Y: h.ReceiverY}
			distance = cmp.Or(source.DistanceM(receiver), distance)
		}
		if degrees := math.Atan2(distance, f.depthM(i)) * 180 / math.Pi; degrees > mostDegrees {
			oblique, offsetM, deepestM = max(oblique, degrees), max(offsetM, distance), f.depthM(i)
		}
	}
	if oblique > 0 {
		r.Tell(notice.Warn("vsp.offset", "the source is up to {offset_m:.0f} m from the well, so down to {depth_m} m the rays are {}° to {angle_deg:.0f}° from the vertical "+
			"and the slowness comes out too low", offsetM, float32(deepestM), mostDegrees, oblique).Advise("use a nearer source, or the deeper levels only").About(f.path))
	}
}

// Layers reads the bounds, or the model, of the layers along some levels.
func Layers(r *record.Record, path string, depthsM []float64, model bool) (vsp.Layers, error) {
	layers, err := Table(r, path, formats.KindBounds, func(t *table.Table) (vsp.Layers, error) { return parseLayers(t, model) })
	if err != nil {
		return layers, err
	}
	if n := layers.Layers(); layers.InterfacesM == nil && n > 1 {
		if len(depthsM) < 2 {
			return layers, fmt.Errorf("%s: gives no thickness, and one level cannot place the interfaces; add each layer's thickness in m", path)
		}
		where := fmt.Sprintf("share %g to %g m evenly", float32(depthsM[0]), float32(depthsM[len(depthsM)-1]))
		if n == len(depthsM) {
			where = "have their interfaces midway between the levels"
		}
		layers.InterfacesM = vsp.Interfaces(depthsM, n)
		r.Hold(notice.Guess("vsp.interfaces", "gives no thickness, so its {layers} layers {}", n, where).About(path))
	}
	if err := layers.Check(); err != nil {
		return layers, fmt.Errorf("%s: %w", path, err)
	}
	return layers, nil
}

// parseLayers leaves the interfaces nil where the table gives no thickness.
func parseLayers(t *table.Table, model bool) (layers vsp.Layers, err error) {
	rows, err := readBoundsRows(t)
	if err != nil {
		return layers, err
	}
	has := map[string]bool{}
	for row, text := range rows.properties {
		name := textfile.Key(text)
		switch has[name] = true; {
		case !slices.Contains([]string{"slowness", "reflectivity", "zp", "thickness"}, name):
			return layers, t.Errorf(row, "the property %s is not known here; choose from slowness, reflectivity, zp, thickness", textfile.Quote(text))
		case has["zp"] && has["reflectivity"]:
			return layers, t.Errorf(row, "the table has both reflectivity and zp, and each follows from the other; keep one of the two")
		case name == "thickness" && rows.mins[row] != rows.maxes[row]:
			return layers, t.Errorf(row, "a thickness cannot be inverted for here; make min and max equal, and use thinner layers where an interface is uncertain")
		case name == "reflectivity" && rows.layers[row] == 1 && (rows.mins[row] != 0 || rows.maxes[row] != 0):
			return layers, t.Errorf(row, "a reflectivity is that of a layer's top, where layer 1 has no interface; remove the row, or make it 0")
		}
	}
	properties := vsp.ByReflectivity()
	if has["zp"] {
		properties = vsp.ByImpedance()
	}
	inverted := len(properties)
	if has["thickness"] {
		properties = append(properties, layered.Property{Name: "thickness", Unit: "m", Least: 0.001, Most: 100_000, NoHalfSpace: true})
	}
	b, err := rows.bounds(t, properties, model, "reflectivity")
	if err != nil {
		return layers, err
	}
	layers.Bounds = layered.Bounds{Properties: b.Properties[:inverted], Ranges: b.Ranges[:inverted]}
	depthM := 0.0
	for _, thickness := range slices.Concat(b.Ranges[inverted:]...) {
		depthM += thickness.Min
		layers.InterfacesM = append(layers.InterfacesM, depthM)
	}
	return layers, nil
}
