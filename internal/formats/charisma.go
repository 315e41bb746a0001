package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Charisma's interpretation lines are "INLINE : 100 XLINE : 1200 x y z". A name may come first, and attributes last.
func init() {
	Register(Layout{Name: "Charisma", Holds: KindHorizon, Read: readCharisma, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, charismaRow.MatchString)
	}})
}

var charismaRow = regexp.MustCompile(`(?i)^(?:[^#!]*\s)?INLINE\s*:?\s*-?[\d.]+\s+XLINE\s*:?\s*-?[\d.]+(?:\s+[-+\d.,e]+){3}`)

// splitCharisma returns a line's name, which may be empty, and then its other cells without their labels.
func splitCharisma(line string) []string {
	words := strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' || r == ':' })
	labelled := func(label string) int {
		return slices.IndexFunc(words, func(word string) bool { return len(word) >= len(label) && strings.EqualFold(word[:len(label)], label) })
	}
	first, second := labelled("inline"), labelled("xline")
	if first < 0 || second < first {
		return nil
	}
	words[first], words[second] = words[first][len("inline"):], words[second][len("xline"):]
	cells := append(make([]string, 0, len(words)-1), strings.Trim(strings.Join(words[:first], " "), `"`))
	for _, word := range words[first:] {
		if word != "" {
			cells = append(cells, word)
		}
	}
	return cells
}

func readCharisma(text *textfile.Text) (*table.Table, error) {
	start := slices.IndexFunc(text.Lines, charismaRow.MatchString)
	names, first := []string{"horizon", "inline", "crossline", "x", "y", "z"}, splitCharisma(text.Lines[start])
	for len(names) < len(first) {
		names = append(names, "attribute")
	}
	from := 0
	if len(first) > 0 && first[0] == "" {
		from = 1
	}
	t := table.New(text, names[from:]...)
	return byLines(t, text, 0, func(number int, line string) error {
		cells := splitCharisma(line)
		switch mark := strings.TrimSpace(line)[0]; {
		case mark == '#' || mark == '!' || number <= start && (len(cells) < 2 || numbersIn(cells[1:2]) == nil):
			t.AddHeader(number, line)
		case len(cells) != len(names) || from == 1 && cells[0] != "":
			return textfile.Errorf(t.Path, number, "the line is not INLINE : n XLINE : n x y z, as line %d is; correct or remove it", start+1)
		default:
			t.Add(number, cells[from:]...)
		}
		return nil
	}, nil)
}
