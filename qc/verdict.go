package qc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The limits of the verdict, beside those of a single gather. docs/qc.md lists them for users.
const (
	failingShare   = 0.2 // of the gathers, beyond which a fault spoils the result as a whole
	failingRHat    = 1.2
	leastMisfit    = 0.5
	mostMeanMisfit = 1.5
	mostNoise      = 0.2 // of a reading, where it is inferred
	mostWaveNoise  = 0.5 // of a gather's rms in the band, likewise
	mostCoherence  = 0.3 // between the residuals of neighbouring traces, where the noise is inferred as white
	leastCoverage  = 0.6
	failedCoverage = 0.4
	mostCoverage   = 0.95
	mostErrorRatio = 1.1
	leastTie       = 0.5
	fewestSamples  = 10 // of a log, to judge by
	mostNamed      = 4  // faults spelt out in one finding
)

// verdict asks what is asked of every result, and adds the finding that belongs to its kind.
func (r *result) verdict(h *health, own page.Finding) []page.Finding {
	findings := append(r.shardFinding(), h.completeness(r.file.Len()))
	said := []string{"(status 1)", "(status 2)"} // words of the run's warnings that a finding has put already
	if live := r.file.Len() - h.dead; live > 0 {
		convergence, fit := h.convergence(live, r.text("method")), h.fit(live)
		if fitness, err := r.optional("fitness", 0, 1); err == nil && figure.Finite(fitness[0]) {
			fit.Answer += fmt.Sprintf(" The best fitness is %.4f, where 1 is perfect.", fitness[0])
		}
		findings = append(findings, convergence, fit, own)
		for words, stated := range map[string]bool{
			"did not converge": convergence.Grade >= page.Check, "leave much unexplained": fit.Grade >= page.Check,
			piledWords: own.Grade >= page.Check && strings.Contains(own.Answer, piledWords),
		} {
			if stated {
				said = append(said, words)
			}
		}
		if spread, ok := r.spread(); ok {
			findings = append(findings, spread)
		}
	}
	warnings := slices.DeleteFunc(r.items("warnings"), func(w string) bool {
		return slices.ContainsFunc(said, func(words string) bool { return strings.Contains(w, words) })
	})
	if len(warnings) > 0 {
		findings = append(findings, page.Finding{Grade: page.Check, Question: "Did the run warn?",
			Answer: "Yes: " + firstFew(warnings) + "."})
	}
	return findings
}

// shardFinding says that a shard is one. A whole result has no such finding.
func (r *result) shardFinding() []page.Finding {
	if r.text("shard") == "" {
		return nil
	}
	return []page.Finding{{
		Grade: page.Check, Question: "Is this the whole run?",
		Answer: fmt.Sprintf("No: it is shard %s, with %d of the job's %s %ss. The verdict covers only those.",
			r.text("shard"), r.file.Len(), r.text("shard_job_traces"), r.wording().noun),
		Advice: "Join the shards with seisbayes merge, and report on the result.",
	}}
}

// gradeShare grades a fault that some of all the gathers have.
func gradeShare(some, all int) page.Grade {
	switch {
	case some == 0:
		return page.Good
	case float64(some) > failingShare*float64(all):
		return page.Bad
	}
	return page.Check
}

const partialAdvice = "Nothing, if that was meant, as a mute is. Expect a wider spread where data are missing."

func (h *health) completeness(n int) page.Finding {
	f := page.Finding{Grade: page.Good, Question: "Are the data whole?", Answer: "Yes: " + counted(n, h.noun) + ", none dead or damaged."}
	switch {
	case h.dead == n:
		f.Grade, f.Answer = page.Bad, "No: every "+h.noun+" is dead, so the result is only the prior."
		f.Advice = h.allDead
	case n == 1 && h.partial == 1:
		f.Grade, f.Answer = page.Check, "No: the "+h.noun+" had "+h.leftOut+" left out."
		f.Advice = partialAdvice
	case h.dead+h.partial > 0:
		f.Grade = page.Check
		var flaws []string
		if h.partial > 0 {
			flaws = append(flaws, fmt.Sprintf("%d of %s had %s left out", h.partial, counted(n, h.noun), h.leftOut))
			f.Advice = partialAdvice
		}
		if h.dead > 0 {
			flaws = append(flaws, fmt.Sprintf("%d of %s had no live data", h.dead, counted(n, h.noun)))
			f.Advice = "Mask the " + h.noun + "s whose status is 1 before interpreting: they show only the prior."
		}
		f.Answer = fmt.Sprintf("No: %s. The first is at %s.", firstFew(flaws), h.firstFlawed)
	}
	return f
}

// where places the worst value, if there is more than one to choose from.
func (g *gauge) where() string {
	if g.Count == 1 {
		return ""
	}
	return ", at " + g.worstAt
}

// notAt opens the answer that some of the live traces have a fault.
func (h *health) notAt(some, live int) string {
	if live+h.dead == 1 {
		return "No, since"
	}
	return fmt.Sprintf("Not at %d of %s, where", some, counted(live, h.noun))
}

func (h *health) convergence(live int, method string) page.Finding {
	f := page.Finding{Question: "Did it converge?"}
	if h.unsettled > 0 && h.unconverged == 0 {
		f.Grade, f.Advice = page.Check, h.notConverged
		f.Answer = fmt.Sprintf("%s the method's own test was not met.", h.notAt(h.unsettled, live))
		return f
	}
	if h.rhat.Count+h.ess.Count == 0 {
		f.Answer = strings.TrimSpace("The method "+method) + " runs no chains, so it has no R-hat or ESS."
		return f
	}
	var worst []string
	if h.rhat.Count > 0 {
		worst = append(worst, fmt.Sprintf("the worst R-hat is %.3f%s", h.rhat.worst, h.rhat.where()))
	}
	if h.ess.Count > 0 {
		worst = append(worst, fmt.Sprintf("the least ESS is %.0f%s", h.ess.worst, h.ess.where()))
	}
	if h.unconverged == 0 {
		f.Grade, f.Answer = page.Good, "Yes: "+firstFew(worst)+"."
		return f
	}
	f.Grade = page.Check
	if h.rhat.worst > max(failingRHat, h.rhat.limit) || h.ess.Count > 0 && h.ess.worst < min(usualESS, h.ess.limit)/2 {
		f.Grade = gradeShare(h.unconverged, live) // a near miss is never a failure
	}
	f.Answer = fmt.Sprintf("%s R-hat is over %g or ESS under %g: %s.",
		h.notAt(h.unconverged, live), h.rhat.limit, h.ess.limit, firstFew(worst))
	f.Advice = h.notConverged
	return f
}

func (h *health) fit(live int) page.Finding {
	m, f := h.misfit, page.Finding{Question: "Does it fit the data?"}
	if m.Count == 0 {
		f.Answer = "The result records no misfit."
		return f
	}
	figures := fmt.Sprintf("the residual averages %.2f times the noise, and is at most %.2f, at %s.", m.Mean, m.worst, m.worstAt)
	if m.Count == 1 {
		figures = fmt.Sprintf("the residual is %.2f times the noise.", m.Mean)
	}
	switch {
	case m.beyond > 0:
		f.Grade = gradeShare(m.beyond, live)
		f.Answer = fmt.Sprintf("%s the misfit is over %g: %s", h.notAt(m.beyond, live), PoorMisfit, figures)
		f.Advice = h.poorFit
	case h.noise.beyond > 0: // an inferred noise grows until the misfit is about 1, so it is the noise that tells
		f.Grade, f.Advice = page.Check, h.poorFit
		f.Answer = fmt.Sprintf("%s the fit needs a noise of up to %.0f%%%s%s.",
			h.notAt(h.noise.beyond, live), 100*h.noise.worst, h.noiseOf, h.noise.where())
	case h.coherence.beyond > 0:
		f.Grade, f.Advice = page.Check, h.poorFit
		f.Answer = fmt.Sprintf("%s the residual was taken for white noise, yet neighbouring traces of it correlate by up to %.2f%s.",
			h.notAt(h.coherence.beyond, live), h.coherence.worst, h.coherence.where())
	case h.noise.Count == m.Count:
		f.Grade = page.Good
		f.Answer = fmt.Sprintf("Yes, to within a noise of %s%%%s, which was inferred from the residual.",
			spanText("%.1f", figure.Between(100*h.noise.Min, 100*h.noise.Max)), h.noiseOf)
	case m.Mean > mostMeanMisfit:
		f.Grade, f.Answer, f.Advice = page.Check, "Not down to the noise: "+figures, h.poorFit
	case m.Mean < leastMisfit:
		f.Grade, f.Answer = page.Check, "More closely than the noise should allow: "+figures
		f.Advice = "The noise is probably set too high, which widens the posterior. " + h.closeFit
	default:
		f.Grade, f.Answer = page.Good, "Yes: "+figures
	}
	return f
}

// spread says how far the standard deviations can be trusted, unless they are those of the true posterior.
func (r *result) spread() (page.Finding, bool) {
	f := page.Finding{Question: "Is the spread exact?", Advice: "Use the default method where the uncertainty matters."}
	if r.text("objective") == "fitness" {
		f.Advice = "Use the default method and ‹objective› where the uncertainty matters."
	}
	switch r.text("spread") {
	case "", "exact":
		return f, false
	case "linearised":
		f.Answer = "No, it is linearised: exact for a linear forward model, and less so at strong contrasts."
	default:
		f.Grade = page.Check
		f.Answer = "No, it is approximate: this method does not sample the posterior, so P10–P90 may be too narrow or too wide."
	}
	return f, true
}
