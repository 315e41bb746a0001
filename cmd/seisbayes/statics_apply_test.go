package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/process"
	"github.com/seisbayes/seisbayes/segy"
)

func init() {
	scriptCommands["delayedshots"] = delayedShots
	scriptCommands["headervalues"] = headerValues
}

// delayedshots FILE WORD... writes 8 shots of 12 channels, and their delays in FILE.csv. Every trace is the same three
// Gabor wavelets, in closed form. The words are: delays; dispersion, a phase that differs between the wavelets, whose
// frequencies differ; headers, which stores corrections in tenths of a ms; unplaced, for no coordinates; and dead.
func delayedShots(ts *testscript.TestScript, _ bool, args []string) {
	has := func(word string) float64 { return float64(strings.Count(strings.Join(args[1:], " "), word)) }
	delayMs := func(station int) float64 {
		return has("delays") * math.Round(30*math.Sin(float64(station*station))) / 10
	}
	var file bytes.Buffer
	w, err := segy.NewWriter(&file, segy.WriterOptions{Samples: 150, IntervalMs: 4, Fold: 12, Sorting: 1})
	ts.Check(err)
	for n := range 8 * 12 {
		shot, receiver := n/12, n/12+n%12+3
		h := segy.Header{Shot: shot + 1, Channel: n%12 + 1, CDP: shot + receiver, Offset: 50 * float64(receiver-shot), Dead: has("dead") > 0 && n == 0}
		if has("unplaced") == 0 && !h.Dead {
			h.SourceX, h.ReceiverX = 1000+50*float64(shot), 1000+50*float64(receiver)
		}
		h.CDPX = 1000 + 25*float64(h.CDP)
		trace, turn := make([]float32, 150), has("dispersion")*(math.Cos(float64(shot*shot))+math.Cos(float64(7*receiver*receiver)))/2
		for i := range trace {
			for k, hz := range []float64{20, 40, 60} {
				t := 4*float64(i) - 150*float64(k+1) - delayMs(shot) - delayMs(100+receiver)
				trace[i] += float32(math.Exp(-t*t/4000) * math.Cos(2*math.Pi*hz*t/1000-turn*[]float64{1, -1, 0.4}[k]))
			}
		}
		h.Set(process.HeaderField("weathering_velocity"), 600+n)
		ts.Check(w.Write(&h, trace))
		ts.Check(w.Flush())
		if has("headers") > 0 { // after the writer, which would round them to whole ms
			h = segy.Header{Standard: [240]byte(file.Bytes()[3600+n*840:])}
			h.Set(process.HeaderField("source_static"), int(math.Round(-10*delayMs(shot))))
			h.Set(process.HeaderField("receiver_static"), int(math.Round(-10*delayMs(100+receiver))))
			h.Set(process.HeaderField("time_scalar"), -10)
			copy(file.Bytes()[3600+n*840:], h.Standard[:])
		}
	}
	table := "kind,x,y,delay_ms\n"
	for k := range 8 {
		table += fmt.Sprintf("source,%d,0,%g\n", 1000+50*k, delayMs(k))
	}
	for k := 3; k < 22; k++ {
		table += fmt.Sprintf("receiver,%d,0,%g\n", 1000+50*k, delayMs(100+k))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o600))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]+".csv"), []byte(table), 0o600))
}

// headervalues FILE NAME... prints a line for each field, with its value as stored in every trace.
func headerValues(ts *testscript.TestScript, _ bool, args []string) {
	r, err := segy.Open(ts.MkAbs(args[0]), segy.Options{})
	ts.Check(err)
	defer func() { ts.Check(r.Close()) }()
	for _, name := range args[1:] {
		line := name
		for i := range r.Layout().Traces {
			trace, err := r.Trace(i)
			ts.Check(err)
			line += fmt.Sprint(" ", trace.At(process.HeaderField(name).Position))
		}
		_, err = fmt.Fprintln(ts.Stdout(), line)
		ts.Check(err)
	}
}
