package main

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const projectRoot = "../.."

// manualPage is a Markdown file, parted into its prose and its blocks of code.
type manualPage struct {
	prose  string
	blocks []codeBlock
}

type codeBlock struct{ language, text string }

func parsePage(text string) (page manualPage) {
	var open *codeBlock
	for line := range strings.Lines(text) {
		language, fence := strings.CutPrefix(strings.TrimSpace(line), "```")
		switch {
		case fence && open == nil:
			open = &codeBlock{language: language}
		case fence:
			page.blocks, open = append(page.blocks, *open), nil
		case open != nil:
			open.text += line
		default:
			page.prose += line
		}
	}
	return page
}

// readManual returns the README and every page of docs, by their paths from the project's root.
func readManual(t *testing.T) map[string]manualPage {
	t.Helper()
	files, err := filepath.Glob(projectRoot + "/docs/*.md")
	if err != nil || len(files) == 0 {
		t.Fatalf("no pages were found: %v", err)
	}
	pages := map[string]manualPage{}
	for _, file := range append(files, projectRoot+"/README.md") {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		pages[strings.TrimPrefix(file, projectRoot+"/")] = parsePage(string(text))
	}
	return pages
}

var (
	markdownLink    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	markdownCode    = regexp.MustCompile("`([^`]+)`")
	notInAnchor     = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// links lists the targets that lie inside the project.
func (p manualPage) links() (targets []string) {
	for _, link := range markdownLink.FindAllStringSubmatch(markdownCode.ReplaceAllString(p.prose, ""), -1) {
		if !strings.Contains(link[1], "://") {
			targets = append(targets, link[1])
		}
	}
	return targets
}

// anchors lists the names that GitHub gives the headings.
func (p manualPage) anchors() (names []string) {
	seen := map[string]int{}
	for _, heading := range markdownHeading.FindAllStringSubmatch(p.prose, -1) {
		name := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
		if seen[name]++; seen[name] > 1 {
			name = fmt.Sprintf("%s-%d", name, seen[name]-1)
		}
		names = append(names, name)
	}
	return names
}

func TestEveryLinkInTheManualResolves(t *testing.T) {
	pages := readManual(t)
	for name, page := range pages {
		for _, link := range page.links() {
			file, anchor, _ := strings.Cut(link, "#")
			target := name
			if file != "" {
				target = path.Join(path.Dir(name), file)
			}
			if _, err := os.Stat(path.Join(projectRoot, target)); err != nil {
				t.Errorf("%s: %s leads to no file", name, link)
			} else if anchor != "" && !slices.Contains(pages[target].anchors(), anchor) {
				t.Errorf("%s: %s leads to no heading", name, link)
			}
		}
	}
}

func TestEveryPageIsInTheIndex(t *testing.T) {
	pages := readManual(t)
	listed := append(pages["docs/README.md"].links(), "README.md")
	for name := range pages {
		if !slices.Contains(listed, path.Base(name)) {
			t.Errorf("docs/README.md does not list %s", name)
		}
	}
}

var (
	shellComment = regexp.MustCompile(`#.*`)
	// programCall matches the program's name as a word of a shell line, and its arguments up to the end of that command.
	programCall = regexp.MustCompile(`(?:^|\s)(?:bin/)?seisbayes ([^\n|;&>)]+)`)
)

// commandLines returns the arguments of each call of the program, in shell blocks and in code within the prose.
func (p manualPage) commandLines() (lines [][]string) {
	var code []string
	for _, block := range p.blocks {
		if block.language == "sh" || block.language == "" {
			code = append(code, strings.ReplaceAll(shellComment.ReplaceAllString(block.text, ""), "\\\n", " "))
		}
	}
	for _, span := range markdownCode.FindAllStringSubmatch(p.prose, -1) {
		if strings.HasPrefix(span[1], "seisbayes ") {
			code = append(code, strings.ReplaceAll(span[1], "\n", " "))
		}
	}
	for _, call := range programCall.FindAllStringSubmatch(strings.Join(code, "\n"), -1) {
		lines = append(lines, strings.Fields(call[1]))
	}
	return lines
}

var (
	flagInLine  = regexp.MustCompile(`^[\[(]*--?([a-z][a-z0-9-]*)`)
	placeholder = regexp.MustCompile(`^[\[(]*[A-Z.…]`)
)

func TestTheManualNamesOnlyRealCommandsAndFlags(t *testing.T) {
	count := 0
	for name, page := range readManual(t) {
		for _, args := range page.commandLines() {
			count++
			if word := unknownWord(args); word != "" {
				t.Errorf("%s: %q is not known, in: seisbayes %s", name, word, strings.Join(args, " "))
			}
		}
	}
	if count < len(app.Commands) {
		t.Errorf("only %d command lines were found", count)
	}
}

func TestAFlagInTheProseBelongsToSomeCommand(t *testing.T) {
	all := slices.Collect(maps.Keys(app.Commands))
	pages := readManual(t)
	delete(pages, "docs/cluster.md") // which gives those of sbatch too
	for name, page := range pages {
		for _, flag := range regexp.MustCompile("`--([a-z][a-z0-9-]*)").FindAllStringSubmatch(page.prose, -1) {
			if !anyTakes(all, flag[1]) {
				t.Errorf("%s: no command takes --%s", name, flag[1])
			}
		}
	}
}

func TestAWrongCommandLineInAPageIsFound(t *testing.T) {
	for text, want := range map[string]string{
		"Run `seisbayes invret ves`.":                                       "invret",
		"Run `seisbayes invert\nsounding`.":                                 "sounding",
		"```sh\nseisbayes qc a.h5 \\\n  --angles 4:8\n```":                  "--angles",
		"```sh\nseisbayes submit --shards 2 invert ves --well a.las\n```":   "--well",
		"```sh\nseisbayes invert vsp a.sgy --reflectivity -1:1 # --no\n```": "",
	} {
		lines := parsePage(text).commandLines()
		if len(lines) != 1 || unknownWord(lines[0]) != want {
			t.Errorf("%q is not the unknown word of %q", want, lines)
		}
	}
}

func anyTakes(commands []string, flag string) bool {
	return flag == "help" || flag == "version" || slices.ContainsFunc(commands, func(name string) bool { return app.Declared(name).Find(flag) != nil })
}

// unknownWord returns the first command or flag of a line that the program lacks.
func unknownWord(args []string) string {
	name, args := app.CommandOf(args)
	takers := []string{name}
	if app.Under(name) != nil && len(args) > 0 && !flagInLine.MatchString(args[0]) && !placeholder.MatchString(args[0]) {
		return args[0]
	}
	if name == "submit" { // which takes the flags of the inversion that it names, or of any in a job file
		takers = append(takers, app.Named("invert")...)
		if i := slices.Index(args, "invert"); i >= 0 && i+1 < len(args) && !placeholder.MatchString(args[i+1]) {
			if takers = []string{name, "invert " + args[i+1]}; app.Commands[takers[1]].Name == "" {
				return args[i+1]
			}
		}
	}
	for _, arg := range args {
		if flag := flagInLine.FindStringSubmatch(arg); flag != nil && !anyTakes(takers, flag[1]) {
			return arg
		}
	}
	return ""
}
