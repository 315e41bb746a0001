package formats

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// EarthVision's scattered data, which is also how Petrel and RMS export an "EarthVision grid", name each column in a
// comment such as "# Field: 3 z milliseconds".
func init() {
	Register(Layout{Name: "EarthVision", Read: readEarthVision, Fits: func(head []string) bool {
		return lineWith(head, "# Field: 1 ") >= 0 && lineWith(head, "# Field: 2 ") >= 0
	}})
}

var (
	earthVisionField = regexp.MustCompile(`(?i)^\s*# Field:\s*(\d+)\s+(\S+)\s*(\S*)`)
	earthVisionAside = regexp.MustCompile(`(?i)^(type|version|description|format|projection|zone|ellipsoid|end|information from grid|grid.\w+|scattered.data|z.field|vertical.faults|history|(z.)?units)\s*:`)
)

func readEarthVision(text *textfile.Text) (*table.Table, error) {
	var names []string
	var fieldLines []int
	lines := 0
	for ; lines < len(text.Lines) && isAside(text.Lines[lines]); lines++ {
		field := earthVisionField.FindStringSubmatch(text.Lines[lines])
		if field == nil {
			continue
		} else if field[1] != strconv.Itoa(len(names)+1) {
			return nil, textfile.Errorf(text.Path, lines+1, "field %s is out of order; list every column, from 1", field[1])
		} else if units.Known(field[3]) {
			field[2] += " (" + strings.ToLower(field[3]) + ")"
		}
		names, fieldLines = append(names, field[2]), append(fieldLines, lines+1)
	}
	if len(names) < 2 {
		return nil, textfile.Errorf(text.Path, lines+1, "the line stands above the list of fields; put # before it")
	}
	t, err := table.ParseNamed(text, lines, names)
	if err != nil {
		return nil, err
	}
	for _, line := range fieldLines {
		t.UseLine(line, "a column's name")
	}
	t.PassLines(earthVisionAside, "description")
	return t, nil
}
