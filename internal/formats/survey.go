package formats

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/units"
)

func init() {
	RegisterReader(Reader{Kind: KindSurvey, Likely: likelySurvey, Read: func(t *table.Table) error {
		_, err := ReadSurvey(t, alone(t))
		return err
	}})
}

func likelySurvey(t *table.Table) int {
	if t.Unnamed() {
		c := numberColumns(t)
		if positionOrder(c) != nil && len(c) == 4 {
			return 4
		}
		if len(c) == 3 && slices.IsSorted(c[0]) && c[1][0] < 5 && slices.Min(c[1]) >= 0 && slices.Max(c[1]) <= 180 && slices.Min(c[2]) >= 0 && slices.Max(c[2]) <= 360 {
			return 2
		}
		return 0
	}
	depths, angle := depthColumns(t), columnLike(t, inclination)
	if depths[Measured] == nil && depths[PlainDepth] == nil || angle < 0 && (len(depths) < 2 || timeColumn(t) >= 0) || columnLike(t, notOfAHole, topName) >= 0 {
		return 0
	}
	return len(depths) + countOf(angle, columnLike(t, azimuths...), columnLike(t, mapX), columnLike(t, mapY))
}

const azimuthWord = `(hole|well)?(azimuth|azi\w{1,2}h|azim|azi|azm|az|hazi|direction|bearing)`

var (
	_ = table.Named(units.Angle, "azim gn, azim tn, azimuth grid, azimuth true, grid azimuth, true azimuth, azim grid, azim true, hole angle, dls, dx, dy, ns, ew")

	inclination = regexp.MustCompile(`^(hole|well)?(inclination|inclin|incl?|deviation|devi?|drift|angle)(angle)?$`)
	// The map's own north is best.
	azimuths = []*regexp.Regexp{
		regexp.MustCompile(`^(grid` + azimuthWord + `|` + azimuthWord + `(grid|gn|g)(north)?)$`),
		regexp.MustCompile(`^` + azimuthWord + `$`),
		regexp.MustCompile(`^((true|mag(netic)?)` + azimuthWord + `|` + azimuthWord + `(true|tn|t|mag(netic)?|mn)(north)?)$`),
	}
	northWord   = regexp.MustCompile(`grid|true|mag|^[gt]n$`)
	eastOffset  = regexp.MustCompile(`^(dx|ew|eastwest|east|(x|e|ew|east)off(set)?|offset(x|ew|east)|local(x|e|east))$`)
	northOffset = regexp.MustCompile(`^(dy|ns|northsouth|north|(y|n|ns|north)off(set)?|offset(y|ns|north)|local(y|n|north))$`)
	mapX        = regexp.MustCompile(`^(map|utm|grid|world)?(x|easting)(utm|coord|coordinate|pos|loc)?$|^utme`)
	mapY        = regexp.MustCompile(`^(map|utm|grid|world)?(y|northing)(utm|coord|coordinate|pos|loc)?$|^utmn`)
	// surveyAsides are worked out from the stations, or only label them.
	surveyAsides = regexp.MustCompile(`^(dls|dogleg|vs$|vsec|vert(ical)?sec|closure|build|turn|course|cl$|toolface|tf$|lat|lon|station|tool|type)`)
	roughAngles  = regexp.MustCompile(`(?i)^angles are not exact`)
)

// Survey is the stations of a deviation survey, from the top. What the file lacks is nil, but for the measured depths.
type Survey struct {
	Depths
	Wellhead
	InclinationDeg, AzimuthDeg []float64
	EastM, NorthM              []float64 // from the wellhead, or from the first station where the file does not give that
	// Rough says that the angles were worked out from the positions, which are to be preferred.
	Rough bool
}

// ReadSurvey reads a well's stations, as angles, as positions or as both.
func ReadSurvey(t *table.Table, b Borehole) (s *Survey, err error) {
	if err := cmp.Or(stackTables(t), b.open(t), nameSurvey(t)); err != nil {
		return nil, err
	}
	keepStations(t)
	readReportLines(t)
	s = &Survey{Rough: t.Stated(roughAngles, "the positions are exact") != nil}
	if s.Depths, err = readDepths(t, nil); err != nil {
		return nil, err
	}
	for _, vertical := range []*[]float64{&s.BelowRigM, &s.BelowSeaM} {
		if slices.ContainsFunc((*vertical)[:min(1, len(*vertical))], math.IsNaN) {
			*vertical = nil // later gaps do no harm, but the first station ties the rest in
		}
	}
	s.Wellhead = readWellhead(t, s.Depths)
	if err := s.readAngles(t); err != nil {
		return nil, err
	}
	said := len(t.Notices)
	err = s.readPositions(t, b)
	vertical, _ := s.Vertical()
	if err == nil && s.MeasuredM != nil {
		s.checkPositions(t, vertical)
	}
	if b.Placed && s.MeasuredM != nil { // neither the times nor the location depend on them
		t.Notices = t.Notices[:said]
	} else if err != nil {
		return nil, err
	}
	if s.MeasuredM == nil && vertical != nil && s.EastM != nil && (s.BelowRigM != nil || vertical[0] <= 0) {
		s.MeasuredM = chordLengths(s.EastM, s.NorthM, vertical)
		for row := 0; s.BelowRigM != nil && row < len(vertical); row++ {
			s.MeasuredM[row] += vertical[0]
		}
		t.Say(notice.Warn("deviation.no-md", "has no measured depths, so they are summed from the first station, which is taken as the rig or straight below it").
			Advise("add a column MD"))
	}
	if s.MeasuredM == nil || s.InclinationDeg == nil && vertical == nil {
		return nil, t.Errorf(0, "a survey needs measured depth, with inclination and azimuth or with vertical depth; name the columns MD, INCL and AZIM, or MD and TVD")
	}
	for row, measured := range s.MeasuredM {
		if math.IsNaN(measured) {
			return nil, t.Errorf(row, "the station has no measured depth; fill it in or remove the row")
		}
		if measured < 0 || row > 0 && measured < s.MeasuredM[row-1] {
			return nil, t.Errorf(row, "the measured depth %g m runs backwards; list the stations from the top", measured)
		}
	}
	for _, pattern := range append([]*regexp.Regexp{surveyAsides, eastOffset, northOffset, mapX, mapY}, azimuths...) {
		passLike(t, pattern, "derived, or a label")
	}
	return s, nil
}

// checkPositions leaves out offsets that do not add up, with the vertical depths, to the length of the hole.
func (s *Survey) checkPositions(t *table.Table, vertical []float64) {
	if s.EastM == nil || vertical == nil {
		return
	}
	last := len(vertical) - 1
	along, chords := s.MeasuredM[last]-s.MeasuredM[0], chordLengths(s.EastM, s.NorthM, vertical)[last]
	if chords > 1.03*along+2 || chords < 0.9*along {
		t.Say(notice.Warn("deviation.offsets-unfit", "its positions give a hole of {length_m:.0f} m where the measured depths give {along_m:.0f} m, so the offsets are not used", chords, along).
			Advise("check the units of X, Y and the depths"))
		s.EastM, s.NorthM = nil, nil
	}
}

// keepStations leaves out the rows that hold only a remark, with or without its depth.
func keepStations(t *table.Table) {
	column := columnLike(t, inclination)
	if column < 0 || isBlank(t, column) {
		return
	}
	if angles, err := t.Values(column, true); err == nil { // a fault is reported when they are read
		t.Keep(func(row int) bool { return !math.IsNaN(angles[row]) }, "a row with no inclination")
	}
}

// nameSurvey tells angles from positions in a table with no header.
func nameSurvey(t *table.Table) error {
	if !t.Unnamed() || len(depthColumns(t)) > 0 {
		return nil
	}
	if c := numberColumns(t); positionOrder(c) != nil {
		nameColumns(t, positionOrder(c)...)
	} else if azimuthFirst(c) {
		t.Headings[0].Name, t.Headings[1].Name, t.Headings[2].Name = "md", "azimuth", "inclination"
		t.Say(notice.Warn("deviation.azimuth-first", "has no header, and its second column is unlike an inclination, so it is taken as measured depth in m, azimuth and inclination in degrees").
			Advise("add a first row that names each column, as in MD AZIM INCL"))
	} else if len(t.Headings) >= 3 {
		t.Headings[0].Name, t.Headings[1].Name, t.Headings[2].Name = "md", "inclination", "azimuth"
		t.Say(notice.Guess("deviation.no-header", "{file} has no header, and is taken as measured depth in m, inclination and azimuth in degrees", t.Path))
	} else {
		return t.Errorf(0, "no header says what the columns are; add a first row that names each, as in MD INCL AZIM")
	}
	return nil
}

// azimuthFirst says whether the third column could be an inclination and the second could not: a hole starts near the
// vertical, and never climbs steeply.
func azimuthFirst(c [][]float64) bool {
	return len(c) >= 3 && len(c[0]) > 0 && slices.Max(c[2]) <= 110 && (slices.Max(c[1]) > 120 || c[0][0] < 200 && c[1][0] > c[2][0]+20)
}

// positionOrder returns the names of columns that hold positions, in the order of OpendTect's tracks or of Petrel's, or
// nil. The steps between the positions must add up to the measured depths.
func positionOrder(c [][]float64) []string {
	if len(c) < 4 || len(c[0]) < 2 || slices.Min(c[1]) >= 0 && slices.Max(c[1]) <= 180 && c[0][0] != c[0][1] {
		return nil
	}
	for _, order := range [][]string{{"x", "y", "tvdss", "md"}, {"md", "x", "y", "tvdss"}} {
		of := func(name string) []float64 { return c[slices.Index(order, name)] }
		measured, last := of("md"), len(c[0])-1
		ratio := chordLengths(of("x"), of("y"), of("tvdss"))[last] / (measured[last] - measured[0])
		if ratio > 0.95 && ratio < 1.01 && slices.IsSorted(measured) && measured[0] >= 0 && math.Abs(of("tvdss")[last]-of("tvdss")[0]) > 0 {
			return order
		}
	}
	return nil
}

// chordLengths sums the straight steps between positions.
func chordLengths(x, y, z []float64) []float64 {
	along := make([]float64, len(z))
	for i := 1; i < len(z); i++ {
		along[i] = along[i-1] + math.Hypot(math.Hypot(x[i]-x[i-1], y[i]-y[i-1]), z[i]-z[i-1])
	}
	return along
}

func (s *Survey) readAngles(t *table.Table) (err error) {
	column := columnLike(t, inclination)
	if column < 0 || isBlank(t, column) {
		return nil
	}
	if s.InclinationDeg, err = t.NumbersAt(column, table.Inclination); err != nil {
		return err
	}
	if row := slices.IndexFunc(s.InclinationDeg, func(angle float64) bool { return angle < 0 || angle > 180 }); row >= 0 {
		return t.Errorf(row, "an inclination of %g° cannot be; give measured depth, inclination and azimuth, in that order or under those names", s.InclinationDeg[row])
	}
	if column = columnLike(t, azimuths...); column < 0 || isBlank(t, column) {
		return nil
	}
	keepUnit(&t.Headings[column], units.Angle, northWord)
	if s.AzimuthDeg, err = t.NumbersAt(column, table.Azimuth.WithGaps()); err != nil {
		return err
	}
	for row, azimuth := range s.AzimuthDeg {
		if math.IsNaN(azimuth) && s.InclinationDeg[row] > 3 {
			return t.Errorf(row, "%s has no value; fill it in or remove the row", t.Label(column))
		} else if math.IsNaN(azimuth) { // a plumb hole has none
			s.AzimuthDeg[row] = 0
		}
	}
	return nil
}

// readPositions reads the stations' offsets and map coordinates.
func (s *Survey) readPositions(t *table.Table, b Borehole) (err error) {
	pair := func(east, north *regexp.Regexp, role, unit string) (values [2][]float64) {
		for i, column := range []int{columnLike(t, east), columnLike(t, north)} {
			if column < 0 || err != nil {
				return [2][]float64{}
			}
			if raw, fault := t.Values(column, true); fault != nil || slices.ContainsFunc(raw, math.IsNaN) { // such as "12.5 N"
				return [2][]float64{}
			}
			values[i], err = lengths(t, column, table.Column{Names: []string{role + "xy"[i:i+1]}, Kind: units.Length, OnMap: true}, unit)
		}
		return values
	}
	const farthestM = 20_000 // no hole reaches so far, so larger numbers are map coordinates
	offsets := pair(eastOffset, northOffset, "d", s.unit)
	onMap := offsets
	if offsets[1] == nil || math.Hypot(offsets[0][0], offsets[1][0]) < farthestM {
		s.EastM, s.NorthM = offsets[0], offsets[1]
		if s.XM != nil && s.EastM != nil {
			return err
		}
		if unit, _ := t.StatedUnit(table.MD); !b.InFeet && !units.Same(cmp.Or(s.unit, unit, "m"), "m") {
			t.BesideFeet("the depths")
		}
		onMap = pair(mapX, mapY, "", "")
	}
	if err != nil || onMap[1] == nil {
		return err
	}
	x, y := onMap[0][0], onMap[1][0]
	switch {
	case s.XM != nil && math.Hypot(x-*s.XM, y-*s.YM) < farthestM:
		x, y = *s.XM, *s.YM
	case math.Hypot(x, y) < farthestM:
		x, y = 0, 0
	case s.EastM != nil:
		s.XM, s.YM = new(x-s.EastM[0]), new(y-s.NorthM[0])
	default:
		s.XM, s.YM = &x, &y
	}
	if s.EastM == nil {
		for row := range onMap[0] {
			s.EastM, s.NorthM = append(s.EastM, onMap[0][row]-x), append(s.NorthM, onMap[1][row]-y)
		}
	}
	return nil
}
