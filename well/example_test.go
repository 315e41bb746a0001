package well_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/well"
)

const las = `~Version
VERS. 2.0 :
WRAP. NO :
~Well
NULL. -999.25 :
WELL. Example 1 :
~Curve
DEPT.M :
DT  .US/F :
RHOB.K/M3 :
~ASCII
1000.0 121.92 2200
1002.5 121.92 2200
1005.0 121.92 2200
1007.5 121.92 2200
1010.0 101.60 2400
1013.0 101.60 2400
1016.0 101.60 2400
1019.0 101.60 2400
1022.0 101.60 2400
`

// Read a LAS file, take its times from the sonic log, and upscale it to the samples of the seismic.
func Example() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "example.las")
	if err := os.WriteFile(path, []byte(las), 0o600); err != nil {
		log.Fatal(err)
	}

	w, err := well.Load(well.Spec{Path: path, SonicStartMs: new(900.0)})
	if err != nil {
		log.Fatal(err)
	}
	first, last := w.SpanMs()
	fmt.Printf("%s covers %.0f to %.0f ms: %v\n", w.Name, first, last, w.Sources)

	blocked := w.Upscale(gather.Axis{StartMs: 900, IntervalMs: 4, Samples: 4}, 0)
	fmt.Printf("P impedance: %.0f\n", blocked.Zp)
	// Output:
	// Example 1 covers 900 to 916 ms: vp=DT (US/F), vs=none, rho=RHOB (K/M3), time=sonic (from 900 ms)
	// P impedance: [5500 5918 7200 7200]
}
