package segy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// sampleTraces reads the headers of the first traces, and of some spread through the file or through the start of a
// stream. Steps of the golden ratio keep clear of any period, such as the fold or the length of a line.
func (r *Reader) sampleTraces(d *detector) {
	const first, spread = 16, 48
	s := &r.shape
	var indexes []int
	for i := range min(s.traces, first) {
		indexes = append(indexes, i)
	}
	for i := 1; i <= spread && s.traces > first && !s.varying; i++ {
		indexes = append(indexes, int(math.Mod(float64(i)*math.Phi, 1)*float64(s.traces)))
	}
	slices.Sort(indexes)
	at := s.start
	for _, i := range slices.Compact(indexes) {
		if !s.varying {
			at = s.start + int64(i)*s.traceBytes()
		}
		raw := d.read(at, s.headerBytes())
		headers, samples := s.lengths(raw)
		if len(raw) < headers {
			return
		}
		t := &Trace{Index: i, Byte: at + 1, Raw: raw[:headers], headers: headers, reader: r}
		if !t.Header().Dead {
			r.sample = append(r.sample, t)
		}
		at += int64(headers + samples*s.format.Bytes())
	}
}

// SampleHeaders returns up to 64 live traces from all through the file, or from the start of a stream, with no
// samples. They stay valid, and are the same however much of the file has been read.
func (r *Reader) SampleHeaders() []*Trace { return slices.Clone(r.sample) }

// Position returns where a field of [Fields] is read from: where the user says, where it was found, or its own bytes.
func (r *Reader) Position(name string) Position {
	for _, m := range r.moved {
		if m.to == fieldNamed[name] {
			return m.from
		}
	}
	return fieldNamed[name]
}

// stored returns a field's value in each sampled header, with no scalar applied.
func (r *Reader) stored(name string) []float64 {
	values := make([]float64, len(r.sample))
	for i, t := range r.sample {
		values[i] = t.At(r.Position(name))
	}
	return values
}

// largest returns the greatest magnitude in some lists.
func largest(lists ...[]float64) (most float64) {
	for _, value := range slices.Concat(lists...) {
		most = max(most, math.Abs(value))
	}
	return most
}

func (r *Reader) given(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return r.o.Fields[name].Byte != 0 })
}

// settleMeanings decides, for the whole file, what the trace headers' fields mean.
func (r *Reader) settleMeanings(d *detector) {
	r.layout.Domain = Time
	if card := depthCard(r.mainText()); card != "" && r.o.Domain == "" {
		r.setDomain(Depth, fmt.Sprintf("the textual header gives depth as the domain (%q)", card))
	}
	if r.sampleTraces(d); r.sample == nil {
		return
	}
	r.settleTimeScalar()
	r.settleLag()
	r.explainWeighting()
	r.settleCoordinates()
}

// settleTimeScalar decides whether bytes 215-216 are a scalar. Revision 0 left them free for any use, yet some programs
// that store a scalar there leave the revision at 0. Such a scalar is the same throughout, and divides.
func (r *Reader) settleTimeScalar() {
	const option, longestDelayMs = "‹time scalar›", 5000
	scalars, delays := r.stored("time_scalar"), r.stored("delay")
	scalar, free := int(scalars[0]), r.layout.Revision == "0" && !r.given("time_scalar")
	if r.o.TimeScalar != 0 {
		return
	}
	possible := scalar < 0 && powerOfTen(scalar) && slices.Min(scalars) == slices.Max(scalars)
	r.noTimeScalar = free && (!possible || largest(delays) > 0 && largest(delays) < longestDelayMs)
	switch delayMs := r.sample[0].Header().DelayMs; {
	case r.o.DelayMs != nil || delayMs == 0 || max(scalar, -scalar) <= 1:
	case free && possible:
		r.warn(notice.Warn("segy.doubtful-time-scalar", "bytes 215-216 hold {scalar}, which revision 0 does not define as the scalar of the delay, {stored:g}", scalar, delays[0]).
			Advise("the first trace is taken to start at {delay_ms:g} ms, so give {} {} or 1 to settle it", delayMs, option, scalar))
	case free:
		r.guess("segy.time-scalar", option, "revision 0 leaves bytes 215-216 free for other data", "the delay has no scalar")
	case powerOfTen(scalar):
		r.guess("segy.time-scalar", option, fmt.Sprintf("bytes 215-216 hold the scalar %d", scalar), "the first trace starts at {delay_ms:g} ms", delayMs)
	default:
		r.guess("segy.time-scalar", option, fmt.Sprintf("%d in bytes 215-216 is no power of ten", scalar), "the delay has no scalar")
	}
}

// settleLag takes the start from lag time A where the delay is not in use. That lag runs from the first sample to time
// zero, so its sign is the reverse of the start's. With lag time B beside it, it is a recorder's own timing.
func (r *Reader) settleLag() {
	lags := r.stored("lag_a")
	ours := slices.ContainsFunc(r.mainText(), func(card string) bool { return strings.HasSuffix(card, delayLabel) })
	if ours || r.o.DelayMs != nil || r.given("delay") || lags[0] == 0 || largest(r.stored("delay"), r.stored("lag_b")) > 0 {
		return
	}
	r.startsAtLag = true
	if delayMs := r.sample[0].Header().DelayMs; delayMs < 0 {
		r.warn(notice.Warn("segy.early-start", "lag time A in bytes 105-106 puts the first sample at {delay_ms:g} ms, and bytes 109-110 give no delay", delayMs).
			Advise("that time is used, so give ‹trace delay› 0 if the traces start at the shot"))
	} else {
		r.guess("segy.lag-time", "‹trace delay›", "lag time A in bytes 105-106 says so and bytes 109-110 give no delay", "the first trace starts at {delay_ms:g} ms", delayMs)
	}
}

// mostWeighting is the largest power of two that is believed. It keeps any integer within the range of float32.
const mostWeighting = 63

func (r *Reader) weighted() bool { return r.shape.format.whole() && !r.o.IgnoreWeighting }

// Weight returns the factor 2^-N by which [Trace.Samples] multiplies integers, with N from bytes 169-170. It is 1 for floats.
func (t *Trace) Weight() float64 {
	if r := t.reader; r.weighted() {
		if n := t.At(cmp.Or(r.o.Fields["weighting"], Position{weightingAt + 1, Int16})); math.Abs(n) <= mostWeighting {
			return math.Ldexp(1, -int(n))
		}
	}
	return 1
}

func (r *Reader) explainWeighting() {
	switch most := largest(r.stored("weighting")); {
	case !r.weighted() || most == 0:
	case most > mostWeighting:
		r.warn(notice.Warn("segy.wild-weighting", "bytes 169-170 hold up to {weighting:g}, too much for a weighting factor, and only those up to {} are applied", most, mostWeighting).
			Advise("give ‹ignore weighting› if they hold something else"))
	default:
		r.guess("segy.weighting", "‹ignore weighting›", "bytes 169-170 hold a weighting factor N", "the integer samples are multiplied by 2^-N")
	}
}
