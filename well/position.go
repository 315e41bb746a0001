package well

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/dsp"
)

// TimeSource says what gives a well its times.
type TimeSource string

// The sources of times.
const (
	FromCurve      TimeSource = "time curve"
	FromCheckshot  TimeSource = "checkshot"
	FromSonicStart TimeSource = "sonic-start"
)

// Level is one level of a checkshot.
type Level struct {
	DepthM float64 // as the well's DepthM
	TimeMs float64 // two-way
	// DriftMs is the level's time less the integrated sonic's, counted from the first level within the sonic log. It is
	// NaN beyond that log.
	DriftMs float64
}

// Position is a point of the hole, in m. What is not known is NaN.
type Position struct {
	MeasuredM            float64
	BelowRigM, BelowSeaM float64 // TVD and TVDSS
	// EastM and NorthM are from the well's location, which is that of the middle of its logs. They are zero where no
	// survey gives the hole's direction.
	EastM, NorthM float64
	XM, YM        float64 // on the map
}

// PositionAt returns where the hole is at a time of the logs. Beyond them nothing is known.
func (w *Well) PositionAt(timeMs float64) Position {
	nan := math.NaN()
	at := Position{nan, nan, nan, nan, nan, nan, nan}
	if len(w.DepthM) == 0 || !(timeMs >= w.TimeMs[0] && timeMs <= w.TimeMs[len(w.TimeMs)-1]) {
		return at
	}
	depthM, heightM := dsp.Linear(w.TimeMs, w.DepthM, timeMs), nan
	if !w.verticalOnly {
		at.MeasuredM = depthM
	}
	if w.heightM != nil {
		heightM = *w.heightM
	}
	if verticalM := w.course.verticalAt(depthM); w.course != nil && w.course.subsea {
		at.BelowRigM, at.BelowSeaM = verticalM+heightM, verticalM
	} else {
		at.BelowRigM, at.BelowSeaM = verticalM, verticalM-heightM
	}
	eastM, northM := w.course.offsetAt(depthM)
	middleEastM, middleNorthM := w.course.offsetAt(w.middleM)
	at.EastM, at.NorthM = eastM-middleEastM, northM-middleNorthM
	if w.Spec.X != nil && w.Spec.Y != nil {
		at.XM, at.YM = *w.Spec.X+at.EastM, *w.Spec.Y+at.NorthM
	} else if w.headXM != nil {
		at.XM, at.YM = *w.headXM+eastM, *w.headYM+northM
	}
	return at
}
