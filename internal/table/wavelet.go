package table

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Wavelet is one wavelet, or one for each angle, on evenly rising times.
type Wavelet struct {
	TimeMs     []float64
	Amplitudes [][]float64 // one for each column, in the file's order
	AnglesDeg  []float64   // from the columns' names; nil where they give none
	Notices    notice.List // what was guessed in reading it
}

var (
	// angleName matches amplitude_12, 12deg, "angle 12.5°", "near (12)" and amp_5-15, whose angle is the middle.
	angleName = regexp.MustCompile(`^(?:(?:amplitude|ampl|amp|wavelet|angle|theta|near|mid|far|deg|a|w)[ _(\[=@-]*)*(\d+(?:[.,]\d+)?)(?:[-:](\d+(?:[.,]\d+)?))?[ _(\[]*(?:degrees|deg|°)?[)\]]?$`)
	// stackName matches the columns of wavelets that are told apart by something other than an angle.
	stackName = regexp.MustCompile(`^(?:(?:amplitude|amp|wavelet)[ _-]*)?(?:near|mid|far|ultra[ _-]?far|[a-z]|column\d+)$`)
)

// ReadWavelet reads a table of times and one or more columns of amplitudes.
func ReadWavelet(path string) (*Wavelet, error) {
	t, err := Read(path)
	if err != nil {
		return nil, err
	}
	return t.wavelet()
}

func (t *Table) wavelet() (*Wavelet, error) {
	times, err := t.Numbers(Time.At(1))
	if err != nil {
		return nil, err
	}
	if err := t.checkEven(times); err != nil {
		return nil, err
	}
	columns, angles, err := t.amplitudeColumns()
	if err != nil {
		return nil, err
	}
	w := &Wavelet{TimeMs: times, AnglesDeg: angles}
	for _, column := range columns {
		amplitudes, err := t.Values(column, false)
		if err != nil {
			return nil, err
		}
		if slices.Min(amplitudes) == 0 && slices.Max(amplitudes) == 0 {
			return nil, textfile.Errorf(t.Path, 0, "every amplitude in %s is zero; save the wavelet again with more digits", t.Label(column))
		}
		w.Amplitudes = append(w.Amplitudes, amplitudes)
	}
	w.Notices = t.Notices
	return w, nil
}

func (t *Table) checkEven(times []float64) error {
	if len(times) < 2 {
		return t.Errorf(0, "a wavelet needs at least two rows; check that the file is whole")
	}
	step := times[1] - times[0]
	for i := 1; i < len(times); i++ {
		// The tolerance lets times be rounded, as thirds of a ms are.
		if gap := times[i] - times[i-1]; !(gap > 0 && math.Abs(gap-step) <= 0.05*step) {
			return t.Errorf(i, "a wavelet's times must rise evenly, but %g ms follows %g ms; sort the rows, and fill in or remove the odd one", times[i], times[i-1])
		}
	}
	return nil
}

// amplitudeColumns picks the columns named by angle, or else by stack, or else as amplitudes, or else the only other one.
func (t *Table) amplitudeColumns() (columns []int, angles []float64, err error) {
	timeColumn, _ := t.Find(Time.At(1)) // found before
	var others, stacks []int
	for column, h := range t.Headings {
		if column == timeColumn || t.IsText(column) || t.HasHeader() && h.Text == "" {
			continue
		}
		others = append(others, column)
		name := strings.ToLower(h.Text)
		if len(name) > 2 && stackName.MatchString(name) || !t.HasHeader() {
			stacks = append(stacks, column)
		}
		match := angleName.FindStringSubmatch(name)
		if match == nil {
			continue
		}
		angle, _ := textfile.Number(match[1])
		if upper, ok := textfile.Number(match[2]); ok {
			angle = (angle + upper) / 2
		}
		if angle >= 90 || slices.Contains(angles, angle) {
			return nil, nil, textfile.Errorf(t.Path, t.headerLine, "%s names an angle that is repeated or not under 90°; name each column by its own angle, as in amplitude_12", t.Label(column))
		}
		columns, angles = append(columns, column), append(angles, angle)
	}
	switch {
	case isCount(angles) && !strings.ContainsAny(strings.ToLower(t.Headings[columns[0]].Text), "g°"): // deg, angle
		return columns, nil, nil
	case columns != nil:
		return columns, angles, nil
	case len(stacks) > 1:
		return stacks, nil, nil
	case len(others) == 1:
		return others, nil, nil
	}
	column, err := t.Find(Amplitude.At(2))
	return []int{column}, nil, err
}

// isCount reports 1, 2, 3, ..., which more likely number the columns than give their angles.
func isCount(angles []float64) bool {
	for i, angle := range angles {
		if angle != float64(i+1) {
			return false
		}
	}
	return len(angles) > 0
}

// WriteWavelet writes a wavelet as ReadWavelet reads it.
func WriteWavelet(w io.Writer, wavelet *Wavelet) error {
	if wavelet.AnglesDeg != nil && len(wavelet.AnglesDeg) != len(wavelet.Amplitudes) {
		return fmt.Errorf("%d wavelets have %d angles", len(wavelet.Amplitudes), len(wavelet.AnglesDeg))
	}
	columns := []Series{{Name: "time_ms", Numbers: wavelet.TimeMs}}
	for i, amplitudes := range wavelet.Amplitudes {
		name := "amplitude"
		if wavelet.AnglesDeg != nil {
			name += "_" + Format(wavelet.AnglesDeg[i])
			if isCount(wavelet.AnglesDeg) {
				name += "deg"
			}
		} else if len(wavelet.Amplitudes) > 1 {
			name += fmt.Sprintf("_column%d", i+1) // a bare number would read as an angle
		}
		columns = append(columns, Series{Name: name, Numbers: amplitudes})
	}
	return Write(w, columns...)
}
