package inputs

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/well"
)

var unsafeInName = regexp.MustCompile(`[^\pL\pN-]+`)

// TimeDepthNames returns the name of each well's time-depth table, or "" for a well that has no depths. Whatever the wells
// are called, the names hold no path or comma, and differ even where capitals do not count.
func (j *Gathers) TimeDepthNames() []string {
	names := make([]string, len(j.Wells))
	for i, w := range j.Wells {
		if w.Logs.DepthM == nil {
			continue
		}
		stem := strings.Trim(fmt.Sprintf("time-depth-%.48s", strings.Trim(unsafeInName.ReplaceAllString(w.Logs.Name, "_"), "_")), "-")
		for slices.ContainsFunc(names, func(taken string) bool { return strings.EqualFold(taken, stem+".csv") }) {
			stem += fmt.Sprint("-", i+1)
		}
		names[i] = stem + ".csv"
	}
	return names
}

// WriteTimeDepth writes a well's depths against its times, as a checkshot that gives it those times again.
func WriteTimeDepth(w io.Writer, logs *well.Well) error {
	const stepMs = 2
	firstMs, lastMs := logs.TimeMs[0], logs.TimeMs[len(logs.TimeMs)-1]
	var measured, subsea, vertical, times []float64
	needsVertical := false
	add := func(timeMs float64) {
		round := func(v float64) float64 { return math.Round(1000*v) / 1000 }
		at := logs.PositionAt(timeMs)
		measured, subsea, vertical = append(measured, round(at.MeasuredM)), append(subsea, round(at.BelowSeaM)), append(vertical, round(at.BelowRigM))
		times = append(times, round(timeMs))
		needsVertical = needsVertical || math.IsNaN(at.BelowSeaM) && round(at.BelowRigM) != round(at.MeasuredM)
	}
	add(firstMs)
	for timeMs := stepMs * math.Ceil(firstMs/stepMs+0.1); timeMs < lastMs-0.1*stepMs; timeMs += stepMs {
		add(timeMs)
	}
	add(lastMs)
	columns := []table.Series{{Name: "md_m", Numbers: measured}, {Name: "tvdss_m", Numbers: subsea}, {Name: "twt_ms", Numbers: times}}
	if needsVertical { // the rig's height is not known
		columns = append(columns, table.Series{Name: "tvd_m", Numbers: vertical})
	}
	return table.Write(w, columns...)
}
