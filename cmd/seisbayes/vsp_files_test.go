package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/vsp"
	"github.com/seisbayes/seisbayes/segy"
)

// sonde is one trace of a test's VSP: a 25 Hz pulse that goes down at 2000 m/s, times a gain.
type sonde struct {
	depthM, gain, delayMs, offsetM float64
	code                           int
}

func pulseAt(depthM, ms float64) float64 {
	x := math.Pow(math.Pi*25*(ms-depthM/2)/1000, 2)
	return (1 - 2*x) * math.Exp(-x)
}

// sondesAt returns the traces like those given at each depth.
func sondesAt(depthsM []float64, like ...sonde) (all []sonde) {
	for _, depthM := range depthsM {
		for _, s := range like {
			s.depthM = depthM
			all = append(all, s)
		}
	}
	return all
}

func writeSondes(t *testing.T, kind segy.Kind, feet bool, sondes []sonde) string {
	t.Helper()
	var file bytes.Buffer
	w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 150, IntervalMs: 2, Kind: kind})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range sondes {
		h := segy.Header{ReceiverElevation: -s.depthM, DelayMs: s.delayMs, Offset: s.offsetM, ReceiverX: 700, ReceiverY: 800, Dead: s.code >= 2 && s.code <= 8}
		if feet {
			h.ReceiverElevation, h.ReceiverX = h.ReceiverElevation/0.3048, h.ReceiverX/0.3048
		}
		binary.BigEndian.PutUint16(h.Standard[28:], uint16(s.code))
		trace := make([]float32, 150)
		for i := range trace {
			trace[i] = float32(s.gain * pulseAt(s.depthM, s.delayMs+2*float64(i)))
		}
		err = cmp.Or(err, w.Write(&h, trace))
	}
	if err = cmp.Or(err, w.Flush()); feet {
		file.Bytes()[3255] = 2
	}
	path := filepath.Join(t.TempDir(), "vsp")
	if err := cmp.Or(err, os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

var sondeDepthsM = []float64{200, 210, 223.5, 260, 270}

func TestFieldProfilesGiveOneTraceForEachLevel(t *testing.T) {
	at, good := sondeDepthsM, sonde{gain: 1}
	plain := sondesAt(at, good)
	with := func(more ...sonde) []sonde { return slices.Concat(more, plain) }
	for _, c := range []struct {
		name, flags, said string
		sondes            []sonde
		kind              segy.Kind
		feet              bool
		emptyM            float64
	}{
		{name: "any order", sondes: sondesAt([]float64{260, 200, 270, 223.5, 210}, good)},
		{name: "SU", sondes: plain, kind: segy.SU},
		{name: "feet", sondes: plain, feet: true, said: "in feet"},
		{name: "repeats", sondes: sondesAt(at, sonde{gain: 0.8}, sonde{gain: 1.2}), said: "stacked at 5 of 5"},
		{name: "dead repeats", sondes: with(sonde{depthM: 210, gain: 9, code: 2}, sonde{depthM: 210}, sonde{depthM: 260, gain: math.NaN()}), said: "not finite: 3"},
		{name: "a dead level", sondes: append(sondesAt(at[:4], good), sonde{depthM: 270, gain: 1, code: 2}), emptyM: 270, said: "not finite: 1"},
		{name: "auxiliary traces", sondes: with(sonde{gain: 1, code: 4}, sonde{depthM: 5, gain: 1, code: 9}, sonde{code: 2}), said: "5 of 8 traces"},
		{name: "delays", sondes: append(sondesAt(at[:2], sonde{gain: 1, delayMs: 20}), sondesAt(at[2:], sonde{gain: 1, delayMs: 42.5})...), said: "up to 318 ms"},
		{name: "coded components", sondes: sondesAt(at, sonde{gain: 0.9, code: 13}, sonde{gain: 1, code: 12}, sonde{gain: 3, code: 11}), said: "code 12"},
		{name: "their hydrophone", sondes: sondesAt(at, sonde{gain: 3, code: 12}, sonde{gain: 1, code: 11}), flags: "--sensor hydrophone", said: "code 11"},
		{name: "a chosen component", sondes: sondesAt(at, sonde{gain: 0.1}, good, sonde{gain: -0.2}), flags: "--component 2/3", said: "5 of 15"},
		{name: "a reversed repeat", sondes: with(sonde{depthM: 210, gain: -1}, sonde{depthM: 210, gain: 1}), said: "differ at 210 m"},
		{name: "two that disagree", sondes: with(sonde{depthM: 210, gain: -1}), emptyM: 210, said: "differ at 210 m"},
		{name: "a far source", sondes: sondesAt(at, sonde{gain: 1, offsetM: 200}), said: "up to 200 m from the well"},
		{name: "a near source", sondes: sondesAt(at, sonde{gain: 1, offsetM: 30})},
	} {
		p, said := profileOf(writeSondes(t, c.kind, c.feet, c.sondes), strings.Fields(c.flags)...)
		if c.kind != segy.SU && (!strings.Contains(said, c.said) || c.said == "" && said != "") || len(p.Traces) != len(at) || math.Abs(p.Place.X-700) > 0.01 {
			t.Errorf("%s: %d levels at %v; said %q", c.name, len(p.Traces), p.Place, said)
			continue
		}
		for level, trace := range p.Traces {
			miss := math.Abs(p.DepthsM[level] - at[level])
			for i, got := range trace {
				if at[level] != c.emptyM {
					got -= float32(pulseAt(at[level], p.Axis.TimeMs(i)))
				}
				miss = max(miss, math.Abs(float64(got)))
			}
			if !(miss < 0.005) {
				t.Errorf("%s: level %d is off by %g", c.name, level+1, miss)
			}
		}
	}
}

func TestProfilesThatCannotBeReadAreRefusedWithTheCure(t *testing.T) {
	at := sondeDepthsM
	for cure, sondes := range map[string][]sonde{
		"--header-byte receiver_elevation=": sondesAt([]float64{0, 0, 0}, sonde{gain: 1}),
		"give 30 m on every trace":          sondesAt([]float64{30, 30}, sonde{gain: 1}),
		"--elevation-scalar":                sondesAt([]float64{20000, 21000}, sonde{gain: 1}),
		"--component":                       sondesAt(at, sonde{gain: 1}, sonde{gain: 0.1}, sonde{gain: 0.12}),
		"give the vertical component":       sondesAt(at, sonde{gain: 1, code: 13}),
		"every trace is dead":               sondesAt(at, sonde{}),
	} {
		if _, said := profileOf(writeSondes(t, segy.SEGY, false, sondes)); !strings.HasPrefix(said, "refused") || !strings.Contains(said, cure) {
			t.Errorf("got %q, want a refusal with %q", said, cure)
		}
	}
}

func TestVSPOutputsKeepTheInputsTracesInItsOrder(t *testing.T) {
	sondes := append(sondesAt([]float64{230, 200, 250, 210, 200, 240}, sonde{gain: 1, code: 12}, sonde{gain: 0.3, code: 13}), sonde{depthM: 220, gain: 1, delayMs: 15, code: 12})
	in := writeSondes(t, segy.SEGY, false, sondes)
	if err := cmp.Or(
		os.WriteFile(in+".csv", []byte("layer,property,value\n1,slowness,0.5\n"), 0o600),
		execute(context.Background(), []string{"seisbayes", "separate", in, "--up", in + ".up", "--down", in + ".down"}),
		execute(context.Background(), []string{"seisbayes", "model", "vsp", in + ".csv", "--like", in, "--ricker", "25", "-o", in + ".model"}),
	); err != nil {
		t.Fatal(err)
	}
	var headers [4][]segy.Header
	var traces [4][][]float32
	for i, ending := range []string{"", ".up", ".down", ".model"} {
		if headers[i], traces[i] = headersAndTraces(t, in+ending); !slices.Equal(headers[i], headers[0]) {
			t.Fatalf("%s has other headers", ending)
		}
	}
	for i, trace := range traces[0] {
		for j, want := range trace {
			up, down, model := traces[1][i][j], traces[2][i][j], traces[3][i][j]
			if sondes[i].code == 13 {
				model += want
			}
			if !(math.Abs(float64(up+down-want)) < 1e-6 && math.Abs(float64(up)) < 0.05 && math.Abs(float64(model-want)) < 1e-3) {
				t.Fatalf("trace %d, sample %d is %g; up %g, down %g, modelled %g", i+1, j+1, want, up, down, model)
			}
		}
	}
}

// profileOf returns a profile, and all that was said of it.
func profileOf(path string, flags ...string) (p vsp.Profile, said string) {
	options := map[*cmdline.Call]*inputs.BoreholeOptions{}
	c, err := declaring(func(c *cmdline.Call) {
		options[c] = &inputs.BoreholeOptions{}
		boreholeFlags(c, options[c])
	}, flags...)
	if err == nil {
		p, err = options[c].Profile(context.Background(), c.Record, path)
	}
	if err != nil {
		return p, "refused: " + spelt{err}.Error()
	}
	c.Release()
	return p, strings.Join(slices.Concat(c.Notices.Lines(notice.Estimate), c.Notices.Lines(notice.Warning)), "\n")
}
