package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// readHeader finds the names and units above rows[first], the first sound row, and returns where the body starts.
func (t *Table) readHeader(lines []string, rows []row, first int, body shape) (int, error) {
	at := first - 1
	for at >= 0 && (!body.isNames(rows[at]) || at > 0 && body.isSpoilt(rows[at], rows[at-1])) {
		at--
	}
	if at > 0 && isUnits(rows[at]) && body.isNames(rows[at-1]) {
		at--
	}
	if at >= 0 && t.separator == ' ' && len(t.names(lines[rows[at].line-1], rows[at].cells, body.width)) != body.width &&
		!slices.ContainsFunc(rows[at].cells, func(word string) bool { return isUsualName(heading(word).Name) }) {
		at = -1 // only a title
	}
	if at < 0 {
		// A faulty first row is no title: it stays, to be reported.
		for first > 0 && body.isFaulty(rows[first-1]) {
			first--
		}
		return first, t.readCommentedHeader(lines, rows[first].line, body)
	}
	names := t.names(lines[rows[at].line-1], rows[at].cells, body.width)
	if numbered := body.numeric[len(body.numeric)-1] + 1; t.separator == ' ' && len(names) != body.width && numbered < body.width {
		if fewer := t.names(lines[rows[at].line-1], rows[at].cells, numbered); len(fewer) == numbered { // most rows end in a remark
			names, body.width, t.body.width = fewer, numbered, numbered
		}
	}
	if at > 0 && rows[at-1].line == rows[at].line-1 {
		t.qualify(names, rows[at-1].line, t.names(lines[rows[at-1].line-1], rows[at-1].cells, body.width))
	}
	t.name(rows[at].line, names)
	if t.separator == ' ' && len(names) != body.width {
		return 0, textfile.Errorf(t.Path, t.headerLine, "the header has %d names for %d columns; take the spaces out of the names, or put # before the line if it is a title", len(names), body.width)
	}
	if next := rows[at+1]; at+1 < first && isUnits(next) && !isNumber(next.cell(body.numeric[0])) {
		next.cells = t.names(lines[next.line-1], next.cells, body.width)
		t.unitsLine = next.line
		return at + 2, t.readUnits(next)
	}
	return at + 1, nil
}

var (
	qualifier = regexp.MustCompile(`^(measured|(true)?vertical|subsea|(one|two|1|2)way|interval|average|rms|stacking|(md|tvd(ss)?|owt|twt))$`)
	qualified = regexp.MustCompile(`(?i)^(depth|time|travel ?time|vel(ocity)?)\b`)
)

// qualify completes names that start on the line above, as where "Vertical" stands over "Depth".
func (t *Table) qualify(names []string, line int, above []string) {
	if len(above) > len(names) || t.separator == ' ' && len(above) != len(names) {
		return
	}
	for column, word := range above {
		match := qualifier.FindStringSubmatch(textfile.Key(word))
		if match == nil || !qualified.MatchString(names[column]) {
			continue
		}
		if t.upperLine = line; match[4] != "" { // a whole name in itself
			names[column] = qualified.ReplaceAllLiteralString(names[column], word)
		} else {
			names[column] = word + " " + names[column]
		}
	}
}

// readCommentedHeader takes the names from the comments above the first row, where numpy and Petrel put them. That is the
// last comment, or an earlier one with a known name. A row of units may follow it.
func (t *Table) readCommentedHeader(lines []string, firstLine int, body shape) error {
	t.Headings = make([]Heading, body.width)
	var below row
	for i, last := firstLine-2, true; i >= max(0, firstLine-200); i-- {
		line := listLabel.ReplaceAllString(uncomment(lines[i]), "")
		if textfile.Key(line) == "" {
			continue
		}
		r := row{line: i + 1}
		for _, separator := range []byte{t.separator, ',', ' '} {
			cells, _ := cut(line, separator)
			if r.cells = regroup(line, trimRow(cells, separator), separator, body.width); len(r.cells) == body.width {
				break
			}
		}
		known := len(slices.DeleteFunc(slices.Clone(r.cells), func(name string) bool { return !isUsualName(heading(name).Name) }))
		switch fits := isComment(lines[i]) && len(r.cells) == body.width && body.isNames(r) && !keyAndValue.MatchString(line); {
		case fits && last && known < 2 && isUnits(r) && units.Known(strings.Trim(r.cells[body.numeric[0]], "()[]")):
			below = r
			continue
		case fits && (last || known >= 2):
			if t.name(r.line, r.cells); below.cells != nil && last {
				t.unitsLine, t.commented = below.line, true
				return t.readUnits(below)
			}
			if t.commented = true; known > 0 {
				return nil
			}
		}
		last = false
	}
	return nil
}

// keyAndValue is a comment such as "Z unit: ms" or "CDP 100", whose words may be as many as the columns by chance.
var keyAndValue = regexp.MustCompile(`(?i)^[\pL\d ]+[:=] +[^:=]*$|^(cdp|cmp) +\d+$`)

// listLabel is what may stand before the names in a comment.
var listLabel = regexp.MustCompile(`(?i)^(columns?|fields?|format|header)( \w+)?\s*[:=]\s*`)

var wideGap = regexp.MustCompile(`[\s\x{a0}]{2,}|\t`)

func (t *Table) names(line string, words []string, width int) []string {
	return regroup(line, words, t.separator, width)
}

// regroup joins the words of a header that spaces separate, where a name may hold spaces too.
func regroup(line string, words []string, separator byte, width int) []string {
	if separator != ' ' || len(words) == width {
		return words
	}
	if names := wideGap.Split(strings.TrimSpace(line), -1); len(names) == width {
		return names
	}
	var names []string
	for i := 0; i < len(words); i++ {
		last := len(names) - 1
		if last >= 0 && (strings.IndexAny(words[i], "([") == 0 || strings.LastIndexAny(names[last], "([") > strings.LastIndexAny(names[last], ")]")) {
			names[last] += " " + words[i]
			continue
		}
		n := min(3, len(words)-i)
		for n > 1 && !isUsualName(strings.Join(words[i:i+n], " ")) {
			n--
		}
		names = append(names, strings.Join(words[i:i+n], " "))
		i += n - 1
	}
	return names
}

func (t *Table) readUnits(r row) error {
	if t.separator == ' ' && len(r.cells) != len(t.Headings) {
		return textfile.Errorf(t.Path, r.line, "the row of units has %d entries for %d columns; write - for a column with no unit", len(r.cells), len(t.Headings))
	}
	for column := range t.Headings {
		h, unit := &t.Headings[column], strings.Trim(r.cell(column), "()[] ")
		if textfile.IsMissing(unit) {
			continue
		}
		if units.Known(h.Unit) && units.Known(unit) && !units.Same(h.Unit, unit) {
			return textfile.Errorf(t.Path, r.line, "%s has another unit, %s, in the row of units; remove the wrong one", t.Label(column), textfile.Quote(unit))
		}
		if !units.Known(h.Unit) || units.Known(unit) {
			h.Unit = unit
		}
	}
	return nil
}
