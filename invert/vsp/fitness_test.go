package vsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/layered"
	"github.com/seisbayes/seisbayes/invert/sample"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func TestTheFitnessOnEvenLevelsIsThatOfTheDiscreteFourierTransform(t *testing.T) {
	const levels = 12
	for _, known := range []bool{false, true} {
		s := newSurvey(t, levels, Geophone, known, 0.05, rand.New(rand.NewPCG(3, 1)))
		floats.Span(s.DepthsM, 200, 299)
		s.settings.Fitness = FitnessSettings{Frequencies: 1000, NothingBelow: true}
		v := s.prepare(t)
		c := newColumn(v.layers, s.DepthsM, Geophone, v.data.frequencies)
		c.set(s.truth)
		field, fft := c.field(), fourier.NewCmplxFFT(levels)
		var want, weights float64
		var whole, up [2][]complex128 // data and synthetics
		for m := range c.count {
			var d, u []complex128
			for level := range levels {
				d, u = append(d, v.data.values[level][m]), append(u, field[level*c.count+m].u)
			}
			if known {
				cmplxs.Scale(v.source[m], u)
			}
			dk, uk := fft.Coefficients(nil, d), fft.Coefficients(nil, u)
			weights += cmplxs.Norm(d, 2)
			want += cmplxs.Norm(d, 2) * (cmplx.Abs(cosine(dk[1:6], uk[1:6])) + cmplx.Abs(cosine(dk[7:], uk[7:]))) / 2
			whole, up = [2][]complex128{append(whole[0], d...), append(whole[1], u...)}, [2][]complex128{append(up[0], dk[1:6]...), append(up[1], uk[1:6]...)}
		}
		if want /= weights; known {
			want = 0.8*real(cosine(whole[0], whole[1])) + 0.2*real(cosine(up[0], up[1]))
		}
		for l, q := 1, s.truth[0]; l < levels-1; l++ {
			want -= 0.2 * math.Abs(q[l+1]-2*q[l]+q[l-1]) / (2 * (levels - 2) * 0.35)
		}
		if got := v.newTarget().newFitness().of(s.truth); !(math.Abs(got-want) < 1e-6) {
			t.Errorf("wavelet known %t: got %.7f, want %.7f", known, got, want)
		}
	}
}

func cosine(a, b []complex128) complex128 {
	return times(cmplxs.Dot(a, b), 1/(cmplxs.Norm(a, 2)*cmplxs.Norm(b, 2)))
}

func TestTheTrueLayersFitUnevenLevelsWhateverTheSourceAndTheOverburden(t *testing.T) {
	for _, known := range []bool{false, true} {
		s := newSurvey(t, 12, Hydrophone, true, 0, rand.New(rand.NewPCG(3, 2)))
		if !known { // an overburden of two strong reflectors, which ring
			s.settings.Wavelet = nil
			earth := Layers{layered.Bounds{Properties: ByReflectivity(), Ranges: make([][]layered.Range, 2)}, append([]float64{120, 150}, s.layers.InterfacesM...)}
			for p, values := range (layered.Model{append([]float64{0.6, 0.3}, s.truth[0]...), append([]float64{0, 0.4, -0.3}, s.truth[1][1:]...)}) {
				for _, value := range values {
					earth.Ranges[p] = append(earth.Ranges[p], layered.Range{Min: value, Max: value})
				}
			}
			s.Traces, _ = Synthetic(earth, s.DepthsM, s.Axis, wavelet.Ricker(30, -130, 2), Hydrophone)
		}
		clear(s.Traces[4])
		f := s.prepare(t).newTarget().newFitness()
		right := f.correlation(s.truth)
		s.truth[1][6] += 0.15
		if wrong := f.correlation(s.truth); !(math.Abs(right-1) < 2e-4 && wrong < 0.995) {
			t.Errorf("wavelet known %t: the truth has %.5f, and with a false reflector %.5f", known, right, wrong)
		}
	}
}

func TestTheFitnessAllowsForReflectorsBelowTheLevels(t *testing.T) {
	s := newSurvey(t, 12, Geophone, false, 0, rand.New(rand.NewPCG(3, 7)))
	with := s.prepare(t).newTarget().newFitness().correlation(s.truth)
	s.settings.Fitness.NothingBelow = true
	if without := s.prepare(t).newTarget().newFitness().correlation(s.truth); !(math.Abs(with-1) < 2e-4 && without < 0.95) {
		t.Errorf("the truth has %.5f, and %.5f with nothing below", with, without)
	}
}

func TestAFitnessIgnoresEarlierMovesAndMatchesItsResiduals(t *testing.T) {
	for _, known := range []bool{false, true} {
		s := newSurvey(t, 8, Geophone, known, 0.02, rand.New(rand.NewPCG(3, 3)))
		target := s.prepare(t).newTarget()
		rapid.Check(t, func(r *rapid.T) {
			moved, model := target.newFitness(), layered.Model{slices.Clone(s.truth[0]), slices.Clone(s.truth[1])}
			for range 6 {
				model[rapid.IntRange(0, 1).Draw(r, "property")][rapid.IntRange(0, 7).Draw(r, "layer")] = rapid.Float64Range(0.2, 0.6).Draw(r, "value")
				got, want := moved.correlation(model), target.newFitness().correlation(model)
				norm := floats.Norm(dsp.Double(moved.leastSquares(model, 1)[0].Residuals), 2)
				if got != want || !(math.Abs(norm*norm-(2-2*want)) < 1e-5) {
					r.Fatalf("got %g, want %g; the squares are %g", got, want, norm*norm)
				}
			}
		})
	}
}

func TestEveryMethodMaximisesTheFitnessAsEnumerationDoes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	s := newSurvey(t, 8, Geophone, true, 0.01, rand.New(rand.NewPCG(3, 4)))
	s.settings.Wavelet, s.settings.Objective = nil, Fitness
	for p, values := range s.truth[:len(s.layers.Ranges)] {
		for l, value := range values {
			s.layers.Ranges[p][l] = layered.Range{Min: value, Max: value}
		}
	}
	s.layers.Ranges[0][3], s.layers.Ranges[1][4] = layered.Range{Min: 0.25, Max: 0.6, Step: 0.01}, layered.Range{Min: -0.25, Max: 0.25, Step: 0.01}
	f, best := s.prepare(t).newTarget().newFitness(), 0.0
	for i := range 36 * 51 {
		best = max(best, f.of(s.layers.Model([]float64{0.25 + 0.01*float64(i%36), -0.25 + 0.01*float64(i/36)})))
	}
	for _, method := range sample.Methods() {
		s.settings.Sampler = sample.Options{Method: method, Evaluations: 8000}
		r, err := s.prepare(t).Invert(t.Context(), rand.New(rand.NewPCG(3, 5)))
		if err != nil {
			t.Fatal(method, err)
		}
		if !(math.Abs(r.Fitness-best) < 1e-3 && r.Temperature > 0) {
			t.Errorf("%s reaches %.5f at %g, and enumeration %.5f", method, r.Fitness, r.Temperature, best)
		}
	}
}

// BenchmarkFitnessMove sweeps the layers as a heat bath does, beside moves in the deepest layer, which reuse no wave.
func BenchmarkFitnessMove(b *testing.B) {
	s := newSurvey(b, 45, Geophone, false, 0.005, rand.New(rand.NewPCG(3, 6)))
	f := s.prepare(b).newTarget().newFitness()
	var spent [2]time.Duration
	for b.Loop() {
		for kind := range spent {
			start := time.Now()
			for i := range 45 * 32 {
				s.truth[0][max(i/32, 44*kind)] += 1e-9
				f.of(s.truth)
			}
			spent[kind] += time.Since(start)
		}
	}
	b.ReportMetric(spent[0].Seconds()/spent[1].Seconds(), "move/deepest")
	b.ReportMetric(spent[0].Seconds()*1e6/float64(b.N*45*32), "µs/move")
}
