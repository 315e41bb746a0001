package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/segy"
)

// longLine saves a line that repeats the ragged survey's gathers, without its first few traces, and the flags of a background.
func longLine(t *testing.T, traces []binTrace, gathers, without int) (line string, background []string) {
	t.Helper()
	save := func(count int, trace func(i int) (cdp int, angle float64, samples []float32)) string {
		var out bytes.Buffer
		w, err := segy.NewWriter(&out, segy.WriterOptions{Samples: len(traces[0].samples), IntervalMs: 2, Offsets: segy.Angle})
		for i := 0; i < count && err == nil; i++ {
			cdp, angle, samples := trace(i)
			err = w.Write(&segy.Header{CDP: cdp, Offset: angle, CDPX: 1000 + 12.5*float64(cdp), DelayMs: 1920}, samples)
		}
		if err := errors.Join(err, w.Flush()); err != nil {
			t.Fatal(err)
		}
		return saveTemporary(t, out.Bytes())
	}
	line = save(3*gathers-without, func(i int) (int, float64, []float32) {
		trace := traces[(i+without)%len(traces)]
		return 1 + (i+without)/3, float64(trace.angle), trace.samples
	})
	for i, name := range []string{"zp", "zs", "rho"} {
		level := []float32{6000, 3000, 2.2}[i]
		background = append(background, "--background", name+"="+save(gathers+5, func(i int) (int, float64, []float32) {
			return gathers + 5 - i, 0, slices.Repeat([]float32{level * (1 + float32(i)/1e4)}, len(traces[0].samples))
		}))
	}
	return line, background
}

func TestShardsThatReadOnlyTheirShareMergeToTheWholeRun(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const gathers = 48
	traces, las := raggedSurvey(t)
	well := saveTemporary(t, []byte(las)) + ",cdp=8"
	horizon := saveTemporary(t, fmt.Appendf(nil, "cdp,time_ms\n1,2000\n%d,2012\n", gathers))
	wavelet := saveTemporary(t, []byte("time_ms,amplitude\n-4,0.4\n-2,0.8\n0,1\n2,0.8\n4,0.4\n"))
	regular, background := longLine(t, traces, gathers, 0)
	tapered, _ := longLine(t, traces, gathers, 2)
	for name, test := range map[string]struct {
		args              []string
		count, catalogues int
	}{
		"regular, with a horizon": {[]string{regular, "--window", "2000:2030", "--horizon", horizon}, gathers, 0},
		"with a background":       {append([]string{regular, "--window", "2000:2030"}, background...), gathers, 0},
		"between horizons":        {[]string{regular, "--window", horizon + ":" + horizon + "+30"}, gathers, 1},
		"a part of a tapered one": {[]string{tapered, "--window", "2000:2030", "--cdp", "1:40:2"}, 20, 1},
	} {
		folder := t.TempDir()
		in := func(name string) string { return filepath.Join(folder, name) }
		run := func(args ...string) {
			if err := execute(t.Context(), append([]string{"seisbayes"}, args...)); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
		}
		job := slices.Concat([]string{"invert", "prestack", "--method", "linear", "--max-shift", "0", "--wavelet", wavelet, "--scale-wavelet", "--well", well}, test.args)
		run(append(job, "-o", in("whole.h5"))...)
		run(append(job, "--shard", "2/2", "-o", in("2.h5"))...)
		run(append(job, "--shard", "1/2", "-o", in("1.h5"))...)
		run("merge", in("1.h5"), in("2.h5"), "-o", in("merged.h5"))
		read := func(file string, count int) (values []uint64, inputs string) {
			result, err := h5io.Open(in(file))
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = result.Close() }()
			for _, variable := range []string{"cdp", "cdp_x", "status", "zp_mean", "zs_std"} {
				all, err := result.Read(variable, 0, count)
				if err != nil {
					t.Fatal(err)
				}
				for _, value := range all {
					values = append(values, math.Float64bits(value))
				}
			}
			return values, fmt.Sprint(result.Layout().Attributes["inputs"])
		}
		whole, _ := read("whole.h5", test.count)
		if merged, _ := read("merged.h5", test.count); !slices.Equal(merged, whole) {
			t.Errorf("%s: the merged shards differ from the whole run", name)
		}
		if _, inputs := read("1.h5", 1); strings.Contains(inputs, "this shard read") != (test.args[0] == regular) {
			t.Errorf("%s: a shard's inputs are %q", name, inputs)
		}
		if left, _ := filepath.Glob(in("*.catalogue*")); len(left) != test.catalogues {
			t.Errorf("%s: left %v", name, left)
		}
	}
}
