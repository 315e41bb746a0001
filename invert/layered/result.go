package layered

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/invert/sample"
)

// Layout describes the result of sampling inside the bounds with the given options, keeping some whole realizations.
func (b Bounds) Layout(kind string, o sample.Options, realizations int) *posterior.Layout {
	method, uncertainty := cmp.Or(o.Method, sample.Tempering), "exact"
	if method.Approximate() {
		uncertainty = "approximate"
	}
	l := &posterior.Layout{
		Kind: kind, Vertical: posterior.Axis{Name: "layer", Unit: "1"}, Bins: cmp.Or(o.Bins, sample.DefaultBins),
		Realizations: realizations, Attributes: map[string]any{"method": string(method), "spread": uncertainty},
	}
	for layer := range b.Layers() {
		l.Vertical.Values = append(l.Vertical.Values, float64(layer+1))
	}
	for p, property := range b.Properties {
		var edges []float64
		for _, r := range b.Ranges[p] {
			edges = append(edges, r.edges(l.Bins)...)
		}
		if property.NoHalfSpace {
			edges = append(edges, slices.Repeat([]float64{math.NaN()}, l.Bins+1)...)
		}
		l.Properties = append(l.Properties, posterior.Property{Name: property.Name, Unit: property.Unit, Title: property.Title, Edges: edges})
	}
	for _, s := range b.free() {
		l.Parameters = append(l.Parameters, fmt.Sprintf("%s %d", b.Properties[s.property].Name, s.layer+1))
	}
	return l
}

// edges returns those of a marginal's bins. A fixed value lies in the middle of bin number bins/2, which is narrow.
func (r Range) edges(bins int) []float64 {
	if r.Min == r.Max {
		width := 1e-4 * cmp.Or(math.Abs(r.Min), 1)
		r.Min -= (float64(bins/2) + 0.5) * width
		r.Max, r.Log = r.Min+float64(bins)*width, false
	}
	return sample.Parameter{Min: r.Min, Max: r.Max, Log: r.Log}.Edges(bins)
}

// Trace puts a posterior, which has at least the layout's realizations among its draws, in the form of the bounds'
// Layout. The place, the misfit and any extras are left to the caller.
func (b Bounds) Trace(l *posterior.Layout, found *sample.Posterior) *posterior.Trace {
	t, layers := l.NewTrace(), b.Layers()
	t.RHat, t.ESS, t.Evaluations = found.RHat, found.ESS, found.Evaluations
	t.Covariance, t.Correlation = slices.Concat(found.Covariance...), slices.Concat(found.Correlation...)
	parameters, i := b.Parameters(), 0
	for p, ranges := range b.Ranges {
		s := &t.Properties[p]
		for layer := range layers {
			put := func(mean, std, p10, p50, p90, best, priorMean float64) {
				s.Mean[layer], s.Std[layer], s.Best[layer], s.PriorMean[layer] = float32(mean), float32(std), float32(best), float32(priorMean)
				s.P10[layer], s.P50[layer], s.P90[layer] = float32(p10), float32(p50), float32(p90)
			}
			marginal := s.Marginal[layer*l.Bins:][:l.Bins]
			switch {
			case layer >= len(ranges):
				nan := math.NaN()
				put(nan, nan, nan, nan, nan, nan, nan)
				Store(marginal, nil)
			case ranges[layer].Min == ranges[layer].Max:
				v := ranges[layer].Min
				put(v, 0, v, v, v, v, v)
				marginal[l.Bins/2] = 1
			default:
				put(found.Mean[i], found.Std[i], found.P10[i], found.P50[i], found.P90[i], found.Best[i], parameters[i].PriorMean())
				Store(marginal, found.Marginals[i])
				i++
			}
		}
	}
	var realizations [][]float32
	for _, s := range t.Properties {
		realizations = append(realizations, s.Realizations)
	}
	b.StoreDraws(realizations, found.Draws[:l.Realizations])
	return t
}

// ConvergedVariable declares the one of a result's TraceExtras that holds Diagnosis.Converged.
func ConvergedVariable() posterior.Variable {
	return posterior.Variable{Name: "converged", Unit: "1", Title: "1 where the method met its own test of convergence, and 0 elsewhere"}
}

// DrawVariables declares TraceExtras that hold some whole draws: draw_P for each property P.
func (b Bounds) DrawVariables(draws int) (variables []posterior.Variable) {
	for _, p := range b.Properties {
		variables = append(variables, posterior.Variable{
			Name: "draw_" + p.Name, Unit: p.Unit, Title: p.Name + " of draws from the posterior",
			Dims: []posterior.Dim{{Name: "draw", Size: draws}, {Name: "layer", Size: b.Layers()}},
		})
	}
	return variables
}

// StoreDraws fills an array by draw and layer for each property, from draws of the Parameters.
func (b Bounds) StoreDraws(arrays [][]float32, draws [][]float64) {
	layers := b.Layers()
	for d, draw := range draws {
		for p, values := range b.Model(draw) {
			Store(arrays[p][d*layers:][:layers], values)
		}
	}
}

// Store copies values to a row of a result, and fills the rest of it with NaN.
func Store(row []float32, values []float64) {
	for i := range row {
		if row[i] = float32(math.NaN()); i < len(values) {
			row[i] = float32(values[i])
		}
	}
}

// Piled returns the lines of Notices.
func (b Bounds) Piled(found *sample.Posterior) []string {
	return b.Notices(found).Lines(notice.Warning)
}

// Notices returns a warning for each bound against which a posterior piles up.
func (b Bounds) Notices(found *sample.Posterior) (warnings notice.List) {
	for i, s := range b.free() {
		r, property := b.Ranges[s.property][s.layer], b.Properties[s.property]
		share := sample.Parameter{Min: r.Min, Max: r.Max, Log: r.Log}.Fraction
		bottom, top := r.outermost(share, found.Best[i])
		warn := func(side string, bound float64, move string) {
			warnings.Add(notice.Warn(notice.PiledOnBound, "the {parameter} piles up against its {side}, {bound:g}{}, which then sets its uncertainty",
				b.name(s), side, bound, strings.TrimRight(" "+property.Unit, " ")).Advise("{} it, unless you know it to hold", move))
		}
		switch median := share(found.P50[i]); {
		case r.Min > property.Least && piles(share(found.P10[i])-bottom, median-bottom):
			warn("min", r.Min, "lower")
		case r.Max < property.Most && piles(top-share(found.P90[i]), top-median):
			warn("max", r.Max, "raise")
		}
	}
	return warnings
}

// outermost returns the first and last values that a method could reach, as shares of the prior. A discrete method's fall
// short of the bounds: it takes steps from Min, or else the middles of equal shares. It shows itself by a best value
// that lies exactly on one of the two.
func (r Range) outermost(share func(float64) float64, best float64) (bottom, top float64) {
	at := share(best)
	whole := func(count float64) bool { return math.Abs(count-math.Round(count)) < 1e-7 }
	switch {
	case r.Step > 0 && best+r.Step > r.Max && whole((best-r.Min)/r.Step):
		return 0, at
	case r.Step == 0 && at < 0.25 && whole(0.5/at):
		return at, 1
	case r.Step == 0 && at > 0.75 && whole(0.5/(1-at)):
		return 0, at
	}
	return 0, 1
}

// piles judges by the distances from a bound to the nearer decile and to the median, as shares of the prior. Their ratio
// is at most 0.2 for a density that is greatest at the bound, and 0.25 for a Gaussian that peaks one standard deviation
// inside. The median must also have come half way to the bound, or the data have merely said little.
func piles(decile, median float64) bool { return median < 0.25 && decile < 0.23*median+2e-4 }
