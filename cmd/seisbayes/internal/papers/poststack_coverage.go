package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/demo"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/poststack"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

func init() {
	experiments["poststack-coverage"] = experiment{"how often P10-P90 holds the true impedance of a stacked line", poststackCoverage}
}

// nearStack keeps a gather's nearest angle, as a trace at normal incidence.
func nearStack(g *gather.Gather) *gather.Gather {
	g.Offsets, g.Traces = []float64{0}, g.Traces[:1]
	return g
}

// blockyPosteriors inverts the whole line as a random field, and returns the posterior at each gather of the test.
func (b *blindTest) blockyPosteriors(ctx context.Context, s setup, line *demo.Line) (traces []*posterior.Trace, err error) {
	field, err := poststack.Preset("default")
	if err != nil {
		return nil, err
	}
	if s.quick {
		field.Sweeps, field.Realizations, field.RandomStart = 2, 1, true
	}
	wells := slices.Clone(b.wells)
	for i := range wells {
		wells[i].Trace = line.Wells[i]
	}
	problem, err := poststack.Prepare(wells, b.settings, field)
	if err != nil {
		return nil, err
	}
	var stack []*gather.Gather
	for index := range line.Gathers {
		stack = append(stack, nearStack(line.Gather(index)))
	}
	section, err := annealLine(ctx, problem, stack, invert.Random(s.seed, 0))
	if err != nil {
		return nil, err
	}
	for _, index := range b.places {
		traces = append(traces, section.Trace(index))
	}
	return traces, nil
}

func poststackCoverage(ctx context.Context, s setup) error {
	lines, length, count, samples := 4, 60, 5, 100
	if s.quick {
		lines, length, count, samples = 1, 4, 1, 20
	}
	s.sayf("%d demo lines of %d traces at 4°, with three wells each. %d traces of each line, none at a well, are scored over %d samples.\n"+
		"Wavelet, noise and prior are estimated. Error and std are over the truth.", lines, length, count, samples)
	methods := []prestack.Method{prestack.HMC, prestack.Linear, poststack.Method}
	scores := make([]score, len(methods))
	for i := range lines {
		line := demo.New(length, s.seed+uint64(i))
		if s.quick { // tying is most of the cost
			line.Wells = line.Wells[:1]
		}
		test, err := newBlindTest(line, count, samples)
		if err != nil {
			return err
		}
		test.settings.Stacked = "zp"
		for _, w := range test.wells {
			nearStack(w.Gather)
		}
		for _, g := range test.gathers {
			nearStack(g)
		}
		for m, method := range methods {
			var traces []*posterior.Trace
			if method == poststack.Method {
				traces, err = test.blockyPosteriors(ctx, s, line)
			} else {
				traces, err = test.posteriors(ctx, method, s.seed)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", method, err)
			}
			for j, t := range traces {
				scores[m].add(t.Properties[0], test.truths[j].Zp)
			}
		}
	}
	rows := []string{"method\tZp in P10-P90\tZp error\tZp std", fmt.Sprintf("(prior)\t\t%.2f%%\t", scores[0].percent(scores[0].squaredPriorError))}
	for m, zp := range scores {
		rows = append(rows, fmt.Sprintf("%s\t%.0f%%\t%.2f%%\t%.2f%%", methods[m], 100*zp.inside/zp.samples, zp.percent(zp.squaredError), 100*zp.std/zp.samples))
	}
	return s.table(rows)
}
