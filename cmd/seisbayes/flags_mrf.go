package main

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/cmdline"
	"github.com/seisbayes/seisbayes/cmd/seisbayes/internal/inputs"
	"github.com/seisbayes/seisbayes/invert/poststack"
)

// mrfNumber is a flag that changes one number of the preset.
type mrfNumber struct {
	name, usage string
	least, most float64
	energy      string // the only energy that has it, if there is one
	value       any    // *float64 or *int
}

func mrfNumbers(s *poststack.Settings) []mrfNumber {
	return []mrfNumber{
		{"order", "the neighbourhood's order: `N` traces to each side", 1, 3, "", &s.Order},
		{"power", "`P` in the potential δ^P / (δ^P + ε), with δ in levels", 0.1, 10, "", &s.Power},
		{"epsilon", "`ε` in that potential", 1e-6, 1e6, "", &s.Epsilon},
		{"t0", "the first temperature `T`; the velis energy cools as T / ln(1 + sweep)", 1e-6, 1e3, "", &s.T0},
		{"sweeps", "the most sweeps, `N`", 1, 1e7, "", &s.Sweeps},
		{"lateral", "the `WEIGHT` of a neighbour in the same row", 0, 100, "gaussian", &s.Lateral},
		{"diagonal", "the `WEIGHT` of a neighbour in the next row", 0, 100, "gaussian", &s.Diagonal},
		{"vertical", "the `WEIGHT` of the cell above or below", 0, 100, "gaussian", &s.Vertical},
		{"rho", "`ρ`, the weight of a neighbour off the row", 0, 1, "velis", &s.Rho},
		{"beta0", "`β0`, the weight on continuity at a well", 0, 1, "velis", &s.Beta0},
		{"beta-a", "the `FRACTION` of β0 midway between wells, at first", 0, 1, "velis", &s.BetaA},
		{"beta-b", "that `FRACTION` after --beta-sweeps", 0, 1, "velis", &s.BetaB},
		{"beta-sweeps", "the `N` sweeps over which that fraction rises", 1, 1e7, "velis", &s.BetaSweeps},
	}
}

// mrfFlags declares the settings of the random field, which change those of a preset.
func mrfFlags(c *cmdline.Call, o *poststackOptions) {
	var preset, energy, start, moves string
	given, _ := poststack.Preset("default")
	first := len(c.Flags)
	c.Category = "--method mrf"
	stepsFlag(c, &given.Levels, "levels", "the values `MIN:MAX:STEP` that a cell may take, at most 64", func(s *inputs.Span) error {
		return unless(s.Step > 0, "give a step too, as in 1500:4500:200")
	}).Else("16 that span the logs")
	c.Flag(&given.SNR, "snr", "the signal's power over the noise's, as a `RATIO`").Else("the noise at the wells").Within(0.01, 1e9)
	wellRange := c.Text("well-range", "how far a cell at a well may lie from the log, as a `VALUE` of the property, or free", func(text string) error {
		_, err := fmt.Sscanf(text+"\n", "%g\n", &given.WellRange)
		given.FreeWells = text == "free"
		return unless(given.FreeWells || err == nil && given.WellRange >= 0, "give a value of zero or more, or free")
	}).Else("0, the nearest level")
	c.Flag(&preset, "preset", "the `NAME` of a set of defaults for the flags below: "+strings.Join(poststack.Presets(), ", ")).Else("default").OneOf(poststack.Presets()...)
	c.Flag(&energy, "energy", "`KIND`: gaussian, or the paper's velis").Else("gaussian").OneOf("gaussian", "velis")
	c.Flag(&start, "start", "`KIND`: grown from the wells, or random").Else("grown").OneOf("grown", "random")
	c.Flag(&moves, "moves", "`KIND`: runs of cells too, or single cells").Else("runs").OneOf("cells", "runs")
	var numbers []*cmdline.Flag
	for _, number := range mrfNumbers(&given) {
		numbers = append(numbers, c.Flag(number.value, number.name, number.usage).Within(number.least, number.most))
	}
	for _, flag := range c.Flags[first:] {
		flag.Only(func() bool { return o.Method == poststack.Method }, "belongs to the random field; give --method mrf, or leave it out")
	}
	c.Category = ""
	c.Check(func() (err error) {
		s, preset := &o.Field, cmp.Or(preset, "default")
		*s, err = poststack.Preset(preset)
		s.Levels, s.SNR, s.FreeWells = given.Levels, given.SNR, given.FreeWells
		s.Velis, s.RandomStart = energy == "velis" || energy == "" && s.Velis, start == "random" || start == "" && s.RandomStart
		s.RunMoves = moves == "runs" || moves == "" && s.RunMoves
		if wellRange.Given && !s.FreeWells {
			s.WellRange = given.WellRange
		}
		if other := map[bool]string{true: "velis", false: "default"}[s.Velis]; (preset == "default") == s.Velis { // temperatures have the energy's unit
			schedule, _ := poststack.Preset(other)
			s.T0, s.Sweeps = schedule.T0, schedule.Sweeps
		}
		if s.KeepRealizations = o.Realizations > 0; s.KeepRealizations {
			s.Realizations = o.Realizations
		}
		for i, number := range mrfNumbers(s) {
			if !numbers[i].Given {
				continue
			}
			err = cmp.Or(err, cmdline.Wrong(number.energy != "" && (number.energy == "velis") != s.Velis,
				"--%s belongs to the other energy; give --energy %s too, or leave it out", number.name, number.energy))
			reflect.ValueOf(number.value).Elem().Set(reflect.ValueOf(mrfNumbers(&given)[i].value).Elem())
		}
		return err
	})
}
