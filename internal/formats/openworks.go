package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// OpenWorks and DecisionSpace put lines such as "#Horizon_name____-> top" above each horizon. Its rows are x, y and z,
// or line, trace and z, or all five.
func init() {
	Register(Layout{Name: "OpenWorks", Holds: KindHorizon, Read: readOpenWorks, Fits: func(head []string) bool {
		return lineWith(head, "@File_Version") >= 0 || lineWith(head, "#Horizon_data_domain") >= 0
	}})
}

var (
	openWorksItem = regexp.MustCompile(`(?i)^#Horizon_(name|attribute)_*->\s*(.*?)\s*$`)
	// The lines on the domain and on units are left to the horizon's reader.
	openWorksAside = regexp.MustCompile(`(?i)^(@|(file|project|openworks|master|coordinate|number|end)_|horizon_(?:[^d]|d[^a]))`)
	structure      = regexp.MustCompile(`(?i)time|twt|depth|structure|unknown|^$`)
)

func readOpenWorks(text *textfile.Text) (*table.Table, error) {
	var first []float64
	for _, line := range text.Lines {
		if first = numbersIn(strings.Fields(line)); len(first) >= 3 {
			break
		}
	}
	names := []string{"horizon", "inline", "crossline", "x", "y", "z"}
	switch kind := lineWith(text.Lines, "@Coordinate_Type_is"); {
	case len(first) == 3 && (kind >= 0 && strings.HasSuffix(strings.TrimSpace(text.Lines[kind]), "1") || isMapPlace(first[0], first[1])):
		names = slices.Delete(names, 1, 3)
	case len(first) == 3:
		names = slices.Delete(names, 3, 5)
	case len(first) != 5:
		return nil, textfile.Errorf(text.Path, 0, "no rows of 3 or 5 numbers follow the header; export x, y and z, with or without line and trace")
	}
	t, name, inHeader := table.New(text, names...), "", true
	return byLines(t, text, 0, func(number int, line string) error {
		words := strings.Fields(line)
		marked := strings.ContainsAny(words[0][:1], "#@")
		if !marked && (!inHeader || len(words) >= 3 && numbersIn(words) != nil) {
			if inHeader = false; len(words) != len(first) {
				return textfile.Errorf(t.Path, number, "the row has %d values for %d columns; correct or remove it", len(words), len(first))
			}
			t.Add(number, append([]string{name}, words...)...)
			return nil
		}
		inHeader = true
		t.AddHeader(number, line)
		if item := openWorksItem.FindStringSubmatch(line); item != nil && strings.EqualFold(item[1], "name") {
			name = item[2]
			t.UseLine(number, "name")
		} else if item != nil && !structure.MatchString(item[2]) {
			t.Say(notice.Warn("horizon.attribute", "line {line} says that the values are {attribute}, and they are taken as times", number, textfile.Quote(item[2])).
				Advise("export the horizon's TIME_STRUCTURE"))
		}
		t.Pass(func(h table.HeaderLine) bool {
			return h.Line == number && (!marked || openWorksAside.MatchString(h.Text))
		}, "description")
		return nil
	}, nil)
}
