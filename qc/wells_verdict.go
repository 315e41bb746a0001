package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/logscore"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

func (r *result) wellFinding() page.Finding {
	f := page.Finding{Code: "verdict.wells", Question: "Do the wells agree?", Figures: page.Figures{}}
	var narrow, worse []string
	var blank gaps
	var coverage, ratio figure.Range
	var compared, logs, failed int
	for _, w := range r.wells {
		sound := w.trace != noTrace && inverted(r.outcomeOf(w.trace).status)
		if sound && lacksPosterior(r.profilesAt(w)) {
			blank.add(func() string { return w.name })
		}
		judged := indicesWhere(len(w.scores), func(p int) bool { return sound && w.scores[p].Samples >= fewestSamples })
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
	ties := r.judgeTies()
	f.Figures["ties_by_chance"], f.Figures["tie_probability"] = float64(ties.byChance), ties.probability
	advice := ties.advice
	if len(advice) == 0 && len(worse) > 0 {
		advice = append(advice, "The seismic misleads that property: check the amplitudes against angle in the tie, "+
			"and the log itself. Until then trust its P10–P90, not its mean.")
	}
	if len(narrow) > 0 {
		advice = append(advice, "The posterior is too sure of itself: check the wavelet's scale, and whether the noise is set too low.")
	}
	switch faults := slices.Concat(ties.faults, narrow, worse); {
	case ties.byChance > 0 && ties.beatChance == 0:
		f.Grade, f.Advice = page.Bad, strings.Join(advice, " ")
		f.Answer = "No well ties better than chance: " + firstFew(faults) + ". The wavelet was fitted to those same logs, " +
			"so it proves nothing that the posterior holds them."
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
	if len(ties.untied) > 0 {
		f.Answer += " Too far from the seismic to be tied: " + firstFew(ties.untied) + "."
	}
	return r.failForGaps(f, blank, "the posterior")
}

// tieStanding is how the wells' ties came out.
type tieStanding struct {
	faults, advice, untied []string
	byChance, beatChance   int     // wells, of those that were tested against chance
	probability            float64 // of the tie that was used, or NaN
}

// judgeTies sets each tie against chance, and the one that was used against its rivals, where the result has those.
func (r *result) judgeTies() tieStanding {
	probabilities := r.Extra("rival_probability").Values
	s := tieStanding{probability: valueAt(probabilities, 0)}
	var poor []string
	for _, w := range r.wells {
		switch chance := valueAt(r.Extra("well_chance").Values, w.index); {
		case math.IsNaN(w.correlation):
			if r.Extra("well_correlation").Values != nil {
				s.untied = append(s.untied, w.name)
			}
			continue
		case w.correlation <= chance:
			s.byChance++
			s.faults = append(s.faults, fmt.Sprintf("%s ties with a correlation of %.2f, where chance reaches %.2f one time in 20", w.name, w.correlation, chance))
			continue
		case w.correlation > chance:
			s.beatChance++
		}
		if w.correlation < leastTie {
			poor = append(poor, fmt.Sprintf("%s ties with a correlation of only %.2f", w.name, w.correlation))
		}
	}
	if s.faults = append(s.faults, poor...); len(s.faults) > 0 {
		s.advice = []string{"Check, in this order, the well's location, its deviation survey, its time-depth relation and the data's polarity; then tie over a longer ‹window›."}
	}
	if s.probability < leastTieProbability {
		var rivals []string
		for i, p := range probabilities[1:min(len(probabilities), 1+mostNamed)] {
			rivals = append(rivals, fmt.Sprintf("%s (%.0f%%)", r.rivalName(1+i), 100*p))
		}
		fault := fmt.Sprintf("the tie that was used, at a phase of %s, has only %.0f%% of the probability", r.rivalName(0), 100*s.probability)
		if rivals != nil {
			fault += ", against " + strings.Join(rivals, ", ")
		}
		s.faults = slices.Insert(s.faults, min(s.byChance, 1), fault)
		s.advice = append(s.advice, "Give ‹polarity› or ‹phase›, as the processing report states them, or fix a well's shift.")
	}
	return s
}

// rivalName gives a competing tie's phase, and the wells' shifts, which alone tell apart ties that are a cycle apart.
func (r *result) rivalName(rival int) string {
	name := number("%+.0f°", valueAt(r.Extra("rival_phase").Values, rival))
	if shifts := row(r.Extra("rival_shift").Values, rival, len(r.wells)); slices.ContainsFunc(shifts, figure.Finite) {
		name += " shifted " + spanText("%+.0f", figure.Between(shifts...)) + " ms"
	}
	return name
}

// restatedOfTies returns the warnings about the ties that a finding gives in its own words.
func restatedOfTies(f page.Finding) (codes []notice.Code) {
	if f.Figures["ties_by_chance"] > 0 {
		codes = append(codes, "tie.chance")
	}
	if p, has := f.Figures["tie_probability"]; has && p < leastTieProbability {
		codes = append(codes, "tie.ambiguous")
	}
	return codes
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
	var blank gaps
	for _, w := range r.blind {
		if lacksPosterior(w.profiles) {
			blank.add(func() string { return w.name })
		}
	}
	return []page.Finding{r.failForGaps(f, blank, "the posterior")}
}
