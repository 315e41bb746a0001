package survey

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// angleClasses divides a range of angles into classes of equal width.
type angleClasses struct {
	leastDeg, widthDeg float64
	anglesDeg          []float64 // what each class stands for
}

func (c *angleClasses) index(angleDeg float64) int {
	return int(max(0, min(float64(len(c.anglesDeg)-1), (angleDeg-c.leastDeg)/c.widthDeg)))
}

// ClassAngles gives the gathers common angles where each has its own, which shows as at least twice as many angles in
// the survey as traces in a gather. The range is cut into one class for each trace, and from then on Offsets and Read
// give a class's mean angle in place of its members'. It returns what to tell the user.
func (s *Survey) ClassAngles() notice.List {
	angles := s.Offsets()
	least, greatest := s.OffsetRange()
	if least == greatest || angles != nil && len(angles) < 2*s.fold {
		return nil
	}
	c := &angleClasses{least, (greatest - least) / float64(s.fold), make([]float64, s.fold)}
	counts := make([]float64, s.fold)
	for i := range c.anglesDeg {
		c.anglesDeg[i] = least + (float64(i)+0.5)*c.widthDeg
	}
	for _, angle := range angles {
		i := c.index(angle)
		counts[i]++
		c.anglesDeg[i] += (angle - c.anglesDeg[i]) / counts[i]
	}
	s.classes = c
	moveDeg := 0.0
	if angles == nil { // too many to list, so each class stands for its middle
		moveDeg = c.widthDeg / 2
	}
	for _, angle := range angles {
		moveDeg = max(moveDeg, math.Abs(c.anglesDeg[c.index(angle)]-angle))
	}
	said := notice.Guess("survey.angle-classes", "the angles differ from gather to gather, so they are put in {classes} classes, "+
		"which moves them by up to {move_deg:.1f}°", len(s.Offsets()), moveDeg).About(s.name())
	// At 30°, this many degrees change the weight of Zs by about a fifth.
	const mostQuietMoveDeg = 3
	if moveDeg > mostQuietMoveDeg {
		said.Level, said.Advice = notice.Warning, "make gathers with the same angles throughout, or invert the parts of the survey apart"
	}
	return notice.List{said}
}

// of replaces angles by those of their classes, if there are classes.
func (c *angleClasses) of(anglesDeg []float64) []float64 {
	if c == nil {
		return anglesDeg
	}
	for i, angle := range anglesDeg {
		anglesDeg[i] = c.anglesDeg[c.index(angle)]
	}
	return anglesDeg
}
