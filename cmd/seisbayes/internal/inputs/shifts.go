package inputs

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// WriteShifts writes the table of a tie's shifts.
func (j *Gathers) WriteShifts(w io.Writer, tie prestack.Tie) error {
	var names, files, gathers []string
	var knots, shifts, correlations, chances []float64
	for i, s := range tie.Shifts {
		for k := range s.KnotsMs {
			names, files = append(names, j.Wells[i].Logs.Name), append(files, j.Wells[i].Logs.Spec.Path)
			knots, shifts, correlations = append(knots, s.KnotsMs[k]), append(shifts, s.ShiftsMs[k]), append(correlations, tie.Correlations[i])
			chances, gathers = append(chances, tie.Chances[i]), append(gathers, chosenName(j.Wells[i], tie.Wells[i].Gather.Place))
		}
	}
	columns := []table.Series{
		{Name: "well", Texts: names}, {Name: "log_time_ms", Numbers: knots}, {Name: "shift_ms", Numbers: shifts},
		{Name: "correlation", Numbers: correlations}, {Name: "chance", Numbers: chances}, {Name: "file", Texts: files},
	}
	if j.o.SearchM > 0 {
		columns = append(columns, table.Series{Name: "gather", Texts: gathers})
	}
	return table.Write(w, columns...)
}

// chosenName names a gather that a well may be tied to, with its coordinates where its numbers are those of the well's own.
func chosenName(w prestack.Well, at gather.Place) string {
	if own := w.Gather.Place; at != own && at.String() == own.String() {
		return fmt.Sprintf("%v x %.9g y %.9g", at, at.X, at.Y)
	}
	return at.String()
}

// moveTo gives a well the nearest gather of that name, as the tie's search did, and says whether there is one.
func (j *Gathers) moveTo(w *prestack.Well, name string) (found bool, err error) {
	index, leastM := 0, math.Inf(1)
	err = j.survey.Places(func(i int, p gather.Place) bool {
		if apartM := w.Gather.Place.DistanceM(p); apartM < leastM && strings.EqualFold(chosenName(*w, p), name) {
			index, leastM, found = i, apartM, true
		}
		return true
	})
	if err != nil || !found {
		return false, err
	}
	g, err := j.survey.Read(index)
	if err != nil {
		return false, err
	}
	was, moved := j.sites[w.Gather], []*gather.Gather{g}
	if err := j.displace(was.course, moved); err != nil {
		return false, err
	}
	w.Gather, w.Trace, w.Nearby = moved[0], j.itemOf(index), nil
	j.sites[w.Gather] = site{index, was.middle, was.course}
	return true, nil
}

// readShifts gives each well its rows of the table.
func (j *Gathers) readShifts(path string) error {
	t, err := table.Read(path)
	if err != nil {
		return err
	}
	names, errNames := t.Texts(table.Column{Names: []string{"well"}})
	files, errFiles := t.Texts(table.Column{Names: []string{"file"}, Optional: true, Gaps: true})
	knots, errKnots := t.Numbers(table.Column{Names: []string{"log time"}, Kind: units.Time})
	shifts, errShifts := t.Numbers(table.Delay)
	chances, errChances := t.Numbers(table.Column{Names: []string{"chance"}, Optional: true, Gaps: true})
	gathers, errGathers := t.Texts(table.Column{Names: []string{"gather"}, Optional: true, Gaps: true})
	if err := cmp.Or(errNames, errFiles, errGathers, errKnots, errShifts, errChances); err != nil {
		return err
	}
	t.PassColumns(table.Column{Names: []string{"correlation"}})
	j.record.Tell(t.Close()...)
	used := map[string]bool{}
	for i, w := range j.Wells {
		name := j.nameInShifts(w, names, files)
		if used[name] = true; name == "" {
			j.record.Tell(notice.Warn("tie.no-shift", "has no shift for well {well}, which is tied afresh", w.Logs.Name).About(path))
			continue
		}
		s := new(prestack.Shifts)
		for row := range names {
			if names[row] != name {
				continue
			} else if k := len(s.KnotsMs) - 1; k >= 0 && (knots[row] <= s.KnotsMs[k] || knots[row]+shifts[row] <= s.KnotsMs[k]+s.ShiftsMs[k]) {
				return t.Errorf(row, "the times of well %s run backwards; list them from the top, with shifts that keep their order", name)
			}
			s.KnotsMs, s.ShiftsMs = append(s.KnotsMs, knots[row]), append(s.ShiftsMs, shifts[row])
			if chances != nil && chances[row] > 0 && chances[row] <= 1 {
				j.Wells[i].Chance = chances[row]
			}
		}
		j.Wells[i].Shifts = s
		if row := slices.Index(names, name); gathers != nil && gathers[row] != "" {
			if found, err := j.moveTo(&j.Wells[i], gathers[row]); err != nil {
				return err
			} else if !found {
				return t.Errorf(row, "well %s was tied to the gather %q, which the seismic lacks; correct the cell, or empty it to take the well's own gather", name, gathers[row])
			}
		}
	}
	for row, name := range names {
		if !used[name] {
			used[name] = true
			j.record.Tell(notice.Warn("tie.unknown-well", "line {line} is for well {well}, which matches none of the wells given, so its shift is not used", t.Line(row), name).
				Advise("correct its name, or give that ‹well›").About(path))
		}
	}
	return j.record.Input(path)
}

// nameInShifts returns the name under which a table of shifts has a well, or nothing. Wells of one name are numbered in the
// order in which they were given, which may have changed since, so those are told apart by their files.
func (j *Gathers) nameInShifts(w prestack.Well, names, files []string) string {
	listed := func(fits func(row int) bool) (found []string) {
		for row, name := range names {
			if ownName(name) == ownName(w.Logs.Name) && fits(row) && !slices.Contains(found, name) {
				found = append(found, name)
			}
		}
		return found
	}
	found := listed(func(int) bool { return true })
	shared := len(found) > 1 || slices.ContainsFunc(j.Wells, func(other prestack.Well) bool {
		return other.Logs != w.Logs && ownName(other.Logs.Name) == ownName(w.Logs.Name)
	})
	if shared && files == nil {
		found = listed(func(row int) bool { return names[row] == w.Logs.Name })
	} else if shared {
		for _, part := range []func(string) string{filepath.Clean, filepath.Base} { // the run may be from another folder
			if found = listed(func(row int) bool { return part(files[row]) == part(w.Logs.Spec.Path) }); len(found) > 0 {
				break
			}
		}
		if len(found) > 1 { // one file, as with a table of several wells' logs
			found = slices.DeleteFunc(found, func(name string) bool { return name != w.Logs.Name })
		}
	}
	return append(found, "")[0]
}
