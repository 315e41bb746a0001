package statictable

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/textfile"
)

func fromText(text string) (*Table, error) {
	decoded, err := textfile.Decode("t.csv", []byte(text))
	if err != nil {
		return nil, err
	}
	t, err := parse(decoded)
	if err == nil {
		_, err = t.Index(DefaultToleranceM)
	}
	return t, err
}

func TestStoredTablesAreReadAndWrittenBackUnchanged(t *testing.T) {
	for path, want := range map[string]string{
		"testdata/delays.csv": "[two stations] [] [{source 1000 0 4.25 0.5 []} {receiver 1050 0 -8 NaN []}] []",
		"testdata/phases.csv": "[] [12.5 25] [{source 1000 0 4.25 0.5 [10 200]} {receiver 1050 0 -8 NaN [-5.5 0]}] []",
	} {
		table, err := Read(path)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(table.Comments, table.BandsHz, table.Stations, table.Notices); got != want {
			t.Errorf("%s holds %s", path, got)
		}
		var out strings.Builder
		stored, _ := os.ReadFile(path)
		if err := table.Write(&out); err != nil || out.String() != string(stored) {
			t.Errorf("%s is written as %q, %v", path, out.String(), err)
		}
	}
}

func TestAnyTableReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		table := &Table{Comments: []string{"seed: 3", "power: 1,-2.5,3", "a, b, c, d, e"}, BandsHz: []float64{7.5}}
		number := rapid.Float64Range(-900, 900)
		for i := range rapid.IntRange(1, 5).Draw(t, "rows") {
			table.Stations = append(table.Stations, Station{
				Kind(i % 2), 5e5 + 12.5*float64(i), 1e4 + number.Draw(t, "y"), 901 + number.Draw(t, "delay"), 0.25, []float64{901 + number.Draw(t, "phase")},
			})
		}
		var out strings.Builder
		if err := table.Write(&out); err != nil {
			t.Fatal(err)
		}
		back, err := fromText(out.String())
		if err != nil {
			t.Fatal(err)
		}
		if fmt.Sprint(back.Comments, back.Stations) != fmt.Sprint(table.Comments, table.Stations) {
			t.Fatalf("%s reads as %v %v", out.String(), back.Comments, back.Stations)
		}
	})
}

func TestCommentsStayOnOneLineAndHoldNoFormula(t *testing.T) {
	if got, want := inert("a\nb,=SUM(1),-2;+cmd"), "a b,'=SUM(1),-2;'+cmd"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOtherNamesAndUnitsAreUnderstood(t *testing.T) {
	table, err := fromText("Type;Easting (ft);Static (s)\nSHOT;1000;0,004\nGeophone;2000;-0,002\n")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprintf("%.4g", []float64{table.Stations[0].X, table.Stations[0].DelayMs, float64(table.Stations[1].Kind)}); got != "[304.8 4 1]" {
		t.Errorf("got %s", got)
	}
}

func TestBadTablesGetThePlaceAndTheCure(t *testing.T) {
	for text, want := range map[string]string{
		"kind,x,y,delay_ms\nwell,1,2,3\n":                                   "line 2: the kind \"well\" is unknown; write source or receiver",
		"kind,x,y\nsource,1,2\n":                                            "no column is named delay",
		"kind,x,y,delay_ms\nsource,1,2,\n":                                  "has no value",
		"kind,x,y,delay_ms\nsource,1,2,3\nsource,1,2,4\n":                   "line 3: the source at x 1, y 2 already has another static, on line 2",
		"kind,x,delay_ms,phase\nsource,1,2,3\n":                             "name it like phase_20hz_deg",
		"kind,x,delay_ms,phase_20hz_deg,phase_10hz_deg\nsource,1,2,3,4\n":   "rising order",
		"kind,x,delay_ms,phase_20hz_deg\nsource,1,2,3\nreceiver,1,2,none\n": "line 3",
	} {
		if _, err := fromText(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func TestFindAgreesWithLookingAtEveryRow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		place, table := rapid.Float64Range(-4, 4), &Table{}
		for i := range 12 {
			table.Stations = append(table.Stations, Station{Kind: Kind(i % 2), X: place.Draw(t, "x"), Y: place.Draw(t, "y")})
		}
		tolerance, x, y := rapid.Float64Range(0, 3).Draw(t, "tolerance"), place.Draw(t, "x"), place.Draw(t, "y")
		index, err := table.Index(tolerance)
		if err != nil {
			t.Fatal(err)
		}
		_, distance := index.Nearest(Receiver, x, y)
		found := index.Find(Receiver, x, y)
		if math.Abs(distance-tolerance) < 1e-9 {
			return // rounding decides
		}
		if (found != nil) != (distance <= tolerance) || found != nil && (found.Kind != Receiver || math.Hypot(found.X-x, found.Y-y) != distance) {
			t.Fatalf("found %v, and the nearest is %g m away", found, distance)
		}
	})
}

func FuzzTable(f *testing.F) {
	f.Add("# c\nkind,x,y,delay_ms,std_ms,phase_10hz_deg\nsource,1,2,3,,5\n")
	f.Add("source 1 2 300\n")
	f.Fuzz(func(t *testing.T, text string) {
		if table, err := fromText(text); err == nil {
			if err := table.Write(&strings.Builder{}); err != nil {
				t.Errorf("what was read cannot be written: %v", err)
			}
		}
	})
}

func TestCoordinatesWithNoUnitAreNoGuessButOtherGuessesAreKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "statics.csv")
	if err := os.WriteFile(path, []byte("kind,x,y,delay\nsource,10,20,44\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	table, err := Read(path)
	if err != nil {
		t.Fatal(err)
	}
	if n := table.Notices; len(n) != 1 || n[0].Code != "table.time-unit" || n[0].Subject != path {
		t.Errorf("%#v", n)
	}
}
