package main

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/segy"
)

func TestAuxiliaryTracesPassThroughProcessingAndStayOutOfSums(t *testing.T) {
	t.Chdir(t.TempDir())
	isSweep := func(h *segy.Header) bool { return h.Channel == 1 || h.Shot == 10 && h.Channel == 16 }
	oneReflector(func(h *segy.Header) {
		if isSweep(h) {
			h.Dead, h.DelayMs = true, 0
			h.Set(process.HeaderField("trace_id"), 6)
		}
	}).write(t, "in.sgy")
	putText(t, "v.csv", oneReflectorVelocities)
	processed(t, "nmo in.sgy --velocity v.csv -o nmo.sgy", "stack nmo.sgy -o stack.sgy")
	before, in := headersAndTraces(t, "in.sgy")
	after, out := headersAndTraces(t, "nmo.sgy")
	if len(after) != len(before) {
		t.Fatalf("%d traces of %d", len(after), len(before))
	}
	for i, h := range after {
		if h.Shot != before[i].Shot || h.Channel != before[i].Channel || isSweep(&h) != slices.Equal(in[i], out[i]) || isSweep(&h) && h != before[i] {
			t.Errorf("trace %d is shot %d channel %d, with the code %d", i+1, h.Shot, h.Channel, h.Code())
		}
	}
	if file, _ := os.ReadFile("nmo.sgy"); binary.BigEndian.Uint16(file[3212:]) != 15 || binary.BigEndian.Uint16(file[3214:]) == 0 {
		t.Errorf("traces per ensemble: %v", file[3212:3216])
	}
	if stack, _ := headersAndTraces(t, "stack.sgy"); len(stack) != 32 || slices.ContainsFunc(stack, func(h segy.Header) bool { return h.Dead }) {
		t.Errorf("the stack has %d traces, or dead ones", len(stack))
	}
}

func TestDegreesComeOutOfAnInversionAsTheyWentIn(t *testing.T) {
	t.Chdir(t.TempDir())
	traces, las := raggedSurvey(t)
	var file bytes.Buffer
	w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 100, IntervalMs: 2})
	for i := 0; i < 3 && err == nil; i++ {
		h := segy.Header{CDP: i + 1, DelayMs: 1920, CDPX: (7650.123 + float64(i)) / 3600, CDPY: 58.5}
		h.Set(process.HeaderField("coordinate_units"), 2)
		err = cmp.Or(w.Write(&h, traces[3*i].samples), w.Flush())
	}
	if err != nil {
		t.Fatal(err)
	}
	putText(t, "in.sgy", file.String())
	putText(t, "a.las", las)
	putText(t, "w.csv", "time_ms,amplitude\n-4,-0.3\n-2,0.5\n0,1\n2,0.5\n4,-0.3\n")
	processed(t, "invert poststack in.sgy --well a.las,cdp=1 --method linear --window 2000:2030 --max-shift 0 --wavelet w.csv --scale-wavelet -o out.h5",
		"export out.h5 --variable zp_mean -o zp.sgy", "export out.h5 --variable zp_mean --cdp 1 -o zp.las")
	if las, err := os.ReadFile("zp.las"); err != nil || !bytes.Contains(las, []byte("LATI")) || bytes.Contains(las, []byte("XCOORD")) {
		t.Errorf("%v: %s", err, las)
	}
	headers, _ := headersAndTraces(t, "zp.sgy")
	if h := &headers[2]; h.Get(process.HeaderField("coordinate_units")) != 2 || math.Abs(3600*h.CDPX-7652.123) > 1e-6 {
		t.Errorf("%+v", h)
	}
}

func TestAVSPsDepthsAreBelowItsSurface(t *testing.T) {
	for name, c := range map[string]struct {
		surfaceM, sign, plusM float64 // bytes 41-44 hold sign × depth + plusM
		flags                 []string
	}{
		"across sea level":        {surfaceM: 230, sign: -1, plusM: 230},
		"below sea level":         {surfaceM: 30, sign: -1, plusM: 30},
		"above sea level":         {surfaceM: 1500, sign: -1, plusM: 1500},
		"depths":                  {surfaceM: 30, sign: 1},
		"depths, a high surface":  {surfaceM: 1500, sign: 1},
		"negative depths, a flag": {surfaceM: 30, sign: -1, flags: []string{"--receiver-depths", "magnitude"}},
	} {
		path := writeSondes(t, segy.SEGY, false, sondesAt(sondeDepthsM, sonde{gain: 1}))
		file, _ := os.ReadFile(path)
		for i, depthM := range sondeDepthsM {
			header := file[3600+840*i:]
			binary.BigEndian.PutUint32(header[40:], uint32(int32(100*(c.sign*depthM+c.plusM))))
			binary.BigEndian.PutUint32(header[44:], uint32(100*c.surfaceM))
		}
		p, said := profileOf(saveTemporary(t, file), c.flags...)
		if !slices.EqualFunc(p.DepthsM, sondeDepthsM, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
			t.Errorf("%s: %v; said %q", name, p.DepthsM, said)
		}
	}
}
