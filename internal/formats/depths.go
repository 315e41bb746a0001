package formats

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// DepthKind says how a depth is measured.
type DepthKind int

// The kinds of depth. Where two would serve, the earlier is taken.
const (
	NoDepth    DepthKind = iota
	Measured             // along the hole
	PlainDepth           // named only as a depth, and taken as measured
	BelowRig             // TVD
	BelowSea             // TVDSS, or an elevation
	BelowDatum           // below the seismic reference datum, which is most often sea level
)

// The parts of a depth's name, as textfile.Key gives them.
const (
	verticalWord = `(tvd|tvdepth|(true)?vert(ical)?(depth)?)`
	fromWord     = `(below|from|rel|ref|b|r)?`
	rigWord      = `(kb|rkb|kellybushing|rt|df|drillfloor|rig)`
	seaWord      = `(ss|sl|subsea|a?msl|(mean)?sealevel|lat|nap)`
)

var depthNames = []struct {
	kind DepthKind
	key  *regexp.Regexp
}{
	{Measured, depthName(`(md|mdepth|meas(ured)?(depth)?|ahd?|alonghole(depth)?)(depth)?(` + fromWord + rigWord + `)?`)},
	{PlainDepth, depthName(`(depth|dept|dep|tdep)(` + fromWord + rigWord + `)?`)},
	{BelowRig, depthName(verticalWord + `(depth)?(` + fromWord + rigWord + `)?|dtvd`)},
	{BelowSea, depthName(`(` + verticalWord + `|depth|z)` + fromWord + seaWord + `|(ss|subsea|msl)(` + verticalWord + `|depth|elevation)|subsea|tvss|` +
		`z(loc|pos|coord|coordinate)?|elev(ation)?`)},
	{BelowDatum, depthName(`(` + verticalWord + `|depth|z)` + fromWord + `(srd|sd|(seismic)?datum|tdd)`)},
}

func depthName(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`^(lsu)?(top|pick|survey|station|receiver|geophone)?(depth)?(` + pattern + `)(top)?$`)
}

// lengthAndDatum splits a unit such as "m RKB", "ftMD" or "TVDSS m".
var lengthAndDatum = regexp.MustCompile(`(?i)^(?:(met(?:er|re)s?|feet|usft|ft|m)[\s,_-]*(\pL.+)|(.+?)[\s,_-]+(met(?:er|re)s?|feet|usft|ft|m))$`)

// DepthKindOf tells a depth by its name and unit, as in TVDRKB, z_loc or "Depth (m TVDSS)". It returns the unit without
// what that says of the datum.
func DepthKindOf(name, unit string) (DepthKind, string) {
	kindOf := func(name string) DepthKind {
		for _, d := range depthNames {
			if d.key.MatchString(textfile.Key(name)) {
				return d.kind
			}
		}
		return NoDepth
	}
	if _, isLength := units.Length.Factor(unit); !isLength && units.Known(unit) {
		return NoDepth, unit
	} else if !isLength && unit != "" {
		if kind := kindOf(name + unit); kind != NoDepth {
			return kind, ""
		}
		if m := lengthAndDatum.FindStringSubmatch(unit); m != nil {
			if kind := cmp.Or(kindOf(name+m[2]+m[3]), kindOf(m[2]+m[3])); kind != NoDepth {
				return kind, m[1] + m[4]
			}
		}
	}
	return kindOf(name), unit
}

// These let a header be known by its names.
var _ = table.Named(units.Length, "z, mdkb, md rkb, depth md, tvd ss, tvd msl, tvd rkb, sstvd, subsea, tvdsrd, vertical depth, elevation, top md, top depth")

// Depths are a table's depths in m, positive downward. A kind that the table lacks is nil, and a missing value NaN.
type Depths struct {
	MeasuredM, BelowRigM, BelowSeaM []float64

	unit  string // of the first, in the file
	plain bool   // the measured depths are named only as depths
}

// Vertical returns the vertical depths, if any, and whether they are from sea level.
func (d Depths) Vertical() (depthsM []float64, subsea bool) {
	if d.BelowRigM != nil {
		return d.BelowRigM, false
	}
	return d.BelowSeaM, d.BelowSeaM != nil
}

// first returns the first kind that there is.
func (d Depths) first() []float64 {
	if d.MeasuredM != nil {
		return d.MeasuredM
	}
	vertical, _ := d.Vertical()
	return vertical
}

// rigHeight returns the height above sea level that the depths imply for their zero, or nil.
func (d Depths) rigHeight() *float64 {
	for row, subsea := range d.BelowSeaM {
		switch {
		case math.IsNaN(subsea):
		case d.BelowRigM != nil && !math.IsNaN(d.BelowRigM[row]) && d.BelowRigM[row] != subsea:
			return new(d.BelowRigM[row] - subsea)
		case d.MeasuredM != nil && d.MeasuredM[row] == 0 && subsea != 0:
			return new(-subsea)
		}
	}
	return nil
}

// depthColumns returns the columns of each kind of depth.
func depthColumns(t *table.Table) map[DepthKind][]int {
	found := map[DepthKind][]int{}
	for column, h := range t.Headings {
		if kind, _ := DepthKindOf(h.Name, h.Unit); kind != NoDepth {
			found[kind] = append(found[kind], column)
		}
	}
	return found
}

// readDepths reads each kind of depth. Deeper, which may be nil, is something that grows down the hole, such as time.
func readDepths(t *table.Table, deeper []float64) (d Depths, err error) {
	found := depthColumns(t)
	if found[Measured] == nil {
		found[Measured], d.plain = found[PlainDepth], true
	}
	if len(found[Measured])+len(found[BelowRig])+len(found[BelowSea]) == 0 && found[BelowDatum] != nil {
		found[BelowSea] = found[BelowDatum]
		t.Say(notice.Warn("depths.datum", "{column} is from the seismic datum, which is taken as sea level", t.Label(found[BelowSea][0])).
			Advise("if it is not, give the rig's height above that datum with kb="))
	}
	for _, want := range []struct {
		kind   DepthKind
		column table.Column
		into   *[]float64
	}{{Measured, table.MD, &d.MeasuredM}, {BelowRig, table.TVD, &d.BelowRigM}, {BelowSea, table.TVDSS, &d.BelowSeaM}} {
		columns := slices.DeleteFunc(found[want.kind], func(column int) bool { return isBlank(t, column) })
		if len(columns) == 0 {
			continue
		}
		column, h := columns[0], &t.Headings[columns[0]]
		for _, other := range columns[1:] {
			if strings.EqualFold(t.Headings[other].Text, h.Text) {
				return d, t.Errorf(0, "columns %d and %d are both named %s; rename or remove one", column+1, other+1, textfile.Quote(h.Text))
			}
		}
		_, h.Unit = DepthKindOf(h.Name, h.Unit)
		values, err := lengths(t, column, want.column, d.unit)
		if err != nil {
			return d, err
		}
		if *want.into = Downward(values, deeper); want.kind == Measured {
			deeper = d.MeasuredM
		}
		d.unit = cmp.Or(d.unit, h.Unit)
	}
	for _, columns := range found {
		for _, column := range columns {
			t.PassColumn(column, "another depth")
		}
	}
	return d, nil
}

// isBlank reports a column that holds only nulls.
func isBlank(t *table.Table, column int) bool {
	return !slices.ContainsFunc(t.Cells(column), func(cell string) bool {
		v, _ := textfile.Number(cell)
		return !textfile.IsMissing(cell) && v != -999 && v != -999.25
	})
}

// lengths reads a column that may have gaps. Where the file gives it no unit, it has that of the table's first depth.
func lengths(t *table.Table, column int, c table.Column, depthUnit string) ([]float64, error) {
	if unit, err := t.Unit(column, c, nil); err != nil {
		return nil, err
	} else if unit == "" {
		t.Headings[column].Unit = depthUnit
	}
	return t.NumbersAt(column, c.WithGaps())
}

// Downward changes the sign of values that are heights, and returns them. Those fall as deeper grows. Where that does not
// show, as when deeper is nil, they are mostly negative.
func Downward(values, deeper []float64) []float64 {
	top, base := -1, -1
	for row, at := range deeper {
		if math.IsNaN(at + values[row]) {
			continue
		}
		if top < 0 || at < deeper[top] {
			top = row
		}
		if base < 0 || at > deeper[base] {
			base = row
		}
	}
	known := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	heights := len(known) > 0 && dsp.Median(known) < 0
	if top != base && math.Abs(values[base]-values[top]) > 0.2*(deeper[base]-deeper[top]) { // a lateral may climb
		heights = values[base] < values[top]
	}
	for row := 0; heights && row < len(values); row++ {
		values[row] = 0 - values[row]
	}
	return values
}

// Outruns returns the first measured depth at which the vertical depth has changed by more than the hole's length since
// some way above. Measured depths must rise.
func Outruns(measured, vertical []float64) (atM float64, outruns bool) {
	const stretchM, slackM = 30, 1.5 // for depths that are rounded to whole metres
	from := 0
	for row := range measured {
		along := measured[row] - measured[from]
		if math.Abs(vertical[row]-vertical[from]) > 1.02*along+slackM {
			return measured[row], true
		}
		if along >= stretchM {
			from = row
		}
	}
	return 0, false
}

// columnLike returns the first column whose name's key fits the earliest pattern, or -1.
func columnLike(t *table.Table, patterns ...*regexp.Regexp) int {
	for _, pattern := range patterns {
		if column := slices.IndexFunc(t.Headings, func(h table.Heading) bool { return pattern.MatchString(nameKey(h)) }); column >= 0 {
			return column
		}
	}
	return -1
}

// nameKey is the key of a column's name, with what stands in the place of a unit and is none, as in "Azimuth (grid)".
func nameKey(h table.Heading) string {
	if units.Known(h.Unit) {
		return textfile.Key(h.Name)
	}
	return textfile.Key(h.Name + h.Unit)
}

// keepUnit cuts a column's unit down to the word in it that is one of a kind, as in "ms TWT". It leaves alone a unit
// that has none of the other words.
func keepUnit(h *table.Heading, kind units.Kind, otherWords *regexp.Regexp) {
	if !otherWords.MatchString(textfile.Key(h.Unit)) {
		return
	}
	words := strings.FieldsFunc(h.Unit, func(r rune) bool { return strings.ContainsRune(" ,_-()", r) })
	h.Unit = ""
	for _, word := range words {
		if _, known := kind.Factor(word); known {
			h.Unit = word
		}
	}
}

// nameColumns names the first columns of a table that has no header.
func nameColumns(t *table.Table, names ...string) {
	for column, name := range names {
		t.Headings[column].Name = name
	}
	t.Say(notice.Guess("table.order-taken", "there is no header, so the columns are taken as {names}", strings.Join(names, ", ")))
}

// numberColumns returns each column's numbers in the file's units, or nil unless every cell holds one.
func numberColumns(t *table.Table) (columns [][]float64) {
	for column := range t.Headings {
		values, err := t.Values(column, false)
		if err != nil {
			return nil
		}
		columns = append(columns, values)
	}
	return columns
}
