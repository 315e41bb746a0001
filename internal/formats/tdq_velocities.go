package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Landmark's TDQ has comments such as FUNCTION_TYPE = TVrms, whose T or D is time or depth, and LINEAR_UNITS. Each row
// has the function's number, x, y, the time or depth, and the velocity.
func init() {
	Register(Layout{Name: "Landmark TDQ velocities", Holds: KindVelocities, Read: readTDQ, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, functionType.MatchString)
	}})
}

var (
	functionType = regexp.MustCompile(`(?i)^\W*FUNCTION_TYPE\s*=\s*([TD])(V[a-z]+)`)
	linearUnits  = regexp.MustCompile(`(?i)^LINEAR_UNITS\s*=\s*([a-z]+)`)
	mapOffset    = regexp.MustCompile(`(?i)^[XY]_OFFSET\s*=\s*(\S+)`)
	noDatum      = regexp.MustCompile(`(?i)^DATUM\s*=\s*0*\.?0*(\s|$)`)
)

func readTDQ(text *textfile.Text) (*table.Table, error) {
	at := slices.IndexFunc(text.Lines, functionType.MatchString)
	kind := functionType.FindStringSubmatch(text.Lines[at])
	body := slices.IndexFunc(text.Lines, func(line string) bool { return strings.Trim(line, " \t,;") != "" && !strings.Contains(line, "#") })
	if body < 0 {
		body = len(text.Lines)
	}
	vertical := "time (ms)"
	if strings.EqualFold(kind[1], "D") {
		vertical = "depth"
	}
	t, err := table.ParseNamed(text, max(body, at+1), []string{"function", "x", "y", vertical, kind[2]})
	if err != nil {
		return nil, err
	}
	t.UseLine(at+1, "kind of velocity")
	if unit := t.Stated(linearUnits, "unit"); unit != nil {
		t.Headings[1].Unit, t.Headings[2].Unit, t.Headings[4].Unit = unit[1], unit[1], strings.ToLower(unit[1])+"/second"
	}
	for _, line := range t.Header() {
		if match := mapOffset.FindStringSubmatch(line.Text); match != nil {
			if offset, ok := textfile.Number(match[1]); !ok || offset != 0 {
				return nil, textfile.Errorf(t.Path, line.Line, "%s moves the functions; apply it to their coordinates, and make it 0", textfile.Quote(line.Text))
			}
		}
	}
	t.PassLines(mapOffset, "no offset")
	t.PassLines(noDatum, "datum")
	return t, nil
}
