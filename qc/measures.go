package qc

import (
	"context"
	"math"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Measures sums up every trace of a result.
type Measures struct {
	Inverted, Dead, Partial int   // traces of each status
	RHat, ESS, Misfit       Tally // of the traces that are not dead
	Loud, Failed            int   // traces of those statuses
}

// Tally describes the values that exist. All its fields are zero where none does.
type Tally struct {
	Count          int
	Min, Mean, Max float64
}

// Measure reads the status, convergence and misfit of every trace, a block at a time.
func Measure(ctx context.Context, file *h5io.Result) (Measures, error) {
	r := newResult(ctx, file, 0)
	if r.scan(); r.err != nil {
		return Measures{}, r.err
	}
	h := &r.health
	return Measures{
		Inverted: h.live - h.partial, Dead: h.dead - h.failed, Partial: h.partial - h.loud, Loud: h.loud, Failed: h.failed,
		RHat: h.rhat.Tally, ESS: h.ess.Tally, Misfit: h.misfit.Tally,
	}, nil
}

// PoorMisfit is the residual, in units of the noise, above which a gather's error bars are not to be trusted.
const PoorMisfit = posterior.PoorMisfit

// The limits of convergence for a result that does not record what its run asked for.
const (
	usualRHat = 1.05
	usualESS  = 100
)

// mostColumns is the number of traces drawn across a figure.
const mostColumns = 1000

// gauge follows one diagnostic along the line.
type gauge struct {
	Tally
	limit     float64
	lowIsBad  bool
	beyond    int       // traces on the wrong side of the limit
	worst     float64   // NaN where there is no value
	worstAt   string    // its location
	perColumn []float64 // the worst value among the traces that each column stands for
}

func (g *gauge) worse(a, b float64) bool {
	if g.lowIsBad {
		return a < b
	}
	return a > b
}

// add takes in a trace's value, and says whether it is beyond the limit.
func (g *gauge) add(v float64, column int, location func() string) bool {
	if math.IsNaN(v) {
		return false
	}
	if g.Count == 0 {
		g.Min, g.Max = v, v
	}
	if g.Count == 0 || g.worse(v, g.worst) {
		g.worst, g.worstAt = v, location()
	}
	g.Count++
	g.Min, g.Max = min(g.Min, v), max(g.Max, v)
	g.Mean = (g.Mean*float64(g.Count-1) + v) / float64(g.Count) // stays infinite once it is
	if math.IsNaN(g.perColumn[column]) || g.worse(v, g.perColumn[column]) {
		g.perColumn[column] = v
	}
	if !g.worse(v, g.limit) {
		return false
	}
	g.beyond++
	return true
}

// health is what one pass over all traces finds.
type health struct {
	rhat, ess, misfit   gauge
	noise               gauge // over the signal, where it was inferred from the residual
	coherence           gauge // of such a residual, between neighbouring traces
	live, dead, partial int
	loud, failed        int       // which count among the partial and the dead
	firstFlawed         string    // the location of the first dead or partial trace
	flawPerColumn       []float64 // 2 where a trace is dead, or else 1 where one is partial
	unconverged         int       // traces beyond the limit of R-hat or of ESS
	unsettled           int       // other traces that failed their method's own test
}

// scan finds the result's health.
func (r *result) scan() {
	columns := min(r.file.Len(), mostColumns)
	limited := func(limit float64) gauge { return gauge{limit: limit, worst: math.NaN(), perColumn: missing(columns)} }
	r.health = health{
		rhat: limited(r.setting("rhat", usualRHat)), ess: limited(r.setting("ess", usualESS)), misfit: limited(PoorMisfit),
		noise: limited(r.MostNoise), coherence: limited(mostCoherence), flawPerColumn: make([]float64, columns),
	}
	r.health.ess.lowIsBad = true
	for block := range r.blocks(blockTraces) {
		for _, o := range block {
			r.health.add(o, o.trace*columns/r.file.Len(), func() string { return r.name(o) })
		}
	}
}

func (h *health) add(o outcome, column int, location func() string) {
	h.noise.add(o.noise, column, location)
	h.coherence.add(o.coherence, column, location)
	switch o.status {
	case posterior.Loud:
		h.loud++
	case posterior.Failed:
		h.failed++
	}
	if o.status != posterior.Inverted {
		h.flawPerColumn[column] = max(h.flawPerColumn[column], 1)
		if h.firstFlawed == "" {
			h.firstFlawed = location()
		}
		if o.dead() {
			h.dead++
			h.flawPerColumn[column] = 2
			return
		}
		h.partial++
	}
	h.live++
	h.misfit.add(o.misfit, column, location)
	if high, low := h.rhat.add(o.rhat, column, location), h.ess.add(o.ess, column, location); high || low {
		h.unconverged++
	} else if o.unsettled {
		h.unsettled++
	}
}
