package h5io_test

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Write a posterior trace by trace, read it back, and take a probability from a marginal.
func Example() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "result.h5")
	if err := writePosterior(path); err != nil {
		log.Fatal(err)
	}

	result, err := h5io.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = result.Close() }() // only read from

	// Read gives one variable for many traces, and Trace all variables for one.
	means, err := result.Read("zp_mean", 0, result.Len())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("zp_mean:", means)
	trace, err := result.Trace(1)
	if err != nil {
		log.Fatal(err)
	}
	var marginal []float64
	for _, share := range trace.Properties[0].Marginal {
		marginal = append(marginal, float64(share))
	}
	p, _ := posterior.Probability(result.Layout().Properties[0].Edges, marginal, math.Inf(-1), 6000)
	fmt.Printf("%v: P(Zp < 6000) = %.2f\n", trace.Place, p)
	// Output:
	// zp_mean: [6400 6000]
	// CDP 102: P(Zp < 6000) = 0.50
}

// writePosterior stores two traces of one sample. A problem's Layout and Invert give the same types.
func writePosterior(path string) error {
	layout := &posterior.Layout{
		Kind:       "example",
		Vertical:   posterior.Axis{Name: "time", Unit: "ms", Values: []float64{1000}},
		Properties: []posterior.Property{{Name: "zp", Unit: "(m/s)(g/cm3)", Title: "P impedance", Edges: []float64{4000, 5000, 6000, 7000, 8000}}},
		Bins:       4,
	}
	w, err := h5io.Create(path, layout, 2, h5io.Options{})
	if err != nil {
		return err
	}
	defer w.Discard() // which does nothing after Commit

	for i, marginal := range [][]float32{{0, 0.3, 0.5, 0.2}, {0.1, 0.4, 0.4, 0.1}} {
		trace := layout.NewTrace()
		trace.Place = gather.Place{CDP: 101 + i}
		zp := &trace.Properties[0]
		zp.Mean[0], zp.Marginal = []float32{6400, 6000}[i], marginal
		packed, err := w.Pack(trace) // which workers may call side by side
		if err != nil {
			return err
		}
		if err := w.Append(packed); err != nil {
			return err
		}
	}
	return w.Commit()
}
