package well

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"
)

// timesFromDepths gives the sorted and repaired logs their times: the sonic's, from a given start or corrected for its
// drift from a checkshot.
func (l loader) timesFromDepths(p *path) error {
	rows := validRows(l.Vp)
	if len(rows) < 2 {
		return l.file.errorf(0, "the sonic log has fewer than two good values; choose another curve with vp=CURVE")
	}
	l.keepRows(rowsWhere(l.Vp, func(row int) bool { return row >= rows[0] && row <= rows[len(rows)-1] }))
	vertical := make([]float64, len(l.DepthM))
	for row, measured := range l.DepthM {
		vertical[row] = p.verticalAt(measured)
	}
	l.TimeMs = integrateSonic(l.Vp, l.DepthM, vertical)
	if l.Spec.Checkshot == "" {
		floats.AddConst(*l.Spec.SonicStartMs, l.TimeMs)
		l.Sources.Time = Choice{Mnemonic: "sonic", Unit: fmt.Sprintf("from %g ms", *l.Spec.SonicStartMs)}
		return nil
	}
	l.Sources.Time = Choice{Mnemonic: "sonic", Unit: "with checkshot"}
	return l.correctDrift(p, vertical)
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

// checkshotDepths returns the checkshot's depths, and the logs' depths of the same kind.
func (l loader) checkshotDepths(t *table.Table, p *path, vertical []float64) (shots, logs []float64, err error) {
	var columns [3][]float64
	for i, column := range []table.Column{table.MD.At(1), table.TVD, table.TVDSS} {
		if i > 0 && !t.HasHeader() {
			break
		}
		if columns[i], err = t.Numbers(column.OrAbsent().WithGaps()); err != nil {
			return nil, nil, err
		}
		if median(columns[i]) < 0 {
			columns[i] = scaled(columns[i], -1)
		}
	}
	measured, belowKB, subsea := columns[0], columns[1], columns[2]
	if measured != nil {
		if index, _ := t.Find(table.Column{Names: []string{"md", "measured depth"}, Optional: true}); index < 0 {
			l.say(notice.Guess("checkshot.measured-depths", "the depths in {file} are taken as measured along the hole", t.Path).
				Advise("name the column TVD or TVDSS if they are vertical"))
		}
		return measured, l.DepthM, nil
	}
	if belowKB == nil && subsea == nil {
		return nil, nil, t.Errorf(0, "the checkshot has no depths; name their column MD, TVD or TVDSS")
	}
	if p == nil {
		l.say(notice.Warn("checkshot.vertical-hole", "the checkshot's depths are vertical, and the hole is taken as vertical too").Advise("give deviation=FILE if it is not"))
	}
	fromSea := p != nil && p.subsea
	if fromSea && subsea != nil {
		return subsea, vertical, nil
	}
	if !fromSea && belowKB != nil {
		return belowKB, vertical, nil
	}
	kb, known := l.referenceHeightM()
	if !known {
		return nil, nil, t.Errorf(0, "of the checkshot's and the logs' depths, one is from sea level and the other from the rig; give the rig's height in m with kb=")
	}
	if shots = subsea; fromSea {
		shots, kb = belowKB, -kb
	}
	floats.AddConst(kb, shots)
	return shots, vertical, nil
}

// referenceHeightM returns the height above sea level from which the logs' depths are measured.
func (l loader) referenceHeightM() (float64, bool) {
	if l.Spec.KBM != nil {
		return *l.Spec.KBM, true
	}
	item, _ := l.file.Item(strings.Fields("EKB KB EREF EDF DF")...)
	height, given := item.number()
	factor, known := units.Length.Factor(item.Unit)
	if !given || !known || height == 0 || height < -500 {
		return 0, false
	}
	l.say(notice.Guess("well.datum", "the depths are from {height_m:.1f} m above sea level, by the header's {item}", height*factor, item.Mnemonic).Advise("kb= overrides it"))
	return height * factor, true
}

// correctDrift scales the sonic's time between checkshots so that it meets each. Beyond them the drift is held.
func (l loader) correctDrift(p *path, vertical []float64) error {
	t, err := table.Read(l.Spec.Checkshot)
	if err != nil {
		return err
	}
	depths, logDepths, err := l.checkshotDepths(t, p, vertical)
	if err != nil {
		return err
	}
	// The sonic's time by depth, down to where a hole might turn upward.
	rising := longestRise(logDepths, validRows(logDepths))
	downward, sonicMs := atRows(logDepths, rising), atRows(l.TimeMs, rising)
	top, base := downward[0], downward[len(downward)-1]
	timesMs, err := t.TwoWayTimes(func(times []float64) float64 {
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
	l.Notices.Add(t.Notices...)
	shotDepths, shotMs, err := orderShots(t, depths, timesMs)
	if err != nil {
		return err
	}

	var knots, drifts []float64 // by the sonic's time
	meet := func(depth, timeMs float64) {
		if sonic := dsp.Linear(downward, sonicMs, depth); len(knots) == 0 || sonic > knots[len(knots)-1] {
			knots, drifts = append(knots, sonic), append(drifts, timeMs-sonic)
		}
	}
	for k, depth := range shotDepths {
		if depth >= top && depth <= base {
			meet(depth, shotMs[k])
		}
	}
	if middle := (top + base) / 2; knots == nil {
		if middle < shotDepths[0] || middle > shotDepths[len(shotDepths)-1] {
			return t.Errorf(0, "the checkshot runs from %.0f to %.0f m and the logs from %.0f to %.0f m; check the units of depth, or give sonic-start=MS instead",
				shotDepths[0], shotDepths[len(shotDepths)-1], top, base)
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
	if spanMs > 20 && math.Abs(driftMs) > 0.15*spanMs {
		l.say(notice.Warn("checkshot.disagrees", "the checkshot and the sonic differ by {drift_percent:.0f}% in time", 100*driftMs/spanMs).
			Advise("check the checkshot's units, and give deviation=FILE for a slanting hole"))
	}
	return nil
}

// orderShots lists the checkshots by depth, with the mean time of a level that was shot twice.
func orderShots(t *table.Table, depths, timesMs []float64) (shotDepths, shotMs []float64, err error) {
	if median(timesMs) < 0 {
		timesMs = scaled(timesMs, -1)
	}
	var rows []int // the first of each level
	repeats := 0.0
	for _, row := range slices.DeleteFunc(byDepth(depths), func(row int) bool { return math.IsNaN(timesMs[row]) }) {
		if last := len(rows) - 1; last >= 0 && depths[row] == shotDepths[last] {
			repeats++
			shotMs[last] += (timesMs[row] - shotMs[last]) / repeats
			continue
		}
		rows, shotDepths, shotMs, repeats = append(rows, row), append(shotDepths, depths[row]), append(shotMs, timesMs[row]), 1
	}
	if rows == nil {
		return nil, nil, t.Errorf(0, "the checkshot has no row with both a depth and a time; check that it is whole")
	}
	for k := 1; k < len(rows); k++ {
		if shotMs[k] < shotMs[k-1] {
			return nil, nil, t.Errorf(rows[k], "the checkshot's time runs backwards, from %g ms at %g m to %g ms at %g m; correct or remove the level",
				shotMs[k-1], shotDepths[k-1], shotMs[k], shotDepths[k])
		}
	}
	return shotDepths, shotMs, nil
}
