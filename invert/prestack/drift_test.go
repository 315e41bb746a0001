package prestack

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

const gathersInKm = 40

// changing makes a survey of unrelated beds, whose Vp is changed slowly. Vs and density follow it, but not quite by the
// relations that the prior assumes.
func changing(seed uint64, samples int, lnChange func(index int, timeMs float64) float64) *survey {
	s := newSurvey(samples, 4, 5, 25)
	s.seed = seed
	beds := *s
	s.earthOf = func(index int) Earth {
		e := beds.earth(index)
		for t := range e.Zp {
			change := lnChange(index, s.axis.TimeMs(t-earthPad))
			e.Zp[t], e.Zs[t], e.Rho[t] = e.Zp[t]*math.Exp(1.3*change), e.Zs[t]*math.Exp(1.8*change), e.Rho[t]*math.Exp(0.3*change)
		}
		return e
	}
	return s
}

// wandering makes a survey whose Vp takes a random walk along 40 km, in its level and in its slope with time.
func wandering(seed uint64, stepInKm float64) *survey {
	rng := invert.Random(seed, -1)
	level, slope := normals(rng, 40*gathersInKm), normals(rng, 40*gathersInKm)
	floats.CumSum(level, level)
	floats.CumSum(slope, slope)
	return changing(seed, 70, func(index int, timeMs float64) float64 {
		return stepInKm / math.Sqrt(gathersInKm) * (level[index] + slope[index]*(timeMs-1940)/300)
	})
}

// nearAndFar returns the coverage of Zp, Zs and density within 350 m of a well, and 15 to 29 km beyond the last.
func nearAndFar(t testing.TB, earths, stepInKm float64, wellsKm ...int) (near, far [3]float64) {
	for seed := range uint64(earths) {
		s := wandering(seed, stepInKm)
		var wells []Well
		for _, km := range wellsKm {
			wells = append(wells, s.well(km*gathersInKm, 0))
		}
		settings, last := s.settings(Linear), wells[len(wells)-1].Trace
		settings.MaxShiftMs, settings.MaxStretch = new(0.0), new(0.0)
		p := prepare(t, wells, settings)
		coverage, _, _ := s.score(t, p, []int{10, last + 14})
		floats.AddScaled(near[:], 1/earths, coverage[:])
		coverage, _, _ = s.score(t, p, []int{last + 15*gathersInKm, last + 29*gathersInKm})
		floats.AddScaled(far[:], 1/earths, coverage[:])
	}
	return near, far
}

func TestErrorBarsHoldNearAndFarFromOneWellAsTheTrendWanders(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	near, far := nearAndFar(t, 24, 0.018, 0)
	if all := slices.Concat(near[:], far[:]); slices.Min(all) < 0.7 || slices.Max(all) > 0.9 {
		t.Errorf("near %.2f, far %.2f", near, far)
	}
}

// BenchmarkDrift measures the coverage on earths that wander about as much as is typical, twice as much, and not at all.
func BenchmarkDrift(b *testing.B) {
	for b.Loop() {
		for _, c := range []struct {
			stepInKm float64
			wellsKm  []int
		}{{0.018, []int{0}}, {0.018, []int{0, 10}}, {0.036, []int{0}}, {0.036, []int{0, 2, 4, 6, 8, 10}}, {0, []int{0, 2, 4, 6, 8, 10}}} {
			near, far := nearAndFar(b, 60, c.stepInKm, c.wellsKm...)
			b.Logf("%+v: near %.2f, far %.2f", c, near, far)
		}
	}
}

// picked returns a survey's rms velocities every km and 200 ms, which are too fast by a factor, and in error by 0.3%.
func (s *survey) picked(t *testing.T, km int, factor float64) *Velocities {
	var picks []gather.VelocityPick
	rng, top := invert.Random(s.seed, -2), s.axis.TimeMs(-earthPad)
	for index := 0; index <= km*gathersInKm; index += gathersInKm {
		e, moment := s.earth(index), top*2200*2200
		for i := range e.Zp {
			if timeMs := s.axis.TimeMs(i - earthPad); i%50 == 0 {
				picks = append(picks, gather.VelocityPick{Place: gather.Place{CDP: index + 1}, TimeMs: timeMs, Vrms: factor * (1 + 0.003*rng.NormFloat64()) * math.Sqrt(moment/timeMs)})
			}
			moment += math.Pow(e.Zp[i]/e.Rho[i], 2) * s.axis.IntervalMs
		}
	}
	field, err := gather.NewVelocities(picks)
	if err != nil {
		t.Fatal(err)
	}
	return &Velocities{FirstMs: top, LastMs: picks[len(picks)-1].TimeMs, At: func(p gather.Place) (*gather.Velocities, float64) {
		return field, 25 * max(math.Abs(math.Remainder(float64(p.CDP-1), gathersInKm)), float64(p.CDP-1-km*gathersInKm))
	}}
}

func TestSeismicVelocitiesShowAChangeThatNoWellSees(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const earths, km = 8, 20
	found := map[string]*[2][3]float64{} // the coverage and the error
	for seed := range uint64(earths) {
		// Vp rises by 15% along the line, and falls by 15% below the log, as into overpressure.
		s := changing(seed, 180, func(index int, timeMs float64) float64 {
			return 0.15*float64(index)/(km*gathersInKm) - 0.15*min(max((timeMs-2200)/150, 0), 1)
		})
		w := s.well(0, 0)
		logs, end := w.Logs, len(w.Logs.TimeMs)*100/180
		logs.TimeMs, logs.Vp, logs.Vs, logs.Rho = logs.TimeMs[:end], logs.Vp[:end], logs.Vs[:end], logs.Rho[:end]
		for name, velocities := range map[string]*Velocities{"without": nil, "with": s.picked(t, km, 1.06)} {
			settings := s.settings(Linear)
			settings.Velocities = velocities
			p := prepare(t, []Well{w}, settings)
			if warned := strings.Contains(fmt.Sprint(p.Warnings()), "cover only"); warned != (velocities == nil) || velocities != nil && len(p.Warnings()) > 0 {
				t.Errorf("%s velocities: %q", name, p.Warnings())
			}
			for where, indices := range map[string][]int{"near": {7, 20, 33}, "far": {610, 705, 790}} {
				coverage, errors, _ := s.score(t, p, indices)
				sums := cmp.Or(found[where+" "+name], new([2][3]float64))
				floats.AddScaled(sums[0][:], 1.0/earths, coverage[:])
				floats.AddScaled(sums[1][:], 1.0/earths, errors[:])
				found[where+" "+name] = sums
			}
		}
	}
	for _, where := range []string{"near", "far"} {
		with, without := found[where+" with"], found[where+" without"]
		t.Logf("%s: coverage %.2f and error %.3f with velocities; %.2f and %.3f without", where, with[0], with[1], without[0], without[1])
		if most := map[string]float64{"near": 0.9, "far": 0.75}[where]; with[1][0] > most*without[1][0] || with[1][1] > most*without[1][1] ||
			slices.Min(with[0][:]) < 0.68 || slices.Max(with[0][:]) > 0.92 {
			t.Fail()
		}
	}
}

func TestVelocitiesAreDoubtedWhereTheyDisagreeOrWereNotPicked(t *testing.T) {
	s := changing(1, 120, func(int, float64) float64 { return 0 })
	settings := s.settings(Linear)
	trendStd := func(index int) float32 {
		p := prepare(t, s.wells(0), settings)
		return posterior.Values[float32](p.Layout(), solve(t, p.NewSolver(), s.gather(index)), trendStdName)[60]
	}
	atWell, without := trendStd(0), trendStd(30*gathersInKm)
	settings.Velocities = s.picked(t, 30, 1)
	with := trendStd(30 * gathersInKm)
	settings.Velocities = s.picked(t, 0, 1)
	if unpicked := trendStd(30 * gathersInKm); with <= atWell || with > 0.7*without || unpicked < 0.99*without {
		t.Errorf("%.3f at the well; far off %.3f without velocities, %.3f with them, and %.3f with one function at the well", atWell, without, with, unpicked)
	}
	settings.Velocities = s.picked(t, 0, 1/0.3048)
	if warnings := fmt.Sprint(prepare(t, s.wells(0), settings).Warnings()); !strings.Contains(warnings, "disagree with the sonic") {
		t.Errorf("velocities in ft/s drew %s", warnings)
	}
	settings.Velocities.FirstMs, settings.Velocities.LastMs = 0, 1000
	if _, err := Prepare(s.wells(0), settings); err == nil || !strings.Contains(err.Error(), "cannot be calibrated") {
		t.Errorf("picks above the logs gave %v", err)
	}
}
