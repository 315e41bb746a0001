package run

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
	"github.com/seisbayes/seisbayes/invert/posterior"
)

// Journals store outcomes, and shards their tallies, as JSON. The names of the exported fields in this file must stay.

// exact is a number that JSON keeps to the bit, even where it is NaN or infinite.
type exact float64

func (x exact) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(x), 'g', -1, 64), nil
}

func (x *exact) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	*x = exact(value)
	return err
}

// Findings is what only the problem knows of a trace.
type Findings struct {
	Name        string // in place of the location
	Unconverged bool   `json:",omitempty"` // by the method's own test
	// OwnFit says that the notices tell how well it fits, so its misfit stays out of the summary. Where the noise is
	// inferred from the residual, the misfit is about 1 whatever the fit.
	OwnFit  bool        `json:"NoiseInferred,omitempty"`
	Notices notice.List `json:",omitempty"`
}

// Advice is a problem's own words for its troubles. Those left empty have general ones.
type Advice struct{ Partial, Unconverged, Far string }

// outcome is what the closing summary needs of a trace.
type outcome struct {
	Status            posterior.Status
	RHat, ESS, Misfit exact
	Findings
	sentences
}

// outcomeOf takes the item's number in the whole job.
func outcomeOf(item int, t *posterior.Trace, f Findings) outcome {
	switch place := t.Place; {
	case f.Name != "":
	case place.CDP == 0 && place.Inline == 0 && place.Crossline == 0:
		f.Name = fmt.Sprintf("number %d", item+1)
	default:
		f.Name = place.String()
	}
	return outcome{Status: t.Status, RHat: exact(t.RHat), ESS: exact(t.ESS), Misfit: exact(t.Misfit), Findings: f}
}

// few keeps the first of some things, and counts them all.
type few[T any] struct {
	Count int
	First []T
}

const (
	mostSuspects = 5
	mostRemarks  = 12
)

func (f *few[T]) add(one T, most int) { f.join(few[T]{1, []T{one}}, most) }

func (f *few[T]) join(later few[T], most int) {
	f.Count += later.Count
	f.First = append(f.First, later.First[:min(len(later.First), max(0, most-len(f.First)))]...)
}

// tally follows a run in constant memory, for its closing summary.
type tally struct {
	What                                        string
	PartialAdvice, UnconvergedAdvice, FarAdvice string
	Count, Sampled, Fitted                      int
	WorstRHat, LeastESS, Misfits                exact
	Dead, Partial, Unconverged, Far             few[string]
	Loud, Failed                                few[string] `json:",omitzero"`
	Estimates, Cautions                         few[notice.Notice]
	Cooling                                     *cooling `json:",omitempty"`

	wanted Options
}

func newTally(what string, a Advice, wanted Options) *tally {
	return &tally{What: what, PartialAdvice: a.Partial, UnconvergedAdvice: a.Unconverged, FarAdvice: a.Far, LeastESS: exact(math.Inf(1)), wanted: wanted}
}

func (t *tally) add(o outcome) {
	t.Count++
	for _, n := range o.Notices.About(o.Name) {
		if n.Level == notice.Warning {
			t.Cautions.add(n, mostRemarks)
		} else {
			t.Estimates.add(n, mostRemarks)
		}
	}
	switch o.Status {
	case posterior.Dead:
		t.Dead.add(o.Name, mostSuspects)
	case posterior.Partial:
		t.Partial.add(o.Name, mostSuspects)
	case posterior.Loud:
		t.Loud.add(o.Name, mostSuspects)
	case posterior.Failed:
		t.Failed.add(o.Name, mostSuspects)
	}
	if !math.IsNaN(float64(o.RHat)) {
		t.Sampled, t.WorstRHat, t.LeastESS = t.Sampled+1, max(t.WorstRHat, o.RHat), min(t.LeastESS, o.ESS)
	}
	if o.Unconverged || float64(o.RHat) > t.wanted.RHat || float64(o.ESS) < t.wanted.ESS {
		t.Unconverged.add(o.Name, mostSuspects)
	}
	if !math.IsNaN(float64(o.Misfit)) && !o.OwnFit {
		t.Fitted, t.Misfits = t.Fitted+1, t.Misfits+o.Misfit
	}
	if o.Misfit > posterior.PoorMisfit {
		t.Far.add(o.Name, mostSuspects)
	}
}

// join adds the tally of the items that follow.
func (t *tally) join(later *tally) {
	t.Count, t.Sampled, t.Fitted = t.Count+later.Count, t.Sampled+later.Sampled, t.Fitted+later.Fitted
	t.WorstRHat, t.LeastESS, t.Misfits = max(t.WorstRHat, later.WorstRHat), min(t.LeastESS, later.LeastESS), t.Misfits+later.Misfits
	t.Dead.join(later.Dead, mostSuspects)
	t.Partial.join(later.Partial, mostSuspects)
	t.Loud.join(later.Loud, mostSuspects)
	t.Failed.join(later.Failed, mostSuspects)
	t.Unconverged.join(later.Unconverged, mostSuspects)
	t.Far.join(later.Far, mostSuspects)
	t.Estimates.join(later.Estimates, mostRemarks)
	t.Cautions.join(later.Cautions, mostRemarks)
}

// notices gives the first of what the traces said, and names those that need a look.
func (t *tally) notices() (all notice.List) {
	remarks := func(f few[notice.Notice], level notice.Level) {
		for _, n := range f.First {
			n.Level = level
			all.Add(n)
		}
		if more := f.Count - len(f.First); more > 0 {
			all.Add(notice.New(level, "traces.more", "and {more} more such lines", more).Advise("seisbayes qc shows the result"))
		}
	}
	trouble := func(code notice.Code, f few[string], what, advice string) {
		if f.Count > len(f.First) {
			f.First = append(slices.Clip(f.First), "...")
		}
		if f.Count > 0 {
			all.Add(notice.Warn(code, "{count} of {total} {} ({first}) {}", f.Count, t.Count, t.What, strings.Join(f.First, ", "), what).Advise("{}", advice))
		}
	}
	remarks(t.Estimates, notice.Estimate)
	trouble(notice.DeadTraces, t.Dead, "have no data, so their result is the prior (status 1)", "")
	trouble(notice.PartialTraces, t.Partial, cmp.Or(t.PartialAdvice, "have muted, missing or bad samples, which were left out (status 2)"), "")
	trouble(notice.LoudTraces, t.Loud, fmt.Sprintf("are over %g times as loud as the prior, the wavelet and the noise allow, so their result is not to be trusted (status 3)", posterior.MostLoudness),
		"check their gain and the wavelet's scale; if the amplitudes are true, add a well that meets such rocks")
	trouble(notice.FailedTraces, t.Failed, "could not be inverted, so their result is the prior (status 4)", "look for wild amplitudes in them, and check the scale of the wavelet and the noise")
	trouble(notice.Unconverged, t.Unconverged, "did not converge, so their uncertainties are not to be trusted", cmp.Or(t.UnconvergedAdvice, "check that the model can fit their data"))
	trouble(notice.PoorFit, t.Far, fmt.Sprintf("keep a residual over %g times the noise, so their uncertainties are too small", posterior.PoorMisfit), cmp.Or(t.FarAdvice, "look at their data"))
	remarks(t.Cautions, notice.Warning)
	return all
}

// summary is the closing line, with an ending worded as for notice.New.
func (t *tally) summary(ending string, last ...any) notice.Notice {
	wording, values := "{count} {}", []any{t.Count, t.What}
	if t.Count == 1 {
		values[1] = strings.TrimSuffix(t.What, "s")
	}
	if t.Fitted > 0 {
		wording, values = wording+", mean misfit {misfit:.2f}", append(values, t.Misfits/exact(t.Fitted))
	}
	if t.Sampled > 0 {
		wording, values = wording+", worst R-hat {rhat:.3f}, least ESS {ess:.0f},", append(values, t.WorstRHat, t.LeastESS)
	}
	return notice.Remark("run.finished", wording+ending, append(values, last...)...)
}
