// Package notice holds what a run has to say, as values: a code, a level, the figures and the advice. Code acts on a
// notice's code and figures, and never on its words.
package notice

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"strings"
)

// Level says how much a notice matters.
type Level string

// The levels. A result stores its estimates and warnings.
const (
	Note     Level = "note"     // of passing interest, such as a closing summary
	Estimate Level = "estimate" // what was estimated or guessed, since the user left it out
	Good     Level = "good"     // a test that was passed
	Warning  Level = "warning"  // what the user should act on
	Failure  Level = "failure"  // what spoils the result, or ended the run
)

// Notice is one thing that a run has to say.
type Notice struct {
	Code    Code   `json:"code"`
	Level   Level  `json:"level"`
	Subject string `json:"subject,omitempty"` // the file, well or trace that it is about
	Finding string `json:"finding"`
	Advice  string `json:"advice,omitempty"`
	// Figures holds each value that the words give: a float64, a string, or nil for a number that is not finite.
	Figures map[string]any `json:"figures,omitempty"`
}

// New makes a notice. In the wording, each {name} or {name:verb} takes the next value, prints it as %v or %verb does,
// and keeps it among the figures. A name ends in its unit, as in {shift_ms:.1f}. A bare {} takes words that are no figure.
func New(level Level, code Code, wording string, values ...any) Notice {
	n := Notice{Code: code, Level: level}
	n.Finding = n.fill(wording, values)
	return n
}

// Remark is New for a Note.
func Remark(code Code, wording string, values ...any) Notice {
	return New(Note, code, wording, values...)
}

// Guess is New for an Estimate.
func Guess(code Code, wording string, values ...any) Notice {
	return New(Estimate, code, wording, values...)
}

// Warn is New for a Warning.
func Warn(code Code, wording string, values ...any) Notice {
	return New(Warning, code, wording, values...)
}

// Advise returns the notice with what the user can do about it, worded as for New.
func (n Notice) Advise(wording string, values ...any) Notice {
	n.Figures = maps.Clone(n.Figures)
	n.Advice = n.fill(wording, values)
	return n
}

// About returns the notice with a subject, which goes before any that it has.
func (n Notice) About(subject string) Notice {
	n.Subject = join(subject, ": ", n.Subject)
	return n
}

// String gives the notice as one line.
func (n Notice) String() string { return join(n.Subject, ": ", join(n.Finding, "; ", n.Advice)) }

func join(first, between, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + between + second
}

// Number returns a figure, or NaN where the notice has no such number.
func (n Notice) Number(name string) float64 {
	if value, is := n.Figures[name].(float64); is {
		return value
	}
	return math.NaN()
}

// Reworded returns the notice with a change made to all its text, such as the spelling of its options.
func (n Notice) Reworded(change func(string) string) Notice {
	n.Subject, n.Finding, n.Advice, n.Figures = change(n.Subject), change(n.Finding), change(n.Advice), maps.Clone(n.Figures)
	for name, value := range n.Figures {
		if text, is := value.(string); is {
			n.Figures[name] = change(text)
		}
	}
	return n
}

var blank = regexp.MustCompile(`\{(\w*)(?::([^{}]+))?\}`)

func (n *Notice) fill(wording string, values []any) string {
	return blank.ReplaceAllStringFunc(wording, func(mark string) string {
		if len(values) == 0 {
			return mark
		}
		parts, value, verb := blank.FindStringSubmatch(mark), values[0], "%v"
		if values = values[1:]; parts[2] != "" {
			verb = "%" + parts[2]
		}
		if name := parts[1]; name != "" {
			if n.Figures == nil {
				n.Figures = map[string]any{}
			}
			n.Figures[name] = figureOf(value)
		}
		return fmt.Sprintf(verb, value)
	})
}

// figureOf returns a value as JSON will give it back.
func figureOf(value any) any {
	v := reflect.ValueOf(value)
	if _, named := value.(fmt.Stringer); named || !v.IsValid() || !v.CanConvert(reflect.TypeFor[float64]()) {
		return fmt.Sprint(value)
	}
	if number := v.Convert(reflect.TypeFor[float64]()).Float(); math.Abs(number) <= math.MaxFloat64 {
		return number
	}
	return nil
}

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
