package formats

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// A ZMAP+ grid has comments after !, and then a header between two lines that start with @:
//
//	@name, GRID, values on a line
//	field width, null, null as text, decimals, first column
//	rows, columns, least x, greatest x, least y, greatest y
//	0, 0, 0
func init() {
	Register(Layout{Name: "ZMAP+ grid", Holds: KindHorizon, Read: readZMAP, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, zmapStart.MatchString)
	}})
}

var zmapStart = regexp.MustCompile(`(?i)^\s*@.*,\s*GRID\s*,\s*\d+[\s,]*$`)

func readZMAP(text *textfile.Text) (*table.Table, error) {
	t, start := table.New(text, "x", "y", "z"), slices.IndexFunc(text.Lines, zmapStart.MatchString)
	for i, line := range text.Lines[:start] {
		t.AddHeader(i+1, line)
	}
	passTitles(t)
	useHeader(t, start+1, text.Lines[start], "title")
	var cards [][]string
	var numbers []int
	end := start + 1
	for ; end < len(text.Lines) && !strings.HasPrefix(strings.TrimSpace(text.Lines[end]), "@"); end++ {
		if line := strings.TrimSpace(text.Lines[end]); line != "" && line[0] != '!' {
			cells, _ := textfile.Split(line, ',')
			cards, numbers = append(cards, cells), append(numbers, end+1)
		} else {
			t.AddHeader(end+1, line)
		}
	}
	if end == len(text.Lines) || len(cards) < 2 || len(cards) > 3 || len(cards[0]) < 4 || len(cards[1]) < 6 || numbersIn(cards[1][:6]) == nil {
		return nil, textfile.Errorf(t.Path, start+1, "the header lacks the null, the grid's size and corners, or its closing @; check that the file is whole")
	}
	for i, number := range numbers {
		useHeader(t, number, text.Lines[number-1], []string{"null", "grid", "grid"}[i])
	}
	if len(cards) == 3 && slices.ContainsFunc(cards[2], func(cell string) bool { v, _ := textfile.Number(cell); return v != 0 }) {
		t.Say(notice.Warn("horizon.grid-turned", "line {line} is not all zeros, and the grid is taken as not rotated", numbers[2]).Advise("export a rotated grid as Irap classic or as points"))
	}
	for _, cell := range cards[0][1:3] {
		if null, ok := textfile.Number(cell); ok {
			t.AddNull(null)
		}
	}
	width, _ := textfile.Number(cards[0][0])
	decimals, _ := textfile.Number(cards[0][3])
	size := numbersIn(cards[1][:6])
	g := grid{rows: size[0], columns: size[1], sizeLine: numbers[1]}
	g.node = g.downColumns(size[2], size[3], size[4], size[5])
	g.words = func(line string) []string {
		words := strings.Fields(line)
		if width < 1 || !slices.ContainsFunc(words, func(word string) bool { return float64(len(word)) > width+2 }) || numbersIn(words) != nil {
			return words
		}
		words = nil // full fields run together
		for field := range slices.Chunk([]byte(strings.TrimRight(line, " \t")), int(width)) {
			words = append(words, strings.TrimSpace(string(field)))
		}
		return words
	}
	g.value = func(word string) (float64, bool) {
		v, ok := textfile.Number(word)
		if !strings.ContainsAny(word, ".,eE") && !t.IsNull(v) { // the point is implied, as in Fortran
			v /= math.Pow(10, min(max(decimals, 0), 20))
		}
		return v, ok
	}
	return g.read(t, text, end+1)
}
