package well

import (
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Item is one line of a LAS header.
type Item struct{ Mnemonic, Unit, Value, Description string }

// Curve is a log in the file's own unit and order.
type Curve struct {
	Item
	Values []float64 // NaN for a null, and throughout a curve of text
	Texts  []string  // nil unless the curve holds text
}

// Guess is something that a file leaves open, and why it was read as it was.
type Guess struct{ What, Reason string }

// File is a LAS file or a table of logs as it stands.
type File struct {
	Path             string
	Version          string // of LAS, as declared; empty for a table
	Well, Parameters []Item
	Other            []string    // the lines of ~Other
	Curves           []Curve     // the index first, in a LAS file
	Notices          notice.List // the guesses and the warnings, about Path
	Guesses          []Guess
	Warnings         []string // as lines
}

// ReadFile reads LAS 1.2, LAS 2.0, the log section of LAS 3.0 or a table of logs, told apart by their content.
func ReadFile(path string) (*File, error) { return textfile.ReadAs(path, parse) }

func parse(text *textfile.Text) (*File, error) {
	f := &File{Path: text.Path}
	read := f.readTable
	if slices.ContainsFunc(text.Lines, isSectionTitle) {
		read = f.readLAS
	}
	if err := read(text); err != nil {
		return nil, err
	}
	f.Warnings = f.Notices.Lines(notice.Warning)
	return f, nil
}

func (f *File) readTable(text *textfile.Text) error {
	t, err := table.Parse(text)
	if err == nil && !t.HasHeader() || err != nil && strings.HasSuffix(strings.ToLower(f.Path), ".las") {
		return f.errorf(0, "this is neither LAS, which has sections such as ~Curve, nor a table with a header; check the file, or add a first row that names each curve")
	}
	if err != nil {
		return err
	}
	for column, h := range t.Headings {
		c := Curve{Mnemonic: h.Name, Unit: h.Unit}
		if t.IsText(column) {
			c.Texts, c.Values = t.Cells(column), nans(t.Len())
		} else if c.Values, err = t.Values(column, true); err != nil {
			return err
		}
		f.Curves = append(f.Curves, c)
	}
	for _, n := range t.Notices {
		f.guess(n, "a table does not declare it")
	}
	return nil
}

// Rows returns the number of depth or time steps.
func (f *File) Rows() int {
	if len(f.Curves) == 0 {
		return 0
	}
	return max(len(f.Curves[0].Values), len(f.Curves[0].Texts))
}

// Item returns the first item of ~Well or ~Parameter that has a value and one of these mnemonics, in any letter case.
func (f *File) Item(mnemonics ...string) (Item, bool) {
	items := slices.Concat(f.Well, f.Parameters)
	for _, mnemonic := range mnemonics {
		for _, item := range items {
			if item.Value != "" && textfile.Key(item.Mnemonic) == textfile.Key(mnemonic) {
				return item, true
			}
		}
	}
	return Item{}, false
}

// number returns the number that an item's value starts with.
func (i Item) number() (float64, bool) {
	first, _, _ := strings.Cut(i.Value, " ")
	return textfile.Number(strings.TrimSuffix(first, ":"))
}

func (f *File) errorf(line int, format string, a ...any) error {
	return textfile.Errorf(f.Path, line, format, a...)
}

func (f *File) say(n notice.Notice) {
	n.Subject = f.Path
	f.Notices.Add(n)
}

func (f *File) guess(n notice.Notice, reason string) {
	f.Guesses = append(f.Guesses, Guess{n.Finding, reason})
	n.Finding += ", since " + reason
	f.say(n)
}

func nans(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
