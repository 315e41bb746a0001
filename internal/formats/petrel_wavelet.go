package formats

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Petrel's ASCII wavelet has keywords down to EOH, then rows of time and amplitude down to EOD. The times count from the
// first sample's, which is WAVELET-TFS.
func init() {
	Register(Layout{Name: "Petrel wavelet", Holds: KindWavelet, Read: readPetrelWavelet, Fits: func(head []string) bool {
		return lineWith(head, "WAVELET-TFS") >= 0 || lineWith(head, "WAVELET-NAME") >= 0
	}})
}

var (
	endOfHeader = regexp.MustCompile(`(?i)^\W*EOH\W*$`)
	endOfData   = regexp.MustCompile(`(?i)^\W*EOD\W*$`)
)

func readPetrelWavelet(text *textfile.Text) (t *table.Table, err error) {
	lines := text.Lines
	body := slices.IndexFunc(lines, endOfHeader.MatchString) + 1
	if body == 0 {
		return nil, textfile.Errorf(text.Path, 0, "no line EOH ends the header of this Petrel wavelet; add it above the first sample")
	}
	t, end := newWaveletTable(text, body), len(lines)
	if i := slices.IndexFunc(lines[body:], endOfData.MatchString); i >= 0 {
		end = body + i
	}
	if i := lineWith(lines[end:], "WAVELET-"); i >= 0 {
		return nil, textfile.Errorf(text.Path, end+i+1, "a second wavelet starts here; keep one in each file")
	}
	var firstMs, intervalMs float64
	if i := lineWith(lines[:body], "WAVELET-TFS"); i >= 0 {
		firstMs, err = keywordValue(t, text, i, "WAVELET-TFS", "time of the first sample")
	}
	if i := lineWith(lines[:body], "SAMPLE-RATE"); i >= 0 && err == nil {
		intervalMs, err = keywordValue(t, text, i, "SAMPLE-RATE", "sample interval")
	}
	if err != nil {
		return nil, err
	}
	t.Pass(func(table.HeaderLine) bool { return true }, "description") // of what has been done to the samples already
	s, err := readSamples(t, text, body, end)
	if err != nil {
		return nil, err
	}
	return t, addPetrelSamples(t, s, firstMs, intervalMs)
}

// addPetrelSamples takes rows of an amplitude alone too, and a first column of seconds, sample numbers or true times.
func addPetrelSamples(t *table.Table, s samples, firstMs, intervalMs float64) error {
	n := len(s.values)
	if n > 1 && s.lines[0] != s.lines[1] && s.lines[n-2] != s.lines[n-1] && intervalMs > 0 {
		for i, amplitude := range s.values {
			t.AddNumbers(s.lines[i], firstMs+float64(i)*intervalMs, amplitude)
		}
		return nil
	}
	for i := 0; i < n; i += 2 {
		if i+1 == n || s.lines[i] != s.lines[i+1] || i > 0 && s.lines[i] == s.lines[i-1] {
			return textfile.Errorf(t.Path, s.lines[i], "the row is not a time and an amplitude; give every row those two")
		}
	}
	if n < 4 {
		return textfile.Errorf(t.Path, 0, "a wavelet needs at least two rows; check that the file is whole")
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 0.05*math.Abs(b) }
	origin, step, scale := 0.0, s.values[2]-s.values[0], 1.0
	switch {
	case intervalMs == 0 || near(step, intervalMs):
	case near(1000*step, intervalMs):
		scale = 1000
	case step == 1:
		origin, scale = s.values[0], intervalMs
	default:
		return textfile.Errorf(t.Path, s.lines[2], "the times are %g apart, but SAMPLE-RATE is %g ms; correct the wrong one", step, intervalMs)
	}
	if math.Abs(scale*s.values[0]-firstMs) < scale*step/2 {
		origin = s.values[0]
	}
	for i := 0; i < n; i += 2 {
		t.AddNumbers(s.lines[i], firstMs+scale*(s.values[i]-origin), s.values[i+1])
	}
	return nil
}

func writePetrelWavelet(name string, firstMs, intervalMs float64, amplitudes []float64) ([]string, error) {
	lines := []string{"WAVELET-NAME  " + name, "WAVELET-TFS   " + fixedPoint(firstMs), "SAMPLE-RATE   " + fixedPoint(intervalMs), "EOH"}
	for i, amplitude := range amplitudes {
		lines = append(lines, fmt.Sprintf("%16s %16s", fixedPoint(float64(i)*intervalMs), fixedPoint(amplitude)))
	}
	return append(lines, "EOD"), nil
}
