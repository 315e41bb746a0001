package cmdline

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// nameOf returns the command or group at which the parser stands.
func (a *App) nameOf(c *cli.Context) string {
	return strings.TrimSpace(strings.TrimPrefix(c.Command.HelpName, a.Name))
}

// needCommand answers a call that stops short of a command, or names one that does not exist.
func (a *App) needCommand(c *cli.Context) error {
	names := a.Under(a.nameOf(c))
	if !c.Args().Present() {
		return notice.WrongCallf("give a command: %s; see `%s --help`", strings.Join(names, ", "), c.Command.HelpName)
	}
	typed := c.Args().First()
	meant := a.commandsMeant(typed, c.Command.HelpName, names)
	if meant == nil {
		return notice.WrongCallf("%q is not a command; choose from %s", typed, strings.Join(names, ", "))
	}
	return notice.WrongCallf("%q is not a command; did you mean `%s`?", typed, strings.Join(meant, "` or `"))
}

// commandsMeant returns the calls that a word may stand for: the nearest of the names that can follow the parent, or of
// the commands that need a group's name before them.
func (a *App) commandsMeant(typed, parent string, names []string) (meant []string) {
	calls := map[string][]string{}
	for _, path := range slices.Sorted(maps.Keys(a.Commands)) {
		if _, name, nested := strings.Cut(path, " "); nested {
			calls[name] = append(calls[name], a.Name+" "+path)
		}
	}
	calls["version"], calls["help"] = []string{a.Name + " --version"}, []string{parent + " --help"}
	for _, name := range names {
		calls[name] = []string{parent + " " + name}
	}
	for _, name := range nearest(typed, slices.Sorted(maps.Keys(calls))) {
		meant = append(meant, calls[name]...)
	}
	return meant
}

// onUsageError rewords the flag parser's refusals.
func (a *App) onUsageError(c *cli.Context, err error, _ bool) error {
	declared := a.Declared(a.nameOf(c))
	typed, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -")
	if !unknown {
		return notice.WrongCallf("%v; see `%s --help`", err, c.Command.HelpName)
	}
	if meant := nearest(typed, a.flagWords(declared)); meant != nil {
		return notice.WrongCallf("%s is not a flag of `%s`; did you mean %s?", Dashed(typed), c.Command.HelpName, strings.Join(meant, " or "))
	}
	return notice.WrongCallf("%s is not a flag of `%s`; see `%[2]s --help`", Dashed(typed), c.Command.HelpName)
}

// nearest returns the words that were most likely meant: those that the fewest slips turn into what was typed, if that
// is about one slip in three letters or fewer, or that begin with it. Leading dashes do not count.
func nearest(typed string, words []string) (meant []string) {
	const longest = 40 // bytes; no name is near it
	if typed = strings.ToLower(typed); len(typed) > longest {
		return nil
	}
	fewest := min(3, (len(typed)+1)/3)
	for _, word := range words {
		name := strings.TrimLeft(word, "-")
		slips := slipsBetween(typed, name)
		if slips >= len(name) {
			continue
		}
		if len(typed) >= 3 && strings.HasPrefix(name, typed) {
			slips = min(slips, 1)
		}
		if slips < fewest {
			fewest, meant = slips, nil
		}
		if slips == fewest {
			meant = append(meant, word)
		}
	}
	return meant[:min(3, len(meant))]
}

// slipsBetween counts the letters that are added, dropped or changed. One swap of neighbours counts as one slip.
func slipsBetween(typed, name string) int {
	slips := smetrics.WagnerFischer(typed, name, 1, 1, 1)
	for i := 1; i < len(typed); i++ {
		swapped := typed[:i-1] + typed[i:i+1] + typed[i-1:i] + typed[i+1:]
		slips = min(slips, 1+smetrics.WagnerFischer(swapped, name, 1, 1, 1))
	}
	return slips
}

// flagWords returns the long names that a command or a group takes, as they are typed.
func (a *App) flagWords(c *Call) []string {
	words := []string{"--help"}
	if c.Command == "" {
		words = append(words, "--version")
	}
	for _, f := range c.Flags {
		if words = append(words, "--"+f.Name); len(f.alias) > 1 {
			words = append(words, "--"+f.alias)
		}
	}
	return words
}

// unknownWord refuses a word that is none of the choices.
func unknownWord(typed string, choices []string) error {
	if meant := nearest(typed, choices); meant != nil {
		return fmt.Errorf("not known; did you mean %s? The choices are %s", strings.Join(meant, " or "), strings.Join(choices, ", "))
	}
	return fmt.Errorf("not known; choose from %s", strings.Join(choices, ", "))
}
