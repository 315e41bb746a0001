package formats

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

func init() {
	RegisterReader(Reader{Kind: KindCheckshot, Likely: likelyCheckshot, Read: func(t *table.Table) error {
		c, err := ReadCheckshot(t, alone(t))
		if err != nil {
			return err
		}
		vertical, _ := c.Vertical()
		_, err = c.Levels(c.first(), vertical, nil)
		return err
	}})
}

func likelyCheckshot(t *table.Table) int {
	if t.Unnamed() {
		if c := numberColumns(t); len(c) == 2 && t.Len() > 1 && slices.IsSorted(c[0]) && slices.IsSorted(c[1]) && c[0][0] >= 0 && c[1][0] < 300 {
			return 1
		}
		return 0
	}
	depths := depthColumns(t)
	well, _ := t.Find(table.Well.OrAbsent())
	isPoints := len(depths) == 1 && depths[BelowSea] != nil && well < 0 && t.Has(table.X)
	if len(depths) == 0 || isPoints || timeColumn(t) < 0 || columnLike(t, notOfAHole) >= 0 || namesTops(t) {
		return 0
	}
	return 1 + len(depths) + countOf(well, columnLike(t, mapX), columnLike(t, mapY))
}

var (
	_ = table.Named(units.Time, "twt picked, twt auto, vertical time, corrected time")

	twoWay = regexp.MustCompile(`twt|twoway|2way`)
	oneWay = regexp.MustCompile(`owt|oneway|1way`)
	// A contractor's listing has the time as picked, along a slanting ray, beside the vertical one from the datum.
	anyTime      = regexp.MustCompile(`twt|owt|(two|one|2|1)way|time|^(tt?|t0|lag)$`)
	verticalTime = regexp.MustCompile(`vert|corr|srd|datum|picked`)
	otherTime    = regexp.MustCompile(`vel|interval|delta|diff|drift|sonic|date|static|shift|error`)
	slantTime    = regexp.MustCompile(`raw|observed|measured|slant|uncorr|firstbreak`)
	wayLine      = regexp.MustCompile(`(?i)\b(twt|owt|(?:one|two).?way)\b`)
	// shotAsides are worked out from the depths and times, or only place the levels.
	shotAsides = regexp.MustCompile(`vel|^v(avg|ave|int|rms)|^(tvdgl|curvename|level|levelno|shot|station|drift)$`)
)

// timeColumn returns the column that best gives a checkshot's times, or -1.
func timeColumn(t *table.Table) int {
	best, most := -1, 0
	for column, h := range t.Headings {
		key, merit := nameKey(h), 8
		if !anyTime.MatchString(key) || otherTime.MatchString(key) || isBlank(t, column) || t.IsText(column) {
			continue
		}
		for pattern, worth := range map[*regexp.Regexp]int{twoWay: 2, oneWay: 1, verticalTime: 3, slantTime: -7} {
			if pattern.MatchString(key) {
				merit += worth
			}
		}
		if merit > most {
			best, most = column, merit
		}
	}
	return best
}

// Checkshot is a table of depths and times whose depths have been read.
type Checkshot struct {
	Depths
	Wellhead

	table *table.Table
}

// ReadCheckshot reads a well's depths from a checkshot. Levels then reads its times.
func ReadCheckshot(t *table.Table, b Borehole) (c *Checkshot, err error) {
	if err := cmp.Or(stackTables(t), b.open(t), nameCheckshot(t)); err != nil {
		return nil, err
	}
	column := timeColumn(t)
	if column < 0 {
		return nil, t.Errorf(0, "the checkshot has no times; name their column TWT or OWT")
	}
	nameTime(t, column)
	times, err := t.Values(column, true)
	if err != nil {
		return nil, err
	}
	c = &Checkshot{table: t}
	nameDepth(t)
	if c.Depths, err = readDepths(t, Downward(times, nil)); err != nil {
		return nil, err
	}
	if c.first() == nil {
		return nil, t.Errorf(0, "the checkshot has no depths; name their column MD, TVD or TVDSS")
	}
	if c.plain && c.MeasuredM != nil {
		t.Say(notice.Guess("checkshot.measured-depths", "the depths in {file} are taken as measured along the hole", t.Path).
			Advise("name the column TVD or TVDSS if they are vertical"))
	}
	c.Wellhead = readWellhead(t, c.Depths)
	passLike(t, shotAsides, "derived, or a label")
	t.PassColumns(table.X, table.Y)
	return c, nil
}

// nameCheckshot takes the columns of a table with no header as depth and time.
func nameCheckshot(t *table.Table) error {
	if !t.Unnamed() || len(depthColumns(t)) > 0 {
		return nil
	}
	const cure = "add a first row that names each column, as in MD TVDSS TWT"
	if len(t.Headings) < 2 || t.IsText(0) {
		return t.Errorf(0, "no header says which columns are the depth and the time; %s", cure)
	}
	if c := numberColumns(t); len(c) > 2 && t.Len() > 1 {
		if step := math.Abs((c[1][1] - c[1][0]) / (c[0][1] - c[0][0])); step > 0.995 && step < 1.005 {
			return t.Errorf(0, "there is no header, and column 2 keeps step with column 1, as a second depth would; %s", cure)
		}
	}
	if len(t.Headings) > 2 && !t.IsText(2) {
		t.Say(notice.Warn("checkshot.unnamed", "has {columns} columns and no header, and the first two are taken as depth and time", len(t.Headings)).Advise(cure))
	}
	nameColumns(t, "depth", "time")
	return nil
}

// nameTime leaves one column under a name that table.TwoWayTimes knows, by what the name, the unit or the header says.
func nameTime(t *table.Table, column int) {
	h := &t.Headings[column]
	says := nameKey(*h)
	if slantTime.MatchString(says) {
		t.Say(notice.Warn("checkshot.slant-times", "{column} may be the time along the ray, and is taken as vertical from the seismic datum", t.Label(column)).
			Advise("give the corrected times"))
	}
	for _, line := range t.Header() {
		word := textfile.Key(wayLine.FindString(line.Text))
		if word != "" && !twoWay.MatchString(says) && !oneWay.MatchString(says) && len(wayLine.FindAllString(line.Text, 2)) == 1 {
			says += word
		}
		if word != "" && oneWay.MatchString(word) == oneWay.MatchString(says) {
			t.UseLine(line.Line, "one-way or two-way")
		}
	}
	keepUnit(h, units.Time, anyTime)
	switch {
	case twoWay.MatchString(says):
		h.Name = "twt"
	case oneWay.MatchString(says):
		h.Name = "owt"
	default:
		h.Name = "time"
	}
	passLike(t, anyTime, "another time")
}

// stackTables sets tables that are printed side by side one under another.
func stackTables(t *table.Table) error {
	key := func(column int) string {
		return strings.TrimRight(textfile.Key(strings.Split(t.Headings[column].Name, "(")[0]), "0123456789")
	}
	var named []int // without the empty columns between the tables
	for column := range t.Headings {
		if key(column) != "" {
			named = append(named, column)
		}
	}
	width := 2
	for width < len(named) && key(named[width]) != key(named[0]) {
		width++
	}
	if width >= len(named) || len(named)%width != 0 {
		return nil
	}
	for k, column := range named {
		if first := named[k%width]; key(column) != key(first) || t.Headings[column].Unit != "" && t.Headings[column].Unit != t.Headings[first].Unit {
			return nil
		}
	}
	depth := slices.IndexFunc(named[:width], func(column int) bool {
		kind, _ := DepthKindOf(t.Headings[column].Name, t.Headings[column].Unit)
		return kind != NoDepth
	})
	if depth < 0 {
		return nil
	}
	if err := t.Stack(nil, slices.Collect(slices.Chunk(named, width)), "", nil); err != nil {
		return err
	}
	deepens := func() bool {
		var depths []float64
		for _, cell := range t.Cells(depth) {
			if v, ok := textfile.Number(cell); ok {
				depths = append(depths, v)
			}
		}
		count := len(depths) // two wells may share their depths
		return slices.IsSorted(Downward(depths, nil)) && 3*len(slices.Compact(depths)) > 2*count
	}
	// The rows continue one another down each table in turn, or else across the page.
	if !deepens() && !t.Has(table.Well) {
		if t.ReadAcross(); !deepens() {
			return t.Errorf(0, "%d tables stand side by side, and do not continue one another; keep only the columns of this well", len(named)/width)
		}
	}
	t.Say(notice.Guess("checkshot.side-by-side", "{count} tables side by side are read as one", len(named)/width))
	return nil
}

// Level is one depth of a checkshot, and its two-way time.
type Level struct {
	DepthM, TimeMs float64
	Line           int

	verticalM float64
}

// Levels reads the times, and lists the levels by depth, with the mean time of one that was shot twice. The depths are one
// of the checkshot's kinds, and vertical, which may be nil, those that give its velocities. For sonicRatio see
// table.TwoWayTimes.
func (c *Checkshot) Levels(depths, vertical []float64, sonicRatio func(times []float64) float64) ([]Level, error) {
	t := c.table
	timesMs, err := t.TwoWayTimes(sonicRatio)
	if err != nil {
		return nil, err
	}
	if vertical == nil {
		vertical = depths
	}
	var shots, levels []Level
	for row, timeMs := range Downward(timesMs, nil) {
		switch {
		case math.IsNaN(timeMs):
			t.Skip(t.Line(row), "a level with no time")
		case math.IsNaN(depths[row]):
			t.Doubt(t.Line(row), "a level with no depth")
		default:
			shots = append(shots, Level{depths[row], timeMs, t.Line(row), vertical[row]})
		}
	}
	if shots == nil {
		return nil, t.Errorf(0, "the checkshot has no row with both a depth and a time; check that it is whole")
	}
	slices.SortStableFunc(shots, func(a, b Level) int { return cmp.Compare(a.DepthM, b.DepthM) })
	repeats := 0.0
	for _, shot := range shots {
		if last := len(levels) - 1; last >= 0 && shot.DepthM == levels[last].DepthM {
			repeats++
			levels[last].TimeMs += (shot.TimeMs - levels[last].TimeMs) / repeats
		} else {
			levels, repeats = append(levels, shot), 1
		}
	}
	for k, level := range levels[1:] {
		if above := levels[k]; level.TimeMs < above.TimeMs {
			return nil, textfile.Errorf(t.Path, level.Line, "the checkshot's time runs backwards, from %g ms at %g m to %g ms at %g m; correct or remove the level",
				above.TimeMs, above.DepthM, level.TimeMs, level.DepthM)
		}
	}
	checkVelocities(t, levels)
	return levels, nil
}

// checkVelocities holds the interval velocities, 2 dz / dt, against those of rock. Times that are a thousand times off are
// in the other unit, and are corrected.
func checkVelocities(t *table.Table, levels []Level) {
	const slowest, fastest = 300, 9000 // m/s
	const thinnestM = 30               // over less, the error of picking decides
	velocity := func(a, b Level) float64 { return 2000 * math.Abs(b.verticalM-a.verticalM) / (b.TimeMs - a.TimeMs) }
	from := levels[0]
	if len(levels) == 1 {
		from = Level{}
	}
	whole := velocity(from, levels[len(levels)-1])
	for factor, unit := range map[float64]string{1000: "seconds", 0.001: "ms"} {
		if whole/factor > slowest && whole/factor < fastest {
			t.Say(notice.Warn("checkshot.time-unit", "the times give {velocity_m_s:.3g} m/s, which no rock has, so they are taken as {unit}, against their heading", whole, unit).
				Advise("correct the unit in the header"))
			for k := range levels {
				levels[k].TimeMs *= factor
			}
		}
	}
	above := levels[0]
	for _, level := range levels[1:] {
		if math.Abs(level.verticalM-above.verticalM) < thinnestM {
			continue
		}
		if v := velocity(above, level); level.TimeMs > 0 && (v < slowest || v > fastest) { // above the datum there is no rock
			t.Say(notice.Warn("checkshot.velocity", "line {line}: the interval from {top_m:.0f} to {base_m:.0f} m has {velocity_m_s:.0f} m/s, which no rock has", level.Line, above.DepthM, level.DepthM, v).
				Advise("check the level and the units, and give deviation=FILE for a slanting hole"))
			return
		}
		above = level
	}
}
