package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/segy"
)

// The trace identification codes of bytes 29-30 (SEG-Y revision 1).
const (
	seismicCode         = 1
	deadCode            = 2
	pressureCode        = 11
	verticalCode        = 12
	rotatedVerticalCode = 15
	lastSourceCode      = 24 // the codes up to here that are not named above are horizontal components and auxiliary traces
)

// The limits of the levels.
const (
	SameLevelM   = 0.02 // depths this close are one level
	DeepestWellM = 15_000
)

// code returns a trace's identification code; one that tells nothing is seismicCode.
func (f *Borehole) code(i int) int {
	if code := f.Headers[i].Code(); code > 0 && code <= lastSourceCode {
		return code
	}
	return seismicCode
}

// wantedCode returns the code of the traces that suit a sensor best.
func (f *Borehole) wantedCode(r *record.Record, sensor vsp.Sensor) (int, error) {
	suiting := []int{rotatedVerticalCode, verticalCode, seismicCode, pressureCode}
	if sensor == vsp.Hydrophone {
		suiting = []int{pressureCode, seismicCode, rotatedVerticalCode, verticalCode}
	}
	has := map[int]bool{}
	for i := range f.Headers {
		has[f.code(i)] = has[f.code(i)] || f.depthM(i) > 0
	}
	best := slices.IndexFunc(suiting, func(code int) bool { return has[code] })
	switch {
	case best < 0:
		return 0, fmt.Errorf("%s: bytes 29-30 mark every trace in the well as dead, horizontal or auxiliary; give the vertical component, "+
			"or ‹header byte› trace_id=BYTE if the codes are elsewhere", f.path)
	case sensor == vsp.Geophone && suiting[best] == pressureCode:
		r.Tell(notice.Warn("vsp.sensor", "bytes 29-30 mark the traces as pressure").Advise("add ‹sensor› hydrophone").About(f.path))
	case sensor == vsp.Hydrophone && suiting[best] > pressureCode:
		r.Tell(notice.Warn("vsp.sensor", "bytes 29-30 mark the traces as a geophone's vertical component").Advise("leave out ‹sensor› hydrophone").About(f.path))
	}
	return suiting[best], nil
}

// findLevels sorts the traces of one component by depth. Dead traces count, where they have a depth.
func (f *Borehole) findLevels(r *record.Record, o BoreholeOptions) error {
	n, count := max(1, o.Component[0]), max(1, o.Component[1])
	order := make([]int, len(f.Headers))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(f.depthM(a), f.depthM(b)) })
	switch first, last := f.depthM(order[0]), f.depthM(order[len(order)-1]); {
	case last == 0 || len(order) > 1 && last-first <= SameLevelM:
		return fmt.Errorf("%s: no receiver depths: bytes 41-44 give %g m on every trace; give ‹header byte› receiver_elevation=BYTE, "+
			"with the byte that seisbayes info shows them at", f.path, float32(last))
	case last > DeepestWellM:
		return fmt.Errorf("%s: bytes 41-44 put trace %d at %g m, deeper than any well; give ‹elevation scalar›, as in -100 for cm", f.path, order[len(order)-1]+1, float32(last))
	}
	wanted, err := f.wantedCode(r, o.Sensor)
	if err != nil {
		return err
	}
	used, above, below := 0, false, false
	for len(order) > 0 {
		depth, end := f.depthM(order[0]), 1
		for end < len(order) && f.depthM(order[end])-depth <= SameLevelM {
			end++
		}
		var level []int
		for at, i := range slices.Sorted(slices.Values(order[:end])) {
			if at%count == n-1 && (f.code(i) == wanted || f.code(i) == deadCode && depth > 0) {
				elevation := f.Headers[i].ReceiverElevation
				level, above, below = append(level, i), above || elevation > 0, below || elevation < 0
			}
		}
		if order = order[end:]; level != nil {
			f.DepthsM, f.Levels, used = append(f.DepthsM, depth), append(f.Levels, level), used+len(level)
		}
	}
	if used == 0 {
		return fmt.Errorf("%s: no level has a vertical or pressure trace as its component %d of %d; change ‹component›", f.path, n, count)
	}
	if above && below && !f.belowSurface {
		r.Tell(notice.Warn("vsp.elevations", "bytes 41-44 have both signs, as elevations across sea level do, but their magnitude is taken as the depth").
			Advise("give ‹header byte› receiver_elevation=BYTE for the depths below the source").About(f.path))
	}
	if used < len(f.Traces) {
		r.Hold(notice.Guess("vsp.component", "{used} of {traces} traces are used, with the identification code {trace_id}; the rest are other components or auxiliary",
			used, len(f.Traces), wanted).About(f.path))
	}
	return nil
}

// Stack returns the mean of each level's live traces, on an axis that spans them all. The levels keep only the traces that it used.
func (f *Borehole) Stack(r *record.Record) (vsp.Profile, error) {
	p := vsp.Profile{DepthsM: f.DepthsM}
	startMs, endMs, spoilt := math.Inf(1), math.Inf(-1), 0
	for level := range f.Levels {
		all := len(f.Levels[level])
		f.Levels[level] = slices.DeleteFunc(f.Levels[level], func(i int) bool { return f.Headers[i].Dead || !dsp.Live(f.Traces[i]) })
		spoilt += all - len(f.Levels[level])
		for _, i := range f.Levels[level] {
			startMs, endMs = min(startMs, f.AxisOf(i).StartMs), max(endMs, f.AxisOf(i).EndMs())
		}
	}
	live := slices.Concat(f.Levels...)
	if len(live) == 0 {
		return p, fmt.Errorf("%s: every trace is dead, zero or not finite; check the file with seisbayes info", f.path)
	}
	samples := math.Ceil((endMs-startMs)/f.IntervalMs-1e-6) + 1
	if samples > segy.MaxSamples || samples*float64(len(f.Levels)) > MostProfileSamples {
		return p, fmt.Errorf("%s: the delays spread the traces from %g to %g ms, too long to hold; give ‹trace delay› or ‹time scalar› if they are wrong", f.path, startMs, endMs)
	}
	h := &f.Headers[live[0]]
	p.Axis = gather.Axis{StartMs: startMs, IntervalMs: f.IntervalMs, Samples: int(samples)}
	p.Place = gather.Place{CDP: h.CDP, Inline: h.Inline, Crossline: h.Crossline, X: h.ReceiverX, Y: h.ReceiverY, Geographic: h.Geographic()}
	var unlike []string
	repeated := 0
	for level, members := range f.Levels {
		repeats := make([][]float32, len(members))
		for j, i := range members {
			repeats[j] = OnAxis(f.Traces[i], f.AxisOf(i), p.Axis)
		}
		sum, fold := make([]float32, p.Axis.Samples), make([]float32, p.Axis.Samples)
		f.Levels[level] = nil
		for _, j := range dsp.Alike(repeats, int(50/f.IntervalMs)) {
			f.Levels[level] = append(f.Levels[level], members[j])
			own := f.AxisOf(members[j])
			for t := max(p.Axis.Index(own.StartMs), 0); t <= min(p.Axis.Index(own.EndMs()), len(sum)-1); t++ {
				fold[t]++
				sum[t] += (repeats[j][t] - sum[t]) / fold[t]
			}
		}
		if p.Traces = append(p.Traces, sum); len(f.Levels[level]) < len(members) {
			unlike = append(unlike, fmt.Sprint(float32(f.DepthsM[level])))
		}
		if len(f.Levels[level]) > 1 {
			repeated++
		}
	}
	if 2*len(unlike) > len(f.Levels) {
		return p, fmt.Errorf("%s: at %d of %d levels the repeated traces differ, as components or source positions do, and bytes 29-30 do not tell them apart; "+
			"choose one with ‹component›, as in 1/3 for the first of three", f.path, len(unlike), len(f.Levels))
	}
	if unlike != nil {
		r.Tell(notice.Warn("vsp.repeats-differ", "the repeated traces differ at {depths_m} m; a trace is left out unless it resembles most of its level's",
			strings.Join(unlike, ", ")).Advise("mark the bad ones dead").About(f.path))
	}
	if spoilt > 0 {
		r.Hold(notice.Guess("traces.left-out", "traces left out as dead, zero or not finite: {traces}", spoilt).About(f.path))
	}
	if repeated > 0 {
		r.Hold(notice.Guess("vsp.repeats", "repeated traces are stacked at {stacked} of {levels} levels", repeated, len(f.Levels)).About(f.path))
	}
	return p, nil
}

// OnAxis returns a trace on another axis of the same interval, with zeros where it has no samples.
func OnAxis(trace []float32, from, to gather.Axis) []float32 {
	moved := make([]float32, to.Samples)
	gather.Shift(moved, trace, (from.StartMs-to.StartMs)/to.IntervalMs)
	return moved
}
