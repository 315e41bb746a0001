package process

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func TestLayersOfSpikesGiveBackImpedancesAndNeverCross(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		impedances := append([]float64{1545}, rapid.SliceOfN(rapid.Float64Range(1800, 5000), 1, 10).Draw(t, "impedances")...)
		var spikes []wavelet.Spike
		timeMs, transmission := 0.0, 1.0
		for k, below := range impedances[1:] {
			timeMs += rapid.Float64Range(4, 60).Draw(t, "thickness")
			r := (below - impedances[k]) / (below + impedances[k])
			spikes, transmission = append(spikes, wavelet.Spike{TimeMs: timeMs, Amplitude: r * transmission}), transmission*(1-r*r)
		}
		most := rapid.IntRange(2, 12).Draw(t, "layers")
		l := spikeLayers{intervalMs: 4}
		l.basesMs, l.impedances = wavelet.Layers(spikes, most, 1500)
		if len(l.impedances) != min(most, len(impedances)) || l.basesMs[0] != spikes[0].TimeMs {
			t.Fatalf("layers %+v from %v", l, spikes)
		}
		above := 0.0
		for k, base := range l.basesMs {
			first, last := l.twt(k)
			if first <= above || first >= base || last <= base || last-first > 16.02 {
				t.Fatalf("base %g has the window %g to %g, under one that ends at %g", base, first, last, above)
			}
			if above = last; most >= len(impedances) && math.Abs(l.impedances[k+1]-impedances[k+1]) > 1e-6 {
				t.Fatalf("impedances %v, want %v", l.impedances, impedances)
			}
		}
	})
}
