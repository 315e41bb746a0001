package vsp

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// Absorption and a rise of impedance both weaken a geophone's direct wave with depth, but only absorption takes more from the
// high frequencies. One Q for all the layers is therefore an unknown of the likelihood, as 1/Q.

const (
	referenceHz = 30    // at which absorbing layers have their slowness
	leastQ      = 2     // that may be stated
	inverseQStd = 0.025 // of the prior, a half-Gaussian: Q is over 40 in two rocks of three
	mostLoss    = 10    // nepers across the levels, past which rounding hides the downgoing wave in the sums
)

// propagation returns κ at the Laplace frequency σ + iω, where exp(-κ t) is what t seconds of travel do to a wave under a
// constant Q (Kjartansson, 1979): κ = s (s / ω₀)^-γ / cos(πγ/2), with tan πγ = 1/Q.
func propagation(s complex128, inverseQ float64) complex128 {
	if inverseQ == 0 {
		return s
	}
	gamma := math.Atan(inverseQ) / math.Pi
	return times(s*cmplx.Exp(times(cmplx.Log(times(s, 1/(2*math.Pi*referenceHz))), -gamma)), 1/math.Cos(math.Pi*gamma/2))
}

// lossRate returns κ - iω, the part of propagation that is absorption and dispersion, in 1/s.
func lossRate(hz, inverseQ float64) complex128 {
	s := complex(0, 2*math.Pi*hz)
	return propagation(s, inverseQ) - s
}

// inverseOf returns 1/Q, or 0 where Q is not given.
func inverseOf(q float64) (float64, error) {
	if q == 0 {
		return 0, nil
	}
	if !(q >= leastQ) {
		return 0, fmt.Errorf("a Q of %g is unphysical; give ‹qp› of %d or more, or leave it out", q, leastQ)
	}
	return 1 / q, nil
}

// travelMs returns the direct wave's time to a level over the path whose absorption the data show: from the source where the
// wavelet is known, and otherwise from the first level.
func (v *Inversion) travelMs(level int) float64 {
	if v.settings.Wavelet != nil {
		return max(v.onsetMs, 0) + v.delaysMs[level]
	}
	return v.delaysMs[level]
}

// boundAbsorption sets the range of 1/Q, which is one value where Q is stated.
func (v *Inversion) boundAbsorption() error {
	q, topHz := v.settings.Qp, v.data.hz(v.data.count-1)
	most := mostLoss / (math.Pi * topHz * max(v.travelMs(len(v.delaysMs)-1), 1) / 1000)
	stated, err := inverseOf(q)
	switch {
	case err != nil:
		return err
	case stated > most:
		return fmt.Errorf("a Q of %g would take %.0f dB from %.0f Hz on the way to the last level, and leave nothing to fit; raise ‹qp›, or end ‹band› lower",
			q, 20*math.Log10E*mostLoss*stated/most, topHz)
	case q == 0:
		v.inverseQ = layered.Range{Max: min(most, 4*inverseQStd)}
	default:
		v.inverseQ = layered.Range{Min: stated, Max: stated}
	}
	return nil
}

// estimate is a mean and a standard deviation.
type estimate struct{ mean, std float64 }

// absorptionOf returns 1/Q of a model, and its standard deviation among some draws.
func (v *Inversion) absorptionOf(model []float64, draws [][]float64) estimate {
	var values []float64
	for _, draw := range draws {
		values = append(values, v.detail.unknowns.Model(draw)[inverseQIndex][0])
	}
	return estimate{v.detail.unknowns.Model(model)[inverseQIndex][0], stat.StdDev(values, nil)}
}

// detected says whether 1/Q stands clear of zero.
func (e estimate) detected() bool { return e.mean > 2.5*e.std }

// absorptionNotice says what a posterior holds of Q.
func (v *Inversion) absorptionNotice(found *sample.Posterior) notice.Notice {
	qOf := func(model []float64) float64 { return 1 / max(v.detail.unknowns.Model(model)[inverseQIndex][0], 1e-6) }
	low := qOf(found.P90)
	switch {
	case v.absorption.std > inverseQStd/3: // the prior's own is 0.6 of inverseQStd
		return notice.Guess("vsp.absorption-prior", "the data say little of absorption, so the error bars carry its prior; Q is over {q_p10:.0f} (P10)", low)
	case v.absorption.detected():
		return notice.Guess("vsp.absorption", "absorption: Q is {q:.0f} (P10 to P90: {q_p10:.0f} to {q_p90:.0f}), and the slowness is that at {reference_hz} Hz",
			qOf(found.P50), low, qOf(found.P10), referenceHz)
	}
	return notice.Guess("vsp.no-absorption", "no absorption is seen: Q is over {q_p10:.0f} (P10)", low)
}

// fixAbsorption settles Q for the fitness, which has no place for it or for the overburden among its unknowns. Unless Q is
// stated, it is that of the likelihood's first fit, where that stands clear of none. It returns the cost.
func (v *Inversion) fixAbsorption(ctx context.Context, r *Result, rng *rand.Rand) (evaluations int64, err error) {
	if v.absorption = (estimate{mean: v.inverseQ.Min}); v.settings.Qp == 0 {
		first := *v
		first.weights = slices.Clone(v.weights)
		if _, evaluations, err = first.calibrate(ctx, &Result{}, true, rng); err != nil {
			return 0, err
		}
		r.Notices.Add(first.checkAbsorption()...)
		if v.absorption.std = first.absorption.std; first.absorption.detected() {
			v.absorption = first.absorption
			r.Notices.Add(notice.Guess("vsp.absorption-undone", "the direct wave is corrected for a Q of {q:.0f}, from a first fit", 1/v.absorption.mean))
		}
	}
	v.inverseQ, v.overburden = layered.Range{Min: v.absorption.mean, Max: v.absorption.mean}, layered.Range{}
	v.detail = v.newDetail(false)
	return evaluations, nil
}

// checkAbsorption warns where the first fit wants more absorption than its range allows.
func (v *Inversion) checkAbsorption() (warnings notice.List) {
	if r := v.inverseQ; r.Min < r.Max && v.absorption.mean > 0.98*r.Max {
		warnings.Add(notice.Warn("vsp.strong-absorption", "the high frequencies fade with depth as if Q were under {q:.0f}, the least that is tried, so the impedance's trend is unreliable", 1/r.Max).
			Advise("end ‹band› lower, and check that the source and the filters are the same at every level"))
	}
	return warnings
}
