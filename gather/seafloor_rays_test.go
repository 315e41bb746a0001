package gather

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestASeaFloorWithoutSmallRaysIsPickedAndFoundToLackThem(t *testing.T) {
	const floorMs, coefficient, firstRecorded = 500, 0.2, 0.18
	for _, small := range []float64{1, 0.2, 0.01} {
		random, g := rand.New(rand.NewPCG(1, 1)), &Gather{Axis: Axis{IntervalMs: 4, Samples: 250}}
		for k := range 50 {
			p, size, trace := 0.008*float64(k), 1.0, make([]float32, g.Axis.Samples)
			if p < firstRecorded {
				size = small
			}
			for i := range trace {
				a := math.Pow(math.Pi*0.025*(g.Axis.TimeMs(i)-floorMs*math.Sqrt(1-p*p*1.5*1.5)), 2)
				trace[i] = float32(size*(1-2*a)*math.Exp(-a) + 0.05*random.NormFloat64())
			}
			g.Traces, g.Offsets = append(g.Traces, trace), append(g.Offsets, p)
		}
		floor, err := NewSeafloor([]*Gather{g}, SeafloorOptions{Rays: true, Velocity: 1500})
		if err != nil {
			t.Fatalf("small rays of %g: %v", small, err)
		}
		timeMs, found := floor.Pick(g)
		if !found || math.Abs(timeMs-floorMs) > 2 {
			t.Errorf("small rays of %g: the sea floor is at %.1f ms", small, timeMs)
		}
		if factor := floor.Scale(g, timeMs, coefficient, ScaleLine); math.Abs(factor/coefficient-1) > 0.05 {
			t.Errorf("small rays of %g: the factor is %.3f, from %+v", small, factor, floor.Calibration())
		}
		if lacking := floor.LacksSmallRays(g, timeMs, coefficient); lacking != (small < 1) {
			t.Errorf("small rays of %g: lacking is %v", small, lacking)
		}
	}
}

func TestAStrongGradientIsNoGapAndIsTakenBackToVerticalAcrossOne(t *testing.T) {
	for _, missing := range []int{0, 8} {
		g := seaGather(true, 1000, 0, nil, rand.New(rand.NewPCG(1, 2)))
		for j := range missing {
			for i := range g.Traces[j] {
				g.Traces[j][i] *= 0.5
			}
		}
		floor := learnSea(t, SeafloorOptions{Rays: true, Velocity: 1480}, g)
		c, factor := floor.Calibration(), floor.Scale(g, 1000, 0.2, ScaleLine)
		if c.Gap != (missing > 0) || c.FirstRay < 0.01*float64(missing) || math.Abs(factor-1) > max(0.02, 2*c.Error) || c.Gap && c.Gradient <= 0 {
			t.Errorf("%d weak rays: a factor of %.3f, from %+v", missing, factor, c)
		}
	}
}
