package prestack_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Tie a well, and invert a gather away from it, where a gas sand lies in place of shale.
func Example() {
	axis := gather.Axis{StartMs: 1000, IntervalMs: 4, Samples: 120}
	anglesDeg := []float64{5, 15, 25, 35}
	ricker := wavelet.Ricker(30, 0, axis.IntervalMs)
	rng := rand.New(rand.NewPCG(1, 2))

	// The logs are made up here. well.Load reads real ones.
	logs := &well.Well{Name: "A", TimeMs: axis.TimesMs()}
	var a, b, c float64
	for range axis.Samples {
		a, b, c = 0.7*a+rng.NormFloat64(), 0.7*b+rng.NormFloat64(), 0.7*c+rng.NormFloat64()
		logs.Vp = append(logs.Vp, 2800*math.Exp(0.04*a))
		logs.Vs = append(logs.Vs, 1400*math.Exp(0.04*a+0.03*b))
		logs.Rho = append(logs.Rho, 2.3*math.Exp(0.01*a+0.01*c))
	}
	shoot := func(cdp int, earth prestack.Earth) *gather.Gather {
		g := &gather.Gather{Place: gather.Place{CDP: cdp}, Axis: axis, Offsets: anglesDeg}
		for _, angleDeg := range anglesDeg {
			var trace []float32
			for _, value := range prestack.Trace(earth.Zoeppritz(angleDeg), ricker.At(angleDeg)) {
				trace = append(trace, float32(value+0.005*rng.NormFloat64()))
			}
			g.Traces = append(g.Traces, trace)
		}
		return g
	}
	earth := prestack.Earth{Rho: logs.Rho}
	for i, rho := range logs.Rho {
		earth.Zp, earth.Zs = append(earth.Zp, logs.Vp[i]*rho), append(earth.Zs, logs.Vs[i]*rho)
	}
	atWell := shoot(100, earth)
	sand := axis.Index(1240)
	for i := sand - 1; i <= sand+1; i++ {
		earth.Zp[i] = 5200 // which the posterior should hold
	}
	away := shoot(200, earth)

	// What the settings leave out is estimated at the well: here the well's shift, the noise and the prior.
	problem, err := prestack.Prepare(
		[]prestack.Well{{Logs: logs, Gather: atWell, Trace: -1}},
		prestack.Settings{Axis: axis, AnglesDeg: anglesDeg, Wavelet: ricker, Method: prestack.Linear})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the tie's correlation is above 0.9:", problem.Tie().Correlations[0] > 0.9)

	trace, err := problem.NewSolver().Invert(context.Background(), away, invert.Random(1, 0))
	if err != nil {
		log.Fatal(err)
	}
	layout, zp := problem.Layout(), trace.Properties[0]
	at := slices.Index(layout.Vertical.Values, 1240)
	hundreds := func(value float32) float64 { return 100 * math.Round(float64(value)/100) }
	fmt.Printf("%s in the sand: %g before, and %g to %g after (P10 to P90)\n",
		layout.Properties[0].Title, hundreds(zp.PriorMean[at]), hundreds(zp.P10[at]), hundreds(zp.P90[at]))
	// Output:
	// the tie's correlation is above 0.9: true
	// P impedance in the sand: 6500 before, and 4700 to 5600 after (P10 to P90)
}
