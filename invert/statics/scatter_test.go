package statics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/vec"
)

// departure is the part of a trace's delay at some time that is no station's static, in ms.
type departure func(source, receiver int, timeMs float64) float64

const (
	unevenShots, unevenChannels, unevenLengthMs = 20, 16, 1600
	quiet, noisy                                = 0.25, 0.8 // rms noise, where a reflection peaks at about 1
)

// shootUneven records 25 Hz reflections on a line with statics of up to 4 ms, each moved further by a departure.
func shootUneven(rng *rand.Rand, noise float64, late departure) Survey {
	const intervalMs = 4
	s := offEnd(unevenShots, unevenChannels)
	s.Axis = gather.Axis{IntervalMs: intervalMs, Samples: unevenLengthMs / intervalMs}
	staticsMs := make([]float64, len(s.Sources)+len(s.Receivers))
	for k := range staticsMs {
		staticsMs[k] = 8*rng.Float64() - 4
	}
	var timesMs, sizes []float64
	for ms := 40.0; ms < unevenLengthMs-40; ms += 30 + 40*rng.Float64() {
		timesMs, sizes = append(timesMs, ms), append(sizes, (0.6+0.8*rng.Float64())*float64(2*rng.IntN(2)-1))
	}
	for i, t := range s.Traces {
		samples, last := make([]float32, s.Axis.Samples), 0.0
		for j := range samples {
			last = 0.6*last + noise*0.8*rng.NormFloat64()
			samples[j] = float32(last)
		}
		for e, ms := range timesMs {
			ms += staticsMs[t.Source] + staticsMs[len(s.Sources)+t.Receiver] + late(t.Source, t.Receiver, ms)
			for j := max(0, int(ms/intervalMs)-9); j < min(len(samples), int(ms/intervalMs)+11); j++ {
				a := math.Pow(math.Pi*0.025*(float64(j)*intervalMs-ms), 2)
				samples[j] += float32(sizes[e] * (1 - 2*a) * math.Exp(-a))
			}
		}
		s.Traces[i].Samples = samples
	}
	return s
}

// wandering returns independent random functions of time, of unit variance, with a Gaussian correlation of some range.
func wandering(rng *rand.Rand, count int, rangeMs float64) func(k int, timeMs float64) float64 {
	const waves = 6
	omega, phase := make([]float64, count*waves), make([]float64, count*waves)
	for j := range omega {
		omega[j], phase[j] = rng.NormFloat64()/rangeMs, 2*math.Pi*rng.Float64()
	}
	return func(k int, timeMs float64) (sum float64) {
		for j := k * waves; j < (k+1)*waves; j++ {
			sum += math.Sqrt(2.0/waves) * math.Cos(omega[j]*timeMs+phase[j])
		}
		return sum
	}
}

// atStations gives each station a delay that wanders with time.
func atStations(rng *rand.Rand, stdMs, rangeMs float64) departure {
	w := wandering(rng, 2*unevenShots+unevenChannels, rangeMs)
	return func(source, receiver int, ms float64) float64 {
		return stdMs * (w(source, ms) + w(unevenShots+receiver, ms))
	}
}

// alongRays delays each ray by where its two legs cross a slow layer 150 m down, and adds a residual moveout.
func alongRays(rng *rand.Rand, stdMs float64) departure {
	layer, moveout := wandering(rng, 1, 1), wandering(rng, 1, 500)
	return func(source, receiver int, ms float64) float64 {
		offset := float64(receiver + 3 - source) // in stations
		step := offset / 2 * 150 / (200 + ms)
		return stdMs * (layer(0, float64(source)+step) + layer(0, float64(receiver+3)-step) + moveout(0, ms)*math.Pow(offset/unevenChannels, 2))
	}
}

// byOffset gives each station a delay that wanders with offset. It is steady within each half of the trace, so that no
// time block shows it, and unrelated between the two.
func byOffset(rng *rand.Rand, stdMs float64) departure {
	const stations = 2*unevenShots + unevenChannels
	w := wandering(rng, 2*stations, 3)
	return func(source, receiver int, ms float64) float64 {
		first, channel := stations*int(2*ms/unevenLengthMs), float64(receiver-source)
		return stdMs * (w(first+source, channel) + w(first+unevenShots+receiver, channel))
	}
}

func steady(rng *rand.Rand) departure { return atStations(rng, 0, 1) }

func drifting(rng *rand.Rand) departure { return atStations(rng, 2, 1200) }

func byTimeAndRay(rng *rand.Rand) departure {
	a, b := atStations(rng, 1.2, 500), alongRays(rng, 1.5)
	return func(source, receiver int, ms float64) float64 {
		return a(source, receiver, ms) + b(source, receiver, ms)
	}
}

// climb solves a window from zero statics, which is enough for delays so small.
func climb(t testing.TB, line Survey, windowMs [2]float64) ([]Static, Uncertainty, *state) {
	t.Helper()
	p, err := newProblem(t.Context(), line, Options{MaxShiftMs: 16, WindowMs: windowMs})
	if err != nil {
		t.Fatal(err)
	}
	s := p.newState()
	s.finish(t.Context())
	statics, parts, err := p.appraise(t.Context(), s.delays, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc(statics, func(s Static) bool { return s.StdMs < s.StackStdMs }) {
		t.Error("a standard deviation is under the stack's own")
	}
	return statics, parts, s
}

// twoWindows solves the two halves of some lines apart. It returns the rms change of the statics in standard deviations,
// the same in the stack's own, and the share of the windows that are found not to be surface-consistent.
func twoWindows(t testing.TB, lines int, noise float64, late func(*rand.Rand) departure) (z, stackZ, inconsistent float64) {
	var scores, stackScores []float64
	for seed := range uint64(lines) {
		rng := rand.New(rand.NewPCG(seed, 8))
		line := shootUneven(rng, noise, late(rng))
		first, firstParts, s := climb(t, line, [2]float64{0, unevenLengthMs / 2})
		second, secondParts, _ := climb(t, line, [2]float64{unevenLengthMs / 2, unevenLengthMs})
		for _, parts := range []Uncertainty{firstParts, secondParts} {
			if !parts.SurfaceConsistent() {
				inconsistent += 0.5 / float64(lines)
			}
		}
		change, sound := delaysOf(first), make([]float64, len(first))
		floats.Sub(change, delaysOf(second))
		for k := range sound {
			if first[k].Constrained() && second[k].Constrained() {
				sound[k] = 1
			}
		}
		s.fixNullBy(sound, change)
		for k, ms := range change {
			if sound[k] == 1 {
				scores = append(scores, ms/math.Hypot(first[k].StdMs, second[k].StdMs))
				stackScores = append(stackScores, ms/math.Hypot(first[k].StackStdMs, second[k].StackStdMs))
			}
		}
	}
	return rootMeanSquare(scores), rootMeanSquare(stackScores), inconsistent
}

func TestTwoWindowsDifferByWhatTheirStandardDeviationsPromise(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	// A line's stations share most of their error, so one line alone can be out by a factor of two.
	z, stackZ, inconsistent := twoWindows(t, 8, quiet, byTimeAndRay)
	t.Logf("%.2f standard deviations, %.2f of the stack's own; %.2f are inconsistent", z, stackZ, inconsistent)
	if !(z > 0.7 && z < 1.4 && stackZ > 3 && inconsistent > 0.7) {
		t.Fail()
	}
}

func TestSurfaceConsistentDelaysGainNoScatter(t *testing.T) {
	if z, stackZ, inconsistent := twoWindows(t, 2, quiet, steady); !(z > 0.7 && z < 1.4 && z > 0.95*stackZ && inconsistent == 0) {
		t.Errorf("%.2f standard deviations, %.2f of the stack's own; %.2f are inconsistent", z, stackZ, inconsistent)
	}
}

func TestScatterWithOffsetIsNotTakenForScatterWithTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	_, parts, _ := climb(t, shootUneven(rng, quiet, byOffset(rng, 1.5)), [2]float64{0, unevenLengthMs / 2})
	if !(parts.OffsetMs > 0.3 && parts.TimeMs < parts.OffsetMs/2 && parts.TimeBlocks) {
		t.Errorf("got %+v", parts)
	}
}

func TestOneReflectionIsNotCutIntoTimeBlocks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 8))
	// Every reflection but the first, at 40 ms, is moved off the traces.
	line := shootUneven(rng, quiet/4, func(_, _ int, ms float64) float64 { return 60 + 2*unevenLengthMs*min(1, ms-40) })
	if _, parts, _ := climb(t, line, [2]float64{0, 300}); parts.TimeBlocks || parts.TimeMs != 0 || !(parts.StackMs > 0) {
		t.Errorf("got %+v", parts)
	}
}

func BenchmarkTwoWindows(b *testing.B) {
	for _, c := range []struct {
		name  string
		noise float64
		late  func(*rand.Rand) departure
	}{
		{"steady", quiet, steady},
		{"steady and noisy", noisy, steady},
		{"range 50 ms", quiet, func(r *rand.Rand) departure { return atStations(r, 2, 50) }},
		{"range 250 ms", quiet, func(r *rand.Rand) departure { return atStations(r, 1.5, 250) }},
		{"drift", quiet, drifting},
		{"rays", quiet, func(r *rand.Rand) departure { return alongRays(r, 2) }},
		{"time and rays", quiet, byTimeAndRay},
		{"time and rays and noisy", noisy, byTimeAndRay},
		{"offset alone", quiet, func(r *rand.Rand) departure { return byOffset(r, 1.5) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				z, stackZ, inconsistent := twoWindows(b, 20, c.noise, c.late)
				b.ReportMetric(z, "change/std")
				b.ReportMetric(stackZ, "change/stack-std")
				b.ReportMetric(inconsistent, "warned")
			}
		})
	}
}

func rootMeanSquare(values []float64) float64 {
	return math.Sqrt(vec.Mean(floats.MulTo(make([]float64, len(values)), values, values)))
}
