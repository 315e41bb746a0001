// Package statictable reads and writes the table of surface-consistent statics, and finds its stations by place.
package statictable

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Kind tells sources from receivers.
type Kind int

// The kinds of station.
const (
	Source Kind = iota
	Receiver
)

func (k Kind) String() string { return [...]string{"source", "receiver"}[k] }

// Station is one row.
type Station struct {
	Kind    Kind
	X, Y    float64 // m
	DelayMs float64 // how late the station makes its traces; applying the table takes this out
	StdMs   float64 // NaN, an empty cell, where it is not known
	// PhasesDeg holds the phase lag that is left after the delay, at each of the table's BandsHz.
	PhasesDeg []float64
}

// Table is the statics of a survey.
type Table struct {
	Comments []string  // the lines above the header, without their "# "
	BandsHz  []float64 // the rising centres of the bands; empty for time statics alone
	Stations []Station
	Notices  notice.List // what Read guessed

	rows *table.Table // where the stations were read, for messages
}

// Write writes the comments, then kind,x,y,delay_ms,std_ms, and a column such as phase_20hz_deg for each band.
func (t *Table) Write(w io.Writer) error {
	for _, comment := range t.Comments {
		if _, err := fmt.Fprintf(w, "# %s\n", inert(comment)); err != nil {
			return err
		}
	}
	columns := []table.Series{{Name: "kind", Texts: []string{}}, {Name: "x"}, {Name: "y"}, {Name: "delay_ms"}, {Name: "std_ms"}}
	for _, hz := range t.BandsHz {
		columns = append(columns, table.Series{Name: "phase_" + table.Format(hz) + "hz_deg"})
	}
	for _, s := range t.Stations {
		if len(s.PhasesDeg) != len(t.BandsHz) {
			return fmt.Errorf("the %s at x %g, y %g has %d phases for %d bands", s.Kind, s.X, s.Y, len(s.PhasesDeg), len(t.BandsHz))
		}
		columns[0].Texts = append(columns[0].Texts, s.Kind.String())
		for j, value := range append([]float64{s.X, s.Y, s.DelayMs, s.StdMs}, s.PhasesDeg...) {
			if value == 0 {
				value = 0 // not -0
			}
			columns[j+1].Numbers = append(columns[j+1].Numbers, value)
		}
	}
	return table.Write(w, columns...)
}

var (
	lineBreaks = strings.NewReplacer("\n", " ", "\r", " ", "\t", " ")
	formula    = regexp.MustCompile(`([,;]"*)([=@]|[+-]+[^-+0-9.,;])`)
	// history matches the comments in which an estimate records its run.
	history   = regexp.MustCompile(`^(input|window_ms|critical_temperature|cooling|band_signal_to_noise):`)
	labels    = table.Column{Names: []string{"label", "station", "id", "name", "fold", "elevation"}}
	phaseName = regexp.MustCompile(`(?i)^phase[_ ]*([0-9.]+)[_ ]*hz[_ (\[]*([a-z]*)[)\]]?$`)
)

// inert keeps a comment on one line, and keeps a spreadsheet from finding a formula after a separator in it.
func inert(comment string) string {
	return formula.ReplaceAllString(lineBreaks.Replace(comment), "$1'$2")
}

// Read reads a table. It needs the columns kind, x and delay; y, std and the phases may be absent.
func Read(path string) (*Table, error) { return textfile.ReadAs(path, parse) }

func parse(text *textfile.Text) (*Table, error) {
	t := &Table{}
	for _, line := range text.Lines {
		comment, ok := strings.CutPrefix(line, "#")
		if !ok {
			break
		}
		t.Comments = append(t.Comments, strings.TrimPrefix(comment, " "))
	}
	var err error
	if t.rows, err = formats.Parse(text, formats.KindStatics); err != nil {
		return nil, err
	}
	if err := t.read(); err != nil {
		return nil, err
	}
	// The format itself puts x and y in metres, so that is no guess, and it has comments.
	t.Notices = t.rows.Close().Without(notice.UnitTaken, "table.lines-unused")
	return t, nil
}

func init() {
	formats.RegisterReader(formats.Reader{Kind: formats.KindStatics, Read: func(rows *table.Table) error {
		return (&Table{rows: rows}).read()
	}, Likely: func(rows *table.Table) int {
		if rows.Has(table.StaticKind, table.Delay) {
			return len(rows.Headings)
		}
		return 0
	}})
}

func (t *Table) read() error {
	if err := t.readStations(); err != nil {
		return err
	}
	t.rows.PassLines(history, "history")
	t.rows.PassColumns(labels)
	return t.readPhases()
}

func (t *Table) readStations() error {
	kinds, err := t.rows.Texts(table.StaticKind.At(1))
	if err != nil {
		return err
	}
	std := table.Column{Names: []string{"std"}, Kind: units.Time, Optional: true, Gaps: true}
	var columns [4][]float64
	for j, column := range []table.Column{table.X.At(2), table.Y.At(3).OrAbsent(), table.Delay.At(4), std} {
		if columns[j], err = t.rows.Numbers(column); err != nil {
			return err
		}
	}
	t.Stations = make([]Station, len(kinds))
	for i, kind := range kinds {
		s := Station{X: columns[0][i], DelayMs: columns[2][i], StdMs: math.NaN()}
		switch textfile.Key(textfile.Narrow(kind)) {
		case "source", "shot", "src", "s":
			s.Kind = Source
		case "receiver", "group", "geophone", "rec", "r", "g":
			s.Kind = Receiver
		default:
			return t.rows.Errorf(i, "the kind %s is unknown; write source or receiver", textfile.Quote(kind))
		}
		if columns[1] != nil {
			s.Y = columns[1][i]
		}
		if columns[3] != nil {
			s.StdMs = columns[3][i]
		}
		t.Stations[i] = s
	}
	return nil
}

func (t *Table) readPhases() error {
	for column, heading := range t.rows.Headings {
		if !strings.HasPrefix(textfile.Key(heading.Text), "phase") {
			continue
		}
		var hz float64
		if match := phaseName.FindStringSubmatch(heading.Text); match != nil && strings.EqualFold(match[2], "deg") {
			hz, _ = strconv.ParseFloat(match[1], 64) // 0 if it is no number
		}
		if hz <= 0 || math.IsInf(hz, 0) {
			return textfile.Errorf(t.rows.Path, 0, "column %s does not give its band and unit; name it like phase_20hz_deg", textfile.Quote(heading.Text))
		}
		if n := len(t.BandsHz); n > 0 && hz <= t.BandsHz[n-1] {
			return textfile.Errorf(t.rows.Path, 0, "column %s follows that of %g Hz; put the bands in rising order, once each", textfile.Quote(heading.Text), t.BandsHz[n-1])
		}
		phases, err := t.rows.Values(column, false)
		if err != nil {
			return err
		}
		t.rows.Use(column, table.Column{Names: []string{"phase"}, Kind: units.Angle}, "deg", phases)
		t.BandsHz = append(t.BandsHz, hz)
		for i, phase := range phases {
			t.Stations[i].PhasesDeg = append(t.Stations[i].PhasesDeg, phase)
		}
	}
	return nil
}
