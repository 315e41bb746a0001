package inputs

import (
	"cmp"
	"context"
	"slices"

	"github.com/seisbayes/seisbayes/internal/atomicfile"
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
	s.Neighbours, err = j.neighbours()
	return err
}
