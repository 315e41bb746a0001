package info

import (
	"fmt"
	"math"
	"strconv"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/well"
)

// wellFacts is what a well's files make together.
type wellFacts struct {
	TimesFrom well.TimeSource `json:"times_from,omitempty"`
	TimeDepth []levelFacts    `json:"time_depth,omitempty"`
	Tops      []levelFacts    `json:"tops,omitempty"`
	SideFiles []fileFacts     `json:"side_files,omitempty"`
}

type fileFacts struct {
	Path  string `json:"path"`
	Holds string `json:"holds"`
	table.Account
}

// levelFacts is a point in the well. Its interval velocity is that from the level above.
type levelFacts struct {
	Name     string   `json:"name,omitempty"`
	MDM      nullable `json:"md_m"`
	TVDM     nullable `json:"tvd_m"`
	TVDSSM   nullable `json:"tvdss_m"`
	TimeMs   nullable `json:"twt_ms"`
	Velocity nullable `json:"interval_velocity_mps"`
}

// readWellFacts describes a well as the command line gives it, with keys.
func readWellFacts(r *record.Record, spec well.Spec) (Facts, error) {
	w, err := well.Load(spec)
	if err != nil {
		return nil, err
	}
	file, err := well.ReadFile(spec.Path)
	if err != nil {
		return nil, err
	}
	f := fileAsLogs(file)
	f.Well = w.Name
	f.addWell(r, w)
	f.accountForLogs()
	return f, nil
}

func (f *logFacts) addWell(r *record.Record, w *well.Well) {
	first, last := w.SpanMs()
	f.TimeMs, f.TimesFrom = &rangeFacts{nullable(first), nullable(last)}, w.TimesFrom
	f.add(w.Sources, w.Notices.Reworded(r.Spell))
	for _, side := range w.SideFiles {
		f.SideFiles = append(f.SideFiles, fileFacts{side.Path, side.Kind, side.Account})
	}
	if w.DepthM == nil {
		return
	}
	var timesMs, topsMs []float64
	for _, depthM := range roundDepths(w.DepthM[0], w.DepthM[len(w.DepthM)-1]) {
		timesMs = append(timesMs, dsp.Linear(w.DepthM, w.TimeMs, depthM))
	}
	for _, top := range w.Tops {
		topsMs = append(topsMs, top.TimeMs)
	}
	f.TimeDepth, f.Tops = levelsAt(w, timesMs), levelsAt(w, topsMs)
	for i, top := range w.Tops {
		f.Tops[i].Name = top.Name
	}
}

// roundDepths returns the two ends, and up to twenty round depths between them.
func roundDepths(topM, baseM float64) []float64 {
	if !(baseM > topM) {
		return nil
	}
	step := math.Pow(10, math.Floor(math.Log10((baseM-topM)/20)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (baseM-topM)/step > 20 {
			step *= factor
		}
	}
	depths := []float64{topM}
	for k := range 21 {
		if depthM := (math.Ceil(topM/step) + float64(k)) * step; depthM > topM+step/4 && depthM < baseM-step/4 {
			depths = append(depths, depthM)
		}
	}
	return append(depths, baseM)
}

func levelsAt(w *well.Well, timesMs []float64) (levels []levelFacts) {
	aboveM, aboveMs := math.NaN(), math.NaN()
	for _, timeMs := range timesMs {
		at := w.PositionAt(timeMs)
		downM := at.MeasuredM
		for _, verticalM := range []float64{at.BelowRigM, at.BelowSeaM} {
			if !math.IsNaN(verticalM) {
				downM = verticalM
			}
		}
		levels = append(levels, levelFacts{
			MDM: nullable(at.MeasuredM), TVDM: nullable(at.BelowRigM), TVDSSM: nullable(at.BelowSeaM), TimeMs: nullable(timeMs),
			Velocity: nullable(2000 * (downM - aboveM) / (timeMs - aboveMs)),
		})
		aboveM, aboveMs = downM, timeMs
	}
	return levels
}

func (n nullable) fixed(decimals int) string {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return strconv.FormatFloat(v, 'f', decimals, 64)
	}
	return "-"
}

func describeLevels(s *sheet, title string, levels []levelFacts) {
	if len(levels) > 0 {
		s.heading(title)
		s.row("MD (m)", "TVD (m)", "TVDSS (m)", "TWT (ms)", "interval velocity above (m/s)", "")
	}
	for _, l := range levels {
		s.row(l.MDM.fixed(1), l.TVDM.fixed(1), l.TVDSSM.fixed(1), l.TimeMs.fixed(1), l.Velocity.fixed(0), l.Name)
	}
}

func (f *wellFacts) describeWell(s *sheet) {
	describeLevels(s, "Time and depth, from the "+string(f.TimesFrom), f.TimeDepth)
	describeLevels(s, "Tops", f.Tops)
	for _, side := range f.SideFiles {
		path := record.Printable(side.Path)
		describeColumns(s, fmt.Sprintf("Columns of %s (%s; %s; %d rows)", path, side.Holds, side.Layout, side.Rows), side.Columns)
		describeLines(s, " of "+path, side.Header, side.Skipped)
	}
}
