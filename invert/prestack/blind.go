package prestack

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// addLog compares a posterior with a log in their logarithms, so that the errors are relative.
func addLog(s *logscore.Score, log []float64, got posterior.Summary) {
	for t, value := range log {
		ln := func(values []float32) float64 { return math.Log(float64(values[t])) }
		s.Add(math.Log(value), ln(got.Mean), ln(got.PriorMean), ln(got.P10), ln(got.P90))
	}
}

func (p *Problem) describeScores(scores []logscore.Score) string {
	var parts []string
	for j, s := range scores {
		parts = append(parts, fmt.Sprintf("%s error %.1f%% (prior %.1f%%), %.0f%% inside P10-P90", p.properties[j].name, 100*s.RMS(), 100*s.PriorRMS(), 100*s.Coverage()))
	}
	return strings.Join(parts, "; ")
}

// blindTrial is the inversion at one well without it.
type blindTrial struct {
	trace *posterior.Trace
	logs  [][]float64 // of each property, tied with the other wells' wavelet
}

// without prepares the problem afresh without one well, and inverts the gather at it.
func (p *Problem) without(ctx context.Context, i int, settings Settings, seed uint64) (blindTrial, error) {
	w := p.wells[i]
	settings.Window, settings.Realizations = &Window{p.window.StartMs, p.window.EndMs()}, 0
	settings.Workers = 1 // the wells are shared out already
	others, err := PrepareContext(ctx, slices.Delete(slices.Clone(p.wells), i, i+1), settings)
	if err != nil {
		return blindTrial{}, err
	}
	trace, err := others.NewSolver().Invert(ctx, w.Gather, invert.Random(seed, -1-i))
	if err != nil {
		return blindTrial{}, err
	}
	tied, err := others.solveTie(ctx, []Well{w}, others.tie.Wavelet)
	if err != nil {
		return blindTrial{}, err
	}
	trial, blocked := blindTrial{trace: trace}, warped(w.Logs, tied.Wells[0].Warp).Upscale(p.output, 0)
	for _, q := range p.properties {
		log := q.of(blocked)
		if q.predicted(w.Logs) { // no test of anything
			log = slices.Repeat([]float64{math.NaN()}, len(log))
		}
		trial.logs = append(trial.logs, log)
	}
	return trial, nil
}

// CrossValidate leaves each well in turn out of the wavelet, the prior and the noise, inverts the gather at it and
// compares the posterior with its logs. The figures join the layout, the estimates and the warnings, so it must be
// called before those are used. Workers of 0 means one for each core.
func (p *Problem) CrossValidate(ctx context.Context, seed uint64, workers int) error {
	if len(p.wells) == 0 || len(p.wells) == 1 && len(p.settings.Background) == 0 {
		return errors.New("a blind test needs two wells, or one and a background volume; give another ‹well›, or leave out ‹blind wells›")
	}
	settings := p.settings
	if settings.Places != nil {
		var reading sync.Mutex // the places may come from a file
		settings.Places = func(yield func(gather.Place) bool) error {
			reading.Lock()
			defer reading.Unlock()
			return p.settings.Places(yield)
		}
	}
	values, pooled := map[string][]float64{}, make([]logscore.Score, len(p.properties))
	err := invert.Job[int, blindTrial]{
		Count: len(p.wells), Workers: workers,
		Read: func(i int) (int, error) { return i, nil },
		NewWorker: func() func(context.Context, int, int) (blindTrial, error) {
			return func(ctx context.Context, i, _ int) (blindTrial, error) {
				trial, err := p.without(ctx, i, settings, seed)
				if err != nil {
					return trial, fmt.Errorf("without well %s: %w", p.wells[i].Logs.Name, err)
				}
				return trial, nil
			}
		},
		Write: func(i int, trial blindTrial) error {
			scores := make([]logscore.Score, len(p.properties))
			for j, q := range p.properties {
				got := trial.trace.Properties[j]
				addLog(&scores[j], trial.logs[j], got)
				addLog(&pooled[j], trial.logs[j], got)
				for part, series := range map[string][]float64{
					"log": trial.logs[j], "mean": dsp.Double(got.Mean), "p10": dsp.Double(got.P10), "p90": dsp.Double(got.P90), "prior_mean": dsp.Double(got.PriorMean),
					"error": {scores[j].RMS()}, "prior_error": {scores[j].PriorRMS()}, "coverage": {scores[j].Coverage()},
				} {
					values[q.name+"_"+part] = append(values[q.name+"_"+part], series...)
				}
			}
			p.notices.Add(notice.Guess("blind.well", "blind well {well}: {}", p.wells[i].Logs.Name, p.describeScores(scores)))
			return nil
		},
	}.Run(ctx)
	if err != nil {
		return err
	}
	p.notices.Add(notice.Guess("blind.all", "all blind wells: {}", p.describeScores(pooled)))
	each, time := p.wellDim(), p.timeDim()
	for j, q := range p.properties {
		add := func(part, unit, title string, dims ...posterior.Dim) {
			p.layout.Extras = append(p.layout.Extras, variable("blind_"+q.name+"_"+part, unit, q.title+" at a blind well: "+title, values[q.name+"_"+part], dims...))
		}
		for _, part := range []string{"log", "mean", "p10", "p90", "prior_mean"} {
			add(part, q.unit, strings.ReplaceAll(part, "_", " "), each, time)
		}
		add("error", "1", "rms of ln(mean / log)", each)
		add("prior_error", "1", "rms of ln(prior mean / log)", each)
		add("coverage", "1", "share of the log between P10 and P90", each)
		if pooled[j].Coverage() < logscore.LeastBlindCoverage {
			p.notices.Add(notice.Warn("blind.overconfident", "only {inside_percent:.0f}% of the blind {property} logs lie inside P10-P90, where 80% are due, "+
				"so the error bars are too narrow", 100*pooled[j].Coverage(), q.name).Advise("check the ties, and give ‹horizon› where the layers dip"))
		}
	}
	return nil
}
