package formats

import (
	"regexp"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Petrel's points with attributes, checkshots and well tops name a column on each line between BEGIN HEADER and
// END HEADER, some after their type. Comments above give the units.
func init() {
	Register(Layout{Name: "Petrel, with BEGIN HEADER", Read: readPetrelPoints, Fits: func(head []string) bool {
		return lineWith(head, "BEGIN HEADER") >= 0
	}})
}

var (
	petrelType  = regexp.MustCompile(`(?i)^(?:(?:int|integer|float|double|real|string|bool|boolean|date|datetime)(?:\s*,\s*|\s+"))+`)
	petrelTitle = regexp.MustCompile(`(?i)^(version \d+|petrel.*|lines starting with # are comments|(begin|end) header)$`)
)

func readPetrelPoints(text *textfile.Text) (*table.Table, error) {
	begin, end := lineWith(text.Lines, "BEGIN HEADER"), lineWith(text.Lines, "END HEADER")
	if end <= begin+1 {
		return nil, textfile.Errorf(text.Path, begin+1, "no names and END HEADER follow BEGIN HEADER; check that the file is whole")
	}
	var names []string
	for _, line := range text.Lines[begin+1 : end] {
		if line = strings.Trim(line, " \t\",;"); line != "" {
			names = append(names, strings.Trim(petrelType.ReplaceAllString(line, ""), `"`))
		}
	}
	t, err := table.ParseNamed(text, end+1, names)
	if err != nil {
		return nil, err
	}
	for line := begin + 2; line <= end; line++ {
		t.UseLine(line, "a column's name")
	}
	t.PassLines(petrelTitle, "title")
	return t, nil
}
