package prestack

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/well"
)

// depthsAt returns a well's measured depth and its depth below sea level at some times, with NaN where it has none.
func depthsAt(logs *well.Well, timesMs []float64) (measuredM, subseaM []float64) {
	below := logs.SubseaM()
	for _, timeMs := range timesMs {
		measured, _, _ := logs.DepthsAt(timeMs)
		subsea := math.NaN()
		if below != nil && !math.IsNaN(measured) {
			subsea = dsp.Linear(logs.TimeMs, below, timeMs)
		}
		measuredM, subseaM = append(measuredM, measured), append(subseaM, subsea)
	}
	return measuredM, subseaM
}
