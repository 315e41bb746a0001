package well

import (
	"math"
	"strings"
	"testing"
)

func TestAConstantLogIsLeftOutAndPredictedButAThinBedIsKept(t *testing.T) {
	w := &Well{Sources: Sources{Vp: Choice{Mnemonic: "DT"}, Vs: Choice{Mnemonic: "DTS"}, Rho: Choice{Mnemonic: "RHOB"}}}
	for row := range 500 {
		wiggle := math.Sqrt2 * math.Sin(float64(row))
		w.TimeMs, w.Vp = append(w.TimeMs, float64(row)), append(w.Vp, 3000*(1+0.05*wiggle))
		w.Vs, w.Rho = append(w.Vs, 1500), append(w.Rho, 2.2*(1+0.001*wiggle))
	}
	w.Rho[7], w.Vs[100], w.Vs[101] = math.NaN(), 1700, 1700
	said := w.LeaveOutConstants()
	if len(said) != 1 || !strings.Contains(said[0].Finding, "RHOB is constant") || w.Rho != nil || w.Vs == nil || w.CheckSonic() != nil {
		t.Fatalf("got %v", said)
	}
	if PredictLogs([]*Well{w}, Prediction{Vs: true, Rho: true}); !w.RhoPredicted || w.RhoError != gardner.logError || w.VsError != 0 {
		t.Errorf("errors of %g in density and %g in shear", w.RhoError, w.VsError)
	}
	for row := range w.Vp {
		w.Vp[row] = 3000 + float64(row%2)
	}
	if err := w.CheckSonic(); err == nil || !strings.Contains(err.Error(), "DT is constant") {
		t.Errorf("got %v", err)
	}
}
