package inputs

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// The files in a tie's folder.
const (
	TieWavelet = "wavelet.csv"
	TieShifts  = "shifts.csv"
	TieNoise   = "noise.h5"
)

// NoiseFile returns the file that GatherOptions.Noise names, and is empty for a source of noise.
func NoiseFile(noise string) string {
	if slices.Contains([]prestack.NoiseSource{prestack.FromWells, prestack.FromNeighbours, prestack.White}, prestack.NoiseSource(noise)) {
		return ""
	}
	return noise
}

// loadTie reads the wavelet, the shifts and the noise, where they are given.
func (j *Gathers) loadTie(context.Context) (err error) {
	s, wavelet, noise := &j.Settings, j.o.Wavelet, j.o.Noise
	if folder := j.o.Tie; folder != "" {
		if err := j.readShifts(atomicfile.In(folder, TieShifts)); err != nil {
			return err
		}
		wavelet, noise = cmp.Or(wavelet, atomicfile.In(folder, TieWavelet)), cmp.Or(noise, atomicfile.In(folder, TieNoise))
	}
	if s.Wavelet, err = Wavelet(j.record, wavelet); err != nil {
		return err
	}
	if NoiseFile(noise) == "" {
		s.NoiseSource = prestack.NoiseSource(noise)
	} else if s.Noise, err = Noise(j.record, noise, AngleUnit); err != nil {
		return err
	}
	if len(j.Wells) == 0 || s.NoiseSource == prestack.FromNeighbours {
		s.Neighbours, err = j.neighbours()
	}
	return err
}

// WriteShifts writes the table of a tie's shifts.
func (j *Gathers) WriteShifts(w io.Writer, tie prestack.Tie) error {
	var names []string
	var knots, shifts, correlations []float64
	for i, s := range tie.Shifts {
		for k := range s.KnotsMs {
			names, correlations = append(names, j.Wells[i].Logs.Name), append(correlations, tie.Correlations[i])
			knots, shifts = append(knots, s.KnotsMs[k]), append(shifts, s.ShiftsMs[k])
		}
	}
	return table.Write(w, table.Series{Name: "well", Texts: names}, table.Series{Name: "log_time_ms", Numbers: knots},
		table.Series{Name: "shift_ms", Numbers: shifts}, table.Series{Name: "correlation", Numbers: correlations})
}

// readShifts gives each well the shifts that the table has under its name.
func (j *Gathers) readShifts(path string) error {
	t, err := table.Read(path)
	if err != nil {
		return err
	}
	names, errNames := t.Texts(table.Column{Names: []string{"well"}})
	knots, errKnots := t.Numbers(table.Column{Names: []string{"log time"}, Kind: units.Time})
	shifts, errShifts := t.Numbers(table.Delay)
	if err := cmp.Or(errNames, errKnots, errShifts); err != nil {
		return err
	}
	j.record.Tell(t.Notices...)
	for i, w := range j.Wells {
		var s prestack.Shifts
		for row, name := range names {
			if name != w.Logs.Name && strings.TrimPrefix(name, "'") != w.Logs.Name {
				continue
			}
			if k := len(s.KnotsMs) - 1; k >= 0 && (knots[row] <= s.KnotsMs[k] || knots[row]+shifts[row] <= s.KnotsMs[k]+s.ShiftsMs[k]) {
				return t.Errorf(row, "the times of well %s run backwards; list them from the top, with shifts that keep their order", w.Logs.Name)
			}
			s.KnotsMs, s.ShiftsMs = append(s.KnotsMs, knots[row]), append(s.ShiftsMs, shifts[row])
		}
		if s.KnotsMs == nil {
			j.record.Tell(notice.Warn("tie.no-shift", "has no shift for well {well}, which is tied afresh", w.Logs.Name).About(path))
			continue
		}
		j.Wells[i].Shifts = &s
	}
	return j.record.Input(path)
}
