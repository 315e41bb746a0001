package qc

import (
	"context"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/statictable"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
	"github.com/seisbayes/seisbayes/segy"
)

const (
	leastGain     = 1.01 // of stack power, to count as a gain
	weakenedPower = 0.9  // of a gather's stack power before, under which it counts as weakened
)

func stackFinding(grade page.Grade, answer string) page.Finding {
	return page.Finding{Code: "verdict.stack", Grade: grade, Question: "Is the stack better?", Answer: answer}
}

// stackPair is the stack without a table's statics, then with them.
type stackPair struct {
	*ground
	axis     gather.Axis
	windowMs []float64
	columns  [2][][]float64
	power    [2]float64 // Σ over gathers and the window's times of (Σ traces)²
	ratios   []float64  // of each column's power, after over before

	traces, unmatched, stacked, weakened int
	firstUnmatched                       string
	notes                                []string
}

func stackTwice(ctx context.Context, table *statictable.Table, path string, windowMs []float64, o TraceOptions) (*stackPair, error) {
	index, err := table.Index(statictable.DefaultToleranceM)
	if err != nil {
		return nil, err
	}
	s, err := o.open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Close() }() // it was only read
	if o.byShot(s) && o.GroupBy == "" || s.Fold() < 2 {
		return nil, fmt.Errorf("%s: has no midpoint gathers to stack; give ‹data› the gathers before stack, and ‹bin› if they have no CDP numbers", path)
	}
	p := &stackPair{axis: s.Axis(), windowMs: windowMs, notes: sentences(slices.Concat(readerNotices(s)))}
	if p.ground, err = surveyGround(ctx, s, o); err != nil {
		return nil, err
	}
	p.columns, p.ratios = [2][][]float64{p.blankSection(p.axis), p.blankSection(p.axis)}, missing(p.line.columns())
	correct := p.corrector(index, table.BandsHz)
	err = eachGather(ctx, s, func(i int, g *gather.Gather, origins []survey.Origin) {
		corrected := make([][]float32, len(g.Traces))
		for k, trace := range g.Traces {
			zeroBadSamples(trace)
			corrected[k] = correct(trace, &origins[k].Header)
		}
		p.add(i, [2][][]float32{g.Traces, corrected})
	})
	if err == nil && p.unmatched == p.traces && p.traces > 0 {
		return nil, fmt.Errorf("%s: no trace has both its stations in the table, which lacks %s; give ‹data› the gathers that "+
			"the table was made from, with the same ‹coordinate scalar› and ‹length unit›", path, p.firstUnmatched)
	}
	return p, err
}

// corrector returns a function that takes a trace's statics out. A station that the table lacks is counted, and has none.
func (p *stackPair) corrector(index *statictable.Index, bandsHz []float64) func([]float32, *segy.Header) []float32 {
	var phases *gather.PhaseShifter
	if len(bandsHz) > 0 {
		phases = gather.NewPhaseShifter(p.axis, bandsHz)
	}
	return func(trace []float32, h *segy.Header) []float32 {
		if !isLive(trace) {
			return trace
		}
		delayMs, lagsDeg, lacking := 0.0, make([]float64, len(bandsHz)), false
		for kind, at := range [][2]float64{statictable.Source: {h.SourceX, h.SourceY}, statictable.Receiver: {h.ReceiverX, h.ReceiverY}} {
			station := index.Find(statictable.Kind(kind), at[0], at[1])
			if station == nil {
				if lacking = true; p.firstUnmatched == "" {
					p.firstUnmatched = stationName(statictable.Station{Kind: statictable.Kind(kind), X: at[0], Y: at[1]})
				}
				continue
			}
			delayMs += station.DelayMs
			for b, lag := range station.PhasesDeg {
				lagsDeg[b] -= lag
			}
		}
		if p.traces++; lacking {
			p.unmatched++
		}
		shifted := make([]float32, len(trace))
		gather.Shift(shifted, trace, -delayMs/p.axis.IntervalMs)
		if phases != nil {
			phases.Shift(shifted, slices.Clone(shifted), lagsDeg)
		}
		return shifted
	}
}

func (p *stackPair) add(i int, versions [2][][]float32) {
	var power [2]float64
	column, shown := p.columnOf[i]
	for v, traces := range versions {
		for t := range p.axis.Samples {
			if ms := p.axis.TimeMs(t); p.windowMs == nil || ms >= p.windowMs[0] && ms <= p.windowMs[1] {
				var sum float64
				for _, trace := range traces {
					sum += float64(trace[t])
				}
				power[v] += sum * sum
			}
		}
		p.power[v] += power[v]
		if shown {
			p.columns[v][column] = pictured(gather.Stack(&gather.Gather{Axis: p.axis, Traces: traces}).Traces[0])
		}
	}
	if shown {
		p.ratios[column] = power[1] / power[0]
	}
	if power[0] > 0 {
		p.stacked++
	}
	if power[1] < weakenedPower*power[0] {
		p.weakened++
	}
}

func (p *stackPair) findings() []page.Finding {
	where := "over the whole traces"
	if p.windowMs != nil {
		where = fmt.Sprintf("from %g to %g ms", p.windowMs[0], p.windowMs[1])
	}
	gain := p.power[1] / p.power[0]
	better := stackFinding(page.Good, fmt.Sprintf(
		"Its power %s is %.3f times what it was. It fell by over a tenth in %d of %s.", where, gain, p.weakened, counted(p.stacked, p.noun)))
	better.Figures = page.Figures{"power_ratio": gain, "weakened": float64(p.weakened), "gathers": float64(p.stacked)}
	switch {
	case p.power[0] == 0:
		better.Grade, better.Answer, better.Advice = page.Bad, "The gathers are all zero "+where+".", "Give ‹data› the gathers that the table was made from."
	case !(gain >= 1/leastGain):
		better.Grade, better.Advice = page.Bad, "Check that the gathers do not have these statics applied already, and that a positive delay_ms means a late trace."
	case gain < leastGain:
		better.Grade, better.Advice = page.Check, "Nothing, if the line has no statics. Otherwise check the moveout, and raise ‹max shift›."
	case gradeShare(p.weakened, p.stacked) == page.Bad:
		better.Grade, better.Advice = page.Check, "Look for cycle skips where the power fell; raise ‹max shift›, or choose a ‹window› with stronger reflections."
	}
	findings := []page.Finding{better}
	if p.unmatched > 0 {
		findings = append(findings, page.Finding{
			Code: "verdict.stations", Grade: gradeShare(p.unmatched, p.traces), Question: "Is every station there?",
			Figures: page.Figures{"unmatched": float64(p.unmatched), "traces": float64(p.traces)},
			Answer:  fmt.Sprintf("No: the table lacks a station of %d of %s, such as %s. Those stations are taken as 0 ms here.", p.unmatched, counted(p.traces, "live trace"), p.firstUnmatched),
			Advice:  "Add their rows, or estimate the statics from these gathers.",
		})
	}
	return findings
}

func (p *stackPair) section() page.Section {
	scale, x := amplitudeScale(p.columns[1]), p.line.middles()
	section := page.Section{Heading: "Stack", Text: p.line.Name, Panels: []page.Panel{
		{Heading: "Before", Half: true, SVG: p.sectionFigure(p.axis, p.columns[0], scale, halfWidth), Caption: "Both are divided by the live fold, and share one scale."},
		{Heading: "After", Half: true, SVG: p.sectionFigure(p.axis, p.columns[1], scale, halfWidth), Caption: "A break in every reflection at one location is a fault, or a cycle skip."},
		{Heading: "Power after, over power before", SVG: figure.SVG(fullWidth, 180, figure.Plot{
			X: p.line.axis, Y: figure.Axis{Label: "Ratio"},
			Layers: []figure.Layer{figure.Level{Pen: guidePen, Y: 1}, figure.Curve{Pen: plainPen, X: x, Y: p.ratios}},
		})},
	}}
	if len(p.notes) > 0 {
		section.Panels = append(section.Panels, page.Panel{Heading: "How the gathers were read", List: p.notes})
	}
	return section
}
