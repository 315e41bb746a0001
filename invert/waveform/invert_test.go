package waveform

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// trial is an earth, its clean gather, and bounds and settings that hold it.
type trial struct {
	earth    layered.Model
	clean    [][]float32
	bounds   layered.Bounds
	settings Settings
}

func newTrial(t testing.TB, earth layered.Model, rays, samples int, rng *rand.Rand) trial {
	s := Settings{Axis: gather.Axis{IntervalMs: 4, Samples: samples}, Wavelet: wavelet.Ricker(18, 30, 4), BandHz: [2]float64{4, 50}}
	for i := range rays {
		s.Rays = append(s.Rays, 0.35*float64(i)/float64(rays))
	}
	clean, err := Synthetic(earth, s.Rays, s.Axis, s.Wavelet, Physics{})
	if err != nil {
		t.Fatal(err)
	}
	b := layered.Bounds{Properties: Properties(), Ranges: make([][]layered.Range, len(earth))}
	for p, width := range []float64{400, 800, 0.06, 16} {
		for layer, value := range earth[p] {
			low := value - width*(0.2+0.6*rng.Float64())
			r := layered.Range{Min: low, Max: low + width}
			if p == poissonIndex {
				r.Max = min(r.Max, 0.49)
			}
			if layer == 0 && p != twtIndex {
				r = layered.Range{Min: value, Max: value}
			}
			b.Ranges[p] = append(b.Ranges[p], r)
		}
	}
	return trial{earth, clean, b, s}
}

func smallTrial(t testing.TB, rng *rand.Rand) trial {
	return newTrial(t, layered.Model{{1500, 1700, 2000}, {1545, 2600, 3600}, {0.5, 0.44, 0.38}, {160, 240}}, 7, 110, rng)
}

// record returns the clean gather and some noise.
func (tr trial) record(noise func(ray, sample int) float64) *gather.Gather {
	g := &gather.Gather{Axis: tr.settings.Axis, Offsets: slices.Clone(tr.settings.Rays)}
	for ray, clean := range tr.clean {
		g.Traces = append(g.Traces, slices.Clone(clean))
		for j := range clean {
			g.Traces[ray][j] += float32(noise(ray, j))
		}
	}
	return g
}

func white(std float64, rng *rand.Rand) func(int, int) float64 {
	return func(int, int) float64 { return std * rng.NormFloat64() }
}

func (tr trial) prepare(t testing.TB) *Inversion {
	v, err := Prepare(tr.bounds, tr.settings)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// chiSquare returns the true earth's mean squared residual over the noise.
func (tr trial) chiSquare(t *testing.T, v *Inversion, g *gather.Gather) float64 {
	_, rays, traces, err := v.liveTraces(g)
	if err != nil {
		t.Fatal(err)
	}
	o, err := v.observe(rays, traces)
	if err != nil {
		t.Fatal(err)
	}
	return o.newLikelihood().squares(tr.earth) / o.count()
}

func TestTheLikelihoodSeesOnlyTheBandsIndependentData(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	tr := smallTrial(t, rng)
	tr.settings.NoiseStd, tr.settings.BandHz = 0.01, [2]float64{10, 40}
	v := tr.prepare(t)
	if due := 2 * 30 * float64(v.band.axis.Samples) * 0.004; float64(v.band.size()) > due || float64(v.band.size()) < due-7 {
		t.Errorf("%d data in a trace, where 2BT is %.1f", v.band.size(), due)
	}
	// Hum at 80 Hz is ten times the noise, and the modelling by a long transform differs from that of the band.
	hum := func(_, j int) float64 { return 0.1 * dsp.Tukey(j, 110, 0.5) * math.Sin(2*math.Pi*80*0.004*float64(j)) }
	if got := tr.chiSquare(t, v, tr.record(hum)); got > 0.05 {
		t.Errorf("χ² of clean data with hum outside the band is %.3f a datum", got)
	}
}

func TestTheTrueEarthsResidualsAreWhitenedByTheNoisesCovariance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	tr := smallTrial(t, rng)
	const along, across, std = 0.7, 0.8, 0.02
	noise := &gather.Noise{Along: []float64{1, along}, Offsets: tr.settings.Rays, IntervalMs: 4}
	for j := range 110 {
		noise.Gain = append(noise.Gain, 0.5+float64(j)/50)
	}
	for a := range tr.clean {
		noise.Across = append(noise.Across, nil)
		for b := range tr.clean {
			noise.Across[a] = append(noise.Across[a], std*std*math.Pow(across, math.Abs(float64(a-b))))
		}
	}
	tr.settings.Noise = noise
	v := tr.prepare(t)
	var all []float64
	for range 30 {
		inTime, field := 0.0, make([]float64, 110) // an autoregression along each axis
		all = append(all, tr.chiSquare(t, v, tr.record(func(ray, j int) float64 {
			fresh := rng.NormFloat64()
			if inTime = along*inTime + math.Sqrt(1-along*along)*fresh; j == 0 {
				inTime = fresh
			}
			if field[j] = across*field[j] + math.Sqrt(1-across*across)*inTime; ray == 0 {
				field[j] = inTime
			}
			return std * noise.Gain[j] * field[j]
		})))
	}
	mean, spread := stat.MeanStdDev(all, nil)
	if due := math.Sqrt(2 / float64(7*v.band.size())); math.Abs(mean-1) > 0.07 || spread > 1.4*due {
		t.Errorf("χ² is %.3f ± %.3f a datum, where 1 ± %.3f is due", mean, spread, due)
	}
}

// distances returns how far the truth lies from each free parameter's mean, in stds.
func (tr trial) distances(r *Result) (z []float64) {
	for p, s := range r.Trace.Properties {
		for layer, value := range tr.earth[p] {
			if s.Std[layer] > 0 {
				z = append(z, (value-float64(s.Mean[layer]))/float64(s.Std[layer]))
			}
		}
	}
	return z
}

func TestThePosteriorHoldsTheTruthAndInfersTheNoiseWithATraceLost(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 3))
	tr := smallTrial(t, rng)
	g := tr.record(white(0.01, rng))
	g.Traces[2][50] = float32(math.NaN())
	r, err := tr.prepare(t).Invert(t.Context(), g, rng)
	if err != nil {
		t.Fatal(err)
	}
	z := tr.distances(r)
	if rms := math.Sqrt(stat.MomentAbout(2, z, 0, nil)); len(z) != 8 || rms < 0.3 || rms > 1.8 {
		t.Errorf("the truth lies %.1f stds from the means", z)
	}
	if !r.Converged || r.Trace.Status != posterior.Partial || math.Abs(r.Noise/0.01-1) > 0.15 || r.Trace.Properties[zpIndex].Std[1] > 50 {
		t.Errorf("converged %t, status %d, noise %g, std of Zp %g", r.Converged, r.Trace.Status, r.Noise, r.Trace.Properties[zpIndex].Std[1])
	}
}

func TestThePosteriorOfCleanDataHoldsTheTruth(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	for _, c := range []struct{ noise, given float64 }{{3e-5, 3e-5}, {0, 0}} {
		rng := rand.New(rand.NewPCG(1, 8))
		tr := smallTrial(t, rng)
		tr.settings.NoiseStd, tr.settings.Sampler.Evaluations = c.given, 6000
		r, err := tr.prepare(t).Invert(t.Context(), tr.record(white(c.noise, rng)), rng)
		if err != nil {
			t.Fatal(err)
		}
		if z := tr.distances(r); len(z) != 8 || stat.MomentAbout(2, z, 0, nil) > 3 {
			t.Errorf("%+v: the truth lies %.1f stds from the means", c, z)
		}
	}
}

func TestADeadGatherGetsThePrior(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	tr := smallTrial(t, rng)
	r, err := tr.prepare(t).Invert(t.Context(), &gather.Gather{Axis: tr.settings.Axis}, rng)
	if err != nil {
		t.Fatal(err)
	}
	if std := float64(r.Trace.Properties[vpIndex].Std[1]); r.Trace.Status != posterior.Dead || math.Abs(std*math.Sqrt(12)/400-1) > 0.03 {
		t.Errorf("status %d, and a std of %g in a window of 400 m/s", r.Trace.Status, std)
	}
}

func TestEverySamplerLowersTheMisfit(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 5))
	tr := smallTrial(t, rng)
	for p, ranges := range tr.bounds.Ranges { // leave two impedances free, which a grid can span
		for layer, value := range tr.earth[p] {
			if p != zpIndex {
				ranges[layer] = layered.Range{Min: value, Max: value}
			}
		}
	}
	g := tr.record(white(0.01, rng))
	for _, method := range sample.Methods() {
		tr.settings.NoiseStd, tr.settings.Sampler = 0.01, sample.Options{Method: method, Evaluations: 1000}
		r, err := tr.prepare(t).Invert(t.Context(), g, rng)
		if err != nil {
			t.Fatalf("%s: %v", method, err)
		}
		if r.Trace.Misfit > 1.15 {
			t.Errorf("%s: misfit %.2f", method, r.Trace.Misfit)
		}
	}
}

func TestBadSettingsAreRefusedByCause(t *testing.T) {
	for want, spoil := range map[string]func(*Settings){
		"past the Nyquist":    func(s *Settings) { s.BandHz[1] = 130 },
		"next to no energy":   func(s *Settings) { s.BandHz = [2]float64{90, 120} },
		"no independent data": func(s *Settings) { s.BandHz = [2]float64{20, 21} },
		"give twt in ms":      func(s *Settings) { s.Axis.StartMs = 3000 },
		"from 0 to 1":         func(s *Settings) { s.WaveletError = 10 },
		"zero everywhere":     func(s *Settings) { clear(s.Wavelet.Amplitudes[0]) },
	} {
		tr := smallTrial(t, rand.New(rand.NewPCG(1, 6)))
		spoil(&tr.settings)
		if _, err := Prepare(tr.bounds, tr.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func eightLayers(b *testing.B, rng *rand.Rand) trial {
	tr := newTrial(b, layered.Model{
		{1500, 1540, 1610, 1660, 1750, 2000, 1520, 1780, 1880}, {1545, 2380, 2590, 2760, 2980, 3400, 2560, 3100, 3420},
		{0.5, 0.47, 0.455, 0.45, 0.435, 0.4, 0.35, 0.42, 0.4}, {280, 360, 430, 530, 620, 760, 815, 900},
	}, 35, 300, rng)
	tr.settings.NoiseStd = 0.01
	return tr
}

// BenchmarkEightLayers samples 32 parameters on all cores, until they have converged.
func BenchmarkEightLayers(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 7))
	tr := eightLayers(b, rng)
	g := tr.record(white(0.01, rng))
	for b.Loop() {
		r, err := tr.prepare(b).Invert(b.Context(), g, rng)
		if err != nil || !r.Converged {
			b.Fatal("it did not converge: ", err)
		}
		b.ReportMetric(float64(r.Trace.Evaluations), "evaluations")
		b.ReportMetric(r.Trace.ESS, "least-ESS")
	}
}
