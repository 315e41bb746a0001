package gather_test

import (
	"fmt"
	"log"
	"math"

	"github.com/seisbayes/seisbayes/gather"
)

// Correct a CMP gather for moveout, and turn its offsets into angles of incidence.
func ExampleAngles() {
	const velocity, zeroOffsetMs, peakHz = 2000, 1000, 25

	// One reflection, whose amplitude is 1 - 2 sin²θ.
	cmp := &gather.Gather{Axis: gather.Axis{IntervalMs: 4, Samples: 400}}
	for offsetM := 0.0; offsetM <= 1500; offsetM += 50 {
		arrivalMs := math.Hypot(zeroOffsetMs, 1000*offsetM/velocity)
		sine := 1000 * offsetM / velocity / arrivalMs
		trace := make([]float32, cmp.Axis.Samples)
		for i := range trace {
			a := math.Pi * peakHz * (cmp.Axis.TimeMs(i) - arrivalMs) / 1000
			trace[i] = float32((1 - 2*sine*sine) * (1 - 2*a*a) * math.Exp(-a*a)) // a Ricker wavelet
		}
		cmp.Offsets, cmp.Traces = append(cmp.Offsets, offsetM), append(cmp.Traces, trace)
	}

	velocities, err := gather.NewVelocities([]gather.VelocityPick{{TimeMs: zeroOffsetMs, Vrms: velocity}})
	if err != nil {
		log.Fatal(err)
	}
	flat := gather.NMO(cmp, velocities, gather.NMOOptions{MaxStretch: 0.5})
	angles, err := gather.Angles(flat, velocities, gather.AngleOptions{AnglesDeg: []float64{10, 20, 30}, MaxGapDeg: 5})
	if err != nil {
		log.Fatal(err)
	}
	for i, angleDeg := range angles.Offsets {
		fmt.Printf("%g°: %.2f\n", angleDeg, angles.Traces[i][angles.Axis.Index(zeroOffsetMs)])
	}
	// Output:
	// 10°: 0.94
	// 20°: 0.77
	// 30°: 0.50
}
