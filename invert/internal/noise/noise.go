// Package noise settles the covariance of the noise: the user's, that of the residuals at the wells, or what
// neighbouring gathers do not share.
package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
)

// FloorShare of the seismic's power is the least noise assumed: no wavelet or convolutional model is better.
const FloorShare = 1e-3

// Options say where the noise comes from. By default that is the wells, and the neighbours where there are none.
type Options struct {
	Frame                            *frame.Frame
	Given                            *gather.Noise
	Neighbours                       [][3]*gather.Gather // runs of adjacent gathers
	FromWells, FromNeighbours, White bool
}

// Panels returns the middle gathers of the runs as one panel, and what each does not share with its neighbours.
func (o Options) Panels() (middles [][]float64, rough [][][]float64) {
	for _, run := range o.Neighbours {
		var panels [len(run)][][]float64
		for i, g := range run {
			panels[i], _ = o.Frame.Panel(g, o.Frame.WindowAt(run[1].Place))
		}
		middles, rough = append(middles, panels[1]...), append(rough, gather.Roughness(panels[0], panels[1], panels[2]))
	}
	return middles, rough
}

// Power is the mean square of the values that are not NaN.
func Power(panel [][]float64) float64 {
	return stat.MomentAbout(2, slices.DeleteFunc(slices.Concat(panel...), math.IsNaN), 0, nil)
}

// Variance returns the noise's mean variance over the traces and some samples, with its gain.
func Variance(n *gather.Noise, axis gather.Axis) float64 {
	squares := 0.0
	for _, timeMs := range axis.TimesMs() {
		squares += math.Pow(n.GainAt(timeMs), 2)
	}
	return n.Variance() * (squares / float64(axis.Samples))
}

// BetweenNeighbours measures the noise in the runs of gathers, in a wavelet's band unless that is nil.
func (o Options) BetweenNeighbours(wavelet []float64) (*gather.Noise, error) {
	if len(o.Neighbours) == 0 {
		return nil, errors.New("the noise cannot be measured between neighbours in fewer than three gathers; give a well, or a file with ‹noise›")
	}
	middles, rough := o.Panels()
	noise, _, err := gather.EstimateNoise(rough, gather.NoiseOptions{Pulse: wavelet, Floor: FloorShare * Power(middles)})
	if err != nil {
		return nil, fmt.Errorf("%w; choose a window in which neighbouring gathers are live", err)
	}
	noise.Offsets, noise.IntervalMs = o.Frame.CentresDeg(), o.Frame.Window.IntervalMs
	return noise, nil
}

// Model is the noise that was settled on.
type Model struct {
	*gather.Noise
	Warnings     notice.List
	source       string
	waveletShare float64
}

// Choose returns the noise that the options ask for. atWells is nil where there is no well. waveletShare is the variance
// that the wavelet's error adds, as a share of the noise's; atWells includes it.
func (o Options) Choose(atWells *gather.Noise, wavelet []float64, waveletShare float64) (m Model, err error) {
	m = Model{Noise: atWells, source: "from the residuals at the wells", waveletShare: waveletShare}
	switch {
	case o.Given != nil:
		if m.Noise, err = o.Given.Select(o.Frame.CentresDeg(), o.Frame.Window.IntervalMs); err != nil {
			return m, fmt.Errorf("the noise file does not fit the angles or the interval: %w; make it again from these data, with the same ‹angles›", err)
		}
		m.source = "as given"
	case o.FromWells && atWells == nil:
		return m, errors.New("there is no well at which to measure the noise; give ‹noise› neighbours, or a file")
	case o.FromNeighbours || atWells == nil:
		if m.Noise, err = o.BetweenNeighbours(wavelet); err != nil {
			return m, err
		}
		m.source = "from neighbouring gathers"
	}
	if m.Noise != atWells {
		m.Scale(1 + waveletShare)
		if variance := Variance(m.Noise, o.Frame.Output); atWells != nil && atWells.Variance() > 2*variance {
			m.Warnings.Add(notice.Warn("noise.below-residuals", "the residuals at the wells are {ratio:.1f} times the noise, so the error bars will be too narrow",
				math.Sqrt(atWells.Variance()/variance)).Advise("leave out ‹noise› to take it from the wells"))
		}
	}
	if o.White {
		m.Noise, m.source = m.White(), m.source+", taken as white"
	}
	m.Offsets, m.IntervalMs = o.Frame.CentresDeg(), o.Frame.Window.IntervalMs
	return m, nil
}

// Estimate describes the noise. signalToNoise is in power, and 0 where it was not measured.
func (m Model) Estimate(signalToNoise float64) notice.Notice {
	wording, values := "noise: {source}; {}", []any{m.source, m.Noise}
	if signalToNoise > 0 {
		wording, values = wording+"; signal over noise power {signal_to_noise:.2g}", append(values, signalToNoise)
	}
	if m.waveletShare > 0 {
		wording, values = wording+"; the wavelet's uncertainty adds {wavelet_percent:.0f}% to its variance", append(values, 100*m.waveletShare)
	}
	return notice.Guess(notice.NoiseFound, wording, values...)
}
