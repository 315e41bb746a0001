package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// Series is a column to write: its Texts where it has them, and otherwise its Numbers.
type Series struct {
	Name    string
	Numbers []float64
	Texts   []string
}

func (s Series) rows() int {
	if s.Texts != nil {
		return len(s.Texts)
	}
	return len(s.Numbers)
}

// Write writes columns of one length as CSV under a header row. Numbers read back exactly, NaN is an empty cell, and
// text that a spreadsheet would run as a formula gets an apostrophe before it.
func Write(w io.Writer, columns ...Series) error {
	if len(columns) == 0 {
		return fmt.Errorf("a table needs a column")
	}
	cells := make([]string, len(columns))
	for j, c := range columns {
		if c.rows() != columns[0].rows() {
			return fmt.Errorf("column %q has %d rows, but %q has %d", c.Name, c.rows(), columns[0].Name, columns[0].rows())
		}
		cells[j] = guard(c.Name)
	}
	out := csv.NewWriter(w)
	err := out.Write(cells)
	for i := 0; i < columns[0].rows() && err == nil; i++ {
		for j, c := range columns {
			if c.Texts != nil {
				cells[j] = guard(c.Texts[i])
			} else {
				cells[j] = Format(c.Numbers[i])
			}
		}
		err = out.Write(cells)
	}
	out.Flush()
	return out.Error() // the first failure to write
}

// Format returns the shortest text that reads back as v, or nothing where v is not finite.
func Format(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return ""
	case size != 0 && (size < 1e-5 || size >= 1e15):
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// needsGuard reports text that starts as a formula or a comment does, or as such text does once it is guarded.
func needsGuard(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, "' \t\r\n\""), "=+-@#%!/") == 0
}

// A spreadsheet set to split at semicolons or tabs sees a new cell after each of them.
var innerFormulas = strings.NewReplacer(";=", ";'=", ";+", ";'+", ";-", ";'-", ";@", ";'@", "\t", " ", "\r", " ", "\n", " ")

func guard(text string) string {
	text = innerFormulas.Replace(text)
	if needsGuard(text) {
		return "'" + text
	}
	return text
}

func unguard(text string) string {
	if strings.HasPrefix(text, "'") && needsGuard(text) {
		return text[1:]
	}
	return text
}

// Figures gives a value to so many significant figures, with an exponent only if it is very large or small.
func Figures(v float64, digits int) string {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if rounded, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(v) >= 1 && math.Abs(v) < 1e12 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return text
}

// FromTo gives a range, or one value where its ends are the same.
func FromTo(least, greatest float64, digits int) string {
	if low, high := Figures(least, digits), Figures(greatest, digits); low != high {
		return low + " to " + high
	}
	return Figures(least, digits)
}

// ShownUnit leaves out "1", which is netCDF's unit for a pure number.
func ShownUnit(unit string) string {
	if unit == "1" {
		return ""
	}
	return unit
}
