package prestack

import (
	"math"

	"github.com/seisbayes/seisbayes/internal/dsp"
	"github.com/seisbayes/seisbayes/internal/vec"
	"github.com/seisbayes/seisbayes/invert/internal/binned"
	"github.com/seisbayes/seisbayes/invert/internal/fatti"
)

// summarised is a target whose draws go straight into a trace's summaries.
type summarised struct {
	*fatti.Target
	solver *Solver
	work   *work
}

var _ binned.Visitor = summarised{}

func (t summarised) VisitCounted(quantity int, counted *binned.Histogram) {
	n := t.solver.p.frame.Window.Samples
	t.solver.summariseDraws(t.work, quantity/n, quantity%n, counted)
}

// summariseDraws fills in one sample of a property from the counted draws of its logarithm.
func (s *Solver) summariseDraws(w *work, property, t int, counted *binned.Histogram) {
	out, n := &w.trace.Properties[property], len(counted.Draws)
	for len(s.ones) < n {
		s.ones, s.exp = append(s.ones, 1), append(s.exp, 0)
	}
	out.P10[t], out.P90[t] = float32(math.Exp(counted.Quantile(0.1))), float32(math.Exp(counted.Quantile(0.9)))
	out.P50[t] = float32(math.Exp(counted.Quantile(0.5)))
	lowest, width := s.p.binnings[property].at(w.first + t)
	counted.Shares(out.Marginal[t*bins:][:bins], lowest, width)

	vec.Exp(s.exp[:n], counted.Draws)
	sums, products := vec.LaneDot(s.exp[:n], s.ones[:n]), vec.LaneDot(s.exp[:n], s.exp[:n])
	sum, squares := dsp.Sum(sums[:]), dsp.Sum(products[:])
	out.Mean[t], out.Std[t] = float32(sum/float64(n)), float32(math.Sqrt(max(0, squares-sum*sum/float64(n))/float64(n-1)))
}
