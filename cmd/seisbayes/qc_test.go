package main

import (
	"cmp"
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestQCShowsTheLinesThatAreAskedForAndWritesTheirFigures(t *testing.T) {
	cube, folder := madeResult{traces: 18, samples: 4, draws: 1, place: acrossASurvey}.write(t), t.TempDir()
	call := []string{"seisbayes", "qc", cube, "-o", filepath.Join(folder, "report.html"), "--figures", folder}
	if err := execute(t.Context(), append(call, "--crossline", "99")); err == nil || !strings.Contains(err.Error(), "its crosslines run from 20 to 22") {
		t.Errorf("a line that is not there gives %v", err)
	}
	succeeds(t, execute(t.Context(), append(call, "--inline", "15,10")))
	for _, pattern := range []string{"01-map-zp-mean-at-*.svg", "05-inline-15-zp-mean.svg", "07-inline-10-zp-mean.svg"} {
		if found, _ := filepath.Glob(filepath.Join(folder, pattern)); len(found) != 1 {
			t.Errorf("the files like %s are %q", pattern, found)
		}
	}
}

func TestQCOnAResultThatIsAllDeadOrUnfinished(t *testing.T) {
	t.Chdir(t.TempDir())
	layout := &posterior.Layout{
		Kind: "prestack", Vertical: posterior.Axis{Name: "time", Unit: "ms", Values: []float64{0, 4}}, Properties: []posterior.Property{{Name: "zp"}},
	}
	writer, err := h5io.Create("dead.h5", layout, 2, h5io.Options{})
	succeeds(t, err)
	defer writer.Discard()
	for cdp := range 2 {
		trace := layout.NewTrace()
		trace.Place, trace.Status = gather.Place{CDP: 1 + cdp}, posterior.Dead
		packed, err := writer.Pack(trace)
		succeeds(t, err)
		succeeds(t, writer.Append(packed))
	}
	hidden, _ := filepath.Glob(".dead.h5.*.partial")
	unfinished, err := os.ReadFile(hidden[0]) // as a killed run leaves it
	succeeds(t, cmp.Or(err, writer.Commit()))
	whole, err := os.ReadFile("dead.h5")
	succeeds(t, err)
	for name, c := range map[string]struct {
		bytes []byte
		words string
	}{
		"killed.h5":  {unfinished, "unfinished"},
		"cut.h5":     {whole[:len(whole)/2], "is cut short, unfinished or damaged"},
		"empty.h5":   {nil, "is not an HDF5 file"},
		"foreign.h5": {emptyHDF5(), "is an HDF5 file that seisbayes did not write"},
	} {
		succeeds(t, os.WriteFile(name, c.bytes, 0o600))
		err := execute(t.Context(), []string{"seisbayes", "qc", name, "-o", "report.html"})
		if err == nil || !strings.HasPrefix(err.Error(), name+": ") || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	succeeds(t, execute(t.Context(), []string{"seisbayes", "qc", "dead.h5", "-o", "report.html"}))
	html, err := os.ReadFile("report.html")
	succeeds(t, err)
	for _, words := range []string{"Do not interpret this result", "every gather is dead", "Run seisbayes info on the input", "these show only the prior"} {
		if !strings.Contains(string(html), words) {
			t.Errorf("the report does not say %q", words)
		}
	}
}

// emptyHDF5 returns a file with nothing but a root group, as h5py wrote it.
func emptyHDF5() []byte {
	file, _ := hex.DecodeString("894844460d0a1a0a030808000000000000000000ffffffffffffffffc3000000000000003000000000000000061a61374f48445202202a1c296b2a1c296b2a1c29" +
		"6b2a1c296b78021200000000ffffffffffffffffffffffffffffffff0a020001000000580000000000000000000000000000000000000000000000000000000000" +
		"00000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000caa8621c")
	return file
}
