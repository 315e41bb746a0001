package info

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/survey"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/segy"
)

// traceFacts describes a SEG-Y or SU file.
type traceFacts struct {
	*survey.Summary
	Guesses  []string `json:"guesses"`
	Warnings []string `json:"warnings"`
}

// headerRange gives the range of a header's values, with every digit that a header can hold.
func headerRange(r survey.Range) string { return table.FromTo(r.Min, r.Max, 11) }

func (f traceFacts) describe(s *sheet) {
	s.row("Format", f.format())
	s.rowf("Traces", "%d, of which %d marked dead and %d all zero", f.Traces, f.DeadTraces, f.EmptyTraces)
	if f.AuxiliaryTraces > 0 {
		s.rowf("Auxiliary traces", "%d, which are in no gather", f.AuxiliaryTraces)
	}
	if f.Domain == segy.Depth && f.IntervalMs > 0 {
		s.rowf("Samples", "%s, every %g", headerRange(f.Samples), f.IntervalMs)
		s.rowf("Depth", "%s, in the file's own unit", headerRange(f.TimeMs))
	} else if f.Domain == segy.Time && f.IntervalMs > 0 && f.Traces > f.AuxiliaryTraces {
		s.rowf("Samples", "%s, every %g ms", headerRange(f.Samples), f.IntervalMs)
		s.rowf("Time", "%s ms", headerRange(f.TimeMs))
	} else {
		s.row("Samples", headerRange(f.Samples))
	}
	if f.Traces > f.AuxiliaryTraces {
		s.rowf("Amplitude", "%s, rms %s", table.FromTo(f.Amplitude.Min, f.Amplitude.Max, 5), table.Figures(f.RMS, 4))
		if f.BadSamples > 0 {
			s.rowf("Bad samples", "%d NaN or infinite", f.BadSamples)
		}
		f.describeGeometry(s)
	}
	s.list("Guesses", f.Guesses)
	s.list("Warnings", f.Warnings)
	if len(f.Fields) > 0 {
		s.heading("Trace header fields in use")
		s.row("bytes", "name", "values as stored")
	}
	for _, field := range f.Fields {
		s.row(field.Bytes, field.Name, headerRange(field.Range))
	}
	text := slices.DeleteFunc(slices.Clone(f.Text), func(line string) bool {
		return len(strings.TrimSpace(line)) <= len("C40") // a card with only its number
	})
	const mostLines = 40
	if len(text) > mostLines {
		text = append(text[:mostLines], fmt.Sprintf("... and %d more lines, which ‹json› gives", len(text)-mostLines))
	}
	s.list("Textual header", text)
}

func (f traceFacts) format() string {
	parts := []string{"SEG-Y revision " + f.Revision, f.Format, "little-endian"}
	if f.Kind == segy.SU {
		parts[0] = "Seismic Unix"
	}
	if f.BigEndian {
		parts[2] = "big-endian"
	}
	if f.ExtraHeaders > 0 {
		parts = append(parts, fmt.Sprintf("trace headers extended by %d bytes", 240*f.ExtraHeaders))
	}
	if f.Unit == segy.Feet {
		parts = append(parts, "lengths in feet")
	}
	if f.Gzip {
		parts = append(parts, "gzipped")
	}
	return strings.Join(parts, ", ")
}

var groupingNames = map[survey.Grouping]string{
	survey.ByCDP: "by CDP", survey.ByLine: "by inline and crossline", survey.ByCoordinates: "by coordinates",
	survey.ByShot: "by shot", survey.ByOffsets: "by runs of offsets", survey.EachTrace: "one for each trace",
	survey.WholeFile: "the whole file",
}

func (f traceFacts) describeGeometry(s *sheet) {
	order := "sorted"
	if !f.Sorted {
		order = "not sorted"
	}
	if f.Gathers > 0 {
		s.rowf("Gathers", "%d, %s, %s; fold up to %d", f.Gathers, groupingNames[f.Grouping], order, f.Fold)
	} else {
		s.rowf("Gathers", "%s, %s; a stream's cannot be counted", groupingNames[f.Grouping], order)
	}
	if f.CDP != nil {
		s.row("CDP", headerRange(*f.CDP))
	}
	if f.Inline != nil {
		s.rowf("Inline", "%s, from byte %d", headerRange(*f.Inline), f.InlineByte)
		s.rowf("Crossline", "%s, from byte %d", headerRange(*f.Crossline), f.CrosslineByte)
	}
	if f.X != nil && f.Geographic {
		s.rowf("Coordinates", "longitude %s°, latitude %s°, from %s", headerRange(*f.X), headerRange(*f.Y), f.CoordinatesIn)
	} else if f.X != nil {
		s.rowf("Coordinates", "x %s m, y %s m, from %s", headerRange(*f.X), headerRange(*f.Y), f.CoordinatesIn)
	} else {
		s.row("Coordinates", "none")
	}
	if f.Depth != nil {
		s.rowf("Receiver depths", "%s m, as in a VSP", table.FromTo(f.Depth.Min, f.Depth.Max, 7))
	}
	label, unit := "Offsets", "m"
	switch f.Holds {
	case segy.Angle, segy.Centidegrees:
		label, unit = "Angles", "degrees"
	case segy.RayParameter:
		label, unit = "Ray parameters", "s/km"
	}
	s.rowf(label, "%s %s%s", table.FromTo(f.Offset.Min, f.Offset.Max, 7), unit, spacing(f.DistinctOffset))
	if f.Holds == segy.Distance && f.Offset.Min >= 0 && f.Offset.Max > 0 && f.Offset.Max < 90 {
		s.row("", "small enough to be angles in degrees, which ‹offset holds› angle confirms")
	}
}

// spacing says how many distinct rising values there are, and their step where it is even.
func spacing(values []float64) string {
	if len(values) < 2 {
		return ""
	}
	count, step := fmt.Sprintf(", %d values", len(values)), values[1]-values[0]
	for i := 1; i < len(values); i++ {
		if math.Abs(values[i]-values[i-1]-step) > 1e-6*step {
			return count
		}
	}
	return count + " in steps of " + table.Figures(step, 6)
}
