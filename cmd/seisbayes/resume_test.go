package main

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/run"
	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/journal"
)

func init() {
	scriptCommands["journalled"] = func(ts *testscript.TestScript, _ bool, args []string) { journalled(ts, args) }
	scriptCommands["inpieces"] = inPieces
	scriptCommands["sameresult"] = sameResult
	scriptCommands["killed"] = killed
	scriptCommands["records"] = firstRecords
	scriptCommands["holding"] = holding
	scriptCommands["aslines"] = asLines
	scriptCommands["soundings"] = soundingsTable
}

// journalled ARGS... runs an inversion to whole.h5, and keeps its journal as whole.kept, by a second name for the file.
func journalled(ts *testscript.TestScript, args []string) (said string) {
	_ = os.Remove(ts.MkAbs("whole.kept"))
	ts.Check(os.WriteFile(ts.MkAbs("whole.kept"), nil, 0o600))
	ts.Check(os.Link(ts.MkAbs("whole.kept"), ts.MkAbs("whole.h5.journal")))
	return succeed(ts, slices.Concat(args, []string{"--force", "-o", "whole.h5"})...)
}

// inpieces SHARE SHARDS ARGS... checks that a run resumed from a share of its journal, and merged shards, equal a whole run.
func inPieces(ts *testscript.TestScript, _ bool, args []string) {
	closing := func(said string) string {
		_, summary, _ := strings.Cut(said[strings.LastIndex(strings.TrimSpace(said), "\n")+1:], ": ")
		summary, _, _ = strings.Cut(summary, " in ")
		summary, _, _ = strings.Cut(summary, " from ")
		return summary
	}
	job := slices.Clip(args[2:])
	want, kept := closing(journalled(ts, job)), ts.ReadFile("whole.kept")
	_ = os.Remove(ts.MkAbs("resumed.h5"))
	ts.Check(os.WriteFile(ts.MkAbs("resumed.h5.journal"), []byte(kept[:int(scriptNumber(ts, args[0])*float64(len(kept)))]), 0o600))
	if said := succeed(ts, append(job, "--resume", "--workers", "1", "-o", "resumed.h5")...); !strings.Contains(said, "resuming after") || closing(said) != want {
		ts.Fatalf("the run did not resume and end with %q", want)
	}
	sameResult(ts, false, []string{"whole.h5", "resumed.h5"})
	merging := []string{"merge", "--force", "-o", "merged.h5"}
	for i := int(scriptNumber(ts, args[1])); i > 0; i-- {
		merging = append(merging, fmt.Sprintf("part%d.h5", i))
		succeed(ts, append(job, "--shard", fmt.Sprintf("%d/%s", i, args[1]), "--force", "-o", merging[len(merging)-1])...)
	}
	if closing(succeed(ts, merging...)) != want {
		ts.Fatalf("the merge did not end with %q", want)
	}
	sameResult(ts, false, []string{"whole.h5", "merged.h5"})
}

// sameresult RESULT RESULT compares every number, and every attribute but those that tell how the run was divided.
func sameResult(ts *testscript.TestScript, _ bool, args []string) {
	sameValues(ts, false, args)
	var attributes [2]map[string]any
	for i, name := range args {
		result, err := h5io.Open(ts.MkAbs(name))
		ts.Check(err)
		attributes[i] = maps.Clone(result.Layout().Attributes)
		ts.Check(result.Close())
		maps.DeleteFunc(attributes[i], func(name string, _ any) bool {
			return name == "command" || name == "inputs" || name == "identity"
		})
	}
	if !maps.Equal(attributes[0], attributes[1]) {
		ts.Fatalf("the attributes differ:\n%v\n%v", attributes[0], attributes[1])
	}
}

// killed KILL|TERM|HUP TIMES ARGS... runs an inversion onto out.h5 with --resume, and stops it each time at a random moment
// after its journal has grown by a twentieth of whole.kept.
func killed(ts *testscript.TestScript, _ bool, args []string) {
	size := func(name string) int64 {
		if info, err := os.Stat(ts.MkAbs(name)); err == nil {
			return info.Size()
		}
		return 0
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range int(scriptNumber(ts, args[1])) {
		wanted := size("out.h5.journal") + int64((1+rng.Float64())*float64(size("whole.kept"))/20)
		command := exec.Command("seisbayes", slices.Concat(args[2:], []string{"--resume", "--workers", "1", "-o", "out.h5"})...)
		command.Dir, command.Stderr = ts.MkAbs("."), ts.Stderr()
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP) // or under nohup the command would inherit that it is ignored
		ts.Check(command.Start())
		for start := time.Now(); size("out.h5.journal") < wanted && size("out.h5") == 0 && time.Since(start) < time.Minute; {
			time.Sleep(time.Duration(rng.IntN(1000)) * time.Microsecond)
		}
		_ = command.Process.Signal(map[string]os.Signal{"KILL": os.Kill, "TERM": syscall.SIGTERM, "HUP": syscall.SIGHUP}[args[0]])
		if command.Wait() == nil {
			ts.Fatalf("the run ended before it could be stopped")
		}
	}
}

// records JOURNAL COUNT COPY copies a journal's first records, of which the header is one.
func firstRecords(ts *testscript.TestScript, _ bool, args []string) {
	file := []byte(ts.ReadFile(args[0]))
	end := slices.Index(file, '\n') + 1
	for range int(scriptNumber(ts, args[1])) {
		end += 8 + int(binary.LittleEndian.Uint32(file[end:]))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), file[:end], 0o600))
}

// holding OUTPUT holds an output's journal to the end of the script, as a run would.
func holding(ts *testscript.TestScript, _ bool, args []string) {
	j, err := journal.Open(ts.MkAbs(args[0] + run.JournalEnding))
	ts.Check(err)
	ts.Defer(func() { _ = j.Close() })
}

// aslines FILE TRACES numbers a stack's traces as inlines of that length.
func asLines(ts *testscript.TestScript, _ bool, args []string) {
	file, traces := ieeeTraces(ts, args[0])
	length := int(scriptNumber(ts, args[1]))
	for i, trace := range traces {
		header := file[3600+i*(240+len(trace)):]
		binary.BigEndian.PutUint32(header[188:], uint32(1+i/length))
		binary.BigEndian.PutUint32(header[192:], uint32(1+i%length))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file, 0o600))
}

// soundings FILE COUNT writes a table of that many stations.
func soundingsTable(ts *testscript.TestScript, _ bool, args []string) {
	rows := []string{"station,ab2_m,rhoa_ohmm"}
	for station := range int(scriptNumber(ts, args[1])) {
		for i, spacing := range []int{1, 3, 10, 30, 100} {
			rows = append(rows, fmt.Sprintf("S%d,%d,%d", station+1, spacing, 100+station-15*i))
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Join(rows, "\n")+"\n"), 0o600))
}
