package info

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/well"
)

// logFacts describes a text file: as logs, and as whatever it holds.
type logFacts struct {
	Path    string       `json:"path"`
	Kind    string       `json:"kind"`
	Version string       `json:"version,omitempty"`
	Well    string       `json:"well"`
	Rows    int          `json:"rows"`
	Curves  []curveFacts `json:"curves"`
	// Uses gives the curve that a run would take for vp, vs, rho and time, where there is one.
	Uses     map[string]string `json:"uses"`
	TimeMs   *rangeFacts       `json:"time_ms,omitempty"` // that all the logs in use cover
	Problem  string            `json:"problem,omitempty"` // why a run would refuse the file with no keys
	Sounding bool              `json:"sounding,omitempty"`
	Header   []itemFacts       `json:"header"`
	Guesses  []string          `json:"guesses"`
	sideFacts
	wellFacts
	said
}

type curveFacts struct {
	Mnemonic    string   `json:"mnemonic"`
	Unit        string   `json:"unit"`
	Description string   `json:"description"`
	IsText      bool     `json:"is_text"`
	Nulls       int      `json:"nulls"`
	Min         nullable `json:"min"`
	Max         nullable `json:"max"`
}

type itemFacts struct {
	Mnemonic    string `json:"mnemonic"`
	Unit        string `json:"unit"`
	Value       string `json:"value"`
	Description string `json:"description"`
}

type rangeFacts struct {
	Min nullable `json:"min"`
	Max nullable `json:"max"`
}

// logKeys are the keys that choose a well's curves.
var logKeys = []string{"vp", "vs", "rho", "time"}

func newLogFacts(path string) *logFacts {
	return &logFacts{Path: path, Kind: "table", Curves: []curveFacts{}, Uses: map[string]string{}, Header: []itemFacts{}}
}

func readLogFacts(r *record.Record, path string) (*logFacts, error) {
	file, err := well.ReadFile(path)
	if err != nil {
		return nil, err
	}
	f := fileAsLogs(file)
	f.tryAsWell(r, file)
	return f, nil
}

func fileAsLogs(file *well.File) *logFacts {
	name, _ := file.Item("WELL", "UWI")
	f := newLogFacts(file.Path)
	f.Version, f.Well, f.Rows = file.Version, name.Value, file.Rows()
	if file.Version != "" {
		f.Kind = "las"
	}
	for _, c := range file.Curves {
		f.Curves = append(f.Curves, newCurveFacts(c))
	}
	for _, item := range file.Well {
		if item.Value != "" {
			f.Header = append(f.Header, itemFacts(item))
		}
	}
	return f
}

// accountForLogs gives each curve its role. A log that no key chooses is harmless.
func (f *logFacts) accountForLogs() {
	f.Holds = formats.KindLogs
	f.enter(table.Account{Layout: "LAS", Header: []table.HeaderLine{}, Skipped: []table.Skipped{}})
	if f.Kind != "las" {
		if t, err := formats.Open(f.Path, formats.KindLogs); err == nil {
			for _, c := range []table.Column{table.MD, table.Time, table.Vrms} {
				_, _ = t.StatedUnit(c) // which counts its line as used; the logs' reader reports a contradiction
			}
			f.enter(t.Account())
		}
	}
	f.Columns = nil
	for _, c := range f.Curves {
		use := table.ColumnUse{Name: c.Mnemonic, Standing: table.Harmless, Role: "curve", Unit: c.Unit, RangeUnit: c.Unit}
		if kind, _ := formats.DepthKindOf(c.Mnemonic, c.Unit); kind != formats.NoDepth {
			use.Standing, use.Role = table.Used, "depth"
		}
		for _, key := range logKeys {
			if f.Uses[key] == c.Mnemonic && c.Mnemonic != "" {
				use.Standing, use.Role = table.Used, key
			}
		}
		if !math.IsNaN(float64(c.Min)) {
			use.Min, use.Max = new(float64(c.Min)), new(float64(c.Max))
		}
		f.Columns = append(f.Columns, use)
	}
}

func newCurveFacts(c well.Curve) curveFacts {
	f := curveFacts{
		Mnemonic: c.Mnemonic, Unit: c.Unit, Description: c.Description, IsText: c.Texts != nil,
		Min: nullable(math.NaN()), Max: nullable(math.NaN()),
	}
	if f.IsText {
		f.Nulls = len(c.Texts) - len(slices.DeleteFunc(slices.Clone(c.Texts), func(text string) bool { return text == "" }))
		return f
	}
	values := slices.DeleteFunc(slices.Clone(c.Values), math.IsNaN)
	if f.Nulls = len(c.Values) - len(values); len(values) > 0 {
		f.Min, f.Max = nullable(slices.Min(values)), nullable(slices.Max(values))
	}
	return f
}

// tryAsWell loads the file as a run would, so that info and a run cannot differ on the curves.
func (f *logFacts) tryAsWell(r *record.Record, file *well.File) {
	w, err := well.Load(well.Spec{Path: f.Path})
	if err != nil {
		f.Problem = r.Spell(strings.TrimPrefix(err.Error(), f.Path+": "))
		sources, notices := file.Preview()
		f.add(sources, notices.Reworded(r.Spell))
		return
	}
	f.addWell(r, w)
}

func (f *logFacts) add(sources well.Sources, notices notice.List) {
	for i, curve := range []well.Choice{sources.Vp, sources.Vs, sources.Rho, sources.Time} {
		if curve.Mnemonic != "" {
			f.Uses[logKeys[i]] = curve.Mnemonic
		}
	}
	if notices = aboutOthers(f.Path, notices); len(f.Uses) > 0 {
		notices = slices.Insert(notices, 0, notice.Guess("well.read", "the logs are read as {curves}", sources))
	}
	f.Guesses = f.say(notices)
}

func (f *logFacts) describe(s *sheet) {
	if f.describeKind(s); f.Holds == formats.KindLogs || f.Holds == unknown {
		f.describeLogs(s)
		return
	}
	s.row("Layout", f.Layout)
	s.rowf("Rows", "%d", f.Rows)
	if f.Refusal != "" {
		s.row("On its own", "not ready: "+f.Refusal)
	}
	describeColumns(s, "Columns", f.Columns)
	describeLines(s, "", f.HeaderLines, f.Skipped)
	s.list("Guesses", f.Guesses)
	s.list("Warnings", f.Warnings)
}

func (f *logFacts) describeLogs(s *sheet) {
	if f.Kind == "las" {
		s.row("Format", "LAS "+f.Version)
		s.row("Well", cmp.Or(f.Well, "not named"))
	} else {
		s.row("Format", "table")
	}
	s.rowf("Rows", "%d", f.Rows)
	if len(f.Uses) > 0 {
		var uses []string
		for _, key := range logKeys {
			uses = append(uses, key+"="+cmp.Or(f.Uses[key], "none"))
		}
		s.row("Uses", strings.Join(uses, ", "))
	}
	if f.TimeMs != nil {
		s.rowf("Time", "%s ms", table.FromTo(float64(f.TimeMs.Min), float64(f.TimeMs.Max), 6))
	}
	if f.Problem != "" {
		s.row("As a well", "not ready: "+f.Problem)
	}
	s.heading("Curves")
	s.row("name", "unit", "values", "nulls", "description")
	for _, c := range f.Curves {
		values := table.FromTo(float64(c.Min), float64(c.Max), 7)
		if c.IsText {
			values = "text"
		} else if c.Nulls == f.Rows {
			values = "none"
		}
		s.row(c.Mnemonic, c.Unit, values, fmt.Sprint(c.Nulls), c.Description)
	}
	describeLines(s, "", f.HeaderLines, f.Skipped)
	f.describeWell(s)
	s.list("Guesses", f.Guesses)
	s.list("Warnings", f.Warnings)
	if len(f.Header) > 0 {
		s.heading("Well header")
	}
	for _, item := range f.Header {
		s.row(item.Mnemonic, strings.TrimSpace(item.Value+" "+item.Unit), item.Description)
	}
}
