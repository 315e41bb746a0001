package well

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
)

// timesFromDepths gives the sorted and repaired logs their times: the sonic's, from a given start or corrected for its
// drift from a checkshot.
func (l loader) timesFromDepths() error {
	rows := validRows(l.Vp)
	if len(rows) < 2 {
		return l.file.errorf(0, "the sonic log has fewer than two good values; choose another curve with vp=CURVE")
	}
	l.keepRows(rowsWhere(l.Vp, func(row int) bool { return row >= rows[0] && row <= rows[len(rows)-1] }))
	if l.Spec.Checkshot != "" {
		l.TimesFrom = FromCheckshot
		l.Sources.Time = Choice{Mnemonic: "sonic", Unit: "with checkshot"}
		return l.withSideFile(l.Spec.Checkshot, formats.KindCheckshot, l.readCheckshot)
	}
	l.TimeMs = integrateSonic(l.Vp, l.DepthM, l.course.verticalsAt(l.DepthM))
	l.TimesFrom = FromSonicStart
	floats.AddConst(*l.Spec.SonicStartMs, l.TimeMs)
	l.Sources.Time = Choice{Mnemonic: "sonic", Unit: fmt.Sprintf("from %g ms", *l.Spec.SonicStartMs)}
	return nil
}

// integrateSonic returns the two-way time below the first row, the sum of 2 dz / Vp. Slowness is interpolated over gaps.
func integrateSonic(vp, measured, vertical []float64) []float64 {
	slowness := make([]float64, len(vp))
	for row, v := range vp {
		slowness[row] = 1 / v
	}
	interpolate(slowness, measured, validRows(vp))
	timesMs := make([]float64, len(vp))
	for row := 1; row < len(vp); row++ {
		timesMs[row] = timesMs[row-1] + 1000*(vertical[row]-vertical[row-1])*(slowness[row]+slowness[row-1])
	}
	return timesMs
}

// readCheckshot integrates the sonic, and scales its time between the checkshot's levels so that it meets each.
func (l loader) readCheckshot(t *table.Table) error {
	c, err := formats.ReadCheckshot(t, l.borehole())
	if err != nil {
		return err
	}
	l.takeHeight(c.Wellhead, t.Path)
	if err := l.compareCourse(c.Depths, t); err != nil {
		return err
	}
	l.TimeMs = integrateSonic(l.Vp, l.DepthM, l.course.verticalsAt(l.DepthM))
	depths, logDepths, err := l.alike(c.Depths, t.Path)
	if err != nil {
		return err
	}
	vertical := depths
	if c.MeasuredM != nil && !l.verticalOnly {
		vertical = l.course.verticalsAt(depths)
	}
	// The sonic's time by depth, down to where a hole might turn upward.
	rising := longestRise(logDepths, validRows(logDepths))
	downward, sonicMs := atRows(logDepths, rising), atRows(l.TimeMs, rising)
	top, base := downward[0], downward[len(downward)-1]
	levels, err := c.Levels(depths, vertical, func(times []float64) float64 {
		inside := slices.DeleteFunc(byDepth(depths), func(row int) bool { return depths[row] < top || depths[row] > base || math.IsNaN(times[row]) })
		if len(inside) < 2 {
			return 0
		}
		first, last := inside[0], inside[len(inside)-1]
		return math.Abs((dsp.Linear(downward, sonicMs, depths[last]) - dsp.Linear(downward, sonicMs, depths[first])) / (times[last] - times[first]))
	})
	if err != nil {
		return err
	}
	l.keepLevels(levels, c.MeasuredM != nil && !l.verticalOnly, downward, sonicMs)
	return l.correctDrift(t, levels, downward, sonicMs)
}

// keepLevels gives the well the checkshot's levels, whose depths are measured or else vertical.
func (l loader) keepLevels(levels []formats.Level, measured bool, downward, sonicMs []float64) {
	depths := make([]float64, len(levels))
	for k, level := range levels {
		depths[k] = level.DepthM
	}
	if !measured {
		depths = l.course.measuredAt(depths)
	}
	firstMs := math.NaN()
	for k, level := range levels {
		driftMs := math.NaN()
		if level.DepthM >= downward[0] && level.DepthM <= downward[len(downward)-1] {
			driftMs = level.TimeMs - dsp.Linear(downward, sonicMs, level.DepthM)
		}
		if math.IsNaN(firstMs) {
			firstMs = driftMs
		}
		l.Checkshot = append(l.Checkshot, Level{depths[k], level.TimeMs, driftMs - firstMs})
	}
}

// compareCourse holds a checkshot that has both measured and vertical depths against the hole's course. Where that is not
// known, the checkshot gives it.
func (l loader) compareCourse(d formats.Depths, t *table.Table) error {
	vertical, subsea := d.Vertical()
	if d.MeasuredM == nil || vertical == nil {
		return nil
	}
	p := pathThrough(d.MeasuredM, vertical, subsea)
	if p == nil {
		return nil
	}
	if fault := p.fault(); fault != "" {
		t.Say(notice.Warn("checkshot.vertical-unfit", "the vertical depth {fault}", fault).Advise("check the columns' names and units"))
		return nil
	}
	if l.verticalOnly && l.course.subsea && d.BelowSeaM != nil {
		p = cmp.Or(pathThrough(d.MeasuredM, d.BelowSeaM, true), p)
	}
	if l.course == nil || l.verticalOnly {
		l.note("checkshot.course", "the hole's course is from the measured and vertical depths in {file}", t.Path)
		return l.takeCourse(p, t.Path)
	}
	// Only their changes are compared, so that no datum is needed.
	var offs []float64
	for i, measured := range p.measured {
		if measured >= l.course.measured[0] && measured <= l.course.measured[len(l.course.measured)-1] && measured >= l.course.untiedM {
			offs = append(offs, p.vertical[i]-l.course.verticalAt(measured))
		}
	}
	if offs != nil && slices.Max(offs)-slices.Min(offs) > 5+0.005*p.measured[len(p.measured)-1] {
		t.Say(notice.Warn("checkshot.other-course", "its vertical depths depart by {off_m:.0f} m from the hole's at the same measured depths", slices.Max(offs)-slices.Min(offs)).
			Advise("check that it is of this well, and not of another branch"))
	}
	return nil
}

// correctDrift adds to the sonic's time its drift from the levels. Beyond them the drift is held.
func (l loader) correctDrift(t *table.Table, levels []formats.Level, downward, sonicMs []float64) error {
	top, base := downward[0], downward[len(downward)-1]
	var shotDepths, shotMs []float64
	var knots, drifts, knotDepths []float64 // by the sonic's time
	meet := func(depth, timeMs float64) {
		if sonic := dsp.Linear(downward, sonicMs, depth); len(knots) == 0 || sonic > knots[len(knots)-1] {
			knots, drifts, knotDepths = append(knots, sonic), append(drifts, timeMs-sonic), append(knotDepths, depth)
		}
	}
	for _, level := range levels {
		shotDepths, shotMs = append(shotDepths, level.DepthM), append(shotMs, level.TimeMs)
		if level.DepthM >= top && level.DepthM <= base {
			meet(level.DepthM, level.TimeMs)
		}
	}
	first, last := shotDepths[0], shotDepths[len(shotDepths)-1]
	if middle := (top + base) / 2; knots == nil {
		if middle < first || middle > last {
			return t.Errorf(0, "the checkshot runs from %.0f to %.0f m and the logs from %.0f to %.0f m; check the units of depth, or give sonic-start=MS instead",
				first, last, top, base)
		}
		l.say(notice.Warn("checkshot.outside", "no checkshot lies within the logs, so their time is interpolated and may be far out").
			Advise("raise ‹max shift› if the well ties poorly"))
		meet(middle, dsp.Linear(shotDepths, shotMs, middle))
	}
	for row, sonic := range l.TimeMs {
		l.TimeMs[row] += dsp.Linear(knots, drifts, sonic)
	}
	driftMs, spanMs := drifts[len(drifts)-1]-drifts[0], knots[len(knots)-1]-knots[0]
	l.note("checkshot.drift", "the sonic drifts {drift_ms:+.1f} ms from {checkshots} checkshots over {span_ms:.0f} ms, and is corrected", driftMs, len(knots), spanMs)

	// Drift is a few per cent. Levels beyond the logs average other rock too, and are allowed more.
	const shortestMs = 20
	allowed := 0.15
	if spanMs <= shortestMs {
		from, to := max(top, first), min(base, last)
		spanMs, allowed = dsp.Linear(downward, sonicMs, to)-dsp.Linear(downward, sonicMs, from), 0.45
		driftMs = dsp.Linear(shotDepths, shotMs, to) - dsp.Linear(shotDepths, shotMs, from) - spanMs
	}
	if spanMs > shortestMs && math.Abs(driftMs) > allowed*spanMs {
		l.say(notice.Warn("checkshot.disagrees", "the checkshot and the sonic differ by {drift_percent:.0f}% in time", 100*driftMs/spanMs).Advise(likelyCause(1 + driftMs/spanMs)))
		return nil
	}
	for k := 1; k < len(knots); k++ {
		if off := drifts[k] - drifts[k-1]; math.Abs(off) > max(shortestMs, 0.3*(knots[k]-knots[k-1])) {
			l.say(notice.Warn("checkshot.level-disagrees", "from {top_m:.0f} to {base_m:.0f} m the checkshot takes {shot_ms:.0f} ms and the sonic {sonic_ms:.0f} ms",
				knotDepths[k-1], knotDepths[k], knots[k]-knots[k-1]+off, knots[k]-knots[k-1]).Advise("check those two levels, and the sonic log between them"))
			break
		}
	}
	return nil
}

// likelyCause advises on a checkshot that gives so many times the sonic's time.
func likelyCause(ratio float64) string {
	switch near := func(usual float64) bool { return math.Abs(ratio/usual-1) < 0.12 }; {
	case near(0.5):
		return "name its times OWT if they are one-way, or give deviation=FILE for a slanting hole"
	case near(2):
		return "name its times TWT if they are two-way"
	case near(0.3048), near(1 / 0.3048):
		return "check for feet taken as metres, in the unit of its depths or of the sonic"
	}
	return "check the checkshot's units, and give deviation=FILE for a slanting hole"
}
