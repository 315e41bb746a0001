package prestack

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// balance is the amplitude of the seismic d over that of the synthetic s at each angle, as the least-squares factor
// Σ d s / Σ s². Noise in the seismic does not bias that, as it does a ratio of rms amplitudes.
type balance struct {
	ratios []float64 // NaN for an angle with no data
	// errors holds draws of the ratios' errors, Σ n s / Σ s². The noise n is the residual, rotated in time by the same
	// lag at every angle, which keeps its spectrum and its correlation between angles.
	errors    [][]float64
	predicted bool // no well has a measured shear log
}

// measureBalance pools the wells that tie, or those among them that have a shear log. It returns nil for a single angle.
func (p *Problem) measureBalance(wavelets convolution.Operator) *balance {
	wells := slices.DeleteFunc(slices.Clone(p.tie.Wells), func(m tie.Match) bool { return m.Untied || m.LeftOut })
	if len(wells) == 0 || len(wavelets) < 2 {
		return nil
	}
	measured := slices.DeleteFunc(slices.Clone(wells), func(m tie.Match) bool { return m.Logs.VsPredicted })
	if len(measured) > 0 {
		wells = measured
	}
	axis := frame.Widen(p.frame.Output, p.frame.StudyMargin())
	var seismic, synthetic [][][]float64
	for _, m := range wells {
		panel, _ := p.frame.Panel(m.Gather, axis)
		seismic, synthetic = append(seismic, panel), append(synthetic, p.wellSynthetic(m.Tied(), wavelets, axis))
	}
	b := newBalance(seismic, synthetic, wavelets.Pad())
	b.predicted = len(measured) == 0
	return b
}

// newBalance takes a panel for each well, with NaN for what is missing, and changes them. Lags within reach samples of zero
// give no draws, since a wavelet that was fitted to these data has emptied them.
func newBalance(seismic, synthetic [][][]float64, reach int) *balance {
	const draws = 64
	angles := len(seismic[0])
	b, energies := &balance{ratios: make([]float64, angles)}, make([]float64, angles)
	shares := make([][]float64, len(seismic))
	for w := range seismic {
		shares[w] = keepShared(seismic[w], synthetic[w])
		for a, s := range synthetic[w] {
			b.ratios[a] += dsp.Correlate(s, seismic[w][a], 0)
			energies[a] += dsp.Correlate(s, s, 0)
		}
	}
	floats.Div(b.ratios, energies)
	for range draws {
		b.errors = append(b.errors, make([]float64, angles))
	}
	for w := range seismic {
		for a, s := range synthetic[w] {
			if !(shares[w][a] > 0) {
				continue
			}
			n, residual := len(s), floats.AddScaledTo(seismic[w][a], seismic[w][a], -b.ratios[a], s)
			least := min(reach, n/4)
			for k, draw := range b.errors {
				lag := least + (k+7*w)%draws*(n-2*least)/draws
				draw[a] += (dsp.Correlate(s, residual, lag) + dsp.Correlate(s, residual, lag-n)) / energies[a] / math.Sqrt(shares[w][a])
			}
		}
	}
	return b
}

// keepShared drops the times at which no angle has both seismic and synthetic, and zeroes both where either is missing. It
// returns the share of the remaining times that each angle has.
func keepShared(seismic, synthetic [][]float64) (shares []float64) {
	shares = make([]float64, len(seismic))
	kept := 0
	for t := range seismic[0] {
		live := false
		for a := range seismic {
			d, s := seismic[a][t], synthetic[a][t]
			if math.IsNaN(d + s) {
				d, s = 0, 0
			} else {
				live, shares[a] = true, shares[a]+1
			}
			seismic[a][kept], synthetic[a][kept] = d, s
		}
		if live {
			kept++
		}
	}
	for a := range seismic {
		seismic[a], synthetic[a], shares[a] = seismic[a][:kept], synthetic[a][:kept], shares[a]/float64(kept)
	}
	return shares
}

// live lists the angles that have a ratio.
func (b *balance) live() (angles []int) {
	for a, ratio := range b.ratios {
		if !math.IsNaN(ratio) {
			angles = append(angles, a)
		}
	}
	return angles
}

// meanOver is 0 for no angles.
func meanOver(values []float64, angles []int) (mean float64) {
	for _, a := range angles {
		mean += values[a] / float64(len(angles))
	}
	return mean
}

// contrast returns the mean ratio of some angles less that of others, and its standard deviation.
func (b *balance) contrast(these, those []int) (difference, std float64) {
	for _, draw := range b.errors {
		std += math.Pow(meanOver(draw, these)-meanOver(draw, those), 2) / float64(len(b.errors))
	}
	return meanOver(b.ratios, these) - meanOver(b.ratios, those), math.Sqrt(std)
}

// uneven compares the near, middle and far thirds of the angles, and the first with the last. Of the pairs that differ beyond
// their error and by enough to matter, it returns the one that differs most, the nearer first, or nil.
func (b *balance) uneven() (nearer, farther []int) {
	const stds = 3
	// The linear reflectivity and the upscaling are good to a few per cent. A predicted shear log may have the wrong AVO itself.
	most := map[bool]float64{false: 1.2, true: 1.6}[b.predicted]
	live := b.live()
	if level, std := b.contrast(live, nil); len(live) < 2 || !(level > stds*std) { // with no tie there is nothing to compare
		return nil, nil
	}
	third := (len(live) + 1) / 3
	near, middle, far := live[:third], live[third:len(live)-third], live[len(live)-third:]
	largest := 0.0
	for k, pair := range [][2][]int{{near, far}, {near, middle}, {middle, far}, {live[:1], live[len(live)-1:]}} {
		if k == 3 { // the ends are half as far again apart as the middles of their thirds
			most = math.Pow(most, 1.5)
		}
		difference, std := b.contrast(pair[0], pair[1])
		lower := min(meanOver(b.ratios, pair[0]), meanOver(b.ratios, pair[1]))
		if size := math.Abs(difference); len(pair[0])*len(pair[1]) > 0 && size > max(stds*std, (most-1)*lower, largest) {
			nearer, farther, largest = pair[0], pair[1], size
		}
	}
	return nearer, farther
}

// commonWavelet is the mean wavelet at every angle. One that varies with angle would hide what is to be measured.
func (p *Problem) commonWavelet() convolution.Operator {
	return slices.Repeat([][]float64{p.tie.Wavelet.Mean()}, len(p.tie.Wavelet.Amplitudes))
}

// imbalance warns where the gathers' amplitude does not change with angle as the logs' does.
func (p *Problem) imbalance() notice.List {
	b := p.measureBalance(p.commonWavelet())
	if b == nil {
		return nil
	}
	nearer, farther := b.uneven()
	if nearer == nil {
		return nil
	}
	effect := "which goes into Zs and density"
	if left, _ := p.measureBalance(p.operator()).uneven(); left == nil {
		if p.settings.Wavelet != nil && p.wells[0].Shifts == nil {
			return nil // the user knows, and has given wavelets to match
		}
		effect = "which the wavelets take up, so that Zs and density rest on the logs' AVO holding everywhere"
	}
	anglesDeg := p.frame.CentresDeg()
	_, std := b.contrast(nearer, farther)
	return notice.List{notice.Warn("gathers.unbalanced", "seismic over synthetic amplitude is not level: {near_ratio:.3g} about {near_deg:.0f}° and {far_ratio:.3g} "+
		"about {far_deg:.0f}° (± {difference_std:.2g} on the difference), {}",
		meanOver(b.ratios, nearer), meanOver(anglesDeg, nearer), meanOver(b.ratios, farther), meanOver(anglesDeg, farther), std, effect).
		Advise("check the shear log, the gathers' flatness and their angles; then balance their amplitudes against offset, or narrow ‹angles›")}
}

// balanceExtras stores the ratios, each with the error of its departure from their mean.
func (p *Problem) balanceExtras() []posterior.Variable {
	b := p.measureBalance(p.commonWavelet())
	if b == nil {
		return nil
	}
	ratios, stds := slices.Repeat([]float64{math.NaN()}, len(b.ratios)), slices.Repeat([]float64{math.NaN()}, len(b.ratios))
	live := b.live()
	for _, a := range live {
		_, stds[a] = b.contrast([]int{a}, live)
		ratios[a] = b.ratios[a]
	}
	return []posterior.Variable{
		variable("amplitude_ratio", "1", "Seismic over synthetic amplitude at the wells, with one wavelet for all angles", ratios, p.angleDim()),
		variable("amplitude_ratio_std", "1", "Standard deviation of that ratio's departure from its mean over the angles", stds, p.angleDim()),
	}
}
