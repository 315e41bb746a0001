package cmdline

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// Flag binds a flag to a field of a command's options.
type Flag struct {
	Name     string // under which jobs and results store it
	Category string
	Given    bool

	alias, usage, otherwise string
	words                   []string // the choices, where there are few
	aside                   bool
	value                   any // a bool, int, int64, uint64, float64, string or []string; the default until it is read
	field                   reflect.Value
	checks                  []func(text string) error
	files                   func(text string) ([]string, error)
	call                    *Call
}

// Flag declares a flag, whose default is the field's present value. The field is a bool, a number, a kind of string or
// a list of strings, or else a pointer to a number, which stays nil unless the flag is given. In the usage, the word
// that stands for the value is between backquotes.
func (c *Call) Flag(field any, name, usage string) *Flag {
	f := &Flag{Name: name, Category: c.Category, usage: usage, field: reflect.ValueOf(field).Elem(), call: c}
	switch f.value = f.field.Interface(); f.field.Kind() {
	case reflect.Pointer:
		f.value = reflect.Zero(f.field.Type().Elem()).Interface()
	case reflect.String:
		f.value = f.field.String()
	}
	c.Flags = append(c.Flags, f)
	return f
}

// Text declares a flag whose text is read by a function; see Flag.Read.
func (c *Call) Text(name, usage string, read func(text string) error) *Flag {
	return c.Flag(new(string), name, usage).Read(read)
}

// Read adds a function that sees each text that is given. Its error says what is wrong and the cure, and gets the flag
// and the text put before it, unless it is a notice.WrongCall already.
func (f *Flag) Read(read func(text string) error) *Flag {
	f.checks = append(f.checks, read)
	return f
}

// Else describes the default, in place of its value.
func (f *Flag) Else(otherwise string) *Flag {
	f.otherwise = otherwise
	return f
}

// Alias gives the flag a second name.
func (f *Flag) Alias(name string) *Flag {
	f.alias = name
	return f
}

// Aside marks a flag on which no result depends.
func (f *Flag) Aside() *Flag {
	f.aside = true
	return f
}

// Sets notes in a field that the flag was given.
func (f *Flag) Sets(given *bool) *Flag {
	return f.Read(func(string) error { *given = true; return nil })
}

// Within refuses a number outside a range.
func (f *Flag) Within(least, most float64) *Flag {
	return f.Read(func(text string) error {
		if value, _ := strconv.ParseFloat(text, 64); !(value >= least && value <= most) {
			return fmt.Errorf("out of range; give a value from %g to %g%s", least, most, f.Unit())
		}
		return nil
	})
}

// OneOf limits the flag to a few words, which the check and the completion take from here. Letter case does not count.
func (f *Flag) OneOf(words ...string) *Flag {
	f.words = words
	return f
}

// Words returns the names of some choices.
func Words[T ~string](choices ...T) (words []string) {
	for _, choice := range choices {
		words = append(words, string(choice))
	}
	return words
}

// Only refuses the flag, with a reason that follows its name, unless something holds once all flags are read.
func (f *Flag) Only(holds func() bool, reason string) *Flag {
	f.call.Refuse(func() bool { return f.Given && !holds() }, "--"+f.Name+" "+reason)
	return f
}

// Required refuses a call that lacks the flag, or leaves it empty.
func (f *Flag) Required(message string) *Flag {
	f.call.Refuse(func() bool { return !f.Given || f.value == "" }, message)
	return f.Else(Required)
}

// Input marks a flag that names a file to read; see Call.InputPaths.
func (f *Flag) Input() *Flag {
	return f.Inputs(func(path string) ([]string, error) { return []string{path}, nil })
}

// Inputs is Input for a flag whose text holds more than a file's name.
func (f *Flag) Inputs(files func(text string) ([]string, error)) *Flag {
	f.files = files
	return f
}

// Filled refuses an empty text, as a shell's unset variable gives, where that would be taken for no flag at all.
func (f *Flag) Filled() *Flag {
	return f.Read(func(text string) error {
		return Wrong(text == "", "--%s: is empty; give it a value, or leave it out", f.Name)
	})
}

// TakesValue is false for a switch, and for nil.
func (f *Flag) TakesValue() bool { return f != nil && reflect.TypeOf(f.value).Kind() != reflect.Bool }

// Texts returns the value as text, once for each time that a list was given.
func (f *Flag) Texts() []string {
	if list, is := f.value.([]string); is {
		return list
	}
	return []string{fmt.Sprint(f.value)}
}

// forParser asks only for the flag's text, since the parser would take 0100 for an octal number.
func (f *Flag) forParser() cli.Flag {
	if f.field.Kind() == reflect.Slice {
		return &cli.StringSliceFlag{Name: f.Name, KeepSpace: true}
	}
	return &cli.StringFlag{Name: f.Name}
}

// read takes a flag that was given from the parser into its field, and checks it.
func (f *Flag) read(parsed *cli.Context) (err error) {
	if f.Given = true; f.field.Kind() == reflect.Slice {
		f.value = parsed.StringSlice(f.Name)
	} else if f.value, err = parseLike(f.value, parsed.String(f.Name)); err != nil {
		return f.refuse(parsed.String(f.Name), err)
	}
	if text, _ := f.value.(string); f.words != nil {
		if f.value = strings.ToLower(text); !slices.Contains(f.words, strings.ToLower(text)) {
			return f.refuse(text, unknownWord(text, f.words))
		}
	}
	field := f.field
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	field.Set(reflect.ValueOf(f.value).Convert(field.Type()))
	for _, check := range f.checks {
		for _, text := range f.Texts() {
			if err := check(text); err != nil {
				return f.refuse(text, err)
			}
		}
	}
	return nil
}

func (f *Flag) refuse(text string, err error) error {
	if errors.As(err, &notice.WrongCall{}) {
		return err
	}
	return notice.WrongCallf("--%s %s: %w", f.Name, text, err)
}

// Dashed returns a flag's name as it is typed.
func Dashed(name string) string {
	if len(name) == 1 && name != "p" { // the ray parameter's is a whole name, not a short one
		return "-" + name
	}
	return "--" + name
}
