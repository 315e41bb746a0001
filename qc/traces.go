package qc

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
	"github.com/seisbayes/seisbayes/segy"
)

// TraceOptions override what is guessed about a file of traces. The zero value overrides nothing.
type TraceOptions struct {
	Segy segy.Options
	// GroupBy is what makes a gather: "cdp", "line", "xy", "shot", "offsets", "trace" or "file".
	GroupBy string
	// BinM, if above zero, gathers a 2-D line by its midpoints in bins of this many metres, whatever its CDP numbers.
	BinM float64
}

func (o TraceOptions) open(ctx context.Context, path string) (*survey.Survey, error) {
	s, err := survey.Open(ctx, []survey.Input{{Path: path}}, survey.Options{Segy: o.Segy, Group: survey.Grouping(o.GroupBy)})
	if err == nil && o.BinM > 0 {
		if _, err = s.BinMidpoints(ctx, o.BinM); err != nil {
			_ = s.Close() // it was only read
			return nil, err
		}
	}
	return s, err
}

// byShot says whether the gathers are shots. Binning leaves a survey's grouping as its headers had it.
func (o TraceOptions) byShot(s *survey.Survey) bool {
	return s.Grouping() == survey.ByShot && o.BinM <= 0
}

// OfTraces makes the report on a SEG-Y or SU file: a verdict, some gathers or the section, the fold and the spectrum.
// It holds one gather at a time, and the report's size does not grow with the file's.
func OfTraces(ctx context.Context, path string, o TraceOptions) (*Report, error) {
	s, err := o.open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Close() }() // it was only read
	c, err := takeCensus(ctx, s, o)
	if err != nil {
		return nil, err
	}
	var views []page.Section
	axis, size := s.Axis(), counted(s.Traces(), "trace")
	if s.Fold() > 1 {
		size += " in " + counted(s.Len(), c.noun)
		if views, err = gatherSections(ctx, s, path, o, c.inShotOrder()); err != nil {
			return nil, err
		}
		if s.Len() > 1 {
			views = append(views, page.Section{Heading: "Fold", Panels: []page.Panel{c.fold.panel()}})
		}
	} else {
		svg := c.sectionFigure(axis, c.section, amplitudeScale(c.section), fullWidth)
		views = []page.Section{{Heading: "Section", Panels: []page.Panel{{Heading: c.line.Name, SVG: svg}}}}
	}
	return newReport(page.Page{
		Title:    "Quality report on " + filepath.Base(path),
		Subtitle: fmt.Sprintf("%s, %g to %g ms every %g ms", size, axis.StartMs, axis.EndMs(), axis.IntervalMs),
		Findings: c.verdict(s),
		Sections: append(views, c.spectrum.section(), readingSection(s)),
	}), nil
}

// census is what one pass over the gathers finds.
type census struct {
	*ground
	traces, live, badSamples, badTraces int
	firstDead, firstBad                 int // traces of the file, counted from 1; 0 for none
	// Of the pairs of traces that follow each other in a gather, those that lie apart in the file and in different shots.
	pairs, scattered int
	fold             *foldCount
	spectrum         *meanSpectrum
	section          [][]float64 // of a stack
}

func takeCensus(ctx context.Context, s *survey.Survey, o TraceOptions) (*census, error) {
	ground, err := surveyGround(ctx, s, o)
	if err != nil {
		return nil, err
	}
	c := &census{ground: ground, traces: s.Traces(), fold: newFoldCount(ground), spectrum: newMeanSpectrum(s.Axis(), s.Traces())}
	c.section = ground.blankSection(s.Axis())
	return c, eachGather(ctx, s, func(i int, g *gather.Gather, origins []survey.Origin) {
		before := c.live
		for k, trace := range g.Traces {
			c.add(trace, origins[k].Trace+1)
			if k > 0 {
				c.pairs++
				if origins[k].Trace != origins[k-1].Trace+1 && origins[k].Header.Shot != origins[k-1].Header.Shot {
					c.scattered++
				}
			}
		}
		c.fold.add(i, g.Place, c.live-before)
		if column, shown := ground.columnOf[i]; shown && s.Fold() == 1 {
			c.section[column] = pictured(g.Traces[0])
		}
	})
}

// eachGather reads a survey's gathers in order, one at a time.
func eachGather(ctx context.Context, s *survey.Survey, visit func(i int, g *gather.Gather, origins []survey.Origin)) error {
	for i := range s.Len() {
		g, origins, err := s.ReadWithOrigins(i)
		if err := cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		visit(i, g, origins)
	}
	return nil
}

func (c *census) add(trace []float32, number int) {
	earliest := func(first *int) {
		if *first == 0 || number < *first {
			*first = number
		}
	}
	if bad := zeroBadSamples(trace); bad > 0 {
		c.badSamples, c.badTraces = c.badSamples+bad, c.badTraces+1
		earliest(&c.firstBad)
	}
	if !isLive(trace) {
		earliest(&c.firstDead)
		return
	}
	c.live++
	c.spectrum.add(trace)
}

func isLive(trace []float32) bool {
	return slices.ContainsFunc(trace, func(v float32) bool { return v != 0 })
}

// zeroBadSamples mutes the samples that are not finite, and counts them.
func zeroBadSamples(trace []float32) (bad int) {
	for i, v := range trace {
		if !figure.Finite(float64(v)) {
			trace[i], bad = 0, bad+1
		}
	}
	return bad
}

func (c *census) inShotOrder() bool { return 2*c.scattered > c.pairs }

func (c *census) verdict(s *survey.Survey) []page.Finding {
	dead := c.traces - c.live
	life := page.Finding{Code: "verdict.live", Grade: gradeShare(dead, c.traces), Question: "Are the traces live?", Answer: "Yes: none is marked dead or all zero."}
	life.Figures = page.Figures{"traces": float64(c.traces), "dead": float64(dead)}
	if dead > 0 {
		life.Answer = fmt.Sprintf("Dead or all zero: %d of %s.", dead, counted(c.traces, "trace"))
		if c.firstDead > 0 {
			life.Answer += fmt.Sprintf(" One is trace %d.", c.firstDead)
		}
		life.Advice = "Nothing, if they were killed or muted on purpose; otherwise export the file again."
	}
	samples := page.Finding{Code: "verdict.samples", Grade: gradeShare(c.badTraces, c.traces), Question: "Are the samples sound?", Answer: "Yes: every one is a finite number."}
	samples.Figures = page.Figures{"bad_samples": float64(c.badSamples), "bad_traces": float64(c.badTraces)}
	if c.badSamples > 0 {
		samples.Answer = fmt.Sprintf("NaN or infinite: %s in %s, first in trace %d. The figures show them as zeros.",
			counted(c.badSamples, "sample"), counted(c.badTraces, "trace"), c.firstBad)
		samples.Advice = "Give ‹sample format› if the file's format code is wrong; otherwise kill or repair those traces."
	}
	findings := []page.Finding{life, samples}
	if s.Fold() > 1 && s.Len() > 1 && c.live > 0 {
		findings = append(findings, c.fold.finding())
	}
	warnings, guesses := readerNotices(s)
	if least, greatest := s.OffsetRange(); s.Holds() == segy.Distance && s.Fold() > 1 && least >= 0 && greatest > 0 && greatest < 90 {
		guesses = slices.Insert(guesses, 0, notice.Notice{Finding: "bytes 37-40 are offsets, but small enough to be angles (‹offset holds› angle overrides)"})
	}
	return slices.Concat(findings, listed("verdict.guesses", page.Note, "What was guessed?", "", guesses),
		listed("verdict.headers", page.Check, "Are the headers in order?", "", warnings.Without(notice.BadSamples)))
}

// readerNotices returns what the reading of a file had to say, less the file's name.
func readerNotices(s *survey.Survey) (warnings, guesses notice.List) {
	all := s.Notices()
	for i := range all {
		all[i].Subject = ""
	}
	return all.At(notice.Warning), all.At(notice.Estimate)
}

// readingSection lists all that was guessed and warned of, where the verdict names only the first few.
func readingSection(s *survey.Survey) page.Section {
	file := s.Files()[0]
	section := page.Section{Heading: "The file", Panels: []page.Panel{{Rows: [][]string{
		{"Path", file.Path}, {"Bytes", fmt.Sprint(file.Bytes)}, {"SHA-256", file.SHA256},
	}}}}
	if all := slices.Concat(readerNotices(s)); len(all) > 0 {
		section.Panels = append(section.Panels, page.Panel{Heading: "Warnings and guesses", List: sentences(all)})
	}
	return section
}

func timeAxis(a gather.Axis) figure.Axis {
	return figure.Axis{Label: "Time [ms]", Reversed: true, Range: figure.Between(a.StartMs-a.IntervalMs/2, a.EndMs()+a.IntervalMs/2)}
}
