package netcdf

import "strings"

// CF asks for units that UDUNITS parses. Where the field writes a unit otherwise, its spelling is kept beside that one.
const (
	unitsAttribute        = "units"
	displayUnitsAttribute = "display_units"
)

// forUDUNITS spells out the units that it lacks.
var forUDUNITS = map[string]string{"dB": "0.1 lg(re 1)"}

// plainSigns leave ASCII, which UDUNITS parses in whichever encoding it is called.
var plainSigns = strings.NewReplacer("²", "2", "³", "3", "µ", "u")

func udunits(unit string) string {
	if known, is := forUDUNITS[unit]; is {
		return known
	}
	return plainSigns.Replace(unit)
}

func unitAttributes(unit string) map[string]any {
	attributes := map[string]any{unitsAttribute: udunits(unit)}
	if udunits(unit) != unit {
		attributes[displayUnitsAttribute] = unit
	}
	return attributes
}

// unitIn undoes unitAttributes. The field's spelling no longer holds once another program has changed the unit.
func unitIn(attributes map[string]any) string {
	unit, _ := attributes[unitsAttribute].(string)
	if shown, has := attributes[displayUnitsAttribute].(string); has && udunits(shown) == unit {
		return shown
	}
	return unit
}
