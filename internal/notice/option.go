package notice

import (
	"fmt"
	"regexp"
	"strings"
)

var optionMark = regexp.MustCompile(`‹[a-z][a-z0-9 -]*›`)

// Spell gives each option that a message names in the caller's own spelling.
//
// An error or a notice names an option in words, between single guillemets: "the file is cut short; give ‹allow cut›".
// A Go program can show that as it is. The command puts the flag in its place. A name for which spelling returns ""
// is no option, and is left alone.
func Spell(message string, spelling func(option string) string) string {
	return optionMark.ReplaceAllStringFunc(message, func(mark string) string {
		if spelt := spelling(strings.Trim(mark, "‹›")); spelt != "" {
			return spelt
		}
		return mark
	})
}

// WrongCall is an error in the options themselves, and not in the data.
type WrongCall struct{ Err error }

func (w WrongCall) Error() string { return w.Err.Error() }
func (w WrongCall) Unwrap() error { return w.Err }

// WrongCallf formats a WrongCall.
func WrongCallf(format string, a ...any) error { return WrongCall{fmt.Errorf(format, a...)} }

// Explained is an error whose causes a script can have as notices.
type Explained struct {
	Err    error
	Causes List
}

func (e Explained) Error() string { return e.Err.Error() }
func (e Explained) Unwrap() error { return e.Err }
