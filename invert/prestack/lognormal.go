package prestack

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/seisbayes/seisbayes/invert/internal/fatti"
)

// decile is the unit normal's P90.
var decile = distuv.UnitNormal.Quantile(0.9)

// logVariances returns the variance of each property's logarithm under a Gaussian, one property after another. It keeps
// the last, which neighbouring gathers mostly share.
func (s *Solver) logVariances(g *fatti.Gaussian) []float64 {
	if s.variancesOf == g {
		return s.variances
	}
	s.variancesOf, s.variances = g, s.variances[:0]
	for _, q := range s.p.properties {
		for t := range s.p.frame.Window.Samples {
			inCell := &g.InCell[s.p.model.Pad()+t]
			s.variances = append(s.variances, q.Variance(func(i, j int) float64 { return inCell[i][j] }))
		}
	}
	return s.variances
}

// summariseLognormal fills in one sample of a property whose logarithm is normal.
func (p *Problem) summariseLognormal(w *work, property, t int, centre, variance float64) {
	out, std := &w.trace.Properties[property], math.Sqrt(variance)
	median, lift, p90 := math.Exp(centre), math.Exp(variance/2), math.Exp(decile*std)
	out.Mean[t], out.Std[t] = float32(median*lift), float32(median*lift*math.Sqrt(max(lift*lift-1, variance)))
	out.P10[t], out.P50[t], out.P90[t] = float32(median/p90), float32(median), float32(median*p90)
	lowest, width := p.binnings[property].at(w.first + t)
	normalTable().share((*[bins]float32)(out.Marginal[t*bins:]), (lowest-centre)/std, width/std)
}

// summariseGaussian fills in every property from the linearised posterior, under which each is lognormal.
func (s *Solver) summariseGaussian(w *work) {
	p, n, variances := s.p, s.p.frame.Window.Samples, s.logVariances(w.gaussian)
	for i, q := range p.properties {
		for t, centre := range q.Logarithm(w.mean, p.model.Pad()) {
			shift, extra := w.widening.at(i, t)
			p.summariseLognormal(w, i, t, centre+shift, variances[i*n+t]+extra)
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
