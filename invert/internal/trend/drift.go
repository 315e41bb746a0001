package trend

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/linalg"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/internal/tie"
)

// How far the trend of ln Zp wanders in real wells. All variances in this file are of ln Zp.
const (
	stdAt1Km, distanceExponent = 0.025, 0.45
	mostStd                    = 0.4   // at any distance
	stdAt1Ms                   = 0.007 // of a random walk beyond a log
	// scaleDoubt is the standard deviation of the logarithm of a basin's variogram over the typical one: a factor of 2 in size.
	scaleDoubt = 1.4
)

const (
	driftKnotMs = 20
	levelMs     = 190 // the standard deviation of the Gaussian that takes a log's level: half amplitude at 1 Hz
	// independentMs is the time over which that Gaussian averages, 2√π times as long.
	independentMs = 670
)

// variogram is the typical variance of the difference between the trends at two places.
func variogram(distanceM float64) float64 {
	return -mostStd * mostStd * math.Expm1(-stdAt1Km*stdAt1Km*math.Pow(distanceM/1000, 2*distanceExponent)/(mostStd*mostStd))
}

// walk is the variance of the trend's change over a time that is not logged.
func walk(timeMs float64) float64 { return stdAt1Ms * stdAt1Ms * timeMs }

// drift is the trend's change from place to place, which is too slow for the seismic to see. At each knot in layer time it
// is found from the wells' levels by ordinary kriging. A level is in error by the mean of the log's own beds, and where
// the well has no log it is held, with the further error of a walk.
type drift struct {
	axis, knots gather.Axis
	wells       []driftWell
	between     *mat.Dense // the variogram between the wells
	scale       float64    // of the variogram here
	beyondMs    []float64  // at each knot, from the logs of all wells
	systems     []*system  // for each knot; those that are alike share one
}

type driftWell struct {
	index    int // among all the wells
	location gather.Place
	logged   []int
	gapMs    []float64   // at each knot, from this log
	nugget   float64     // the variance of a level that comes from the beds
	levels   [][]float64 // for each series of the log at each knot, about the mean of the wells; nil if they are not kriged
}

// system gives the wells' weights at a knot.
type system struct {
	unlogged, noise []float64  // the variance of each well's walk, and that with its nugget
	inverse         *mat.Dense // of the kriging's equations; nil where the weights are the same everywhere
}

// newDrift takes the wells that have logs on the axis, and of those only the trusted if there are any.
func newDrift(axis gather.Axis, wells []tie.Match, logs []prior.Log) *drift {
	d := &drift{axis: axis, scale: 1}
	d.knots = gather.Axis{StartMs: axis.StartMs, IntervalMs: driftKnotMs, Samples: int((axis.EndMs()-axis.StartMs)/driftKnotMs) + 2}
	for i, log := range logs {
		if logged := log.Logged(); len(logged) > 0 {
			d.wells = append(d.wells, driftWell{index: i, location: wells[i].Location(), logged: logged, gapMs: d.gaps(logged)})
		}
	}
	if trusted := slices.DeleteFunc(slices.Clone(d.wells), func(w driftWell) bool { return wells[w.index].LeftOut }); len(trusted) > 0 {
		d.wells = trusted
	}
	var all []int
	for _, w := range d.wells {
		all = append(all, w.logged...)
	}
	slices.Sort(all)
	d.beyondMs = d.gaps(all)
	d.between = linalg.Fill(len(d.wells), len(d.wells), func(a, b int) float64 { return variogram(d.wells[a].location.DistanceM(d.wells[b].location)) })
	return d
}

// sampleAt returns the sample of the axis that is nearest to a knot.
func (d *drift) sampleAt(knot int) int {
	return min(d.axis.Index(d.knots.TimeMs(knot)), d.axis.Samples-1)
}

// gaps returns the time from each knot to the nearest of some rising samples. Between two that are a and b away it is
// ab/(a + b), as a walk that is tied at both ends has it.
func (d *drift) gaps(logged []int) []float64 {
	gapsMs := make([]float64, d.knots.Samples)
	for k := range gapsMs {
		t, closeness := d.sampleAt(k), 0.0
		if next, found := slices.BinarySearch(logged, t); !found {
			if next > 0 {
				closeness += 1 / float64(t-logged[next-1])
			}
			if next < len(logged) {
				closeness += 1 / float64(logged[next]-t)
			}
			gapsMs[k] = d.axis.IntervalMs / closeness
		}
	}
	return gapsMs
}

// level returns a well's mean of each series about each knot, under weights by the time from it. Beyond the log it is held.
func (d *drift) level(w driftWell, residual prior.Log, weight func(offMs float64) float64) [][]float64 {
	weights, levels := make([]float64, d.axis.Samples), make([][]float64, len(residual))
	for off := range weights {
		weights[off] = weight(float64(off)*d.axis.IntervalMs) + 1e-12 // which bridges a long gap
	}
	for p, series := range residual {
		levels[p] = make([]float64, d.knots.Samples)
		for k := range levels[p] {
			centre, total := min(max(d.sampleAt(k), w.logged[0]), w.logged[len(w.logged)-1]), 0.0
			for _, t := range w.logged {
				share := weights[max(t-centre, centre-t)]
				levels[p][k], total = levels[p][k]+share*series[t], total+share
			}
			levels[p][k] /= total
		}
	}
	return levels
}

// setLevels takes the wells' levels from their logs less the trend.
func (d *drift) setLevels(residuals []prior.Log) {
	mean := make([]float64, d.knots.Samples)
	for i, w := range d.wells {
		d.wells[i].levels = d.level(w, residuals[w.index], func(offMs float64) float64 { return math.Exp(-offMs * offMs / (2 * levelMs * levelMs)) })
	}
	for p := range residuals[0] {
		clear(mean)
		for _, w := range d.wells {
			floats.AddScaled(mean, 1/float64(len(d.wells)), w.levels[p])
		}
		for _, w := range d.wells {
			floats.Sub(w.levels[p], mean)
		}
	}
}

// setNoise takes the covariance of the beds. The first property drifts by perZp times the variance of ln Zp.
func (d *drift) setNoise(beds prior.Covariance, perZp float64) {
	for i, w := range d.wells {
		d.wells[i].nugget = beds.OfMean(min(len(w.logged), int(independentMs/d.axis.IntervalMs)), d.axis.IntervalMs) / perZp
	}
	d.systems = make([]*system, d.knots.Samples)
	for k := range d.systems {
		s := new(system)
		for _, w := range d.wells {
			unlogged := walk(max(w.gapMs[k]-d.beyondMs[k], 0))
			s.unlogged, s.noise = append(s.unlogged, unlogged), append(s.noise, unlogged+w.nugget)
		}
		if d.systems[k] = s; k > 0 && floats.EqualApprox(s.noise, d.systems[k-1].noise, 1e-12) {
			d.systems[k] = d.systems[k-1]
		}
	}
}

// equations returns those of ordinary kriging, whose last row makes the weights sum to 1.
func (d *drift) equations(s *system, scale float64) *mat.Dense {
	n := len(d.wells)
	return linalg.Fill(n+1, n+1, func(a, b int) float64 {
		switch {
		case a == n && b == n:
			return 0
		case a == n || b == n:
			return 1
		case a == b:
			return s.noise[a]
		}
		return -scale * d.between.At(a, b) / 2
	})
}

// fitScale lets the differences between the wells' levels overrule the typical variogram. It takes the mean of the scale's
// logarithm under their restricted likelihood, which is blind to the level that they share.
func (d *drift) fitScale(perZp float64) {
	n, logScales := len(d.wells), floats.Span(make([]float64, 21), -4*scaleDoubt, 4*scaleDoubt)
	var knots []int
	for k, beyondMs := range d.beyondMs {
		if beyondMs == 0 {
			knots = append(knots, k)
		}
	}
	if n < 2 || len(knots) == 0 {
		return
	}
	independent := max(1, float64(len(knots))*driftKnotMs/independentMs)
	tried := min(len(knots), int(3*independent))
	logs, levels, solved := make([]float64, len(logScales)), mat.NewVecDense(n+1, nil), new(mat.VecDense)
	for i, logScale := range logScales {
		logs[i] = -logScale * logScale / (2 * scaleDoubt * scaleDoubt)
		for j := range tried {
			k := knots[(2*j+1)*len(knots)/(2*tried)]
			for a, w := range d.wells {
				levels.SetVec(a, w.levels[0][k]/math.Sqrt(perZp))
			}
			var lu mat.LU
			lu.Factorize(d.equations(d.systems[k], math.Exp(logScale)))
			if lu.SolveVecTo(solved, false, levels) != nil {
				return
			}
			logDeterminant, _ := lu.LogDet()
			logs[i] -= independent / float64(tried) * (logDeterminant + mat.Dot(levels, solved)) / 2
		}
	}
	total, mean := floats.LogSumExp(logs), 0.0
	for i, logScale := range logScales {
		mean += logScale * math.Exp(logs[i]-total)
	}
	d.scale = math.Exp(mean)
}

// krige makes the weights depend on the place.
func (d *drift) krige() error {
	for _, s := range d.systems {
		if s.inverse == nil {
			s.inverse = new(mat.Dense)
			if err := s.inverse.Inverse(d.equations(s, d.scale)); err != nil {
				return err
			}
		}
	}
	return nil
}

// slow is what the wells say of the trend at one place, at each knot.
type slow struct {
	levels            [][]float64 // to add to each series of the trend
	lateral, vertical []float64   // the variances from the distance to the wells, and from the time to their logs
	greatestWeight    float64     // of any one well, as a mean over the knots
}

// at returns the drift of some series at a place. The variance is that of the weights which are used, be they the best or not.
func (d *drift) at(location gather.Place, series int) slow {
	n := len(d.wells)
	out := slow{levels: make([][]float64, series), lateral: make([]float64, d.knots.Samples), vertical: make([]float64, d.knots.Samples)}
	for p := range out.levels {
		out.levels[p] = make([]float64, d.knots.Samples)
	}
	toWells, solved, scratch := make([]float64, n+1), make([]float64, n+1), make([]float64, n)
	for a, w := range d.wells {
		toWells[a] = -d.scale * variogram(location.DistanceM(w.location)) / 2
	}
	toWells[n] = 1
	weights, lateral, unlogged := solved[:n], 0.0, 0.0
	for k, s := range d.systems {
		if k == 0 || s != d.systems[k-1] {
			if s.inverse != nil {
				linalg.MulVec(solved, s.inverse, toWells)
			} else {
				for a, noise := range s.noise {
					weights[a] = 1 / noise
				}
				floats.Scale(1/vec.Sum(weights), weights)
			}
			linalg.MulVec(scratch, d.between, weights)
			lateral = max(0, -2*floats.Dot(weights, toWells[:n])-d.scale*floats.Dot(weights, scratch)/2)
			unlogged = floats.Dot(floats.MulTo(scratch, weights, weights), s.unlogged)
		}
		out.lateral[k], out.vertical[k] = lateral+unlogged, walk(d.beyondMs[k])
		out.greatestWeight += slices.Max(weights) / float64(d.knots.Samples)
		for a, w := range d.wells {
			for p, level := range w.levels {
				out.levels[p][k] += weights[a] * level[k]
			}
		}
	}
	return out
}
