package qc

import (
	"bytes"
	"encoding/json"
	"html"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func htmlOf(t *testing.T, r *Report) string {
	t.Helper()
	var html bytes.Buffer
	must(t, r.WriteHTML(&html))
	return html.String()
}

// stored gives a fixture the notices of a run.
func (f fixture) stored(notices ...notice.Notice) fixture {
	before := f.layout
	f.layout = func(l *posterior.Layout) {
		if before != nil {
			before(l)
		}
		maps.Copy(l.Attributes, notice.List(notices).Attributes("estimates"))
	}
	return f
}

func TestTheVerdictIsGivenAsNotices(t *testing.T) {
	noChains := func(l *posterior.Layout) { l.Attributes["method"] = "montecarlo" }
	report := fixture{traces: 2, samples: 12, layout: noChains, trace: func(i int, t *posterior.Trace) {
		t.RHat, t.Misfit, t.Status = math.NaN(), 3+float64(i), []posterior.Status{posterior.Inverted, posterior.Partial}[i]
	}}.report(t)
	notices := report.Notices()
	var got []string
	for i, n := range notices {
		got = append(got, string(n.Code)+" "+string(n.Level))
		if line := report.Verdict()[i]; !strings.Contains(line, n.Finding) || !strings.HasSuffix(line, n.Advice) {
			t.Errorf("%q is not the line %q", n, line)
		}
	}
	if want := []string{"verdict.data warning", "verdict.convergence good", "verdict.fit failure", "verdict.wells good"}; !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	if fit := notices[2]; fit.Number("mean_misfit") != 3.5 || fit.Number("worst_misfit") != 4 || fit.Number("poor") != 2 || fit.Advice == "" {
		t.Errorf("the fit is %#v", fit)
	}
	if text, err := json.Marshal(notices); err != nil || !bytes.Contains(text, []byte(`"worst_rhat":null`)) {
		t.Errorf("%v: %s", err, text)
	}
}

func TestAStoredWarningIsLeftOutByItsCodeWhereTheVerdictGivesIt(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	healthy := func(int, *posterior.Trace) {}
	for code, spoil := range map[notice.Code]func(*posterior.Trace){
		notice.DeadTraces:    func(t *posterior.Trace) { t.Status = posterior.Dead },
		notice.PartialTraces: func(t *posterior.Trace) { t.Status = posterior.Partial },
		notice.Unconverged:   func(t *posterior.Trace) { t.RHat = 2 },
		notice.Unexplained:   func(t *posterior.Trace) { t.Extras[9][0] = 0.4 },
		notice.PoorFit:       func(t *posterior.Trace) { t.Misfit = 3 },
		notice.PiledOnBound:  pile,
	} {
		for want, trace := range map[string]func(int, *posterior.Trace){
			"Yes: did not converge.": func(_ int, t *posterior.Trace) { spoil(t) }, "Yes: any words; did not converge.": healthy,
		} {
			verdict := soundings(1, trace).stored(notice.Warn(code, "any words"), notice.Warn("other.thing", "did not converge")).open(t).verdict()
			if got := verdict[len(verdict)-1].Answer; got != want {
				t.Errorf("%s: got %q, want %q", code, got, want)
			}
		}
	}
}

func TestTheRunShowsItsNoticesAsSentencesAndItsSeedInFull(t *testing.T) {
	f := fixture{traces: 1, samples: 2, layout: func(l *posterior.Layout) { l.Attributes["seed"] = uint64(math.MaxUint64) }}
	text := htmlOf(t, f.stored(notice.Guess("noise.estimated", "the noise is {std}", 3), notice.Warn("tie.poor", "a poor tie").Advise("mend it")).report(t))
	for _, want := range []string{"<li>the noise is 3</li>", "<li>a poor tie; mend it</li>", "<td>18446744073709551615</td>"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	if strings.Contains(text, "tie.poor") {
		t.Error("the page shows the notices' JSON")
	}
}

func TestEverySentenceOfAFileWithNoNoticesShows(t *testing.T) {
	report, err := OfResult(t.Context(), "../testdata/results/sentences-v1.h5")
	must(t, err)
	text := html.UnescapeString(htmlOf(t, report))
	for _, want := range []string{
		"<li>bounds chosen from the data: each layer's resistivity is 1.1 to 4000 ohm m, uniform in the logarithm; set others with --bounds</li>",
		"<li>bounds chosen from the data: each layer's thickness is 0.2 to 50 m", "<li>A: the noise is inferred as 1.2e+02%",
		"<li>1 of 1 soundings (A) did not converge", "<li>A: the layers leave much unexplained", "Yes: 1 of 1 soundings (A) did not converge",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestOptionsTakeTheCallersSpellingWhichStaysText(t *testing.T) {
	f := fixture{traces: 2, samples: 2, trace: func(_ int, t *posterior.Trace) { t.Misfit = 3 }}
	report := f.stored(notice.Guess("window.chosen", "give ‹window›")).report(t)
	report.page.Fit(1) // so that captions name an option too
	report.Spell(func(message string) string {
		return notice.Spell(message, func(option string) string { return "<b>" + option })
	})
	notices, _ := report.Notices().MarshalJSON()
	for _, text := range []string{strings.Join(report.Verdict(), "\n"), string(notices)} {
		if strings.Contains(text, "‹") || !strings.Contains(text, "<b>angles") {
			t.Errorf("not spelt: %s", text)
		}
	}
	text := htmlOf(t, report)
	if strings.Contains(text, "‹") || strings.Contains(text, "<b>angles") || !strings.Contains(text, "&lt;b&gt;figures") || !strings.Contains(text, "give &lt;b&gt;window") {
		t.Error("the page is not spelt, or not as text")
	}
}
