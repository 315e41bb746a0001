package sample

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
)

// Grid weighs every combination of the parameters' levels by exp(-Energy), so it is exact on those levels. Parameters
// with no Step share out Options.Evaluations, or two million, and get from 4 to 1,000 levels each; it has not converged
// if their posterior is narrower than half a level. It refuses more points than Options.Evaluations, or 100 million.
const Grid Method = "grid"

func init() { methods[Grid] = method{run: runGrid} }

// pieces is the number of parts into which enumeration and Monte Carlo cut their work, whatever the workers.
const pieces = 32

// levelsOf returns each parameter's levels.
func levelsOf(parameters []Parameter, otherwise int) (levels [][]float64) {
	for _, p := range parameters {
		levels = append(levels, p.levels(otherwise))
	}
	return levels
}

// gridLevels returns the levels to enumerate, and the number of their combinations.
func gridLevels(parameters []Parameter, o Options) ([][]float64, int64, error) {
	points, free := 1.0, 0.0
	for _, p := range parameters {
		if points *= float64(p.levelCount(1)); p.Step == 0 {
			free++
		}
	}
	count := min(max(math.Floor(math.Pow(float64(o.budgetOr(2_000_000))/points, 1/max(free, 1))+1e-9), 4), 1000)
	points *= math.Pow(count, free)
	if most := o.budgetOr(100_000_000); points > float64(most) {
		return nil, 0, fmt.Errorf("the grid has %.15g points, and at most %d may be evaluated; "+
			"take longer steps or narrower bounds, allow more evaluations, or use the method %s", points, most, Tempering)
	}
	return levelsOf(parameters, int(count)), int64(points), nil
}

func runGrid(ctx context.Context, p Problem, o Options, rng *rand.Rand) (*tally, Diagnosis, error) {
	levels, points, err := gridLevels(p.Parameters, o)
	if err != nil {
		return nil, Diagnosis{}, err
	}
	total := newTally(p.Parameters, o, rng)
	err = weighModels(ctx, p, o, total, points, rng, func(model []float64, point int64, _ *rand.Rand) {
		for i, values := range levels {
			model[i], point = values[point%int64(len(values))], point/int64(len(values))
		}
	})
	d := Diagnosis{RHat: math.NaN(), ESS: math.NaN(), Evaluations: points, Converged: true}
	for i, parameter := range p.Parameters {
		std := parameter.Fraction(total.mean[i]+math.Sqrt(total.covariance(i, i))) - parameter.Fraction(total.mean[i])
		d.Converged = d.Converged && (parameter.Step != 0 || std*float64(len(levels[i])) >= 0.5)
	}
	return total, d, err
}

// weighModels adds count models to a tally, each with the weight exp(-Energy). choose fills in the model of an index.
func weighModels(ctx context.Context, p Problem, o Options, total *tally, count int64, rng *rand.Rand,
	choose func(model []float64, index int64, rng *rand.Rand),
) error {
	var parts [pieces]*tally
	var explorers [pieces]*explorer
	for k := range parts {
		parts[k], explorers[k] = newTally(p.Parameters, o, rng), newExplorer(p, rng)
	}
	err := each(ctx, o.Workers, pieces, func(k int) {
		model := make([]float64, len(p.Parameters))
		for index := int64(k); index < count && ctx.Err() == nil; index += pieces {
			choose(model, index, explorers[k].rng)
			energy := explorers[k].energy(model)
			parts[k].add(model, energy, -energy)
		}
	})
	for _, part := range parts {
		total.merge(part)
	}
	return err
}
