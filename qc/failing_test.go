package qc

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/page"
	"github.com/seisbayes/seisbayes/segy"
)

// change spoils a result. Either part may be nil.
type change struct {
	layout func(*posterior.Layout)
	trace  func(l *posterior.Layout, i int, t *posterior.Trace)
}

func (f fixture) with(c change) fixture {
	var l *posterior.Layout
	layout, trace := f.layout, f.trace
	f.layout = func(made *posterior.Layout) {
		if l = made; layout != nil {
			layout(l)
		}
		if c.layout != nil {
			c.layout(l)
		}
	}
	f.trace = func(i int, t *posterior.Trace) {
		if trace != nil {
			trace(i, t)
		}
		if c.trace != nil {
			c.trace(l, i, t)
		}
	}
	return f
}

func everyTrace(spoil func(*posterior.Trace)) change {
	return change{trace: func(_ *posterior.Layout, _ int, t *posterior.Trace) { spoil(t) }}
}

func attribute(name, value string) change {
	return change{layout: func(l *posterior.Layout) { l.Attributes[name] = value }}
}

// filled sets each value of a variable along the traces.
func filled(name string, value func(trace, k int) float64) change {
	return change{trace: func(l *posterior.Layout, i int, t *posterior.Trace) {
		values := posterior.Values[float32](l, t, name)
		for k := range values {
			values[k] = float32(value(i, k))
		}
	}}
}

func constant(name string, value float64) change {
	return filled(name, func(int, int) float64 { return value })
}

// extras adds variables of the whole run along one dimension.
func extras(dim string, values map[string][]float64) change {
	return change{layout: func(l *posterior.Layout) {
		for name, v := range values {
			l.Extras = append(l.Extras, posterior.Variable{Name: name, Values: v, Dims: []posterior.Dim{{Name: dim, Size: len(v)}}})
		}
	}}
}

// logsExplain scales the well's synthetic so that it explains a share of the seismic's energy.
func logsExplain(share float64) change {
	return change{layout: func(l *posterior.Layout) {
		synthetic := &l.Extras[slices.IndexFunc(l.Extras, func(v posterior.Variable) bool { return v.Name == "well_synthetic" })]
		synthetic.Values = slices.Clone(synthetic.Values)
		for k := range synthetic.Values {
			synthetic.Values[k] *= 1 - math.Sqrt(1-share)
		}
	}}
}

// blindTo adds a blind test whose P10–P90 lies some way above the log, and is 100 wide each way.
func blindTo(offset float64) change {
	return change{layout: func(l *posterior.Layout) {
		log := l.Extra("well_zp")
		for part, add := range map[string]float64{"log": 0, "prior_mean": 300, "mean": offset, "p10": offset - 100, "p90": offset + 100} {
			v := posterior.Variable{Name: "blind_zp_" + part, Dims: log.Dims}
			for _, value := range log.Values {
				v.Values = append(v.Values, value+add)
			}
			l.Extras = append(l.Extras, v)
		}
	}}
}

func speckle(trace, k int) float64 {
	return rand.New(rand.NewPCG(uint64(trace), uint64(k))).NormFloat64()
}

// eventAt is a pulse at a sample, the same in every trace.
func eventAt(sample, k int) float64 { return math.Exp(-math.Pow(float64(k-sample)/4, 2)) }

// section is a healthy result in time, with a random residual.
func section(kind string) fixture {
	return fixture{traces: 30, samples: 100}.as(kind, func(l *posterior.Layout) {
		l.TraceExtras = residual.Variables(posterior.Dim{Name: "time", Size: 100})
	}).with(filled(residual.Signed, speckle))
}

// blocky is a section whose levels are 5000 and 7000.
func blocky() fixture {
	return section("poststack").with(extras("sweep", map[string][]float64{"sweep": {1}})).with(change{layout: func(l *posterior.Layout) {
		l.Attributes["method"], l.Attributes["spread"], l.Attributes["setting_well_range"] = "mrf", "approximate", "free"
		l.Bins, l.Properties[0].Edges = 2, slices.Repeat([]float64{4000, 6000, 8000}, 100)
	}})
}

// healthyResults makes a result of each kind.
var healthyResults = map[string]func() fixture{
	"prestack":  func() fixture { return section("prestack") },
	"poststack": func() fixture { return section("poststack") },
	"mrf":       blocky,
	"ves":       func() fixture { return soundings(2, nil) },
	"waveform":  func() fixture { return marine(1, 3, nil) },
	"vsp":       func() fixture { return vspFixture(nil, func(*posterior.Trace) {}) },
}

// verdictOn returns the findings on a kind of result after some changes. A VSP is given its log.
func verdictOn(changes ...change) func(*testing.T, string) []page.Finding {
	return func(t *testing.T, kind string) []page.Finding {
		f := healthyResults[kind]()
		for _, c := range changes {
			f = f.with(c)
		}
		r := f.open(t)
		if kind == "vsp" {
			r.log = steppedLog(0)
			must(t, r.blockLog())
		}
		findings := r.verdict()
		must(t, r.err)
		return findings
	}
}

// verdictOnTraces returns the findings on ten gathers, after any damage to their file's bytes.
func verdictOnTraces(spoil func(i int, h *segy.Header), damage func(file []byte)) func(*testing.T, string) []page.Finding {
	return func(t *testing.T, _ string) []page.Finding {
		path := writeTraces(t, 30, func(i int, h *segy.Header, trace []float32) { threeFold(i, h, trace); spoil(i, h) })
		if damage != nil {
			file, err := os.ReadFile(path)
			must(t, err)
			damage(file)
			must(t, os.WriteFile(path, file, 0o600))
		}
		r, err := OfTraces(t.Context(), path, TraceOptions{})
		must(t, err)
		return r.page.Findings
	}
}

func verdictOnStatics(edits ...string) func(*testing.T, string) []page.Finding {
	return func(t *testing.T, _ string) []page.Finding {
		r, err := OfStatics(t.Context(), staticsFiles(t, strings.NewReplacer(edits...)), StaticsOptions{})
		must(t, err)
		return r.page.Findings
	}
}

// failure is an input that must get a grade from one question, in each of some kinds of report.
type failure struct {
	code     notice.Code
	kinds    string
	findings func(t *testing.T, kind string) []page.Finding
	grade    page.Grade
	words    string
}

func failures() []failure {
	const inTime, inLayers = "prestack poststack mrf", "ves waveform vsp"
	const all, chains = inTime + " " + inLayers, "prestack poststack " + inLayers
	nan, sound := math.NaN(), func(int, *segy.Header) {}
	status := func(s posterior.Status) change { return everyTrace(func(t *posterior.Trace) { t.Status = s }) }
	noMean := everyTrace(func(t *posterior.Trace) {
		t.Properties[0].Mean = slices.Clone(t.Properties[0].Mean)
		t.Properties[0].Mean[1] = float32(nan)
	})
	quantiles := func(at func(edges []float64) float64) change { // of the first property in the second layer
		return change{trace: func(l *posterior.Layout, _ int, t *posterior.Trace) {
			s := &t.Properties[0]
			values := slices.Clone(s.P50)
			values[1] = float32(at(row(l.Properties[0].Edges, 1, l.Bins+1)))
			s.P10, s.P50, s.P90, s.Best = values, values, values, values
		}}
	}
	shifted := everyTrace(func(t *posterior.Trace) {
		for k := range t.Properties[0].P10 {
			t.Properties[0].P10[k] += 5000
			t.Properties[0].P90[k] += 5000
		}
	})
	chance := extras("well", map[string][]float64{"well_chance": {0.9}})
	rivals := extras("rival", map[string][]float64{"rival_phase": {30, -150}, "rival_probability": {0.55, 0.45}, "rival_shift": {2, 18}})
	return []failure{
		{"verdict.shard", all, verdictOn(attribute("shard", "1/2")), page.Check, "shard 1/2"},
		{"verdict.data", all, verdictOn(status(posterior.Dead)), page.Bad, "is dead"},
		{"verdict.data", all, verdictOn(status(posterior.Loud)), page.Bad, "over 3 times the amplitude"},
		{"verdict.data", all, verdictOn(status(posterior.Failed)), page.Bad, "could not be inverted"},
		{"verdict.data", "prestack", verdictOn(status(9)), page.Bad, "whose status is not 0 or 2"},
		{"verdict.data", all, verdictOn(noMean), page.Bad, "the posterior mean is not a number"},
		{"verdict.convergence", all, verdictOn(everyTrace(func(t *posterior.Trace) { t.RHat = 9e7 })), page.Bad, "R-hat is over"},
		{"verdict.convergence", all, verdictOn(everyTrace(func(t *posterior.Trace) { t.ESS = nan })), page.Bad, "R-hat or ESS is not a number"},
		{"verdict.convergence", chains, verdictOn(attribute("method", "tempering"), everyTrace(func(t *posterior.Trace) { t.RHat, t.ESS = nan, nan })), page.Bad, "not a number"},
		{"verdict.convergence", "ves waveform", verdictOn(constant("converged", nan)), page.Check, "own test"},
		{"verdict.fit", all, verdictOn(everyTrace(func(t *posterior.Trace) { t.Misfit = 3 })), page.Bad, "misfit is over 2"},
		{"verdict.fit", all, verdictOn(everyTrace(func(t *posterior.Trace) { t.Misfit = nan })), page.Bad, "the fit is not a number"},
		{"verdict.fit", inTime, verdictOn(constant(residual.Explained, nan)), page.Bad, "the fit is not a number"},
		{"verdict.fit", "vsp", verdictOn(constant("unexplained", nan)), page.Bad, "the fit is not a number"},
		{"verdict.fit", inTime, verdictOn(constant(residual.Explained, 0.09)), page.Bad, "explains 9% of the seismic's energy"},
		{"verdict.fit", inTime, verdictOn(constant(residual.Explained, 0.3)), page.Check, "Only in part"},
		{"verdict.fit", inTime, verdictOn(filled(residual.Explained, func(i, _ int) float64 { return 0.9 * float64(min(i/10, 1)) })), page.Check, "Not at 10 of 30"},
		{"verdict.fit", inTime, verdictOn(logsExplain(0.02)), page.Bad, "explains 90% of the seismic's energy, and the wells' logs 2%"},
		{"verdict.fit", inTime, verdictOn(logsExplain(0.02), change{layout: func(l *posterior.Layout) { l.TraceExtras = nil }}), page.Bad, "mostly the low-frequency model"},
		{"verdict.residual", inTime, verdictOn(filled(residual.Signed, func(i, k int) float64 {
			return 0.2*speckle(i, k) + (0.8+eventAt(70, k))*float64(1-k%2*2)
		})), page.Check, "from one to the next. It is strongest near 2280 ms,"},
		{"verdict.residual", inTime, verdictOn(filled(residual.Signed, func(i, k int) float64 { return speckle(i, k) + 3*eventAt(25, k) })), page.Check, "Not at all times"},
		{"verdict.wells", inTime, verdictOn(shifted), page.Bad, "only 0% of zp at A-1"},
		{"verdict.wells", inTime, verdictOn(noMean), page.Bad, "the posterior is not a number"},
		{"verdict.wells", inTime, verdictOn(chance), page.Bad, "No well ties better than chance: A-1 ties with a correlation of 0.90, where chance reaches 0.90"},
		{"verdict.wells", inTime, verdictOn(rivals), page.Check, "+30° shifted +2 ms, has only 55% of the probability, against -150° shifted +18 ms (45%)"},
		{"verdict.blind-wells", inTime, verdictOn(blindTo(200)), page.Bad, "holds 0% of zp"},
		{"verdict.blind-wells", inTime, verdictOn(blindTo(nan)), page.Bad, "the posterior is not a number"},
		{"verdict.bounds", inLayers, verdictOn(quantiles(slices.Max)), page.Check, "piles up against its max"},
		{"verdict.bounds", inLayers, verdictOn(quantiles(func([]float64) float64 { return nan })), page.Bad, "not a number"},
		{"verdict.log", "vsp", verdictOn(shifted), page.Check, "in 0 of 12 layers"},
		{"verdict.log", "vsp", verdictOn(noMean), page.Bad, "the posterior is not a number"},
		{"verdict.uncertainty", chains, verdictOn(attribute("spread", "approximate")), page.Check, "it is approximate"},
		{"verdict.uncertainty", "mrf", verdictOn(), page.Check, "held 45% of the truth"},
		{"verdict.uncertainty", "mrf", verdictOn(change{trace: func(_ *posterior.Layout, i int, t *posterior.Trace) {
			if i >= 9 { // so that 30% of the cells have any spread, and the log is on no level
				copy(t.Properties[0].P90, t.Properties[0].P10)
			}
		}}), page.Check, "at most 30%"},
		{"verdict.warnings", all, verdictOn(attribute(notice.Attribute, `[{"code":"other.thing","level":"warning","finding":"trouble"}]`)), page.Check, "Yes: trouble"},

		{"verdict.live", "traces", verdictOnTraces(func(i int, h *segy.Header) { h.Dead = i < 9 }, nil), page.Bad, "9 of 30"},
		{"verdict.fold", "traces", verdictOnTraces(func(i int, h *segy.Header) { h.Dead = i/3 == 4 }, nil), page.Check, "from 0 to 3"},
		{"verdict.samples", "traces", verdictOnTraces(sound, func(file []byte) { copy(file[3600+240:], []byte{0x7f, 0xc0, 0, 0}) }), page.Check, "NaN or infinite"},
		{"verdict.headers", "traces", verdictOnTraces(sound, func(file []byte) { copy(file[3216:], []byte{0x07, 0xd0}) }), page.Check, "interval"},
		{"verdict.guesses", "traces", verdictOnTraces(func(i int, h *segy.Header) { h.Offset = float64(10 * (i%3 + 1)) }, nil), page.Note, "angles"}, // which judges nothing

		{"verdict.stack", "statics", verdictOnStatics("# window_ms: 80:160\n", ""), page.Bad, "times what it was"},
		{"verdict.stations", "statics", verdictOnStatics("source,200,0,0,0.5\n", ""), page.Check, "lacks a station"},
		{"verdict.statics", "statics", verdictOnStatics(",0,0,0.5", ",0,0,30"), page.Bad, "do not constrain"},
	}
}

func TestEachVerdictFailsOnAnInputThatShouldFailIt(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range failures() {
		for kind := range strings.FieldsSeq(c.kinds) {
			t.Run(string(c.code)+" "+kind, func(t *testing.T) {
				report := Report{page.Page{Findings: c.findings(t, kind)}}
				if !slices.ContainsFunc(report.page.Findings, func(f page.Finding) bool {
					return f.Code == c.code && f.Grade == c.grade && strings.Contains(f.Answer+f.Advice, c.words)
				}) {
					t.Errorf("want %v and %q:\n%s", c.grade, c.words, strings.Join(report.Verdict(), "\n"))
				}
			})
		}
	}
}

func TestEveryVerdictHasAnInputThatFailsIt(t *testing.T) {
	covered := func(code notice.Code, kind string) bool {
		return slices.ContainsFunc(failures(), func(c failure) bool {
			return c.code == code && (kind == "" || slices.Contains(strings.Fields(c.kinds), kind)) && (c.grade >= page.Check || code == "verdict.guesses")
		})
	}
	paths, err := filepath.Glob("*.go")
	must(t, err)
	codes := 0
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		source, err := os.ReadFile(path)
		must(t, err)
		for _, match := range regexp.MustCompile(`"(verdict\.[^"]*)"`).FindAllSubmatch(source, -1) {
			if codes++; !covered(notice.Code(match[1]), "") {
				t.Errorf("%s asks %s; add an input that fails it to failures", path, match[1])
			}
		}
	}
	if codes < 19 {
		t.Errorf("only %d codes were found in the source", codes)
	}
	for _, k := range kinds {
		if k.Name != "" && healthyResults[k.Name] == nil {
			t.Errorf("add a result of the kind %s to healthyResults", k.Name)
		}
	}
	for kind := range healthyResults {
		for _, f := range verdictOn()(t, kind) {
			if !covered(f.Code, kind) {
				t.Errorf("no %s result fails %s", kind, f.Code)
			}
			if f.Grade > page.Good && (kind != "mrf" || f.Grade == page.Bad) { // whose levels are too coarse to pass
				t.Errorf("a healthy %s result fails: %s %s", kind, f.Question, f.Answer)
			}
		}
	}
}

func TestWhatIsNoFaultPasses(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		change
		words string
	}{
		"the signal that a right model leaves": {filled(residual.Signed, func(i, k int) float64 { return 0.3*speckle(i, k) + 0.45*speckle(99, k) }), "Nearly"},
		"a signal-to-noise ratio of 2":         {logsExplain(2.0 / 3), "the wells' logs 67%"},
		"a tie above chance":                   {extras("well", map[string][]float64{"well_chance": {0.6}}), "Do the wells agree? Yes."},
		"a clear winner":                       {extras("rival", map[string][]float64{"rival_phase": {0, 180}, "rival_probability": {0.8, 0.2}}), "Do the wells agree? Yes."},
		"a far well":                           {change{layout: func(l *posterior.Layout) { l.Extra("well_correlation").Values[0] = nan }}, "to be tied: A-1"},
		"NaN beyond the horizons": {everyTrace(func(t *posterior.Trace) {
			s := t.Properties[0]
			s.Mean[0], s.P10[0], s.P90[0], s.PriorMean[0] = float32(nan), float32(nan), float32(nan), float32(nan)
		}), "none dead or damaged"},
	} {
		report := Report{page.Page{Findings: verdictOn(c.change)(t, "prestack")}}
		if verdict := strings.Join(report.Verdict(), "\n"); report.page.Grade() != page.Good || !strings.Contains(verdict, c.words) {
			t.Errorf("%s: want %q in a good verdict:\n%s", name, c.words, verdict)
		}
	}
}

func TestAStatusExplainsItsNaNAndFailsOnlyTheData(t *testing.T) {
	for _, f := range verdictOn(change{trace: func(_ *posterior.Layout, i int, t *posterior.Trace) {
		if i == 15 { // at the well
			t.Status, t.Misfit, t.RHat, t.Properties[0].Mean[3] = posterior.Loud, math.NaN(), math.NaN(), float32(math.NaN())
		}
	}})(t, "prestack") {
		if f.Code == "verdict.data" && f.Grade != page.Check || f.Code != "verdict.data" && f.Grade > page.Good {
			t.Errorf("%v: %s %s", f.Grade, f.Question, f.Answer)
		}
	}
}

func TestAWarningAboutATieIsLeftOutOnlyWhereTheVerdictRestatesIt(t *testing.T) {
	warned := section("prestack").stored(notice.Warn("tie.chance", "by chance"), notice.Warn("tie.ambiguous", "two ties"))
	for want, c := range map[string]change{
		"Yes: two ties.":  extras("well", map[string][]float64{"well_chance": {0.95}}),
		"Yes: by chance.": extras("rival", map[string][]float64{"rival_phase": {0, 180}, "rival_probability": {0.6, 0.4}}),
	} {
		if verdict := warned.with(c).open(t).verdict(); verdict[len(verdict)-1].Answer != want {
			t.Errorf("got %q, want %q", verdict[len(verdict)-1].Answer, want)
		}
	}
}
