package formats

import (
	"math"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// samples is a run of numbers, any count to a line, with the line of each.
type samples struct {
	values []float64
	lines  []int
}

// looseFields cuts a line at blanks and semicolons, and at each comma that cannot be a decimal mark.
func looseFields(line string) (fields []string) {
	for _, field := range strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t;\"\u00a0", r) }) {
		if _, isNumber := textfile.Number(field); isNumber {
			fields = append(fields, field)
		} else {
			fields = append(fields, strings.FieldsFunc(field, func(r rune) bool { return r == ',' })...)
		}
	}
	return fields
}

// add appends the numbers in the fields of a line, counted from 1.
func (s *samples) add(path string, line int, fields []string) error {
	for _, field := range fields {
		value, ok := textfile.Number(field)
		if !ok {
			return textfile.Errorf(path, line, "%s is not a number; correct it, or put # before the line if it is a remark", textfile.Quote(field))
		}
		s.values, s.lines = append(s.values, value), append(s.lines, line)
	}
	return nil
}

// readSamples reads the numbers from the line with one index up to another. Comments go to the table's header.
func readSamples(t *table.Table, text *textfile.Text, from, to int) (s samples, err error) {
	for i := from; i < to && err == nil; i++ {
		if line := strings.TrimSpace(text.Lines[i]); strings.IndexAny(line, "#!%") == 0 {
			t.AddHeader(i+1, line)
		} else {
			err = s.add(text.Path, i+1, looseFields(line))
		}
	}
	return s, err
}

// keywordValue returns the number after the keyword on the line with this index, which counts as used.
func keywordValue(t *table.Table, text *textfile.Text, i int, keyword, role string) (float64, error) {
	rest := looseFields(strings.TrimLeft(strings.TrimSpace(text.Lines[i])[len(keyword):], " \t:=,"))
	if len(rest) > 0 {
		if value, ok := textfile.Number(rest[0]); ok {
			t.UseLine(i+1, role)
			return value, nil
		}
	}
	return 0, textfile.Errorf(text.Path, i+1, "%s has no number after it; give the %s", keyword, role)
}

// newWaveletTable starts the table of a vendor's wavelet, whose first lines are its header.
func newWaveletTable(text *textfile.Text, headerLines int) *table.Table {
	t := table.New(text, "time (ms)", "amplitude")
	for i, line := range text.Lines[:headerLines] {
		t.AddHeader(i+1, line)
	}
	return t
}

// addCounted adds amplitudes of which a header gives the count, the interval, and the sample at time zero, from 1.
func addCounted(t *table.Table, s samples, count, zero, interval float64) error {
	const shortestMs = 0.02 // no wavelet is sampled finer, so the interval is in seconds
	switch {
	case count != float64(len(s.values)):
		return textfile.Errorf(t.Path, 0, "the header gives %g samples, and %d follow; check that the file is whole, and holds one wavelet", count, len(s.values))
	case interval <= 0:
		return textfile.Errorf(t.Path, 0, "the sample interval is %g; correct it in the header", interval)
	case math.Abs(zero-(count+1)/2) > count:
		return textfile.Errorf(t.Path, 0, "time zero is at sample %g of %g; correct it in the header", zero, count)
	case interval < shortestMs:
		t.Say(notice.Guess("wavelet.interval-unit", "the sample interval, {interval:g}, is taken as seconds", interval))
		interval *= 1000
	}
	for i, amplitude := range s.values {
		t.AddNumbers(s.lines[i], (float64(i+1)-zero)*interval, amplitude)
	}
	return nil
}

// fixedPoint gives nine figures and no exponent.
func fixedPoint(v float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 9, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
