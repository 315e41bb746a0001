package formats

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// velocityLayouts each hold 1500 and 2000 m/s at 400 and 1200 ms in one place, and 1600 and 2100 m/s in another.
var velocityLayouts = map[string]struct {
	content string
	second  gather.Place
}{
	"other names":           {"CDP_corr t_corr VEL_RMS\n10 400 1500\n10 1200 2000\n20 400 1600\n20 1200 2100\n", gather.Place{CDP: 20}},
	"no header":             {"10 400 1500\n10 1200 2000\n20 400 1600\n20 1200 2100\n", gather.Place{CDP: 20}},
	"no header, by lines":   {"1,2,400,1500\n1,2,1200,2000\n3,4,400,1600\n3,4,1200,2100\n", gather.Place{Inline: 3, Crossline: 4}},
	"no header, on the map": {"500000 6000000 400 1500\n500000 6000000 1200 2000\n500100 6000000 400 1600\n500100 6000000 1200 2100\n", gather.Place{X: 500100, Y: 6e6}},
	"CDPs in comments":      {"# CDP 10\n400 1500\n1200 2000\n# CDP 20\n400 1600\n1200 2100\n", gather.Place{CDP: 20}},
	"a place once":          {"cdp,time_s,vrms,vint,quality\n10,0.4,1500,1500,1\n,1.2,2000,2208,2\n20,0.4,1600,1600,2\n,1.2,2100,2310,1\n", gather.Place{CDP: 20}},
	"one-way, negative":     {"cdp,OWT (ms),vrms (km/s)\n10,-200,1.5\n10,-600,2\n20,-200,1.6\n20,-600,2.1\n", gather.Place{CDP: 20}},
	"coordinates":           {"X,Y,TWT,Vrms\n5,7,400,1500\n5,7,1200,2000\n9,7,400,1600\n9,7,1200,2100\n", gather.Place{X: 9, Y: 7}},
	"Z for the time":        {"Inline Crossline Z(ms) Velocity\n1 2 400 1500\n1 2 1200 2000\n3 4 400 1600\n3 4 1200 2100\n", gather.Place{Inline: 3, Crossline: 4}},
	"a shot point too":      {"SP,CDP,TWT,Vrms\n5,10,400,1500\n5,10,1200,2000\n9,20,400,1600\n9,20,1200,2100\n", gather.Place{CDP: 20}},
	"HANDVEL":               {"*CALL   DEFINE  CDP\nHANDVEL 10\n400     1500    1200    2000\nHANDVEL20\n400     1600\n1200    2100    0       0\n*END\n", gather.Place{CDP: 20}},
	"full fields":           {"VFUNC   10\n400.00001500.0001200.0002000.000\nVFUNC   20\n     4001600.000    12002100.000\n", gather.Place{CDP: 20}},
	"cards by lines":        {"VFUNC 1 2\n0.4 1500\n1.2 2000\nVFUNC 3 4\n0.4 1600\n1.2 2100\n", gather.Place{Inline: 3, Crossline: 4}},
	"cards on the map":      {"VFUNC   10      500000.06000000.\n400 1500 1200 2000\nVFUNC   20      500100.06000000.\n400 1600 1200 2100\n", gather.Place{CDP: 20, X: 500100, Y: 6e6}},
	"Seismic Unix":          {"sunmo <in.su smute=1.3 \\\n# tnmo=1 vnmo=9\ncdp=10,20 \\\ntnmo=0.4,1.2 \\\nvnmo=1500,2000 \\\ntnmo=0.4,1.2 vnmo=1600,\\\n2100 | sustack\n", gather.Place{CDP: 20}},
	"TDQ":                   {"# FUNCTION_TYPE = TVrms\n# LINEAR_UNITS = METERS\n# DATUM = 0.0\n1 5 7 400 1500\n1 5 7 1200 2000\n2 9 7 400 1600\n2 9 7 1200 2100\n", gather.Place{X: 9, Y: 7}},
	"a listing":             {"Line 7\nCDP  TIME  VEL_RMS\n-----\n10   400   1500\n     1200  2000\n\n20   400   1600\n     1200  2100\n", gather.Place{CDP: 20}},
}

func TestVelocitiesReadTheSameInEveryLayout(t *testing.T) {
	for name, c := range velocityLayouts {
		v, said, err := readKind(c.content, KindVelocities, ReadVelocities)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		var got []float64
		for _, pick := range v.Picks {
			got = append(got, pick.TimeMs, pick.Vrms)
		}
		if !floats.EqualApprox(got, []float64{400, 1500, 1200, 2000, 400, 1600, 1200, 2100}, 1e-9) || v.Picks[3].Place != c.second || v.Keys == nil || said.Lines(notice.Warning) != nil {
			t.Errorf("%s: got %v, %q", name, v, said.Lines(notice.Warning))
		}
	}
}

var badVelocities = map[string]string{
	"SP,twt,vrms\n1,400,1500\n2,408,1600\n":                                   `line 3: column "SP" varies like a place`,
	"Ort,twt,vrms\nA,400,1500\nA,900,1800\nB,408,1600\nB,908,1900\n":          `line 4: column "Ort" varies like a place`,
	"Ort,twt,vrms\n1,400,1500\n2,400,1600\n1,900,1800\n2,900,1900\n":          `column "Ort" varies like a place`,
	"line,cdp,twt,vrms\n1,5,400,1500\n1,6,400,1500\n2,5,410,1600\n":           `column "line" varies like a place`,
	"twt,Interval Velocity (m/s)\n400,1500\n900,2500\n":                       "holds interval velocities",
	"twt,Vavg\n400,1500\n900,2500\n":                                          "holds average velocities",
	"twt,velocity,type\n400,1500,interval\n900,2500,interval\n":               `column "type" says that this velocity is not rms`,
	"depth,vrms\n400,1500\n900,2500\n":                                        "are in depth",
	"# FUNCTION_TYPE=TVint\n1 5 7 400 1500\n1 5 7 900 2500\n":                 "holds interval velocities",
	"# FUNCTION_TYPE=TVrms\n# X_OFFSET=500\n1 5 7 400 1500\n1 5 7 900 2500\n": "moves the functions",
	"10 1500 400\n10 2000 1200\n20 1600 400\n20 2100 1200\n":                  "no header to tell them apart",
	"400 1500 1500\n1200 2000 2208\n":                                         "no header to tell them apart",
	"HANDVEL 1\n400 1500 900\n":                                               "line 1: 3 numbers follow",
	"HANDVEL 1\n400 1500\nHANDVEL 1 2\n400 1500\n":                            "line 3: the card has 2 numbers",
	"HANDVEL 1\n400 1500\nHANDVL 2\n500 1600\n":                               "line 3",
	"cdp=1,2\ntnmo=0,1\nvnmo=1500,2000\n":                                     "lists 2 CDPs",
	"tnmo=0,1\nvnmo=1500\n":                                                   "2 times in tnmo= and 1 velocities",
}

func TestVelocitiesThatCouldBeMisreadAreRefused(t *testing.T) {
	for content, want := range badVelocities {
		if _, _, err := readKind(content, KindVelocities, ReadVelocities); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: want %q, got %v", content, want, err)
		}
	}
}

func TestOnlyDoubtfulVelocitiesDrawAWarning(t *testing.T) {
	for content, want := range map[string]notice.Code{
		"# Interval velocities\ntwt,velocity\n400,1500\n900,1800\n":             "velocities.type",
		"twt,vrms\n400,5000\n2000,7800\n":                                       "velocities.unlike-rock",
		"twt,vrms (ft/s)\n400,1500\n2000,2500\n":                                "velocities.unlike-rock",
		"twt,vrms\n1800,2500\n2000,4500\n":                                      "velocities.fast-layer",
		"Z,vrms\n400,1500\n900,1800\n":                                          "velocities.z",
		"twt,vrms\n400,1500\n600,\n900,1800\n":                                  "table.rows-doubted",
		"twt,vrms,eta\n400,1500,0\n900,1800,0.1\n":                              "velocities.parameter",
		"tnmo=0,1 vnmo=1500,2000 anis1=0.1\n":                                   "velocities.parameter",
		"# Sample interval 4 ms\ntwt,velocity\n400,1500\n900,1800\n":            "",
		"# From interval velocities\ntwt,vrms\n400,1500\n900,1800\n":            "",
		"twt,vrms,event\n400,1500,A\n900,1800,A\n1200,2000,B\n":                 "",
		"x,y,twt,vrms\n1,1,400,1500\n2,1,900,1800\n3,1,1200,2000\n":             "",
		"time_ms,vrms\n20,160\n200,270\n":                                       "",
		"twt,vrms\n700,2900\n2500,4020\n2700,4340\n2710,4380\n12000,6400\n":     "",
		"cdp,time_ms,vrms,std_vrms\n1,400,1500,9\n1,900,1800,9\n2,400,1600,8\n": "",
	} {
		_, said, err := readKind(content, KindVelocities, ReadVelocities)
		if warnings := said.At(notice.Warning); err != nil || want == "" && len(warnings) > 0 || want != "" && !warnings.Has(want) {
			t.Errorf("%q: want %q, got %v, %v", content, want, warnings, err)
		}
	}
}

func TestLookalikesAreTakenForTheRightKind(t *testing.T) {
	for content, want := range map[string]Kind{
		velocityLayouts["no header"].content:                        KindVelocities,
		velocityLayouts["no header, on the map"].content:            KindVelocities,
		"10 400 1500\n10 401 1502\n11 400 1501\n11 401 1504\n":      KindHorizon,
		"MD,Incl,Azim,TVD,VS\n0,0,0,0,0\n500,2,40,499.9,8\n":        KindSurvey,
		"Well Name MD X Y Time\nA P 900 1 2 800\nA Q 950 1 2 840\n": KindTops,
	} {
		path := filepath.Join(t.TempDir(), "t.txt")
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		if kinds, err := Recognise(path); err != nil || len(kinds) == 0 || kinds[0] != want {
			t.Errorf("%q: want %s, got %v, %v", content, want, kinds, err)
		}
	}
}

func FuzzVelocities(f *testing.F) {
	for _, c := range velocityLayouts {
		f.Add(c.content)
	}
	for content := range badVelocities {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		v, _, err := readKind(content, KindVelocities, ReadVelocities)
		if err != nil && !strings.HasPrefix(err.Error(), "t.txt") {
			t.Fatalf("the message does not name the file: %q", err)
		}
		if err == nil && (len(v.Picks) == 0 || slices.ContainsFunc(v.Picks, func(p gather.VelocityPick) bool { return !(p.Vrms >= Slowest && p.Vrms <= Fastest) })) {
			t.Fatalf("got %v", v.Picks)
		}
	})
}
