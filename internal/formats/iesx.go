package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// The card images of IESX and GeoFrame have each horizon between a PROFILE line, which ends with the units of the map
// and of z, and EOD. A card holds x, y, segment, symbol, z, shotpoint, CDP, trace and amplitude, and then I and the inline
// in 3-D, where the shotpoint is the crossline, or 2 and the line's name in 2-D.
func init() {
	Register(Layout{Name: "IESX", Holds: KindHorizon, Read: readIESX, Fits: func(head []string) bool {
		return slices.ContainsFunc(head, iesxProfile.MatchString)
	}})
}

var iesxProfile = regexp.MustCompile(`^(?:EOD)?\s*PROFILE\s+(.*?)\s*TYPE\s+\d.*?(\S*)\.ifdf(?:\s+(\S+)\s+(\S+))?\s*$`)

// iesxEnds are where a card's first seven fields end.
var iesxEnds = [...]int{16, 32, 35, 38, 47, 57, 67}

// splitIESX returns a card's first seven fields, and the words after them.
func splitIESX(card string) (fields, rest []string) {
	if last := iesxEnds[len(iesxEnds)-1]; len(card) >= last && card[12] == 'E' && card[28] == 'E' { // full fields may touch
		fields = make([]string, len(iesxEnds))
		start := 0
		for i, end := range iesxEnds {
			fields[i], start = strings.TrimSpace(card[start:end]), end
		}
		if numbersIn(fields[4:5]) != nil {
			return fields, strings.Fields(card[last:])
		}
	}
	if words := strings.Fields(card); len(words) >= len(iesxEnds) {
		return words[:len(iesxEnds)], words[len(iesxEnds):]
	}
	return nil, nil
}

func readIESX(text *textfile.Text) (*table.Table, error) {
	first := iesxProfile.FindStringSubmatch(text.Lines[slices.IndexFunc(text.Lines, iesxProfile.MatchString)])
	flat := strings.Contains(first[2], "2d_")
	names := []string{"horizon", "x", "y", "z", "inline", "crossline"}
	if flat {
		names[4], names[5] = "line name", "trace"
	}
	t := table.New(text, names...)
	t.Headings[1].Unit, t.Headings[2].Unit, t.Headings[3].Unit = first[3], first[3], first[4]
	name, opened, closed := "", 0, false
	return byLines(t, text, 0, func(number int, line string) error {
		if line, closed = strings.CutPrefix(line, "EOD"); strings.TrimSpace(line) == "" || strings.TrimSpace(line) == "EOD" {
			closed = true
			return nil
		}
		fields, rest := splitIESX(line)
		switch start := strings.TrimSpace(line); {
		case strings.HasPrefix(start, "PROFILE"):
			profile := iesxProfile.FindStringSubmatch(line)
			if profile == nil || !slices.Equal(profile[3:], first[3:]) || strings.Contains(profile[2], "2d_") != flat {
				return textfile.Errorf(t.Path, number, "this PROFILE has another format or other units than the first; give it a file of its own")
			}
			name, opened = profile[1], number
			useHeader(t, number, line, "name and units")
		case opened == 0 || start[0] == '#' || strings.HasPrefix(start, "SNAPPING"):
			t.AddHeader(number, line)
			t.PassLines(iesxSnapping, "picking")
		case line[0] == '\t' && !strings.Contains(start, " "): // some releases of OpendTect write each pick twice
			t.Skip(number, "a repeat of the card above")
		case fields == nil:
			return textfile.Errorf(t.Path, number, "the line is no IESX card; correct or remove it")
		case len(fields[4]) == 9 && !strings.Contains(fields[4], "."): // a null has overflowed, and moved the later fields
			t.Add(number, name, fields[0], fields[1], fields[4])
		case flat:
			t.Add(number, name, fields[0], fields[1], fields[4], strings.Join(wordsAfter(rest, "2"), " "), fields[6])
		case len(wordsAfter(rest, "I")) > 0:
			t.Add(number, name, fields[0], fields[1], fields[4], wordsAfter(rest, "I")[0], fields[5])
		default:
			t.Add(number, name, fields[0], fields[1], fields[4])
		}
		return nil
	}, func() error {
		if !closed {
			t.Say(notice.Warn("horizon.no-end", "its last horizon has no EOD").Advise("check that the file is whole"))
		}
		return nil
	})
}

var iesxSnapping = regexp.MustCompile(`^SNAPPING`)

// wordsAfter returns what follows a flag that stands after a card's trace number.
func wordsAfter(words []string, flag string) []string {
	for i := 1; i < len(words); i++ {
		if words[i] == flag {
			return words[i+1:]
		}
	}
	return nil
}
