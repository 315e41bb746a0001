package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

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
	return f
}
