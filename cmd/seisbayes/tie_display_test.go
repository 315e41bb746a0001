package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/segy"
)

// dippingField is a stacked line that runs east over beds that dip east, at about 2500 m/s, so that a ms is 1.25 m. Its
// well slants at 45° and passes under CDP 41 at 1000 ms, in the middle of its logs, whose times are 6 ms late.
type dippingField struct {
	t      *testing.T
	folder string
}

const fieldDipMsPerM, fieldBinM = 0.16, 12.5

func newDippingField(t *testing.T) dippingField {
	f, rng := dippingField{t, t.TempDir()}, invert.Random(3, 0)
	densities := make([]float64, 200) // of beds 8 ms thick
	for i := range densities {
		densities[i] = 2.2 + 0.1*rng.NormFloat64()
	}
	for name, scale := range map[string]float64{"line.sgy": 1, "unplaced.sgy": 0} {
		var file bytes.Buffer
		w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 176, IntervalMs: 4})
		for cdp := 1; cdp <= 81 && err == nil; cdp++ {
			eastM, trace := fieldBinM*float64(cdp-41), make([]float32, 176)
			noise := invert.Random(4, cdp)
			for i := range trace {
				sum := 0.004 * noise.NormFloat64()
				for bed := 70; bed < 180; bed++ {
					x := math.Pow(math.Pi*0.03*(648+4*float64(i)-8*float64(bed)-fieldDipMsPerM*eastM), 2)
					sum += (densities[bed] - densities[bed-1]) / (densities[bed] + densities[bed-1]) * (1 - 2*x) * math.Exp(-x)
				}
				if cdp != 50 { // a dead trace on the well's way
					trace[i] = float32(sum)
				}
			}
			err = w.Write(&segy.Header{CDP: cdp, CDPX: scale * (500_000 + eastM), CDPY: scale * 6_000_000, DelayMs: 648}, trace)
		}
		if err := errors.Join(err, w.Flush()); err != nil {
			t.Fatal(err)
		}
		f.write(name, file.String())
	}
	logs := "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nWELL. ../A,1 <b> :\n~C\nDEPT.m :\nTWT.ms :\nVP.m/s :\nRHOB.g/cm3 :\n~A\n"
	for timeMs := 750.25; timeMs < 1250; timeMs += 0.5 {
		depthM, vp := 1.25*timeMs, 2500+100*math.Sin(timeMs/5)
		impedance := 2500 * densities[int((timeMs-fieldDipMsPerM*(depthM-1250))/8)]
		logs += fmt.Sprintf("%.3f %.2f %.1f %.4f\n", math.Sqrt2*depthM, timeMs+6, vp, impedance/vp)
	}
	f.write("well.las", logs)
	f.write("east.csv", "md_m,inclination,azimuth\n0,45,90\n2400,45,90\n")
	f.write("north.csv", "md_m,inclination,azimuth\n0,45,0\n2400,45,0\n")
	f.write("tops.csv", fmt.Sprintf("name,md_m\nMiddle,%.3f\n", math.Sqrt2*1250))
	return f
}

func (f dippingField) in(name string) string { return filepath.Join(f.folder, name) }

func (f dippingField) write(name, text string) {
	if err := os.WriteFile(f.in(name), []byte(text), 0o666); err != nil {
		f.t.Fatal(err)
	}
}

// invert returns the layout of a linear inversion at the well, and its notices as JSON. A key's @ stands for the folder.
func (f dippingField) invert(line, keys string, more ...string) (*posterior.Layout, string) {
	return f.run(slices.Concat([]string{"invert", "poststack", f.in(line), "--method", "linear", "--cdp", "41:41", "-o", f.in("wells.h5")}, more), keys)
}

func (f dippingField) run(args []string, keys string) (*posterior.Layout, string) {
	f.t.Helper()
	said := stdoutOf(f.t, append(args, "--well", strings.ReplaceAll("@well.las,"+keys, "@", f.folder+"/"), "--force", "--json", "--workers", "1")...)
	result, err := h5io.Open(f.in("wells.h5"))
	if err != nil {
		f.t.Fatal(err)
	}
	if err := result.Close(); err != nil {
		f.t.Fatal(err)
	}
	return result.Layout(), said
}

func TestADeviatedWellIsTiedAlongItsPathAndItsTableNeedsNoShift(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	f := newDippingField(t)
	value := func(l *posterior.Layout, name string) float64 { return l.Extra(name).Values[0] }
	along, said := f.run([]string{"tie", f.in("line.sgy"), "--stack", "-o", f.folder}, "cdp=41,deviation=@east.csv,kb=20,tops=@tops.csv")
	vertical, _ := f.invert("line.sgy", "cdp=41")
	t.Logf("correlation %.2f along the path, and %.2f on the vertical trace", value(along, "well_correlation"), value(vertical, "well_correlation"))
	if value(along, "well_correlation") < max(0.9, value(vertical, "well_correlation")+0.2) || !strings.Contains(said, `"well.path"`) || strings.Contains(said, `"well.path-`) {
		t.Errorf("the path did not help: %s", said)
	}
	if shiftMs, topMs := value(along, "well_shift"), value(along, "top_time"); math.Abs(shiftMs+6) > 3 || math.Abs(topMs-1006-shiftMs) > 0.5 {
		t.Errorf("the shift is %.1f ms, and the top is at %.1f ms", shiftMs, topMs)
	}

	// The traces beside the well run parallel to its hole, so five to the east it meets each bed 10/(1 - 0.2) ms later.
	own, n := along.Extra("well_seismic").Values, len(along.Vertical.Values)
	var cross, power float64
	for i, east := 0, along.Extra("well_neighbours").Values[9*n:]; i+3 < n; i++ {
		cross, power = cross+own[i]*east[i+3], power+own[i]*own[i]
	}
	if !(cross/power > 0.9) {
		t.Errorf("the fifth neighbour holds %.2f of the well's trace", cross/power)
	}

	for _, keys := range []string{"cdp=41,deviation=@east.csv,kb=20", "cdp=41,deviation=@east.csv"} {
		again, said := f.invert("line.sgy", keys+",checkshot=@time-depth-A_1_b.csv", "--wavelet", f.in("wavelet.csv"))
		if math.Abs(value(again, "well_shift")) > 0.2 || value(again, "well_correlation") < value(along, "well_correlation")-0.01 || strings.Contains(said, `"warning"`) {
			t.Errorf("with the table, a shift of %.2f ms, a correlation of %.2f, and %v", value(again, "well_shift"), value(again, "well_correlation"), again.Attributes["warnings"])
		}
	}
}

func TestAPathThatCannotBeFollowedIsToldOf(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	f := newDippingField(t)
	for _, c := range [][3]string{{"line.sgy", "north.csv", "well.path-off-survey"}, {"unplaced.sgy", "east.csv", "well.path-unplaced"}} {
		if _, said := f.invert(c[0], "cdp=41,deviation=@"+c[1]); !strings.Contains(said, c[2]) {
			t.Errorf("no %s in %s", c[2], said)
		}
	}
}

func TestASearchFindsAWellThatIsGivenAtTheWrongGather(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	f := newDippingField(t)
	found, _ := f.run([]string{"tie", f.in("line.sgy"), "--stack", "--tie-search", "100", "--max-shift", "0", "--max-stretch", "0", "--phase", "0", "-o", f.folder},
		"cdp=38,deviation=@east.csv")
	result, err := h5io.Open(f.in("wells.h5"))
	if err != nil {
		t.Fatal(err)
	}
	// The logs are 6 ms late, and a step of one CDP to the east makes the beds along the hole 2.5 ms later.
	cdps, err := result.Read("cdp", 0, 1)
	if err := errors.Join(err, result.Close()); err != nil || cdps[0] < 42 || cdps[0] > 44 || found.Extra("well_trace").Values[0] != 0 {
		t.Errorf("tied at CDP %v with a correlation of %.2f: %v", cdps, found.Extra("well_correlation").Values, err)
	}
}
