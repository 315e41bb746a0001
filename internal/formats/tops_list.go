package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// A list of tops has on each line a depth, and before or after it a name whose spaces no quotes guard.
func init() {
	Register(Layout{Name: "list of tops", Holds: KindTops, Read: readTopsList, Fits: func(head []string) bool {
		tops, faulty, spaced := 0, 0, false
		for i, line := range slices.DeleteFunc(slices.Clone(head), isAside) {
			name, _ := splitTop(line)
			if name != "" {
				tops, spaced = tops+1, spaced || strings.Contains(name, " ")
			} else if mistypedTop.MatchString(line) {
				faulty++
			} else if i > 0 || topsHeader(line) == "" {
				return false
			}
		}
		return tops > max(1, faulty) && spaced
	}})
}

// A name may hold one whole number, as "Unit 2 base" does. With more, the line is a row of some other table.
const listedName, listedDepth = `(\pL[^\s,;|"]*(?: +[\pL(&-][^\s,;|"]*)*(?: \d{1,2})?(?: +[\pL(][^\s,;|"]*)*)`, `(-?\d+(?:\.\d+)?)`

var (
	nameThenDepth = regexp.MustCompile(`^ *` + listedName + ` +` + listedDepth + `\s*$`)
	depthThenName = regexp.MustCompile(`^ *` + listedDepth + ` +` + listedName + `\s*$`)
	mistypedTop   = regexp.MustCompile(`^ *(` + listedName + ` +` + mistypedDepth + `|` + mistypedDepth + ` +` + listedName + `)\s*$`)
	listHeader    = regexp.MustCompile(`(?i)^ *(?:` + listedLabel + ` +([^,;|]+)|([^,;|]+?) +` + listedLabel + `)\s*$`)
)

const mistypedDepth = `[\w.]*\d[\w.]*`

const listedLabel = `(?:(?:top|formation|marker|surface) name|name|top|formation|marker|surface|horizon|zone|pick)`

func isAside(line string) bool {
	line = strings.TrimSpace(line)
	return strings.Trim(line, "-= ") == "" || line[0] == '#'
}

func splitTop(line string) (name, depth string) {
	if m := nameThenDepth.FindStringSubmatch(line); m != nil {
		return m[1], m[2]
	}
	if m := depthThenName.FindStringSubmatch(line); m != nil {
		return m[2], m[1]
	}
	return "", ""
}

// topsHeader returns the heading of the depths in a line that names the two columns, or "".
func topsHeader(line string) string {
	m := listHeader.FindStringSubmatch(strings.TrimLeft(line, "# "))
	if m == nil || len(depthColumns(table.New(&textfile.Text{}, m[1]+m[2]))) == 0 {
		return ""
	}
	return m[1] + m[2]
}

func readTopsList(text *textfile.Text) (*table.Table, error) {
	heading, at := "depth", slices.IndexFunc(text.Lines, func(line string) bool { return topsHeader(line) != "" })
	if at >= 0 {
		heading = topsHeader(text.Lines[at])
	}
	t := table.New(text, "name", heading)
	for i, line := range text.Lines {
		switch name, depth := splitTop(line); {
		case i == at:
		case isAside(line):
			t.AddHeader(i+1, line)
		case name == "":
			return nil, textfile.Errorf(text.Path, i+1, "%s is not a name and a depth; correct it, or put # before it", textfile.Quote(strings.TrimSpace(line)))
		default:
			t.Add(i+1, name, depth)
		}
	}
	return t, nil
}
