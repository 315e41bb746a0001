package ves_test

import (
	"context"
	"fmt"
	"log"

	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/ves"
)

// Model a Schlumberger sounding over 10 m of 100 Ω·m on a half-space of 20 Ω·m, and invert it.
func Example() {
	sounding := ves.Sounding{Name: "S1", Spacing: []float64{1, 2, 4, 7, 10, 20, 40, 70, 100, 200}} // AB/2 in m
	forward, err := ves.NewForward(sounding)
	if err != nil {
		log.Fatal(err)
	}
	sounding.Rhoa = make([]float64, len(sounding.Spacing))
	forward.Predict(sounding.Rhoa, []float64{100, 20}, []float64{10})
	for _, rhoa := range sounding.Rhoa {
		sounding.Std = append(sounding.Std, 0.01*rhoa)
	}

	soundings := []ves.Sounding{sounding}
	inversion, err := ves.Prepare(soundings, ves.ChooseBounds(soundings, 2), ves.Settings{Sampler: sample.Options{ESS: 400}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := inversion.Invert(context.Background(), 0, invert.Random(1, 0))
	if err != nil {
		log.Fatal(err)
	}
	resistivity, thickness := result.Trace.Properties[0], result.Trace.Properties[1]
	fmt.Println("converged:", result.Converged)
	fmt.Printf("median resistivities: %.0f Ω·m\n", resistivity.P50)
	fmt.Printf("thickness: %.0f ± %.1f m\n", thickness.Mean[0], thickness.Std[0])
	// Output:
	// converged: true
	// median resistivities: [100 20] Ω·m
	// thickness: 10 ± 0.1 m
}
