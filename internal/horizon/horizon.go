// Package horizon reads interpreted horizons, checks them against the traces, and gives their time at any location.
package horizon

import (
	"math"
	"os"
	"regexp"
	"runtime"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// Source is a horizon's file, and which horizon and 2-D line to take where it holds several.
type Source struct{ Path, Name, Line string }

var lastKey = regexp.MustCompile(`^(.+),\s*(horizon|line)=(.*)$`)

// ParseSource reads FILE[,horizon=NAME][,line=NAME].
func ParseSource(text string) Source {
	s := Source{Path: text}
	for {
		key := lastKey.FindStringSubmatch(s.Path)
		if _, err := os.Stat(s.Path); err == nil || key == nil {
			return s
		}
		if s.Path = key[1]; key[2] == "line" {
			s.Line = key[3]
		} else {
			s.Name = key[3]
		}
	}
}

// Horizon is a surface of two-way times. It is safe for many goroutines.
type Horizon struct {
	Notices notice.List // what was guessed or is in doubt

	key   key
	picks picks
	toMs  float64
}

// reading is a horizon on its way from a file.
type reading struct {
	formats.HorizonReader
	table        *table.Table
	columns      map[int]*series
	times, lines series
	sightings    sightings
}

// Read reads a horizon in one pass. Where its picks are placed in several ways, or no header says in which, it takes
// the first that covers most of the traces.
func Read(s Source, traces formats.Traces) (h *Horizon, err error) {
	r := &reading{HorizonReader: formats.HorizonReader{Name: s.Name, Line: s.Line, Traces: traces}, columns: map[int]*series{}}
	if r.table, err = formats.Scan(s.Path, r.addPart); err != nil {
		return nil, err
	}
	h = &Horizon{}
	if h.toMs, err = r.Finish(r.table); err != nil {
		return nil, err
	}
	if h.key, err = r.chooseKey(); err != nil {
		return nil, err
	}
	if h.picks, err = r.arrange(h.key); err != nil {
		return nil, err
	}
	if err := r.checkTimes(h); err != nil {
		return nil, err
	}
	r.checkSpikes(h)
	h.Notices, h.picks.lines = r.table.Close(), nil
	return h, nil
}

func (r *reading) addPart(t *table.Table) error {
	part, err := r.Read(t)
	if err != nil {
		return err
	}
	for i, time := range part.Times {
		r.times.add(time)
		r.lines.add(float64(part.Lines[i]))
	}
	for column, values := range part.Columns {
		s := r.columns[column]
		if s == nil {
			s = &series{}
			r.columns[column] = s
		}
		for _, v := range values {
			s.add(v)
		}
	}
	r.sight(part)
	// Left alone, the collector lets spent text grow as large as the picks. They hold no pointers, so this is quick.
	if r.times.len > 1<<20 {
		runtime.GC()
	}
	return nil
}

// arrange makes the tree of the picks that a key places.
func (r *reading) arrange(k key) (picks, error) {
	p := picks{times: new(r.times), lines: new(r.lines)}
	for _, column := range k.Columns {
		p.axes = append(p.axes, r.columns[column])
	}
	r.columns = nil
	for i := range r.times.len {
		if at := p.place(i); math.IsNaN(at[0] + at[1]) {
			r.table.Skip(int(p.lines.at(i)), "a pick with no place")
			continue
		} else if i > p.count {
			p.swap(p.count, i)
		}
		p.count++
	}
	if p.count == 0 {
		return p, formats.NoPicks(r.table.Path)
	}
	var clash error
	earliest := math.Inf(1)
	p.arrange(0, p.count, 0, func(i, j int) {
		if a, b := p.lines.at(i), p.lines.at(j); p.times.at(i) != p.times.at(j) && max(a, b) < earliest {
			at := p.place(i)
			earliest = max(a, b)
			clash = textfile.Errorf(r.table.Path, int(earliest), "is a second time at %s %.10g, after line %.0f; keep one horizon in each file, or name each in a column",
				k.By, at[:len(p.axes)], min(a, b))
		}
	})
	return p, clash
}

// TimeMs returns the pick at a place, or else a plane through the nearest picks, weighted by the inverse fourth power of
// distance and kept within their range.
func (h *Horizon) TimeMs(place gather.Place) float64 {
	at := h.key.at(place)
	if i := h.picks.find(at); i >= 0 {
		return h.toMs * h.picks.times.at(i)
	}
	var xs, ys, times, weights []float64
	for _, pick := range h.picks.nearest(at, math.NaN()) {
		if pick.squared < 1e-40 { // its weight would overflow
			return h.toMs * pick.time
		}
		xs, ys = append(xs, pick.at[0]-at[0]), append(ys, pick.at[1]-at[1])
		times, weights = append(times, h.toMs*pick.time), append(weights, 1/(pick.squared*pick.squared))
	}
	floats.Scale(1/vec.Sum(weights), weights)
	x, y, t := floats.Dot(weights, xs), floats.Dot(weights, ys), floats.Dot(weights, times)
	var xx, xy, yy, xt, yt float64
	for i, w := range weights {
		dx, dy, dt := xs[i]-x, ys[i]-y, times[i]-t
		xx, xy, yy, xt, yt = xx+w*dx*dx, xy+w*dx*dy, yy+w*dy*dy, xt+w*dx*dt, yt+w*dy*dt
	}
	ridge := 1e-4*(xx+yy) + 1e-12 // picks along one line give no dip across it
	xx, yy = xx+ridge, yy+ridge
	t -= (x*(yy*xt-xy*yt) + y*(xx*yt-xy*xt)) / (xx*yy - xy*xy)
	return min(max(t, floats.Min(times)), floats.Max(times))
}
