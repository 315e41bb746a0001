// Package waveform inverts marine τ-p gathers for the P velocity, impedance, Poisson's ratio and two-way time of
// elastic layers under water, after Sen and Stoffa (1996). Its forward model is the reflectivity method, with every
// internal multiple and conversion.
package waveform

import (
	"errors"
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/reflectivity"
	"github.com/seisbayes/seisbayes/invert/internal/seismogram"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// The properties' places in bounds and models.
const (
	vpIndex = iota
	zpIndex
	poissonIndex
	twtIndex
)

// Properties returns what each layer has: vp, zp, poisson and twt, the vertical two-way P time to its base.
func Properties() []layered.Property {
	return []layered.Property{
		vpIndex:      {Name: "vp", Unit: "m/s", Title: "P velocity", Least: 100, Most: 15_000},
		zpIndex:      {Name: "zp", Unit: "(m/s)(g/cm³)", Title: "P impedance", Least: 100, Most: 100_000},
		poissonIndex: {Name: "poisson", Title: "Poisson's ratio", Least: 0, Most: 0.5},
		twtIndex:     {Name: "twt", Unit: "ms", Title: "Two-way time to the base", Least: 0, Most: 60_000, NoHalfSpace: true},
	}
}

// Physics is what may be added to elastic layers under endless water. The zero value adds nothing.
type Physics struct {
	FreeSurface bool    // the sea surface, at time zero, makes multiples; ghosts belong to the wavelet
	Qp, Qs      float64 // the constant quality factors of the solid layers; 0 is no attenuation
	ReferenceHz float64 // where attenuating layers have the given velocities; 0 is 30 Hz
}

// CheckBounds refuses bounds that are not those of solid layers under water. Windows of time may overlap, as long as
// some model has its times in order.
func CheckBounds(b layered.Bounds) error {
	if len(b.Ranges) != len(Properties()) {
		return errors.New("the layers need vp, zp, poisson and twt, in that order")
	}
	b.Properties = Properties()
	if b.Layers() < 2 {
		return errors.New("there are fewer than two layers, so nothing reflects; give the water and at least a half-space")
	}
	if err := b.Check(); err != nil {
		return err
	}
	for l, r := range b.Ranges[poissonIndex] {
		if l == 0 && r.Min != 0.5 {
			return errors.New("layer 1 is not water; fix its poisson at 0.5")
		}
		if l > 0 && r.Max >= 0.5 {
			return fmt.Errorf("poisson of layer %d reaches 0.5, a fluid's, but only layer 1 is water; keep it at 0.499 or less", l+1)
		}
	}
	earliestMs, deepest := 0.0, 0
	for l, r := range b.Ranges[twtIndex] {
		if l > 0 && r.Max <= earliestMs {
			return fmt.Errorf("the times of layers %d and %d cross: the upper's base is at %g ms or later, and the lower's at %g ms or earlier; "+
				"twt is the time to a layer's base, so make it rise with depth", deepest+1, l+1, earliestMs, r.Max)
		}
		if r.Min >= earliestMs {
			earliestMs, deepest = r.Min, l
		}
	}
	return nil
}

func earthOf(m layered.Model) reflectivity.Earth {
	return reflectivity.Earth{Vp: m[vpIndex], Zp: m[zpIndex], Poisson: m[poissonIndex], TwtMs: m[twtIndex]}
}

// checkModel refuses what CheckBounds would, were the model's values fixed bounds.
func checkModel(m layered.Model) error {
	b := layered.Bounds{Ranges: make([][]layered.Range, len(m))}
	for p, values := range m {
		for _, value := range values {
			b.Ranges[p] = append(b.Ranges[p], layered.Range{Min: value, Max: value})
		}
	}
	return CheckBounds(b)
}

// Synthetic returns a model's τ-p gather: for each ray parameter, in s/km, the pressure reflected from a downgoing
// plane wave that is the wavelet at time zero. Of one for each angle, it takes the mean.
func Synthetic(model layered.Model, rays []float64, axis gather.Axis, w *wavelet.Wavelet, p Physics) ([][]float32, error) {
	if err := checkModel(model); err != nil {
		return nil, err
	}
	maker, err := seismogram.New(axis, w)
	if err != nil {
		return nil, err
	}
	grid, traces := reflectivity.Grid{StepHz: maker.StepHz, Count: maker.Count, DampingPerS: maker.DampingPerS}, make([][]float32, len(rays))
	for r, ray := range rays {
		if !(math.Abs(ray) <= 1000) {
			return nil, fmt.Errorf("%g is no ray parameter; give them in s/km", ray)
		}
		grid.Rays = rays[r : r+1]
		modeller := reflectivity.New(grid, reflectivity.Physics(p))
		response := modeller.Response(earthOf(model))
		traces[r] = maker.Trace(func(f int) complex128 { return complex128(complex(response[f], response[modeller.Stride()+f])) })
	}
	return traces, nil
}
