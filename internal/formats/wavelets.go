package formats

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Wavelet is one wavelet, or one for each angle, on evenly rising times.
type Wavelet struct {
	TimeMs     []float64
	Amplitudes [][]float64 // one for each column, in the file's order
	AnglesDeg  []float64   // from the columns' names; nil where they give none
}

var (
	// angleName matches amplitude_12, 12deg, "angle 12.5°", "near (12)" and amp_5-15, whose angle is the middle.
	angleName = regexp.MustCompile(`^(?:(?:amplitude|ampl|amp|wavelet|angle|theta|near|mid|far|deg|a|w)[ _(\[=@-]*)*(\d+(?:[.,]\d+)?)(?:[-:](\d+(?:[.,]\d+)?))?[ _(\[]*(?:degrees|deg|°)?[)\]]?$`)
	// stackName matches the columns of wavelets that are told apart by something other than an angle.
	stackName = regexp.MustCompile(`^(?:(?:amplitude|amp|wavelet)[ _-]*)?(?:near|mid|far|ultra[ _-]?far|[a-z]|column\d+)$`)
)

func init() {
	RegisterReader(Reader{Kind: KindWavelet, Likely: likelyWavelet, Read: func(t *table.Table) error {
		_, err := ReadWavelet(t)
		return err
	}})
}

// likelyWavelet looks for times beside amplitudes and no place, or with no header for even times through zero.
func likelyWavelet(t *table.Table) int {
	if !t.HasHeader() {
		times, err := t.Values(firstUnnumbered(t), false)
		if err == nil && len(t.Headings) > 1 && checkEven(t, times) == nil && times[0] < 0 && times[len(times)-1] > 0 {
			return 2
		}
		return 0
	}
	if !t.Has(table.Time) || t.Has(table.X) || t.Has(table.Inline) || t.Has(table.CDP) || t.Has(table.MD) {
		return 0
	}
	if t.Has(table.Amplitude) || slices.ContainsFunc(t.Headings, func(h table.Heading) bool {
		name := strings.ToLower(h.Text)
		return angleName.MatchString(name) || len(name) > 2 && stackName.MatchString(name)
	}) {
		return 2
	}
	return 0
}

// ReadWavelet reads times and one or more columns of amplitudes.
func ReadWavelet(t *table.Table) (*Wavelet, error) {
	first := firstUnnumbered(t)
	if first > 0 {
		t.PassColumn(0, "row number")
	}
	time := table.Time.At(first + 1)
	times, err := t.Numbers(time)
	if err != nil {
		return nil, err
	}
	if err := checkEven(t, times); err != nil {
		return nil, err
	}
	columns, angles, err := amplitudeColumns(t, time.Position+1)
	if err != nil {
		return nil, err
	}
	w := &Wavelet{TimeMs: times, AnglesDeg: angles}
	for _, column := range columns {
		amplitudes, err := t.NumbersAt(column, table.Amplitude)
		if err != nil {
			return nil, err
		}
		if slices.Min(amplitudes) == 0 && slices.Max(amplitudes) == 0 {
			return nil, textfile.Errorf(t.Path, 0, "every amplitude in %s is zero; save the wavelet again with more digits", t.Label(column))
		}
		w.Amplitudes = append(w.Amplitudes, amplitudes)
	}
	if middle := centreOfSymmetry(w.Amplitudes[0]); times[0] >= 0 && middle > 4 && (middle == (len(times)-1)/2 || middle == len(times)/2) {
		t.Say(notice.Warn("wavelet.off-centre", "is symmetric about {centre_ms:g} ms, and so delays every reflection by that much", times[middle]).
			Advise("if it is meant to have zero phase, count its times from its middle"))
	}
	return w, nil
}

// firstUnnumbered returns 1 where a table with no header numbers its rows before their times, and otherwise 0.
func firstUnnumbered(t *table.Table) int {
	if t.HasHeader() || len(t.Headings) < 3 {
		return 0
	}
	numbers, errNumbers := t.Values(0, false)
	times, errTimes := t.Values(1, false)
	if cmp.Or(errNumbers, errTimes) != nil || len(times) < 3 || checkEven(t, times) != nil {
		return 0
	}
	for i, number := range numbers {
		if number != math.Round(numbers[0])+float64(i) {
			return 0
		}
	}
	return 1
}

// centreOfSymmetry returns the sample of the largest amplitude if the wavelet is even about it, and otherwise -1.
func centreOfSymmetry(amplitudes []float64) int {
	peak := 0
	for i, a := range amplitudes {
		if math.Abs(a) > math.Abs(amplitudes[peak]) {
			peak = i
		}
	}
	reach := min(peak, len(amplitudes)-1-peak)
	for lag := 1; lag <= reach; lag++ {
		if math.Abs(amplitudes[peak-lag]-amplitudes[peak+lag]) > 0.02*math.Abs(amplitudes[peak]) {
			return -1
		}
	}
	if reach == 0 {
		return -1
	}
	return peak
}

func checkEven(t *table.Table, times []float64) error {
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
func amplitudeColumns(t *table.Table, position int) (columns []int, angles []float64, err error) {
	var others, stacks []int
	for _, column := range t.Unaccounted() {
		h := t.Headings[column]
		if t.IsText(column) || t.HasHeader() && h.Text == "" {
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
			return nil, nil, textfile.Errorf(t.Path, 0, "%s names an angle that is repeated or not under 90°; name each column by its own angle, as in amplitude_12", t.Label(column))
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
	column, err := t.Find(table.Amplitude.At(position))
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

// WaveletFormat is a layout in which a wavelet is written.
type WaveletFormat string

// The workstations' formats hold one wavelet each.
const (
	WaveletCSV            WaveletFormat = "csv"
	WaveletPetrel         WaveletFormat = "petrel"
	WaveletHampsonRussell WaveletFormat = "hampson-russell"
)

// Write writes the wavelet as ReadWavelet reads it. An empty format is CSV. The name is for the workstation to show.
func (wavelet *Wavelet) Write(w io.Writer, format WaveletFormat, name string) error {
	if format == "" || format == WaveletCSV {
		return wavelet.writeCSV(w)
	}
	n := len(wavelet.TimeMs)
	if len(wavelet.Amplitudes) != 1 || n < 2 {
		return fmt.Errorf("the format %s holds one wavelet of two samples or more", format)
	}
	write := writePetrelWavelet
	if format == WaveletHampsonRussell {
		write = writeHampsonRussell
	}
	lines, err := write(plainName.ReplaceAllString(name, "_"), wavelet.TimeMs[0], (wavelet.TimeMs[n-1]-wavelet.TimeMs[0])/float64(n-1), wavelet.Amplitudes[0])
	if err == nil {
		_, err = io.WriteString(w, strings.Join(lines, "\r\n")+"\r\n")
	}
	return err
}

var plainName = regexp.MustCompile(`[^A-Za-z0-9.-]+`)

func (wavelet *Wavelet) writeCSV(w io.Writer) error {
	if wavelet.AnglesDeg != nil && len(wavelet.AnglesDeg) != len(wavelet.Amplitudes) {
		return fmt.Errorf("%d wavelets have %d angles", len(wavelet.Amplitudes), len(wavelet.AnglesDeg))
	}
	columns := []table.Series{{Name: "time_ms", Numbers: wavelet.TimeMs}}
	for i, amplitudes := range wavelet.Amplitudes {
		name := "amplitude"
		if wavelet.AnglesDeg != nil {
			name += "_" + table.Format(wavelet.AnglesDeg[i])
			if isCount(wavelet.AnglesDeg) {
				name += "deg"
			}
		} else if len(wavelet.Amplitudes) > 1 {
			name += fmt.Sprintf("_column%d", i+1) // a bare number would read as an angle
		}
		columns = append(columns, table.Series{Name: name, Numbers: amplitudes})
	}
	return table.Write(w, columns...)
}
