// Package prestack inverts angle gathers for P impedance, S impedance and density. A stacked trace is its special case of
// one angle and one property.
//
// Prepare estimates at the wells whatever the user left out: the wavelet, each well's shift, the noise and the prior.
// Each worker then takes a Solver, which turns a gather into a summary of its posterior.
package prestack

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/noise"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/internal/property"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/internal/trend"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/well"
)

// Problem is an inversion that is ready to run. It is safe for many goroutines.
type Problem struct {
	settings Settings
	wells    []Well
	given    []Well     // the same, before the tie chose among their gathers
	untied   []tie.Well // those, for the tie

	properties property.List
	frame      *frame.Frame
	tie        *tie.Result
	noise      noise.Model
	trend      *trend.Model
	priors     prior.Steps
	model      *fatti.Model

	// extraErrors each return an error to add to a posterior, given the work as far as the linearised mean.
	extraErrors []func(*work) extraError

	binnings []binning // for each property
	layout   *posterior.Layout
	notices  notice.List
}

// Prepare ties the wells and fits the prior.
func Prepare(wells []Well, s Settings) (*Problem, error) {
	return PrepareContext(context.Background(), wells, s)
}

// PrepareContext is Prepare, and stops when ctx ends.
func PrepareContext(ctx context.Context, wells []Well, s Settings) (*Problem, error) {
	if s.Method = cmp.Or(s.Method, HMC); !slices.Contains(Methods(), s.Method) {
		return nil, fmt.Errorf("%q is not a method; choose from %v", s.Method, Methods())
	}
	if len(wells) == 0 && len(s.Background) == 0 {
		return nil, errors.New("the prior comes from wells or from a low-frequency model; give ‹well› or ‹low-frequency model›")
	}
	if err := s.checkWavelet(); err != nil {
		return nil, err
	}
	p, err := newProblem(ctx, wells, s)
	if err != nil {
		return nil, err
	}
	o := p.tieOptions()
	if s.Wavelet != nil {
		if o.Wavelet, err = p.frame.Wavelet(s.Wavelet, p.frame.Window.IntervalMs); err != nil {
			return nil, err
		}
	}
	if len(wells) > 0 {
		err = p.tieWells(ctx, o)
	} else {
		err = p.withoutWells(o)
	}
	if err != nil {
		return nil, err
	}
	if err = p.fitPrior(); errors.Is(err, prior.ErrTooShort) {
		return nil, fmt.Errorf("%w: no well has %d samples in or near the window %g:%g ms; move the window, or give another well",
			err, prior.LeastSamples, p.frame.Output.StartMs, p.frame.Output.EndMs())
	} else if err != nil {
		return nil, err
	}
	if err := p.newModel(ctx); err != nil {
		return nil, err
	}
	if sees, err := p.model.Sees(p.frame.Window.StartMs); err != nil || !sees {
		return nil, cmp.Or(err, p.tooWeak(o))
	}
	p.carryPhase()
	p.describe(o)
	p.layout = p.newLayout()
	return p, nil
}

// NeighbourNoise measures the noise in the settings' Neighbours, with no well. It uses their axis, angles and window.
func NeighbourNoise(s Settings) (*gather.Noise, error) {
	return NeighbourNoiseContext(context.Background(), s)
}

// NeighbourNoiseContext is NeighbourNoise, and stops when ctx ends.
func NeighbourNoiseContext(ctx context.Context, s Settings) (*gather.Noise, error) {
	p, err := newProblem(ctx, nil, s)
	if err != nil {
		return nil, err
	}
	return p.noiseOptions().BetweenNeighbours(nil)
}

// newProblem settles the properties, the angles and a first window.
func newProblem(ctx context.Context, wells []Well, s Settings) (p *Problem, err error) {
	f := &frame.Frame{Stacks: frame.Whole(), Record: s.Axis, Asked: (*frame.Span)(s.Window), Top: s.Top, Base: s.Base}
	p = &Problem{settings: s, wells: slices.Clone(wells), given: slices.Clone(wells), frame: f, properties: property.Stacked[s.Stacked]}
	if s.Stacked == "" {
		p.properties = property.Elastic
		if f.Stacks, err = frame.NewStacks(s.AnglesDeg, MostAngleDeg); err != nil {
			return nil, err
		}
	} else if p.properties == nil {
		return nil, fmt.Errorf("a stack cannot be inverted for %q; choose zp or vp", s.Stacked)
	}
	var unmoved []tie.Match
	var gathers []*gather.Gather
	for _, w := range wells {
		if err := p.properties.Check(w.Logs); err != nil {
			return nil, err
		}
		untied := w.forTie()
		p.untied, unmoved, gathers = append(p.untied, untied), append(unmoved, tie.Match{Well: untied, Warp: tie.Bulk(0)}), append(gathers, w.Gather)
	}
	if err := f.Visit(ctx, s.Places); err != nil {
		return nil, err
	} else if s.Places == nil && (f.Follows() || len(s.Horizons) > 0 || len(s.Background) > 0) {
		return nil, errors.New("horizons and a low-frequency model need the survey's locations")
	}
	if err := f.Choose(tie.Logged(unmoved)); err != nil {
		return nil, err
	}
	for _, g := range gathers { // the prior mean is furthest from the trend at the wells
		f.Locations = append(f.Locations, g.Place)
	}
	for _, run := range s.Neighbours {
		if len(wells) == 0 || s.NoiseSource == FromNeighbours {
			gathers = append(gathers, run[1])
		}
	}
	f.FindLargest(gathers)
	return p, nil
}

func (p *Problem) noiseOptions() noise.Options {
	s := p.settings
	return noise.Options{
		Frame: p.frame, Given: s.Noise, Neighbours: s.Neighbours,
		FromWells: s.NoiseSource == FromWells, FromNeighbours: s.NoiseSource == FromNeighbours, White: s.NoiseSource == White,
	}
}

// weights returns each stack's weights for Fatti's terms, of which there is one for each unknown.
func (p *Problem) weights() [][]float64 {
	return p.frame.Average(func(angleDeg float64) []float64 { return fatti.Weights(angleDeg)[:len(p.properties.Unknowns())] })
}

// reflectivity returns a well's reflection coefficients for each stack, with NaN where it has no values.
func (p *Problem) reflectivity(logs *well.Well, axis gather.Axis) tie.Panel {
	return p.reflect(slices.Concat(p.properties.Log(logs, axis)...))
}

// reflect is reflectivity for a model that holds one unknown after another.
func (p *Problem) reflect(model []float64) tie.Panel {
	panel := fatti.Reflectivity(model, p.weights())
	for _, series := range panel {
		series[0] = math.NaN() // nothing is known above the first cell
	}
	return panel
}

// tieWells ties the wells, and then settles the window, which may follow their shifts, and the noise.
func (p *Problem) tieWells(ctx context.Context, o tie.Options) (err error) {
	if p.tie, err = tie.Solve(ctx, p.untied, o); err != nil {
		return err
	}
	for i, match := range p.tie.Wells {
		if w := &p.wells[i]; match.Chosen > 0 {
			w.Gather, w.Trace = match.Gather, (*w.Nearby)[match.Chosen-1].Trace
		}
	}
	if err := p.frame.Choose(tie.Logged(p.tie.Wells)); err != nil {
		return err
	}
	return p.chooseNoise()
}

func (p *Problem) chooseNoise() (err error) {
	p.noise, err = p.noiseOptions().Choose(p.tie.Noise, p.tie.Wavelet.Mean(), p.tie.WaveletShare)
	return err
}

// withoutWells stands in for the tie. The wavelet is the user's, or has zero phase and the seismic's spectrum. Unless it
// is given at its true scale, it is scaled so that draws from the prior have the power that the noise leaves.
func (p *Problem) withoutWells(o tie.Options) error {
	p.tie = &tie.Result{Wavelet: o.Wavelet, Gain: 1, Phase: *cmp.Or(o.Rotations, &tie.Turns{0: 1})}
	unscaled := o.Wavelet == nil || o.Scale
	if len(p.settings.Neighbours) == 0 {
		if unscaled {
			return errors.New("with no well and fewer than three gathers, the wavelet cannot be estimated; give it at the seismic's scale with ‹wavelet›")
		}
		return p.chooseNoise()
	}
	const cells = 20_000
	typical, err := prior.Typical(p.properties.Typical()).Steps(p.frame.Window.IntervalMs, nil, 2)
	if err != nil {
		return err
	}
	earth := typical[0].Draw(cells, invert.Random(0, 0))
	for i := cells; i < min(len(earth), 2*cells); i++ {
		earth[i] -= math.Ln2 // a Vp/Vs of 2
	}
	reflectivity := p.reflect(earth)
	seismic, _ := p.noiseOptions().Panels()
	power := noise.Power(seismic)
	if !(power > 0) {
		return errors.New("the gathers that were sampled have no live data in the window; choose another with ‹window›")
	}
	if o.Wavelet == nil {
		p.tie.Wavelet = tie.Statistical(seismic, reflectivity, o)
	}
	if o.Wavelet == nil && o.PhaseDeg == nil && o.Polarity == 0 {
		p.notices.Add(notice.Warn("wavelet.phase-assumed", "with no well, the wavelet is taken to have zero phase and normal polarity").Advise("give ‹phase›, ‹polarity› or ‹wavelet› if it has not"))
	}
	if err := p.chooseNoise(); err != nil {
		return err
	}
	variance := noise.Variance(p.noise.Noise, p.frame.Output)
	signal := max(power-variance, 0.05*power)
	if p.tie.Gain, p.tie.SignalToNoise = math.Sqrt(signal/noise.Power(p.synthetic(reflectivity, 0))), signal/variance; unscaled {
		p.notices.Add(notice.Warn("wavelet.scale-assumed", "with no well, the wavelet is scaled for rocks of typical contrast, and the size of every anomaly rests on that"))
		tie.Scale(p.tie.Wavelet, p.tie.Gain)
		p.tie.Gain = 1
	}
	return nil
}

func (p *Problem) operator() convolution.Operator { return p.tie.Wavelet.Amplitudes }

// synthetic returns the traces of reflection coefficients that are NaN where there are none, less pad samples at each end.
func (p *Problem) synthetic(reflectivity tie.Panel, pad int) tie.Panel {
	var known tie.Panel
	for _, series := range reflectivity {
		known = append(known, dsp.ZeroNaN(series))
	}
	return p.operator().Apply(known, pad)
}

// tooWeak names the cause where no earth that the prior allows would show above the noise.
func (p *Problem) tooWeak(o tie.Options) error {
	switch gain := p.tie.Gain; {
	case o.Wavelet != nil && gain > 2:
		return fmt.Errorf("the wavelet is about %.0f times too weak for the seismic, so the data would change nothing; give ‹scale wavelet›, or leave out ‹wavelet›", gain)
	case p.settings.Noise != nil:
		return errors.New("the noise that was given is far stronger than any reflection, so the data would change nothing; make it again from these data, or leave out ‹noise›")
	}
	return errors.New("the wavelet and the logs explain none of the seismic, so the data would change nothing; check the wells' times and locations with seisbayes tie, and the wavelet's scale")
}

// describe says what was estimated, and what looks wrong with it.
func (p *Problem) describe(o tie.Options) {
	framing := p.frame.Notices(len(p.wells) > 0)
	p.notices = slices.Concat(p.notices, p.tie.Scaling, p.noise.Warnings, p.trend.Notices.At(notice.Estimate), framing, p.trend.Notices.At(notice.Warning))
	if angles := p.frame.AnglesDeg; len(angles) == 1 && len(p.properties.Unknowns()) > 1 {
		p.notices.Add(notice.Warn("angles.single", "every trace has the angle {angle_deg:g}°, so only the prior tells Zs and density from Zp", angles[0]).
			Advise("check where the headers hold the angle, or give each stack's as FILE,angle=DEGREES"))
	}
	p.notices = append(append(p.notices, p.tie.Notices(o)...), p.noise.Estimate(p.tie.SignalToNoise))
	p.notices.Add(p.flatness()...)
	p.notices.Add(p.imbalance()...)
	wording, values := "prior: {source}; standard deviation about it", []any{p.trend.Source}
	if len(p.wells) == 0 {
		wording = "prior: {source}; with no well to fit it to, a typical standard deviation of"
	}
	for i, q := range p.properties.Unknowns() {
		wording, values = wording+" "+q.Name+" {"+q.Name+"_percent:.1f}%,", append(values, 100*math.Sqrt(p.priors[0].Covariance(i, i)))
	}
	wording = strings.TrimSuffix(wording, ",") + "; range {range_ms:.3g} ms, exponent {exponent:.1f}"
	p.notices.Add(notice.Guess(notice.PriorFound, wording, append(values, p.trend.Covariance.RangeMs, p.trend.Covariance.Exponent)...))
}

// Layout describes the result.
func (p *Problem) Layout() *posterior.Layout { return p.layout }

// Notices holds what was estimated, and what the user should act on.
func (p *Problem) Notices() notice.List { return p.notices }

// Estimates says, a line each, what was estimated.
func (p *Problem) Estimates() []string { return p.notices.Lines(notice.Estimate) }

// Warnings says, a line each, what the user should act on.
func (p *Problem) Warnings() []string { return p.notices.Lines(notice.Warning) }
