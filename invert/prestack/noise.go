package prestack

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
	"github.com/seisbayes/seisbayes/invert/internal/fractal"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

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
	return p.neighbourNoise(nil)
}

// neighbourPanels returns the middle gathers of the runs, and what each does not share with its neighbours.
func (p *Problem) neighbourPanels() (middles tie.Panel, rough []tie.Panel) {
	for _, run := range p.settings.Neighbours {
		var panels [3]tie.Panel
		for i, g := range run {
			panels[i], _ = p.stacks.panel(g, p.windowAt(run[1].Place), p.loudest)
		}
		middles, rough = append(middles, panels[1]...), append(rough, gather.Roughness(panels[0], panels[1], panels[2]))
	}
	return middles, rough
}

// power is the mean square of the values that are not NaN.
func power(panel tie.Panel) float64 {
	values := slices.DeleteFunc(slices.Concat(panel...), math.IsNaN)
	return stat.MomentAbout(2, values, 0, nil)
}

func (p *Problem) neighbourNoise(pulse []float64) (*gather.Noise, error) {
	if len(p.settings.Neighbours) == 0 {
		return nil, errors.New("the noise cannot be measured between neighbours in fewer than three gathers; give a well, or a file with ‹noise›")
	}
	middles, rough := p.neighbourPanels()
	noise, _, err := gather.EstimateNoise(rough, gather.NoiseOptions{Pulse: pulse, Floor: tie.FloorShare * power(middles)})
	if err != nil {
		return nil, fmt.Errorf("%w; choose a window in which neighbouring gathers are live", err)
	}
	noise.Offsets, noise.IntervalMs = p.stacks.centresDeg(), p.window.IntervalMs
	return noise, nil
}

// chooseNoise replaces the noise at the wells by the one that the settings ask for.
func (p *Problem) chooseNoise() (err error) {
	s, atWells := p.settings, p.tie.Noise
	noise, source := atWells, "from the residuals at the wells"
	switch {
	case s.Noise != nil:
		if noise, err = s.Noise.Select(p.stacks.centresDeg(), p.window.IntervalMs); err != nil {
			return fmt.Errorf("the noise file does not fit the angles or the interval: %w; make it again from these data, with the same ‹angles›", err)
		}
		source = "as given"
	case s.NoiseSource == FromWells && atWells == nil:
		return errors.New("there is no well at which to measure the noise; give ‹noise› neighbours, or a file")
	case s.NoiseSource == FromNeighbours || atWells == nil:
		if noise, err = p.neighbourNoise(p.tie.Wavelet.Mean()); err != nil {
			return err
		}
		source = "from neighbouring gathers"
	}
	if noise != atWells {
		noise.Scale(1 + p.tie.WaveletShare)
		if atWells != nil && atWells.Variance() > 2*noise.Variance() {
			p.notices.Add(notice.Warn("noise.below-residuals", "the residuals at the wells are {ratio:.1f} times the noise, so the error bars will be too narrow",
				math.Sqrt(atWells.Variance()/noise.Variance())).Advise("leave out ‹noise› to take it from the wells"))
		}
	}
	if s.NoiseSource == White {
		noise, source = noise.White(), source+", taken as white"
	}
	noise.Offsets, noise.IntervalMs = p.stacks.centresDeg(), p.window.IntervalMs
	p.tie.Noise, p.noiseSource = noise, source
	return nil
}

// withoutWells stands in for the tie. The wavelet is the user's, or has zero phase and the seismic's spectrum. Unless it
// is given at its true scale, it is scaled so that draws from the prior have the power that the noise leaves.
func (p *Problem) withoutWells() error {
	given, err := p.givenWavelet()
	if err != nil {
		return err
	}
	p.tie = &tie.Result{Wavelet: given, Gain: 1}
	if len(p.settings.Neighbours) == 0 {
		if given == nil || p.settings.ScaleWavelet {
			return errors.New("with no well and fewer than three gathers, the wavelet cannot be estimated; give it at the seismic's scale with ‹wavelet›")
		}
		return p.chooseNoise()
	}
	const cells = 20_000
	typical := fractal.Typical(p.unknowns())
	prior, err := fatti.NewPrior(typical.Across, typical.Along(p.window.IntervalMs), 2)
	if err != nil {
		return err
	}
	earth := make([]float64, p.unknowns()*cells)
	prior.Draw(earth, invert.Random(0, 0))
	for i := cells; i < min(len(earth), 2*cells); i++ {
		earth[i] -= math.Ln2 // a Vp/Vs of 2
	}
	reflectivity := p.reflectivity(earth)
	seismic, _ := p.neighbourPanels()
	if !(power(seismic) > 0) {
		return errors.New("the gathers that were sampled have no live data in the window; choose another with ‹window›")
	}
	if given == nil {
		o, _ := p.tieOptions(p.window, nil)
		p.tie.Wavelet = tie.Statistical(seismic, reflectivity, o)
		p.notices.Add(notice.Warn("wavelet.phase-assumed", "with no well, the wavelet is taken to have zero phase and normal polarity").Advise("give ‹wavelet› if it has not"))
	}
	if err := p.chooseNoise(); err != nil {
		return err
	}
	for a, series := range reflectivity {
		reflectivity[a] = Trace(dsp.ZeroNaN(series), p.tie.Wavelet.Amplitudes[a])
	}
	signal := max(power(seismic)-p.tie.Noise.Variance(), 0.05*power(seismic))
	p.tie.Gain, p.tie.SignalToNoise = math.Sqrt(signal/power(reflectivity)), signal/p.tie.Noise.Variance()
	if given == nil || p.settings.ScaleWavelet {
		p.notices.Add(notice.Warn("wavelet.scale-assumed", "with no well, the wavelet is scaled for rocks of typical contrast, and the size of every anomaly rests on that"))
		scale(p.tie.Wavelet, p.tie.Gain)
		p.tie.Gain = 1
	}
	return nil
}
