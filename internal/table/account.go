package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Standing is what a reader made of a column or a header line.
type Standing string

// A column or a line is NotUnderstood until a reader uses or passes it.
const (
	Used          Standing = "used"
	Harmless      Standing = "harmless"
	NotUnderstood Standing = "not understood"
)

// Account says what became of every column, header line and row of a file.
type Account struct {
	Layout  string       `json:"layout"`
	Rows    int          `json:"rows"`
	Columns []ColumnUse  `json:"columns"`
	Header  []HeaderLine `json:"header_lines"`
	Skipped []Skipped    `json:"skipped"`
}

// ColumnUse is what became of a column. The range is in the product's unit.
type ColumnUse struct {
	Name      string   `json:"name"`
	Standing  Standing `json:"standing"`
	Role      string   `json:"role,omitempty"`
	Unit      string   `json:"unit,omitempty"` // in the file
	Min       *float64 `json:"min,omitempty"`
	Max       *float64 `json:"max,omitempty"`
	RangeUnit string   `json:"range_unit,omitempty"`
}

// HeaderLine is a title, a comment, a footer or a line of a vendor's header, without the mark of a comment.
type HeaderLine struct {
	Line     int      `json:"line"`
	Text     string   `json:"text"`
	Standing Standing `json:"standing"`
	Role     string   `json:"role,omitempty"`
}

// Skipped counts the rows that were left out for one reason.
type Skipped struct {
	Why       string `json:"why"`
	Rows      int    `json:"rows"`
	FirstLine int    `json:"first_line"`

	doubtful bool
}

// ledger is the account while a table is read.
type ledger struct {
	statements
	uses    map[int]ColumnUse
	header  []HeaderLine
	skipped []Skipped
	earlier int // rows in the file's earlier parts
	remarks int // 1 where the last column holds remarks and has no name
}

// mostHeaderLines bounds the account of a file that is nearly all comments.
const mostHeaderLines = 2000

// AddHeader enters a line that is no row. One that gives a unit or a null is understood at once.
func (t *Table) AddHeader(line int, text string) {
	text = strings.TrimSpace(strings.Trim(uncomment(strings.Trim(text, separators+`"`)), separators))
	switch {
	case textfile.Key(text) == "" || strings.HasPrefix(strings.ToLower(text), "sep="):
	case len(t.header) >= mostHeaderLines && !changesMeaning(text):
		t.Skip(line, "a comment")
	case len(t.header) >= mostHeaderLines:
		t.Doubt(line, "a comment that may change the meaning")
	default:
		h := HeaderLine{Line: line, Text: text, Standing: NotUnderstood}
		if h.Role = t.understand(h); h.Role != "" {
			h.Standing = Harmless // until a column needs it
		}
		t.header = append(t.header, h)
	}
}

// Header returns the lines that are no rows.
func (t *Table) Header() []HeaderLine { return t.header }

// Stated returns the submatches of the first header line that fits a pattern, or nil. That line counts as used.
func (t *Table) Stated(pattern *regexp.Regexp, role string) []string {
	for _, h := range t.header {
		if match := pattern.FindStringSubmatch(h.Text); match != nil {
			t.UseLine(h.Line, role)
			return match
		}
	}
	return nil
}

// UseLine counts a header line as used.
func (t *Table) UseLine(line int, role string) {
	if i := slices.IndexFunc(t.header, func(h HeaderLine) bool { return h.Line == line }); i >= 0 {
		t.header[i].Standing, t.header[i].Role = Used, role
	}
}

// Pass counts as harmless the header lines that pass a test and have not been understood otherwise.
func (t *Table) Pass(harmless func(HeaderLine) bool, role string) {
	for i, h := range t.header {
		if h.Standing == NotUnderstood && harmless(h) {
			t.header[i].Standing, t.header[i].Role = Harmless, role
		}
	}
}

// PassLines is Pass for the lines that fit a pattern.
func (t *Table) PassLines(pattern *regexp.Regexp, role string) {
	t.Pass(func(h HeaderLine) bool { return pattern.MatchString(h.Text) }, role)
}

// Use counts the column with this index as used for c. The unit is the file's, and the values, which may be nil, are in
// the product's. Numbers and Texts call it themselves.
func (t *Table) Use(column int, c Column, unit string, values []float64) {
	use := ColumnUse{Standing: Used, Role: c.Names[0], Unit: unit, RangeUnit: c.Kind.Usual()[0]}
	least, greatest := math.Inf(1), math.Inf(-1)
	if before := t.uses[column]; t.earlier > 0 && before.Min != nil {
		least, greatest = *before.Min, *before.Max
	}
	for _, v := range values {
		if !math.IsNaN(v) {
			least, greatest = min(least, v), max(greatest, v)
		}
	}
	if least <= greatest {
		use.Min, use.Max = &least, &greatest
	}
	t.enter(column, use)
}

// PassColumn counts the column with this index as harmless, unless it is used.
func (t *Table) PassColumn(column int, role string) {
	if t.uses[column].Standing != Used {
		t.enter(column, ColumnUse{Standing: Harmless, Role: role, Unit: t.Headings[column].Unit})
	}
}

// PassColumns counts as harmless each column that has one of these names and is not used.
func (t *Table) PassColumns(columns ...Column) {
	for _, c := range columns {
		for column, h := range t.Headings {
			if slices.ContainsFunc(c.Names, h.is) {
				t.PassColumn(column, c.Names[0])
			}
		}
	}
}

func (t *Table) enter(column int, use ColumnUse) {
	if t.uses == nil {
		t.uses = map[int]ColumnUse{}
	}
	t.uses[column] = use
}

// Unaccounted returns the indices of the columns that are neither used nor passed.
func (t *Table) Unaccounted() (columns []int) {
	for column := range t.Headings {
		if _, known := t.uses[column]; !known {
			columns = append(columns, column)
		}
	}
	return columns
}

// Skip counts a row that is left out for a good reason, worded to follow "left out as", such as "a null".
func (t *Table) Skip(line int, why string) { t.skip(line, why) }

// Doubt is Skip for a row that the user may have meant to be read. It draws a warning.
func (t *Table) Doubt(line int, why string) { t.skip(line, why).doubtful = true }

func (t *Table) skip(line int, why string) *Skipped {
	i := slices.IndexFunc(t.skipped, func(s Skipped) bool { return s.Why == why })
	if i < 0 {
		i, t.skipped = len(t.skipped), append(t.skipped, Skipped{Why: why, FirstLine: line})
	}
	t.skipped[i].Rows++
	return &t.skipped[i]
}

var (
	asides = Column{Names: strings.Split("remark, remarks, comment, comments, note, notes, description, date, user, interpreter, quality, index, row, no, nr, n", ", ")}
	// Names and words that may change what the numbers mean. A factor of 1 or a shift of 0 changes nothing.
	weightyName  = regexp.MustCompile(`(?i)(^|[^a-z])(units?|uom|domain|datum|shift|scal(e|ar|er)|well|wellbore)([^a-z]|$)`)
	weightyWords = regexp.MustCompile(`(?i)(^|[^a-z])(feet|one.?way|owt|domain|multiplied|divided|reversed|inverted polarity)([^a-z]|$)`)
	weightyValue = regexp.MustCompile(`(?i)(?:^|[^a-z])(shift(?:ed)?|datum|scal(?:e|ed|ar|er|ing)|multiplier)(?:[^a-z0-9-][^0-9]{0,30}?)?(-?\d+(?:\.\d+)?)`)
)

func changesMeaning(line string) bool {
	if match := weightyValue.FindStringSubmatch(line); match != nil {
		value, _ := strconv.ParseFloat(match[2], 64)
		if additive := strings.ContainsAny(match[1][1:2], "hHaA"); additive && value != 0 || !additive && value != 1 {
			return true
		}
	}
	return weightyWords.MatchString(line)
}

// Close ends the reading. It reports the rows that were left out, and whatever was neither used nor passed: as a warning
// where that may change the meaning. It returns all the table's notices.
func (t *Table) Close() notice.List {
	if t.PassColumns(asides); t.remarks > 0 {
		t.PassColumn(len(t.Headings)-1, "remark")
	}
	var unused []string
	for _, column := range t.Unaccounted() {
		if h := t.Headings[column]; weightyName.MatchString(h.Name) {
			t.Say(notice.Warn("table.column-matters", "{column} is not understood, and may change what the others mean", t.Label(column)).
				Advise("apply it to the values and remove it, or remove it if it changes nothing"))
		} else {
			unused = append(unused, cmp.Or(h.Text, "no. "+strconv.Itoa(column+1)))
		}
	}
	if unused != nil {
		t.guess("table.columns-unused", "these columns are not understood, and are not used: {columns}", textfile.List(unused))
	}
	var remarks []HeaderLine
	warned := 0
	for _, h := range t.header {
		if t.isLostRow(h) && warned < 5 {
			warned++
			t.Say(notice.Warn("table.row-unread", "line {line}, {text}, looks like a row, and is not read", h.Line, textfile.Quote(h.Text)).
				Advise("write it as the other rows are written, or remove it"))
		} else if h.Standing == NotUnderstood && changesMeaning(h.Text) && warned < 5 {
			warned++
			t.Say(notice.Warn("table.line-matters", "line {line}, {text}, is not understood, and may change what the numbers mean", h.Line, textfile.Quote(h.Text)).
				Advise("apply it to the values or put it in the columns' names, and remove the line"))
		} else if h.Standing == NotUnderstood {
			remarks = append(remarks, h)
		}
	}
	if remarks != nil {
		t.guess("table.lines-unused", "{count} not understood and taken as remarks, from line {line}: {text}", lineCount(len(remarks)), remarks[0].Line, textfile.Quote(remarks[0].Text))
	}
	for _, s := range t.skipped {
		if s.doubtful {
			t.Say(notice.Warn("table.rows-doubted", "{count} left out as {why}, from line {line}", lineCount(s.Rows), s.Why, s.FirstLine).Advise("correct what should be read, and remove the rest"))
		} else {
			t.guess("table.rows-skipped", "{count} left out as {why}, from line {line}", lineCount(s.Rows), s.Why, s.FirstLine)
		}
	}
	return t.Notices
}

func lineCount(n int) string {
	if n == 1 {
		return "1 line is"
	}
	return strconv.Itoa(n) + " lines are"
}

// Account returns what became of the file so far. Close completes it.
func (t *Table) Account() Account {
	a := Account{Layout: t.Layout, Rows: t.earlier + t.Len(), Header: append([]HeaderLine{}, t.header...), Skipped: append([]Skipped{}, t.skipped...)}
	slices.SortFunc(a.Header, func(a, b HeaderLine) int { return cmp.Compare(a.Line, b.Line) })
	for column, h := range t.Headings {
		use, known := t.uses[column]
		if !known {
			use = ColumnUse{Standing: NotUnderstood, Unit: h.Unit}
		}
		use.Name = cmp.Or(h.Text, "no. "+strconv.Itoa(column+1))
		a.Columns = append(a.Columns, use)
	}
	return a
}
