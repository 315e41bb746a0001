package prestack

import (
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

func TestTheEnergyExplainedIsTheSignalsAndLittleOfItDrawsAWarning(t *testing.T) {
	for _, c := range []struct {
		snr, least, most float64 // the true earth explains snr / (1 + snr)
		warned           bool
	}{{3, 0.65, 0.85, false}, {0.1, 0.02, 0.2, true}} {
		s := newSurvey(150, 4, 5, 15, 25)
		s.snr = c.snr
		p := prepare(t, s.wells(0, 0), s.settings(Linear))
		trace, err := p.NewSolver().Invert(t.Context(), s.gather(77), invert.Random(1, 0))
		if err != nil {
			t.Fatal(err)
		}
		share := float64(posterior.Values[float32](p.Layout(), trace, residual.Explained)[0])
		if !(share > c.least && share < c.most) || p.Notices().Has(notice.Unexplained) != c.warned {
			t.Errorf("at an S/N of %g, %.2f is explained, with the warnings %q", c.snr, share, p.Warnings())
		}
	}
}
