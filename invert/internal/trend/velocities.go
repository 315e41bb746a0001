package trend

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/internal/prior"
	"github.com/seisbayes/seisbayes/invert/internal/property"
)

// Velocities is a field of rms velocities, as prestack.Velocities describes it.
type Velocities struct {
	At              func(gather.Place) (field *gather.Velocities, nearestM float64)
	FirstMs, LastMs float64
}

const (
	// Dix's formula multiplies a pick's error by the time over the thickness, so the layers thicken with time.
	leastResolutionMs, resolutionShare = 200, 0.15
	// The error of ln Vp over such a layer. The typical one counts as much as typicalLayers at the wells.
	typicalVelocityStd, typicalLayers, leastVelocityStd = 0.05, 2, 0.02
	// slopeRidge is the logs' sum of squares in ln Vp, over independent layers, that counts as much as the relations of causes.
	slopeRidge = 0.12 * 0.12
	// slopeDoubt is the error of those relations' slopes, as a share of the rocks' departures from them.
	slopeDoubt = 0.5
	// Anisotropy and dip explain a bias of up to mostBias, and picking a scatter of up to mostScatter.
	mostBias, mostScatter = 0.15, 0.1
)

// calibrated is seismic velocities as a measurement of the trend of ln Vp.
type calibrated struct {
	Velocities
	resolutionMs float64
	bias         float64   // ln(seismic / sonic)
	variance     float64   // of ln Vp from them, with the bias's own
	slopes       []float64 // of each unknown against ln Vp
	slopeShare   float64   // of the slopes' variance that the logs leave
}

// reading is the velocities at one place, for each knot.
type reading struct {
	lnVp     []float64
	beyondMs []float64 // the time to the picks
	nearestM float64
}

func (c *calibrated) read(l *layers, location gather.Place) (r reading, err error) {
	knots, warp := l.drift.knots, l.toSeismicTime(location)
	timesMs := knots.TimesMs()
	for k, layerMs := range timesMs {
		timeMs := layerMs + warp.At(layerMs)
		timesMs[k] = min(max(timeMs, c.FirstMs), c.LastMs)
		r.beyondMs = append(r.beyondMs, math.Abs(timeMs-timesMs[k]))
	}
	axis := gather.Axis{StartMs: timesMs[0], IntervalMs: driftKnotMs, Samples: int((timesMs[len(timesMs)-1]-timesMs[0])/driftKnotMs) + 2}
	field, nearestM := c.At(location)
	interval, err := field.Interval(location, axis, c.resolutionMs)
	if err != nil {
		return r, err
	}
	interval, r.nearestM = property.Logarithms(interval), nearestM
	for _, timeMs := range timesMs {
		r.lnVp = append(r.lnVp, placeOn(axis, timeMs).of(interval))
	}
	return r, nil
}

// calibrate compares the velocities with the logs, whose last series is ln Vp, over layers that they can resolve.
func calibrate(o Options, l *layers, residuals []prior.Log) (*calibrated, notice.List, error) {
	d, vp := l.drift, len(l.curves)-1
	c := &calibrated{Velocities: *o.Velocities, resolutionMs: max(leastResolutionMs, math.Round(resolutionShare*(l.axis.StartMs+l.axis.EndMs())/20)*10)}
	logs, misties, worst, worstName := make([][]float64, vp+1), []float64(nil), 0.0, ""
	for _, w := range d.wells {
		if o.Wells[w.index].Untied { // the velocities are not known where it lies
			continue
		}
		r, err := c.read(l, w.location)
		if err != nil {
			return nil, nil, err
		}
		levels, before := d.level(w, residuals[w.index], func(offMs float64) float64 { return max(0, math.Copysign(1, c.resolutionMs/2-offMs)) }), len(misties)
		for k := range d.knots.Samples {
			if w.gapMs[k] == 0 && r.beyondMs[k] == 0 {
				for p, curve := range l.curves {
					logs[p] = append(logs[p], curve[d.sampleAt(k)]+levels[p][k])
				}
				misties = append(misties, r.lnVp[k]-logs[vp][len(misties)])
			}
		}
		if own := misties[before:]; len(own) > 0 && stat.MomentAbout(2, own, 0, nil) >= worst {
			worst, worstName = stat.MomentAbout(2, own, 0, nil), o.Wells[w.index].Logs.Name
		}
	}
	if len(misties) < 2 {
		return nil, nil, fmt.Errorf("the seismic velocities are picked over %g:%g ms, where no well has logs in the window, so they cannot be calibrated; "+
			"check that their times are two-way, or leave out ‹velocity›", c.FirstMs, c.LastMs)
	}
	layers := float64(len(misties)) * driftKnotMs / c.resolutionMs
	bias, scatter := stat.PopMeanVariance(misties, nil)
	variance := max(leastVelocityStd*leastVelocityStd, (layers*scatter+typicalLayers*typicalVelocityStd*typicalVelocityStd)/(max(layers-1, 0)+typicalLayers))
	c.bias, c.variance = bias, variance*(1+1/max(layers, 1))
	squares := layers * stat.Variance(logs[vp], nil)
	c.slopeShare = slopeRidge / (squares + slopeRidge)
	for p, log := range logs[:vp] {
		c.slopes = append(c.slopes, c.slopeShare*l.loadings[p][0]+layers*stat.Covariance(logs[vp], log, nil)/(squares+slopeRidge))
	}

	wording := "seismic velocities: over layers of {resolution_ms:g} ms they are {bias_percent:+.1f}% off the sonic, which is corrected, and are then trusted to {error_percent:.1f}%;"
	values := []any{c.resolutionMs, 100 * math.Expm1(bias), 100 * math.Sqrt(c.variance)}
	for p, q := range o.Properties.Unknowns() {
		wording, values = wording+" "+q.Name+" goes as Vp^{"+q.Name+"_exponent:.2f},", append(values, c.slopes[p])
	}
	said := notice.List{notice.Guess("trend.velocities", wording[:len(wording)-1], values...)}
	if math.Abs(bias) > mostBias || scatter > mostScatter*mostScatter {
		said.Add(notice.Warn("trend.velocities-disagree", "the seismic velocities disagree with the sonic logs, most at well {well}: they are {bias_percent:+.0f}% off, "+
			"and scatter by {scatter_percent:.0f}% about that", worstName, 100*math.Expm1(bias), 100*math.Sqrt(scatter)).
			Advise("check that they are rms velocities in the right unit, against two-way time from the seismic's datum; or leave out ‹velocity›"))
	}
	return c, said, nil
}

// update corrects the wells' trend at a place by the velocities there, each weighted by the other's variance. It lowers the
// variance of compaction, and adds the slopes' error to that of the departures.
func (c *calibrated) update(l *layers, location gather.Place, s slow, compaction, departure []float64) error {
	r, err := c.read(l, location)
	if err != nil {
		return err
	}
	var picked []int
	unseen, seen := l.drift.scale*variogram(r.nearestM), slices.Clone(compaction)
	for k, beyondMs := range r.beyondMs {
		// They know nothing of how the trend changes between the nearest function and this place.
		if seen[k] -= min(s.lateral[k], unseen); beyondMs == 0 {
			picked = append(picked, k)
		}
	}
	if len(picked) == 0 {
		return nil
	}
	vp := len(l.curves) - 1
	for k := range compaction {
		from := min(max(k, picked[0]), picked[len(picked)-1]) // beyond the picks, what they last showed fades
		covariance := min(seen[k], seen[from]) * math.Exp(-math.Abs(float64(k-from))*driftKnotMs/independentMs)
		gain := covariance / (seen[from] + zpPerVp*c.variance)
		shift := gain * (r.lnVp[from] - c.bias - l.curves[vp][l.drift.sampleAt(from)] - s.levels[vp][from])
		for p, slope := range c.slopes {
			s.levels[p][k] += slope * shift
		}
		compaction[k] -= gain * covariance
		departure[k] += zpPerVp * c.slopeShare * slopeDoubt * slopeDoubt * shift * shift
	}
	return nil
}
