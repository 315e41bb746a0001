package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// statements is what the header lines, and the caller, say of units and nulls.
type statements struct {
	stated     []statement
	declared   map[units.Kind]string
	nulls      []float64
	besideFeet string
}

// statement is a unit that a header line gives for depths, for map coordinates, or for whatever is of its kind.
type statement struct {
	line         int
	unit         string
	down, across bool
}

func (s statement) covers(c Column) bool {
	_, fits := c.Kind.Factor(s.unit)
	return fits && (c.Kind != units.Length || s.down == s.across || s.across == c.OnMap)
}

// Declare gives the unit of the columns of a kind that name none, as a layout fixes it or the user states it. Map
// coordinates are not affected.
func (t *Table) Declare(kind units.Kind, unit string) {
	if t.declared == nil {
		t.declared = map[units.Kind]string{}
	}
	t.declared[kind] = unit
}

// BesideFeet says that other data, such as "the logs", are in feet. A length or a velocity with no unit then draws a warning.
func (t *Table) BesideFeet(others string) { t.besideFeet = others }

// AddNull gives a number that means "no value" in this file.
func (t *Table) AddNull(null float64) { t.nulls = append(t.nulls, null) }

var (
	nullLine = regexp.MustCompile(`(?i)^[a-z_ ]{0,12}(?:null|undef|missing|no.?data|absent)[a-z_ ()]{0,20}[\s:=>_-]*?[\s:=>]([-+]?\d[\d.]*(?:e[-+]?\d+)?)$`)
	// A unit follows "in", "unit", a colon or a bracket. After a number it belongs to that number alone.
	unitPhrase = regexp.MustCompile(`(?i)(\d\s*)?(?:\bin\b|\bunits?\b(?: (?:is|are))?|[:=>(\[])\s*((?:us ?(?:survey )?)?[a-zµ/]+)\s*(?:$|[-)\].]|\s[a-z(])`)
	clauseEnd  = regexp.MustCompile(`(?i);|,\s|\sand\s`)
	unitWord   = regexp.MustCompile(`(?i)\b(units?|uom|times?|twt|owt|velocit(y|ies)|vrms|angles?|all values)\b`)
	downWord   = regexp.MustCompile(`(?i)\b(depths?|md|tvd(ss)?|z|elevations?|vertical)\b`)
	acrossWord = regexp.MustCompile(`(?i)\b(x|y|xy|dx|dy|coordinates?|horizontal|eastings?|map|surface|distances?)\b`)
)

// understand takes a header line's units or null, and returns its role. That is empty where it gives neither.
func (t *Table) understand(h HeaderLine) (role string) {
	if match := nullLine.FindStringSubmatch(h.Text); match != nil {
		if null, ok := textfile.Number(match[1]); ok {
			t.AddNull(null)
			return "null"
		}
	}
	subject := "" // "X and Y in m" has its unit in the second clause
	for _, clause := range clauseEnd.Split(strings.ReplaceAll(h.Text, "_", " "), -1) {
		subject += " " + clause
		for rest := clause; ; {
			at := unitPhrase.FindStringSubmatchIndex(rest)
			if at == nil {
				break
			}
			s := statement{h.Line, strings.Replace(strings.ToLower(rest[at[4]:at[5]]), "survey ", "", 1), downWord.MatchString(subject), acrossWord.MatchString(subject)}
			if rest = rest[at[4]:]; at[2] < 0 && units.Known(s.unit) && s.unit != "in" && (s.down || s.across || unitWord.MatchString(subject)) {
				t.stated, role, subject = append(t.stated, s), "unit", ""
				break
			}
			rest = rest[1:]
		}
	}
	if changesMeaning(strings.NewReplacer("feet", "", "FEET", "", "Feet", "").Replace(h.Text)) {
		return "" // it says more than that
	}
	return role
}

// StatedUnit returns the unit that the header lines give for a column, or "". Those lines count as used.
func (t *Table) StatedUnit(c Column) (string, error) {
	var found *statement
	for _, general := range []bool{false, true} { // "depth in ft" goes before "units: m"
		for _, s := range t.stated {
			if !s.covers(c) || general != (c.Kind == units.Length && !s.down && !s.across) {
				continue
			}
			if found != nil && !units.Same(found.unit, s.unit) {
				return "", textfile.Errorf(t.Path, s.line, "the unit %s differs from %s on line %d; put each column's unit in its name, as in \"%s (%s)\"", s.unit, found.unit, found.line, c.Names[0], s.unit)
			}
			if found = &s; slices.ContainsFunc(t.header, func(h HeaderLine) bool { return h.Line == s.line && h.Standing == Harmless }) {
				t.UseLine(s.line, "unit")
			}
		}
		if found != nil {
			return found.unit, nil
		}
	}
	return "", nil
}

// unitColumn returns the column that gives another's unit row by row, or -1: the next one, or else one named as units.
func (t *Table) unitColumn(column int, c Column) int {
	holdsUnits := func(other int) bool {
		_, fits := c.Kind.Factor(t.rows[0].cell(other))
		return fits
	}
	if t.Len() > 0 && column+1 < len(t.Headings) && holdsUnits(column+1) {
		return column + 1
	}
	for other, h := range t.Headings {
		name := strings.ReplaceAll(h.Text, "_", " ")
		if t.Len() > 0 && holdsUnits(other) && weightyName.MatchString(name) && (statement{unit: t.rows[0].cell(other), down: downWord.MatchString(name), across: acrossWord.MatchString(name)}).covers(c) {
			return other
		}
	}
	return -1
}

// Unit returns the unit that the file or the caller gives for the column with this index, or "". Where a column of
// units varies, the values are brought to the first row's.
func (t *Table) Unit(column int, c Column, values []float64) (string, error) {
	own := t.Headings[column].Unit
	if c.Kind == units.None {
		return own, nil
	}
	if other := t.unitColumn(column, c); other >= 0 && (own == "" || !slices.ContainsFunc(t.Cells(other), func(cell string) bool { return !units.Same(cell, own) })) {
		cells := t.Cells(other)
		first, _ := c.Kind.Factor(cells[0])
		for row, cell := range cells[:len(values)] {
			factor, known := c.Kind.Factor(cell)
			if !known && !math.IsNaN(values[row]) {
				return "", t.Errorf(row, "%s in %s is no %s unit; use one of %s", textfile.Quote(cell), t.Label(other), c.Kind, strings.Join(c.Kind.Usual(), ", "))
			}
			values[row] *= factor / first
		}
		t.Use(other, Column{Names: []string{"unit"}}, "", nil)
		return cells[0], nil
	}
	if own != "" {
		return own, nil
	}
	if unit := t.declared[c.Kind]; unit != "" && !c.OnMap {
		return unit, nil
	}
	return t.StatedUnit(c)
}

// longestSeconds is a time that no table in seconds exceeds, and fastestKmPerS the same for a velocity.
const longestSeconds, fastestKmPerS = 30, 15

// Factor returns what converts a column's values to the product's unit, and the unit that they are in. A column with no
// unit is in the product's, unless its values allow another.
func (t *Table) Factor(column int, c Column, values []float64) (factor float64, unit string, err error) {
	if unit, err = t.Unit(column, c, values); err != nil {
		return 0, "", err
	}
	kind, usual := c.Kind, c.Kind.Usual()
	if unit != "" {
		factor, ok := kind.Factor(unit)
		if !ok {
			return 0, "", textfile.Errorf(t.Path, t.headerLine, "%s has the unknown %s unit %s; use one of %s", t.Label(column), kind, textfile.Quote(unit), strings.Join(usual, ", "))
		}
		return factor, unit, nil
	}
	largest := 0.0
	for _, v := range values {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	name := cmp.Or(t.Headings[column].Name, kind.String())
	switch {
	case largest == 0:
	case kind == units.Time && largest <= longestSeconds, kind == units.Velocity && largest <= fastestKmPerS:
		return 0, "", textfile.Errorf(t.Path, t.headerLine, "%s could be in %s or %s; put the unit in its name in the header, as in %s",
			t.Label(column), usual[0], usual[1], textfile.Quote(name+" ("+usual[0]+")"))
	case kind == units.Time:
		t.guess("table.time-unit", "{column} has no unit and is taken as ms, since {largest:g} is too long for seconds", t.Label(column), largest)
	case t.besideFeet != "" && (kind == units.Length || kind == units.Velocity):
		t.Say(notice.Warn("table.unit-doubted", "{column} has no unit and is taken as {unit}, but {others} are in feet", t.Label(column), usual[0], t.besideFeet).
			Advise("put the unit in its name in the header, as in {}", textfile.Quote(name+" ("+strings.Replace(usual[0], "m", "ft", 1)+")")))
	case kind == units.Length:
		t.guess(notice.UnitTaken, "{column} has no unit and is taken as m", t.Label(column))
	}
	return 1, usual[0], nil
}
