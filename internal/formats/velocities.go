package formats

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/table"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// Velocities is picks of rms velocity, each with all that its file says of its place.
type Velocities struct {
	Picks []gather.VelocityPick
	// Keys are the ways to tell the functions apart, best first. There is none for a single function.
	Keys []Key
	// These say what is taken to be in metres because the file gives no unit.
	NoVelocityUnit, NoMapUnit bool
}

// Slowest and Fastest bound a seismic velocity, in m/s: below shear waves in mud, and far above any rock.
const Slowest, Fastest = 30, 20_000

var (
	pickTime      = table.Named(units.Time, strings.Join(table.Time.Names, ", ")+", tnmo, owt, one way time")
	pickVelocity  = table.Named(units.Velocity, "vrms, rms velocity, vel rms, rms vel, velocity rms, vnmo, nmo velocity, vstack, stacking velocity, vstk, velocity, vel, v, rms")
	pickAsides    = regexp.MustCompile(`std|sigma|err|semb|coher|weight|^(min|max)|(min|max)$`)
	otherVelocity = regexp.MustCompile(`^(v|vel|velocity)(int|interval|av[eg]?|average|inst)$|^(int|interval|av[eg]?|average|instantaneous)(v|vel|velocity)$`)
	saysOther     = regexp.MustCompile(`(?i)(?:^|[^a-z])(?:(int|av[eg])(?:erval|rage)?\.?[ _-]*vel|v[ _]?(int|av[eg])(?:[^a-z]|$)|vel\w*(?:[ _]type)?[ _:=(]+(int|av[eg])(?:erval|rage)?(?:[^a-z]|$))`)
	saysRMS       = regexp.MustCompile(`(?i)(^|[^a-z])v?(rms|nmo|stacking)([^a-z]|$)`)
)

// VelocityType says whether some words speak of rms velocities, and of which other kind: "interval", "average" or none.
func VelocityType(words string) (rms bool, other string) {
	if match := saysOther.FindStringSubmatch(words); match != nil {
		other = "average"
		if strings.EqualFold(cmp.Or(match[1:]...), "int") {
			other = "interval"
		}
	}
	return saysRMS.MatchString(words), other
}

// TakenAsRMS warns that some place in a file speaks of another kind of velocity.
func TakenAsRMS(where, other string) notice.Notice {
	return notice.Warn("velocities.type", "{where} speaks of {type} velocities, and the file's are taken as rms", where, other).
		Advise("export rms velocities, or if these are, name their column vrms or take those words out")
}

func notApplied(parameter string) notice.Notice {
	return notice.Warn("velocities.parameter", "{parameter} changes the moveout, and is not applied", parameter).Advise("remove it if hyperbolic moveout will do")
}

func init() {
	RegisterReader(Reader{Kind: KindVelocities, Likely: likelyVelocities, Read: func(t *table.Table) error {
		_, err := ReadVelocities(t)
		return err
	}})
}

// likelyVelocities looks for times beside velocities and no depth down a hole, or with no header for columns that could be those.
func likelyVelocities(t *table.Table) int {
	if t.Unnamed() {
		c := numberColumns(t)
		if names, typical := pickOrder(c); typical {
			return 5
		} else if names != nil || len(c) == 2 && slices.IsSorted(c[0]) && slices.Min(c[1]) >= 1000 && slices.Max(c[1]) < Fastest {
			return 1
		}
		return 0
	}
	velocity := max(looseColumn(t, pickVelocity), columnLike(t, otherVelocity))
	time := looseColumn(t, pickTime)
	if depths := depthColumns(t); velocity < 0 || depths[Measured] != nil || time >= 0 && len(depths) > 0 && !t.Has(table.CDP) && !t.Has(table.Inline) || time < 0 && !t.Has(plainZ) {
		return 0
	}
	return len(t.Headings) + 1
}

var plainZ = table.Column{Names: []string{"z"}, Kind: units.Time}

// looseColumn returns the column with one of c's names, or else the only one with such a name among its words, as in
// CDP_corr. It returns -1 where there is none.
func looseColumn(t *table.Table, c table.Column) int {
	if column, err := t.Find(c.OrAbsent()); column >= 0 || err != nil {
		return column
	}
	columns := slices.DeleteFunc(t.Unaccounted(), func(column int) bool {
		h := t.Headings[column]
		words := strings.FieldsFunc(strings.ToLower(h.Name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		_, other := VelocityType(h.Text)
		return other != "" || otherVelocity.MatchString(nameKey(h)) || pickAsides.MatchString(nameKey(h)) || slices.Contains(words, "x") || slices.Contains(words, "y") ||
			!slices.ContainsFunc(words, func(word string) bool { return slices.Contains(c.Names, word) })
	})
	if len(columns) != 1 {
		return -1
	}
	return columns[0]
}

// findLoosely is looseColumn for a run, which says what it guessed. An optional column may be absent.
func findLoosely(t *table.Table, c table.Column) (int, error) {
	if column := looseColumn(t, c.At(0)); column >= 0 {
		if !t.Has(c) {
			t.Say(notice.Guess("velocities.column", "{column} is taken as {name}", t.Label(column), c.Names[0]))
		}
		return column, nil
	}
	return t.Find(c)
}

// ReadVelocities reads stacking velocities: time and vrms, with a place where they vary laterally.
func ReadVelocities(t *table.Table) (*Velocities, error) {
	var names []string
	if t.Unnamed() {
		names, _ = pickOrder(numberColumns(t))
	}
	if names != nil {
		nameColumns(t, names...)
	} else if !t.HasHeader() && len(t.Headings) != 2 {
		return nil, fmt.Errorf("%s: has %d columns and no header to tell them apart; add a first line such as cdp,time_ms,vrms", t.Path, len(t.Headings))
	}
	column, err := findVelocity(t)
	if err != nil {
		return nil, err
	}
	vrms, err := t.NumbersAt(column, pickVelocity.WithGaps())
	if err != nil {
		return nil, err
	}
	times, err := pickTimes(t)
	if err != nil {
		return nil, err
	}
	v := &Velocities{Picks: make([]gather.VelocityPick, t.Len()), NoVelocityUnit: hasNoUnit(t, column, pickVelocity)}
	for row := range v.Picks {
		if vrms[row] < Slowest || vrms[row] > Fastest {
			return nil, t.Errorf(row, "%g m/s is no seismic velocity; correct it, or name the column's unit, as in vrms (km/s)", vrms[row])
		}
		v.Picks[row] = gather.VelocityPick{TimeMs: times[row], Vrms: vrms[row]}
	}
	passLike(t, pickAsides, "quality of the pick")
	passLike(t, otherVelocity, "another velocity")
	if eta, _ := t.Numbers(table.Column{Names: []string{"eta"}, Optional: true, Gaps: true}); slices.ContainsFunc(eta, func(e float64) bool { return math.Abs(e) > 0 }) {
		t.Say(notApplied("eta"))
	}
	if err := v.place(t); err != nil {
		return nil, err
	}
	picks := v.Picks[:0]
	for row, pick := range v.Picks {
		if math.IsNaN(pick.TimeMs + pick.Vrms) {
			t.Doubt(t.Line(row), "a pick with no time or no velocity")
		} else {
			picks = append(picks, pick)
		}
	}
	if v.Picks = picks; len(picks) == 0 {
		return nil, t.Errorf(0, "no row has both a time and a velocity; check that the file is whole")
	}
	for _, n := range v.CheckRock() {
		t.Say(n)
	}
	return v, nil
}

func hasNoUnit(t *table.Table, column int, c table.Column) bool {
	unit, _ := t.Unit(column, c, nil) // a fault was reported when the column was read
	return unit == ""
}

// findVelocity returns the column of rms velocities. Where its name leaves the kind open, the rest of the file may tell.
func findVelocity(t *table.Table) (int, error) {
	const cure = "export rms or stacking velocities against two-way time"
	for column, h := range t.Headings {
		if _, other := VelocityType(h.Text); (other != "" || otherVelocity.MatchString(nameKey(h))) && looseColumn(t, pickVelocity) < 0 {
			return -1, textfile.Errorf(t.Path, 0, "%s holds %s velocities, which are not rms; %s", t.Label(column), cmp.Or(other, "interval or average"), cure)
		}
	}
	column, err := findLoosely(t, pickVelocity.At(2))
	if err != nil {
		return -1, err
	}
	named, _ := VelocityType(t.Headings[column].Text)
	for other := 0; other < len(t.Headings) && !named; other++ {
		if !t.IsText(other) {
			continue
		}
		if row := slices.IndexFunc(t.Cells(other), func(cell string) bool {
			return otherVelocity.MatchString("v" + strings.TrimPrefix(textfile.Key(cell), "v"))
		}); row >= 0 {
			return -1, t.Errorf(row, "%s says that this velocity is not rms; %s", t.Label(other), cure)
		}
	}
	for _, line := range t.Header() {
		if _, other := VelocityType(line.Text); other != "" && !named {
			t.Say(TakenAsRMS(fmt.Sprint("line ", line.Line), other))
		}
	}
	if rms, other := VelocityType(filepath.Base(t.Path)); other != "" && !rms && !named {
		t.Say(TakenAsRMS("its name", other))
	}
	return column, nil
}

// pickTimes returns two-way ms. They may be negative, as Petrel has them, or be named Z, as OpendTect has them.
func pickTimes(t *table.Table) ([]float64, error) {
	column, err := findLoosely(t, pickTime.At(1))
	if z, _ := t.Find(plainZ.OrAbsent()); err != nil && !t.Has(pickTime) {
		if _, isLength := units.Length.Factor(t.Headings[max(z, 0)].Unit); z < 0 && len(depthColumns(t)) > 0 || z >= 0 && isLength {
			return nil, textfile.Errorf(t.Path, 0, "the velocities are in depth; export rms velocities against two-way time")
		}
		if z >= 0 {
			if column, err = z, nil; hasNoUnit(t, z, plainZ) {
				t.Say(notice.Warn("velocities.z", "{column} could be depth, and is taken as two-way time", t.Label(z)).Advise("if it is time, name it time_ms"))
			}
		}
	}
	if err != nil {
		return nil, err
	}
	times, err := t.NumbersAt(column, pickTime.WithGaps())
	if err != nil {
		return nil, err
	}
	factor := 1.0
	if oneWay.MatchString(nameKey(t.Headings[column])) {
		factor = 2
	}
	if !slices.ContainsFunc(times, func(ms float64) bool { return ms > 0 }) {
		factor = -factor
	}
	for i := range times {
		times[i] = factor*times[i] + 0 // not -0
	}
	t.PassColumns(table.MD, table.TVD, table.TVDSS)
	return times, nil
}

// CheckRock warns of the first function that no rock could give, whatever made it so.
func (v *Velocities) CheckRock() notice.List {
	// In m/s. The rms velocity of the whole crust is under 7 km/s, and the mantle's own is under 9. Below a second or two
	// of any ground, P waves are faster than 900 m/s. Close picks give wild interval velocities, so those span a window.
	const fastestRMS, fastestLayer, slowestDeep, deepMs, windowMs = 7500, 9000, 900, 1500, 150
	picks := slices.SortedStableFunc(slices.Values(v.Picks), func(a, b gather.VelocityPick) int {
		return cmp.Or(ComparePlaces(a.Place, b.Place), cmp.Compare(a.TimeMs, b.TimeMs))
	})
	var top gather.VelocityPick
	for i, pick := range picks {
		if pick.Vrms > fastestRMS || pick.TimeMs > deepMs && pick.Vrms < slowestDeep {
			return notice.List{notice.Warn("velocities.unlike-rock", "{velocity_mps:.0f} m/s at {time_ms:g} ms is no rms velocity of P waves in rock", pick.Vrms, pick.TimeMs).
				Advise("check the unit, which may be m/s or ft/s, and that the times and the velocities have not changed places")}
		}
		if i == 0 || pick.Place != top.Place {
			top = pick
		} else if pick.TimeMs-top.TimeMs >= windowMs {
			layer := math.Sqrt((pick.TimeMs*pick.Vrms*pick.Vrms - top.TimeMs*top.Vrms*top.Vrms) / (pick.TimeMs - top.TimeMs))
			if layer > fastestLayer {
				return notice.List{notice.Warn("velocities.fast-layer", "from {top_ms:g} to {base_ms:g} ms a function needs an interval velocity of {velocity_mps:.0f} m/s, which no rock has", top.TimeMs, pick.TimeMs, layer).
					Advise("check that the velocities are rms and not interval, that their unit is right, and those picks")}
			}
			top = pick
		}
	}
	return nil
}
