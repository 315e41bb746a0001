package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/demo"
	"github.com/seisbayes/seisbayes/h5io"
)

// outline is a ragged 3-D survey, as inline and crossline. The well is at its first place.
var outline = [][2]int32{{10, 102}, {10, 103}, {11, 101}, {11, 102}, {11, 104}, {12, 102}, {12, 103}}

// binTrace is a trace of that survey.
type binTrace struct {
	place, angle int
	dead         bool
	samples      []float32
}

// storage says how traces are stored. The files are laid out here, by the standard, and not by our own writer.
type storage struct {
	inlineAt, crosslineAt int // 189 and 193 unless given
	little, su, gzip      bool
}

func (s storage) save(t *testing.T, traces []binTrace) string {
	t.Helper()
	var order binary.ByteOrder = binary.BigEndian
	if s.little {
		order = binary.LittleEndian
	}
	var data []byte
	put := func(at int, value any) {
		if _, err := binary.Encode(data[at-1:], order, value); err != nil {
			t.Fatal(err)
		}
	}
	if !s.su {
		data = append(bytes.Repeat([]byte{' '}, 3200), make([]byte, 400)...)
		put(3217, []int16{2000, 0, int16(len(traces[0].samples)), 0, 5})
	}
	for _, trace := range traces {
		start, lines := len(data), outline[trace.place]
		data = append(data, make([]byte, 240+4*len(trace.samples))...)
		put(start+cmp.Or(s.inlineAt, 189), lines[0])
		put(start+cmp.Or(s.crosslineAt, 193), lines[1])
		put(start+29, map[bool]int16{false: 1, true: 2}[trace.dead])
		put(start+37, int32(trace.angle))
		put(start+73, []int32{450_000 + 25*lines[1], 6_500_000 + 25*lines[0]})
		put(start+109, []int16{1920, 0, 0, int16(len(trace.samples)), 2000})
		put(start+241, trace.samples)
	}
	if s.gzip {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if _, err := w.Write(data); errors.Join(err, w.Close()) != nil {
			t.Fatal("the file was not packed")
		}
		data = packed.Bytes()
	}
	return saveTemporary(t, data)
}

func saveTemporary(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// raggedSurvey returns three angles at each place of the outline, and the well's LAS text.
func raggedSurvey(t *testing.T) (traces []binTrace, las string) {
	t.Helper()
	line := demo.New(len(outline), 1)
	for place := range outline {
		g := line.Gather(place)
		for _, i := range []int{1, 4, 7} {
			traces = append(traces, binTrace{place: place, angle: int(g.Offsets[i]), samples: g.Traces[i][60:160]})
		}
	}
	var text strings.Builder
	file, _ := line.Well(0)
	floats.AddConst(-6, file.Curves[1].Values) // the demo's wells are 6 ms late
	for i := range file.Curves {
		file.Curves[i].Values = file.Curves[i].Values[1300:2500]
	}
	if err := file.WriteLAS(&text); err != nil {
		t.Fatal(err)
	}
	return traces, text.String()
}

// byPlace is a result: the values of each variable, for each place.
type byPlace map[string][][]float64

func invertSurvey(t *testing.T, well string, files ...string) (byPlace, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.h5")
	wavelet := saveTemporary(t, []byte("time_ms,amplitude\n-8,-0.3\n-6,-0.1\n-4,0.4\n-2,0.8\n0,1\n2,0.8\n4,0.4\n6,-0.1\n8,-0.3\n"))
	if err := execute(t.Context(), append([]string{"seisbayes", "invert", "prestack", "--method", "linear", "--window", "2000:2030",
		"--max-shift", "0", "--wavelet", wavelet, "--scale-wavelet", "--well", well, "-o", path}, files...)); err != nil {
		t.Fatal(err)
	}
	result, err := h5io.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	values := byPlace{}
	for _, name := range []string{"inline", "crossline", "cdp_x", "cdp_y", "status", "misfit", "zp_mean", "zp_std", "zs_mean", "zs_std", "rho_mean"} {
		all, err := result.Read(name, 0, len(outline))
		if err != nil {
			t.Fatal(err)
		}
		values[name] = slices.Collect(slices.Chunk(all, len(all)/len(outline)))
	}
	warnings := fmt.Sprint(result.Layout().Attributes["warnings"])
	if err := result.Close(); err != nil {
		t.Fatal(err)
	}
	return values, warnings
}

// differsAt requires that two results differ at just these places, and are the same bit for bit elsewhere.
func (a byPlace) differsAt(t *testing.T, b byPlace, want ...int) {
	t.Helper()
	var got []int
	for place := range outline {
		for name := range a {
			if !slices.EqualFunc(a[name][place], b[name][place], func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }) {
				got = append(got, place)
				break
			}
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("the results differ at places %v, want %v", got, want)
	}
}

func stacksOf(t *testing.T, s storage, traces []binTrace) (files []string) {
	t.Helper()
	for _, angle := range []int{32, 8, 20} {
		stack := slices.DeleteFunc(slices.Clone(traces), func(b binTrace) bool { return b.angle != angle })
		for i := range stack {
			stack[i].angle = 0
		}
		files = append(files, fmt.Sprintf("%s,angle=%d", s.save(t, stack), angle))
	}
	return files
}

func TestARaggedSurveyInvertsTheSameHoweverItIsStored(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	traces, las := raggedSurvey(t)
	logs, file := saveTemporary(t, []byte(las)), storage{}.save(t, traces)
	well := logs + ",inline=10,crossline=102"
	clean, _ := invertSurvey(t, well, file)
	for i, lines := range outline {
		got := slices.Concat(clean["inline"][i], clean["crossline"][i], clean["cdp_x"][i], clean["status"][i])
		if want := []float64{float64(lines[0]), float64(lines[1]), float64(450_000 + 25*lines[1]), 0}; !slices.Equal(got, want) {
			t.Errorf("place %d has inline, crossline, x and status %v, want %v", i, got, want)
		}
	}
	sorted := func(key func(binTrace) int) []binTrace {
		return slices.SortedStableFunc(slices.Values(traces), func(a, b binTrace) int { return key(a) - key(b) })
	}
	byAngle, byShot := sorted(func(b binTrace) int { return b.angle }), sorted(func(b binTrace) int { return b.place - b.angle/12 })
	at9 := storage{inlineAt: 9, crosslineAt: 21}
	for name, files := range map[string][]string{
		"lines at 9 and 21":         {at9.save(t, traces)},
		"lines at 5 and 21":         {storage{inlineAt: 5, crosslineAt: 21}.save(t, traces)},
		"shot order":                {storage{}.save(t, byShot)},
		"shot order, bytes given":   {at9.save(t, byShot), "--header-byte", "inline=9,crossline=21"},
		"one angle after another":   {at9.save(t, byAngle)},
		"near, mid and far stacks":  stacksOf(t, at9, traces),
		"gzipped and little-endian": {storage{gzip: true, little: true}.save(t, traces)},
		"SU":                        {storage{inlineAt: 9, crosslineAt: 21, su: true, little: true}.save(t, traces)},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := invertSurvey(t, well, files...)
			got.differsAt(t, clean)
		})
	}
	t.Run("angles that differ by gather", func(t *testing.T) {
		uneven := slices.Clone(traces)
		for i := range uneven {
			uneven[i].angle += uneven[i].place%5 - 2
		}
		got, _ := invertSurvey(t, well, storage{}.save(t, uneven))
		got.differsAt(t, clean)
	})
	for name, well := range map[string]string{
		"a well at x and y":           logs + ",x=452553,y=6500246",
		"a well placed by its header": saveTemporary(t, []byte(strings.Replace(las, "~Curve", "XCOORD.M 452553 :\nYCOORD.M 6500246 :\n~Curve", 1))),
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := invertSurvey(t, well, file)
			got.differsAt(t, clean)
		})
	}
}

func TestFaultsInASurveyChangeOnlyTheirOwnGathers(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	traces, las := raggedSurvey(t)
	well := saveTemporary(t, []byte(las)) + ",inline=10,crossline=102"
	clean, _ := invertSurvey(t, well, storage{}.save(t, traces))

	const lost = 3*2 + 2 // the far trace at place 2
	short := slices.Delete(slices.Clone(traces), lost, lost+1)
	missing, _ := invertSurvey(t, well, storage{}.save(t, short))
	missing.differsAt(t, clean, 2)
	if got, whole := missing["zs_std"][2][8]/missing["zs_mean"][2][8], clean["zs_std"][2][8]/clean["zs_mean"][2][8]; !(got > whole) {
		t.Errorf("Zs has a relative spread of %g without the far trace, and of %g with it", got, whole)
	}
	stacked, warnings := invertSurvey(t, well, stacksOf(t, storage{}, short)...)
	if stacked.differsAt(t, missing); !strings.Contains(warnings, "6 of the 7 locations") {
		t.Errorf("the warnings are %q", warnings)
	}

	// A trace that is dead, or muted through the window, counts as a missing one.
	for _, fault := range []binTrace{{2, 32, true, traces[lost].samples}, {2, 32, false, append(make([]float32, 90), traces[lost].samples[90:]...)}} {
		got, _ := invertSurvey(t, well, storage{}.save(t, slices.Insert(slices.Clone(short), lost, fault)))
		got["status"] = missing["status"]
		got.differsAt(t, missing)
	}

	faulty := append(slices.Clone(traces), traces[3*1])
	for i := range 3 {
		faulty[3*4+i].dead = true
	}
	faulty[3*5+2].samples = append(make([]float32, 48), faulty[3*5+2].samples[48:]...)
	got, warnings := invertSurvey(t, well, storage{}.save(t, faulty))
	got.differsAt(t, clean, 4, 5) // the mean of a trace and its copy is the trace
	if got["status"][4][0] == 0 || math.IsNaN(got["zp_mean"][5][0]) || !strings.Contains(warnings, "same location and the same angle") {
		t.Errorf("the statuses are %v, and the warnings %q", got["status"], warnings)
	}
}
