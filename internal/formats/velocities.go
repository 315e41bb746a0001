package formats

import (
	"fmt"
	"math"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/table"
)

// Velocities reads stacking velocities: time and vrms, with cdp, or inline and crossline, where they vary laterally.
func Velocities(t *table.Table) ([]gather.VelocityPick, error) {
	const slowest, fastest = 30, 20_000 // m/s: below shear waves in mud, and far above any rock
	if !t.HasHeader() && len(t.Headings) != 2 {
		return nil, fmt.Errorf("%s: has %d columns and no header to tell them apart; add a first line such as cdp,time_ms,vrms", t.Path, len(t.Headings))
	}
	var columns [5][]float64
	for i, column := range []table.Column{table.Time.At(1), table.Vrms.At(2), table.CDP.OrAbsent(), table.Inline.OrAbsent(), table.Crossline.OrAbsent()} {
		var err error
		if columns[i], err = t.Numbers(column); err != nil {
			return nil, err
		}
	}
	times, vrms, cdps, inlines, crosslines := columns[0], columns[1], columns[2], columns[3], columns[4]
	picks := make([]gather.VelocityPick, t.Len())
	for row := range picks {
		if vrms[row] < slowest || vrms[row] > fastest {
			return nil, t.Errorf(row, "%g m/s is no seismic velocity; correct it, or name the column's unit, as in vrms (km/s)", vrms[row])
		}
		picks[row] = gather.VelocityPick{TimeMs: times[row], Vrms: vrms[row]}
		if inlines != nil && crosslines != nil {
			picks[row].Place = gather.Place{Inline: int(math.Round(inlines[row])), Crossline: int(math.Round(crosslines[row]))}
		} else if cdps != nil {
			picks[row].Place.CDP = int(math.Round(cdps[row]))
		}
	}
	return picks, nil
}
