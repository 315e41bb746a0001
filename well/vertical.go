package well

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/formats"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
	"github.com/seisbayes/seisbayes/internal/units"
)

// This file holds what the logs' own file says of vertical depth and of the datum.

var (
	describedVertical = regexp.MustCompile(`(?i)^[\d\s]*(tvd\w*|true vertical depth)(\s+\(?(sub.?sea|ss|msl|below \w+)\)?)?$`)
	describedSubsea   = regexp.MustCompile(`(?i)sub.?sea|tvd.?ss|\b(from|below|ref\w*( to)?) (msl|(mean )?sea level)`)
	notADigit         = func(r rune) bool { return r < '0' || r > '9' }
)

// depthKind tells a curve of depth by its name, its unit or its description, and returns its unit of length.
func depthKind(c *Curve) (formats.DepthKind, string) {
	kind, unit := formats.DepthKindOf(c.Mnemonic, c.Unit)
	if kind == formats.PlainDepth && describedVertical.MatchString(c.Description) {
		described, _ := formats.DepthKindOf(c.Description[strings.IndexFunc(c.Description, notADigit):], "")
		kind = cmp.Or(described, kind)
	}
	if kind == formats.BelowRig && describedSubsea.MatchString(c.Description) && textfile.Key(c.Mnemonic) == "tvd" {
		kind = formats.BelowSea
	}
	return kind, unit
}

// depthCurve returns the first curve with values that is of one of these kinds, the earlier kinds first, or nil.
func (l loader) depthCurve(kinds ...formats.DepthKind) *Curve {
	for _, wanted := range kinds {
		for j := range l.file.Curves {
			if kind, _ := depthKind(&l.file.Curves[j]); kind == wanted && validRows(l.file.Curves[j].Values) != nil {
				return &l.file.Curves[j]
			}
		}
	}
	return nil
}

// depthUnit returns the unit of the logs' depths, or "".
func (l loader) depthUnit() string {
	start, _ := l.file.Item("STRT")
	for _, c := range []*Curve{l.depthCurve(formats.Measured, formats.PlainDepth), &l.file.Curves[0], {Item: start}} {
		if c == nil {
			continue
		}
		_, unit := depthKind(c)
		if _, known := units.Length.Factor(unit); known {
			return unit
		}
	}
	return ""
}

// readVertical reads the curve of vertical depth, while the rows are in the file's order. It returns the hole's course by
// that curve, or nil. Where the logs have no other depths, it gives them these.
func (l loader) readVertical() *path {
	c := l.depthCurve(formats.BelowRig, formats.BelowSea)
	if c == nil {
		return nil
	}
	kind, unit := depthKind(c)
	_, isLength := units.Length.Factor(l.file.Curves[0].Unit)
	indexKind, _ := depthKind(&l.file.Curves[0])
	measured, _ := l.find(measuredDepth, "") // only a user's choice can fail
	isIndex := l.DepthM == nil || l.depthCurve(formats.Measured, formats.PlainDepth) == nil &&
		(measured == nil || measured == c) && (!isLength || indexKind >= formats.BelowRig)
	factor, known := units.Length.Factor(cmp.Or(unit, l.depthUnit(), "m"))
	if !known {
		l.say(notice.Warn("well.vertical-unit", "curve {curve} has the unknown unit {unit:q}, so it is not used for vertical depth", c.Mnemonic, unit).Advise("change it to m or ft"))
		return nil
	}
	vertical := formats.Downward(scaled(l.withoutStrayNulls(c), factor), l.DepthM)
	if isIndex {
		l.DepthM, l.verticalOnly = vertical, true
		l.note("well.vertical-index", "the logs' depths are vertical, from {curve}", c.Mnemonic)
		return &path{measured: []float64{0, 1}, vertical: []float64{0, 1}, subsea: kind == formats.BelowSea}
	}
	p := pathThrough(l.DepthM, vertical, kind == formats.BelowSea)
	if p == nil {
		return nil
	}
	if fault := p.fault(); fault != "" {
		if textfile.Key(c.Mnemonic) != "z" || unit != "" || median(c.Values) < 0 { // else it is an impedance
			l.say(notice.Warn("well.vertical-unfit", "curve {curve} {fault}, so it is not used for vertical depth", c.Mnemonic, fault).
				Advise("check its unit, or give deviation=FILE"))
		}
		return nil
	}
	l.note("well.vertical-depth", "vertical depth is from {curve}{}", c.Mnemonic, map[bool]string{true: ", in the unit of the measured depth"}[unit == ""])
	return p
}

// datumItems gives, by the name of a depth reference, the items that may hold its elevation.
var datumItems = map[string]string{
	"kb": "EKB KB", "rkb": "EKB KB", "kellybushing": "EKB KB", "df": "EDF DF", "drillfloor": "EDF DF", "rt": "ERT RT EDF DF", "rotarytable": "ERT RT EDF DF",
	"gl": "EGL GL", "groundlevel": "EGL GL",
}

// headerHeight returns the height above sea level from which the header says that the depths are measured, and the item
// that says so. EREF is that of the reference itself. DREF names the reference, which need not be the kelly bushing.
func (l loader) headerHeight() (heightM *float64, by Item) {
	reference, _ := l.file.Item("DREF", "LMF", "LGMEA")
	name := textfile.Key(reference.Value)
	if slices.Contains([]string{"msl", "sealevel", "meansealevel"}, name) {
		return new(0.0), reference
	}
	names := "EREF " + datumItems[name]
	if !strings.Contains(names, "GL") { // the others lie within a metre of each other
		names += " EKB KB EDF DF ERT"
	}
	for mnemonic := range strings.FieldsSeq(names) {
		item, _ := l.file.Item(mnemonic)
		height, given := item.number()
		_, after, _ := strings.Cut(item.Value, " ")
		item.Unit = cmp.Or(item.Unit, strings.TrimSpace(after))
		if factor, known := units.Length.Factor(cmp.Or(item.Unit, l.depthUnit())); given && known && height != 0 && height > -500 {
			return new(height * factor), item
		}
	}
	return nil, Item{}
}

// rigHeight returns the height above sea level from which the logs' depths are measured: by kb=, the logs' header or a
// side file.
func (l loader) rigHeight() (heightM *float64, source string) {
	if l.Spec.KBM != nil {
		return l.Spec.KBM, ""
	}
	height, item := l.headerHeight()
	source = "the header's " + item.Mnemonic
	if height == nil {
		height, source = l.sideHeightM, l.sideHeightFrom
	} else if item.Unit == "" && *height != 0 {
		source += ", in the unit of the depths"
	}
	return height, source
}

// rigHeightM is rigHeight where the times depend on it, and says once where it is from.
func (l loader) rigHeightM() (float64, bool) {
	height, source := l.rigHeight()
	if height == nil || math.IsNaN(*height) {
		return 0, false
	}
	n := notice.Guess("well.datum", "the depths are from {height_m:.1f} m above sea level, by {item}", *height, source).Advise("kb= overrides it")
	if source != "" && !l.Notices.Has(n.Code) {
		l.say(n)
	}
	return *height, true
}

// takeHeight keeps the first datum that a side file gives, and holds each against the logs' own.
func (l loader) takeHeight(head formats.Wellhead, file string) {
	if head.HeightM == nil {
		return
	}
	if l.sideHeightM == nil {
		l.sideHeightM, l.sideHeightFrom = head.HeightM, file
	}
	const sameFloorM = 1.5 // a kelly bushing stands up to a metre above the drill floor
	if own, item := l.headerHeight(); own != nil && l.Spec.KBM == nil && math.Abs(*own-*head.HeightM) > sameFloorM {
		l.say(notice.Warn("well.datums-differ", "the depths are from {height_m:.1f} m above sea level by the header's {item}, but from {other_m:.1f} m by {file}", *own, item.Mnemonic, *head.HeightM, file).
			Advise("check that both are measured from one datum, and give it with kb="))
	}
}
