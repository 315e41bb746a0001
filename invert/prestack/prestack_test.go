package prestack

import (
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

func interfaceOf(vp1, vs1, rho1, vp2, vs2, rho2 float64) Earth {
	return Earth{Zp: []float64{vp1 * rho1, vp2 * rho2}, Zs: []float64{vs1 * rho1, vs2 * rho2}, Rho: []float64{rho1, rho2}}
}

func TestZoeppritzSolvesTheBoundaryConditions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		a1, b1, r1, a2, b2, r2 := draw("vp1", 2.6, 3.4), draw("vs1", 0.8, 1.8), draw("rho1", 2, 2.6), draw("vp2", 2.6, 3.4), draw("vs2", 0.8, 1.8), draw("rho2", 2, 2.6)
		angle := draw("angle", 0, 48)
		p := math.Sin(angle*math.Pi/180) / a1
		i1, j1, i2, j2 := math.Asin(p*a1), math.Asin(p*b1), math.Asin(p*a2), math.Asin(p*b2)
		sin, cos := math.Sin, math.Cos
		var x mat.VecDense
		err := x.SolveVec(mat.NewDense(4, 4, []float64{
			-sin(i1), -cos(j1), sin(i2), cos(j2),
			cos(i1), -sin(j1), cos(i2), -sin(j2),
			2 * r1 * b1 * sin(j1) * cos(i1), r1 * b1 * cos(2*j1), 2 * r2 * b2 * sin(j2) * cos(i2), r2 * b2 * cos(2*j2),
			-r1 * a1 * cos(2*j1), r1 * b1 * sin(2*j1), r2 * a2 * cos(2*j2), -r2 * b2 * sin(2*j2),
		}), mat.NewVecDense(4, []float64{sin(i1), cos(i1), 2 * r1 * b1 * sin(j1) * cos(i1), r1 * a1 * cos(2*j1)}))
		if got := interfaceOf(a1, b1, r1, a2, b2, r2).Zoeppritz(angle)[1]; err != nil || math.Abs(got-x.AtVec(0)) > 1e-9 {
			t.Fatalf("got %g, wanted %g (%v)", got, x.AtVec(0), err)
		}
	})
	// Beyond the critical angle, media with next to no shear reflect as fluids do.
	below := complex(2.2*3000*math.Cos(math.Pi/3), 0)
	above := 2 * 2000 * cmplx.Sqrt(complex(1-1.5*1.5*0.75, 0))
	if got, want := interfaceOf(2000, 0.01, 2, 3000, 0.01, 2.2).Zoeppritz(60)[1], real((below-above)/(below+above)); math.Abs(got-want) > 1e-4 {
		t.Errorf("beyond critical: %g, not %g", got, want)
	}
}

func TestFattiIsExactAtNormalIncidenceAndRightToFirstOrderElsewhere(t *testing.T) {
	if got := interfaceOf(2000, 900, 2, 3000, 1700, 2).Fatti(0); !floats.EqualApprox(got, []float64{0, 0.2}, 1e-12) {
		t.Errorf("got %v", got)
	}
	weak := interfaceOf(3000, 1500, 2.3, 3003, 1497, 2.303)
	if got, want := weak.Fatti(35)[1], weak.Zoeppritz(35)[1]; math.Abs(got/want-1) > 0.005 {
		t.Errorf("got %g, wanted %g", got, want)
	}
}

func TestErrorBarsHoldAwayFromTheWells(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		name    string
		method  Method
		field   bool
		gathers int
	}{{"hmc", HMC, false, 10}, {"linear", Linear, false, 30}, {"nothing given, field noise", Linear, true, 30}} {
		s := newSurvey(120, 4, 4, 14, 24, 32)
		settings, late := s.settings(c.method), 0.0
		if c.field {
			s.fieldNoise, s.gain, s.snr, settings.Wavelet, late = true, -3000, 3, nil, 13
		}
		coverage, errorRatio := s.blind(t, prepare(t, s.wells(late, late, late, late), settings), c.gathers)
		if slices.Min(coverage[:]) < 0.72 || slices.Max(coverage[:]) > 0.88 || errorRatio[0] > 0.85 {
			t.Errorf("%s: coverage %.2f, error over the prior's %.2f", c.name, coverage, errorRatio)
		}
	}
}

func TestTheTieFindsEachShiftAndTheWaveletAndSetsAsideAMisplacedWell(t *testing.T) {
	s := newSurvey(200, 4, 5, 15, 25)
	s.gain = 250
	late := []float64{-9, 14, 22, 0}
	wells, settings := s.wells(late...), s.settings(Linear)
	wells[3].Gather, settings.Wavelet = s.gather(77), nil
	p := prepare(t, wells, settings)
	for i, match := range p.tie.Wells[:3] {
		if math.Abs(match.Warp.MeanMs()+late[i]) > 1.5 || match.Correlation < 0.8 || match.LeftOut {
			t.Errorf("well %d: %+v", i+1, match)
		}
	}
	shape, size := p.tie.Wavelet.Shape(), floats.Norm(p.tie.Wavelet.Mean(), 2)/floats.Norm(s.wavelet.Mean(), 2)
	if math.Abs(shape.PhaseDeg-40) > 15 || math.Abs(shape.PeakHz-30) > 4 || math.Abs(shape.DelayMs) > 0.5 || math.Abs(size/250-1) > 0.1 {
		t.Errorf("wavelet %+v, %.0f times the source", shape, size)
	}
	if !p.tie.Wells[3].LeftOut || !strings.Contains(strings.Join(p.Warnings(), "\n"), "well W4 ties poorly") {
		t.Errorf("%+v, %q", p.tie.Wells[3], p.Warnings())
	}
}

func TestAWaveletAtTheWrongScaleIsReportedOrScaled(t *testing.T) {
	s := newSurvey(100, 4, 5, 25)
	s.gain = 50
	settings := s.settings(Linear)
	if warnings := prepare(t, s.wells(0), settings).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "‹scale wavelet›") {
		t.Errorf("got %q", warnings)
	}
	settings.ScaleWavelet = true
	if p := prepare(t, s.wells(0), settings); len(p.Warnings()) > 0 || p.tie.SignalToNoise < 2 {
		t.Errorf("%q, signal over noise %g", p.Warnings(), p.tie.SignalToNoise)
	}
}

func TestMissingDataWidenThePosteriorAndAreFlagged(t *testing.T) {
	s := newSurvey(80, 4, 5, 15, 25)
	settings := s.settings(Linear)
	settings.Realizations = 2
	solver := prepare(t, s.wells(0, 0), settings).NewSolver()
	whole, g := solve(t, solver, s.gather(9)), s.gather(9)
	g.Traces[1][60], g.Traces[2][70] = float32(math.NaN()), 1e20
	for _, trace := range g.Traces {
		clear(trace[:30])
	}
	muted := solve(t, solver, g)
	zp := func(t *posterior.Trace) posterior.Summary { return t.Properties[0] }
	spread := func(t *posterior.Trace) float32 { return zp(t).Std[8] / zp(t).Mean[8] }
	if whole.Status != posterior.Inverted || muted.Status != posterior.Partial || spread(muted) <= spread(whole) ||
		math.Abs(float64(zp(muted).Mean[70]-zp(whole).Mean[70])) > float64(zp(whole).Std[70]) {
		t.Errorf("status %d and %d, std %g and %g", whole.Status, muted.Status, zp(whole).Std[8], zp(muted).Std[8])
	}
	for _, trace := range g.Traces {
		clear(trace)
	}
	dead := solve(t, solver, g)
	if spread(muted) < 0.97*spread(dead) {
		t.Errorf("the spread inside the mute is %g, and the prior's %g", spread(muted), spread(dead))
	}
	if dead.Status != posterior.Dead || math.Abs(float64(zp(dead).Mean[40]/zp(dead).PriorMean[40])-1) > 1e-6 || zp(dead).Realizations[0] <= 0 {
		t.Errorf("status %d, mean %g, prior %g", dead.Status, zp(dead).Mean[40], zp(dead).PriorMean[40])
	}
}

func TestDrawsMarginalsAndMomentsTellOneStoryWhateverCameBefore(t *testing.T) {
	s := newSurvey(40, 4, 5, 15, 25)
	for _, method := range []Method{HMC, Linear} {
		settings := s.settings(method)
		settings.Realizations = 300
		p := prepare(t, s.wells(0, 0), settings)
		solver := p.NewSolver()
		solve(t, solver, s.gather(8))
		trace := solve(t, solver, s.gather(9))
		if !reflect.DeepEqual(trace.Properties, solve(t, p.NewSolver(), s.gather(9)).Properties) {
			t.Errorf("%s: a gather's result depends on the one before", method)
		}
		for q, got := range trace.Properties {
			const at = 20
			var draws, centres, weights []float64
			for r := range settings.Realizations {
				draws = append(draws, float64(got.Realizations[r*40+at]))
			}
			for bin, edges := 0, p.Layout().Properties[q].Edges[at*(bins+1):]; bin < bins; bin++ {
				centres, weights = append(centres, (edges[bin]+edges[bin+1])/2), append(weights, float64(got.Marginal[at*bins+bin]))
			}
			drawnMean, drawnStd := stat.MeanStdDev(draws, nil)
			binnedMean, binnedStd := stat.PopMeanStdDev(centres, weights)
			mean, std := float64(got.Mean[at]), float64(got.Std[at])
			if max(math.Abs(drawnMean-mean), math.Abs(drawnStd-std), math.Abs(float64(got.P90[at]-got.P10[at])/2.563-std)) > 0.2*std ||
				max(math.Abs(binnedMean-mean), math.Abs(binnedStd-std)) > 0.03*std || math.Abs(float64(got.Best[at])-mean) > 0.7*std {
				t.Errorf("%s, property %d: %g ± %g, drawn %g ± %g, binned %g ± %g", method, q, mean, std, drawnMean, drawnStd, binnedMean, binnedStd)
			}
		}
	}
}

func TestManyAnglesAreStackedAndLoseNothing(t *testing.T) {
	s := newSurvey(60, 4, floats.Span(make([]float64, 30), 2, 31)...)
	p := prepare(t, s.wells(0, 0, 0), s.settings(Linear))
	if _, errorRatio := s.blind(t, p, 10); len(p.model.Weights) != 10 || errorRatio[0] > 0.8 {
		t.Errorf("%d stacks, error over the prior's %.2f", len(p.model.Weights), errorRatio)
	}
}

func TestWhatCannotBeInvertedIsRefusedByCause(t *testing.T) {
	s := newSurvey(60, 4, 5, 25)
	for words, spoil := range map[string]func(*Settings, []Well){
		"5000:6000":     func(s *Settings, _ []Well) { s.Window = &Window{5000, 6000} },
		"beyond the 60": func(s *Settings, _ []Well) { s.AnglesDeg = []float64{5, 75} },
		"not a method":  func(s *Settings, _ []Well) { s.Method = "guess" },
		"3 columns": func(s *Settings, _ []Well) {
			s.Wavelet = &wavelet.Wavelet{Axis: s.Wavelet.Axis, Amplitudes: slices.Repeat(s.Wavelet.Amplitudes, 3)}
		},
		"well W1: its logs share": func(_ *Settings, w []Well) { floats.AddConst(900, w[0].Logs.TimeMs) },
	} {
		settings, wells := s.settings(Linear), s.wells(0)
		spoil(&settings, wells)
		if _, err := Prepare(wells, settings); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("wanted %q, got %v", words, err)
		}
	}
}
