package qc

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The order of a marine fixture's variables for each gather.
const dataAt, syntheticAt, noiseAt, convergedAt, drawsAt = 0, 1, 2, 3, 4

// marine describes τ-p gathers over 3 s of water and layers 100 ms thick. Each marginal peaks 0.4 of the way across its
// window, and has its mean in the middle. The residual is a tenth of the data.
func marine(gathers, layers int, spoil func(i int, t *posterior.Trace)) fixture {
	const rays, samples, draws, bins = 12, 1000, 20, 25
	b := layered.Bounds{
		Properties: []layered.Property{{Name: "vp", Unit: "m/s"}, {Name: "zp"}, {Name: "poisson", Unit: "1"}, {Name: "twt", Unit: "ms", NoHalfSpace: true}},
		Ranges:     [][]layered.Range{{{Min: 1500, Max: 1500}}, {{Min: 1545, Max: 1545}}, {{Min: 0.5, Max: 0.5}}, nil},
	}
	for k := range layers - 1 {
		v := float64(100 * k)
		for p, window := range [][2]float64{{1600 + v, 2000 + v}, {3200 + 2*v, 4000 + 2*v}, {0.3, 0.45}, {2992 + v, 3008 + v}} {
			b.Ranges[p] = append(b.Ranges[p], layered.Range{Min: window[0], Max: window[1]})
		}
	}
	l := b.Layout("waveform", sample.Options{Bins: bins}, 0)
	l.Attributes["band_min_hz"], l.Attributes["band_max_hz"] = 10.0, 40.0
	dims := []posterior.Dim{{Name: "ray_parameter", Size: rays}, {Name: "tau", Size: samples}}
	l.Extras = []posterior.Variable{
		{Name: "ray_parameter", Dims: dims[:1], Values: gather.Axis{IntervalMs: 0.02, Samples: rays}.TimesMs()},
		{Name: "tau", Dims: dims[1:], Values: gather.Axis{IntervalMs: 4, Samples: samples}.TimesMs()},
	}
	l.TraceExtras = []posterior.Variable{{Name: "data", Dims: dims}, {Name: "synthetic", Dims: dims}, {Name: "noise"}, {Name: "converged"}}
	for _, p := range b.Properties {
		l.TraceExtras = append(l.TraceExtras, posterior.Variable{Name: "draw_" + p.Name, Dims: []posterior.Dim{{Name: "draw", Size: draws}, {Name: "layer", Size: layers}}})
	}
	found := sample.Posterior{}
	found.RHat, found.ESS = 1.01, 400
	for i, p := range b.Parameters() {
		at := func(share float64) float64 { return p.Min + share*(p.Max-p.Min) }
		found.Mean, found.Std, found.Best = append(found.Mean, at(0.5)), append(found.Std, at(0.1)-p.Min), append(found.Best, at(0.41))
		found.P10, found.P50, found.P90 = append(found.P10, at(0.35)), append(found.P50, at(0.5)), append(found.P90, at(0.65))
		marginal, unit := make([]float64, bins), make([]float64, len(b.Parameters()))
		copy(marginal[9:], []float64{0.1, 0.3, 0.2, 0.15, 0.1, 0.1, 0.05})
		unit[i] = 1
		found.Marginals, found.Correlation = append(found.Marginals, marginal), append(found.Correlation, unit)
	}
	found.Covariance = found.Correlation
	return fixture{traces: gathers, layout: func(to *posterior.Layout) { *to = *l }, trace: func(i int, t *posterior.Trace) {
		*t = *b.Trace(l, &found)
		t.Place.CDP, t.Misfit, t.Extras[noiseAt][0], t.Extras[convergedAt][0] = 101+i, 1, float32(math.NaN()), 1
		for k := range rays * samples {
			lag := float64(k%samples-750+k/samples*k/samples) / 3
			t.Extras[dataAt][k] = float32((1 - 2*lag*lag) * math.Exp(-lag*lag))
			t.Extras[syntheticAt][k] = 0.9 * t.Extras[dataAt][k]
		}
		random := rand.New(rand.NewPCG(1, 2))
		for d := range draws {
			model := b.Model(found.Mean)
			model[0][1] += 10 * random.NormFloat64()
			model[1][1] = 2 * model[0][1]
			for p, values := range model {
				layered.Store(t.Extras[drawsAt+p][d*layers:][:layers], values)
			}
		}
		if spoil != nil {
			spoil(i, t)
		}
	}}
}

func TestAWaveformReportShowsMarginalsLayersCorrelationAndFit(t *testing.T) {
	report := marine(1, 9, func(_ int, t *posterior.Trace) { layered.Store(t.Extras[dataAt][:1000], nil) }).report(t)
	if got, want := strings.Join(headings(t, report), "|"), "Marginals against time|Correlation|The data and their fit"; got != want {
		t.Fatalf("got  %s\nwant %s", got, want)
	}
	panels := report.page.Sections[0].Panels
	if got, want := strings.Join(panels[1].Rows[0], "|"), "1, water|1500|1545|0.5|3000.0 ± 1.6\n2997.6 to 3002.4|1.03|2250"; got != want {
		t.Errorf("the water's row is %q, not %q", got, want)
	}
	// Density is 2 in every draw, though its parts vary; 100 ms at 1900 m/s is 95 m.
	if rows := panels[1].Rows; rows[1][5] != "2" || rows[2][6] != "95" || rows[8][6] != "–" {
		t.Errorf("density and thickness are wrong in %q", rows)
	}
	if caption := panels[3].Caption; !strings.Contains(caption, "10–40 Hz") || !strings.Contains(caption, "10.0% of the data's") {
		t.Errorf("the fit's caption is %q", caption)
	}
}

func TestTheColouredWidthIsThePriorWindowAndTheWaterTakesLittleRoom(t *testing.T) {
	r := marine(1, 4, nil).open(t)
	trace, err := r.file.Trace(0)
	must(t, err)
	plot := r.timePlot(trace, 0, dsp.Double(trace.Properties[3].Mean))
	x, y := plot.X.Range, plot.Y.Range
	if y.Min < 2980 || y.Min >= 3000 || y.Max <= 3200 || x.Min < 1550 {
		t.Fatalf("the picture spans %v by %v", x, y)
	}
	var coloured, darkest figure.Range
	for c, column := range plot.Layers[0].(figure.Image).Columns {
		vp, shade := x.Min+(float64(c)+0.5)/windowColumns*(x.Max-x.Min), column[cell(3150, y, timeRows)]
		if figure.Finite(shade) {
			coloured.Take(vp)
		}
		if shade == 1 {
			darkest.Take(vp)
		}
	}
	if math.Abs(coloured.Min-1700) > 3 || math.Abs(coloured.Max-2100) > 3 || math.Abs(darkest.Min-1860) > 3 || math.Abs(darkest.Max-1876) > 3 {
		t.Errorf("the third layer is coloured over %v, and darkest over %v", coloured, darkest)
	}
	mean, peak := plot.Layers[1].(figure.Curve), plot.Layers[2].(figure.Curve)
	if !mean.Dashed || peak.Dashed || mean.X[4] != 1900 || math.Abs(peak.X[4]-1868) > 1e-6 || peak.Y[4] != 3100 {
		t.Errorf("the mean is %v and the peak %v", mean, peak)
	}
	if first := firstShown(r.traceExtra(trace, "synthetic"), 1000); first < 550 || first > 620 {
		t.Errorf("the gathers start at sample %d, and their first event is at 629", first)
	}
}

func TestTheVerdictOnWaveformsNamesEachFault(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for name, c := range map[string]struct {
		spoil func(*posterior.Trace)
		grade page.Grade
		words string
	}{
		"noise in large units": {func(t *posterior.Trace) { t.Extras[noiseAt][0] = 300 }, page.Good, "a noise of 10.0% of the data's rms"},
		"noise in small units, and no fit": {
			func(t *posterior.Trace) { t.Extras[noiseAt][0] = 1e-3; clear(t.Extras[syntheticAt]) }, page.Check, "up to 100% of the data's rms",
		},
		"an event taken for noise": {func(t *posterior.Trace) {
			t.Extras[noiseAt][0] = 0.01
			for k := 900; k < len(t.Extras[dataAt]); k += 1000 {
				t.Extras[dataAt][k] = 0.5
			}
		}, page.Check, "neighbouring traces of it correlate"},
		"unsettled": {func(t *posterior.Trace) { t.Extras[convergedAt][0] = 0 }, page.Check, "a cycle apart"},
		"poor fit":  {func(t *posterior.Trace) { t.Misfit = 3 }, page.Bad, "Look at the residual"},
		"piled": {func(t *posterior.Trace) {
			s := t.Properties[2]
			s.P10[1], s.P50[1], s.P90[1] = 0.42, 0.44, 0.449
		}, page.Check, "poisson of layer 2 piles up against its max, 0.45."},
		"dead": {func(t *posterior.Trace) { t.Status = posterior.Dead }, page.Bad, "only the prior"},
	} {
		t.Run(name, func(t *testing.T) {
			report := marine(1, 2, func(_ int, t *posterior.Trace) { c.spoil(t) }).report(t)
			headings(t, report)
			if grade, verdict := report.page.Grade(), strings.Join(report.Verdict(), "\n"); grade != c.grade || !strings.Contains(verdict, c.words) {
				t.Errorf("want %v and %q, got %v:\n%s", c.grade, c.words, grade, verdict)
			}
		})
	}
}

func TestALineOfWaveformsHasSectionsInTimeAndAFewGathers(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	f := marine(8, 3, func(i int, t *posterior.Trace) {
		t.Properties[3].Mean[1] += float32(10 * i)
		if i == 2 {
			t.Status = posterior.Dead
		}
	})
	report := f.report(t)
	all := strings.Join(headings(t, report), "|")
	if !strings.HasPrefix(all, "vp, mean|vp, standard deviation|zp") || strings.Contains(all, "twt") || strings.Count(all, "Correlation") != mostDetailed {
		t.Errorf("the figures are %s", all)
	}
	var html bytes.Buffer
	if must(t, report.WriteHTML(&html)); html.Len() > 2<<20 {
		t.Errorf("the report takes %d bytes", html.Len())
	}
	v := f.open(t).view([]line{inOrder(8, "")})
	at := func(gather int, ms float64) float64 {
		return v.down(gather, []float64{1, 2, 3})[cell(ms, v.y.Range, timeRows)]
	}
	if at(0, 3130) != 3 || at(7, 3130) != 2 || !math.IsNaN(at(0, 2997)) || !math.IsNaN(at(2, 3130)) {
		t.Errorf("layers %g and %g at 3130 ms, %g in the water and %g at a dead gather", at(0, 3130), at(7, 3130), at(0, 2997), at(2, 3130))
	}
}

func TestEachLayerFillsRowsInProportionToItsTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bases := rapid.SliceOfN(rapid.Float64Range(1, 6000), 1, 12).Draw(t, "bases")
		slices.Sort(bases)
		span := belowWater(bases...).Range
		edges, rows := slices.Concat([]float64{span.Min}, bases, []float64{span.Max}), make([]float64, len(bases)+1)
		for _, layer := range layersDown(span, append(bases, math.NaN())) {
			rows[layer]++
		}
		for layer, got := range rows {
			if want := timeRows * (edges[layer+1] - edges[layer]) / (span.Max - span.Min); math.Abs(got-want) > 1.001 {
				t.Fatalf("layer %d fills %g rows, not %g", layer+1, got, want)
			}
		}
	})
}
