package vsp

import (
	"math"
	"slices"
	"sort"

	"github.com/seisbayes/seisbayes/invert/layered"
)

// Real beds do not end midway between levels. Uniform layers can mimic one that ends at a level only by a slowness that
// zigzags far above and below, and their error bars then hold nothing. So each layer is cut in two at its level, and has two
// more unknowns, its tilts: the steps in slowness and in ln Zp from its upper part to its lower. Its own values are the means.

// The places in bounds and models of the tilts, after the layers' own properties, and of two unknowns that all layers share.
const (
	slownessTiltIndex = 2 + iota
	impedanceTiltIndex
	inverseQIndex
	overburdenIndex // the error of its ∫v dz, in standard deviations
)

// detail is the unknowns of the likelihood, and the parts into which they cut the layers.
type detail struct {
	unknowns    layered.Bounds
	parts       Layers    // by reflectivity; only its geometry is set
	upperShares []float64 // of each layer's thickness; 0 where it is not cut
	stepScales  []float64 // that bring the step into each part but the first to one over 10 m
	byImpedance bool
}

// newDetail cuts, if asked to, the layers that hold one level or none. Those that hold more are blocks that the user chose.
func (v *Inversion) newDetail(cut bool) *detail {
	layers, depthsM, knownEnds := v.layers, v.data.depthsM, v.source != nil
	d := &detail{unknowns: layers.Bounds, parts: Layers{Bounds: layered.Bounds{Properties: ByReflectivity()}}, byImpedance: layers.byImpedance()}
	n := layers.Layers()
	tilts := [][]layered.Range{make([]layered.Range, n), make([]layered.Range, n)}
	d.upperShares = make([]float64, n)
	ends := slices.Concat([]float64{0}, layers.InterfacesM, []float64{math.Inf(1)})
	for l := range n {
		first, end := sort.SearchFloat64s(depthsM, ends[l]), sort.SearchFloat64s(depthsM, ends[l+1])
		at, share := (ends[l]+ends[l+1])/2, 0.5
		outer, among := l == 0 || l == n-1, end > 0 && first < len(depthsM)
		if end == first+1 && depthsM[first] > ends[l] {
			if at = depthsM[first]; !outer {
				share = (at - ends[l]) / (ends[l+1] - ends[l])
			}
		}
		if cut && among && end-first <= 1 && (!outer || end > first && !knownEnds && at == depthsM[first]) {
			r := layers.Ranges[slownessIndex][l]
			reach := min(r.Min, r.Max-r.Min)
			d.upperShares[l], d.parts.InterfacesM = share, append(d.parts.InterfacesM, at)
			tilts[0][l], tilts[1][l] = layered.Range{Min: -reach, Max: reach}, layered.Range{Min: -1, Max: 1}
		}
		if l < n-1 {
			d.parts.InterfacesM = append(d.parts.InterfacesM, ends[l+1])
		}
	}
	d.unknowns.Properties = slices.Concat(layers.Properties, []layered.Property{{Name: "slowness tilt"}, {Name: "impedance tilt"}, {Name: "1/Q"}, {Name: "overburden"}})
	d.unknowns.Ranges = slices.Concat(layers.Ranges, tilts, [][]layered.Range{{v.inverseQ}, {v.overburden}})
	for p := range d.parts.InterfacesM {
		gapM := middleM(d.parts.InterfacesM, depthsM, p+1) - middleM(d.parts.InterfacesM, depthsM, p)
		d.stepScales = append(d.stepScales, math.Sqrt(10/max(gapM, 1)))
	}
	return d
}

// middleM returns the middle of the part of a layer that lies among the levels.
func middleM(interfacesM, depthsM []float64, layer int) float64 {
	top, base := depthsM[0], depthsM[len(depthsM)-1]
	ends := [2]float64{top, base}
	if layer > 0 {
		ends[0] = min(max(interfacesM[layer-1], top), base)
	}
	if layer < len(interfacesM) {
		ends[1] = min(max(interfacesM[layer], top), base)
	}
	return (ends[0] + ends[1]) / 2
}

// cutUp is a model of the parts: each one's slowness, and its impedance over that of the one above. It is for one goroutine.
type cutUp struct {
	*detail
	slowness, ratios     []float64
	inverseQ, overburden float64
	// The factors from a layer's mean impedance to its parts' are kept with their tilt, since most moves change few tilts.
	tilts, upper, lower []float64
}

func (d *detail) newCutUp() *cutUp {
	n, parts := len(d.upperShares), len(d.parts.InterfacesM)+1
	return &cutUp{d, make([]float64, parts), make([]float64, parts), 0, 0, make([]float64, n), slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1}, n)}
}

// set takes a model of the unknowns.
func (c *cutUp) set(model layered.Model) {
	c.inverseQ, c.overburden = model[inverseQIndex][0], model[overburdenIndex][0]
	part, above := 0, 1.0
	for l, share := range c.upperShares {
		if tilt := model[impedanceTiltIndex][l]; tilt != c.tilts[l] {
			c.tilts[l], c.upper[l], c.lower[l] = tilt, math.Exp((share-1)*tilt), math.Exp(share*tilt)
		}
		mean, tilt := model[slownessIndex][l], model[slownessTiltIndex][l]
		if c.slowness[part], c.ratios[part] = mean+(share-1)*tilt, 1; l > 0 {
			c.ratios[part] = impedanceRatio(model, l, c.byImpedance) * c.upper[l] / above
		}
		if part, above = part+1, c.lower[l]; share > 0 {
			c.slowness[part], c.ratios[part] = mean+share*tilt, c.lower[l]/c.upper[l]
			part++
		}
	}
}

// steps sets those of slowness and of impedance into each part but the first, scaled to 10 m. The second are twice the
// reflection coefficients, which is all but the steps of ln Zp.
func (c *cutUp) steps(dst *[2][]float32) (squares [2]float64) {
	for p, scale := range c.stepScales {
		for property, step := range [2]float64{c.slowness[p+1] - c.slowness[p], 2 * (c.ratios[p+1] - 1) / (c.ratios[p+1] + 1)} {
			dst[property][p], squares[property] = float32(scale*step), squares[property]+scale*step*scale*step
		}
	}
	return squares
}
