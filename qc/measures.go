package qc

import (
	"context"
	"math"

	"github.com/seisbayes/seisbayes/h5io"
	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Measures sums up every trace of a result.
type Measures struct {
	Inverted, Dead, Partial int   // traces of each status
	RHat, ESS, Misfit       Tally // of the inverted and the partial traces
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
		Inverted: h.live - h.partial, Dead: h.dead, Partial: h.partial, Loud: h.loud, Failed: h.failed,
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

// flawNames are the statuses from the best to the worst.
var flawNames = []string{"inverted", "partial", "dead", "loud", "failed"}

// health is what one pass over all traces finds.
type health struct {
	rhat, ess, misfit   gauge
	noise               gauge     // over the signal, where it was inferred from the residual
	coherence           gauge     // of such a residual, between neighbouring traces
	explained           gauge     // the share of the energy, by the best model
	noChains, noFit     gaps      // traces that lack an R-hat or an ESS, and a measure of their fit
	live, dead, partial int       // the live ones are those inverted, whole or in part
	loud, failed        int       // an unknown status counts as failed
	firstFlawed         string    // the location of the first trace whose status is not 0
	flawPerColumn       []float64 // the worst index into flawNames
	unconverged         int       // traces beyond the limit of R-hat or of ESS
	unsettled           int       // other traces that failed their method's own test
}

// scan finds the result's health.
func (r *result) scan() {
	columns := min(r.file.Len(), mostColumns)
	limited := func(limit float64) gauge { return gauge{limit: limit, worst: math.NaN(), perColumn: missing(columns)} }
	r.health = health{
		rhat: limited(r.setting("rhat", usualRHat)), ess: limited(r.setting("ess", usualESS)), misfit: limited(PoorMisfit),
		noise: limited(r.MostNoise), coherence: limited(mostCoherence), explained: limited(residual.LittleExplained),
		flawPerColumn: make([]float64, columns),
	}
	r.health.ess.lowIsBad, r.health.explained.lowIsBad = true, true
	for block := range r.blocks(blockTraces) {
		for _, o := range block {
			r.health.add(o, o.trace*columns/r.file.Len(), func() string { return r.name(o) })
		}
	}
}

func (h *health) add(o outcome, column int, location func() string) {
	if o.status != posterior.Inverted {
		flaw := 1.0
		switch o.status {
		case posterior.Partial:
			h.partial++
		case posterior.Dead:
			h.dead, flaw = h.dead+1, 2
		case posterior.Loud:
			h.loud, flaw = h.loud+1, 3
		default:
			h.failed, flaw = h.failed+1, 4
		}
		if h.flawPerColumn[column] = max(h.flawPerColumn[column], flaw); h.firstFlawed == "" {
			h.firstFlawed = location()
		}
	}
	if !inverted(o.status) {
		return
	}
	h.live++
	if o.noFit {
		h.noFit.add(location)
	}
	if o.noChains() {
		h.noChains.add(location)
	}
	h.noise.add(o.noise, column, location)
	h.coherence.add(o.coherence, column, location)
	h.explained.add(o.explained, column, location)
	h.misfit.add(o.misfit, column, location)
	if high, low := h.rhat.add(o.rhat, column, location), h.ess.add(o.ess, column, location); high || low {
		h.unconverged++
	} else if o.unsettled {
		h.unsettled++
	}
}
