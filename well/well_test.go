package well

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
)

func axis(startMs, intervalMs float64, samples int) gather.Axis {
	return gather.Axis{StartMs: startMs, IntervalMs: intervalMs, Samples: samples}
}

func near(got, want []float64) bool {
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-6*math.Abs(b) })
}

// loadLogs loads a LAS file of these curves, such as "DEPT.M TWT.MS", with rows parted by semicolons.
func loadLogs(curves, rows, keys string) (*Well, error) {
	content := "~V\nVERS. 2.0 :\n~W\nNULL. -999.25 :\n~C\n" + strings.ReplaceAll(curves+" ", " ", " :\n") + "~A\n" + strings.ReplaceAll(rows, ";", "\n")
	return load(must(ParseSpec("w"+keys)), must(parseText(strings.ReplaceAll(content, "_", " "))))
}

func TestAWellIsAFileFollowedByKeys(t *testing.T) {
	want := Spec{Path: "Måke, final.las", Inline: new(7), Crossline: new(-9), X: new(1.5), Y: new(2e6), Vp: Choice{"DT:2", "us/m"}, TimeKind: "one-way"}
	if got, err := ParseSpec("Måke, final.las,inline=7, CROSSLINE=-9,x=1.5,y=2e6,vp=DT:2,vp-unit=us/m,time-kind=one-way"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for arg, want := range map[string]string{
		"": "no file", "a,cmp=1": `"cmp" is unknown`, "a,cdp=1.5": "whole number", "a,cdp=1,cdp=2": "twice", "a,inline=1": "give both",
		"a,y=1": "give both", "a,x=NaN,y=1": "number of metres", "a,vp=": "no value", "a,time-kind=both": "one-way or two-way",
	} {
		if _, err := ParseSpec(arg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want %q, got %v", arg, want, err)
		}
	}
}

func TestEveryFixtureLoadsAsTheSameWell(t *testing.T) {
	for _, path := range must(filepath.Glob(filepath.Join(fixtures, "*"))) {
		w := must(Load(Spec{Path: path}))
		first, last := w.SpanMs()
		if !near(w.Vp, []float64{3000, 3000, 4000, 4000}) || !near(w.Vs, []float64{1500, 1500, 2000, 2000}) || !near(w.Rho, []float64{2.25, 2.25, 2.5, nan}) ||
			first != 900 || last != 900.625 || w.Warnings != nil {
			t.Errorf("%s gave %+v", path, w)
		}
	}
}

func TestCurvesAreFoundByNameAndConvertedByUnit(t *testing.T) {
	for _, c := range [][3]string{ // curves, values and keys that all mean 3048 m/s, 1524 m/s and 2.3 g/cm³
		{"DT.US/F DTS.US/FT RHOB.G/CM3", "100 200 2.3"}, {"DTC.US/M DTSM.µs/m RHOZ.K/M3", "328.08399 656.16798 2300"},
		{"dtco.usec/ft vs.km/s den.kg/m³", "100 1.524 2300"}, {"AC.US/F VS.FT/S DEN.G/CC", "100 5000 2.3"},
		{"BATC.[US/F] VS.M/S RHOB._G/C3", "100 1524 2.3"}, {"VP.KM/S DTS.US/F RHOB.G/CC", "3.048 200 2.3"},
		{"DT. DTS. RHOB.", "100 200 2300"}, {"DT.US/F DTCO.US/F VS.M/S RHOB.G/CC", "-999.25 100 1524 2.3"},
		{"DT.US/F DT.M/S SHEAR.M/S RB.G/CC", "70 3048 1524 2.3", ",vp=dt:2,vs=SHEAR,rho=RB"},
		{"DT.FURLONG VS.M/S RHOB.G/CC", "100 1524 2.3", ",vp-unit=us/ft"},
	} {
		w, err := loadLogs("TWT.MS "+c[0], "10 "+c[1]+";12 "+c[1], c[2])
		if err != nil || w.DepthM != nil || !near([]float64{w.Vp[0], w.Vs[0], w.Rho[0]}, []float64{3048, 1524, 2.3}) {
			t.Errorf("%s: got %+v, %v", c[0], w, err)
		}
	}
}

func TestDepthAndTimeComeOutRisingInMetresAndTwoWayMs(t *testing.T) {
	for _, c := range [][3]string{
		{"DEPT.M TWT.MS", "304.8 200;307.848 202;313.944 206"}, {"DEPT.FT TWT.S", "1030 0.206;1010 0.202;1000 0.2"},
		{"DEPT..1IN OWT.MS", "120000 100;121200 101;123600 103"}, {"DEPT.0.1_IN TIME.", "120000 0.2;121200 0.202;123600 0.206"},
		{"TVD.F TIME.MS", "1000 100;1010 101;1030 103"}, {"TIME.MS DEPTH.F", "200 1000;202 1010;206 1030"},
		{"DEPT.F T.MS", "1000 100;1010 101;1030 103", ",time=T,time-kind=one-way"},
		{"DEPT.F TWT.MS", "-999.25 1;1000 200;1010 -999.25;1030 206;1040 -999.25"},
		{"DEPT.F TWT.MS", "1000 200;1005 9000;1010 202;1030 206"},
	} {
		w, err := loadLogs(c[0]+" VP.M/S", strings.ReplaceAll(c[1], ";", " 3048;")+" 3048", c[2])
		if err != nil || !near(w.DepthM, []float64{304.8, 307.848, 313.944}) || !near(w.TimeMs, []float64{200, 202, 206}) || w.Vs != nil || w.Rho != nil {
			t.Errorf("%s: got %+v, %v", c[0], w, err)
		}
	}
}

func TestAWellThatCannotBeReadSurelyIsRefusedWithACure(t *testing.T) {
	for _, c := range [][4]string{
		{"TWT.MS DT.FURLONG", "1 100;2 100", "", `unknown unit "FURLONG"; give the right one with vp-unit=`},
		{"TWT.MIN DT.US/F", "1 100;2 100", "", `unknown unit "MIN"`},
		{"DEPT.YD TWT.MS DT.US/F", "1 1 100;2 2 100", "", `unknown unit "YD"`},
		{"TWT.MS DT.", "1 170;2 170", "", "has no unit"},
		{"TWT. VP.M/S", "1 3000;2 3000", "", "time-unit=ms"},
		{"TWT.MS VP.M/S RHOB.G/CC", "1 3000 2300;2 3000 2300", "", "which no rock has"},
		{"TWT.MS GR.API", "1 50;2 50", "", "no P velocity curve"},
		{"DEPT.M DT.US/F", "1 100;2 100", "", "no time curve"},
		{"TWT.MS DT.US/F", "1 100;2 100", ",vs=X", `no curve "X" for vs=`},
		{"DEPT.M TIME.MS VP.M/S", "0 0 3000;30 10 3000", "", "time-kind="}, // one-way, or a hole at 60°
		{"DEPT.M TWT.MS VP.M/S", "0 20 3000;15 10 3000;30 0 3000", "", "time rises with depth in only"},
		{"TWT.MS VP.M/S VS.M/S", "1 3000 -999.25;2 -999.25 1500", "", "no time in common"},
	} {
		if _, err := loadLogs(c[0], c[1], c[2]); err == nil || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%s: want %q, got %v", c[0], c[3], err)
		}
	}
}

func TestTheHeaderPlacesAWellUnlessTheSpecDoes(t *testing.T) {
	f := must(parseText(edited("~Curve", "XCOORD.FT 1000 :\nYCOORD. 6478000.5 :\n~Curve")))
	if w := must(load(Spec{}, f)); w.Name != "Måke 1" || *w.Spec.X != 304.8 || *w.Spec.Y != 6478000.5 {
		t.Errorf("got %+v", w)
	}
	if w := must(load(Spec{CDP: new(3)}, f)); w.Spec.X != nil {
		t.Error("the header overrode the spec")
	}
}

// loadEdited loads 200 rows of one rock, 0.15 m apart, after edit has had its way with each row's Vp, Vs and density.
func loadEdited(edit func(row int, v []float64)) (w *Well, written [3][]float64) {
	var rows []string
	for i := range 200 {
		v := []float64{3000, 1500, 2.3}
		edit(i, v)
		rows = append(rows, fmt.Sprint(1000+0.15*float64(i), 900+0.1*float64(i), v[0], v[1], v[2]))
		for k := range v {
			written[k] = append(written[k], v[k])
		}
	}
	return must(loadLogs("DEPT.M TWT.MS VP.M/S VS.M/S RHOB.G/CC", strings.Join(rows, ";"), "")), written
}

func TestFaultsAreRepairedOrLeftOutAndReported(t *testing.T) {
	w, _ := loadEdited(func(i int, v []float64) {
		switch {
		case i < 10, i >= 100 && i < 140:
			v[2] = -999.25
		case i == 20, i == 21:
			v[0] = 1600 // a cycle skip
		case i == 40:
			v[2] = 12
		case i >= 60 && i < 66:
			v[1] = 2900
		case i == 80:
			v[0] = 0
		}
	})
	if floats.Min(w.Vp) != 3000 || floats.HasNaN(w.Vp) || floats.Max(w.Vs) != 1500 || floats.HasNaN(w.Vs) || w.Rho[40] != 2.3 || len(validRows(w.Rho)) != 150 {
		t.Errorf("got %+v", w)
	}
	for _, want := range []string{"P velocity: spikes are left out (2, the first at 1003.0 m)", "density: impossible", "too high for the P", "zero or less", "bridged", "density covers only 1001.5"} {
		if !mentions(w.Notes, want) {
			t.Errorf("no note says %q: %q", want, w.Notes)
		}
	}
	if n := w.Notices.At(notice.Warning); !n.Has("well.long-gaps") || n[0].Subject != w.Spec.Path || n[0].String() != w.Warnings[0] {
		t.Errorf("%#v", n)
	}
	if first, _ := w.SpanMs(); first != 901 || !mentions(w.Warnings, "density: long gaps") {
		t.Errorf("the span starts at %v, and the warnings are %q", first, w.Warnings)
	}
}

func TestBlockyLogsAndThinBedsAreLeftAlone(t *testing.T) {
	w, written := loadEdited(func(i int, v []float64) {
		switch {
		case i == 20: // a cemented streak, which every tool sees
			copy(v, []float64{5000, 2800, 2.6})
		case i >= 40 && i < 44: // 0.6 m
			v[0] = 2200
		case i >= 100 && i/7%2 == 0:
			copy(v, []float64{4500, 2000, 2.0})
		}
	})
	if !slices.Equal(w.Vp, written[0]) || !slices.Equal(w.Vs, written[1]) || !slices.Equal(w.Rho, written[2]) {
		t.Errorf("the logs were changed: %q", w.Notes)
	}
}

func TestUpscalingIsBackussAverage(t *testing.T) {
	w := &Well{TimeMs: []float64{0.5, 1.5, 2.5, 3.5}, Vp: []float64{1000, 4000, 3000, 3000}, Rho: []float64{2, 2.5, nan, 2.5}}
	// A fifth of the first sample's thickness is slow.
	density, modulus := 0.2*2+0.8*2.5, 1/(0.2/(2*1000*1000)+0.8/(2.5*4000*4000))
	got := w.Upscale(axis(8, 2, 4), 10)
	if !near(got.Vp, []float64{nan, 2000, 3000, nan}) || !near(got.Zp, []float64{nan, math.Sqrt(density * modulus), 7500, nan}) ||
		!near(got.Rho, []float64{nan, density, 2.5, nan}) || got.Zs != nil {
		t.Errorf("got %+v", got)
	}
	backus := func(slowM, slow, fastM, fast float64) float64 {
		return math.Sqrt((slowM + fastM) / (slowM/slow/slow + fastM/fast/fast))
	}
	if got := w.Upscale(axis(0, 2, 3), 0.5).Vp; !near(got, []float64{backus(1, 1000, 2, 4000), backus(4.5, 3000, 2, 4000), nan}) {
		t.Errorf("half a row later: got %v", got)
	}
}

func TestCoarseRowsFillTheirSamplesButAbsentRowsDoNot(t *testing.T) {
	coarse := &Well{TimeMs: []float64{4, 12}, Vp: []float64{2000, 3000}}
	if got := coarse.Upscale(axis(0, 4, 5), 0).Vp; !near(got, []float64{2000, 2000, 3000, 3000, nan}) {
		t.Errorf("got %v", got)
	}
	holed := &Well{TimeMs: []float64{1, 3, 17, 19}, Vp: []float64{2000, 2000, 3000, 3000}}
	if got := holed.Upscale(axis(0, 4, 5), 0).Vp; !near(got, []float64{2000, nan, nan, nan, 3000}) {
		t.Errorf("got %v", got)
	}
}

func TestUpscalingAgreesWithSamplingTheNearestRowFinely(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := &Well{Vp: rapid.SliceOfN(rapid.Float64Range(1500, 6000), 30, 30).Draw(t, "vp")}
		w.TimeMs = floats.CumSum(make([]float64, 30), rapid.SliceOfN(rapid.Float64Range(1, 4), 30, 30).Draw(t, "steps"))
		a, shift := axis(10, rapid.Float64Range(0.5, 4).Draw(t, "dt"), 4), rapid.Float64Range(-3, 3).Draw(t, "shift")
		for i, got := range w.Upscale(a, shift).Vp {
			const points = 500
			var thickness, compliance float64
			for k := range points {
				vp := w.Vp[floats.NearestIdx(w.TimeMs, a.TimeMs(i)+(float64(k)+0.5)/points*a.IntervalMs-shift)]
				thickness, compliance = thickness+vp, compliance+1/vp
			}
			if want := math.Sqrt(thickness / compliance); !(math.Abs(math.Log(got/want)) < 0.007) {
				t.Fatalf("sample %d is %v, not %v", i, got, want)
			}
		}
	})
}

func BenchmarkUpscale(b *testing.B) {
	const rows = 5000
	log := floats.Span(make([]float64, rows), 2000, 4000)
	w := &Well{TimeMs: floats.Span(make([]float64, rows), 0, 600), Vp: log, Vs: log, Rho: log}
	for b.Loop() {
		w.Upscale(axis(0, 2, 300), 1)
	}
}
