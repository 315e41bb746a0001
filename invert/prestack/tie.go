package prestack

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func (w Well) forTie() tie.Well {
	t := tie.Well{Logs: w.Logs, Gather: w.Gather, Fixed: (*tie.Warp)(w.Shifts), KnownChance: w.Chance, Elsewhere: w.Location}
	if shiftMs := w.Logs.Spec.ShiftMs; shiftMs != nil {
		t.Fixed, t.KnownChance = new(tie.Bulk(*shiftMs)), 0
	}
	if w.Nearby != nil {
		for _, n := range *w.Nearby {
			t.Nearby = append(t.Nearby, n.Gather)
		}
	}
	return t
}

func (s Settings) known() tie.Known {
	return tie.Known{PhaseDeg: s.PhaseDeg, Polarity: s.Polarity, LengthMs: s.WaveletLengthMs, RickerHz: s.RickerHz, Statistical: s.StatisticalWavelet}
}

// checkWavelet refuses statements about the wavelet that cannot all hold.
func (s Settings) checkWavelet() error {
	const mostSamples = 501
	switch intervalMs := s.Axis.IntervalMs; {
	case s.Wavelet != nil && s.known() != tie.Known{}:
		return notice.WrongCallf("‹phase›, ‹polarity›, ‹wavelet length›, ‹ricker› and ‹statistical wavelet› are for a wavelet that is estimated; leave them out, or ‹wavelet› and ‹tie›")
	case s.RickerHz > 0 && s.StatisticalWavelet:
		return notice.WrongCallf("‹ricker› and ‹statistical wavelet› each give the wavelet's spectrum; leave one out")
	case s.PhaseDeg != nil && float64(s.Polarity)*math.Cos(*s.PhaseDeg*math.Pi/180) < -1e-9:
		return notice.WrongCallf("a ‹phase› of %g° has the other ‹polarity›; give the phase alone, with 180° added for reversed polarity", *s.PhaseDeg)
	case s.RickerHz != 0 && !(s.RickerHz*intervalMs <= 250 && s.RickerHz*intervalMs*mostSamples >= 3600):
		return notice.WrongCallf("‹ricker› %g: at a sample interval of %g ms, give a peak frequency from %.1f to %.0f Hz", s.RickerHz, intervalMs, 3600/intervalMs/mostSamples, 250/intervalMs)
	case s.WaveletLengthMs != 0 && !(s.WaveletLengthMs >= 8*intervalMs && s.WaveletLengthMs <= mostSamples*intervalMs):
		return notice.WrongCallf("‹wavelet length› %g: at a sample interval of %g ms, give %g to %g ms", s.WaveletLengthMs, intervalMs, 8*intervalMs, mostSamples*intervalMs)
	case s.Rotations != nil && (!(rotationsOf(s.Rotations).Near(0) > 0) || slices.ContainsFunc(s.Rotations, func(r Rotation) bool { return r.Probability < 0 })):
		return notice.WrongCallf("the probabilities of the wavelet's rotations must not be negative, nor all zero within 45° of none; make the tie again")
	}
	return nil
}

func rotationsOf(rotations []Rotation) *tie.Turns {
	if rotations == nil {
		return nil
	}
	turns := new(tie.Turns)
	for _, r := range rotations {
		turns[tie.TurnOf(r.Deg)] += r.Probability
	}
	floats.Scale(1/dsp.Sum(turns[:]), turns[:])
	return turns
}

func (p *Problem) tieOptions() tie.Options {
	s := p.settings
	return tie.Options{
		Frame: p.frame, Reflectivity: p.reflectivity, Scale: s.ScaleWavelet, Known: s.known(), Rotations: rotationsOf(s.Rotations), Workers: s.Workers,
		MaxShiftMs: *cmp.Or(s.MaxShiftMs, new(float64(DefaultMaxShiftMs))), MaxStrain: *cmp.Or(s.MaxStretch, new(DefaultMaxStretch)),
	}
}

// rivalExtras stores how the wells fare against chance, the posterior of the phase, and the competing ties.
func (p *Problem) rivalExtras() (extras []posterior.Variable) {
	if len(p.wells) == 0 {
		return nil
	}
	t, each, phaseDeg := p.tie, p.wellDim(), p.tie.Wavelet.Shape().PhaseDeg
	// The phases rise from -180°, in whole turns from the wavelet's.
	first := int(math.Ceil((-180 - phaseDeg) / tie.TurnDeg))
	phases, phase := make([]float64, len(t.Phase)), posterior.Dim{Name: "phase", Size: len(t.Phase)}
	for k := range phases {
		phases[k] = phaseDeg + float64((first+k)*tie.TurnDeg)
	}
	var chances, ownDeg, stdDeg, ownPhases []float64
	for _, m := range t.Wells {
		turnDeg, std := m.OwnPhase()
		chances, ownDeg, stdDeg = append(chances, m.Chance), append(ownDeg, tie.Wrap(phaseDeg+turnDeg)), append(stdDeg, std)
		ownPhases = append(ownPhases, new(m.Phase.From(first))[:]...)
	}
	extras = []posterior.Variable{
		variable("well_chance", "1", "Correlation that the same fit reaches one time in 20 with scrambled logs", chances, each),
		variable("well_phase", "degree", "Phase of the wavelet, from this well alone", ownDeg, each),
		variable("well_phase_std", "degree", "Standard deviation of that phase", stdDeg, each),
		variable("phase", "degree", "Phase of the wavelet", phases, phase),
		variable("phase_probability", "1", "Probability of each phase", new(t.Phase.From(first))[:], phase),
		variable("well_phase_probability", "1", "Probability of each phase, from this well alone", ownPhases, each, phase),
	}
	if t.Rivals == nil {
		return extras
	}
	var rivalDeg, probabilities, shifts, correlations []float64
	for k, r := range t.Rivals {
		rivalDeg, probabilities = append(rivalDeg, tie.Wrap(phaseDeg+r.TurnDeg)), append(probabilities, r.Probability)
		for _, m := range t.Wells {
			part := tie.Alternative{ShiftMs: math.NaN(), Correlation: math.NaN()}
			if !m.Untied {
				part = m.Alternatives[k]
			}
			shifts, correlations = append(shifts, part.ShiftMs), append(correlations, part.Correlation)
		}
	}
	rival := posterior.Dim{Name: "rival", Size: len(t.Rivals)}
	return append(extras,
		variable("wavelet_std", "1", "Rms error of the wavelet, with that of its phase", t.WaveletStd, posterior.Dim{Name: "wavelet_time", Size: len(t.WaveletStd)}),
		variable("rival_phase", "degree", "Phase of each competing tie; the first is used", rivalDeg, rival),
		variable("rival_probability", "1", "Probability of each competing tie", probabilities, rival),
		variable("rival_shift", "ms", "Mean shift in each competing tie, before it is refined", shifts, rival, each),
		variable("rival_correlation", "1", "Correlation in each competing tie, before it is refined", correlations, rival, each))
}
