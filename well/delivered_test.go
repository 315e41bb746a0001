package well

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
)

func TestNumbersThatRunTogetherAreParted(t *testing.T) {
	for rows, want := range map[string][]float64{
		"1.000 7.330-19508.961 2.1":                      {1, 7.33, -19508.961, 2.1},
		"1.000 7.020101130.188 2.1":                      {1, 7.02, 101130.188, 2.1},
		"0.5 7.02 5.188 2.1\n1.0 7.02101130.1881234.5\n": {1, 7.02, 101130.188, 1234.5},
	} {
		f, err := parseText("~C\nDEPT.M:\nA.:\nB.:\nC.:\n~A\n" + rows)
		if err != nil || !slices.EqualFunc(f.Curves, want, func(c Curve, v float64) bool { return c.Values[f.Rows()-1] == v }) {
			t.Errorf("%q: got %+v, %v", rows, f, err)
		}
	}
}

func TestAHeaderThatContradictsTheDataDrawsAWarning(t *testing.T) {
	const casing = "~Casing_Definition\nSIZE.IN :\n~Casing | Casing_Definition\n9.625\n~Annulus | Annulus_Definition\n1\n~Curve"
	for content, code := range map[string]notice.Code{
		edited("~ASCII", "~A DEPT TWT DTS DT RHOB"):     "las.order",
		edited("~ASCII", "~A\nTWT DEPT DT DTS RHOB"):    "las.order",
		edited("~ASCII", "~A Depth TWT DT DTS RHOB"):    "",
		edited("~W", "~W\nSTRT.FT 1000 :\n#"):           "las.start-unit",
		edited("~W", "~W\nSTRT.FT 3280.84 :\n#"):        "",
		edited("1001.5  :", "1002.1 :"):                 "",
		edited("1001.5  :", "1004 :"):                   "las.short",
		edited("2.0 :", "3.0 :", "~Curve", casing):      "",
		edited() + strings.TrimSuffix(casing, "~Curve"): "",
	} {
		f, err := parseText(content)
		if err != nil || f.Rows() != 4 || code == "" && f.Warnings != nil || code != "" && !f.Notices.At(notice.Warning).Has(code) {
			t.Errorf("%q: got %+v, %v", code, f, err)
		}
	}
}

func TestUnitsInOtherWordsAreKnown(t *testing.T) {
	for _, text := range []string{
		"~C\nDEPT.м:\nTIME.ms (One Way time):\nVP.Meter/second:\n~A\n300 100 3000\n330 110 3000",
		"~C\nDEPT.м:\nTWT.с:\nDT.мкс/м:\n~A\n300 0.2 333.33333\n330 0.22 333.33333",
		"DEPTH_MD,TIME,VP\nm,ms (Two Way time),kilometres/s\n300,200,3\n330,220,3",
		"# Depths in km\n# Velocity unit: km/s\nMD,TWT (ms),VP\n0.3,200,3\n0.33,220,3",
		"MD,Unit,TWT (ms),VP (m/s)\n0.3,km,200,3000\n330,m,220,3000",
	} {
		w, err := load(Spec{}, must(parseText(text)))
		if err != nil || !near(w.DepthM, []float64{300, 330}) || !near(w.TimeMs, []float64{200, 220}) || !near(w.Vp, []float64{3000, 3000}) || w.Warnings != nil {
			t.Errorf("%q: got %+v, %v", text, w, err)
		}
	}
}

func TestVerticalDepthIsFoundUnderAnyUsualName(t *testing.T) {
	for _, c := range [][2]string{
		{"~W\nEKB.M 30:\n~C\nDEPT.M:\nTVDRKB.:\nVP.M/S:\n~A\n", "{md} {tvd} 3000"},
		{"~W\nEKB.M 32:\nEREF.M 30:\nDREF. DF:\n~C\nDEPT.M:\nTVD.M: true vertical depth from MSL\nVP.M/S:\n~A\n", "{md} {ss} 3000"},
		{"~W\nEKB.M 30:\n~C\nTVDSS.M:\nVP.M/S:\n~A\n", "{ss} 3000"},
		{"# KB: 30 m\nDEPTH_MD (m),z_loc,VP (m/s)\n", "{md},{z},3000"},
	} {
		w, err := load(Spec{SonicStartMs: new(trueMs(1000))}, must(parseText(c[0]+stations(c[1], 1, 1000, 1500))))
		if err != nil {
			t.Fatal(err)
		}
		if at := w.PositionAt(trueMs(1400)); !near([]float64{at.BelowRigM, at.BelowSeaM}, []float64{verticalM(1400), verticalM(1400) - 30}) || w.Warnings != nil {
			t.Errorf("%q: got %+v, %q", c[0], at, w.Warnings)
		}
	}
	if w := must(loadLogs("DEPT.M TVD.M VP.M/S", "1000 3280 3000;1100 3608 3000", ",sonic-start=0")); !mentions(w.Warnings, "outruns") {
		t.Errorf("got %q", w.Warnings)
	}
}

func TestASonicInTheWrongUnitIsNamedAsThat(t *testing.T) {
	for _, c := range [][4]string{
		{"DEPT.M TWT.MS DT.US/F", "1000 500 200;1100 540 200", "", "vp-unit=us/m"},
		{"DEPT.M TIME.MS DT.US/F", "1000 500 200;1100 540 200", "", "vp-unit=us/m"},
		{"DEPT.M TWT.MS DT.US/M", "1000 500 150;1100 598.4 150", "", "vp-unit=us/ft"},
		{"DEPT.M DT.US/F RHOB.G/CC", "1000 200 2.6;1100 200 2.6", ",sonic-start=0", "vp-unit="},
		{"DEPT.M DT.US/F DTS.US/F", "1000 300 170;1100 300 170", ",sonic-start=0", "wrong unit"},
	} {
		if w, err := loadLogs(c[0], c[1], c[2]); !mentions(append(warningsOf(w), fmt.Sprint(err)), c[3]) {
			t.Errorf("%s: got %v, %q", c[0], err, warningsOf(w))
		}
	}
}

func TestATableOfSeveralWellsNeedsOneChosen(t *testing.T) {
	files := map[string]string{"a.las": "WELL,DEPTH (m),VP (m/s),UNIT\nA-1,10,2000,sand\nA-1,20,2000,clay\nB-2,30,3000,sand\nB-2,45,3000,clay\n"}
	if _, err := loadDelivered(t, "sonic-start=0", files); err == nil || !strings.Contains(err.Error(), "B-2") || !strings.Contains(err.Error(), "well=NAME") {
		t.Errorf("got %v", err)
	}
	w := must(loadDelivered(t, "sonic-start=0,well=b-2", files))
	if w.Name != "B-2" || !near(w.TimeMs, []float64{0, 10}) || w.Warnings != nil || must(ReadFile("a.las")).Rows() != 4 {
		t.Errorf("got %+v", w)
	}
}

func TestWhatMayChangeATablesMeaningDrawsAWarning(t *testing.T) {
	for _, text := range []string{"# depths shifted by 12 m\nMD (m),VP (m/s)\n1,2000\n2,2000", "MD (m),VP (m/s),Depth shift\n1,2000,12\n2,2000,12"} {
		if f := must(parseText(text)); len(f.Warnings) != 1 {
			t.Errorf("%q: got %q", text, f.Warnings)
		}
	}
}

func TestUnitsInALogsCellsAreRefusedByLine(t *testing.T) {
	_, err := loadDelivered(t, "sonic-start=0", map[string]string{"a.las": "MD,VP (m/s)\n10 m,2000\n20 m,2000\n"})
	if err == nil || !strings.Contains(err.Error(), `line 2: "10 m"`) {
		t.Errorf("got %v", err)
	}
}

func TestABinaryLogIsNamed(t *testing.T) {
	for head, want := range map[string]string{"   1V1.00RECORD 8192Default": "a DLIS file", "\x00\x84\x00\x00\x84\x00SERVICE NAME": "a LIS file"} {
		if _, err := loadDelivered(t, "cdp=1", map[string]string{"a.las": head + strings.Repeat("\x00\x00\x07", 99)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// loadMeasured loads 400 m of noisy logs from 1000 m, after edit has had its way with each row's Vp, Vs and density.
func loadMeasured(keys string, edit func(depthM float64, v []float64)) *Well {
	rng := rand.New(rand.NewPCG(1, 2))
	var rows []string
	for depthM := 1000.0; depthM <= 1400; depthM += 0.25 {
		v := []float64{2000 + 20*rng.NormFloat64(), 900 + 9*rng.NormFloat64(), 2.1 + 0.02*rng.NormFloat64()}
		edit(depthM, v)
		rows = append(rows, fmt.Sprintf("%g %.1f %.1f %.4f", depthM, v[0], v[1], v[2]))
	}
	return must(loadLogs("DEPT.M VP.M/S VS.M/S RHOB.G/CC", strings.Join(rows, ";"), ",sonic-start=1000"+keys))
}

func TestWashoutsAndFilledRunsAreLeftOutButCoalIsNot(t *testing.T) {
	spoil := func(depthM float64, v []float64) {
		switch {
		case depthM <= 1050:
			v[0] = 1990 + 0.4*(depthM-1000)
		case depthM >= 1100 && depthM <= 1180:
			v[2] -= 0.7
		case depthM >= 1250 && depthM <= 1265: // coal
			v[2] -= 0.8
		case depthM >= 1300 && depthM <= 1320:
			v[1] = 900
		}
	}
	w := loadMeasured("", spoil)
	for k, want := range []int{201, 81, 321} {
		if got := len(w.Vp) - len(validRows([][]float64{w.Vp, w.Vs, w.Rho}[k])); got < want-2 || got > want+2 {
			t.Errorf("log %d lost %d rows, not %d", k, got, want)
		}
	}
	if first, _ := w.SpanMs(); math.Abs(first-1050) > 0.5 || len(w.Warnings) != 1 || !mentions(w.Warnings, "1100 to 1180 m") || !w.Notices.Has("well.filled") {
		t.Errorf("the span starts at %g; %q", first, w.Warnings)
	}
	// A limit on the depths keeps their times, and silences what lies beyond it.
	if w = loadMeasured(",top=1200,base=1280", spoil); w.DepthM[0] != 1200 || len(w.DepthM) != 321 || math.Abs(w.TimeMs[0]-1200) > 0.5 || w.Warnings != nil {
		t.Errorf("got %g m at %g ms; %q", w.DepthM[0], w.TimeMs[0], w.Warnings)
	}
}

func TestAModelsConstantLayersAreKept(t *testing.T) {
	w := loadMeasured("", func(depthM float64, v []float64) { copy(v, []float64{2400, 1000, 1.4 + math.Floor(depthM/1200)}) })
	if len(validRows(w.Vp))+len(validRows(w.Rho)) != 2*len(w.Vp) || w.Warnings != nil {
		t.Errorf("got %q, %q", w.Notes, w.Warnings)
	}
}

func TestALogThatIsNotNeededDoesNotShortenTheSpan(t *testing.T) {
	for needed, want := range map[Prediction]float64{{Vs: true, Rho: true}: 1200, {Rho: true}: 1100, {}: 1000} {
		w := loadMeasured("", func(depthM float64, v []float64) {
			if depthM < 1200 {
				v[1] = -999.25
			}
			if depthM < 1100 {
				v[2] = -999.25
			}
		})
		PredictLogs([]*Well{w}, needed)
		if first, _ := w.SpanMs(); math.Abs(first-want) > 0.5 {
			t.Errorf("%+v: the span starts at %g", needed, first)
		}
	}
}

func TestAShearLogApartFromTheSonicIsPredictedOnlyWhereItIsNeeded(t *testing.T) {
	for _, needed := range []Prediction{{Rho: true}, {Vs: true, Rho: true}} {
		w := loadMeasured("", func(depthM float64, v []float64) {
			if depthM < 1200 {
				v[1] = -999.25
			} else {
				v[0] = -999.25
			}
		})
		PredictLogs([]*Well{w}, needed)
		if first, last := w.SpanMs(); math.Abs(first-1000) > 0.5 || math.Abs(last-1200) > 1 || w.VsPredicted != needed.Vs || w.Warnings != nil {
			t.Errorf("%+v: %g to %g ms, %q, %q", needed, first, last, w.Notes, w.Warnings)
		}
	}
}

func TestAShearLogWithAnUnusualNameIsSuggested(t *testing.T) {
	w := must(loadLogs("TWT.MS DT.US/F DTRAW.US/F DTSMF.US/F", "1 100 100 200;2 101 101 201", ""))
	if w.Vs != nil || !mentions(w.Notes, "vs=DTSMF") {
		t.Errorf("got %q", w.Notes)
	}
}

func TestWrittenLASFollowsTheStandard(t *testing.T) {
	f := &File{Well: []Item{{Mnemonic: "WELL", Value: "Måke Sør 井"}}, Curves: []Curve{
		{Mnemonic: "DEPT", Unit: "m", Values: []float64{10.1, 10.6}}, {Mnemonic: "DT", Unit: "µs/ft", Values: []float64{1e-7, 1e16}}}}
	var out bytes.Buffer
	if err := f.WriteLAS(&out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`^([ -~]*\r\n)+$`, `Make Sor \?`, `DT\.us/ft`, `STEP\.m +0 `, ` 0\.0000001\r`, ` 10000000000000000\r`} {
		if !regexp.MustCompile(want).Match(out.Bytes()) {
			t.Errorf("no %s in %s", want, out.String())
		}
	}
}
