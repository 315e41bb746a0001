package cmdline

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/notice"
)

// Call is one call of a command: its flags as they are declared and then read, and the record that its body gets.
type Call struct {
	*record.Record
	App      *App
	Flags    []*Flag
	Category string // heads in the help the flags that are declared while it is set

	printer             *printer
	parsed              *cli.Context
	body                Body
	first, checks, last []func() error // before the flags are read, after that, and after those
}

// With returns the body that gives a function the options as they will have been read.
func With[Options any](o *Options, body func(context.Context, *record.Record, Options) error) Body {
	return func(ctx context.Context, r *record.Record) error { return body(ctx, r, *o) }
}

// Usage returns how the command is called.
func (c *Call) Usage() string {
	return c.App.Name + " " + c.Command + " " + c.App.Commands[c.Command].Args
}

// OneFile declares a command's only file name.
func (c *Call) OneFile(path *string) {
	c.first = append(c.first, func() error {
		if len(c.Files) != 1 {
			return notice.WrongCallf("give one file, not %d: %s", len(c.Files), c.Usage())
		}
		*path = c.Files[0]
		return nil
	})
}

// SomeFiles declares one or more file names, and says what they are.
func (c *Call) SomeFiles(paths *[]string, what string) {
	c.first = append(c.first, func() error {
		if *paths = c.Files; len(c.Files) == 0 {
			return notice.WrongCallf("give %s: %s", what, c.Usage())
		}
		return nil
	})
}

// Check adds what is done, in the order of declaring, once every flag is in its field.
func (c *Call) Check(check func() error) { c.checks = append(c.checks, check) }

// CheckLast adds a check of files, which waits until the call itself has proved right.
func (c *Call) CheckLast(check func() error) { c.last = append(c.last, check) }

// Refuse adds a check that makes the call a wrong one.
func (c *Call) Refuse(wrong func() bool, message string) {
	c.Check(func() error { return Wrong(wrong(), "%s", message) })
}

// Wrong returns the error of a wrong call where something is so, and otherwise nil.
func Wrong(is bool, format string, a ...any) error {
	if is {
		return notice.WrongCallf(format, a...)
	}
	return nil
}

// Find returns the flag of a name or an alias, or nil.
func (c *Call) Find(name string) *Flag {
	if i := slices.IndexFunc(c.Flags, func(f *Flag) bool { return f.Name == name || name != "" && f.alias == name }); i >= 0 {
		return c.Flags[i]
	}
	return nil
}

func (c *Call) read() error {
	c.Files, c.Version = c.parsed.Args().Slice(), c.App.Version()
	steps := c.first
	for _, f := range c.Flags {
		if c.parsed.IsSet(f.Name) {
			steps = append(steps, func() error { return f.read(c.parsed) })
		}
	}
	for _, step := range slices.Concat(steps, c.checks, []func() error{c.watchInputs}, c.last) {
		if err := step(); err != nil {
			return err
		}
	}
	c.Settings, c.TOML = c.settings(), c.job()
	return nil
}

// watchInputs gives the record every file that the call names, before any is read.
func (c *Call) watchInputs() error {
	if job := c.Find(configName); job != nil && job.Given {
		if format, _ := h5io.Format(job.Texts()[0]); format == "" { // a result that is made again keeps its job
			c.JobFile = job.Texts()[0]
		}
	}
	if c.App.Commands[c.Command].Wraps == "" {
		paths, _ := c.InputPaths() // a text that is not understood is refused where it is read
		c.Watch(slices.Concat(c.Files, paths)...)
	}
	return nil
}

// Assume reads a text into a flag that was not given, as if it had been.
func (c *Call) Assume(f *Flag, text string) error {
	if f.Given {
		return nil
	}
	if err := c.parsed.Set(f.Name, text); err != nil {
		return err
	}
	return f.read(c.parsed)
}

// Execute carries out another command line, which prints as this call does.
func (c *Call) Execute(ctx context.Context, args ...string) error {
	return c.App.execute(ctx, c.printer, args)
}

// AsGiven returns the flags that were given and bear on the result, as --NAME=VALUE.
func (c *Call) AsGiven() (words []string) {
	for _, f := range c.Flags {
		for i := 0; f.Given && !f.aside && i < len(f.Texts()); i++ {
			words = append(words, "--"+f.Name+"="+f.Texts()[i])
		}
	}
	return words
}

// InputPaths returns the files that the given flags name.
func (c *Call) InputPaths() (paths []string, err error) {
	for _, f := range c.Flags {
		for i := 0; f.Given && f.files != nil && i < len(f.Texts()); i++ {
			more, err := f.files(f.Texts()[i])
			if err != nil {
				return nil, notice.WrongCall{Err: err}
			}
			paths = append(paths, more...)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" }), nil
}
