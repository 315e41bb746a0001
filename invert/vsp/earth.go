// Package vsp inverts a zero-offset vertical seismic profile for the slowness and the impedance of the layers along the
// borehole, after Nolte and Frazer (1994). Its forward model is that of vertical plane waves, with every multiple
// and a constant Q.
package vsp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/layered"
)

// Profile is the traces of a borehole: one for each level, from the shallowest. Time zero is that of the source.
type Profile struct {
	Place   gather.Place
	Axis    gather.Axis
	DepthsM []float64 // below the source, rising
	Traces  [][]float32

	gained bool // by CorrectSpreading, so that the noise grows with time
}

// Sensor is what the receivers measure.
type Sensor string

// The sensors.
const (
	Geophone   Sensor = "geophone" // particle velocity
	Hydrophone Sensor = "hydrophone"
)

// The properties' places in bounds and models.
const (
	slownessIndex = iota
	contrastIndex // reflectivity or impedance
)

var slownessProperty = layered.Property{Name: "slowness", Unit: "s/km", Title: "Slowness", Least: 0.05, Most: 10}

// ByReflectivity returns the properties slowness and reflectivity: the pressure coefficient at a layer's top, which is
// fixed at 0 for the first.
func ByReflectivity() []layered.Property {
	return []layered.Property{slownessProperty, {Name: "reflectivity", Title: "Reflection coefficient", Least: -0.95, Most: 0.95}}
}

// ByImpedance returns the properties slowness and zp.
func ByImpedance() []layered.Property {
	return []layered.Property{slownessProperty, {Name: "zp", Unit: "(m/s)(g/cm³)", Title: "P impedance", Least: 100, Most: 100_000}}
}

// Layers is a stack's geometry and prior. The first layer reaches up to the source, and the last is a half-space.
type Layers struct {
	layered.Bounds           // ByReflectivity or ByImpedance
	InterfacesM    []float64 // rising; one fewer than the layers
}

// Interfaces returns those of a number of layers along some levels: midway between the levels where there is a layer for
// each, and otherwise evenly spaced.
func Interfaces(depthsM []float64, layers int) (interfacesM []float64) {
	for l := 1; l < layers && len(depthsM) > 0; l++ {
		first, last := depthsM[0], depthsM[len(depthsM)-1]
		depth := first + (last-first)*float64(l)/float64(layers)
		if layers == len(depthsM) {
			depth = (depthsM[l-1] + depthsM[l]) / 2
		}
		interfacesM = append(interfacesM, depth)
	}
	return interfacesM
}

// ForEachLevel returns a layer for each level, all with the bounds of the one layer that is given.
func ForEachLevel(depthsM []float64, one layered.Bounds) Layers {
	l := Layers{layered.Bounds{Properties: one.Properties}, Interfaces(depthsM, len(depthsM))}
	for _, ranges := range one.Ranges {
		l.Ranges = append(l.Ranges, slices.Repeat(ranges[:1], len(depthsM)))
	}
	if slices.Equal(l.Properties, ByReflectivity()) && len(depthsM) > 0 {
		l.Ranges[contrastIndex][0] = layered.Range{}
	}
	return l
}

// Check refuses layers whose parts disagree or are unphysical.
func (l Layers) Check() error {
	if !slices.Equal(l.Properties, ByReflectivity()) && !l.byImpedance() {
		return errors.New("the layers need slowness, and then reflectivity or zp")
	}
	if err := l.Bounds.Check(); err != nil {
		return err
	}
	if top := l.Ranges[contrastIndex][0]; !l.byImpedance() && (top.Min != 0 || top.Max != 0) {
		return errors.New("layer 1 has no interface at its top; leave out its reflectivity, or fix it at 0")
	}
	if len(l.InterfacesM) != l.Layers()-1 {
		return fmt.Errorf("%d layers have %d interfaces, not %d", l.Layers(), l.Layers()-1, len(l.InterfacesM))
	}
	return checkDepths("interface", l.InterfacesM)
}

func (l Layers) byImpedance() bool { return slices.Equal(l.Properties, ByImpedance()) }

func checkDepths(what string, depthsM []float64) error {
	for i, depth := range depthsM {
		if !(depth >= 0) || math.IsInf(depth, 1) || i > 0 && depth <= depthsM[i-1] {
			return fmt.Errorf("%s %d, at %g m, is not below the source and the one before; put them in order of depth", what, i+1, depth)
		}
	}
	return nil
}

// impedanceRatio returns a layer's impedance over that of the one above.
func impedanceRatio(model layered.Model, layer int, byImpedance bool) float64 {
	values := model[contrastIndex]
	switch {
	case layer == 0:
		return 1
	case byImpedance:
		return values[layer] / values[layer-1]
	}
	return (1 + values[layer]) / (1 - values[layer])
}
