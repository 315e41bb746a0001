package qc

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	logs "github.com/seisbayes/seisbayes/well"
)

const profileLayers = 12

// steppedSlowness is that of a layer, in s/km. Layer k has its middle at 100 + 10k m.
func steppedSlowness(layer int) float64 { return 0.5 - 0.02*float64(layer) }

// vspFixture describes a healthy VSP whose P10-P90 of slowness is ±0.005 s/km.
func vspFixture(warnings notice.List, spoil func(t *posterior.Trace)) fixture {
	level, time := posterior.Dim{Name: "level", Size: profileLayers}, posterior.Dim{Name: "record_time", Size: 2}
	layout := func(l *posterior.Layout) {
		var layers, levels, tops, edges []float64
		for k := range profileLayers {
			layers, levels, tops = append(layers, float64(k+1)), append(levels, float64(100+10*k)), append(tops, float64(min(k, 1)*(95+10*k)))
			edges = append(edges, 0.2, 0.6)
		}
		*l = posterior.Layout{
			Kind: "vsp", Vertical: posterior.Axis{Name: "layer", Values: layers}, Bins: 1, Attributes: warnings.Attributes("estimates"),
			Properties: []posterior.Property{{Name: "slowness", Unit: "s/km", Edges: edges}},
			Extras: []posterior.Variable{
				{Name: "level", Dims: []posterior.Dim{level}, Values: levels}, {Name: "record_time", Dims: []posterior.Dim{time}, Values: []float64{0, 2}},
				{Name: "top", Dims: []posterior.Dim{{Name: "layer", Size: profileLayers}}, Values: tops},
			},
			TraceExtras: []posterior.Variable{{Name: "unexplained"}, {Name: "data", Dims: []posterior.Dim{level, time}}, {Name: "synthetic", Dims: []posterior.Dim{level, time}}},
		}
	}
	return fixture{traces: 1, layout: layout, trace: func(_ int, t *posterior.Trace) {
		s := t.Properties[0]
		for k := range profileLayers {
			v := float32(steppedSlowness(k))
			s.Mean[k], s.P50[k], s.Best[k], s.P10[k], s.P90[k], s.Marginal[k] = v, v, v, v-0.005, v+0.005, 1
		}
		t.Misfit, t.Extras[0][0] = 1, 0.03
		spoil(t)
	}}
}

func steppedLog(shiftM float64) *logs.Well {
	w := &logs.Well{Name: "A-1"}
	for depth := 96.05; depth < 214; depth += 0.1 {
		w.DepthM, w.Vp = append(w.DepthM, depth+shiftM), append(w.Vp, 1000/steppedSlowness(int(math.Round((depth-100)/10))))
	}
	return w
}

func TestTheVerdictOnAProfileStatesEachFaultOnce(t *testing.T) {
	healthy := func(*posterior.Trace) {}
	for name, c := range map[string]struct {
		fixture
		options     ResultOptions
		want, never string
	}{
		"the same earth":  {vspFixture(nil, healthy), ResultOptions{Well: steppedLog(0)}, "Yes. At A-1, P10–P90 holds the log's slowness in 12 of 12 layers", "check  "},
		"another datum":   {vspFixture(nil, healthy), ResultOptions{Well: steppedLog(10)}, "in 0 of 11 layers (0%); 80% is ideal. The drift, the profile's one-way time less the sonic's, is -2.1 ms over 105 m", "Yes. At"},
		"the datum given": {vspFixture(nil, healthy), ResultOptions{Well: steppedLog(10), DepthShiftM: 10}, "in 12 of 12 layers", "check  "},
		"unconverged": {
			vspFixture(notice.List{notice.Warn(notice.Unconverged, "stuck"), notice.Warn("other.thing", "other")}, func(t *posterior.Trace) { t.RHat = 1.5 }), ResultOptions{}, "Did the run warn? Yes: other.", "stuck",
		},
		"a poor fit": {
			vspFixture(notice.List{notice.Warn(notice.Unexplained, "unexplained")}, func(t *posterior.Trace) { t.Extras[0][0] = 0.7 }), ResultOptions{}, "No, since the fit needs a noise of up to 70%", "warn?",
		},
	} {
		t.Run(name, func(t *testing.T) {
			report, err := OfResultWith(t.Context(), c.write(t), c.options)
			must(t, err)
			if verdict := strings.Join(report.Verdict(), "\n"); !strings.Contains(verdict, c.want) || strings.Contains(verdict, c.never) {
				t.Errorf("want %q and not %q, got:\n%s", c.want, c.never, verdict)
			}
			var headings []string
			for _, panel := range report.page.Sections[0].Panels {
				headings = append(headings, panel.Heading)
			}
			if want := []string{"Marginals against depth", "The data and their fit", "Layers"}; !slices.Equal(headings, want) {
				t.Errorf("the panels are %q, not %q", headings, want)
			}
		})
	}
}

func TestAProfileOfReflectionCoefficientsShowsItsRelativeImpedance(t *testing.T) {
	f := vspFixture(nil, func(t *posterior.Trace) { clear(t.Extras[3]) }).as("vsp", func(l *posterior.Layout) {
		dims := []posterior.Dim{{Name: "draw", Size: 2}, {Name: "layer", Size: profileLayers}}
		l.TraceExtras = append(l.TraceExtras, posterior.Variable{Name: "draw_reflectivity", Dims: dims})
	})
	panels := f.report(t).page.Sections[0].Panels
	if table := panels[len(panels)-1]; len(table.Header) != 4 || table.Rows[5][3] != "1.000 (1.000 to 1.000)" {
		t.Errorf("under %q stands %q", table.Header, table.Rows[5])
	}
}

func TestALogThatCannotBeComparedIsRefused(t *testing.T) {
	for words, f := range map[string]fixture{"covers no layer": vspFixture(nil, func(*posterior.Trace) {}), "only that of a VSP": soundings(1, nil)} {
		if _, err := OfResultWith(t.Context(), f.write(t), ResultOptions{Well: steppedLog(1000)}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}
