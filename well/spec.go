package well

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/textfile"
)

// Spec says which file holds a well, where the well lies, and which of its curves to use.
type Spec struct {
	Path string
	// Name chooses the well in a table that holds several, be that of logs, checkshots, surveys or tops.
	Name                   string
	CDP, Inline, Crossline *int
	X, Y                   *float64 // m
	Vp, Vs, Rho, Time      Choice
	// TimeKind is "one-way" or "two-way". Empty leaves it to the time curve's name and the sonic log.
	TimeKind string

	// Checkshot names a table of depths and times, and SonicStartMs is the time of the first good sonic sample. Either
	// gives the times in place of a curve.
	Checkshot    string
	SonicStartMs *float64
	Deviation    string   // a survey of the hole's angles or positions
	Tops         string   // a table of formation tops
	KBM          *float64 // the height above sea level from which depths are measured
	// TopM and BaseM limit the depths of the logs that are used.
	TopM, BaseM *float64
	// Skip lists depths whose logs are left out, in m, as in "1200:1260+1510:1530". The sonic still gives their time.
	Skip    string
	ShiftMs *float64 // fixes the bulk shift that a tie adds to the times
}

// Files returns the files that the well is read from.
func (s Spec) Files() []string {
	return slices.DeleteFunc([]string{s.Path, s.Checkshot, s.Deviation, s.Tops}, func(path string) bool { return path == "" })
}

// uses reports whether any of the depths from top to base lies within top= and base=.
func (s Spec) uses(topM, baseM float64) bool {
	return (s.TopM == nil || baseM >= *s.TopM) && (s.BaseM == nil || topM <= *s.BaseM)
}

func (s Spec) placed() bool { return s.CDP != nil || s.Inline != nil || s.X != nil }

// Choice picks a curve. The zero value finds it by its usual names and trusts the file's unit.
type Choice struct {
	Mnemonic string // "DT:2" is the second curve named DT; "none" leaves the quantity out
	Unit     string // in place of the file's
}

const specKeys = "cdp, inline, crossline, x, y, well, vp, vs, rho, time, checkshot, deviation, tops, sonic-start, kb, top, base, skip, shift, vp-unit, vs-unit, rho-unit, time-unit and time-kind"

// keyStart finds where a key starts, so that a file's name may hold commas.
var keyStart = regexp.MustCompile(`,\s*[A-Za-z][A-Za-z_-]*\s*=`)

// ParseSpec reads a well as the command line gives it: a file, then keys, as in "a.las,cdp=120,vp=DTCO".
func ParseSpec(arg string) (Spec, error) {
	var s Spec
	starts := append(keyStart.FindAllStringIndex(arg, -1), []int{len(arg)})
	s.Path = arg[:starts[0][0]]
	seen := map[string]bool{}
	for i, start := range starts[:len(starts)-1] {
		key, value, _ := strings.Cut(arg[start[0]+1:starts[i+1][0]], "=")
		key = strings.ToLower(strings.TrimSpace(key))
		err := s.set(key, strings.Trim(value, " ,"))
		if seen[key] {
			err = fmt.Errorf("%s= is given twice; keep one", key)
		}
		if err != nil {
			return Spec{}, fmt.Errorf("well %q: %w", arg, err)
		}
		seen[key] = true
	}
	if err := s.check(); err != nil {
		return Spec{}, fmt.Errorf("well %q: %w", arg, err)
	}
	return s, nil
}

func (s *Spec) set(key, value string) error {
	whole := map[string]**int{"cdp": &s.CDP, "inline": &s.Inline, "crossline": &s.Crossline}[key]
	coordinate := map[string]**float64{"x": &s.X, "y": &s.Y, "kb": &s.KBM, "top": &s.TopM, "base": &s.BaseM, "sonic-start": &s.SonicStartMs, "shift": &s.ShiftMs}[key]
	text := map[string]*string{
		"vp": &s.Vp.Mnemonic, "vs": &s.Vs.Mnemonic, "rho": &s.Rho.Mnemonic, "time": &s.Time.Mnemonic,
		"vp-unit": &s.Vp.Unit, "vs-unit": &s.Vs.Unit, "rho-unit": &s.Rho.Unit, "time-unit": &s.Time.Unit, "time-kind": &s.TimeKind,
		"well": &s.Name, "checkshot": &s.Checkshot, "deviation": &s.Deviation, "tops": &s.Tops, "skip": &s.Skip,
	}[key]
	switch {
	case whole != nil:
		n, err := strconv.Atoi(value)
		if err != nil {
			return fmt.Errorf("%s= needs a whole number, not %s", key, textfile.Quote(value))
		}
		*whole = &n
	case coordinate != nil:
		v, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
			unit := "metres"
			if key == "sonic-start" || key == "shift" {
				unit = "ms"
			}
			return fmt.Errorf("%s= needs a number of %s, not %s", key, unit, textfile.Quote(value))
		}
		*coordinate = &v
	case text == nil:
		return fmt.Errorf("the key %s is unknown; the keys are %s", textfile.Quote(key), specKeys)
	case value == "":
		return fmt.Errorf("%s= has no value; give one or remove the key", key)
	default:
		*text = value
	}
	return nil
}

func (s *Spec) check() error {
	switch {
	case strings.TrimSpace(s.Path) == "":
		return errors.New("no file is named; write it as FILE.las,cdp=N")
	case (s.Inline == nil) != (s.Crossline == nil):
		return errors.New("inline= and crossline= go together; give both")
	case (s.X == nil) != (s.Y == nil):
		return errors.New("x= and y= go together; give both")
	case s.TopM != nil && s.BaseM != nil && *s.TopM >= *s.BaseM:
		return errors.New("top= must lie above base=; give both as depths in m")
	case s.Checkshot != "" && s.SonicStartMs != nil, s.Time.Mnemonic != "" && (s.Checkshot != "" || s.SonicStartMs != nil):
		return errors.New("time=, checkshot= and sonic-start= each give the times; keep one")
	case s.TimeKind != "" && s.TimeKind != oneWay && s.TimeKind != twoWay:
		return fmt.Errorf("time-kind= is one-way or two-way, not %s", textfile.Quote(s.TimeKind))
	}
	_, err := s.skipped()
	return err
}

// skipped returns the top and the base of each range in Skip.
func (s Spec) skipped() (ranges [][2]float64, err error) {
	for text := range strings.FieldsFuncSeq(s.Skip, func(r rune) bool { return r == '+' }) {
		top, base, _ := strings.Cut(text, ":")
		topM, errTop := strconv.ParseFloat(strings.TrimSpace(top), 64)
		baseM, errBase := strconv.ParseFloat(strings.TrimSpace(base), 64)
		if errTop != nil || errBase != nil || !(topM < baseM) {
			return nil, fmt.Errorf("skip= needs depths in m as TOP:BASE, with + between ranges, not %s", textfile.Quote(text))
		}
		ranges = append(ranges, [2]float64{topM, baseM})
	}
	return ranges, nil
}
