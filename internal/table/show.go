package table

import (
	"math"
	"strconv"
)

// Figures gives a value to so many significant figures, with an exponent only if it is very large or small.
func Figures(v float64, digits int) string {
	text := strconv.FormatFloat(v, 'g', digits, 64)
	if rounded, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(v) >= 1 && math.Abs(v) < 1e12 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return text
}

// FromTo gives a range, or one value where its ends are the same.
func FromTo(least, greatest float64, digits int) string {
	if low, high := Figures(least, digits), Figures(greatest, digits); low != high {
		return low + " to " + high
	}
	return Figures(least, digits)
}

// ShownUnit leaves out "1", which is netCDF's unit for a pure number.
func ShownUnit(unit string) string {
	if unit == "1" {
		return ""
	}
	return unit
}
