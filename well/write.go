package well

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/seisbayes/seisbayes/internal/table"
)

// WriteCSV writes one header row, with names such as "DT (US/F)", and then the rows in the file's order and units.
// A null is an empty cell.
func (f *File) WriteCSV(w io.Writer) error {
	columns := make([]table.Series, len(f.Curves))
	for j, c := range f.Curves {
		columns[j] = table.Series{Name: c.Mnemonic, Numbers: c.Values, Texts: c.Texts}
		if c.Unit != "" {
			columns[j].Name += " (" + c.Unit + ")"
		}
	}
	return table.Write(w, columns...)
}

const writtenNull = "-999.25"

// WriteLAS writes unwrapped LAS 2.0, in ASCII with CR LF, with the first curve as the index. It works out STRT, STOP, STEP and NULL, and adds
// the other items that the standard requires. LAS 2.0 holds numbers only, so curves of text are left out.
func (f *File) WriteLAS(w io.Writer) error {
	if f.Rows() == 0 || f.Curves[0].Texts != nil || slices.ContainsFunc(f.Curves[0].Values, func(v float64) bool { return table.Format(v) == "" }) {
		return errors.New("a LAS file needs a first curve with a depth or a time in every row")
	}
	curves := slices.DeleteFunc(slices.Clone(f.Curves), func(c Curve) bool { return c.Texts != nil })
	var definitions []Item
	widths := make([]int, len(curves))
	for j, c := range curves {
		if len(c.Values) != f.Rows() {
			return fmt.Errorf("curve %q has %d rows, but the index has %d", c.Mnemonic, len(c.Values), f.Rows())
		}
		definitions = append(definitions, c.Item)
		for _, v := range c.Values {
			widths[j] = max(widths[j], len(lasNumber(v)))
		}
	}
	lines := slices.Concat(
		headerLines("~Version", []Item{{"VERS", "", "2.0", "CWLS Log ASCII Standard"}, {"WRAP", "", "NO", "One line for each step"}}),
		headerLines("~Well", f.wellItems()), headerLines("~Curve", definitions), headerLines("~Parameter", f.Parameters))
	if len(f.Other) > 0 {
		lines = append(lines, "~Other")
	}
	for _, line := range f.Other {
		lines = append(lines, strings.TrimLeft(oneLine(line), "~# "))
	}
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	_, _ = out.WriteString(strings.Join(lines, "\r\n") + "\r\n~ASCII\r\n")
	for i := range f.Rows() {
		for j, c := range curves {
			_, _ = fmt.Fprintf(out, " %*s", widths[j], lasNumber(c.Values[i]))
		}
		_, _ = out.WriteString("\r\n")
	}
	return out.Flush()
}

// lasNumber has no exponent, which the standard forbids.
func lasNumber(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return writtenNull
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

func (f *File) wellItems() []Item {
	index, unit := f.Curves[0].Values, f.Curves[0].Unit
	last := len(index) - 1
	step := math.Round((index[last]-index[0])/float64(max(1, last))*1e9) / 1e9
	for i, v := range index {
		if math.Abs(v-index[0]-float64(i)*step) > 1e-3*math.Abs(step) {
			step = 0 // the standard's mark of uneven steps
		}
	}
	if step != 0 && math.Abs(math.Remainder(index[0]/step, 1)) > 1e-3 {
		step = 0 // any other must go into the start a whole number of times
	}
	items := []Item{{"STRT", unit, lasNumber(index[0]), "First index"}, {"STOP", unit, lasNumber(index[last]), "Last index"},
		{"STEP", unit, lasNumber(step), "Step"}, {"NULL", "", writtenNull, "Null value"}}
	has := func(list []Item, mnemonic string) bool {
		return slices.ContainsFunc(list, func(i Item) bool { return strings.EqualFold(i.Mnemonic, mnemonic) })
	}
	for _, item := range f.Well {
		if !has(items[:4], item.Mnemonic) {
			items = append(items, item)
		}
	}
	for required := range strings.FieldsSeq("COMP WELL FLD LOC PROV SRVC DATE UWI") {
		if !has(items, required) {
			items = append(items, Item{Mnemonic: required})
		}
	}
	return items
}

// headerLines lays out a section so that no text of a user's can end a field, a line or the section.
func headerLines(title string, items []Item) []string {
	if len(items) == 0 {
		return nil
	}
	lines := []string{title}
	for _, item := range items {
		mnemonic := strings.NewReplacer(" ", "_", ".", "_", ":", "_", "~", "_", "#", "_").Replace(oneLine(item.Mnemonic))
		if strings.Trim(mnemonic, "_") == "" {
			mnemonic = "UNNAMED"
		}
		unit := strings.NewReplacer(" ", "", ":", "").Replace(oneLine(item.Unit))
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%-18s %-20s : %s", mnemonic+"."+unit, oneLine(item.Value), strings.ReplaceAll(oneLine(item.Description), ":", ";"))))
	}
	return lines
}

// spelling gives the ASCII for the usual letters and signs that are not a Latin letter with an accent.
var spelling = strings.NewReplacer("μ", "u", "°", "deg", "Ω", "ohm", "·", ".", "–", "-", "м", "m", "ß", "ss",
	"ø", "o", "Ø", "O", "æ", "ae", "Æ", "AE", "ł", "l", "Ł", "L", "ð", "d", "Ð", "D", "þ", "th", "Þ", "Th")

// oneLine returns text as one line of ASCII.
func oneLine(text string) string {
	return strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsSpace(r) || unicode.IsControl(r):
			return ' '
		case r > unicode.MaxASCII:
			return '?'
		}
		return r
	}, spelling.Replace(norm.NFKD.String(text)))), " ")
}
