// Package units knows the spellings of units in users' files, and their factors to the product's units.
package units

import (
	"math"
	"strings"
)

// Kind is a physical quantity.
type Kind int

// The quantities, each with the product's unit.
const (
	None        Kind = iota // taken as it stands, whatever its unit
	Time                    // ms
	Length                  // m
	Velocity                // m/s
	Slowness                // s/km
	Density                 // g/cm³
	Angle                   // degrees
	Resistivity             // Ω·m
	Fraction                // 1
)

const foot = 0.3048 // m

type unit struct {
	factor    float64
	spellings string
}

var kinds = [...]struct {
	name  string
	usual []string // the product's unit first
	units []unit
}{
	None: {"value", []string{""}, nil},
	Time: {"time", []string{"ms", "s"}, []unit{
		{1, "ms msec msecs millisec millisecond milliseconds"}, {1000, "s sec secs second seconds"}, {1e-3, "us usec usecs microsec microsecond microseconds"}}},
	Length: {"length", []string{"m", "ft", "km", "0.1in"}, []unit{
		{1, "m meter meters metre metres mtr"}, {foot, "f ft feet foot"}, {1200.0 / 3937, "usft ftus"}, {1000, "km kilometer kilometers kilometre kilometres"}, {0.01, "cm"},
		{0.001, "mm"}, {foot / 12, "in inch inches"}, {foot / 120, "01in 1in 01inch 1inch in/10"}}},
	Velocity: {"velocity", []string{"m/s", "km/s", "ft/s"}, []unit{
		{1, "mps ms1"}, {1000, "kmps kms kms1"}, {foot, "fps fts"}, {1000 * foot, "kft/s kf/s"}}},
	Slowness: {"slowness", []string{"s/km", "us/ft", "us/m"}, []unit{
		{1e-3, "uspm usm"}, {1e-3 / foot, "uspf usf usft"}}},
	Density: {"density", []string{"g/cm3", "kg/m3"}, []unit{
		{1, "g/cm3 g/cc g/c3 gm/cc gr/cc gm/cm3 gr/cm3 gcc gcm3 g/ml t/m3 kg/l kg/dm3"}, {1e-3, "kg/m3 k/m3 kgm3"}}},
	Angle:       {"angle", []string{"deg", "rad"}, []unit{{1, "deg degs dega degree degrees °"}, {57.29577951308232, "rad radian radians"}}},
	Resistivity: {"resistivity", []string{"ohm-m", "ohm-ft"}, []unit{{1, "ohmm ohmmeter ohmmetre ohmmeters ohmmetres"}, {foot, "ohmft"}, {0.01, "ohmcm"}, {1000, "kohmm"}}},
	Fraction:    {"fraction", []string{"v/v", "%"}, []unit{{1, "v/v frac fraction unitless"}, {0.01, "% pct percent"}}},
}

var plain = strings.NewReplacer("µ", "u", "μ", "u", "³", "3", "⁻", "", "¹", "1", "ω", "ohm", "º", "°", " per ", "/", "_per_", "/",
	"мкс", "us", "см", "cm", "м", "m", "с", "s", "к", "k", "г", "g", "фут", "ft",
	"ìêñ", "us", "ñì", "cm", "ì", "m", "ñ", "s", "ê", "k", "ã", "g", // the same in Windows-1251, read as Windows-1252
	" ", "", "\u00a0", "", ".", "", "-", "", "^", "", "*", "", "·", "", "⋅", "", "(", "", ")", "", "[", "", "]", "", "{", "", "}", "")

// Factor returns what turns a value in the unit so spelled into the product's unit of this kind.
func (k Kind) Factor(spelling string) (float64, bool) {
	if k == None {
		return 1, true
	}
	key := plain.Replace(strings.ToLower(spelling))
	divided, joined := strings.ReplaceAll(key, "_", "/"), strings.ReplaceAll(key, "_", "") // m_s, ohm_m
	for _, u := range kinds[k].units {
		for known := range strings.SplitSeq(u.spellings, " ") {
			if known == divided || known == joined {
				return u.factor, true
			}
		}
	}
	if over, under, isRatio := strings.Cut(divided, "/"); isRatio && (k == Velocity || k == Slowness) {
		if k == Slowness {
			over, under = under, over
		}
		m, isLength := Length.Factor(over)
		ms, isTime := Time.Factor(under)
		switch {
		case !isLength || !isTime:
		case k == Velocity:
			return 1000 / ms * m, true
		default:
			return ms / m, true
		}
	}
	return 0, false
}

// Usual returns the commonest units of this kind, the product's first.
func (k Kind) Usual() []string { return kinds[k].usual }

// String names the quantity.
func (k Kind) String() string { return kinds[k].name }

// Known reports whether the text spells a unit of any kind.
func Known(spelling string) bool { return Same(spelling, spelling) }

// Same reports whether two spellings name one unit.
func Same(a, b string) bool {
	for k := Time; int(k) < len(kinds); k++ {
		if x, ok := k.Factor(a); ok {
			if y, _ := k.Factor(b); math.Abs(x-y) <= 1e-12*x {
				return true
			}
		}
	}
	return false
}
