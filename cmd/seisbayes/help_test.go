package main

import (
	"encoding/binary"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/segy"
)

func init() { scriptCommands["writesonly"] = writesOnly }

func checkWidth(t *testing.T, help string) {
	t.Helper()
	for line := range strings.SplitSeq(help, "\n") {
		if utf8.RuneCountInString(line) > 80 || strings.ContainsAny(line, "{}`‹\x00") {
			t.Errorf("too long, or with a mark left in it: %q", line)
		}
	}
}

func TestEveryCommandsHelpHasTheSameLayout(t *testing.T) {
	const fields = `(  None\.\n|  .*(inversion|invert).*\n|(  .*\n)*  .*\(\d+-\d+\).*\n(  .*\n)*)`
	layout := regexp.MustCompile(`^seisbayes [a-z ]+: .+\n\nUsage:\n(  .+\n)+(\n(\S.*\n)+)+` +
		`\nTrace header fields read:\n` + fields + `\nTrace header fields written:\n` + fields +
		`\nLimits:\n(  .+\n)+(\nFlags.*:\n(  .+\n)+)+\nExamples:\n(  .+\n)+$`)
	for _, path := range slices.Sorted(maps.Keys(app.Commands)) {
		t.Run(path, func(t *testing.T) {
			help, _ := runInert(t, append(strings.Fields(path), "a.sgy", "--help")...)
			if checkWidth(t, help); !layout.MatchString(help) {
				t.Errorf("lacks a part that page describes:\n%s", help)
			}
			command := app.Commands[path]
			for _, flag := range app.Declared(path).Flags {
				call, _, otherwise := flag.Describe()
				if !strings.Contains(help, "\n  "+call) || strings.HasSuffix(call, " ") {
					t.Errorf("%s is not listed, or has no placeholder", call)
				}
				if strings.HasPrefix(otherwise, cmdline.Required) && !strings.Contains(command.Args+command.Description, strings.Trim(strings.Fields(call)[0], ",")+" ") {
					t.Errorf("%s is required, but is in neither the usage nor an example", call)
				}
			}
			for _, example := range command.Page().Examples {
				if _, ran := runInert(t, strings.Fields(example)[1:]...); ran != path {
					t.Errorf("%q runs %q", example, ran)
				}
			}
		})
	}
}

func TestTheTopHelpListsEveryCommandOnce(t *testing.T) {
	help, _ := runInert(t, "--help")
	checkWidth(t, help)
	for path := range app.Commands {
		if count := strings.Count(help, "\n  "+path+"  "); count != 1 {
			t.Errorf("%s is listed %d times; put it in one of workflows", path, count)
		}
	}
	if help, _ := runInert(t, "help", "statics"); !strings.Contains(help, "\n  statics apply  ") || strings.Contains(help, "invert") {
		t.Errorf("the help of a group is\n%s", help)
	}
}

func TestHelpGivesUnitsAndTheStandardsBytes(t *testing.T) {
	for path, wanted := range map[string][]string{
		"angles":        {"(default: 0:40:4°)", "in ms (default: 100 ms)", "offset (37-40)", "cdp_x to cdp_y (181-188)", "(required)"},
		"nmo":           {"(default: 50%)"},
		"decon":         {"--p P0:P1", "(default: 0:0.09 s/km)", "(default: 1500 m/s)"},
		"model vsp":     {"(default: 30 Hz)", "receiver_elevation (41-44)"},
		"statics apply": {"(default: 0.75 m)", "total_static (103-104)"},
	} {
		help := strings.Join(strings.Fields(app.Help(path)), " ")
		for _, want := range wanted {
			if !strings.Contains(help, want) {
				t.Errorf("the help of %s lacks %q", path, want)
			}
		}
	}
}

func TestAFlagHasOneUnitInAllCommands(t *testing.T) {
	units := map[string]string{}
	for _, path := range slices.Sorted(maps.Keys(app.Commands)) {
		for _, flag := range app.Declared(path).Flags {
			name := flag.Name
			if path == "submit" && name == "time" { // Slurm's name for its limit
				continue
			}
			if unit, seen := units[name]; seen && unit != flag.Unit() {
				t.Errorf("--%s is in %q in %s, and in %q elsewhere", name, flag.Unit(), path, unit)
			}
			units[name] = flag.Unit()
		}
	}
}

// writesonly COMMAND IN OUT checks the command's help: a field of OUT that it does not name as written must have only
// values that the field has in IN, or 0 where IN is "-".
func writesOnly(ts *testscript.TestScript, _ bool, args []string) {
	stored := func(name string, f segy.Field) map[uint32]bool {
		if name == "-" {
			return map[uint32]bool{0: true}
		}
		values, file := map[uint32]bool{}, []byte(ts.ReadFile(name))
		for trace := range slices.Chunk(file[3600:], 240+4*int(binary.BigEndian.Uint16(file[3220:]))) {
			if value := binary.BigEndian.Uint32(trace[f.Byte-1:]); f.Type == segy.Int32 {
				values[value] = true
			} else {
				values[value>>16] = true
			}
		}
		return values
	}
	written := app.Fields(app.Commands[args[0]].Page().Writes)
	ranges := regexp.MustCompile(`\((\d+)-(\d+)\)`).FindAllStringSubmatch(written, -1)
	for _, f := range segy.Fields() {
		if slices.ContainsFunc(ranges, func(ends []string) bool {
			first, _ := strconv.Atoi(ends[1])
			last, _ := strconv.Atoi(ends[2])
			return first <= f.Byte && f.Byte <= last
		}) {
			continue
		}
		before := stored(args[1], f)
		for value := range stored(args[2], f) {
			if !before[value] {
				ts.Fatalf("%s writes %d to %s (%v), which its help does not say", args[0], int32(value), f.Name, f.Position)
			}
		}
	}
}

// runInert reads a command line as the program does, and returns what it printed and the command that would have run.
func runInert(t *testing.T, args ...string) (printed, ran string) {
	t.Helper()
	var out strings.Builder
	c, err := app.Parse(args, &out)
	if err != nil {
		t.Errorf("%v: %v", args, err)
	} else if c != nil {
		if ran = c.Command; ran == "submit" && len(c.Files) > 0 {
			runInert(t, c.Files...)
		}
	}
	return out.String(), ran
}
