package prestack

import (
	"fmt"
	"math"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

// describe says what was estimated, and what looks wrong with it.
func (p *Problem) describe() {
	p.describeWindow()
	p.describeWavelet()
	p.describeWells()
	p.describeNoise()
	var spreads []string
	for i := range p.unknowns() {
		spreads = append(spreads, fmt.Sprintf("%s %.1f%%", p.properties[i].name, 100*math.Sqrt(p.priors[0].Covariance(i, i))))
	}
	mean, source := "a smooth trend through the wells", "spread about it"
	if p.background == nil {
		mean = "the background volumes"
	}
	if len(p.wells) == 0 {
		source = "with no well to fit it to, a typical spread of"
	}
	p.notices.Add(notice.Guess(notice.PriorFound, "prior: {}; {} {}; range {range_ms:.3g} ms, exponent {exponent:.1f}", mean, source, strings.Join(spreads, ", "), p.covariance.RangeMs, p.covariance.Exponent))
}

func (p *Problem) describeWindow() {
	first, last, asked := p.output.StartMs, p.output.EndMs(), p.settings.Window
	switch {
	case p.follows():
		p.notices.Add(notice.Guess("window.chosen", "window: between the horizons, within {first_ms:g}:{last_ms:g} ms and at most {samples} samples thick", first, last, p.window.Samples))
	case asked == nil && len(p.wells) == 0:
		p.notices.Add(notice.Guess("window.chosen", "window: {first_ms:g}:{last_ms:g} ms, the whole record", first, last))
	case asked == nil:
		p.notices.Add(notice.Guess("window.chosen", "window: {first_ms:g}:{last_ms:g} ms, the time that the wells cover", first, last))
	case asked.FirstMs <= first-p.window.IntervalMs || asked.LastMs >= last+p.window.IntervalMs:
		p.notices.Add(notice.Warn("window.beyond-data", "the window {asked_first_ms:g}:{asked_last_ms:g} ms reaches beyond the data, so {first_ms:g}:{last_ms:g} ms is inverted", asked.FirstMs, asked.LastMs, first, last))
	}
	const farMs = 150
	if logged := p.logged(); p.background != nil && len(p.background.horizons) == 0 && (first < logged.FirstMs-farMs || last > logged.LastMs+farMs) {
		p.notices.Add(notice.Warn("window.beyond-logs", "the wells cover only {first_ms:.0f}:{last_ms:.0f} ms; beyond that the trend is held level and the error bars are too narrow", logged.FirstMs, logged.LastMs).Advise("shorten ‹window›, or give longer logs"))
	}
	if angles := p.stacks.anglesDeg; p.stacks.size > 1 {
		p.notices.Add(notice.Guess("angles.stacked", "angles: {angles} from {first_deg:g}° to {last_deg:g}°, stacked {each} at a time", len(angles), angles[0], angles[len(angles)-1], p.stacks.size))
	} else if len(angles) == 1 && p.unknowns() > 1 {
		p.notices.Add(notice.Warn("angles.single", "every trace has the angle {angle_deg:g}°, so only the prior tells Zs and density from Zp", angles[0]).Advise("check where the headers hold the angle, or give each stack's as FILE,angle=DEGREES"))
	}
}

func (p *Problem) describeWavelet() {
	switch shape, gain := p.tie.Wavelet.Shape(), p.tie.Gain; {
	case p.settings.Wavelet == nil:
		source, polarity := "the wells", "normal"
		if len(p.wells) == 0 {
			source = "the seismic's spectrum"
		}
		if math.Abs(shape.PhaseDeg) > 90 {
			polarity = "reversed"
		}
		p.notices.Add(notice.Guess("wavelet.estimated", "wavelet: from {}; peak {peak_hz:.0f} Hz, phase {phase_deg:.0f}° ({polarity} polarity), {length_ms:g} ms long", source, shape.PeakHz, shape.PhaseDeg, polarity, -2*p.tie.Wavelet.Axis.StartMs))
	case p.tie.Reversed:
		p.notices.Add(notice.Warn("wavelet.reversed", "the wells tie better with the wavelet's polarity reversed").Advise("give ‹scale wavelet›, or leave out ‹wavelet›"))
	case len(p.wells) > 0 && (gain < 0.6 || gain > 1/0.6), gain < 0.15 || gain > 1/0.15: // with no well the gain is a rough guess
		p.notices.Add(notice.Warn("wavelet.off-scale", "the wavelet would fit the seismic best if scaled by {factor:.3g}", gain).Advise("give ‹scale wavelet›, or leave out ‹wavelet›"))
	}
}

func (p *Problem) describeWells() {
	mostMs := orElse(p.settings.MaxShiftMs, DefaultMaxShiftMs)
	for i, match := range p.tie.Wells {
		name, stretch := p.wells[i].Logs.Name, ""
		if shifts := match.Warp.ShiftsMs; len(shifts) > 1 {
			stretch = fmt.Sprintf(" (%+.1f at the top to %+.1f at the base, stretched by up to %.1f%%)", shifts[0], shifts[len(shifts)-1], 100*match.Warp.Strain())
		}
		p.notices.Add(notice.Guess("tie.well", "well {well}: shifted by {shift_ms:+.1f} ms{}, correlation {correlation:.2f}", name, match.Warp.MeanMs(), stretch, match.Correlation))
		const cure = "check its place and its times, give it a checkshot, or raise ‹max shift›"
		switch {
		case match.LeftOut:
			p.notices.Add(notice.Warn("tie.left-out", "well {well} ties poorly (correlation {correlation:.2f}) and is left out of the wavelet, the noise and the kriging", name, match.Correlation).Advise(cure))
		case match.Correlation < tie.PoorCorrelation:
			p.notices.Add(notice.Warn("tie.poor", "well {well} ties poorly (correlation {correlation:.2f}), so the seismic adds little to the prior", name, match.Correlation).Advise(cure))
		case mostMs > 0 && p.wells[i].Shifts == nil && math.Abs(match.Warp.MeanMs()) > mostMs-p.window.IntervalMs/2:
			p.notices.Add(notice.Warn("tie.largest-shift", "well {well} needs the largest shift allowed, {shift_ms:g} ms", name, mostMs).Advise(cure))
		}
	}
}

func (p *Problem) describeNoise() {
	noise := p.tie.Noise
	text := fmt.Sprintf("noise: %s; %v", p.noiseSource, noise)
	if p.tie.SignalToNoise > 0 {
		text += fmt.Sprintf("; signal over noise power %.2g", p.tie.SignalToNoise)
	}
	if p.tie.WaveletShare > 0 {
		text += fmt.Sprintf("; the wavelet's uncertainty adds %.0f%% to its variance", 100*p.tie.WaveletShare)
	}
	p.notices.Add(notice.Guess(notice.NoiseFound, "{}", text))
}
