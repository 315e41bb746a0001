package formats

import (
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// grid is a surface whose file lists only the value at each node.
type grid struct {
	columns, rows float64
	sizeLine      int                          // the line that gives those
	node          func(n int) (x, y float64)   // the place of the file's nth value
	words         func(line string) []string   // nil where spaces part them
	value         func(string) (float64, bool) // nil for a plain number
}

// downColumns returns the places of nodes that are listed from north to south, one column after another from the west.
func (g grid) downColumns(west, east, south, north float64) func(int) (x, y float64) {
	return func(n int) (x, y float64) {
		column, row := float64(n/int(g.rows)), float64(n%int(g.rows))
		return west + (east-west)*column/max(g.columns-1, 1), north - (north-south)*row/max(g.rows-1, 1)
	}
}

// read makes a row of x, y and z for each value after the header.
func (g grid) read(t *table.Table, text *textfile.Text, headerLines int) (*table.Table, error) {
	if min(g.columns, g.rows) < 1 || g.columns != math.Trunc(g.columns) || g.rows != math.Trunc(g.rows) || g.columns*g.rows > textfile.MaxValues {
		return nil, textfile.Errorf(t.Path, g.sizeLine, "%g columns by %g rows is no grid, or is past the limit of %d nodes; check the header", g.columns, g.rows, textfile.MaxValues)
	}
	if g.words == nil {
		g.words = strings.Fields
	}
	if g.value == nil {
		g.value = textfile.Number
	}
	count, nodes := 0, int(g.columns*g.rows)
	return byLines(t, text, headerLines, func(number int, line string) error {
		if start := strings.TrimSpace(line); start[0] == '!' || start[0] == '#' || strings.Fields(start)[0] == "+" || strings.HasPrefix(start, "->") {
			t.AddHeader(number, line)
			t.Pass(func(h table.HeaderLine) bool { return h.Line == number && count == 0 }, "title")
			return nil
		}
		for _, word := range g.words(line) {
			z, ok := g.value(word)
			switch {
			case count == nodes:
				return textfile.Errorf(t.Path, number, "more follows the %d nodes that line %d gives; keep one grid in each file", nodes, g.sizeLine)
			case !ok && !textfile.IsMissing(word):
				return textfile.Errorf(t.Path, number, "%s is not a number; correct it", textfile.Quote(word))
			case !ok:
				z = math.NaN()
			}
			x, y := g.node(count)
			t.AddNumbers(number, x, y, z)
			count++
		}
		return nil
	}, func() error {
		if count < nodes {
			return textfile.Errorf(t.Path, 0, "the file ends after %d of the %d nodes that line %d gives; check that it is whole", count, nodes, g.sizeLine)
		}
		return nil
	})
}

// useHeader enters a header line that a layout has understood.
func useHeader(t *table.Table, number int, line, role string) {
	t.AddHeader(number, line)
	t.UseLine(number, role)
}
