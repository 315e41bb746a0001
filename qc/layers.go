package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The limits on a layered report. docs/qc.md lists them for users.
const (
	mostDetailed = 4   // traces with figures of their own
	mostListed   = 100 // traces in the table
)

// standing is how one trace of a layered result came out.
type standing struct {
	outcome
	piles  []string
	faults int
}

// standing counts a trace's faults: of convergence, of fit and of bounds. A dead trace ranks after all others.
func (r *result) standing(o outcome, piles []string) standing {
	h := &r.health
	if o.dead() {
		return standing{outcome: o, faults: -1}
	}
	unconverged := o.rhat > h.rhat.limit || o.ess < h.ess.limit || o.unsettled || o.noChains() && r.runsChains()
	poorFit := o.misfit > h.misfit.limit || o.noise > h.noise.limit || o.coherence > h.coherence.limit || o.noFit
	faults := slices.DeleteFunc([]bool{unconverged, poorFit, len(piles) > 0}, func(fault bool) bool { return !fault })
	return standing{outcome: o, piles: piles, faults: len(faults)}
}

// worseFirst orders by the number of faults, then by misfit.
func worseFirst(a, b standing) int {
	return cmp.Or(b.faults-a.faults, cmp.Compare(b.misfit, a.misfit), a.trace-b.trace)
}

func inFileOrder(a, b standing) int { return a.trace - b.trace }

// rankTraces keeps the worst mostListed traces, and counts all that pile up against a bound.
func (r *result) rankTraces() {
	for block := range r.blocks(max(1, blockTraces/len(r.Vertical.Values))) {
		for i, piles := range r.piles(block[0].trace, len(block)) {
			s := r.standing(block[i], piles)
			if len(s.piles) > 0 {
				if r.piled++; r.piled == 1 {
					r.firstPiled = s
				}
			}
			r.worst = append(r.worst, s)
		}
		slices.SortFunc(r.worst, worseFirst)
		r.worst = r.worst[:min(len(r.worst), mostListed)]
	}
}

// detailSections gives each of the worst few traces a section of its own.
func (r *result) detailSections() (sections []page.Section) {
	for _, s := range slices.SortedFunc(slices.Values(r.worst[:min(len(r.worst), mostDetailed)]), inFileOrder) {
		if s.dead() {
			continue
		}
		t, section := r.whole(s.trace), page.Section{Heading: "Posterior at " + r.name(s.outcome)}
		for _, panels := range r.Details {
			section.Panels = append(section.Panels, panels(r, t)...)
		}
		sections = append(sections, section)
	}
	return sections
}

// standingsSection compares the traces, where there are several.
func (r *result) standingsSection() page.Section {
	all := r.file.Len()
	if all == 1 {
		return page.Section{}
	}
	table := page.Panel{Header: []string{"", "Misfit", "Inferred noise", "R-hat", "ESS", "Forward models", "Against a bound"}}
	for _, s := range slices.SortedFunc(slices.Values(r.worst), inFileOrder) {
		note := firstFew(s.piles)
		if s.dead() {
			note = "dead, so only the prior is given"
		}
		table.Rows = append(table.Rows, []string{
			r.name(s.outcome), number("%.2f", s.misfit), number("%.1f%%", 100*s.noise),
			number("%.3f", s.rhat), number("%.0f", s.ess), number("%.0f", valueAt(r.read("evaluations", s.trace, 1), 0)), note,
		})
	}
	section := page.Section{Heading: "The " + r.Noun + "s", Panels: []page.Panel{table}}
	if all > mostDetailed {
		section.Text = fmt.Sprintf("Of %s, the %d with the most faults, and then the highest misfit, have figures below.", counted(all, r.Noun), mostDetailed)
	}
	if all > mostListed {
		section.Text += fmt.Sprintf(" The table lists the worst %d.", mostListed)
	}
	return section
}

// traceExtra returns a further variable of a trace, which is empty if the result has none of that name.
func (r *result) traceExtra(t *posterior.Trace, name string) []float64 {
	return dsp.Double(posterior.Values[float32](r.Layout, t, name))
}

// parameterTable lists every value that exists.
func (r *result) parameterTable(t *posterior.Trace) []page.Panel {
	table := page.Panel{Heading: "Parameters", Half: true, Header: []string{"", "Layer", "P10", "P50", "P90", "Mean", "Std", "Best"}}
	for p, property := range r.Properties {
		s := t.Properties[p]
		for layer, mean := range s.Mean {
			if math.IsNaN(float64(mean)) {
				continue
			}
			cells := []string{propertyLabel(property), fmt.Sprint(layer + 1)}
			for _, column := range [][]float32{s.P10, s.P50, s.P90, s.Mean, s.Std, s.Best} {
				cells = append(cells, threeFigures(float64(column[layer])))
			}
			table.Rows = append(table.Rows, cells)
		}
	}
	return []page.Panel{table}
}

func (r *result) edges(p posterior.Property, layer int) []float64 {
	return row(p.Edges, layer, r.Bins+1)
}

// free says whether a layer's property was inverted for, and has a marginal.
func (r *result) free(p posterior.Property, layer int) bool {
	named := len(r.Parameters) == 0 || slices.Contains(r.Parameters, fmt.Sprintf("%s %d", p.Name, layer+1))
	return r.Bins > 0 && named && r.edges(p, layer)[0] < r.edges(p, layer)[r.Bins]
}

// bounds reads a property's bounds from the edges of its marginals.
func (r *result) bounds(p posterior.Property) layered.Bounds {
	ranges := make([]layered.Range, len(r.Vertical.Values))
	for layer := range ranges {
		if edges := r.edges(p, layer); r.free(p, layer) {
			ranges[layer] = layered.Range{Min: edges[0], Max: edges[r.Bins], Log: logarithmic(edges)}
		}
	}
	property := layered.Property{Name: p.Name, Unit: p.Unit, Least: math.Inf(-1), Most: math.Inf(1)}
	if p.Unit == "1" {
		property.Unit = ""
	}
	if p.Name == "poisson" { // a bound at a physical limit cannot be moved
		property.Least, property.Most = 0, 0.5
	}
	return layered.Bounds{Properties: []layered.Property{property}, Ranges: [][]layered.Range{ranges}}
}

// piles says, for each of count traces, which of its parameters lie against a bound, by the inversion's own rule.
func (r *result) piles(first, count int) [][]string {
	all, layers := make([][]string, count), len(r.Vertical.Values)
	for _, p := range r.Properties {
		of := func(part string) []float64 { return r.read(p.Name+part, first, count) }
		bounds, p10, p50, p90, best := r.bounds(p), of("_p10"), of("_p50"), of("_p90"), of("_map")
		for trace := 0; trace < count && r.err == nil; trace++ {
			var found sample.Posterior
			for layer, span := range bounds.Ranges[0] {
				if i := trace*layers + layer; span.Min < span.Max {
					found.P10, found.P50, found.P90 = append(found.P10, p10[i]), append(found.P50, p50[i]), append(found.P90, p90[i])
					found.Best = append(found.Best, best[i])
				}
			}
			for _, n := range bounds.Notices(&found) { // in short, since the verdict gives the advice once
				fault := fmt.Sprintf("the %s piles up against its %s, %g %s", n.Figures["parameter"], n.Figures["side"], n.Number("bound"), bounds.Properties[0].Unit)
				all[trace] = append(all[trace], strings.TrimSpace(fault))
			}
		}
	}
	return all
}

func (r *result) boundsFinding() page.Finding {
	first, live := r.firstPiled, r.health.live
	f := page.Finding{Code: "verdict.bounds", Question: "Are the bounds wide enough?", Figures: page.Figures{"piled": float64(r.piled)}}
	switch {
	case r.Bins == 0:
		f.Answer = "The result has no marginals, and so does not record its bounds."
	case r.piled == 0:
		f.Grade, f.Answer = page.Good, "Yes: no marginal piles up against a bound."
	default:
		f.Grade, f.Answer = page.Check, "No: "+firstFew(first.piles)+"."
		if live > 1 {
			f.Answer = fmt.Sprintf("Not at %d of %s. At the first, %s, %s.",
				r.piled, counted(live, r.Noun), r.name(first.outcome), firstFew(first.piles))
		}
		f.Advice = "Move that bound out with " + r.BoundsOption + ", unless it is a limit that you know. " +
			"As it is, the bound and not the data sets that side of the uncertainty."
	}
	return r.failForGaps(f, r.gapsIn("_p10", "_p50", "_p90", "_map"), "a percentile or the best model")
}
