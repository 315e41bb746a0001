package export

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/segy"
)

func (e *export) writeSEGY(w io.Writer) error { return e.writeVolume(w, segy.SEGY) }
func (e *export) writeSU(w io.Writer) error   { return e.writeVolume(w, segy.SU) }

// writeVolume writes one field as stacked traces.
func (e *export) writeVolume(w io.Writer, kind segy.Kind) error {
	if err := e.needTimeTraces("SEG-Y or SU"); err != nil {
		return err
	}
	f := e.fields[0]
	if len(e.fields) > 1 {
		return notice.WrongCallf("SEG-Y or SU holds one variable; name one, as in ‹variable› %s", f.Name)
	}
	axis, err := e.volumeAxis(kind)
	if err != nil {
		return err
	}
	numbers, err := e.numbering()
	if err != nil {
		return err
	}
	o := segy.WriterOptions{Samples: axis.Samples, IntervalMs: axis.IntervalMs, Kind: kind, Domain: segy.Time, Text: e.volumeText(axis, numbers)}
	writer, err := process.NewTraceWriter(e.record, w, e.record.Output, o, notice.Stored(e.layout.Attributes, "estimates"))
	if err != nil {
		return err
	}
	bar := e.record.Count("traces", e.count)
	defer bar.Close()
	samples, nulls, null := make([]float32, axis.Samples), 0, float32(orZero(e.Null))
	shift := (axis.StartMs - e.layout.Vertical.Values[0]) / axis.IntervalMs
	err = e.eachBlock(block, func(first int, places []gather.Place) error {
		values, err := f.read(first, len(places))
		if err != nil {
			return err
		}
		for i, place := range places {
			missing := fillSamples(samples, values[i*f.Size():][:f.Size()], shift, null)
			header := numbers.header(first+i, place)
			header.DelayMs, header.Dead = axis.StartMs, missing == len(samples)
			nulls += missing
			if err := writer.Write(&header, samples); err != nil {
				return err
			}
		}
		bar.Add(len(places))
		return nil
	})
	if nulls > 0 && e.Null == nil {
		e.warnings.Add(notice.Warn("export.nulls", "{samples} samples have no value and were written as 0", nulls).Advise("choose another value with ‹null›"))
	}
	e.warnings.Add(writer.Notices()...)
	return cmp.Or(err, writer.Flush())
}

// sameTimeMs is the difference below which two times are one: a tenth of SEG-Y's µs.
const sameTimeMs = 1e-4

// volumeAxis returns the times to write.
func (e *export) volumeAxis(kind segy.Kind) (gather.Axis, error) {
	times := e.layout.Vertical.Values
	last := len(times) - 1
	if last < 1 {
		return gather.Axis{}, fmt.Errorf("%s: has one time, so no sample interval; write .csv", e.Input)
	}
	axis := gather.Axis{StartMs: times[0], IntervalMs: (times[last] - times[0]) / float64(last), Samples: len(times)}
	for i, time := range times {
		if !(axis.IntervalMs > 0 && math.Abs(time-axis.TimeMs(i)) < sameTimeMs) {
			return axis, fmt.Errorf("%s: its times do not rise evenly, as those of SEG-Y must; write .csv", e.Input)
		}
	}
	switch whole := math.Ceil(axis.StartMs - sameTimeMs); {
	case whole-axis.StartMs < sameTimeMs:
	case e.WholeMs:
		axis.StartMs, axis.Samples = whole, int(math.Floor((times[last]-whole+sameTimeMs)/axis.IntervalMs))+1
	case kind == segy.SU || !fitsScaledDelay(axis.StartMs):
		return axis, fmt.Errorf("%s: starts at %g ms, which bytes 109-110 cannot hold; add ‹whole ms›", e.Input, axis.StartMs)
	default:
		e.warnings.Add(notice.Warn("export.time-scalar", "the first sample, at {start_ms} ms, needs the time scalar of bytes 215-216", axis.StartMs).
			Advise("if your package ignores it, add ‹whole ms›"))
	}
	if axis.StartMs < 0 {
		e.warnings.Add(notice.Warn("export.negative-time", "the first sample is at a negative time, {start_ms} ms", axis.StartMs).Advise("check that your package shows it there"))
	}
	return axis, nil
}

// fitsScaledDelay asks the SEG-Y writer whether it can store a start time.
func fitsScaledDelay(startMs float64) bool {
	writer, err := segy.NewWriter(io.Discard, segy.WriterOptions{Samples: 1, IntervalMs: 1})
	return err == nil && writer.Write(&segy.Header{DelayMs: startMs}, []float32{0}) == nil
}

// fillSamples takes sample i from position i+shift of values, and returns how many it had to fill with null.
func fillSamples(samples []float32, values []float64, shift float64, null float32) (missing int) {
	const onSample = 1e-6
	whole, part := math.Modf(shift + onSample)
	part -= onSample
	for i := range samples {
		at := min(i+int(whole), len(values)-1)
		value := values[at]
		if part > onSample && at+1 < len(values) {
			value += part * (values[at+1] - value)
		}
		if samples[i] = float32(value); math.IsNaN(value) || math.IsInf(value, 0) {
			samples[i] = null
			missing++
		}
	}
	return missing
}

// traceNumbering says which of a result's numbers are of use to a workstation, which needs a distinct inline and
// crossline on every trace.
type traceNumbering struct {
	hasCDP, hasInline, hasCrossline, hasXY bool
	inlineVaries                           bool
	cdpInOrder                             bool // always rising or always falling, and so distinct
}

func (e *export) numbering() (n traceNumbering, err error) {
	var previous gather.Place
	rising, falling := true, true
	err = e.eachBlock(block, func(first int, places []gather.Place) error {
		for i, p := range places {
			n.hasCDP, n.hasXY = n.hasCDP || p.CDP != 0, n.hasXY || p.X != 0 || p.Y != 0
			n.hasInline, n.hasCrossline = n.hasInline || p.Inline != 0, n.hasCrossline || p.Crossline != 0
			if first+i > e.first {
				rising, falling = rising && p.CDP > previous.CDP, falling && p.CDP < previous.CDP
				n.inlineVaries = n.inlineVaries || p.Inline != previous.Inline
			}
			previous = p
		}
		return nil
	})
	n.cdpInOrder = n.hasCDP && (rising || falling)
	if !n.hasXY {
		e.warnings.Add(notice.Warn("export.no-coordinates", "the result has no coordinates, so X and Y are 0").Advise("load it by its CDP or line numbers"))
	}
	return n, err
}

// isLine reports a 2-D line, which has no numbers along it but its CDPs.
func (n traceNumbering) isLine() bool { return !n.hasCrossline && !n.inlineVaries }

// header returns that of the result's trace i, counted from 0.
func (n traceNumbering) header(i int, p gather.Place) segy.Header {
	h := segy.Header{
		CDP: p.CDP, Inline: p.Inline, Crossline: p.Crossline,
		CDPX: p.X, CDPY: p.Y, SourceX: p.X, SourceY: p.Y, ReceiverX: p.X, ReceiverY: p.Y,
	}
	set := func(at, value int) { h.Set(segy.Field{Byte: at, Type: segy.Int32}, value) }
	set(25, 1) // the only trace of its ensemble
	if !n.hasCDP {
		h.CDP = i + 1
	}
	if !n.hasInline {
		h.Inline = 1
	}
	if n.isLine() {
		if h.Crossline = i + 1; n.cdpInOrder {
			h.Crossline = p.CDP
		}
		set(17, h.Crossline) // loaders of 2-D lines ask for a shotpoint, at either place
		set(197, h.Crossline)
	}
	return h
}

// volumeText returns the free lines of the textual header. The writer adds the byte positions.
func (e *export) volumeText(axis gather.Axis, n traceNumbering) []string {
	f := e.fields[0]
	lines := []string{
		"Variable: " + f.Name, f.Title,
		"Unit: " + strings.NewReplacer("³", "3", "µ", "u").Replace(cmp.Or(table.ShownUnit(f.Unit), "none")),
		fmt.Sprintf("Stacked, %d traces, two-way time %.9g to %.9g ms", e.count, axis.StartMs, axis.EndMs()),
		fmt.Sprintf("Samples with no value hold %g", orZero(e.Null)),
	}
	if n.isLine() {
		along := "trace number"
		if n.cdpInOrder {
			along = "CDP"
		}
		lines = append(lines, "A 2-D line: the crossline and the shotpoint repeat the "+along)
	}
	return append(lines, e.origin(), "Result: "+filepath.Base(e.Input))
}
