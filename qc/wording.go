package qc

import "github.com/seisbayes/seisbayes/internal/vsplog"

// wording is what the verdict calls a trace, and what it advises for each fault, in the terms of one kind of inversion.
type wording struct {
	noun, leftOut                            string
	allDead, notConverged, poorFit, closeFit string
	noiseOf                                  string  // what an inferred noise is a share of
	mostNoise                                float64 // the greatest such share in a good fit
}

const soundingKind, waveformKind = "ves", "waveform"

func (r *result) wording() wording {
	if !r.layered() {
		w := wording{
			noun: "gather", leftOut: "muted or bad samples or traces", mostNoise: mostNoise,
			allDead: "Run seisbayes info on the input, and choose ‹window› and ‹angles› where it holds live samples.",
			notConverged: "Let the chains run longer, with a higher ‹ess› or a lower ‹rhat›. " +
				"If that does not help, look at those gathers for bad amplitudes or a noise set too low.",
			poorFit: "Look for multiples, residual moveout or a change of wavelet where the residual is high; " +
				"leave poor angles out with ‹angles›, or shorten ‹window›.",
			closeFit: "A better well tie lowers its estimate.",
		}
		if r.Kind == "poststack" {
			w.noun, w.leftOut = "trace", "muted or bad samples"
			w.allDead = "Run seisbayes info on the input, and choose a ‹window› where it holds live samples."
			w.poorFit = "Look for multiples or a change of wavelet where the residual is high, or shorten ‹window›."
		}
		return w
	}
	w := wording{
		noun: "gather", leftOut: "bad samples or traces", mostNoise: mostNoise,
		allDead:      "Run seisbayes info on the input, and check that it holds live data.",
		notConverged: "Give more ‹evaluations›, with the default method, or take fewer layers or narrower bounds.",
		poorFit:      "Add a layer or widen the bounds, and check that the noise is not set too low.",
		closeFit:     "Lower it, or take fewer layers.",
	}
	if r.Kind == soundingKind {
		w.noun, w.leftOut, w.allDead = "sounding", "bad readings", "Check the table's spacings and resistivities."
		w.poorFit = "Add a layer or widen the bounds. Look for a stray reading, a jump where MN changes, or a std_ohmm that is too small."
		w.closeFit = "Lower std_ohmm, or leave that column out to have the noise inferred."
	}
	if r.Kind == waveformKind {
		w.noiseOf, w.mostNoise = " of the data's rms", mostWaveNoise
		w.notConverged = "Give more ‹evaluations›, with the default method. Chains that disagree may be a cycle apart: " +
			"narrow the windows of twt and vp, or lower the top of ‹band›."
		w.poorFit = "Look at the residual. An event across it needs another layer or wider bounds; an echo of every reflection " +
			"points to the wavelet, or to the data's scale or polarity. If it looks like noise, the noise is stronger than was thought."
		w.closeFit = "Lower ‹noise std›, estimate ‹noise› from flatter CMPs, or leave both out to have it inferred."
	}
	if r.Kind == vsplog.Kind {
		w.noun, w.leftOut, w.noiseOf, w.mostNoise = "profile", "dead or damaged levels", " of the data's rms", mostWaveNoise
		w.notConverged = "Give more ‹evaluations›, with the default method, or narrow ‹slowness› and the other bounds, or take fewer layers."
		w.poorFit = "Look at the residual. Check ‹sensor› and ‹spreading›, keep ‹band› to where the signal is, and remove tube waves and poorly clamped levels."
	}
	return w
}
