package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestATauPGatherIsDescribedAndExportedWithItsUnits(t *testing.T) {
	dims := []posterior.Dim{{Name: "ray_parameter", Size: 2}, {Name: "tau", Size: 2}}
	layout := &posterior.Layout{
		Kind: "waveform", Vertical: posterior.Axis{Name: "layer", Unit: "1", Values: []float64{1, 2}},
		Properties: []posterior.Property{{Name: "vp", Unit: "m/s"}},
		Extras: []posterior.Variable{
			{Name: "ray_parameter", Unit: "s/km", Dims: dims[:1], Values: []float64{0, 0.25}},
			{Name: "tau", Unit: "ms", Dims: dims[1:], Values: []float64{3000, 3004}},
		},
		TraceExtras: []posterior.Variable{{Name: "data", Dims: dims}},
	}
	path, trace := filepath.Join(t.TempDir(), "result.h5"), layout.NewTrace()
	copy(trace.Extras[0], []float32{0.1, 0.2, 0.3, 0.4})
	writeOneTrace(t, path, layout, trace)

	text, err := os.ReadFile(exported(t, path, "data.csv", "--variable data"))
	succeeds(t, err)
	if want := "ray_parameter_s_per_km,tau_ms,data\n0,3000,0.1\n0,3004,0.2\n0.25,3000,0.3\n0.25,3004,0.4\n"; string(text) != want {
		t.Errorf("got\n%swant\n%s", text, want)
	}
	if got, want := stdoutOf(t, "info", path), " 2 ray parameters, 0 to 0.25 s/km; 2 samples, 3000 to 3004 ms\n"; !strings.Contains(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
