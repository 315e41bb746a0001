package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/well"
)

// The hole runs straight at 60° from the vertical, from a rig 25 m above the sea, through rock of 2,500 m/s. So each m of
// it takes 0.4 ms, from 500 ms at the top of the logs at 1,000 m. The marker is at 1,250 m: 600 m subsea and 600 ms.
const markerM, markerSubseaM, markerLogMs = 1250, 600, 600

func slantedWell(t *testing.T) string {
	logs := "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\nWELL. A-1 :\nEKB.M 25 :\n~C\nDEPT.M :\nVP.M/S :\nRHOB.G/CC :\n~A\n"
	for depth := 1000; depth <= 1500; depth += 2 {
		logs += fmt.Sprintln(depth, 2500+float64(depth%6)/100, 2+float64(depth%50)/100)
	}
	folder := t.TempDir()
	succeeds(t, os.WriteFile(filepath.Join(folder, "a.las"), []byte(logs), 0o600))
	succeeds(t, os.WriteFile(filepath.Join(folder, "a.csv"), []byte("MD (m),INC,AZI\n0,60,90\n800,60,90\n1600,60,90\n"), 0o600))
	return filepath.Join(folder, "a.las") + ",sonic-start=500,deviation=" + filepath.Join(folder, "a.csv")
}

// markedResult has three traces. The second, at the well, steps from 5000 to 6000 at a time.
func markedResult(t *testing.T, markerMs float64, ofWell map[string]func(timeMs float64) float64) string {
	times := gather.Axis{StartMs: 540, IntervalMs: 4, Samples: 40}.TimesMs()
	each, down := posterior.Dim{Name: "well", Size: 1}, posterior.Dim{Name: "time", Size: len(times)}
	layout := &posterior.Layout{
		Kind: "poststack", Vertical: posterior.Axis{Name: "time", Unit: "ms", Values: times}, Properties: []posterior.Property{{Name: "zp"}},
	}
	if ofWell != nil {
		layout.Extras = []posterior.Variable{{Name: "well_name", Dims: []posterior.Dim{each}, Text: []string{"A-1"}},
			{Name: "well_trace", Dims: []posterior.Dim{each}, Values: []float64{1}}}
	}
	for name, at := range ofWell {
		v := posterior.Variable{Name: name, Dims: []posterior.Dim{each}, Values: []float64{at(0)}}
		if name != "well_shift" && name != "well_stretch" {
			v.Dims, v.Values = []posterior.Dim{each, down}, nil
			for _, timeMs := range times {
				v.Values = append(v.Values, at(timeMs))
			}
		}
		layout.Extras = append(layout.Extras, v)
	}
	path := filepath.Join(t.TempDir(), "result.h5")
	writer, err := h5io.Create(path, layout, 3, h5io.Options{})
	succeeds(t, err)
	defer writer.Discard()
	for i := range 3 {
		trace := layout.NewTrace()
		trace.Place = alongALine(i)
		for k, timeMs := range times {
			if trace.Properties[0].Mean[k] = 5000; i == 1 && timeMs >= markerMs {
				trace.Properties[0].Mean[k] = 6000
			}
		}
		packed, err := writer.Pack(trace)
		succeeds(t, err)
		succeeds(t, writer.Append(packed))
	}
	succeeds(t, writer.Commit())
	return path
}

func TestAMarkerComesBackAtItsDepthInADeviatedAndShiftedWell(t *testing.T) {
	type variables = map[string]func(float64) float64
	fixed := func(value float64) func(float64) float64 { return func(float64) float64 { return value } }
	stretched := func(timeMs float64) float64 { return 1000 + (timeMs-512)/0.4/1.04 } // 12 ms late at the top, and 4% slow
	logs := slantedWell(t)
	for name, c := range map[string]struct {
		well, warning string
		markerMs      float64
		stored        variables
	}{
		"a bulk shift":        {logs, "", markerLogMs + 12, variables{"well_shift": fixed(12), "well_stretch": fixed(0)}},
		"a stored relation":   {"a-1", "", markerLogMs + 16, variables{"well_md": stretched, "well_tvdss": func(ms float64) float64 { return stretched(ms)/2 - 25 }}},
		"a datum given later": {logs, "", markerLogMs + 16, variables{"well_md": stretched, "well_tvdss": fixed(math.NaN())}},
		"a lost stretch":      {logs, "holds only its mean shift", markerLogMs - 8, variables{"well_shift": fixed(-8), "well_stretch": fixed(0.02)}},
		"other logs":          {logs, "differ in time", markerLogMs, variables{"well_shift": fixed(0), "well_zp": fixed(7000)}},
		"no tie, by CDP":      {logs + ",cdp=102", "holds no tie", markerLogMs, nil},
		"no tie, by X, Y":     {logs + ",x=435014,y=6478003", "holds no tie", markerLogMs, nil},
	} {
		t.Run(name, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "out.las")
			succeeds(t, execute(t.Context(), []string{"seisbayes", "export", markedResult(t, c.markerMs, c.stored), "--well", c.well, "-o", out}))
			file, err := well.ReadFile(out)
			succeeds(t, err)
			row := slices.Index(file.Curves[3].Values, 6000)
			if row < 1 || len(file.Curves) != 8 {
				t.Fatalf("the marker is in row %d, and there are %d curves", row, len(file.Curves))
			}
			for i, want := range []float64{markerM, markerSubseaM, c.markerMs} {
				if got := file.Curves[i].Values[row]; !(math.Abs(got-want) < 0.11) {
					t.Errorf("the marker's %s is %g, not %g", file.Curves[i].Mnemonic, got, want)
				}
			}
			if warnings := strings.Join(file.Other[4:], "\n"); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("the file warns %q, and should %q", warnings, c.warning)
			}
		})
	}
}
