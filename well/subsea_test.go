package well

import (
	"slices"
	"testing"
)

func TestDepthsBelowTheSeaNeedADatumButNoFile(t *testing.T) {
	w := &Well{DepthM: []float64{100, 200}}
	if got := w.SubseaM(); got != nil {
		t.Errorf("with no datum, got %v", got)
	}
	w.Spec.KBM = new(30.0)
	if got := w.SubseaM(); !slices.Equal(got, []float64{70, 170}) {
		t.Errorf("from a rig at 30 m, got %v", got)
	}
}
