package table

import (
	"regexp"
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
	t := &Table{Path: text.Path, separator: findSeparator(text.Lines)}
	if text.Guess != "" {
		t.guess("text.encoding", "{}, since {}", text.Guess, text.Reason)
	}
	rows, err := t.split(text.Lines)
	if err != nil {
		return nil, err
	}
	body := findShape(rows)
	first := slices.IndexFunc(rows, body.isData)
	if first < 0 {
		return nil, textfile.Errorf(t.Path, 0, "no row of numbers was found; give a table with a header row, and columns separated by commas, semicolons, tabs or spaces")
	}
	if first, err = t.readHeader(text.Lines, rows, first, body); err != nil {
		return nil, err
	}
	if err := t.keep(rows[first:], body); err != nil {
		return nil, err
	}
	return t, nil
}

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
	parts := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(separators, r) })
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
			cells, _ := textfile.Split(lines[i], separators[s])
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

// split cuts every line into cells, and leaves out comments, empty rows and rules of dashes.
func (t *Table) split(lines []string) ([]row, error) {
	var rows []row
	total := 0
	for i, line := range lines {
		if total += textfile.CountCells(line, t.separator); total > textfile.MaxValues {
			return nil, t.tooLarge(i + 1)
		}
	}
	for i := 0; i < len(lines); i++ {
		line := lines[i]
		if isComment(line) || strings.Trim(line, separators+"-=_+\"\u00a0") == "" || strings.HasPrefix(line, "```") {
			continue
		}
		r := row{line: i + 1}
		cells, open := textfile.Split(line, t.separator)
		for ; open; cells, open = textfile.Split(line, t.separator) {
			if i++; i == len(lines) || i-r.line >= quoteLines {
				return nil, textfile.Errorf(t.Path, r.line, "a quote is never closed; close or remove it")
			}
			line += "\n" + lines[i]
		}
		if len(cells) > textfile.MaxColumns {
			return nil, t.tooLarge(r.line)
		}
		if r.cells = trimRow(cells, t.separator); len(r.cells) > 0 {
			rows = append(rows, r)
		}
	}
	return rows, nil
}

func (t *Table) tooLarge(line int) error {
	return textfile.Errorf(t.Path, line, "the table is past the limit of %d columns or %d cells; keep only what you need", textfile.MaxColumns, textfile.MaxValues)
}

// trimRow drops empty cells from a row's end, and a comment that follows numbers.
func trimRow(cells []string, separator byte) []string {
	if i := slices.Index(cells, "#"); separator == ' ' && i > 0 && isNumber(cells[i-1]) {
		cells = cells[:i]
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
	if !slices.ContainsFunc(r.cells, func(cell string) bool { return isWord(cell) && strings.IndexAny(cell, "+-.0123456789") != 0 }) {
		return false // a row of spoilt numbers
	}
	// An angle may name a wavelet's column, but only beside a usual name.
	return numbers == 0 && 2*words > len(s.numeric) || len(r.cells) >= s.width && words > 0 && isUsualName(heading(r.cell(s.numeric[0])).Name)
}

// isFooter reports a remark or a spreadsheet's total. A lone word under a column of words may be a row cut short.
func (s shape) isFooter(r row) bool {
	label := textfile.Key(r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })])
	if slices.Contains(strings.Fields("total totals grandtotal sum mean average end eof eod"), label) {
		return true
	}
	remark := s.numeric[0] == 0 || strings.Contains(r.cells[0], " ")
	return remark && len(r.cells) < s.width && !slices.ContainsFunc(r.cells, isNumber)
}

func isUnits(r row) bool {
	return slices.ContainsFunc(r.cells, units.Known) || slices.ContainsFunc(r.cells, func(cell string) bool { return strings.IndexAny(cell, "([") == 0 })
}

// readHeader finds the names and units above rows[first], the first sound row, and returns where the body starts.
func (t *Table) readHeader(lines []string, rows []row, first int, body shape) (int, error) {
	at := first - 1
	for at >= 0 && !body.isNames(rows[at]) {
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
		for first > 0 && slices.ContainsFunc(rows[first-1].cells, isNumber) && (len(rows[first-1].cells) == body.width || isNumber(rows[first-1].cells[0])) {
			first--
		}
		t.readCommentedHeader(lines, rows[first].line, body)
		return first, nil
	}
	t.headerLine = rows[at].line
	names := t.names(lines[t.headerLine-1], rows[at].cells, body.width)
	if t.separator == ' ' && len(names) != body.width {
		return 0, textfile.Errorf(t.Path, t.headerLine, "the header has %d names for %d columns; take the spaces out of the names, or put # before the line if it is a title", len(names), body.width)
	}
	for _, name := range names {
		t.Headings = append(t.Headings, heading(name))
	}
	if next := rows[at+1]; at+1 < first && isUnits(next) && !isNumber(next.cell(body.numeric[0])) {
		next.cells = t.names(lines[next.line-1], next.cells, body.width)
		return at + 2, t.readUnits(next)
	}
	return at + 1, nil
}

// readCommentedHeader takes the names from the comment above the first row, where numpy and Petrel put them.
func (t *Table) readCommentedHeader(lines []string, firstLine int, body shape) {
	t.Headings = make([]Heading, body.width)
	for i := firstLine - 2; i >= 0; i-- {
		line := strings.TrimLeft(lines[i], "#/%! \t")
		if textfile.Key(line) == "" {
			continue
		}
		cells, _ := textfile.Split(line, t.separator)
		names := t.names(line, trimRow(cells, t.separator), body.width)
		if isComment(lines[i]) && len(names) == body.width && body.isNames(row{cells: names}) {
			t.headerLine, t.commented = i+1, true
			for column, name := range names {
				t.Headings[column] = heading(name)
			}
		}
		return
	}
}

var wideGap = regexp.MustCompile(`[\s\x{a0}]{2,}|\t`)

// names regroups the words of a header that spaces separate, where a name may hold spaces too.
func (t *Table) names(line string, words []string, width int) []string {
	if t.separator != ' ' || len(words) == width {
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
			return textfile.Errorf(t.Path, r.line, "%s has another unit, %s, in the row of units; remove the wrong one", t.label(column), textfile.Quote(unit))
		}
		if !units.Known(h.Unit) || units.Known(unit) {
			h.Unit = unit
		}
	}
	return nil
}

// keep takes the body's rows, without a footer or a header that is repeated on each page.
func (t *Table) keep(rows []row, body shape) error {
	end := len(rows)
	for end > 1 && body.isFooter(rows[end-1]) {
		end--
	}
	if end < len(rows) {
		t.guess("table.footer", "from line {line} on, the file is taken as a footer or a total, and is skipped", rows[end].line)
	}
	rows = rows[:end]
	if len(rows)*len(t.Headings) > textfile.MaxValues {
		return t.tooLarge(0)
	}
	t.rows = rows[:0]
	for _, r := range rows {
		if t.HasHeader() && slices.EqualFunc(r.cells, t.Headings, func(cell string, h Heading) bool { return cell == h.Text }) {
			continue
		}
		if len(r.cells) > len(t.Headings) || t.separator == ' ' && len(r.cells) < len(t.Headings) {
			cure := "give every row one value for each column"
			if t.separator == ',' {
				cure = "name every column, and save a table that has commas in its numbers with semicolons"
			}
			return textfile.Errorf(t.Path, r.line, "the row has %d values for %d columns; %s", len(r.cells), len(t.Headings), cure)
		}
		t.rows = append(t.rows, r)
	}
	return nil
}
