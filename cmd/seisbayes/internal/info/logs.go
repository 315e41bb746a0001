package info

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/well"
)

// logFacts describes a LAS file or a table of logs.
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

func readLogFacts(r *record.Record, path string) (Facts, error) {
	file, err := well.ReadFile(path)
	if extension := inputs.ExtensionOf(path); err != nil && extension != ".las" && extension != ".csv" {
		return nil, fmt.Errorf("%w (it is text, so it was read as logs and not as traces or a result)", err)
	} else if err != nil {
		return nil, err
	}
	name, _ := file.Item("WELL", "UWI")
	f := &logFacts{
		Path: path, Kind: "las", Version: file.Version, Well: name.Value, Rows: file.Rows(),
		Uses: map[string]string{}, Header: []itemFacts{},
	}
	if file.Version == "" {
		f.Kind = "table"
	}
	for _, c := range file.Curves {
		f.Curves = append(f.Curves, newCurveFacts(c))
	}
	for _, item := range file.Well {
		if item.Value != "" {
			f.Header = append(f.Header, itemFacts(item))
		}
	}
	f.tryAsWell(r, file)
	return f, nil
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
		if f.Kind == "table" {
			t, err := table.Read(f.Path)
			f.Sounding = err == nil && inputs.HasColumn(t, table.Rhoa)
		}
		sources, notices := file.Preview()
		f.add(sources, notices.Reworded(r.Spell))
		return
	}
	first, last := w.SpanMs()
	f.TimeMs = &rangeFacts{nullable(first), nullable(last)}
	f.add(w.Sources, w.Notices.Reworded(r.Spell))
}

func (f *logFacts) add(sources well.Sources, notices notice.List) {
	for i, curve := range []well.Choice{sources.Vp, sources.Vs, sources.Rho, sources.Time} {
		if curve.Mnemonic != "" {
			f.Uses[logKeys[i]] = curve.Mnemonic
		}
	}
	for i := range notices {
		if notices[i].Subject == f.Path {
			notices[i].Subject = ""
		}
	}
	if len(f.Uses) > 0 {
		notices = slices.Insert(notices, 0, notice.Guess("well.read", "the logs are read as {curves}", sources))
	}
	f.Guesses = f.say(notices)
}

func (f *logFacts) describe(s *sheet) {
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
	if f.Sounding {
		s.row("Holds", "apparent resistivities, for invert ves")
	} else if f.Problem != "" {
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
	s.list("Guesses", f.Guesses)
	s.list("Warnings", f.Warnings)
	if len(f.Header) > 0 {
		s.heading("Well header")
	}
	for _, item := range f.Header {
		s.row(item.Mnemonic, strings.TrimSpace(item.Value+" "+item.Unit), item.Description)
	}
}
