package segy

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// Domain says what a trace's samples run along.
type Domain string

// The domains. Other stands for what Seismic Unix marks as spectra, autocorrelations, complex or packed traces.
const (
	Time  Domain = "time"
	Depth Domain = "depth"
	Other Domain = "other"
)

// Code returns the trace identification code of bytes 29-30, less revision 2's mark of an interpolated trace.
func (h *Header) Code() int {
	const interpolated, lastCode = 1 << 14, 41
	code := h.int16(traceIDAt)
	if code > interpolated && code <= interpolated+lastCode {
		return code - interpolated
	}
	return code
}

// Auxiliary says whether the trace records something other than the earth: a time break, a sweep, a gun's signature,
// a vibrator's motion, or pairs of times, depths and velocities.
func (h *Header) Auxiliary() bool {
	code := h.Code()
	return code >= 4 && code <= 10 || code >= 18 && code <= 24
}

// notSeismic covers the codes of dead, dummy and auxiliary traces.
func (h *Header) notSeismic() bool { return h.Code() == 2 || h.Code() == 3 || h.Auxiliary() }

const suDepthCode = 130

// domain goes by the trace's code. Those from 109 on are Seismic Unix's (segy.h), whose early releases had 30 for depth.
func (h *Header) domain(kind Kind) (_ Domain, holds string) {
	switch code := h.Code(); {
	case code == 25 || code == suDepthCode || code == 30 && kind == SU:
		return Depth, "depth data"
	case code == 109:
		return Other, "an autocorrelation"
	case code == 113 || code == 115:
		return Other, "pairs of numbers that make a complex trace"
	case code >= 110 && code <= 122:
		return Other, "a spectrum"
	case code == 201 || code == 202:
		return Other, "packed samples"
	}
	return Time, ""
}

// noteDomain looks at the code of a trace, counted from 0.
func (r *Reader) noteDomain(index int, h *Header) {
	if domain, holds := h.domain(r.shape.kind); domain != Time && r.layout.Domain == Time {
		r.setDomain(domain, fmt.Sprintf("code %d in bytes 29-30 marks trace %d as %s", h.Code(), index+1, holds))
	}
}

func (r *Reader) setDomain(domain Domain, reason string) {
	r.layout.Domain, r.notTime = domain, reason
	r.warn(notice.Warn("segy.not-time", "these are not time traces, since {reason}", reason).
		Advise("only info and convert take them, and label their axis ms; give ‹domain› time if they are in time"))
}

// RequireTime refuses a file that is in depth, or holds something other than time traces. It goes by the textual
// header, by [Reader.SampleHeaders] and by every header that has been decoded since.
func (r *Reader) RequireTime() error {
	if r.layout.Domain == Time {
		return nil
	}
	return r.named(fmt.Errorf("does not hold time traces, since %s; give traces in time, or ‹domain› time if these are", r.notTime))
}

// domainCard is the line of a textual header on which a Writer states the domain, counted from 0.
const domainCard = 28

func domainLabel(d Domain) string { return "DOMAIN: " + strings.ToUpper(string(d)) }

var (
	cardNumber = regexp.MustCompile(`^C ?\d{0,2}\s`)
	// A list of bytes, or a form to fill in, names both domains.
	bothDomains = regexp.MustCompile(`\(?(TIME ?(/|OR) ?DEPTH|DEPTH ?(/|OR) ?TIME)\)?`)
	// These speak of something other than the file's own traces.
	otherThings = regexp.MustCompile(`(VELOCITY|VELOCITIES|MODEL|INPUT|MIGRATION|HORIZON)S?( IN| IN THE)? (DEPTH[ -])?DOMAIN|FROM (THE )?DEPTH`)
	statesDepth = regexp.MustCompile(`^DEPTH (MIN|MAX) ?:|DOMAIN[ .]*[:=][ .]*DEPTH\b|DOMAIN( IS| +) ?DEPTH$|\b(Z|VERTICAL)[ -]AXIS *[:=] *DEPTH\b`)
	// A history of processing has these too, so any word of time overrules them.
	hintsAtDepth = regexp.MustCompile(`\bDEPTH[ -]DOMAIN\b|(^|  )SAMPLE (RATE|INTERVAL)[ .]*[:=]? *[\d.]+ *(M|METERS|METRES|FT|FEET)( |$)`)
	hintsAtTime  = regexp.MustCompile(`\bTIME[ -]DOMAIN\b|DOMAIN[ .:=]*(TIME|TWT)\b|^TIME M(IN|AX) ?:|\b(TO|IN)[ -](TWO.WAY )?(TIME|TWT)\b|` +
		`SAMPLE (RATE|INTERVAL)[ .]*[:=]? *[\d.]+ *(MS|US)`)
)

// depthCard returns the line of a textual header that gives depth as the domain, if there is one.
func depthCard(cards []string) string {
	if len(cards) > domainCard && cards[domainCard] == "C29 "+domainLabel(Time) {
		return ""
	}
	hint, time := "", false
	for _, card := range cards {
		card = strings.TrimSpace(cardNumber.ReplaceAllString(card, ""))
		text := otherThings.ReplaceAllString(bothDomains.ReplaceAllString(strings.ToUpper(card), ""), "")
		if statesDepth.MatchString(text) {
			return card
		}
		if time = time || hintsAtTime.MatchString(text); hintsAtDepth.MatchString(text) {
			hint = card
		}
	}
	if time {
		return ""
	}
	return hint
}
