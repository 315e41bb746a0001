package inputs

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/invert/prestack"
)

// The files in a tie's folder.
const (
	TieWavelet = "wavelet.csv"
	TieShifts  = "shifts.csv"
	TieNoise   = "noise.h5"
	TiePhase   = "phase.csv"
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
		if wavelet == "" {
			if err := j.readPhase(atomicfile.In(folder, TiePhase)); err != nil {
				return err
			}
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
	s.Neighbours, err = j.neighbours()
	return err
}

// WritePhase writes the posterior of the error in a tie's phase.
func WritePhase(w io.Writer, tie prestack.Tie) error {
	var degrees, probabilities []float64
	for _, r := range slices.SortedFunc(slices.Values(tie.Rotations), func(a, b prestack.Rotation) int { return cmp.Compare(a.Deg, b.Deg) }) {
		degrees, probabilities = append(degrees, r.Deg), append(probabilities, r.Probability)
	}
	return table.Write(w, table.Series{Name: "rotation_deg", Numbers: degrees}, table.Series{Name: "probability", Numbers: probabilities})
}

// readPhase reads that table. A folder that has none takes its wavelet's phase as exact.
func (j *Gathers) readPhase(path string) error {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	t, err := table.Read(path)
	if err != nil {
		return err
	}
	degrees, errDegrees := t.Numbers(table.Column{Names: []string{"rotation"}, Kind: units.Angle})
	probabilities, errProbabilities := t.Numbers(table.Column{Names: []string{"probability"}})
	if err := cmp.Or(errDegrees, errProbabilities); err != nil {
		return err
	}
	for row, probability := range probabilities {
		if probability < 0 {
			return t.Errorf(row, "the probability is negative; correct it, or remove the file to take the phase as exact")
		}
		j.Settings.Rotations = append(j.Settings.Rotations, prestack.Rotation{Deg: degrees[row], Probability: probability})
	}
	j.record.Tell(t.Close()...)
	return j.record.Input(path)
}
