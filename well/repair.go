package well

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
)

const (
	// Sonic and density tools average over about half a metre, so rock cannot give a sharp jump that is thinner.
	spikeThicknessM = 0.5
	spikeRows       = 3
	spikeJump       = 0.2  // in the logarithm
	bedJump         = 0.04 // in another log at the same rows, which shows a real bed
	// Gaps up to these lengths are well under a seismic sample, and are bridged.
	shortGapM, shortGapMs = 3.0, 2.0
)

// repair leaves out impossible values and spikes, bridges short gaps, and reports each.
func (l loader) repair() error {
	index, unit := l.index()
	if len(index) < 2 {
		return l.file.errorf(0, "the logs have fewer than two rows; check that the file is whole")
	}
	logs := [][]float64{l.Vp, l.Vs, l.Rho}
	quantities := []quantity{pVelocity, sVelocity, density}
	drop := func(k int, rows []int, what string) {
		for _, i := range rows {
			logs[k][i] = math.NaN()
		}
		if rows = slices.DeleteFunc(rows, func(i int) bool { return !l.Spec.uses(index[i], index[i]) }); len(rows) == 0 {
			return
		}
		level := notice.Estimate
		if 19*len(rows) > len(validRows(logs[k])) {
			level = notice.Warning
		}
		l.say(notice.New(level, "well.values-left-out", "{log}: {what} are left out ({rows}, the first at {first:.1f} {unit})",
			quantities[k].name, what, len(rows), index[rows[0]], unit))
	}
	for k, q := range quantities {
		drop(k, rowsWhere(logs[k], func(i int) bool { return logs[k][i] < q.low || logs[k][i] > q.high }), "impossible values")
	}
	if l.DepthM != nil { // logs in time alone have been resampled, and one sample of them may be a bed
		found := [][]int{spikes(l.DepthM, l.Vp, l.Vs, l.Rho), spikes(l.DepthM, l.Vs, l.Vp, l.Rho), spikes(l.DepthM, l.Rho, l.Vp, l.Vs)}
		for k, rows := range found {
			drop(k, rows, "spikes")
		}
	}
	// The bulk modulus, ρ(Vp² − 4/3 Vs²), must be positive.
	drop(1, rowsWhere(l.Vs, func(i int) bool { return l.Vs[i] >= l.Vp[i]*math.Sqrt(0.75) }), "values too high for the P velocity")
	for k, q := range quantities {
		l.bridgeGaps(q, logs[k])
	}
	return nil
}

func rowsWhere(log []float64, holds func(i int) bool) []int {
	var rows []int
	for i := range log {
		if holds(i) {
			rows = append(rows, i)
		}
	}
	return rows
}

// spikes returns the rows of a log that jump away from both neighbours, too thinly for rock and in no other log.
func spikes(depth, log []float64, others ...[]float64) []int {
	var rows []int
	for first := 1; first < len(log)-1; first++ {
		for end := first + 1; end <= first+spikeRows && end < len(log); end++ {
			if (depth[end]+depth[end-1]-depth[first]-depth[first-1])/2 > spikeThicknessM {
				break
			}
			size := jump(log, first, end)
			sharp := size > spikeJump && size > 3*math.Abs(math.Log(log[end]/log[first-1])) && size > 8*roughness(log, first)
			if !sharp || slices.ContainsFunc(others, func(other []float64) bool { return other != nil && jump(other, first, end) > bedJump }) {
				continue
			}
			for ; first < end; first++ {
				rows = append(rows, first)
			}
			break
		}
	}
	return rows
}

// jump returns by how much, in the logarithm, rows first to end-1 all lie above both neighbours or all below.
func jump(log []float64, first, end int) float64 {
	low, high := slices.Min(log[first:end]), slices.Max(log[first:end])
	return math.Log(max(low/max(log[first-1], log[end]), min(log[first-1], log[end])/high))
}

// roughness is the usual change of the logarithm from row to row, near row i.
func roughness(log []float64, i int) float64 {
	var changes []float64
	for j := max(1, i-15); j < min(len(log), i+16); j++ {
		changes = append(changes, math.Abs(math.Log(log[j]/log[j-1])))
	}
	return median(changes)
}

func (l loader) bridgeGaps(q quantity, log []float64) {
	index, unit := l.index()
	short := shortGapM
	if l.DepthM == nil {
		short = shortGapMs
	}
	rows := validRows(log)
	if rows == nil {
		return
	}
	var bridged, open int
	var longest, longestAt float64
	for k := 1; k < len(rows); k++ {
		a, b := rows[k-1], rows[k]
		switch length := index[b] - index[a]; {
		case b == a+1:
		case length <= short:
			interpolate(log, index, []int{a, b})
			bridged++
		case l.Spec.uses(index[a+1], index[b-1]):
			if open++; length > longest {
				longest, longestAt = length, index[a]
			}
		}
	}
	if bridged > 0 {
		l.note("well.gaps-bridged", "{log}: gaps of up to {length:g} {unit} are bridged ({gaps})", q.name, short, unit, bridged)
	}
	if open > 0 {
		l.say(notice.Warn("well.long-gaps", "{log}: long gaps are left out ({gaps}, the longest {length:.1f} {unit} from {from:.1f} {})",
			q.name, open, longest, unit, longestAt, unit).Advise("fill them if they lie in the window"))
	}
	if first, last := rows[0], rows[len(rows)-1]; first > 0 || last < len(log)-1 {
		l.note("well.short-log", "{log} covers only {first:.1f} to {last:.1f} {unit}", q.name, index[first], index[last], unit)
	}
}
