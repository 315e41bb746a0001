package cmdline

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/internal/textfile"
)

// A job file's keys are the names of the command's flags, and these two.
const (
	commandKey = "command"
	filesKey   = "inputs"
)

// configName is the flag that names a job file.
const configName = "config"

// paddedNumber finds the zeros of seed = 010, which TOML forbids and a flag takes.
var paddedNumber = regexp.MustCompile(`(?m)^([ \t]*[\w-]+[ \t]*=[ \t]*[+-]?)0+(\d)`)

// readJob returns the keys of a job file, or of the job that a result stores.
func readJob(path string) (map[string]any, error) {
	var text []byte
	if format, _ := h5io.Format(path); format != "" {
		result, err := h5io.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = result.Close() }()
		job, stored := result.Layout().Attributes["job"].(string)
		if !stored {
			return nil, fmt.Errorf("%s: stores no job; `seisbayes info` shows its settings, which can be given as flags", path)
		}
		text = []byte(job)
	} else {
		var err error
		if text, err = os.ReadFile(path); err != nil {
			return nil, fmt.Errorf("%s: cannot be read: %w; check the name given to --config", path, errors.Unwrap(err))
		}
	}
	var job map[string]any
	text = paddedNumber.ReplaceAll(bytes.TrimPrefix(text, []byte("\ufeff")), []byte("$1$2"))
	if !utf8.Valid(text) { // a file's name, as a script wrote it
		text = []byte(textfile.Escape(string(text)))
	}
	err := toml.Unmarshal(text, &job)
	if syntax, placed := errors.AsType[*toml.DecodeError](err); placed {
		line, _ := syntax.Position()
		return nil, notice.WrongCallf("%s: line %d: %v; write key = value in UTF-8, with text and ranges in quotes", path, line, err)
	} else if err != nil {
		return nil, notice.WrongCallf("%s: %v; write each key once, as key = value", path, err)
	}
	return job, nil
}

// withJob returns the flags and file names that a job adds to a command, whose call has the given flags already.
func (c *Call) withJob(path string, given map[*Flag]bool) (flags, files []string, err error) {
	job, err := readJob(path)
	if err != nil {
		return nil, nil, err
	}
	if other, named := job[commandKey]; named && other != c.Command {
		return nil, nil, notice.WrongCallf("%s: is a job for %s; run that command", path, textfile.Quote(fmt.Sprint(other)))
	}
	for _, key := range slices.Sorted(maps.Keys(job)) {
		values, many := job[key].([]any)
		if !many {
			values = []any{job[key]}
		}
		var texts []string
		for _, value := range values {
			switch value := value.(type) {
			case string:
				texts = append(texts, textfile.Unescape(value))
			case float64:
				texts = append(texts, strconv.FormatFloat(value, 'f', -1, 64))
			case int64, bool:
				texts = append(texts, fmt.Sprint(value))
			default:
				return nil, nil, notice.WrongCallf("%s: %s is not text, a number or true or false; write each setting as key = value, with no tables", path, textfile.Quote(key))
			}
		}
		switch flag := c.Find(strings.ReplaceAll(key, "_", "-")); {
		case key == filesKey:
			files = texts
		case key == commandKey:
		case flag == nil || key == configName:
			return nil, nil, notice.WrongCallf("%s: the key %s is unknown; the keys are %s and the flags of `seisbayes %s --help`", path, textfile.Quote(key), filesKey, c.Command)
		case many && flag.field.Kind() != reflect.Slice:
			return nil, nil, notice.WrongCallf("%s: %s takes one value; write a range as text, such as \"4:36\"", path, key)
		case !given[flag]:
			for _, text := range texts {
				flags = append(flags, "--"+flag.Name+"="+text)
			}
		}
	}
	return flags, files, nil
}

// JobCommand returns the command of the job that a line gives to --config, and is empty where it gives none.
func JobCommand(args []string) (string, error) {
	for i, arg := range args {
		if name, path, joined := strings.Cut(arg, "="); name == "--"+configName && (joined || i+1 < len(args)) {
			if !joined {
				path = args[i+1]
			}
			job, err := readJob(path)
			command, _ := job[commandKey].(string)
			return command, err
		}
	}
	return "", nil
}

// settings returns the value of each flag that bears on a run, with a line for each time that a flag was repeated.
func (c *Call) settings() map[string]string {
	settings := map[string]string{}
	for _, f := range c.Flags {
		value := strings.Join(f.Texts(), "\n")
		standsForNone := value == "0" && f.otherwise != "" && f.otherwise[0] != '0'
		if unused := value == "" || !f.Given && (standsForNone || f.Category != ""); !unused && !f.aside {
			settings[f.Name] = value
		}
	}
	return settings
}

// job returns the TOML that repeats a run, but for its output.
func (c *Call) job() string {
	job := map[string]any{commandKey: c.Command, filesKey: storable(c.Files)}
	for _, f := range c.Flags {
		if f.Given && !f.aside {
			job[f.Name] = storable(f.value)
		}
	}
	text, _ := toml.Marshal(job) // plain values cannot fail
	return string(text)
}

// storable returns a flag's value as TOML can hold it.
func storable(value any) any {
	switch value := value.(type) {
	case uint64:
		return fmt.Sprint(value) // TOML's integers are signed
	case string:
		return textfile.Escape(value)
	case []string:
		list := make([]any, len(value))
		for i, text := range value {
			list[i] = storable(text)
		}
		return list
	}
	return value
}
