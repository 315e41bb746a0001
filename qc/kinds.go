package qc

import (
	"reflect"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/vsplog"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// kind is a row of the table of kinds: what the report on some results measures, asks, shows and advises.
type kind struct {
	Name string             // the row is for results of this kind, or if empty for any,
	Fits func(*result) bool // that also pass this test, if there is one

	// Wording. A verdict's advice for each fault is in the terms of the inversion.
	Noun, LeftOut                            string // for a trace, and for what a partial one lacks
	AllDead, NotConverged, PoorFit, CloseFit string
	BoundsOption                             string // with which a bound is moved
	Symbols                                  string // the key to the correlation matrix
	TraceName                                func(r *result, trace int, at gather.Place) string
	Size                                     func(*result) string // of the data, for the subtitle

	// Measures, beside the status, convergence and misfit that every result has.
	Measure       func(*result)
	NoiseVariable string                                               // holds an inferred noise, and NaN where it was given
	Noise         func(r *result, trace int) (share, coherent float64) // stands in for that variable's value
	NoiseOf       string                                               // what that noise is a share of
	MostNoise     float64                                              // the greatest such share in a good fit
	Discrete      bool                                                 // a property takes a few levels, one to a bin

	// Verdicts, beside those that every result gets.
	Verdict    func(*result) page.Finding
	BlindTest  func(*result) []page.Finding // against what the inversion never saw
	HeldToLogs bool                         // the section passes through the logs, unless the run set it free

	// Figures along a line of traces, and on a map.
	Line         func(*result) line // of traces that cover no grid
	View         func(r *result, traces []int) view
	Pictures     func(posterior.Property) []picture // its estimate, then its uncertainty
	MorePictures func(*result) []picture
	BelowLines   func(*result, []line) page.Panel

	// Further figures. Any part returns nothing where the result lacks its variables.
	Sections sectionMakers
	Details  panelMakers // for each of the worst few traces that Measure found
}

type (
	sectionMakers []func(*result) page.Section
	panelMakers   []func(*result, *posterior.Trace) []page.Panel
)

// kinds says what each kind of result shows. A result takes each entry from the first row that is for it and has that
// entry. So a new inversion needs only a row of what is special to it, and without one it gets the last two.
var kinds = []kind{{
	Name: "prestack", Noun: "gather", LeftOut: "muted or bad samples or traces",
	AllDead: "Run seisbayes info on the input, and choose ‹window› and ‹angles› where it holds live samples.",
	PoorFit: "Look for multiples, residual moveout or a change of wavelet where the residual is high; " +
		"leave poor angles out with ‹angles›, or shorten ‹window›.",
	CloseFit: "A better well tie lowers its estimate.",
}, {
	Name: "poststack", Fits: (*result).annealed, // a Markov random field
	Discrete: true, HeldToLogs: true, Verdict: (*result).wellFinding,
	MorePictures: (*result).bestSection, BelowLines: (*result).coolingPanel,
}, {
	Name: "poststack", LeftOut: "muted or bad samples",
	AllDead:  "Run seisbayes info on the input, and choose a ‹window› where it holds live samples.",
	PoorFit:  "Look for multiples or a change of wavelet where the residual is high, or shorten ‹window›.",
	CloseFit: "A better well tie lowers its estimate.",
}, {
	Name: "ves", Noun: "sounding", LeftOut: "bad readings", TraceName: (*result).soundingName,
	AllDead:  "Check the table's spacings and resistivities.",
	PoorFit:  "Add a layer or widen the bounds. Look for a stray reading, a jump where MN changes, or a std_ohmm that is too small.",
	CloseFit: "Lower std_ohmm, or leave that column out to have the noise inferred.",
	Line:     (*result).soundingLine, View: (*result).depthView, Pictures: medianAndRatio,
	Sections: sectionMakers{(*result).standingsSection}, // with no curves of the fit, since soundings need not lie along a line
	Details: panelMakers{
		(*result).soundingFit, (*result).depthPanels, (*result).marginalPanels, (*result).parameterTable, (*result).correlationPanels,
	},
}, {
	Name: "waveform", Fits: (*result).hasBaseTimes,
	NotConverged: "Give more ‹evaluations›, with the default method. Chains that disagree may be a cycle apart: " +
		"narrow the windows of twt and vp, or lower the top of ‹band›.",
	PoorFit: "Look at the residual. An event across it needs another layer or wider bounds; an echo of every reflection " +
		"points to the wavelet, or to the data's scale or polarity. If it looks like noise, the noise is stronger than was thought.",
	CloseFit: "Lower ‹noise std›, estimate ‹noise› from flatter CMPs, or leave both out to have it inferred.",
	Symbols:  "V is velocity, Z impedance, σ Poisson's ratio and t the time of the base, each with its layer's number.",
	Noise:    (*result).waveformNoise, NoiseOf: " of the data's rms", MostNoise: 0.5,
	View:    (*result).timeView,
	Details: panelMakers{(*result).timePanels, (*result).layerTable, (*result).correlationPanels, (*result).waveformFit},
}, {
	Name: vsplog.Kind, Fits: func(r *result) bool { return r.stack != nil },
	Noun: "profile", LeftOut: "dead or damaged levels", Size: (*result).levelCount,
	TraceName:     func(*result, int, gather.Place) string { return "the borehole" },
	NotConverged:  "Give more ‹evaluations›, with the default method, or narrow ‹slowness› and the other bounds, or take fewer layers.",
	PoorFit:       "Look at the residual. Check ‹sensor› and ‹spreading›, keep ‹band› to where the signal is, and remove tube waves and poorly clamped levels.",
	BoundsOption:  "its own flag, such as ‹slowness›, or with ‹bounds›",
	Symbols:       "Each parameter has its layer's number: s is slowness, r reflection coefficient and Z impedance.",
	NoiseVariable: "unexplained", NoiseOf: " of the data's rms", MostNoise: 0.5,
	BlindTest: (*result).wholeLogFinding,
	Details: panelMakers{
		(*result).profileMarginals, (*result).arrivalPanels, (*result).profileFit, (*result).correlationPanels, (*result).profileTable,
	},
}, {
	Fits: (*result).layered, // any result in layers
	Noun: "gather", LeftOut: "bad samples or traces", BoundsOption: "‹bounds›",
	NotConverged: "Give more ‹evaluations›, with the default method, or take fewer layers or narrower bounds.",
	PoorFit:      "Add a layer or widen the bounds, and check that the noise is not set too low.",
	CloseFit:     "Lower it, or take fewer layers.",
	Measure:      (*result).rankTraces, Verdict: (*result).boundsFinding,
	Sections: sectionMakers{(*result).fitSection, (*result).standingsSection},
	Details:  panelMakers{(*result).layerPanels, (*result).marginalPanels, (*result).parameterTable, (*result).correlationPanels},
}, {
	Noun: "trace", LeftOut: "bad samples", // any result at all
	TraceName: func(_ *result, trace int, at gather.Place) string { return locationName(trace, at) },
	Size:      func(r *result) string { return counted(r.file.Len(), r.Noun) },
	AllDead:   "Run seisbayes info on the input, and check that it holds live data.",
	NotConverged: "Let the chains run longer, with a higher ‹ess› or a lower ‹rhat›. " +
		"If that does not help, look at those gathers for bad amplitudes or a noise set too low.",
	PoorFit:  "Look at the data where the misfit is high, and check that the noise is not set too low.",
	CloseFit: "Lower it.",
	Measure:  (*result).scoreWells, NoiseVariable: "noise", MostNoise: 0.2,
	Verdict: (*result).wellFinding, BlindTest: (*result).blindFinding,
	Line: (*result).fileLine, View: (*result).evenView, Pictures: meanAndStd,
	Sections: sectionMakers{(*result).tieSection, (*result).blindSection, (*result).wellSection, (*result).waveletSection, (*result).fitSection},
}}

// kindOf joins the rows that are for a result.
func kindOf(r *result) (k kind) {
	joined := reflect.ValueOf(&k).Elem()
	for _, row := range slices.Backward(kinds) {
		if row.Name != "" && row.Name != r.Kind || row.Fits != nil && !row.Fits(r) {
			continue
		}
		for i := range joined.NumField() {
			if entry := reflect.ValueOf(row).Field(i); !entry.IsZero() {
				joined.Field(i).Set(entry)
			}
		}
	}
	return k
}
