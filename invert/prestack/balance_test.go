package prestack

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// At the far angle the noise is as strong as the signal, which would make a ratio of rms amplitudes 41% too high.
func TestNoiseDoesNotBiasTheAmplitudeRatioAndItsErrorIsItsScatter(t *testing.T) {
	const samples, trials = 200, 200
	rng, pulse := invert.Random(1, 0), wavelet.Ricker(30, 0, 4).Amplitudes[0]
	var fars, differences, stds []float64
	alarms := 0
	for range trials {
		signal, shared := Trace(normals(rng, samples), pulse), Trace(normals(rng, samples), pulse)
		var seismic, synthetic [][]float64
		for _, size := range []float64{0.2, 0.5, 1} {
			trace := floats.AddScaledTo(make([]float64, samples), signal, 0.8*size, shared)
			floats.AddScaled(trace, 0.6*size, Trace(normals(rng, samples), pulse))
			seismic, synthetic = append(seismic, trace), append(synthetic, slices.Clone(signal))
		}
		copy(seismic[2], slices.Repeat([]float64{math.NaN()}, samples/3)) // a mute
		b := newBalance([][][]float64{seismic}, [][][]float64{synthetic}, 12)
		difference, std := b.contrast([]int{2}, []int{0})
		fars, differences, stds = append(fars, b.ratios[2]), append(differences, difference), append(stds, std)
		if nearer, _ := b.uneven(); nearer != nil {
			alarms++
		}
	}
	if far, scatter, std := stat.Mean(fars, nil), stat.StdDev(differences, nil), stat.Mean(stds, nil); math.Abs(far-1) > 0.03 || math.Abs(std/scatter-1) > 0.15 || alarms > 4 {
		t.Errorf("a ratio of %.3f, an error of %.3f for a scatter of %.3f, and %d false alarms", far, std, scatter, alarms)
	}
}

func TestGathersThatAreNotBalancedDrawAWarningThoughTheWaveletHidesIt(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for name, c := range map[string]struct {
		gains []float32
		warns bool
	}{"level": {[]float32{1, 1, 1}, false}, "slight": {[]float32{1, 1.04, 1.08}, false}, "rising": {[]float32{1, 1.2, 1.45}, true}, "middle": {[]float32{1, 0.6, 1}, true}} {
		s := newSurvey(200, 4, 5, 18, 30)
		wells, settings := s.wells(0, 0), s.settings(Linear)
		settings.Wavelet = nil
		for _, w := range wells {
			for a, trace := range w.Gather.Traces {
				for i := range trace {
					trace[i] *= c.gains[a]
				}
			}
		}
		p := prepare(t, wells, settings)
		ratios := extra(p, "amplitude_ratio")
		warned := slices.ContainsFunc(p.Notices(), func(n notice.Notice) bool { return n.Code == "gathers.unbalanced" })
		if warned != c.warns || math.Abs(ratios[2]/ratios[0]/float64(c.gains[2])-1) > 0.12 {
			t.Errorf("%s: ratios %.2f, and %q", name, ratios, p.Warnings())
		}
	}
}
