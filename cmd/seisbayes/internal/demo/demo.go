// Package demo makes a small synthetic line: folded shales and sands, a gas sand at the crest, and three wells.
package demo

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// Line is the earth under a line, and the means to record it.
type Line struct {
	Gathers int
	Wells   []int // the gathers at which there is a well, from 0
	seed    uint64
	beds    []bed
	wavelet []float64
}

// bed is a layer, and the waves by which its thickness and its properties change along the line.
type bed struct {
	topMs, thicknessMs float64
	sand, reservoir    bool
	offset             [3]float64 // of ln Vp, ln Vs and ln density from its rock's trend
	phase              [2]float64
}

var (
	axis      = gather.Axis{StartMs: 1800, IntervalMs: 2, Samples: 250}
	anglesDeg = []float64{4, 8, 12, 16, 20, 24, 28, 32}
)

const (
	firstCDP  = 1001
	pad       = 40   // samples of earth above and below the record
	contactMs = 2046 // the gas-water contact
	mistieMs  = 6    // by which the wells' times are late
	noiseStd  = 0.018
)

// New makes a line with the given number of gathers.
func New(gathers int, seed uint64) *Line {
	l := &Line{
		Gathers: gathers, Wells: []int{gathers / 8, gathers * 9 / 20, gathers * 17 / 20}, seed: seed,
		wavelet: wavelet.Ricker(30, 20, axis.IntervalMs).Amplitudes[0],
	}
	rng, found := invert.Random(seed, -1), false
	for top := axis.TimeMs(-2 * pad); top < axis.TimeMs(axis.Samples+3*pad); {
		common := rng.NormFloat64()
		b := bed{
			topMs: top, thicknessMs: 3 + 9*rng.ExpFloat64(), sand: rng.Float64() < 0.3,
			offset: [3]float64{0.04 * common, 0.055*common + 0.025*rng.NormFloat64(), 0.008*common + 0.012*rng.NormFloat64()},
			phase:  [2]float64{2 * math.Pi * rng.Float64(), 2 * math.Pi * rng.Float64()},
		}
		if !found && top+b.thicknessMs > 2070 {
			l.beds = append(l.beds, bed{topMs: top, thicknessMs: 2070 - top}) // the seal
			b, found = bed{topMs: 2070, thicknessMs: 36, sand: true, reservoir: true}, true
		}
		l.beds, top = append(l.beds, b), b.topMs+b.thicknessMs
	}
	return l
}

// rock returns Vp and Vs in m/s and the density in g/cm³, under a gather at a time.
func (l *Line) rock(index int, timeMs float64) (vp, vs, rho float64) {
	x := float64(index) / float64(l.Gathers)
	unfolded := timeMs + 52*math.Exp(-math.Pow((x-0.5)/0.24, 2)) - 14*(x-0.5)
	at := l.beds[0]
	for _, b := range l.beds {
		if b.topMs+0.25*min(b.thicknessMs, 12)*math.Sin(9*x+b.phase[0]) <= unfolded {
			at = b
		}
	}
	depth, drift := (timeMs-2000)/1000, 0.02*math.Sin(7*x+at.phase[1])
	vp, vs, rho = 2850, 1330, 2.33
	switch {
	case at.reservoir && timeMs < contactMs:
		vp, vs, rho = 2620, 1640, 2.06
	case at.sand:
		vp, vs, rho = 3080, 1600, 2.24
	}
	return vp * math.Exp(0.2*depth+at.offset[0]+drift), vs * math.Exp(0.3*depth+at.offset[1]+1.3*drift), rho * math.Exp(0.05*depth+at.offset[2])
}

// Gather records one gather by the exact Zoeppritz equations, with noise that lies mostly in the signal's band.
func (l *Line) Gather(index int) *gather.Gather {
	const parts = 4 // of each sample, over which the earth is averaged
	cells := axis.Samples + 2*pad
	earth := prestack.Earth{Zp: make([]float64, cells), Zs: make([]float64, cells), Rho: make([]float64, cells)}
	for i := range cells * parts {
		vp, vs, rho := l.rock(index, axis.TimeMs(-pad)+(float64(i)+0.5)*axis.IntervalMs/parts)
		earth.Zp[i/parts] += vp * rho / parts
		earth.Zs[i/parts] += vs * rho / parts
		earth.Rho[i/parts] += rho / parts
	}
	g := &gather.Gather{Axis: axis, Offsets: anglesDeg, Place: gather.Place{CDP: firstCDP + index, X: 450_000 + 12.5*float64(index), Y: 6_500_000}}
	rng := invert.Random(l.seed, index)
	for _, angle := range anglesDeg {
		series := earth.Zoeppritz(angle)
		floats.AddScaled(series, noiseStd/floats.Norm(l.wavelet, 2), white(rng, cells))
		trace := prestack.Trace(series, l.wavelet)
		floats.AddScaled(trace, noiseStd/4, white(rng, cells))
		g.Traces = append(g.Traces, dsp.Single(trace[pad:pad+axis.Samples]))
	}
	return g
}

func white(rng *rand.Rand, n int) []float64 {
	series := make([]float64, n)
	for i := range series {
		series[i] = rng.NormFloat64()
	}
	return series
}

// Well logs well number i, from 0, and returns its file and its CDP.
func (l *Line) Well(i int) (file *well.File, cdp int) {
	const stepM, microsecondsAFoot = 0.1524, 304800
	file = &well.File{Well: []well.Item{{Mnemonic: "WELL", Value: fmt.Sprintf("Demo-%d", i+1)}}}
	for _, item := range []well.Item{
		{Mnemonic: "DEPT", Unit: "M"}, {Mnemonic: "TWT", Unit: "MS"}, {Mnemonic: "DT", Unit: "US/F"},
		{Mnemonic: "DTS", Unit: "US/F"}, {Mnemonic: "RHOB", Unit: "G/CM3"},
	} {
		file.Curves = append(file.Curves, well.Curve{Item: item})
	}
	for depth, timeMs := 2000.0, axis.StartMs; timeMs < axis.TimeMs(axis.Samples); depth += stepM {
		vp, vs, rho := l.rock(l.Wells[i], timeMs)
		for j, value := range []float64{depth, timeMs + mistieMs, microsecondsAFoot / vp, microsecondsAFoot / vs, rho} {
			file.Curves[j].Values = append(file.Curves[j].Values, math.Round(value*1e4)/1e4)
		}
		timeMs += 2000 * stepM / vp
	}
	return file, firstCDP + l.Wells[i]
}
