package formats

import (
	"cmp"
	"errors"
	"slices"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Kinds returns the kinds of file that have a reader.
func Kinds() (kinds []Kind) {
	for _, r := range readers {
		kinds = append(kinds, r.Kind)
	}
	return kinds
}

// LayoutNames returns the names of all layouts.
func LayoutNames() (names []string) {
	for _, l := range layouts {
		names = append(names, l.Name)
	}
	return names
}

// Recognise returns the kinds that a file may be of by its first part, the likeliest first.
func Recognise(path string) (kinds []Kind, err error) {
	enough := errors.New("the first part is enough")
	err = textfile.Scan(path, func(text *textfile.Text) error {
		if holds := layoutOf(text).Holds; holds != "" {
			kinds = []Kind{holds}
			return enough
		}
		t, err := Parse(text, "")
		if err != nil || t.Len() == 0 {
			return cmp.Or(err, enough)
		}
		merit := map[Kind]int{}
		for _, r := range readers {
			if merit[r.Kind] = r.Likely(t); merit[r.Kind] > 0 {
				kinds = append(kinds, r.Kind)
			}
		}
		slices.SortStableFunc(kinds, func(a, b Kind) int { return cmp.Compare(merit[b], merit[a]) })
		return enough
	})
	if errors.Is(err, enough) {
		err = nil
	}
	return kinds, err
}

// Describe reads a file of a kind as a run would with no other data at hand. Where its rows can be told apart, it returns
// their table, which the caller closes, even beside the error with which the reader refuses it.
func Describe(path string, kind Kind) (*table.Table, error) {
	if kind == KindHorizon {
		return ScanHorizon(path)
	}
	t, err := Open(path, kind)
	if i := slices.Index(Kinds(), kind); err == nil && i >= 0 {
		return t, readers[i].Read(t)
	}
	return t, err
}
