package cmdline

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// decimal is a number as people write it. Leading zeros, as in CDP 0100, only pad it, and 1_000 is a thousand.
var decimal = regexp.MustCompile(`^[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// Whole reads a whole number in base ten. It may be written as 1000000.0 or 1e6, as scripts do.
func Whole(text string) (int64, bool) {
	text = strings.TrimSpace(text)
	if whole, err := strconv.ParseInt(text, 10, 64); err == nil {
		return whole, true
	}
	const exactUpTo = 1 << 53 // beyond that a float64 lacks some whole numbers
	value, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return int64(value), decimal.MatchString(text) && err == nil && value == math.Trunc(value) && math.Abs(value) < exactUpTo
}

// parseLike reads a flag's text as a value of the same type as another.
func parseLike(like any, text string) (any, error) {
	whole, isWhole := Whole(text)
	switch like.(type) {
	case bool:
		on, err := strconv.ParseBool(text)
		return on, giveUnless(err == nil, "the flag alone, or with =true or =false")
	case int:
		return int(whole), giveUnless(isWhole, "a whole number")
	case int64:
		return whole, giveUnless(isWhole, "a whole number")
	case uint64:
		if large, err := strconv.ParseUint(text, 10, 64); err == nil {
			return large, nil
		}
		return uint64(whole), giveUnless(isWhole && whole >= 0, "a whole number of 0 or more")
	case float64:
		value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		return value, giveUnless(err == nil && !strings.ContainsAny(text, "xX"), "a number, with no unit")
	}
	return text, nil
}

func giveUnless(understood bool, cure string) error {
	if understood {
		return nil
	}
	return errors.New("not understood; give " + cure)
}
