package formats

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

func init() {
	RegisterReader(Reader{Kind: KindHorizon, Likely: likelyHorizon, Read: func(t *table.Table) error {
		var r HorizonReader
		_, err := r.Read(t)
		if err == nil {
			_, err = r.Finish(t)
		}
		return err
	}})
}

// ScanHorizon reads a horizon of any size with no traces at hand, and keeps only the table's account.
func ScanHorizon(path string) (*table.Table, error) {
	var r HorizonReader
	t, err := Scan(path, func(t *table.Table) error {
		_, err := r.Read(t)
		return err
	})
	if err == nil {
		_, err = r.Finish(t)
	}
	return t, err
}

func likelyHorizon(t *table.Table) int {
	if t.Unnamed() {
		c, _, _ := unnamedColumns(t)
		switch {
		case len(c) > 2 && (onMap(c[0], c[1]) || onMap(c[1], c[2])), len(c) > 4 && onMap(c[2], c[3]):
			return 3
		case len(c) > 2 && c[0].whole() && c[1].whole() && (!slices.IsSorted(c[1].values) || !slices.IsSorted(c[2].values) || !c[0].counts()):
			return 1
		case len(c) == 2 && c[0].whole() && mostly(c[1].values, func(i int) bool { return math.Abs(c[1].values[i]) > 300 }) && !slices.IsSorted(c[1].values):
			return 1
		}
		return 0
	}
	r := HorizonReader{}
	if slices.ContainsFunc([]table.Column{table.Vrms, table.Well, table.Inclination}, func(c table.Column) bool { return t.Has(c) }) || depthColumns(t)[Measured] != nil {
		return 0
	}
	if err := r.findNamed(t); r.Keys == nil || err != nil && columnLike(t, pickDepth) < 0 {
		return 0
	}
	return 1 + len(r.keyColumns())
}

// Traces is what is known of the seismic that a horizon is read for. Its zero value is none.
type Traces struct {
	Places          []gather.Place // an even sample
	FirstMs, LastMs float64
	InFeet          bool // their headers are, though the places are in m
}

// longestSeconds is a time that no horizon in seconds exceeds, and nullMs one that stands for no pick.
const longestSeconds, nullMs = 30, 1e5

func (s Traces) holds(timeMs float64) bool {
	if s.Places == nil {
		return timeMs > 0 && timeMs < 1000*longestSeconds
	}
	return timeMs >= s.FirstMs && timeMs <= s.LastMs
}

// HorizonReader takes the picks of one horizon from a table, or from each of its parts in turn.
type HorizonReader struct {
	Name, Line string // the horizon and the 2-D line, where the user chose among several
	Traces     Traces

	Keys    []PickKey          // best first
	Ranges  map[int][2]float64 // of the keys' columns
	MapUnit string             // as the file states it; x and y come converted to m

	time            int    // its column
	bare            bool   // the column's name does not say that it is time
	inColumns       bool   // the horizon was chosen by its column
	unit            string // of the time, as stated
	toMs            float64
	span            [2]float64 // of the times, as written
	picks, negative int
	names, lines    choice
	cdps            map[string][2]float64 // the range on each line
}

// Picks are the rows of one part that have a time.
type Picks struct {
	Lines   []int
	Times   []float64         // as written, until they are multiplied by what Finish returns
	Columns map[int][]float64 // those of the keys
}

// choice is a column of names.
type choice struct {
	column       int
	chosen, last string
	listed       []string
	seen         map[string]bool
}

// read enters a row's name, and reports whether it is the wanted one. A spreadsheet names only the first row of each.
func (c *choice) read(name, wanted string) bool {
	if name != c.last && name != "" {
		if c.last = name; !c.seen[name] {
			c.seen[name], c.listed = true, append(c.listed, name)
		}
		if c.chosen == "" && (wanted == "" || strings.EqualFold(name, wanted)) {
			c.chosen = name
		}
	}
	return strings.EqualFold(c.last, c.chosen) && (wanted == "" || c.chosen != "")
}

func (r *HorizonReader) keyColumns() (columns []int) {
	for _, key := range r.Keys {
		columns = append(columns, key.Columns...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

var twoWayWord = regexp.MustCompile(`twt|owt|way|time`)

func (r *HorizonReader) start(t *table.Table) (err error) {
	r.names, r.lines = choice{column: -1, seen: map[string]bool{}}, choice{column: -1, seen: map[string]bool{}}
	r.Ranges, r.cdps, r.span, r.toMs = map[int][2]float64{}, map[string][2]float64{}, noRange, 1
	if t.Unnamed() {
		err = r.findUnnamed(t)
	} else {
		err = r.findNamed(t)
	}
	if err != nil {
		return err
	}
	if column := r.names.column; column >= 0 && r.Name == "" && t.Len() > 1 && !strings.Contains(nameKey(t.Headings[column]), "horizon") {
		if names := slices.Sorted(slices.Values(t.Cells(column))); len(slices.Compact(names)) == t.Len() { // of points, such as wells
			t.PassColumn(column, "label")
			r.names.column = -1
		}
	}
	h := &t.Headings[r.time]
	if pickOneWay.MatchString(nameKey(*h)) {
		r.toMs = 2
		t.Say(notice.Guess("horizon.one-way", "{column} is one-way time, and is doubled", t.Label(r.time)))
	}
	r.bare = r.bare && !twoWayWord.MatchString(textfile.Key(h.Unit))
	keepUnit(h, units.Time, twoWayWord)
	return nil
}

var noRange = [2]float64{math.Inf(1), math.Inf(-1)}

func widen(span [2]float64, values ...float64) [2]float64 {
	for _, v := range values {
		if v < span[0] {
			span[0] = v
		}
		if v > span[1] {
			span[1] = v
		}
	}
	return span
}

// pickNulls customarily mean "no pick", unless the rows beside them come close.
var pickNulls = []float64{0, -999, -999.25, -999.99, 9999, -9999, 9999.25, -9999.25, 9999.99, -9999.99, 99999, -99999, 99999.99, -99999.99}

func isNullPick(t *table.Table, times []float64, row int, largest float64) bool {
	v := times[row]
	if !(math.Abs(v) < largest) {
		return true
	} else if v == 0 { // a pick where the horizon rises to the datum: within 10 ms of it beside, and twice as deep next to that
		rises := func(way int) bool {
			if next := row + 2*way; next >= 0 && next < len(times) {
				beside := math.Abs(times[row+way])
				return beside > 0 && beside <= 10 && math.Abs(times[next]) > 1.5*beside && math.Abs(times[next]) < 4*beside
			}
			return false
		}
		return t.IsNull(v) || !rises(-1) && !rises(1)
	}
	return (t.IsNull(v) || slices.Contains(pickNulls, v)) && !textfile.PassesThrough(times, row)
}

// Read returns the picks in the table's present rows.
func (r *HorizonReader) Read(t *table.Table) (p Picks, err error) {
	if r.Ranges == nil {
		if err := r.start(t); err != nil {
			return p, err
		}
	}
	if r.bare {
		if err := inDepth(t, r.time); err != nil {
			return p, err
		}
	}
	times, err := t.Written(r.time)
	if err != nil {
		return p, err
	}
	if r.unit, err = t.Unit(r.time, table.Time, times); err != nil {
		return p, err
	}
	largest := float64(nullMs)
	if r.unit != "" {
		factor, _, err := t.Factor(r.time, table.Time, nil)
		if err != nil {
			return p, err
		}
		largest /= factor
	}
	if p.Columns, err = r.readPlaces(t); err != nil {
		return p, err
	}
	var names, lines []string
	if r.names.column >= 0 {
		names = t.Cells(r.names.column)
	}
	if r.lines.column >= 0 {
		lines = t.Cells(r.lines.column)
	}
	var kept []int
	for row := range times {
		switch {
		case names != nil && !r.names.read(names[row], r.Name):
			t.Skip(t.Line(row), "of another horizon")
		case lines != nil && !r.lines.read(lines[row], r.Line) && r.Line != "":
			t.Skip(t.Line(row), "of another line")
		case r.isEndMark(p, times, row):
			t.Skip(t.Line(row), "the end of a set of points")
		case isNullPick(t, times, row, largest):
			t.Skip(t.Line(row), "a null")
		default:
			kept, p.Lines, p.Times = append(kept, row), append(p.Lines, t.Line(row)), append(p.Times, times[row])
			if r.picks++; times[row] < 0 {
				r.negative++
			}
			if lines != nil {
				r.noteCDP(p, row)
			}
		}
	}
	r.span = widen(r.span, p.Times...)
	for column, values := range p.Columns {
		for i, row := range kept {
			values[i] = values[row]
		}
		p.Columns[column] = values[:len(kept)]
		r.Ranges[column] = widen(r.Ranges[column], p.Columns[column]...)
	}
	return p, nil
}

// isEndMark reports the row 999 999 999, with which RMS ends a set of points.
func (r *HorizonReader) isEndMark(p Picks, times []float64, row int) bool {
	const mark = 999
	columns := r.Keys[0].Columns
	return times[row] == mark && len(columns) == 2 && p.Columns[columns[0]][row] == mark && p.Columns[columns[1]][row] == mark
}

func (r *HorizonReader) noteCDP(p Picks, row int) {
	if key := slices.IndexFunc(r.Keys, func(k PickKey) bool { return k.By == ByCDP }); key >= 0 {
		span, known := r.cdps[r.lines.last]
		if !known {
			span = noRange
		}
		r.cdps[r.lines.last] = widen(span, p.Columns[r.Keys[key].Columns[0]][row])
	}
}

// readPlaces returns the keys' columns, with NaN where a row has no place.
func (r *HorizonReader) readPlaces(t *table.Table) (map[int][]float64, error) {
	const unset = math.MaxInt32 // Petrel's line number for a point off the survey
	columns := map[int][]float64{}
	for _, key := range r.Keys {
		for _, column := range key.Columns {
			if _, known := r.Ranges[column]; !known {
				r.Ranges[column] = noRange
			}
			values, err := t.Values(column, true)
			if err != nil {
				return nil, err
			}
			factor := 1.0
			if key.By == ByXY && columns[column] == nil {
				if r.MapUnit, err = t.Unit(column, table.X, values); err == nil && r.MapUnit != "" {
					factor, _, err = t.Factor(column, table.X, nil)
				}
			}
			if err != nil {
				return nil, err
			}
			for i, v := range values {
				if values[i] *= factor; math.Abs(v) >= unset {
					values[i] = math.NaN()
				}
			}
			columns[column] = values
		}
	}
	return columns, nil
}

// SharedCDPs lists the table's 2-D lines if some have the same numbers, which then place no pick.
func (r *HorizonReader) SharedCDPs() []string {
	spans := slices.SortedFunc(maps.Values(r.cdps), func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for i := 1; i < len(spans); i++ {
		if spans[i][0] <= spans[i-1][1] {
			return r.lines.listed
		}
	}
	return nil
}

// Finish follows the last Read. It completes the account, and returns what turns the times into two-way ms.
func (r *HorizonReader) Finish(t *table.Table) (toMs float64, err error) {
	if r.Ranges == nil {
		return 0, NoPicks(t.Path)
	}
	for _, c := range []struct {
		choice
		what, wanted string
	}{{r.names, "horizon", r.Name}, {r.lines, "line", r.Line}} {
		switch several := c.what == "horizon" && c.wanted == "" && slices.ContainsFunc(c.listed, func(name string) bool { return !strings.EqualFold(name, c.chosen) }); {
		case c.wanted != "" && c.column < 0 && (c.what == "line" || !r.inColumns):
			return 0, textfile.Errorf(t.Path, 0, "has no column of names to find the %s %s in; leave out ,%[1]s=", c.what, textfile.Quote(c.wanted))
		case c.wanted != "" && c.column >= 0 && c.chosen == "":
			return 0, textfile.Errorf(t.Path, 0, "has no %s %s, only %s; correct the name", c.what, textfile.Quote(c.wanted), textfile.List(c.listed))
		case several && r.Traces.Places != nil:
			return 0, textfile.Errorf(t.Path, 0, "holds the horizons %s; choose one by adding ,horizon=NAME after the file's name", textfile.List(c.listed))
		case several:
			t.Say(notice.Guess("horizon.several", "holds the horizons {names}, and the first is read", textfile.List(c.listed)).Advise("choose one for a run by adding ,horizon=NAME after the file's name"))
		}
		if c.column >= 0 {
			t.Use(c.column, table.Column{Names: []string{c.what}}, "", nil)
		}
	}
	if r.picks == 0 {
		return 0, textfile.Errorf(t.Path, 0, "has no picks: every time in %s is a null, or is %g ms or more; check the column and its unit", t.Label(r.time), float64(nullMs))
	}
	r.settleDomain(t)
	toMs = r.settleTimes(t)
	for _, key := range r.Keys {
		roles := map[Key][]table.Column{ByLines: {table.Inline, table.Crossline}, ByCDP: {table.CDP}, ByXY: {table.X, table.Y}}[key.By]
		unit := ""
		if key.By == ByXY {
			if unit = cmp.Or(r.MapUnit, "m"); slices.Equal(key.Columns, r.Keys[0].Columns) && r.Keys[0].By == ByLines && !isMapPlace(r.Ranges[key.Columns[0]][1], r.Ranges[key.Columns[1]][1]) {
				continue // with no header, they are more likely line numbers
			}
		} else if key.Doubt != "" {
			roles = []table.Column{{Names: []string{strings.TrimSuffix(key.Doubt, "s")}}}
		}
		for axis, column := range key.Columns {
			if span := r.Ranges[column]; span != noRange {
				t.Use(column, roles[axis], unit, span[:])
			} else {
				t.PassColumn(column, "empty")
			}
		}
	}
	passLike(t, pickAttribute, "attribute")
	passLike(t, pickDepth, "depth")
	t.PassColumns(zColumn, table.Inline, table.Crossline)
	return toMs, nil
}

// settleTimes finds the times' unit and sign.
func (r *HorizonReader) settleTimes(t *table.Table) (toMs float64) {
	label, largest := t.Label(r.time), max(-r.span[0], r.span[1])
	likeSeconds := largest <= longestSeconds && (r.Traces.holds(1000*largest) || r.Traces.holds(1000*min(math.Abs(r.span[0]), math.Abs(r.span[1]))))
	factor, _ := units.Time.Factor(r.unit)
	switch {
	case r.unit == "" && likeSeconds:
		r.unit, factor = "s", 1000
		t.Say(notice.Guess("horizon.seconds", "{column} has no unit and is taken as seconds, since it reaches only {largest:g}", label, largest))
	case r.unit == "" && largest <= longestSeconds:
		r.unit, factor = "ms", 1
		t.Say(notice.Guess("horizon.milliseconds", "{column} has no unit and is taken as ms, since as seconds it would miss the record", label))
	case r.unit == "":
		r.unit, factor = "ms", 1
		t.Say(notice.Guess("table.time-unit", "{column} has no unit and is taken as ms, since {largest:g} is too long for seconds", label, largest))
	case factor == 1 && likeSeconds && largest < 10:
		t.Say(notice.Warn("horizon.unit-doubted", "{column} is in ms by its header, but reaches only {largest:g}, as seconds would", label, largest).Advise("if it is in seconds, name it twt_s"))
	}
	toMs = r.toMs * factor
	if r.negative == r.picks {
		toMs = -toMs
		t.Say(notice.Guess("horizon.negative", "its times are all negative, as Petrel writes them, so their sign is changed"))
	} else if 2*r.negative > r.picks && r.Traces.FirstMs >= 0 {
		toMs = -toMs
		t.Say(notice.Guess("horizon.mostly-negative", "most of its times are negative, as Petrel writes them, so the sign of all is changed"))
	}
	t.Use(r.time, table.Time, r.unit, []float64{r.span[0] * toMs, r.span[1] * toMs})
	return toMs
}
