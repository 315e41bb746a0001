package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// OpendTect names the columns in comments: all in quotes on one line, or numbered with one to a line. An export of several
// horizons starts each row with a name that the header leaves out, and repeats the header for each.
func init() {
	Register(Layout{Name: "OpendTect", Read: readOpendTect, Fits: func(head []string) bool {
		names, lines := opendTectNames(head)
		t := table.New(&textfile.Text{}, names...)
		return lines < len(head) && hasNumbers(head[lines]) && (t.Has(table.X, table.Y) || t.Has(table.Inline, table.Crossline))
	}})
}

var (
	numberedName   = regexp.MustCompile(`^#\s*(\d+):\s*(.*?)\s*$`)
	quotedNames    = regexp.MustCompile(`^#\s*("[^"]+"\s*){2,}$`)
	opendTectTitle = regexp.MustCompile(`^\d+:\s|^"?\w[^"]*"\s+"`)
)

// hasNumbers reports a line with two numbers or more.
func hasNumbers(line string) bool {
	words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t,;|", r) })
	return len(slices.DeleteFunc(words, func(word string) bool { _, ok := textfile.Number(word); return !ok })) > 1
}

// opendTectNames returns the names in the comments above the first row, and how many lines those take.
func opendTectNames(lines []string) (names []string, count int) {
	for ; count < len(lines) && (isAside(lines[count]) || names == nil && !hasNumbers(lines[count])); count++ {
		if match := numberedName.FindStringSubmatch(lines[count]); match != nil && match[1] == strconv.Itoa(len(names)+1) {
			names = append(names, match[2])
		} else if quotedNames.MatchString(lines[count]) {
			names, _ = textfile.Split(lines[count][1:], ' ')
		}
	}
	return names, count
}

func readOpendTect(text *textfile.Text) (*table.Table, error) {
	names, lines := opendTectNames(text.Lines)
	separator := byte(' ')
	for _, other := range []byte(",;\t") {
		if cells, _ := textfile.Split(text.Lines[lines], other); len(cells) >= len(names) && !strings.ContainsAny(strings.TrimSpace(cells[1]), " \t") {
			separator = other
		}
	}
	if cells, _ := textfile.Split(strings.TrimSpace(text.Lines[lines]), separator); len(cells) == len(names)+1 && (numbersIn(cells[:1]) == nil || text.Lines[lines][0] == '"') {
		names = slices.Insert(names, 0, "horizon")
	}
	t, err := table.ParseNamed(text, lines, names)
	if err != nil {
		return nil, err
	}
	if z, _ := t.Find(zColumn.OrAbsent()); z >= 0 {
		for column := z + 1; column < len(names); column++ {
			t.PassColumn(column, "attribute")
		}
	}
	useNames := func(text *textfile.Text) {
		for _, h := range t.Header() {
			if h.Line > text.Before && opendTectTitle.MatchString(h.Text) {
				t.UseLine(h.Line, "the columns' names")
			}
		}
	}
	useNames(text)
	next := t.Next
	t.Next = func(text *textfile.Text) error {
		defer useNames(text)
		return next(text)
	}
	return t, nil
}
