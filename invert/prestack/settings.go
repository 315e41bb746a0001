package prestack

import (
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/internal/trend"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Method is a way to find the posterior.
type Method string

// The methods.
const (
	HMC    Method = "hmc"    // samples the nonlinear posterior
	Linear Method = "linear" // the exact Gaussian posterior of the linearised problem
)

// Methods lists the methods, the default first.
func Methods() []Method { return []Method{HMC, Linear, VFSA, MVFSA, GAIS} }

// Window is a range of two-way time, both ends included.
type Window struct{ FirstMs, LastMs float64 }

// Horizon returns a surface's two-way time in ms at any location. It must be safe for many goroutines.
type Horizon func(gather.Place) float64

// Volume returns the one trace of a property at a location. It must be safe for many goroutines.
type Volume func(gather.Place) (*gather.Gather, error)

// Velocities is a field of seismic rms velocities.
type Velocities struct {
	// At returns a field that holds at a location, and the distance from there to the nearest function that was picked, which
	// is infinite for one that has no place. It must be safe for many goroutines.
	At              func(gather.Place) (field *gather.Velocities, nearestM float64)
	FirstMs, LastMs float64 // the time that the picks cover
}

// NoiseSource says where the noise is measured.
type NoiseSource string

// The sources of the noise.
const (
	FromWells      NoiseSource = "wells"      // the residuals at the wells, which include the errors of the model
	FromNeighbours NoiseSource = "neighbours" // what neighbouring gathers do not share
	White          NoiseSource = "white"      // the default's variances, with no correlation
)

// Settings describe a survey and what is wanted from it. Axis and AnglesDeg are needed; the rest have defaults.
type Settings struct {
	Axis      gather.Axis // of every gather
	AnglesDeg []float64   // the angles to use; traces at others are ignored
	// Stacked, if "zp" or "vp", takes the traces as reflections at normal incidence, and inverts for that property alone.
	// AnglesDeg is then not used.
	Stacked string
	// Places lists the location of every gather that will be inverted. Horizons, Top, Base and Background need it.
	Places func(yield func(gather.Place) bool) error
	// Neighbours are runs of three adjacent gathers from along the survey. They are needed for FromNeighbours, and
	// where there is no well. With them, the gathers' flatness is tested away from the wells too.
	Neighbours [][3]*gather.Gather

	Window    *Window // nil means the time that the wells cover
	Top, Base Horizon // both together give a window that follows them, in place of Window

	Wavelet      *wavelet.Wavelet // nil has it estimated
	ScaleWavelet bool             // scale the given wavelet to the seismic
	// Rotations is the uncertainty of a given wavelet's phase, from the tie that gave it; nil takes it as exact.
	Rotations []Rotation
	// What is known of a wavelet that is estimated. With RickerHz or StatisticalWavelet only its gain is fitted, and its
	// phase is 0° or 180° unless PhaseDeg is set.
	PhaseDeg           *float64 // constant; 0 is a peak for an increase in impedance
	Polarity           int      // 1 keeps the phase within 90° of that, -1 of its reverse, and 0 leaves it free
	WaveletLengthMs    float64
	RickerHz           float64
	StatisticalWavelet bool // it has the seismic's spectrum over the reflectivity's

	MaxShiftMs *float64 // how far the tie may move a well; nil means DefaultMaxShiftMs
	MaxStretch *float64 // and stretch or squeeze it, as a fraction; nil means DefaultMaxStretch

	Noise       *gather.Noise // for the stacks of angles that are inverted; nil has it estimated
	NoiseSource NoiseSource   // the default is the wells, and the neighbours where there are none

	Horizons []Horizon // steer the trend between the wells
	// BackgroundHz is the frequency up to which the logs are kriged into the prior mean; 0 keeps them out. nil means
	// DefaultBackgroundHz where there is a horizon or a second well, and otherwise 0.
	BackgroundHz *float64
	RangeM       float64 // the correlation range along the line; 0 has it estimated
	// Background holds the user's own low-frequency model, under the names zp or vp, zs or vs, and rho.
	Background map[string]Volume
	// Velocities, calibrated at the wells, carry the trend away from them and beyond their logs. They do not go with Background.
	Velocities *Velocities

	Method       Method
	Realizations int     // to keep for each gather
	ESS, RHat    float64 // when the sampler may stop; see sample.HMC

	Workers int // goroutines that share the tie of the wells; 0 means one. The result does not depend on it.
}

// The defaults of the settings.
const (
	DefaultMaxShiftMs   = 40
	DefaultMaxStretch   = 0.05
	DefaultBackgroundHz = trend.DefaultLimitHz
)

// The limits of the settings.
const (
	MostAngleDeg = 60                // beyond which Fatti's approximation is not used
	MostSamples  = frame.MostSamples // in the window; the memory of the linearised posterior grows with its square
)

// LocationStride says which of count locations stand for a survey: the first, and every stride-th after it. Unless the
// window follows horizons, Settings.Places need list no others.
func LocationStride(count int) (stride int) {
	for stride = 1; count > frame.MostLocations*stride; {
		stride *= 2
	}
	return stride
}

// Well is a well's logs and the gather at it.
type Well struct {
	Logs   *well.Well
	Gather *gather.Gather
	Trace  int     // the gather's position in the result, from 0; -1 where the result leaves it out
	Shifts *Shifts // of an earlier tie, which is then kept; nil has the well tied
	// Location is where the well lies, if that is not at its gather. One more than 1 km from its gather is not tied,
	// unless all are; its logs still inform the prior.
	Location *gather.Place
	Chance   float64     // the chance level of the tie that gave Shifts; 0 has it measured with the shifts fixed
	Nearby   *Neighbours // among which the tie may choose in place of Gather; it is a pointer so that wells can be compared
}

// Neighbours is the gathers near a well.
type Neighbours []Neighbour

// Neighbour is a gather, and its position in the result as for a Well.
type Neighbour struct {
	Gather *gather.Gather
	Trace  int
}

// Rotation is a constant phase that may have to be added to a wavelet's, to the nearest 5°.
type Rotation struct{ Deg, Probability float64 }

// Shifts is the time that a tie adds to a log's times: straight between some of them, and level beyond.
type Shifts struct {
	KnotsMs  []float64 // the log's own times, rising
	ShiftsMs []float64
}

// Tie is what was found at the wells. Given back through Settings and Well.Shifts, it is used as it stands.
type Tie struct {
	Wavelet       *wavelet.Wavelet
	Noise         *gather.Noise
	Shifts        []Shifts  // in the order of the wells
	Correlations  []float64 // NaN for a well that lies too far from the seismic to be tied
	SignalToNoise float64   // in power; 0 where it was not measured
	// Chances holds the correlation that each well's fit reaches one time in 20 with its logs scrambled.
	Chances   []float64
	Rotations []Rotation // the posterior of the error in the wavelet's phase
	Wells     []Well     // with the gathers that were chosen
}

// Tie returns the wavelet, the noise and the wells' shifts that the problem uses.
func (p *Problem) Tie() Tie {
	t := Tie{Wavelet: p.tie.Wavelet, Noise: p.noise.Noise, SignalToNoise: p.tie.SignalToNoise, Wells: slices.Clone(p.wells)}
	for _, match := range p.tie.Wells {
		t.Shifts, t.Correlations = append(t.Shifts, Shifts(match.Warp)), append(t.Correlations, match.Correlation)
		t.Chances = append(t.Chances, match.Chance)
	}
	for k, probability := range p.tie.Phase {
		if probability > 0 {
			t.Rotations = append(t.Rotations, Rotation{tie.Wrap(float64(k * tie.TurnDeg)), probability})
		}
	}
	return t
}
