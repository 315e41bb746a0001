package qc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/seisbayes/seisbayes/internal/residual"
	"github.com/seisbayes/seisbayes/qc/internal/figure"
	"github.com/seisbayes/seisbayes/qc/internal/page"
)

// The limits on a residual that runs on from trace to trace. docs/qc.md lists them for users.
//
// Even the right model leaves some signal. At a frequency where the signal has a share s of the power, it leaves 1 - s of
// the noise's power, and s of that is signal, which neighbours share. So over all frequencies the residual's power over
// the noise's, plus its correlation between neighbours, is at most 1, and the power that they share is at most 1/4.
const (
	coherentAbove   = 0.5 // the correlation between neighbours
	mostExcess      = 0.2 // of that sum, over 1
	mostSharedPower = 2.0 // in one event, over the noise's
	eventMs         = 40
	fewestPairs     = 200 // of samples, to judge by
)

// pairs sums over pairs of samples at one time in neighbouring traces.
type pairs struct{ count, product, power float64 }

func (p *pairs) add(q pairs) {
	p.count, p.product, p.power = p.count+q.count, p.product+q.product, p.power+q.power
}

func (p pairs) correlation() float64 { return p.product / p.power }

func (p pairs) coherent() bool { return p.count >= fewestPairs && p.correlation() > coherentAbove }

// neighbourPairs sums the signed residual at each time, over each inverted trace and the one before it in the file.
func (r *result) neighbourPairs() []pairs {
	n := len(r.Vertical.Values)
	sums, before := make([]pairs, n), missing(n)
	for _, trace := range r.invertedRows(residual.Signed) {
		for t, b := range trace {
			if a := before[t]; figure.Finite(a + b) {
				sums[t].add(pairs{1, a * b, (a*a + b*b) / 2})
			}
		}
		copy(before, trace)
	}
	return sums
}

// residualFinding says whether the residual runs on from trace to trace, which random noise does not.
func (r *result) residualFinding() []page.Finding {
	times := r.Vertical.Values
	if len(times) < 2 || !r.holds(residual.Signed, len(times)) {
		return nil
	}
	sums, reach := r.neighbourPairs(), int(eventMs/2/math.Abs(times[1]-times[0]))
	var all pairs
	events, loud := make([]pairs, len(sums)), false
	for t, at := range sums {
		all.add(at)
		for _, near := range sums[max(t-reach, 0):min(t+reach+1, len(sums))] {
			events[t].add(near)
		}
		loud = loud || events[t].coherent() && events[t].product > mostSharedPower*events[t].count
	}
	if all.count < fewestPairs || all.power == 0 {
		return nil
	}
	correlation, power := all.correlation(), all.power/all.count
	f := page.Finding{Code: "verdict.residual", Grade: page.Good, Question: "Is the residual only noise?", Figures: page.Figures{"correlation": correlation, "power": power}}
	measured := fmt.Sprintf("neighbouring %ss' residuals correlate at %.2f", r.Noun, correlation)
	switch {
	case all.coherent() && correlation+power > 1+mostExcess:
		f.Answer = "No: " + measured + ", and random noise does not run on from one to the next."
	case loud:
		f.Answer = "Not at all times: an event in it runs on from one " + r.Noun + " to the next, though overall " + measured + "."
	case correlation > coherentAbove:
		f.Answer = "Nearly: " + measured + ", but what they share is as weak as the signal that any fit leaves."
		return []page.Finding{f}
	default:
		f.Answer = "Yes: " + measured + "."
		return []page.Finding{f}
	}
	var named []string
	peaks := strongest(events, reach)
	for _, t := range peaks {
		named = append(named, fmt.Sprintf("%.0f", times[t]))
	}
	peak := events[peaks[0]]
	f.Grade, f.Figures["strongest_ms"] = page.Check, times[peaks[0]]
	f.Answer += fmt.Sprintf(" It is strongest near %s ms, and reaches %.1f times the noise. It may be multiples, a wavelet that changes, "+
		"or signal left as noise. Neighbours then share their errors, which do not average out over a map.",
		strings.Join(named, ", "), math.Sqrt(peak.product/peak.count))
	f.Advice = "Look at the signed residual. Along strong reflectors it points to the wavelet or the tie: try a shorter ‹window›. " +
		"Across them it points to multiples."
	return []page.Finding{f}
}

// strongest returns the samples of up to three separate events that share the most power, and at least half of the first's.
func strongest(events []pairs, reach int) (peaks []int) {
	shared := make([]float64, len(events))
	for t, e := range events {
		shared[t] = e.product
	}
	for least := slices.Max(shared) / 2; len(peaks) < 3; {
		t := floats.MaxIdx(shared)
		if len(peaks) > 0 && shared[t] <= least {
			break
		}
		peaks = append(peaks, t)
		clear(shared[max(t-3*reach, 0):min(t+3*reach+1, len(shared))])
	}
	return peaks
}
