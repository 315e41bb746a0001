package inputs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
)

// DepthRule says how bytes 41-44 give a receiver's depth.
type DepthRule string

// They hold the depth with either sign, or else an elevation below the surface of bytes 45-48.
const Magnitude, BelowSurface DepthRule = "magnitude", "below-surface"

func (f *Borehole) depthM(i int) float64 {
	h := &f.Headers[i]
	if f.belowSurface && !(h.Dead && (h.SourceElevation == 0 || h.ReceiverElevation == 0)) { // fillers have no depth
		return max(h.SourceElevation-h.ReceiverElevation, 0)
	}
	return math.Abs(h.ReceiverElevation)
}

// DepthRule says in words where the depths are.
func (f *Borehole) DepthRule() string {
	if f.belowSurface {
		return "bytes 45-48 less bytes 41-44"
	}
	return "the magnitude of bytes 41-44"
}

// settleDepths takes bytes 41-44 for elevations, as the standard does, where all lie below one surface. Depths that are
// positive can lie below a high surface too, but their first arrivals come later as the number grows.
func (f *Borehole) settleDepths(r *record.Record, given DepthRule) {
	var receivers, surfaces, arrivals []float64
	for i, h := range f.Headers {
		if !h.Dead && dsp.Live(f.Traces[i]) {
			receivers, surfaces = append(receivers, h.ReceiverElevation), append(surfaces, h.SourceElevation)
			arrivals = append(arrivals, f.AxisOf(i).TimeMs(firstArrival(f.Traces[i])))
		} else if !h.Dead && h.ReceiverElevation != 0 { // a level of a file that only lends its headers
			receivers, surfaces, arrivals = append(receivers, h.ReceiverElevation), append(surfaces, h.SourceElevation), append(arrivals, 0)
		}
	}
	if f.belowSurface = given == BelowSurface; given != "" || receivers == nil {
		return
	}
	rangeOf := func(values []float64) survey.Range {
		return survey.Range{Min: slices.Min(values), Max: slices.Max(values)}
	}
	switch z, surface := rangeOf(receivers), rangeOf(surfaces); {
	case z == survey.Range{} || !survey.BelowSurface(z, surface):
	case z.Min >= 0 && stat.Correlation(receivers, arrivals, nil) > 0.5:
		r.Hold(notice.Guess("vsp.depths", "bytes 41-44 are taken as depths and not as elevations, since the first arrivals come later as they grow (‹receiver depths› overrides)").About(f.path))
	default:
		f.belowSurface = true
		r.Hold(notice.Guess("vsp.surface", "the depths are below a surface at {surface_m:g} m, since bytes 45-48 give that and bytes 41-44 lower elevations (‹receiver depths› overrides)",
			surface.Max).About(f.path))
	}
}

// firstArrival returns the first sample that reaches half of a trace's largest amplitude.
func firstArrival(trace []float32) int {
	half := max(slices.Max(trace), -slices.Min(trace)) / 2
	return slices.IndexFunc(trace, func(sample float32) bool { return max(sample, -sample) >= half })
}
