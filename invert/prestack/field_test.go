package prestack

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/property"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/well"
)

func (s *survey) places(count int) func(func(gather.Place) bool) error {
	return func(yield func(gather.Place) bool) error {
		for i := 0; i < count && yield(gather.Place{CDP: i + 1}); i++ {
		}
		return nil
	}
}

func (s *survey) neighbours(count int) (runs [][3]*gather.Gather) {
	for i := range count {
		runs = append(runs, [3]*gather.Gather{s.gather(3 * i), s.gather(3*i + 1), s.gather(3*i + 2)})
	}
	return runs
}

func extra(p *Problem, name string) []float64 { return p.Layout().Extra(name).Values }

func TestADriftingLogIsStretchedBackAndATrueOneIsLeftAlone(t *testing.T) {
	s := newSurvey(250, 4, 5, 25)
	wells, settings := s.wells(0, 0, 0), s.settings(Linear)
	settings.Wavelet = nil
	drift := func(timeMs float64) float64 { return 0.025*(timeMs-2300) + 3*math.Sin((timeMs-1800)/160) }
	for i, timeMs := range wells[0].Logs.TimeMs {
		wells[0].Logs.TimeMs[i] += drift(timeMs)
	}
	p := prepare(t, wells, settings)
	for timeMs := 1900.0; timeMs < 2700; timeMs += 100 {
		if left := drift(timeMs) + p.tie.Wells[0].Warp.At(timeMs+drift(timeMs)); math.Abs(left) > 2 {
			t.Errorf("%.1f ms of drift is left at %g ms", left, timeMs)
		}
	}
	if p.tie.Wells[1].Warp.Strain() != 0 || p.tie.Wells[2].Warp.Strain() != 0 {
		t.Errorf("true logs were stretched: %+v", p.tie.Wells[1:])
	}

	tie := p.Tie()
	settings.Wavelet, settings.Noise, settings.Rotations = tie.Wavelet, tie.Noise, tie.Rotations
	for i := range wells {
		wells[i].Shifts = &tie.Shifts[i]
	}
	first, again := solve(t, p.NewSolver(), s.gather(9)), solve(t, prepare(t, wells, settings).NewSolver(), s.gather(9))
	if !floats.EqualApprox(dsp.Double(first.Properties[0].P90), dsp.Double(again.Properties[0].P90), 1e-3) {
		t.Error("a tie that is given back gives another result")
	}
}

func TestAWaveletThatFadesWithAngleAndAReversedOneAreFound(t *testing.T) {
	s := newSurvey(200, 4, 5, 15, 25)
	wells, settings := s.wells(0, 0, 0), s.settings(Linear)
	for _, w := range wells {
		for a, trace := range w.Gather.Traces {
			for i := range trace {
				trace[i] *= -1 + 0.25*float32(a)
			}
		}
	}
	if warnings := strings.Join(prepare(t, wells, settings).Warnings(), "\n"); !strings.Contains(warnings, "polarity reversed") {
		t.Errorf("got %q", warnings)
	}
	settings.Wavelet = nil
	w := prepare(t, wells, settings).Tie().Wavelet
	if fade := floats.Norm(w.Amplitudes[2], 2) / floats.Norm(w.Amplitudes[0], 2); math.Abs(fade-0.5) > 0.1 || math.Abs(w.Shape().PhaseDeg+140) > 15 {
		t.Errorf("the far wavelet is %.2f of the near one, with %+v", fade, w.Shape())
	}
}

// dipping makes every earth a mixture of two, which changes slowly along the line and lies deeper by a sample at each gather.
func dipping() (s *survey, top Horizon) {
	s = newSurvey(140, 4, 5, 15, 25)
	independent := *s
	independent.axis.Samples += 50
	s.earthOf = func(index int) Earth {
		a, b, own := independent.earth(0), independent.earth(1), independent.earth(2+index)
		sin, cos := math.Sincos(float64(index) / 60)
		mix := func(a, b, own []float64) []float64 {
			out, mean := make([]float64, s.axis.Samples+2*earthPad), stat.Mean(property.Logarithms(a), nil)
			for t := range out {
				at := t + 45 - index
				out[t] = math.Exp(mean + cos*(math.Log(a[at])-mean) + sin*(math.Log(b[at])-mean) + 0.3*(math.Log(own[at])-mean))
			}
			return out
		}
		return Earth{mix(a.Zp, b.Zp, own.Zp), mix(a.Zs, b.Zs, own.Zs), mix(a.Rho, b.Rho, own.Rho)}
	}
	return s, func(p gather.Place) float64 { return 1900 + 4*float64(p.CDP-1) }
}

func TestAHorizonCarriesTheLogsAlongTheLayersWithUncertaintyThatGrowsAway(t *testing.T) {
	s, top := dipping()
	wells := []Well{s.well(2, 0), s.well(38, 0)}
	flat := s.settings(Linear)
	flat.Places, flat.BackgroundHz = s.places(41), new(0.0)
	steered := flat
	steered.Horizons, steered.BackgroundHz = []Horizon{top}, nil
	blind := []int{8, 14, 20, 26, 32}
	_, without, _ := s.score(t, prepare(t, wells, flat), blind)
	coverage, with, _ := s.score(t, prepare(t, wells, steered), blind)
	if with[0] > 0.9*without[0] || coverage[0] < 0.72 || coverage[0] > 0.95 {
		t.Errorf("Zp error %.3f with the horizon and %.3f without; coverage %.2f", with[0], without[0], coverage[0])
	}
	steered.RangeM = 300
	solver := prepare(t, wells, steered).NewSolver()
	spread := func(index int) float32 {
		zp := solve(t, solver, s.gather(index)).Properties[0]
		return zp.Std[70] / zp.Mean[70]
	}
	if !(spread(2) < spread(6) && spread(6) < spread(20)) {
		t.Errorf("the spread is %g at the well, %g near it and %g far off", spread(2), spread(6), spread(20))
	}
}

func TestAWindowThatFollowsHorizonsGivesTheSamePosteriorInsideAndNothingOutside(t *testing.T) {
	s, top := dipping()
	wells, settings := []Well{s.well(2, 0), s.well(38, 0)}, s.settings(Linear)
	settings.Places, settings.Horizons = s.places(41), []Horizon{top}
	whole := solve(t, prepare(t, wells, settings).NewSolver(), s.gather(20)).Properties[0]
	settings.Top, settings.Base = top, func(p gather.Place) float64 { return top(p) + 200 + float64(p.CDP) }
	settings.Realizations = 2
	p := prepare(t, wells, settings)
	part := solve(t, p.NewSolver(), s.gather(20)).Properties[0]
	for i, timeMs := range p.Layout().Vertical.Values {
		inside, at := timeMs >= 1980 && timeMs <= 2201, s.axis.Index(timeMs)
		edges, binned := p.Layout().Properties[0].Edges[i*(bins+1):], 0.0
		for bin, probability := range part.Marginal[i*bins : (i+1)*bins] {
			binned += float64(probability) * (edges[bin] + edges[bin+1]) / 2
		}
		if math.IsNaN(float64(part.Mean[i])) == inside || math.IsNaN(float64(part.Realizations[len(part.Mean)+i])) == inside ||
			math.Abs(float64(part.Mean[i]-whole.Mean[at])) > 1.5*float64(whole.Std[at]) || math.Abs(binned/float64(part.Mean[i])-1) > 0.002 {
			t.Fatalf("at %g ms the mean is %g, binned %g, and in the whole window %g", timeMs, part.Mean[i], binned, whole.Mean[at])
		}
	}
}

func TestNeighboursGiveTheNoiseAndVolumesServeWithNoWell(t *testing.T) {
	s := newSurvey(120, 4, 5, 15, 25)
	s.fieldNoise, s.gain = true, 70
	atWells := prepare(t, s.wells(0, 0, 0, 0), Settings{Axis: s.axis, AnglesDeg: s.anglesDeg}).Tie().Noise
	smooth, settings := *s, s.settings(Linear)
	smooth.earthOf = func(index int) Earth { return s.earth(index / 3) }
	settings.Neighbours, settings.Places, settings.ScaleWavelet = smooth.neighbours(12), s.places(3), true
	noise, err := NeighbourNoise(settings)
	if err != nil || math.Abs(math.Log(noise.Variance()/atWells.Variance())) > 0.3 || math.Abs(noise.Along[1]-atWells.Along[1]) > 0.06 {
		t.Fatalf("%v: %v between neighbours, %v at the wells", err, noise, atWells)
	}
	volume := func(start, slope float64) Volume {
		return func(gather.Place) (*gather.Gather, error) {
			axis := gather.Axis{StartMs: s.axis.TimeMs(-earthPad), IntervalMs: 20, Samples: 60}
			trace := make([]float64, axis.Samples)
			for i := range trace {
				trace[i] = start * math.Exp(slope*float64(i)*0.02)
			}
			return &gather.Gather{Axis: axis, Traces: [][]float32{dsp.Single(trace)}}, nil
		}
	}
	settings.Background = map[string]Volume{"zp": volume(6200, 0.25), "vs": volume(2900/2.25, 0.3), "rho": volume(2.25, 0.05)}
	if coverage, errorRatio := s.blind(t, prepare(t, nil, settings), 20); slices.Min(coverage[:]) < 0.7 || errorRatio[0] > 0.9 {
		t.Errorf("coverage %.2f, error over the prior's %.2f", coverage, errorRatio)
	}
	settings.Background["rho"] = volume(2250, 0)
	if _, err := Prepare(nil, settings); err == nil || !strings.Contains(err.Error(), "g/cm³") {
		t.Errorf("density in kg/m³ gave %v", err)
	}
}

func TestPredictedLogsKeepTheErrorBarsHonest(t *testing.T) {
	s := newSurvey(120, 4, 5, 15, 25)
	wells := s.wells(0, 0, 0)
	var logs []*well.Well
	for _, w := range wells {
		logs = append(logs, w.Logs)
	}
	logs[1].Vs, logs[2].Vs, logs[2].Rho = nil, nil, nil
	well.Predict(logs, well.Prediction{Vs: true, Rho: true})
	var near []int // these earths have no drift, so the error bars are rightly too wide far from the wells
	for index := range 30 {
		near = append(near, 10+index)
	}
	if coverage, _, _ := s.score(t, prepare(t, wells, s.settings(Linear)), near); slices.Min(coverage[:]) < 0.72 || slices.Max(coverage[:]) > 0.9 {
		t.Errorf("coverage %.2f", coverage)
	}
}

func TestAStackInvertsForImpedanceAndBlindWellsMeasureIt(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	s := newSurvey(120, 4, 0)
	s.fieldNoise = true
	wells := s.wells(5, 5, 5, 5, 5)
	blind := func(method Method, wells []Well) *Problem {
		settings := s.settings(method)
		settings.Stacked, settings.Wavelet, settings.MaxStretch = "zp", nil, new(0.0)
		var readers atomic.Int32
		settings.Places = func(func(gather.Place) bool) error {
			defer readers.Add(-1)
			if readers.Add(1) > 1 {
				t.Error("two workers list the places at once")
			}
			time.Sleep(5 * time.Millisecond)
			return nil
		}
		p := prepare(t, wells, settings)
		if err := p.CrossValidate(context.Background(), 1, 2); err != nil {
			t.Fatal(err)
		}
		return p
	}
	p := blind(HMC, wells)
	coverage, errors := stat.Mean(extra(p, "blind_zp_coverage"), nil), floats.Sum(extra(p, "blind_zp_error"))/floats.Sum(extra(p, "blind_zp_prior_error"))
	if p.Layout().Kind != "poststack" || coverage < 0.7 || coverage > 0.9 || errors > 0.92 {
		t.Errorf("coverage %.2f, error over the prior's %.2f", coverage, errors)
	}
	// Nothing of a blind well may reach its own posterior.
	honest := blind(Linear, wells[:2])
	floats.Scale(1.5, wells[0].Logs.Vp)
	spoilt := blind(Linear, wells[:2])
	if !slices.Equal(extra(honest, "blind_zp_mean")[:120], extra(spoilt, "blind_zp_mean")[:120]) || extra(spoilt, "blind_zp_coverage")[0] > 0.2 {
		t.Errorf("the blind well's log changed its posterior, or its coverage of %.2f is not low", extra(spoilt, "blind_zp_coverage")[0])
	}
}

func TestTheNoisesGainIsHeededAtTheTimeThatEachWindowLies(t *testing.T) {
	s, top := dipping()
	wells, settings := []Well{s.well(2, 0), s.well(38, 0)}, s.settings(Linear)
	settings.Places, settings.BackgroundHz = s.places(41), new(0.0)
	settings.Top, settings.Base = top, func(p gather.Place) float64 { return top(p) + 200 }
	measured := prepare(t, wells, settings).Tie().Noise
	invert := func(variance float64, gain []float64) (*Problem, []*posterior.Trace) {
		settings.Noise, _ = measured.Select(measured.Offsets, 4)
		settings.Noise.Scale(variance)
		settings.Noise.Gain, settings.Noise.GainStartMs = gain, 2100
		p := prepare(t, wells, settings)
		solver := p.NewSolver()
		return p, []*posterior.Trace{solve(t, solver, s.gather(0)), solve(t, solver, s.gather(40))}
	}
	_, plain := invert(1, nil)
	_, scaled := invert(9, nil)
	_, level := invert(1, []float64{3})
	p, stepped := invert(1, []float64{1, 3})
	for _, c := range []struct {
		got, want *posterior.Trace
		timeMs    float64
	}{{level[0], scaled[0], 2000}, {stepped[0], plain[0], 1960}, {stepped[1], scaled[1], 2200}} {
		at := p.frame.Output.Index(c.timeMs)
		if got, want := c.got.Properties[0].Std[at], c.want.Properties[0].Std[at]; !(math.Abs(float64(got/want)-1) < 0.04) {
			t.Errorf("at %g ms the standard deviation is %g, not %g", c.timeMs, got, want)
		}
	}
	if math.Abs(level[1].Misfit/scaled[1].Misfit-1) > 1e-6 {
		t.Errorf("the misfit is %g under a gain of 3, and %g under 9 times the variance", level[1].Misfit, scaled[1].Misfit)
	}
}

func TestGathersThatAreNotFlatAreReportedWithTheirMoveout(t *testing.T) {
	s := newSurvey(150, 2, 5, 15, 25, 35)
	wells := s.wells(0, 0)
	if said := prepare(t, wells, s.settings(Linear)).Notices(); said.Has("gathers.not-flat") {
		t.Errorf("flat gathers: %v", said)
	}
	for _, w := range wells {
		for a, late := range []int{0, 1, 3, 6} { // samples, about in step with sin²θ
			w.Gather.Traces[a] = append(make([]float32, late), w.Gather.Traces[a][:150-late]...)
		}
	}
	said := prepare(t, wells, s.settings(Linear)).Notices()
	if i := slices.IndexFunc(said, func(n notice.Notice) bool { return n.Code == "gathers.not-flat" }); i < 0 || math.Abs(said[i].Number("moveout_ms")-12) > 2 {
		t.Errorf("12 ms of moveout: %v", said)
	}
}
