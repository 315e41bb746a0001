package qc

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// scramble fills a trace with noise, which no compression shrinks.
func scramble(i int, t *posterior.Trace) {
	random := rand.New(rand.NewPCG(uint64(i), 1))
	all := slices.Clone(t.Extras)
	for _, s := range t.Properties {
		all = append(all, s.Mean, s.Std, s.P10, s.P90, s.PriorMean, s.Marginal)
	}
	for _, values := range all {
		for k := range values {
			values[k] = random.Float32()
		}
	}
}

func TestSectionsAndMarginalsKeepToTheirRoomAndSayWhatTheyLost(t *testing.T) {
	const room, traces = 160_000, 200
	r := fixture{traces: traces, samples: 120, trace: scramble}.open(t)
	r.wells = []well{{trace: 77}}
	section := r.posteriorSection([]line{inOrder(traces, "")}, room)
	must(t, r.err)
	if size := (page.Page{Sections: []page.Section{section}}).Bytes(); size > room || size < room*9/10 {
		t.Errorf("the section takes %d bytes of %d", size, room)
	}
	if panel := section.Lines[0].Panels[0]; len(panel.Best()) <= len(panel.SVG) || !strings.Contains(section.Text, "coarsened") {
		t.Errorf("%d bytes stand for %d, and the text is %q", len(panel.SVG), len(panel.Best()), section.Text)
	}
	held, before := section.Marginals.Traces, -1
	if held[77] == nil || len(held) == traces {
		t.Fatalf("%d traces are held; the well's takes %d bytes", len(held), len(held[77]))
	}
	for trace := range traces {
		if held[trace] != nil {
			before = trace
		} else if trace-before > 2*traces/len(held) {
			t.Fatalf("none of the %d traces that are held lies from %d to %d", len(held), before+1, trace)
		}
	}
}
