package vsp

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/outcome"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// survey is a profile, and the true layers about its levels.
type survey struct {
	Profile
	truth    layered.Model
	layers   Layers
	settings Settings
}

// newSurvey records at uneven depths, under an overburden and above a reflector that the inversion is not told of, unless
// the wavelet is.
func newSurvey(t testing.TB, levels int, sensor Sensor, known bool, noise float64, rng *rand.Rand) *survey {
	return Physics{}.newSurvey(t, levels, sensor, known, noise, rng)
}

func (p Physics) newSurvey(t testing.TB, levels int, sensor Sensor, known bool, noise float64, rng *rand.Rand) *survey {
	s := &survey{Axis: gather.Axis{IntervalMs: 2, Samples: 200 + 12*levels}, truth: make(layered.Model, 2)}
	slowness := 0.5
	for level := range levels {
		contrast := 0.02 * rng.NormFloat64()
		if rng.IntN(4) == 0 {
			slowness, contrast = 0.3+0.8*(slowness-0.3)+0.05*rng.Float64(), 0.3*rng.Float64()-0.15
		}
		s.DepthsM = append(s.DepthsM, 200+9*float64(level)+3*rng.Float64())
		s.truth[0], s.truth[1] = append(s.truth[0], slowness), append(s.truth[1], contrast*float64(min(level, 1)))
	}
	s.layers = ForEachLevel(s.DepthsM, layered.Bounds{Properties: ByReflectivity(), Ranges: [][]layered.Range{{{Min: 0.25, Max: 0.6}}, {{Min: -0.25, Max: 0.25}}}})
	s.settings = Settings{BandHz: [2]float64{15, 70}, Sensor: sensor}
	s.truth = append(s.truth, make([]float64, levels), make([]float64, levels), []float64{0}, []float64{0}) // no tilts or losses
	earth, interfaces, source := s.truth[:2], s.layers.InterfacesM, wavelet.Ricker(40, 70, 2)
	if known {
		s.settings.Wavelet = source
	} else {
		earth = layered.Model{slices.Concat([]float64{0.6}, earth[0], []float64{0.3}), slices.Concat([]float64{0, 0.3}, earth[1][1:], []float64{0.2})}
		interfaces = slices.Concat([]float64{150}, interfaces, []float64{s.DepthsM[levels-1] + 40})
	}
	fixed := Layers{layered.Bounds{Properties: ByReflectivity(), Ranges: make([][]layered.Range, 2)}, interfaces}
	for p, values := range earth {
		for _, value := range values {
			fixed.Ranges[p] = append(fixed.Ranges[p], layered.Range{Min: value, Max: value})
		}
	}
	var err error
	if s.Traces, err = p.Synthetic(fixed, s.DepthsM, s.Axis, source, sensor); err != nil {
		t.Fatal(err)
	}
	for _, trace := range s.Traces {
		for j := range trace {
			trace[j] = 3 * (trace[j] + float32(noise*rng.NormFloat64()))
		}
	}
	return s
}

func (s *survey) prepare(t testing.TB) *Inversion {
	v, err := Prepare(s.Profile, s.layers, s.settings)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func (v *Inversion) blank() outcome.Trace {
	return outcome.Trace{Trace: v.layout.NewTrace(), Layout: v.layout}
}

// field returns the wave at each level and frequency, the frequency running fastest, where a unit wave leaves the source.
func (c *column) field() (field []wave) {
	layers := len(c.segments)
	tops := slices.Collect(slices.Chunk(c.downgoing(layers+1), c.count))
	c.climb(tops, layers, func(_ int, waves []wave) { field = slices.Concat(waves, field) })
	for at, w := range field {
		source := tops[0][at%c.count].down()
		field[at] = wave{w.u / source, w.q / source}
	}
	return field
}

func TestTheTrueLayersExplainCleanDataWhateverLiesAboveAndBelow(t *testing.T) {
	for _, sensor := range []Sensor{Geophone, Hydrophone} {
		for _, known := range []bool{false, true} {
			s := newSurvey(t, 12, sensor, known, 0, rand.New(rand.NewPCG(1, 1)))
			v := s.prepare(t)
			if left := v.storeFit(v.blank(), s.truth); left > 0.01 {
				t.Errorf("%s, wavelet known %t: %.1f%% of the data is left", sensor, known, 100*left)
			}
			s.truth[1][6] += 0.1
			if left := v.storeFit(v.blank(), s.truth); left < 0.03 {
				t.Errorf("%s, wavelet known %t: a false reflector leaves only %.1f%%", sensor, known, 100*left)
			}
		}
	}
}

func TestTheSourceAndTheWavesFromBelowAreThoseOfLeastSquares(t *testing.T) {
	s := newSurvey(t, 8, Geophone, false, 0.05, rand.New(rand.NewPCG(1, 2)))
	l := s.prepare(t).newLikelihood()
	fitted, c := l.fitted(s.truth), l.ledger.column
	field := c.field() // its real and imaginary parts are two independent solutions
	for m := range c.count {
		basis, data, solution := mat.NewDense(8, 2, nil), mat.NewDense(8, 2, nil), &mat.Dense{}
		for level := range 8 {
			u, d := field[level*c.count+m].u, l.data.values[level][m]
			basis.SetRow(level, []float64{real(u), imag(u)})
			data.SetRow(level, []float64{real(d), imag(d)})
		}
		if err := solution.Solve(basis, data); err != nil {
			t.Fatal(err)
		}
		data.Mul(basis, solution)
		for level := range 8 {
			if off := fitted[level][m] - complex(data.At(level, 0), data.At(level, 1)); dot(off, off) > 1e-12 {
				t.Fatalf("level %d at %g Hz is off by %g", level, c.hz(m), off)
			}
		}
	}
}

func TestAnEnergyDoesNotDependOnTheMovesBeforeIt(t *testing.T) {
	s := newSurvey(t, 8, Geophone, false, 0.02, rand.New(rand.NewPCG(1, 3)))
	v := s.prepare(t)
	rapid.Check(t, func(r *rapid.T) {
		moved, model := v.newLikelihood(), layered.Model{slices.Clone(s.truth[0]), slices.Clone(s.truth[1]), s.truth[2], s.truth[3], {0.01}, {0}}
		for range 8 {
			for range rapid.IntRange(0, 3).Draw(r, "changes") {
				model[rapid.IntRange(0, 1).Draw(r, "property")][rapid.IntRange(0, 7).Draw(r, "layer")] = rapid.Float64Range(0.2, 0.6).Draw(r, "value")
			}
			if rapid.IntRange(0, 3).Draw(r, "losses") == 0 {
				model[inverseQIndex][0] = rapid.Float64Range(0, 0.1).Draw(r, "1/Q")
			}
			if rapid.Bool().Draw(r, "residuals") {
				moved.leastSquares(model)
			} else if got, want := moved.energy(model), v.newLikelihood().energy(model); !(math.Abs(got-want) < 1e-6) {
				r.Fatalf("got %g, want %g", got, want)
			}
		}
	})
}

func TestThePosteriorHoldsTheTruthPastADeadLevelAndANoisyOne(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 4))
	s := newSurvey(t, 10, Geophone, false, 0.01, rng)
	clear(s.Traces[3])
	for j := range s.Traces[7] {
		s.Traces[7][j] += float32(0.4 * rng.NormFloat64())
	}
	v := s.prepare(t)
	r, err := v.Invert(t.Context(), rng)
	if err != nil {
		t.Fatal(err)
	}
	var z []float64
	for p, summary := range r.Trace.Properties {
		for layer := p; layer < 10; layer++ {
			z = append(z, (s.truth[p][layer]-float64(summary.Mean[layer]))/float64(summary.Std[layer]))
		}
	}
	if rms := floats.Norm(z, 2) / math.Sqrt(19); !r.Converged || rms < 0.4 || rms > 1.6 || r.Trace.Properties[0].Std[1] > 0.03 {
		t.Errorf("converged %t; the truth is %.1f stds away, and those are %.3f", r.Converged, z, r.Trace.Properties[0].Std)
	}
	if weights := posterior.Values[float32](v.Layout(), r.Trace, "level_weight"); r.Trace.Status != posterior.Partial || len(v.Warnings()) != 1 || !v.Notices().Has("vsp.dead-levels") || !r.Notices.Has("vsp.noisy-levels") || weights[6] > 0.05 || weights[0] != 1 {
		t.Errorf("status %d, warnings %q, weights %.2f", r.Trace.Status, v.Warnings(), weights)
	}
	// The 40 Hz wavelet begins some 20 ms before its centre.
	if got, centre := float64(posterior.Values[float32](v.Layout(), r.Trace, "owt_mean")[0]), 150*0.6+(s.DepthsM[0]-150)*s.truth[0][0]; got > centre-8 || got < centre-28 {
		t.Errorf("the onset is at %.1f ms, and the wavelet's centre at %.1f", got, centre)
	}
}

func TestNoiseMovesNeitherTheOnsetNorTheWindow(t *testing.T) {
	survey := func(noise float64) *survey {
		return newSurvey(t, 12, Geophone, false, noise, rand.New(rand.NewPCG(1, 6)))
	}
	want := survey(0).prepare(t)
	gained, rng := survey(0), rand.New(rand.NewPCG(1, 7))
	gained.Axis.Samples = 3000 // the correction makes the last noise stronger than the direct wave
	for level, trace := range gained.Traces {
		trace = append(trace, make([]float32, 3000-len(trace))...)
		Spread(trace, gained.Axis)
		for j := range trace {
			trace[j] += float32(0.5 * rng.NormFloat64())
		}
		gained.Traces[level] = trace
	}
	gained.CorrectSpreading()
	for name, v := range map[string]*Inversion{"noisy": survey(0.15).prepare(t), "gained": gained.prepare(t)} {
		// The noise may hide the first half cycle.
		if math.Abs(v.onsetMs-want.onsetMs) > 15 || v.data.axis.EndMs() > 1200 {
			t.Errorf("%s: the onset is at %.1f ms, not %.1f, and the window is %v", name, v.onsetMs, want.onsetMs, v.data.axis)
		}
	}
}

func TestANoisyFirstLevelDoesNotShiftTheTimes(t *testing.T) {
	s := newSurvey(t, 8, Geophone, false, 0, rand.New(rand.NewPCG(1, 8)))
	v := s.prepare(t)
	want, trace := v.onsetMs+v.delaysMs[4], v.blank()
	v.weights[0], v.onsetMs = 0.01, v.onsetMs+5
	floats.AddConst(-5, v.delaysMs[1:])
	var draw []float64
	for _, p := range v.detail.unknowns.Parameters() {
		draw = append(draw, (p.Min+p.Max)/2)
	}
	copy(draw, s.truth[0]) // the slownesses come first
	v.storeTimes(trace, [][]float64{draw, draw})
	if got := float64(trace.Values("owt_mean")[4]); math.Abs(got-want) > 1 {
		t.Errorf("got %.1f ms, want %.1f", got, want)
	}
}

func TestBadProfilesAreRefusedByCause(t *testing.T) {
	for want, spoil := range map[string]func(*survey){
		"too few":                  func(s *survey) { s.Traces, s.DepthsM = s.Traces[:4], s.DepthsM[:4] },
		"alias":                    func(s *survey) { s.settings.BandHz[1] = 150 },
		"past the Nyquist":         func(s *survey) { s.settings.BandHz[1] = 300 },
		"outside the bounds":       func(s *survey) { s.layers.Ranges[0] = slices.Repeat([]layered.Range{{Min: 0.1, Max: 0.3}}, 8) },
		"not come later":           func(s *survey) { slices.Reverse(s.Traces) },
		"fewer than 3 independent": func(s *survey) { s.settings.BandHz = [2]float64{30, 31} },
		"Q of -3 is unphysical":    func(s *survey) { s.settings.Qp = -3 },
		"leave nothing to fit":     func(s *survey) { s.settings.Qp, s.settings.Wavelet = 2, wavelet.Ricker(40, 0, 2) },
		"misses the traces":        func(s *survey) { s.settings.WindowMs = [2]float64{5000, 6000} },
	} {
		s := newSurvey(t, 8, Geophone, false, 0.01, rand.New(rand.NewPCG(1, 5)))
		spoil(s)
		if _, err := Prepare(s.Profile, s.layers, s.settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
