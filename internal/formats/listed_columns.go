package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// These layouts name one column on each line. Geo-EAS, which GSLIB uses too, has a title, the count of the columns and
// then their names. People write a list such as "# column 1: inline".
func init() {
	Register(Layout{Name: "Geo-EAS", Fits: func(head []string) bool { return geoEASNames(head) != nil }, Read: func(text *textfile.Text) (*table.Table, error) {
		names := geoEASNames(text.Lines)
		t, err := readListed(text, 2+len(names), 2, names)
		if err == nil {
			t.UseLine(2, "count of the columns")
		}
		return t, err
	}})
	Register(Layout{Name: "numbered columns", Fits: func(head []string) bool { _, _, names := numberedNames(head); return names != nil },
		Read: func(text *textfile.Text) (*table.Table, error) {
			headerLines, before, names := numberedNames(text.Lines)
			return readListed(text, headerLines, before, names)
		}})
}

// readListed reads the rows below a header whose names follow so many lines.
func readListed(text *textfile.Text, headerLines, before int, names []string) (*table.Table, error) {
	t, err := table.ParseNamed(text, headerLines, names)
	if err != nil {
		return nil, err
	}
	for i := range names {
		t.UseLine(before+i+1, "a column's name")
	}
	return t, nil
}

func geoEASNames(lines []string) (names []string) {
	if len(lines) < 2 {
		return nil
	}
	count, err := strconv.Atoi(strings.TrimSpace(lines[1]))
	if err != nil || count < 2 || count > len(lines)-3 || len(numbersIn(strings.Fields(lines[2+count]))) != count {
		return nil
	}
	for _, line := range lines[2 : 2+count] {
		if numbersIn(strings.Fields(line)) != nil {
			return nil
		}
		names = append(names, strings.TrimSpace(line))
	}
	return names
}

var listedColumn = regexp.MustCompile(`(?i)^[#%!/\s]*col(?:umn)?\.?\s*#?(\d+)\s*[:=-]\s*([^:=]*[^:=\s])\s*$`)

// numberedNames returns a list of all the columns, with the counts of the lines above the first row and above the list.
// It returns no names where a row of names follows, which says the same.
func numberedNames(lines []string) (headerLines, before int, names []string) {
	before = slices.IndexFunc(lines[:min(len(lines), headLines)], listedColumn.MatchString)
	if before < 0 {
		return 0, 0, nil
	}
	for _, line := range lines[before:] {
		match := listedColumn.FindStringSubmatch(line)
		if match == nil || match[1] != strconv.Itoa(len(names)+1) {
			break
		}
		names = append(names, match[2])
	}
	for at := before + len(names); at < len(lines); at++ {
		if !isAside(lines[at]) {
			cells := strings.FieldsFunc(lines[at], func(r rune) bool { return strings.ContainsRune(" \t,;", r) })
			if len(names) > 1 && len(numbersIn(cells)) == len(names) {
				return at, before, names
			}
			break
		}
	}
	return 0, 0, nil
}
