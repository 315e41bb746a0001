package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

const layeredBins = 16

// soundings describes healthy soundings over two layers, each with three readings and room for four.
func soundings(n int, spoil func(i int, t *posterior.Trace)) fixture {
	nan, edges := float32(math.NaN()), sample.Parameter{Min: 1, Max: 1000, Log: true}.Edges(layeredBins)
	layout := func(l *posterior.Layout) {
		var names []string
		for i := range n {
			names = append(names, fmt.Sprint("S", i+1))
		}
		l.Attributes["sounding_name"] = strings.Join(names, "\n")
		*l = posterior.Layout{
			Kind: "ves", Vertical: posterior.Axis{Name: "layer", Values: []float64{1, 2}}, Bins: layeredBins,
			Properties: []posterior.Property{
				{Name: "resistivity", Edges: slices.Concat(edges, edges)}, {Name: "thickness", Edges: slices.Concat(edges, missing(layeredBins+1))},
			},
			Parameters: []string{"resistivity 1", "resistivity 2", "thickness 1"}, Attributes: l.Attributes,
		}
		for _, name := range []string{"spacing", "rhoa_observed", "rhoa_std", "rhoa_best", "rhoa_p10", "rhoa_p90"} {
			l.TraceExtras = append(l.TraceExtras, posterior.Variable{Name: name, Dims: []posterior.Dim{{Name: "reading", Size: 4}}})
		}
		for _, name := range []string{"draw_resistivity", "draw_thickness"} {
			l.TraceExtras = append(l.TraceExtras, posterior.Variable{Name: name, Dims: []posterior.Dim{{Name: "draw", Size: 2}, {Name: "layer", Size: 2}}})
		}
		l.TraceExtras = append(l.TraceExtras, posterior.Variable{Name: "converged"}, posterior.Variable{Name: "noise"})
	}
	return fixture{traces: n, layout: layout, trace: func(i int, t *posterior.Trace) {
		for p, last := range []float32{30, nan} {
			v := []float32{30, last}
			t.Properties[p] = posterior.Summary{Mean: v, Std: v, P10: v, P50: v, P90: v, Best: v, PriorMean: v, Marginal: make([]float32, 2*layeredBins)}
			t.Properties[p].Marginal[8], t.Properties[p].Marginal[layeredBins+8] = 1, last/30
		}
		t.Correlation = []float64{1, 0, 0.95, 0, 1, 0, 0.95, 0, 1}
		rhoa := []float32{30, 20, 25, nan}
		t.Extras = [][]float32{{10, 1, 3, nan}, rhoa, {1, 1, 1, nan}, rhoa, rhoa, rhoa, {20, 30, 22, 35}, {4, nan, 5, nan}, {1}, {0.05}}
		if spoil != nil {
			spoil(i, t)
		}
	}}
}

// deciles sets the P10, P50 and P90 of the second layer's resistivity, whose bounds are 1 and 1000.
func deciles(t *posterior.Trace, p10, p50, p90 float32) {
	s := &t.Properties[0]
	s.P10, s.P50, s.P90 = []float32{30, p10}, []float32{30, p50}, []float32{30, p90}
}

func pile(t *posterior.Trace) { deciles(t, 500, 800, 970) }

func TestTheVerdictOnSoundingsNamesEachFault(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*posterior.Trace)
		grade page.Grade
		words string
	}{
		"healthy":                 {func(*posterior.Trace) {}, page.Good, "no marginal piles up"},
		"a flat marginal":         {func(t *posterior.Trace) { deciles(t, 2, 32, 500) }, page.Good, "no marginal piles up"},
		"piled":                   {pile, page.Check, "sounding S5, the resistivity of layer 2 piles up against its max"},
		"dead, with a pile":       {func(t *posterior.Trace) { pile(t); t.Status = posterior.Dead }, page.Check, "no marginal piles up"},
		"stuck":                   {func(t *posterior.Trace) { t.RHat = 1.5 }, page.Check, "Not at 1 of 6 soundings, where R-hat"},
		"unsettled":               {func(t *posterior.Trace) { t.Extras[8][0] = 0 }, page.Check, "Not at 1 of 6 soundings, where the method's own test"},
		"a fit bought with noise": {func(t *posterior.Trace) { t.Extras[9][0] = 0.4 }, page.Check, "noise of up to 40%, at sounding S5"},
		"poor fit":                {func(t *posterior.Trace) { t.Misfit = 4 }, page.Check, "at sounding S5. What to change: Add a layer"},
	} {
		t.Run(name, func(t *testing.T) {
			r := soundings(6, func(i int, t *posterior.Trace) {
				if i == 4 {
					c.spoil(t)
				}
			}).open(t)
			report := Report{page.Page{Findings: r.verdict()}}
			verdict := strings.Join(report.Verdict(), "\n")
			if grade := report.page.Grade(); grade != c.grade || !strings.Contains(verdict, c.words) {
				t.Errorf("want %v and %q, got %v:\n%s", c.grade, c.words, grade, verdict)
			}
		})
	}
}

func TestALayeredReportHasTheFiguresThatItsResultAllows(t *testing.T) {
	report := soundings(1, nil).report(t)
	if got, want := strings.Join(headings(t, report), "|"), "The data and their fit|Marginals against depth|Each parameter's marginal|Correlation"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if panels := report.page.Sections[0].Panels; !strings.Contains(panels[len(panels)-1].Caption, "resistivity 1 and thickness 1 (+0.95)") {
		t.Errorf("the trade-off is not named: %q", panels[len(panels)-1].Caption)
	}

	other := soundings(1, func(_ int, t *posterior.Trace) { t.Extras = nil })
	asSounding := other.layout
	other.layout = func(l *posterior.Layout) { asSounding(l); l.Kind, l.TraceExtras = "vsp", nil }
	if got, want := strings.Join(headings(t, other.report(t)), "|"), "resistivity against layer|thickness against layer|Each parameter's marginal|Correlation"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestOfManySoundingsOnlyTheWorstAreShown(t *testing.T) {
	const n = 2 * mostListed
	sections := soundings(n, func(i int, t *posterior.Trace) {
		if i == n-1 {
			pile(t)
		}
	}).report(t).page.Sections[1:] // after those along the line
	table := sections[0].Panels[0].Rows
	if len(table) != mostListed || table[mostListed-1][0] != "sounding S200" {
		t.Errorf("the table has %d rows, and ends with %v", len(table), table[len(table)-1])
	}
	if len(sections) != mostDetailed+2 || sections[mostDetailed].Heading != "Posterior at sounding S200" {
		t.Errorf("%d sections, among them %q", len(sections), sections[mostDetailed].Heading)
	}
}

func TestTheDepthProfileOfOneEarthIsThatEarth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 6).Draw(t, "layers")
		values := rapid.SliceOfN(rapid.Float64Range(0.1, 1000), n, n)
		resistivity, thickness := values.Draw(t, "resistivity"), values.Draw(t, "thickness")
		d := newDepthProfile([]column{newColumn(resistivity, thickness)})
		for i, logDepth := range d.middles {
			layer, left := 0, math.Pow(10, logDepth)
			for ; layer < n-1 && left > thickness[layer]; layer++ {
				left -= thickness[layer]
			}
			if want := figure.Logs(resistivity[layer])[0]; d.p50[i] != want {
				t.Fatalf("at %g m the median is 10^%g, not 10^%g", math.Pow(10, logDepth), d.p50[i], want)
			}
		}
		if sum := floats.Sum(d.breaks); sum != float64(n-1) {
			t.Fatalf("%g interfaces between %d layers", sum, n)
		}
	})
}
