package info

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc"
)

// resultFacts describes the result of an inversion.
type resultFacts struct {
	Path         string         `json:"path"`
	Kind         string         `json:"kind"`
	Inversion    string         `json:"inversion"`
	Method       string         `json:"method"`
	Traces       int            `json:"traces"`
	Vertical     verticalFacts  `json:"vertical"`
	Properties   []string       `json:"properties"`
	Bins         int            `json:"bins"`
	Realizations int            `json:"realizations"`
	Status       map[string]int `json:"status"`
	RHat         *tallyFacts    `json:"rhat"`
	ESS          *tallyFacts    `json:"ess"`
	Misfit       *tallyFacts    `json:"misfit"`
	Unexplained  *nullable      `json:"unexplained,omitempty"` // of a VSP: the residual's rms over the data's
	Estimates    []string       `json:"estimates"`
	said
	Attributes map[string]any  `json:"attributes"`
	Variables  []variableFacts `json:"variables"`

	data string // the extent of the τ-p gathers or the VSP, where the result holds them
}

type verticalFacts struct {
	Name    string   `json:"name"`
	Unit    string   `json:"unit"`
	Samples int      `json:"samples"`
	First   nullable `json:"first"`
	Last    nullable `json:"last"`
}

type tallyFacts struct {
	Min  nullable `json:"min"`
	Mean nullable `json:"mean"`
	Max  nullable `json:"max"`
}

type variableFacts struct {
	Name       string   `json:"name"`
	Unit       string   `json:"unit"`
	Dimensions []string `json:"dimensions"`
	Shape      []int    `json:"shape"`
}

func readResultFacts(ctx context.Context, path string) (Facts, error) {
	file, err := h5io.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	m, err := qc.Measure(ctx, file)
	if err != nil {
		return nil, err
	}
	l := file.Layout()
	f := &resultFacts{
		Path: path, Kind: "result", Inversion: l.Kind, Traces: file.Len(), Bins: l.Bins, Realizations: l.Realizations,
		Vertical: verticalFacts{Name: l.Vertical.Name, Unit: l.Vertical.Unit, Samples: len(l.Vertical.Values)},
		Status:   map[string]int{"inverted": m.Inverted, "dead": m.Dead, "partial": m.Partial, "loud": m.Loud, "failed": m.Failed},
		RHat:     newTallyFacts(m.RHat), ESS: newTallyFacts(m.ESS), Misfit: newTallyFacts(m.Misfit),
	}
	if v := l.Vertical.Values; len(v) > 0 {
		f.Vertical.First, f.Vertical.Last = nullable(v[0]), nullable(v[len(v)-1])
	}
	for _, p := range l.Properties {
		f.Properties = append(f.Properties, p.Name)
	}
	f.data = gatherExtent(l)
	if file.Len() == 1 && slices.ContainsFunc(l.TraceExtras, func(v posterior.Variable) bool { return v.Name == "unexplained" && v.Size() == 1 }) {
		share, err := file.Read("unexplained", 0, 1)
		if err != nil {
			return nil, err
		}
		f.Unexplained = (*nullable)(&share[0])
	}
	f.setAttributes(l.Attributes)
	f.Variables = newVariableFacts(file.Variables())
	return f, nil
}

func gatherExtent(l *posterior.Layout) string {
	var parts []string
	for _, v := range l.Extras {
		if noun := map[string]string{"ray_parameter": "ray parameters", "tau": "samples", "level": "levels", "record_time": "samples"}[v.Name]; noun != "" && len(v.Values) > 0 {
			parts = append(parts, fmt.Sprintf("%d %s, %s %s", len(v.Values), noun, table.FromTo(slices.Min(v.Values), slices.Max(v.Values), 6), v.Unit))
		}
	}
	return strings.Join(parts, "; ")
}

func newVariableFacts(variables []posterior.Variable) (list []variableFacts) {
	for _, v := range variables {
		variable := variableFacts{Name: v.Name, Unit: v.Unit, Dimensions: []string{}, Shape: []int{}}
		for _, d := range v.Dims {
			variable.Dimensions, variable.Shape = append(variable.Dimensions, d.Name), append(variable.Shape, d.Size)
		}
		list = append(list, variable)
	}
	return list
}

func newTallyFacts(t qc.Tally) *tallyFacts {
	if t.Count == 0 {
		return nil
	}
	return &tallyFacts{nullable(t.Min), nullable(t.Mean), nullable(t.Max)}
}

func (f *resultFacts) setAttributes(all map[string]any) {
	f.Attributes = map[string]any{}
	for name, value := range all {
		if v, ok := value.(float64); ok {
			value = nullable(v)
		}
		f.Attributes[name] = value
	}
	f.Method, f.Estimates = strings.Join(attributeLines(all, "method"), " "), f.say(notice.Stored(all, "estimates"))
	for _, name := range append([]string{"method", "estimates", "warnings", notice.Attribute}, run.OwnAttributes...) {
		delete(f.Attributes, name)
	}
}

func (f *resultFacts) describe(s *sheet) {
	s.rowf("Format", "result of a %s inversion", f.Inversion)
	s.row("Method", f.Method)
	if shard := run.ShardText(f.Attributes, f.Traces); shard != "" {
		s.row("Shard", shard)
	}
	rare := ""
	if f.Status["loud"]+f.Status["failed"] > 0 {
		rare = fmt.Sprintf(", %d too loud, %d failed", f.Status["loud"], f.Status["failed"])
	}
	s.rowf("Traces", "%d: %d inverted, %d with bad samples or traces left out, %d dead%s",
		f.Traces, f.Status["inverted"], f.Status["partial"], f.Status["dead"], rare)
	v := f.Vertical
	if v.Name == "layer" {
		s.rowf("Layers", "%d", v.Samples)
	} else {
		s.rowf("Samples", "%d, %s %s %s", v.Samples, v.Name, table.FromTo(float64(v.First), float64(v.Last), 9), table.ShownUnit(v.Unit))
	}
	if f.data != "" {
		s.row("Data", f.data)
	}
	s.row("Properties", strings.Join(f.Properties, ", "))
	s.rowf("Kept", "marginals of %d bins, %d realizations", f.Bins, f.Realizations)
	s.row("R-hat", f.RHat.text())
	s.row("ESS", f.ESS.text())
	if f.Unexplained != nil { // the noise was inferred, so the misfit is 1 whatever the fit
		s.rowf("Residual", "%.1f%% of the data's rms", 100*float64(*f.Unexplained))
	} else {
		s.row("Misfit", f.Misfit.text())
	}
	s.list("Estimates", f.Estimates)
	s.list("Warnings", f.Warnings)
	s.heading("Attributes")
	for _, name := range slices.Sorted(maps.Keys(f.Attributes)) {
		label := name
		for line := range strings.SplitSeq(strings.TrimSpace(fmt.Sprint(f.Attributes[name])), "\n") {
			s.row(label, line)
			label = ""
		}
	}
	describeVariables(s, f.Variables)
}

func describeVariables(s *sheet, variables []variableFacts) {
	s.heading("Variables")
	for _, v := range variables {
		var dimensions []string
		for i, name := range v.Dimensions {
			dimensions = append(dimensions, fmt.Sprintf("%s %d", name, v.Shape[i]))
		}
		s.row(v.Name, "("+strings.Join(dimensions, ", ")+")", table.ShownUnit(v.Unit))
	}
}

func (t *tallyFacts) text() string {
	switch {
	case t == nil:
		return "none"
	case t.Min == t.Max:
		return table.Figures(float64(t.Min), 4)
	}
	return table.FromTo(float64(t.Min), float64(t.Max), 4) + ", mean " + table.Figures(float64(t.Mean), 4)
}
