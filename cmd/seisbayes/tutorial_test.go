package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Each sh block of the tutorial is run in turn, in one empty folder. A text block quotes what the one before it printed.
func TestTheTutorialRunsAsItIsWritten(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	page, folder := readManual(t)["docs/tutorial.md"], t.TempDir()
	var printed []string
	quoted := 0
	for _, block := range page.blocks {
		switch block.language {
		case "sh":
			shell := exec.CommandContext(t.Context(), "sh", "-e", "-c", block.text) // TestMain has put the program on the PATH
			shell.Dir, shell.Env = folder, append(os.Environ(), "GORACE=atexit_sleep_ms=0")
			output, err := shell.CombinedOutput()
			if err != nil {
				t.Fatalf("%s\n%s%v", block.text, output, err)
			}
			printed = strings.Split(string(output), "\n")
		case "text":
			for quote := range strings.Lines(block.text) {
				if quoted++; !slices.ContainsFunc(printed, func(line string) bool { return quotes(quote, line) }) {
					t.Errorf("the tutorial quotes\n%sbut the program printed\n%s", quote, strings.Join(printed, "\n"))
				}
			}
		default:
			t.Errorf("a block is neither run nor checked; mark it sh or text:\n%s", block.text)
		}
	}
	if quoted == 0 {
		t.Error("the tutorial quotes no output")
	}
	for _, name := range regexp.MustCompile("`([\\w/-]+\\.(?:html|csv|sgy|las|h5|toml))`").FindAllStringSubmatch(page.prose, -1) {
		if info, err := os.Stat(filepath.Join(folder, name[1])); err != nil || info.Size() == 0 {
			t.Errorf("the tutorial speaks of %s, which its commands did not write", name[1])
		}
	}
}

// measuredFigure is a number that another processor's rounding can move: one with a fraction, a percentage or an angle.
var measuredFigure = regexp.MustCompile(`(-?\d+\.\d+)|(-?\d+)([%°])`)

// quotes says whether a quotation is of a line. In it, … stands for any text, and a measured figure may be off by 3%, or by
// two in its last place.
func quotes(quote, line string) bool {
	quote = strings.Join(strings.Fields(quote), " ")
	pattern, figures := "^", measuredFigure.FindAllStringSubmatch(quote, -1)
	for i, words := range measuredFigure.Split(quote, -1) {
		pattern += strings.ReplaceAll(regexp.QuoteMeta(words), "…", ".*?")
		if i < len(figures) {
			pattern += `(-?\d+(?:\.\d+)?)` + figures[i][3]
		}
	}
	found := regexp.MustCompile(pattern + "$").FindStringSubmatch(strings.Join(strings.Fields(line), " "))
	for i := 1; i < len(found); i++ {
		text := figures[i-1][1] + figures[i-1][2]
		_, fraction, _ := strings.Cut(text, ".")
		want, _ := strconv.ParseFloat(text, 64) // both match a number's pattern
		got, _ := strconv.ParseFloat(found[i], 64)
		if math.Abs(got-want) > max(0.03*math.Abs(want), 2.01*math.Pow10(-len(fraction))) {
			return false
		}
	}
	return found != nil
}

func TestAQuotationAllowsOnlyForRounding(t *testing.T) {
	const line = "well 3:  shifted by -5.72 ms, 88% inside, in 2.8 s"
	for quote, want := range map[string]bool{
		"well 3: shifted by -5.6 ms, 90% inside, …\n": true,
		"well 4: shifted by -5.7 ms, 88% inside, …":   false,
		"well 3: shifted by 5.7 ms, 88% inside, …":    false,
		"well 3: shifted by -5.7 ms, 80% inside, …":   false,
		"well 3: shifted by -5.7 ms":                  false,
	} {
		if quotes(quote, line) != want {
			t.Errorf("%q: got %t", quote, !want)
		}
	}
}
