package qc

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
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
func (h *health) standing(o outcome, piles []string) standing {
	if o.dead() {
		return standing{o, nil, -1}
	}
	unconverged := o.rhat > h.rhat.limit || o.ess < h.ess.limit || o.unsettled
	poorFit := o.misfit > h.misfit.limit || o.noise > h.noise.limit || o.coherence > h.coherence.limit
	faults := slices.DeleteFunc([]bool{unconverged, poorFit, len(piles) > 0}, func(fault bool) bool { return !fault })
	return standing{o, piles, len(faults)}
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
			s := r.health.standing(block[i], piles)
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
