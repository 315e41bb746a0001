package well

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// path is the course of a hole from its depth reference, in m.
type path struct {
	measured, vertical []float64
	east, north        []float64 // nil where they are not known
	subsea             bool      // the vertical depths are from sea level
}

// verticalAt returns the vertical depth at a measured one. Beyond its stations the hole runs straight on.
func (p *path) verticalAt(measured float64) float64 {
	if p == nil {
		return measured
	}
	last := len(p.measured) - 1
	if beyond := measured - p.measured[last]; beyond > 0 {
		return p.vertical[last] + beyond*(p.vertical[last]-p.vertical[last-1])/(p.measured[last]-p.measured[last-1])
	}
	return dsp.Linear(p.measured, p.vertical, measured) + min(0, measured-p.measured[0])
}

// readPath returns the hole's course from the deviation survey, or else from a curve of vertical depth. It is nil for a
// hole that is taken as vertical. The rows must still be in the file's order.
func (l loader) readPath() (*path, error) {
	if l.Spec.Deviation != "" {
		return l.readSurvey()
	}
	c, _ := l.find(verticalDepth, "") // only a user's choice can fail
	if c == nil {
		return nil, nil
	}
	factor, known := units.Length.Factor(c.Unit)
	if !known {
		return nil, nil
	}
	if median(c.Values) < 0 {
		factor = -factor
	}
	key := textfile.Key(c.Mnemonic)
	p, vertical := &path{subsea: key == "tvdss" || key == "tvdmsl"}, scaled(l.withoutStrayNulls(c), factor)
	for _, row := range byDepth(l.DepthM) {
		if n := len(p.measured); !math.IsNaN(vertical[row]) && (n == 0 || l.DepthM[row] > p.measured[n-1]) {
			p.measured, p.vertical = append(p.measured, l.DepthM[row]), append(p.vertical, vertical[row])
		}
	}
	if len(p.measured) < 2 {
		return nil, nil
	}
	l.note("well.vertical-depth", "vertical depth is from {curve}", c.Mnemonic)
	return p, nil
}

// readSurvey follows a table of measured depth, inclination and azimuth by the minimum curvature method, in which the
// hole between two stations is an arc of a circle.
func (l loader) readSurvey() (*path, error) {
	t, err := table.Read(l.Spec.Deviation)
	if err != nil {
		return nil, err
	}
	l.Notices.Add(t.Notices...)
	var columns [3][]float64
	for i, column := range []table.Column{table.MD, table.Inclination, table.Azimuth} {
		if columns[i], err = t.Numbers(column.At(i + 1)); err != nil {
			return nil, err
		}
	}
	if !t.HasHeader() {
		l.note("deviation.no-header", "{file} has no header, and is taken as measured depth in m, inclination and azimuth in degrees", t.Path)
	}
	p := &path{measured: []float64{0}, vertical: []float64{0}, east: []float64{0}, north: []float64{0}}
	before := [3]float64{0, 0, 1} // east, north and down
	for row, measured := range columns[0] {
		last := len(p.measured) - 1
		if inclination := columns[1][row]; inclination < 0 || inclination > 180 {
			return nil, t.Errorf(row, "an inclination of %g° cannot be; give measured depth, inclination and azimuth, in that order or under those names", inclination)
		}
		if measured < p.measured[last] {
			return nil, t.Errorf(row, "the measured depth %g m runs backwards; list the stations from the top", measured)
		}
		sin, cos := math.Sincos(columns[1][row] * math.Pi / 180)
		east, north := math.Sincos(columns[2][row] * math.Pi / 180)
		now := [3]float64{sin * east, sin * north, cos}
		if half := (measured - p.measured[last]) / 2; half > 0 {
			if dogleg := math.Acos(min(1, before[0]*now[0]+before[1]*now[1]+before[2]*now[2])); dogleg > 1e-6 {
				half *= math.Tan(dogleg/2) / (dogleg / 2)
			}
			p.measured, p.vertical = append(p.measured, measured), append(p.vertical, p.vertical[last]+half*(before[2]+now[2]))
			p.east, p.north = append(p.east, p.east[last]+half*(before[0]+now[0])), append(p.north, p.north[last]+half*(before[1]+now[1]))
		}
		before = now
	}
	if len(p.measured) < 2 {
		return nil, t.Errorf(0, "the survey has no station below the top; give the whole survey")
	}
	return p, nil
}

// followPath moves a place from the LAS header, which is the wellhead's, to the middle of the logs.
func (l loader) followPath(p *path) {
	if p == nil || p.east == nil || !l.placedByHeader {
		return
	}
	middle := median(l.DepthM)
	east, north := dsp.Linear(p.measured, p.east, middle), dsp.Linear(p.measured, p.north, middle)
	l.Spec.X, l.Spec.Y = new(*l.Spec.X+east), new(*l.Spec.Y+north)
	l.note("deviation.located", "the middle of the logs lies {east_m:.0f} m east and {north_m:.0f} m north of the wellhead, and the well is located there", east, north)
}
