package prestack

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/moveout"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// flatness warns of residual moveout in the gathers at the wells and along the survey. An eighth of a period turns the far
// angles' phase by 45°, and so takes 30% off their amplitude.
func (p *Problem) flatness() (said notice.List) {
	var gathers []moveout.Gather
	add := func(g *gather.Gather) {
		panel, _ := p.frame.Panel(g, p.frame.WindowAt(g.Place))
		gathers = append(gathers, panel)
	}
	for _, w := range p.wells {
		add(w.Gather)
	}
	for _, run := range p.settings.Neighbours {
		add(run[1])
	}
	anglesDeg, intervalMs := p.frame.CentresDeg(), p.frame.Window.IntervalMs
	period := 1000 / max(p.tie.Wavelet.Shape().PeakHz, 5) / intervalMs
	blocks, harmful := moveout.Measure(gathers, anglesDeg, period), period/8
	bent := slices.DeleteFunc(slices.Clone(blocks), func(b moveout.Residual) bool { return !b.Clear || math.Abs(b.Lag) < harmful })
	if len(bent) == 0 || 3*len(bent) < len(blocks) {
		return nil
	}
	var sizes []float64
	for _, b := range bent {
		sizes = append(sizes, math.Abs(b.Lag))
	}
	size, direction := dsp.Median(sizes), "late or early"
	if late := len(slices.DeleteFunc(slices.Clone(bent), func(b moveout.Residual) bool { return b.Lag < 0 })); late == len(bent) {
		direction = "late"
	} else if late == 0 {
		direction = "early"
	}
	farDeg := max(-anglesDeg[0], anglesDeg[len(anglesDeg)-1])
	flatDeg := math.Asin(math.Sin(farDeg*math.Pi/180)*math.Sqrt(harmful/size)) * 180 / math.Pi
	said.Add(notice.Warn("gathers.not-flat", "the gathers are not flat: residual moveout makes events at {angle_deg:g}° {moveout_ms:.0f} ms {}, which spoils Zs and density",
		farDeg, size*intervalMs, direction).
		Advise("correct the velocities or apply trim statics, or use only the ‹angles› up to {flat_deg:.0f}°", flatDeg))
	return said
}
