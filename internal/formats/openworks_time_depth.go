package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// OpenWorks writes a time-depth table as cards. TDP1 and TDP2 name the well, TDP3 names the table and ends in the kind of
// depth, and each TDP5 has a two-way time and then a depth.
func init() {
	Register(Layout{Name: "OpenWorks time-depth cards", Holds: KindCheckshot, Read: readTimeDepthCards, Fits: func(head []string) bool {
		return lineWith(head, "TDP1") >= 0 && lineWith(head, "TDP5") >= 0
	}})
}

func readTimeDepthCards(text *textfile.Text) (*table.Table, error) {
	t := table.New(text, "well", "twt", "depth")
	var well, kind string
	for i, line := range text.Lines {
		words := strings.Fields(line)
		if len(words) < 2 {
			continue
		}
		switch card, rest := strings.ToUpper(words[0]), words[1:]; {
		case card == "TDP1" || card == "TDP2":
			well = strings.Join(rest, " ")
		case card == "TDP5" && len(rest) == 2:
			t.Add(i+1, slices.Concat([]string{well}, rest)...)
		case card == "TDP5":
			return nil, textfile.Errorf(text.Path, i+1, "the card is not a time and a depth; correct or remove it")
		default:
			t.AddHeader(i+1, line)
			last := rest[len(rest)-1]
			if known, _ := DepthKindOf(last, ""); card != "TDP3" || known == NoDepth {
				continue
			}
			if kind = cmp.Or(kind, last); kind != last {
				return nil, textfile.Errorf(text.Path, i+1, "this table's depths are %s and an earlier one's %s; keep only the table of this well", last, kind)
			}
			t.Headings[2] = table.Heading{Text: kind, Name: kind}
			t.UseLine(i+1, "kind of depth")
		}
	}
	return t, nil
}
