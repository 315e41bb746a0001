package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// blockLog averages the well's log to a profile's layers, under the names of the properties. Slowness is averaged by
// thickness, which keeps the travel time, and impedance in its logarithm.
func (r *result) blockLog() error {
	w := r.log
	switch {
	case w == nil:
		return nil
	case r.stack == nil:
		return fmt.Errorf("%s: is the result of a %s inversion, and only that of a VSP is compared with a log in depth; leave the well out", r.path, r.Kind)
	case len(w.DepthM) == 0:
		return fmt.Errorf("%s: has no curve of depth, by which a log is set beside a VSP; name it DEPT or MD", w.Spec.Path)
	}
	slowness := r.stack.Average(w.DepthM, velocities(w.Vp)) // 1000/x is its own inverse
	if !slices.ContainsFunc(slowness, figure.Finite) {
		return fmt.Errorf("%s: the sonic log runs from %s m and the levels from %s m, so it covers no layer; check the well, the units of depth and ‹depth shift›",
			w.Spec.Path, spanText("%.0f", figure.Between(w.DepthM...)), spanText("%.0f", figure.Between(r.stack.LevelsM...)))
	}
	r.blocked = map[string][]float64{"slowness": slowness}
	logarithms := missing(len(w.Vp))
	for i, rho := range w.Rho {
		logarithms[i] = math.Log(rho * w.Vp[i])
	}
	zp, reflectivity := r.stack.Average(w.DepthM, logarithms), missing(len(slowness))
	for layer := range zp {
		if zp[layer] = math.Exp(zp[layer]); layer > 0 {
			reflectivity[layer] = (zp[layer] - zp[layer-1]) / (zp[layer] + zp[layer-1])
		}
	}
	if slices.ContainsFunc(zp, figure.Finite) {
		r.blocked["zp"], r.blocked["reflectivity"] = zp, reflectivity
	}
	return nil
}

// sonicCurve returns the log's velocity among the levels, thinned to what a figure can show.
func (r *result) sonicCurve() figure.Curve {
	span, depthsM := figure.Between(r.stack.LevelsM...), r.log.DepthM
	rows := indicesWhere(len(depthsM), func(i int) bool { return depthsM[i] >= span.Min && depthsM[i] <= span.Max })
	curve := figure.Curve{Pen: rawLogPen}
	for _, k := range evenly(len(rows), 2*timeRows) {
		curve.X, curve.Y = append(curve.X, r.log.Vp[rows[k]]), append(curve.Y, depthsM[rows[k]])
	}
	return curve
}

// held counts the layers that have a log and an uncertainty, and those of them whose log lies from P10 to P90.
func (track layerTrack) held() (inside, layers int) {
	for layer, value := range track.log {
		if figure.Finite(value) && track.p10[layer] < track.p90[layer] {
			if layers++; value >= track.p10[layer] && value <= track.p90[layer] {
				inside++
			}
		}
	}
	return inside, layers
}

// logFinding compares a profile with the log, which the inversion never saw.
func (r *result) logFinding() []page.Finding {
	f := page.Finding{Code: "verdict.log", Question: "Does the log agree?", Figures: page.Figures{}}
	if r.log == nil {
		f.Answer, f.Advice = "No log was given, so nothing checks the posterior against the earth.", "Give one with ‹well›."
		return []page.Finding{f}
	}
	t := r.whole(0)
	var shares []string
	for _, track := range r.profileTracks(t) {
		inside, layers := track.held()
		if layers == 0 {
			continue
		}
		share := float64(inside) / float64(layers)
		f.Figures[track.key+"_coverage"] = share
		shares = append(shares, fmt.Sprintf("%s in %d of %s (%.0f%%)", strings.Replace(strings.ToLower(track.name), "p imp", "P imp", 1), inside, counted(layers, "layer"), 100*share))
		if layers >= fewestSamples {
			if f.Grade = max(f.Grade, page.Good); share < leastCoverage {
				f.Grade = page.Check
			}
		}
	}
	f.Answer = map[page.Grade]string{page.Note: "Too few layers have both a log and an uncertainty to judge by.", page.Good: "Yes.", page.Check: "Not everywhere."}[f.Grade]
	if len(shares) > 0 {
		f.Answer += fmt.Sprintf(" At %s, P10–P90 holds the log's %s; 80%% is ideal.", r.log.Name, strings.Join(shares, ", "))
	}
	if p := r.property("slowness"); p >= 0 {
		var driftMs, lengthM float64
		for layer, sonic := range r.blocked["slowness"] {
			if thickness := r.stack.EdgesM[layer+1] - r.stack.EdgesM[layer]; figure.Finite(sonic) {
				driftMs, lengthM = driftMs+thickness*(float64(t.Properties[p].Mean[layer])-sonic), lengthM+thickness
			}
		}
		f.Answer += fmt.Sprintf(" The drift, the profile's one-way time less the sonic's, is %+.1f ms over %.0f m.", driftMs, lengthM)
		f.Figures["drift_ms"], f.Figures["length_m"] = driftMs, lengthM
	}
	if r.blocked["zp"] == nil {
		f.Answer += " The log has no density here, so the impedance is not checked."
	}
	if f.Grade == page.Check {
		f.Advice = "If the curves are offset in depth, give ‹depth shift›. A sonic is often a few per cent faster than seismic waves, " +
			"and is spoilt by washouts and casing. Beds thinner than the layers also take a log outside P10–P90."
		if r.health.unconverged+r.health.unsettled > 0 {
			f.Advice = "Let the run converge first. " + f.Advice
		}
	}
	return []page.Finding{f}
}
