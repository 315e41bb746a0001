package prestack

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/internal/convolution"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/well"
)

// wellExtras stores each well's tied logs, seismic and synthetic.
func (p *Problem) wellExtras() []posterior.Variable {
	if len(p.wells) == 0 {
		return nil
	}
	var names []string
	var traces, shifts, stretches, correlations, seismic, synthetic, measured, subsea []float64
	logs := make([][]float64, len(p.properties))
	for i, w := range p.wells {
		match, tied := p.tie.Wells[i], p.tie.Wells[i].Tied()
		if match.Untied {
			w.Trace = -1
		}
		names, traces = append(names, w.Logs.Name), append(traces, float64(w.Trace))
		shifts, correlations = append(shifts, match.Warp.MeanMs()), append(correlations, match.Correlation)
		stretches = append(stretches, match.Warp.Strain())
		for _, timeMs := range p.frame.Output.TimesMs() {
			at := tied.PositionAt(timeMs)
			measured, subsea = append(measured, at.MeasuredM), append(subsea, at.BelowSeaM)
		}
		blocked := tied.Upscale(p.frame.Output, 0)
		for j, q := range p.properties {
			logs[j] = append(logs[j], q.Of(blocked)...)
		}
		panel, _ := p.frame.Panel(w.Gather, p.frame.Output)
		seismic, synthetic = append(seismic, slices.Concat(panel...)...), append(synthetic, slices.Concat(p.wellSynthetic(tied, p.operator(), p.frame.Output)...)...)
	}
	each, time := p.wellDim(), p.timeDim()
	extras := []posterior.Variable{
		{Name: "well_name", Title: "Name of the well", Dims: []posterior.Dim{each}, Text: names},
		variable("well_trace", "1", "Trace at the well, from 0; -1 if it is not in this result", traces, each),
		variable("well_shift", "ms", "Mean time added to the logs by the tie", shifts, each),
		variable("well_stretch", "1", "Largest stretch or squeeze of the logs by the tie", stretches, each),
		variable("well_correlation", "1", "Correlation of the logs' synthetic with the seismic", correlations, each),
		variable("well_md", "m", "Measured depth, by the tied times", measured, each, time),
		variable("well_tvdss", "m", "Vertical depth below sea level, by the tied times", subsea, each, time),
		variable("well_seismic", "1", "Seismic at the well", seismic, each, p.angleDim(), time),
		variable("well_synthetic", "1", "Synthetic from the logs", synthetic, each, p.angleDim(), time),
	}
	for j, q := range p.properties {
		extras = append(extras, variable("well_"+q.Name, q.Unit, q.Title+" of the tied log", logs[j], each, time))
	}
	return slices.Concat(extras, p.logExtras(), p.topExtras(), p.checkshotExtras(), p.balanceExtras())
}

// wellSynthetic returns the traces of a well's logs, with NaN where it has none.
func (p *Problem) wellSynthetic(logs *well.Well, wavelets convolution.Operator, axis gather.Axis) [][]float64 {
	pad := wavelets.Pad()
	reflectivity := p.reflectivity(logs, frame.Widen(axis, pad))
	var known [][]float64
	for _, series := range reflectivity {
		known = append(known, dsp.ZeroNaN(series))
	}
	traces := wavelets.Apply(known, pad)
	for a, trace := range traces {
		for t := range trace {
			if r := reflectivity[a][pad+t]; math.IsNaN(r) {
				trace[t] = r
			}
		}
	}
	return traces
}
