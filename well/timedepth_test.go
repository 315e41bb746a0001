package well

import (
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The hole is an arc that starts vertical and turns east, in rock of 3000 m/s whose sonic reads 3% fast. The rig is 30 m high.
const radiusM = 2000

func verticalM(measured float64) float64 { return radiusM * math.Sin(measured/radiusM) }
func trueMs(measured float64) float64    { return 2000 * (verticalM(measured) - 30) / 3000 }

func loadDelivered(t *testing.T, keys string, files map[string]string) (*Well, error) {
	t.Chdir(t.TempDir())
	las := "~V\nVERS. 2.0:\n~W\nNULL. -999.25:\nX.M 1000:\nY.M 5000:\n~C\nDEPT.M:\nVP.M/S:\n~A\n"
	for measured := 999.0; measured <= 1501; measured++ {
		las += fmt.Sprintf("%g 3090\n", measured)
	}
	survey := ""
	for measured := 0.0; measured <= 1600; measured += 25 {
		survey += fmt.Sprintf("%g %.6f 90\n", measured, measured/radiusM*180/math.Pi)
	}
	all := map[string]string{"a.las": las, "survey.txt": survey}
	maps.Copy(all, files)
	for name, text := range all {
		if err := os.WriteFile(filepath.Clean(name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	spec, err := ParseSpec("a.las," + keys)
	if err != nil {
		return nil, err
	}
	return Load(spec)
}

func checkshot(header string, row func(measured float64) (depth, time float64)) map[string]string {
	for measured := 900.0; measured <= 1600; measured += 100 {
		depth, time := row(measured)
		header += fmt.Sprintf("\n%.4f,%.6f", depth, time)
	}
	return map[string]string{"shots.csv": header + "\n"}
}

func TestEveryKindOfCheckshotGivesTheTrueTimesOfASlantingHole(t *testing.T) {
	for _, files := range []map[string]string{
		checkshot("MD,TWT (ms)", func(m float64) (float64, float64) { return m, trueMs(m) }),
		checkshot("TVD (ft),OWT (s)", func(m float64) (float64, float64) { return verticalM(m) / 0.3048, trueMs(m) / 2000 }),
		checkshot("TVDSS,Time", func(m float64) (float64, float64) { return 30 - verticalM(m), trueMs(m) / 2 }),
	} {
		w, err := loadDelivered(t, "checkshot=shots.csv,deviation=survey.txt,kb=30", files)
		if err != nil {
			t.Fatal(err)
		}
		for row, measured := range w.DepthM {
			if math.Abs(w.TimeMs[row]-trueMs(measured)) > 0.15 {
				t.Fatalf("%.16q: %g m is at %g ms, not %g", files["shots.csv"], measured, w.TimeMs[row], trueMs(measured))
			}
		}
		if east := radiusM * (1 - math.Cos(1250.0/radiusM)); math.Abs(*w.Spec.X-1000-east) > 1 || math.Abs(*w.Spec.Y-5000) > 1e-6 || len(w.Warnings) > 0 {
			t.Errorf("placed at %g, %g; %q", *w.Spec.X, *w.Spec.Y, w.Warnings)
		}
	}
}

func TestASonicStartIntegratesTheSonic(t *testing.T) {
	w, err := loadDelivered(t, "sonic-start=410.5", nil)
	if err != nil || w.TimeMs[0] != 410.5 || math.Abs(w.TimeMs[500]-410.5-2000*500/3090.0) > 1e-9 {
		t.Errorf("got %v, %v", w, err)
	}
}

func TestTimesThatCannotBeRightAreRefusedByCause(t *testing.T) {
	for _, c := range []struct{ keys, shots, words string }{
		{"checkshot=shots.csv", "md,twt_ms\n1000,700\n1200,690\n1400,900\n", "line 3: the checkshot's time runs backwards"},
		{"checkshot=shots.csv", "md,twt_ms\n100,70\n200,140\n", "the checkshot runs from 100 to 200 m"},
		{"checkshot=shots.csv", "tvdss,twt_ms\n1000,700\n1400,900\n", "kb="},
		{"checkshot=shots.csv,sonic-start=4", "", "keep one"},
		{"sonic-start=4,deviation=shots.csv", "md,inc,azi\n0,0,0\n500,3,0\n400,4,0\n", "line 4: the measured depth 400 m runs backwards"},
		{"cdp=1", "", "checkshot=FILE or sonic-start=MS"},
	} {
		if _, err := loadDelivered(t, c.keys, map[string]string{"shots.csv": c.shots}); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: wanted %q, got %v", c.keys, c.words, err)
		}
	}
}

func TestMissingLogsFollowTheOtherWellsOrElseAPublishedRelation(t *testing.T) {
	measured, bare := &Well{}, &Well{TimeMs: []float64{1, 2}, Vp: []float64{3000, 3000}}
	for i := range 400 {
		vp := 2500 + 3*float64(i)
		measured.TimeMs, measured.Vp = append(measured.TimeMs, float64(i)), append(measured.Vp, vp)
		measured.Vs = append(measured.Vs, 0.1*math.Pow(vp, 1.2)*math.Exp(0.05*float64(i%2*2-1)))
	}
	notes := Predict([]*Well{measured, bare}, Prediction{Vs: true, Rho: true})
	if math.Abs(bare.Vs[0]/(0.1*math.Pow(3000, 1.2))-1) > 0.002 || math.Abs(bare.VsError-0.05) > 0.001 || !bare.VsPredicted || measured.VsError != 0 || measured.VsPredicted {
		t.Errorf("got %+v", bare)
	}
	if math.Abs(bare.Rho[0]-2.294) > 0.001 || bare.RhoError != 0.04 || len(notes) != 3 || !mentions(notes, "Gardner") {
		t.Errorf("got %+v, %q", bare, notes)
	}
}
