package taup_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/taup"
)

// A plane wave, t = τ + p x, becomes a point of the τ-p panel.
func Example() {
	const tauMs, p, peakHz = 120, 0.3, 25 // p in s/km, which is ms/m

	g := &gather.Gather{Axis: gather.Axis{IntervalMs: 4, Samples: 128}}
	for offsetM := 0.0; offsetM <= 600; offsetM += 20 {
		trace := make([]float32, g.Axis.Samples)
		for i := range trace {
			a := math.Pi * peakHz * (g.Axis.TimeMs(i) - tauMs - p*offsetM) / 1000
			trace[i] = float32((1 - 2*a*a) * math.Exp(-a*a)) // a Ricker wavelet
		}
		g.Offsets, g.Traces = append(g.Offsets, offsetM), append(g.Traces, trace)
	}

	transform, err := taup.New(taup.Options{FirstP: 0, StepP: 0.02, Count: 26, Source: taup.Line})
	if err != nil {
		log.Fatal(err)
	}
	panel, err := transform.Forward(context.Background(), g, g.Axis)
	if err != nil {
		log.Fatal(err)
	}
	var ray, sample int
	for r, trace := range panel.Traces {
		for i, value := range trace {
			if value > panel.Traces[ray][sample] {
				ray, sample = r, i
			}
		}
	}
	fmt.Printf("the peak is at τ = %g ms, p = %.2f s/km\n", panel.Axis.TimeMs(sample), panel.Offsets[ray])
	// Output:
	// the peak is at τ = 120 ms, p = 0.30 s/km
}
