package well

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// quantity is something that a curve may measure.
type quantity struct {
	key, name string
	mnemonics string // best first
	kinds     []units.Kind
	low, high float64 // what a rock can have, in the product's unit
	unit      string
}

var (
	speeds = []units.Kind{units.Velocity, units.Slowness}

	pVelocity = quantity{"vp", "P velocity", "DT DTC DTCO AC BATC VP DTP DT4P DTCOMP SONIC PVEL VELP PWAVE PVELOCITY VELOCITY VEL", speeds, 300, 8500, "m/s"}
	sVelocity = quantity{"vs", "S velocity", "DTS DTSM VS DT4S DTSH ACS DTSHEAR SVEL VELS SWAVE SVELOCITY", speeds, 30, 5500, "m/s"}
	density   = quantity{"rho", "density", "RHOB RHOZ DEN RHO ZDEN DENS DENB DENSITY BULKDENSITY", []units.Kind{units.Density}, 0.9, 5.5, "g/cm³"}

	travelTime    = quantity{key: "time", name: "time", mnemonics: "TWT TWTT TWOWAYTIME OWT OWTT ONEWAYTIME TIME", kinds: []units.Kind{units.Time}}
	measuredDepth = quantity{mnemonics: "DEPT DEPTH MD MEASUREDDEPTH TDEP DEP"}
)

// find returns the curve that the user chose, or else the first with values under a usual name, or nil.
func (l loader) find(q quantity, mnemonic string) (*Curve, error) {
	if strings.EqualFold(mnemonic, "none") {
		return nil, nil
	}
	if mnemonic != "" {
		return l.chosen(q, mnemonic)
	}
	var found []*Curve
	for name := range strings.FieldsSeq(q.mnemonics) {
		found = append(found, l.named(name)...)
	}
	found = slices.DeleteFunc(found, func(c *Curve) bool { return validRows(c.Values) == nil })
	if len(found) == 0 {
		return nil, nil
	}
	if len(found) > 1 && q.key != "" {
		l.say(notice.Guess("well.curve-chosen", "{curve} is used for {log} rather than {other}", l.label(found[0]), q.name, l.label(found[1])).
			Advise("choose with {}=CURVE", q.key))
	}
	return found[0], nil
}

func (l loader) named(mnemonic string) []*Curve {
	var found []*Curve
	for j, c := range l.file.Curves {
		if textfile.Key(c.Mnemonic) == textfile.Key(mnemonic) {
			found = append(found, &l.file.Curves[j])
		}
	}
	return found
}

// label names a curve as a key would choose it.
func (l loader) label(c *Curve) string {
	if n := slices.Index(l.named(c.Mnemonic), c); n > 0 {
		return fmt.Sprintf("%s:%d", c.Mnemonic, n+1)
	}
	return c.Mnemonic
}

func (l loader) chosen(q quantity, choice string) (*Curve, error) {
	mnemonic, n := choice, 1
	if name, number, ok := strings.Cut(choice, ":"); ok {
		mnemonic = name
		n, _ = strconv.Atoi(number) // 0 matches nothing
	}
	found := l.named(mnemonic)
	if found == nil { // a table's column, named with its unit
		for j, c := range l.file.Curves {
			if textfile.Key(c.Mnemonic+c.Unit) == textfile.Key(mnemonic) {
				found = append(found, &l.file.Curves[j])
			}
		}
	}
	if n < 1 || n > len(found) {
		return nil, l.file.errorf(0, "there is no curve %s for %s=; choose among %s", textfile.Quote(choice), q.key, l.mnemonics())
	}
	if validRows(found[n-1].Values) == nil {
		return nil, l.file.errorf(0, "curve %s has no numbers; choose another with %s=CURVE", textfile.Quote(choice), q.key)
	}
	return found[n-1], nil
}

func (l loader) mnemonics() string {
	var names []string
	for _, c := range l.file.Curves {
		names = append(names, c.Mnemonic)
	}
	return textfile.List(names)
}

func (l loader) unknownUnit(q quantity, c *Curve, unit string, usual []string) error {
	return l.file.errorf(0, "curve %s has the unknown unit %s; give the right one with %s-unit=, one of %s",
		textfile.Quote(c.Mnemonic), textfile.Quote(unit), q.key, strings.Join(usual, ", "))
}

func (l loader) readLogs() (err error) {
	if l.DepthM, err = l.readDepth(); err != nil {
		return err
	}
	if l.Vp, err = l.readLog(pVelocity, l.Spec.Vp, &l.Sources.Vp, 1450, 7000); err != nil {
		return err
	}
	if l.Vp == nil {
		return l.file.errorf(0, "no P velocity curve was found among %s; choose one with vp=CURVE", l.mnemonics())
	}
	vp := median(l.Vp)
	if l.Vs, err = l.readLog(sVelocity, l.Spec.Vs, &l.Sources.Vs, vp/4, vp/1.3); err != nil {
		return err
	}
	if l.Rho, err = l.readLog(density, l.Spec.Rho, &l.Sources.Rho, density.low, density.high); err != nil {
		return err
	}
	return l.compareLogs()
}

// compareLogs catches one log in the wrong unit by the others, where each alone could be rock.
func (l loader) compareLogs() error {
	vp, vs, rho := median(l.Vp), median(l.Vs), median(l.Rho)
	var ratios []float64
	for row, shear := range l.Vs {
		ratios = append(ratios, shear/l.Vp[row])
	}
	if median(ratios) > 1 {
		return l.file.errorf(0, "curve %s in %s gives %.0f m/s, slower than the shear velocity of %.0f m/s from %s in %s, so one has the wrong unit; give the right one with vp-unit= or vs-unit=",
			textfile.Quote(l.Sources.Vp.Mnemonic), l.Sources.Vp.Unit, vp, vs, textfile.Quote(l.Sources.Vs.Mnemonic), l.Sources.Vs.Unit)
	}
	if l.Spec.Vp.Unit == "" && (vp < 1750 && rho > 2.45 || vp > 6000 && rho < 2.3) {
		l.say(notice.Warn("well.density-disagrees", "curve {curve} in {unit} gives {velocity_m_s:.0f} m/s, which does not fit rock of {density:.2f} g/cm³", l.Sources.Vp.Mnemonic, l.Sources.Vp.Unit, vp, rho).
			Advise("give the right unit, or confirm this one, with vp-unit="))
	}
	return nil
}

// suggest names a curve that has a log's unit under an unusual name, where none has a usual one.
func (l loader) suggest(q quantity, low, high float64) {
	for j := range l.file.Curves {
		c := &l.file.Curves[j]
		if values, fits := convert(q, c.Values, c.Unit); fits && median(values) >= low && median(values) <= high {
			l.say(notice.Guess("well.unusual-name", "no curve has a usual name for {log}, but {curve} may hold it", q.name, l.label(c)).Advise("choose it with {}={}", q.key, l.label(c)))
			return
		}
	}
}

// readLog returns a log in the product's unit, and sets its source. A curve with no unit gets the only one that puts
// its median between low and high.
func (l loader) readLog(q quantity, choice Choice, source *Choice, low, high float64) ([]float64, error) {
	c, err := l.find(q, choice.Mnemonic)
	if c == nil {
		if choice.Mnemonic == "" && q.key != pVelocity.key {
			l.suggest(q, low, high)
		}
		return nil, err
	}
	var usual, fitting []string
	for _, kind := range q.kinds {
		for _, unit := range kind.Usual() {
			if unit == "s/km" { // no log comes in it
				continue
			}
			usual = append(usual, unit)
			values, _ := convert(q, c.Values, unit)
			if m := median(values); m >= low && m <= high && nameAllows(c.Mnemonic, kind) {
				fitting = append(fitting, unit)
			}
		}
	}
	unit := cmp.Or(choice.Unit, c.Unit)
	if unit == "" {
		if len(fitting) != 1 {
			return nil, l.file.errorf(0, "curve %s has no unit, and its values do not settle it; give it with %s-unit=, one of %s", textfile.Quote(c.Mnemonic), q.key, strings.Join(usual, ", "))
		}
		unit = fitting[0]
		l.say(notice.Warn("well.unit-taken", "curve {curve} has no unit and is taken as {unit}, which alone fits its values", c.Mnemonic, unit).
			Advise("confirm it with {}-unit=", q.key))
	}
	values, ok := convert(q, c.Values, unit)
	if !ok {
		return nil, l.unknownUnit(q, c, unit, usual)
	}
	switch m := median(values); {
	case math.IsNaN(m) && choice.Mnemonic == "" && q.key != pVelocity.key:
		l.say(notice.Warn("well.empty-curve", "curve {curve} has no value above zero and is left out", c.Mnemonic).Advise("choose another with {}=CURVE", q.key))
		return nil, nil
	case !(m >= q.low && m <= q.high):
		return nil, l.file.errorf(0, "curve %s in %s gives a median %s of %.4g %s, which no rock has; give the right unit with %s-unit=, or another curve with %[6]s=CURVE",
			textfile.Quote(c.Mnemonic), unit, q.name, m, q.unit, q.key)
	case (m < low || m > high) && len(fitting) == 1 && choice.Unit == "":
		l.say(notice.Warn("well.unusual-median", "curve {curve} in {unit} gives an unusual median {log} of {median:.4g} {}", c.Mnemonic, unit, q.name, m, q.unit).
			Advise("if it is really in {likely_unit}, say so with {}-unit=", fitting[0], q.key))
	}
	*source = Choice{Mnemonic: l.label(c), Unit: unit}
	if dropped := len(validRows(c.Values)) - len(validRows(values)); dropped > 0 {
		l.note("well.not-positive", "{log}: values of zero or less are left out ({rows})", q.name, dropped)
	}
	return values, nil
}

// nameAllows keeps a curve named as a slowness from being guessed to be a velocity, and the reverse.
func nameAllows(mnemonic string, kind units.Kind) bool {
	key := textfile.Key(mnemonic)
	switch {
	case strings.HasPrefix(key, "dt"), strings.HasPrefix(key, "ac"), key == "batc":
		return kind != units.Velocity
	case strings.HasPrefix(key, "v"):
		return kind != units.Slowness
	}
	return true
}

// convert returns values in the product's unit, with NaN for those not above zero. A slowness becomes a velocity.
func convert(q quantity, values []float64, unit string) ([]float64, bool) {
	for _, kind := range q.kinds {
		factor, ok := kind.Factor(unit)
		if !ok {
			continue
		}
		converted := scaled(values, factor)
		for i, v := range converted {
			if v <= 0 {
				converted[i] = math.NaN()
			} else if kind == units.Slowness {
				converted[i] = 1000 / v // s/km to m/s
			}
		}
		return converted, true
	}
	return nil, false
}

func scaled(values []float64, factor float64) []float64 {
	out := nans(len(values))
	for i, v := range values {
		if !math.IsInf(v*factor, 0) {
			out[i] = v * factor
		}
	}
	return out
}

// withoutStrayNulls returns a curve with NaN for a null that stood in the index, where the raw file keeps it.
func (l loader) withoutStrayNulls(c *Curve) []float64 {
	values := slices.Clone(c.Values)
	item, _ := l.file.Item("NULL")
	null, declared := item.number()
	for i, v := range c.Values {
		if (declared && v == null && v != 0 || v == -999.25) && !textfile.PassesThrough(c.Values, i) {
			values[i] = math.NaN()
		}
	}
	return values
}

// readDepth returns the depths in m, or nil for logs that have only times.
func (l loader) readDepth() ([]float64, error) {
	c, _ := l.find(measuredDepth, "") // only a user's choice can fail
	c = cmp.Or(c, l.depthCurve(formats.Measured, formats.PlainDepth))
	index := &l.file.Curves[0]
	if _, ok := units.Length.Factor(index.Unit); l.file.Version != "" && (ok && c == nil || slices.Contains(strings.Fields(measuredDepth.mnemonics), strings.ToUpper(index.Mnemonic))) {
		c = index
	}
	if c == nil {
		return nil, nil
	}
	_, unit := depthKind(c)
	if start, _ := l.file.Item("STRT"); unit == "" && c == index {
		unit = start.Unit
	}
	if unit == "" {
		unit = "m"
		l.say(notice.Warn("well.unit-taken", "curve {curve} has no unit and is taken as {unit}", c.Mnemonic, "m").Advise("if it is in feet, put the unit in the file"))
	}
	factor, ok := units.Length.Factor(unit)
	if !ok {
		return nil, l.file.errorf(0, "curve %s has the unknown unit %s; change it in the file to one of %s", textfile.Quote(c.Mnemonic), textfile.Quote(unit), strings.Join(units.Length.Usual(), ", "))
	}
	if factor != 1 {
		l.note("well.depth-curve", "depth is from {curve} in {unit}", c.Mnemonic, unit)
	}
	if median(c.Values) < 0 {
		factor = -factor
		l.note("well.negative", "{curve} is negative, so it is taken as a height and its sign is changed", c.Mnemonic)
	}
	return scaled(l.withoutStrayNulls(c), factor), nil
}
