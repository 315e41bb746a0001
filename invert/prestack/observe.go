package prestack

import (
	"math"

	"github.com/seisbayes/seisbayes/gather"
)

// Observation is a gather as the inversion sees it, for a method that is built on a prepared problem.
type Observation struct {
	Window gather.Axis
	Data   [][]float64 // for each stack of angles, with NaN where a sample is missing
	// For each property that is inverted for: the prior's median down the window, and the standard deviation of its logarithm.
	PriorMedian [][]float64
	PriorSpread []float64
}

// Observe returns a gather's live samples in the window, and the prior there.
func (p *Problem) Observe(g *gather.Gather) (Observation, error) {
	o := Observation{Window: p.frame.WindowAt(g.Place)}
	o.Data, _ = p.frame.Panel(g, o.Window)
	mean, prior, err := p.priorAt(g.Place)
	if err != nil {
		return o, err
	}
	for i, q := range p.properties.Unknowns() {
		median := q.Logarithm(mean, p.model.Pad())
		for t, value := range median {
			median[t] = math.Exp(value)
		}
		o.PriorMedian, o.PriorSpread = append(o.PriorMedian, median), append(o.PriorSpread, math.Sqrt(prior.Covariance(i, i)))
	}
	return o, nil
}
