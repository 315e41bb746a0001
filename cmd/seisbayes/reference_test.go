package main

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
)

var rewriteReference = flag.Bool("update", false, "rewrite docs/reference.md from the commands")

func TestReferenceIsWhatTheCommandsSay(t *testing.T) {
	const path = "../../docs/reference.md"
	want := reference()
	if *rewriteReference {
		succeeds(t, os.WriteFile(path, []byte(want), 0o666))
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("docs/reference.md is not what the commands say (%v); run `make reference`", cmp.Or(any(err), "it is out of date"))
	}
}

// prose keeps Markdown from reading anything into plain text.
var prose = strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`, "~", `\~`)

const flagTableHead = "| Flag | Meaning | Default |\n|---|---|---|\n"

func referenceRow(f *cmdline.Flag) string {
	call, meaning, otherwise := f.Describe()
	return fmt.Sprintf("| `%s` | %s | %s |\n", call, prose.Replace(meaning), prose.Replace(otherwise))
}

// sharedRows returns, by the flag's name, the row that most commands give it, where three or more do.
func sharedRows() map[string]string {
	uses, shared := map[string]int{}, map[string]string{}
	for _, path := range slices.Sorted(maps.Keys(app.Commands)) {
		for _, f := range app.Declared(path).Flags {
			name, row := f.Name, referenceRow(f)
			if uses[row]++; uses[row] >= 3 && uses[row] > uses[shared[name]] && f.Category != segyCategory {
				shared[name] = row
			}
		}
	}
	return shared
}

func reference() string {
	var text, sections strings.Builder
	text.WriteString("# Command reference\n\n<!-- `make reference` writes this page from the commands' help. Change that, and not this. -->\n\n" +
		"`seisbayes COMMAND --help` prints the same as this page, and `seisbayes --version` the version.\n" + app.Conventions + "\n\n| To | Commands |\n|---|---|\n")
	shared := sharedRows()
	for _, workflow := range app.Workflows {
		var links []string
		for _, path := range app.Named(workflow.Names) {
			links = append(links, fmt.Sprintf("[%s](#%s)", path, strings.ReplaceAll(path, " ", "-")))
			sections.WriteString(referenceSection(path, shared))
		}
		fmt.Fprintf(&text, "| %s | %s |\n", workflow.Title, joined(links))
	}
	text.WriteString(sections.String() + "\n## Shared flags\n\n" + flagTableHead)
	for _, name := range slices.Sorted(maps.Keys(shared)) {
		text.WriteString(shared[name])
	}
	text.WriteString("\n## Flags for SEG-Y input\n\n" + flagTableHead)
	for _, f := range allSegyFlags() {
		text.WriteString(referenceRow(f))
	}
	text.WriteString("\n## Shared header fields\n\nThe names are those of `--header-byte`, and bytes count from 1.\n\n| Set | Fields |\n|---|---|\n")
	for _, set := range fieldSets {
		fmt.Fprintf(&text, "| %s | %s |\n", set.name, withBytes(set.text))
	}
	return text.String()
}

func referenceSection(path string, shared map[string]string) string {
	command := app.Commands[path]
	p := command.Page()
	text := fmt.Sprintf("\n## %s\n\n`seisbayes %[1]s %s`: %s.\n\n%s\n\n", path, command.Args, command.Usage, prose.Replace(strings.Join(p.About, "\n\n")))
	if p.Reads == "None." && p.Writes == "None." {
		text += "- **Header fields:** None are read or written.\n"
	} else {
		text += "- **Header fields read:** " + linkedFields(p.Reads) + "\n- **Header fields written:** " + linkedFields(p.Writes) + "\n"
	}
	text += "- **Limits:** " + prose.Replace(p.Limits) + "\n"
	rows, names, unused := "", []string{}, []string{}
	for _, f := range allSegyFlags() {
		unused = append(unused, "--"+f.Name)
	}
	for _, f := range app.Declared(path).Flags {
		switch name := f.Name; {
		case f.Category == segyCategory:
			unused = slices.DeleteFunc(unused, func(word string) bool { return word == "--"+name })
		case shared[name] == referenceRow(f):
			names = append(names, "`--"+name+"`")
		case f.Category != "":
			rows += strings.Replace(referenceRow(f), "` | ", "` | With "+f.Category+": ", 1)
		default:
			rows += referenceRow(f)
		}
	}
	text += "- **[Shared flags](#shared-flags):** " + joined(names)
	if len(unused) < len(allSegyFlags()) {
		text += ", and those for [SEG-Y input](#flags-for-seg-y-input)"
		if len(unused) > 0 {
			text += " but `" + joined(unused) + "`"
		}
	}
	if text += ".\n"; rows != "" {
		text += "\n" + flagTableHead + rows
	}
	return text + "\n```sh\n" + strings.Join(p.Examples, "\n") + "\n```\n"
}

// linkedFields puts a link in place of each of fieldSets.
func linkedFields(text string) string {
	for _, set := range fieldSets {
		text = strings.ReplaceAll(text, set.mark, "["+set.name+"](#shared-header-fields).")
	}
	return withBytes(text)
}

func joined(words []string) string { return strings.Join(words, ", ") }

func allSegyFlags() []*cmdline.Flag {
	return slices.DeleteFunc(app.Declared("info").Flags, func(f *cmdline.Flag) bool { return f.Category != segyCategory })
}
