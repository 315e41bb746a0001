package table

import (
	"math"
	"regexp"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
)

// grouped matches a number with one mark between all its thousands, and any decimals after another mark.
var grouped = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(?:(?:(,)\d{3})+(?:(\.)\d+)?|(?:(\.)\d{3})+(?:(,)\d+)?|(?:(['’ \x{a0}\x{202f}\x{2009}])\d{3})+(?:([.,])\d+)?)$`)

// number is a cell read as far as it can be without the rest of the table.
type number struct {
	value   float64
	decimal byte // the decimal mark that the cell proves, or 0
	doubt   byte // the mark of a cell such as 1,234, which is a thousand times value if it groups thousands
	grouped bool
}

func parseNumber(cell string) (number, bool) {
	if v, ok := textfile.Number(cell); ok {
		n := number{value: v}
		if at := strings.IndexAny(cell, ".,"); at >= 0 {
			whole := strings.TrimLeft(cell[:at], "+-−")
			if len(cell)-at == 4 && whole != "" && len(whole) <= 3 && whole[0] != '0' && !strings.ContainsAny(cell[at:], "eEdD") {
				n.doubt = cell[at]
			} else {
				n.decimal = cell[at]
			}
		}
		return n, true
	}
	if len(cell) < 5 || cell[len(cell)-1] < '0' || cell[len(cell)-1] > '9' {
		return number{}, false
	}
	match := grouped.FindStringSubmatch(cell)
	if match == nil {
		return number{}, false
	}
	thousands, decimal := match[1]+match[3]+match[5], match[2]+match[4]+match[6]
	v, ok := textfile.Number(strings.ReplaceAll(cell, thousands, ""))
	n := number{value: v, grouped: thousands == "." || thousands == ","}
	if decimal != "" {
		n.decimal = decimal[0]
	} else if n.grouped {
		n.decimal = '.' + ',' - thousands[0] // the other mark
	}
	return n, ok
}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell)
	return ok
}

// marks is what a table's cells prove about its way of writing numbers.
type marks struct{ point, comma, grouped bool }

func (t *Table) findMarks() *marks {
	if t.marks == nil {
		t.marks = &marks{}
		for _, r := range t.rows {
			for _, cell := range r.cells {
				if n, ok := parseNumber(cell); ok {
					t.marks.point = t.marks.point || n.decimal == '.'
					t.marks.comma = t.marks.comma || n.decimal == ','
					t.marks.grouped = t.marks.grouped || n.grouped
				}
			}
		}
	}
	return t.marks
}

// settle reads a cell such as 1,234 or 1.234 in the way of the table's other cells, if they show one.
func (t *Table) settle(n number) (float64, bool) {
	m := t.findMarks()
	own, other := m.point, m.comma
	if n.doubt == ',' {
		own, other = other, own
	}
	switch {
	case own && !other, n.doubt == '.' && (own || !other):
		return n.value, true
	case other && !own && (m.grouped || n.doubt == t.separator):
		return math.Round(n.value * 1000), true
	}
	return 0, false
}

func (t *Table) parseColumn(column int) ([]float64, error) {
	values := make([]float64, t.Len())
	for i, r := range t.rows {
		if r.numbers != nil {
			values[i] = r.numbers[column]
			continue
		}
		cell := r.cell(column)
		n, ok := parseNumber(cell)
		switch {
		case ok && n.doubt != 0:
			if n.value, ok = t.settle(n); !ok {
				return nil, t.Errorf(i, "the mark in %s could be a decimal mark or separate thousands; save the table with decimal points and no thousands marks", textfile.Quote(cell))
			}
		case !ok && textfile.IsMissing(cell):
			n.value = math.NaN()
		case !ok:
			return nil, t.Errorf(i, "%s in %s is not a number; write a plain number, with any unit in the header", textfile.Quote(cell), t.Label(column))
		}
		values[i] = n.value
	}
	return values, nil
}

// IsText reports whether the column with this index holds more words than numbers.
func (t *Table) IsText(column int) bool {
	balance := 0
	for _, r := range t.rows {
		if cell := r.cell(column); isNumber(cell) {
			balance--
		} else if !textfile.IsMissing(cell) {
			balance++
		}
	}
	return balance > 0
}
