package survey

import (
	"slices"

	"github.com/seisbayes/seisbayes/internal/notice"
)

// badSamples warns of samples that are not finite. The first trace counts from 1. Where only a share was checked, the
// count has another name among the figures.
func badSamples(count, firstTrace int, ofShare bool) notice.Notice {
	samples := "{samples} samples"
	if ofShare {
		samples = "{shard_samples} samples of this shard"
	}
	return notice.Warn(notice.BadSamples, samples+" are NaN, infinite or beyond 3.4e38, the first in trace {first_trace}", count, firstTrace).
		Advise("give ‹sample format› if the file's format code is wrong")
}

// Widen takes the Notices of all the shares of a survey, in order, among any others. It rewrites each that speaks only
// of its share to be what a whole opening says. Where a share has only sentences the total is unknown, and nothing changes.
func Widen(shares []notice.List) {
	if slices.ContainsFunc(shares, func(l notice.List) bool { return l.Has(notice.Sentence) }) {
		return
	}
	totals := map[string]notice.Notice{} // by file
	for _, share := range shares {
		for i, n := range share {
			if _, found := totals[n.Subject]; n.Code == notice.BadSamples && !found {
				totals[n.Subject] = badSamplesIn(shares, n)
			}
			if total := totals[n.Subject]; n.Code == notice.BadSamples {
				share[i].Finding, share[i].Figures = total.Finding, total.Figures
			}
		}
	}
}

// badSamplesIn adds up a file's bad samples, given the first share's warning of them.
func badSamplesIn(shares []notice.List, first notice.Notice) notice.Notice {
	count := 0
	for _, share := range shares {
		// A file may be opened twice, and counts once.
		i := slices.IndexFunc(share, func(n notice.Notice) bool { return n.Code == first.Code && n.Subject == first.Subject })
		switch {
		case i < 0:
		case share[i].Number("samples") > 0: // this share had the catalogue
			return share[i]
		default:
			count += int(share[i].Number("shard_samples"))
		}
	}
	return badSamples(count, int(first.Number("first_trace")), false)
}
