package trend

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/invert/internal/frame"
	"github.com/seisbayes/seisbayes/invert/internal/property"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
	"github.com/seisbayes/seisbayes/well"
)

var driftAxis = gather.Axis{StartMs: 1000, IntervalMs: 4, Samples: 200}

func atKm(km float64) gather.Place { return gather.Place{X: 1000 * km, Y: 1} }

// levelWell has an even ln Vp, but for beds of 1%, over some spans of time.
func levelWell(km, level float64, spansMs ...float64) tie.Match {
	logs, rng := new(well.Well), rand.New(rand.NewPCG(1, math.Float64bits(km)))
	for timeMs := 900.5; timeMs < 1900; timeMs++ {
		vp := 3000 * math.Exp(level+0.01*rng.NormFloat64())
		if before, _ := slices.BinarySearch(spansMs, timeMs); before%2 == 0 && spansMs != nil {
			vp = math.NaN()
		}
		logs.TimeMs, logs.Vp, logs.Rho = append(logs.TimeMs, timeMs), append(logs.Vp, vp), append(logs.Rho, 2)
	}
	return tie.Match{Logs: logs, Gather: &gather.Gather{Place: atKm(km)}, Warp: tie.Bulk(0)}
}

func driftOptions(wells ...tie.Match) Options {
	f := &frame.Frame{Record: driftAxis, Output: driftAxis, Window: driftAxis, Locations: []gather.Place{atKm(0), atKm(20)}}
	return Options{Frame: f, Properties: property.Stacked["zp"], Wells: wells}
}

// probe returns what gives the level of a model and its standard deviation, at a place and a time.
func probe(t *testing.T) func(*Model, error) func(km, timeMs float64) (level, std float64) {
	return func(m *Model, err error) func(km, timeMs float64) (level, std float64) {
		if err != nil {
			t.Fatal(err)
		}
		return func(km, timeMs float64) (level, std float64) {
			local, err := m.At(atKm(km), driftAxis)
			if err != nil {
				t.Fatal(err)
			}
			at := driftAxis.Index(timeMs)
			return local.Mean[at] - math.Log(6000), math.Sqrt(local.Error.Variances()[0][at])
		}
	}
}

func TestOneWellsErrorIsThePowerLawAndTheWalk(t *testing.T) {
	at := probe(t)(FromWells(driftOptions(levelWell(0, 0, 1200, 1400, 1600, 1900))))
	for _, c := range []struct{ km, timeMs, want float64 }{
		{0, 1300, 0}, {1, 1300, 0.025}, {10, 1300, 0.025 * math.Pow(10, 0.45)},
		{0, 1100, 0.07}, {1, 1100, math.Hypot(0.025, 0.07)}, {0, 1500, 0.07 / math.Sqrt2}, {1e5, 1300, mostStd},
	} {
		if _, std := at(c.km, c.timeMs); math.Abs(std-c.want) > 0.03*c.want+1e-6 {
			t.Errorf("%+v: got %.4f", c, std)
		}
	}
}

func TestWellsSetTheLevelNearThemAndOverruleTheTypicalDrift(t *testing.T) {
	short, stray := levelWell(30, -0.1, 900, 1400), levelWell(15, 0)
	stray.LeftOut = true
	at := probe(t)(FromWells(driftOptions(levelWell(0, 0.1), short, stray)))
	for _, c := range []struct{ km, timeMs, level, least, most float64 }{
		{0, 1200, 0.1, 0, 0.003}, {0.3, 1700, 0.1, 0.01, 0.03}, {30, 1200, -0.1, 0, 0.003}, {15, 1200, 0, 0.05, 0.09}, {30, 1440, -0.1, 0.03, 0.06},
	} {
		if level, std := at(c.km, c.timeMs); math.Abs(level-c.level) > 0.025 || std < c.least || std > c.most {
			t.Errorf("%+v: got %.3f ± %.3f", c, level, std)
		}
	}
	beyond := func(stepPerKm float64) float64 {
		rng, level := rand.New(rand.NewPCG(2, 2)), 0.0
		var wells []tie.Match
		for km := range 16 {
			level += stepPerKm * rng.NormFloat64()
			wells = append(wells, levelWell(-float64(km), level))
		}
		_, std := probe(t)(FromWells(driftOptions(wells...)))(1, 1400)
		return std
	}
	if quiet, rough := beyond(0.006), beyond(0.08); quiet > 0.011 || rough < 0.055 || rough > 0.11 {
		t.Errorf("1 km beyond the last well the error is %.3f where it should be 0.006, and %.3f where 0.08", quiet, rough)
	}
}

func TestAHorizonMovesTheUnloggedTimeAndVolumesBoundTheError(t *testing.T) {
	o := driftOptions(levelWell(0, 0, 1200, 1500))
	o.Horizons = []frame.Horizon{func(p gather.Place) float64 { return 1300 + min(p.X, 1)*200 }}
	at := probe(t)(FromWells(o))
	_, inside := at(0.01, 1600)
	if _, above := at(0.01, 1300); inside > 0.005 || math.Abs(above-0.07) > 0.003 {
		t.Errorf("the error is %.3f in the logged layers, and %.3f 100 ms above them", inside, above)
	}
	even := func(gather.Place) (*gather.Gather, error) {
		return &gather.Gather{Axis: driftAxis, Traces: [][]float32{slices.Repeat([]float32{6000}, driftAxis.Samples)}}, nil
	}
	at = probe(t)(FromVolumes(map[string]func(gather.Place) (*gather.Gather, error){"zp": even}, o))
	_, near := at(0, 1300)
	if level, far := at(100, 1000); near > 0.001 || far < 0.055 || far > 0.064 || math.Abs(level) > 1e-9 {
		t.Errorf("about a volume the error is %.3f at the well and %.3f far off, where the level is %g", near, far, level)
	}
}

func TestDrawsOfTheErrorHaveItsVariancesAndMakeNoReflection(t *testing.T) {
	e := Error{loadings(property.Elastic), 4, slices.Repeat([]float64{0.01}, 50), slices.Repeat([]float64{0.02}, 50)}
	rng, values, steps := rand.New(rand.NewPCG(3, 3)), make([][]float64, 4), []float64(nil)
	for range 3000 {
		draw := e.Draw(rng)
		for i := range values {
			values[i] = append(values[i], draw[i][40])
		}
		if steps = append(steps, draw[0][41]-draw[0][40]); math.Abs(draw[3][7]-draw[0][7]+draw[1][7]) > 1e-12 {
			t.Fatal("Vp/Vs is not Zp over Zs")
		}
	}
	for i, variances := range e.Variances() {
		if got := stat.Variance(values[i], nil); math.Abs(got/variances[40]-1) > 0.08 {
			t.Errorf("property %d: the draws have a variance of %.5f, not %.5f", i, got, variances[40])
		}
	}
	if step := stat.StdDev(steps, nil); step > 0.002 {
		t.Errorf("ln Zp steps by %.4f in a sample", step)
	}
}
