package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/demo"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/well"
)

func init() {
	experiments["gais"] = experiment{"greedy annealed importance sampling against VFSA, on pre-stack gathers", gaisAgainstVFSA}
}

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

// invert returns the scores of Zp and Zs, and the forward models spent on a gather.
func (b *blindTest) invert(ctx context.Context, method prestack.Method, seed uint64) (zp, zs score, evaluations int64, err error) {
	traces, err := b.posteriors(ctx, method, seed)
	for i, t := range traces {
		zp.add(t.Properties[0], b.truths[i].Zp)
		zs.add(t.Properties[1], b.truths[i].Zs)
		evaluations += t.Evaluations
	}
	return zp, zs, evaluations / int64(len(b.gathers)), err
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
		zp, zs, evaluations, err := test.invert(ctx, method, s.seed)
		if err != nil {
			return fmt.Errorf("%s: %w", method, err)
		}
		if len(scores) == 0 {
			rows = append(rows, fmt.Sprintf("(prior)\t%.2f%%\t%.2f%%\t\t\t\t\t", zp.percent(zp.squaredPriorError), zs.percent(zs.squaredPriorError)))
		}
		scores[method] = [2]score{zp, zs}
		rows = append(rows, fmt.Sprintf("%s\t%.2f%%\t%.2f%%\t%.2f%%\t%.2f%%\t%.0f%%\t%.0f%%\t%d", method,
			zp.percent(zp.squaredError), zs.percent(zs.squaredError), 100*zp.std/zp.samples, 100*zs.std/zs.samples,
			100*zp.inside/zp.samples, 100*zs.inside/zs.samples, evaluations))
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
