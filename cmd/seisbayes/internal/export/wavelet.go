package export

import (
	"io"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/invert/wavelet"
)

// wavelet returns nil unless the only field is a wavelet whose last dimension is in ms.
func (e *export) wavelet(dimensions []table.Series) *formats.Wavelet {
	f, last := e.fields[0], len(dimensions)-1
	if len(e.fields) > 1 || f.read != nil || f.Name != "wavelet" || last < 0 || last > 1 || len(f.Values) == 0 || !strings.HasSuffix(dimensions[last].Name, "_ms") {
		return nil
	}
	samples := f.Dims[last].Size
	found := &formats.Wavelet{TimeMs: dimensions[last].Numbers[:samples], Amplitudes: slices.Collect(slices.Chunk(f.Values, samples))}
	if f.Dims[0].Name == "angle" {
		for angle := range slices.Chunk(dimensions[0].Numbers, samples) {
			found.AnglesDeg = append(found.AnglesDeg, angle[0])
		}
	}
	return found
}

// writeWavelet writes the wavelet at the angle that was asked for. A format that holds one gets their mean otherwise.
func (e *export) writeWavelet(w io.Writer, found *formats.Wavelet) error {
	all := wavelet.Wavelet{Amplitudes: found.Amplitudes, AnglesDeg: found.AnglesDeg}
	all.Axis.Samples = len(found.TimeMs)
	switch angles := found.AnglesDeg; {
	case e.AngleDeg != nil && (angles == nil || *e.AngleDeg < angles[0] || *e.AngleDeg > angles[len(angles)-1]):
		return notice.WrongCallf("%s: has no wavelet at %g°; leave out ‹angle›, or choose one within %v", e.Input, *e.AngleDeg, angles)
	case e.AngleDeg != nil:
		found = &formats.Wavelet{TimeMs: found.TimeMs, Amplitudes: [][]float64{all.At(*e.AngleDeg)}}
	case len(found.Amplitudes) > 1 && e.WaveletFormat != "" && e.WaveletFormat != formats.WaveletCSV:
		e.warnings.Add(notice.Guess("export.mean-wavelet", "the format holds one wavelet, so the mean of the {count} is written", len(found.Amplitudes)).Advise("choose one with ‹angle›"))
		found = &formats.Wavelet{TimeMs: found.TimeMs, Amplitudes: [][]float64{all.Mean()}}
	}
	return found.Write(w, e.WaveletFormat, inputs.Stem(e.record.Output))
}
