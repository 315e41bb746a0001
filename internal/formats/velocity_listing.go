package formats

import (
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// A processing system's listing names its columns, of which time and velocity are the last, and gives a function's place
// only on its first row.
func init() {
	Register(Layout{Name: "velocity listing", Holds: KindVelocities, Read: readVelocityListing, Fits: func(head []string) bool {
		at, names := listingHeader(head)
		return names != nil && slices.ContainsFunc(head[at+1:], func(line string) bool {
			return pairsCard.MatchString(line) && len(strings.Fields(line)) == 2 && strings.HasPrefix(line, "  ")
		})
	}})
}

// listingHeader returns the index of the line that names the columns, and the names, or nil.
func listingHeader(lines []string) (at int, names []string) {
	for i, line := range lines {
		if names = strings.Fields(strings.NewReplacer(" (", "(", "#", "").Replace(line)); len(names) > 2 && len(names) < 10 && !pairsCard.MatchString(line) {
			last := table.New(&textfile.Text{}, names[len(names)-2:]...)
			first := table.New(&textfile.Text{}, names[0])
			if (first.Has(table.CDP) || first.Has(table.Inline) || first.Has(table.X)) && looseColumn(last, pickTime) == 0 &&
				max(looseColumn(last, pickVelocity), columnLike(last, otherVelocity)) == 1 {
				return i, names
			}
		}
	}
	return 0, nil
}

func readVelocityListing(text *textfile.Text) (*table.Table, error) {
	at, names := listingHeader(text.Lines)
	t := table.New(text, names...)
	var place []float64
	for i, line := range text.Lines {
		if i <= at || !pairsCard.MatchString(line) {
			if line != text.Lines[at] {
				t.AddHeader(i+1, line)
			}
			continue
		}
		var s samples
		if err := s.add(text.Path, i+1, looseFields(line)); err != nil {
			return nil, err
		}
		n := len(s.values)
		if n == len(names) {
			place = s.values[:n-2]
		} else if n != 2 || place == nil {
			return nil, textfile.Errorf(text.Path, i+1, "the row has %d values for %d columns; give all of them, or a time and a velocity", n, len(names))
		}
		t.AddNumbers(i+1, slices.Concat(place, s.values[n-2:])...)
	}
	return t, nil
}
