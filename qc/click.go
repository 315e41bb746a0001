package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// mostMarginalRows bounds the samples of a trace whose marginals the page holds.
const mostMarginalRows = 750

// marginalStore gathers the traces that a click shows.
type marginalStore struct {
	*result
	view   view
	levels []int          // the samples or layers that are kept
	spans  []figure.Range // of each property's curves, over the traces so far
}

// marginals packs as many of the lines' traces as fit in room bytes. It returns nil if none does.
func (r *result) marginals(lines []line, v view, room int) *page.Marginals {
	n := len(r.Vertical.Values)
	s := marginalStore{result: r, view: v, spans: make([]figure.Range, len(r.Properties))}
	m := &page.Marginals{Noun: r.Noun, Traces: map[int][]byte{}, Vertical: pageAxis(v.y, false)}
	if s.levels = midway(n, mostMarginalRows); r.layered() {
		s.levels = midway(n, n)
	} else if len(s.levels) < n {
		m.Note = fmt.Sprintf("%d of the %d samples are drawn, evenly spaced.", len(s.levels), n)
	}
	for k := range page.Shades {
		red, green, blue, _ := figure.Blues.At(float64(k) / (page.Shades - 1)).RGBA()
		m.Colours = append(m.Colours, fmt.Sprintf("#%02x%02x%02x", red>>8, green>>8, blue>>8))
	}
	packed, size := m.Pack(s.rows())
	m.Rows, room = packed, room-size
	for _, trace := range byPriority(lines, r.wells) {
		packed, size = m.Pack(s.trace(trace))
		if room -= size; room < 0 || r.failed() {
			break
		}
		m.Traces[trace] = packed
	}
	if len(m.Traces) == 0 {
		return nil
	}
	for p := range r.Properties {
		m.Properties = append(m.Properties, s.axis(p))
	}
	return m
}

// byPriority orders the lines' traces so that any first few are spread evenly along every line. Those at wells lead.
func byPriority(lines []line, wells []well) (order []int) {
	waiting := map[int]bool{}
	for _, trace := range shownTraces(lines) {
		waiting[trace] = true
	}
	add := func(trace int) {
		if waiting[trace] {
			order, waiting[trace] = append(order, trace), false
		}
	}
	for _, w := range drawn(wells) {
		add(w.trace)
	}
	const golden = 0.6180339887498949 // whose multiples fall each in the widest gap that the earlier ones left
	for k := range 4 * mostColumns {
		_, share := math.Modf(0.5 + golden*float64(k))
		for _, l := range lines {
			add(l.Traces[int(share*float64(l.columns()))])
		}
	}
	return order
}

func pageAxis(a figure.Axis, centred bool) page.Axis {
	return page.Axis{Label: page.Clip(a.Label, 100), Min: a.Range.Min, Max: a.Range.Max, Log: a.Log, Centred: centred}
}

// axis spans a property's bounds in a layered result, and otherwise its curves in every trace, so that traces compare.
func (s *marginalStore) axis(p int) page.Axis {
	property, centred := s.Properties[p], s.Properties[p].Name == s.view.centred
	a := figure.Axis{Label: propertyLabel(property), Range: s.spans[p].Padded().Padded()}
	if s.layered() {
		span := s.spans[p]
		if centred {
			a.Label, span = "Time of the base, less its mean [ms]", figure.Between(0)
		}
		for _, layer := range s.levels {
			switch edges := s.edges(property, layer); {
			case !s.free(property, layer):
			case centred:
				span.Take((edges[0]-edges[s.Bins])/2, (edges[s.Bins]-edges[0])/2)
			default:
				span.Take(edges...)
				a.Log = a.Log || logarithmic(edges)
			}
		}
		if a.Log = a.Log && span.Min > 0; a.Log {
			span = figure.Between(figure.Logs(span.Min, span.Max)...)
		}
		a.Range = span.Padded()
	}
	return pageAxis(a, centred)
}

func (s *marginalStore) rows() page.Rows {
	rows := page.Rows{Layers: s.layered(), Edges: make([][]page.Numbers, len(s.Properties))}
	for _, level := range s.levels {
		rows.Names = append(rows.Names, s.levelName(level))
		for p, property := range s.Properties {
			rows.Edges[p] = append(rows.Edges[p], page.Numbers{Values: s.edges(property, level), Digits: 6})
		}
	}
	return rows
}

func (s *marginalStore) trace(trace int) page.Trace {
	t := s.heading(s.outcomeOf(trace))
	if bases := s.view.bases[trace]; bases != nil {
		t.Bases = page.Numbers{Values: bases[:len(bases)-1], Digits: 6}
	}
	for p, property := range s.Properties {
		centred, digits := property.Name == s.view.centred, 4
		if centred {
			digits = 6 // a time of seconds is known to a fraction of a millisecond
		}
		track := page.Track{Shades: make([]string, len(s.levels))}
		for part, curve := range map[string]*page.Numbers{"_mean": &track.Mean, "_p10": &track.P10, "_p90": &track.P90, "_prior_mean": &track.Prior} {
			values := s.down(property.Name+part, trace)
			*curve = page.Numbers{Values: missing(len(s.levels)), Digits: digits}
			for i, level := range s.levels {
				if level > 0 || !s.view.water || centred { // the water's fixed values would squeeze the rest
					curve.Values[i] = values[level]
				}
			}
			s.spans[p].Take(curve.Values...)
		}
		if s.Bins > 0 {
			marginals := s.read(property.Name+"_marginal", trace, 1)
			for i, level := range s.levels {
				if !s.layered() || s.free(property, level) {
					track.Shades[i] = page.Shade(row(marginals, level, s.Bins))
				}
			}
		}
		t.Tracks = append(t.Tracks, track)
	}
	return t
}

// heading returns a trace with its name and its diagnostics.
func (s *marginalStore) heading(o outcome) page.Trace {
	facts := []string{"inverted"}
	switch o.status {
	case posterior.Dead:
		facts[0] = "dead, so this is only the prior"
	case posterior.Failed:
		facts[0] = "could not be inverted, so this is only the prior"
	case posterior.Loud:
		facts[0] = "far louder than the model allows, so not to be trusted"
	case posterior.Partial:
		facts[0] = "inverted with " + s.LeftOut + " left out"
	}
	facts = append(facts, number("R-hat %.3f", o.rhat), number("ESS %.0f", o.ess), number("misfit %.2f", o.misfit))
	facts = slices.DeleteFunc(facts, func(fact string) bool { return fact == number("", math.NaN()) })
	return page.Trace{Name: page.Clip(s.name(o), 60), Facts: strings.Join(facts, ", ")}
}
