package inputs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/well"
)

// loadWells reads every well and the gather at it, and predicts the logs that are lacking.
func (j *Gathers) loadWells(context.Context) error {
	measured, err := j.measuredWells()
	if err != nil {
		return err
	}
	for _, logs := range measured {
		if slices.ContainsFunc(j.Wells, func(w prestack.Well) bool { return w.Logs.Name == logs.Name }) {
			logs.Name = fmt.Sprintf("%s (%d)", logs.Name, len(j.Wells)+1)
		}
		w, index, err := j.withGather(logs)
		if err == nil {
			w.Trace = j.itemOf(index)
			err = j.surround(&w, index)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", logs.Spec.Path, err)
		}
		j.Wells = append(j.Wells, w)
	}
	if err := j.settleWindow(); err != nil {
		return err
	}
	needed := NeededLogs(j.Settings.Stacked)
	if window := j.Settings.Window; window != nil {
		const marginMs = 250 // over which the wells are studied too
		needed.FirstMs, needed.LastMs = window.FirstMs-marginMs, window.LastMs+marginMs
	}
	j.record.Hold(well.PredictLogs(measured, needed)...)
	return nil
}

// measuredWells reads the wells, less their placeholder logs. A stack keeps a constant density, which is a way to give Zp.
func (j *Gathers) measuredWells() (wells []*well.Well, err error) {
	var kept []string
	var refusal error
	var said notice.List
	for _, arg := range j.o.Wells {
		logs, err := Well(j.record, arg)
		if err != nil {
			return nil, err
		}
		if err := logs.CheckSonic(); err != nil {
			const cure = "name a measured curve with vp=CURVE"
			refusal = fmt.Errorf("%s: %w; %s, or give another well", logs.Spec.Path, err, cure)
			said.Add(notice.Warn("well.constant-sonic", "{}, so well {well} is left out", err.Error(), logs.Name).Advise(cure).About(logs.Spec.Path))
			continue
		}
		if j.Settings.Stacked == "" {
			said.Add(logs.LeaveOutConstants()...)
		}
		wells, kept = append(wells, logs), append(kept, arg)
	}
	if refusal != nil && (wells == nil || j.o.Window.CheckTops(kept) != nil) {
		return nil, refusal
	}
	j.record.Hold(said...)
	return wells, nil
}

// A well further than this from every gather is taken for a slip in its location.
const (
	farthestM    = 50_000
	farthestCDPs = 20 // a line's numbers say nothing of what lies beyond its ends, as a grid's do
	binM         = 25 // as in gather.Place.DistanceM
)

// withGather gives a well the gather at it, or where that is dead or absent the nearest live one, and returns its
// number in the survey.
func (j *Gathers) withGather(logs *well.Well) (w prestack.Well, index int, err error) {
	w.Logs = logs
	index, absent := locate(j.survey, logs.Spec)
	if absent == nil {
		if w.Gather, err = j.survey.Read(index); err != nil || liveBeside(w.Gather, logs) {
			return w, index, err
		}
	}
	where, limit := whereabouts(logs.Spec, absent)
	if absent == nil {
		dead := w.Gather.Place
		where, limit = func(p gather.Place) (gather.Place, float64) { return dead, dead.DistanceM(p) }, math.Inf(1)
	}
	if where == nil {
		return w, 0, absent
	}
	candidates, err := nearestGathers(j.survey, where, limit)
	if err != nil {
		return w, 0, err
	}
	for _, candidate := range candidates {
		g, err := j.survey.Read(candidate)
		if err != nil {
			return w, 0, err
		} else if !liveBeside(g, logs) {
			continue
		}
		location, _ := where(g.Place)
		said := notice.Warn("well.off-line", "well {well} lies off the survey, and takes the nearest live gather, {gather}, {distance_m:.0f} m away",
			logs.Name, g.Place.String(), location.DistanceM(g.Place)).Advise("check its location")
		if absent == nil {
			said = notice.Warn("well.dead-gather", "well {well} has no live data at {dead}, and takes the nearest live gather, {gather}, {distance_m:.0f} m away",
				logs.Name, location.String(), g.Place.String(), location.DistanceM(g.Place))
		}
		j.record.Hold(said.About(logs.Spec.Path))
		return prestack.Well{Logs: logs, Gather: g, Location: &location}, candidate, nil
	}
	return w, index, absent // of a dead gather, the tie says that the logs meet no seismic
}

// liveBeside says whether a gather has data at the times of some logs.
func liveBeside(g *gather.Gather, logs *well.Well) bool {
	firstMs, lastMs := logs.SpanMs()
	first, end := max(g.Axis.Index(firstMs), 0), min(g.Axis.Index(lastMs)+1, g.Axis.Samples)
	return first >= end || slices.ContainsFunc(g.Traces, func(trace []float32) bool {
		return slices.ContainsFunc(slices.Collect(slices.Chunk(trace[first:end], 16)), dsp.Live) // a few bad samples spoil only their part
	})
}

// bearing returns where a well lies, with what it leaves unsaid taken from a gather's location, and how far that is.
type bearing func(gather.Place) (location gather.Place, distance float64)

// whereabouts returns the bearing of a well that has no gather, and the most that its distance may be. It is nil where the
// lack has another cause.
func whereabouts(spec well.Spec, lack error) (where bearing, limit float64) {
	switch numbered := errors.Is(lack, survey.ErrNoGather); {
	case numbered && spec.CDP != nil:
		return func(p gather.Place) (gather.Place, float64) {
			distance := math.Abs(float64(p.CDP - *spec.CDP))
			p.CDP = *spec.CDP
			return p, distance
		}, farthestCDPs
	case numbered && spec.Inline != nil && spec.Crossline != nil:
		return func(p gather.Place) (gather.Place, float64) {
			acrossM, alongM := binM*float64(*spec.Inline-p.Inline), binM*float64(*spec.Crossline-p.Crossline)
			if p.Inline, p.Crossline = *spec.Inline, *spec.Crossline; !p.Geographic && (p.X != 0 || p.Y != 0) {
				p.X, p.Y = p.X+alongM, p.Y+acrossM // the grid's bearing is not known, but the distance is about right
			}
			return p, math.Hypot(acrossM, alongM)
		}, farthestM
	case spec.CDP == nil && spec.Inline == nil && spec.X != nil && spec.Y != nil:
		return func(p gather.Place) (gather.Place, float64) {
			distance := math.Hypot(p.X-*spec.X, p.Y-*spec.Y)
			if p.Geographic || p.X == 0 && p.Y == 0 { // the gather has no coordinates in m
				distance = math.Inf(1)
			}
			p.X, p.Y = *spec.X, *spec.Y
			return p, distance
		}, farthestM
	}
	return nil, 0
}

// nearestGathers lists the few hundred gathers that are nearest, within a limit, from the nearest on.
func nearestGathers(s *survey.Survey, where bearing, limit float64) (indices []int, err error) {
	const most = 256
	type candidate struct {
		index    int
		distance float64
	}
	var kept []candidate
	thin := func() {
		slices.SortStableFunc(kept, func(a, b candidate) int { return cmp.Compare(a.distance, b.distance) })
		kept = kept[:min(len(kept), most)]
	}
	err = s.Places(func(i int, p gather.Place) bool {
		if _, distance := where(p); distance <= limit {
			if kept = append(kept, candidate{i, distance}); len(kept) == 2*most {
				thin()
				limit = kept[most-1].distance
			}
		}
		return true
	})
	thin()
	for _, c := range kept {
		indices = append(indices, c.index)
	}
	return indices, err
}

var besideName = regexp.MustCompile(`^'| \(\d+\)$`)

// ownName is a well's name without the number that sets it apart from an earlier one of that name, or the
// quote that keeps it from being a spreadsheet's formula.
func ownName(name string) string { return besideName.ReplaceAllString(name, "") }
