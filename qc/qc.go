// Package qc measures the quality of a result and reports it as one HTML file that works offline.
package qc

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/results"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
	logs "github.com/seisbayes/seisbayes/well"
)

// OfResult makes the report on the result at path. Its memory and size do not grow with the number of traces.
func OfResult(ctx context.Context, path string) (*Report, error) {
	return OfResultWith(ctx, path, ResultOptions{})
}

// ResultOptions are the choices in reporting on a result. The zero value suits any.
type ResultOptions struct {
	Inlines, Crosslines []int // of a 3-D result, up to 8 of each, to show before those that the report chooses

	Well        *logs.Well // a log in depth to compare a vertical seismic profile with, or nil
	DepthShiftM float64    // added to the profile's depths to give the log's
}

// OfResultWith is OfResult with options.
func OfResultWith(ctx context.Context, path string, o ResultOptions) (*Report, error) {
	file, err := results.OpenFilled(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	r := newResult(ctx, file, o.DepthShiftM)
	r.path, r.log = path, o.Well
	if err := r.blockLog(); err != nil {
		return nil, err
	}
	r.scan()
	r.Measure(r)
	lines, survey, err := r.chooseLines([2][]int{inlines: o.Inlines, crosslines: o.Crosslines})
	if r.failed() || err != nil {
		return nil, cmp.Or(r.err, err)
	}
	p := r.compose(lines, survey)
	if r.failed() {
		return nil, r.err
	}
	return newReport(p), nil
}

// compose puts the page together. The sections along lines come last, since they take whatever room the rest leaves.
func (r *result) compose(lines []line, survey *grid) page.Page {
	p := page.Page{Title: "Quality report on " + filepath.Base(r.path), Subtitle: r.description(), Findings: r.verdict()}
	if survey != nil {
		p.Sections = append(p.Sections, r.mapSection(survey, lines))
	}
	at := len(p.Sections) // where the posterior's section goes
	for _, section := range r.Sections {
		if s := section(r); !s.Empty() {
			p.Sections = append(p.Sections, s)
		}
	}
	p.Sections = append(append(p.Sections, r.detailSections()...), r.runSection())
	if r.file.Len() > 1 || r.Details == nil {
		p.Fit(page.MostBytes - leastLineBytes)
		p.Sections = slices.Insert(p.Sections, at, r.posteriorSection(lines, page.MostBytes-p.Bytes()))
	}
	return p
}

// Report is a verdict and the figures behind it.
type Report struct{ page page.Page }

func newReport(p page.Page) *Report {
	p.Fit(page.MostBytes)
	return &Report{p}
}

// WriteHTML writes the report as a page that asks for no other file, and is under 20 MB.
func (r *Report) WriteHTML(w io.Writer) error { return r.page.Write(w) }

// Verdict returns the report's opening findings as plain text, one to a line. Their wording may change.
func (r *Report) Verdict() []string {
	var lines []string
	for _, f := range r.page.Findings {
		line := fmt.Sprintf("%-5s  %s %s", f.Grade, f.Question, f.Answer)
		if f.Advice != "" {
			line += " What to change: " + f.Advice
		}
		lines = append(lines, line)
	}
	return lines
}

// Notices returns the findings of Verdict as values. Each question has a code, which docs/qc.md lists with its figures.
func (r *Report) Notices() (all notice.List) {
	for _, f := range r.page.Findings {
		all.Add(f.Notice())
	}
	return all
}

// Spell passes each of the report's messages through spelling. They name an option in words between single
// guillemets, as in ‹depth shift›, for which a program can put its own flag or key. What spelling returns is shown as text.
func (r *Report) Spell(spelling func(message string) string) { r.page.Reword(spelling) }

// Figures visits each figure's file name and its SVG, in full even where the page had to coarsen it. The names are
// distinct, and hold only digits, small letters and hyphens before ".svg". Their wording may change.
func (r *Report) Figures() iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for _, panel := range r.page.Panels() {
			if svg := panel.Best(); svg != nil && !yield(panel.File+".svg", svg) {
				return
			}
		}
	}
}

func (r *result) description() string {
	span := figure.Between(r.Vertical.Values...)
	parts := []string{r.Kind + " inversion", r.Size(r), fmt.Sprintf("%g to %g %s", span.Min, span.Max, r.Vertical.Unit)}
	if r.layered() {
		parts[2] = counted(len(r.Vertical.Values), "layer")
	}
	for _, fact := range [][2]string{{"shard", r.text("shard")}, {"method", r.text("method")}, {"seisbayes", r.text("program_version")}} {
		if name, value := fact[0], fact[1]; value != "" {
			parts = append(parts, name+" "+value)
		}
	}
	return strings.Join(parts, " · ")
}

// stored returns what the run had to say.
func (r *result) stored() notice.List { return notice.Stored(r.Attributes, "estimates") }

// runSection lists what was estimated, and every other attribute.
func (r *result) runSection() page.Section {
	stored := r.stored()
	record, settings := page.Panel{Heading: "Record", Half: true}, page.Panel{Heading: "Settings", Half: true}
	for _, name := range slices.Sorted(maps.Keys(r.Attributes)) {
		if setting, ok := strings.CutPrefix(name, "setting_"); ok {
			settings.Rows = append(settings.Rows, []string{setting, r.text(name)})
		} else if !slices.Contains([]string{notice.Attribute, "warnings", "estimates", "sounding_name", "identity", "shard_note"}, name) {
			record.Rows = append(record.Rows, []string{name, r.text(name)})
		}
	}
	panels := []page.Panel{
		{Heading: "Warnings", List: stored.Lines(notice.Warning)}, {Heading: "What was estimated or guessed", List: stored.Lines(notice.Estimate)},
		settings, record,
	}
	return page.Section{Heading: "The run", Panels: slices.DeleteFunc(panels, func(p page.Panel) bool { return len(p.List)+len(p.Rows) == 0 })}
}
