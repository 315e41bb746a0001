package formats

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Borehole is what is known of the well whose checkshot, survey or tops are read.
type Borehole struct {
	Chosen  string   // the name that the user gave
	Name    string   // in the logs' header
	Aliases []string // that it may go by, such as its UWI
	InFeet  bool     // the logs are
	Placed  bool     // the user has given its location
}

// Wellhead is what a file says of the top of the hole, in m. What it does not say is nil.
type Wellhead struct {
	XM, YM  *float64
	HeightM *float64 // of the depths' zero, above sea level
}

const statedLength = `(?:\s*[(\[]([^)\]]*)[)\]])?[\s:=,;@]+([-+]?\d{1,3}(?:,\d{3})+\.\d+|[-+]?\d+(?:[.,]\d+)?)[\s,;]*[(\[]?([a-z]*)`

// ChooseWell is the cure for a table of several wells.
const ChooseWell = "choose one by adding ,well=NAME after the logs' file"

var (
	wellLine   = regexp.MustCompile(`(?i)^well(?:bore)?(?:[ _]?name)?\s*[:=][\s,;]*"?(.+?)"?(?:\s{2,}.*|[\t,;].*)?$`)
	heightLine = regexp.MustCompile(`(?i)(?:^(?:well )?(?:well datum|(?:depth )?datum elevation|tvd reference elevation|e?r?kb|kelly bushing|rt|rotary table|e?df|drill floor)(?:[ _](?:elev\w*\.?|height))?(?:[ _-]+(?:above |to )?a?msl)?|` +
		`\b(?:md|tvd) reference:[^@:]*@)` + statedLength)
	xLine = regexp.MustCompile(`(?i)^(?:well ?head|surface)[ _](?:x|easting|ew)(?:[ -]coord\w*)?` + statedLength)
	yLine = regexp.MustCompile(`(?i)^(?:well ?head|surface)[ _](?:y|northing|ns)(?:[ -]coord\w*)?` + statedLength)
	// seaDatumLine says only what is taken for granted.
	seaDatumLine = regexp.MustCompile(`(?i)^(seismic |time )?(reference )?(datum|srd)\s*[:=]\s*(msl|(mean )?sea level)$`)
)

// open keeps the rows of the well, and checks a name in the header.
func (b Borehole) open(t *table.Table) error {
	if b.InFeet {
		t.BesideFeet("the logs")
	}
	var names []string
	if column := WellColumn(t, 1); column >= 0 {
		names = t.Cells(column)
	} else if names = t.Blocks(wellLine, "well"); names != nil {
		t.PassLines(seaDatumLine, "datum")
		_, err := t.ChooseAmong(table.Well, names, b.Chosen, b.expected(names), ChooseWell)
		return err
	}
	if match := t.Stated(wellLine, "well"); match != nil && names == nil {
		if wanted := cmp.Or(b.Chosen, b.expected(match[1:])); wanted != "" && !namesWell(t, wanted) {
			t.Say(notice.Warn("table.other-name", "is of {what} {name}, and is used for {wanted}", "well", textfile.Quote(match[1]), textfile.Quote(wanted)).
				Advise("check that it is the right file"))
		}
	}
	t.PassLines(seaDatumLine, "datum")
	_, err := t.Choose(table.Well, b.Chosen, b.expected(names), ChooseWell)
	return err
}

// wellLabel holds what databases call a well's name or number.
var wellLabel = regexp.MustCompile(`^(api(no|num|number|10|12|14)?|(common|unique|short)?(wlb|wlbwellbore|well|wellbore|borehole|hole)(name|id|no|nr|num|number|label|code|uwi|api|identifier))$`)

// WellColumn returns the column that names each row's well, or -1. One under a rarer name counts where it parts the rows
// into runs of leastRows or more on average, and is then given the usual name.
func WellColumn(t *table.Table, leastRows int) int {
	if column, err := t.Find(table.Well.OrAbsent()); column >= 0 || err != nil {
		return column
	}
	column := columnLike(t, wellLabel)
	if column < 0 {
		return -1
	}
	if runs := len(slices.Compact(t.Cells(column))); runs < 2 || runs*leastRows > t.Len() {
		return -1
	}
	t.Headings[column].Name = table.Well.Names[0]
	return column
}

// namesWell reports whether the header gives a well's name. A report may give the well and the wellbore apart, and leave
// out the block, as in F-12 for 15/9-F-12.
func namesWell(t *table.Table, wanted string) bool {
	spaced, joined := strings.NewReplacer("-", " ", "/", " "), ""
	for _, line := range t.Header() {
		if match := wellLine.FindStringSubmatch(line.Text); match != nil {
			joined += " " + match[1]
			if table.SameName(spaced.Replace(match[1]), spaced.Replace(wanted)) || table.SameName(joined, wanted) {
				return true
			}
		}
	}
	return false
}

// expected returns the first of the well's names that is among some, or else that of its logs.
func (b Borehole) expected(names []string) string {
	for _, own := range append([]string{b.Name}, b.Aliases...) {
		if slices.ContainsFunc(names, func(name string) bool { return table.SameName(name, own) }) {
			return own
		}
	}
	return b.Name
}

// ReadWellhead takes the wellhead from the header's lines of a table whose depths are in some unit, which may be empty.
func ReadWellhead(t *table.Table, depthUnit string) Wellhead {
	return readWellhead(t, Depths{unit: depthUnit})
}

// readWellhead takes the wellhead from the header's lines, and its height otherwise from the depths.
func readWellhead(t *table.Table, d Depths) (head Wellhead) {
	stated := func(line *regexp.Regexp, c table.Column, role string) *float64 {
		match := t.Stated(line, role)
		if match == nil {
			return nil
		}
		general, _ := t.StatedUnit(c) // a contradiction is reported where a column is read
		for _, unit := range []string{match[3], strings.TrimSpace(match[1]), general, d.unit, "m"} {
			if factor, known := units.Length.Factor(unit); known {
				if strings.Contains(match[2], ".") {
					match[2] = strings.ReplaceAll(match[2], ",", "")
				}
				value, _ := textfile.Number(match[2])
				return new(value * factor)
			}
		}
		return nil
	}
	head.HeightM = cmp.Or(stated(heightLine, table.MD, "datum"), d.rigHeight())
	if x, y := stated(xLine, table.X, "wellhead"), stated(yLine, table.Y, "wellhead"); x != nil && y != nil && (*x != 0 || *y != 0) {
		head.XM, head.YM = x, y
	}
	return head
}

// passLike counts as harmless the columns whose name's key fits a pattern.
func passLike(t *table.Table, pattern *regexp.Regexp, role string) {
	for _, column := range t.Unaccounted() {
		if pattern.MatchString(nameKey(t.Headings[column])) {
			t.PassColumn(column, role)
		}
	}
}

// alone returns the well for a file that is read with no logs at hand: the first that it lists.
func alone(t *table.Table) Borehole {
	if column := WellColumn(t, 1); column >= 0 {
		return Borehole{Name: t.Cells(column)[0]}
	} else if names := t.Blocks(wellLine, "well"); names != nil {
		return Borehole{Name: names[0]}
	}
	return Borehole{}
}

// notOfAHole holds the names of columns that make a table one of logs, picks or a horizon. VS may be a vertical section.
var notOfAHole = regexp.MustCompile(`^(dtc?o?|dts|vp|rhob?|den|gr|cdp|cmp|i(n)?line|(x|cross)line)$`)

// countOf returns how many of some columns there are.
func countOf(columns ...int) int {
	return len(slices.DeleteFunc(columns, func(column int) bool { return column < 0 }))
}
