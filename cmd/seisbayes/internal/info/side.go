package info

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/well"
)

// sideFacts says what a text file is taken for, and what became of each part of it.
type sideFacts struct {
	Holds       formats.Kind       `json:"holds"`
	CouldHold   []formats.Kind     `json:"could_hold,omitempty"` // what else its content allows
	Refusal     string             `json:"refusal,omitempty"`    // why a run would not take it as such
	Layout      string             `json:"layout"`
	Columns     []table.ColumnUse  `json:"columns"`
	HeaderLines []table.HeaderLine `json:"header_lines"`
	Skipped     []table.Skipped    `json:"skipped"`
}

func (f *sideFacts) enter(a table.Account) {
	f.Layout, f.Columns, f.HeaderLines, f.Skipped = a.Layout, a.Columns, a.Header, a.Skipped
}

// Kinds returns what a text file can be taken for.
func Kinds() []formats.Kind { return append(formats.Kinds(), formats.KindLogs) }

// unknown is what a table holds whose columns fit no kind.
const unknown formats.Kind = "unknown"

var kindWords = map[formats.Kind]string{
	unknown:             "nothing known, so it is shown as logs; ‹as› says what a kind would lack",
	formats.KindHorizon: "a horizon", formats.KindCheckshot: "a checkshot", formats.KindSurvey: "a deviation survey",
	formats.KindTops: "formation tops", formats.KindWavelet: "a wavelet", formats.KindVelocities: "rms velocities",
	formats.KindSounding: "apparent resistivities, for invert ves", formats.KindBounds: "bounds on layers, or a model",
	formats.KindStatics: "statics", formats.KindLogs: "well logs",
}

// readTextFacts takes a file for the given kind, or else for the likeliest. What makes a well as it stands is logs.
func readTextFacts(r *record.Record, path string, kind formats.Kind) (Facts, error) {
	var others []formats.Kind
	guessed := kind == ""
	if guessed {
		others, _ = formats.Recognise(path) // the reader of logs explains a file that is no table
		kind = cmp.Or(append(others, formats.KindLogs)...)
		others = others[min(1, len(others)):]
		if isSmall(path) && !slices.Contains([]formats.Kind{formats.KindLogs, formats.KindSounding, formats.KindVelocities}, kind) {
			if _, err := well.Load(well.Spec{Path: path}); err == nil {
				kind, others = formats.KindLogs, append([]formats.Kind{kind}, others...)
			}
		}
	}
	if kind == formats.KindLogs {
		f, err := readLogFacts(r, path)
		if extension := inputs.ExtensionOf(path); err != nil && extension != ".las" && extension != ".csv" {
			return nil, fmt.Errorf("%w (it is text, and no other kind of file fits it, so it was read as logs; ‹as› names another)", err)
		} else if err != nil {
			return nil, err
		}
		f.CouldHold = others
		if f.accountForLogs(); guessed && f.Kind != "las" && !slices.ContainsFunc(f.Columns, func(c table.ColumnUse) bool { return c.Standing == table.Used && c.Role != "time" }) {
			f.Holds = unknown
		}
		return f, nil
	}
	t, err := formats.Describe(path, kind)
	if t == nil {
		return nil, err
	}
	f := newLogFacts(path)
	if t.Layout == "LAS" || t.Layout == "table" && isSmall(path) { // the keys that any table has
		if asLogs, err := readLogFacts(r, path); err == nil {
			f = asLogs
		}
	}
	f.Holds, f.CouldHold, f.Sounding = kind, others, kind == formats.KindSounding
	notices := t.Notices
	if err != nil {
		f.Refusal = r.Spell(strings.TrimLeft(strings.TrimPrefix(err.Error(), path), ":, "))
	} else {
		notices = t.Close()
	}
	account := t.Account()
	f.enter(account)
	f.Rows, f.Guesses = account.Rows, f.say(aboutOthers(path, notices.Reworded(r.Spell)))
	return f, nil
}

// aboutOthers leaves a subject only on the notices that are not about the file itself.
func aboutOthers(path string, notices notice.List) notice.List {
	for i := range notices {
		if notices[i].Subject == path {
			notices[i].Subject = ""
		}
	}
	return notices
}

// readVolumeFacts describes traces that hold velocities.
func readVolumeFacts(ctx context.Context, r *record.Record, path string, o survey.Options) (Facts, error) {
	v, notices, err := inputs.VelocityVolume(ctx, r, path, o)
	if err != nil {
		return nil, err
	}
	columns := []table.Column{table.CDP, table.Inline, table.Crossline, table.X, table.Y, table.Time, table.Vrms}
	t := table.New(&textfile.Text{Path: path}, "cdp", "inline", "crossline", "x", "y", "time", "samples")
	for i, c := range columns {
		values := make([]float64, len(v.Picks))
		for k, p := range v.Picks {
			values[k] = [...]float64{float64(p.Place.CDP), float64(p.Place.Inline), float64(p.Place.Crossline), p.Place.X, p.Place.Y, p.TimeMs, p.Vrms}[i]
		}
		if slices.Min(values) == 0 && slices.Max(values) == 0 {
			t.PassColumn(i, "not set")
		} else {
			t.Use(i, c, "", values)
		}
	}
	f := newLogFacts(path)
	f.Kind, f.Holds, f.Rows, t.Layout = "volume", formats.KindVelocities, len(v.Picks), "SEG-Y or SU volume"
	f.enter(t.Account())
	f.Guesses = f.say(aboutOthers(path, notices.Reworded(r.Spell)))
	return f, nil
}

func (f *sideFacts) describeKind(s *sheet) {
	s.row("Holds", kindWords[f.Holds])
	if len(f.CouldHold) > 0 {
		var names []string
		for _, kind := range f.CouldHold {
			names = append(names, string(kind))
		}
		s.row("Could also be", strings.Join(names, " or ")+", which ‹as› would settle")
	}
}

func describeColumns(s *sheet, title string, columns []table.ColumnUse) {
	s.heading(title)
	s.row("name", "standing", "role", "unit", "values")
	for _, c := range columns {
		values := ""
		if c.Min != nil {
			values = table.FromTo(*c.Min, *c.Max, 8) + " " + c.RangeUnit
		}
		s.row(c.Name, string(c.Standing), c.Role, c.Unit, values)
	}
}

// describeLines lists the header's lines and the rows that were left out. Harmless lines give way where there are many.
func describeLines(s *sheet, of string, lines []table.HeaderLine, skipped []table.Skipped) {
	const mostLines, mostLetters = 30, 100
	shown := slices.DeleteFunc(slices.Clone(lines), func(h table.HeaderLine) bool { return len(lines) > mostLines && h.Standing == table.Harmless })
	shown = shown[:min(len(shown), mostLines)]
	if len(lines) > 0 {
		s.heading("Header lines" + of)
	}
	if len(shown) > 0 {
		s.row("line", "standing", "role", "text")
	}
	for _, h := range shown {
		text := []rune(strings.Join(strings.Fields(h.Text), " "))
		if len(text) > mostLetters {
			text = append(text[:mostLetters], '…')
		}
		s.row(fmt.Sprint(h.Line), string(h.Standing), h.Role, string(text))
	}
	if len(shown) < len(lines) {
		s.row(fmt.Sprintf("%d lines that ‹json› gives are not shown", len(lines)-len(shown)))
	}
	var reasons []string
	for _, rows := range skipped {
		reasons = append(reasons, fmt.Sprintf("%d as %s, from line %d", rows.Rows, rows.Why, rows.FirstLine))
	}
	s.list("Rows left out"+of, reasons)
}

// isSmall reports a file that may be held in memory once more, as a large horizon must not.
func isSmall(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.Size() < 16<<20
}
