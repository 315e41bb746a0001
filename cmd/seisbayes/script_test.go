package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/seisbayes/seisbayes/h5io"
)

func init() {
	scriptCommands["refuses"] = refuses
	scriptCommands["cut"] = cutFile
	scriptCommands["partial"] = partial
	scriptCommands["values"] = printValues
	scriptCommands["samevalues"] = sameValues
	scriptCommands["spoil"] = spoil
	scriptCommands["differ"] = differ
}

func scriptNumber(ts *testscript.TestScript, text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	ts.Check(err)
	return v
}

// refuses STATUS PATTERN ARGS... runs seisbayes, which must exit with that status and print one line that matches.
func refuses(ts *testscript.TestScript, _ bool, args []string) {
	status, stdout, stderr := carryOut(ts, args[2:])
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("got exit status %d, want %s", status, args[0])
	}
	said := stdout + stderr
	if strings.Count(said, "\n") != 1 || !regexp.MustCompile("^seisbayes: "+args[1]).MatchString(said) {
		ts.Fatalf("want one line that matches %q", args[1])
	}
}

// cut FILE BYTES COPY copies the start of a file.
func cutFile(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(ts.ReadFile(args[0])[:int(scriptNumber(ts, args[1]))]), 0o600))
}

// partial waits for an unfinished output to appear; ! partial checks that there is none.
func partial(ts *testscript.TestScript, negated bool, _ []string) {
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(10 * time.Millisecond) {
		found, err := filepath.Glob(ts.MkAbs(".*.partial"))
		ts.Check(err)
		if negated && found != nil {
			ts.Fatalf("%v was left behind", found)
		}
		if negated || found != nil {
			return
		}
	}
	ts.Fatalf("no output was started")
}

// numbersOf reads every numeric variable of a result.
func numbersOf(ts *testscript.TestScript, name string) map[string][]float64 {
	result, err := h5io.Open(ts.MkAbs(name))
	ts.Check(err)
	defer func() { ts.Check(result.Close()) }()
	numbers := map[string][]float64{}
	for _, v := range result.Variables() {
		if slices.Contains([]string{"well_name", "top_name", "parameter", "parameter2"}, v.Name) {
			continue
		}
		rows := 1
		if len(v.Dims) > 0 {
			rows = v.Dims[0].Size
		}
		numbers[v.Name], err = result.Read(v.Name, 0, rows)
		ts.Check(err)
	}
	return numbers
}

// values RESULT VARIABLE prints a variable, for stdout to match.
func printValues(ts *testscript.TestScript, _ bool, args []string) {
	_, err := fmt.Fprintln(ts.Stdout(), numbersOf(ts, args[0])[args[1]])
	ts.Check(err)
}

// samevalues RESULT RESULT compares every number of two results, bit for bit.
func sameValues(ts *testscript.TestScript, _ bool, args []string) {
	first, second := numbersOf(ts, args[0]), numbersOf(ts, args[1])
	var unequal []string
	for name, values := range first {
		if !slices.EqualFunc(values, second[name], func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			unequal = append(unequal, name)
		}
	}
	if len(first["misfit"]) == 0 || len(first) != len(second) || unequal != nil {
		ts.Fatalf("of %d and %d variables, these differ: %v", len(first), len(second), unequal)
	}
}

// ieeeTraces returns a SEG-Y file that seisbayes wrote, and the samples of each trace as a part of it.
func ieeeTraces(ts *testscript.TestScript, name string) (file []byte, traces [][]byte) {
	file = []byte(ts.ReadFile(name))
	for trace := range slices.Chunk(file[3600:], 240+4*int(binary.BigEndian.Uint16(file[3220:]))) {
		traces = append(traces, trace[240:])
	}
	return file, traces
}

// spoil FILE TRACE:TRACE SAMPLE:SAMPLE VALUE overwrites samples, counted from 1.
func spoil(ts *testscript.TestScript, _ bool, args []string) {
	var firstTrace, lastTrace, first, last int
	_, err := fmt.Sscanf(args[1]+" "+args[2], "%d:%d %d:%d", &firstTrace, &lastTrace, &first, &last)
	ts.Check(err)
	file, traces := ieeeTraces(ts, args[0])
	for _, trace := range traces[firstTrace-1 : lastTrace] {
		for sample := range slices.Chunk(trace[4*(first-1):4*last], 4) {
			binary.BigEndian.PutUint32(sample, math.Float32bits(float32(scriptNumber(ts, args[3]))))
		}
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file, 0o600))
}

// differ FILE FILE LEAST MOST bounds the rms difference of two SEG-Y files, over the rms of the first.
func differ(ts *testscript.TestScript, _ bool, args []string) {
	_, first := ieeeTraces(ts, args[0])
	_, second := ieeeTraces(ts, args[1])
	a, b := slices.Concat(first...), slices.Concat(second...)
	if len(a) != len(b) {
		ts.Fatalf("the files hold %d and %d samples", len(a)/4, len(b)/4)
	}
	var power, difference float64
	for i := 0; i < len(a); i += 4 {
		x, y := float64(math.Float32frombits(binary.BigEndian.Uint32(a[i:]))), float64(math.Float32frombits(binary.BigEndian.Uint32(b[i:])))
		power, difference = power+x*x, difference+(x-y)*(x-y)
	}
	if ratio := math.Sqrt(difference / power); !(ratio >= scriptNumber(ts, args[2]) && ratio <= scriptNumber(ts, args[3])) {
		ts.Fatalf("the files differ by %g of the first", ratio)
	}
}
