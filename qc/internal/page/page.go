// Package page lays a report out as one HTML file that needs no other: a verdict, then headed sections of panels.
// Every string is shown as text, whatever markup it holds.
package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
)

// Page is a whole report.
type Page struct {
	Title, Subtitle string
	Findings        []Finding
	Sections        []Section // an empty one is left out
}

// Grade says how a check came out. A worse grade is greater.
type Grade int

// The values of Grade.
const (
	Note Grade = iota // nothing to judge
	Good
	Check
	Bad
)

func (g Grade) String() string { return [...]string{"note", "good", "check", "bad"}[g] }

// Finding is one line of the verdict.
type Finding struct {
	Code             notice.Code // of the question
	Grade            Grade
	Question, Answer string
	Advice           string // what to change, if anything
	Figures          Figures
}

// Figures are the numbers by which a finding was judged, whatever its answer. NaN is one that does not exist.
type Figures map[string]float64

// Notice returns the finding for scripts, with the question before the answer.
func (f Finding) Notice() notice.Notice {
	levels := [...]notice.Level{Note: notice.Note, Good: notice.Good, Check: notice.Warning, Bad: notice.Failure}
	n := notice.Notice{Code: f.Code, Level: levels[f.Grade], Finding: f.Question + " " + f.Answer, Advice: f.Advice, Figures: map[string]any{}}
	for name, value := range f.Figures {
		if n.Figures[name] = value; !figure.Finite(value) {
			n.Figures[name] = nil
		}
	}
	return n
}

// Section is panels under one heading.
type Section struct {
	Heading, Text string
	Lines         []Line     // of which the reader chooses one; a page has them in one section at most
	Marginals     *Marginals // what a click on those lines shows
	Panels        []Panel
}

// Empty says whether the section has nothing to show.
func (s Section) Empty() bool { return len(s.Panels)+len(s.Lines) == 0 }

// Line is the panels along one line of a survey.
type Line struct {
	Name   string  `json:"name"`
	Note   string  `json:"-"`      // stands beside the name
	Count  int     `json:"count"`  // of its gathers
	Traces []int   `json:"traces"` // in each column of its sections, or -1 for none
	Across bool    `json:"across"` // it runs across a map, and not down it
	OnMap  float64 `json:"onMap"`  // its place on a map, from 0 at the top or the left to 1
	Panels []Panel `json:"-"`
}

// Panel is a figure, a table or a list, under its heading and above its caption.
type Panel struct {
	Heading, Caption string
	SVG              []byte
	Whole            []byte        // the figure in full, where the page has room only for a coarser one, or for none
	Frame            *figure.Frame // takes clicks: in a line it is a section, and elsewhere a map of the lines
	Header           []string
	Rows             [][]string
	List             []string
	Half             bool   // shares its row with another, where the window is wide enough
	File             string // the name under which the figure is saved, which Fit gives
}

// Grade returns the worst grade of the findings.
func (p Page) Grade() Grade {
	worst := Note
	for _, f := range p.Findings {
		worst = max(worst, f.Grade)
	}
	return worst
}

// Panels visits every panel in the page's order, with the name of its line, or else the heading of its section.
func (p Page) Panels() iter.Seq2[string, *Panel] {
	return func(yield func(string, *Panel) bool) {
		for _, s := range p.Sections {
			for _, l := range append(slices.Clip(s.Lines), Line{Name: s.Heading, Panels: s.Panels}) {
				for i := range l.Panels {
					if !yield(l.Name, &l.Panels[i]) {
						return
					}
				}
			}
		}
	}
}

// Reword changes each of the page's messages: the findings, the sections' texts, and the captions, lists and tables.
func (p Page) Reword(change func(string) string) {
	for i, f := range p.Findings {
		p.Findings[i].Answer, p.Findings[i].Advice = change(f.Answer), change(f.Advice)
	}
	for i, s := range p.Sections {
		p.Sections[i].Text = change(s.Text)
	}
	for _, panel := range p.Panels() {
		panel.Caption = change(panel.Caption)
		for _, texts := range append([][]string{panel.List, panel.Header}, panel.Rows...) {
			for i, text := range texts {
				texts[i] = change(text)
			}
		}
	}
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9]+`)

// nameFigures gives each figure a name of its own that any file system takes, whatever a well is called.
func (p Page) nameFigures() {
	n := 0
	for group, panel := range p.Panels() {
		if panel.SVG != nil || panel.Whole != nil {
			n++
			words := unsafeInName.ReplaceAllString(strings.ToLower(group+" "+panel.Heading), "-")
			panel.File = strings.TrimRight(fmt.Sprintf("%02d-%.80s", n, strings.TrimLeft(words, "-")), "-")
		}
	}
}

var (
	//go:embed page.html
	source string
	//go:embed page.css
	style string
	//go:embed save.js
	saveScript string
	//go:embed marginals.js
	marginalsScript string
	//go:embed lines.js
	linesScript string

	script = "\"use strict\";\n" + saveScript + marginalsScript + linesScript
)

var layout = template.Must(template.New("page").Funcs(template.FuncMap{
	"style":  func() template.CSS { return template.CSS(style) },
	"script": func() template.JS { return template.JS(script) },
	// The browser is to fetch nothing, and to run no script but ours.
	"policy": func() template.HTMLAttr {
		digest := sha256.Sum256([]byte(script))
		return template.HTMLAttr(`content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'; ` +
			`script-src 'sha256-` + base64.StdEncoding.EncodeToString(digest[:]) + `'"`)
	},
	// A figure shown as an image runs no script and fetches nothing.
	"image": func(svg []byte) template.HTMLAttr {
		return template.HTMLAttr(`src="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString(svg) + `"`)
	},
}).Parse(source))

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error { return layout.Execute(w, writing{p, w}) }

// writing is a page on its way to a writer.
type writing struct {
	Page
	to io.Writer
}

// JSON writes megabytes of a script's data straight out, where the template would copy them several times. The encoder
// escapes <, > and &, so no text can end the script.
func (w writing) JSON(data any) (template.JS, error) { return "", json.NewEncoder(w.to).Encode(data) }
