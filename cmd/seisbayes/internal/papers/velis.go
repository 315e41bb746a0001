package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert"
	"github.com/seisbayes/seisbayes/invert/poststack"
	"github.com/seisbayes/seisbayes/invert/prestack"
	"github.com/seisbayes/seisbayes/invert/wavelet"
	"github.com/seisbayes/seisbayes/well"
)

// blocky is a section in levels 1 to 10, by trace and then cell, and its wells' traces counted from 1.
type blocky struct {
	name      string
	levels    [][]int
	wells     []int
	published string
}

// section fills 100 by 50 cells.
func section(level func(x float64, t int) int) (levels [][]int) {
	for x := range 100 {
		column := make([]int, 50)
		for t := range column {
			column[t] = level(float64(x), t)
		}
		levels = append(levels, column)
	}
	return levels
}

// layers returns the level at a time below some tops.
func layers(t float64, tops []float64, levels ...int) int {
	layer, _ := slices.BinarySearch(tops, t)
	return levels[layer]
}

// blockyEarths are our own: the paper gives its layered model only as a picture.
func blockyEarths() []blocky {
	folded := func(x float64, t int) int {
		return layers(float64(t), []float64{6 + 1.5*math.Sin(x/18), 14 + 0.03*x, 23 - 2*math.Cos(x/22), 32 + 1.5*math.Sin(x/30+1), 42 - 0.03*x}, 2, 5, 3, 7, 5, 9)
	}
	three, even := []int{10, 40, 90}, []float64{-20, -11, -3, 6, 13, 22, 30, 37, 45}
	return []blocky{
		{"layers, 3 wells", section(folded), three, "0.315 in 781 sweeps"},
		{"layers, 2 wells", section(folded), []int{10, 90}, "above 0.316"},
		{"layers, no well", section(folded), nil, "0.351"},
		{"block", section(func(x float64, t int) int {
			if x >= 55 && x < 75 && t >= 17 && t < 28 {
				return 10
			}
			return folded(x, t)
		}), three, "0.315 in 939 sweeps"},
		{"dips", section(func(x float64, t int) int { return layers(float64(t)-0.25*x, even, 3, 5, 2, 4, 6, 3, 7, 5, 8, 10) }), three, ""},
		{"fault", section(func(x float64, t int) int {
			if x > 58+0.25*float64(t) {
				t -= 6
			}
			return folded(x, t)
		}), three, ""},
		{"pinch-out", section(func(x float64, t int) int {
			return layers(float64(t), []float64{8, 18, 18 + max(0, 0.2*(70-x)), 40}, 3, 5, 8, 4, 7)
		}), three, ""},
		{"thin beds", section(func(x float64, t int) int {
			return layers(float64(t)-1.5*math.Sin(x/20), []float64{6, 8, 14, 16, 19, 27, 28, 34, 37, 39, 44}, 3, 6, 4, 7, 4, 6, 9, 5, 8, 5, 7, 10)
		}), three, ""},
	}
}

const levelMS = 600 // m/s in a level

// invertBlocky records a section with a 30 Hz Ricker wavelet at 4 ms and an S/N of 10, inverts it, and returns a row of figures.
func (s setup) invertBlocky(ctx context.Context, earth blocky, preset string, realizations int) (string, error) {
	axis, source, rng := gather.Axis{IntervalMs: 4, Samples: len(earth.levels[0])}, wavelet.Ricker(30, 0, 4), invert.Random(s.seed, 0)
	var velocities, traces [][]float64
	power := 0.0
	for _, column := range earth.levels {
		var vp []float64
		for _, level := range column {
			vp = append(vp, levelMS*float64(level))
		}
		trace := prestack.Trace(prestack.Earth{Zp: vp, Zs: vp, Rho: vp}.Fatti(0), source.Amplitudes[0])
		velocities, traces, power = append(velocities, vp), append(traces, trace), power+floats.Dot(trace, trace)/float64(axis.Samples*len(earth.levels))
	}
	var gathers []*gather.Gather
	for j, trace := range traces {
		for t := range trace {
			trace[t] += math.Sqrt(power/10) * rng.NormFloat64()
		}
		gathers = append(gathers, &gather.Gather{Place: gather.Place{CDP: j + 1}, Axis: axis, Offsets: []float64{0}, Traces: [][]float32{dsp.Single(trace)}})
	}
	var wells []prestack.Well
	for _, cdp := range earth.wells {
		logs := &well.Well{Name: strconv.Itoa(cdp), Vp: velocities[cdp-1], TimeMs: gather.Axis{StartMs: 2, IntervalMs: 4, Samples: axis.Samples}.TimesMs()}
		wells = append(wells, prestack.Well{Logs: logs, Gather: gathers[cdp-1], Trace: cdp - 1})
	}
	field, err := poststack.Preset(preset)
	if err != nil {
		return "", err
	}
	field.Levels, field.SNR, field.Realizations = floats.Span(make([]float64, 10), levelMS, 10*levelMS), 10, realizations
	if s.quick {
		field.Sweeps, field.Realizations = 5, 1
	}
	problem, err := poststack.Prepare(wells, prestack.Settings{
		Axis: axis, Stacked: "vp", Wavelet: source, MaxShiftMs: new(0.0), Neighbours: [][3]*gather.Gather{[3]*gather.Gather(gathers)},
	}, field)
	if err != nil {
		return "", err
	}
	line, err := annealLine(ctx, problem, gathers, rng)
	if err != nil {
		return "", err
	}
	var right, inside float64
	share := 100 / float64(len(gathers)*axis.Samples)
	for j, vp := range velocities {
		got := line.Trace(j).Properties[0]
		for t, truth := range dsp.Single(vp) {
			if got.Best[t] == truth {
				right += share
			}
			if got.P10[t] <= truth && truth <= got.P90[t] {
				inside += share
			}
		}
	}
	return fmt.Sprintf("%s\t%s\t%.3f\t%.0f\t%.1f%%\t%.1f%%\t%s", earth.name, preset, line.Misfit, line.Sweeps, right, inside, earth.published), nil
}

func annealLine(ctx context.Context, problem *poststack.Problem, gathers []*gather.Gather, rng *rand.Rand) (*poststack.Line, error) {
	line := problem.NewLine()
	for _, g := range gathers {
		if err := line.Add(g); err != nil {
			return nil, err
		}
	}
	return line, line.Invert(ctx, rng, 0, func() {})
}

func (s setup) compareBlocky(ctx context.Context, earths []blocky, presets map[string]int) error {
	rows := []string{"section\tsettings\tmisfit\tsweeps\tcells right\tinside P10-P90\tpublished misfit"}
	for _, earth := range earths {
		for _, preset := range poststack.Presets() {
			if presets[preset] > 0 {
				row, err := s.invertBlocky(ctx, earth, preset, presets[preset])
				if err != nil {
					return err
				}
				rows = append(rows, row)
			}
		}
	}
	s.sayf("The expected misfit is 0.316. Misfit and cells right are the best realization's.")
	return s.table(rows)
}

func velisLayers(ctx context.Context, s setup) error {
	earths := blockyEarths()
	if s.quick {
		earths = earths[2:3]
	}
	return s.compareBlocky(ctx, earths, map[string]int{"default": 8, "velis": 2})
}

// velisMarmousi needs the user's copy of the model: text, in 384 columns of 122 velocities.
func velisMarmousi(ctx context.Context, s setup) error {
	const columns, rows, water = 384, 122, 2
	path := os.Getenv("MARMOUSI")
	if path == "" {
		s.sayf("Skipped: give the model's file, as in make papers PAPER=velis-marmousi MARMOUSI=marmhard.dat")
		return nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var velocities []float64
	words := strings.Fields(string(text))
	for i, word := range words {
		velocity, err := strconv.ParseFloat(word, 64)
		if err != nil || len(words) != columns*rows {
			return fmt.Errorf("%s: is not %d columns of %d velocities as text", path, columns, rows)
		}
		if i%rows >= water {
			velocities = append(velocities, velocity)
		}
	}
	if velocities == nil {
		return fmt.Errorf("%s: is empty", path)
	}
	low, high := floats.Min(velocities), floats.Max(velocities)
	var levels []int
	for _, velocity := range velocities {
		levels = append(levels, int(math.Round(1+9*(velocity-low)/(high-low))))
	}
	model := slices.Collect(slices.Chunk(levels, rows-water))
	return s.compareBlocky(ctx, []blocky{
		{"Marmousi, 10 wells", model, []int{10, 50, 90, 130, 170, 210, 250, 290, 330, 370}, "0.385"},
		{"Marmousi, 5 wells", model, []int{10, 100, 190, 280, 370}, "0.399"},
	}, map[string]int{"default": 2, "velis-marmousi": 1})
}
