package h5io

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io/internal/hdf5"
	"github.com/seisbayes/seisbayes/h5io/internal/netcdf"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/segy"
)

// TraceOptions are the choices in writing a file of traces.
type TraceOptions struct {
	Options
	Attributes map[string]string     // stored besides the layout's own, which they cannot replace
	Progress   func(done, total int) // called after each trace is written, unless nil
	Spell      func(string) string   // rewords the guesses and warnings before they are stored, unless nil
	Check      func() error          // is asked just before the file gets its name, unless nil; an error discards the file
}

// WriteTraces stores all that r holds, so that [Traces.Restore] can give the same bytes back. It reads r twice, which
// a pipe does not allow. It returns the warnings that it stored: r's, and what a user of the time axis must know.
func WriteTraces(ctx context.Context, path string, r *segy.Reader, o TraceOptions) (warnings []string, err error) {
	notices, err := StoreTraces(ctx, path, r, o)
	return notices.Lines(notice.Warning), err
}

// StoreTraces is [WriteTraces], and returns the guesses and the warnings that it stored, as notices.
func StoreTraces(ctx context.Context, path string, r *segy.Reader, o TraceOptions) (notice.List, error) {
	s, err := scanTraces(ctx, r)
	if err != nil {
		return nil, err
	}
	times, notices := s.timeAxis()
	if notices = append(r.Notices(), notices...); o.Spell != nil {
		notices = notices.Reworded(o.Spell)
	}
	w := &traceWriter{traceScan: s, columns: s.headerColumns()}
	if w.out, err = createOutput(path, tracesFormat, w.define(times, r.Head()), o.Options); err != nil {
		return nil, err
	}
	defer w.out.discard()
	w.out.do(func() error { return netcdf.SetAttributes(w.out.file.SetAttribute, s.attributes(r, o, notices)) })
	w.appendBytes(rawHeadName, r.Head())
	w.appendBytes(rawTailName, s.tail)
	changed := fmt.Errorf("%s: its source changed while it was read; wait until that file is whole, and convert it again", path)
	done := 0
	err = eachTrace(ctx, r, func(t *segy.Trace) error {
		if done++; done > s.traces || !w.append(t) {
			return changed
		}
		if o.Progress != nil {
			o.Progress(done, s.traces)
		}
		return w.out.err
	})
	if err != nil {
		return nil, err
	}
	if done != s.traces {
		return nil, changed
	}
	if o.Check != nil {
		w.out.err = cmp.Or(w.out.err, o.Check())
	}
	return notices, w.out.commit()
}

// timeAxis claims no more than holds for every live trace, and says what it leaves out.
func (s *traceScan) timeAxis() (axis posterior.Variable, warnings notice.List) {
	axis = variable(timeName, "ms", "time", posterior.Dim{Name: timeName, Size: int(s.lengths.most)})
	start, step := s.delays.least, s.layout.IntervalMs
	if s.intervals.seen {
		step = s.intervals.least
	}
	switch {
	case step == 0 || s.intervals.varies():
		cause := "the file gives no sample interval"
		if s.intervals.varies() {
			cause = fmt.Sprintf("the traces' own intervals run from %g to %g ms", s.intervals.least, s.intervals.most)
		}
		start, step, axis.Unit, axis.Title = 0, 1, "1", "sample number, from 0"
		warnings.Add(notice.Warn("time.counts-samples", "{}, so time counts samples from 0 (‹sample interval› overrides)", cause))
	case s.delays.varies():
		start, axis.Title = 0, "time after the trace's delay"
		warnings.Add(notice.Warn("time.delays-vary", "the traces' delays run from {least_ms:g} to {most_ms:g} ms, so time starts at 0: "+
			"add the variable delay to it (‹trace delay› overrides)", s.delays.least, s.delays.most))
	}
	if s.lengths.varies() {
		warnings.Add(notice.Warn("time.lengths-vary", "the traces have {least:.0f} to {most:.0f} samples, so data is NaN past the end of the shorter ones",
			s.lengths.least, s.lengths.most))
	}
	axis.Values = gather.Axis{StartMs: start, IntervalMs: step, Samples: axis.Size()}.TimesMs()
	return axis, warnings
}

func (s *traceScan) attributes(r *segy.Reader, o TraceOptions, notices notice.List) map[string]any {
	all := map[string]any{}
	for name, text := range o.Attributes {
		all[name] = text
	}
	for _, name := range []string{formatAttribute, versionAttribute, completeAttribute} {
		delete(all, name)
	}
	maps.Copy(all, notices.Attributes("guesses"))
	all[sourceKindAttribute], all[sampleAttribute], all[digestAttribute] = string(s.layout.Kind), int64(s.format), s.digest
	if all[orderAttribute] = "little"; s.big {
		all[orderAttribute] = "big"
	}
	text := r.Text()
	const cards = 40 // extended text can run to megabytes, and raw_head has it
	all["text"] = strings.Join(text[:min(len(text), cards)], "\n")
	return all
}

type traceWriter struct {
	*traceScan
	out     *output
	columns []headerColumn

	values    []float64
	row, lost []byte
}

func (w *traceWriter) define(times posterior.Variable, head []byte) []netcdf.Definition {
	list := []netcdf.Definition{netcdf.Whole(times)}
	add := func(kind hdf5.Type, chunkRows int, v posterior.Variable) {
		list = append(list, netcdf.Definition{Variable: v, Type: kind, ChunkRows: max(1, min(chunkRows, v.Dims[0].Size))})
	}
	trace, block, kind := posterior.Dim{Name: traceDim, Size: w.traces}, blockTraces(times.Size(), w.headerBytes), hdf5.Float32
	if w.wide {
		kind = hdf5.Float64
	}
	add(kind, block, variable(dataName, "1", "amplitude", trace, times.Dims[0]))
	for _, c := range w.columns {
		add(c.kind, 2048, variable(c.name, c.unit, c.title, trace))
	}
	add(hdf5.Uint8, block, variable(rawHeaderName, "1", "the trace's headers, as stored",
		trace, posterior.Dim{Name: "header_byte", Size: w.headerBytes}))
	if w.anyLost {
		add(hdf5.Uint8, block, variable(rawSamplesName, "1", "the samples that data does not give back, as stored; else 0",
			trace, posterior.Dim{Name: "sample_byte", Size: times.Size() * w.format.Bytes()}))
	}
	if len(head) > 0 {
		add(hdf5.Uint8, blockBytes, variable(rawHeadName, "1", "the bytes before the first trace", posterior.Dim{Name: "head_byte", Size: len(head)}))
	}
	if len(w.tail) > 0 {
		add(hdf5.Uint8, blockBytes, variable(rawTailName, "1", "the bytes after the last trace", posterior.Dim{Name: "tail_byte", Size: len(w.tail)}))
	}
	return list
}

// blockBytes is the chunk of raw_head and raw_tail.
const blockBytes = 1 << 16

func (w *traceWriter) appendRow(name string, row []byte) {
	w.out.do(func() error { return w.out.streams[name].AppendRow(row) })
}

func (w *traceWriter) appendBytes(name string, all []byte) {
	for i := range all {
		w.appendRow(name, all[i:i+1])
	}
}

// append returns false for a trace that does not agree with the scan.
func (w *traceWriter) append(t *segy.Trace) bool {
	samples := int(w.lengths.most)
	if t.Len() > samples || len(t.RawHeader()) > w.headerBytes {
		return false
	}
	w.values, w.lost = resized(w.values, samples), resized(w.lost, samples*w.format.Bytes())
	if w.split(w.values[:t.Len()], w.lost, t.RawSamples()) && !w.anyLost {
		return false
	}
	if w.anyLost {
		w.appendRow(rawSamplesName, w.lost)
	}
	w.row = w.row[:0]
	weight := t.Weight()
	for i, value := range w.values {
		if value *= weight; i >= t.Len() {
			value = math.NaN()
		}
		if w.wide {
			w.row = binary.LittleEndian.AppendUint64(w.row, math.Float64bits(value))
		} else {
			w.row = binary.LittleEndian.AppendUint32(w.row, math.Float32bits(float32(value)))
		}
	}
	w.appendRow(dataName, w.row)
	w.row = resized(w.row, w.headerBytes)
	clear(w.row[copy(w.row, t.RawHeader()):])
	w.appendRow(rawHeaderName, w.row)
	h := t.Header()
	for _, c := range w.columns {
		value := c.value(t, &h)
		word := math.Float64bits(value)
		if c.kind == hdf5.Int64 {
			word = uint64(int64(value))
		}
		w.appendRow(c.name, binary.LittleEndian.AppendUint64(w.row[:0], word))
	}
	return true
}
