package tie

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/well"

	"github.com/seisbayes/seisbayes/internal/notice"
)

const (
	// sureShare is the probability under which the tie that is used is in doubt.
	sureShare = 0.8
	// unlikelyShare is that under which a phase is taken as ruled out.
	unlikelyShare = 0.02
	// checkshotAllowsMs is the shift that a checkshot's datum, its picks and the processing can account for.
	checkshotAllowsMs = 16
)

// cure is what to try for a bad tie, from the commonest cause on.
const cure = "in this order: check the well's location, and give a deviated hole deviation=FILE; check its times and their datum, or give checkshot=FILE; " +
	"give the ‹phase› or ‹polarity› that the processing report states; leave out bad logs with skip=TOP:BASE; take a longer ‹window›; " +
	"raise ‹max shift›, or try neighbouring traces with ‹tie search›"

// Notices says what the tie under these options found, and what looks wrong with it.
func (r *Result) Notices(o Options) (said notice.List) {
	said = r.ofWavelet(o)
	for _, m := range r.Wells {
		said.Add(m.notices(o)...)
	}
	return slices.Concat(said, r.ofRivals(), r.ofPhases(o))
}

func (r *Result) ofWavelet(o Options) (said notice.List) {
	const rescale = "give ‹scale wavelet›, or leave out ‹wavelet›"
	switch shape, gain := r.Wavelet.Shape(), r.Gain; {
	case o.Wavelet == nil:
		source, polarity := "the wells", "normal"
		if o.RickerHz > 0 {
			source = "Ricker's formula"
		} else if len(r.Wells) == 0 || o.Statistical {
			source = "the seismic's spectrum"
		}
		if math.Abs(shape.PhaseDeg) > 90 {
			polarity = "reversed"
		}
		shape.PhaseDeg = math.Round(1e6*shape.PhaseDeg)/1e6 + 0 // with no sign on a zero
		_, stdDeg := r.Phase.Spread(0)
		said.Add(notice.Guess("wavelet.estimated", "wavelet: from {source}; peak {peak_hz:.0f} Hz, phase {phase_deg:.0f}° ± {phase_std_deg:.0f}° ({polarity} polarity), {length_ms:g} ms long",
			source, shape.PeakHz, shape.PhaseDeg, stdDeg, polarity, -2*r.Wavelet.Axis.StartMs))
	case r.Reversed:
		said.Add(notice.Warn("wavelet.reversed", "the wells tie better with the wavelet's polarity reversed").Advise(rescale))
	case len(r.Wells) > 0 && (gain < 0.6 || gain > 1/0.6), gain < 0.15 || gain > 1/0.15: // with no well the gain is a rough guess
		said.Add(notice.Warn("wavelet.off-scale", "the wavelet would fit the seismic best if scaled by {factor:.3g}", gain).Advise(rescale))
	}
	return said
}

func (m Match) notices(o Options) (said notice.List) {
	name, shiftMs, how := m.Logs.Name, m.Warp.MeanMs(), ""
	if m.Untied {
		return notice.List{notice.Guess("tie.far", "well {well}: not tied, as it lies {distance_m:.0f} m from the seismic; its logs inform the prior", name, m.offM())}
	}
	if shifts := m.Warp.ShiftsMs; len(shifts) > 1 {
		how = fmt.Sprintf(" (%+.1f at the top to %+.1f at the base, stretched by up to %.1f%%)", shifts[0], shifts[len(shifts)-1], 100*m.Warp.Strain())
	}
	if len(m.Nearby) > 0 {
		how += fmt.Sprintf(" at %v, the best of %d gathers", m.Gather.Place, len(m.Nearby)+1)
	}
	if m.keepsOwnTimes() && shiftMs != 0 {
		how += " (the low-frequency model keeps the logs' own times)"
	}
	said.Add(notice.Guess("tie.well", "well {well}: shifted by {shift_ms:+.1f} ms{}, correlation {correlation:.2f} against {chance:.2f} by chance", name, shiftMs, how, m.Correlation, m.Chance))
	const poor = "well {well} ties poorly (correlation {correlation:.2f}, against {chance:.2f} by chance)"
	switch {
	case m.LeftOut:
		said.Add(notice.Warn("tie.left-out", poor+" and is left out of the wavelet, the noise and the kriging", name, m.Correlation, m.Chance).Advise(cure))
	case m.ByChance():
		said.Add(notice.Warn("tie.chance", "well {well} ties no better than chance: its correlation is {correlation:.2f}, and one scrambled log in 20 reaches {chance:.2f}, "+
			"so nothing shows that the wavelet or the shift is right", name, m.Correlation, m.Chance).Advise(cure))
	case m.Correlation < poorCorrelation:
		said.Add(notice.Warn("tie.poor", poor+", so the seismic adds little to the prior", name, m.Correlation, m.Chance).Advise(cure))
	}
	switch {
	case m.Fixed != nil:
	case o.MaxShiftMs > 0 && math.Abs(shiftMs) > o.MaxShiftMs-min(o.Frame.Window.IntervalMs, o.MaxShiftMs/10):
		said.Add(notice.Warn("tie.largest-shift", "well {well} needs about the largest shift allowed, {shift_ms:g} ms, so a better tie may lie beyond it", name, o.MaxShiftMs).
			Advise("check its times and their datum, give a deviated hole deviation=FILE, or raise ‹max shift›"))
	case m.Logs.TimesFrom == well.FromCheckshot && math.Abs(shiftMs) > checkshotAllowsMs:
		said.Add(notice.Warn("tie.beyond-checkshot", "well {well} needs a shift of {shift_ms:+.0f} ms, and a checkshot is seldom out by more than {allowed_ms:d} ms", name, shiftMs, checkshotAllowsMs).
			Advise("in this order: check that it has the seismic's datum; give a deviated hole deviation=FILE; if the tie has skipped a cycle, lower ‹max shift› or give the well shift=MS"))
	}
	return said
}

// ofRivals lists the competing ties, and warns where the one that is used is in doubt.
func (r *Result) ofRivals() (said notice.List) {
	phaseDeg, share := r.Wavelet.Shape().PhaseDeg, r.Phase.Near(0)
	const worthNaming = 0.05
	for k := 0; k < len(r.Rivals) && len(r.Rivals) > 1 && r.Rivals[max(k, 1)].Probability >= worthNaming; k++ {
		var shifts []string
		for _, m := range r.Wells {
			if !m.Untied {
				shifts = append(shifts, fmt.Sprintf("%+.0f", m.Alternatives[k].ShiftMs))
			}
		}
		said.Add(notice.Guess("tie.rival", "competing tie {rank}: phase {phase_deg:.0f}°, shifts {shifts_ms} ms, probability {percent:.0f}%",
			k+1, Wrap(phaseDeg+r.Rivals[k].TurnDeg), strings.Join(shifts, " "), 100*r.Rivals[k].Probability))
	}
	if len(r.Rivals) > 0 {
		share = r.Rivals[0].Probability
	}
	if len(r.Wells) > 0 && share < sureShare {
		said.Add(notice.Warn("tie.ambiguous", "the tie is ambiguous: that with the phase {phase_deg:.0f}° has a probability of only {percent:.0f}%", phaseDeg, 100*share).
			Advise("give the ‹phase› or ‹polarity› that the processing report states, or a well's shift=MS; or take a longer ‹window›, or more wells"))
	}
	return said
}

// ofPhases names the wells that beat chance at a phase which rules out the wavelet's.
func (r *Result) ofPhases(o Options) (said notice.List) {
	phaseDeg := r.Wavelet.Shape().PhaseDeg
	for _, m := range r.Wells {
		if r.Reversed || !m.disagrees() {
			continue
		}
		turnDeg, stdDeg := m.OwnPhase()
		advice := "check its logs' polarity and its times, or leave it out"
		if o.Wavelet != nil || o.PhaseDeg != nil || o.Polarity != 0 || o.keepsSpectrum() {
			advice = "check the wavelet, ‹phase› or ‹polarity› that was given, and the well's times"
		}
		said.Add(notice.Warn("tie.phase-disagrees", "well {well} disagrees in phase: alone it gives {phase_deg:.0f}° ± {phase_std_deg:.0f}°, and the wavelet has {wavelet_deg:.0f}°",
			m.Logs.Name, Wrap(phaseDeg+turnDeg), stdDeg, phaseDeg).Advise(advice))
	}
	return said
}

func (m Match) disagrees() bool { return m.sureOfPhase && m.Phase.Near(0) < unlikelyShare }

// OwnPhase returns the rotation of the wavelet that this well alone asks for, and its standard deviation.
func (m Match) OwnPhase() (turnDeg, stdDeg float64) {
	if m.Untied {
		return math.NaN(), math.NaN()
	}
	return m.Phase.Spread(m.Phase.likeliest())
}
