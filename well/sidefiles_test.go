package well

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// eastM is how far the hole of loadDelivered lies from its head.
func eastM(measured float64) float64 { return radiusM * (1 - math.Cos(measured/radiusM)) }

// stations writes a line for every 50 m of that hole. The form's fields are such as {md}, and lengths are in a unit.
func stations(form string, unitM, fromM, toM float64) (text string) {
	for m := fromM; m <= toM; m += 50 {
		var pairs []string
		for name, v := range map[string]float64{
			"md": m / unitM, "tvd": verticalM(m) / unitM, "ss": (verticalM(m) - 30) / unitM, "z": (30 - verticalM(m)) / unitM,
			"dx": eastM(m) / unitM, "x": 500000 + eastM(m), "inc": m / radiusM * 180 / math.Pi,
			"twt": trueMs(m), "-twt": -trueMs(m), "owt": trueMs(m) / 2, "s": trueMs(m) / 1000, "late": trueMs(m) + 60,
		} {
			pairs = append(pairs, "{"+name+"}", fmt.Sprintf("%.4f", v), "{"+name+":}", fmt.Sprintf("%10.2f", v))
		}
		text += strings.NewReplacer(pairs...).Replace(form) + "\n"
	}
	return text
}

func everyStation(form string) string { return stations(form, 1, 0, 1600) }
func everyLevel(form string) string   { return stations(form, 1, 100, 1600) }

func petrel(unit string, columns ...string) string {
	return "# Unit in X and Y direction: m\n# Unit in depth: " + unit + "\nVERSION 1\nBEGIN HEADER\n" + strings.Join(columns, "\n") + "\nEND HEADER\n"
}

// acrossThePage sets each pair of lines side by side.
func acrossThePage(lines string) (text string) {
	for i, line := range strings.Split(strings.TrimSpace(lines), "\n") {
		text += [2]string{"#\t", "\t"}[i%2] + line + [2]string{"", "\n"}[i%2]
	}
	return text
}

// slantedLogs is the logs of loadDelivered with a name, a datum and a location.
func slantedLogs() string {
	return "~V\nVERS. 2.0:\n~W\nNULL. -999.25:\nWELL. 7/1-A-2:\nEKB.M 30:\nLOC. X = 500000.0 Y = 6000000.0: site\n~C\nDEPT.M:\nVP.M/S:\n~A\n" + func() (rows string) {
		for m := 1000; m <= 1500; m++ {
			rows += fmt.Sprintln(m, 3090)
		}
		return rows
	}()
}

func loadWith(t *testing.T, keys, side string) (*Well, error) {
	return loadDelivered(t, keys, map[string]string{"a.las": slantedLogs(), "side.txt": side})
}

const reportHead = `                         Survey Report
Company:   Deep Ltd                 Local Co-ordinate Reference:   Well A-2
Well:      A-2                      TVD Reference:    RKB @ 98.43usft (Rig 4)
Wellbore:  Main bore                MD Reference:     RKB @ 98.43usft (Rig 4)
Geo Datum: ED50                     North Reference:  Grid
System Datum: Mean Sea Level        Scale Factor: 0.9996
`

const reportNames = `Survey
  Measured                        Vertical                      Dogleg
   Depth   Inclination  Azimuth    Depth     +N/-S     +E/-W      Rate
   (usft)      (°)       (°)       (usft)    (usft)    (usft)  (°/100usft)

`

const reportRow = "{md:}{inc:}     90.00{tvd:}      0.00{dx:}      0.87"

func surveyLayouts() map[string]string {
	const usFoot = 1200.0 / 3937
	return map[string]string{
		"Petrel": "# WELL TRACE FROM PETREL\n# WELL NAME:   7/1-A-2\n# WELL HEAD X-COORDINATE: 500000.0 (m)\n# WELL HEAD Y-COORDINATE: 6000000.0 (m)\n" +
			"# WELL DATUM (KB, Kelly bushing, from MSL): 98.425 (ft)\n# MD AND TVD ARE REFERENCED (=0) AT WELL DATUM AND INCREASE DOWNWARDS\n" +
			"# DX DY ARE GIVEN IN GRID NORTH IN m-UNITS\n# DEPTH (Z, tvd_z) GIVEN IN ft-UNITS\n#====\n MD X Y Z TVD AZIM_TN INCL DLS AZIM_GN\n#====\n" +
			stations("{md} {x} 6000000 {z} {tvd} 88 {inc} 0.9 90", 0.3048, 0, 1600),
		"OpendTect":         everyStation("{x}\t6000000\t{ss}\t{md}"),
		"no header":         everyStation("{md} {inc} 90"),
		"another order":     "Azimuth (grid),Azimuth (true),Inclination,MD (m),Remarks\n" + everyStation("90,45,{inc},{md},MWD"),
		"positions":         "X Y TVDSS MD\n" + everyStation("{x} 6000000 {ss} {md}"),
		"a tie-in point":    "MD (m),INC,AZI,TVD (m),NS,EW\n" + stations("{md},{inc},90,{tvd},0,{dx}", 1, 900, 1600),
		"two wells":         "Well,MD (m),INC,AZI\n" + everyStation("7/1-A-1,{md},0,0") + everyStation("7/1-A-2,{md},{inc},90"),
		"across the page":   "# DEVIATION SURVEY\n#\tDepth\tDev (deg)\tAzimuth (deg)\tDepth\tDev (deg)\tAzimuth (deg)#\n" + acrossThePage(stations("{md}\t{inc}\t90", 1, 0, 1650)),
		"LAS":               "~V\nVERS. 2.0:\n~W\nNULL. -999.25:\n~C\nDEPT.M:\nINC.DEG:\nAZI.DEG:\n~A\n" + everyStation("{md} {inc} 90"),
		"a report as a CSV": "Well:,A-2,,\nGeo Datum:,ED50,,\nTVD Reference:,Mean Sea Level,,\nMD (m),Inc (deg),Azi (deg),TVD (m)\n" + everyStation("{md},{inc},90,{ss}"),
		"a printed report": reportHead + reportNames + stations(reportRow, usFoot, 0, 500) + "   Start of hold\n" + stations(reportRow, usFoot, 550, 800) +
			"Page 2\n" + reportHead + reportNames + strings.ReplaceAll(stations(reportRow, usFoot, 850, 1600), "   3280.83", "  3,280.83") +
			"\nCasing Points\n  Measured  Vertical\n   Depth     Depth    Size\n   (usft)    (usft)   (in)\n   1000.0     996.1   13.375\n",
		"remarks first": "Vertical Section Azimuth: 90.000\nTVD Reference Elevation: 30.0 m above MSL\n\nComments      MD      Incl  Azim Grid     TVD\n             (m)     (deg)      (deg)     (m)\n" +
			stations("Tie-In  {md:}{inc:}     90.00{tvd:}", 1, 0, 0) + stations("        {md:}{inc:}     90.00{tvd:}", 1, 50, 1350) + stations("Casing shoe {md:}{inc:}     90.00{tvd:}", 1, 1400, 1600),
		"wells last": "Azimuth Reference: grid\nMD INC AZI Well\n" + everyStation("{md} 0 0 7/1-A-1") + everyStation("{md} {inc} 90 7/1-A-2"),
		"an exported report": "HEADER INFORMATION\n------\nWELL NAME: 7/1-A-2\nDatum Name: Rotary Table\nDatum Elevation: 30.00 m\nSurface EW: 500,000.00 m\nSurface NS: 6,000,000.00 m\n" +
			"North Reference: Grid\n\nSURVEY LIST\n  MD        Inc       Azim      TVD       Y-offset  X-offset  UTM E/W   UTM N/S\n  m RKB     deg       deg       m RKB     m         m         m         m\n" +
			everyStation("{md:}{inc:}     90.00{tvd:}    0.00 N{dx:}E{x:} 6000000.00"),
	}
}

func TestEveryLayoutOfSurveyGivesTheHolesCourse(t *testing.T) {
	for name, text := range surveyLayouts() {
		w, err := loadWith(t, "sonic-start=0,deviation=side.txt", text)
		if err != nil || w.Warnings != nil {
			t.Errorf("%s: %v, %v", name, err, warningsOf(w))
			continue
		}
		at := w.PositionAt(2000 * (verticalM(1400) - verticalM(1000)) / 3090)
		want := []float64{1400, verticalM(1400), verticalM(1400) - 30, eastM(1400) - eastM(1250), 0, 500000 + eastM(1400), 6000000}
		for k, got := range []float64{at.MeasuredM, at.BelowRigM, at.BelowSeaM, at.EastM, at.NorthM, at.XM, at.YM} {
			if !(math.Abs(got-want[k]) < 0.1) {
				t.Errorf("%s: got %+v, not %.2f", name, at, want)
				break
			}
		}
	}
}

func warningsOf(w *Well) []string {
	if w == nil {
		return nil
	}
	return w.Warnings
}

func TestAWellLocatedByItsGatherStillFollowsItsSurvey(t *testing.T) {
	w := must(loadWith(t, "cdp=7,sonic-start=0,deviation=side.txt", surveyLayouts()["OpendTect"]))
	if at := w.PositionAt(0); w.Spec.X != nil || w.TimesFrom != FromSonicStart || math.Abs(at.XM-500000-eastM(1000)) > 0.01 || math.Abs(at.EastM-eastM(1000)+eastM(1250)) > 0.01 {
		t.Errorf("got %+v", at)
	}
	if at := w.PositionAt(-1); !math.IsNaN(at.MeasuredM) {
		t.Errorf("above the logs: %+v", at)
	}
}

func checkshotLayouts() map[string]string {
	return map[string]string{
		"Petrel":              petrel("m", "X", "Y", "Z", "TWT picked", "MD", "Well", "Average velocity") + everyLevel(`{x} 6000000 {z} {-twt} {md} "7/1-A-2" 3000`),
		"Petrel, in feet":     petrel("ft", "MD", "TWT", "Well") + stations(`{md} {twt} "NO 7/1-A-2"`, 0.3048, 100, 1600),
		"OpendTect":           "MD (m)\tTVD (m)\tTVDGL (m)\tTVDSS (m)\tOWT (ms)\tVint (m/s)\n" + everyLevel("{md}\t{tvd}\t{ss}\t{ss}\t{owt}\t3000"),
		"no header":           everyLevel("{md}\t{s}"),
		"Geo-EAS":             "Shots\n3\nTwo Way Time\nSigma\nMD\n" + everyLevel("{twt} 0 {md}"),
		"OpenWorks":           "TDP1 7/1-A-1\nTDP3 first 0 TVDSS\n" + everyLevel("TDP5 {late} {ss}") + "TDP1 7/1-A-2\nTDP3 first 0 TVDSS\n" + everyLevel("TDP5 {twt} {ss}"),
		"names on two lines":  "Measured   Vertical   One-way\nDepth      Depth      Time\n(m)   (m)   (ms)\n" + everyLevel("{md}   {tvd}   {owt}"),
		"TVDSS over Depth":    "TVDSS,One-way\nDepth,Time\n" + everyLevel("{ss},{owt}"),
		"subsea by a title":   "Depths are in m TVDSS\nDepth,TWT\n" + everyLevel("{ss},{twt}"),
		"subsea by its datum": "# Depth reference: MSL\n" + everyLevel("{ss} {twt}"),
		"TVD from the sea":    "Depth datum: MSL\nTVD,TWT\n" + everyLevel("{ss},{twt}"),
		"wells in blocks":     "# Well: 7/1-A-1\nMD TWT\n" + everyLevel("{md} {late}") + "# Well: 7/1-A-2\n" + everyLevel("{md} {twt}"),
		"TVD by a comment":    "# Depth type: TVD\nDepth,TWT\n" + everyLevel("{tvd},{twt}"),
		"one subsea depth":    "# Water depth: 90 m TVDSS\nDepth,TWT\n" + everyLevel("{md},{twt}"),
		"a primed twin":       "#TWT TVD MD TVD'\n" + everyLevel("{twt} {tvd} {md} {tvd}"),
		"Z":                   "Z,TWT\n" + everyLevel("{z},{-twt}"),
		"two wells":           "Well,MD (m),TWT (ms)\n" + everyLevel("7/1-A-1,{md},{late}") + everyLevel("7/1-A-2,{md},{twt}"),
		"a column of unit":    "MD,Unit,TWT (ms)\n" + stations("{md},ft,{twt}", 0.3048, 100, 1600),
		"raw times too":       "MD (m),Observed time (ms),Vertical OWT (ms)\n" + everyLevel("{md},{late},{owt}"),
		"across the page":     "# VELOCITY SURVEY:\tOWT, vertical\n#\tDepth\tTVD SS\tOWT(ms)\tDepth\tTVD SS\tOWT(ms)\n" + acrossThePage(everyLevel("{md}\t{ss}\t{owt}")+"1650\t1439.0957\t479.6986"),
		"LAS":                 "~V\nVERS. 2.0:\n~W\nNULL. -999.25:\n~C\nDEPT.M:\nTIME.MS: one-way time\n~A\n" + everyLevel("{md} {owt}"),
	}
}

func TestEveryLayoutOfCheckshotGivesTheTrueTimesAndTheDrift(t *testing.T) {
	for name, text := range checkshotLayouts() {
		w, err := loadWith(t, "checkshot=side.txt,deviation=survey.txt", text)
		if err != nil || w.Warnings != nil || w.TimesFrom != FromCheckshot {
			t.Errorf("%s: %v, %v", name, err, warningsOf(w))
			continue
		}
		first, level := w.Checkshot[0], w.Checkshot[26]
		driftMs := (trueMs(1400) - trueMs(1050)) * (1 - 3000.0/3090)
		if math.Abs(w.TimeMs[425]-trueMs(1425)) > 0.05 || math.Abs(level.DepthM-1400) > 0.05 || math.Abs(level.TimeMs-trueMs(1400)) > 0.05 ||
			math.Abs(level.DriftMs-w.Checkshot[19].DriftMs-driftMs) > 0.05 || !math.IsNaN(first.DriftMs) {
			t.Errorf("%s: 1425 m is at %g ms, not %g; %+v", name, w.TimeMs[425], trueMs(1425), level)
		}
	}
}

func TestACheckshotWithBothDepthsStandsInForTheSurvey(t *testing.T) {
	w := must(loadWith(t, "checkshot=side.txt", checkshotLayouts()["Petrel"]))
	if at := w.PositionAt(trueMs(1400)); math.Abs(at.BelowSeaM+30-verticalM(1400)) > 0.05 || w.Warnings != nil {
		t.Errorf("got %+v, %q", at, w.Warnings)
	}
}

func topsLayouts() map[string]string {
	return map[string]string{
		"Petrel": "# Petrel well tops\n" + petrel("m", "X", "Y", "Z", "TWT picked", "MD", "Type", "Surface", "Well") +
			"1 2 -900 -999 1100 Horizon \"Top Sand\" \"7/1-A-1\"\n1 2 -999 -999 1400 Horizon \"Base Sand\" \"7/1-A-2\"\n" +
			"1 2 -999 -999 1200 Horizon \"Top Sand\" \"7/1-A-2\"\n1 2 -999 -999 300 Horizon Seabed \"7/1-A-2\"\n",
		"an empty last cell": petrel("m", "MD", "Surface", "Interpreter") + "1200 \"Top Sand\" \"\"\n1400 \"Base Sand\" \"\"\n",
		"a database's names": "wlbName,lsuTopDepth,lsuName\n7/1-A-1,1100,Top Sand\n7/1-A-2,1200,Top Sand\n7/1-A-2,1400,Base Sand\n",
		"no header":          "Top Sand,1200\nBase Sand,1400\n",
		"a list":             "1200.0 Top Sand\n1400.0 Base Sand\n",
		"intervals":          "Well,Stratigraphical Unit,Top,Bottom\n7/1-A-2,Top Sand,1200,1400\n7/1-A-2,Base Sand,1400,1450\n",
		"sea, in ft.":        fmt.Sprintf("Formation;TVDSS (ft)\nTop Sand;%.3f\nBase Sand;%.3f\n", (verticalM(1200)-30)/0.3048, (verticalM(1400)-30)/0.3048),
	}
}

func TestEveryLayoutOfTopsGivesTheirDepthsAndTimes(t *testing.T) {
	for name, text := range topsLayouts() {
		w, err := loadWith(t, "sonic-start=0,deviation=survey.txt,tops=side.txt", text)
		if err != nil || w.Warnings != nil || len(w.Tops) != 2 {
			t.Errorf("%s: %v, %v", name, err, warningsOf(w))
			continue
		}
		if top := w.Tops[1]; w.Tops[0].Name != "Top Sand" || top.Name != "Base Sand" || math.Abs(top.DepthM-1400) > 0.05 || math.Abs(top.TimeMs-2000*(verticalM(1400)-verticalM(1000))/3090) > 0.05 {
			t.Errorf("%s: got %+v", name, w.Tops)
		}
	}
}

func TestASideFileThatDoesNotFitTheWellDrawsAWarning(t *testing.T) {
	const shots, survey = "deviation=survey.txt,checkshot=side.txt", "sonic-start=0,deviation=side.txt"
	for _, c := range []struct {
		code       notice.Code
		keys, text string
	}{
		{"checkshot.time-unit", shots, "MD (m),TWT (ms)\n" + everyLevel("{md},{s}")},
		{"checkshot.disagrees", shots, "MD (m),TWT (ms)\n" + everyLevel("{md},{owt}")},
		{"checkshot.disagrees", shots, "MD (m),TWT (ms)\n" + stations("{md},{twt}", 0.3048, 100, 1600)},
		{"checkshot.velocity", shots, "MD (m),TWT (ms)\n50,45\n" + everyLevel("{md},{twt}")},
		{"checkshot.level-disagrees", shots, "MD (m),TWT (ms)\n1000,619\n1100,700\n1500,889\n"},
		{"checkshot.other-course", shots, "MD (m),TVD (m),TWT (ms)\n" + everyLevel("{md},{md},{twt}")},
		{"checkshot.vertical-hole", "checkshot=side.txt", "TVD (m),TWT (ms)\n" + everyLevel("{tvd},{twt}")},
		{"table.rows-doubted", shots, "MD (m),TWT (ms)\n50,13\n,20\n" + everyLevel("{md},{twt}")},
		{"table.other-name", survey, "# Well: 7/1-A-3\nMD,INC,AZI\n" + everyStation("{md},{inc},90")},
		{"deviation.short", survey, "MD,INC,AZI\n" + stations("{md},{inc},90", 1, 0, 600)},
		{"deviation.azimuth-first", survey, everyStation("{md} 90 {inc}")},
		{"deviation.disagrees", survey, "MD,INC,AZI,TVD\n" + everyStation("{md},0,90,{tvd}")},
		{"deviation.vertical-unfit", survey, "MD (m),INC,AZI,TVD (km)\n" + everyStation("{md},{inc},90,{tvd}")},
		{"deviation.offsets-unfit", survey, "MD (m),TVD (m),DX (km),DY (km)\n" + everyStation("{md},{tvd},{inc},0")},
		{"well.datums-differ", survey, "# KB: 55 m\nMD,INC,AZI\n" + everyStation("{md},{inc},90")},
		{"depths.zero-doubted", shots, "Depth datum : MSL\nMD;TWT\n" + everyLevel("{md};{twt}")},
		{"depths.zero-doubted", shots, "# depths below ground level\nDepth;TWT\n" + everyLevel("{md};{twt}")},
		{"depths.zero-doubted", shots, "Well A-2, subsea\nDepth;TWT\n" + everyLevel("{ss};{twt}")},
		{"tops.outside", "sonic-start=0,tops=side.txt", "Name,MD\nTop Sand,3937\n"},
	} {
		if w, err := loadWith(t, c.keys, c.text); err != nil || !w.Notices.At(notice.Warning).Has(c.code) {
			t.Errorf("%s: %v, %q", c.code, err, warningsOf(w))
		}
	}
}

func TestAnAmbiguousSideFileIsRefusedWithItsCure(t *testing.T) {
	for text, want := range map[string]string{
		"Well,MD (m),TWT (ms)\n" + everyLevel("B,{md},{twt}") + everyLevel("C,{md},{late}"): "well=NAME",
		everyLevel("{md} {md} {twt}"):                            "add a first row",
		"MD,TWT,MD,TWT\n" + everyLevel("{md},{twt},{md},{late}"): "side by side",
	} {
		if _, err := loadWith(t, "checkshot=side.txt", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestAFaultyFirstTopIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"Name,MD\nTop A,11OO\nTop B,1200\nTop C,1300\n":   `line 2: "11OO" in column "MD"`,
		"Name,MD\nTop A,eroded\nTop B,1200\nTop C,1300\n": `line 2: "eroded" in column "MD"`,
		"Top A,11OO\nTop B,1200\nTop C,1300\n":            `line 1: "11OO"`,
		"A 1100..5\nB 1200\nC 1300\n":                     `line 1: "1100..5"`,
		"Name MD\nTop A l100\nTop B 1200\nTop C 1300\n":   `line 2: "Top A l100"`,
		"API,Formation,MD\n4901,A,1100\n4902,A,1200\n":    "well=NAME",
	} {
		if _, err := loadWith(t, "sonic-start=0,tops=side.txt", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestLogsOfWellsUnderARarerNameAreNotJoined(t *testing.T) {
	_, err := loadDelivered(t, "cdp=1", map[string]string{"a.las": "WELL_NO,depth,twt_ms,vp (m/s)\n" + stations("1,{md},{md},3000", 1, 0, 1000) + stations("2,{md},{md},3000", 1, 1050, 2100)})
	if err == nil || !strings.Contains(err.Error(), "well=NAME") {
		t.Errorf("got %v", err)
	}
}

func TestOffsetsNamedByCompassPointsAreRead(t *testing.T) {
	w := must(loadWith(t, "sonic-start=0,deviation=side.txt", "KB-MSL: 30\nMD,TVD,N/S,E/W\n"+everyStation("{md},{tvd},0,{dx}")))
	if at := w.PositionAt(0); math.Abs(at.XM-500000-eastM(1000)) > 0.01 || w.Notices.Has("table.lines-unused") {
		t.Errorf("got %+v, %q", at, w.Notes)
	}
}

// fuzzSide loads the slanting hole with any text as a side file.
func fuzzSide(f *testing.F, layouts map[string]string, spec func(path string) Spec) {
	for _, text := range layouts {
		f.Add(text)
	}
	logs, path := must(parseText(slantedLogs())), filepath.Join(f.TempDir(), "side.txt")
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		w, err := load(spec(path), logs)
		if err != nil {
			return
		}
		for i, timeMs := range w.TimeMs[1:] {
			if !(timeMs > w.TimeMs[i]) {
				t.Fatalf("time does not rise: %v", w.TimeMs)
			}
		}
		if at := w.PositionAt(w.TimeMs[0]); !(at.MeasuredM >= 1000 && at.MeasuredM <= 1500) {
			t.Fatalf("the logs start at %+v", at)
		}
	})
}

func FuzzCheckshot(f *testing.F) {
	fuzzSide(f, checkshotLayouts(), func(path string) Spec { return Spec{Checkshot: path} })
}

func FuzzSurvey(f *testing.F) {
	fuzzSide(f, surveyLayouts(), func(path string) Spec { return Spec{Deviation: path, SonicStartMs: new(0.0)} })
}

func FuzzTops(f *testing.F) {
	fuzzSide(f, topsLayouts(), func(path string) Spec { return Spec{Tops: path, SonicStartMs: new(0.0)} })
}
