package export

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/well"
)

// tiedWell is a well's time-depth relation after the tie. Depth and time rise together.
type tiedWell struct {
	name                        string
	measuredM, subseaM, timesMs []float64 // subseaM is NaN where the datum is not known
	how                         string    // where the times are from
}

// add takes the next row, unless it lacks a measured depth or goes no deeper.
func (t *tiedWell) add(measuredM, subseaM, timeMs float64) {
	if last := len(t.measuredM) - 1; !math.IsNaN(measuredM) && (last < 0 || measuredM > t.measuredM[last]) {
		t.measuredM, t.subseaM, t.timesMs = append(t.measuredM, measuredM), append(t.subseaM, subseaM), append(t.timesMs, timeMs)
	}
}

// ofWell returns a well's part of a variable of the result's wells, or nil.
func (e *export) ofWell(name string, index int) []float64 {
	v, wells := e.layout.Extra(name), len(e.layout.Extra("well_name").Text)
	if index < 0 || len(v.Dims) == 0 || v.Dims[0].Size != wells || v.Values == nil {
		return nil
	}
	each := len(v.Values) / wells
	return v.Values[index*each:][:each]
}

// chooseWell finds the well's times and, unless the user has chosen one, its trace.
func (e *export) chooseWell() (err error) {
	if e.layout.Vertical.Name != "time" || len(e.layout.Vertical.Values) < 2 {
		return notice.WrongCallf("%s: has no traces in time to put along a well; leave out ‹well›", e.Input)
	}
	names := e.layout.Extra("well_name").Text
	index := slices.Index(names, e.Well)
	if index < 0 {
		index = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, e.Well) })
	}
	var logs *well.Well
	if index < 0 {
		if _, err := os.Stat(e.Well); err != nil && filepath.Ext(e.Well) == "" && !strings.Contains(e.Well, "=") {
			return notice.WrongCallf("%s: has no well %q, and no file has that name; its wells are: %s", e.Input, e.Well, cmp.Or(list(names), "none"))
		}
		spec, _ := well.ParseSpec(e.Well) // one that is not understood is refused as it is read
		if err := e.record.Guard(spec.Files()...); err != nil {
			return err
		}
		if logs, err = inputs.Well(e.record, e.Well); err != nil {
			return err
		}
		if index, err = e.storedWell(logs); err != nil {
			return err
		}
	}
	if err := e.chooseWellTrace(index, logs); err != nil {
		return err
	}
	if e.well = e.storedTimes(index, logs); e.well == nil && logs == nil {
		return notice.WrongCallf("%s: holds no depths for well %s; give ‹well› the file and the keys that the inversion was given", e.Input, names[index])
	} else if e.well == nil {
		if e.well, err = e.shiftedTimes(index, logs); err != nil {
			return err
		}
	}
	if index < 0 || slices.ContainsFunc(e.ofWell("well_correlation", index), math.IsNaN) {
		e.warnings.Add(notice.Warn("export.untied", "the result holds no tie for well {well}, so its times have not been matched to the seismic", e.well.name).
			Advise("if the well needs a tie, invert with it, or correct its times"))
	}
	return nil
}

// storedWell returns which of the result's wells some logs are, or -1.
func (e *export) storedWell(logs *well.Well) (int, error) {
	names := e.layout.Extra("well_name").Text
	var found []int
	for i, name := range names {
		if name == logs.Name || name == fmt.Sprintf("%s (%d)", logs.Name, i+1) { // as a run tells wells of one name apart
			found = append(found, i)
		}
	}
	if len(found) < 2 {
		return append(found, -1)[0], nil
	}
	at, err := e.traceAt(logs.Spec)
	found = slices.DeleteFunc(found, func(i int) bool { return !slices.Equal(e.ofWell("well_trace", i), []float64{float64(at)}) })
	if err != nil || len(found) != 1 {
		return 0, notice.WrongCallf("%s: has several wells named %s; add the location that the inversion was given, or name one of: %s", e.Input, logs.Name, list(names))
	}
	return found[0], nil
}

func (e *export) chooseWellTrace(index int, logs *well.Well) (err error) {
	switch trace := e.ofWell("well_trace", index); {
	case e.chosen:
		return nil
	case len(trace) == 1 && trace[0] >= 0 && trace[0] < float64(e.count):
		e.first = int(trace[0])
	case logs != nil:
		e.first, err = e.traceAt(logs.Spec)
	default:
		err = notice.WrongCallf("%s: has no trace at which well %s is tied; merge the shards, or choose a trace with ‹cdp›, or ‹inline› and ‹crossline›",
			e.Input, e.layout.Extra("well_name").Text[index])
	}
	e.count = 1
	return err
}

// traceAt returns the trace that a well's keys or its header put it at.
func (e *export) traceAt(spec well.Spec) (int, error) {
	search := *e
	search.first, search.count = 0, e.result.Len()
	search.Options = Options{Input: e.Input, CDP: spec.CDP, Inline: spec.Inline, Crossline: spec.Crossline}
	if err := search.chooseTrace(); err != nil || search.chosen || search.count == 1 && spec.X == nil {
		return search.first, err
	} else if spec.X == nil || spec.Y == nil {
		return 0, notice.WrongCallf("%s: the well's location among the %d traces is not known; add ,cdp=N or ,inline=N,crossline=N or ,x=X,y=Y after its name", spec.Path, search.count)
	}
	found, distanceM := 0, math.Inf(1)
	err := search.eachBlock(block, func(first int, places []gather.Place) error {
		for i, p := range places {
			if d := math.Hypot(p.X-*spec.X, p.Y-*spec.Y); d < distanceM && !p.Geographic {
				found, distanceM = first+i, d
			}
		}
		return nil
	})
	const nearM = 100 // a few bins
	if err == nil && distanceM > nearM {
		err = notice.WrongCallf("%s: lies %.0f m from the nearest trace of %s; check its coordinates, or choose a trace with ‹cdp›, or ‹inline› and ‹crossline›", spec.Path, distanceM, e.Input)
	}
	return found, err
}

// storedTimes returns the relation that the result holds for a well, with all of its tie, or nil.
// Where the inversion had no datum, any logs may give one.
func (e *export) storedTimes(index int, logs *well.Well) *tiedWell {
	times, measured, subsea := e.layout.Vertical.Values, e.ofWell("well_md", index), e.ofWell("well_tvdss", index)
	if len(measured) != len(times) || len(subsea) != len(times) {
		return nil
	}
	t := &tiedWell{name: e.layout.Extra("well_name").Text[index], how: "the tied times that the result holds"}
	for i, timeMs := range times {
		t.add(measured[i], subsea[i], timeMs)
	}
	if len(t.timesMs) < 2 {
		return nil
	}
	if math.IsNaN(t.subseaM[0]) && logs != nil {
		if own := ownTimes(logs, 0); len(own.timesMs) > 1 {
			for i, depthM := range t.measuredM {
				t.subseaM[i] = dsp.Linear(own.measuredM, own.subseaM, depthM)
			}
		}
	}
	return t
}

// ownTimes returns the logs' relation with a bulk shift.
func ownTimes(logs *well.Well, shiftMs float64) *tiedWell {
	t := &tiedWell{name: logs.Name}
	for _, timeMs := range logs.TimeMs {
		at := logs.PositionAt(timeMs)
		t.add(at.MeasuredM, at.BelowSeaM, timeMs+shiftMs)
	}
	return t
}

// shiftedTimes returns the logs' own relation, moved by as much of the tie as the result holds.
func (e *export) shiftedTimes(index int, logs *well.Well) (*tiedWell, error) {
	shiftMs, how := 0.0, "the well's own times, with no tie"
	if shift := e.ofWell("well_shift", index); len(shift) == 1 && !math.IsNaN(shift[0]) {
		shiftMs, how = shift[0], fmt.Sprintf("the well's times, shifted by the tie's %+.1f ms", shift[0])
		e.checkTie(index, logs, shiftMs)
	}
	t := ownTimes(logs, shiftMs)
	if t.how = how; len(t.timesMs) < 2 {
		return nil, fmt.Errorf("%s: has no measured depths; add a curve of them, or deviation=FILE to logs in vertical depth, or leave out ‹well› for logs in time", logs.Spec.Path)
	}
	return t, nil
}

// checkTie warns where a bulk shift does not put the logs where the inversion had them.
func (e *export) checkTie(index int, logs *well.Well, shiftMs float64) {
	axis := e.timeAxis()
	if stretch := e.ofWell("well_stretch", index); len(stretch) == 1 && stretch[0] > 0 {
		first, last := logs.SpanMs()
		e.warnings.Add(notice.Warn("export.stretch-lacking", "the tie stretched well {well} by up to {percent:.1f}%, but the result holds only its mean shift, "+
			"so the depths may be off by as much as {off_ms:.0f} ms of two-way time", logs.Name, 100*stretch[0], math.Ceil(stretch[0]*(last-first)/2)).
			Advise("invert again, since a result now holds the whole tie"))
		return
	}
	blocked, stored := logs.Upscale(axis, shiftMs), e.ofWell("well_zp", index)
	own := blocked.Zp
	if stored == nil {
		own, stored = blocked.Vp, e.ofWell("well_vp", index)
	}
	var offs []float64
	for i := range min(len(own), len(stored)) {
		if off := math.Abs(own[i]/stored[i] - 1); !math.IsNaN(off) {
			offs = append(offs, off)
		}
	}
	const rounding = 0.001
	if offs != nil && dsp.Median(offs) > rounding {
		e.warnings.Add(notice.Warn("export.other-times", "the logs of well {well} differ in time from those that the inversion tied, so the depths may be wrong", logs.Name).
			Advise("give ‹well› the file and the keys that the inversion was given"))
	}
}

func (e *export) timeAxis() gather.Axis {
	times := e.layout.Vertical.Values
	return gather.Axis{StartMs: times[0], IntervalMs: (times[len(times)-1] - times[0]) / float64(len(times)-1), Samples: len(times)}
}

// wellLogs lays rows along the part of the well that the result covers. A sample holds down to the next one's time.
func (e *export) wellLogs() (*depthLogs, error) {
	t, axis, d := e.well, e.timeAxis(), &depthLogs{}
	endMs := axis.TimeMs(axis.Samples)
	top, base := dsp.Linear(t.timesMs, t.measuredM, axis.StartMs), dsp.Linear(t.timesMs, t.measuredM, endMs)
	if !(base-top <= longestLogM && math.Abs(top) <= 2*longestLogM) {
		return nil, fmt.Errorf("well %s runs from %g to %g m, which no borehole does; check the unit of its depths", t.name, top, base)
	}
	var timesMs, subseaM []float64
	for k := math.Ceil(top * logRowsPerM); k < base*logRowsPerM; k++ {
		depthM := k / logRowsPerM
		timeMs := dsp.Linear(t.measuredM, t.timesMs, depthM)
		if sample := int(math.Floor((timeMs-axis.StartMs)/axis.IntervalMs + 1e-9)); sample >= 0 && sample < axis.Samples {
			d.depthsM, d.layers = append(d.depthsM, depthM), append(d.layers, sample)
			timesMs, subseaM = append(timesMs, timeMs), append(subseaM, dsp.Linear(t.measuredM, t.subseaM, depthM))
		}
	}
	if d.depthsM == nil {
		return nil, fmt.Errorf("%s: runs from %g to %g ms and well %s from %.0f to %.0f ms, so they have no time in common; check the well's times",
			e.Input, axis.StartMs, endMs, t.name, t.timesMs[0], t.timesMs[len(t.timesMs)-1])
	}
	if math.IsNaN(subseaM[0]) {
		e.warnings.Add(notice.Warn("export.no-datum", "the height from which well {well} is measured is not known, so TVDSS is null", t.name).Advise("give the well kb=M"))
	}
	d.add("DEPT", "M", "Measured depth", d.depthsM)
	d.add("TVDSS", "M", "True vertical depth below sea level", rounded(subseaM, 1, 3))
	d.add("TWT", "MS", "Two-way time in the seismic", rounded(timesMs, 1, 3))
	return d, nil
}

// writeWellLAS writes the fields at a well's trace as logs in measured depth.
func (e *export) writeWellLAS(w io.Writer) error {
	if err := e.needTimeTraces("LAS"); err != nil {
		return err
	}
	d, err := e.wellLogs()
	places, errPlace := e.result.Places(e.first, 1)
	if err := cmp.Or(err, errPlace); err != nil {
		return err
	}
	var names []string
	for _, f := range e.fields {
		values, err := f.printed(e.first, 1)
		if err != nil {
			return err
		}
		d.add(strings.ToUpper(f.Name), lasUnit(f.Unit), f.Title, d.held(values))
		names = append(names, f.Name)
	}
	e.written = []string{fmt.Sprintf("%s at %v, along well %s from %s to %s m, by %s", list(names), places[0], e.well.name,
		table.Format(d.depthsM[0]), table.Format(d.depthsM[len(d.depthsM)-1]), e.well.how)}
	return e.writeDepthLogs(w, d, well.Item{Mnemonic: "WELL", Value: e.well.name, Description: "Well"},
		"Trace: "+places[0].String(), "Depths are by "+e.well.how)
}
