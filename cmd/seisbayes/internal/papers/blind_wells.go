package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/demo"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/poststack"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/well"
)

// logsAt returns the logs of a well drilled at any gather of a line.
func logsAt(line demo.Line, index int) (logs *well.Well, err error) {
	folder, err := os.MkdirTemp("", "seisbayes-papers")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	line.Wells = []int{index}
	file, _ := line.Well(0)
	path := filepath.Join(folder, "well.las")
	if err := atomicfile.Write(path, false, file.WriteLAS); err != nil {
		return nil, err
	}
	return well.Load(well.Spec{Path: path})
}

// score sums, over samples, how one property's posterior stands to the truth.
type score struct{ samples, squaredError, squaredPriorError, std, inside float64 }

func (s *score) add(summary posterior.Summary, truth []float64) {
	for i, v := range truth {
		s.samples++
		s.squaredError += math.Pow(float64(summary.Mean[i])/v-1, 2)
		s.squaredPriorError += math.Pow(float64(summary.PriorMean[i])/v-1, 2)
		s.std += float64(summary.Std[i]) / v
		if float64(summary.P10[i]) <= v && v <= float64(summary.P90[i]) {
			s.inside++
		}
	}
}

func (s score) percent(squares float64) float64 { return 100 * math.Sqrt(squares/s.samples) }

// blindTest is a line with gathers, away from its wells, at which the earth is known.
type blindTest struct {
	wells    []prestack.Well
	settings prestack.Settings
	gathers  []*gather.Gather
	places   []int // of the gathers along the line, from 0
	truths   []well.Blocked
}

// newBlindTest takes count gathers, evenly along a line.
func newBlindTest(line *demo.Line, count, samples int) (*blindTest, error) {
	const startMs, wellsLateMs = 1950, 6 // see demo.Line.Well
	b := new(blindTest)
	for _, index := range line.Wells {
		logs, err := logsAt(*line, index)
		if err != nil {
			return nil, err
		}
		b.wells = append(b.wells, prestack.Well{Logs: logs, Gather: line.Gather(index), Trace: -1})
	}
	first := b.wells[0].Gather
	window := gather.Axis{StartMs: startMs, IntervalMs: first.Axis.IntervalMs, Samples: samples}
	b.settings = prestack.Settings{Axis: first.Axis, AnglesDeg: first.Offsets, Window: &prestack.Window{FirstMs: startMs, LastMs: window.EndMs()}}
	for i := range count {
		index := (2*i + 1) * line.Gathers / (2 * count)
		b.places = append(b.places, index)
		logs, err := logsAt(*line, index)
		if err != nil {
			return nil, err
		}
		b.gathers, b.truths = append(b.gathers, line.Gather(index)), append(b.truths, logs.Upscale(window, -wellsLateMs))
	}
	return b, nil
}

// posteriors inverts each gather by itself.
func (b *blindTest) posteriors(ctx context.Context, method prestack.Method, seed uint64) ([]*posterior.Trace, error) {
	settings := b.settings
	settings.Method = method
	problem, err := prestack.Prepare(b.wells, settings)
	if err != nil {
		return nil, err
	}
	return parallel.Map(ctx, 0, len(b.gathers), func(ctx context.Context, i int) (*posterior.Trace, error) {
		return problem.NewSolver().Invert(ctx, b.gathers[i], invert.Random(seed+1, i))
	})
}

func gaisAgainstVFSA(ctx context.Context, s setup) error {
	count, samples, methods := 4, 100, prestack.Methods()
	if s.quick { // an anneal costs much however short the window
		count, samples, methods = 2, 20, []prestack.Method{prestack.HMC, prestack.Linear}
	}
	test, err := newBlindTest(demo.New(160, s.seed), count, samples)
	if err != nil {
		return err
	}
	s.sayf("The paper's data are not public, and it prints pictures but no figures. Ours are %d gathers of the demo line, away\n"+
		"from its three wells: %d samples at 8 angles, made with Zoeppritz's equations. Wavelet, noise and prior are estimated.\n"+
		"Error is the rms of the posterior mean less the truth, and std the mean standard deviation, both over the truth.", count, samples)
	rows := []string{"method\tZp error\tZs error\tZp std\tZs std\tZp in P10-P90\tZs in P10-P90\tevaluations a gather"}
	scores := map[prestack.Method][2]score{}
	for _, method := range methods {
		traces, err := test.posteriors(ctx, method, s.seed)
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
		var zp, zs score
		var evaluations int64
		for i, t := range traces {
			zp.add(t.Properties[0], test.truths[i].Zp)
			zs.add(t.Properties[1], test.truths[i].Zs)
			evaluations += t.Evaluations
		}
		if len(scores) == 0 {
			rows = append(rows, fmt.Sprintf("(prior)\t%.2f%%\t%.2f%%\t\t\t\t\t", zp.percent(zp.squaredPriorError), zs.percent(zs.squaredPriorError)))
		}
		scores[method] = [2]score{zp, zs}
		rows = append(rows, fmt.Sprintf("%s\t%.2f%%\t%.2f%%\t%.2f%%\t%.2f%%\t%.0f%%\t%.0f%%\t%d", method,
			zp.percent(zp.squaredError), zs.percent(zs.squaredError), 100*zp.std/zp.samples, 100*zs.std/zs.samples,
			100*zp.inside/zp.samples, 100*zs.inside/zs.samples, evaluations/int64(count)))
	}
	if err := s.table(rows); err != nil || s.quick {
		return err
	}
	ratio := func(a, b prestack.Method, of func(score) float64) string {
		return fmt.Sprintf("%.2f\t%.2f", of(scores[a][0])/of(scores[b][0]), of(scores[a][1])/of(scores[b][1]))
	}
	rms, std := func(s score) float64 { return s.percent(s.squaredError) }, func(s score) float64 { return s.std }
	return s.table([]string{
		"ratio\tZp\tZs\tpublished",
		"error, gais over vfsa\t" + ratio(prestack.GAIS, prestack.VFSA, rms) + "\tunder 1: GAIS follows the logs better",
		"std, gais over vfsa\t" + ratio(prestack.GAIS, prestack.VFSA, std) + "\tover 1: VFSA understates the variance",
		"std, gais over hmc\t" + ratio(prestack.GAIS, prestack.HMC, std) + "\tabout 1: GAIS is said to be unbiased",
	})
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
