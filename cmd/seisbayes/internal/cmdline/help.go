package cmdline

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const helpWidth = 80

// Help returns that of a command or a group, or of the program for "".
func (a *App) Help(name string) string {
	if _, is := a.Commands[name]; is {
		return a.commandHelp(name)
	} else if name != "" {
		return fmt.Sprintf("%s %s: %s\n\nCommands:\n%s\nGive --help after one of them for its flags.\n", a.Name, name, a.Groups[name], a.commandRows(name))
	}
	text := a.Name + ": " + a.Purpose + "\n\nUsage:\n  " + a.Name + " COMMAND [FLAGS] [FILES]\n"
	for _, workflow := range a.Workflows {
		text += "\n" + workflow.Title + ":\n" + a.commandRows(workflow.Names)
	}
	text += "\nFlags:\n"
	for _, flag := range a.Declared("").Flags {
		text += flag.row()
	}
	return text + row("  -v, --version", "print the version", flagColumn) +
		row("  -h, --help", "print this help, or after a command its own", flagColumn) + "\n" + row("", a.Conventions, 0)
}

// Named returns the commands that some names stand for.
func (a *App) Named(names string) (commands []string) {
	for name := range strings.FieldsSeq(names) {
		for _, command := range slices.Sorted(maps.Keys(a.Commands)) {
			if command == name || strings.HasPrefix(command, name+" ") {
				commands = append(commands, command)
			}
		}
	}
	return commands
}

func (a *App) commandRows(names string) (text string) {
	const column = 21
	for _, name := range a.Named(names) {
		text += row("  "+name, a.Commands[name].Usage, column)
	}
	return text
}

func (a *App) commandHelp(name string) string {
	c, p := a.Declared(name), a.Commands[name].Page()
	text := row("", a.Name+" "+name+": "+a.Commands[name].Usage, 0) + "\nUsage:\n" + shellLines(c.Usage())
	for _, paragraph := range p.About {
		text += "\n" + row("", paragraph, 0)
	}
	fields := func(text string) string { return row("", strings.ReplaceAll(a.Fields(text), " (", glue+"("), 2) }
	text += "\nTrace header fields read:\n" + fields(p.Reads) + "\nTrace header fields written:\n" + fields(p.Writes) + "\nLimits:\n" + row("", p.Limits, 2)
	rows := map[string]string{}
	for _, flag := range c.Flags {
		rows[flag.Category] += flag.row()
	}
	for _, category := range slices.Sorted(maps.Keys(rows)) {
		text += "\n" + strings.TrimSuffix("Flags for "+category, " for ") + ":\n" + rows[category]
	}
	text += "\nExamples:\n"
	for _, example := range p.Examples {
		text += shellLines(example)
	}
	return text
}

// Page is what a command's Description says. That is paragraphs on what the command does, and then four that start
// with "Reads:", "Writes:", "Limits:" and "Examples:". The first two are on trace header fields; see App.Fields. Each
// example has a line of its own.
type Page struct {
	About, Examples       []string
	Reads, Writes, Limits string
}

// Page parts the Description.
func (c Command) Page() (p Page) {
	for paragraph := range strings.SplitSeq(c.Description, "\n\n") {
		label, text, _ := strings.Cut(strings.Join(strings.Fields(paragraph), " "), ": ")
		switch label {
		case "Reads":
			p.Reads = text
		case "Writes":
			p.Writes = text
		case "Limits":
			p.Limits = text
		case "Examples":
			for _, line := range strings.Split(paragraph, "\n")[1:] {
				p.Examples = append(p.Examples, strings.TrimSpace(line))
			}
		default:
			p.About = append(p.About, strings.Join(strings.Fields(paragraph), " "))
		}
	}
	return p
}

const flagColumn = 26

func (f *Flag) row() string {
	call, meaning, otherwise := f.Describe()
	switch {
	case strings.HasPrefix(otherwise, Required):
		meaning += " (" + otherwise + ")"
	case len(otherwise) > 12:
		meaning += " (default: " + otherwise + ")"
	case otherwise != "":
		meaning += " (default:" + glue + strings.ReplaceAll(otherwise, " ", glue) + ")"
	}
	return row("  "+call, meaning, flagColumn)
}

// Required is, or starts, the default of a flag that has none.
const Required = "required"

// Describe returns a flag as it is typed, what it means, and its default with its unit. A switch has no default.
func (f *Flag) Describe() (call, meaning, otherwise string) {
	if call, meaning = Dashed(f.Name), strings.ReplaceAll(plainUnits.Replace(f.usage), "`", ""); f.alias != "" {
		call = Dashed(f.alias) + ", " + call
	}
	if !f.TakesValue() {
		return call, meaning, ""
	}
	otherwise = cmp.Or(f.otherwise, strings.Join(f.Texts(), ""), "none")
	return call + " " + f.placeholder(), meaning, endingNumber.ReplaceAllString(otherwise, "${0}"+f.Unit())
}

// placeholder returns the word that stands for a flag's value, which its usage has between backquotes.
func (f *Flag) placeholder() string {
	_, rest, _ := strings.Cut(f.usage, "`")
	placeholder, _, _ := strings.Cut(rest, "`")
	return placeholder
}

var plainUnits = strings.NewReplacer("in `MS`", "in ms", "in `M`", "in m", "in `M/S`", "in m/s", "in `HZ`", "in Hz",
	"in `DEGREES`", "in degrees", "in `PERCENT`", "in per cent")

var endingNumber = regexp.MustCompile(`\d$`)

// Unit returns what follows a value of the flag. The placeholder says which unit that is, in every command alike.
func (f *Flag) Unit() string {
	first, _, _ := strings.Cut(f.placeholder(), ":")
	return map[string]string{
		"MS": " ms", "T0": " ms", "M": " m", "M/S": " m/s", "HZ": " Hz", "F0": " Hz", "DEGREES": "°", "A0": "°", "P0": " s/km", "PERCENT": "%",
	}[first]
}

// row fills lines with text from a column on. The head stands before the first line, or above it if it is too long.
func row(head, text string, column int) string {
	margin := strings.Repeat(" ", column)
	if length := utf8.RuneCountInString(head); head != "" && length+2 > column {
		head += "\n" + margin
	} else {
		head += margin[length:]
	}
	return head + strings.ReplaceAll(strings.Join(filled(strings.Fields(text), helpWidth-column), "\n"+margin), glue, " ") + "\n"
}

// glue is a space at which row does not break a line.
const glue = "\x00"

// shellLines breaks a command line as a shell allows, and keeps each flag with its value.
func shellLines(line string) string {
	var words []string
	for word := range strings.FieldsSeq(line) {
		if last := len(words) - 1; last >= 0 && loneFlag.MatchString(words[last]) && !strings.HasPrefix(word, "--") {
			words[last] += " " + word
		} else {
			words = append(words, word)
		}
	}
	const between = " \\\n    "
	return "  " + strings.Join(filled(words, helpWidth-len(between)+1), between) + "\n"
}

var loneFlag = regexp.MustCompile(`^[\[(]?-\S+$`)

// filled joins words into lines of at most width characters.
func filled(words []string, width int) (lines []string) {
	for _, word := range words {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
