// Package table is the one reader and writer of tables: wavelets, velocities, statics, soundings, bounds, checkshots,
// deviation surveys, horizons and logs, as people and spreadsheets save them.
package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Heading is what the header says of one column.
type Heading struct {
	Text       string // as written
	Name, Unit string // the unit is from the name or from a row of units; it may be empty
}

func (h Heading) is(name string) bool {
	key := textfile.Key(name)
	return textfile.Key(h.Name) == key || textfile.Key(h.Text) == key
}

// Table is the rows of a file below its header.
type Table struct {
	Path     string
	Headings []Heading   // blank where the file has no header
	Notices  notice.List // what was guessed or skipped
	Layout   string      // its name, for people
	// Next replaces the rows with those in the next part of a file that is scanned in parts.
	Next func(*textfile.Text) error

	ledger
	body       shape
	rows       []row
	separator  byte
	headerLine int // 0 where no one line names the columns
	upperLine  int // where some names start, above the header
	unitsLine  int
	named      bool
	commented  bool // the header stood in a comment, so it may be only a remark
	marks      *marks
}

type row struct {
	line    int
	cells   []string
	numbers []float64 // in place of cells, where a layout has read them
}

func (r row) cell(column int) string {
	if column < len(r.numbers) {
		return Format(r.numbers[column])
	}
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// Column says which column is wanted, and how to read it.
type Column struct {
	Names    []string   // its usual names without a unit, best first; letter case and punctuation do not count
	Kind     units.Kind // values are converted to the product's unit of this kind
	OnMap    bool       // a length that is a map coordinate, whose unit may differ from that of the depths
	Optional bool       // the table may lack it
	Gaps     bool       // an empty cell or a null is NaN, not an error
	Position int        // its place, from 1, in a table with no header; 0 demands a header
}

// Read reads a table, and finds its separator, its header and its units.
func Read(path string) (*Table, error) { return textfile.ReadAs(path, Parse) }

// New starts a table that a layout fills with Add or AddNumbers. A name may hold a unit, as in "time (ms)". Give the
// lines that are not rows to AddHeader.
func New(text *textfile.Text, names ...string) *Table {
	t := &Table{Path: text.Path, Layout: "table", separator: ' '}
	if text.Guess != "" {
		t.guess("text.encoding", "{}, since {}", text.Guess, text.Reason)
	}
	t.name(0, names)
	return t
}

func (t *Table) name(line int, names []string) {
	t.Headings, t.headerLine, t.named = nil, line, len(names) > 0
	for _, name := range names {
		t.Headings = append(t.Headings, heading(name))
	}
}

// Add appends a row that stands on a line of the file, from 1.
func (t *Table) Add(line int, cells ...string) {
	t.rows = append(t.rows, row{line: line, cells: cells})
}

// AddNumbers is Add for a number in each column. NaN is no value.
func (t *Table) AddNumbers(line int, numbers ...float64) {
	t.rows = append(t.rows, row{line: line, numbers: numbers})
}

// Clear drops the rows, before those of a file's next part are added.
func (t *Table) Clear() { t.earlier, t.rows = t.earlier+len(t.rows), t.rows[:0] }

// Has reports whether the table names all these columns.
func (t *Table) Has(columns ...Column) bool {
	return !slices.ContainsFunc(columns, func(c Column) bool {
		column, err := t.Find(c.At(0).OrAbsent())
		return column < 0 && err == nil
	})
}

// Len returns the number of rows. Parse finds at least 1.
func (t *Table) Len() int { return len(t.rows) }

// Line returns the line of the file, from 1, that holds a row.
func (t *Table) Line(row int) int { return t.rows[row].line }

// Errorf returns an error that names the file and the line of a row.
func (t *Table) Errorf(row int, format string, a ...any) error {
	return textfile.Errorf(t.Path, t.Line(row), format, a...)
}

// HasHeader reports whether the columns have names.
func (t *Table) HasHeader() bool { return t.named }

// Unnamed reports a table with no header, or with only a comment in its place that holds no usual name.
func (t *Table) Unnamed() bool {
	return !t.named || t.commented && !slices.ContainsFunc(t.Headings, func(h Heading) bool { return isUsualName(h.Name) })
}

// guess notes a guess once, however often a column is read.
func (t *Table) guess(code notice.Code, wording string, values ...any) {
	t.Say(notice.Guess(code, wording, values...))
}

// Say adds a notice about the file, unless it has been given.
func (t *Table) Say(n notice.Notice) {
	if n = n.About(t.Path); !slices.Contains(t.Notices.Lines(n.Level), n.String()) {
		t.Notices.Add(n)
	}
}

// Label names a column in a message.
func (t *Table) Label(column int) string {
	if text := t.Headings[column].Text; text != "" {
		return "column " + textfile.Quote(text)
	}
	return fmt.Sprintf("column %d", column+1)
}

// Find returns the index of a column, or -1 where an optional one is absent.
func (t *Table) Find(c Column) (int, error) {
	for _, name := range c.Names {
		found := -1
		for i, h := range t.Headings {
			if !h.is(name) {
				continue
			}
			if found >= 0 {
				return -1, textfile.Errorf(t.Path, t.headerLine, "columns %d and %d are both named %s; rename or remove one", found+1, i+1, textfile.Quote(h.Name))
			}
			found = i
		}
		if found >= 0 {
			return found, nil
		}
	}
	switch {
	case t.Unnamed() && c.Position > 0 && c.Position <= len(t.Headings):
		t.guess("table.no-header", "there is no header, so column {column} is taken as {name}", c.Position, c.Names[0])
		return c.Position - 1, nil
	case c.Optional:
		return -1, nil
	case !t.HasHeader():
		return -1, t.Errorf(0, "no header names the column %s; add a first row that names each column", c.Names[0])
	}
	var have []string
	for _, h := range t.Headings {
		have = append(have, h.Text)
	}
	return -1, textfile.Errorf(t.Path, t.headerLine, "no column is named %s among %s; give the right one that name", c.Names[0], textfile.List(have))
}

// Numbers returns a column in the product's unit, or nil where an optional one is absent. The column counts as used.
func (t *Table) Numbers(c Column) ([]float64, error) {
	column, err := t.Find(c)
	if column < 0 {
		return nil, err
	}
	return t.NumbersAt(column, c)
}

// NumbersAt is Numbers for the column with this index, whatever its name.
func (t *Table) NumbersAt(column int, c Column) ([]float64, error) {
	values, err := t.Values(column, c.Gaps)
	if err != nil {
		return nil, err
	}
	factor, unit, err := t.Factor(column, c, values)
	if err != nil {
		return nil, err
	}
	values, err = t.scale(values, factor)
	t.Use(column, c, unit, values)
	return values, err
}

func (t *Table) scale(values []float64, factor float64) ([]float64, error) {
	for i := range values {
		if values[i] *= factor; math.IsInf(values[i], 0) {
			return nil, t.Errorf(i, "a number is too large; correct it")
		}
	}
	return values, nil
}

// Texts returns a column as text, or nil where an optional one is absent.
func (t *Table) Texts(c Column) ([]string, error) {
	column, err := t.Find(c)
	if column < 0 {
		return nil, err
	}
	texts := t.Cells(column)
	t.Use(column, c, "", nil)
	if i := slices.Index(texts, ""); i >= 0 && !c.Gaps {
		return nil, t.noValue(i, column)
	}
	return texts, nil
}

// Cells returns the text of the column with this index.
func (t *Table) Cells(column int) []string {
	texts := make([]string, t.Len())
	for i, r := range t.rows {
		texts[i] = unguard(r.cell(column))
	}
	return texts
}

// Values returns the column with this index in the file's own unit. With gaps, a missing value is NaN.
func (t *Table) Values(column int, gaps bool) ([]float64, error) {
	values, err := t.parseColumn(column)
	if err != nil {
		return nil, err
	}
	for i, v := range values {
		if t.nulls != nil && slices.Contains(t.nulls, v) && (v != 0 || gaps) && !textfile.PassesThrough(values, i) {
			values[i] = math.NaN()
		}
	}
	if gaps {
		for _, i := range textfile.UsualNulls(values) {
			t.guess("table.null", "{value:g} is taken as a null", values[i])
			values[i] = math.NaN()
		}
		return values, nil
	}
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		return nil, t.noValue(i, column)
	}
	// Elsewhere -999 may be a coordinate or an amplitude, but -999.25 is so only by a rare chance.
	if i := slices.Index(values, -999.25); i >= 0 && !textfile.PassesThrough(values, i) {
		return nil, t.noValue(i, column)
	}
	return values, nil
}

func (t *Table) noValue(row, column int) error {
	return t.Errorf(row, "%s has no value; fill it in or remove the row", t.Label(column))
}

// heading splits "AB/2 (m)", "Depth [ft]", "time_ms", "DT.US/F" and "Vp, m/s" into a name and a unit.
func heading(text string) Heading {
	if len(text) > 2 && text[0] == '\'' && text[len(text)-1] == '\'' && !needsGuard(text) { // MATLAB's quotes
		text = text[1 : len(text)-1]
	}
	text = strings.Join(strings.Fields(textfile.Narrow(unguard(text))), " ")
	h := Heading{Text: text, Name: text}
	if open := strings.LastIndexAny(text, "([{"); open > 0 && strings.ContainsAny(text[len(text)-1:], ")]}") {
		h.Name, h.Unit = strings.TrimRight(text[:open], " _"), strings.TrimSpace(text[open+1:len(text)-1])
		return h
	}
	if textfile.Key(text) == "ns" { // N/S is a survey's offset, and not in seconds
		return h
	}
	for i := max(1, len(text)-24); i < len(text); i++ { // the longest unit wins: vp_m_s is in m/s
		if strings.ContainsRune("_ .,/-", rune(text[i])) && units.Known(text[i+1:]) {
			h.Name, h.Unit = strings.TrimSuffix(strings.TrimRight(text[:i], " _,/"), " in"), strings.TrimSpace(text[i+1:])
			break
		}
	}
	return h
}
