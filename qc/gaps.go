package qc

import (
	"fmt"
	"iter"
	"slices"

	"github.com/seisbayes/seisbayes/invert/posterior"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// gaps counts the traces that have NaN for a value, although their status says that they were inverted. Any comparison
// with NaN is false, so a limit alone would pass them.
type gaps struct {
	count int
	first string // its location
}

func (g *gaps) add(location func() string) {
	if g.count++; g.count == 1 {
		g.first = location()
	}
}

const gapAdvice = "Do not use the result there. Look for extreme amplitudes in those data, and run again; if there are none, report the fault."

// failForGaps fails a finding that would have passed over some values.
func (r *result) failForGaps(f page.Finding, g gaps, what string) page.Finding {
	if f.Figures["not_numbers"] = float64(g.count); g.count == 0 {
		return f
	}
	answer := fmt.Sprintf("No: %s is not a number at %d of %s, first at %s, and the status does not say why.", what, g.count, counted(r.file.Len(), r.Noun), g.first)
	if f.Grade >= page.Check {
		f.Answer, f.Advice = answer+" And otherwise? "+f.Answer, gapAdvice+" "+f.Advice
	} else {
		f.Answer, f.Advice = answer, gapAdvice
	}
	f.Grade = page.Bad
	return f
}

// inverted says whether a status promises a posterior. Any other explains a NaN.
func inverted(s posterior.Status) bool { return s == posterior.Inverted || s == posterior.Partial }

// invertedRows walks the inverted traces of a variable that has a value for each sample or layer, in flat memory.
func (r *result) invertedRows(name string) iter.Seq2[int, []float64] {
	const blockValues, chunkRows = 1 << 16, 32
	n := len(r.Vertical.Values)
	size := chunkRows * max(1, blockValues/chunkRows/max(n, 1))
	return func(yield func(int, []float64) bool) {
		for first := 0; first < r.file.Len(); first += size {
			count := min(size, r.file.Len()-first)
			status, values := r.read("status", first, count), r.read(name, first, count)
			if r.failed() {
				return
			}
			for i, s := range status {
				if figure.Finite(s) && inverted(posterior.Status(s)) && !yield(first+i, row(values, i, n)) {
					return
				}
			}
		}
	}
}

// gapsIn finds the inverted traces that lack a part of a property's posterior, such as "_mean". A value that does not
// exist, such as the half-space's thickness or one beyond a window's horizons, has no prior mean either.
func (r *result) gapsIn(parts ...string) gaps {
	var worst gaps
	for i, p := range r.Properties {
		for _, part := range parts {
			var g gaps
			nextPrior, stop := iter.Pull2(r.invertedRows(p.Name + "_prior_mean"))
			var prior []float64 // read only as far as it is needed
			at := noTrace
			for trace, values := range r.invertedRows(p.Name + part) {
				if !slices.ContainsFunc(values, notFinite) {
					continue
				}
				for more := true; more && at != trace; {
					at, prior, more = nextPrior()
				}
				if lacking(prior, values) || i == 0 && !slices.ContainsFunc(values, figure.Finite) {
					g.add(func() string { return r.name(r.outcomeOf(trace)) })
				}
			}
			if stop(); g.count > worst.count {
				worst = g
			}
		}
	}
	return worst
}

func notFinite(v float64) bool { return !figure.Finite(v) }

// lacking says whether any of some curves has no value at a sample where another one has.
func lacking(other []float64, curves ...[]float64) bool {
	for t, v := range other {
		for _, curve := range curves {
			if figure.Finite(v) && notFinite(valueAt(curve, t)) {
				return true
			}
		}
	}
	return false
}

// lacksPosterior says whether a well's curves have a prior where they have no posterior, which a score passes over.
func lacksPosterior(profiles []profile) bool {
	return slices.ContainsFunc(profiles, func(p profile) bool { return lacking(p.prior, p.mean, p.p10, p.p90) })
}

// wholeLogFinding is logFinding, which passes over the layers that have no posterior.
func (r *result) wholeLogFinding() []page.Finding {
	findings := r.logFinding()
	if r.log != nil {
		findings[0] = r.failForGaps(findings[0], r.gapsIn("_mean", "_p10", "_p90"), "the posterior")
	}
	return findings
}
