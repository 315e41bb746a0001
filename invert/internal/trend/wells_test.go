package trend

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/property"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/well"
)

func TestAnyListOfPropertiesIsKrigedBetweenTheWells(t *testing.T) {
	properties := property.List{
		{Name: "vp", Weights: []float64{1, 0}, Curves: []string{"vp"}, Of: func(b well.Blocked) []float64 { return b.Vp }},
		{Name: "rho", Weights: []float64{0, 1}, Curves: []string{"rho"}, Of: func(b well.Blocked) []float64 { return b.Rho }},
	}
	axis, rng := gather.Axis{IntervalMs: 4, Samples: 100}, rand.New(rand.NewPCG(1, 1))
	o := Options{Frame: &frame.Frame{Record: axis, Output: axis, Window: axis}, Properties: properties, RangeM: 1000}
	levels := [][]float64{{2000, 2.5}, {3000, 2}}
	for i, level := range levels {
		logs := &well.Well{TimeMs: gather.Axis{StartMs: 0.5, IntervalMs: 1, Samples: 400}.TimesMs()}
		for range logs.TimeMs {
			logs.Vp, logs.Rho = append(logs.Vp, level[0]*(1+0.02*rng.NormFloat64())), append(logs.Rho, level[1]*(1+0.02*rng.NormFloat64()))
		}
		location := gather.Place{CDP: i + 1, X: 1 + 10_000*float64(i), Y: 1}
		o.Frame.Locations = append(o.Frame.Locations, location)
		o.Wells = append(o.Wells, tie.Match{Logs: logs, Gather: &gather.Gather{Place: location}, Warp: tie.Bulk(0)})
	}
	m, err := FromWells(o)
	if err != nil {
		t.Fatal(err)
	}
	steps, err := m.Covariance.Steps(axis.IntervalMs, m.Smoothing, axis.Samples)
	if err != nil {
		t.Fatal(err)
	}
	for i, location := range o.Frame.Locations {
		local, _ := m.At(location, axis)
		for q, property := range properties {
			if got := math.Exp(property.Logarithm(local.Mean, 0)[50]); math.Abs(got/levels[i][q]-1) > 0.03 {
				t.Errorf("%s is %g at well %d", property.Name, got, i+1)
			}
			if near, far := property.Variance(steps.For(local.Explained).Covariance), property.Variance(steps.For(0).Covariance); near >= far {
				t.Errorf("the variance of %s is %g at a well, and %g far off", property.Name, near, far)
			}
		}
	}
}
