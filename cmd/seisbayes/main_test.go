package main

import (
	"context"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/sys/cpu"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/record"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"seisbayes": mainWithWindow})
}

// scriptCommands holds the commands that scripts may use beside testscript's own. Test files add to it from init.
var scriptCommands = map[string]func(ts *testscript.TestScript, negated bool, args []string){}

func TestCommandsBehaveAsTheirScriptsSay(t *testing.T) {
	fixtures, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	line := t.TempDir() // every script finds a copy in d
	if err := execute(t.Context(), []string{"seisbayes", "demo", "--data-only", "--gathers", "6", "-o", line}); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		Cmds:                scriptCommands,
		RequireExplicitExec: true,
		Condition: func(name string) (bool, error) {
			return cpu.X86.HasAVX2 && cpu.X86.HasFMA, unless(name == "avx2", "unknown condition %s", name)
		},
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0") // or every command waits a second under the race detector
			env.Setenv("TESTDATA", fixtures)
			return os.CopyFS(filepath.Join(env.WorkDir, "d"), os.DirFS(line))
		},
	})
}

// mainWithWindow lets a script set --window through $WINDOW, which shortens the inversion inside the demo.
func mainWithWindow() {
	command := app.Commands["invert prestack"]
	command.Declare = func(c *cmdline.Call) cmdline.Body {
		c.Check(func() error {
			if window := os.Getenv("WINDOW"); window != "" {
				return c.Assume(c.Find("window"), window)
			}
			return nil
		})
		return prestackFlags(c)
	}
	if register(command); os.Getenv("RESIDENT") == "" {
		main()
	}
	reside()
}

// spelt is an error as the user reads it.
type spelt struct{ error }

func (s spelt) Error() string { return app.Spell(s.error.Error()) }
func (s spelt) Unwrap() error { return s.error }

// execute carries out a command line in this process, and prints nothing.
func execute(ctx context.Context, args []string) error {
	if err := app.Declared("").Execute(ctx, args[1:]...); err != nil {
		return spelt{err}
	}
	return nil
}

// declaring returns a call of a made-up command that has some flags.
func declaring(declare func(*cmdline.Call), args ...string) (*cmdline.Call, error) {
	made := *app
	made.Commands = maps.Clone(app.Commands)
	made.Commands["try"] = cmdline.Command{Declare: func(c *cmdline.Call) cmdline.Body {
		declare(c)
		return func(context.Context, *record.Record) error { return nil }
	}}
	return made.Parse(append([]string{"try"}, args...), io.Discard)
}

// stdoutOf returns the answer to a command line that must work.
func stdoutOf(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := app.Main(t.Context(), args, &stdout, &stderr); status != 0 {
		t.Errorf("%q: exit status %d: %s", args, status, &stderr)
	}
	return stdout.String()
}
