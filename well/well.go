// Package well reads well logs from LAS files and tables, converts and repairs them, and upscales them to the time
// samples of the seismic. It knows nothing of inversion.
package well

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Well is a well's elastic logs in the product's units, with time rising. A missing value is NaN, and a curve that the
// file lacks is nil. TimeMs and Vp are always there.
type Well struct {
	Name string
	Spec Spec // with X and Y from the LAS header or the survey, where the spec gave no place

	DepthM []float64 // along the hole
	TimeMs []float64 // two-way
	Vp, Vs []float64 // m/s
	Rho    []float64 // g/cm³

	TimesFrom TimeSource
	Checkshot []Level // from the shallowest
	Tops      []Top   // those within the logs, from the shallowest
	SideFiles []SideFile

	Sources Sources
	// VsError and RhoError are the rms errors in the logarithm that prediction from Vp brings into those logs, and are
	// zero for logs that were measured throughout.
	VsError, RhoError float64
	// VsPredicted and RhoPredicted are true of a log that was predicted over most of its length.
	VsPredicted, RhoPredicted bool

	// Notices holds the guesses and repairs, as estimates, and the warnings. The subject of each is a file.
	Notices  notice.List
	Notes    []string // the estimates as lines; each starts with the file's path
	Warnings []string // the warnings as lines

	placedByHeader    bool
	spareVs, spareRho bool // the run does not need the log
	hole
}

// Load reads a well, converts its logs and repairs them.
func Load(spec Spec) (*Well, error) {
	if err := spec.check(); err != nil {
		return nil, fmt.Errorf("well %q: %w", spec.Path, err)
	}
	f, err := readWell(spec.Path, &spec.Name)
	if err != nil {
		return nil, err
	}
	return load(spec, f)
}

// loader is a well on its way from a file.
type loader struct {
	*Well
	file *File
}

func load(spec Spec, f *File) (*Well, error) {
	l := newLoader(spec, f)
	name, _ := f.Item("WELL", "UWI")
	l.Name = cmp.Or(name.Value, strings.TrimSuffix(filepath.Base(f.Path), filepath.Ext(f.Path)))
	if spec.Name != "" && f.tableWell != "" {
		l.Name = f.tableWell
	}
	l.readPlace()
	for _, step := range []func() error{l.readLogs, l.readTimesAndRepair, l.keepRisingTimes, l.limitDepths, l.skipDepths, l.leaveOutUnmeasured} {
		if err := step(); err != nil {
			if i := slices.IndexFunc(f.Notices, func(n notice.Notice) bool { return n.Code == "las.order" }); i >= 0 {
				err = fmt.Errorf("%w (the cause may be that %s)", err, f.Notices[i].Finding)
			}
			return nil, err
		}
	}
	if err := l.withSideFile(spec.Tops, formats.KindTops, l.readTops); err != nil {
		return nil, err
	}
	if err := l.findSpan(); err != nil {
		return nil, err
	}
	l.heightM, _ = l.rigHeight()
	l.Notes, l.Warnings = l.Notices.Lines(notice.Estimate), l.Notices.Lines(notice.Warning)
	return l.Well, nil
}

// findSpan does without the shear, the density or both where no row has all the logs. A run may not need them, and one that
// does predicts them beside the sonic.
func (l loader) findSpan() error {
	if first, _ := l.SpanMs(); !math.IsNaN(first) {
		return nil
	}
	for _, spare := range []struct {
		vs, rho bool
		name    string
	}{{true, false, "shear"}, {false, true, "density"}, {true, true, "shear and density"}} {
		l.spareVs, l.spareRho = spare.vs, spare.rho
		if first, last := l.SpanMs(); first < last {
			l.note("well.apart", "no row has {log} beside the other logs, so a run that needs that predicts it", spare.name)
			return nil
		}
	}
	return l.file.errorf(0, "the logs have no time in common; choose other curves with vp= and time=")
}

// ErrNoDepth is wrapped by the error of Load where times are to be worked out for logs that have no depths.
var ErrNoDepth = errors.New("checkshot= and sonic-start= need a curve of depth")

// readTimesAndRepair takes the times from the file's own curve, or from the repaired sonic log.
func (l loader) readTimesAndRepair() error {
	fromSonic := l.Spec.Checkshot != "" || l.Spec.SonicStartMs != nil
	l.course = l.readVertical()
	if !fromSonic {
		l.TimesFrom = FromCurve
		if err := l.readTimes(); err != nil {
			return err
		}
	} else if l.DepthM == nil {
		return l.file.errorf(0, "%w, and none was found among %s; name it DEPT or MD", ErrNoDepth, l.mnemonics())
	}
	l.sortRows()
	if err := l.repair(); err != nil {
		return err
	}
	if l.DepthM != nil {
		if err := l.withSideFile(l.Spec.Deviation, formats.KindSurvey, l.readSurvey); err != nil {
			return err
		}
	}
	if fromSonic {
		return l.timesFromDepths()
	}
	return nil
}

func (l loader) say(n notice.Notice) { l.Notices.Add(n.About(l.file.Path)) }

func (l loader) note(code notice.Code, wording string, values ...any) {
	l.say(notice.Guess(code, wording, values...))
}

// placeInWords finds each coordinate in a location such as "X = 606554.0 Y = 6080126.0".
var placeInWords = [2]*regexp.Regexp{coordinateInWords(`x|east(?:ing)?`), coordinateInWords(`y|north(?:ing)?`)}

func coordinateInWords(name string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b(?:` + name + `)\s*[=:]\s*(-?\d{4,}(?:[.,]\d+)?)\s*(m|ft|usft|feet)?\b`)
}

// readPlace takes the map coordinates from the header, where the spec gives no place.
func (l loader) readPlace() {
	if l.Spec.placed() {
		return
	}
	null, _ := l.file.Item("NULL")
	var place [2]float64
	for i, names := range []string{"X XCOORD XWELL XLOC XCRD UTMX UTME EASTING EAST SURFX", "Y YCOORD YWELL YLOC YCRD UTMY UTMN NORTHING NORTH SURFY"} {
		item, given := l.file.Item(strings.Fields(names)...)
		location, _ := l.file.Item("LOC", "LOCATION")
		if match := placeInWords[i].FindStringSubmatch(location.Value); match != nil && !given {
			item = Item{Mnemonic: location.Mnemonic, Unit: cmp.Or(match[2], location.Unit), Value: match[1]}
		}
		v, ok := item.number()
		if !ok || item.Value == null.Value || v == -999.25 {
			return
		}
		_, after, _ := strings.Cut(item.Value, " ")
		factor, ok := units.Length.Factor(cmp.Or(item.Unit, after, "m"))
		if !ok {
			l.say(notice.Warn("well.coordinate-unit", "the header's coordinate {item:q} is not in m or ft, so it is not used", item.Mnemonic).
				Advise("give the location with x= and y="))
			return
		}
		place[i] = v * factor
	}
	if place != [2]float64{} {
		l.Spec.X, l.Spec.Y, l.placedByHeader = &place[0], &place[1], true
		l.note("well.located", "the header locates the well at x={x_m:.1f}, y={y_m:.1f} m", place[0], place[1])
	}
}

// SpanMs returns the first and the last time at which all of the well's logs have values, or NaN where there is none.
// After PredictLogs, only the logs that are needed count.
func (w *Well) SpanMs() (first, last float64) {
	first, last = math.NaN(), math.NaN()
	for i, t := range w.TimeMs {
		if missing(w.Vp, i) || missing(w.Vs, i) && !w.spareVs || missing(w.Rho, i) && !w.spareRho {
			continue
		}
		if last = t; math.IsNaN(first) {
			first = t
		}
	}
	return first, last
}

func missing(log []float64, i int) bool { return log != nil && math.IsNaN(log[i]) }

// keepRows keeps these rows of every curve, in this order.
func (w *Well) keepRows(rows []int) {
	for _, curve := range []*[]float64{&w.DepthM, &w.TimeMs, &w.Vp, &w.Vs, &w.Rho} {
		if *curve != nil {
			*curve = atRows(*curve, rows)
		}
	}
}

func atRows(values []float64, rows []int) []float64 {
	kept := make([]float64, len(rows))
	for i, row := range rows {
		kept[i] = values[row]
	}
	return kept
}

// validRows returns the rows at which a curve has a value.
func validRows(values []float64) []int {
	return rowsWhere(values, func(i int) bool { return !math.IsNaN(values[i]) })
}

// median ignores NaN, and is NaN where nothing is left.
func median(values []float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return sorted[len(sorted)/2]
}

// Sources says which curve each log is read from, and in which unit. A log that the file lacks has the zero Choice.
type Sources struct {
	Vp, Vs, Rho, Time Choice
	TimeKind          string // "one-way" or "two-way", as the file has it
}

// String lists the curves under the keys that choose them, as in "vp=DT (US/F), vs=none, ...".
func (s Sources) String() string {
	word := func(key string, c Choice, more string) string {
		if c.Mnemonic == "" {
			return key + "=none"
		}
		return fmt.Sprintf("%s=%s (%s)", key, c.Mnemonic, strings.TrimSpace(c.Unit+" "+more))
	}
	return strings.Join([]string{word("vp", s.Vp, ""), word("vs", s.Vs, ""), word("rho", s.Rho, ""), word("time", s.Time, s.TimeKind)}, ", ")
}

// Preview returns the curves that Load would take with no keys, and its notices on them. Where Load would refuse the
// file, it returns those that were settled before the fault. The warnings are those of the file alone.
func (f *File) Preview() (Sources, notice.List) {
	l := newLoader(Spec{Path: f.Path}, f)
	if l.readLogs() == nil {
		l.course = l.readVertical()
		_ = l.readTimes() // Load reports the fault
	}
	return l.Sources, append(l.Notices.At(notice.Estimate), f.Notices.At(notice.Warning)...)
}

// Sources is Preview, with a line for each estimate.
func (f *File) Sources() (Sources, []string) {
	sources, notices := f.Preview()
	return sources, notices.Lines(notice.Estimate)
}

// newLoader starts a well with what was found in reading its file.
func newLoader(spec Spec, f *File) loader {
	return loader{&Well{Spec: spec, Notices: slices.Clone(f.Notices)}, f}
}
