package well

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// relation gives a log from Vp, with an rms error in the logarithm.
type relation struct {
	name     string
	from     func(vp float64) float64
	logError float64
}

// The published relations are for brine-filled clastic rocks. Their errors allow for other rocks.
var (
	mudrock = relation{"the mudrock line Vs = 0.862 Vp - 1172 of Castagna and others", func(vp float64) float64 { return max(0.8621*vp-1172.4, vp/8) }, 0.10}
	gardner = relation{"Gardner's relation 0.31 Vp^0.25", func(vp float64) float64 { return 0.31 * math.Pow(vp, 0.25) }, 0.04}
)

// Prediction says which logs are needed, and where.
type Prediction struct {
	Vs, Rho bool
	// FirstMs and LastMs bound the times that are filled. If they are equal, a well is filled over its SpanMs.
	FirstMs, LastMs float64
}

// Predict is PredictLogs, with a line for each notice.
func Predict(wells []*Well, p Prediction) (notes []string) {
	return PredictLogs(wells, p).Lines(notice.Estimate)
}

// PredictLogs fills in the shear and density that wells lack, from their Vp. It fits a power law to the wells that have
// both logs, or with too few such rows takes a published relation. It returns a notice for each log that it fills, and
// records the error in the well.
func PredictLogs(wells []*Well, p Prediction) (notices notice.List) {
	spans := make([][2]float64, len(wells))
	for i, w := range wells {
		w.spareVs, w.spareRho = !p.Vs, !p.Rho
		if spans[i] = [2]float64{p.FirstMs, p.LastMs}; p.FirstMs == p.LastMs {
			spans[i][0], spans[i][1] = w.SpanMs()
		}
	}
	for _, job := range []struct {
		needed    bool
		name      string
		otherwise relation
		of        func(w *Well) (*[]float64, *float64, *bool)
	}{
		{p.Vs, "shear", mudrock, func(w *Well) (*[]float64, *float64, *bool) { return &w.Vs, &w.VsError, &w.VsPredicted }},
		{p.Rho, "density", gardner, func(w *Well) (*[]float64, *float64, *bool) { return &w.Rho, &w.RhoError, &w.RhoPredicted }},
	} {
		if !job.needed {
			continue
		}
		r := fitRelation(wells, func(w *Well) []float64 { log, _, _ := job.of(w); return *log }, job.otherwise)
		for i, w := range wells {
			log, logError, predicted := job.of(w)
			if *log == nil {
				*log = nans(len(w.Vp))
			}
			inside := slices.DeleteFunc(validRows(w.Vp), func(row int) bool { return w.TimeMs[row] < spans[i][0] || w.TimeMs[row] > spans[i][1] })
			filled := 0
			for _, row := range inside {
				if math.IsNaN((*log)[row]) {
					(*log)[row] = r.from(w.Vp[row])
					filled++
				}
			}
			if filled > 0 {
				share := float64(filled) / float64(len(inside))
				*logError, *predicted = r.logError*math.Sqrt(share), share > 0.5
				notices.Add(notice.Guess("well.predicted", "{predicted_percent:.3g}% of the {log} log is predicted by {relation}; "+
					"its error of {error_percent:.1f}% widens the prior", 100*share, job.name, r.name, 100*r.logError).About(w.Spec.Path))
			}
		}
	}
	return notices
}

// fitRelation fits log = a Vp^b by least squares in the logarithms.
func fitRelation(wells []*Well, of func(*Well) []float64, otherwise relation) relation {
	const leastRows, leastSpread = 200, 0.02
	var x, y []float64
	for _, w := range wells {
		for _, row := range validRows(of(w)) {
			if !math.IsNaN(w.Vp[row]) {
				x, y = append(x, math.Log(w.Vp[row])), append(y, math.Log(of(w)[row]))
			}
		}
	}
	if len(x) < leastRows || stat.StdDev(x, nil) < leastSpread {
		return otherwise
	}
	a, b := stat.LinearRegression(x, y, nil, false)
	for i := range y {
		y[i] -= a + b*x[i]
	}
	return relation{
		fmt.Sprintf("%.3g Vp^%.2f, fitted to the measured logs", math.Exp(a), b),
		func(vp float64) float64 { return math.Exp(a) * math.Pow(vp, b) }, stat.StdDev(y, nil),
	}
}
