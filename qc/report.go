package qc

import (
	"fmt"
	"io"
	"iter"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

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
