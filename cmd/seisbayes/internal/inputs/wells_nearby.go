package inputs

import (
	"cmp"
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// site is where a gather that a well may be tied to came from.
type site struct {
	index  int    // in the survey
	middle point  // of the logs, from the well's gather
	course course // of a deviated well, or nil
}

// surround follows the path of a well that is located at a gather, and lists the neighbours that the tie may search.
func (j *Gathers) surround(w *prestack.Well, index int) error {
	middle := middleOf(w)
	c, err := j.followPath(w, index, middle)
	if err != nil {
		return err
	}
	if j.sites[w.Gather] = (site{index, middle, c}); j.o.SearchM == 0 {
		return nil
	}
	indices, gathers, err := j.within(w, index)
	if err != nil {
		return err
	} else if gathers == nil {
		j.record.Hold(notice.Warn("tie.nothing-nearby", "well {well} has no other live gather within {distance_m:g} m, so there is nothing to search", w.Logs.Name, j.o.SearchM).
			Advise("raise ‹tie search›, or leave it out").About(w.Logs.Spec.Path))
		return nil
	}
	if err := j.displace(c, gathers); err != nil {
		return err
	}
	w.Nearby = new(prestack.Neighbours)
	for k, g := range gathers {
		j.sites[g], *w.Nearby = site{indices[k], middle, c}, append(*w.Nearby, prestack.Neighbour{Gather: g, Trace: j.itemOf(indices[k])})
	}
	return nil
}

// within returns live gathers inside the radius of the search. Of too many it takes, each time, the one furthest from all
// that it has, which spreads them evenly.
func (j *Gathers) within(w *prestack.Well, index int) (indices []int, gathers []*gather.Gather, err error) {
	const most, mostTried = 24, 96
	type candidate struct {
		index  int
		place  gather.Place
		apartM float64
	}
	var left []candidate
	err = j.survey.Places(func(i int, p gather.Place) bool {
		if apartM := w.Gather.Place.DistanceM(p); i != index && apartM > 0 && apartM <= j.o.SearchM*(1+1e-3) { // coordinates are rounded
			left = append(left, candidate{i, p, apartM})
		}
		return true
	})
	if err != nil {
		return nil, nil, err
	}
	for tried := 0; tried < mostTried && len(left) > 0 && len(gathers) < most; tried++ {
		next := slices.MaxFunc(left, func(a, b candidate) int { return cmp.Compare(a.apartM, b.apartM) })
		left = slices.DeleteFunc(left, func(c candidate) bool { return c.index == next.index })
		for k := range left {
			left[k].apartM = min(left[k].apartM, next.place.DistanceM(left[k].place))
		}
		g, err := j.survey.Read(next.index)
		if err != nil {
			return nil, nil, err
		} else if liveBeside(g, w.Logs) {
			indices, gathers = append(indices, next.index), append(gathers, g)
		}
	}
	return indices, gathers, nil
}

// displace replaces each gather by the seismic along a course that is moved there.
func (j *Gathers) displace(c course, gathers []*gather.Gather) error {
	if c == nil || len(gathers) == 0 {
		return nil
	}
	paths, err := c.follow(j.survey, gathers)
	for k, p := range paths {
		gathers[k] = p.gather
	}
	return err
}

// Tied is a problem whose wells have been tied.
type Tied interface {
	Layout() *posterior.Layout
	TiedWells() []prestack.Well
	FlankVariables(prestack.Flanks) ([]posterior.Variable, error)
}

// Prepare sets up a problem at the wells, and adds the seismic beside each to its result. A shift changes where a deviated
// hole is at each time, and over dipping beds that changes the shift. So such wells are followed and tied again.
func Prepare[P Tied](j *Gathers, prepare func() (P, error)) (problem P, err error) {
	const mostRepeats = 3
	for repeat, moved := 0, true; moved; repeat++ {
		if problem, err = prepare(); err != nil {
			return problem, j.Blame(err)
		} else if repeat == mostRepeats {
			break
		} else if moved, err = j.followAgain(problem.TiedWells(), 1/float64(repeat+1)); err != nil {
			return problem, err
		}
	}
	variables, err := problem.FlankVariables(j.flanks)
	problem.Layout().Extras = slices.Concat(problem.Layout().Extras, variables)
	return problem, err
}

// followAgain moves each deviated hole a share of the way to where its tied times put it, if that is a metre off on average,
// and takes the seismic along it. Whole steps could swing between two ties, since the phase trades against the shift.
func (j *Gathers) followAgain(tied []prestack.Well, share float64) (moved bool, err error) {
	for i := range j.Wells {
		w := &j.Wells[i]
		was := j.sites[w.Gather]
		if was.course == nil {
			continue
		}
		now := courseOf(tied[i].Logs, w.Gather.Axis, was.middle)
		firstMs, lastMs := tied[i].Logs.SpanMs()
		var beyondM float64
		for t := max(w.Gather.Axis.Index(firstMs), 0); t < min(w.Gather.Axis.Index(lastMs), len(now)); t++ {
			beyondM += now[t].apartM(was.course[t]) - 1
		}
		if beyondM <= 0 {
			continue
		}
		for t, from := range was.course[:len(now)] {
			now[t] = from.plus(point{share * (now[t][0] - from[0]), share * (now[t][1] - from[1])})
		}
		gathers := []*gather.Gather{w.Gather}
		for _, n := range *cmp.Or(w.Nearby, new(prestack.Neighbours)) {
			gathers = append(gathers, n.Gather)
		}
		paths, err := now.follow(j.survey, gathers)
		if err != nil {
			return false, err
		}
		for k, p := range paths {
			gathers[k].Traces, j.sites[gathers[k]] = p.gather.Traces, site{j.sites[gathers[k]].index, was.middle, now}
		}
		moved = true
	}
	return moved, nil
}

// flanks takes the gathers before and after a well's in the files, as far as its line goes.
func (j *Gathers) flanks(w prestack.Well, side int) ([]*gather.Gather, error) {
	all := make([]*gather.Gather, 2*side)
	s, known := j.sites[w.Gather]
	if !known {
		return all, nil
	}
	first := max(s.index-side, 0)
	var row []*gather.Gather
	for i := first; i <= min(s.index+side, j.survey.Len()-1); i++ {
		g, err := j.survey.Read(i)
		if err != nil {
			return nil, err
		}
		row = append(row, g)
	}
	own := s.index - first
	from, to := onLine(row, own)
	if err := j.displace(s.course, row[from:to]); err != nil {
		return nil, err
	}
	copy(all[side-(own-from):], row[from:own])
	copy(all[side:], row[own+1:to])
	return all, nil
}

// onLine returns the part of a row of gathers about one of them that has no jump, as from the end of a line to the next.
func onLine(row []*gather.Gather, own int) (from, to int) {
	stepM := func(i int) float64 { return row[i].Place.DistanceM(row[i+1].Place) }
	mostM := math.Inf(1)
	for i := max(own-1, 0); i <= own && i+1 < len(row); i++ {
		mostM = min(mostM, 2.1*stepM(i)) // which passes one missing gather
	}
	for from = own; from > 0 && stepM(from-1) <= mostM; {
		from--
	}
	for to = own + 1; to < len(row) && stepM(to-1) <= mostM; {
		to++
	}
	return from, to
}
