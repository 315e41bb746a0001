package qc_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/seisbayes/seisbayes/qc"
	"github.com/seisbayes/seisbayes/segy"
)

// Report on a file of traces. OfResult and OfStatics give the same kind of report on a posterior and on statics.
func ExampleOfTraces() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "stack.sgy")
	if err := writeStack(path); err != nil {
		log.Fatal(err)
	}

	report, err := qc.OfTraces(context.Background(), path, qc.TraceOptions{})
	if err != nil {
		log.Fatal(err)
	}
	// Verdict gives these findings as sentences. A program acts on their codes, levels and figures.
	for _, finding := range report.Notices() {
		fmt.Println(finding.Code, finding.Level)
	}
	var page strings.Builder // or a file
	if err := report.WriteHTML(&page); err != nil {
		log.Fatal(err)
	}
	fmt.Println("the page holds its own figures:", strings.Contains(page.String(), "<figure"))
	// Output:
	// verdict.live failure
	// verdict.samples good
	// the page holds its own figures: true
}

// writeStack writes twelve traces of a dipping reflection, of which four are dead.
func writeStack(path string) error {
	var file bytes.Buffer
	w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 64, IntervalMs: 4})
	if err != nil {
		return err
	}
	for cdp := 1; cdp <= 12; cdp++ {
		trace := make([]float32, 64)
		for i := range trace {
			a := 0.3 * float64(i-20-cdp)
			trace[i] = float32((1 - 2*a*a) * math.Exp(-a*a)) // a Ricker wavelet
		}
		if err := w.Write(&segy.Header{CDP: cdp, CDPX: 25 * float64(cdp), Dead: cdp > 8}, trace); err != nil {
			return err
		}
	}
	return errors.Join(w.Flush(), os.WriteFile(path, file.Bytes(), 0o600))
}
