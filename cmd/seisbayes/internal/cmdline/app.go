// Package cmdline turns a command line into the typed options of one command, and prints what that command has to say.
// It knows no geophysics.
package cmdline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// App is the program's commands, and what its help says of them all.
type App struct {
	Name, Purpose, Conventions string
	Version                    func() string
	Commands                   map[string]Command  // under their names
	Groups                     map[string]string   // the purpose of each name that only heads others, such as "invert"
	Workflows                  []Workflow          // order the commands in the help
	Fields                     func(string) string // fills in what a Description says of trace header fields
	Options                    map[string]string   // the flag of each option that a message does not name by the flag's own words
}

// Workflow is a heading of the help. A group's name stands for all that it holds.
type Workflow struct{ Title, Names string }

// Command is one thing that the program does.
type Command struct {
	Name        string // such as "invert prestack"
	Usage, Args string
	Description string // laid out as Page says
	Wraps       string // a group, one of whose command lines stands in place of file names
	// Declare binds the flags to a new value of the command's options, and returns what carries them out.
	Declare func(*Call) Body
}

// Body carries out a command. It sees no flag and prints nothing.
type Body func(context.Context, *record.Record) error

// Main carries out a command line and returns the exit status.
func (a *App) Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	p := &printer{app: a, stdout: stdout, stderr: stderr}
	return p.finish(a.execute(ctx, p, args))
}

func (a *App) execute(ctx context.Context, p *printer, args []string) error {
	if len(args) > 0 && args[0] == completeWord {
		return a.printCompletions(p.stdout, args[1:])
	}
	c, err := a.parse(p, args)
	if c == nil || err != nil {
		return err
	}
	return c.body(ctx, c.Record)
}

// Parse reads and checks a command line, but does not carry it out. One that only asks for help gives nil.
func (a *App) Parse(args []string, help io.Writer) (*Call, error) {
	return a.parse(&printer{app: a, stdout: help, stderr: io.Discard}, args)
}

func (a *App) parse(p *printer, args []string) (chosen *Call, err error) {
	top := a.tree(p, func(c *Call) error {
		chosen, c.Line = c, strings.Join(append([]string{a.Name}, args...), " ")
		return c.read()
	})
	ordered, err := a.flagsFirst(p, args)
	if name, _ := a.CommandOf(args); err == nil && asksForHelp(ordered) {
		_, err = fmt.Fprint(p.stdout, a.Help(name))
	} else if err == nil {
		err = top.Run(append([]string{a.Name}, ordered...))
	}
	return chosen, err
}

// asksForHelp says whether a line, with its flags first, has a request for help among them.
func asksForHelp(ordered []string) bool {
	i := slices.IndexFunc(ordered, func(arg string) bool { return slices.Contains([]string{"--", "--help", "-help", "-h", "--h"}, arg) })
	return i >= 0 && ordered[i] != "--"
}

// tree gives the commands to the parser.
func (a *App) tree(p *printer, choose func(*Call) error) *cli.App {
	top := &cli.App{
		Name: a.Name, Version: a.Version(), Writer: p.stdout, Action: a.needCommand, OnUsageError: a.onUsageError,
		ExitErrHandler: func(*cli.Context, error) {}, HideHelp: true,
		DisableSliceFlagSeparator: true, // a well's keys are separated by commas
	}
	for _, name := range slices.Sorted(maps.Keys(a.Commands)) {
		c, siblings := a.declare(p, name), &top.Commands
		if group, last, nested := strings.Cut(name, " "); nested {
			if top.Command(group) == nil {
				top.Commands = append(top.Commands, &cli.Command{Name: group, HideHelp: true, Action: a.needCommand, OnUsageError: a.onUsageError})
			}
			name, siblings = last, &top.Command(group).Subcommands
		}
		command := &cli.Command{Name: name, OnUsageError: a.onUsageError, HideHelp: true, Action: func(parsed *cli.Context) error {
			c.parsed = parsed
			return choose(c)
		}}
		for _, f := range c.Flags {
			command.Flags = append(command.Flags, f.forParser())
		}
		*siblings = append(*siblings, command)
	}
	return top
}

// Declared returns a command's flags, with nothing read into them and nothing printed.
// A group, or "" for the program, has those that all share.
func (a *App) Declared(name string) *Call {
	return a.declare(&printer{app: a, stdout: io.Discard, stderr: io.Discard}, name)
}

func (a *App) declare(p *printer, name string) *Call {
	c := &Call{App: a, printer: p, Record: &record.Record{Command: name, Listener: p, Start: time.Now()}}
	if command, is := a.Commands[name]; is {
		c.body = command.Declare(c)
	}
	if c.Find("output") != nil {
		c.Flag(new(string), configName, "take settings from a TOML `FILE`, or from a result; flags override them").Aside()
	}
	c.Flag(&p.json, "json", "print the notices, and any answer, as JSON for scripts").Aside()
	c.Flag(&p.quiet, "quiet", "print no progress, estimates or closing summary; warnings and errors stay").Alias("q").Aside()
	return c
}

// Under returns the words that may follow a group's name, or the program's for "".
func (a *App) Under(group string) (words []string) {
	for _, name := range slices.Sorted(maps.Keys(a.Commands)) {
		if rest, under := strings.CutPrefix(name, group+" "); under || group == "" {
			word, _, _ := strings.Cut(rest, " ")
			words = append(words, word)
		}
	}
	return slices.Compact(words)
}

// Spell puts its flag in the place of each option that a message names.
func (a *App) Spell(message string) string {
	return notice.Spell(message, func(option string) string {
		name := cmp.Or(a.Options[option], strings.ReplaceAll(option, " ", "-"))
		for command := range a.Commands {
			if a.Declared(command).Find(name) != nil {
				return Dashed(name)
			}
		}
		return ""
	})
}
