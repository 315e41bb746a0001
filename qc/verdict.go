package qc

import (
	"fmt"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The limits of the verdict, beside those of a single gather and those in the table of kinds. docs/qc.md lists them for users.
const (
	failingShare        = 0.2 // of the gathers, beyond which a fault spoils the result as a whole
	failingRHat         = 1.2
	leastMisfit         = 0.5
	mostMeanMisfit      = 1.5
	mostCoherence       = 0.3 // between the residuals of neighbouring traces, where the noise is inferred as white
	leastCoverage       = 0.6
	failedCoverage      = 0.4
	mostCoverage        = 0.95
	mostErrorRatio      = 1.1
	leastTie            = 0.5
	leastTieProbability = 0.8 // of the tie that was used, among its rivals
	fewestSamples       = 10  // of a log, to judge by
	mostNamed           = 4   // faults spelt out in one finding
)

// verdict asks what is asked of every result, and adds the findings that belong to its kind.
func (r *result) verdict() []page.Finding {
	findings := append(r.shardFinding(), r.completeness())
	if r.health.live > 0 {
		findings = slices.Concat(findings, []page.Finding{r.convergence(), r.fit()}, r.residualFinding(), []page.Finding{r.Verdict(r)}, r.uncertaintyFinding())
	}
	warnings := r.stored().At(notice.Warning)
	for _, f := range findings {
		if f.Grade >= page.Check {
			warnings = warnings.Without(restated[f.Code]...)
		}
		warnings = warnings.Without(restatedOfTies(f)...)
	}
	return slices.Concat(findings, listed("verdict.warnings", page.Check, "Did the run warn?", "Yes: ", warnings), r.BlindTest(r))
}

// restated holds the warnings of a run that each question puts in its own words, where it finds a fault.
var restated = map[notice.Code][]notice.Code{
	"verdict.data":        {notice.DeadTraces, notice.PartialTraces, notice.LoudTraces, notice.FailedTraces},
	"verdict.convergence": {notice.Unconverged},
	"verdict.fit":         {notice.Unexplained, notice.PoorFit},
	"verdict.bounds":      {notice.PiledOnBound},
	"verdict.uncertainty": {"mrf.narrow"},
}

// listed returns a finding that quotes the first few of some notices, or none if there are none.
func listed(code notice.Code, grade page.Grade, question, opening string, notices notice.List) []page.Finding {
	if len(notices) == 0 {
		return nil
	}
	return []page.Finding{{
		Code: code, Grade: grade, Question: question, Answer: opening + firstFew(sentences(notices)) + ".",
		Figures: page.Figures{"count": float64(len(notices))},
	}}
}

// shardFinding says that a shard is one. A whole result has no such finding.
func (r *result) shardFinding() []page.Finding {
	if r.text("shard") == "" {
		return nil
	}
	return []page.Finding{{
		Code: "verdict.shard", Grade: page.Check, Question: "Is this the whole run?",
		Answer: fmt.Sprintf("No: it is shard %s, with %d of the job's %s %ss. The verdict covers only those.",
			r.text("shard"), r.file.Len(), r.text("shard_job_traces"), r.Noun),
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

const partialAdvice = "Nothing, if that was meant, as a mute is. Expect more uncertainty where data are missing."

func (r *result) completeness() page.Finding {
	h, n := &r.health, r.file.Len()
	f := page.Finding{Code: "verdict.data", Grade: page.Good, Question: "Are the data whole?", Answer: "Yes: " + counted(n, r.Noun) + ", none dead or damaged."}
	f.Figures = page.Figures{"traces": float64(n), "dead": float64(h.dead), "partial": float64(h.partial), "loud": float64(h.loud), "failed": float64(h.failed)}
	switch {
	case h.dead == n:
		f.Grade, f.Answer = page.Bad, "No: every "+r.Noun+" is dead, so the result is only the prior."
		f.Advice = r.AllDead
	case n == 1 && h.partial == 1:
		f.Grade, f.Answer = page.Check, "No: the "+r.Noun+" had "+r.LeftOut+" left out."
		f.Advice = partialAdvice
	case h.dead+h.partial+h.loud+h.failed > 0:
		f.Grade, f.Advice = page.Check, partialAdvice
		var flaws []string
		if h.partial > 0 {
			flaws = append(flaws, fmt.Sprintf("%d of %s had %s left out", h.partial, counted(n, r.Noun), r.LeftOut))
		}
		if h.dead > 0 {
			flaws = append(flaws, fmt.Sprintf("%d of %s had no live data", h.dead, counted(n, r.Noun)))
			f.Advice = "Mask the " + r.Noun + "s whose status is 1 before interpreting: they show only the prior."
		}
		if h.loud > 0 {
			flaws = append(flaws, fmt.Sprintf("%d of %s had over %g times the amplitude that the prior, the wavelet and the noise allow", h.loud, counted(n, r.Noun), posterior.MostLoudness))
		}
		if h.failed > 0 {
			flaws = append(flaws, fmt.Sprintf("%d of %s could not be inverted", h.failed, counted(n, r.Noun)))
		}
		if h.loud+h.failed > 0 {
			f.Advice = "Mask the " + r.Noun + "s whose status is not 0 or 2 before interpreting. Check their gain and the wavelet's scale; " +
				"if the amplitudes are true, add a well that meets such rocks."
			if f.Grade = gradeShare(h.loud+h.failed, n); h.live == 0 {
				f.Grade = page.Bad
			}
		}
		f.Answer = fmt.Sprintf("No: %s. The first is at %s.", firstFew(flaws), h.firstFlawed)
	}
	return r.failForGaps(f, r.gapsIn("_mean"), "the posterior mean")
}

// where locates the worst value, if there is more than one to choose from.
func (g *gauge) where() string {
	if g.Count == 1 {
		return ""
	}
	return ", at " + g.worstAt
}

// notAt opens the answer that some of the live traces have a fault.
func (r *result) notAt(some int) string {
	if r.file.Len() == 1 {
		return "No, since"
	}
	return fmt.Sprintf("Not at %d of %s, where", some, counted(r.health.live, r.Noun))
}

// chained lists the methods that run chains, and so owe every inverted trace an R-hat and an ESS.
var chained = []sample.Method{"hmc", sample.Tempering, sample.Gibbs, sample.HeatBath, sample.PGS}

func (r *result) runsChains() bool {
	return r.health.rhat.Count > 0 || slices.Contains(chained, sample.Method(r.text("method")))
}

func (r *result) convergence() page.Finding {
	if !r.runsChains() {
		return r.chainFinding()
	}
	return r.failForGaps(r.chainFinding(), r.health.noChains, "R-hat or ESS")
}

// chainFinding judges the traces that have an R-hat, an ESS or a test of their method's own.
func (r *result) chainFinding() page.Finding {
	h, f := &r.health, page.Finding{Code: "verdict.convergence", Question: "Did it converge?"}
	f.Figures = page.Figures{"unconverged": float64(h.unconverged + h.unsettled), "worst_rhat": h.rhat.worst, "least_ess": h.ess.worst}
	if h.unsettled > 0 && h.unconverged == 0 {
		f.Grade, f.Advice = page.Check, r.NotConverged
		f.Answer = fmt.Sprintf("%s the method's own test was not met.", r.notAt(h.unsettled))
		return f
	}
	if h.rhat.Count+h.ess.Count == 0 {
		f.Answer = strings.TrimSpace("The method "+r.text("method")) + " runs no chains, so it has no R-hat or ESS."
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
		f.Grade = gradeShare(h.unconverged, h.live) // a near miss is never a failure
	}
	f.Answer = fmt.Sprintf("%s R-hat is over %g or ESS under %g: %s.",
		r.notAt(h.unconverged), h.rhat.limit, h.ess.limit, firstFew(worst))
	f.Advice = r.NotConverged
	return f
}

// uncertaintyFinding says how far the standard deviations can be trusted, unless they are those of the true posterior.
func (r *result) uncertaintyFinding() []page.Finding {
	f := page.Finding{Code: "verdict.uncertainty", Question: "Is the uncertainty exact?", Advice: "Use the default method where the uncertainty matters."}
	if r.text("objective") == "fitness" {
		f.Advice = "Use the default method and ‹objective› where the uncertainty matters."
	}
	if r.Discrete {
		return []page.Finding{r.blockyUncertainty(f)}
	}
	switch r.text("spread") {
	case "", "exact":
		return nil
	case "linearised":
		f.Answer = "No, it is linearised: exact for a linear forward model, and less so at strong contrasts."
	default:
		f.Grade = page.Check
		f.Answer = "No, it is approximate: this method does not sample the posterior, so P10–P90 may be too narrow or too wide."
	}
	return []page.Finding{f}
}
