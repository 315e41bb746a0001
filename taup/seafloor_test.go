package taup_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/taup"
)

// seaFloorPanel decomposes the reflection of a sea floor whose coefficient is 1 - 0.3 sin²θ, by ray theory. The wavelet's
// envelope peaks at 1, and so should that of a vertical plane wave.
func seaFloorPanel(t *testing.T, source taup.Source, floorS, nearM, farM float64) *gather.Gather {
	const length, intervalS, waterKmS, peakHz = 512, 0.008, 1.5, 16
	axis := gather.Axis{StartMs: 600 * floorS, IntervalMs: 1000 * intervalS, Samples: int((math.Hypot(floorS, farM/1500) - 0.6*floorS + 0.15) / intervalS)}
	g, fft, random := &gather.Gather{Axis: axis}, fourier.NewFFT(length), rand.New(rand.NewPCG(1, 1))
	for m := nearM; m <= farM; m += 25 {
		km, spectrum := math.Hypot(m/1000, waterKmS*floorS), make([]complex128, length/2+1)
		for i := 1; i < len(spectrum); i++ {
			hz := fft.Freq(i) / intervalS
			size := 2 / math.Sqrt(math.Pi) / peakHz * math.Pow(hz/peakHz, 2) * math.Exp(-math.Pow(hz/peakHz, 2)) / intervalS / length
			spectrum[i] = cmplx.Rect(size*(1-0.3*math.Pow(m/1000/km, 2))/km, -2*math.Pi*hz*(km/waterKmS-axis.StartMs/1000))
			if source == taup.Line {
				spectrum[i] *= cmplx.Sqrt(complex(0, -km*waterKmS/hz))
			}
		}
		trace := make([]float32, axis.Samples)
		for i, value := range fft.Sequence(nil, spectrum)[:axis.Samples] {
			trace[i] = float32(value + 0.002*random.NormFloat64())
		}
		g.Offsets, g.Traces = append(g.Offsets, m), append(g.Traces, trace)
	}
	transform, err := taup.New(taup.Options{StepP: 0.006, Count: 100, Source: source, MaxHz: 48, SurfaceVelocity: 1500})
	if err != nil {
		t.Fatal(err)
	}
	panel, err := transform.Forward(t.Context(), g, axis.Slice(-20, axis.Samples+20))
	if err != nil {
		t.Fatal(err)
	}
	return panel
}

func TestTheSeaFloorIsScaledOnTheRaysThatTheSpreadRecords(t *testing.T) {
	for _, c := range []struct {
		source              taup.Source
		floorS, nearM, farM float64
		gap                 bool
	}{
		{taup.Point, 1.5, 0, 1700, false}, {taup.Point, 1.5, 275, 1700, true}, {taup.Point, 0.8, 150, 1300, true},
		{taup.Line, 1.5, 275, 1700, true},
		{taup.Line, 1.5, 0, 1700, true}, // one side of a spread holds half of a vertical ray's Fresnel zone
	} {
		panel := seaFloorPanel(t, c.source, c.floorS, c.nearM, c.farM)
		floor, err := gather.NewSeafloor([]*gather.Gather{panel}, gather.SeafloorOptions{Rays: true})
		if err != nil {
			t.Fatal(err)
		}
		found, edge := floor.Calibration(), c.nearM/1.5/math.Hypot(c.nearM, 1500*c.floorS)
		factor := floor.Scale(panel, floor.TimeMs(), 1, gather.ScaleGather)
		t.Logf("%+v: factor %.3f, from %+v", c, factor, found)
		// A short run of rays leaves the trend uncertain, and the calibration must say so.
		if math.Abs(factor-1) > max(0.02, 1.3*found.Error) || found.Error > 0.12 || found.Gap != c.gap || found.Uneven || found.FirstRay < edge {
			t.Errorf("wanted a factor of 1 within its error, from rays above %.3f s/km", edge)
		}
	}
}
