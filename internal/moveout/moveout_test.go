package moveout

import (
	"math"
	"math/rand/v2"
	"testing"
)

// events makes gathers of Ricker wavelets 16 samples in period, which arrive late by lag sin²θ / sin²θmax. Each amplitude
// changes along sin²θ by up to gradient times its own size, so a gradient over 1 reverses some.
func events(seed uint64, anglesDeg []float64, lag, gradient, noise float64) (gathers []Gather) {
	rng := rand.New(rand.NewPCG(seed, 0))
	farthest := math.Sin(anglesDeg[len(anglesDeg)-1] * math.Pi / 180)
	for range 4 {
		g := make(Gather, len(anglesDeg))
		for a := range g {
			for range 340 {
				g[a] = append(g[a], noise*rng.NormFloat64())
			}
		}
		for range 40 {
			at, size, slope := 340*rng.Float64(), rng.NormFloat64(), gradient*(2*rng.Float64()-1)
			for a, angle := range anglesDeg {
				share := math.Pow(math.Sin(angle*math.Pi/180)/farthest, 2)
				for t := range g[a] {
					x := math.Pow(math.Pi*(float64(t)-at-lag*share)/16, 2)
					g[a][t] += size * (1 + slope*share) * (1 - 2*x) * math.Exp(-x)
				}
			}
		}
		gathers = append(gathers, g)
	}
	return gathers
}

func TestTheMoveoutIsMeasuredAndFlatGathersShowNone(t *testing.T) {
	angles := []float64{4, 10, 16, 22, 28, 34}
	for seed, c := range []struct{ lag, gradient, noise float64 }{{0, 0.5, 0.3}, {0, 2.5, 0.3}, {0, 0.5, 3}, {5, 0.5, 0.5}, {-12, 0.5, 0.5}, {24, 0.5, 0.5}} {
		blocks := Measure(events(uint64(seed), angles, c.lag, c.gradient, c.noise), angles, 16)
		if len(blocks) != 2 {
			t.Fatalf("%d blocks in 21 periods", len(blocks))
		}
		for _, b := range blocks {
			if b.Clear != (c.lag != 0) || b.Clear && math.Abs(b.Lag-c.lag) > 1 {
				t.Errorf("%+v: found %+v", c, b)
			}
		}
	}
}
