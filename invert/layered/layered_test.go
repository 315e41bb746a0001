package layered

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/sample"
)

var properties = []Property{{Name: "vp", Unit: "m/s", Most: 100}, {Name: "twt", Unit: "ms", Most: 100, NoHalfSpace: true}}

func enumerated(t *testing.T, b Bounds, energy func(Model) float64) *sample.Posterior {
	t.Helper()
	problem := b.Problem(func() func(Model) float64 { return energy })
	found, err := sample.Run(t.Context(), problem, sample.Options{Method: "grid", Draws: 2}, invert.Random(1, 0))
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestFixedFreeAndAbsentValuesTakeTheirPlaces(t *testing.T) {
	b := Bounds{properties, [][]Range{{{Min: 7, Max: 7}, {Min: 10, Max: 30, Step: 0.5}}, {{Min: 30, Max: 70, Step: 0.5}}}}
	found := enumerated(t, b, func(m Model) float64 { // stds of 1 and 2 about 20 and 43 + 7
		return (math.Pow(m[0][1]-20, 2) + math.Pow((m[1][0]-43-m[0][0])/2, 2)) / 2
	})
	l := b.Layout("test", sample.Options{Method: "grid"}, 2)
	trace := b.Trace(l, found)
	vp, twt := trace.Properties[0], trace.Properties[1]
	got := slices.Concat(vp.Mean, vp.Std, twt.Mean[:1], twt.Std[:1], vp.Realizations[2:3], []float32{float32(trace.Covariance[0]), float32(trace.Covariance[3])})
	for i, want := range []float64{7, 20, 0, 1, 50, 2, 7, 1, 4} {
		if !(math.Abs(float64(got[i])-want) < 1e-4) {
			t.Errorf("value %d is %g, not %g", i, got[i], want)
		}
	}
	for i, v := range []float32{twt.Mean[1], twt.Marginal[l.Bins], twt.Realizations[3]} {
		if !math.IsNaN(float64(v)) {
			t.Errorf("the half-space's value %d is %g", i, v)
		}
	}
	if bin, edges := slices.Index(vp.Marginal, 1), l.Properties[0].Edges; bin < 0 || edges[bin] >= 7 || edges[bin+1] <= 7 {
		t.Errorf("the fixed value's probability is in bin %d of %v", bin, edges[:l.Bins+1])
	}
	if !slices.Equal(l.Parameters, []string{"vp 2", "twt 1"}) || l.Attributes["spread"] != "exact" {
		t.Errorf("parameters %q, attributes %v", l.Parameters, l.Attributes)
	}
}

func TestOnlyAPosteriorAgainstABoundIsWarnedOf(t *testing.T) {
	for _, c := range []struct {
		mean, std, step float64
		want            string
	}{
		{50, 5, 0.1, ""}, {50, 1000, 0.1, ""}, {12, 0.5, 0.1, ""}, {10, 5, 0.1, "its min, 10 m/s"}, {0, 1, 0.1, "lower it"},
		{95, 5, 0.1, "its max, 90 m/s"}, {95, 1, 7, "raise it"}, {80, 1, 7, ""},
		{0, 1, 0, "lower it"}, {99, 1, 0, "raise it"}, {20, 1, 0, ""},
	} {
		b := Bounds{properties, [][]Range{{{Min: 10, Max: 90, Step: c.step}}, nil}}
		found := enumerated(t, b, func(m Model) float64 { return math.Pow((m[0][0]-c.mean)/c.std, 2) / 2 })
		if got := strings.Join(b.Piled(found), "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}

func TestAPiledBoundsNoticeHasItsCodeAndFigures(t *testing.T) {
	b := Bounds{properties, [][]Range{{{Min: 10, Max: 90, Step: 0.1}}, nil}}
	got := b.Notices(enumerated(t, b, func(m Model) float64 { return -m[0][0] }))
	if len(got) != 1 || got[0].Code != notice.PiledOnBound || got[0].Figures["parameter"] != "vp of layer 1" || got[0].Figures["side"] != "max" || got[0].Number("bound") != 90 {
		t.Errorf("got %#v", got)
	}
}

func TestBadBoundsAreRefusedByLayer(t *testing.T) {
	good := Range{Min: 1, Max: 2}
	for want, ranges := range map[string][][]Range{
		"layer 1 has no twt":     {{good, good}, nil},
		"layer 2 has no vp":      {{good}, {good}},
		"vp of layer 2: its min": {{good, {Min: 2, Max: 1}}, {good}},
		"unphysical":             {{{Min: math.NaN(), Max: 1}}, nil},
		"at least one layer":     nil,
	} {
		if err := (Bounds{properties, ranges}).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gives %v, not %q", ranges, err, want)
		}
	}
}
