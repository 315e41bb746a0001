package prestack

import (
	"math"
	"slices"

	"github.com/seisbayes/seisbayes/gather"
	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// This file stores what a tie display shows beside the logs and their synthetics.

// TiedWells returns the wells with their logs in the seismic's time, and the gathers to which they were tied.
func (p *Problem) TiedWells() []Well {
	wells := slices.Clone(p.wells)
	for i := range wells {
		wells[i].Logs = p.tie.Wells[i].Tied()
	}
	return wells
}

// logExtras stores the tie's shift at each time, which logs were predicted, and the density behind a stack's impedance.
func (p *Problem) logExtras() []posterior.Variable {
	var shifts, densities, vsPredicted, rhoPredicted []float64
	flag := map[bool]float64{true: 1}
	for _, match := range p.tie.Wells {
		tied := match.Tied()
		for _, timeMs := range p.frame.Output.TimesMs() {
			shiftMs := math.NaN()
			if timeMs >= tied.TimeMs[0] && timeMs <= tied.TimeMs[len(tied.TimeMs)-1] {
				shiftMs = match.Warp.At(dsp.Linear(tied.TimeMs, match.Logs.TimeMs, timeMs))
			}
			shifts = append(shifts, shiftMs)
		}
		if p.settings.Stacked == "zp" {
			densities = append(densities, tied.Upscale(p.frame.Output, 0).Rho...)
		}
		vsPredicted, rhoPredicted = append(vsPredicted, flag[tied.VsPredicted]), append(rhoPredicted, flag[tied.RhoPredicted])
	}
	each, time := p.wellDim(), p.timeDim()
	extras := []posterior.Variable{
		variable("well_time_shift", "ms", "Time added to the logs by the tie", shifts, each, time),
		variable("well_vs_predicted", "1", "1 where most of the shear log was predicted", vsPredicted, each),
		variable("well_rho_predicted", "1", "1 where most of the density log was predicted", rhoPredicted, each),
	}
	if densities != nil {
		extras = append(extras, variable("well_rho", "g/cm3", "Density of the tied log", densities, each, time))
	}
	return extras
}

// topExtras stores the formation tops of all wells as one list.
func (p *Problem) topExtras() []posterior.Variable {
	var names []string
	var wells, timesMs []float64
	for i, match := range p.tie.Wells {
		for _, top := range match.Logs.Tops {
			names, wells, timesMs = append(names, top.Name), append(wells, float64(i)), append(timesMs, top.TimeMs+match.Warp.At(top.TimeMs))
		}
	}
	if names == nil {
		return nil
	}
	each := posterior.Dim{Name: "top", Size: len(names)}
	return []posterior.Variable{
		{Name: "top_name", Title: "Name of the formation top", Dims: []posterior.Dim{each}, Text: names},
		variable("top_well", "1", "Well of the top, from 0", wells, each),
		variable("top_time", "ms", "Tied time of the top", timesMs, each),
	}
}

// checkshotExtras stores the levels within the logs of all wells as one list. A table with a row for each sample is thinned.
func (p *Problem) checkshotExtras() []posterior.Variable {
	const mostLevels = 200
	var wells, timesMs, driftsMs []float64
	for i, match := range p.tie.Wells {
		levels := match.Logs.Checkshot
		for k := 0; k < len(levels); k += (len(levels) + mostLevels - 1) / mostLevels {
			if level := levels[k]; !math.IsNaN(level.DriftMs) {
				wells, timesMs, driftsMs = append(wells, float64(i)), append(timesMs, level.TimeMs+match.Warp.At(level.TimeMs)), append(driftsMs, level.DriftMs)
			}
		}
	}
	if wells == nil {
		return nil
	}
	each := posterior.Dim{Name: "checkshot", Size: len(wells)}
	return []posterior.Variable{
		variable("checkshot_well", "1", "Well of the checkshot level, from 0", wells, each),
		variable("checkshot_time", "ms", "Tied time of the checkshot level", timesMs, each),
		variable("checkshot_drift", "ms", "Checkshot time less sonic time, from the first level within the log", driftsMs, each),
	}
}

// Flanks returns the gathers along the line to each side of a well's, in order and without its own: 2·side in all, with nil
// for any that the line lacks.
type Flanks func(w Well, side int) ([]*gather.Gather, error)

// FlankVariables returns the stacks of the gathers beside each well. Added to the layout's Extras, they show in the tie
// display. Many wells get fewer each.
func (p *Problem) FlankVariables(read Flanks) ([]posterior.Variable, error) {
	const mostEachSide, mostValues = 5, 2_000_000
	if len(p.wells) == 0 {
		return nil, nil
	}
	n := p.frame.Output.Samples
	side := min(max(mostValues/(2*n*len(p.wells)), 1), mostEachSide)
	var stacks, positions []float64
	for _, w := range p.wells {
		gathers, err := read(w, side)
		if err != nil {
			return nil, err
		}
		for _, g := range gathers {
			stacks = append(stacks, p.stack(g)...)
		}
	}
	if !slices.ContainsFunc(stacks, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil, nil
	}
	for k := -side; k <= side; k++ {
		if k != 0 {
			positions = append(positions, float64(k))
		}
	}
	each := posterior.Dim{Name: "neighbour", Size: len(positions)}
	return []posterior.Variable{
		variable("neighbour", "1", "Traces along the line from the well's", positions, each),
		variable("well_neighbours", "1", "Seismic beside the well, stacked over the angles", stacks, p.wellDim(), each, p.timeDim()),
	}, nil
}

// stack returns the mean of a gather's angles over the output, and NaN where it has none or there is no gather.
func (p *Problem) stack(g *gather.Gather) []float64 {
	sums, counts := make([]float64, p.frame.Output.Samples), make([]float64, p.frame.Output.Samples)
	var panel [][]float64
	if g != nil {
		panel, _ = p.frame.Panel(g, p.frame.Output)
	}
	for t := range sums {
		for _, trace := range panel {
			if !math.IsNaN(trace[t]) {
				sums[t], counts[t] = sums[t]+trace[t], counts[t]+1
			}
		}
		if sums[t] /= counts[t]; counts[t] == 0 {
			sums[t] = math.NaN() // with the same bits on every processor
		}
	}
	return sums
}
