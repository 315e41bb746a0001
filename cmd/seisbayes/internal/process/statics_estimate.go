package process

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/statictable"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert/statics"
)

// EstimateOptions are those of EstimateStatics.
type EstimateOptions struct {
	Options
	Statics statics.Options
	Bands   *inputs.Span // the centres in Hz of those in which to find phases; nil for delays alone
}

// EstimateStatics writes the table of the statics that give the strongest stack.
func EstimateStatics(ctx context.Context, r *record.Record, o EstimateOptions) error {
	s, err := o.Open(ctx, r, "")
	if err != nil {
		return err
	}
	p, phases := &process{Survey: s, o: o.Options}, &phaseRequest{}
	defer p.close()
	if err := s.NeedLengths("to place the stations by"); err != nil {
		return err
	}
	if o.Statics.Seed, o.Statics.Workers = r.Seed, o.Workers; o.Bands != nil {
		for _, hz := range o.Bands.Values() {
			phases.bands = append(phases.bands, math.Round(hz*1e6)/1e6) // it names a column
		}
		if err := statics.CheckBands(s.Axis(), phases.bands, o.Statics); err != nil {
			return notice.WrongCallf("‹bands› %s: %w", o.Bands, err)
		}
	}
	if o.BinM > 0 {
		if _, err := s.BinMidpoints(ctx, o.BinM); err != nil {
			return err
		}
	} else if s.HasStations() && p.lacksMidpoints() { // without stations, readStations has the better message
		return p.noCDPs("there is no stack to improve")
	}
	line, err := readStations(ctx, s)
	if err != nil {
		return fmt.Errorf("%s: %w", p.name(), err)
	}
	var bar record.Progress
	o.Statics.Progress = func(done, runs int) {
		if done == 0 {
			bar = r.Count("anneals", runs)
		} else if bar.Add(1); done == runs {
			bar.Close()
		}
	}
	result, err := statics.Estimate(ctx, line, o.Statics)
	if err != nil {
		return fmt.Errorf("%s: %w", p.name(), err)
	}
	t := staticsTable(p.name(), line, result)
	if err := phases.addTo(ctx, t, line, result, o.Statics); err != nil {
		return fmt.Errorf("%s: %w", p.name(), err)
	}
	if err := r.Write(r.Output, t.Write); err != nil {
		return err
	}
	r.Remark(r.Output, "statics.power", "statics of {sources} sources and {receivers} receivers raise the stack's power {gain:.3f} times",
		len(line.Sources), len(line.Receivers), result.Power)
	reviewStatics(r, t.Stations, result, o.Statics.MaxShiftMs)
	if o.Statics.Method == statics.Quench {
		r.Tell(notice.Warn("statics.quench", "a quench can skip cycles, which std_ms does not cover").
			Advise("unless the statics are under a quarter of a period, use the default ‹method›"))
	}
	phases.review(r)
	return nil
}

// readStations reads every trace that is not marked dead, and numbers the stations in the order of their coordinates.
func readStations(ctx context.Context, s *survey.Survey) (statics.Survey, error) {
	line := statics.Survey{Axis: s.Axis()}
	var ends [][2]statics.Station
	numbers := [2]map[statics.Station]int{{}, {}}
	unplaced := 0
	for i := range s.Len() {
		g, origins, err := s.ReadWithOrigins(i)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return line, err
		}
		for j := range origins {
			h := &origins[j].Header
			if h.Dead {
				continue
			}
			at := [2]statics.Station{{X: h.SourceX, Y: h.SourceY}, {X: h.ReceiverX, Y: h.ReceiverY}}
			if at == [2]statics.Station{} && h.Offset != 0 {
				unplaced++
			}
			numbers[0][at[0]], numbers[1][at[1]] = 0, 0
			ends, line.Traces = append(ends, at), append(line.Traces, statics.Trace{CMP: i, Samples: g.Traces[j]})
		}
	}
	for kind, stations := range []*[]statics.Station{&line.Sources, &line.Receivers} {
		*stations = slices.SortedFunc(maps.Keys(numbers[kind]), func(a, b statics.Station) int {
			return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y))
		})
		for k, at := range *stations {
			numbers[kind][at] = k
		}
	}
	for i, at := range ends {
		line.Traces[i].Source, line.Traces[i].Receiver = numbers[0][at[0]], numbers[1][at[1]]
	}
	nowhere := []statics.Station{{}}
	switch noSources, noReceivers := slices.Equal(line.Sources, nowhere), slices.Equal(line.Receivers, nowhere); {
	case len(ends) == 0:
		return line, errors.New("every trace is marked dead; give a file with live traces")
	case noSources && noReceivers:
		return line, errors.New("bytes 73-88 hold no source or receiver coordinates to tell the stations apart; " + coordinatesCure)
	case noSources:
		return line, errors.New("bytes 73-80 hold no source coordinates to tell the sources apart; " + coordinatesCure)
	case noReceivers:
		return line, errors.New("bytes 81-88 hold no receiver coordinates to tell the receivers apart; " + coordinatesCure)
	case unplaced > 0:
		return line, fmt.Errorf("%d of %d traces have an offset but no coordinates in bytes 73-88; put their geometry in the headers, or mark them dead", unplaced, len(ends))
	}
	return line, nil
}

// staticsTable gives the statics to a microsecond, under comments that hold the cooling for qc.
func staticsTable(input string, line statics.Survey, result *statics.Result) *statictable.Table {
	t := &statictable.Table{Comments: []string{
		"input: " + record.Printable(input),
		fmt.Sprintf("window_ms: %.10g:%.10g", result.WindowMs[0], result.WindowMs[1]),
		fmt.Sprintf("critical_temperature: %.5g", result.CriticalTemperature),
	}}
	for _, stage := range result.Cooling {
		t.Comments = append(t.Comments, fmt.Sprintf("cooling: %d %.5g %.5g", stage.Sweep, stage.Temperature, stage.Power))
	}
	if u := result.Uncertainty; u.StackMs > 0 {
		t.Comments = append(t.Comments, fmt.Sprintf("rms std_ms: %.2g from noise, %.2g from time blocks, %.2g from offsets", u.StackMs, u.TimeMs, u.OffsetMs))
	}
	add := func(kind statictable.Kind, places []statics.Station, found []statics.Static) {
		for k, at := range places {
			t.Stations = append(t.Stations, statictable.Station{Kind: kind, X: at.X, Y: at.Y,
				DelayMs: math.Round(found[k].DelayMs*1000) / 1000, StdMs: math.Ceil(found[k].StdMs*1000) / 1000})
		}
	}
	add(statictable.Source, line.Sources, result.Sources)
	add(statictable.Receiver, line.Receivers, result.Receivers)
	return t
}

// reviewStatics says what the user should know before applying the statics.
func reviewStatics(r *record.Record, stations []statictable.Station, result *statics.Result, boundMs float64) {
	var loose []statictable.Station
	var stds []float64
	bounded := 0
	for _, s := range stations {
		if math.IsNaN(s.StdMs) {
			loose = append(loose, s)
		} else {
			stds = append(stds, s.StdMs)
		}
		if math.Abs(s.DelayMs) >= boundMs-0.001 {
			bounded++
		}
	}
	if slices.Sort(stds); len(stds) > 0 {
		r.Remark("", "statics.std", "the median standard deviation is {std_ms:.2g} ms", stds[len(stds)/2])
		reviewScatter(r, result.Uncertainty)
	}
	if len(loose) > 0 {
		cure := "they have too few live traces, or too little signal in the window"
		if len(loose) > len(stds) {
			cure = "the gain in power may be fitted noise; check the NMO, the window, and that a station has the same coordinates in all its traces"
		}
		r.Tell(notice.Warn("statics.unconstrained", "the data do not constrain {count} of {stations} statics, first the {kind} at x {x_m:.10g}, y {y_m:.10g}, so their std_ms is empty",
			len(loose), len(stations), loose[0].Kind, loose[0].X, loose[0].Y).Advise(cure))
	}
	if bounded > max(2, len(stations)/10) {
		r.Tell(notice.Warn("statics.on-bound", "{count} of {stations} statics lie on the bound of {bound_ms} ms", bounded, len(stations), boundMs).Advise("raise ‹max shift›"))
	}
	powers := slices.Sorted(slices.Values(result.RunPowers))
	if n := len(powers); n > 1 && powers[n-2] < 0.99*result.Power {
		r.Tell(notice.Warn("statics.unrepeated", "no other anneal came within 1% of the best one's power, so better statics may exist").Advise("raise ‹runs› above {runs}", n))
	}
}

// reviewScatter says what the standard deviations are made of, and whether one delay for each station fits the data.
func reviewScatter(r *record.Record, u statics.Uncertainty) {
	r.Remark("", "statics.scatter", "std_ms holds {stack_ms:.2g} ms rms of the stack's own error, {time_ms:.2g} ms of scatter between time blocks and {offset_ms:.2g} ms between offsets",
		u.StackMs, u.TimeMs, u.OffsetMs)
	if !u.TimeBlocks {
		r.Tell(notice.Remark("statics.one-block", "the window has too few strong reflections to compare early with late, so std_ms does not cover a change with time").
			Advise("lengthen ‹window› to measure it"))
	}
	if !u.SurfaceConsistent() {
		r.Tell(notice.Warn("statics.inconsistent", "the delays are not surface-consistent: they scatter by {scatter_ms:.2g} ms rms with time and offset, where noise explains {stack_ms:.2g} ms",
			u.ScatterMs(), u.StackMs).Advise("std_ms includes this; check the velocities and the mute for residual moveout, and centre ‹window› on the target"))
	}
}

// phaseRequest is the frequency-dependent part of EstimateStatics. With no bands its methods do nothing.
type phaseRequest struct {
	bands gather.Bands
	found *statics.Phases
}

// addTo estimates the phases and adds them, to a hundredth of a degree, to a table of the sources and then the receivers.
func (r *phaseRequest) addTo(ctx context.Context, t *statictable.Table, line statics.Survey, delays *statics.Result, o statics.Options) (err error) {
	if r.bands == nil {
		return nil
	}
	if r.found, err = statics.EstimatePhases(ctx, line, delays, r.bands, o); err != nil {
		return err
	}
	t.BandsHz = r.bands
	for i, lags := range slices.Concat(r.found.SourcesDeg, r.found.ReceiversDeg) {
		for _, lag := range lags {
			t.Stations[i].PhasesDeg = append(t.Stations[i].PhasesDeg, math.Round(100*lag)/100)
		}
	}
	for b, hz := range r.bands {
		t.Comments = append(t.Comments, fmt.Sprintf("band_signal_to_noise: %g %.3g", hz, r.found.SignalToNoise[b]))
	}
	return nil
}

// review says what the phases gained, and which bands the data do not constrain.
func (r *phaseRequest) review(to *record.Record) {
	if r.found == nil {
		return
	}
	to.Remark("", "statics.phases", "phases in {bands} bands raise the stack's power within them a further {gain:.3f} times", len(r.bands), r.found.Gain)
	var silent []float64
	for b, hz := range r.bands {
		if r.found.SignalToNoise[b] == 0 {
			silent = append(silent, hz)
		}
	}
	if silent != nil {
		to.Tell(notice.Warn("statics.silent-bands", "the data do not constrain the phases at {bands_hz} Hz, which are left at zero", silent).
			Advise("narrow ‹bands›, or take a longer step or window"))
	}
}
