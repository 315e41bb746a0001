package formats

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// A directional contractor's report, as Landmark's Compass prints it, has a long header of keys and values. Its stations
// stand in columns below names of several lines, between page headers, remarks and smaller tables.
func init() {
	Register(Layout{Name: "survey report", Read: readSurveyReport, Fits: func(head []string) bool {
		if lineWith(head, "~") >= 0 || lineWith(head, "# WELL TRACE FROM") >= 0 || lineWith(head, "BEGIN HEADER") >= 0 {
			return false
		}
		return slices.ContainsFunc(head, reportKey.MatchString) && len(findStations(head)) > 0
	}})
}

var (
	reportKey = regexp.MustCompile(`(?i)\b((north|tvd|md|azimuth|co-?ordinate) reference|(calculation|computation) method|vertical section \w+|` +
		`datum elevation|kelly bushing|declination|wellbore|wellpath|survey list)\b[^:]{0,20}(:|$)`)
	// reportRemark finds what concerns only the map, the tools or the site, though it may speak of a datum, a scale or feet.
	reportRemark = regexp.MustCompile(`(?i)\b((geo\w*|system|vertical|map|horizontal|tvd reference) datum|datum name|scale factor|map (system|zone)|coordinate (reference )?system|` +
		`(north|md|tvd|azimuth|co-?ordinate) reference|vertical section|declination|convergence|(ground|water|seabed) (level|depth|elevation))\b`)
	subseaReference = regexp.MustCompile(`(?i)\btvd reference( datum)?\s*:[\s,;]*(msl|(mean )?sea level)\b`)

	reportWord   = regexp.MustCompile(`\S+`)
	remarksName  = regexp.MustCompile(`(?i)^(comments?|remarks?|annotations?|(survey )?(tool|type))$`)
	reportPhrase = regexp.MustCompile(`\S+( \S+)*`)
	// reportNumber is as in 1,250.00, 12.5N or 12.5 W.
	reportNumber = regexp.MustCompile(`^\s*([-+]?(?:\d{1,3}(?:,\d{3})+\.\d*|\d+\.?\d*|\.\d+))(?: ?([NESW]))?(?:\s|$)`)
)

// readReportLines accounts for a report's header lines, in this layout or over a plain table.
func readReportLines(t *table.Table) {
	if columns := depthColumns(t); columns[BelowRig] != nil && columns[BelowSea] == nil && t.Stated(subseaReference, "datum") != nil {
		h := &t.Headings[columns[BelowRig][0]]
		_, h.Unit = DepthKindOf(h.Name, h.Unit)
		h.Name = "tvdss"
	}
	t.PassLines(reportRemark, "remark")
}

// printed is some text, and the letter of its line at which its middle stands.
type printed struct {
	text   string
	middle float64
}

func printedAt(line string, from, to int, text string) printed {
	return printed{text, float64(len([]rune(line[:from]))+len([]rune(line[:to]))) / 2}
}

// leadingNumbers returns the numbers that a line starts with. West and south are negative.
func leadingNumbers(line string) (numbers []printed) {
	for at := 0; len(numbers) < 100; {
		m := reportNumber.FindStringSubmatchIndex(line[at:])
		if m == nil {
			break
		}
		text := strings.ReplaceAll(line[at+m[2]:at+m[3]], ",", "")
		if m[4] >= 0 && strings.ContainsAny(line[at+m[4]:at+m[5]], "SW") {
			text = "-" + strings.TrimLeft(text, "+-")
		}
		numbers, at = append(numbers, printedAt(line, at+m[2], at+m[3], text)), at+m[1]
	}
	return numbers
}

// stationOn returns the numbers on a line. A remark, such as "Tie-in", may stand before a whole row of so many columns.
func stationOn(line string, columns int) []printed {
	if numbers := leadingNumbers(line); len(numbers) >= 3 || strings.Contains(line, ":") {
		return numbers
	}
	for _, at := range reportPhrase.FindAllStringIndex(line, 3) {
		if numbers := leadingNumbers(strings.Repeat(" ", len([]rune(line[:at[1]]))) + line[at[1]:]); len(numbers) == columns {
			return numbers
		}
	}
	return nil
}

// namesOn returns the phrases on a line if there is one for each column, and else its words. Remarks have no column.
func namesOn(line string, columns []printed) (names []printed) {
	line = strings.Replace(line, "#", " ", 1)
	for _, pattern := range []*regexp.Regexp{reportPhrase, reportWord} {
		names = nil
		for _, at := range pattern.FindAllStringIndex(line, -1) {
			names = append(names, printedAt(line, at[0], at[1], line[at[0]:at[1]]))
		}
		if names = slices.DeleteFunc(names, func(name printed) bool { return remarksName.MatchString(name.text) }); len(names) == len(columns) {
			break
		}
	}
	return names
}

// setUnder returns what stands in each column: in order where there is a piece for each, and else by what is nearest.
func setUnder(columns, pieces []printed) []string {
	cells := make([]string, len(columns))
	for i, piece := range pieces {
		best := min(i, len(columns)-1)
		for k := 0; k < len(columns) && len(pieces) != len(columns); k++ {
			if math.Abs(columns[k].middle-piece.middle) < math.Abs(columns[best].middle-piece.middle) {
				best = k
			}
		}
		cells[best] = strings.TrimSpace(cells[best] + " " + piece.text)
	}
	return cells
}

// reportPage is a run of stations below one heading.
type reportPage struct {
	names         []string
	columns       []printed
	heading, rows []int // the lines' indices
}

// readHeading returns the page whose first row is on a line, or nil unless the lines above name a survey's columns.
func readHeading(lines []string, first int) *reportPage {
	p := &reportPage{}
	for _, line := range lines[first:min(first+5, len(lines))] { // the first station may have blanks
		if numbers := leadingNumbers(line); len(numbers) > len(p.columns) {
			p.columns = numbers
		}
	}
	t := table.New(&textfile.Text{}, make([]string, len(p.columns))...)
	for ; first > 0 && len(stationOn(lines[first-1], len(p.columns))) == len(p.columns); first-- {
		p.rows = slices.Insert(p.rows, 0, first-1)
	}
	for i := first - 1; i >= max(0, first-8) && len(p.heading) < 4; i-- {
		if textfile.Key(lines[i]) == "" && (p.heading == nil || columnLike(t, inclination) < 0) {
			continue
		}
		if textfile.Key(lines[i]) == "" || strings.Contains(lines[i], ":") || leadingNumbers(lines[i]) != nil {
			break
		}
		pieces := namesOn(lines[i], p.columns)
		if len(reportPhrase.FindAllString(lines[i], 2)) == 1 && len(pieces) != len(p.columns) && len(depthColumns(t)) > 0 && columnLike(t, inclination) >= 0 {
			break // a title
		}
		cells := setUnder(p.columns, pieces)
		unit, _, _ := strings.Cut(strings.Trim(cells[0], "()[]"), " ")
		for k, cell := range cells {
			if h := &t.Headings[k]; p.heading == nil && units.Known(unit) {
				h.Unit = strings.Trim(cell, "()[]")
			} else {
				h.Name = strings.TrimSpace(cell + " " + h.Name)
			}
		}
		p.heading = append(p.heading, i)
	}
	for _, h := range t.Headings {
		if h.Name == "" || slices.ContainsFunc(strings.Fields(strings.ToLower(h.Name)), func(word string) bool { return strings.HasPrefix(word, "well") }) {
			return nil // the names do not stand over the columns, or are those of a plain table of wells
		}
		if h.Unit != "" {
			h.Name += " (" + h.Unit + ")"
		}
		p.names = append(p.names, h.Name)
	}
	if t = table.New(&textfile.Text{}, p.names...); len(depthColumns(t)) == 0 || columnLike(t, inclination) < 0 || columnLike(t, notOfAHole) >= 0 || timeColumn(t) >= 0 {
		return nil
	}
	return p
}

// otherHeading finds a line that starts a table of something else, such as casings or formations.
var otherHeading = regexp.MustCompile(`(?i)^\D*\b(depth|md|tvd)\b\D*\b(depth|tvd|name)\b[^\d:]*$`)

// findStations returns the pages of the report's longest table of stations.
func findStations(lines []string) (longest []*reportPage) {
	tables, rows, most := map[string][]*reportPage{}, map[string]int{}, 0
	var page *reportPage
	for i, line := range lines {
		if len(leadingNumbers(line)) < 3 {
			if page != nil && len(stationOn(line, len(page.columns))) >= 3 {
				page.rows = append(page.rows, i)
			} else if otherHeading.MatchString(line) {
				page = nil
			}
			continue
		}
		if i > 0 && leadingNumbers(lines[i-1]) == nil {
			if next := readHeading(lines, i); next != nil {
				key := strings.Join(next.names, "|")
				if page != nil { // a remark's row at the head of this page is not the last one's
					page.rows = slices.DeleteFunc(page.rows, func(row int) bool { return slices.Contains(next.rows, row) })
				}
				page, tables[key] = next, append(tables[key], next)
			}
		}
		if page != nil {
			key := strings.Join(page.names, "|")
			page.rows = append(page.rows, i)
			if rows[key]++; rows[key] > most {
				longest, most = tables[key], rows[key]
			}
		}
	}
	return longest
}

func readSurveyReport(text *textfile.Text) (*table.Table, error) {
	pages := findStations(text.Lines)
	t := table.New(text, pages[0].names...)
	taken := map[int]bool{}
	for _, p := range pages {
		for _, i := range slices.Concat(p.heading, p.rows) {
			taken[i] = true
		}
		for _, i := range p.rows {
			t.Add(i+1, setUnder(p.columns, stationOn(text.Lines[i], len(p.columns)))...)
		}
	}
	seen := map[string]bool{} // each page repeats the header
	for i, line := range text.Lines {
		switch numbers := len(leadingNumbers(line)); {
		case taken[i]:
		case (numbers > 0 || len(leadingNumbers(strings.ReplaceAll(line, ",", ""))) > 0) && taken[i-1] && taken[i+1]:
			t.Doubt(i+1, "a station that cannot be read")
		case numbers >= 2:
			t.Skip(i+1, "a row of another table")
		case !seen[line]:
			seen[line] = true
			t.AddHeader(i+1, line)
		}
	}
	return t, nil
}
