package cmdline

import (
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// CommandOf finds the command or group that a line names. The rest starts with any request for help, or flag that all
// commands share, that stood among the names.
func (a *App) CommandOf(args []string) (name string, rest []string) {
	for ; len(args) > 0 && a.Under(name) != nil; args = args[1:] {
		switch flag, _, _ := strings.Cut(args[0], "="); {
		case slices.Contains(a.Under(name), args[0]):
			name = strings.TrimSpace(name + " " + args[0])
		case slices.Contains([]string{"help", "h", "--help", "-help", "-h"}, args[0]):
			rest = append(rest, "--help")
		case strings.HasPrefix(flag, "-") && a.Declared("").Find(strings.TrimLeft(flag, "-")) != nil:
			rest = append(rest, args[0])
		default:
			return name, args // which the parser refuses, unless it is --version
		}
	}
	if a.Under(name) != nil { // no command takes the shared flags
		rest = slices.DeleteFunc(rest, func(arg string) bool { return arg != "--help" })
	}
	return name, append(rest, args...)
}

// flagsFirst moves a command's flags ahead of its file names, since the parser stops at the first file name. It gives
// each flag its chief name, and adds those of --config.
func (a *App) flagsFirst(p *printer, args []string) ([]string, error) {
	name, args := a.CommandOf(args)
	ordered, c := strings.Fields(name), a.Declared(name)
	if c.body == nil {
		return append(ordered, args...), nil
	}
	p.json = p.json || slices.Contains(args, "--json") // so that a wrong call is answered in JSON too
	var files []string
	if group := a.Commands[name].Wraps; group != "" {
		args, files = a.unwrap(c, group, args)
	}
	given, job := map[*Flag]bool{}, ""
	for at := 0; at < len(args); at++ {
		arg := args[at]
		typed, value, joined := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag := c.Find(typed)
		switch {
		case arg == "--":
			files, at = append(files, args[at+1:]...), len(args)
			continue
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			files = append(files, arg)
			continue
		case flag == nil: // the parser answers these, --help among them
			return append(ordered, arg), nil
		case joined:
		case !flag.TakesValue():
			value = "true"
		case at+1 == len(args):
			return nil, notice.WrongCallf("%s needs a value; see --help", arg)
		default:
			at++
			value = args[at]
		}
		if ordered, given[flag] = append(ordered, "--"+flag.Name+"="+value), true; flag.Name == configName {
			job = value
		}
	}
	if job != "" {
		flags, inputs, err := c.withJob(job, given)
		if err != nil {
			return nil, err
		}
		if ordered = append(ordered, flags...); len(files) == 0 {
			files = inputs
		}
	}
	return append(append(ordered, "--"), files...), nil
}

// unwrap parts a command's own flags, wherever they stand, from the line of the command that it wraps.
func (a *App) unwrap(c *Call, group string, args []string) (own, line []string) {
	var path, rest []string
	wrapped := &Call{}
	for _, name := range a.Under(group) {
		wrapped.Flags = append(wrapped.Flags, a.Declared(group+" "+name).Flags...)
	}
	for at := 0; at < len(args); at++ {
		arg, to := args[at], &rest
		name, _, joined := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag := wrapped.Find(name)
		switch {
		case arg == "--" && len(path) == 0 && at+1 < len(args) && (args[at+1] == group || len(rest) == 0):
			continue
		case arg == "--":
			return own, slices.Concat(path, rest, args[at:])
		case len(path) == 0 && arg == group || len(path) == 1 && !strings.HasPrefix(arg, "-"):
			to, flag = &path, nil
		case !strings.HasPrefix(arg, "-"):
			flag = nil
		case c.Find(name) != nil:
			to, flag = &own, c.Find(name)
		case arg == "-h" || arg == "--help" || len(path) == 0 && flag == nil:
			return []string{arg}, nil // which the parser answers
		}
		if *to = append(*to, arg); flag.TakesValue() && !joined && at+1 < len(args) {
			at++
			*to = append(*to, args[at])
		}
	}
	return own, append(path, rest...)
}
