package inputs

import (
	"cmp"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
	"github.com/seisbayes/seisbayes/invert/ves"
)

// The arrays of electrodes.
const Schlumberger, Wenner = "schlumberger", "wenner"

// Soundings reads a table of one sounding, or of several told apart by a column of stations. An empty array leaves it
// to the table to tell. Without data, only the electrodes are read.
func Soundings(r *record.Record, path, array string, data bool) ([]ves.Sounding, error) {
	return Table(r, path, formats.KindSounding, func(t *table.Table) ([]ves.Sounding, error) { return parseSoundings(t, array, data) })
}

var (
	wennerColumn  = table.Column{Names: []string{"a", "wenner a", "a spacing", "spacing a", "ab/3"}, Kind: units.Length, Optional: true}
	spacingColumn = table.Column{Names: []string{"spacing", "electrode spacing"}, Kind: units.Length, Optional: true, Position: 1}
	ab2Column     = table.Column{Names: []string{"ab2", "half ab", "l/2"}, Kind: units.Length, Optional: true}
	abColumn      = table.Column{Names: []string{"ab"}, Kind: units.Length, Optional: true}
	mnColumn      = table.Column{Names: []string{"mn"}, Kind: units.Length, Optional: true}
	stationColumn = table.Column{Names: []string{"station", "sounding", "ves", "site", "station name", "station no", "ves no"}, Optional: true, Gaps: true}
	rhoaStd       = table.Column{Names: slices.Concat(table.RhoaStd.Names, []string{"rhoa std", "std dev", "err", "uncertainty"}), Kind: units.Resistivity, Optional: true, Gaps: true}
	// fieldBook is what a crew notes on the way to an apparent resistivity.
	fieldBook = table.Column{Names: strings.Split("field reading, k, geometric factor, v, dv, voltage, i, current, v/i, r, resistance, sp, ab, mn, mn2, elevation", ", ")}
)

func init() {
	formats.RegisterReader(formats.Reader{Kind: formats.KindSounding, Likely: likelySounding, Read: func(t *table.Table) error {
		_, err := parseSoundings(t, "", len(t.Headings) > 1 && t.Unnamed() || readingColumns(t) != nil)
		return err
	}})
}

// likelySounding looks for spacings beside the readings, since logs have a RHO too.
func likelySounding(t *table.Table) int {
	spaced := slices.ContainsFunc([]table.Column{wennerColumn, spacingColumn, abColumn}, func(c table.Column) bool { return t.Has(c) })
	if t.Has(ab2Column) || spaced && readingColumns(t) != nil {
		return len(t.Headings) + 1
	}
	return 0
}

// HasColumn says whether a table has a column of that name, be it usable or not.
func HasColumn(t *table.Table, c table.Column) bool {
	column, err := t.Find(c.OrAbsent())
	return column >= 0 || err != nil
}

func scaledColumn(t *table.Table, c table.Column, factor float64) ([]float64, error) {
	values, err := t.Numbers(c)
	floats.Scale(factor, values)
	return values, err
}

// parseElectrodes returns the array and the spacings of all of a table's rows.
func parseElectrodes(t *table.Table, array string) (s ves.Sounding, err error) {
	s.Wenner = array == Wenner
	toSpacing := 1.0 // from AB/2
	if s.Wenner {
		toSpacing = 2.0 / 3
	}
	switch half, whole := HasColumn(t, ab2Column), HasColumn(t, abColumn); {
	case HasColumn(t, wennerColumn) && (s.Wenner || array == "" && !half && !whole):
		s.Wenner = true
		s.Spacing, err = t.Numbers(wennerColumn)
		t.Notices.Add(notice.Guess("sounding.array", "taken as a Wenner sounding with the spacing a").About(t.Path))
	case half:
		s.Spacing, err = scaledColumn(t, ab2Column, toSpacing)
	case whole:
		s.Spacing, err = scaledColumn(t, abColumn, toSpacing/2)
	case HasColumn(t, spacingColumn):
		s.Spacing, err = t.Numbers(spacingColumn)
		if array == "" {
			t.Notices.Add(notice.Guess("sounding.array", "the spacing is taken as Schlumberger's AB/2").Advise("if it is Wenner's a, give ‹array› wenner").About(t.Path))
		}
	default:
		s.Spacing, err = t.Numbers(table.AB2) // which says what is missing
	}
	switch {
	case err != nil || s.Wenner:
	case HasColumn(t, table.MN2):
		s.MN2, err = t.Numbers(table.MN2.WithGaps())
	default:
		s.MN2, err = scaledColumn(t, mnColumn.WithGaps(), 0.5)
	}
	if !slices.ContainsFunc(s.MN2, isGiven) {
		s.MN2 = nil
	}
	if row := slices.IndexFunc(s.MN2, math.IsNaN); row >= 0 {
		return s, t.Errorf(row, "MN has no value; fill it in, with 0 for a very short one")
	}
	return s, err
}

func isGiven(v float64) bool { return !math.IsNaN(v) }

// parseReadings adds the apparent resistivities and their standard deviations, which may be in per cent.
func parseReadings(t *table.Table, s *ves.Sounding) (err error) {
	rhoa := table.Rhoa.WithGaps()
	if len(t.Headings) == 2 { // among more columns with no header, it could be any
		rhoa = rhoa.At(2)
	}
	if s.Rhoa, err = t.Numbers(rhoa); err != nil {
		return err
	}
	std := rhoaStd
	if column, _ := t.Find(std); column >= 0 {
		if _, relative := units.Fraction.Factor(t.Headings[column].Unit); relative {
			std.Kind = units.Fraction
		} else if t.Headings[column].Unit == "" {
			t.Notices.Add(notice.Guess(notice.UnitTaken, "column {column} has no unit and is taken as ohm m", textfile.Quote(t.Headings[column].Text)).
				Advise("add (%) to its name if it is in per cent").About(t.Path))
		}
	}
	if s.Std, err = t.Numbers(std); err == nil && std.Kind == units.Fraction {
		floats.Mul(s.Std, s.Rhoa)
	}
	return err
}

// stationRows returns the stations in the order in which they appear, and the rows of each. A row with no station
// belongs to the one above, and letter case and spacing do not count. A table that names none is one station, under the file's name.
func stationRows(t *table.Table) (names []string, rows map[string][]int, err error) {
	stations, err := t.Texts(stationColumn)
	name, rows := strings.TrimSuffix(filepath.Base(t.Path), filepath.Ext(t.Path)), map[string][]int{}
	spelling := map[string]string{} // the first of each station's
	for row := range t.Len() {
		if stations != nil && stations[row] != "" {
			key := strings.ToLower(strings.Join(strings.Fields(textfile.Narrow(stations[row])), " "))
			name = cmp.Or(spelling[key], stations[row])
			spelling[key] = name
		}
		if rows[name] == nil {
			names = append(names, name)
		}
		rows[name] = append(rows[name], row)
	}
	return names, rows, err
}

// atRows returns a column's values in some rows, or nil where it has none there.
func atRows(column []float64, rows []int) (values []float64) {
	for i := 0; column != nil && i < len(rows); i++ {
		values = append(values, column[rows[i]])
	}
	if !slices.ContainsFunc(values, isGiven) {
		return nil
	}
	return values
}

func parseSoundings(t *table.Table, array string, data bool) (soundings []ves.Sounding, err error) {
	if err := stackSoundings(t); err != nil {
		return nil, err
	}
	all, err := parseElectrodes(t, array)
	if err == nil && data {
		err = parseReadings(t, &all)
	}
	names, rowsOf, stationErr := stationRows(t)
	x, xErr := t.Numbers(table.X.OrAbsent().WithGaps())
	y, yErr := t.Numbers(table.Y.OrAbsent().WithGaps())
	if err := cmp.Or(err, stationErr, xErr, yErr); err != nil {
		return nil, err
	}
	t.PassColumns(fieldBook, table.Rhoa, rhoaStd)
	for _, name := range names {
		rows := rowsOf[name]
		s := ves.Sounding{
			Name: record.Printable(name), X: firstGiven(atRows(x, rows)), Y: firstGiven(atRows(y, rows)), Wenner: all.Wenner,
			Spacing: atRows(all.Spacing, rows), MN2: atRows(all.MN2, rows), Rhoa: atRows(all.Rhoa, rows), Std: atRows(all.Std, rows),
		}
		if data {
			err = s.Check()
		} else {
			_, err = ves.NewForward(s)
		}
		if fault, ok := errors.AsType[*ves.ReadingError](err); ok {
			return nil, t.Errorf(rows[fault.Reading], "%s", fault.Fault)
		} else if err != nil {
			return nil, t.Errorf(rows[0], "station %s: %v", textfile.Quote(name), err)
		}
		soundings = append(soundings, s)
	}
	return soundings, nil
}

func firstGiven(values []float64) float64 {
	if i := slices.IndexFunc(values, isGiven); i >= 0 {
		return values[i]
	}
	return 0
}
