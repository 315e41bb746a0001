//go:build browser

package qc

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// binned has two properties, and marginals that lie wholly in the bin of the mean. Each trace has its own diagnostics.
func binned(traces int) fixture {
	const samples, bins = 30, 40
	return fixture{traces: traces, samples: samples, properties: 2, layout: func(l *posterior.Layout) {
		l.Bins = bins
		for p := range l.Properties {
			l.Properties[p].Edges = slices.Repeat(floats.Span(make([]float64, bins+1), 5000, 7000), samples)
		}
	}, trace: func(i int, t *posterior.Trace) {
		t.RHat, t.ESS, t.Misfit = 1+float64(i)/1000, float64(400+i), 0.5+float64(i)/100
		for p, s := range t.Properties {
			clear(s.Marginal)
			for k := range samples {
				mean := float32(earth(i+40*p, k))
				s.Mean[k], s.P10[k], s.P90[k], s.PriorMean[k] = mean, mean-100, mean+150, float32(5900+k)
				s.Marginal[k*bins+int(mean-5000)/50] = 1
			}
		}
	}}
}

// drawnValues reads one row of each track off the screen, by the labels of its axis: the four curves,
// and the middle of the shading. Its arguments are a row and the number of rows.
const drawnValues = `Promise.all([...document.querySelectorAll("#marginals .track")].map(async track => {
	const row = %d, rows = %d, [a, b] = track.querySelectorAll(".tick"), x = e => +e.getAttribute("x");
	const value = at => +a.textContent + (at - x(a)) / (x(b) - x(a)) * (b.textContent - a.textContent);
	const image = new Image();
	image.src = track.querySelector("image").href.baseVal;
	await image.decode();
	const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
	pen.drawImage(image, 0, 0);
	const alphas = pen.getImageData(0, (row + 0.5) / rows * image.height, image.width, 1).data.filter((_, i) => i %% 4 == 3);
	const shaded = (alphas.indexOf(255) + alphas.lastIndexOf(255) + 1) / 2 / image.width * track.querySelector(".box").getAttribute("width");
	const curves = ["mean", "p10", "p90", "prior"].map(name => parseFloat(track.querySelector("path." + name).getAttribute("d").split(/[ML]/)[row + 1]));
	return [...curves, shaded].map(value);
}))`

// showsTrace compares the marginals on show, both as written and as drawn, with a trace and a sample of the file.
func (b *tab) showsTrace(r *result, index, sample int) error {
	t, err := r.file.Trace(index)
	must(b.t, err)
	facts := fmt.Sprintf("%v: inverted, R-hat %.3f, ESS %.0f, misfit %.2f. Values at %g ms", t.Place, t.RHat, t.ESS, t.Misfit, r.Vertical.Values[sample])
	if err := b.shows("#marginals .facts", facts); err != nil {
		return err
	}
	written, drawn := strings.Split(b.text("#marginals .values"), "\n"), ask[[][]float64](b, drawnValues, sample, len(r.Vertical.Values))
	for p, s := range t.Properties {
		bin := slices.Index(s.Marginal[sample*r.Bins:], slices.Max(s.Marginal))
		want := []float64{float64(s.Mean[sample]), float64(s.P10[sample]), float64(s.P90[sample]), float64(s.PriorMean[sample]), 5025 + 50*float64(bin)}
		if words := fmt.Sprintf("mean %.0f, P10 %.0f, P90 %.0f, prior %.0f", want[0], want[1], want[2], want[3]); written[p] != words {
			return fmt.Errorf("track %d says %q, not %q", p+1, written[p], words)
		}
		if !(floats.Distance(drawn[p], want, math.Inf(1)) < 3) {
			return fmt.Errorf("track %d draws %v, not %v", p+1, drawn[p], want)
		}
	}
	return nil
}

// whole checks that the verdict leads, that every picture was decoded, and that the page has been quiet.
func (b *tab) whole() error {
	if first := b.text("section:first-of-type h2"); first != "Verdict" {
		return fmt.Errorf("the page opens with %q", first)
	}
	if n := ask[int](b, `document.images.length ? [...document.images].filter(e => !e.naturalWidth).length : -1`); n != 0 {
		return errors.Join(fmt.Errorf("broken pictures: %d", n), b.quiet())
	}
	return b.quiet()
}

func validSVG(svg []byte, words ...string) error {
	var root struct{ XMLName xml.Name }
	if err := xml.Unmarshal(svg, &root); err != nil || root.XMLName != (xml.Name{Space: "http://www.w3.org/2000/svg", Local: "svg"}) {
		return errors.Join(fmt.Errorf("not SVG, but %v", root.XMLName), err)
	}
	for _, word := range words {
		if !bytes.Contains(svg, []byte(word)) {
			return fmt.Errorf("the figure lacks %q", word)
		}
	}
	return nil
}

func TestEveryKindOfReportLoadsQuietlyInBrowser(t *testing.T) {
	traces, err := OfTraces(t.Context(), writeTraces(t, 40, offEnd), TraceOptions{})
	must(t, err)
	statics, err := OfStatics(t.Context(), staticsFiles(t, strings.NewReplacer()), StaticsOptions{})
	must(t, err)
	dead := fixture{traces: 5, samples: 9, trace: func(_ int, t *posterior.Trace) { t.Status = posterior.Dead }}
	blocky := fixture{traces: 5, samples: 9, layout: func(l *posterior.Layout) {
		sweeps := []posterior.Dim{{Name: "sweep", Size: 2}}
		l.Extras = append(l.Extras, posterior.Variable{Name: "sweep", Dims: sweeps, Values: []float64{1, 2}})
		l.TraceExtras = []posterior.Variable{{Name: "cooling", Dims: sweeps}}
	}}
	b := newTab(t)
	for name, c := range map[string]struct {
		report *Report
		click  string // words that a click in the middle of the first section brings
	}{
		"a line":         {binned(9).report(t), "CDP 105: inverted"},
		"one gather":     {binned(1).report(t), ""},
		"a 3-D survey":   {binned(0).cube(island()).report(t), "inline 112 crossline"},
		"all dead":       {dead.report(t), "CDP 103: dead, so this is only the prior"},
		"a random field": {blocky.report(t), "CDP 103"},
		"a sounding":     {soundings(1, nil).report(t), ""},
		"soundings":      {soundings(5, nil).report(t), "sounding S3"},
		"a waveform":     {marine(1, 3, nil).report(t), ""},
		"waveforms":      {marine(3, 3, nil).report(t), "CDP 102: inverted, R-hat 1.010, ESS 400, misfit 1.00. Values at layer 2"},
		"a VSP":          {vspFixture(nil, func(*posterior.Trace) {}).report(t), ""},
		"traces":         {traces, ""},
		"statics":        {statics, ""},
	} {
		b.open(htmlOf(t, c.report))
		var clicked error
		if c.click != "" {
			b.do(chromedp.Click(chromedp.CSS(".line .frame")))
			clicked = b.shows("#marginals .facts", c.click)
		}
		if err := errors.Join(clicked, b.whole()); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAClickAndTheKeysShowTheRightMarginalsInBrowser(t *testing.T) {
	f, b := binned(50), newTab(t)
	r := f.open(t)
	b.open(htmlOf(t, f.report(t)))
	b.clickAt(".line img", "130", "2040")
	must(t, b.showsTrace(r, 29, 10))
	must(t, b.shows("#marginals text", "Two-way time [ms]"))
	must(t, b.shows("#marginals .label", "zp [(m/s)(g/cm³)]\nzs [(m/s)(g/cm³)]"))
	for _, step := range []struct {
		key           string
		trace, sample int
	}{{kb.ArrowRight, 30, 10}, {kb.ArrowDown, 30, 11}, {kb.Home, 0, 11}, {kb.ArrowLeft, 0, 11}, {kb.End, 49, 11}} {
		b.do(chromedp.KeyEvent(step.key))
		must(t, b.showsTrace(r, step.trace, step.sample))
	}
	if b.do(chromedp.KeyEvent(kb.Escape)); b.text("#marginals") != "" {
		t.Error("Esc leaves the marginals open")
	}
	b.clickAt(`.line img[alt="Residual"]`, "110", "2100")
	must(t, b.showsTrace(r, 9, 25))
	must(t, b.quiet())

	falling := make([]gather.Place, 50)
	for i := range falling {
		falling[i].CDP = 300 - 2*i
	}
	f = f.cube(falling)
	b.open(htmlOf(t, f.report(t)))
	b.clickAt(".line img", "280", "2020")
	must(t, b.showsTrace(f.open(t), 10, 5))
}

func TestALineIsChosenFromTheListOrTheMapInBrowser(t *testing.T) {
	places := island()
	f, b := binned(0).cube(places), newTab(t)
	r := f.open(t)
	report, err := OfResultWith(t.Context(), f.write(t), ResultOptions{Inlines: []int{110}, Crosslines: []int{35}})
	must(t, err)
	b.open(htmlOf(t, report))
	only := func(name string) {
		t.Helper()
		if !eventually(func() bool { return b.text(".line > h3") == name }) {
			t.Fatalf("the lines on show are %q, not %q", b.text(".line > h3"), name)
		}
	}
	only("Inline 110")
	b.clickAt(".line img", "25", "2040")
	must(t, b.showsTrace(r, slices.Index(places, gather.Place{Inline: 110, Crossline: 25}), 10))
	b.clickAt(".line img", "35", "2040")
	must(t, b.shows("#marginals figcaption", "There is no gather at the click"))

	b.clickAt("section > .panels [data-frame] img", "35", "115")
	only("Crossline 35")
	b.clickAt(".line img", "120", "2060")
	must(t, b.showsTrace(r, slices.Index(places, gather.Place{Inline: 120, Crossline: 35}), 15))

	b.do(chromedp.Focus(chromedp.CSS("#chooser select")), chromedp.KeyEvent(kb.Home))
	only("Inline 110")
	must(t, b.quiet())
}

func TestFiguresAreSavedInBrowser(t *testing.T) {
	report, b := binned(50).report(t), newTab(t)
	b.open(htmlOf(t, report))
	saved := b.save(".line .tools button", "01-zp-mean.svg")
	must(t, validSVG(saved, "Two-way time [ms]", "A-1"))
	if !bytes.Equal(saved, report.page.Sections[0].Lines[0].Panels[0].SVG) {
		t.Error("the saved section is not the one in the page")
	}
	b.clickAt(".line img", "130", "2040")
	must(t, b.shows("#marginals h3", "CDP 130"))
	must(t, validSVG(b.save("#marginals button", "marginals-cdp-130.svg"), "CDP 130: inverted", "Two-way time [ms]", "data:image/png"))
	picture, err := png.Decode(bytes.NewReader(b.save("#marginals button + button", "marginals-cdp-130.png")))
	if must(t, err); math.Abs(float64(picture.Bounds().Dx())-920.0/72*300) > 2 {
		t.Errorf("the PNG is %v, which is not 300 dots to the inch", picture.Bounds())
	}
	must(t, b.quiet())
}

const markup = `</script><script>document.title="ran"</script><i id="live">'&amp;<!--`

// staysText checks that no markup became an element, and that the reader sees it in each place.
func (b *tab) staysText(selectors ...string) error {
	if ask[bool](b, `document.title === "ran" || !!document.getElementById("live")`) {
		return errors.New("markup came alive")
	}
	for _, selector := range selectors {
		if err := b.shows(selector, markup[:40]); err != nil {
			return err
		}
	}
	return b.whole()
}

func TestMarkupStaysTextInBrowser(t *testing.T) {
	const file = `<i id="live">'&amp;.h5`
	written := fixture{samples: 30, layout: func(l *posterior.Layout) {
		l.Extra("well_name").Text[0], l.Attributes["warnings"], l.Properties[0].Title = markup, markup+"\x01", markup
	}}.cube(island()).write(t)
	path := filepath.Join(filepath.Dir(written), file)
	must(t, os.Rename(written, path))
	report, err := OfResult(t.Context(), path)
	must(t, err)
	b := newTab(t)
	b.open(htmlOf(t, report))
	b.do(chromedp.Click(chromedp.CSS(".line .frame")))
	must(t, b.staysText(".findings", ".line > h3", "#chooser", "td", "li", "#marginals .label"))
	must(t, b.shows("h1", file))

	named := soundings(3, nil)
	layout := named.layout
	named.layout = func(l *posterior.Layout) { layout(l); l.Attributes["sounding_name"] = "a\n\x01" + markup + "\nc" }
	b.open(htmlOf(t, named.report(t)))
	b.do(chromedp.Click(chromedp.CSS(".line .frame")))
	must(t, b.staysText("#marginals h3", "#marginals .facts", "nav"))
	must(t, validSVG(b.save("#marginals button", ask[string](b, `document.getElementById("marginals").dataset.file`)+".svg"), "&lt;script&gt;"))
}

func TestTheReportReadsInPrintAndWithoutScriptsInBrowser(t *testing.T) {
	html, b := htmlOf(t, binned(0).cube(island()).report(t)), newTab(t)
	const controls = "button, select, .hint, nav"
	b.open(html)
	if b.text(controls) == "" {
		t.Error("the screen shows no controls")
	}
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
	if must(t, err); b.text(controls) != "" || !strings.HasPrefix(b.text(".line > h3"), "Inline 112, through A-1") {
		t.Errorf("print has the controls %q and the lines %q", b.text(controls), b.text(".line > h3"))
	}
	_, err = chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "screen"})
	must(t, err)
	_, err = chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	must(t, err)
	b.open(html)
	if lines, dead := b.text(".line > h3"), b.text("button, select, .hint"); strings.Count(lines, "line ") != 2*usualLines || dead != "" {
		t.Errorf("without scripts the lines are %q, and the controls %q", lines, dead)
	}
}

// The worst case for size: noise in every value, long traces, hundreds of wells and a flood of warnings.
func TestTheLargestReportIsUnder20MBAndWorksInBrowser(t *testing.T) {
	const samples, wells, angles = 3000, 300, 10
	crowded := func(l *posterior.Layout) {
		each, time := posterior.Dim{Name: "well", Size: wells}, posterior.Dim{Name: "time", Size: samples}
		names, traces := make([]string, wells), make([]float64, wells)
		for i := range names {
			names[i], traces[i] = fmt.Sprint(i, strings.Repeat(markup, 50)), float64(3*i)
		}
		noise := func(name string, dims ...posterior.Dim) {
			v := posterior.Variable{Name: name, Dims: dims}
			for i := range v.Size() {
				v.Values = append(v.Values, float64(i*i%1009)/1009)
			}
			l.Extras = append(l.Extras, v)
		}
		l.Extras = []posterior.Variable{{Name: "well_name", Dims: []posterior.Dim{each}, Text: names}, {Name: "well_trace", Dims: []posterior.Dim{each}, Values: traces}}
		noise("well_seismic", each, posterior.Dim{Name: "angle", Size: angles}, time)
		noise("well_synthetic", each, posterior.Dim{Name: "angle", Size: angles}, time)
		for _, p := range l.Properties {
			noise("well_"+p.Name, each, time)
		}
		l.Attributes["warnings"] = strings.Repeat(strings.Repeat(markup, 3)+"\n", 100_000)
	}
	long := fixture{traces: 1100, samples: samples, properties: 4, layout: crowded, trace: scramble}
	var patch []gather.Place
	for i := range 4 * 600 {
		patch = append(patch, gather.Place{Inline: 1 + i/600, Crossline: 1 + i%600})
	}
	b := newTab(t)
	for name, c := range map[string]struct {
		fixture
		caption string
	}{
		"a line":       {long, "of this line's 1100 gathers; the pink line marks the one shown. 750 of the 3000 samples"},
		"a 3-D survey": {long.cube(patch), "of this line's 600 gathers"},
		"soundings":    {soundings(5000, nil), "holds the marginals of 1000 of this line's 5000 soundings"},
	} {
		html := htmlOf(t, c.report(t))
		if t.Logf("%s: %d bytes", name, len(html)); len(html) >= 20_000_000 || strings.Contains(html, "This figure is left out") {
			t.Errorf("%s: %d bytes, with %d figures left out", name, len(html), strings.Count(html, "This figure is left out"))
		}
		b.open(html)
		b.do(chromedp.Click(chromedp.CSS(".line .frame")))
		if err := errors.Join(b.shows("#marginals figcaption", c.caption), b.staysText()); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEachCheckFailsOnASpoiltPageInBrowser(t *testing.T) {
	f, b := binned(50), newTab(t)
	r, html := f.open(t), htmlOf(t, f.report(t))
	open := regexp.MustCompile(`<meta http-equiv[^>]*>`).ReplaceAllString(html, "") // with no policy
	add := func(html, more string) string { return strings.Replace(html, "</body>", more+"</body>", 1) }
	click := func() error { b.clickAt(".line img", "130", "2040"); return b.showsTrace(r, 29, 10) }
	for name, c := range map[string]struct {
		html  string
		check func() error
		words string
	}{
		"an exception":        {add(open, "<script>nothing()</script>"), b.whole, "nothing is not defined"},
		"a request":           {add(open, `<link rel="stylesheet" href="other.css">`), b.whole, "request: file://"},
		"a refused request":   {add(html, `<link rel="stylesheet" href="other.css">`), b.whole, "Content Security Policy"},
		"a refused script":    {add(html, `<script>document.title="ran"</script>`), func() error { return b.staysText() }, "Content Security Policy"},
		"a broken picture":    {strings.Replace(html, "svg+xml;base64,", "svg+xml;base64,AAAA", 1), b.whole, "broken pictures: 1"},
		"live markup":         {add(html, markup), func() error { return b.staysText() }, "markup came alive"},
		"the trace beside":    {strings.Replace(html, ",29,30,", ",30,29,", 1), click, `shows "CDP 131`},
		"a misplaced shading": {strings.Replace(open, "edges[row][edge]", "edges[row][edge + 1]", 1), click, "track 1 draws"},
		"a figure cut short": {strings.Replace(open, "new Blob([svg()]", "new Blob([svg().slice(0, -9)]", 1),
			func() error { return validSVG(b.save(".line .tools button", "01-zp-mean.svg")) }, "XML syntax error"},
	} {
		b.open(c.html)
		if err := c.check(); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: want a failure with %q, got %v", name, c.words, err)
		}
	}
}
