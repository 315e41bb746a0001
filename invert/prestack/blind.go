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
	"github.com/seisbayes/seisbayes/internal/parallel"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// addLog compares a posterior with a log in their logarithms, so that the errors are relative.
func addLog(s *logscore.Score, log []float64, got posterior.Summary) {
	for t, value := range log {
		ln := func(values []float32) float64 { return math.Log(float64(values[t])) }
		s.Add(math.Log(value), ln(got.Mean), ln(got.PriorMean), ln(got.P10), ln(got.P90))
	}
}

// describeScores gives each property's scores after some opening words, which take the given values.
func (p *Problem) describeScores(code notice.Code, opening string, scores []logscore.Score, values ...any) notice.Notice {
	var parts []string
	for j, s := range scores {
		if s.Samples == 0 { // the log is predicted, outside the window or far from the seismic
			parts = append(parts, p.properties[j].Name+" not tested")
			continue
		}
		parts = append(parts, fmt.Sprintf("%s error {%[1]s_error_percent:.1f}%% (prior {%[1]s_prior_error_percent:.1f}%%), {%[1]s_inside_percent:.0f}%% inside P10-P90", p.properties[j].Name))
		values = append(values, 100*s.RMS(), 100*s.PriorRMS(), 100*s.Coverage())
	}
	return notice.Guess(code, opening+": "+strings.Join(parts, "; "), values...)
}

// blindTrial is the inversion at one well without it.
type blindTrial struct {
	trace *posterior.Trace
	logs  [][]float64 // of each property, tied with the other wells' wavelet
}

// without prepares the problem afresh without one well, and inverts the gather at it.
func (p *Problem) without(ctx context.Context, i int, settings Settings, seed uint64) (blindTrial, error) {
	w := p.wells[i]
	settings.Window, settings.Realizations = &Window{p.frame.Window.StartMs, p.frame.Window.EndMs()}, 0
	settings.Workers = 1 // the wells are shared out already
	others, err := PrepareContext(ctx, slices.Delete(slices.Clone(p.given), i, i+1), settings)
	if err != nil {
		return blindTrial{}, err
	}
	trace, err := others.NewSolver().Invert(ctx, w.Gather, invert.Random(seed, -1-i))
	if err != nil {
		return blindTrial{}, err
	}
	o := others.tieOptions()
	o.Wavelet, o.Scale = others.tie.Wavelet, false
	match := p.tie.Wells[i]
	if !match.Untied {
		w.Nearby = nil // the logs are tied to the gather that was inverted
		tied, err := tie.Solve(ctx, []tie.Well{w.forTie()}, o)
		if err != nil {
			return blindTrial{}, err
		}
		match = tied.Wells[0]
	}
	trial, blocked := blindTrial{trace: trace}, match.Tied().Upscale(p.frame.Output, 0)
	for _, q := range p.properties {
		log := q.Of(blocked)
		if q.Predicted(w.Logs) || p.tie.Wells[i].Untied { // no test of anything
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
		return errors.New("a blind test needs two wells, or one and a low-frequency model; give another ‹well›, or leave out ‹blind wells›")
	}
	settings := p.settings
	if settings.Places != nil {
		var reading sync.Mutex // the locations may come from a file
		settings.Places = func(yield func(gather.Place) bool) error {
			reading.Lock()
			defer reading.Unlock()
			return p.settings.Places(yield)
		}
	}
	values, pooled := map[string][]float64{}, make([]logscore.Score, len(p.properties))
	err := parallel.InOrder(ctx, workers, len(p.wells), func(ctx context.Context, i int) (blindTrial, error) {
		trial, err := p.without(ctx, i, settings, seed)
		if err != nil {
			err = fmt.Errorf("without well %s: %w", p.wells[i].Logs.Name, err)
		}
		return trial, err
	}, func(i int, trial blindTrial) {
		scores := make([]logscore.Score, len(p.properties))
		for j, q := range p.properties {
			got := trial.trace.Properties[j]
			addLog(&scores[j], trial.logs[j], got)
			addLog(&pooled[j], trial.logs[j], got)
			for part, series := range map[string][]float64{
				"log": trial.logs[j], "mean": dsp.Double(got.Mean), "p10": dsp.Double(got.P10), "p90": dsp.Double(got.P90), "prior_mean": dsp.Double(got.PriorMean),
				"error": {scores[j].RMS()}, "prior_error": {scores[j].PriorRMS()}, "coverage": {scores[j].Coverage()},
			} {
				values[q.Name+"_"+part] = append(values[q.Name+"_"+part], series...)
			}
		}
		p.notices.Add(p.describeScores("blind.well", "blind well {well}", scores, p.wells[i].Logs.Name))
	})
	if err != nil {
		return err
	}
	p.notices.Add(p.describeScores("blind.all", "all blind wells", pooled))
	each, time := p.wellDim(), p.timeDim()
	for j, q := range p.properties {
		add := func(part, unit, title string, dims ...posterior.Dim) {
			p.layout.Extras = append(p.layout.Extras, variable("blind_"+q.Name+"_"+part, unit, q.Title+" at a blind well: "+title, values[q.Name+"_"+part], dims...))
		}
		for _, part := range []string{"log", "mean", "p10", "p90", "prior_mean"} {
			add(part, q.Unit, strings.ReplaceAll(part, "_", " "), each, time)
		}
		add("error", "1", "rms of ln(mean / log)", each)
		add("prior_error", "1", "rms of ln(prior mean / log)", each)
		add("coverage", "1", "share of the log between P10 and P90", each)
		if pooled[j].Coverage() < logscore.LeastBlindCoverage {
			p.notices.Add(notice.Warn("blind.overconfident", "only {inside_percent:.0f}% of the blind {property} logs lie inside P10-P90, where 80% are due, "+
				"so the error bars are too narrow", 100*pooled[j].Coverage(), q.Name).Advise("check the ties, and give ‹horizon› where the layers dip"))
		}
	}
	return nil
}
