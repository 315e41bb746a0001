package inputs

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/well"
)

// point is a position on the map, or a step across it: east and north, in m.
type point [2]float64

func pointOf(p gather.Place) point { return point{p.X, p.Y} }

func (p point) plus(q point) point { return point{p[0] + q[0], p[1] + q[1]} }

func (p point) apartM(q point) float64 { return math.Hypot(p[0]-q[0], p[1]-q[1]) }

// course is where a hole is at each sample of the record, from the gather at which its well is located.
type course []point

// middleOf returns the step from a well's gather to the middle of its logs, which only coordinates tell apart.
func middleOf(w *prestack.Well) point {
	if spec, at := w.Logs.Spec, w.Gather.Place; spec.CDP == nil && spec.Inline == nil && spec.X != nil && spec.Y != nil {
		return point{*spec.X - at.X, *spec.Y - at.Y}
	}
	return point{}
}

// courseOf holds the hole at its ends beyond the logs. The middle of the logs is at the given step from the gather.
func courseOf(logs *well.Well, axis gather.Axis, middle point) (c course) {
	for _, timeMs := range axis.TimesMs() {
		at := logs.PositionAt(min(max(timeMs, logs.TimeMs[0]), logs.TimeMs[len(logs.TimeMs)-1]))
		if math.IsNaN(at.EastM + at.NorthM) {
			return nil
		}
		c = append(c, middle.plus(point{at.EastM, at.NorthM}))
	}
	return c
}

// reachM is how far the hole gets from a point.
func (c course) reachM(from point) (reach float64) {
	for _, at := range c {
		reach = max(reach, at.apartM(from))
	}
	return reach
}

// A hole that stays within straightM of the middle of its logs is vertical. Beyond strayM from the seismic, about the radius
// of a Fresnel zone, it may well be in other beds.
const straightM, strayM = 5, 100

// followPath replaces a deviated well's gather by the seismic along its hole. It returns the course, or nil where the one
// gather serves.
func (j *Gathers) followPath(w *prestack.Well, index int, middle point) (course, error) {
	logs, at := w.Logs, w.Gather.Place
	say := func(n notice.Notice) { j.record.Hold(n.About(logs.Spec.Path)) }
	c := courseOf(logs, w.Gather.Axis, middle)
	reachM := c.reachM(middle)
	if reachM < straightM {
		return nil, nil
	}
	const strays = "well {well} strays {distance_m:.0f} m from the middle of its logs, but is tied to one gather, as "
	if j.survey.Len() == 1 {
		say(notice.Guess("well.path-one-gather", strays+"there is no other", logs.Name, reachM))
		return nil, nil
	}
	next, err := j.survey.Place(max(index-1, 1-index))
	if err != nil {
		return nil, err
	} else if at.Geographic || pointOf(at) == pointOf(next) {
		said := notice.Warn("well.path-unplaced", strays+"the gathers have no coordinates in m", logs.Name, reachM).
			Advise("say where they are with ‹header byte› cdp_x=BYTE,cdp_y=BYTE, or tie a shorter part of the well with top= and base=")
		if reachM < strayM {
			said.Level = notice.Estimate
		}
		say(said)
		return nil, nil
	}
	paths, err := c.follow(j.survey, []*gather.Gather{w.Gather})
	if err != nil {
		return nil, err
	}
	p := paths[0]
	if p.offM > max(strayM, 2*p.binM) {
		say(notice.Warn("well.path-off-survey", "the hole of well {well} leaves the seismic, and is {distance_m:.0f} m from the nearest live gather at {time_ms:.0f} ms",
			logs.Name, p.offM, min(max(p.offMs, logs.TimeMs[0]), logs.TimeMs[len(logs.TimeMs)-1])).Advise("where the beds dip, keep to the part near the seismic with top= and base="))
	}
	if len(p.shares) == 1 && p.shares[index] != nil {
		return nil, nil
	}
	w.Gather = p.gather
	say(notice.Guess("well.path", "well {well} strays {distance_m:.0f} m from the middle of its logs, and is tied along its path, through {gathers} gathers that lie up to {off_m:.0f} m from it",
		logs.Name, reachM, len(p.shares), p.offM))
	return c, nil
}

// path is the seismic along a course.
type path struct {
	gather      *gather.Gather
	shares      map[int][]share // by the gather's number in the survey
	binM        float64         // from one gather to the next
	offM, offMs float64         // the furthest that the hole is from any gather, and when

	weights [][]float32 // summed so far, for each sample of the gather
}

// share is a gather's weight in one sample of a path.
type share struct {
	sample int
	weight float32
}

// follow returns the seismic along the course as it runs from each of some gathers, whose places and angles the paths keep.
// It reads each gather once for all of them, and again only to go round dead ones.
func (c course) follow(s *survey.Survey, from []*gather.Gather) (paths []*path, err error) {
	const mostRounds = 3 // after which what is dead stays muted
	// The gather nearest to a point of the hole is no further from it than the path's own.
	centre, radiusM := pointOf(from[0].Place), 0.0
	for _, g := range from {
		radiusM = max(radiusM, centre.apartM(pointOf(g.Place))+2*c.reachM(point{})+strayM)
	}
	numbers := map[point]int{}
	if err := s.Places(func(i int, p gather.Place) bool {
		if _, taken := numbers[pointOf(p)]; !taken && centre.apartM(pointOf(p)) <= radiusM {
			numbers[pointOf(p)] = i
		}
		return true
	}); err != nil {
		return nil, err
	}
	for round, dead := 0, true; dead && round < mostRounds && len(numbers) > 0; round++ {
		var points kdtree.Points
		for at := range numbers {
			points = append(points, kdtree.Point{at[0], at[1]})
		}
		tree, wanted := kdtree.New(points, false), map[int]bool{}
		paths, dead = nil, false
		for _, g := range from {
			p := c.plan(g, tree, numbers)
			for number := range p.shares {
				wanted[number] = true
			}
			paths = append(paths, p)
		}
		for _, number := range slices.Sorted(maps.Keys(wanted)) {
			g, err := s.Read(number)
			if err != nil {
				return nil, err
			} else if !slices.ContainsFunc(g.Traces, Live) {
				delete(numbers, pointOf(g.Place))
				dead = true
			}
			for _, p := range paths {
				p.add(g, p.shares[number])
			}
		}
	}
	return paths, nil
}

// plan shares each sample among the gathers nearest to the hole. A weight falls in step with d² - d₀², where d is the
// gather's distance and d₀ the nearest one's. So one gather fades into the next over two fifths of a bin, however far the
// hole is from a line. A longer blend would average away the noise, which the tie has to measure.
func (c course) plan(from *gather.Gather, tree *kdtree.Tree, numbers map[point]int) *path {
	p := &path{shares: map[int][]share{}, gather: &gather.Gather{Place: from.Place, Axis: from.Axis, Offsets: from.Offsets}}
	for range from.Traces {
		p.gather.Traces, p.weights = append(p.gather.Traces, make([]float32, len(c))), append(p.weights, make([]float32, len(c)))
	}
	origin, two := pointOf(from.Place), kdtree.NewNKeeper(2)
	tree.NearestSet(two, kdtree.Point(origin[:]))
	p.binM = max(math.Sqrt(two.Heap[len(two.Heap)-1].Dist), 1)
	fade := 0.4 * p.binM * p.binM
	for t, step := range c {
		at := origin.plus(step)
		_, least := tree.Nearest(kdtree.Point(at[:]))
		if math.Sqrt(least) > p.offM {
			p.offM, p.offMs = math.Sqrt(least), from.Axis.TimeMs(t)
		}
		near := kdtree.NewDistKeeper(least + fade)
		tree.NearestSet(near, kdtree.Point(at[:]))
		for _, found := range near.Heap {
			if where, is := found.Comparable.(kdtree.Point); is && found.Dist < least+fade {
				number := numbers[point(where)]
				p.shares[number] = append(p.shares[number], share{t, float32(1 - (found.Dist-least)/fade)})
			}
		}
	}
	return p
}

// add takes a gather's live samples into the path's running mean, angle by angle.
func (p *path) add(g *gather.Gather, shares []share) {
	for i, trace := range g.Traces {
		to := slices.Index(p.gather.Offsets, g.Offsets[i])
		if len(g.Traces) == 1 && len(p.gather.Traces) == 1 { // a stack's offsets mean nothing
			to = 0
		}
		if to < 0 || shares == nil {
			continue
		}
		mutes := dsp.Mutes(trace)
		for _, s := range shares {
			value := trace[s.sample]
			if s.weight > 0 && math.Abs(float64(value)) <= math.MaxFloat32 && !slices.ContainsFunc(mutes, func(m [2]int) bool { return s.sample >= m[0] && s.sample < m[1] }) {
				p.weights[to][s.sample] += s.weight
				mean := &p.gather.Traces[to][s.sample]
				*mean += (value - *mean) * (s.weight / p.weights[to][s.sample])
			}
		}
	}
}
