package main

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/well"
)

// madeResult describes a result whose zp_mean is 100 × trace + sample, both from 0, with no value at the second
// trace's first sample. Its marginals are histograms of its lognormal draws.
type madeResult struct {
	traces, samples, draws int
	startMs                float64
	place                  func(i int) gather.Place
	title                  string
}

func alongALine(i int) gather.Place {
	return gather.Place{CDP: 101 + i, X: 435000.25 + 12.5*float64(i), Y: 6478000.5}
}

func acrossASurvey(i int) gather.Place {
	return gather.Place{Inline: 10 + i/3, Crossline: 20 + i%3, X: 25 * float64(i/3), Y: 25 * float64(i%3)}
}

func succeeds(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (m madeResult) write(t testing.TB) string {
	const bins, lowest, logWidth = 24, 4000, 0.03
	edges := make([]float64, bins+1)
	for i := range edges {
		edges[i] = lowest * math.Exp(logWidth*float64(i))
	}
	layout := &posterior.Layout{
		Kind: "prestack", Bins: bins, Realizations: m.draws,
		Vertical:   posterior.Axis{Name: "time", Unit: "ms", Values: gather.Axis{StartMs: m.startMs, IntervalMs: 2, Samples: m.samples}.TimesMs()},
		Properties: []posterior.Property{{Name: "zp", Unit: "(m/s)(g/cm3)", Title: m.title, Edges: slices.Repeat(edges, m.samples)}},
		Extras:     []posterior.Variable{{Name: "well_name", Dims: []posterior.Dim{{Name: "well", Size: 1}}, Text: []string{m.title}}},
	}
	path, random := filepath.Join(t.TempDir(), "result.h5"), rand.New(rand.NewPCG(1, 2))
	writer, err := h5io.Create(path, layout, m.traces, h5io.Options{})
	succeeds(t, err)
	defer writer.Discard()
	for i := range m.traces {
		trace := layout.NewTrace()
		trace.Place = m.place(i)
		s := trace.Properties[0]
		for k := range s.Mean {
			s.Mean[k] = float32(100*i + k)
		}
		if i == 1 {
			s.Mean[0] = float32(math.NaN())
		}
		for j := range s.Realizations {
			k := j % m.samples
			bin := 10 + float64(k%8)/2 + 1.5*random.NormFloat64()
			s.Realizations[j] = float32(lowest * math.Exp(logWidth*bin))
			s.Marginal[k*bins+min(max(int(bin), 0), bins-1)] += 1 / float32(m.draws)
		}
		packed, err := writer.Pack(trace)
		succeeds(t, err)
		succeeds(t, writer.Append(packed))
	}
	succeeds(t, writer.Commit())
	return path
}

// exported runs the command, and returns the path of its output.
func exported(t testing.TB, result, name, flags string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	succeeds(t, execute(t.Context(), append([]string{"seisbayes", "export", result, "-o", path}, strings.Fields(flags)...)))
	return path
}

// storedTrace is a trace's bytes, which the tests read without our own reader.
type storedTrace []byte

func storedTraces(t *testing.T, path string) (traces []storedTrace) {
	file, err := os.ReadFile(path)
	succeeds(t, err)
	for trace := range slices.Chunk(file[3600:], 240+4*int(binary.BigEndian.Uint16(file[3220:]))) {
		traces = append(traces, trace)
	}
	return traces
}

func (s storedTrace) long(at int) int  { return int(int32(binary.BigEndian.Uint32(s[at-1:]))) }
func (s storedTrace) short(at int) int { return int(int16(binary.BigEndian.Uint16(s[at-1:]))) }

func (s storedTrace) samples() (values []float32) {
	for word := range slices.Chunk(s[240:], 4) {
		values = append(values, math.Float32frombits(binary.BigEndian.Uint32(word)))
	}
	return values
}

func TestExportKeepsEveryTraceOfALineLongerThanABlock(t *testing.T) {
	const count = 256 + 3
	result := madeResult{traces: count, samples: 20, startMs: 1800, place: alongALine}.write(t)
	traces := storedTraces(t, exported(t, result, "zp.sgy", "--variable zp_mean --null -999.25"))
	if len(traces) != count || traces[1].samples()[0] != -999.25 {
		t.Fatalf("got %d traces, the second being %v", len(traces), traces[1].samples())
	}
	for i, s := range traces {
		got := []int{s.long(21), s.long(189), s.long(193), s.long(181), s.short(71), s.short(109), s.short(117), int(s.samples()[19])}
		if want := []int{101 + i, 1, 101 + i, 43500025 + 1250*i, -100, 1800, 2000, 100*i + 19}; !slices.Equal(got, want) {
			t.Fatalf("trace %d has %v, want %v", i+1, got, want)
		}
	}
	text, err := os.ReadFile(exported(t, result, "zp.csv", "--variable zp_mean --all-traces"))
	succeeds(t, err)
	if rows := strings.Fields(string(text)); len(rows) != 1+20*count || rows[20*count] != "259,359,0,0,438225.25,6478000.5,1838,25819" {
		t.Errorf("got %d rows, ending with %s", len(rows), rows[len(rows)-1])
	}
}

func TestExportNumbersTracesSoThatNoTwoShareAPlace(t *testing.T) {
	for name, c := range map[string]struct {
		place func(int) gather.Place
		want  []int // CDP, inline and crossline of the fifth trace
	}{
		"a survey":      {acrossASurvey, []int{5, 11, 21}},
		"no numbers":    {func(int) gather.Place { return gather.Place{} }, []int{5, 1, 5}},
		"repeated CDPs": {func(i int) gather.Place { return gather.Place{CDP: 70 + i/2, Inline: 9} }, []int{72, 9, 5}},
	} {
		s := storedTraces(t, exported(t, madeResult{traces: 6, samples: 2, place: c.place}.write(t), "zp.sgy", "--variable zp_mean"))[4]
		if got := []int{s.long(21), s.long(189), s.long(193)}; !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestExportKeepsStartTimesThatAreNegativeOrNotWhole(t *testing.T) {
	for _, c := range []struct {
		startMs       float64
		flags         string
		delay, scalar int
		samples       []float32
	}{
		{-40, "", -40, 1, []float32{0, 1, 2}},
		{100.5, "", 1005, -10, []float32{0, 1, 2}},
		{4000.5, "--whole-ms", 4001, 1, []float32{0.25, 1.25}},
		{-3.5, "--whole-ms", -3, 1, []float32{0.25, 1.25}},
	} {
		result := madeResult{traces: 1, samples: 3, startMs: c.startMs, place: alongALine}.write(t)
		s := storedTraces(t, exported(t, result, "zp.sgy", "--variable zp_mean "+c.flags))[0]
		if s.short(109) != c.delay || s.short(215) != c.scalar || !slices.Equal(s.samples(), c.samples) {
			t.Errorf("%+v: got the delay %d, the scalar %d and %v", c, s.short(109), s.short(215), s.samples())
		}
	}
}

func TestExportedProbabilitiesAgreeWithTheRealizations(t *testing.T) {
	const samples, draws = 8, 4000
	path := madeResult{traces: 2, samples: samples, draws: draws, place: alongALine}.write(t)
	result, err := h5io.Open(path)
	succeeds(t, err)
	stored, err := result.Read("zp_realization", 1, 1)
	succeeds(t, errors.Join(err, result.Close()))
	for flags, limits := range map[string][2]float64{"--below 5650": {0, 5650}, "--above 5480": {5480, 1e9}, "--above 5480 --below 5990": {5480, 5990}} {
		shares := make([]float64, samples)
		for j, value := range stored {
			if value > limits[0] && value < limits[1] {
				shares[j%samples] += 1.0 / draws
			}
		}
		for k, p := range storedTraces(t, exported(t, path, "p.sgy", "--variable zp "+flags))[1].samples() {
			if !(math.Abs(float64(p)-shares[k]) < 0.015) {
				t.Errorf("%s, sample %d: got %g, but the draws give %g", flags, k+1, p, shares[k])
			}
		}
	}
	if got := storedTraces(t, exported(t, path, "draw.sgy", "--variable zp --realization 3"))[1].samples(); float64(got[5]) != stored[2*samples+5] {
		t.Errorf("the third draw has %g, want %g", got[5], stored[2*samples+5])
	}
}

func TestExportKeepsUsersTextAsText(t *testing.T) {
	const title = "=SUM(A1)\n~ASCII\n1 2"
	result := madeResult{traces: 6, samples: 3, place: acrossASurvey, title: title}.write(t)
	logs, err := well.ReadFile(exported(t, result, "zp.las", "--inline 10 --crossline 21"))
	succeeds(t, err)
	if mean := logs.Curves[1].Values; len(logs.Curves) != 6 || len(mean) != 3 || !math.IsNaN(mean[0]) || mean[2] != 102 {
		t.Errorf("the LAS file holds %+v", logs.Curves)
	}
	text, err := os.ReadFile(exported(t, result, "wells.csv", "--variable well_name"))
	if succeeds(t, err); string(text) != "well\n'=SUM(A1) ~ASCII 1 2\n" {
		t.Errorf("the table holds %q", text)
	}
	if traces := storedTraces(t, exported(t, result, "zp.sgy", "--variable zp_mean")); len(traces) != 6 || traces[5].samples()[2] != 502 {
		t.Errorf("the textual header has moved the traces: %v", traces)
	}
}

func TestAnInterruptedExportLeavesTheEarlierOutput(t *testing.T) {
	result := madeResult{traces: 2, samples: 3, place: alongALine}.write(t)
	output := exported(t, result, "zp.csv", "--variable zp_mean --trace 1")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := execute(ctx, []string{"seisbayes", "export", result, "--all-traces", "--force", "-o", output}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want an interruption", err)
	}
	files, err := os.ReadDir(filepath.Dir(output))
	succeeds(t, err)
	earlier, err := table.Read(output)
	if succeeds(t, err); len(files) != 1 || len(earlier.Headings) != 2 {
		t.Errorf("the folder holds %v, and the output %v", files, earlier.Headings)
	}
}
