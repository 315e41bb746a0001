package prestack

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/invert/internal/fatti"
)

// lognormal is the shape of a property's linearised posterior at one sample.
type lognormal struct {
	logStd         float64
	mean, std, p90 float64 // over the median
}

// lognormals returns the shapes of a Gaussian, one property after another. It keeps the last, which neighbouring gathers
// mostly share.
func (s *Solver) lognormals(g *fatti.Gaussian) []lognormal {
	if s.shapesOf == g {
		return s.shapes
	}
	s.shapesOf, s.shapes = g, s.shapes[:0]
	p, decile := s.p, distuv.UnitNormal.Quantile(0.9)
	for _, q := range p.properties {
		for t := range p.frame.Window.Samples {
			inCell := &g.InCell[p.model.Pad()+t]
			variance := q.Variance(func(i, j int) float64 { return inCell[i][j] })
			std, lift := math.Sqrt(variance), math.Exp(variance/2)
			s.shapes = append(s.shapes, lognormal{logStd: std, mean: lift, std: lift * math.Sqrt(math.Expm1(variance)), p90: math.Exp(decile * std)})
		}
	}
	return s.shapes
}

// summariseGaussian fills in every property from the linearised posterior, under which each is lognormal.
func (s *Solver) summariseGaussian(w *work) {
	p, shapes := s.p, s.lognormals(w.gaussian)
	n, table := p.frame.Window.Samples, normalTable()
	for i, q := range p.properties {
		out := &w.trace.Properties[i]
		for t, centre := range q.Logarithm(w.mean, p.model.Pad()) {
			shape, median := shapes[i*n+t], math.Exp(centre)
			out.Mean[t], out.Std[t] = float32(median*shape.mean), float32(median*shape.std)
			out.P10[t], out.P50[t], out.P90[t] = float32(median/shape.p90), float32(median), float32(median*shape.p90)
			lowest, width := p.binnings[i].at(w.first + t)
			table.share((*[bins]float32)(out.Marginal[t*bins:]), (lowest-centre)/shape.logStd, width/shape.logStd)
		}
	}
	for r := range p.settings.Realizations {
		draw := w.gaussian.Draw(w.priorMean, w.y, w.rng)
		for i, q := range p.properties {
			for t, value := range q.Logarithm(draw, p.model.Pad()) {
				w.trace.Properties[i].Realizations[r*n+t] = float32(math.Exp(value))
			}
		}
	}
}

// cumulative tabulates the unit normal distribution, which the marginals need at every edge of every sample.
// Interpolation in it is good to 2e-6. Probabilities, and places in the table, are whole numbers of 1/tableUnit.
type cumulative [tableEnd + 1]int64

const (
	tableReach, tableSteps = 5, 128 // standard deviations, and steps in each
	tableEnd               = 2 * tableReach * tableSteps
	tableUnit              = 1 << 32
)

var normalTable = sync.OnceValue(func() *cumulative {
	var c cumulative
	for i := range c {
		c[i] = int64(tableUnit * distuv.UnitNormal.CDF(float64(i)/tableSteps-tableReach))
	}
	return &c
})

// share fills empty bins with the unit normal's probabilities. The bins at the ends take the tails.
func (c *cumulative) share(marginal *[bins]float32, lowest, width float64) {
	bin, below := bins-1, int64(0)
	if empty := (-tableReach - lowest) / width; empty < bins-1 {
		bin = int(max(empty, 0))
	}
	at := uint64(tableUnit * min(max((lowest+float64(bin+1)*width+tableReach)*tableSteps, 0), tableEnd))
	step := uint64(tableUnit * min(width*tableSteps, tableEnd))
	for ; bin < bins-1 && at/tableUnit < tableEnd; bin, at = bin+1, at+step {
		i := at / tableUnit
		upTo := c[i] + int64(uint64(c[i+1]-c[i])*(at%tableUnit)/tableUnit)
		marginal[bin], below = float32(upTo-below)/tableUnit, upTo
	}
	marginal[bin] = float32(tableUnit-below) / tableUnit
}
