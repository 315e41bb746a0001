package qc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

func (r *result) wellFinding() page.Finding {
	f := page.Finding{Code: "verdict.wells", Question: "Do the wells agree?"}
	var narrow, worse, ties []string
	var coverage, ratio figure.Range
	var compared, logs, failed int
	for _, w := range r.wells {
		if w.correlation < leastTie {
			ties = append(ties, fmt.Sprintf("%s ties with a correlation of only %.2f", w.name, w.correlation))
		}
		judged := indicesWhere(len(w.scores), func(p int) bool { return !w.dead && w.scores[p].Samples >= fewestSamples })
		logs, compared = logs+len(judged), compared+min(len(judged), 1)
		for _, p := range judged {
			s := w.scores[p]
			coverage.Take(100 * s.Coverage())
			ratio.Take(s.ErrorRatio())
			log := title(r.Properties[p]) + " at " + w.name
			if s.Coverage() < leastCoverage {
				narrow = append(narrow, fmt.Sprintf("only %.0f%% of %s is inside", 100*s.Coverage(), log))
			}
			if s.Coverage() < failedCoverage {
				failed++
			}
			if s.ErrorRatio() > mostErrorRatio {
				worse = append(worse, fmt.Sprintf("%s has %.2f times the prior's error", log, s.ErrorRatio()))
			}
		}
	}
	if logs == 0 {
		f.Answer = "No well has logs at a live gather of this result, so nothing checks the posterior against the earth."
	} else {
		f.Grade, f.Figures = page.Good, page.Figures{
			"wells": float64(compared), "least_coverage": coverage.Min / 100, "most_coverage": coverage.Max / 100, "worst_error_ratio": ratio.Max,
		}
		f.Answer = fmt.Sprintf("At %s, P10–P90 holds %s%% of each log (80%% is ideal), and the error is %s of the prior's. "+
			"Wells that shaped the wavelet and the prior are no blind test.",
			counted(compared, "well"), spanText("%.0f", coverage), spanText("%.2f", ratio))
	}
	var advice []string
	if len(ties) > 0 {
		advice = append(advice, "Check the well's location and time-depth relation, and the data's polarity.")
	} else if len(worse) > 0 {
		advice = append(advice, "The seismic misleads that property: check the amplitudes against angle in the tie, "+
			"and the log itself. Until then trust its P10–P90, not its mean.")
	}
	if len(narrow) > 0 {
		advice = append(advice, "The posterior is too sure of itself: check the wavelet's scale, and whether the noise is set too low.")
	}
	switch faults := slices.Concat(narrow, worse, ties); {
	case len(faults) > 0:
		f.Grade = max(page.Check, gradeShare(failed, logs))
		f.Answer, f.Advice = "Not everywhere: "+firstFew(faults)+". "+f.Answer, strings.Join(advice, " ")
	case logs > 0 && r.HeldToLogs && r.text("setting_well_range") != "free":
		f.Grade, f.Answer, f.Advice = page.Note, "The section is held to the logs, so they test nothing.", "To test it, run again with ‹well range› free."
	case logs > 0 && coverage.Min > 100*mostCoverage:
		f.Grade, f.Answer = page.Check, "Yes, but the posterior is wider than it need be. "+f.Answer
		f.Advice = "Check whether the noise or the prior's standard deviation is set too high."
	case logs > 0:
		f.Answer = "Yes. " + f.Answer
	}
	return f
}

// blindFinding judges each property over all blind wells together, since one log holds few independent samples.
func (r *result) blindFinding() []page.Finding {
	if r.blind == nil {
		return nil
	}
	f := page.Finding{Code: "verdict.blind-wells", Grade: page.Good, Question: "Do the error bars hold at blind wells?"}
	f.Figures = page.Figures{"wells": float64(len(r.blind))}
	var shares []string
	for p, property := range r.Properties {
		var inside, samples float64
		for _, w := range r.blind {
			if s := w.scores[p]; s.Samples > 0 {
				inside, samples = inside+s.Coverage()*float64(s.Samples), samples+float64(s.Samples)
			}
		}
		if samples == 0 {
			continue
		}
		f.Figures[property.Name+"_coverage"] = inside / samples
		shares = append(shares, fmt.Sprintf("%.0f%% of %s", 100*inside/samples, title(property)))
		if inside/samples < failedCoverage {
			f.Grade = page.Bad
		} else if inside/samples < logscore.LeastBlindCoverage {
			f.Grade = max(f.Grade, page.Check)
		}
	}
	f.Answer = fmt.Sprintf("P10–P90 holds %s, at %s; 80%% is due.", firstFew(shares), counted(len(r.blind), "well"))
	switch {
	case shares == nil:
		f.Grade, f.Answer = page.Check, "No blind well has a measured log in the window."
	case f.Grade == page.Good:
		f.Answer = "Yes: " + f.Answer
	default:
		f.Answer = "No: " + f.Answer
		f.Advice = "Check the ties, and give ‹horizon› where the layers dip."
	}
	return []page.Finding{f}
}
