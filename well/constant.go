package well

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// leastVariation is the least standard deviation, in the logarithm, of a log that was measured. Density, the steadiest,
// varies by five times as much or more; rounding or dither leaves a constant under it.
const leastVariation = 0.002

// constantValue returns the value of a log that has the same one throughout.
func constantValue(log []float64) (value float64, constant bool) {
	values := atRows(log, validRows(log))
	for i, value := range values {
		values[i] = math.Log(value)
	}
	if len(values) < 2 {
		return 0, false
	}
	mean, std := stat.MeanStdDev(values, nil)
	return math.Exp(mean), std < leastVariation
}

// LeaveOutConstants removes a shear or density log that is constant, and so only a placeholder, for PredictLogs to fill.
// A prior that was fitted to it would take that property as known.
func (w *Well) LeaveOutConstants() (notices notice.List) {
	for _, c := range []struct {
		log             *[]float64
		source          *Choice
		name, key, unit string
	}{{&w.Vs, &w.Sources.Vs, "shear", "vs", "m/s"}, {&w.Rho, &w.Sources.Rho, "density", "rho", "g/cm3"}} {
		if value, constant := constantValue(*c.log); constant {
			notices.Add(notice.Warn("well.constant-log", "the {log} log {curve} is constant, at {value:.4g} {unit}, so it is left out as a placeholder and predicted",
				c.name, c.source.Mnemonic, value, c.unit).Advise("name a measured curve with {}=CURVE, or say that there is none with {}=none", c.key, c.key).About(w.Spec.Path))
			*c.log, *c.source = nil, Choice{}
		}
	}
	return notices
}

// CheckSonic returns an error if the P velocity is constant. Nothing can stand in for it, so such a well cannot be tied.
func (w *Well) CheckSonic() error {
	if value, constant := constantValue(w.Vp); constant {
		return fmt.Errorf("the sonic log %s is constant, at %.4g m/s, as a placeholder is", w.Sources.Vp.Mnemonic, value)
	}
	return nil
}
