package prestack

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// stackSurvey has one trace to a gather, with noise in the wavelet's band.
func stackSurvey(samples int, snr, phaseDeg float64) (*survey, Settings) {
	s := newSurvey(samples, 4, 0)
	s.snr, s.fieldNoise, s.wavelet = snr, true, wavelet.Ricker(25, phaseDeg, 4)
	settings := s.settings(Linear)
	settings.Wavelet, settings.Stacked = nil, "zp"
	return s, settings
}

// tieOf ties some wells, and prepares nothing else.
func tieOf(t testing.TB, wells []Well, settings Settings) (*tie.Result, notice.List) {
	t.Helper()
	p, err := newProblem(t.Context(), wells, settings)
	if err != nil {
		t.Fatal(err)
	}
	o := p.tieOptions()
	if settings.Wavelet != nil {
		o.Wavelet = settings.Wavelet.Resample(4)
	}
	result, err := tie.Solve(t.Context(), p.untied, o)
	if err != nil {
		t.Fatal(err)
	}
	return result, result.Notices(o)
}

// trialsOfTies ties logs to their own trace and to an unrelated one. It returns the share of each that beat chance, and of
// the true phases that lie in the middle 80% of their posterior.
func trialsOfTies(t testing.TB, trials, samples, nearby int, snr float64) (own, unrelated, inside float64) {
	for i := range trials {
		phaseDeg := tie.Wrap(float64(i) * 47)
		s, settings := stackSurvey(samples, snr, phaseDeg)
		s.seed = uint64(i)
		w := s.well(1, float64(i%5-2)*6)
		w.Nearby = new(Neighbours)
		for k := range nearby {
			*w.Nearby = append(*w.Nearby, Neighbour{Gather: s.gather(10 + k)})
		}
		result, _ := tieOf(t, []Well{w}, settings)
		if !result.Wells[0].ByChance() {
			own++
		}
		below, errorDeg := 0.0, tie.Wrap(phaseDeg-result.Wavelet.Shape().PhaseDeg)
		for k, probability := range result.Phase {
			below += probability * min(max((errorDeg-tie.Wrap(float64(k*tie.TurnDeg)))/tie.TurnDeg+0.5, 0), 1)
		}
		if below > 0.1 && below < 0.9 {
			inside++
		}
		w.Gather = s.gather(2)
		if result, _ = tieOf(t, []Well{w}, settings); !result.Wells[0].ByChance() {
			unrelated++
		}
	}
	return own / float64(trials), unrelated / float64(trials), inside / float64(trials)
}

func TestAboutOneUnrelatedTraceInTwentyBeatsChanceAndThePhasesErrorBarHolds(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	if own, unrelated, inside := trialsOfTies(t, 24, 100, 0, 3); own < 0.85 || unrelated > 0.17 || inside < 0.62 || inside > 0.96 {
		t.Errorf("%.2f of true ties and %.2f of unrelated ones beat chance; %.2f of the phases lie inside P10-P90", own, unrelated, inside)
	}
}

// BenchmarkTiesAgainstChance gives the figures of docs/tie.md.
func BenchmarkTiesAgainstChance(b *testing.B) {
	for name, c := range map[string]struct {
		samples, nearby int
		snr             float64
	}{"300ms": {75, 0, 3}, "300ms-noisy": {75, 0, 1}, "800ms-noisy": {200, 0, 1}, "300ms-9-traces": {75, 8, 3}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				own, unrelated, inside := trialsOfTies(b, 100, c.samples, c.nearby, c.snr)
				b.ReportMetric(own, "true-pass")
				b.ReportMetric(unrelated, "unrelated-pass")
				b.ReportMetric(inside, "phase-inside")
			}
		})
	}
}

func TestWhatIsStatedOfTheWaveletHoldsAndAWrongStatementIsNamed(t *testing.T) {
	s, usual := stackSurvey(150, 8, -150)
	for name, c := range map[string]struct {
		state            func(*Settings)
		phaseDeg, within float64
		disagrees        bool
	}{
		"nothing":         {func(*Settings) {}, -150, 25, false},
		"the phase":       {func(o *Settings) { o.PhaseDeg = new(-143.0) }, -143, 1, false},
		"the polarity":    {func(o *Settings) { o.Polarity = -1 }, -150, 25, false},
		"a wrong phase":   {func(o *Settings) { o.PhaseDeg = new(0.0) }, 0, 1, true},
		"Ricker":          {func(o *Settings) { o.RickerHz = 31 }, 180, 1, false},
		"a Ricker turned": {func(o *Settings) { o.RickerHz, o.PhaseDeg = 31, new(-150.0) }, -150, 1, false},
		"statistical":     {func(o *Settings) { o.StatisticalWavelet, o.WaveletLengthMs = true, 96 }, 180, 1, false},
	} {
		settings := usual
		c.state(&settings)
		result, said := tieOf(t, s.wells(6), settings)
		shape := result.Wavelet.Shape()
		if math.Abs(tie.Wrap(shape.PhaseDeg-c.phaseDeg)) > c.within || said.Has("tie.phase-disagrees") != c.disagrees ||
			settings.RickerHz > 0 && math.Abs(shape.PeakHz-31) > 0.5 || settings.WaveletLengthMs > 0 && result.Wavelet.Axis.StartMs != -48 {
			t.Errorf("%s: %+v from %g ms; %v", name, shape, result.Wavelet.Axis.StartMs, said.Lines(notice.Warning))
		}
	}
}

func TestAWellOfTheOtherPolarityIsNamedAndTwoThatDisagreeLeaveBothTies(t *testing.T) {
	s, settings := stackSurvey(150, 8, 0)
	wells := s.wells(0, 0, 0)
	for i := range wells[2].Gather.Traces[0] {
		wells[2].Gather.Traces[0][i] *= -1
	}
	result, said := tieOf(t, wells, settings)
	named := slices.DeleteFunc(said, func(n notice.Notice) bool { return n.Code != "tie.phase-disagrees" })
	if len(named) != 1 || math.Abs(named[0].Number("phase_deg")) < 150 || math.Abs(result.Wavelet.Shape().PhaseDeg) > 25 {
		t.Errorf("%v; %+v", named, result.Wavelet.Shape())
	}
	if result, said = tieOf(t, wells[1:], settings); !said.Has("tie.ambiguous") || result.Phase.Near(tie.TurnOf(180)) < 0.2 {
		t.Errorf("%+v; %v", result.Rivals, said)
	}
}

func TestTheSearchFindsTheWellsTraceAndRaisesTheChanceLevel(t *testing.T) {
	s, settings := stackSurvey(100, 4, 30)
	w := s.well(0, 0)
	alone, _ := tieOf(t, []Well{w}, settings)
	w.Nearby = new(Neighbours)
	for k := range 8 {
		*w.Nearby = append(*w.Nearby, Neighbour{s.gather(k), 10 + k})
	}
	w.Gather = s.gather(20)
	if found := prepare(t, []Well{w}, settings).Tie(); found.Wells[0].Trace != 10 || found.Wells[0].Gather.Place != (gather.Place{CDP: 1}) || found.Chances[0] < alone.Wells[0].Chance+0.02 {
		t.Errorf("trace %d, with a chance level of %.2f where one trace has %.2f", found.Wells[0].Trace, found.Chances[0], alone.Wells[0].Chance)
	}
}

func TestAShiftAtTheEdgeOrBeyondACheckshotDrawsAWarningAndAFixedOneIsKept(t *testing.T) {
	s, settings := stackSurvey(150, 8, 0)
	settings.MaxShiftMs = new(30.0)
	for code, lateMs := range map[notice.Code]float64{"tie.largest-shift": 33, "tie.beyond-checkshot": 22, "": 5} {
		w := s.well(0, lateMs)
		w.Logs.TimesFrom = "checkshot"
		_, said := tieOf(t, []Well{w}, settings)
		if warnings := said.At(notice.Warning); code == "" && len(warnings) > 0 || code != "" && !warnings.Has(code) {
			t.Errorf("%g ms late: %v", lateMs, said)
		}
	}
	w := s.well(0, 10)
	w.Logs.Spec.ShiftMs = new(-9.0)
	if result, _ := tieOf(t, []Well{w}, settings); result.Wells[0].Warp.MeanMs() != -9 {
		t.Errorf("%+v", result.Wells[0].Warp)
	}
}

func TestThePosteriorIsTheMixtureOverTheWaveletsPhases(t *testing.T) {
	s, settings := stackSurvey(150, 8, 0)
	wells := s.wells(0)
	settings.Wavelet, settings.Realizations = s.wavelet, 200
	wells[0].Shifts, settings.Noise = &Shifts{[]float64{0}, []float64{0}}, prepare(t, wells, settings).Tie().Noise
	rotations := []Rotation{{0, 0.5}, {70, 0.3}, {180, 0.2}}
	mean, squares := make([]float64, 150), make([]float64, 150)
	for _, r := range rotations { // one inversion for each wavelet
		settings.Wavelet = wavelet.Ricker(25, r.Deg, 4)
		got := solve(t, prepare(t, wells, settings).NewSolver(), s.gather(5)).Properties[0]
		for i := range mean {
			m, std := float64(got.Mean[i]), float64(got.Std[i])
			mean[i], squares[i] = mean[i]+r.Probability*m, squares[i]+r.Probability*(m*m+std*std)
		}
	}
	settings.Wavelet, settings.Rotations = s.wavelet, rotations
	got := solve(t, prepare(t, wells, settings).NewSolver(), s.gather(5)).Properties[0]
	var offMean, offStd, offDraws float64
	for i := 20; i < 130; i++ {
		std, drawn := math.Sqrt(squares[i]-mean[i]*mean[i]), 0.0
		for r := range 200 {
			drawn += math.Pow(float64(got.Realizations[r*150+i])-mean[i], 2) / 200
		}
		offMean, offStd = offMean+math.Abs(float64(got.Mean[i])-mean[i])/std/110, offStd+math.Abs(float64(got.Std[i])/std-1)/110
		offDraws += math.Abs(math.Sqrt(drawn)/std-1) / 110
	}
	if offMean > 0.06 || offStd > 0.03 || offDraws > 0.08 {
		t.Errorf("the mean is off by %.3f standard deviations, and those by %.3f, or %.3f in the realizations", offMean, offStd, offDraws)
	}
}

// BenchmarkTieOfOneWell times a whole tie, of which the test against chance is a part. An unrelated gather takes all the
// scrambled logs, and the well's own the fewest.
func BenchmarkTieOfOneWell(b *testing.B) {
	s := newSurvey(500, 2, 3, 7, 11, 15, 19, 23, 27, 31)
	settings, w := s.settings(Linear), s.well(0, 6)
	settings.Wavelet = nil
	for name, g := range map[string]*gather.Gather{"own": w.Gather, "unrelated": s.gather(1)} {
		b.Run(name, func(b *testing.B) {
			for w.Gather = g; b.Loop(); {
				tieOf(b, []Well{w}, settings)
			}
		})
	}
}

func TestThePriorTakesMeasuredTimesOverAShiftThatIsNoBetterThanChance(t *testing.T) {
	s, settings := stackSurvey(100, 8, 0)
	settings.Wavelet, settings.BackgroundHz = s.wavelet, new(10.0)
	priorOf := func(from well.TimeSource, shiftMs, chance float64) []float32 {
		w := s.well(0, 0)
		w.Logs.TimesFrom, w.Gather, w.Shifts, w.Chance = from, s.gather(2), &Shifts{[]float64{0}, []float64{shiftMs}}, chance
		return solve(t, prepare(t, []Well{w}, settings).NewSolver(), w.Gather).Properties[0].PriorMean
	}
	settings.Window = &Window{s.axis.TimeMs(20), s.axis.TimeMs(80)}
	unmoved := priorOf(well.FromCheckshot, 0, 0)
	for _, c := range []struct {
		from   well.TimeSource
		chance float64
		moves  bool
	}{{well.FromCheckshot, 0.9, false}, {well.FromCurve, 0.9, false}, {well.FromSonicStart, 0.9, true}, {well.FromCheckshot, 0, true}} {
		if moved := !slices.Equal(priorOf(c.from, 30, c.chance), unmoved); moved != c.moves {
			t.Errorf("%+v: moved is %v", c, moved)
		}
	}
}

func TestScalingAWaveletCountsItsPolarityInTheChanceLevel(t *testing.T) {
	s, settings := stackSurvey(100, 8, 0)
	w := s.well(0, 0)
	w.Gather, w.Shifts, settings.Wavelet = s.gather(2), &Shifts{[]float64{0}, []float64{0}}, s.wavelet
	given, _ := tieOf(t, []Well{w}, settings)
	settings.ScaleWavelet = true
	if scaled, _ := tieOf(t, []Well{w}, settings); scaled.Wells[0].Chance < given.Wells[0].Chance+0.01 {
		t.Errorf("%.3f with either polarity, and %.3f with one", scaled.Wells[0].Chance, given.Wells[0].Chance)
	}
}

func TestABlindTestPassesOverAFarWellWhoseGatherIsDead(t *testing.T) {
	s, settings := stackSurvey(100, 8, 0)
	wells := s.wells(0, 0, 0)
	wells[2].Location = &gather.Place{CDP: 200}
	clear(wells[2].Gather.Traces[0])
	p := prepare(t, wells, settings)
	if err := p.CrossValidate(t.Context(), 1, 1); err != nil {
		t.Fatal(err)
	}
	if said := strings.Join(p.Estimates(), "\n"); strings.Contains(said, "NaN") {
		t.Error(said)
	}
}
