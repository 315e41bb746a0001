package well

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// path is the course of a hole from its depth reference, in m.
type path struct {
	measured, vertical []float64
	east, north        []float64 // nil where they are not known
	subsea             bool      // the vertical depths are from sea level
	untiedM            float64   // the first station, where it slants and nothing gives its vertical depth
}

// pathThrough returns the course through the rows that have both depths, or nil for fewer than two.
func pathThrough(measured, vertical []float64, subsea bool) *path {
	p := &path{subsea: subsea}
	for _, row := range byDepth(measured) {
		if n := len(p.measured); !math.IsNaN(vertical[row]) && (n == 0 || measured[row] > p.measured[n-1]) {
			p.measured, p.vertical = append(p.measured, measured[row]), append(p.vertical, vertical[row])
		}
	}
	if len(p.measured) < 2 {
		return nil
	}
	return p
}

// fault says why no hole can take this course, or is empty.
func (p *path) fault() string {
	if atM, outruns := formats.Outruns(p.measured, p.vertical); outruns {
		return fmt.Sprintf("outruns the hole at %.0f m", atM)
	}
	last := len(p.measured) - 1
	slope := (p.vertical[last] - p.vertical[0]) / (p.measured[last] - p.measured[0])
	switch {
	case slices.Min(p.vertical) == slices.Max(p.vertical):
		return "is constant"
	case math.Abs(slope/0.3048-1) < 0.02 && math.Abs(p.vertical[last]/p.measured[last]/0.3048-1) < 0.1:
		return "is 0.3048 of the measured depth, as if it were in another unit"
	}
	return ""
}

// verticalAt returns the vertical depth at a measured one. Beyond its stations the hole runs straight on.
func (p *path) verticalAt(measured float64) float64 {
	if p == nil {
		return measured
	}
	return extended(p.measured, p.vertical, measured)
}

// measuredAt returns the measured depths at which the hole first reaches some vertical ones.
func (p *path) measuredAt(vertical []float64) []float64 {
	measured := slices.Clone(vertical)
	if p == nil {
		return measured
	}
	rising := longestRise(p.vertical, validRows(p.vertical))
	down, along := atRows(p.vertical, rising), atRows(p.measured, rising)
	for row := 0; row < len(vertical) && len(rising) > 1; row++ {
		measured[row] = extended(down, along, vertical[row])
	}
	return measured
}

// offsetAt returns how far east and north of the wellhead the hole is. Below its stations it runs straight on.
func (p *path) offsetAt(measured float64) (eastM, northM float64) {
	if p == nil || p.east == nil {
		return 0, 0
	}
	measured = max(measured, p.measured[0])
	return extended(p.measured, p.east, measured), extended(p.measured, p.north, measured)
}

// extended interpolates between two or more points. It goes on at the last slope below them, and at a slope of 1 above.
func extended(xs, ys []float64, x float64) float64 {
	last := len(xs) - 1
	if beyond := x - xs[last]; beyond > 0 {
		return ys[last] + beyond*(ys[last]-ys[last-1])/(xs[last]-xs[last-1])
	}
	return dsp.Linear(xs, ys, x) + min(0, x-xs[0])
}

// verticalsAt is verticalAt for many depths.
func (p *path) verticalsAt(measured []float64) []float64 {
	vertical := nans(len(measured))
	for _, row := range validRows(measured) {
		vertical[row] = p.verticalAt(measured[row])
	}
	return vertical
}

// minimumCurvature follows a survey's angles from the surface, and returns each station's place east, north and down.
// Between two stations the hole is an arc of a circle. With no azimuths it stays in one plane.
func minimumCurvature(s *formats.Survey) (places [3][]float64) {
	var at [3]float64
	before, above := [3]float64{0, 0, 1}, 0.0
	for row, measured := range s.MeasuredM {
		sin, cos := math.Sincos(s.InclinationDeg[row] * math.Pi / 180)
		now := [3]float64{0, sin, cos}
		if s.AzimuthDeg != nil {
			east, north := math.Sincos(s.AzimuthDeg[row] * math.Pi / 180)
			now = [3]float64{sin * east, sin * north, cos}
		}
		half := (measured - above) / 2
		if dogleg := math.Acos(max(-0.99, min(1, before[0]*now[0]+before[1]*now[1]+before[2]*now[2]))); dogleg > 1e-6 {
			half *= math.Tan(dogleg/2) / (dogleg / 2)
		}
		for k := range at {
			at[k] += half * (before[k] + now[k])
			places[k] = append(places[k], at[k])
		}
		before, above = now, measured
	}
	return places
}

// follow returns a survey's course: by its angles, tied in at its first vertical depth, or else by its positions.
func (l loader) follow(s *formats.Survey, file string) (*path, error) {
	stated, subsea := s.Vertical()
	var byPositions *path
	fault := "gives too few depths"
	if stated != nil {
		if byPositions = pathThrough(s.MeasuredM, stated, subsea); byPositions != nil {
			fault = byPositions.fault()
		}
	}
	warn := func(n notice.Notice) { l.Notices.Add(n.About(file)) }
	if s.InclinationDeg == nil {
		if fault != "" {
			return nil, fmt.Errorf("%s: the vertical depth %s; check the columns' names and units", file, fault)
		}
		return byPositions.withOffsets(s.MeasuredM, s.EastM, s.NorthM), nil
	}
	if byPositions != nil && fault != "" {
		warn(notice.Warn("deviation.vertical-unfit", "the vertical depth {fault}, so only the angles are used", fault).Advise("check the columns' names and units"))
		stated = nil
	}

	places := minimumCurvature(s)
	measured, vertical, east, north := s.MeasuredM, places[2], s.EastM, s.NorthM
	if east == nil && s.AzimuthDeg != nil {
		east, north = places[0], places[1]
	}
	const plumbDeg = 5 // above a first station with less inclination, the hole is taken as one arc
	slants := measured[0] > 0 && s.InclinationDeg[0] > plumbDeg
	tiedIn := stated != nil && (slants || measured[0] > 0 && !subsea && math.Abs(stated[0]-vertical[0]) > 0.1)
	if byPositions != nil && stated != nil {
		worst := 0.0
		for _, row := range validRows(stated) {
			worst = max(worst, math.Abs(stated[row]-stated[0]-vertical[row]+vertical[0]))
		}
		if s.Rough || worst > 2+0.002*measured[len(measured)-1] {
			if !s.Rough {
				warn(notice.Warn("deviation.disagrees", "the vertical depths differ by up to {off_m:.0f} m from those that the angles give, and are used", worst).
					Advise("check the columns' names, and that the angles are in degrees"))
			}
			return byPositions.withOffsets(measured, east, north), nil
		}
	}
	if tiedIn {
		vertical = shifted(vertical, stated[0]-vertical[0])
		l.note("deviation.tie-in", "{file} is tied in at {md_m:.1f} m along the hole, by its vertical depth there", file, measured[0])
	} else if measured[0] > 0 {
		measured, vertical = append([]float64{0}, measured...), append([]float64{0}, vertical...)
	}
	p := pathThrough(measured, vertical, tiedIn && subsea)
	if p == nil {
		return nil, fmt.Errorf("%s: the survey has no station below the top; give the whole survey", file)
	}
	if slants && !tiedIn {
		p.untiedM = s.MeasuredM[0]
	}
	return p.withOffsets(s.MeasuredM, east, north), nil
}

// withOffsets gives the path the offsets, which may be nil, that the hole has at some measured depths.
func (p *path) withOffsets(measured, east, north []float64) *path {
	for i := 0; east != nil && i < len(p.measured); i++ {
		share := 1.0
		if p.measured[i] < measured[0] { // the surface
			share = 0
		}
		p.east = append(p.east, share*dsp.Linear(measured, east, p.measured[i]))
		p.north = append(p.north, share*dsp.Linear(measured, north, p.measured[i]))
	}
	return p
}

func shifted(values []float64, by float64) []float64 {
	out := slices.Clone(values)
	for i := range out {
		out[i] += by
	}
	return out
}

// checkReach warns of logs that run well beyond a survey's stations. The last station is some tens of metres above the bit.
func (l loader) checkReach(s *formats.Survey, p *path) {
	const slackM = 60
	first, last, top, base := s.MeasuredM[0], s.MeasuredM[len(s.MeasuredM)-1], l.DepthM[0], l.DepthM[len(l.DepthM)-1]
	top, base = max(top, *cmp.Or(l.Spec.TopM, &top)), min(base, *cmp.Or(l.Spec.BaseM, &base))
	if base > last+slackM {
		l.say(notice.Warn("deviation.short", "the survey {file} ends at {end_m:.0f} m and the logs at {base_m:.0f} m, and between the two the hole is taken as straight", l.Spec.Deviation, last, base).
			Advise("give the whole survey, and check its unit of depth"))
	}
	if top < first-slackM && (p.untiedM > 0 || p.measured[0] > 0 && (p.subsea || first-p.vertical[0] > 1)) {
		l.say(notice.Warn("deviation.late", "the survey {file} starts at {start_m:.0f} m and the logs at {top_m:.0f} m, and between the two the hole's course is a guess", l.Spec.Deviation, first, top).
			Advise("give the whole survey"))
	}
}

// locate moves the wellhead's location, which the LAS header or else the survey gives, to the middle of the logs.
func (l loader) locate(head formats.Wellhead, p *path) {
	const sameSiteM = 100
	l.headXM, l.headYM, l.middleM = head.XM, head.YM, median(atRows(l.DepthM, l.usedRows()))
	switch {
	case head.XM == nil:
	case !l.Spec.placed():
		l.Spec.X, l.Spec.Y, l.placedByHeader = head.XM, head.YM, true
		l.note("deviation.wellhead", "{file} locates the well at x={x_m:.1f}, y={y_m:.1f} m", l.Spec.Deviation, *head.XM, *head.YM)
	case l.placedByHeader:
		if apart := math.Hypot(*head.XM-*l.Spec.X, *head.YM-*l.Spec.Y); apart > sameSiteM {
			l.say(notice.Warn("deviation.other-site", "the header's location is used, but lies {distance_m:.0f} m from that in {file}", apart, l.Spec.Deviation).
				Advise("check that it is the right file, or give the location with x= and y="))
		}
	}
	if p.east == nil || !l.placedByHeader || math.IsNaN(l.middleM) {
		return
	}
	east, north := p.offsetAt(l.middleM)
	l.Spec.X, l.Spec.Y = new(*l.Spec.X+east), new(*l.Spec.Y+north)
	if math.Hypot(east, north) < 1 {
		return
	}
	l.note("deviation.located", "the middle of the logs lies {east_m:.0f} m east and {north_m:.0f} m north of the wellhead, and the well is located there", east, north)
}
