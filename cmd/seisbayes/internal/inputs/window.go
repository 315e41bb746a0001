package inputs

import (
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/horizon"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/well"
)

// Window is the times to invert. Its zero value leaves them to the wells.
type Window struct {
	Flat *Span     // ms; a step must be the traces' own
	Ends []Surface // the top and the base, where either is a horizon or a formation top
}

// Surface is a time, or a horizon and a time from that, or a formation top.
type Surface struct {
	Horizon string // as horizon.ParseSource takes it
	TimeMs  float64
	Top     string // with any offset, since only the well's tops tell that from the end of a name
}

var nameAndOffset = regexp.MustCompile(`^(.+?)\s*([+-])\s*(\d+\.?\d*)$`)

// cutOffset parts a name from the ms that are added to it.
func cutOffset(text string) (name string, offsetMs float64) {
	parts := nameAndOffset.FindStringSubmatch(text)
	if parts == nil {
		return text, 0
	}
	offsetMs, _ = strconv.ParseFloat(parts[2]+parts[3], 64)
	return parts[1], offsetMs
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// ParseWindow reads a range of times, or two ends of which one or both are a horizon or a top with an optional offset.
func ParseWindow(text string) (w Window, err error) {
	ends := strings.Split(text, ":")
	if w.Flat, err = ParseSpan(text); len(ends) != 2 {
		return w, err
	}
	named := false
	for _, end := range ends {
		timeMs, notTime := strconv.ParseFloat(strings.TrimSpace(end), 64)
		name, offsetMs := cutOffset(end)
		switch named = named || notTime != nil; {
		case notTime == nil && (math.IsNaN(timeMs) || math.IsInf(timeMs, 0)), strings.TrimSpace(end) == "":
			return w, err
		case notTime == nil:
			w.Ends = append(w.Ends, Surface{TimeMs: timeMs})
		case exists(end):
			w.Ends = append(w.Ends, Surface{Horizon: end})
		case exists(horizon.ParseSource(name).Path):
			w.Ends = append(w.Ends, Surface{Horizon: name, TimeMs: offsetMs})
		default:
			w.Ends = append(w.Ends, Surface{Top: strings.TrimSpace(end)})
		}
	}
	if named {
		return w, nil
	}
	return Window{Flat: w.Flat}, err
}

// CheckTops refuses a window that names a formation top, unless just one of the wells has tops.
func (w Window) CheckTops(wells []string) error {
	at := slices.IndexFunc(w.Ends, func(end Surface) bool { return end.Top != "" })
	var withTops []string
	for _, arg := range wells {
		if spec, err := well.ParseSpec(arg); err == nil && spec.Tops != "" { // the error is for the well's reader
			withTops = append(withTops, spec.Path)
		}
	}
	switch {
	case at < 0 || len(withTops) == 1:
		return nil
	case withTops == nil:
		name, _ := cutOffset(w.Ends[at].Top)
		return fmt.Errorf("%q is neither a time nor a file, and no well has tops=FILE to make it a formation top; write T0:T1, or horizons as in top.csv-20:base.csv+20", name)
	}
	return errors.New("a formation top has another time at each of " + textfile.List(withTops) + "; give tops= to one well only, or use horizons")
}

// settleWindow gives the settings their window, once the wells and horizons are read.
func (j *Gathers) settleWindow() error {
	s := &j.Settings
	if w := j.o.Window.Flat; w != nil {
		if s.Window = (&prestack.Window{FirstMs: w.Min, LastMs: w.Max}); w.Step != 0 && math.Abs(w.Step/s.Axis.IntervalMs-1) > 1e-6 {
			return notice.WrongCallf("‹window› %v: a result has the traces' own step, %g ms; leave the step out, or resample the traces", w, s.Axis.IntervalMs)
		}
	}
	ends := slices.Clone(j.o.Window.Ends)
	if ends == nil {
		return nil
	}
	for i, end := range ends {
		if end.Top != "" {
			var err error
			if ends[i].TimeMs, err = j.timeOfTop(end.Top); err != nil {
				return err
			}
		}
	}
	if top, base := ends[0], ends[1]; top.Horizon == "" && base.Horizon == "" {
		if s.Window = (&prestack.Window{FirstMs: top.TimeMs, LastMs: base.TimeMs}); top.TimeMs >= base.TimeMs {
			return fmt.Errorf("‹window› runs backwards, from %.1f to %.1f ms; put the top first", top.TimeMs, base.TimeMs)
		}
		return nil
	}
	s.Top, s.Base = j.follow(ends[0]), j.follow(ends[1])
	return j.checkOrder()
}

func (j *Gathers) follow(end Surface) prestack.Horizon {
	timeMs := j.horizons[end.Horizon]
	if timeMs == nil {
		return func(gather.Place) float64 { return end.TimeMs }
	}
	return func(place gather.Place) float64 { return timeMs(place) + end.TimeMs }
}

// checkOrder finds where the window's top lies below its base.
func (j *Gathers) checkOrder() error {
	places, err := j.evenly(horizonPlaces)
	if err != nil {
		return err
	}
	s, all := &j.Settings, len(places)
	if places = slices.DeleteFunc(places, func(p gather.Place) bool { return s.Top(p) <= s.Base(p) }); len(places) == 0 {
		return nil
	}
	p := places[0]
	if len(places) == all {
		return fmt.Errorf("the top of ‹window› lies below its base, as at %v, where they are at %.1f and %.1f ms; put the top first", p, s.Top(p), s.Base(p))
	}
	j.record.Hold(notice.Warn("window.crossed", "the window's top lies below its base at about {crossed_percent:.2g}% of the gathers, which get no result, as at {place}: {top_ms:.1f} and {base_ms:.1f} ms",
		100*float64(len(places))/float64(all), p, s.Top(p), s.Base(p)).Advise("check the horizons there, or widen ‹window› with offsets"))
	return nil
}

// timeOfTop returns the time of a formation top with any offset, at the well that has tops.
func (j *Gathers) timeOfTop(text string) (float64, error) {
	at := slices.IndexFunc(j.Wells, func(w prestack.Well) bool { return w.Logs.Spec.Tops != "" })
	if at < 0 {
		return 0, notice.WrongCall{Err: j.o.Window.CheckTops(j.o.Wells)}
	}
	logs := j.Wells[at].Logs
	name, offsetMs := cutOffset(text)
	found := topsNamed(logs.Tops, name)
	if whole := slices.DeleteFunc(slices.Clone(logs.Tops), func(t well.Top) bool { return !strings.EqualFold(t.Name, text) }); len(whole) > 0 {
		found, offsetMs = whole, 0 // a name such as Sand-2
	}
	if len(found) == 0 {
		return 0, noSuchTop(logs, name, text)
	}
	top := found[0]
	if other := found[len(found)-1]; other.DepthM != top.DepthM {
		return 0, fmt.Errorf("%s: has the top %q at both %.1f and %.1f m; rename one, or give ‹window› a time", logs.Spec.Tops, top.Name, top.DepthM, other.DepthM)
	}
	j.record.Hold(notice.Guess("window.top", "the top {top} is at {depth_m:.1f} m and {time_ms:.1f} ms in well {well}, before any shift by the tie",
		textfile.Quote(top.Name), top.DepthM, top.TimeMs, logs.Name).About(logs.Spec.Tops))
	return top.TimeMs + offsetMs, nil
}

// topsNamed returns the tops of a name, whatever its letter case and punctuation.
func topsNamed(tops []well.Top, name string) []well.Top {
	return slices.DeleteFunc(slices.Clone(tops), func(t well.Top) bool { return textfile.Key(t.Name) != textfile.Key(name) })
}

// noSuchTop tells a name that the well's file lacks from a top that has no time.
func noSuchTop(logs *well.Well, name, whole string) error {
	var names []string
	for _, top := range logs.Tops {
		names = append(names, top.Name)
	}
	have := "it has none within the logs"
	if names != nil {
		have = "those within the logs are " + textfile.List(names)
	}
	if t, err := formats.Open(logs.Spec.Tops, formats.KindTops); err == nil {
		for column := range t.Headings {
			if row := slices.IndexFunc(t.Cells(column), func(cell string) bool {
				return textfile.Key(cell) == textfile.Key(name) || strings.EqualFold(cell, whole)
			}); row >= 0 {
				return t.Errorf(row, "the top %q lies outside the time-depth relation of well %s, so it has no time; give ‹window› a time or another top: %s", t.Cells(column)[row], logs.Name, have)
			}
		}
	}
	return fmt.Errorf("%s: %q in ‹window› is no time, file or formation top; %s", logs.Spec.Tops, name, have)
}
