package well

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// A checkshot or a survey may come as LAS, whose curves are then the columns of a table.
func init() {
	formats.Register(formats.Layout{Name: "LAS", Read: lasTable, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, lasSection.MatchString) && slices.ContainsFunc(head, lasItem.MatchString)
	}})
}

var (
	lasSection = regexp.MustCompile(`(?i)^\s*~[VW]`)
	lasItem    = regexp.MustCompile(`(?i)^\s*(VERS|STRT|NULL)\s*\.`)
	lasData    = regexp.MustCompile(`(?i)^\s*~(A|Log_Data)`)
	wayWords   = regexp.MustCompile(`(?i)(one|two).?way|twt|owt`)
)

func lasTable(text *textfile.Text) (*table.Table, error) {
	f, err := parse(text)
	if err != nil {
		return nil, err
	}
	l := newLoader(Spec{}, f)
	var names []string
	for _, c := range f.Curves {
		names = append(names, c.Mnemonic)
	}
	t := table.New(&textfile.Text{Path: text.Path}, names...)
	t.Notices = f.Notices
	columns := make([][]float64, len(f.Curves))
	for j := range f.Curves {
		c, h := &f.Curves[j], &t.Headings[j]
		h.Name, h.Unit, columns[j] = c.Mnemonic, c.Unit, l.withoutStrayNulls(c)
		if kind, unit := depthKind(c); kind != formats.NoDepth {
			h.Unit = cmp.Or(unit, l.depthUnit())
			h.Name = cmp.Or(map[formats.DepthKind]string{formats.Measured: "md", formats.BelowRig: "tvd", formats.BelowSea: "tvdss"}[kind], h.Name)
		} else if !wayWords.MatchString(h.Name + h.Unit) {
			h.Name += wayWords.FindString(c.Description)
		}
	}
	lineOf := func(mnemonic string) int {
		return 1 + slices.IndexFunc(text.Lines, func(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), mnemonic) })
	}
	if name, given := f.Item("WELL"); given {
		t.AddHeader(lineOf(name.Mnemonic), "WELL: "+name.Value)
	}
	if height, item := l.headerHeight(); height != nil {
		t.AddHeader(lineOf(item.Mnemonic), "KB: "+table.Format(*height)+" m")
	}
	start := slices.IndexFunc(text.Lines, lasData.MatchString)
	var lines []int
	for i := start + 1; i < len(text.Lines); i++ {
		if line := strings.TrimSpace(text.Lines[i]); line != "" && line[0] != '#' {
			lines = append(lines, i+1)
		}
	}
	for row := range f.Rows() {
		numbers := make([]float64, len(columns))
		for j, column := range columns {
			numbers[j] = column[row]
		}
		line := start + 1
		if len(lines) >= f.Rows() {
			line = lines[row*(len(lines)/f.Rows())] // a wrapped record has several
		}
		t.AddNumbers(line, numbers...)
	}
	return t, nil
}
