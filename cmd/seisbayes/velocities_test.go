package main

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/segy"
)

// putVolume writes a trace of one value at each of two CDPs, 1 and 100.
func putVolume(t *testing.T, path, text string, first, last float32) {
	t.Helper()
	succeeds(t, atomicfile.Write(path, true, func(file io.Writer) error {
		w, err := segy.NewWriter(file, segy.WriterOptions{Samples: 50, IntervalMs: 20, Text: []string{text}})
		succeeds(t, err)
		succeeds(t, w.Write(&segy.Header{CDP: 1}, slices.Repeat([]float32{first}, 50)))
		succeeds(t, w.Write(&segy.Header{CDP: 100}, slices.Repeat([]float32{last}, 50)))
		return w.Flush()
	}))
}

func TestEveryKindOfVelocityFileFlattensTheSame(t *testing.T) {
	t.Chdir(t.TempDir())
	oneReflector(nil).write(t, "shots.sgy")
	putText(t, "cdp.csv", oneReflectorVelocities)
	putText(t, "map.csv", "x,y,time_ms,vrms\n1000,5000,600,2000\n3000,6500,600,3000\n")
	putText(t, "both.csv", "inline,crossline,cdp,time_ms,vrms\n1,1,0,600,2000\n1,2,100,600,3000\n")
	putText(t, "cards.txt", "HANDVEL 0\n600     2000\nHANDVEL 100\n600     3000\n")
	putVolume(t, "rms.dat", "STACKING VELOCITIES", 2010, 3000)
	putVolume(t, "feet.sgy", "INTERVAL VELOCITY IN FT/S", 2010/0.3048, 3000/0.3048)
	processed(t, "nmo shots.sgy --velocity cdp.csv -o want.sgy", "angles want.sgy --velocity map.csv --angles 10:20:10 -o angles.sgy")
	_, want := headersAndTraces(t, "want.sgy")
	for _, name := range []string{"map.csv", "map.csv --bin 25", "both.csv", "cards.txt", "rms.dat", "feet.sgy"} {
		processed(t, "nmo shots.sgy --force -o got.sgy --velocity "+name)
		_, got := headersAndTraces(t, "got.sgy")
		if strings.Contains(name, "--bin") { // which sorts the traces
			processed(t, "nmo shots.sgy --force -o want-binned.sgy --bin 25 --velocity cdp.csv")
			_, sorted := headersAndTraces(t, "want-binned.sgy")
			expectAlike(t, name, got, sorted)
		} else {
			expectAlike(t, name, got, want)
		}
	}
	putVolume(t, "average.sgy", "AVERAGE VELOCITY", 2010, 3000)
	putVolume(t, "amplitudes.sgy", "", 1500, -0.5)
	for name, cause := range map[string]string{"average.sgy": "not rms", "amplitudes.sgy": "not amplitudes", "shots.sgy": "traces at a place"} {
		if err := execute(t.Context(), strings.Fields("seisbayes nmo shots.sgy -o out.sgy --velocity "+name)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", name, err, cause)
		}
	}
}

func expectAlike(t *testing.T, name string, got, want [][]float32) {
	t.Helper()
	if !slices.EqualFunc(slices.Concat(got...), slices.Concat(want...), func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-3 }) {
		t.Errorf("%s gives other traces", name)
	}
}
