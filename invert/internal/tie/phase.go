package tie

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// TurnDeg is the step between the phases that are tried.
const TurnDeg = 5

// Turns holds a value, such as a probability, for each rotation of a wavelet's phase: by 0°, by TurnDeg, and so on round.
type Turns [360 / TurnDeg]float64

// sector is the number of turns to each side within which two phases count as one tie.
const sector = 45 / TurnDeg

var phasors = func() (all [len(Turns{})]complex128) {
	for k := range all {
		all[k] = cmplx.Rect(1, float64(k*TurnDeg)*math.Pi/180)
	}
	return all
}()

// turned returns what an analytic value gives under a turn.
func turned(c complex128, turn int) float64 { return real(c * phasors[turn]) }

// Wrap returns the same phase between -180° and 180°.
func Wrap(phaseDeg float64) float64 { return math.Remainder(phaseDeg, 360) }

// Turned returns a wavelet whose phase is rotated.
func Turned(w *wavelet.Wavelet, byDeg float64) *wavelet.Wavelet {
	out := &wavelet.Wavelet{Axis: w.Axis, AnglesDeg: w.AnglesDeg}
	for _, series := range w.Amplitudes {
		out.Amplitudes = append(out.Amplitudes, Turn(series, byDeg))
	}
	return out
}

// Turn rotates the phase of a series.
func Turn(series []float64, byDeg float64) []float64 {
	out, phasor := make([]float64, len(series)), cmplx.Rect(1, byDeg*math.Pi/180)
	for i, value := range dsp.Analytic(series) {
		out[i] = real(value * phasor)
	}
	return out
}

// TurnOf returns the turn that is nearest to a rotation.
func TurnOf(deg float64) int { return round(int(math.Round(Wrap(deg) / TurnDeg))) }

// round returns the index of a turn that may have gone round.
func round(turn int) int { return (turn%len(Turns{}) + len(Turns{})) % len(Turns{}) }

// From returns the values counted from another turn.
func (p Turns) From(turn int) (moved Turns) {
	for k := range moved {
		moved[k] = p[round(k+turn)]
	}
	return moved
}

// Near returns the probability within 45° of a turn.
func (p Turns) Near(turn int) (sum float64) {
	for k := -sector; k <= sector; k++ {
		sum += p[round(turn+k)]
	}
	return sum
}

// Spread returns the mean rotation and its standard deviation, within 90° of a turn.
func (p Turns) Spread(turn int) (meanDeg, stdDeg float64) {
	var total, squares float64
	for k := -2 * sector; k <= 2*sector; k++ {
		weight, deg := p[round(turn+k)], float64(k*TurnDeg)
		total, meanDeg, squares = total+weight, meanDeg+weight*deg, squares+weight*deg*deg
	}
	meanDeg /= total
	return float64(turn*TurnDeg) + meanDeg, math.Sqrt(max(0, squares/total-meanDeg*meanDeg))
}

// likeliest returns the most probable turn of the most probable sector.
func (p Turns) likeliest() (turn int) {
	centre := 0
	for k := range p {
		if p.Near(k) > p.Near(centre) {
			centre = k
		}
	}
	turn = centre
	for k := centre - sector; k <= centre+sector; k++ {
		if p[round(k)] > p[turn] {
			turn = round(k)
		}
	}
	return turn
}

// times returns the normalised product of two distributions.
func (p Turns) times(q Turns) Turns {
	floats.Mul(p[:], q[:])
	floats.Scale(1/dsp.Sum(p[:]), p[:])
	return p
}

// doubted returns the distribution, given the probability that it says nothing.
func (p Turns) doubted(share float64) Turns {
	for k := range p {
		p[k] = (1-share)*p[k] + max(share, 1e-12)/float64(len(p))
	}
	return p
}

func (p Turns) logarithm() *Turns {
	for k := range p {
		p[k] = math.Log(p[k])
	}
	return &p
}

// where returns an even distribution over the turns that pass a test.
func where(allowed func(deg float64) bool) (p Turns) {
	for k := range p {
		if allowed(Wrap(float64(k * TurnDeg))) {
			p[k] = 1
		}
	}
	return p.times(p)
}
