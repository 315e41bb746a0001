// Package formats reads the files that come with seismic data, as workstations export them.
//
// A layout, which has a file of its own, knows a vendor's export by its content and turns it into a table with named
// columns. What no layout knows is read as a plain table. The reader of a kind, such as a horizon, then takes the
// columns and header lines that it needs by name, passes those that it knows to be harmless, and closes the table, which
// reports the rest.
package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Kind is what a file holds.
type Kind string

// The kinds of file.
const (
	KindHorizon    Kind = "horizon"
	KindCheckshot  Kind = "checkshot"
	KindSurvey     Kind = "deviation"
	KindTops       Kind = "tops"
	KindWavelet    Kind = "wavelet"
	KindVelocities Kind = "velocities"
	KindSounding   Kind = "sounding"
	KindBounds     Kind = "bounds"
	KindStatics    Kind = "statics"
	KindLogs       Kind = "logs"
)

// Layout is one way in which a program writes a file.
type Layout struct {
	Name  string
	Holds Kind // empty where the columns decide
	// Fits is given the file's first lines, and must not fit another layout's.
	Fits func(head []string) bool
	// Read gives the table its rows and header lines. One that may hold a horizon sets the table's Next too.
	Read func(*textfile.Text) (*table.Table, error)
}

var layouts []Layout

// Register adds a layout. Call it as a package starts.
func Register(l Layout) { layouts = append(layouts, l) }

// headLines is how many of a file's lines tell its layout.
const headLines = 400

func layoutOf(text *textfile.Text) Layout {
	for _, l := range layouts {
		if l.Fits(text.Lines[:min(len(text.Lines), headLines)]) {
			return l
		}
	}
	return Layout{Name: "table", Read: table.Parse}
}

// Open reads a whole file of a kind into a table, whatever its layout.
func Open(path string, kind Kind) (*table.Table, error) {
	return textfile.ReadAs(path, func(text *textfile.Text) (*table.Table, error) { return Parse(text, kind) })
}

// Parse is Open for decoded text. An empty kind allows any.
func Parse(text *textfile.Text, kind Kind) (*table.Table, error) {
	l := layoutOf(text)
	if l.Holds != "" && kind != "" && l.Holds != kind {
		return nil, textfile.Errorf(text.Path, 0, "this is a file of the kind %s (%s), where one of the kind %s is needed; check its name", l.Holds, l.Name, kind)
	}
	t, err := l.Read(text)
	if err != nil {
		return nil, err
	}
	if t.Len() == 0 && !text.More {
		return nil, textfile.Errorf(text.Path, 0, "the file (%s) has no rows; check that it is whole", l.Name)
	}
	t.Layout = l.Name
	return t, nil
}

// Scan hands on a horizon's table with the rows of one part of the file after another, so that the file's size does not
// count towards memory. It returns the table, whose account covers them all.
func Scan(path string, each func(*table.Table) error) (t *table.Table, err error) {
	err = textfile.Scan(path, func(text *textfile.Text) (err error) {
		if t == nil {
			t, err = Parse(text, KindHorizon)
		} else if t.Next == nil {
			err = textfile.Errorf(path, 0, "this file (%s) is no horizon; check its name", t.Layout)
		} else {
			err = t.Next(text)
		}
		if err != nil || t.Len() == 0 {
			return err
		}
		return each(t)
	})
	return t, err
}

// byLines fills a table from the lines after a header, and from those of each later part. A line's number is from 1.
// The check of the whole, which may be nil, follows the last.
func byLines(t *table.Table, text *textfile.Text, headerLines int, read func(number int, line string) error, whole func() error) (*table.Table, error) {
	t.Next = func(text *textfile.Text) error {
		t.Clear()
		for i, line := range text.Lines {
			if number := text.Before + i + 1; number > headerLines && strings.TrimSpace(line) != "" {
				if err := read(number, line); err != nil {
					return err
				}
			}
		}
		if text.More || whole == nil {
			return nil
		}
		return whole()
	}
	return t, t.Next(text)
}

// numbersIn returns the numbers that some words are, or nil if any is none.
func numbersIn(words []string) []float64 {
	numbers := make([]float64, len(words))
	for i, word := range words {
		var ok bool
		if numbers[i], ok = textfile.Number(word); !ok {
			return nil
		}
	}
	return numbers
}

// Reader is how a kind of file is recognised, and read with no other data at hand.
type Reader struct {
	Kind Kind
	// Likely counts the table's columns that speak for the kind. It is 0 where the table cannot be of that kind.
	Likely func(*table.Table) int
	// Read reads the table as a run would, so that its account is filled. It need not close it.
	Read func(*table.Table) error
}

var readers []Reader

// RegisterReader adds a kind's reader. Call it as a package starts.
func RegisterReader(r Reader) {
	readers = append(readers, r)
	slices.SortFunc(readers, func(a, b Reader) int { return cmp.Compare(a.Kind, b.Kind) })
}

// lineWith returns the index of the first line that starts with some words in any letter case, or -1.
func lineWith(lines []string, start string) int {
	return slices.IndexFunc(lines, func(line string) bool {
		line = strings.TrimSpace(line)
		return len(line) >= len(start) && strings.EqualFold(line[:len(start)], start)
	})
}
