package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"unicode"

	"github.com/urfave/cli/v2"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// quiet holds back all but warnings and errors, also in the commands that a command runs.
var quiet atomic.Bool

func quietFlag() cli.Flag {
	return &cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, DisableDefaultText: true,
		Usage: "print no progress, estimates or closing summary; warnings and errors stay"}
}

func heedingQuiet(action cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		if c.Bool("quiet") {
			defer quiet.Store(quiet.Swap(true))
		}
		return action(c)
	}
}

// sayf prints one line for the user on standard error, unless --quiet was given.
func sayf(format string, a ...any) {
	if !quiet.Load() {
		fmt.Fprintln(os.Stderr, printable(fmt.Sprintf(format, a...)))
	}
}

// warnf prints something that the user should act on.
func warnf(format string, a ...any) {
	fmt.Fprintln(os.Stderr, "warning:", printable(fmt.Sprintf(format, a...)))
}

// printable keeps text from a user's file on its line, and from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, spell(text))
}

// spell puts a flag in the place of each option that a library's message names.
func spell(message string) string {
	return notice.Spell(message, func(option string) string {
		short := map[string]string{"replace": "force", "ray parameters": "p", "signal-to-noise ratio": "snr", "correlation range": "range",
			"low-frequency model": "background", "low-frequency limit": "background-hz"}
		return "--" + cmp.Or(short[option], strings.ReplaceAll(option, " ", "-"))
	})
}

// wrongCall is an error in the command line itself, which exits with status 2.
type wrongCall struct{ error }

func wrongCallf(format string, a ...any) error { return wrongCall{fmt.Errorf(format, a...)} }

// firstError returns the first error that is not nil, since the user gets one line.
func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
