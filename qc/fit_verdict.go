package qc

import (
	"fmt"
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// fit judges by the misfit and by the energy explained, and gives the worse answer first. The misfit alone cannot fail
// where the noise was fitted to the same residual.
func (r *result) fit() page.Finding {
	h, f, energy := &r.health, r.misfitFinding(), r.energyFinding()
	f.Figures["mean_explained"], f.Figures["logs_explained"] = energy.Figures["mean_explained"], energy.Figures["logs_explained"]
	switch {
	case energy.Grade >= page.Check && f.Grade <= page.Good:
		f.Grade, f.Answer, f.Advice = energy.Grade, energy.Answer, energy.Advice
		if h.misfit.Count > 0 {
			f.Answer += fmt.Sprintf(" The misfit of %.2f only shows that the noise is as large as what is left.", h.misfit.Mean)
		}
	case energy.Grade > f.Grade:
		f.Grade, f.Answer, f.Advice = energy.Grade, energy.Answer+" Is the rest noise? "+f.Answer, energy.Advice+" "+f.Advice
	case energy.Grade >= page.Check:
		f.Answer, f.Advice = f.Answer+" Is the energy explained? "+energy.Answer, f.Advice+" "+energy.Advice
	case energy.Answer != "":
		f.Answer += " " + energy.Answer
	}
	if fitness := valueAt(r.optional("fitness", 0, 1), 0); figure.Finite(fitness) {
		f.Answer += fmt.Sprintf(" The best fitness is %.4f, where 1 is perfect.", fitness)
		f.Figures["fitness"] = fitness
	}
	return r.failForGaps(f, h.noFit, "the fit")
}

// energyFinding judges the share of the seismic's energy that the best model explains, and that which the logs do.
// A model is free enough to explain most of any trace in the wavelet's band, noise and all, and a log is not.
func (r *result) energyFinding() page.Finding {
	model, byModel, byLogs := &r.health.explained, math.NaN(), residual.ExplainedByLogs(r.Layout)
	var shares string
	switch {
	case model.Count > 0:
		byModel = model.Mean
		if shares = fmt.Sprintf("the best model explains %.0f%% of the seismic's energy", 100*byModel); !math.IsNaN(byLogs) {
			shares += fmt.Sprintf(", and the wells' logs %.0f%%", 100*byLogs)
		}
	case !math.IsNaN(byLogs):
		shares = fmt.Sprintf("the wells' logs explain %.0f%% of the seismic's energy", 100*byLogs)
	default:
		return page.Finding{Figures: page.Figures{"mean_explained": byModel, "logs_explained": byLogs}}
	}
	f := page.Finding{Grade: page.Check, Figures: page.Figures{"mean_explained": byModel, "logs_explained": byLogs}}
	if f.Advice = "Check the wavelet's phase and scale and ‹noise›, or choose a ‹window› with stronger reflections."; !math.IsNaN(byLogs) {
		f.Advice = "Mend the ties first: check each well's location, deviation survey and time-depth relation, and the scale of a given wavelet; " +
			"then choose a ‹window› where the logs are sound."
	}
	switch {
	case byModel < residual.LittleExplained:
		f.Grade, f.Answer = page.Bad, "No: "+shares+". The rest was taken as noise, so the section is mostly the low-frequency model."
	case byLogs < residual.LittleExplained && model.Count == 0:
		f.Grade, f.Answer = page.Bad, "No: "+shares+". So the section is mostly the low-frequency model, or else follows seismic that the wells do not bear out."
	case byLogs < residual.LittleExplained:
		f.Grade, f.Answer = page.Bad, "No: "+shares+". A model can be bent to any trace, so the section's detail may be noise: the wells do not bear it out."
	case byModel < residual.WellExplained || byLogs < residual.WellExplained:
		f.Answer = "Only in part: " + shares + ", so the section owes much to the low-frequency model."
	case gradeShare(model.beyond, model.Count) == page.Bad:
		f.Answer = fmt.Sprintf("%s under %.0f%% of the energy is explained, and the section is mostly the low-frequency model. The least is %.0f%%%s; on average %s.",
			r.notAt(model.beyond), 100*model.limit, 100*model.worst, model.where(), shares)
		f.Advice = r.PoorFit
	default:
		f.Grade, f.Answer, f.Advice = page.Note, strings.ToUpper(shares[:1])+shares[1:]+".", ""
	}
	return f
}

func (r *result) misfitFinding() page.Finding {
	h, m, f := &r.health, r.health.misfit, page.Finding{Code: "verdict.fit", Question: "Does it fit the data?"}
	f.Figures = page.Figures{"poor": float64(m.beyond), "worst_misfit": m.worst, "worst_noise": h.noise.worst, "worst_coherence": h.coherence.worst}
	if m.Count == 0 {
		return f
	}
	f.Figures["mean_misfit"] = m.Mean
	figures := fmt.Sprintf("the residual averages %.2f times the noise, and is at most %.2f, at %s.", m.Mean, m.worst, m.worstAt)
	if m.Count == 1 {
		figures = fmt.Sprintf("the residual is %.2f times the noise.", m.Mean)
	}
	switch {
	case m.beyond > 0:
		f.Grade = gradeShare(m.beyond, h.live)
		f.Answer = fmt.Sprintf("%s the misfit is over %g: %s", r.notAt(m.beyond), PoorMisfit, figures)
		f.Advice = r.PoorFit
	case h.noise.beyond > 0: // an inferred noise grows until the misfit is about 1, so it is the noise that tells
		f.Grade, f.Advice = page.Check, r.PoorFit
		f.Answer = fmt.Sprintf("%s the fit needs a noise of up to %.0f%%%s%s.",
			r.notAt(h.noise.beyond), 100*h.noise.worst, r.NoiseOf, h.noise.where())
	case h.coherence.beyond > 0:
		f.Grade, f.Advice = page.Check, r.PoorFit
		f.Answer = fmt.Sprintf("%s the residual was taken for white noise, yet neighbouring traces of it correlate by up to %.2f%s.",
			r.notAt(h.coherence.beyond), h.coherence.worst, h.coherence.where())
	case h.noise.Count == m.Count:
		f.Grade = page.Good
		f.Answer = fmt.Sprintf("Yes, to within a noise of %s%%%s, which was inferred from the residual.",
			spanText("%.1f", figure.Between(100*h.noise.Min, 100*h.noise.Max)), r.NoiseOf)
	case m.Mean > mostMeanMisfit:
		f.Grade, f.Answer, f.Advice = page.Check, "Not down to the noise: "+figures, r.PoorFit
	case m.Mean < leastMisfit:
		f.Grade, f.Answer = page.Check, "More closely than the noise should allow: "+figures
		f.Advice = "The noise is probably set too high, which widens the posterior. " + r.CloseFit
	default:
		f.Grade, f.Answer = page.Good, "Yes: "+figures
	}
	return f
}
