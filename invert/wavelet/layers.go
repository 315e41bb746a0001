package wavelet

import (
	"cmp"
	"math"
	"slices"
)

// LargestCoefficient is about the reflection coefficient of basalt under water.
const LargestCoefficient = 0.8

// Layers turns spikes into at most so many layers, of which the first is water of a velocity in m/s and the last a
// half-space, which has an impedance and no base. It needs a spike, and room for two layers.
//
// The bases are the first spike, which is the sea floor, and the strongest others. Every spike counts towards the
// impedance, Z' = Z (1 + r) / (1 - r), where r is the spike over the two-way transmission Π (1 - r²) above it.
func Layers(spikes []Spike, most int, waterVelocity float64) (basesMs, impedances []float64) {
	const waterDensity = 1.03 // g/cm³
	kept := slices.SortedStableFunc(slices.Values(spikes[1:]), func(a, b Spike) int { return cmp.Compare(math.Abs(b.Amplitude), math.Abs(a.Amplitude)) })
	kept = append(kept[:min(len(kept), most-2)], spikes[0])
	impedance, transmission := waterDensity*waterVelocity, 1.0
	impedances = []float64{impedance}
	for k, s := range spikes {
		r := max(-LargestCoefficient, min(LargestCoefficient, s.Amplitude/transmission))
		impedance, transmission = impedance*(1+r)/(1-r), transmission*(1-r*r)
		if last := len(basesMs); slices.Contains(kept, s) {
			basesMs, impedances = append(basesMs, s.TimeMs), append(impedances, impedance)
		} else if k+1 < len(spikes) { // the layer's mean over time
			impedances[last] += (impedance - impedances[last]) * (spikes[k+1].TimeMs - s.TimeMs) / (spikes[k+1].TimeMs - basesMs[last-1])
		}
	}
	return basesMs, impedances
}
