package qc

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/invert/posterior"
)

// as gives a fixture another kind, and then makes any further change to its layout.
func (f fixture) as(kind string, change func(*posterior.Layout)) fixture {
	before := f.layout
	f.layout = func(l *posterior.Layout) {
		if before != nil {
			before(l)
		}
		if l.Kind = kind; change != nil {
			change(l)
		}
	}
	return f
}

func TestAKindWithNoRowGetsAReportFromItsLayout(t *testing.T) {
	inDepth := fixture{traces: 4, samples: 6, trace: func(_ int, t *posterior.Trace) { t.Misfit = 3 }}.as("gravity", func(l *posterior.Layout) {
		l.Vertical.Name, l.Vertical.Unit, l.Extras, l.TraceExtras = "depth", "m", nil, nil
	})
	for name, c := range map[string]struct {
		fixture
		subtitle, figures, axis, verdict string
	}{
		"in depth": {inDepth, "gravity inversion · 4 traces · 2000 to 2020 m", "zp, mean|zp, standard deviation|Misfit|R-hat|Effective sample size",
			"Depth [m]", "Not at 4 of 4 traces, where the misfit is over 2"},
		"in layers": {soundings(1, nil).as("magnetotelluric", nil), "magnetotelluric inversion · 1 gather · 2 layers",
			"resistivity against layer|thickness against layer|Each parameter's marginal|Correlation", "Layer", "no marginal piles up"},
	} {
		t.Run(name, func(t *testing.T) {
			report := c.report(t)
			if got := strings.Join(headings(t, report), "|"); got != c.figures || !strings.HasPrefix(report.page.Subtitle, c.subtitle) {
				t.Errorf("%s has the figures %s", report.page.Subtitle, got)
			}
			if verdict := strings.Join(report.Verdict(), "\n"); !strings.Contains(verdict, c.verdict) || strings.Contains(verdict, "‹angles›") {
				t.Errorf("the verdict is\n%s", verdict)
			}
			for name, svg := range report.Figures() {
				if strings.HasPrefix(name, "01-") && !strings.Contains(string(svg), c.axis) {
					t.Errorf("%s has no axis %q", name, c.axis)
				}
			}
		})
	}
}

func TestARowChangesOnlyWhatItHolds(t *testing.T) {
	released := kinds
	t.Cleanup(func() { kinds = released })
	kinds = slices.Insert(slices.Clone(kinds), 0, kind{Name: "magnetotelluric", Noun: "site", Details: panelMakers{(*result).correlationPanels}})
	report := soundings(1, nil).as("magnetotelluric", nil).report(t)
	verdict := strings.Join(report.Verdict(), "\n")
	if got := headings(t, report); !slices.Equal(got, []string{"Correlation"}) || !strings.Contains(verdict, "1 site") || !strings.Contains(verdict, "bounds wide enough") {
		t.Errorf("the figures are %q, and the verdict is\n%s", got, verdict)
	}
}

// fuse is a context that is cancelled once it has been asked some number of times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAReportOfAnyKindStopsWhereverItIsCancelled(t *testing.T) {
	for name, f := range map[string]fixture{
		"line": {traces: 3, samples: 4}, "one gather": {traces: 1, samples: 4}, "survey": fixture{samples: 2}.cube(island()),
		"soundings": soundings(2, func(i int, t *posterior.Trace) { t.Place.X = float64(i) }), "waveforms": marine(2, 3, nil),
		"profile": vspFixture(nil, func(*posterior.Trace) {}),
	} {
		t.Run(name, func(t *testing.T) {
			path, o := f.write(t), ResultOptions{}
			if name == "profile" {
				o.Well = steppedLog(0)
			}
			for reads := 0; reads == 0 || !testing.Short(); reads += 1 + reads/4 {
				ctx := &fuse{t.Context(), reads}
				_, err := OfResultWith(ctx, path, o)
				if ctx.left >= 0 {
					must(t, err)
					return
				}
				if !errors.Is(err, context.Canceled) {
					t.Fatalf("cancelled after %d reads, it gives %v", reads, err)
				}
			}
		})
	}
}

func TestAVariableThatIsMissingIsAnError(t *testing.T) {
	path := fixture{traces: 2, samples: 2}.as("poststack", func(l *posterior.Layout) {
		l.Extras = append(l.Extras, posterior.Variable{Name: "sweep", Dims: []posterior.Dim{{Name: "sweep", Size: 1}}, Values: []float64{1}})
	}).write(t)
	if _, err := OfResult(t.Context(), path); err == nil || !strings.Contains(err.Error(), `no variable "cooling"`) {
		t.Errorf("got %v", err)
	}
}
