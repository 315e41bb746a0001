//go:build linux

package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/demo"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/model"
	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/atomicfile"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/segy"
	"github.com/seisbayes/seisbayes/well"
)

var (
	benchAxis      = gather.Axis{StartMs: 1800, IntervalMs: 2, Samples: 300}
	benchAnglesDeg = []float64{4, 8, 12, 16, 20, 24, 28, 32}
)

// benchLine is the demo's earth, drawn out in time to fill benchAxis, under white noise of half the signal's amplitude.
type benchLine struct {
	gathers   int
	pulse     []float64
	data      []float64 // by gather, angle and time
	inversion []string  // the command that inverts its files, less the output
}

// newBenchLine writes the gathers, three wells and the wavelet into the working folder.
func newBenchLine(b *testing.B, gathers int) *benchLine {
	ricker := wavelet.Ricker(30, 20, benchAxis.IntervalMs)
	l := &benchLine{gathers: gathers, pulse: ricker.Amplitudes[0], data: make([]float64, gathers*len(benchAnglesDeg)*benchAxis.Samples)}
	l.inversion = strings.Fields(fmt.Sprintf("invert prestack gathers.sgy --wavelet wavelet.csv --window %g:%g", benchAxis.StartMs, benchAxis.EndMs()))
	rows := []string{"time_ms,amplitude"}
	for i, amplitude := range l.pulse {
		rows = append(rows, fmt.Sprintf("%g,%g", ricker.Axis.TimeMs(i), amplitude))
	}
	putText(b, "wavelet.csv", strings.Join(rows, "\n"))

	earth := demo.New(gathers, 1)
	for _, index := range earth.Wells {
		file, cdp := drawnOutLogs(*earth, index)
		path := fmt.Sprintf("well-%d.las", cdp)
		succeeds(b, atomicfile.Write(path, false, file.WriteLAS))
		l.inversion = append(l.inversion, "--well", fmt.Sprintf("%s,cdp=%d", path, cdp))
	}
	succeeds(b, model.WriteGathers(b.Context(), app.Declared("").Record, "gathers.sgy", gathers, segy.WriterOptions{Offsets: segy.Angle},
		func(index int) (*gather.Gather, error) { return l.record(earth, index), nil }))
	return l
}

// drawnOutLogs logs the earth under a gather, with every bed thickened alike. The curves are the depth, the time, the
// two slownesses and the density.
func drawnOutLogs(earth demo.Line, index int) (file *well.File, cdp int) {
	earth.Wells = []int{index}
	file, cdp = earth.Well(0)
	depths, times := file.Curves[0].Values, file.Curves[1].Values
	floats.AddConst(-times[0], times)
	factor := float64(benchAxis.Samples) * benchAxis.IntervalMs / times[len(times)-1]
	floats.Scale(factor, depths)
	floats.Scale(factor, times)
	floats.AddConst(benchAxis.StartMs, times)
	return file, cdp
}

// record models a gather by the Zoeppritz equations, and keeps its samples.
func (l *benchLine) record(earth *demo.Line, index int) *gather.Gather {
	const microsecondsAFoot = 304800
	file, cdp := drawnOutLogs(*earth, index)
	logs := well.Well{TimeMs: file.Curves[1].Values, Vp: file.Curves[2].Values, Vs: file.Curves[3].Values, Rho: file.Curves[4].Values}
	for i := range logs.TimeMs {
		logs.Vp[i], logs.Vs[i] = microsecondsAFoot/logs.Vp[i], microsecondsAFoot/logs.Vs[i]
	}
	blocked, rng := logs.Upscale(benchAxis, 0), invert.Random(1, index)
	rocks := prestack.Earth{Zp: blocked.Zp, Zs: blocked.Zs, Rho: blocked.Rho}
	g := &gather.Gather{Axis: benchAxis, Offsets: benchAnglesDeg, Place: gather.Place{CDP: cdp, X: 12.5 * float64(cdp)}}
	for a, angle := range benchAnglesDeg {
		trace := prestack.Trace(rocks.Zoeppritz(angle), l.pulse)
		noiseStd := floats.Norm(trace, 2) / math.Sqrt(float64(len(trace))) / 2
		for t := range trace {
			trace[t] += noiseStd * rng.NormFloat64()
		}
		copy(l.data[(index*len(benchAnglesDeg)+a)*len(trace):], trace)
		g.Traces = append(g.Traces, dsp.Single(trace))
	}
	return g
}
