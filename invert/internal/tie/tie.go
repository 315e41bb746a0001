// Package tie matches the reflectivity of well logs to the seismic beside them. It finds each well's shift and stretch,
// the wavelet where none is given, and the noise, which is whatever the synthetic leaves unexplained.
//
// A search over shift, stretch and constant phase gives every tie's probability, and with scrambled logs what chance
// reaches. The most probable tie is then refined.
package tie

import (
	"cmp"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Panel is one series for each angle, on the tie's time axis, with NaN where there is no value.
type Panel = [][]float64

// Well is one well and the seismic at it.
type Well struct {
	Logs   *well.Well
	Gather *gather.Gather
	Fixed  *Warp // of an earlier tie, which is then kept

	KnownChance float64          // of that earlier tie, or 0
	Elsewhere   *gather.Place    // where the well lies, if that is not at its gather
	Nearby      []*gather.Gather // that the tie may choose in place of the well's own
}

// Location is where the well lies.
func (w Well) Location() gather.Place { return *cmp.Or(w.Elsewhere, &w.Gather.Place) }

// offM is the distance from the well to its gather.
func (w Well) offM() float64 { return w.Location().DistanceM(w.Gather.Place) }

// Options steer Solve.
type Options struct {
	Frame *frame.Frame
	// Reflectivity returns the reflection coefficients of some logs, for each of the frame's stacks.
	Reflectivity func(*well.Well, gather.Axis) Panel
	MaxShiftMs   float64
	MaxStrain    float64 // the largest stretch or squeeze, as a fraction
	// Wavelet, where given, has amplitudes for each stack at the data's interval, with time zero in the middle.
	Wavelet *wavelet.Wavelet
	Scale   bool // scale that wavelet, in place, to the seismic
	// Rotations is the posterior of that wavelet's phase, from the tie that gave it; nil takes it as exact.
	Rotations *Turns
	Known         // of a wavelet that is not given
	Workers   int // goroutines that share the work; 0 means one

	trial  bool        // only the gain and the polarity are wanted
	axis   gather.Axis // of every panel
	angles int
}

// guard is guardMs in samples.
func (o Options) guard() int { return int(math.Ceil(guardMs / o.axis.IntervalMs)) }

// Known is what the user states of a wavelet that is estimated. The zero value leaves all to the tie.
type Known struct {
	PhaseDeg *float64
	Polarity int     // 1 keeps the phase within 90° of a peak, and -1 of a trough
	LengthMs float64 // from end to end
	// With either of these, only the gain is fitted, and the phase is 0° or 180° unless it is stated.
	RickerHz    float64
	Statistical bool // the spectrum is the seismic's over the reflectivity's
}

func (k Known) keepsSpectrum() bool { return k.RickerHz > 0 || k.Statistical }

func (k Known) allowsPolarity(phaseDeg float64) bool {
	return float64(k.Polarity)*math.Cos(phaseDeg*math.Pi/180) > -1e-9
}

// startDeg is the phase from which turns are counted.
func (k Known) startDeg() float64 { return *cmp.Or(k.PhaseDeg, new(0.0)) }

// allowedTurns is the prior of the turn.
func (k Known) allowedTurns() Turns {
	return where(func(deg float64) bool {
		if k.PhaseDeg != nil {
			return deg == 0
		}
		return k.allowsPolarity(deg) && (!k.keepsSpectrum() || math.Mod(deg, 180) == 0)
	})
}

// Result is a finished tie.
type Result struct {
	Wavelet *wavelet.Wavelet // for each stack, with time zero in the middle
	// WaveletStd is the rms error of each of an estimated wavelet's samples, that of its phase included.
	WaveletStd []float64
	Phase      Turns   // the probability that the true wavelet is this one under each turn
	Rivals     []Rival // of an estimated wavelet; the first is the tie that is used
	Noise      *gather.Noise
	Wells      []Match
	// Gain is the factor by which the wavelet would best be scaled. It is near 1 unless the wavelet was given.
	Gain float64
	// Reversed is true where a given wavelet ties clearly better with its sign changed.
	Reversed bool
	// WaveletShare is the variance that an estimated wavelet's error adds to a synthetic, as a share of the noise's.
	// Noise includes it.
	WaveletShare float64
	// SignalToNoise is the power of the synthetics over that of the residuals.
	SignalToNoise float64
	// Scaling says by how much a given wavelet was scaled.
	Scaling notice.List
}

// Match is how one well ties.
type Match struct {
	Well
	Warp        Warp
	Correlation float64 // of the synthetic with the seismic, over all angles
	LeftOut     bool    // of the wavelet and the noise, because it ties far worse than the others
	Untied      bool    // because it lies far from the seismic; the correlation is then NaN

	Chosen       int           // the gather: 0 for the well's own, and from 1 those that are nearby
	Chance       float64       // the correlation that the same fit reaches one time in 20 with scrambled logs
	Phase        Turns         // as in Result, from this well alone
	Alternatives []Alternative // for each of the rivals
	sureOfPhase  bool          // it beats chance at its own phase, where that is not the wavelet's
}

// ByChance says whether the well ties no better than a scrambled log may.
func (m Match) ByChance() bool { return m.Correlation <= m.Chance }

// keepsOwnTimes says whether the well's measured times count for more than a shift which the seismic does not bear out.
// A shift that the user fixed, which has no chance level from an earlier search, always counts.
func (m Match) keepsOwnTimes() bool {
	measured := m.Logs.TimesFrom == well.FromCheckshot || m.Logs.TimesFrom == well.FromCurve
	return measured && m.ByChance() && (m.Fixed == nil || m.KnownChance > 0)
}

// ForPrior returns the wells as the low-frequency model takes them.
func (r *Result) ForPrior() []Match {
	wells := slices.Clone(r.Wells)
	for i, m := range wells {
		if m.keepsOwnTimes() {
			wells[i].Warp = Bulk(0)
		}
	}
	return wells
}

// Tied returns the well's logs in the seismic's time.
func (m Match) Tied() *well.Well { return m.Warp.Apply(m.Logs) }

const (
	// poorCorrelation is the correlation below which a tie is not to be trusted.
	poorCorrelation = 0.4
	// guardMs is the time next to the end of a log in which the seismic is not used, since it holds reflections that
	// the log lacks.
	guardMs      = 16
	leastSamples = 16
	mostRounds   = 5
)
