package qc

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

func TestTheVerdictNamesEachFault(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	at := func(trace int, spoil func(*posterior.Trace)) func(int, *posterior.Trace) {
		return func(i int, t *posterior.Trace) {
			if i == trace || trace < 0 {
				spoil(t)
			}
		}
	}
	for name, c := range map[string]struct {
		fixture
		grade page.Grade
		words string
	}{
		"healthy": {fixture{}, page.Good, "P10–P90 holds 80% of each log"},
		"one stuck chain": {fixture{trace: at(3, func(t *posterior.Trace) { t.RHat = 1.6 })},
			page.Check, "Not at 1 of 10 gathers, where R-hat is over 1.05 or ESS under 100: the worst R-hat is 1.600, at CDP 104"},
		"short chains": {fixture{trace: at(-1, func(t *posterior.Trace) { t.ESS = 12 })}, page.Bad, "the least ESS is 12"},
		"short chains, as asked": {fixture{
			layout: func(l *posterior.Layout) { l.Attributes["setting_ess"], l.Attributes["setting_rhat"] = "20", "1.3" },
			trace:  at(-1, func(t *posterior.Trace) { t.RHat, t.ESS = 1.25, 25 })}, page.Good, "Yes: the worst R-hat is 1.250"},
		"short of a strict demand": {
			fixture{layout: func(l *posterior.Layout) { l.Attributes["setting_ess"], l.Attributes["setting_rhat"] = "1000", "1.005" }},
			page.Check, "Not at 10 of 10 gathers, where R-hat is over 1.005 or ESS under 1000"},
		"no chains": {fixture{
			layout: func(l *posterior.Layout) { l.Attributes["method"] = "linear" },
			trace:  at(-1, func(t *posterior.Trace) { t.RHat, t.ESS = math.NaN(), math.NaN() })},
			page.Good, "runs no chains"},
		"poor fit":  {fixture{trace: at(-1, func(t *posterior.Trace) { t.Misfit = 3 })}, page.Bad, "averages 3.00 times"},
		"loose fit": {fixture{trace: at(-1, func(t *posterior.Trace) { t.Misfit = 1.8 })}, page.Check, "Not down to the noise"},
		"overfit":   {fixture{trace: at(-1, func(t *posterior.Trace) { t.Misfit = 0.2 })}, page.Check, "set too high"},
		"a dead gather, whose misfit does not count": {
			fixture{trace: at(2, func(t *posterior.Trace) { t.Status, t.Misfit = posterior.Dead, 9 })},
			page.Check, "is at most 0.90"},
		"all dead": {fixture{trace: at(-1, func(t *posterior.Trace) { t.Status = posterior.Dead })}, page.Bad, "every gather is dead"},
		"overconfident": {fixture{trace: at(5, func(t *posterior.Trace) { copy(t.Properties[0].P90, t.Properties[0].P10) })},
			page.Bad, "only 0% of zp at A-1 is inside"},
		"worse than the prior": {fixture{trace: at(5, func(t *posterior.Trace) { clear(t.Properties[0].Mean) })},
			page.Check, "times the prior's error"},
		"poor tie": {fixture{layout: func(l *posterior.Layout) { l.Extra("well_correlation").Values[0] = 0.3 }},
			page.Check, "A-1 ties with a correlation of only 0.30"},
		"well off the result": {fixture{layout: func(l *posterior.Layout) { l.Extra("well_trace").Values[0] = -1 }},
			page.Good, "nothing checks the posterior"},
		"approximate": {fixture{layout: func(l *posterior.Layout) { l.Attributes["spread"] = "approximate" }},
			page.Check, "it is approximate"},
		"linearised": {fixture{layout: func(l *posterior.Layout) { l.Attributes["spread"] = "linearised" }},
			page.Good, "it is linearised"},
		"warned": {fixture{layout: func(l *posterior.Layout) { l.Attributes["warnings"] = "one\ntwo" }}, page.Check, "Yes: one; two."},
	} {
		t.Run(name, func(t *testing.T) {
			c.traces, c.samples = 10, 20
			report := Report{page.Page{Findings: c.open(t).verdict()}}
			verdict := strings.Join(report.Verdict(), "\n")
			if grade := report.page.Grade(); grade != c.grade || !strings.Contains(verdict, c.words) {
				t.Errorf("want %v and %q, got %v:\n%s", c.grade, c.words, grade, verdict)
			}
		})
	}
}

// headings returns the headings of a report's figures, having checked that each is XML with no NaN in it.
func headings(t *testing.T, r *Report) []string {
	t.Helper()
	var all []string
	images := regexp.MustCompile(`base64,[^"]*`)
	for _, panel := range r.page.Panels() {
		if panel.SVG == nil {
			continue
		}
		all = append(all, panel.Heading)
		if err := xml.Unmarshal(panel.SVG, new(struct{})); err != nil {
			t.Errorf("%s: %v", panel.Heading, err)
		}
		if drawing := string(images.ReplaceAll(panel.SVG, nil)); strings.Contains(drawing, "NaN") || strings.Contains(drawing, "Inf") {
			t.Errorf("%s draws a point that is not a number", panel.Heading)
		}
	}
	return all
}

func TestAReportHasTheFiguresThatItsResultAllows(t *testing.T) {
	const wavelet = "Wavelet|Spectra|Noise by angle"
	for name, c := range map[string]struct {
		fixture
		want string
	}{
		"a line": {fixture{traces: 6, samples: 20},
			"zp, mean|zp, standard deviation|Residual|Tie at A-1|Gathers at A-1|Match at A-1|A-1 at CDP 104|" + wavelet + "|Misfit|R-hat|Effective sample size"},
		"one gather of one sample": {fixture{traces: 1, samples: 1},
			"Mean and P10–P90|Standard deviation|A-1 at CDP 101|" + wavelet + "|Residual"},
		"all dead, with no extras and no values": {fixture{traces: 3, samples: 5,
			layout: func(l *posterior.Layout) { l.Extras, l.TraceExtras, l.Attributes = nil, nil, nil },
			trace: func(_ int, t *posterior.Trace) {
				t.Status = posterior.Dead
				for k := range t.Properties[0].Mean {
					t.Properties[0].Mean[k] = float32(math.NaN())
				}
			}}, "zp, mean|zp, standard deviation|Status"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := strings.Join(headings(t, c.report(t)), "|"); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestUsersTextStaysTextAndThePageAsksForNothing(t *testing.T) {
	const name = "<script>\"&\x01</svg>"
	report := fixture{traces: 3, samples: 20, layout: func(l *posterior.Layout) {
		l.Extra("well_name").Text[0], l.Attributes["command"], l.Attributes["warnings"] = name, name, name
	}}.report(t)
	headings(t, report)
	var html bytes.Buffer
	must(t, report.WriteHTML(&html))
	if text := html.String(); strings.Contains(text, `<script>"&`) || !strings.Contains(text, "&lt;script&gt;") {
		t.Error("the well's name is not shown as text")
	}
	for _, link := range regexp.MustCompile(`(?:src|href)="(.{0,5})`).FindAllStringSubmatch(html.String(), -1) {
		if link[1] != "data:" && link[1][0] != '#' {
			t.Errorf("the page refers to %s...", link[1])
		}
	}
}

func TestSectionsAreLabelledByTheNumberThatVaries(t *testing.T) {
	for name, c := range map[string]struct {
		place func(i int) gather.Place
		want  string // the line's name and traces, its axis, and the well's place on it
	}{
		"falling CDPs": {func(i int) gather.Place { return gather.Place{CDP: 500 - 2*i} }, " 0+12 CDP 488"},
		"a crossline":  {func(i int) gather.Place { return gather.Place{Inline: 10 + i, Crossline: 7} }, " 0+12 Inline 16"},
		"a crooked line": {func(i int) gather.Place { return gather.Place{Inline: 1 + i/4, Crossline: 1 + i} },
			" 0+12 Inline/crossline 7"},
		"3-D by inline": {func(i int) gather.Place { return gather.Place{Inline: 1 + i/4, Crossline: 20 + i%4} },
			"Inline 2 4+4 Crossline 22"},
		"3-D by crossline": {func(i int) gather.Place { return gather.Place{Inline: 1 + i%3, Crossline: 20 + i/3} },
			"Inline 1 0+4 Crossline 22"},
		"no numbers": {func(int) gather.Place { return gather.Place{} }, " 0+12 Gather, in the order of the file 7"},
	} {
		r := fixture{traces: 12, samples: 2, trace: func(i int, t *posterior.Trace) { t.Place = c.place(i) }}.open(t)
		lines, _, err := r.chooseLines([2][]int{})
		must(t, err)
		l := lines[0]
		if got := fmt.Sprintf("%s %d+%d %s %g", l.Name, l.Traces[0], l.Count, l.axis.Label, l.wells[0].X); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestALongLineIsThinnedButNoBadGatherIsMissed(t *testing.T) {
	r := fixture{traces: 2 * mostColumns, samples: 2, trace: func(i int, t *posterior.Trace) {
		if i == 1000 { // sections show the odd traces
			t.Misfit = 7
		}
	}}.open(t)
	h := r.health
	if column := slices.Index(h.misfit.perColumn, 7); column != 500 || h.misfit.worstAt != "CDP 1101" {
		t.Errorf("the bad gather is in column %d, at %s", column, h.misfit.worstAt)
	}
	if l := inOrder(r.file.Len(), "").withWells([]well{{trace: 1200}}); l.columns() != mostColumns || l.Traces[500] != 1001 || l.Traces[600] != 1200 {
		t.Errorf("%d columns, of which column 500 shows trace %d, and the well's trace %d", l.columns(), l.Traces[500], l.Traces[600])
	}
}
