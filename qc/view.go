package qc

import (
	"maps"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
)

// view is how the traces of some lines run down the page.
type view struct {
	y     figure.Axis
	dead  map[int]bool      // by trace; these are left blank
	bases map[int][]float64 // by trace, of its layers on y; nil where the rows are of one height
	water bool              // the first layer is left blank
	// without is the property that the bases come from, which therefore has no section.
	without, note string
	centred       string // a property that a click shows less its mean, as against itself it would be a mere diagonal
}

// view returns the kind's own view of some lines, with their dead traces.
func (r *result) view(lines []line) view {
	traces := shownTraces(lines)
	v := r.View(r, traces)
	if r.health.live == 0 {
		v.note = "Nothing was inverted, so these show only the prior."
		return v
	}
	v.dead = map[int]bool{}
	for _, trace := range traces {
		v.dead[trace] = posterior.Status(valueAt(r.read("status", trace, 1), 0)).HoldsPrior()
	}
	return v
}

// evenView gives each sample or layer the same height.
func (r *result) evenView([]int) view {
	return view{y: r.verticalAxis(), note: "Grey is a dead " + r.Noun + ", or no data."}
}

// timeView hangs each trace's layers, which lie under water, from its own two-way times.
func (r *result) timeView(traces []int) view {
	v := view{
		bases: map[int][]float64{}, water: true, without: baseTime, centred: baseTime,
		note: "Layers lie between their mean times. Grey is the water, or a dead gather.",
	}
	for _, trace := range traces {
		v.bases[trace] = r.down(baseTime+"_mean", trace)
	}
	v.y = belowWater(v.allBases()...)
	return v
}

// depthView hangs each sounding's layers from its own depths. A half-space alone has none.
func (r *result) depthView(traces []int) view {
	if r.property("thickness") < 0 || len(r.Vertical.Values) < 2 {
		return r.evenView(traces)
	}
	v := view{
		bases: map[int][]float64{}, without: "thickness",
		note: "Each sounding was inverted alone. Its layers have their median thicknesses, and the deepest goes on downwards by assumption. Grey is a dead sounding.",
	}
	for _, trace := range traces {
		thicknessM := r.down("thickness_p50", trace)
		v.bases[trace] = append(newColumn(thicknessM, thicknessM).bases, math.NaN())
	}
	v.y = logDepthAxis(figure.Between(v.allBases()...))
	return v
}

func (v view) allBases() []float64 { return slices.Concat(slices.Collect(maps.Values(v.bases))...) }

// shownTraces returns each trace of the lines once, in the order of the file, which is the quickest to read.
func shownTraces(lines []line) []int {
	var traces []int
	for _, l := range lines {
		traces = append(traces, l.Traces...)
	}
	slices.Sort(traces)
	return slices.DeleteFunc(slices.Compact(traces), func(trace int) bool { return trace == noTrace })
}

// down turns a trace's values into the rows of a picture.
func (v view) down(trace int, values []float64) []float64 {
	if v.dead[trace] {
		values = missing(len(values))
	}
	if v.bases == nil {
		return figure.Shortened(values)
	}
	rows := missing(timeRows)
	for i, layer := range layersDown(v.y.Range, v.bases[trace]) {
		if layer > 0 || !v.water {
			rows[i] = values[layer]
		}
	}
	return rows
}
