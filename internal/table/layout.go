package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

const (
	separators = "\t;,| " // in order of preference
	sampleRows = 500      // spread over the file, they decide its layout
	quoteLines = 20       // the most that one quoted cell may span
)

// Parse finds the table in a decoded file.
func Parse(text *textfile.Text) (*Table, error) {
	t := New(text)
	if t.separator = findSeparator(text.Lines); t.separator == ' ' {
		text = cmp.Or(joinThousands(text), text)
	}
	rows, comments, err := t.split(text, 0)
	if err != nil {
		return nil, err
	}
	t.body = findShape(rows)
	first := slices.IndexFunc(rows, t.body.isData)
	if first < 0 {
		return parseCommented(text, comments)
	}
	if first, err = t.readHeader(text.Lines, rows, first, t.body); err != nil {
		return nil, err
	}
	for _, r := range rows[:first] {
		if r.line != t.headerLine && r.line != t.unitsLine && r.line != t.upperLine {
			t.AddHeader(r.line, text.Lines[r.line-1])
		}
	}
	t.Next = func(text *textfile.Text) error { return t.readRows(text, 0) }
	t.mend(rows[first:])
	return t, t.keep(text, rows[first:], comments)
}

// ParseNamed reads the rows that follow so many lines of header, in which a layout has found the columns' names.
func ParseNamed(text *textfile.Text, headerLines int, names []string) (*Table, error) {
	t := New(text, names...)
	for i, line := range text.Lines[:headerLines] {
		t.AddHeader(i+1, line)
	}
	if headerLines < len(text.Lines) && len(names) > 1 {
		t.separator = findSeparator(text.Lines[headerLines:])
	}
	t.Next = func(text *textfile.Text) error { return t.readRows(text, 0) }
	return t, t.readRows(text, headerLines)
}

func (t *Table) readRows(text *textfile.Text, from int) error {
	t.Clear()
	rows, comments, err := t.split(text, from)
	if err != nil {
		return err
	}
	if t.body.numeric == nil {
		if t.body = findShape(rows); t.body.numeric == nil {
			return textfile.Errorf(t.Path, from, "no row of numbers follows the header; check that the file is whole")
		}
		t.body.width = len(t.Headings)
	}
	return t.keep(text, rows, comments)
}

// parseCommented reads a table whose rows all start with the mark of a comment.
func parseCommented(text *textfile.Text, comments []int) (*Table, error) {
	bare := *text
	bare.Lines = slices.Clone(text.Lines)
	numeric := 0
	for _, i := range comments {
		bare.Lines[i] = uncomment(bare.Lines[i])
		if cells := strings.FieldsFunc(bare.Lines[i], isSeparator); len(cells) > 1 && 2*len(slices.DeleteFunc(slices.Clone(cells), isWord)) > len(cells) {
			numeric++
		}
	}
	if numeric < 2 || text.More || slices.Equal(bare.Lines, text.Lines) {
		return nil, textfile.Errorf(text.Path, 0, "no row of numbers was found; give a table with a header row, and columns separated by commas, semicolons, tabs or spaces")
	}
	t, err := Parse(&bare)
	if err == nil {
		t.guess("table.commented", "every row starts as a comment does, and is read all the same")
	}
	return t, err
}

func uncomment(line string) string { return strings.TrimLeft(line, "#/%! \t") }

func isSeparator(r rune) bool { return strings.ContainsRune(separators, r) }

func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t\"")
	if strings.HasPrefix(line, "#") {
		end := strings.IndexAny(line, separators)
		return end < 0 || !textfile.IsMissing(line[:end]) // #N/A starts a row
	}
	return strings.HasPrefix(line, "//") || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "!")
}

func isWord(cell string) bool { return !isNumber(cell) && !textfile.IsMissing(cell) }

// isGlued reports a cell such as "5;2", which is numbers cut at the wrong separator.
func isGlued(cell string) bool {
	parts := strings.FieldsFunc(cell, isSeparator)
	return len(parts) > 0 && !isNumber(cell) && !slices.ContainsFunc(parts, isWord) && slices.ContainsFunc(parts, isNumber)
}

// findSeparator returns the first separator that cuts about as many lines into clean numbers as any does.
func findSeparator(lines []string) byte {
	if declared := strings.Trim(strings.ToLower(lines[0]), `"`); len(declared) == 5 && strings.HasPrefix(declared, "sep=") { // Excel's
		return declared[4]
	}
	var clean [len(separators)]int
	for i := 0; i < len(lines); i += 1 + i/sampleRows*len(lines)/sampleRows {
		if isComment(lines[i]) {
			continue
		}
		for s := range clean {
			cells, _ := cut(lines[i], separators[s])
			glued := func(cell string) bool {
				return isGlued(cell) || separators[s] != ';' && strings.Contains(cell, " ") && isNumber(cell)
			}
			if len(cells) > 1 && slices.ContainsFunc(cells, isNumber) && !slices.ContainsFunc(cells, glued) {
				clean[s]++
			}
		}
	}
	best := slices.Max(clean[:])
	for s, count := range clean {
		if 2*count > best {
			return separators[s]
		}
	}
	return ';' // one column, in which a comma is a decimal mark
}

// split cuts the lines from one on into cells. It leaves out empty rows and rules of dashes, and gives the comments' indices.
func (t *Table) split(text *textfile.Text, from int) (rows []row, comments []int, err error) {
	lines, total := text.Lines, 0
	for i, line := range lines {
		if total += textfile.CountCells(line, t.separator); total > textfile.MaxValues {
			return nil, nil, t.tooLarge(i + 1)
		}
	}
	for i := from; i < len(lines); i++ {
		line := lines[i]
		if isComment(line) {
			comments = append(comments, i)
			continue
		}
		if strings.Trim(line, separators+"-=_+\"\u00a0") == "" || strings.HasPrefix(line, "```") {
			continue
		}
		r := row{line: text.Before + i + 1}
		cells, open := cut(line, t.separator)
		for ; open; cells, open = textfile.Split(line, t.separator) {
			if i++; i == len(lines) || text.Before+i-r.line >= quoteLines {
				return nil, nil, textfile.Errorf(t.Path, r.line, "a quote is never closed; close or remove it")
			}
			line += "\n" + lines[i]
		}
		if len(cells) > textfile.MaxColumns {
			return nil, nil, t.tooLarge(r.line)
		}
		if r.cells = trimRow(cells, t.separator); len(r.cells) > 0 {
			rows = append(rows, r)
		}
	}
	return rows, comments, nil
}

func (t *Table) tooLarge(line int) error {
	return textfile.Errorf(t.Path, line, "the table is past the limit of %d columns or %d cells; keep only what you need", textfile.MaxColumns, textfile.MaxValues)
}

// trimRow drops spare empty cells from a row's end, and a comment that follows numbers.
func trimRow(cells []string, separator byte) []string {
	if i := slices.Index(cells, "#"); separator == ' ' && i > 0 && isNumber(cells[i-1]) {
		cells = cells[:i]
	}
	if separator == ' ' && slices.ContainsFunc(cells, isNumber) { // only quotes make an empty cell, and it holds a place
		return cells
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// shape is what most rows of a table look like.
type shape struct {
	width   int
	numeric []int // the columns that mostly hold numbers
}

func findShape(rows []row) shape {
	var sample []row
	for i := 0; i < len(rows); i += 1 + len(rows)/sampleRows {
		if slices.ContainsFunc(rows[i].cells, isNumber) {
			sample = append(sample, rows[i])
		}
	}
	sample = sample[len(sample)/2:] // the later half is clear of titles
	var s shape
	widths, widest := map[int]int{}, 0
	for _, r := range sample {
		n := len(r.cells)
		widest = max(widest, n)
		if widths[n]++; widths[n] > widths[s.width] {
			s.width = n
		}
	}
	for column := range widest {
		numbers := 0
		for _, r := range sample {
			if isNumber(r.cell(column)) {
				numbers++
			}
		}
		if 2*numbers >= len(sample) {
			s.numeric = append(s.numeric, column)
		}
	}
	return s
}

// count returns how many of the numeric columns hold a number in this row, and how many a word.
func (s shape) count(r row) (numbers, words int) {
	for _, column := range s.numeric {
		if cell := r.cell(column); isNumber(cell) {
			numbers++
		} else if !textfile.IsMissing(cell) {
			words++
		}
	}
	return numbers, words
}

func (s shape) isData(r row) bool {
	numbers, words := s.count(r)
	return words == 0 && numbers > 0 && (numbers > 1 || len(r.cells) >= s.width)
}

func (s shape) isNames(r row) bool {
	numbers, words := s.count(r)
	if s.looksNumeric(r) || !slices.ContainsFunc(r.cells, func(cell string) bool { return isWord(cell) && !startsAsNumber(cell) }) {
		return false // a row of spoilt numbers
	}
	// An angle may name a wavelet's column, but only beside a usual name.
	return numbers == 0 && 2*words > len(s.numeric) || len(r.cells) >= s.width && words > 0 && isUsualName(heading(r.cell(s.numeric[0])).Name)
}

// looksNumeric reports a row that starts each column of numbers as a number does.
func (s shape) looksNumeric(r row) bool {
	return !slices.ContainsFunc(s.numeric, func(column int) bool { return !startsAsNumber(r.cell(column)) })
}

// isFaulty reports a row of data that is not sound, as against a title.
func (s shape) isFaulty(r row) bool {
	return isNumber(r.cells[0]) || len(r.cells) == s.width && (slices.ContainsFunc(r.cells, isNumber) || len(s.numeric) < s.width && s.looksNumeric(r))
}

// hasUsualName reports a row that gives some column of numbers a name that is known.
func (s shape) hasUsualName(r row) bool {
	return slices.ContainsFunc(s.numeric, func(column int) bool { return isUsualName(heading(r.cell(column)).Name) })
}

// isSpoilt reports a first row that has a name of its own and words for its numbers, and so looks like the header above it.
func (s shape) isSpoilt(r, above row) bool {
	return len(s.numeric) < s.width && len(above.cells) == s.width && s.isNames(above) && s.hasUsualName(above) && !isUnits(r) &&
		!slices.ContainsFunc(r.cells, func(cell string) bool { return isUsualName(heading(cell).Name) })
}

// isFooter reports a remark or a spreadsheet's total. A lone word under a column of words may be a row cut short.
func (s shape) isFooter(r row) bool {
	if isTotal(r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })]) {
		return true
	}
	remark := s.numeric[0] == 0 || strings.Contains(r.cells[0], " ")
	return remark && len(r.cells) < s.width && !slices.ContainsFunc(r.cells, isNumber)
}

func isTotal(label string) bool {
	return slices.Contains(strings.Fields("total totals grandtotal sum mean average end eof eod"), textfile.Key(label))
}

func isUnits(r row) bool {
	return slices.ContainsFunc(r.cells, units.Known) || slices.ContainsFunc(r.cells, func(cell string) bool { return strings.IndexAny(cell, "([") == 0 })
}
