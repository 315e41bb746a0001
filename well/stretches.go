package well

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// This file leaves out whole stretches of the logs. It runs once they have their times, which it does not change.

// limitDepths keeps the rows between top= and base=.
func (l loader) limitDepths() error {
	if l.Spec.TopM == nil && l.Spec.BaseM == nil {
		return nil
	}
	if l.DepthM == nil {
		return l.file.errorf(0, "top= and base= need a curve of depth, and none was found among %s; name it DEPT or MD", l.mnemonics())
	}
	rows := l.usedRows()
	if len(validRows(atRows(l.Vp, rows))) < 2 {
		return l.file.errorf(0, "top= and base= leave none of the sonic log, whose rows run from %.0f to %.0f m; give them in m", l.DepthM[0], l.DepthM[len(l.DepthM)-1])
	}
	l.keepRows(rows)
	return nil
}

// skipDepths empties the logs over the ranges of skip=.
func (l loader) skipDepths() error {
	ranges, err := l.Spec.skipped()
	for _, r := range ranges {
		rows := rowsWhere(l.DepthM, func(row int) bool { return l.DepthM[row] >= r[0] && l.DepthM[row] <= r[1] })
		if rows == nil {
			return l.file.errorf(0, "skip=%g:%g holds none of the logs' depths; give measured depths in m", r[0], r[1])
		}
		for _, log := range [][]float64{l.Vp, l.Vs, l.Rho} {
			if log != nil {
				copy(log[rows[0]:], nans(len(rows)))
			}
		}
	}
	return err
}

func (l loader) usedRows() []int {
	return rowsWhere(l.DepthM, func(row int) bool { return l.Spec.uses(l.DepthM[row], l.DepthM[row]) })
}

// stretch is the rows from first to last.
type stretch struct{ first, last int }

// leaveOutUnmeasured removes the stretches in which a log does not measure the rock.
func (l loader) leaveOutUnmeasured() error {
	if l.DepthM == nil {
		return nil
	}
	// erase returns the stretches' whole length and the longest of them.
	erase := func(log []float64, stretches []stretch) (totalM, topM, baseM float64) {
		for _, s := range stretches {
			copy(log[s.first:], nans(s.last-s.first+1))
			length := l.DepthM[s.last] - l.DepthM[s.first]
			if totalM += length; length > baseM-topM {
				topM, baseM = l.DepthM[s.first], l.DepthM[s.last]
			}
		}
		return totalM, topM, baseM
	}
	if totalM, topM, baseM := erase(l.Rho, washouts(l.DepthM, l.Vp, l.Rho)); totalM > 0 {
		l.say(notice.Warn("well.washout", "density: {length_m:.0f} m, mainly {top_m:.0f} to {base_m:.0f} m, is far too low for the velocity, as in a washout, and is left out", totalM, topM, baseM).
			Advise("give an edited curve with rho=, or leave those depths out with top= or base="))
	}
	for k, log := range [][]float64{l.Vp, l.Vs, l.Rho} {
		if totalM, topM, baseM := erase(log, fills(l.DepthM, log)); totalM > 0 {
			l.note("well.filled", "{log}: {length_m:.0f} m that was filled with a constant or a straight line is left out, the longest run from {top_m:.0f} to {base_m:.0f} m",
				[]quantity{pVelocity, sVelocity, density}[k].name, totalM, topM, baseM)
		}
	}
	return nil
}

// washouts returns the stretches in which the density tool mostly reads mud. They are thicker than a seam of coal, and
// faster than ooze, which are as light.
func washouts(depth, vp, rho []float64) (found []stretch) {
	const thinnestM, longestBreakM, oozeVp = 50, 10, 1700
	low := rowsWhere(rho, func(row int) bool { return rho[row] < 1.75 && rho[row] < 0.85*gardner.from(vp[row]) })
	for from, to := 0, 1; from < len(low); from, to = to, to+1 {
		for to < len(low) && depth[low[to]]-depth[low[to-1]] <= longestBreakM {
			to++
		}
		s, rows := stretch{low[from], low[to-1]}, low[from:to]
		if depth[s.last]-depth[s.first] >= thinnestM && 2*len(rows) > s.last-s.first && median(atRows(vp, rows)) > oozeVp && isRough(rho, rows) {
			found = append(found, s)
		}
	}
	return found
}

// fills returns the runs in which a measured log is exactly constant or straight. A log that is blocked, smooth or
// coarsely sampled throughout is a model, and has none.
func fills(depth, log []float64) (found []stretch) {
	const shortestM, leastRows = 10, 30
	var others []int
	for row := 0; row < len(log); row++ {
		end := row
		for bend(log, end) < rounding {
			end++
		}
		if end-row >= leastRows && depth[end-1]-depth[row] >= shortestM {
			found, row = append(found, stretch{row, end - 1}), end
			continue
		}
		for ; row < end; row++ {
			others = append(others, row)
		}
		if row < len(log) && !math.IsNaN(log[row]) {
			others = append(others, row)
		}
	}
	if len(others) < 100 || 10*len(others) < len(validRows(log)) || depth[len(depth)-1]-depth[0] > float64(len(depth)) || !isRough(log, others) {
		return nil
	}
	for i, s := range found { // a run takes in the log's own end, which has no bend
		if math.IsNaN(bend(log, s.first-1)) {
			found[i].first--
		}
		if math.IsNaN(bend(log, s.last+1)) {
			found[i].last++
		}
	}
	return found
}

// rounding is the most that a straight line bends once it is written with five digits.
const rounding = 1.2e-4

// bend returns a log's second difference as a share of its value, or NaN at its ends.
func bend(log []float64, row int) float64 {
	if row < 1 || row > len(log)-2 {
		return math.NaN()
	}
	return math.Abs(log[row-1]-2*log[row]+log[row+1]) / log[row]
}

// isRough reports whether a log wiggles at most of some rows, as one that was measured does.
func isRough(log []float64, rows []int) bool {
	smooth := slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return bend(log, row) > rounding })
	return 3*len(smooth) < len(rows)
}
