package wavelet

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestLayersUndoTheTransmissionLossesAndKeepTheStrongestSpikes(t *testing.T) {
	truth := []float64{1545, 2400, 2500, 4000, 3000}
	var spikes []Spike
	transmission := 1.0
	for k, below := range truth[1:] {
		r := (below - truth[k]) / (below + truth[k])
		spikes, transmission = append(spikes, Spike{100 * float64(k+1), r * transmission}), transmission*(1-r*r)
	}
	for most, want := range map[int][2][]float64{
		9: {{100, 200, 300, 400}, truth},
		4: {{100, 300, 400}, {1545, 2450, 4000, 3000}},
	} {
		if basesMs, impedances := Layers(spikes, most, 1500); !slices.Equal(basesMs, want[0]) || !floats.EqualApprox(impedances, want[1], 1e-9) {
			t.Errorf("at most %d layers: bases %v and impedances %v, want %v", most, basesMs, impedances, want)
		}
	}
}
