package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/rogpeppe/go-internal/testscript"
)

// Under the race detector, starting the program costs more than most commands do. So each script has one resident process,
// which carries out its `run` lines in turn. A line that needs a signal, a pipe or a process of its own uses `exec seisbayes`.

// request is a command line, and the files that take what it prints.
type request struct {
	Args                []string
	Dir, Stdout, Stderr string
	Env                 map[string]string
}

// reside answers each request on standard input with the exit status.
func reside() {
	must := func(err error) {
		if err != nil {
			panic(err)
		}
	}
	must(os.Unsetenv("RESIDENT")) // or the jobs that it submits would reside too
	requests, statuses := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for requests.More() {
		var r request
		must(requests.Decode(&r))
		must(os.Chdir(r.Dir))
		for name, value := range r.Env {
			if must(os.Unsetenv(name)); value != "" {
				must(os.Setenv(name, value))
			}
		}
		var err error
		os.Stdout, err = os.Create(r.Stdout)
		must(err)
		os.Stderr, err = os.Create(r.Stderr)
		must(err)
		status := app.Main(context.Background(), r.Args, os.Stdout, os.Stderr)
		must(cmp.Or(os.Stdout.Close(), os.Stderr.Close(), statuses.Encode(status)))
	}
}

type resident struct {
	requests io.WriteCloser
	statuses *json.Decoder
	folder   string
}

var residents sync.Map // by script

func residentOf(ts *testscript.TestScript) *resident {
	if r, found := residents.Load(ts); found {
		return r.(*resident)
	}
	process := exec.Command("seisbayes") // TestMain has put it on the PATH
	process.Env, process.Stderr = []string{"RESIDENT=1", "GORACE=atexit_sleep_ms=0 halt_on_error=1", "LD_LIBRARY_PATH=" + os.Getenv("LD_LIBRARY_PATH")}, os.Stderr
	requests, inErr := process.StdinPipe()
	statuses, outErr := process.StdoutPipe()
	folder, folderErr := os.MkdirTemp("", "resident")
	ts.Check(cmp.Or(inErr, outErr, folderErr))
	ts.Check(process.Start())
	ts.Defer(func() { _ = cmp.Or(requests.Close(), process.Wait(), os.RemoveAll(folder)) })
	r := &resident{requests, json.NewDecoder(statuses), folder}
	residents.Store(ts, r)
	return r
}

// carryOut runs a command line for a script, and returns its exit status and what it printed.
func carryOut(ts *testscript.TestScript, args []string) (status int, stdout, stderr string) {
	r := residentOf(ts)
	asked := request{args, ts.MkAbs("."), filepath.Join(r.folder, "stdout"), filepath.Join(r.folder, "stderr"), map[string]string{}}
	for _, name := range []string{"PATH", "HOME", "TMPDIR", "SLURM_CONF", "WINDOW"} {
		asked.Env[name] = ts.Getenv(name)
	}
	ts.Check(json.NewEncoder(r.requests).Encode(asked))
	if err := r.statuses.Decode(&status); err != nil {
		ts.Fatalf("the program panicked or raced, as is printed above: %v", err)
	}
	stdout, stderr = ts.ReadFile(asked.Stdout), ts.ReadFile(asked.Stderr)
	fmt.Fprint(ts.Stdout(), stdout) // for the script's next lines to match
	fmt.Fprint(ts.Stderr(), stderr)
	return status, stdout, stderr
}

// succeed is carryOut for a command that must work, and returns its messages.
func succeed(ts *testscript.TestScript, args ...string) string {
	status, _, stderr := carryOut(ts, args)
	if status != 0 {
		ts.Fatalf("%q: exit status %d", args, status)
	}
	return stderr
}

func init() {
	// run ARGS... is exec seisbayes ARGS... in the resident process.
	scriptCommands["run"] = func(ts *testscript.TestScript, negated bool, args []string) {
		if status, _, _ := carryOut(ts, args); negated == (status == 0) {
			ts.Fatalf("unexpected exit status %d", status)
		}
	}
}
