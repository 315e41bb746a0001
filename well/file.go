package well

import (
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/seisbayes/seisbayes/internal/notice"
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

	tableWell string // the well whose rows were read from a table
}

// ReadFile reads LAS 1.2, LAS 2.0, the log section of LAS 3.0 or a table of logs, told apart by their content.
func ReadFile(path string) (*File, error) { return readWell(path, nil) }

// readWell reads a file as parseWell does, and names the binary formats of logs.
func readWell(path string, name *string) (*File, error) {
	f, err := textfile.ReadAs(path, func(text *textfile.Text) (*File, error) { return parseWell(text, name) })
	if err != nil {
		if format := binaryFormat(path); format != "" {
			return nil, textfile.Errorf(path, 0, "this is a %s file; export its curves as LAS 2.0", format)
		}
	}
	return f, err
}

var (
	dlisLabel = regexp.MustCompile(`V1\.\d\dRECORD`)
	// lisHeader is the type of a reel's, a tape's or a file's header record, 132, 130 or 128, and then its name.
	lisHeader = regexp.MustCompile(`(?s)^.{4}(.{12})?[\x{80}\x{82}\x{84}]\x00[ -~]{10}`)
)

func binaryFormat(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	head := make([]byte, 40)
	_, _ = io.ReadFull(file, head) // a shorter file is neither
	letters, _ := charmap.ISO8859_1.NewDecoder().Bytes(head)
	switch {
	case dlisLabel.Match(letters):
		return "DLIS"
	case lisHeader.Match(letters):
		return "LIS"
	}
	return ""
}

func parse(text *textfile.Text) (*File, error) { return parseWell(text, nil) }

// parseWell keeps one well of a table that may have several. The name may be empty, and nil keeps them all.
func parseWell(text *textfile.Text, name *string) (*File, error) {
	f := &File{Path: text.Path}
	read := func(text *textfile.Text) error { return f.readTable(text, name) }
	if slices.ContainsFunc(text.Lines, isSectionTitle) {
		read = f.readLAS
	}
	if err := read(text); err != nil {
		return nil, err
	}
	f.Warnings = f.Notices.Lines(notice.Warning)
	return f, nil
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
