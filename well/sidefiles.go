package well

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"
)

// SideFile says how a well's checkshot, survey or tops were read.
type SideFile struct {
	Path, Kind string
	Account    table.Account
}

// hole is what is known of a well's course.
type hole struct {
	course       *path // nil for a hole that is taken as vertical
	verticalOnly bool  // the logs' depths are vertical, and the measured ones are not known

	sideHeightM    *float64 // the datum, as a side file gives it
	sideHeightFrom string
	heightM        *float64 // the datum, by whatever gives it

	middleM        float64  // the measured depth at which the well is located
	headXM, headYM *float64 // the wellhead, by the survey
}

// borehole describes the well to the readers of its side files.
func (l loader) borehole() formats.Borehole {
	name, _ := l.file.Item("WELL", "UWI")
	uwi, _ := l.file.Item("UWI", "API")
	unit := l.depthUnit()
	return formats.Borehole{
		Chosen: l.Spec.Name, Name: cmp.Or(name.Value, l.file.tableWell),
		Aliases: []string{l.Name, uwi.Value, strings.TrimSuffix(filepath.Base(l.file.Path), filepath.Ext(l.file.Path))},
		InFeet:  units.Same(unit, "ft") || units.Same(unit, "usft"), Placed: l.Spec.placed() && !l.placedByHeader,
	}
}

// withSideFile opens a side file for a reader, and then keeps its notices and its account.
func (l loader) withSideFile(path string, kind formats.Kind, read func(*table.Table) error) error {
	if path == "" {
		return nil
	}
	t, err := formats.Open(path, kind)
	if err != nil {
		return err
	}
	before := len(l.Notices)
	if err := read(t); err != nil {
		return err
	}
	l.Notices = slices.Insert(l.Notices, before, t.Close()...)
	l.SideFiles = append(l.SideFiles, SideFile{path, string(kind), t.Account()})
	return nil
}

// readSurvey takes the hole's course and its location from the deviation survey.
func (l loader) readSurvey(t *table.Table) error {
	s, err := formats.ReadSurvey(t, l.borehole())
	if err != nil {
		return err
	}
	l.takeHeight(s.Wellhead, t.Path)
	p, err := l.follow(s, t.Path)
	if err != nil {
		return err
	}
	if err := l.takeCourse(p, t.Path); err != nil {
		return err
	}
	l.checkReach(s, p)
	l.locate(s.Wellhead, p)
	return nil
}

// takeCourse makes a path the hole's. Logs whose depths are vertical get their measured depths from it.
func (l loader) takeCourse(p *path, file string) error {
	if l.verticalOnly {
		vertical, err := l.toDatumOf(p, l.DepthM, l.course.subsea, file)
		if err != nil {
			return err
		}
		if len(longestRise(p.vertical, validRows(p.vertical))) < 2 {
			return fmt.Errorf("%s: the hole does not go down; check the columns' names", file)
		}
		l.DepthM = p.measuredAt(vertical)
	}
	l.course, l.verticalOnly = p, false
	return nil
}

// toDatumOf returns vertical depths, from sea level or from the rig, as they are from a path's datum.
func (l loader) toDatumOf(p *path, vertical []float64, subsea bool, file string) ([]float64, error) {
	if p != nil && p.untiedM > 0 {
		l.say(notice.Warn("deviation.untied", "the survey starts at {start_m:.0f} m in a slanting hole, so the vertical depths below are a guess, and may not match those of {file}", p.untiedM, file).
			Advise("give the whole survey, or add a column TVD"))
	}
	if subsea == (p != nil && p.subsea) {
		return slices.Clone(vertical), nil
	}
	kb, known := l.rigHeightM()
	if !known {
		return nil, fmt.Errorf("%s: of its depths and the logs', one is from sea level and the other from the rig; give the rig's height in m with kb=", file)
	}
	if !subsea {
		kb = -kb
	}
	return shifted(vertical, kb), nil
}

// alike returns a side file's depths and the logs' depths of the same kind: measured where both have that, else vertical.
func (l loader) alike(d formats.Depths, file string) (theirs, logs []float64, err error) {
	if d.MeasuredM != nil && !l.verticalOnly {
		return d.MeasuredM, l.DepthM, nil
	}
	vertical, subsea := d.Vertical()
	if l.course != nil && l.course.subsea && d.BelowSeaM != nil {
		vertical, subsea = d.BelowSeaM, true
	}
	if vertical == nil || l.course == nil {
		l.say(notice.Warn("checkshot.vertical-hole", "of the depths in the logs and in {file}, one is vertical and the other measured, and the hole is taken as vertical", file).
			Advise("give deviation=FILE if it is not"))
	}
	if vertical == nil {
		vertical = d.MeasuredM
	}
	theirs, err = l.toDatumOf(l.course, vertical, subsea, file)
	return theirs, l.course.verticalsAt(l.DepthM), err
}

// Top is a formation top.
type Top struct {
	Name   string
	DepthM float64 // as the well's DepthM
	TimeMs float64 // two-way, in the logs' own times
}

// readTops gives a time to each top within the logs.
func (l loader) readTops(t *table.Table) error {
	if l.DepthM == nil {
		return l.file.errorf(0, "tops= needs a curve of depth, and none was found among %s; name it DEPT or MD", l.mnemonics())
	}
	tops, err := formats.ReadTops(t, l.borehole())
	if err != nil {
		return err
	}
	l.takeHeight(tops.Wellhead, t.Path)
	depths, logDepths, err := l.alike(tops.Depths, t.Path)
	if err != nil {
		return err
	}
	rising := longestRise(logDepths, validRows(logDepths))
	down, along, timesMs := atRows(logDepths, rising), atRows(l.DepthM, rising), atRows(l.TimeMs, rising)
	top, base := down[0], down[len(down)-1]
	const slackM = 2 // logs are often cut at a top
	for _, row := range byDepth(depths) {
		if depth := depths[row]; depth < top-slackM || depth > base+slackM {
			t.Skip(t.Line(row), "a top outside the logs")
		} else {
			l.Tops = append(l.Tops, Top{tops.Names[row], dsp.Linear(down, along, depth), dsp.Linear(down, timesMs, depth)})
		}
	}
	if l.Tops == nil {
		t.Say(notice.Warn("tops.outside", "no top lies within the logs, which run from {top_m:.0f} to {base_m:.0f} m", top, base).Advise("check the unit of depth"))
	}
	return nil
}
