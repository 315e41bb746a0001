package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// keep takes the body's rows, without a footer or a header that is repeated on each page. A line that looks like a row
// is read as one, or draws a warning.
func (t *Table) keep(text *textfile.Text, rows []row, comments []int) error {
	line := func(r row) string { return text.Lines[r.line-text.Before-1] }
	for i, r := range rows {
		if len(r.cells) < t.body.width {
			rows[i] = t.recut(r, line(r))
		}
	}
	rows = t.readComments(text, rows, comments)
	end := len(rows)
	for !text.More && end+t.earlier > 1 && end > 0 && t.body.isFooter(rows[end-1]) {
		end--
	}
	for _, r := range rows[end:] {
		t.guess("table.footer", "from line {line} on, the file is taken as a footer or a total, and is skipped", rows[end].line)
		t.AddHeader(r.line, line(r))
		t.Pass(func(h HeaderLine) bool { return h.Line == r.line && !changesMeaning(h.Text) }, "footer")
	}
	rows = rows[:end]
	if len(rows)*len(t.Headings) > textfile.MaxValues {
		return t.tooLarge(0)
	}
	t.rows = rows[:0]
	for _, r := range rows {
		if t.HasHeader() && slices.EqualFunc(r.cells, t.Headings[:len(t.Headings)-t.remarks], func(cell string, h Heading) bool { return cell == h.Text }) {
			t.Skip(r.line, "the header again")
			continue
		}
		if named := len(t.Headings) - t.remarks; len(r.cells) > named && t.isRemark(r, named) {
			if r.cells = append(r.cells[:named], strings.Join(r.cells[named:], " ")); t.remarks == 0 {
				t.Headings, t.remarks = append(t.Headings, Heading{}), 1
			}
		} else if len(r.cells) > named || t.separator == ' ' && len(r.cells) < named && !t.startsAgain(len(r.cells)) {
			cure := "give every row one value for each column"
			if t.separator == ',' {
				cure = "name every column, and save a table that has commas in its numbers with semicolons"
			}
			return textfile.Errorf(t.Path, r.line, "the row has %d values for %d columns; %s", len(r.cells), named, cure)
		}
		t.rows = append(t.rows, r)
	}
	return nil
}

// startsAgain reports a column that starts a second table beside the first, which may be the shorter.
func (t *Table) startsAgain(column int) bool {
	return t.HasHeader() && t.Headings[column].Text == t.Headings[0].Text
}

// isRemark reports words beyond the named columns. A number there is more likely half of one with a decimal comma.
func (t *Table) isRemark(r row, named int) bool {
	first := r.cells[named]
	return t.HasHeader() && isWord(first) && strings.IndexAny(first, "+-.0123456789") != 0 && t.body.isData(r) &&
		(t.separator != ' ' || slices.Contains(t.body.numeric, named-1))
}

// recut reads a short row that was typed with another separator.
func (t *Table) recut(r row, line string) row {
	for _, separator := range []byte(separators) {
		cells, _ := textfile.Split(line, separator)
		other := row{line: r.line, cells: trimRow(cells, separator)}
		if numbers, words := t.body.count(other); len(other.cells) == t.body.width && words == 0 && numbers == len(t.body.numeric) && !slices.ContainsFunc(r.cells, isNumber) {
			t.guess("table.other-separator", "line {line} has another separator, and is read with that", r.line)
			return other
		}
	}
	return r
}

// readComments adds the rows whose first cell is a name such as #2, and keeps the other comments as header lines.
func (t *Table) readComments(text *textfile.Text, rows []row, comments []int) []row {
	if len(comments) == 0 {
		return rows
	}
	names := map[string]bool{}
	for _, r := range rows {
		names[r.cells[0]] = true
	}
	labelled := t.body.numeric[0] > 0 || slices.Contains(strings.Fields("station sounding site name well id"), textfile.Key(t.Headings[0].Name))
	count := len(rows)
	for _, i := range comments {
		at, line := text.Before+i+1, strings.TrimSpace(text.Lines[i])
		if at == t.headerLine || at == t.unitsLine {
			continue
		}
		cells, _ := textfile.Split(line, t.separator)
		bare, _ := textfile.Split(uncomment(line), t.separator)
		r := row{line: at, cells: trimRow(bare, t.separator)}
		numbers, words := t.body.count(r)
		switch {
		case at < t.headerLine || words > 0 || numbers < len(t.body.numeric) || len(r.cells) != t.body.width:
			t.AddHeader(at, line)
		case labelled && t.HasHeader() && cells[0] == "#"+bare[0] && !names[bare[0]]:
			rows = append(rows, row{line: at, cells: trimRow(cells, t.separator)})
		default:
			t.Doubt(at, "a comment that looks like a row")
		}
	}
	if len(rows) > count {
		slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(a.line, b.line) })
	}
	return rows
}

// Keep leaves out the rows that fail a test, and counts them under a reason such as "of another well".
func (t *Table) Keep(keep func(row int) bool, others string) {
	var kept []row
	for i, r := range t.rows {
		if keep(i) {
			kept = append(kept, r)
		} else {
			t.Skip(r.line, others)
		}
	}
	t.rows = kept
}

// Choose keeps the rows of one well, station or the like, where a column names them. That is the chosen one if the
// user named any, else the only one, else the one that goes by the expected name. The cure says how to choose, as in
// "add ,well=NAME". It returns the name, which is empty where the table has no such column.
func (t *Table) Choose(c Column, chosen, expected, cure string) (string, error) {
	cells, err := t.Texts(c.OrAbsent().WithGaps())
	if cells == nil {
		return "", err
	}
	return t.ChooseAmong(c, cells, chosen, expected, cure)
}

// Blocks labels each row by the last header line above it that fits a pattern, with that line's first submatch. It returns
// nil unless such a line among the rows brings a new label, as the heading of a second well does and that of a page does not.
func (t *Table) Blocks(pattern *regexp.Regexp, role string) (labels []string) {
	label, known, parted := "", map[string]bool{}, false
	var lines []HeaderLine
	for _, h := range t.header {
		if match := pattern.FindStringSubmatch(h.Text); match != nil && t.Len() > 0 && h.Line < t.Line(t.Len()-1) {
			lines = append(lines, HeaderLine{Line: h.Line, Text: match[1]})
			parted = parted || h.Line > t.Line(0) && !known[match[1]]
			known[match[1]] = true
		}
	}
	if !parted {
		return nil
	}
	slices.SortFunc(lines, func(a, b HeaderLine) int { return cmp.Compare(a.Line, b.Line) })
	for _, r := range t.rows {
		for ; len(lines) > 0 && lines[0].Line < r.line; lines = lines[1:] {
			label = lines[0].Text
			t.UseLine(lines[0].Line, role)
		}
		labels = append(labels, label)
	}
	return labels
}

// ChooseAmong is Choose for a name on each row, wherever those come from.
func (t *Table) ChooseAmong(c Column, cells []string, chosen, expected, cure string) (string, error) {
	var names []string
	seen := map[string]bool{}
	for i := range cells {
		if cells[i] == "" && i > 0 { // a spreadsheet names only the first row of each
			cells[i] = cells[i-1]
		}
		if key := textfile.Key(cells[i]); !seen[key] {
			seen[key], names = true, append(names, cells[i])
		}
	}
	wanted := cmp.Or(chosen, expected)
	fitting := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return textfile.Key(name) != textfile.Key(wanted) })
	if len(fitting) == 0 {
		fitting = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !SameName(name, wanted) })
	}
	switch {
	case len(names) == 1:
		if len(fitting) == 0 && wanted != "" && names[0] != "" {
			t.Say(notice.Warn("table.other-name", "is of {what} {name}, and is used for {wanted}", c.Names[0], textfile.Quote(names[0]), textfile.Quote(wanted)).
				Advise("check that it is the right file"))
		}
		return names[0], nil
	case wanted == "" || len(fitting) != 1:
		return "", textfile.Errorf(t.Path, t.headerLine, "its column %s lists %s; %s", c.Names[0], textfile.List(names), cure)
	}
	t.guess("table.chosen", "of {count} in its column {what}, {name} is read", len(names), c.Names[0], textfile.Quote(fitting[0]))
	t.Keep(func(row int) bool { return textfile.Key(cells[row]) == textfile.Key(fitting[0]) }, "of another "+c.Names[0])
	return fitting[0], nil
}

// SameName reports two spellings of a well's name, of which one may have a prefix, as "NO 15/9-19 A" and "15_9-19A" do.
// An ending makes another well: a sidetrack.
func SameName(a, b string) bool {
	if len(textfile.Key(a)) < len(textfile.Key(b)) {
		a, b = b, a
	}
	for i, r := range " " + a {
		if strings.ContainsRune(" _", r) && textfile.Key(a[i:]) == textfile.Key(b) {
			return textfile.Key(b) != ""
		}
	}
	return false
}
