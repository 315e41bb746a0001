package inputs

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

var (
	// counted splits a name such as "Rho 2" or "AB/2 (m).1". The 2 of AB/2 is no count.
	counted = regexp.MustCompile(`^(.*[^/\d])\d+$`)
	// soundingName matches a column of readings that is named after its station: "VES 3", or "Rho North".
	soundingName = regexp.MustCompile(`(?i)^(?:(?:ves|sev|s|st|station|site|sounding)[ _#-]*\d+|(?:rhoa?|ρa|app\.? ?res\.?)[ _-].+|.+[ _-](?:rhoa?|ρa))$`)
)

// stemOf is the key of a column's name without its count and its unit.
func stemOf(h table.Heading) string {
	name := h.Name
	if match := counted.FindStringSubmatch(name); match != nil && !slices.Contains([]string{"ab2", "mn2"}, textfile.Key(name)) {
		name = match[1]
	}
	name, _, _ = strings.Cut(name, "(")
	return textfile.Key(name)
}

// readingColumns returns the columns of apparent resistivities: one, or one for each sounding.
func readingColumns(t *table.Table) (columns []int) {
	for _, name := range table.Rhoa.Names {
		for column, h := range t.Headings {
			if stemOf(h) == textfile.Key(name) {
				columns = append(columns, column)
			}
		}
		plain := func(column int) bool { return textfile.Key(t.Headings[column].Name) == textfile.Key(name) }
		if n := len(columns); n > 1 && slices.IndexFunc(columns, plain) == n-1 {
			return columns[n-1:] // the mean of the repeats before it
		} else if n > 0 {
			return columns
		}
	}
	for column, h := range t.Headings {
		if _, inOhmM := units.Resistivity.Factor(h.Unit); (inOhmM || soundingName.MatchString(h.Name)) && !slices.ContainsFunc(rhoaStd.Names, func(name string) bool {
			return strings.Contains(textfile.Key(h.Name), textfile.Key(name))
		}) && !t.IsText(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// stackSoundings turns soundings that stand side by side into stations. They may share their spacings, or each have its own.
func stackSoundings(t *table.Table) error {
	readings := readingColumns(t)
	if len(readings) < 2 {
		return nil
	}
	blocks, alike := make([][]int, len(readings)), map[string][]int{}
	var names []string
	for k, column := range readings {
		blocks[k], names = []int{column}, append(names, t.Headings[column].Name)
	}
	for column, h := range t.Headings {
		if stem := stemOf(h); stem != "" && !slices.Contains(readings, column) {
			alike[stem] = append(alike[stem], column)
		}
	}
	var shared []int
	stations := 0
	for column, h := range t.Headings {
		columns := alike[stemOf(h)]
		if len(columns) == 0 || columns[0] != column {
			continue
		}
		if slices.ContainsFunc(stationColumn.Names, func(name string) bool { return textfile.Key(name) == stemOf(h) }) {
			stations = len(columns)
		}
		switch {
		case len(columns) == len(readings):
			for k := range blocks {
				blocks[k] = append(blocks[k], columns[k])
			}
		case len(columns) == 1 && stations != 1:
			shared = append(shared, column)
		default:
			return textfile.Errorf(t.Path, 0, "%s seem to be soundings side by side, and %s fits neither one nor all; "+
				"keep one column of readings, named rhoa, with a column station to tell the soundings apart", textfile.List(names), t.Label(column))
		}
	}
	distinct := func(names []string) bool {
		return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(readings)
	}
	if stations > 0 {
		names = nil
	} else if !distinct(names) {
		if names = t.Titles(len(readings), "stations"); !distinct(names) {
			names = nil
			for k := range readings {
				names = append(names, Stem(t.Path)+" "+strconv.Itoa(k+1))
			}
		}
	}
	for _, column := range blocks[0] {
		t.Headings[column].Name = stemOf(t.Headings[column])
	}
	t.Headings[readings[0]].Name = table.Rhoa.Names[0]
	t.Say(notice.Guess("sounding.side-by-side", "{count} columns of readings are taken as soundings side by side", len(readings)))
	return t.Stack(shared, blocks, stationColumn.Names[0], names)
}
