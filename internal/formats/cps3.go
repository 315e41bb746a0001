package formats

import (
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// A CPS-3 grid gives its null at the end of FSASCI, its corners in FSLIMI, and its rows and columns in FSNROW.
func init() {
	Register(Layout{Name: "CPS-3 grid", Holds: KindHorizon, Read: readCPS3, Fits: func(head []string) bool {
		return lineWith(head, "FSASCI") >= 0
	}})
}

func readCPS3(text *textfile.Text) (*table.Table, error) {
	t := table.New(text, "x", "y", "z")
	var g grid
	var corners []float64
	lines := 0
	for ; lines < len(text.Lines); lines++ {
		words := strings.Fields(text.Lines[lines])
		if len(words) == 0 {
			continue
		} else if numbersIn(words[:1]) != nil {
			break
		}
		t.AddHeader(lines+1, text.Lines[lines])
		switch card, values := strings.ToUpper(words[0]), numbersIn(words[1:]); {
		case card == "FSASCI":
			if null, ok := textfile.Number(words[len(words)-1]); ok {
				t.AddNull(null)
			}
			t.UseLine(lines+1, "null")
		case card == "FSLIMI" && len(values) >= 4:
			corners = values
			t.UseLine(lines+1, "grid")
		case card == "FSNROW" && len(values) == 2:
			g.rows, g.columns, g.sizeLine = values[0], values[1], lines+1
			t.UseLine(lines+1, "grid")
		}
	}
	if corners == nil || g.sizeLine == 0 {
		return nil, textfile.Errorf(t.Path, 0, "the header lacks the corners in FSLIMI or the size in FSNROW; check that the file is whole")
	}
	passTitles(t)
	g.node = g.downColumns(corners[0], corners[1], corners[2], corners[3])
	return g.read(t, text, lines)
}
