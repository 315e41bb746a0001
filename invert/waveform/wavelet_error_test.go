package waveform

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// withWavelet returns a trial whose gather is made by an 18 Hz Ricker wavelet that is scaled, rotated and delayed.
func (tr trial) withWavelet(t testing.TB, scale, phaseDeg, delayMs float64) trial {
	axis := gather.Axis{StartMs: -200, IntervalMs: 4, Samples: 101}
	given, series := tr.settings.Wavelet.Shape().PhaseDeg, axis.TimesMs()
	for i, ms := range series {
		a := math.Pow(math.Pi*0.018*(ms-delayMs), 2)
		series[i] = (1 - 2*a) * math.Exp(-a)
	}
	for i, value := range dsp.Analytic(series) {
		series[i] = real(value * cmplx.Rect(scale, (given+phaseDeg)*math.Pi/180))
	}
	var err error
	if tr.clean, err = Synthetic(tr.earth, tr.settings.Rays, tr.settings.Axis, &wavelet.Wavelet{Axis: axis, Amplitudes: [][]float64{series}}, Physics{}); err != nil {
		t.Fatal(err)
	}
	return tr
}

// denseLogLikelihood returns ln N(d; g, G Gᵀ + std² I) as a function of std, with g and G from Synthetic.
func denseLogLikelihood(t *testing.T, v *Inversion, traces *mat.Dense, earth layered.Model) func(std float64) float64 {
	inBand := func(m *mat.Dense) []float64 {
		return linalg.Mul(m, linalg.Transpose(v.band.sequences)).RawMatrix().Data
	}
	data := inBand(traces)
	covariance := mat.NewSymDense(len(data), nil)
	var mean []float64
	for k, term := range v.waveletError.terms {
		made, err := Synthetic(earth, v.settings.Rays, v.band.axis, term, Physics{})
		if err != nil {
			t.Fatal(err)
		}
		column := inBand(linalg.Fill(len(made), len(made[0]), func(ray, j int) float64 { return float64(made[ray][j]) }))
		if covariance.SymRankOne(covariance, math.Pow(v.waveletError.stds[k], 2), mat.NewVecDense(len(column), column)); k == scaleTerm {
			mean = column
		}
	}
	return func(std float64) float64 {
		whole := mat.NewSymDense(len(data), nil)
		whole.CopySym(covariance)
		for i := range data {
			whole.SetSym(i, i, whole.At(i, i)+std*std)
		}
		normal, _ := distmv.NewNormal(mean, whole, nil)
		return normal.LogProb(data)
	}
}

func TestTheEnergyIsThatOfADenseGaussianOverTheWaveletsErrors(t *testing.T) {
	const std = 0.01
	for _, given := range []float64{std, 0} {
		rng := rand.New(rand.NewPCG(2, 1))
		tr := newTrial(t, layered.Model{{1500, 1700, 2000}, {1545, 2600, 3600}, {0.5, 0.44, 0.38}, {160, 240}}, 3, 110, rng).withWavelet(t, 1.04, 8, 0.3)
		tr.settings.NoiseStd, tr.settings.WaveletError, tr.settings.ScaleError = given, 0.1, 0.05
		v := tr.prepare(t)
		_, rays, traces, _ := v.liveTraces(tr.record(white(std, rng)))
		o, err := v.observe(rays, traces)
		if err != nil {
			t.Fatal(err)
		}
		o.synthesis = v.synthesisFor(0) // its own error is not on trial
		var got, want []float64
		for _, zp := range [][]float64{{1545, 2600, 3600}, {1545, 2480, 3300}, {1545, 2800, 4100}, {1545, 2600, 3400}} {
			earth := layered.Model{tr.earth[0], zp, tr.earth[2], tr.earth[3]}
			logs, at := []float64{}, denseLogLikelihood(t, v, traces, earth)
			for step := range 15 { // a prior of 1/σ is even in ln σ
				if given == 0 || step == 6 {
					logs = append(logs, at(std*math.Exp(0.06*float64(step-6))))
				}
			}
			got, want = append(got, o.newLikelihood().energy(earth)), append(want, -floats.LogSumExp(logs))
		}
		floats.AddConst(-got[0], got)
		floats.AddConst(-want[0], want)
		if t.Logf("noise given as %g: energies %.2f, want %.2f", given, got, want); floats.Distance(got, want, math.Inf(1)) > 0.15 {
			t.Fail()
		}
	}
}

func (tr trial) invert(t testing.TB, std float64, rng *rand.Rand) (*Inversion, *Result) {
	tr.settings.NoiseStd, tr.settings.Sampler.Evaluations = std, 6000
	v := tr.prepare(t)
	r, err := v.Invert(t.Context(), tr.record(white(std, rng)), rng)
	if err != nil {
		t.Fatal(err)
	}
	return v, r
}

func TestAWrongWaveletIsMeasuredAndLeavesTheTruthInThePosterior(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	rng := rand.New(rand.NewPCG(2, 2))
	tr := smallTrial(t, rng).withWavelet(t, 1.02, 8, 0.3)
	_, exact := tr.invert(t, 0.005, rng)
	tr.settings.WaveletError, tr.settings.ScaleError = 0.1, 0.02
	v, r := tr.invert(t, 0.005, rng)
	before, after := floats.Norm(tr.distances(exact), math.Inf(1)), floats.Norm(tr.distances(r), math.Inf(1))
	phase := posterior.Values[float32](v.Layout(), r.Trace, "wavelet_phase")[0]
	t.Logf("the truth lies up to %.1f stds off with the wavelet taken as exact, and %.1f without; phase %.1f°, misfit %.2f", before, after, phase, r.Trace.Misfit)
	if before < 6 || after > 3 || math.Abs(float64(phase)-8) > 3 || r.Trace.Misfit > 1.1 || r.Notices.Has("waveform.wavelet-far") {
		t.Fail()
	}
	if _, r = tr.withWavelet(t, 1, 40, 0).invert(t, 0.005, rng); !r.Notices.Has("waveform.wavelet-far") {
		t.Errorf("40° drew no warning: %v", r.Notices)
	}
}

// BenchmarkWaveletError gives the cost of an energy that allows for the wavelet's error, over that of one that does not.
func BenchmarkWaveletError(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 7))
	tr := eightLayers(b, rng)
	var both []*likelihood
	for _, size := range []float64{0, 0.1} {
		tr.settings.WaveletError = size
		v := tr.prepare(b)
		_, rays, traces, _ := v.liveTraces(tr.record(white(0.01, rng)))
		o, err := v.observe(rays, traces)
		if err != nil {
			b.Fatal(err)
		}
		both = append(both, o.newLikelihood())
	}
	var seconds [2]float64
	for b.Loop() {
		for i, l := range both {
			tr.earth[zpIndex][8] = 3400 + 50*rng.Float64()
			start := b.Elapsed()
			l.energy(tr.earth)
			seconds[i] += (b.Elapsed() - start).Seconds()
		}
	}
	b.ReportMetric(seconds[1]/seconds[0], "×exact")
}

// BenchmarkWaveletCoverage gives the share of true values from P10 to P90, and their rms distance from the mean in stds.
func BenchmarkWaveletCoverage(b *testing.B) {
	for _, c := range []struct {
		name        string
		wrong, size float64
	}{{"wrong/taken-as-exact", 1, 0}, {"wrong/uncertain", 1, 0.1}, {"true/taken-as-exact", 0, 0}, {"true/uncertain", 0, 0.1}} {
		b.Run(c.name, func(b *testing.B) {
			var z []float64
			held := 0.0
			for b.Loop() {
				for seed := range 24 {
					rng := rand.New(rand.NewPCG(9, uint64(seed)))
					tr := smallTrial(b, rng).withWavelet(b, 1+c.wrong*0.02*rng.NormFloat64(), c.wrong*6*rng.NormFloat64(), c.wrong*0.3*rng.NormFloat64())
					tr.settings.WaveletError, tr.settings.ScaleError = c.size, c.size/5
					_, r := tr.invert(b, 0.01, rng)
					for p, s := range r.Trace.Properties {
						for layer, value := range tr.earth[p] {
							if s.Std[layer] > 0 && float64(s.P10[layer]) <= value && value <= float64(s.P90[layer]) {
								held++
							}
						}
					}
					z = append(z, tr.distances(r)...)
				}
			}
			b.ReportMetric(100*held/float64(len(z)), "%-held")
			b.ReportMetric(floats.Norm(z, 2)/math.Sqrt(float64(len(z))), "rms-stds")
		})
	}
}
